//! Fits the earlier recording to a pass that has made more PDF objects, or fewer.
//!
//! Where the two passes meet again, an object of the earlier one is taken for the one that this
//! pass has in the same place of its state. That is only a guess. The earlier state is then
//! given the new numbers, and compared as ever, so a wrong guess costs time and nothing else.

use std::collections::HashMap;
use std::ops::Range;

use super::Steps;
use super::chunk::Chunk;
use super::recording::{Encoded, Step};
use crate::base::pieces::{Slot, pieces_of, renew_digests};
use crate::output::pdf::{Numbering, Renumbering, possible_references};
use crate::system::record::ContentHash;
use crate::typeset::pdf_node::ObjectId;

/// Stands for an object that this pass lacks, and so makes a difference wherever it is.
const NO_OBJECT: ObjectId = ObjectId(u32::MAX);

/// A piece, or a core.
struct Holder {
    length: usize,
    /// With its place, from the holder's start.
    objects: Vec<(usize, ObjectId)>,
}

impl Encoded {
    fn objects_in(&self, range: Range<usize>) -> impl Iterator<Item = (usize, ObjectId)> {
        let offset = |bytes: &[u8; 4]| u32::from_ne_bytes(*bytes) as usize;
        let (offsets, _) = self.objects.as_chunks();
        let first = offsets.partition_point(|bytes| offset(bytes) < range.start);

        let offsets = offsets[first..].iter().map(offset);
        offsets
            .take_while(move |&at| at < range.end)
            .filter_map(|at| {
                Some((
                    at,
                    ObjectId::from_bytes(*self.bytes.get(at..)?.first_chunk()?),
                ))
            })
    }

    fn holder(&self, range: Range<usize>) -> Holder {
        let objects = self.objects_in(range.clone());
        Holder {
            length: range.len(),
            objects: objects.map(|(at, id)| (at - range.start, id)).collect(),
        }
    }

    fn whole(&self) -> Range<usize> {
        0..self.bytes.len()
    }

    /// `None` if that changes nothing.
    fn renumbered(&self, renumbering: &Renumbering) -> Option<Vec<u8>> {
        let mut changed: Option<Vec<u8>> = None;
        for (at, old) in self.objects_in(self.whole()) {
            let new = renumbering.new_id(old).unwrap_or(NO_OBJECT);
            if new != old {
                let bytes = changed.get_or_insert_with(|| self.bytes.to_vec());
                *bytes[at..].first_chunk_mut()? = new.to_bytes();
            }
        }
        changed
    }

    /// A reference that has become text by now cannot be told from other bytes, and must stay.
    fn can_be_renumbered(&self, renumbering: &Renumbering) -> bool {
        let mut objects = self.objects_in(self.whole());
        objects.all(|(_, id)| renumbering.new_id(id).is_some())
            && possible_references(&self.bytes).all(|id| renumbering.new_id(id) == Some(id))
    }
}

impl Step {
    fn renumber_state(&mut self, renumbering: &Renumbering) {
        if let Some(core) = self.core.renumbered(renumbering) {
            self.core_hash = ContentHash::of(&core);
            self.core.bytes = core.into();
        }
        if let Some(mut pieces) = self.pieces.renumbered(renumbering) {
            renew_digests(&mut pieces);
            self.pieces.bytes = pieces.into();
        }
    }
}

/// What holds objects after these steps, of all that they have changed. The core has no slot.
fn holders_after(steps: &[Step]) -> HashMap<Option<Slot>, Holder> {
    let mut holders = HashMap::new();
    for Step { pieces, .. } in steps.iter().filter(|step| !step.pieces.objects.is_empty()) {
        for piece in pieces_of(&pieces.bytes) {
            let holder = pieces.holder(piece.value);
            if !holder.objects.is_empty() {
                holders.insert(Some(piece.slot), holder);
            }
        }
    }

    holders.extend(
        steps
            .last()
            .map(|Step { core, .. }| (None, core.holder(core.whole()))),
    );
    holders
}

impl Steps {
    /// This pass has run the steps `own` where the earlier one ran the steps `passed`.
    pub(super) fn match_objects(&mut self, passed: Range<usize>, own: Range<usize>) {
        let passed = &mut self.earlier.steps[passed];
        let own = &self.recording.steps[own];
        let (Some(old_end), Some(new_end)) = (passed.last(), own.last()) else {
            return;
        };

        let renumbering = &mut self.renumbering;
        if !self.may_renumber {
            *renumbering = Renumbering::starting_at(old_end.numbering);
            return;
        }
        renumbering.pass_over(old_end.numbering, new_end.numbering);
        if renumbering.changes_nothing(new_end.numbering) {
            return;
        }

        let own = holders_after(own);
        let mut pairs = Vec::new();
        for (slot, old) in holders_after(passed) {
            let new = own.get(&slot).filter(|new| new.length == old.length);
            let both = old
                .objects
                .iter()
                .zip(new.into_iter().flat_map(|new| &new.objects));
            pairs.extend(
                both.filter(|(old, new)| old.0 == new.0)
                    .map(|(old, new)| (old.1, new.1)),
            );
        }

        pairs.sort_unstable();
        for (old, new) in pairs {
            renumbering.suggest(old, new);
        }
        for step in passed {
            step.renumber_state(renumbering);
        }
    }

    /// Gives the next step the numbers that it has if this pass, which stands at `own`, takes it.
    /// `None` if that cannot be done.
    pub(super) fn renumber_next(&mut self, own: Numbering) -> Option<()> {
        let step = &mut self.earlier.steps[self.next];
        if self.renumbering.changes_nothing(own) {
            self.renumbering = Renumbering::starting_at(step.numbering);
            return Some(());
        }
        if !self.may_renumber {
            return None;
        }

        let (events, items) = (step.object_events.clone(), step.pdf_items.clone());
        self.renumbering
            .follow(own, &events, &items, |renumbering, new| {
                let parts = [&step.core, &step.pieces];
                parts
                    .iter()
                    .all(|part| part.can_be_renumbered(renumbering))
                    .then_some(())?;

                step.renumber_state(renumbering);
                step.numbering = new.numbering;
                step.pdf_items = Chunk::from(new.items);
                Some(())
            })
    }
}

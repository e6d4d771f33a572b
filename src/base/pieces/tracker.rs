//! The digest of every slot, and the slots in which two runs differ.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Digest, Header, Key, Part, Slot, Sort, pieces_of, put_header};
use crate::base::canonical::Encoder;

/// The slots below this have their digests in an array. They are the meanings.
const DENSE_SLOTS: u64 = 1 << 22;

#[derive(Default)]
pub struct Tracker {
    dense: Vec<Digest>,
    sparse: FxHashMap<Slot, Digest>,
    /// What the earlier run had at this point, where that may be something else.
    earlier: FxHashMap<Slot, Digest>,
}

/// What one step has done to the parts.
#[derive(Default)]
pub struct Delta {
    /// The pieces that have changed, each after its header.
    pub pieces: Encoder,
    /// The tracked slots that were read or set, in order.
    pub uses: Vec<Slot>,
}

/// What one part tells its changes to.
pub struct Changes<'a> {
    tracker: &'a mut Tracker,
    delta: &'a mut Delta,
    part: usize,
}

impl Changes<'_> {
    pub fn put(&mut self, key: Key, sort: Sort, value: &(impl Serialize + ?Sized)) {
        let start = self.begin_piece();
        self.delta.pieces.add(value);

        let digest = Digest::of(&self.delta.pieces.bytes[start..], sort);
        self.end_piece(key, digest, start);
    }

    /// The piece has the value that it has if nothing is ever told of it.
    pub fn put_absent(&mut self, key: Key) {
        let start = self.begin_piece();
        self.end_piece(key, Digest::ABSENT, start);
    }

    pub fn note_use(&mut self, key: Key) {
        self.delta.uses.push(Slot::new(self.part, key));
    }

    /// Returns where the value starts.
    fn begin_piece(&mut self) -> usize {
        let bytes = &mut self.delta.pieces.bytes;
        bytes.extend([0; size_of::<Header>()]);
        bytes.len()
    }

    fn end_piece(&mut self, key: Key, digest: Digest, start: usize) {
        let slot = Slot::new(self.part, key);
        let before = std::mem::replace(self.tracker.digest_mut(slot), digest);
        let pieces = &mut self.delta.pieces;
        if before == digest {
            return pieces.truncate(start - size_of::<Header>());
        }

        let value = start..pieces.bytes.len();
        put_header(&mut pieces.bytes, slot, digest, value);
        self.tracker.earlier.entry(slot).or_insert(before);
    }
}

impl Tracker {
    /// Both runs start from what the parts hold now.
    pub fn starting_from(parts: Vec<&mut dyn Part>) -> Self {
        let mut tracker = Self::default();
        tracker.take_changes(parts);
        tracker.earlier.clear();
        tracker
    }

    fn digest(&self, slot: Slot) -> Digest {
        let known = match slot.0 {
            index @ ..DENSE_SLOTS => self.dense.get(index as usize),
            _ => self.sparse.get(&slot),
        };
        known.copied().unwrap_or(Digest::ABSENT)
    }

    fn digest_mut(&mut self, slot: Slot) -> &mut Digest {
        if slot.0 >= DENSE_SLOTS {
            return self.sparse.entry(slot).or_insert(Digest::ABSENT);
        }

        let index = slot.0 as usize;
        if index >= self.dense.len() {
            self.dense.resize(index + 1, Digest::ABSENT);
        }
        &mut self.dense[index]
    }

    /// Ends a step that this run has carried out.
    pub fn take_changes(&mut self, parts: Vec<&mut dyn Part>) -> Delta {
        let mut delta = Delta::default();
        for (number, part) in parts.into_iter().enumerate() {
            part.take_changes(&mut Changes {
                tracker: self,
                delta: &mut delta,
                part: number,
            });
        }

        delta.uses.sort_unstable();
        delta.uses.dedup();
        delta
    }

    /// Takes a step of the earlier run for this run too.
    pub fn replay(&mut self, delta: &[u8], mut parts: Vec<&mut dyn Part>) -> Option<()> {
        for piece in pieces_of(delta) {
            let part = parts.get_mut(piece.slot.part())?;
            part.apply(piece.slot.key(), &delta[piece.value])?;
            *self.digest_mut(piece.slot) = piece.digest;
        }
        Some(())
    }

    /// Follows the earlier run through a step that this run does not take.
    pub fn pass_over(&mut self, delta: &[u8]) {
        let pieces = pieces_of(delta);
        self.earlier
            .extend(pieces.map(|piece| (piece.slot, piece.digest)));
    }

    /// Leaves only the real differences, before any are asked for.
    pub fn compare(&mut self) {
        let mut earlier = std::mem::take(&mut self.earlier);
        earlier.retain(|&slot, digest| *digest != self.digest(slot));
        earlier.shrink_to_fit();
        self.earlier = earlier;
    }

    /// A slot in which the runs differ, and on which a step of the earlier one may depend.
    /// `uses` are the bytes of its [`Delta::uses`].
    pub fn difference_for(&self, uses: &[u8]) -> Option<Slot> {
        let (uses, _) = uses.as_chunks::<{ size_of::<Slot>() }>();
        let is_used = |slot: Slot| {
            let found = uses.binary_search_by_key(&slot.0, |used| u64::from_ne_bytes(*used));
            found.is_ok()
        };

        let matters = |&(&slot, earlier): &(&Slot, &Digest)| {
            let sort = earlier.sort();
            sort == Sort::UNTRACKED || sort != self.digest(slot).sort() || is_used(slot)
        };
        self.earlier.iter().find(matters).map(|(&slot, _)| slot)
    }
}

//! What the objects of an earlier pass are numbered in this one, after an edit that has added
//! or removed some.

use super::file::{Item, Members};
use super::keeper::items_of;
use super::numbering::{Event, Numbering};
use super::references::renumbered;
use super::syntax::ObjectId;

/// It keeps the order of the numbers, and one that it has given never changes.
pub struct Renumbering {
    /// Where the earlier pass stands.
    earlier: Numbering,
    /// Its objects up to this one have kept their numbers.
    same_up_to: ObjectId,
    /// For each later one. `None` if this pass is not known to have it.
    moved: Vec<Option<ObjectId>>,
}

/// What a step of the earlier pass does to the file in this one.
pub struct RenumberedStep {
    pub numbering: Numbering,
    pub items: Vec<u8>,
}

impl Renumbering {
    pub fn starting_at(both: Numbering) -> Self {
        Self {
            earlier: both,
            same_up_to: both.last,
            moved: Vec::new(),
        }
    }

    /// `own` is where this pass stands.
    pub fn changes_nothing(&self, own: Numbering) -> bool {
        self.moved.is_empty() && self.earlier == own
    }

    pub fn new_id(&self, old: ObjectId) -> Option<ObjectId> {
        match self.place_of(old) {
            Some(place) => *self.moved.get(place)?,
            None => Some(old),
        }
    }

    fn place_of(&self, old: ObjectId) -> Option<usize> {
        Some(old.0.checked_sub(self.same_up_to.0 + 1)? as usize)
    }

    /// The earlier pass has got to `earlier`, by steps that this one has not taken.
    pub fn pass_over(&mut self, earlier: Numbering, own: Numbering) {
        let mut known = (self.same_up_to.0 + 1..).zip(&self.moved);
        if earlier == own && known.all(|(old, new)| new.is_none_or(|new| new.0 == old)) {
            *self = Self::starting_at(own);
        } else {
            self.earlier = earlier;
            self.moved
                .resize((earlier.last.0 - self.same_up_to.0) as usize, None);
        }
    }

    /// Takes the two for one object, unless that is at odds with what is known.
    pub fn suggest(&mut self, old: ObjectId, new: ObjectId) {
        let Some(place) = self
            .place_of(old)
            .filter(|&place| self.moved.get(place) == Some(&None))
        else {
            return;
        };

        let (before, after) = self.moved.split_at(place);
        let below = before
            .iter()
            .rev()
            .find_map(|&id| id)
            .unwrap_or(self.same_up_to);
        if below < new
            && after
                .iter()
                .find_map(|&id| id)
                .is_none_or(|above| new < above)
        {
            self.moved[place] = Some(new);
        }
    }

    /// Follows a step from its `events` and kept `items`. `accept` may then ask for the numbers
    /// of its objects. If anything gives `None`, the step is not followed after all.
    pub fn follow<T>(
        &mut self,
        own: Numbering,
        events: &[u8],
        items: &[u8],
        accept: impl FnOnce(&Self, RenumberedStep) -> Option<T>,
    ) -> Option<T> {
        let (earlier, known) = (self.earlier, self.moved.len());
        let accepted = self
            .renumber(own, events, items)
            .and_then(|step| accept(self, step));

        if accepted.is_none() {
            self.earlier = earlier;
            self.moved.truncate(known);
        }
        accepted
    }

    fn renumber(
        &mut self,
        mut own: Numbering,
        events: &[u8],
        items: &[u8],
    ) -> Option<RenumberedStep> {
        // For each member, what comes after it.
        let mut endings = Vec::new();

        for event in postcard::from_bytes::<Vec<Event>>(events).ok()? {
            match event {
                Event::Reserve => {
                    self.earlier.reserve();
                    self.moved.push(Some(own.reserve()));
                }
                Event::OpenStream => {
                    self.earlier.open_stream();
                    own.open_stream();
                }
                Event::Member { compression } => {
                    self.earlier.add_member();
                    let full = own.add_member();
                    endings.push(full.map(|id| Item::EndOfMembers { id, compression }));
                }
                Event::Shown(id) if self.new_id(id) == Some(id) => {}
                Event::Shown(_) => return None,
            }
            // Nothing refers to an object stream.
            self.moved
                .resize((self.earlier.last.0 - self.same_up_to.0) as usize, None);
        }

        Some(RenumberedStep {
            numbering: own,
            items: self.rewrite(items, endings.into_iter())?,
        })
    }

    fn rewrite(
        &self,
        items: &[u8],
        mut endings: impl Iterator<Item = Option<Item>>,
    ) -> Option<Vec<u8>> {
        let text = |text: &[u8]| renumbered(text, |id| self.new_id(id));
        let mut out = Vec::with_capacity(items.len() + 64);
        let mut put = |item: Item| postcard::to_io(&item, &mut out).ok().map(drop);

        for item in items_of(items) {
            match item {
                Item::Plain { id, body } => put(Item::Plain {
                    id: self.new_id(id)?,
                    body: text(&body)?,
                })?,
                Item::Stream(mut stream) => {
                    stream.id = self.new_id(stream.id)?;
                    stream.entries = text(&stream.entries)?;
                    put(Item::Stream(stream))?
                }
                Item::Members(old) => {
                    let mut members = Members::default();
                    for (id, body) in old.iter() {
                        members.add(self.new_id(id)?, &text(body)?);
                        if let Some(ending) = endings.next()? {
                            put(Item::Members(std::mem::take(&mut members)))?;
                            put(ending)?;
                        }
                    }
                    put(Item::Members(members))?
                }
                Item::EndOfMembers { .. } => {}
                _ => return None,
            }
        }
        endings.next().is_none().then_some(out)
    }
}

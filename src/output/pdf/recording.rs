//! The document in a pass that is recorded in steps.
//!
//! Object numbers, destinations and fonts are state: a later page may depend on them. The
//! objects' bytes and the characters in use are only results, which a replayed step adds
//! again.

use super::Document;
use super::file::Item;
use super::fonts::UsedCodes;
use super::keeper::{Keeper, items_of};
use crate::base::pieces::Part;

impl Document {
    pub fn parts(&mut self) -> Vec<&mut dyn Part> {
        let mut parts: Vec<&mut dyn Part> = vec![&mut self.layout, &mut self.outline];
        parts.extend(self.writer.parts());
        parts.extend(self.fonts.parts());
        parts.extend(self.objects.parts());
        parts.extend(self.pages.parts());
        parts.extend(self.navigation.parts());
        parts.extend(self.specials.get_or_insert_default().parts());
        parts
    }

    /// The spool must not be at work.
    pub fn replace_keeper(&mut self, keeper: Option<Keeper>) -> Option<Keeper> {
        std::mem::replace(&mut self.layout.0.keeper, keeper)
    }

    /// The keeper will have one entry for each call of this.
    pub fn end_step(&mut self) {
        self.writer.push_always(Item::EndOfStep);
    }

    /// Adds the items that the keeper had for a step.
    pub fn replay(&mut self, finished: &[u8]) {
        if !finished.is_empty() {
            self.writer.push_always(Item::Kept(finished.to_vec()));
        }
    }

    /// The same for unfinished ones, which the keeper then gets anew.
    pub fn replay_unfinished(&mut self, kept: &[u8]) {
        items_of(kept).for_each(|item| self.writer.push_always(item));
        self.end_step();
    }

    /// At the end of the job.
    pub fn take_keeper(&mut self, is_complete: bool) -> Option<Keeper> {
        let mut keeper = self.replace_keeper(None)?;
        for item in self.writer.take_queue() {
            keeper.keep_unfinished(&item);
        }
        if !is_complete {
            keeper.keep_earlier_streams();
        }
        Some(keeper)
    }

    pub fn take_used_codes(&mut self) -> UsedCodes {
        self.fonts.take_used()
    }

    pub fn add_used_codes(&mut self, used: &UsedCodes) {
        self.fonts.add_used(used);
    }
}

//! The lasting state as bytes, whole, and a run that goes on from them.
//!
//! A checkpoint is taken between two commands of the main loop, where nothing lives on
//! Rust's stack or in the scratch state. Anything else may be under way: groups,
//! conditionals, a paragraph, nested files, the output file. Replaying steps rests on that,
//! and `RTEX_STRESS=restore` tests it with this.

use super::format::image;
use super::lasting::Lasting;
use super::{Engine, Scratch};
use crate::base::flow::Flow;
use crate::system::Blob;

impl Lasting {
    fn to_bytes(&self) -> postcard::Result<Vec<u8>> {
        image::pack(self, &self.typesetting.hyphenation)
    }

    fn from_bytes(bytes: Blob) -> Option<Box<Self>> {
        image::unpack(bytes, |lasting: &mut Box<Self>| {
            &mut lasting.typesetting.hyphenation
        })
    }
}

impl Engine {
    /// Throws away all but the outside, and goes on from the bytes of a checkpoint.
    pub(super) fn restart_from_checkpoint(&mut self) -> Flow {
        debug_assert!(self.scratch.is_idle());
        self.recall_output()?;
        let bytes = self.lasting.to_bytes().ok();
        let Some(restored) = bytes.and_then(|bytes| Lasting::from_bytes(Blob::copy_of(&bytes)))
        else {
            return Err(self.fatal("*** (the checkpoint cannot be read back)"));
        };

        let old = std::mem::replace(&mut self.lasting, *restored);
        self.lasting.printer.take_over_from(old.printer);
        self.scratch = Scratch::new(&self.outside.settings.limits);
        self.reopen_fonts()
    }
}

//! What matters only while one command is carried out.
//!
//! Between two commands of the main loop a new `Scratch` does as well as the old one.
//! `RTEX_STRESS=restore` tests that.

use super::{Limits, Scanning};
use crate::base::place::Place;
use crate::base::token::Token;
use crate::typeset::Buffers;
use crate::typeset::native::NativeText;
use crate::typeset::word::WordBuilder;

#[derive(Default)]
pub struct Scratch {
    /// What the end of a file or an `\outer` macro would interrupt.
    pub(super) scanning: Scanning,
    /// Where that began.
    pub(super) scanning_since: Place,
    pub(super) skipping_since: Place,
    pub(super) argument_since: Place,
    /// A runaway argument has been reported, and the `\par` that was inserted ends its
    /// call.
    pub(super) argument_was_cut: bool,

    /// The token lists that are being scanned, the innermost last.
    pub(super) text: Vec<Token>,
    /// The names that `\csname` is building, the innermost last.
    pub(super) name: Vec<u8>,
    pub(super) is_in_name: bool,
    pub(super) is_in_file_name: bool,
    /// Whether control sequences that encTeX writes as bytes are safe from expansion.
    pub(super) spares_multibyte_commands: bool,
    /// While the assignments after an `\accent`, or after an alignment in a display, are
    /// read.
    pub(super) forbids_set_box: bool,

    /// How much deeper expansion may nest.
    pub(super) expansion_room: usize,
    /// How much deeper expressions and registers may nest.
    pub(super) value_room: usize,

    /// The word whose ligatures and kerns are being made.
    pub(super) word: WordBuilder,
    /// The word in a native font whose characters are being collected.
    pub(super) native_text: NativeText,
    pub(super) buffers: Buffers,
}

impl Scratch {
    pub fn new(limits: &Limits) -> Self {
        Self {
            expansion_room: limits.expand_depth,
            value_room: limits.expand_depth,
            ..Self::default()
        }
    }

    /// True between two commands, where nothing here matters.
    pub fn is_idle(&self) -> bool {
        self.scanning == Scanning::Nothing
            && self.text.is_empty()
            && self.name.is_empty()
            && !(self.is_in_name || self.is_in_file_name || self.forbids_set_box)
    }
}

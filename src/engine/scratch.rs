//! What matters only while one command is carried out.
//!
//! Between two commands of the main loop a new `Scratch` does as well as the old one.
//! `RTEX_STRESS=restore` tests that.

use super::{Limits, Scanning};
use crate::base::place::Place;
use crate::base::token::Token;
use crate::typeset::Buffers;
use crate::typeset::word::WordBuilder;

#[derive(Default)]
pub struct Scratch {
    /// What the end of a file or an `\outer` macro would interrupt.
    pub scanning: Scanning,
    /// Where that began.
    pub scanning_since: Place,
    pub skipping_since: Place,
    pub argument_since: Place,
    /// A runaway argument has been reported, and the `\par` that was inserted ends its
    /// call.
    pub argument_was_cut: bool,

    /// The token lists that are being scanned, the innermost last.
    pub text: Vec<Token>,
    /// The names that `\csname` is building, the innermost last.
    pub name: Vec<u8>,
    pub is_in_name: bool,
    pub is_in_file_name: bool,
    /// Whether control sequences that encTeX writes as bytes are safe from expansion.
    pub spares_multibyte_commands: bool,
    /// While the assignments after an `\accent`, or after an alignment in a display, are
    /// read.
    pub forbids_set_box: bool,

    /// How much deeper expansion may nest.
    pub expansion_room: usize,
    /// How much deeper expressions and registers may nest.
    pub value_room: usize,

    /// The word whose ligatures and kerns are being made.
    pub word: WordBuilder,
    pub buffers: Buffers,
}

impl Scratch {
    pub fn new(limits: &Limits) -> Self {
        Self {
            expansion_room: limits.expand_depth,
            value_room: limits.expand_depth,
            ..Self::default()
        }
    }
}

//! What the engine knows of the pages that leave it.

use crate::arith::Scaled;
use crate::files::OutputFile;
use crate::output::dvi::DviWriter;

#[derive(Default)]
pub struct Shipping {
    /// Whether an output routine is running.
    pub output_is_active: bool,
    /// `\deadcycles`
    pub dead_cycles: i32,
    /// How many pages have been shipped out.
    pub pages: u32,
    /// `\pdflastxpos` and `\pdflastypos`.
    pub saved_position: (Scaled, Scaled),
    /// From the first page on.
    pub dvi: Option<Box<(DviWriter, OutputFile)>>,
}

//! From lists of nodes to boxes, paragraphs, formulas, tables and pages.
//!
//! Everything that TeX sets is a list of [`Node`]s, and every step here turns one list into
//! another:
//!
//! - [`word`] and [`native`] make nodes of characters, and [`math`] of formulas;
//! - [`paragraph`] cuts a horizontal list into lines, with the help of [`hyphenation`];
//! - [`pack`] puts a list into a box of a given size, and [`alignment`] gives a table's cells
//!   theirs;
//! - [`page`] cuts the main vertical list into pages.
//!
//! Nothing here reads input or expands a macro. The engine is seen only through [`TypesetHost`].

pub mod alignment;
mod boxes;
pub mod direction;
pub mod expansion;
mod expansion_room;
mod host;
pub mod hyphenation;
mod ligature;
pub mod list;
pub mod math;
pub mod native;
mod node;
pub mod pack;
pub mod page;
pub mod paragraph;
pub mod pdf_node;
pub mod picture;
pub mod protrusion;
pub mod show;
mod source_mark;
mod whatsit;
pub mod word;

use serde::{Deserialize, Serialize};

pub use boxes::{
    Axis, BoxNode, Flexibility, GlueSetting, GlueSign, LeaderKind, Leaders, Rule, Size, UnsetBox,
};
pub use direction::{MathEdge, Segment, TextDirection};
pub use host::{Failure, PenaltyArray, ShowHost, TypesetHost, TypesetProblem};
pub use ligature::Letters;
pub use node::{
    Adjustment, Discretionary, FORCED_BREAK, GlueKind, Glyph, Insertion, KernKind, NO_BREAK, Node,
    Side,
};
pub use source_mark::SourceMark;
pub use whatsit::{Language, OutputName, Whatsit, WhatsitText};

/// What typesetting keeps from one command to the next.
#[derive(Default, Serialize, Deserialize)]
pub struct Typesetting {
    /// The only part that a format keeps.
    #[serde(with = "crate::base::canonical::apart")]
    pub hyphenation: hyphenation::Hyphenation,
    /// The page that is being filled.
    pub page: Box<page::Page>,
    /// `\topmark` and its kin.
    pub marks: page::PageMarks,
    /// `\splitdiscards`
    pub split_discards: Vec<Node>,
    /// `\badness`
    pub last_badness: i32,
    /// The font of the math character that was looked up last, in whichever formula. XeTeX lets it
    /// decide whether scripts and fractions follow OpenType's rules, and calls it `cur_f`.
    latest_math_font: crate::font::FontId,
}

/// Memory that is kept only to spare allocations. What it holds means nothing between two
/// calls.
#[derive(Default)]
pub struct Buffers {
    /// An empty list with room for a paragraph.
    pub paragraph: Vec<Node>,
    /// Stands in while the page builder has the page.
    spare_page: Option<Box<page::Page>>,
    math: math::Stacks,
    breaker: Option<Box<paragraph::Breaker>>,
}

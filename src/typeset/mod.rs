//! From lists of nodes to boxes, paragraphs, formulas, tables and pages. The engine is
//! seen only through [`Host`].

pub mod alignment;
mod boxes;
pub mod direction;
pub mod expansion;
mod host;
pub mod hyphenation;
pub mod list;
pub mod math;
mod node;
pub mod pack;
pub mod page;
pub mod paragraph;
pub mod pdf_node;
pub mod protrusion;
pub mod show;
mod whatsit;
pub mod word;

use serde::{Deserialize, Serialize};

pub use boxes::{
    Axis, BoxNode, Flexibility, GlueSetting, GlueSign, LeaderKind, Leaders, Rule, UnsetBox,
};
pub use host::{Failure, Host, PenaltyArray, Problem, Show};
pub use node::{
    Adjustment, Boundaries, Discretionary, FORCED_BREAK, GlueKind, Glyph, Insertion, KernKind,
    Letters, MathEdge, NO_BREAK, Node, Segment, Side, SourceMark,
};
pub use whatsit::{Language, OutputName, Whatsit, WhatsitText};

/// What typesetting keeps from one command to the next.
#[derive(Default, Serialize, Deserialize)]
pub struct Typesetting {
    /// The only part that a format keeps.
    pub hyphenation: hyphenation::Hyphenation,
    /// The page that is being filled.
    pub page: Box<page::Page>,
    pub marks: page::Marks,
    /// `\splitdiscards`
    pub split_discards: Vec<Node>,
    /// `\badness`
    pub last_badness: i32,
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

//! One list that is being built.

use serde::{Deserialize, Serialize};

use super::Mode;
use crate::base::arith::Scaled;
use crate::base::place::FileLine;
use crate::engine::state::IGNORE_DEPTH;
use crate::typeset::math::noad::Fraction;
use crate::typeset::{BoxNode, Language, MathEdge, Node, Segment};

/// One level of the nest. Each field after the first few matters in one kind of mode
/// only.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ListState {
    pub mode: Mode,
    pub nodes: Vec<Node>,
    /// The line of the input where the list began.
    pub opened: FileLine,
    pub is_output_routine: bool,

    pub prev_depth: Scaled,
    pub prev_graf: i32,
    /// The directions that were open where a display cut the paragraph.
    pub open_segments: Vec<Segment>,

    pub space_factor: i32,
    /// The language at the start of a paragraph.
    pub first_language: Language,
    /// The language at its end. TeX calls this `clang`.
    pub language: u8,

    /// A fraction whose denominator this list is. TeX calls this the `incompleat_noad`.
    pub fraction: Option<Box<Fraction>>,
    /// What a display knows of the line before it. e-TeX calls this `LR_box`.
    pub prototype: Option<Box<BoxNode>>,
    /// Whether `\middle`, and not `\left`, began this list.
    pub follows_middle: bool,
}

/// The main vertical list at the start of a job.
impl Default for ListState {
    fn default() -> Self {
        Self {
            mode: Mode::Vertical,
            nodes: Vec::new(),
            opened: FileLine::default(),
            is_output_routine: false,
            prev_depth: IGNORE_DEPTH,
            prev_graf: 0,
            open_segments: Vec::new(),
            space_factor: 1000,
            first_language: Language::default(),
            language: 0,
            fraction: None,
            prototype: None,
            follows_middle: false,
        }
    }
}

impl ListState {
    /// The nodes without an `\endM` at their end, which `\lastskip`, `\unskip` and their
    /// kin look past.
    #[inline]
    pub fn effective_nodes(&self) -> &[Node] {
        match &self.nodes[..] {
            [rest @ .., Node::Math { edge, .. }] if *edge == MathEdge::end(Segment::CutFormula) => {
                rest
            }
            all => all,
        }
    }
}

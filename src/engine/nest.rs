//! The lists that are being built, one inside the other. TeX calls this the semantic nest.

use std::mem;

use super::Engine;
use super::alignment::Alignment;
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::DimenParam;
use crate::engine::state::IGNORE_DEPTH;
use crate::output::dvi::DviFile;
use crate::system::OutputFile;
use crate::typeset::math::noad::Fraction;
use crate::typeset::page::LastNode;
use crate::typeset::word::Word;
use crate::typeset::{BoxNode, Language, MathEdge, Node, Segment};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Mode {
    /// While the text of a `\write` is expanded.
    None,
    #[default]
    Vertical,
    InternalVertical,
    Horizontal,
    RestrictedHorizontal,
    DisplayMath,
    Math,
}

impl Mode {
    #[inline]
    pub fn is_vertical(self) -> bool {
        matches!(self, Self::Vertical | Self::InternalVertical)
    }

    #[inline]
    pub fn is_horizontal(self) -> bool {
        matches!(self, Self::Horizontal | Self::RestrictedHorizontal)
    }

    #[inline]
    pub fn is_math(self) -> bool {
        matches!(self, Self::DisplayMath | Self::Math)
    }

    #[inline]
    pub fn is_inner(self) -> bool {
        matches!(
            self,
            Self::InternalVertical | Self::RestrictedHorizontal | Self::Math
        )
    }

    /// TeX calls this `print_mode`.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "no mode",
            Self::Vertical => "vertical mode",
            Self::InternalVertical => "internal vertical mode",
            Self::Horizontal => "horizontal mode",
            Self::RestrictedHorizontal => "restricted horizontal mode",
            Self::DisplayMath => "display math mode",
            Self::Math => "math mode",
        }
    }
}

/// One level of the nest. Each field after the first few matters in one kind of mode only.
#[derive(Clone, Debug)]
pub struct ListState {
    pub mode: Mode,
    pub nodes: Vec<Node>,
    /// The line of the input where the list began.
    pub line: u32,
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
            line: 0,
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

/// What is under way beside the lists themselves.
#[derive(Default)]
pub struct Building {
    pub word: Word,
    /// The open alignments, the innermost last.
    pub alignments: Vec<Alignment>,
    /// While the assignments after an `\accent`, or after an alignment in a display, are read.
    pub forbids_set_box: bool,
    /// Whether an output routine is running.
    pub output_is_active: bool,
    /// `\deadcycles`
    pub dead_cycles: i32,
    /// How many pages have been shipped out.
    pub pages: u32,
    /// From the first page with `\synctex` on, and its path.
    pub synctex: Option<(crate::output::synctex::SyncFile, Vec<u8>)>,
    /// From the first page on, and its path.
    pub dvi: Option<Box<(DviFile<OutputFile>, Vec<u8>)>>,
}

impl ListState {
    /// The nodes without an `\endM` at their end, which `\lastskip`, `\unskip` and their kin look past.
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

impl Engine {
    /// Starts an empty list. TeX calls this `push_nest`.
    #[inline]
    pub(crate) fn begin_list(&mut self, mode: Mode) -> Flow {
        if self.nest.len() == self.settings.limits.nest_size {
            return Err(self.overflow("semantic nest size", self.settings.limits.nest_size));
        }
        let (line, prev_depth) = (
            self.input.line_number(),
            self.state.dimen(DimenParam::PdfIgnoredDimen),
        );
        let list = ListState {
            mode,
            line,
            prev_depth,
            ..ListState::default()
        };
        self.nest.push(mem::replace(&mut self.list, list));
        Ok(())
    }

    /// Goes back to the enclosing list, and gives the finished one. TeX calls this `pop_nest`.
    #[inline]
    pub(crate) fn end_list_level(&mut self) -> ListState {
        let outer = self.nest.pop().unwrap_or_default();
        mem::replace(&mut self.list, outer)
    }

    /// The innermost vertical list, whose `prev_graf` is `\prevgraf`.
    pub(crate) fn vertical_list(&mut self) -> &mut ListState {
        match self.nest.iter_mut().rfind(|list| list.mode.is_vertical()) {
            Some(outer) if !self.list.mode.is_vertical() => outer,
            _ => &mut self.list,
        }
    }

    /// What `\lastpenalty`, `\lastkern`, `\lastskip` and `\lastnodetype` see, and whether the glue is in math units.
    pub(crate) fn last_node(&self) -> (LastNode, bool) {
        match self.list.effective_nodes().last() {
            _ if self.list.mode == Mode::None => (LastNode::default(), false),
            Some(node) => (
                LastNode::of(node),
                matches!(
                    node,
                    Node::Glue {
                        kind: crate::typeset::GlueKind::Mu,
                        ..
                    }
                ),
            ),
            None if self.list.mode == Mode::Vertical => (self.workspace.page.last, false),
            None => (LastNode::default(), false),
        }
    }
}

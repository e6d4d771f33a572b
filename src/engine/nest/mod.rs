//! The lists that are being built, one inside the other. TeX calls this the semantic
//! nest.
//!
//! A box, a paragraph, a formula or an entry begins a list, and the enclosing one waits
//! until that is finished. The outermost is always the main vertical list, which feeds
//! the page builder.

mod list;
mod mode;

pub use list::ListState;
pub use mode::Mode;

use std::mem;

use serde::{Deserialize, Serialize};

use super::Engine;
use super::alignment::Alignment;
use crate::base::flow::Flow;
use crate::base::parameters::DimenParam;
use crate::typeset::Node;
use crate::typeset::page::LastNode;

#[derive(Default, Serialize, Deserialize)]
pub struct Nest {
    /// The list that is being built. TeX calls this `cur_list`.
    pub list: ListState,
    /// The lists that wait for it, the outermost first.
    pub outer: Vec<ListState>,
    /// The open alignments, the innermost last.
    pub alignments: Vec<Alignment>,
    /// Whether an output routine is running.
    pub output_is_active: bool,
    /// `\deadcycles`
    pub dead_cycles: i32,
    /// pdfTeX passes a `\noboundary` on to the next word if the one that it was meant for
    /// starts with an automatic kern.
    pub owes_no_boundary: bool,
}

impl Engine {
    /// Starts an empty list. TeX calls this `push_nest`.
    #[inline]
    pub(crate) fn begin_list(&mut self, mode: Mode) -> Flow {
        if self.lasting.nest.outer.len() == self.outside.settings.limits.nest_size {
            return Err(self.overflow("semantic nest size", self.outside.settings.limits.nest_size));
        }

        let opened = self.lasting.input.source.at;
        let prev_depth = self.dimen(DimenParam::PdfIgnoredDimen);
        let list = ListState {
            mode,
            opened,
            prev_depth,
            ..ListState::default()
        };

        self.lasting
            .nest
            .outer
            .push(mem::replace(&mut self.lasting.nest.list, list));
        Ok(())
    }

    /// Goes back to the enclosing list, and gives the finished one. TeX calls this
    /// `pop_nest`.
    #[inline]
    pub(crate) fn end_list_level(&mut self) -> ListState {
        let outer = self.lasting.nest.outer.pop().unwrap_or_default();
        mem::replace(&mut self.lasting.nest.list, outer)
    }

    /// The innermost vertical list, whose `prev_graf` is `\prevgraf`.
    pub(crate) fn vertical_list(&mut self) -> &mut ListState {
        let Nest { list, outer, .. } = &mut self.lasting.nest;
        match outer.iter_mut().rfind(|list| list.mode.is_vertical()) {
            Some(outer) if !list.mode.is_vertical() => outer,
            _ => list,
        }
    }

    /// What `\lastpenalty`, `\lastkern`, `\lastskip` and `\lastnodetype` see, and whether
    /// the glue is in math units.
    pub(crate) fn last_node(&self) -> (LastNode, bool) {
        match self.lasting.nest.list.effective_nodes().last() {
            _ if self.mode() == Mode::None => (LastNode::default(), false),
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
            None if self.mode() == Mode::Vertical => (self.lasting.typesetting.page.last, false),
            None => (LastNode::default(), false),
        }
    }
}

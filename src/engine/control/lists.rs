//! The simple items of lists: glue, kerns, penalties, rules and marks, and their removal.

use super::text::NORMAL_SPACE_FACTOR;
use crate::base::arith::{Glue, Scaled};
use crate::base::flow::Flow;
use crate::base::parameters::DimenParam;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::nest::Mode;
use crate::engine::state::command::{Command, Removal, Skip};
use crate::typeset::list::push_with;
use crate::typeset::{KernKind, MathEdge, Node, Rule, Segment, TypesetHost};

/// 0.4pt
const DEFAULT_RULE_THICKNESS: Scaled = Scaled(26_214);

impl Engine {
    /// Appends a node that comes from the present place in the input.
    #[inline(always)]
    pub(crate) fn append_node(&mut self, node: Node) {
        let source = self.source_mark();
        push_with(&mut self.lasting.nest.list.nodes, || node.at(source));
    }

    pub(crate) fn replace_last(&mut self, node: Node) {
        self.lasting.nest.list.nodes.pop();
        self.lasting.nest.list.nodes.push(node);
    }

    pub(super) fn scan_skip(&mut self, skip: Skip) -> Flow<Glue> {
        Ok(match skip {
            Skip::Fil => Glue::FIL,
            Skip::Fill => Glue::FILL,
            Skip::Ss => Glue::SS,
            Skip::FilNeg => Glue::FIL_NEG,
            Skip::Given => self.scan_glue()?,
        })
    }

    pub(super) fn append_glue(&mut self, skip: Skip) -> Flow {
        self.scan_skip(skip)
            .map(|glue| self.append_node(Node::glue(glue)))
    }

    pub(super) fn append_kern(&mut self) -> Flow {
        self.scan_dimen()
            .map(|width| self.append_node(Node::kern(KernKind::Explicit, width)))
    }

    pub(super) fn append_penalty(&mut self) -> Flow {
        let penalty = self.scan_int()?;
        push_with(&mut self.lasting.nest.list.nodes, || Node::Penalty(penalty));
        self.build_page_if_outermost()
    }

    /// The sizes after `\hrule` or `\vrule`. TeX calls this `scan_rule_spec`.
    pub(super) fn scan_rule(&mut self, command: Command) -> Flow<Rule> {
        let mut rule = match command {
            Command::VRule => Rule::new(DEFAULT_RULE_THICKNESS, Rule::RUNNING, Rule::RUNNING),
            _ => Rule::new(Rule::RUNNING, DEFAULT_RULE_THICKNESS, Scaled::ZERO),
        };
        self.scan_rule_sizes(&mut rule).map(|()| rule)
    }

    /// Any number of `width`, `height` and `depth`, in any order.
    pub(crate) fn scan_rule_sizes(&mut self, rule: &mut Rule) -> Flow {
        loop {
            let size = if self.scan_keyword("width")? {
                &mut rule.width
            } else if self.scan_keyword("height")? {
                &mut rule.height
            } else if self.scan_keyword("depth")? {
                &mut rule.depth
            } else {
                return Ok(());
            };
            *size = self.scan_dimen()?;
        }
    }

    pub(super) fn append_rule(&mut self, command: Command) -> Flow {
        let rule = self.scan_rule(command)?;
        self.append_node(Node::Rule(rule));
        self.lasting.nest.list.prev_depth = self.dimen(DimenParam::PdfIgnoredDimen);
        self.lasting.nest.list.space_factor = NORMAL_SPACE_FACTOR;
        Ok(())
    }

    pub(super) fn append_mark(&mut self, token: Token, has_class: bool) -> Flow {
        let class = if has_class {
            self.scan_register()?.0
        } else {
            0
        };
        let text = self.scan_token_list(token, true)?;

        self.lasting
            .nest
            .list
            .nodes
            .push(Node::Mark { class, text });
        Ok(())
    }

    /// Whether all that was in the main vertical list has moved on to the page.
    pub(super) fn last_node_is_on_page(&self) -> bool {
        self.mode() == Mode::Vertical && self.lasting.nest.list.nodes.is_empty()
    }

    /// `\unskip`, `\unkern` and `\unpenalty`. TeX calls this `delete_last`.
    pub(super) fn remove_last(&mut self, kind: Removal) -> Flow {
        if self.last_node_is_on_page()
            && (kind != Removal::Glue || self.lasting.typesetting.page.last.glue.is_some())
        {
            let help = "What has moved to the current page cannot be taken back. \\vskip-\\lastskip and \\kern-\\lastkern \
                        undo the space.";
            return self.refuse_in_this_mode(Command::Remove(kind), help);
        }

        self.take_last_if(|node| match kind {
            Removal::Glue => node.is_glue(),
            Removal::Kern => matches!(node, Node::Kern { .. }),
            Removal::Penalty => matches!(node, Node::Penalty(_)),
        });
        Ok(())
    }

    /// Takes the last node off the list, unless a discretionary replaces it.
    pub(super) fn take_last_if(&mut self, wanted: impl FnOnce(&Node) -> bool) -> Option<Node> {
        let nodes = self.lasting.nest.list.effective_nodes();
        nodes.last().filter(|&last| wanted(last))?;
        let run = nodes
            .iter()
            .rev()
            .take(u8::MAX.into())
            .take_while(|node| node.is_discretionary_material())
            .count();
        if let Some(Node::Discretionary(before)) = nodes[..nodes.len() - run].last()
            && run == usize::from(before.replace_count)
        {
            return None;
        }

        let index = nodes.len() - 1;
        let node = self.lasting.nest.list.nodes.remove(index);

        // A `\beginM` and an `\endM` with nothing left between them go too.
        if let [.., Node::Math { edge, .. }, _] = self.lasting.nest.list.nodes[..]
            && edge == MathEdge::begin(Segment::CutFormula)
            && self.lasting.nest.list.nodes.len() > index
        {
            self.lasting.nest.list.nodes.truncate(index - 1);
        }
        Some(node)
    }
}

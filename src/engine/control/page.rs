//! When the page builder runs, and the output routine that it starts.

use std::mem::take;

use crate::base::arith::Glue;
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, IntParam, TokensParam};
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::nest::Mode;
use crate::engine::state::groups::GroupKind;
use crate::engine::state::slots::Register;
use crate::engine::transcript::problem::Problem;
use crate::typeset::page::build_page;
use crate::typeset::show::show_deleted_box;
use crate::typeset::{BoxNode, Node};

/// The penalty by which an output routine can tell the end of the job.
const FINAL_PENALTY: i32 = -(1 << 30);

impl Engine {
    #[inline]
    pub(super) fn build_page_if_outermost(&mut self) -> Flow {
        if self.lasting.nest.outer.is_empty() {
            self.build_page()
        } else {
            Ok(())
        }
    }

    /// For the start of a paragraph or display that is directly in the main vertical
    /// list.
    pub(super) fn build_page_if_one_level_in(&mut self) -> Flow {
        if self.lasting.nest.outer.len() == 1 {
            self.build_page()
        } else {
            Ok(())
        }
    }

    fn contributions(&mut self) -> &mut Vec<Node> {
        &mut self
            .lasting
            .nest
            .outer
            .first_mut()
            .unwrap_or(&mut self.lasting.nest.list)
            .nodes
    }

    fn build_page(&mut self) -> Flow {
        while !self.lasting.nest.output_is_active
            && (!self.contributions().is_empty() || self.lasting.typesetting.page.has_waiting())
        {
            let mut contributions = take(self.contributions());
            let is_full = build_page(self, &mut contributions)?;
            *self.contributions() = contributions;
            if !is_full {
                break;
            }
            self.output_page()?;
        }
        Ok(())
    }

    /// Starts the output routine, or else ships the page as it is.
    fn output_page(&mut self) -> Flow {
        self.check_nesting(
            self.lasting
                .state
                .box_register(Register::OUTPUT_BOX)
                .map_or(0, |page| page.nesting),
        )?;

        if self.lasting.state.tokens(TokensParam::Output).is_some() {
            if self.lasting.nest.dead_cycles < self.int(IntParam::MaxDeadCycles) {
                return self.begin_output_routine();
            }
            let help = "The output routine has run \\maxdeadcycles times without a \\shipout, so the page is shipped as it is.";
            self.error(
                Problem::new("Output loop---% consecutive dead cycles", help)
                    .with(self.lasting.nest.dead_cycles),
            )?;
        }

        self.lasting.typesetting.page.resume(Vec::new());
        // A `\write` on the page still finds a box of its size in the register.
        let Some(content) = self.lasting.state.box_register_mut(Register::OUTPUT_BOX) else {
            return Ok(());
        };

        let page = BoxNode {
            list: take(&mut content.list),
            ..**content
        };
        self.ship_out(page)?;
        *self.lasting.state.box_register_mut(Register::OUTPUT_BOX) = None;
        Ok(())
    }

    fn begin_output_routine(&mut self) -> Flow {
        self.lasting.nest.output_is_active = true;
        self.lasting.nest.dead_cycles += 1;
        self.begin_list(Mode::InternalVertical)?;
        self.lasting.nest.list.is_output_routine = true;
        self.push_parameter(TokensParam::Output)?;
        self.begin_group(GroupKind::Output)?;
        self.reset_paragraph_shape();
        self.scan_left_brace()
    }

    pub(super) fn end_output_routine(&mut self) -> Flow {
        let top = self.lasting.input.top();
        let is_routine =
            top.kind == FrameKind::BackedUp || top.parameter() == Some(TokensParam::Output);

        if !is_routine || !self.lasting.input.rest.is_empty() {
            let help = "Its group has ended before its text. The rest of the text is skipped.";
            self.error(Problem::new("Unbalanced output routine", help))?;
            self.next_token()?;
            while !self.lasting.input.rest.is_empty()
                || self.lasting.input.top().kind == FrameKind::Source
            {
                self.next_token()?;
            }
        }

        self.end_list()?;
        self.end_paragraph()?;
        self.end_group()?;
        self.lasting.nest.output_is_active = false;
        self.lasting.typesetting.page.insert_penalties = 0;

        if let Some(content) = self
            .lasting
            .state
            .box_register_mut(Register::OUTPUT_BOX)
            .take()
        {
            let help = "It must leave that box empty, as \\shipout\\box255 does. What is left is thrown away.";
            self.error(Problem::new(
                "Output routine didn't use all of \\box255",
                help,
            ))?;
            show_deleted_box(self, &content);
        }

        let left_over = self.end_list_level().nodes;
        self.lasting.typesetting.page.resume(left_over);
        self.build_page()
    }

    /// Whether `\end` or `\dump` can end the job now. If pages are still to come, it is
    /// tried again after them. TeX calls this `its_all_over`.
    pub(super) fn is_all_over(&mut self, token: Token) -> Flow<bool> {
        if !self.is_allowed_at_outer_level(*self.meaning(token))? {
            return Ok(false);
        }

        if self.lasting.typesetting.page.is_empty()
            && self.lasting.nest.list.nodes.is_empty()
            && self.lasting.nest.dead_cycles == 0
        {
            return Ok(true);
        }

        self.back_up(token)?;
        let empty_line = BoxNode::with_width(self.dimen(DimenParam::HSize));
        self.lasting.nest.list.nodes.extend([
            Node::Box(empty_line),
            Node::glue(Glue::FILL),
            Node::Penalty(FINAL_PENALTY),
        ]);
        self.build_page().map(|()| false)
    }
}

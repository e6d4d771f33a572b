//! The `$` signs that begin and end formulas and displays.

use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, GlueParam, IntParam, TokensParam};
use crate::engine::Engine;
use crate::engine::control::text::NORMAL_SPACE_FACTOR;
use crate::engine::nest::{ListState, Mode};
use crate::engine::state::command::Command;
use crate::engine::state::groups::{GroupKind, Scope};
use crate::engine::state::slots::WordSlot;
use crate::engine::transcript::problem::Problem;
use crate::font::Parameter;
use crate::typeset::math::display::{DisplayedFormula, EquationNumber, append_display};
use crate::typeset::math::noad::MathStyle;
use crate::typeset::math::{LineBreaks, insufficient_family, lay_out, preceding_line};
use crate::typeset::paragraph::ParagraphShape;
use crate::typeset::{MathEdge, Node, Segment, Side, TextDirection};

/// A display counts as this many lines of its paragraph.
const DISPLAY_LINES: i32 = 3;

impl Engine {
    /// TeX calls this `init_math`.
    pub(in crate::engine::control) fn begin_formula(&mut self) -> Flow {
        let token = self.next()?;
        if self.mode() == Mode::Horizontal && matches!(self.meaning(token), Command::MathShift(_)) {
            return self.begin_display();
        }
        self.back_up(token)?;
        self.begin_inline_formula(None)
    }

    /// For an equation number, `number` is the side where it goes.
    pub(super) fn begin_inline_formula(&mut self, number: Option<Side>) -> Flow {
        self.begin_math_list(Mode::Math, GroupKind::MathShift { number })?;
        self.set_int(IntParam::Fam, -1);
        self.insert_source_special(self.outside.settings.marked_places.formulas)?;
        self.push_parameter(TokensParam::EveryMath)
    }

    fn begin_display(&mut self) -> Flow {
        let last_line = self.break_paragraph(true)?;
        let direction = preceding_line::direction(&self.lasting.nest.list.open_segments);
        let mut ink_end = -Scaled::MAX_DIMEN;
        let mut prototype = None;

        if let Some(Node::Box(line)) = last_line.map(|index| &self.lasting.nest.list.nodes[index]) {
            ink_end = preceding_line::ink_end(
                self,
                line,
                self.lasting.fonts[self.lasting.state.current_font()].get(Parameter::QUAD),
                if direction < 0 {
                    TextDirection::RightToLeft
                } else {
                    TextDirection::LeftToRight
                },
            );
            prototype = self
                .lasting
                .state
                .dialects
                .etex
                .then(|| preceding_line::prototype(self, line));
        }

        let size =
            ParagraphShape::new(self).line(self, self.lasting.nest.list.prev_graf.wrapping_add(2));
        self.begin_math_list(Mode::DisplayMath, GroupKind::MathShift { number: None })?;
        self.lasting.nest.list.prototype = prototype;
        self.set_int(IntParam::Fam, -1);
        self.set_word(
            WordSlot::dimen(DimenParam::PreDisplaySize),
            ink_end.0,
            Scope::Local,
        );

        if self.lasting.state.dialects.etex {
            self.set_int(IntParam::PreDisplayDirection, direction);
        }

        self.set_word(
            WordSlot::dimen(DimenParam::DisplayWidth),
            size.width.0,
            Scope::Local,
        );
        self.set_word(
            WordSlot::dimen(DimenParam::DisplayIndent),
            size.indent.0,
            Scope::Local,
        );
        self.push_parameter(TokensParam::EveryDisplay)?;
        self.build_page_if_one_level_in()
    }

    /// The formula is laid out before its group ends, so that its own parameters apply.
    /// TeX calls this `after_math`.
    pub(super) fn end_formula(&mut self) -> Flow {
        if self.mode() == Mode::DisplayMath {
            return self.end_display(None);
        }

        self.check_math_fonts()?;
        let formula = self.end_math_list(None);
        if let GroupKind::MathShift { number: Some(side) } = self.lasting.state.group() {
            self.scan_second_dollar()?;
            let list = lay_out(self, formula, MathStyle::Text, LineBreaks::Forbidden)?;
            let number = EquationNumber::new(self, list, side);
            self.end_group()?;
            return self.end_display(Some(number));
        }

        let surround = self.dimen(DimenParam::MathSurround);
        self.append_node(Node::math(MathEdge::begin(Segment::Formula), surround));
        let breaks = match self.mode() {
            Mode::Horizontal => LineBreaks::Allowed,
            _ => LineBreaks::Forbidden,
        };
        let mut list = lay_out(self, formula, MathStyle::Text, breaks)?;
        let start = self.lasting.nest.list.nodes.len();
        self.lasting.nest.list.nodes.append(&mut list);
        self.note_source_from(start);
        self.append_node(Node::math(MathEdge::end(Segment::Formula), surround));
        self.lasting.nest.list.space_factor = NORMAL_SPACE_FACTOR;
        self.end_group().map(drop)
    }

    /// If a font lacks the parameters of formulas, says so and empties the list.
    fn check_math_fonts(&mut self) -> Flow<bool> {
        let Some(family) = insufficient_family(self) else {
            return Ok(true);
        };

        self.error(if family == 2 {
            Problem::new(
                "Math formula deleted: Insufficient symbol fonts",
                "All three fonts of family 2 need 22 parameters, as cmsy10 has.",
            )
        } else {
            Problem::new(
                "Math formula deleted: Insufficient extension fonts",
                "All three fonts of family 3 need 13 parameters, as cmex10 has.",
            )
        })?;
        self.clear_formula();
        Ok(false)
    }

    fn scan_second_dollar(&mut self) -> Flow {
        let token = self.next_expanded()?;
        if matches!(self.meaning(token), Command::MathShift(_)) {
            return Ok(());
        }
        let problem = Problem::new(
            "Display math should end with $$",
            "A formula that begins with two $ signs ends with two.",
        );
        self.error_before(token, self.with_open_group(problem))
    }

    fn end_display(&mut self, number: Option<EquationNumber>) -> Flow {
        let prototype = self.lasting.nest.list.prototype.take();
        let fonts_are_sufficient = self.check_math_fonts()?;
        let formula = self.end_math_list(None);
        if number.is_none() {
            self.scan_second_dollar()?;
        }

        let display = DisplayedFormula {
            formula: lay_out(self, formula, MathStyle::Display, LineBreaks::Forbidden)?,
            number,
            fonts_are_sufficient,
            prototype,
        };
        self.with_vertical_list(|engine, page| append_display(engine, display, page));
        self.resume_after_display()
    }

    /// An alignment that is all of a display goes to the page row by row.
    pub(in crate::engine::control) fn end_display_alignment(
        &mut self,
        mut rows: ListState,
    ) -> Flow {
        let token = self.do_assignments()?;
        if matches!(self.meaning(token), Command::MathShift(_)) {
            self.scan_second_dollar()?;
        } else {
            self.error_before(
                token,
                Problem::new(
                    "Missing $$ inserted",
                    "Only assignments can follow an alignment in a display.",
                ),
            )?;
        }

        self.end_list_level();
        let around = |penalty, skip| {
            [
                Node::Penalty(self.int(penalty)),
                Node::parameter_glue(skip, self.lasting.state.glue(skip)),
            ]
        };

        let above = around(IntParam::PreDisplayPenalty, GlueParam::AboveDisplaySkip);
        let below = around(IntParam::PostDisplayPenalty, GlueParam::BelowDisplaySkip);
        self.lasting
            .nest
            .list
            .nodes
            .extend(above.into_iter().chain(rows.nodes.drain(..)).chain(below));
        self.lasting.nest.list.prev_depth = rows.prev_depth;
        self.resume_after_display()
    }

    fn resume_after_display(&mut self) -> Flow {
        self.end_group()?;
        self.lasting.nest.list.prev_graf =
            self.lasting.nest.list.prev_graf.wrapping_add(DISPLAY_LINES);
        self.begin_paragraph_list()?;
        self.scan_optional_space()?;
        self.build_page_if_one_level_in()
    }
}

//! What a closing brace ends, and the recovery when groups do not match.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::{Category, Token};
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::nest::Mode;
use crate::engine::state::groups::GroupKind;
use crate::engine::transcript::problem::Problem;

pub(super) const DOLLAR: Token = Token::character(Category::MathShift, b'$');

impl Engine {
    /// TeX calls this `handle_right_brace`.
    #[inline]
    pub(super) fn close_brace(&mut self, token: Token) -> Flow {
        use GroupKind::*;
        match self.lasting.state.group() {
            Simple => self.end_group().map(drop),
            VBox { .. } | VCenter(_) if self.wants_par_token(1) => self.insert_par_before(token),
            Insert(_) | Adjust { .. } | Output | NoAlign if self.wants_par_token(2) => {
                self.insert_par_before(token)
            }
            HBox {
                box_use,
                size,
                adjusted,
            } => self.end_hbox(box_use, size, adjusted),
            VBox { box_use, size, top } => self.end_vbox(box_use, size, top),
            VCenter(size) => self.end_vcenter(size),
            Math(field) => self.end_subformula(field),
            MathChoice(done) => self.end_choice_part(done),
            Discretionary(done) => self.end_discretionary_part(done),
            Insert(number) => self.end_insertion(number),
            Adjust { before } => self.end_adjustment(before),
            Output => self.end_output_routine(),
            NoAlign => self.end_no_align(),
            Align(_) => {
                self.back_up(token)?;
                let help = "A closing brace has come in the middle of a row. The last row of a table needs its \\cr too.";
                self.error_inserting(
                    Token::FROZEN_CR,
                    Problem::new("Missing \\cr inserted", help),
                )
            }
            Outermost => self.error(Problem::new(
                "Too many }'s",
                "No group is open, so this brace has nothing to close.",
            )),
            SemiSimple => self.drop_extra_brace("\\endgroup"),
            MathShift { .. } => self.drop_extra_brace("$"),
            MathLeft => self.drop_extra_brace("\\right"),
        }
    }

    /// Whether `\partokencontext` is at least `level`, and a paragraph is about to end
    /// without a `\par`.
    pub(super) fn wants_par_token(&self, level: i32) -> bool {
        self.mode() == Mode::Horizontal && self.int(IntParam::ParTokenContext) >= level
    }

    pub(super) fn insert_par_before(&mut self, token: Token) -> Flow {
        self.back_up(token)?;
        self.insert(self.lasting.state.par_token())
    }

    /// Adds where the innermost group began.
    pub(super) fn with_open_group(&self, problem: Problem) -> Problem {
        match self.lasting.state.groups().last() {
            Some(group) if matches!(group.kind, GroupKind::MathShift { .. }) => {
                problem.opened("this formula", group.opened)
            }
            Some(group) => problem.opened("this group", group.opened),
            None => problem,
        }
    }

    #[cold]
    fn drop_extra_brace(&mut self, expected: &'static str) -> Flow {
        let help = "The innermost group did not begin with a brace. Either this brace is one too many, or the group's own \
                    end is missing before it.";
        self.error(
            self.with_open_group(Problem::new("Extra }, or forgotten %", help).with(expected)),
        )?;
        self.lasting.input.uncount_brace(Token::RIGHT_BRACE);
        Ok(())
    }

    /// `token` cannot be carried out in the innermost group, so that is ended first.
    #[cold]
    pub(super) fn off_save(&mut self, token: Token) -> Flow {
        let command = *self.meaning(token);
        let (name, closing): (_, &[Token]) = match self.lasting.state.group() {
            GroupKind::Outermost => {
                return self.error(
                    Problem::new("Extra %", "No group is open, so there is nothing to end.")
                        .with(command),
                );
            }
            GroupKind::SemiSimple => ("\\endgroup", &[Token::FROZEN_END_GROUP]),
            GroupKind::MathShift { .. } => ("$", &[DOLLAR]),
            GroupKind::MathLeft => ("\\right.", &[Token::FROZEN_RIGHT, Token::other(b'.')]),
            _ => ("}", &[Token::RIGHT_BRACE]),
        };

        self.back_up(token)?;
        self.push_tokens(FrameKind::Inserted, closing)?;
        let help = "A group is still open that must end before this command.";
        self.error(self.with_open_group(Problem::new("Missing % inserted", help).with(name)))
    }
}

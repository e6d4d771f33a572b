//! What each command that builds a list does in each mode.

use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::nest::Mode;
use crate::engine::state::command::{Command, ParagraphStart};
use crate::engine::state::groups::BoxUse;
use crate::engine::transcript::problem::Problem;
use crate::typeset::Axis;
use crate::typeset::word::Boundary;

impl Engine {
    /// Carries out a command that is neither an assignment nor a dealing with the world
    /// outside. Gives the next token, if that has been read and expanded already.
    #[inline]
    pub(crate) fn typeset_command(
        &mut self,
        token: Token,
        command: Command,
    ) -> Flow<Option<Token>> {
        match self.mode() {
            Mode::Horizontal | Mode::RestrictedHorizontal => {
                self.build_horizontally(token, command)
            }
            Mode::Math | Mode::DisplayMath => self.build_formula(token, command).map(|()| None),
            _ => self.build_vertically(token, command),
        }
    }

    fn build_vertically(&mut self, token: Token, command: Command) -> Flow<Option<Token>> {
        use Command::*;

        match command {
            Space(_) => {}
            Par => {
                self.reset_paragraph_shape();
                self.build_page_if_outermost()?;
            }
            StartParagraph(kind) => self.begin_paragraph(kind != ParagraphStart::NoIndent)?,
            Letter(_) | Other(_) | Char | GivenChar(_) | MathShift(_) | UnHBox(_) | VRule
            | Accent | Discretionary | DiscretionaryHyphen | HSkip(_) | VAlign | Direction(_)
            | ControlSpace | NoBoundary => {
                self.back_up(token)?;
                self.begin_paragraph(true)?;
            }
            VSkip(skip) => self.append_glue(skip)?,
            HRule => self.append_rule(command)?,
            UnVBox(kind) => self.unpack(kind)?,
            MoveSideways { left } => self.move_box(left)?,
            HAlign => self.begin_alignment(token, Axis::Horizontal)?,
            _ => self.build_outside_math(token, command)?,
        }
        Ok(None)
    }

    #[inline]
    fn build_horizontally(&mut self, token: Token, command: Command) -> Flow<Option<Token>> {
        use Command::*;

        match command {
            Letter(_) | Other(_) | GivenChar(_) | Char => {
                return self.append_text(command, Boundary::Seen);
            }
            NoBoundary => return self.cancel_left_boundary(),
            Space(_) => self.append_space(),
            ControlSpace => self.append_normal_space(),
            Par => self.end_paragraph_by_command(token)?,
            StartParagraph(kind) => self.indent_within_list(kind),
            MathShift(_) => self.begin_formula()?,
            HSkip(skip) => self.append_glue(skip)?,
            VRule => self.append_rule(command)?,
            UnHBox(kind) => self.unpack(kind)?,
            MoveVertically { up } => self.move_box(up)?,
            VAdjust => self.begin_adjustment()?,
            ItalicCorrection => self.append_italic_correction(),
            Discretionary => self.begin_discretionary()?,
            DiscretionaryHyphen => self.append_discretionary_hyphen()?,
            Accent => self.append_accent()?,
            VAlign => self.begin_alignment(token, Axis::Vertical)?,
            Direction(direction) => self.append_direction(direction)?,
            End { .. } | VSkip(_) | HRule | UnVBox(_) | HAlign => {
                self.leave_horizontal_mode(token, command)?
            }
            _ => self.build_outside_math(token, command)?,
        }
        Ok(None)
    }

    fn build_outside_math(&mut self, token: Token, command: Command) -> Flow {
        use Command::*;
        match command {
            EndColumn => self.end_column(token),
            Superscript(_)
            | Subscript(_)
            | MathChar
            | GivenMathChar(_)
            | GivenUnicodeMathChar(_)
            | UnicodeMath(_)
            | MathComponent(_)
            | Delimiter
            | Fence(_)
            | Fraction { .. }
            | Radical
            | MathStyle(_)
            | MathChoice
            | VCenter
            | NonScript
            | MKern
            | LimitSwitch(_)
            | MSkip
            | MathAccent => self.insert_dollar(token),
            _ => self.build_in_any_mode(token, command),
        }
    }

    pub(super) fn build_in_any_mode(&mut self, token: Token, command: Command) -> Flow {
        use Command::*;
        match command {
            EndGroup(_) => self.close_brace(token),
            XeTex(command) => self.carry_out_xetex(token, command),
            Kern => self.append_kern(),
            Penalty => self.append_penalty(),
            Remove(kind) => self.remove_last(kind),
            Mark { has_class } => self.append_mark(token, has_class),
            Insert => self.begin_insertion(),
            MakeBox(source) => self.begin_box(source, BoxUse::Append(Default::default())),
            ShipOut => self.scan_box(BoxUse::ShipOut),
            Leaders(style) => self.scan_box(BoxUse::Leaders(style)),
            AlignTab(_) | Span | EndRow { .. } => self.recover_from_stray_tab(token, command),
            NoAlign => self.error(Problem::new(
                "Misplaced \\noalign",
                "It belongs directly after a \\cr, between the rows of a table.",
            )),
            Omit => self.error(Problem::new(
                "Misplaced \\omit",
                "It must be the first thing in an entry of a table.",
            )),
            _ => self.report_illegal_case(command),
        }
    }

    pub(crate) fn report_illegal_case(&mut self, command: Command) -> Flow {
        self.refuse_in_this_mode(
            command,
            "The command has no meaning here, so it is left out.",
        )
    }

    /// TeX calls this `you_cant`.
    #[cold]
    pub(crate) fn refuse_in_this_mode(&mut self, command: Command, help: &'static str) -> Flow {
        self.error(
            Problem::new("You can't use `%' in %", help)
                .with(command)
                .with(self.mode().name()),
        )
    }

    /// False, after an error, inside a box or a formula in text. TeX calls this
    /// `privileged`.
    pub(super) fn is_allowed_at_outer_level(&mut self, command: Command) -> Flow<bool> {
        if self.mode().is_inner() {
            self.refuse_in_this_mode(
                command,
                "It cannot stand inside a box or an inline formula. Is a closing brace missing?",
            )?;
            return Ok(false);
        }
        Ok(true)
    }

    #[cold]
    pub(super) fn insert_dollar(&mut self, token: Token) -> Flow {
        let problem = if self.mode().is_math() {
            let problem = Problem::new(
                "Missing $ inserted",
                "A formula is still open here, and must end first. Its closing $ is probably missing.",
            );
            self.with_open_group(problem)
        } else {
            Problem::new(
                "Missing $ inserted",
                "This belongs in a formula, between $ signs. For an underscore in text, write \\_.",
            )
        };
        self.back_up(token)?;
        self.error_inserting(super::groups::DOLLAR, problem)
    }
}

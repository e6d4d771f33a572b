//! The assignments that give a control sequence a meaning.

use super::assignments::Prefixes;
use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::scan::register_command;
use crate::engine::state::command::{Command, Quantity, Shorthand};
use crate::engine::state::groups::Scope;
use crate::engine::state::slots::TokensSlot;
use crate::engine::transcript::problem::Problem;

impl Engine {
    /// The control sequence that is to be defined. TeX calls this `get_r_token`.
    #[inline]
    pub(crate) fn scan_definable(&mut self) -> Flow<Token> {
        loop {
            let token = self.next_token()?;
            if token.is_control_sequence() && !self.lasting.state.is_frozen(token) {
                return Ok(token);
            }
            if token != Token::SPACE {
                self.report_undefinable(token)?;
            }
        }
    }

    #[cold]
    fn report_undefinable(&mut self, token: Token) -> Flow {
        if !token.is_control_sequence() {
            self.back_up(token)?;
        }
        let help = "The thing to be defined must be a control sequence, such as \\name. A name that nothing can use \
                    is defined instead.";
        self.error_inserting(
            Token::INACCESSIBLE,
            Problem::new("Missing control sequence inserted", help),
        )
    }

    #[inline(always)]
    pub(super) fn define_macro(&mut self, prefixes: Prefixes, expand: bool, scope: Scope) -> Flow {
        let name = self.scan_definable()?;
        let (arity, list) = self.scan_definition(name, expand)?;
        let flags = prefixes.macro_flags();
        let meaning = if prefixes.outer {
            Command::OuterMacro(flags, arity, list)
        } else {
            Command::Macro(flags, arity, list)
        };
        self.define(name, meaning, scope);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn let_token(&mut self, scope: Scope) -> Flow {
        let name = self.scan_definable()?;
        let mut token = self.next()?;
        while self.meaning(token).is_space() {
            token = self.next()?;
        }

        if token == Token::other(b'=') {
            token = self.next()?;
            if self.meaning(token).is_space() {
                token = self.next()?;
            }
        }

        self.define(name, *self.used_meaning(token), scope);
        Ok(())
    }

    pub(super) fn future_let(&mut self, scope: Scope) -> Flow {
        let name = self.scan_definable()?;
        let first = self.next()?;
        let second = self.next()?;
        self.back_up(second)?;
        self.back_up(first)?;
        self.define(name, *self.used_meaning(second), scope);
        Ok(())
    }

    /// `\chardef`, `\countdef` and their kin.
    pub(super) fn define_shorthand(&mut self, kind: Shorthand, scope: Scope) -> Flow {
        let name = self.scan_definable()?;
        // So that `\chardef\a=1\a` ends the number.
        self.define(name, Command::Relax, scope);
        self.scan_optional_equals()?;

        let meaning = match kind {
            Shorthand::Char => Command::GivenChar(self.scan_code_point()?),
            Shorthand::UnicodeMathChar => {
                Command::GivenUnicodeMathChar(self.scan_math_code_parts()?)
            }
            Shorthand::UnicodeMathCharNumber => {
                Command::GivenUnicodeMathChar(self.scan_math_code_number()?)
            }
            Shorthand::MathChar => Command::GivenMathChar(self.scan_math_char()?),
            Shorthand::Count => register_command(Quantity::Int, self.scan_register()?),
            Shorthand::Dimen => register_command(Quantity::Dimen, self.scan_register()?),
            Shorthand::Skip => register_command(Quantity::Glue, self.scan_register()?),
            Shorthand::MuSkip => register_command(Quantity::MuGlue, self.scan_register()?),
            Shorthand::Toks => Command::Tokens(TokensSlot::register(self.scan_register()?)),
        };
        self.define(name, meaning, scope);
        Ok(())
    }
}

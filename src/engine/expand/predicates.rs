//! The tests of the conditionals.
//!
//! Each reads its operands in its own way: `\ifx` takes two tokens as they come, `\if`
//! and `\ifcat` expand first, and the others scan values. Reading may open further
//! conditionals, so a test answers only true or false, and leaves the stack to its
//! caller.

use std::cmp::Ordering;

use crate::base::flow::Flow;
use crate::base::token::{Category, Token};
use crate::base::unicode::CodePoint;
use crate::engine::Engine;
use crate::engine::state::command::{Command, Test};
use crate::engine::transcript::problem::Problem;
use crate::system::ShellEscape;

/// `\ifeof18` tells whether `\write18` is off.
const SHELL_STREAM: i32 = 18;

impl Engine {
    #[inline(always)]
    pub(super) fn evaluate(&mut self, test: Test) -> Flow<bool> {
        Ok(match test {
            Test::X => self.have_same_meaning()?,
            Test::True => true,
            Test::False | Test::Case => false,
            Test::Num => self.compare(test, Self::scan_int)?,
            Test::Char | Test::Cat => {
                let one = self.scan_compared_character()?;
                let other = self.scan_compared_character()?;
                if test == Test::Char {
                    one.map(|(_, code)| code) == other.map(|(_, code)| code)
                } else {
                    one.map(|(category, _)| category) == other.map(|(category, _)| category)
                }
            }
            Test::Dim => self.compare(test, |engine| Ok(engine.scan_dimen()?.0))?,
            Test::AbsNum => self.compare(test, |engine| Ok(engine.scan_int()?.wrapping_abs()))?,
            Test::AbsDim => self.compare(test, |engine| Ok(engine.scan_dimen()?.abs().0))?,
            Test::Odd => self.scan_int()? & 1 == 1,
            Test::VMode => self.mode().is_vertical(),
            Test::HMode => self.mode().is_horizontal(),
            Test::MMode => self.mode().is_math(),
            Test::Inner => self.mode().is_inner(),
            Test::Void | Test::HBox | Test::VBox => {
                let register = self.scan_register()?;
                let is_vertical = self
                    .lasting
                    .state
                    .box_register(register)
                    .map(|content| content.is_vertical());
                is_vertical == (test != Test::Void).then_some(test == Test::VBox)
            }
            Test::Eof => match self.scan_int()? {
                SHELL_STREAM => self.outside.files.shell_escape() == ShellEscape::Off,
                number => {
                    let stream = self.check_four_bits(number)?;
                    self.lasting.streams.is_at_end(stream)
                }
            },
            Test::Defined => {
                let token = self.next_even_outer()?;
                !matches!(self.used_meaning(token), Command::Undefined)
            }
            Test::CsName => {
                let start = self.scan_name()?;
                let name = &self.scratch.name[start..];
                // A recorded step can note that it has asked only if there is a token.
                let found = match self.outside.steps {
                    Some(_) => Some(self.lasting.state.intern(name)),
                    None => self.lasting.state.names.find(name),
                };
                self.scratch.name.truncate(start);
                found.is_some_and(|token| !matches!(self.used_meaning(token), Command::Undefined))
            }
            Test::FontChar => {
                let font = self.scan_font()?;
                let code = self.scan_code_point()?;
                self.lasting.fonts[font].has_char(code)
            }
            Test::InCsName => self.scratch.is_in_name,
            Test::Primitive => {
                let token = self.next_even_outer()?;
                let original = self.lasting.state.original_primitive(token.plain());
                original.is_some_and(|original| self.meaning(original) == self.meaning(token))
            }
        })
    }

    #[inline(always)]
    fn have_same_meaning(&mut self) -> Flow<bool> {
        let one = self.next_even_outer()?;
        let other = self.next_even_outer()?;
        Ok(match (self.used_meaning(one), self.used_meaning(other)) {
            (Command::Macro(flags, _, list), Command::Macro(other_flags, _, other_list))
            | (
                Command::OuterMacro(flags, _, list),
                Command::OuterMacro(other_flags, _, other_list),
            ) => flags == other_flags && self.lasting.state.store.same_text(*list, *other_list),
            (one, other) => one.is_same(other),
        })
    }

    /// The next unexpandable token, if it is a character or an active character after
    /// `\noexpand`.
    #[inline]
    fn scan_compared_character(&mut self) -> Flow<Option<(Category, CodePoint)>> {
        let token = self.next_expanded()?;
        if token.is_unexpanded()
            && let Some(code) = self.lasting.state.active_character(token.plain())
        {
            return Ok(Some((Category::Active, code)));
        }
        Ok(self.meaning(token).character())
    }

    #[inline(always)]
    fn compare(&mut self, test: Test, scan: impl Fn(&mut Self) -> Flow<i32>) -> Flow<bool> {
        const LESS: Token = Token::other(b'<');
        const EQUAL: Token = Token::other(b'=');
        const GREATER: Token = Token::other(b'>');

        let left = scan(self)?;
        let relation = match self.next_non_blank()? {
            LESS => Ordering::Less,
            EQUAL => Ordering::Equal,
            GREATER => Ordering::Greater,
            token => {
                let problem = Problem::new(
                    "Missing = inserted for %",
                    "One of <, = and > must stand between the two values.",
                );
                self.error_before(token, problem.with(Command::If(test)))?;
                Ordering::Equal
            }
        };
        Ok(left.cmp(&scan(self)?) == relation)
    }
}

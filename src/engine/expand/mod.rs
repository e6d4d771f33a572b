//! Expansion: replaces macros and expandable primitives until a command remains.
//!
//! Nothing is expanded in place. An expandable token is read, takes what it needs from
//! the input, and pushes its result on the input stack, where reading goes on. So a macro
//! that ends by calling another needs no room, while `\expandafter`, `\csname` and
//! conditionals recurse on Rust's stack, as far as `expand_depth` allows.
//!
//! Expansion assigns nothing, but for `\csname`, which may make a name mean `\relax`. It
//! may move token lists, so nobody holds a `Span` or a `ListId` across it.

pub mod conditionals;
mod convert;
mod input;
mod macros;
pub mod pdftex;
mod predicates;
mod the;

use crate::base::diagnostic::Topic;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::Stage;
use crate::engine::input::FrameKind;
use crate::engine::state::command::{Command, Test};
use crate::engine::state::groups::Scope;

use crate::engine::transcript::problem::Problem;

impl Engine {
    /// The next token that cannot be expanded. TeX calls this `get_x_token`.
    #[inline(always)]
    pub(crate) fn next_expanded(&mut self) -> Flow<Token> {
        let Some(token) = self.peek_ordinary() else {
            return self.next_expanded_after_run();
        };
        self.lasting.input.rest.start += 1;
        self.expanded_unless_final(token)
    }

    #[inline(never)]
    fn next_expanded_after_run(&mut self) -> Flow<Token> {
        match self.next_if_simple() {
            Some(token) => self.expanded_unless_final(token),
            None => self.next_expanded_in_general(None),
        }
    }

    #[inline(always)]
    fn expanded_unless_final(&mut self, token: Token) -> Flow<Token> {
        let meaning = self.lasting.state.meanings.commands().get(token.index());
        let is_final = meaning.is_some_and(|meaning| !meaning.is_expandable());
        if is_final && self.outside.settings.stage.is_none() {
            return Ok(token);
        }
        self.next_expanded_in_general(Some(token))
    }

    /// Starts with `first`, if that has been read.
    #[inline(never)]
    fn next_expanded_in_general(&mut self, first: Option<Token>) -> Flow<Token> {
        let mut token = match first {
            Some(token) => token,
            None => self.next_inlined()?,
        };
        loop {
            let result = match *self.meaning(token) {
                Command::Macro(flags, arity, list) => {
                    self.call_macro(token, flags, arity, list).map(|()| None)?
                }
                command if !command.is_expandable() => return Ok(self.handed_on(token)),
                Command::ExpandAfter if self.is_untraced() => {
                    Some(self.nested(Self::expand_after)?)
                }
                Command::CsName if self.is_untraced() => {
                    Some(self.nested(Self::make_control_sequence)?)
                }
                Command::If(test) if self.is_untraced() => self
                    .nested(|engine| engine.begin_conditional(test, false))
                    .map(|()| None)?,
                Command::EndBranch(end) if self.is_untraced() => {
                    self.end_branch(token, end).map(|()| None)?
                }
                Command::EndTemplate => return Ok(Token::END_COLUMN),
                _ => self.expand(token).map(|()| None)?,
            };

            if let Some(first) = result {
                // These read on before anything can go wrong, so no error shows that they
                // were never put back.
                if matches!(
                    self.meaning(first),
                    Command::Macro(..) | Command::ExpandAfter | Command::If(_) | Command::CsName
                ) {
                    token = first;
                    continue;
                }
                self.back_up(first)?;
            }
            token = self.next_inlined()?;
        }
    }

    #[inline(always)]
    fn is_untraced(&self) -> bool {
        self.int(IntParam::TracingCommands) | self.int(IntParam::TracingMacros) == 0
    }

    #[inline(always)]
    fn handed_on(&mut self, token: Token) -> Token {
        if self.outside.settings.stage == Some(Stage::Expanded) {
            self.stage_expanded(token);
        }
        token
    }

    /// Expands from `token` on, which has been read. TeX calls this `x_token`.
    #[inline]
    pub(crate) fn expanded_from(&mut self, mut token: Token) -> Flow<Token> {
        while self.meaning(token).is_expandable() {
            self.expand(token)?;
            token = self.next()?;
        }
        Ok(self.handed_on(token))
    }

    /// The next unexpandable token or `\protected` macro. e-TeX calls this
    /// `get_x_or_protected`.
    pub(crate) fn next_expanded_or_protected(&mut self) -> Flow<Token> {
        loop {
            let token = self.next()?;
            match self.meaning(token) {
                Command::Macro(flags, ..) | Command::OuterMacro(flags, ..)
                    if flags.is_protected() =>
                {
                    return Ok(token);
                }
                command if command.is_expandable() => self.expand(token)?,
                _ => return Ok(token),
            }
        }
    }

    /// Expands `token`, which has been read, by one step.
    #[inline(never)]
    pub(crate) fn expand(&mut self, token: Token) -> Flow {
        match *self.meaning(token) {
            Command::Macro(flags, arity, list) | Command::OuterMacro(flags, arity, list) => {
                self.call_macro(token, flags, arity, list)
            }
            command => self.nested(|engine| engine.expand_primitive(token, command)),
        }
    }

    /// Runs `step` one level deeper in a recursion that `expand_depth` limits, and that
    /// has `room` left.
    #[inline(always)]
    pub(crate) fn deeper<T>(
        &mut self,
        room: fn(&mut Self) -> &mut usize,
        step: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<T> {
        *room(self) -= 1;
        if *room(self) == 0 {
            return Err(self.overflow("expansion depth", self.outside.settings.limits.expand_depth));
        }
        let result = step(self);
        *room(self) += 1;
        result
    }

    #[inline(always)]
    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        self.deeper(|engine| &mut engine.scratch.expansion_room, step)
    }

    #[inline(always)]
    fn expand_primitive(&mut self, token: Token, command: Command) -> Flow {
        if self.int(IntParam::TracingCommands) > 1 && !matches!(command, Command::EndTemplate) {
            self.trace_command(command, false);
        }
        match command {
            Command::ExpandAfter => self
                .expand_after()
                .and_then(|first| self.put_back(FrameKind::BackedUp, first)),
            Command::If(test) => self.begin_conditional(test, false),
            Command::EndBranch(end) => self.end_branch(token, end),
            Command::CsName => self
                .make_control_sequence()
                .and_then(|name| self.back_up(name)),
            Command::NoExpand => self.suppress_expansion(),
            Command::Convert(conversion) => self.convert(token, conversion),
            Command::The(kind) => self.expand_the(token, kind),
            Command::Unless => self.negate_conditional(),
            Command::UsePrimitive => self.use_primitive(),
            Command::Input(kind) => self.expand_input(token, kind),
            Command::PdfConvert(conversion) => self.convert_pdf(token, conversion),
            Command::PageMark { kind, has_class } => self.expand_mark(kind, has_class),
            Command::EndTemplate => self.back_up(Token::END_COLUMN),
            _ => self.report_undefined(token),
        }
    }

    /// Returns the token that is to be put back.
    #[inline(always)]
    fn expand_after(&mut self) -> Flow<Token> {
        let first = self.next_token()?;
        let second = self.next()?;
        match *self.meaning(second) {
            Command::ExpandAfter if self.is_untraced() => self.expand_after_in_chain()?,
            command if command.is_expandable() => self.expand(second)?,
            _ => self.back_up(second)?,
        }
        Ok(first)
    }

    #[inline(never)]
    fn expand_after_in_chain(&mut self) -> Flow {
        let first = self.nested(Self::expand_after)?;
        self.put_back(FrameKind::BackedUp, first)
    }

    #[inline(never)]
    fn suppress_expansion(&mut self) -> Flow {
        let token = self.next_even_outer()?.plain();
        self.put_back(
            FrameKind::BackedUp,
            if token.is_control_sequence() {
                token.unexpanded()
            } else {
                token
            },
        )
    }

    #[inline(never)]
    fn negate_conditional(&mut self) -> Flow {
        let token = self.next()?;
        match *self.meaning(token) {
            command @ Command::If(test) if test != Test::Case => {
                if self.int(IntParam::TracingCommands) > 1 {
                    self.trace_command(command, true);
                }
                self.begin_conditional(test, true)
            }
            command => {
                let help =
                    "Only a conditional with two branches can be negated, so \\unless is ignored.";
                self.error_before(
                    token,
                    Problem::new("You can't use `\\unless' before `%'", help).with(command),
                )
            }
        }
    }

    #[inline(never)]
    fn use_primitive(&mut self) -> Flow {
        let name = self.next_even_outer()?.plain();
        let Some(original) = self.lasting.state.original_primitive(name) else {
            return Ok(());
        };

        let command = *self.meaning(original);
        if command.is_expandable() {
            return self.expand(original);
        }

        // The two tokens survive being written to a file, which the hidden original would
        // not.
        self.back_up(name)?;
        self.prepend_to_backed_up(Token::FROZEN_PRIMITIVE);
        Ok(())
    }

    #[inline(never)]
    fn make_control_sequence(&mut self) -> Flow<Token> {
        let start = self.scan_name()?;
        let token = self.lasting.state.intern(&self.scratch.name[start..]);
        self.scratch.name.truncate(start);
        if matches!(self.used_meaning(token), Command::Undefined) {
            self.check_names()?;
            self.define(token, Command::Relax, Scope::Local);
        }
        Ok(token)
    }

    /// Collects characters up to `\endcsname` on `Scratch::name`, and returns where they
    /// start.
    fn scan_name(&mut self) -> Flow<usize> {
        let start = self.scratch.name.len();
        let was_in_name = std::mem::replace(&mut self.scratch.is_in_name, true);
        let end = loop {
            while self.peek_listed()?.is_some_and(Token::is_text) {
                self.take_characters_of_name();
            }

            if self.scratch.name.len() - start > self.outside.settings.limits.buf_size {
                return Err(self.overflow("buffer size", self.outside.settings.limits.buf_size));
            }

            let token = self.next_expanded()?;
            if token.is_control_sequence() {
                break token;
            }
            self.lasting
                .state
                .push_character(token.code(), &mut self.scratch.name);
        };

        if !matches!(self.meaning(end), Command::EndCsName) {
            let help = "Only characters can stand between \\csname and \\endcsname, once macros are expanded. \
                        The name ends before the command that is shown as to be read again.";
            self.error_before(end, Problem::new("Missing \\endcsname inserted", help))?;
        }
        self.scratch.is_in_name = was_in_name;
        Ok(start)
    }

    /// Takes at least one of the characters that the top list starts with.
    #[inline(always)]
    fn take_characters_of_name(&mut self) {
        let rest = self.lasting.input.rest;
        let state = &self.lasting.state;
        let name = &mut self.scratch.name;

        if let Some(block) = state.store.block_at(rest.start) {
            let (bytes, count) = Token::leading_ascii_text(block);
            let length = rest.len().min(count);
            if length > 0 {
                let end = name.len() + length as usize;
                name.extend_from_slice(&bytes);
                name.truncate(end);
                self.lasting.input.rest.start += length;
                return;
            }
        }

        state.push_character(state.store.at(rest.start).code(), name);
        self.lasting.input.rest.start += 1;
    }

    #[cold]
    fn report_undefined(&mut self, token: Token) -> Flow {
        let help = "No macro or primitive has this name. Check its spelling, and that whatever defines it is loaded \
                    before this point.";
        let problem =
            Problem::new("Undefined control sequence", help).on(Topic::UndefinedControlSequence);
        self.error(problem.about(self.written_name(token)))
    }
}

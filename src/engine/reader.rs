//! The next token, unexpanded. TeX calls this `get_next`.
//!
//! A token comes from the list on top of the input stack or, if characters are on top,
//! from the lexer. Nearly all are *ordinary*: reading one only moves a position. The few
//! that are not (braces, which are counted; `#1`, which opens an argument; `&` and `\cr`,
//! which may end an entry; `\outer` macros) are told from the rest by one test of their
//! meaning.
//!
//! So there are several ways in, from the cheapest to [`Engine::next_by_any_rule`]. Each
//! gives the same token, and leaves the input stack as TeX's would be at any point where
//! an error could show it.

use std::mem;

use super::transcript::problem::Problem;
use super::{Engine, Scanning};
use crate::base::flow::{Flow, Stop};
use crate::base::parameters::{IntParam, TokensParam};
use crate::base::token::Token;
use crate::engine::Stage;
use crate::engine::input::source::Origin;
use crate::engine::input::{FrameKind, Full, OUTSIDE_ALIGNMENT};
use crate::engine::lexer::Lexed;
use crate::engine::state::command::Command;
use crate::engine::state::store::Span;

impl Engine {
    /// The next token. It may bear the mark of `\noexpand`, and so must be made
    /// [`Token::plain`] to be stored.
    #[inline(always)]
    pub(crate) fn next(&mut self) -> Flow<Token> {
        if let Some(token) = self.peek_ordinary() {
            self.lasting.input.rest.start += 1;
            return Ok(token);
        }
        self.next_in_general()
    }

    /// The next token, ready to be stored. TeX calls this `get_token`.
    #[inline(always)]
    pub(crate) fn next_token(&mut self) -> Flow<Token> {
        self.next().map(Token::plain)
    }

    /// [`Self::next`], where an `\outer` macro is no error.
    #[inline(always)]
    pub(crate) fn next_even_outer(&mut self) -> Flow<Token> {
        match self.peek_ordinary() {
            Some(token) => {
                self.lasting.input.rest.start += 1;
                Ok(token)
            }
            None => self.next_while(Scanning::Nothing),
        }
    }

    /// [`Self::next`], with `scanning` as what a runaway would interrupt.
    pub(crate) fn next_while(&mut self, scanning: Scanning) -> Flow<Token> {
        let outer = mem::replace(&mut self.scratch.scanning, scanning);
        let token = self.next_in_general();
        self.scratch.scanning = outer;
        token
    }

    /// Whether reading `token` has no side effect.
    #[inline(always)]
    pub(crate) fn is_ordinary(&self, token: Token) -> bool {
        self.lasting
            .state
            .meanings
            .commands()
            .get(token.index())
            .is_some_and(|meaning| !meaning.needs_notice())
    }

    /// The next token of the top list, if there is one and reading it has no side effect.
    #[inline(always)]
    pub(crate) fn peek_ordinary(&self) -> Option<Token> {
        let rest = self.lasting.input.rest;
        if rest.is_empty() {
            return None;
        }
        let token = self.lasting.state.store.at(rest.start);
        self.is_ordinary(token).then_some(token)
    }

    /// Takes the token at which skimming has stopped, if reading it has no side effect.
    #[inline(always)]
    pub(crate) fn take_if_ordinary(&mut self, stop: Option<Token>) -> Option<Token> {
        let token = stop.filter(|&token| self.is_ordinary(token))?;
        self.lasting.input.rest.start += 1;
        Some(token)
    }

    /// Leaves finished lists and enters arguments. Returns the token that is then next,
    /// if it is in a list.
    ///
    /// Only for callers that are about to read a token, since the context of an error
    /// shows the difference.
    #[inline(always)]
    pub(crate) fn peek_listed(&mut self) -> Flow<Option<Token>> {
        // This spares the usual case all that the loop keeps in registers.
        let rest = self.lasting.input.rest;
        if !rest.is_empty() {
            let token = self.lasting.state.store.at(rest.start);
            if !token.is_argument() {
                return Ok(Some(token));
            }
        }

        loop {
            let rest = self.lasting.input.rest;
            if rest.is_empty() {
                if !self.lasting.input.top().kind.ends_simply() {
                    return Ok(None);
                }
                self.lasting.input.pop();
                continue;
            }

            let token = self.lasting.state.store.at(rest.start);
            if !token.is_argument() {
                return Ok(Some(token));
            }

            self.lasting.input.rest.start += 1;
            let argument = self.lasting.input.argument(token);
            if !argument.is_empty() {
                self.push_list(FrameKind::Argument, argument)?;
            }
        }
    }

    /// Whether the next token comes from a line, with nothing more to it than the lexer's
    /// work.
    #[inline(always)]
    pub(crate) fn reads_plain_line(&self) -> bool {
        self.lasting.input.top().kind == FrameKind::Source
            && self.int(IntParam::MubyteIn) == 0
            && self.outside.settings.stage.is_none()
    }

    /// Takes the next token if it is a wanted character and plainly there. No brace may
    /// be wanted.
    #[inline(always)]
    pub(crate) fn take_if_next(&mut self, is_wanted: impl Fn(Token) -> bool) -> bool {
        if self.outside.settings.stage.is_none() && self.peek_ordinary().is_some_and(&is_wanted) {
            self.lasting.input.rest.start += 1;
        } else if self.reads_plain_line()
            && self
                .lasting
                .input
                .source
                .line
                .peek_plain(&self.lasting.state)
                .is_some_and(is_wanted)
        {
            self.lasting.input.source.line.pass_plain();
        } else {
            return false;
        }
        true
    }

    /// Leaves finished lists, enters an argument, and takes the next token if it is a brace,
    /// a plain character of a line, or ordinary. This makes no call, so a function that
    /// tries only this before a tail call saves no register.
    #[inline(always)]
    pub(crate) fn next_if_simple(&mut self) -> Option<Token> {
        while self.lasting.input.rest.is_empty() {
            if !self.lasting.input.top().kind.ends_simply() {
                let token = self.reads_plain_line().then(|| {
                    self.lasting
                        .input
                        .source
                        .line
                        .take_plain(&self.lasting.state)
                })??;

                if token.is_brace() {
                    self.lasting.input.count_brace(token);
                }
                return Some(token);
            }
            self.lasting.input.pop();
        }

        let store = &self.lasting.state.store;
        let mut token = store.get(self.lasting.input.rest.start)?;
        if token.is_argument() {
            token = store.get(self.lasting.input.enter_argument(token)?.start)?;
        }

        if token.is_brace() && self.outside.settings.stage.is_none() {
            self.lasting.input.count_brace(token);
        } else if !self.is_ordinary(token) {
            return None;
        }
        self.lasting.input.rest.start += 1;
        Some(token)
    }

    #[inline(never)]
    fn next_in_general(&mut self) -> Flow<Token> {
        match self.next_if_simple() {
            Some(token) => Ok(token),
            None => self.next_by_any_rule(),
        }
    }

    #[inline(never)]
    fn next_by_any_rule(&mut self) -> Flow<Token> {
        self.next_inlined()
    }

    /// [`Self::next`] with no call for what is common, for the innermost loop.
    #[inline(always)]
    pub(crate) fn next_inlined(&mut self) -> Flow<Token> {
        loop {
            let token = match self.peek_listed()? {
                Some(token) => {
                    self.lasting.input.rest.start += 1;
                    token
                }
                None => match self.next_unlisted()? {
                    Some(token) => token,
                    None => continue,
                },
            };
            if self.is_ordinary(token) {
                return Ok(token);
            }

            if token.is_brace() {
                self.lasting.input.count_brace(token);
                return Ok(token);
            }
            if let Some(token) = self.notice(token)? {
                return Ok(token);
            }
        }
    }

    /// Acts on a token that the reader cannot just hand on. `None` means that another is
    /// to be read.
    #[inline(never)]
    fn notice(&mut self, token: Token) -> Flow<Option<Token>> {
        // The reader has counted every other brace.
        if token.is_wide() {
            self.lasting.input.count_brace(token);
        }

        let command = *self.meaning(token.plain());
        if token.is_unexpanded() && command.is_expandable() {
            return Ok(Some(token));
        }

        match command {
            Command::OuterMacro(..) | Command::EndTemplate
                if self.scratch.scanning != Scanning::Nothing =>
            {
                self.interrupt_scanning(Some(token))?;
                Ok(Some(Token::SPACE))
            }
            Command::AlignTab(_) | Command::Span | Command::EndRow { .. }
                if self.lasting.input.brace_balance == 0 =>
            {
                if matches!(self.scratch.scanning, Scanning::Preamble { .. }) {
                    return Err(self.interwoven_alignments());
                }
                self.insert_template_end(command)?;
                Ok(None)
            }
            _ => Ok(Some(token.plain())),
        }
    }

    /// Takes a token from a line, or ends a line or a template. `None` means that another
    /// is to be read.
    #[inline(never)]
    fn next_unlisted(&mut self) -> Flow<Option<Token>> {
        if self.lasting.input.top().kind != FrameKind::Source {
            self.end_list()?;
            return Ok(None);
        }
        match self
            .lasting
            .input
            .source
            .line
            .next_token(&mut self.lasting.state, &self.lasting.multibyte)
        {
            Lexed::Token(token) => {
                if token.is_control_sequence() {
                    self.lasting.input.last_command = Some(token);
                }
                if self.outside.settings.stage == Some(Stage::Tokens) {
                    self.stage_token(token);
                }
                Ok(Some(token))
            }
            Lexed::EndOfLine if matches!(self.lasting.input.source.origin, Origin::Read(_)) => {
                Ok(Some(Token::END_OF_READ))
            }
            Lexed::EndOfLine => self.advance_line().map(|()| None),
            Lexed::Invalid => {
                let problem = Problem::new(
                    "Text line contains an invalid character",
                    "This character has category code 15, so it is skipped. It is usually a stray control character, \
                     or a sign that the file is not text.",
                );
                self.error(problem.without_deletions()).map(|()| None)
            }
        }
    }

    /// Pops the token list on top. TeX calls this `end_token_list`.
    pub(crate) fn end_list(&mut self) -> Flow {
        if self.lasting.input.top().kind == FrameKind::TemplateStart {
            if self.lasting.input.brace_balance <= OUTSIDE_ALIGNMENT / 2 {
                return Err(self.interwoven_alignments());
            }
            self.lasting.input.brace_balance = 0;
        }
        self.lasting.input.pop();
        Ok(())
    }

    #[cold]
    pub(crate) fn interwoven_alignments(&mut self) -> Stop {
        self.fatal("(interwoven alignment preambles are not allowed)")
    }

    /// Pops the lists that have been read to their end, so that a tail call takes no
    /// room.
    #[inline(always)]
    pub(crate) fn drop_finished_lists(&mut self) -> Flow {
        while self.lasting.input.rest.is_empty() {
            match self.lasting.input.top().kind {
                kind if kind.ends_simply() => self.lasting.input.pop(),
                FrameKind::TemplateStart => self.end_list()?,
                _ => break,
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn push_list(&mut self, kind: FrameKind, list: Span) -> Flow {
        self.lasting
            .input
            .push(kind, list)
            .map_err(|full| self.input_overflow(full))
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn input_overflow(&mut self, full: Full) -> Stop {
        match full {
            Full::Frames => {
                self.overflow("input stack size", self.outside.settings.limits.stack_size)
            }
            Full::Arguments => self.overflow(
                "parameter stack size",
                self.outside.settings.limits.param_size,
            ),
        }
    }

    /// Has `tokens` read next. TeX calls this `begin_token_list`.
    pub(crate) fn push_tokens(&mut self, kind: FrameKind, tokens: &[Token]) -> Flow {
        let list = self.lasting.state.store.temporary(tokens);
        self.push_list(kind, list)?;
        if matches!(kind, FrameKind::Mark | FrameKind::Write)
            && self.int(IntParam::TracingMacros) > 1
        {
            self.trace_list(
                if kind == FrameKind::Mark {
                    "mark"
                } else {
                    "write"
                },
                list,
            );
        }
        Ok(())
    }

    /// Has a parameter such as `\everypar` read next, unless it is empty.
    pub(crate) fn push_parameter(&mut self, parameter: TokensParam) -> Flow {
        let Some(list) = self.lasting.state.tokens(parameter) else {
            return Ok(());
        };

        let list = self.lasting.state.store.body(list);
        self.lasting
            .input
            .push_parameter(parameter, list)
            .map_err(|full| self.input_overflow(full))?;
        if self.int(IntParam::TracingMacros) > 1 {
            self.trace_list(parameter.name(), list);
        }
        Ok(())
    }

    #[cold]
    pub(crate) fn trace_list(&mut self, name: &str, list: Span) {
        let mut out = self.writer();
        out.begin_diagnostic();
        out.print_nl("");
        out.print_esc(name);
        out.print("->");
        out.print_span(list, usize::MAX);
        out.end_diagnostic(false);
    }

    /// Has `token` read again. TeX calls this `back_input`.
    pub(crate) fn back_up(&mut self, token: Token) -> Flow {
        if self.lasting.input.last_staged == Some(token)
            && self.scratch.expansion_room == self.outside.settings.limits.expand_depth
        {
            self.lasting.input.last_staged = None;
            self.lasting.input.unstaged += 1;
        }
        self.put_back(FrameKind::BackedUp, token.plain())
    }

    /// Has `token` read next, and shown as inserted text.
    pub(crate) fn insert(&mut self, token: Token) -> Flow {
        self.put_back(FrameKind::Inserted, token.plain())
    }

    #[inline(always)]
    pub(crate) fn put_back(&mut self, kind: FrameKind, token: Token) -> Flow {
        self.drop_finished_lists()?;
        self.lasting.input.uncount_brace(token);
        let list = self.lasting.state.store.temporary_token(token);
        self.push_list(kind, list)
    }

    /// Puts `token` at the front of the backed-up list on top, which is still unread.
    pub(crate) fn prepend_to_backed_up(&mut self, token: Token) {
        debug_assert_eq!(self.lasting.input.top().kind, FrameKind::BackedUp);
        self.lasting.input.uncount_brace(token);
        let first = self.lasting.state.store.temporary_token(token);
        let list = self
            .lasting
            .state
            .store
            .join(first, self.lasting.input.rest);
        self.lasting.input.replace_top(FrameKind::BackedUp, list);
    }
}

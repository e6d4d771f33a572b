//! `\the`, `\unexpanded`, `\detokenize` and the marks.
//!
//! The first three differ from other expansions in one way: inside `\edef` their result
//! is kept as it is. So each can push its result on the input stack, or append it
//! straight to the text that is being scanned.

use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::scan::Value;
use crate::engine::state::command::{MarkKind, TheCommand};
use crate::engine::state::store::Span;

impl Engine {
    #[inline(never)]
    pub(super) fn expand_the(&mut self, name: Token, kind: TheCommand) -> Flow {
        let list = self.the_list(name, kind)?;
        self.push_list(FrameKind::Inserted, list)
    }

    /// Appends the result to `Scratch::text`, where nothing expands it further.
    pub(crate) fn append_the(&mut self, name: Token, kind: TheCommand) -> Flow {
        if kind == TheCommand::Unexpanded {
            return self.scan_text(name, false).map(drop);
        }
        let list = self.the_list(name, kind)?;
        self.append_run(list);
        Ok(())
    }

    /// TeX calls this `the_toks`.
    pub(crate) fn the_list(&mut self, name: Token, kind: TheCommand) -> Flow<Span> {
        if self.needs_upkeep() {
            self.upkeep()?;
        }

        if kind == TheCommand::The {
            let token = self.next_expanded()?;
            let value = self.the_value(token)?;
            return Ok(self.tokens_of(value));
        }

        let start = self.scan_text(name, false)?;
        if kind == TheCommand::Unexpanded {
            return Ok(self.take_text(start));
        }
        let text = self.take_text_as_string(start);
        Ok(self.lasting.state.temporary_text(&text))
    }

    /// Removes the text from `start` on, and returns it as a temporary list.
    pub(crate) fn take_text(&mut self, start: usize) -> Span {
        let list = self
            .lasting
            .state
            .store
            .temporary(&self.scratch.text[start..]);
        self.scratch.text.truncate(start);
        list
    }

    #[inline]
    pub(super) fn tokens_of(&mut self, value: Value) -> Span {
        match value {
            Value::Int(number) => self
                .lasting
                .state
                .store
                .temporary_text(itoa::Buffer::new().format(number).as_bytes()),
            Value::Tokens(list) => {
                list.map_or(Span::EMPTY, |list| self.lasting.state.store.body(list))
            }
            Value::Dimen(length) => {
                let mut digits = length.digits();
                digits.extend(*b"pt");
                self.lasting.state.store.temporary_text(&digits)
            }
            Value::Glue(glue) | Value::MuGlue(glue) => {
                let unit = if matches!(value, Value::MuGlue(_)) {
                    "mu"
                } else {
                    "pt"
                };
                let text = self.text_of(|out| out.print_spec(&glue, unit));
                self.lasting.state.store.temporary_text(&text)
            }
            Value::Font(font) => {
                let identifier = self.lasting.fonts[font].identifier;
                self.lasting
                    .state
                    .store
                    .temporary_token(identifier.unwrap_or(Token::FROZEN_NULL_FONT))
            }
        }
    }

    #[inline(never)]
    pub(super) fn expand_mark(&mut self, kind: MarkKind, has_class: bool) -> Flow {
        let class = if has_class {
            self.scan_register()?.0
        } else {
            0
        };
        match self.page_mark(kind, class) {
            Some(text) => self.push_tokens(FrameKind::Mark, &text),
            None => Ok(()),
        }
    }
}

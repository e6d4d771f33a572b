//! `\XeTeXinterchartoks`: tokens that come between two characters, by their classes.
//!
//! The second character is put back, and the tokens are read before it. That ends the word. The
//! ends of a word count as a class of their own, but a character that was put back is not taken for
//! the start of one.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::{Category, Token};
use crate::base::unicode::CodePoint;
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::state::command::Command;
use crate::engine::state::slots::CharClass;
use crate::engine::state::store::ListId;
use crate::typeset::word::Boundary;

const BOUNDARY: CharClass = CharClass(4095);

/// A character of a text, as it would be read again.
#[derive(Clone, Copy, Debug)]
pub(super) struct Typed {
    pub category: Category,
    pub code: CodePoint,
}

/// The classes that a word has had so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct ClassTrail {
    /// Of the last character that was not ignored.
    counted: CharClass,
    ends_ignored: bool,
}

impl Default for ClassTrail {
    fn default() -> Self {
        Self {
            counted: BOUNDARY,
            ends_ignored: false,
        }
    }
}

/// Where tokens were inserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Inserted {
    BeforeWord,
    InWord,
}

impl Engine {
    /// Inserts the tokens, if any, that belong before `next`.
    pub(super) fn insert_tokens_before(
        &mut self,
        next: Typed,
        trail: &mut ClassTrail,
    ) -> Flow<Option<Inserted>> {
        let class = self.char_class(next.code);
        trail.ends_ignored = class == CharClass::IGNORED;
        if trail.ends_ignored {
            return Ok(None);
        }

        let previous = std::mem::replace(&mut trail.counted, class);
        let place = if previous == BOUNDARY {
            Inserted::BeforeWord
        } else {
            Inserted::InWord
        };
        if place == Inserted::BeforeWord
            && self.lasting.input.top().kind == FrameKind::BackedUpCharacter
        {
            return Ok(None);
        }
        let Some(tokens) = self.lasting.state.tokens_between([previous, class]) else {
            return Ok(None);
        };

        self.put_back(
            FrameKind::BackedUpCharacter,
            Token::unicode(next.category, next.code),
        )?;
        self.push_class_tokens(tokens).map(|()| Some(place))
    }

    fn tokens_after(&self, trail: ClassTrail) -> Option<ListId> {
        let has_last = trail.counted != BOUNDARY && !trail.ends_ignored;
        has_last.then(|| self.lasting.state.tokens_between([trail.counted, BOUNDARY]))?
    }

    /// Inserts the tokens, if any, that belong after a word. Gives back `next` if there are none.
    pub(super) fn insert_tokens_after(
        &mut self,
        trail: ClassTrail,
        next: Token,
    ) -> Flow<Option<Token>> {
        let Some(tokens) = self.tokens_after(trail) else {
            return Ok(Some(next));
        };
        self.back_up(next)?;
        self.push_class_tokens(tokens).map(|()| None)
    }

    fn push_class_tokens(&mut self, tokens: ListId) -> Flow {
        let list = self.lasting.state.store.body(tokens);
        self.push_list(FrameKind::BetweenClasses, list)?;
        if self.int(IntParam::TracingMacros) > 1 {
            self.trace_list("XeTeXinterchartoks", list);
        }
        Ok(())
    }

    /// A word in a TFM font. Gives the token after it, unless tokens come first.
    #[inline(never)]
    pub(super) fn append_classed_word(
        &mut self,
        first: Typed,
        left: Boundary,
    ) -> Flow<Option<Token>> {
        let mut trail = ClassTrail::default();
        self.adjust_space_factor(first.code);
        if self.insert_tokens_before(first, &mut trail)?.is_some() {
            self.lasting.nest.owes_no_boundary |= left == Boundary::Hidden;
            return Ok(None);
        }

        let start = self.lasting.nest.list.nodes.len();
        let mut progress = self.start_word(first.code, left);
        let after = loop {
            if let Err(error) = progress {
                self.abandon_word(error)?;
                break Some(self.next_expanded()?);
            }

            let token = self.next_in_word()?;
            let command = *self.meaning(token);
            let Some(typed) = self.typed_by(command)? else {
                self.finish_word(command)?;
                break Some(token);
            };
            self.adjust_space_factor(typed.code);
            // XeTeX leaves the word as it is, even in the middle of a ligature.
            if self.insert_tokens_before(typed, &mut trail)?.is_some() {
                break None;
            }
            progress = self.push_to_word(typed.code);
        };

        self.note_source_from(start);
        after.map_or(Ok(None), |token| self.leave_classed_word(trail, token))
    }

    /// In a TFM font, XeTeX notices the end of a word only as it is about to carry out a command, which it has then traced.
    fn leave_classed_word(&mut self, trail: ClassTrail, mut token: Token) -> Flow<Option<Token>> {
        while self.tokens_after(trail).is_some() && !self.is_character_token(token) {
            let command = *self.meaning(token);
            if self.is_on(IntParam::TracingCommands) {
                self.trace_command(command, false);
            }
            if command != Command::NoBoundary {
                return self.insert_tokens_after(trail, token);
            }

            token = self.next_expanded()?;
            if self.is_character_token(token) {
                return self.append_without_boundary(token);
            }
        }
        Ok(Some(token))
    }
}

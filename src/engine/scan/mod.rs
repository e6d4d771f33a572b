//! Reads the arguments of primitives: numbers, lengths, glue, keywords, token lists and
//! file names.
//!
//! A scanner expands as it reads, and cannot know that its argument has ended until it
//! has seen one token too many. That token is backed up, unless it is the one space that
//! may end a number. So scanning and expansion call each other, and a scanner leaves the
//! input exactly where TeX's does, since the next macro may depend on it.
//!
//! No scanner fails. After an error it goes on with TeX's substitute, such as zero.

mod dimension;
mod expression;
pub mod file_name;
mod font_inquiries;
mod integer;
mod internal;
mod text;

use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::token::{Category, Token};
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::state::command::Command;
use crate::engine::transcript::problem::Problem;
pub use internal::{Value, register_command};

impl Engine {
    #[inline(always)]
    pub(crate) fn next_non_blank(&mut self) -> Flow<Token> {
        loop {
            let token = self.next_expanded()?;
            if !self.meaning(token).is_space() {
                return Ok(token);
            }
        }
    }

    pub(crate) fn next_non_blank_non_relax(&mut self) -> Flow<Token> {
        loop {
            let token = self.next_non_blank()?;
            if !self.meaning(token).is_relax() {
                return Ok(token);
            }
        }
    }

    #[inline]
    pub(crate) fn scan_optional_space(&mut self) -> Flow {
        let token = self.next_expanded()?;
        self.back_up_unless_space(token)
    }

    #[inline(always)]
    fn back_up_unless_space(&mut self, token: Token) -> Flow {
        if self.meaning(token).is_space() {
            Ok(())
        } else {
            self.back_up(token)
        }
    }

    pub(crate) fn scan_optional_equals(&mut self) -> Flow {
        let token = self.next_non_blank()?;
        if token == Token::other(b'=') {
            Ok(())
        } else {
            self.back_up(token)
        }
    }

    /// Passes an optional `=`, and reads the first token of the value.
    #[inline(always)]
    pub(crate) fn next_after_equals(&mut self) -> Flow<Token> {
        match self.next_non_blank()? {
            token if token == Token::other(b'=') => self.next_non_blank(),
            token => self.read_again(token),
        }
    }

    /// Passes an optional `by`, and reads the first token of the value.
    #[inline(always)]
    pub(crate) fn next_after_by(&mut self) -> Flow<Token> {
        let token = self.next_non_blank()?;
        if !spells(token, b'b') {
            return self.read_again(token);
        }

        if !self.take_if_next(|next| spells(next, b'y') && !next.is_brace()) {
            self.back_up(token)?;
            self.scan_keyword("by")?;
        }
        self.next_non_blank()
    }

    /// Backs up the first token of a value and reads it again, as TeX does, unless no
    /// error in the value could show that it did. The caller must report none of its own
    /// before it reads on.
    #[inline(always)]
    fn read_again(&mut self, token: Token) -> Flow<Token> {
        let is_harmless = match *self.meaning(token) {
            Command::Int(_) | Command::GivenChar(_) | Command::Expression(_) => true,
            Command::Dimen(slot) => {
                self.lasting.state.word(slot).unsigned_abs() <= Scaled::MAX_DIMEN.0 as u32
            }
            _ => integer::digit(token).is_some() || token.is(Category::BeginGroup),
        };
        if is_harmless {
            return Ok(token);
        }

        self.back_up(token)?;
        self.next_non_blank()
    }

    pub(crate) fn scan_left_brace(&mut self) -> Flow {
        let token = self.next_non_blank_non_relax()?;
        self.expect_left_brace(token)
    }

    /// [`Self::scan_left_brace`], when the token has been read.
    #[inline]
    pub(crate) fn expect_left_brace(&mut self, token: Token) -> Flow {
        if !matches!(self.meaning(token), Command::BeginGroup(_)) {
            let help =
                "An opening brace must come here. One is assumed, so a later } has to match it.";
            self.error_before(token, Problem::new("Missing { inserted", help))?;
            self.lasting.input.count_brace(Token::LEFT_BRACE);
        }
        Ok(())
    }

    /// Takes `keyword`, in either case and after any spaces, if it comes next.
    #[inline]
    pub(crate) fn scan_keyword(&mut self, keyword: &str) -> Flow<bool> {
        let keyword = keyword.as_bytes();
        // Keywords are tried in series, and reading and backing up the same token again
        // would change nothing.
        if let Some(token) = self.lone_backed_up_token()
            && !spells(token, keyword[0])
        {
            return Ok(false);
        }
        self.match_keyword(keyword)
    }

    /// The token on top, if it was backed up alone and is not a space, not expandable,
    /// and no concern of the reader's.
    #[inline(always)]
    fn lone_backed_up_token(&self) -> Option<Token> {
        let top = self.lasting.input.top();
        let token = self.peek_ordinary()?;
        let meaning = self.meaning(token);
        let is_alone =
            top.kind == FrameKind::BackedUp && top.start + 1 == self.lasting.input.rest.end;
        (is_alone && !meaning.is_expandable() && !meaning.is_space()).then_some(token)
    }

    fn match_keyword(&mut self, keyword: &[u8]) -> Flow<bool> {
        const LONGEST_KEYWORD: usize = 16;

        let mut matched = [Token::SPACE; LONGEST_KEYWORD];
        for (count, &letter) in keyword.iter().enumerate() {
            let mut token = self.next_expanded()?;
            while count == 0 && self.meaning(token).is_space() {
                token = self.next_expanded()?;
            }

            if !spells(token, letter) {
                self.back_up(token)?;
                if count > 0 {
                    self.lasting.input.unstaged +=
                        count * usize::from(self.lasting.input.unstaged > 0);
                    self.push_tokens(FrameKind::BackedUp, &matched[..count])?;
                }
                return Ok(false);
            }
            matched[count] = token;
        }
        Ok(true)
    }
}

/// Whether `token` is `letter` in either case, of any category.
#[inline(always)]
fn spells(token: Token, letter: u8) -> bool {
    token.index() < Token::active(0).index()
        && (token.byte() == letter || token.byte() == letter.wrapping_sub(b'a' - b'A'))
}

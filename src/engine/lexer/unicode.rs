//! XeTeX's reading of a line, which is UTF-8, and in which `^^` notation may have up to
//! six carets and digits.
//!
//! ASCII text without carets never comes here: the common lexer reads that the same way.

use arrayvec::ArrayVec;

use super::{Lexed, LexerState, Line};
use crate::base::token::{Category, Token};
use crate::base::unicode::{self, CodePoint};
use crate::engine::state::State;

const MAX_CARETS: usize = 6;

/// A character of the line, and where what follows it starts.
#[derive(Clone, Copy)]
struct LineCharacter {
    code: CodePoint,
    end: usize,
}

impl Line {
    #[inline(never)]
    pub(super) fn lex_unicode(&mut self, state: &mut State) -> Lexed {
        loop {
            let Some(mut read) = self.character_at(self.position) else {
                return Lexed::EndOfLine;
            };
            let mut category = state.category_of(read.code);
            while category == Category::Superscript
                && let Some(reduced) = self.reduced(read)
            {
                read = reduced;
                category = state.category_of(read.code);
            }
            self.token_start = std::mem::replace(&mut self.position, read.end);

            if category == Category::Escape {
                return Lexed::Token(self.unicode_control_sequence(state));
            }
            if let Some(lexed) = self.take_character(category, read.code, state) {
                return lexed;
            }
        }
    }

    /// Reads the name after an escape character.
    pub(super) fn unicode_control_sequence(&mut self, state: &mut State) -> Token {
        let start = self.position;
        let mut end = start;
        while let Some(read) = self.character_at(end) {
            match state.category_of(read.code) {
                Category::Letter => {
                    end = read.end;
                    self.state = LexerState::SkippingBlanks;
                }
                Category::Superscript if let Some(reduced) = self.reduced(read) => {
                    self.text
                        .splice(end..reduced.end, unicode::encode([reduced.code]));
                }
                _ if end > start => break,
                category => {
                    end = read.end;
                    self.state = match category {
                        Category::Space => LexerState::SkippingBlanks,
                        _ => LexerState::MidLine,
                    };
                    break;
                }
            }
        }

        self.position = end;
        state.intern(&self.text[start..end])
    }

    #[inline]
    fn character_at(&self, position: usize) -> Option<LineCharacter> {
        let decoded = unicode::first(self.text.get(position..)?)?;
        Some(LineCharacter {
            code: decoded.or_replacement(),
            end: position + decoded.length,
        })
    }

    /// The character that `caret` and what follows it stand for, if they are `^^`
    /// notation.
    fn reduced(&self, caret: LineCharacter) -> Option<LineCharacter> {
        let following = std::iter::successors(self.character_at(caret.end), |read| {
            self.character_at(read.end)
        });
        let rest: ArrayVec<LineCharacter, { 2 * MAX_CARETS - 1 }> =
            following.take(2 * MAX_CARETS - 1).collect();
        if rest.len() < 2 || rest[0].code != caret.code {
            return None;
        }

        // A further caret counts only if the line has room for the digits so far.
        let mut carets = 2;
        while carets < MAX_CARETS
            && 2 * carets - 2 < rest.len()
            && rest[carets - 1].code == caret.code
        {
            carets += 1;
        }

        let digits = rest.get(carets - 1..2 * carets - 1);
        let number = digits.and_then(|digits| {
            digits
                .iter()
                .try_fold(0, |number, read| Some(number * 16 + hex_digit(read.code)?))
        });
        match number {
            Some(code) => (code <= unicode::MAX).then(|| LineCharacter {
                code,
                end: rest[2 * carets - 2].end,
            }),
            None => (rest[1].code < 0x80).then(|| LineCharacter {
                code: rest[1].code ^ 64,
                end: rest[1].end,
            }),
        }
    }
}

fn hex_digit(code: CodePoint) -> Option<u32> {
    char::from_u32(code)
        .filter(|digit| !digit.is_ascii_uppercase())?
        .to_digit(16)
}

//! Turns a line into tokens, one at a time, because a command can change the category of
//! the very next character.
//!
//! Spaces and line ends mean different things at the start of a line, in its middle, and
//! after a word or a space, so the lexer is a machine of three states. It never looks
//! ahead further than the token that it is making, and a line's position is all that it
//! remembers: to lex a token again, put the position and the state back.

mod unicode;

use crate::base::parameters::IntParam;
use crate::base::token::{Category, Token};
use crate::base::unicode::CodePoint;
use crate::engine::multibyte::{Kept, Multibyte, SequenceMeaning};
use crate::engine::state::State;

/// The TeXbook's states N, M and S.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum LexerState {
    NewLine,
    #[default]
    MidLine,
    SkippingBlanks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexed {
    Token(Token),
    /// A character of category 15.
    Invalid,
    EndOfLine,
}

/// A line that is being read.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct Line {
    /// With `\endlinechar`, if there is one. `^^` notation inside a name is reduced in
    /// place, as error contexts show.
    pub text: Vec<u8>,
    pub position: usize,
    /// Where the last token began.
    pub token_start: usize,
    pub state: LexerState,
    /// encTeX converts nothing that starts before this position.
    unconverted_until: usize,
    /// Whether encTeX has already matched the start of the line.
    start_was_converted: bool,
}

/// A character of a line, or what encTeX made of several.
#[derive(Clone, Copy)]
enum Unit {
    Byte(u8),
    /// With the position up to which nothing more is converted.
    Command(Token, usize),
}

impl Line {
    /// Starts on the text that has been put in place.
    pub fn begin(&mut self, state: &State) {
        if let Some(end) = state.character(IntParam::EndLineChar) {
            state.push_character(end.into(), &mut self.text);
        }
        self.position = 0;
        self.state = LexerState::NewLine;
        self.unconverted_until = 0;
        self.start_was_converted = false;
    }

    /// The text without the present `\endlinechar` at its end.
    pub fn text_without_end(&self, state: &State) -> &[u8] {
        let mut end = Vec::new();
        if let Some(code) = state.character(IntParam::EndLineChar) {
            state.push_character(code.into(), &mut end);
        }
        self.text.strip_suffix(&end[..]).unwrap_or(&self.text)
    }

    pub fn is_finished(&self) -> bool {
        self.position >= self.text.len()
    }

    #[inline(always)]
    pub fn next_token(&mut self, state: &mut State, multibyte: &Multibyte) -> Lexed {
        if state.int(IntParam::MubyteIn) == 0 {
            self.lex(state, None)
        } else {
            self.lex_converting(state, multibyte)
        }
    }

    /// [`Self::next_token`], while encTeX converts nothing.
    #[inline(always)]
    pub fn next_unconverted(&mut self, state: &mut State) -> Lexed {
        match self.take_plain(state) {
            Some(token) => Lexed::Token(token),
            None => self.lex(state, None),
        }
    }

    /// The next token, if it is one character that needs no more than its category: not
    /// `&`, `^`, or an active one.
    #[inline(always)]
    pub fn peek_plain(&self, state: &State) -> Option<Token> {
        use Category::*;
        const PLAIN: u32 = 1 << BeginGroup as u32
            | 1 << EndGroup as u32
            | 1 << MathShift as u32
            | 1 << Parameter as u32
            | 1 << Subscript as u32
            | 1 << Letter as u32
            | 1 << Other as u32;

        let &code = self.text.get(self.position)?;
        let category = state.category(code);
        (PLAIN >> category as u32 & 1 != 0).then(|| Token::character(category, code))
    }

    /// Passes the token that [`Self::peek_plain`] gave.
    #[inline(always)]
    pub fn pass_plain(&mut self) {
        self.token_start = self.position;
        self.position += 1;
        self.state = LexerState::MidLine;
    }

    #[inline(always)]
    pub fn take_plain(&mut self, state: &State) -> Option<Token> {
        self.peek_plain(state).inspect(|_| self.pass_plain())
    }

    #[inline(never)]
    fn lex_converting(&mut self, state: &mut State, multibyte: &Multibyte) -> Lexed {
        self.lex(state, Some(multibyte))
    }

    #[inline(always)]
    fn lex(&mut self, state: &mut State, multibyte: Option<&Multibyte>) -> Lexed {
        loop {
            let Some((unit, next)) = self.unit_at(self.position, state, multibyte) else {
                return Lexed::EndOfLine;
            };

            self.token_start = std::mem::replace(&mut self.position, next);
            let mut code = match unit {
                Unit::Byte(code) => code,
                Unit::Command(token, kept) => {
                    return Lexed::Token(self.take_converted(token, kept));
                }
            };

            let mut category = state.category(code);
            if matches!(category, Category::Superscript | Category::Invalid) && state.dialects.xetex
            {
                self.position = self.token_start;
                return self.lex_unicode(state);
            }
            while category == Category::Superscript
                && let Some((reduced, length)) = reduce_carets(code, &self.text[self.position..])
            {
                self.position += length;
                code = reduced;
                category = state.category(reduced);
            }

            if category == Category::Escape {
                return Lexed::Token(self.control_sequence(state, multibyte));
            }
            if let Some(lexed) = self.take_character(category, code.into(), state) {
                return lexed;
            }
        }
    }

    /// What a character other than an escape gives in the present state. `None` if it is
    /// passed over.
    #[inline(always)]
    fn take_character(
        &mut self,
        category: Category,
        code: CodePoint,
        state: &mut State,
    ) -> Option<Lexed> {
        let (token, next_state) = match category {
            Category::Active => (state.active(code), LexerState::MidLine),
            Category::Space if self.state == LexerState::MidLine => {
                (Token::SPACE, LexerState::SkippingBlanks)
            }
            Category::Space | Category::Ignored => return None,
            Category::Invalid => return Some(Lexed::Invalid),
            Category::Comment | Category::EndOfLine => {
                self.position = self.text.len();
                match (category, self.state) {
                    (Category::EndOfLine, LexerState::NewLine) => (state.par_token(), self.state),
                    (Category::EndOfLine, LexerState::MidLine) => (Token::SPACE, self.state),
                    _ => return Some(Lexed::EndOfLine),
                }
            }
            _ => (Token::unicode(category, code), LexerState::MidLine),
        };

        self.state = next_state;
        Some(Lexed::Token(token))
    }

    /// Reads the name after an escape character.
    #[inline(always)]
    fn control_sequence(&mut self, state: &mut State, multibyte: Option<&Multibyte>) -> Token {
        if multibyte.is_none() {
            let rest = &self.text[self.position..];
            let length = rest
                .iter()
                .position(|&code| state.category(code) != Category::Letter)
                .unwrap_or(rest.len());

            if length > 0
                && rest.get(length).is_none_or(|&code| {
                    !matches!(
                        state.category(code),
                        Category::Superscript | Category::Invalid
                    )
                })
            {
                self.position += length;
                self.state = LexerState::SkippingBlanks;
                return state.intern(&rest[..length]);
            }
        }
        self.unusual_control_sequence(state, multibyte)
    }

    /// A name that is not just letters, or that may hold `^^` notation or byte sequences.
    #[inline(never)]
    fn unusual_control_sequence(
        &mut self,
        state: &mut State,
        multibyte: Option<&Multibyte>,
    ) -> Token {
        if state.dialects.xetex {
            return self.unicode_control_sequence(state);
        }

        let mut converted = Vec::new();
        'name: loop {
            let start = self.position;
            let mut end = start;
            let mut letters = 0;
            converted.clear();

            while let Some((unit, next)) = self.unit_at(end, state, multibyte) {
                let code = match unit {
                    Unit::Byte(code) => code,
                    Unit::Command(token, kept) if letters == 0 => {
                        return self.take_converted(token, kept);
                    }
                    Unit::Command(..) => break,
                };

                let category = state.category(code);
                if category == Category::Letter {
                    end = next;
                    letters += 1;
                    if multibyte.is_some() {
                        converted.push(code);
                    }
                    continue;
                }

                if category == Category::Superscript
                    && let Some((reduced, length)) = reduce_carets(code, &self.text[next..])
                {
                    self.text.splice(next - 1..next + length, [reduced]);
                    self.unconverted_until = next;
                    continue 'name;
                }

                if letters > 0 {
                    break;
                }

                self.position = next;
                self.state = if category == Category::Space {
                    LexerState::SkippingBlanks
                } else {
                    LexerState::MidLine
                };
                return Token::single(code);
            }

            if letters > 0 {
                self.state = LexerState::SkippingBlanks;
            }

            self.position = end;
            return state.intern(if multibyte.is_some() {
                &converted
            } else {
                &self.text[start..end]
            });
        }
    }

    fn take_converted(&mut self, token: Token, kept: usize) -> Token {
        self.state = LexerState::MidLine;
        self.unconverted_until = kept;
        self.start_was_converted = true;
        token
    }

    /// The unit that starts at `position`, and where the next one starts. encTeX calls
    /// this `read_buffer`.
    #[inline(always)]
    fn unit_at(
        &self,
        position: usize,
        state: &State,
        multibyte: Option<&Multibyte>,
    ) -> Option<(Unit, usize)> {
        let &byte = self.text.get(position)?;
        let converted =
            multibyte.and_then(|multibyte| self.converted_unit_at(position, state, multibyte));
        Some(converted.unwrap_or((Unit::Byte(byte), position + 1)))
    }

    fn converted_unit_at(
        &self,
        position: usize,
        state: &State,
        multibyte: &Multibyte,
    ) -> Option<(Unit, usize)> {
        // A sequence that begins with `\endlinechar` matches at the start of a line.
        let line_start = state
            .character(IntParam::EndLineChar)
            .filter(|_| position == 0 && !self.start_was_converted);
        let at_line_start = line_start.and_then(|first| multibyte.longest(first, &self.text));
        let (decoded, length) = match at_line_start {
            Some((SequenceMeaning::Byte(_), 0)) | None if position < self.unconverted_until => {
                return None;
            }
            Some((SequenceMeaning::Byte(_), 0)) | None => {
                let (decoded, more) =
                    multibyte.longest(self.text[position], &self.text[position + 1..])?;
                (decoded, more + 1)
            }
            Some(found) => found,
        };

        Some(match decoded {
            SequenceMeaning::Byte(code) => (Unit::Byte(code), position + length),
            SequenceMeaning::Replacing(token) => (Unit::Command(token, 0), position + length),
            SequenceMeaning::Preceding(token, kept) => {
                let kept = match kept {
                    Kept::Sequence => length,
                    Kept::Bytes(count) => count.into(),
                    Kept::RestOfLine => self.text.len(),
                };
                (Unit::Command(token, position + kept), position)
            }
        })
    }

    /// What encTeX reads at `position`, if it converts anything there, and where it goes
    /// on.
    pub fn converted_at(
        &self,
        position: usize,
        state: &State,
        multibyte: &Multibyte,
    ) -> Option<(Token, usize)> {
        match self.converted_unit_at(position, state, multibyte)? {
            (Unit::Byte(code), next) => Some((Token::other(code), next)),
            (Unit::Command(token, _), next) => (next > position).then_some((token, next)),
        }
    }
}

/// If `rest` makes `^^` notation of the `caret` before it: the character meant, and how
/// much of `rest` it takes.
#[inline]
fn reduce_carets(caret: u8, rest: &[u8]) -> Option<(u8, usize)> {
    let hex = |digit: u8| {
        if digit.is_ascii_uppercase() {
            None
        } else {
            char::from(digit).to_digit(16)
        }
    };
    let &[second, code, ref after @ ..] = rest else {
        return None;
    };

    if second != caret || !code.is_ascii() {
        return None;
    }

    Some(
        match hex(code).zip(after.first().and_then(|&low| hex(low))) {
            Some((high, low)) => ((high * 16 + low) as u8, 3),
            None => (code ^ 64, 2),
        },
    )
}

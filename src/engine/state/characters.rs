//! What the state knows of characters, whether they are bytes or, as in XeTeX, Unicode.
//!
//! Other dialects must not pay for Unicode. So in XeTeX the dense table of categories,
//! which all fast paths read, calls every byte above 127 invalid. That stops those paths
//! at the first byte of a UTF-8 sequence, and the true categories lie with the wide
//! codes.
//!
//! Names are UTF-8 too. A one-character name outside ASCII is an ordinary name, and a
//! wide active character is a name that starts with a byte that UTF-8 never has.

use std::cell::OnceCell;

use super::State;
use super::command::Command;
use super::math_code::MathCode;
use super::slots::{CodeTable, WordSlot};
use super::store::Span;
use crate::base::parameters::IntParam;
use crate::base::token::{Category, Token};
use crate::base::unicode::{self, CodePoint};

const ACTIVE_MARK: u8 = 0xFF;
const HYPHENATABLE_LENGTH: i32 = 63;

/// The meanings of wide character tokens, by category and page. They never change, and
/// are made on demand.
#[derive(Default)]
pub(super) struct WideMeanings([OnceCell<Box<[MeaningsPage]>>; 16]);

type MeaningsPage = OnceCell<Box<[Command; 256]>>;

impl WideMeanings {
    fn of(&self, category: Category, code: CodePoint) -> &Command {
        let pages = self.0[category as usize]
            .get_or_init(|| (0..=unicode::MAX >> 8).map(|_| OnceCell::new()).collect());
        let meaning = |low: usize| Command::of_character(category, code & !0xFF | low as CodePoint);
        let page = pages[code as usize >> 8].get_or_init(|| Box::new(std::array::from_fn(meaning)));
        &page[code as usize & 0xFF]
    }
}

impl State {
    /// Turns the initial codes into XeTeX's.
    pub(super) fn switch_to_unicode(&mut self) {
        for code in 0..=u8::MAX {
            let math = &mut self.words[WordSlot::code(CodeTable::Math, code)].value;
            *math = MathCode::of_classic(*math).0;

            if !code.is_ascii() {
                self.words[WordSlot::code(CodeTable::Category, code)].value =
                    Category::Invalid as i32;
            }
        }

        self.overwrite_int(IntParam::XeTexHyphenatableLength, HYPHENATABLE_LENGTH);
        self.names.rename(Token::FROZEN_PRIMITIVE, b"primitive");
    }

    /// For a wide character, or a token that `\noexpand` has marked.
    #[cold]
    #[inline(never)]
    pub(super) fn meaning_outside_table(&self, token: Token) -> &Command {
        match token.category() {
            Some(category) => self.wide_meanings.of(category, token.code()),
            None => &Command::NotExpanded,
        }
    }

    #[inline]
    pub fn max_code_point(&self) -> CodePoint {
        if self.dialects.xetex {
            unicode::MAX
        } else {
            u8::MAX.into()
        }
    }

    /// A parameter such as `\escapechar`, if it is a character of this dialect.
    #[inline]
    pub fn code_point(&self, parameter: IntParam) -> Option<CodePoint> {
        Some(self.int(parameter) as CodePoint).filter(|&code| code <= self.max_code_point())
    }

    /// Where the code lies, unless that is among the wide codes.
    #[inline(always)]
    pub fn dense_slot(&self, table: CodeTable, code: CodePoint) -> Option<WordSlot> {
        let byte = u8::try_from(code).ok()?;
        let is_dense = byte.is_ascii() || table != CodeTable::Category || !self.dialects.xetex;
        is_dense.then_some(WordSlot::code(table, byte))
    }

    /// [`Self::code`], for any character.
    #[inline]
    pub fn code_of(&self, table: CodeTable, code: CodePoint) -> i32 {
        match self.dense_slot(table, code) {
            Some(slot) => self.words[slot].value,
            None => self.wide_codes.get(table, code),
        }
    }

    #[inline]
    pub fn category_of(&self, code: CodePoint) -> Category {
        Category::from_code(self.code_of(CodeTable::Category, code) as u32)
    }

    /// Appends a character to a text: as a byte, or in XeTeX as UTF-8.
    #[inline(always)]
    pub fn push_character(&self, code: CodePoint, text: &mut Vec<u8>) {
        if code < 0x80 || !self.dialects.xetex {
            text.push(code as u8);
        } else {
            push_encoded(code, text);
        }
    }

    /// Undoes [`Self::push_character`].
    pub fn characters<'a>(&self, text: &'a [u8]) -> impl Iterator<Item = CodePoint> + use<'a> {
        let (utf8, bytes) = if self.dialects.xetex {
            (text, &[][..])
        } else {
            (&[][..], text)
        };
        unicode::code_points(utf8).chain(bytes.iter().map(|&byte| byte.into()))
    }

    /// A temporary list of characters, as `\string` makes them.
    #[inline]
    pub fn temporary_text(&mut self, text: &[u8]) -> Span {
        if self.dialects.xetex && !text.is_ascii() {
            return self.temporary_unicode_text(text);
        }
        self.store.temporary_text(text)
    }

    #[inline(never)]
    fn temporary_unicode_text(&mut self, text: &[u8]) -> Span {
        let tokens: Vec<_> = unicode::code_points(text)
            .map(Token::of_unicode_text)
            .collect();
        self.store.temporary(&tokens)
    }

    /// The token of an active character.
    #[inline(always)]
    pub fn active(&mut self, code: CodePoint) -> Token {
        match u8::try_from(code) {
            Ok(byte) => Token::active(byte),
            Err(_) => self.intern(&[&[ACTIVE_MARK], &unicode::encode([code])[..]].concat()),
        }
    }

    /// Undoes [`Self::active`].
    #[inline]
    pub fn active_character(&self, token: Token) -> Option<CodePoint> {
        if token.is_active() {
            return Some(token.code());
        }
        unicode::only(self.unicode_name(token)?.strip_prefix(&[ACTIVE_MARK])?)
    }

    /// The character of a control sequence whose name is one character. To XeTeX, one
    /// beyond UTF-16's first plane is two.
    #[inline]
    pub fn single_character(&self, token: Token) -> Option<CodePoint> {
        if token.is_single() {
            return Some(token.code());
        }
        unicode::only(self.unicode_name(token)?)
            .filter(|&code| code <= unicode::MAX_BASIC && !self.is_frozen(token))
    }

    /// What `` ` `` makes of a token.
    pub fn character_of(&self, token: Token) -> Option<CodePoint> {
        if token.has_byte() || token.is_wide() {
            return Some(token.code());
        }
        self.active_character(token)
            .or_else(|| self.single_character(token))
    }

    #[inline(always)]
    fn unicode_name(&self, token: Token) -> Option<&[u8]> {
        (self.dialects.xetex && token.is_control_sequence() && !token.has_byte())
            .then(|| self.names.name(token))
    }

    /// The token as `\uppercase` or `\lowercase` leaves it.
    pub fn with_case_changed(&mut self, token: Token, table: CodeTable) -> Token {
        let changed = |state: &Self, code| {
            Some(state.code_of(table, code) as CodePoint).filter(|&code| code != 0)
        };
        match token.category() {
            Some(category) => {
                changed(self, token.code()).map_or(token, |code| Token::unicode(category, code))
            }
            None => {
                let code = self
                    .active_character(token)
                    .and_then(|code| changed(self, code));
                code.map_or(token, |code| self.active(code))
            }
        }
    }
}

#[cold]
#[inline(never)]
fn push_encoded(code: CodePoint, text: &mut Vec<u8>) {
    unicode::push(text, code);
}

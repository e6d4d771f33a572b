//! Tokens, packed so that each is also the index of its meaning.
//!
//! A token is one 32-bit number. The characters come first, as category and code, then the
//! control sequences in the order in which they got their names. So finding what a token
//! means is one load, and most tests of its kind are one comparison.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use wide::{i16x8, i32x8, u8x16};

use super::unicode::CodePoint;

/// A token list that a node owns: the text of a mark, a `\write` or a `\special`.
pub type TokenList = Arc<[Token]>;

/// A character's category code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[repr(u8)]
pub enum Category {
    Escape,
    BeginGroup,
    EndGroup,
    MathShift,
    AlignTab,
    EndOfLine,
    Parameter,
    Superscript,
    Subscript,
    Ignored,
    Space,
    Letter,
    Other,
    Active,
    Comment,
    Invalid,
}

impl Category {
    /// The category with the low four bits of `code`.
    #[inline]
    pub const fn from_code(code: u32) -> Self {
        use Category::*;
        // The compiler sees that this is no work at all, which it does not see of a
        // table.
        match code & 15 {
            0 => Escape,
            1 => BeginGroup,
            2 => EndGroup,
            3 => MathShift,
            4 => AlignTab,
            5 => EndOfLine,
            6 => Parameter,
            7 => Superscript,
            8 => Subscript,
            9 => Ignored,
            10 => Space,
            11 => Letter,
            12 => Other,
            13 => Active,
            14 => Comment,
            _ => Invalid,
        }
    }
}

/// A character with its category (below 4,096), or a control sequence.
///
/// A character above 255 is *wide*. Its token is negative, so it lies outside the table
/// of meanings, and every loop that is made for speed leaves it to the general reader.
/// [`Self::is`] and its kin are false of it.
///
/// Three categories never reach a token, and mark the parts of a macro instead, as in
/// TeX: `EndOfLine` is a use of an argument, `Active` a parameter in the parameter text,
/// and `Comment` the end of that text.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(transparent)]
pub struct Token(u32);

const ACTIVE_BASE: u32 = 16 << 8;
const SINGLE_BASE: u32 = ACTIVE_BASE + 256;
const FROZEN_BASE: u32 = SINGLE_BASE + 256;
const UNEXPANDED: u32 = 1 << 30;
const WIDE: u32 = 1 << 31;
/// In a wide token, the category lies above this many bits of code.
const CODE_BITS: u32 = 21;

impl Token {
    pub const SPACE: Self = Self::character(Category::Space, b' ');
    pub const LEFT_BRACE: Self = Self::character(Category::BeginGroup, b'{');
    pub const RIGHT_BRACE: Self = Self::character(Category::EndGroup, b'}');
    pub const END_OF_PARAMETERS: Self = Self::character(Category::Comment, 0);
    /// What the lexer gives at the end of a line that `\read` reads.
    pub const END_OF_READ: Self = Self(0);

    /// `\csname\endcsname`.
    pub const EMPTY_NAME: Self = Self(FROZEN_BASE);
    // Control sequences that no document can name, and so none can redefine.
    pub const INACCESSIBLE: Self = Self(FROZEN_BASE + 1);
    pub const FROZEN_CR: Self = Self(FROZEN_BASE + 2);
    pub const FROZEN_END_GROUP: Self = Self(FROZEN_BASE + 3);
    pub const FROZEN_RIGHT: Self = Self(FROZEN_BASE + 4);
    pub const FROZEN_FI: Self = Self(FROZEN_BASE + 5);
    pub const END_TEMPLATE: Self = Self(FROZEN_BASE + 6);
    pub const END_COLUMN: Self = Self(FROZEN_BASE + 7);
    pub const FROZEN_RELAX: Self = Self(FROZEN_BASE + 8);
    pub const END_WRITE: Self = Self(FROZEN_BASE + 9);
    pub const FROZEN_PRIMITIVE: Self = Self(FROZEN_BASE + 10);
    pub const FROZEN_NULL_FONT: Self = Self(FROZEN_BASE + 11);

    #[inline]
    pub const fn character(category: Category, code: u8) -> Self {
        Self((category as u32) << 8 | code as u32)
    }

    /// [`Self::character`], for a code of any size.
    #[inline(always)]
    pub const fn unicode(category: Category, code: CodePoint) -> Self {
        if code <= u8::MAX as u32 {
            Self::character(category, code as u8)
        } else {
            Self(WIDE | (category as u32) << CODE_BITS | code)
        }
    }

    pub const fn other(code: u8) -> Self {
        Self::character(Category::Other, code)
    }

    /// A character as `\string` and `\the` make it.
    #[inline]
    pub const fn of_text(code: u8) -> Self {
        if code == b' ' {
            Self::SPACE
        } else {
            Self::other(code)
        }
    }

    /// [`Self::of_text`], for a code of any size.
    #[inline]
    pub const fn of_unicode_text(code: CodePoint) -> Self {
        if code == b' ' as u32 {
            Self::SPACE
        } else {
            Self::unicode(Category::Other, code)
        }
    }

    pub const fn active(code: u8) -> Self {
        Self(ACTIVE_BASE + code as u32)
    }

    /// The control sequence whose name is one character.
    pub const fn single(code: u8) -> Self {
        Self(SINGLE_BASE + code as u32)
    }

    /// `#1` to `#9` in a macro's body.
    pub const fn argument(number: u8) -> Self {
        Self::character(Category::EndOfLine, number)
    }

    /// A parameter in a parameter text, written with the character `code`.
    pub const fn parameter(code: u8) -> Self {
        Self::character(Category::Active, code)
    }

    #[inline]
    pub const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// True of active characters too.
    #[inline]
    pub const fn is_control_sequence(self) -> bool {
        self.0 as i32 >= ACTIVE_BASE as i32
    }

    #[inline(always)]
    pub const fn is_wide(self) -> bool {
        self.0 & WIDE != 0
    }

    #[inline(always)]
    const fn is_wide_of(self, category: Category) -> bool {
        self.0 >> CODE_BITS == WIDE >> CODE_BITS | category as u32
    }

    /// Whether it is a `{`, wide or not.
    #[inline(always)]
    pub const fn opens_group(self) -> bool {
        self.is(Category::BeginGroup) || self.is_wide_of(Category::BeginGroup)
    }

    /// Whether it is a `}`, wide or not.
    #[inline(always)]
    pub const fn closes_group(self) -> bool {
        self.is(Category::EndGroup) || self.is_wide_of(Category::EndGroup)
    }

    #[inline]
    pub const fn is(self, category: Category) -> bool {
        self.0 >> 8 == category as u32
    }

    #[inline]
    pub const fn is_brace(self) -> bool {
        self.0.wrapping_sub(1 << 8) < 2 << 8
    }

    /// How the token changes the number of open braces.
    #[inline(always)]
    pub const fn brace_step(self) -> i32 {
        if self.is_wide() {
            std::hint::cold_path();
            return self.opens_group() as i32 - self.closes_group() as i32;
        }
        self.is(Category::BeginGroup) as i32 - self.is(Category::EndGroup) as i32
    }

    /// Whether it is a character that is only text to the reader: a letter, a space, or
    /// the like.
    #[inline(always)]
    pub const fn is_text(self) -> bool {
        matches!(self.0 >> 8, 6..=12)
    }

    /// How many tokens at the start of `block` are [text](Self::is_text) and ASCII, and their
    /// bytes, followed by others. There is no branch for each token.
    #[inline(always)]
    pub fn leading_ascii_text(block: &[Self; 16]) -> ([u8; 16], u32) {
        const FIRST: u8 = Category::Parameter as u8;
        const LAST: u8 = Category::Other as u8;

        // Whatever does not fit in 16 bits becomes a number that is no text.
        let halves = bytemuck::cast::<_, [i32x8; 2]>(*block).map(i16x8::from_i32x8_saturate);
        let [low, high] = halves;
        let bytes = u8x16::narrow_i16x8(low & i16x8::splat(0xFF), high & i16x8::splat(0xFF));
        let categories = u8x16::narrow_i16x8(low >> 8, high >> 8);

        let nearest = categories.max(u8x16::splat(FIRST)).min(u8x16::splat(LAST));
        let wanted = nearest.simd_eq(categories).to_bitmask() & !bytes.to_bitmask();
        (bytes.to_array(), wanted.trailing_ones())
    }

    /// Whether it is a space, a letter or an "other" character.
    #[inline(always)]
    pub const fn is_prose(self) -> bool {
        self.0.wrapping_sub((Category::Space as u32) << 8) < 3 << 8
    }

    #[inline]
    pub const fn is_argument(self) -> bool {
        self.is(Category::EndOfLine)
    }

    /// Whether a delimiter ends here: true of a parameter, and of the end of the
    /// parameter text.
    #[inline]
    pub const fn ends_delimiter(self) -> bool {
        self.0.wrapping_sub((Category::Active as u32) << 8) <= 256
    }

    /// The code of a token that [`Self::has_byte`].
    #[inline]
    pub const fn byte(self) -> u8 {
        self.0 as u8
    }

    /// The code of a token that is wide or [`Self::has_byte`].
    #[inline]
    pub const fn code(self) -> CodePoint {
        if self.is_wide() {
            self.0 & ((1 << CODE_BITS) - 1)
        } else {
            self.byte() as u32
        }
    }

    pub const fn category(self) -> Option<Category> {
        if self.is_control_sequence() {
            None
        } else if self.is_wide() {
            Some(Category::from_code(self.0 >> CODE_BITS))
        } else {
            Some(Category::from_code(self.0 >> 8))
        }
    }

    /// False of an active character above 255, which has a name: see
    /// `State::active_character`.
    pub const fn is_active(self) -> bool {
        self.0 >> 8 == ACTIVE_BASE >> 8
    }

    pub const fn is_single(self) -> bool {
        self.0 >> 8 == SINGLE_BASE >> 8
    }

    /// Whether one byte is all that there is to the token's text: true of a character, an
    /// active character and a one-character name, unless it is wide.
    pub const fn has_byte(self) -> bool {
        self.0 < FROZEN_BASE
    }

    /// The token as `\noexpand` leaves it.
    pub const fn unexpanded(self) -> Self {
        Self(self.0 | UNEXPANDED)
    }

    pub const fn is_unexpanded(self) -> bool {
        self.0 & UNEXPANDED != 0
    }

    /// The token without the mark of `\noexpand`, as it is stored and compared.
    #[inline]
    pub const fn plain(self) -> Self {
        Self(self.0 & !UNEXPANDED)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_of_text_ends_where_a_test_of_each_token_would() {
        let letter = Token::character(Category::Letter, b'a');
        let small = (0..0x2_0000).map(Token::from_index);
        let others = [
            Token::unicode(Category::Letter, 0x141),
            Token::FROZEN_RELAX.unexpanded(),
        ];

        for token in small.chain(others) {
            let place = token.index() % 16;
            let mut block = [letter; 16];
            block[place] = token;

            let is_wanted = token.is_text() && token.byte().is_ascii();
            let expected = if is_wanted { 16 } else { place };
            let (bytes, count) = Token::leading_ascii_text(&block);
            assert_eq!(bytes[..count as usize], block.map(Token::byte)[..expected]);
        }
    }
}

//! XeTeX's math and delimiter codes, which have room for 256 families and any character.

use serde::{Deserialize, Serialize};

use crate::base::unicode::CodePoint;

const CHARACTER_BITS: u32 = 21;
const CHARACTER_MASK: i32 = (1 << CHARACTER_BITS) - 1;
const FAMILY_SHIFT: u32 = 24;

/// A class, a family and a character in the one number that `\Umathcodenum` shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MathCode(pub i32);

impl MathCode {
    /// The character acts as an active one.
    pub const ACTIVE: Self = Self(CHARACTER_MASK);
    /// [`Self::ACTIVE`], as `\mathcode` has it.
    pub const CLASSIC_ACTIVE: i32 = 0x8000;

    pub fn new(class: u8, family: u8, character: CodePoint) -> Self {
        Self(
            i32::from(family) << FAMILY_SHIFT
                | i32::from(class & 7) << CHARACTER_BITS
                | character as i32,
        )
    }

    /// From the fifteen bits of `\mathcode` and `\mathchar`.
    pub fn of_classic(code: i32) -> Self {
        match code {
            Self::CLASSIC_ACTIVE => Self::ACTIVE,
            _ => Self::new(
                (code >> 12) as u8,
                (code >> 8 & 15) as u8,
                (code & 255) as CodePoint,
            ),
        }
    }

    /// `None` if it does not fit.
    pub fn to_classic(self) -> Option<i32> {
        if self.is_active() {
            return Some(Self::CLASSIC_ACTIVE);
        }
        let fits = self.family() < 16 && self.character() < 256;
        fits.then(|| {
            i32::from(self.class()) << 12 | i32::from(self.family()) << 8 | self.character() as i32
        })
    }

    pub fn class(self) -> u8 {
        (self.0 >> CHARACTER_BITS & 7) as u8
    }

    pub fn family(self) -> u8 {
        (self.0 >> FAMILY_SHIFT) as u8
    }

    pub fn character(self) -> CodePoint {
        (self.0 & CHARACTER_MASK) as CodePoint
    }

    pub fn is_active(self) -> bool {
        self.character() == Self::ACTIVE.character()
    }
}

/// A `\delcode` of this size or more has one family and one character, as `\Udelcode`
/// gives them.
pub const EXTENDED_DELIMITER: i32 = 1 << 30;

pub fn extended_delimiter(family: u8, character: CodePoint) -> i32 {
    EXTENDED_DELIMITER | i32::from(family) << CHARACTER_BITS | character as i32
}

/// Undoes [`extended_delimiter`].
pub fn parts_of_extended_delimiter(code: i32) -> Option<(u8, CodePoint)> {
    (code >= EXTENDED_DELIMITER).then_some((
        (code >> CHARACTER_BITS) as u8,
        (code & CHARACTER_MASK) as CodePoint,
    ))
}

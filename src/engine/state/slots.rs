//! The addresses of variables.

use serde::{Deserialize, Serialize};

use super::command::FamilySize;
use crate::base::parameters::{DimenParam, GlueParam, IntParam, TokensParam};
use crate::base::token::Token;
use crate::base::unicode::CodePoint;

/// The number of a register of any kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Register(pub u16);

impl Register {
    /// How many of each kind e-TeX has.
    pub const COUNT: usize = 1 << 15;
    pub const OUTPUT_BOX: Self = Self(255);

    /// e-TeX keeps the registers that TeX lacks apart, and restores them together.
    pub fn is_extended(self) -> bool {
        self.0 > 255
    }
}

impl From<u8> for Register {
    fn from(number: u8) -> Self {
        Self(number.into())
    }
}

/// The tables that hold one number for each character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CodeTable {
    Category,
    Lowercase,
    Uppercase,
    SpaceFactor,
    Math,
    Delimiter,
}

/// `\XeTeXcharclass`. It shares a number with the `\sfcode`, above that one's sixteen
/// bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CharClass(pub u16);

impl CharClass {
    /// Characters of this class are passed over.
    pub const IGNORED: Self = Self(4096);

    pub fn in_space_factor_code(code: i32) -> Self {
        Self((code >> 16) as u16)
    }

    pub fn with_space_factor(self, factor: u16) -> i32 {
        i32::from(self.0) << 16 | i32::from(factor)
    }
}

/// The variables that hold a list of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    /// An indentation and a length for each line.
    Paragraph,
    InterLinePenalties,
    ClubPenalties,
    WidowPenalties,
    DisplayWidowPenalties,
}

/// A variable that fits in 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WordSlot(u32);

/// What a [`WordSlot`] is the address of.
pub enum WordKind {
    Int(&'static str),
    Dimen(&'static str),
    CurrentFont,
    Family(FamilySize, u8),
    Code(CodeTable, u8),
    Count(Register),
    DimenRegister(Register),
}

impl WordSlot {
    const DIMENS: u32 = IntParam::ALL.len() as u32;
    pub const CURRENT_FONT: Self = Self(Self::DIMENS + DimenParam::ALL.len() as u32);
    const FAMILIES: u32 = Self::CURRENT_FONT.0 + 1;
    const CODES: u32 = Self::FAMILIES + 3 * 256;
    /// Counts and dimensions alternate, so that the registers in use lie together.
    const REGISTERS: u32 = Self::CODES + 6 * 256;
    pub(super) const COUNT: usize = Self::REGISTERS as usize + 2 * Register::COUNT;

    pub const fn int(param: IntParam) -> Self {
        Self(param as u32)
    }

    pub const fn dimen(param: DimenParam) -> Self {
        Self(Self::DIMENS + param as u32)
    }

    pub const fn family(size: FamilySize, family: u8) -> Self {
        Self(Self::FAMILIES + 256 * size as u32 + family as u32)
    }

    pub const fn code(table: CodeTable, character: u8) -> Self {
        Self(Self::CODES + 256 * table as u32 + character as u32)
    }

    pub const fn count(register: Register) -> Self {
        Self(Self::REGISTERS + 2 * register.0 as u32)
    }

    pub const fn dimen_register(register: Register) -> Self {
        Self(Self::count(register).0 + 1)
    }

    pub(super) const fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn at(index: usize) -> Option<Self> {
        (index < Self::COUNT).then_some(Self(index as u32))
    }

    pub(super) const fn is_register(self) -> bool {
        self.0 >= Self::REGISTERS
    }

    pub(super) const fn is_extended(self) -> bool {
        self.0 >= Self::count(Register(256)).0
    }

    pub fn decode(self) -> WordKind {
        use CodeTable::*;
        if let Some(offset) = self.0.checked_sub(Self::REGISTERS) {
            let register = Register((offset / 2) as u16);
            if offset % 2 == 0 {
                WordKind::Count(register)
            } else {
                WordKind::DimenRegister(register)
            }
        } else if let Some(offset) = self.0.checked_sub(Self::CODES) {
            WordKind::Code(
                [Category, Lowercase, Uppercase, SpaceFactor, Math, Delimiter]
                    [offset as usize / 256],
                offset as u8,
            )
        } else if let Some(offset) = self.0.checked_sub(Self::FAMILIES) {
            let sizes = [
                FamilySize::Text,
                FamilySize::Script,
                FamilySize::ScriptScript,
            ];
            WordKind::Family(sizes[offset as usize / 256], offset as u8)
        } else if self == Self::CURRENT_FONT {
            WordKind::CurrentFont
        } else if let Some(offset) = self.0.checked_sub(Self::DIMENS) {
            WordKind::Dimen(DimenParam::ALL[offset as usize].0.name())
        } else {
            WordKind::Int(IntParam::ALL[self.index()].0.name())
        }
    }
}

/// The name of a parameter, or the name of a kind of register with a number.
pub type SlotName = (&'static str, Option<Register>);

/// A variable that holds glue or math glue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GlueSlot(u32);

impl GlueSlot {
    const REGISTERS: u32 = GlueParam::ALL.len() as u32;

    pub const fn param(param: GlueParam) -> Self {
        Self(param as u32)
    }

    pub const fn skip(register: Register) -> Self {
        Self(Self::REGISTERS + 2 * register.0 as u32)
    }

    pub const fn mu_skip(register: Register) -> Self {
        Self(Self::skip(register).0 + 1)
    }

    pub(super) const fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) const fn is_extended(self) -> bool {
        self.0 >= Self::skip(Register(256)).0
    }

    pub fn is_math(self) -> bool {
        match self.0.checked_sub(Self::REGISTERS) {
            Some(offset) => offset % 2 == 1,
            None => GlueParam::ALL[self.index()].0.is_math(),
        }
    }

    pub fn name(self) -> SlotName {
        match self.0.checked_sub(Self::REGISTERS) {
            Some(offset) => (
                if self.is_math() { "muskip" } else { "skip" },
                Some(Register((offset / 2) as u16)),
            ),
            None => (GlueParam::ALL[self.index()].0.name(), None),
        }
    }
}

/// A variable that holds a token list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TokensSlot(u32);

impl TokensSlot {
    const REGISTERS: u32 = TokensParam::ALL.len() as u32;
    const CLASS_PAIRS: u32 = Self::REGISTERS + Register::COUNT as u32;

    pub(super) const fn of_class_pair(index: usize) -> Self {
        Self(Self::CLASS_PAIRS + index as u32)
    }

    /// Which of the `\XeTeXinterchartoks` it is, if any.
    pub fn class_pair(self) -> Option<usize> {
        self.index().checked_sub(Self::CLASS_PAIRS as usize)
    }

    pub const fn param(param: TokensParam) -> Self {
        Self(param as u32)
    }

    pub const fn register(register: Register) -> Self {
        Self(Self::REGISTERS + register.0 as u32)
    }

    pub(super) const fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) const fn is_extended(self) -> bool {
        self.0 >= Self::REGISTERS + 256
    }

    pub fn name(self) -> SlotName {
        match self.0.checked_sub(Self::REGISTERS) {
            Some(number) => ("toks", Some(Register(number as u16))),
            None => (TokensParam::ALL[self.index()].0.name(), None),
        }
    }
}

/// Anything that a group restores.
#[derive(Clone, Copy, Debug)]
pub enum Variable {
    Meaning(Token),
    Word(WordSlot),
    WideCode(CodeTable, CodePoint),
    Glue(GlueSlot),
    Tokens(TokensSlot),
    Box(Register),
    Shape(Shape),
}

//! Integers.
//!
//! After any signs comes a constant (decimal, `'` octal, `"` hexadecimal, or a character
//! after a backquote) or an internal quantity. A length or glue counts as its number of
//! scaled points. A constant that is too large is an error, and never wraps.

use crate::base::flow::Flow;
use crate::base::token::{Category, Token};
use crate::base::unicode::CodePoint;
use crate::engine::Engine;
use crate::engine::state::command::{Command, Quantity};
use crate::engine::state::slots::Register;
use crate::engine::transcript::problem::Problem;

const PLUS: Token = Token::other(b'+');
const MINUS: Token = Token::other(b'-');
const OCTAL: Token = Token::other(b'\'');
const HEXADECIMAL: Token = Token::other(b'"');
const ALPHABETIC: Token = Token::other(b'`');

/// The value of a decimal digit.
#[inline(always)]
pub(super) fn digit(token: Token) -> Option<u8> {
    let value = token.index().wrapping_sub(Token::other(b'0').index());
    (value < 10).then_some(value as u8)
}

#[inline(always)]
fn digit_in(radix: u8, token: Token) -> Option<u8> {
    let is_letter = radix == 16 && (token.is(Category::Letter) || token.is(Category::Other));
    let letter =
        || (is_letter && (b'A'..=b'F').contains(&token.byte())).then(|| token.byte() - b'A' + 10);
    digit(token).filter(|&value| value < radix).or_else(letter)
}

impl Engine {
    pub(crate) fn scan_int(&mut self) -> Flow<i32> {
        let token = self.next_non_blank()?;
        self.int_from(token)
    }

    /// [`Self::scan_int`], when the first token that is no space has been read.
    #[inline(always)]
    pub(crate) fn int_from(&mut self, token: Token) -> Flow<i32> {
        if digit(token).is_some() {
            return Ok(self.scan_digits::<10>(token)?.0);
        }
        match *self.meaning(token) {
            Command::Int(slot) => Ok(self.read_int(slot)),
            Command::GivenChar(code) => Ok(code as i32),
            Command::Expression(Quantity::Int) => self.scan_int_expression(),
            _ if token == ALPHABETIC => self.scan_character_code(),
            _ => self.int_from_any(token),
        }
    }

    fn int_from_any(&mut self, token: Token) -> Flow<i32> {
        let (token, negative) = self.scan_signs(token)?;
        let value = self.unsigned_int_from(token)?;
        Ok(if negative {
            value.wrapping_neg()
        } else {
            value
        })
    }

    /// Reads signs and spaces from `token` on. Returns what follows, and whether they
    /// negate it.
    #[inline(always)]
    pub(super) fn scan_signs(&mut self, mut token: Token) -> Flow<(Token, bool)> {
        let mut negative = false;
        while token == PLUS || token == MINUS {
            negative ^= token == MINUS;
            token = self.next_non_blank()?;
        }
        Ok((token, negative))
    }

    #[inline]
    pub(super) fn unsigned_int_from(&mut self, token: Token) -> Flow<i32> {
        match token {
            ALPHABETIC => self.scan_character_code(),
            OCTAL => self
                .next_expanded()
                .and_then(|first| Ok(self.scan_digits::<8>(first)?.0)),
            HEXADECIMAL => self
                .next_expanded()
                .and_then(|first| Ok(self.scan_digits::<16>(first)?.0)),
            Token::FROZEN_PRIMITIVE => {
                let original = self.next_original_primitive()?;
                self.unsigned_int_from(original.unwrap_or(Token::FROZEN_RELAX))
            }
            _ if self.meaning(token).is_internal_quantity() => self.internal_word(token),
            _ => Ok(self.scan_digits::<10>(token)?.0),
        }
    }

    /// The primitive named after `\pdfprimitive`.
    pub(crate) fn next_original_primitive(&mut self) -> Flow<Option<Token>> {
        let name = self.next_even_outer()?.plain();
        Ok(self.lasting.state.original_primitive(name))
    }

    /// Reads digits from `token` on. Also returns the token that ended them, which is
    /// backed up unless it is a space.
    #[inline(always)]
    pub(super) fn scan_digits<const RADIX: u8>(&mut self, mut token: Token) -> Flow<(i32, Token)> {
        let Some(first) = digit_in(RADIX, token) else {
            self.report_missing_number(token)?;
            return Ok((0, token));
        };

        let mut value = i32::from(first);
        let mut has_overflowed = false;
        loop {
            token = self.next_expanded()?;
            let Some(next) = digit_in(RADIX, token) else {
                break;
            };

            match i32::try_from(i64::from(value) * i64::from(RADIX) + i64::from(next)) {
                Ok(longer) => value = longer,
                Err(_) if has_overflowed => {}
                Err(_) => {
                    self.report_big_number()?;
                    value = i32::MAX;
                    has_overflowed = true;
                }
            }
        }

        self.back_up_unless_space(token)?;
        Ok((value, token))
    }

    #[cold]
    fn report_big_number(&mut self) -> Flow {
        self.error(Problem::new(
            "Number too big",
            "The largest number is 2147483647, and that is used instead.",
        ))
    }

    #[cold]
    pub(super) fn report_missing_number(&mut self, token: Token) -> Flow {
        let help = "A number or a length must come here, such as 3 or 2.5cm, but something else does. Zero is used.";
        self.error_before(token, Problem::new("Missing number, treated as zero", help))
    }

    fn scan_character_code(&mut self) -> Flow<i32> {
        let token = self.next_token()?;
        self.character_code_of(token)
    }

    fn character_code_of(&mut self, token: Token) -> Flow<i32> {
        let Some(code) = self.lasting.state.character_of(token) else {
            let help = "After ` must come one character, or a control sequence whose name is one character. \
                        The code of 0 is used.";
            self.error_before(token, Problem::new("Improper alphabetic constant", help))?;
            return Ok(b'0'.into());
        };
        self.lasting.input.uncount_brace(token);
        self.scan_optional_space()?;
        Ok(code as i32)
    }

    /// A character's code and an optional `=`, as after `\catcode`.
    pub(crate) fn scan_character_and_equals(&mut self) -> Flow<CodePoint> {
        let first = self.next_non_blank()?;
        let number = if first == ALPHABETIC {
            let token = self.next_token()?;
            if token.has_byte()
                && !token.is_brace()
                && self.take_if_next(|next| next == Token::other(b'='))
            {
                return Ok(token.byte().into());
            }
            self.character_code_of(token)?
        } else {
            self.int_from(first)?
        };

        let character = self.check_code_point(number)?;
        self.scan_optional_equals().map(|()| character)
    }

    /// `number` if it lies between zero and `max`; else an error, and zero.
    #[inline(always)]
    fn check_range(&mut self, number: i32, max: i32, what: &'static str) -> Flow<i32> {
        if (0..=max).contains(&number) {
            Ok(number)
        } else {
            self.report_out_of_range(number, max, what).map(|()| 0)
        }
    }

    #[cold]
    fn report_out_of_range(&mut self, number: i32, max: i32, what: &'static str) -> Flow {
        let help = format!("This must be a number from 0 to {max}. Zero is used instead.");
        self.error(Problem::new("Bad % (%)", help).with(what).with(number))
    }

    #[inline(always)]
    pub(crate) fn scan_up_to(&mut self, max: i32, what: &'static str) -> Flow<i32> {
        let number = self.scan_int()?;
        self.check_range(number, max, what)
    }

    pub(crate) fn scan_register(&mut self) -> Flow<Register> {
        let max = if self.lasting.state.dialects.etex {
            Register::COUNT as i32 - 1
        } else {
            255
        };
        Ok(Register(self.scan_up_to(max, "register code")? as u16))
    }

    pub(crate) fn scan_eight_bits(&mut self) -> Flow<u8> {
        Ok(self.scan_up_to(255, "register code")? as u8)
    }

    pub(crate) fn scan_character(&mut self) -> Flow<u8> {
        Ok(self.scan_up_to(255, "character code")? as u8)
    }

    /// A character of this dialect: a byte, or in XeTeX any of Unicode's.
    pub(crate) fn scan_code_point(&mut self) -> Flow<CodePoint> {
        let number = self.scan_int()?;
        self.check_code_point(number)
    }

    #[inline]
    fn check_code_point(&mut self, number: i32) -> Flow<CodePoint> {
        let max = self.lasting.state.max_code_point() as i32;
        Ok(self.check_range(number, max, "character code")? as CodePoint)
    }

    pub(crate) fn scan_family(&mut self) -> Flow<u8> {
        if self.lasting.state.dialects.xetex {
            Ok(self.scan_up_to(255, "math family")? as u8)
        } else {
            self.scan_four_bits()
        }
    }

    pub(crate) fn scan_four_bits(&mut self) -> Flow<u8> {
        let number = self.scan_int()?;
        self.check_four_bits(number)
    }

    pub(crate) fn check_four_bits(&mut self, number: i32) -> Flow<u8> {
        Ok(self.check_range(number, 15, "number")? as u8)
    }

    pub(crate) fn scan_math_char(&mut self) -> Flow<u16> {
        Ok(self.scan_up_to(0x7fff, "mathchar")? as u16)
    }

    pub(crate) fn scan_delimiter_code(&mut self) -> Flow<i32> {
        self.scan_up_to(0x7ff_ffff, "delimiter code")
    }
}

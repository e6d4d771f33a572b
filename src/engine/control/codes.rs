//! The tables with one number for each character: `\catcode` and its kin, and XeTeX's
//! wider forms of them.
//!
//! XeTeX keeps every math code in its own layout, and a character's class beside its
//! `\sfcode`. The classic primitives convert on the way in and out.

use crate::base::flow::Flow;
use crate::base::unicode::{self, CodePoint};
use crate::engine::Engine;
use crate::engine::state::command::{EncodingTable, UnicodeCode};
use crate::engine::state::groups::Scope;
use crate::engine::state::math_code::{EXTENDED_DELIMITER, MathCode, extended_delimiter};
use crate::engine::state::slots::{CharClass, CodeTable};
use crate::engine::transcript::problem::Problem;

impl Engine {
    pub(super) fn assign_code(&mut self, table: CodeTable, scope: Scope) -> Flow {
        let max = match table {
            CodeTable::Category => 15,
            CodeTable::Lowercase | CodeTable::Uppercase => {
                self.lasting.state.max_code_point() as i32
            }
            CodeTable::SpaceFactor => 0x7fff,
            CodeTable::Math => MathCode::CLASSIC_ACTIVE,
            CodeTable::Delimiter => 0xff_ffff,
        };
        let (character, code) = self.scan_code(max, table == CodeTable::Delimiter)?;

        let stored = match table {
            CodeTable::Math if self.lasting.state.dialects.xetex => MathCode::of_classic(code).0,
            CodeTable::SpaceFactor => self.char_class(character).with_space_factor(code as u16),
            _ => code,
        };
        self.set_code(table, character, stored, scope);
        Ok(())
    }

    pub(crate) fn fetch_code(&mut self, table: CodeTable) -> Flow<i32> {
        let character = self.scan_code_point()?;
        let code = self.lasting.state.code_of(table, character);
        match table {
            _ if !self.lasting.state.dialects.xetex => Ok(code),
            CodeTable::SpaceFactor => Ok((code as u16).into()),
            CodeTable::Math => match MathCode(code).to_classic() {
                Some(classic) => Ok(classic),
                None => {
                    let help = "This code has too large a family or character for \\mathcode. Use \\Umathcodenum. Zero is used.";
                    self.error(
                        Problem::new("Extended mathchar used as mathchar (%)", help).with(code),
                    )
                    .map(|()| 0)
                }
            },
            CodeTable::Delimiter if code >= EXTENDED_DELIMITER => {
                let help = "\\Udelcode has set this code, and only \\Udelcodenum can read it. Zero is used.";
                self.error(Problem::new("Extended delcode used as delcode", help))
                    .map(|()| 0)
            }
            _ => Ok(code),
        }
    }

    pub(super) fn assign_unicode_code(&mut self, kind: UnicodeCode, scope: Scope) -> Flow {
        let character = self.scan_character_and_equals()?;
        let (table, code) = match kind {
            UnicodeCode::CharClass => {
                let factor = self
                    .lasting
                    .state
                    .code_of(CodeTable::SpaceFactor, character) as u16;
                (
                    CodeTable::SpaceFactor,
                    self.scan_char_class()?.with_space_factor(factor),
                )
            }
            UnicodeCode::Math => (CodeTable::Math, self.scan_math_code_parts()?.0),
            UnicodeCode::MathNumber => (CodeTable::Math, self.scan_math_code_number()?.0),
            UnicodeCode::Delimiter => (
                CodeTable::Delimiter,
                extended_delimiter(self.scan_family()?, self.scan_code_point()?),
            ),
            UnicodeCode::DelimiterNumber => (CodeTable::Delimiter, self.scan_int()?),
        };
        self.set_code(table, character, code, scope);
        Ok(())
    }

    pub(crate) fn fetch_unicode_code(&mut self, kind: UnicodeCode) -> Flow<i32> {
        let character = self.scan_code_point()?;
        let headline = match kind {
            UnicodeCode::CharClass => return Ok(self.char_class(character).0.into()),
            UnicodeCode::MathNumber => {
                return Ok(self.lasting.state.code_of(CodeTable::Math, character));
            }
            UnicodeCode::DelimiterNumber => {
                return Ok(self.lasting.state.code_of(CodeTable::Delimiter, character));
            }
            UnicodeCode::Math => "Can't use \\Umathcode as a number (try \\Umathcodenum)",
            UnicodeCode::Delimiter => "Can't use \\Udelcode as a number (try \\Udelcodenum)",
        };
        let help = "This form takes the parts of a code one by one, so it can only be assigned. Zero is used.";
        self.error(Problem::new(headline, help)).map(|()| 0)
    }

    pub(super) fn char_class(&self, character: CodePoint) -> CharClass {
        CharClass::in_space_factor_code(
            self.lasting
                .state
                .code_of(CodeTable::SpaceFactor, character),
        )
    }

    fn scan_char_class(&mut self) -> Flow<CharClass> {
        Ok(CharClass(
            self.scan_up_to(CharClass::IGNORED.0.into(), "character class")? as u16,
        ))
    }

    /// What follows `\XeTeXinterchartoks`.
    pub(crate) fn scan_class_pair(&mut self) -> Flow<[CharClass; 2]> {
        Ok([self.scan_char_class()?, self.scan_char_class()?])
    }

    /// A class, a family and a character, as after `\Umathchar`.
    pub(super) fn scan_math_code_parts(&mut self) -> Flow<MathCode> {
        let class = self.scan_up_to(7, "math class")? as u8;
        Ok(MathCode::new(
            class,
            self.scan_family()?,
            self.scan_code_point()?,
        ))
    }

    /// The same as one number, as after `\Umathcharnum`.
    pub(super) fn scan_math_code_number(&mut self) -> Flow<MathCode> {
        let code = MathCode(self.scan_int()?);
        let (headline, help, instead) = if code.is_active() && code != MathCode::ACTIVE {
            (
                "Bad active XeTeX math code (%)",
                "An active code has no class or family, so they are dropped.",
                MathCode::ACTIVE,
            )
        } else if !code.is_active() && code.character() > unicode::MAX {
            (
                "Bad XeTeX math character code (%)",
                "Unicode has no such character. Zero is used instead.",
                MathCode(0),
            )
        } else {
            return Ok(code);
        };

        self.error(Problem::new(headline, help).with(code.0))
            .map(|()| instead)
    }

    pub(super) fn set_encoding_code(&mut self, table: EncodingTable) -> Flow {
        let (character, code) = self.scan_code(255, false)?;
        let index = character as usize;
        let code = code as u8;

        match table {
            EncodingTable::Internal => {
                self.lasting
                    .internal_codes
                    .get_or_insert_with(|| (0..=u8::MAX).collect())[index] = code;
            }
            EncodingTable::External => self.lasting.printer.external[index] = code,
            EncodingTable::Printable => self.lasting.printer.printable[index] = code != 0,
        }
        Ok(())
    }

    /// A character, and the code that it is to get.
    fn scan_code(&mut self, max: i32, may_be_negative: bool) -> Flow<(CodePoint, i32)> {
        let character = self.scan_character_and_equals()?;
        let code = self.scan_int()?;
        if code <= max && (may_be_negative || code >= 0) {
            return Ok((character, code));
        }

        let range = if may_be_negative {
            "at most "
        } else {
            "in the range 0.."
        };
        self.error(
            Problem::new("Invalid code (%), should be %%", "Zero is used instead.")
                .with(code)
                .with(range)
                .with(max),
        )?;
        Ok((character, 0))
    }
}

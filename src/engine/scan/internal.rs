//! The values of registers, parameters and inquiries. TeX calls this
//! `scan_something_internal`.
//!
//! Each gives a [`Value`] of its own kind, and the caller coerces that downwards: glue to
//! its width, a length to its scaled points. Only `\the` may have a font or a token list.
//! Fetching a value changes nothing, but it may read and expand more, as in
//! `\count\count1`.

use crate::base::arith::{Glue, Scaled};
use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::state::command::{Command, EncodingTable, Inquiry, PageInt, Quantity};
use crate::engine::state::slots::{GlueSlot, Register, Shape, TokensSlot, WordSlot};
use crate::engine::state::store::ListId;
use crate::engine::transcript::problem::Problem;
use crate::font::FontId;

const ETEX_VERSION: i32 = 2;
const PDFTEX_VERSION: i32 = 140;
const XETEX_VERSION: i32 = 0;

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Int(i32),
    Dimen(Scaled),
    Glue(Glue),
    MuGlue(Glue),
    Font(FontId),
    Tokens(Option<ListId>),
}

impl Value {
    /// An integer, or a length in scaled points: of glue, the natural width.
    #[inline]
    pub fn word(self) -> i32 {
        match self {
            Self::Int(number) => number,
            Self::Dimen(length) => length.0,
            Self::Glue(glue) | Self::MuGlue(glue) => glue.width.0,
            Self::Font(_) | Self::Tokens(_) => 0,
        }
    }
}

/// The command that a register is known by.
#[inline]
pub fn register_command(quantity: Quantity, register: Register) -> Command {
    match quantity {
        Quantity::Int => Command::Int(WordSlot::count(register)),
        Quantity::Dimen => Command::Dimen(WordSlot::dimen_register(register)),
        Quantity::Glue => Command::Glue(GlueSlot::skip(register)),
        Quantity::MuGlue => Command::MuGlue(GlueSlot::mu_skip(register)),
    }
}

impl Engine {
    /// The value of the internal quantity `token`, as an integer.
    pub(super) fn internal_word(&mut self, token: Token) -> Flow<i32> {
        Ok(self.internal_value(token, Quantity::Int)?.word())
    }

    /// The numeric value of the internal quantity `token`. Math glue passes only if that
    /// is what is `wanted`.
    #[inline]
    pub(super) fn internal_value(&mut self, token: Token, wanted: Quantity) -> Flow<Value> {
        use Command::{Family, Font, SelectFont, Tokens, TokensRegister};

        let command = *self.meaning(token);
        let value = match command {
            Command::Int(slot) => return Ok(Value::Int(self.read_int(slot))),
            Command::Dimen(slot) => return Ok(Value::Dimen(Scaled(self.lasting.state.word(slot)))),
            TokensRegister
            | Tokens(_)
            | Command::InterCharTokens
            | Family(_)
            | SelectFont(_)
            | Font => {
                return self
                    .report_missing_number(token)
                    .map(|()| Value::Dimen(Scaled::ZERO));
            }
            _ => self.any_value(token, command)?,
        };

        match value {
            Value::MuGlue(glue) if wanted != Quantity::MuGlue => {
                self.report_mixed_units().map(|()| Value::Glue(glue))
            }
            _ => Ok(value),
        }
    }

    #[cold]
    pub(super) fn report_mixed_units(&mut self) -> Flow {
        let help = "Math units and ordinary lengths cannot be mixed. 1mu is taken for 1pt.";
        self.error(Problem::new("Incompatible glue units", help))
    }

    /// What `\the` gives for `token`, which has been read.
    #[inline]
    pub(crate) fn the_value(&mut self, token: Token) -> Flow<Value> {
        match *self.meaning(token) {
            Command::Int(slot) => Ok(Value::Int(self.read_int(slot))),
            Command::Expression(Quantity::Int) => self.scan_int_expression().map(Value::Int),
            command @ (Command::SpaceFactor | Command::PrevDepth) if !self.mode_has(command) => {
                self.list_value(command).map(|_| Value::Int(0))
            }
            command => self.any_value(token, command),
        }
    }

    #[inline(always)]
    pub(super) fn nested_value<T>(&mut self, step: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        self.deeper(|engine| &mut engine.scratch.value_room, step)
    }

    fn any_value(&mut self, token: Token, command: Command) -> Flow<Value> {
        // `\count\count\count…` recurses without expanding anything.
        self.nested_value(|engine| engine.fetch_value(token, command))
    }

    fn fetch_value(&mut self, token: Token, command: Command) -> Flow<Value> {
        Ok(match command {
            Command::Int(slot) => Value::Int(self.read_int(slot)),
            Command::Dimen(slot) => Value::Dimen(Scaled(self.lasting.state.word(slot))),
            Command::Glue(slot) => Value::Glue(self.lasting.state.glue_at(slot)),
            Command::MuGlue(slot) => Value::MuGlue(self.lasting.state.glue_at(slot)),
            Command::Tokens(slot) => Value::Tokens(self.lasting.state.tokens_at(slot)),
            Command::GivenChar(code) => Value::Int(code as i32),
            Command::GivenUnicodeMathChar(code) => Value::Int(code.0),
            Command::GivenMathChar(code) => Value::Int(code.into()),
            Command::Expression(quantity) => self.scan_expression(quantity)?,
            Command::Register(quantity) => {
                let register = self.scan_register()?;
                self.fetch_value(token, register_command(quantity, register))?
            }
            Command::TokensRegister => {
                let register = self.scan_register()?;
                Value::Tokens(self.lasting.state.tokens_at(TokensSlot::register(register)))
            }
            Command::InterCharTokens => {
                let classes = self.scan_class_pair()?;
                Value::Tokens(self.lasting.state.tokens_between(classes))
            }
            Command::Code(table) => Value::Int(self.fetch_code(table)?),
            Command::UnicodeCode(kind) => Value::Int(self.fetch_unicode_code(kind)?),
            Command::EncodingCode(table) => {
                let code = self.scan_character()?;
                Value::Int(self.encoding_code(table, code).into())
            }
            Command::Family(_) | Command::SelectFont(_) | Command::Font => {
                self.back_up(token)?;
                Value::Font(self.scan_font()?)
            }
            Command::Shape(Shape::Paragraph) => {
                Value::Int(self.shape_values(Shape::Paragraph).len() as i32 / 2)
            }
            Command::Shape(shape) => {
                let index = self.scan_int()?;
                let penalties = self.shape_values(shape);
                Value::Int(
                    match usize::try_from(index).map(|index| index.min(penalties.len())) {
                        Ok(0) => penalties.len() as i32,
                        Ok(index) => penalties[index - 1],
                        Err(_) => 0,
                    },
                )
            }
            Command::PageInt(PageInt::InteractionMode) => {
                Value::Int(self.lasting.transcript.interaction as i32)
            }
            Command::Inquiry(inquiry) => self.inquire(inquiry)?,
            Command::PdfInquiry(inquiry) => Value::Int(self.pdf_inquiry(inquiry)),
            Command::FontInquiry(inquiry) => self.font_inquiry(token, inquiry)?,
            Command::FontTable(table) if self.lasting.state.dialects.xetex => {
                Value::Int(self.protrusion_value(token, table)?)
            }
            Command::FontDimen | Command::FontInt(_) | Command::FontTable(_) => {
                self.font_value(command)?
            }
            _ if command.is_internal_quantity() => self.list_value(command)?,
            Command::TakePrimitive => {
                let original = self.next_original_primitive()?;
                self.the_value(original.unwrap_or(Token::FROZEN_RELAX))?
            }
            _ => {
                let help = "\\the needs a register, a parameter or another quantity that has a value. Zero is used.";
                self.error(Problem::new("You can't use `%' after \\the", help).with(command))?;
                Value::Int(0)
            }
        })
    }

    fn encoding_code(&self, table: EncodingTable, code: u8) -> u8 {
        match table {
            EncodingTable::Internal => self
                .lasting
                .internal_codes
                .as_ref()
                .map_or(code, |codes| codes[usize::from(code)]),
            EncodingTable::External => self.lasting.printer.external[usize::from(code)],
            EncodingTable::Printable => self.lasting.printer.printable[usize::from(code)].into(),
        }
    }

    fn shape_values(&self, shape: Shape) -> &[i32] {
        self.lasting.state.shape(shape).map_or(&[], |values| values)
    }

    fn inquire(&mut self, inquiry: Inquiry) -> Flow<Value> {
        use Inquiry::*;
        Ok(match inquiry {
            LastPenalty | LastKern | LastSkip | LastNodeType | Badness => {
                self.list_value(Command::Inquiry(inquiry))?
            }
            FontCharWidth | FontCharHeight | FontCharDepth | FontCharItalic => {
                self.font_value(Command::Inquiry(inquiry))?
            }
            ParShapeLength | ParShapeIndent | ParShapeDimen => {
                Value::Dimen(self.paragraph_shape_length(inquiry)?)
            }
            InputLineNumber => {
                self.note_line_number_read();
                Value::Int(self.lasting.input.line_number() as i32)
            }
            ETexVersion => Value::Int(ETEX_VERSION),
            CurrentGroupLevel => Value::Int(self.lasting.state.groups().len() as i32),
            CurrentGroupType => Value::Int(self.lasting.state.group().number_and_name().0),
            CurrentIfLevel => Value::Int(self.lasting.conditions.depth() as i32),
            CurrentIfType => Value::Int(
                self.lasting
                    .conditions
                    .innermost()
                    .map_or(0, |condition| condition.type_number()),
            ),
            CurrentIfBranch => Value::Int(
                self.lasting
                    .conditions
                    .innermost()
                    .map_or(0, |condition| condition.branch_number()),
            ),
            GlueStretch => Value::Dimen(self.scan_glue()?.stretch),
            GlueShrink => Value::Dimen(self.scan_glue()?.shrink),
            GlueStretchOrder => Value::Int(self.scan_glue()?.stretch_order() as i32),
            GlueShrinkOrder => Value::Int(self.scan_glue()?.shrink_order() as i32),
            MuToGlue => Value::Glue(self.scan_mu_glue()?),
            GlueToMu => Value::MuGlue(self.scan_glue()?),
            XeTexVersion => Value::Int(XETEX_VERSION),
            PdfPageCount => Value::Int(self.scan_pdf_page_count()?),
            PdfTexVersion => Value::Int(PDFTEX_VERSION),
            LastXPosition => Value::Int(self.lasting.pdftex.saved_x.0),
            LastYPosition => Value::Int(self.lasting.pdftex.saved_y.0),
            ElapsedTime => Value::Int(self.elapsed_time().0),
            RandomSeed => Value::Int(self.random_seed()),
            ShellEscape => Value::Int(self.outside.files.shell_escape() as i32),
        })
    }

    fn paragraph_shape_length(&mut self, inquiry: Inquiry) -> Flow<Scaled> {
        let Ok(number @ 1..) = usize::try_from(self.scan_int()?) else {
            return Ok(Scaled::ZERO);
        };

        let (line, part) = match inquiry {
            Inquiry::ParShapeDimen => ((number - 1) / 2, (number - 1) % 2),
            _ => (number - 1, usize::from(inquiry == Inquiry::ParShapeLength)),
        };
        let lines = self.shape_values(Shape::Paragraph).as_chunks::<2>().0;
        Ok(Scaled(
            lines
                .get(line)
                .or(lines.last())
                .map_or(0, |lengths| lengths[part]),
        ))
    }

    /// TeX calls this `scan_font_ident`.
    pub(crate) fn scan_font(&mut self) -> Flow<FontId> {
        let token = self.next_non_blank()?;
        Ok(match *self.meaning(token) {
            Command::Font | Command::LetterspaceFont | Command::CopyFont => {
                self.lasting.state.current_font()
            }
            Command::SelectFont(font) => font,
            Command::Family(size) => {
                let family = self.scan_family()?;
                self.lasting.state.family_font(size, family)
            }
            _ => {
                let help = "A control sequence that \\font has defined must come here. \\nullfont is used.";
                self.error_before(token, Problem::new("Missing font identifier", help))?;
                FontId::NULL
            }
        })
    }
}

//! Prints tokens and meanings.

use std::ops::{Deref, DerefMut, Range};

use crate::base::alarm::Alarm;
use crate::base::parameters::IntParam;
use crate::base::printer::{Printer, Target};
use crate::base::token::{Category, Token};
use crate::engine::lexer::Line;
use crate::engine::multibyte::Multibyte;
use crate::engine::state::State;
use crate::engine::state::command::{Command, FamilySize};
use crate::engine::state::primitives;
use crate::engine::state::slots::{SlotName, WordKind, WordSlot};
use crate::engine::state::spelling::Parameters;
use crate::engine::state::store::{ListId, Span};
use crate::font::{FontId, Fonts};

/// The printer, together with what it takes to know the names of things.
pub struct TokenPrinter<'a> {
    printer: &'a mut Printer,
    pub state: &'a State,
    pub fonts: &'a Fonts,
    pub multibyte: &'a Multibyte,
    pub alarm: &'a Alarm,
    spelling: Vec<u8>,
}

impl Deref for TokenPrinter<'_> {
    type Target = Printer;

    fn deref(&self) -> &Printer {
        self.printer
    }
}

impl DerefMut for TokenPrinter<'_> {
    fn deref_mut(&mut self) -> &mut Printer {
        self.printer
    }
}

impl<'a> TokenPrinter<'a> {
    pub fn new(
        printer: &'a mut Printer,
        state: &'a State,
        fonts: &'a Fonts,
        multibyte: &'a Multibyte,
        alarm: &'a Alarm,
    ) -> Self {
        Self {
            printer,
            state,
            fonts,
            multibyte,
            alarm,
            spelling: Vec::new(),
        }
    }

    /// What `print` prints to `target`, which must be one that captures.
    pub fn capture(&mut self, target: Target, print: impl FnOnce(&mut Self)) -> Vec<u8> {
        let capture = self.begin_capture(target);
        print(self);
        self.end_capture(capture)
    }

    fn print_spelling(&mut self, spell: impl FnOnce(&State, &mut Vec<u8>)) {
        self.spelling.clear();
        spell(self.state, &mut self.spelling);
        self.printer.print_bytes(&self.spelling);
    }

    /// A control sequence, with no space after it. TeX calls this `sprint_cs`.
    pub fn print_name(&mut self, token: Token) {
        self.print_spelling(|state, text| state.spell_name(token.plain(), text));
    }

    /// A control sequence as in a token list. TeX calls this `print_cs`.
    pub fn print_control_sequence(&mut self, token: Token) {
        self.print_token(token, &mut Parameters::default());
    }

    #[inline]
    pub fn print_token(&mut self, token: Token, parameters: &mut Parameters) {
        if token.is(Category::Letter) || token.is(Category::Other) {
            return self.print_byte(token.byte());
        }
        self.print_spelling(|state, text| state.spell_token(token, parameters, text));
    }

    /// Goes on with a list until the tally reaches `limit`. Returns whether all was
    /// printed.
    pub fn print_more_tokens(
        &mut self,
        tokens: &[Token],
        style: &mut Parameters,
        limit: usize,
    ) -> bool {
        for &token in tokens {
            if self.tally >= limit {
                self.print_esc("ETC.");
                return false;
            }
            self.print_token(token, style);
        }
        true
    }

    /// Prints about `limit` characters of a list. TeX calls this `show_token_list`.
    pub fn print_tokens(&mut self, tokens: &[Token], limit: usize) {
        self.tally = 0;
        self.print_more_tokens(tokens, &mut Parameters::default(), limit);
    }

    pub fn print_span(&mut self, list: Span, limit: usize) {
        self.print_tokens(self.state.store.slice(list), limit);
    }

    /// A stored list, with its parameter text if it is a macro's.
    pub fn print_list(&mut self, list: ListId, limit: usize) {
        let store = &self.state.store;
        let mut style = Parameters::default();
        self.tally = 0;
        if self.print_more_tokens(store.slice(store.parameters(list)), &mut style, limit) {
            self.print_more_tokens(store.slice(store.body(list)), &mut style, limit);
        }
    }

    /// Part of an input line, as encTeX reads it. It calls this `print_buffer`.
    pub fn print_line_part(&mut self, line: &Line, part: Range<usize>) {
        if self.state.int(IntParam::MubyteIn) == 0 {
            return self.print_bytes(&line.text[part]);
        }
        if self.state.is_on(IntParam::MubyteLog) {
            return self.print_raw(&line.text[part]);
        }

        let mut position = part.start;
        while position < part.end {
            let converted = line.converted_at(position, self.state, self.multibyte);
            let (token, next) =
                converted.unwrap_or((Token::other(line.text[position]), position + 1));
            self.print_token(token, &mut Parameters::default());
            position = next;
        }
    }

    /// The file name of a font, and its size unless that is the natural one.
    pub fn print_font_name(&mut self, font: FontId) {
        let font = &self.fonts[font];
        let quote = match font.native() {
            None => "",
            Some(_) if font.name.contains(&b'"') => "'",
            Some(_) => "\"",
        };

        self.print(quote);
        self.print_bytes(&font.name);
        self.print(quote);
        if font.size != font.design_size {
            write!(self, " at {}pt", font.size);
        }
    }

    /// The control sequence that names a font.
    pub fn print_font_identifier(&mut self, font: FontId) {
        match self.fonts[font].identifier {
            Some(token) => self.print_name(token),
            None => self.print_esc("nullfont"),
        }
    }

    pub fn print_slot_name(&mut self, (name, register): SlotName) {
        self.print_esc(name);
        if let Some(register) = register {
            self.print_int(register.0);
        }
    }

    pub fn print_word_name(&mut self, slot: WordSlot) {
        match slot.decode() {
            WordKind::Int(name) | WordKind::Dimen(name) => self.print_esc(name),
            WordKind::Count(register) => self.print_slot_name(("count", Some(register))),
            WordKind::DimenRegister(register) => self.print_slot_name(("dimen", Some(register))),
            WordKind::CurrentFont => self.print("current font"),
            WordKind::Family(size, family) => self.print_family(size, family),
            WordKind::Code(table, code) => {
                self.print_command(Command::Code(table));
                self.print_int(code);
            }
        }
    }

    fn print_family(&mut self, size: FamilySize, family: u8) {
        self.print_command(Command::Family(size));
        self.print_int(family);
    }

    /// TeX calls this `print_cmd_chr`.
    pub fn print_command(&mut self, command: Command) {
        if let Some((category, code)) = command.character() {
            self.print(describe(category));
            self.print_char(b' ');
            return self.print_code(code);
        }
        match command {
            Command::Macro(flags, ..) | Command::OuterMacro(flags, ..) => {
                let outer = matches!(command, Command::OuterMacro(..));
                let prefixes = [
                    (flags.is_protected(), "protected"),
                    (flags.is_long(), "long"),
                    (outer, "outer"),
                ];

                prefixes
                    .iter()
                    .filter(|prefix| prefix.0)
                    .for_each(|prefix| self.print_esc(prefix.1));
                self.print(if prefixes.iter().any(|prefix| prefix.0) {
                    " macro"
                } else {
                    "macro"
                });
            }
            Command::Undefined => self.print("undefined"),
            Command::EndTemplate => self.print_esc("outer endtemplate"),
            Command::EndColumn => self.print("end of alignment template"),
            Command::NotExpanded => self.print_esc("relax"),
            Command::TakePrimitive => self.print_command(Command::UsePrimitive),
            Command::GivenChar(code) => {
                self.print_esc("char");
                self.print_hex(code as i32);
            }
            Command::GivenUnicodeMathChar(code) => {
                self.print_esc("Umathchar");
                self.print_hex(code.class().into());
                self.print_hex(code.family().into());
                self.print_hex(code.character() as i32);
            }
            Command::GivenMathChar(code) => {
                self.print_esc("mathchar");
                self.print_hex(code.into());
            }
            Command::Int(slot) | Command::Dimen(slot) => self.print_word_name(slot),
            Command::Glue(slot) | Command::MuGlue(slot) => self.print_slot_name(slot.name()),
            Command::Tokens(slot) => self.print_slot_name(slot.name()),
            Command::SelectFont(font) => {
                self.print("select font ");
                self.print_font_name(font);
            }
            _ => {
                let name = primitives::name_of(command, self.state.dialects);
                self.print_esc(name.unwrap_or("?"));
            }
        }
    }
}

/// What TeX calls a character of this category.
pub fn describe(category: Category) -> &'static str {
    match category {
        Category::BeginGroup => "begin-group character",
        Category::EndGroup => "end-group character",
        Category::MathShift => "math shift character",
        Category::AlignTab => "alignment tab character",
        Category::Parameter => "macro parameter character",
        Category::Superscript => "superscript character",
        Category::Subscript => "subscript character",
        Category::Space => "blank space",
        Category::Letter => "the letter",
        _ => "the character",
    }
}

//! The primitives that expand to characters. TeX calls this `conv_toks`.
//!
//! Each prints something into a text, and the text becomes tokens of category 12, with
//! spaces of category 10. So the result never expands further, and does not depend on the
//! categories in force. Only `\expanded` and `\Ucharcat` give other tokens.

use crate::base::flow::Flow;
use crate::base::token::Category;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::job_files::xetex_revision;
use crate::engine::scan::Value;
use crate::engine::state::command::{Command, Conversion};
use crate::engine::transcript::problem::Problem;

const ROMAN_NUMERALS: [(i32, &str); 13] = [
    (1000, "m"),
    (900, "cm"),
    (500, "d"),
    (400, "cd"),
    (100, "c"),
    (90, "xc"),
    (50, "l"),
    (40, "xl"),
    (10, "x"),
    (9, "ix"),
    (5, "v"),
    (4, "iv"),
    (1, "i"),
];

impl Engine {
    #[inline(never)]
    pub(super) fn convert(&mut self, name: Token, conversion: Conversion) -> Flow {
        let list = match conversion {
            Conversion::Number => {
                let number = self.scan_int()?;
                self.tokens_of(Value::Int(number))
            }
            Conversion::RomanNumeral => match self.scan_int()? {
                ..=0 => return Ok(()),
                number => self.lasting.state.store.temporary_text(&roman(number)),
            },
            Conversion::String => {
                let token = self.next_even_outer()?.plain();
                let start = self.scratch.name.len();
                self.lasting.state.spell_name(token, &mut self.scratch.name);

                let list = self
                    .lasting
                    .state
                    .temporary_text(&self.scratch.name[start..]);
                self.scratch.name.truncate(start);
                list
            }
            Conversion::UnicodeChar => {
                let code = self.scan_code_point()?;
                self.lasting
                    .state
                    .store
                    .temporary_token(Token::of_unicode_text(code))
            }
            Conversion::UnicodeCharWithCategory => {
                let token = self.scan_character_and_category()?;
                self.lasting.state.store.temporary_token(token)
            }
            Conversion::Expanded => {
                let start = self.scan_text(name, true)?;
                self.take_text(start)
            }
            _ => {
                return self
                    .converted_text(name, conversion)
                    .and_then(|text| self.insert_text(&text));
            }
        };
        self.push_list(FrameKind::Inserted, list)
    }

    #[inline(never)]
    fn converted_text(&mut self, name: Token, conversion: Conversion) -> Flow<Vec<u8>> {
        Ok(match conversion {
            Conversion::Meaning => {
                let token = self.next_even_outer()?;
                let meaning = *self.used_meaning(token);
                self.meaning_text(meaning)
            }
            Conversion::FontName => {
                let font = self.scan_font()?;
                self.text_of(|out| out.print_font_name(font))
            }
            Conversion::GlyphName
            | Conversion::FeatureName
            | Conversion::SelectorName
            | Conversion::VariationName => self.name_in_font(conversion)?,
            Conversion::JobName => self.job_name()?,
            Conversion::XeTexRevision => xetex_revision(self.outside.files.release()).into_bytes(),
            Conversion::ETexRevision => b".6".to_vec(),
            _ => self.pdftex_text(name, conversion)?,
        })
    }

    /// `\Ucharcat`
    fn scan_character_and_category(&mut self) -> Flow<Token> {
        let code = self.scan_code_point()?;
        match self.scan_int()? {
            13 => Ok(self.lasting.state.active(code)),
            number @ (1..=4 | 6..=8 | 10..=12) => {
                Ok(Token::unicode(Category::from_code(number as u32), code))
            }
            number => {
                let headline = "Invalid code (%), should be in the ranges 1..4, 6..8, 10..13";
                self.error(
                    Problem::new(headline, "No token has this category. 12 is used instead.")
                        .with(number),
                )?;
                Ok(Token::unicode(Category::Other, code))
            }
        }
    }

    /// Has characters read next, with the categories that `\string` gives.
    pub(crate) fn insert_text(&mut self, text: &[u8]) -> Flow {
        let list = self.lasting.state.temporary_text(text);
        self.push_list(FrameKind::Inserted, list)
    }

    fn meaning_text(&mut self, meaning: Command) -> Vec<u8> {
        let mut text = self.text_of(|out| out.print_command(meaning));
        if let Some(tokens) = self.meaning_tokens(meaning) {
            text.push(b':');
            self.lasting.state.spell(&tokens, &mut text);
        }
        text
    }

    /// The list that `\meaning` shows after a colon.
    pub(crate) fn meaning_tokens(&self, meaning: Command) -> Option<Vec<Token>> {
        let store = &self.lasting.state.store;
        match meaning {
            Command::Macro(_, _, list) | Command::OuterMacro(_, _, list) => Some(
                [
                    store.slice(store.parameters(list)),
                    store.slice(store.body(list)),
                ]
                .concat(),
            ),
            Command::EndTemplate => Some(Vec::new()),
            Command::PageMark {
                kind,
                has_class: false,
            } => Some(
                self.page_mark(kind, 0)
                    .map(|text| text.to_vec())
                    .unwrap_or_default(),
            ),
            _ => None,
        }
    }
}

fn roman(mut number: i32) -> Vec<u8> {
    let mut text = Vec::new();
    for (value, letters) in ROMAN_NUMERALS {
        while number >= value {
            text.extend(letters.bytes());
            number -= value;
        }
    }
    text
}

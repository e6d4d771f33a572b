//! Turns tokens into characters, as `\string`, `\meaning` and `\detokenize` do.

use super::State;
use crate::base::parameters::IntParam;
use crate::base::token::{Category, Token};
use crate::base::unicode::CodePoint;

/// What the spelling of a macro's text has learnt from its parameters so far.
pub struct Parameters {
    character: CodePoint,
    count: u8,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            character: b'#'.into(),
            count: 0,
        }
    }
}

impl State {
    /// A character, or a name with no escape character before it.
    #[inline]
    pub fn spell_bare(&self, token: Token, text: &mut Vec<u8>) {
        if token.has_byte() || token.is_wide() {
            self.push_character(token.code(), text);
        } else if let Some(code) = self.active_character(token) {
            self.push_character(code, text);
        } else {
            text.extend_from_slice(self.names.name(token));
        }
    }

    #[inline]
    fn spell_escape(&self, text: &mut Vec<u8>) {
        if let Some(escape) = self.code_point(IntParam::EscapeChar) {
            self.push_character(escape, text);
        }
    }

    /// A control sequence with no space after it, or a character. TeX calls this
    /// `sprint_cs`.
    #[inline]
    pub fn spell_name(&self, token: Token, text: &mut Vec<u8>) {
        if token.is_control_sequence() && self.active_character(token).is_none() {
            self.spell_escape(text);
        }

        if token == Token::EMPTY_NAME {
            text.extend(b"csname");
            self.spell_escape(text);
            text.extend(b"endcsname");
        } else {
            self.spell_bare(token, text);
        }
    }

    /// A control sequence as it stands in a list: with a space after it if a letter would
    /// run into its name.
    fn spell_control_sequence(&self, token: Token, text: &mut Vec<u8>) {
        if token.is_unexpanded() {
            self.spell_escape(text);
            text.extend(b"notexpanded: ");
        }

        let token = token.plain();
        self.spell_name(token, text);

        let needs_space = match self.single_character(token) {
            Some(code) => self.category_of(code) == Category::Letter,
            None => self.active_character(token).is_none(),
        };
        if needs_space {
            text.push(b' ');
        }
    }

    /// A token as it stands in a list.
    #[inline]
    pub fn spell_token(&self, token: Token, parameters: &mut Parameters, text: &mut Vec<u8>) {
        if token.is_text() && !token.is(Category::Parameter) {
            return self.push_character(token.byte().into(), text);
        }

        let code = token.code();
        match token.category() {
            None => self.spell_control_sequence(token, text),
            Some(Category::Parameter) => {
                self.push_character(code, text);
                self.push_character(code, text);
            }
            Some(Category::EndOfLine) => {
                self.push_character(parameters.character, text);
                text.push(b'0' + token.byte());
            }
            Some(Category::Active) => {
                parameters.character = code;
                parameters.count += 1;
                self.push_character(code, text);
                text.push(b'0' + parameters.count);
            }
            Some(Category::Comment) => text.extend(b"->"),
            Some(_) => self.push_character(code, text),
        }
    }

    pub fn spell<'a>(&self, tokens: impl IntoIterator<Item = &'a Token>, text: &mut Vec<u8>) {
        let mut parameters = Parameters::default();
        tokens
            .into_iter()
            .for_each(|&token| self.spell_token(token, &mut parameters, text));
    }
}

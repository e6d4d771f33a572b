//! Turns tokens into characters, as `\string`, `\meaning` and `\detokenize` do.

use super::State;
use crate::base::parameters::IntParam;
use crate::base::token::{Category, Token};

/// What the spelling of a macro's text has learnt from its parameters so far.
pub struct Parameters {
    character: u8,
    count: u8,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            character: b'#',
            count: 0,
        }
    }
}

impl State {
    /// A control sequence with no space after it, or a character. TeX calls this
    /// `sprint_cs`.
    #[inline]
    pub fn spell_name(&self, token: Token, text: &mut Vec<u8>) {
        if !token.is_control_sequence() || token.is_active() {
            return text.push(token.code());
        }

        let escape = self.character(IntParam::EscapeChar);
        if token == Token::EMPTY_NAME {
            text.extend(
                escape
                    .iter()
                    .chain(b"csname")
                    .chain(&escape)
                    .chain(b"endcsname"),
            );
        } else {
            text.extend(escape);
            text.extend_from_slice(self.names.name(token));
        }
    }

    /// A token as it stands in a list.
    #[inline]
    pub fn spell_token(&self, token: Token, parameters: &mut Parameters, text: &mut Vec<u8>) {
        let code = token.code();
        match token.category() {
            None => {
                if token.is_unexpanded() {
                    text.extend(
                        self.character(IntParam::EscapeChar)
                            .iter()
                            .chain(b"notexpanded: "),
                    );
                }

                let token = token.plain();
                self.spell_name(token, text);
                if !token.has_code()
                    || (token.is_single() && self.category(code) == Category::Letter)
                {
                    text.push(b' ');
                }
            }
            Some(Category::Parameter) => text.extend([code, code]),
            Some(Category::EndOfLine) => text.extend([parameters.character, b'0' + code]),
            Some(Category::Active) => {
                *parameters = Parameters {
                    character: code,
                    count: parameters.count + 1,
                };
                text.extend([code, b'0' + parameters.count]);
            }
            Some(Category::Comment) => text.extend(b"->"),
            Some(_) => text.push(code),
        }
    }

    pub fn spell<'a>(&self, tokens: impl IntoIterator<Item = &'a Token>, text: &mut Vec<u8>) {
        let mut parameters = Parameters::default();
        tokens
            .into_iter()
            .for_each(|&token| self.spell_token(token, &mut parameters, text));
    }
}

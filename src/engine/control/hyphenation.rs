//! `\patterns` and `\hyphenation`.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::Token;
use crate::base::unicode::CodePoint;
use crate::engine::Engine;
use crate::engine::state::command::Command;
use crate::engine::state::slots::CodeTable;
use crate::engine::transcript::problem::Problem;
use crate::typeset::TypesetHost;
use crate::typeset::hyphenation::{Letter, MAX_PATTERN_LETTERS, max_letters};
use crate::typeset::native::push_utf16;

const FULL_STOP: CodePoint = b'.' as CodePoint;
const HYPHEN: CodePoint = b'-' as CodePoint;

impl Engine {
    fn language_number(&self) -> u8 {
        self.lasting
            .state
            .character(IntParam::Language)
            .unwrap_or(0)
    }

    /// TeX calls this `new_patterns`.
    pub(crate) fn read_patterns(&mut self, token: Token) -> Flow {
        if !self.outside.settings.ini {
            self.error(Problem::new(
                "Patterns can be loaded only by INITEX",
                "They become part of a format, which -ini builds.",
            ))?;
            while !self
                .next_token()
                .map(|token| matches!(self.meaning(token), Command::EndGroup(_)))?
            {}
            return Ok(());
        }

        if !self.lasting.typesetting.hyphenation.accepts_patterns() {
            self.error(Problem::new(
                "Too late for \\patterns",
                "All patterns must come before the first word is hyphenated.",
            ))?;
            return self.scan_token_list(token, false).map(drop);
        }

        let language = self.language_number();
        self.scan_left_brace()?;

        // `digits[i]` stands before `letters[i]`, and is there once it has been read.
        let mut letters = Vec::new();
        let mut digits = Vec::new();
        let longest = max_letters(self).min(MAX_PATTERN_LETTERS);

        loop {
            let token = self.next_expanded()?;
            match *self.meaning(token) {
                Command::Letter(digit @ 0x30..=0x39) | Command::Other(digit @ 0x30..=0x39)
                    if digits.len() == letters.len() =>
                {
                    digits.extend((letters.len() < longest).then_some(digit as u8 - b'0'));
                }
                Command::Letter(code) | Command::Other(code) => {
                    let letter = if code == FULL_STOP {
                        0
                    } else {
                        self.lc_code(code)
                    };
                    if letter == 0 && code != FULL_STOP {
                        self.error(Problem::new(
                            "Nonletter",
                            "Each letter of a pattern needs an \\lccode that is not zero.",
                        ))?;
                    }
                    letters.extend((letters.len() < longest).then_some(letter as Letter));
                    digits.resize(letters.len(), 0);
                }
                command @ (Command::Space(_) | Command::EndGroup(_)) => {
                    if !letters.is_empty()
                        && self
                            .lasting
                            .typesetting
                            .hyphenation
                            .add_pattern(language, &letters, &digits)
                            .is_err()
                    {
                        self.error(Problem::new(
                            "Duplicate pattern",
                            "An earlier pattern has the same letters. This one replaces it.",
                        ))?;
                    }

                    letters.clear();
                    digits.clear();
                    if !command.is_space() {
                        break;
                    }
                }
                _ => self.error(Problem::new(
                    "Bad \\patterns",
                    "Patterns consist of letters, digits and full stops.",
                ))?,
            }
        }

        if self.is_on(IntParam::SavingHyphCodes) {
            self.lasting
                .typesetting
                .hyphenation
                .save_codes(language, |code| {
                    self.lasting.state.code(CodeTable::Lowercase, code) as Letter
                });
        }
        Ok(())
    }

    /// TeX calls this `new_hyph_exceptions`.
    pub(crate) fn read_exceptions(&mut self) -> Flow {
        self.scan_left_brace()?;
        let language = self.language_number();
        let mut letters = Vec::new();
        let mut hyphens = Vec::new();
        let longest = max_letters(self);

        loop {
            let token = self.next_expanded()?;
            match (self.character_of(token)?, *self.meaning(token)) {
                (Some(HYPHEN), _)
                    if letters.len() < longest && hyphens.last() != Some(&letters.len()) =>
                {
                    hyphens.push(letters.len())
                }
                (Some(HYPHEN), _) => {}
                (Some(code), _) => {
                    match self
                        .lasting
                        .typesetting
                        .hyphenation
                        .saved_code(language, code)
                        .unwrap_or(self.lc_code(code))
                    {
                        0 => self.error(Problem::new(
                            "Not a letter",
                            "Its \\lccode is zero, so it is left out of the word.",
                        ))?,
                        letter if letters.len() < longest => push_utf16(&mut letters, letter),
                        _ => {}
                    }
                }
                (None, command @ (Command::Space(_) | Command::EndGroup(_))) => {
                    if letters.len() > 1 {
                        self.lasting
                            .typesetting
                            .hyphenation
                            .add_exception(language, &letters, &hyphens);
                    }

                    if !command.is_space() {
                        return Ok(());
                    }
                    letters.clear();
                    hyphens.clear();
                }
                (None, _) => {
                    let help = "The list can hold only letters, hyphens and spaces. This item is left out.";
                    self.error(Problem::new("Improper \\hyphenation will be flushed", help))?;
                }
            }
        }
    }
}

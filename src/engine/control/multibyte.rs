//! encTeX's `\mubyte`, and the conversions that it asks for on the way out.

use crate::base::flow::Flow;
use crate::base::printer::Target;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::multibyte::{Kept, Multibyte, SequenceMeaning};
use crate::engine::state::command::Command;
use crate::engine::state::spelling::Parameters;
use crate::engine::transcript::problem::Problem;
use crate::engine::transcript::writer::TokenPrinter;

/// What becomes of a text that is written.
#[derive(Clone, Copy, Default)]
pub(super) struct Recoding {
    /// Characters become their byte sequences.
    pub characters: bool,
    /// So do control sequences.
    pub commands: bool,
    /// Those control sequences are not expanded first.
    pub spares_commands: bool,
}

impl Recoding {
    pub fn of_write(mubyte_out: i32) -> Self {
        Self {
            characters: mubyte_out > 0 || mubyte_out == -1,
            commands: mubyte_out > 1,
            spares_commands: matches!(mubyte_out, 3..|-2| -1),
        }
    }

    pub fn of_special(mubyte_out: i32, special_out: i32) -> Self {
        if matches!(special_out, 2 | 3) {
            Self::of_write(mubyte_out)
        } else {
            Self::default()
        }
    }
}

impl TokenPrinter<'_> {
    /// Prints a text with encTeX's conversions, from which `\noconvert` exempts the token
    /// after it.
    pub(super) fn print_converted(&mut self, tokens: &[Token], recoding: Recoding) {
        if !self.state.dialects.enctex {
            return self.print_tokens(tokens, usize::MAX);
        }

        let mut is_exempt = false;
        for &token in tokens {
            if !is_exempt && *self.state.meaning(token) == Command::NoConvert {
                is_exempt = true;
                continue;
            }

            self.style.substitute =
                recoding.characters && (!is_exempt || token.is_control_sequence());
            match self
                .multibyte
                .written
                .get(&token)
                .filter(|_| recoding.commands && !is_exempt)
            {
                Some(Some(bytes)) => self.print_raw(bytes),
                _ => self.print_token(token, &mut Parameters::default()),
            }
            is_exempt = false;
        }
    }
}

/// What stands between the token and the bytes of a `\mubyte`.
struct Declaration {
    reads: bool,
    writes: bool,
    /// The control sequence is written as it is, but is not expanded.
    is_only_spared: bool,
    kept: Option<Kept>,
}

impl Engine {
    pub(super) fn converted(
        &mut self,
        tokens: &[Token],
        recoding: Recoding,
        target: Target,
    ) -> Vec<u8> {
        self.writer()
            .capture(target, |out| out.print_converted(tokens, recoding))
    }

    pub(super) fn declare_multibyte(&mut self) -> Flow {
        let subject = self.next_token()?;
        let (declaration, mut token) = self.scan_declaration(subject.is_control_sequence())?;
        let mut bytes = Vec::new();

        while !token.is_control_sequence() {
            if bytes.len() == Multibyte::MAX_SEQUENCE {
                return Err(self.overflow("byte sequence", Multibyte::MAX_SEQUENCE));
            }
            bytes.push(token.byte());
            token = self.next_expanded()?;
        }

        if *self.meaning(token) != Command::EndMultibyte {
            let help = "Only characters can stand between \\mubyte's token and \\endmubyte.";
            self.error_before(token, Problem::new("Missing \\endmubyte inserted", help))?;
        }

        if bytes.is_empty() && declaration.reads {
            let help = "A token that is to be read needs at least one byte.";
            return self.error(Problem::new(
                "The empty <byte sequence>, \\mubyte ignored",
                help,
            ));
        }

        if subject.is_control_sequence() {
            self.declare_multibyte_command(subject, &declaration, bytes);
        } else {
            self.declare_multibyte_character(subject.byte(), &declaration, bytes);
        }
        Ok(())
    }

    /// Also returns the token after it.
    fn scan_declaration(&mut self, is_command: bool) -> Flow<(Declaration, Token)> {
        let mut declaration = Declaration {
            reads: true,
            writes: true,
            is_only_spared: false,
            kept: None,
        };

        let mut token = self.next_expanded()?;
        if self.meaning(token).is_space() {
            token = self.next_expanded()?;
        }

        match self.meaning(token) {
            Command::Subscript(_) => {
                declaration.writes = false;
                token = self.next_expanded()?;
                if !matches!(self.meaning(token), Command::Subscript(_)) {
                    return Ok((declaration, token));
                }
                declaration.reads = false;
                declaration.writes = true;
            }
            Command::Parameter(_) if is_command => {
                declaration.writes = false;
                declaration.kept = Some(match self.scan_int()? {
                    ..=0 => Kept::Sequence,
                    count @ 1..=50 => Kept::Bytes(count as u8),
                    _ => Kept::RestOfLine,
                });
            }
            meaning if is_command && meaning.is_relax() => {
                (declaration.reads, declaration.is_only_spared) = (false, true)
            }
            _ => return Ok((declaration, token)),
        }
        Ok((declaration, self.next_expanded()?))
    }

    fn declare_multibyte_command(
        &mut self,
        command: Token,
        declaration: &Declaration,
        bytes: Vec<u8>,
    ) {
        if declaration.reads {
            let meaning = declaration
                .kept
                .map_or(SequenceMeaning::Replacing(command), |kept| {
                    SequenceMeaning::Preceding(command, kept)
                });
            self.lasting.multibyte.declare(&bytes, meaning);
        }
        if declaration.is_only_spared || (declaration.writes && !bytes.is_empty()) {
            self.lasting
                .multibyte
                .written
                .insert(command, (!declaration.is_only_spared).then_some(bytes));
        } else if declaration.writes {
            self.lasting.multibyte.written.remove(&command);
        }
    }

    /// A character that is declared to be itself loses its sequences.
    fn declare_multibyte_character(&mut self, code: u8, declaration: &Declaration, bytes: Vec<u8>) {
        let is_itself = bytes == [code];
        if declaration.reads && is_itself {
            self.lasting.multibyte.forget(code);
        } else if declaration.reads {
            self.lasting
                .multibyte
                .declare(&bytes, SequenceMeaning::Byte(code));
        }

        if declaration.writes {
            self.lasting.printer.substitutes.resize(256, Vec::new());
            self.lasting.printer.substitutes[usize::from(code)] =
                if is_itself { Vec::new() } else { bytes };
        }
    }
}

//! `\openin`, `\closein`, `\read` and `\readline`.

use crate::base::flow::Flow;

use crate::base::token::Token;
use crate::engine::input::OUTSIDE_ALIGNMENT;
use crate::engine::input::lines::Lines;
use crate::engine::input::source::Origin;
use crate::engine::state::command::{Arity, Command, MacroFlags};
use crate::engine::state::groups::Scope;
use crate::engine::transcript::problem::Problem;
use crate::engine::{Engine, Scanning};

impl Engine {
    pub(super) fn open_or_close_in(&mut self, command: Token, opens: bool) -> Flow {
        let stream = usize::from(self.scan_four_bits()?);
        self.lasting.streams.reading[stream] = None;
        if opens {
            self.scan_optional_equals()?;
            let name = self.scan_file_name(command)?.whole();
            let file = self.outside.files.read_stream(&self.external_name(&name));
            self.lasting.streams.reading[stream] =
                file.map(|file| self.with_default_encoding(Lines::of_file(file.bytes)));
        }
        Ok(())
    }

    /// Defines a macro as the next line, or as the next lines until their braces balance.
    pub(super) fn read_to_macro(&mut self, verbatim: bool, scope: Scope) -> Flow {
        let number = self.scan_int()?;
        if !self.scan_keyword("to")? {
            self.error(Problem::new(
                "Missing `to' inserted",
                "The form is \\read<number> to \\name.",
            ))?;
        }

        let name = self.scan_definable()?;
        let start = self.scratch.text.len();
        let outer = self.begin_scanning(Scanning::Definition {
            name,
            start: start as u32,
        });

        let outer_balance =
            std::mem::replace(&mut self.lasting.input.brace_balance, OUTSIDE_ALIGNMENT);
        self.scratch.text.push(Token::END_OF_PARAMETERS);

        let stream = u8::try_from(number)
            .ok()
            .filter(|&stream| usize::from(stream) < self.lasting.streams.reading.len());
        let mut prompt = (number >= 0).then_some(name);

        loop {
            self.begin_source(Origin::Read(stream), Lines::default())?;
            self.lasting.input.source.line.text =
                match stream.filter(|&stream| !self.lasting.streams.is_at_end(stream)) {
                    Some(stream) => self.line_from_stream(stream.into())?,
                    None => self.line_from_terminal(prompt.take())?,
                };

            self.lasting.input.source.line.begin(&self.lasting.state);

            if verbatim {
                let characters = self
                    .lasting
                    .state
                    .characters(&self.lasting.input.source.line.text);
                self.scratch
                    .text
                    .extend(characters.map(Token::of_unicode_text));
            } else {
                self.take_tokens_of_line()?;
            }

            self.lasting.input.pop_source();
            if self.lasting.input.brace_balance == OUTSIDE_ALIGNMENT {
                break;
            }
        }

        self.lasting.input.brace_balance = outer_balance;
        self.end_scanning(outer);
        let list = self.lasting.state.store.define(
            &self.scratch.text[start..=start],
            &self.scratch.text[start + 1..],
        );

        self.scratch.text.truncate(start);
        self.define(
            name,
            Command::Macro(MacroFlags::default(), Arity::of(&[]), list),
            scope,
        );
        Ok(())
    }

    /// After a file's last line comes an empty one, which closes it.
    fn line_from_stream(&mut self, stream: usize) -> Flow<Vec<u8>> {
        if let Some(lines) = &mut self.lasting.streams.reading[stream]
            && let Some(line) = lines.next_line().map(<[u8]>::to_vec)
        {
            let encoding = lines.encoding();
            return Ok(self.internal_line(line, encoding));
        }

        self.lasting.streams.reading[stream] = None;
        if self.lasting.input.brace_balance != OUTSIDE_ALIGNMENT {
            self.show_runaway(self.scratch.scanning);
            self.lasting.input.brace_balance = OUTSIDE_ALIGNMENT;
            self.error(Problem::new(
                "File ended within \\read",
                "The lines that were read have more { than }.",
            ))?;
        }
        Ok(Vec::new())
    }

    fn line_from_terminal(&mut self, prompt: Option<Token>) -> Flow<Vec<u8>> {
        if !self.can_ask() {
            return Err(self.fatal("*** (cannot \\read from terminal in nonstop modes)"));
        }
        let Some(name) = prompt else {
            return self.prompt("");
        };

        let mut out = self.writer();
        out.print_ln();
        out.print_name(name);
        self.prompt("=")
    }

    /// An unmatched `}` discards the rest of the line.
    fn take_tokens_of_line(&mut self) -> Flow {
        let mut is_cut = false;
        loop {
            let token = self.next_token()?;
            if token == Token::END_OF_READ {
                break;
            }
            is_cut |= self.lasting.input.brace_balance < OUTSIDE_ALIGNMENT;
            if !is_cut {
                self.scratch.text.push(token);
            }
        }

        if is_cut {
            self.lasting.input.brace_balance = OUTSIDE_ALIGNMENT;
        }
        Ok(())
    }
}

//! `\write`, `\special`, `\message` and the other commands that speak to the world
//! outside.

use crate::base::random::Random;
use crate::engine::steps::{Bar, Effect};
use std::io::Write;
use std::time::Instant;

use super::multibyte::Recoding;
use crate::base::diagnostic::{Severity, Topic};
use crate::base::flow::Flow;
use crate::base::parameters::{IntParam, TokensParam};
use crate::base::printer::Target;
use crate::base::token::{Token, TokenList};
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::nest::Mode;
use crate::engine::scan::file_name::{Purpose, quoted};
use crate::engine::state::command::{Command, Extension};
use crate::engine::transcript::problem::{Detail, Problem};
use crate::system::OutputFile;
use crate::typeset::{Node, OutputName, Whatsit, WhatsitText};

/// The streams that are never open.
const TERMINAL: u8 = 16;
const LOG: u8 = 17;
const SHELL: u8 = 18;

impl Engine {
    #[inline(never)]
    pub(super) fn extension(&mut self, name: Token, extension: Extension) -> Flow {
        let whatsit = match extension {
            Extension::OpenOut | Extension::Write | Extension::CloseOut => {
                self.scan_whatsit(|engine| engine.scan_file_whatsit(name, extension))?
            }
            Extension::Special => self.scan_whatsit(|engine| engine.scan_special(name))?,
            Extension::SavePosition => Whatsit::SavePosition,
            Extension::Immediate => return self.immediate(),
            Extension::SetLanguage => return self.set_language(),
            Extension::ResetTimer => {
                self.bar_step(Bar::UsesTimer);
                self.outside.timer_start = Instant::now();
                return Ok(());
            }
            Extension::SetRandomSeed => {
                let seed = self.scan_int()?.wrapping_abs();
                self.lasting.random = Some(Random::new(seed));
                return Ok(());
            }
        };
        self.append_node(Node::Whatsit(whatsit));
        Ok(())
    }

    /// TeX appends a whatsit before it reads the rest of it, as `\lastskip` and its kin
    /// can tell.
    fn scan_whatsit(&mut self, scan: impl FnOnce(&mut Self) -> Flow<Whatsit>) -> Flow<Whatsit> {
        self.lasting
            .nest
            .list
            .nodes
            .push(Node::Whatsit(Whatsit::SavePosition));
        let whatsit = scan(self);
        self.lasting.nest.list.nodes.pop();
        whatsit
    }

    fn immediate(&mut self) -> Flow {
        let token = self.next_expanded()?;
        match *self.meaning(token) {
            Command::Extension(
                extension @ (Extension::OpenOut | Extension::Write | Extension::CloseOut),
            ) => {
                let whatsit =
                    self.scan_whatsit(|engine| engine.scan_file_whatsit(token, extension))?;
                self.carry_out(&whatsit)
            }
            Command::Pdf(command) => {
                if self.pdf_immediate(token, command)? {
                    Ok(())
                } else {
                    self.back_up(token)
                }
            }
            _ => self.back_up(token),
        }
    }

    fn scan_file_whatsit(&mut self, name: Token, extension: Extension) -> Flow<Whatsit> {
        if extension == Extension::OpenOut {
            let stream = self.scan_four_bits()?;
            self.scan_optional_equals()?;
            return Ok(Whatsit::Open {
                stream,
                name: Box::new(self.scan_file_name(name)?),
            });
        }

        let stream = match self.scan_int()? {
            ..0 => LOG,
            number @ (0..16 | 18) => number as u8,
            _ => TERMINAL,
        };
        if extension == Extension::CloseOut {
            return Ok(Whatsit::Close { stream });
        }

        let tokens = self.scan_token_list(name, false)?;
        Ok(Whatsit::Write {
            stream,
            text: self.whatsit_text(tokens),
        })
    }

    fn whatsit_text(&self, tokens: TokenList) -> Box<WhatsitText> {
        let [mubyte_out, special_out] =
            [IntParam::MubyteOut, IntParam::SpecialOut].map(|param| self.int(param).clamp(-64, 63));
        Box::new(WhatsitText {
            mubyte_out,
            special_out,
            ..*WhatsitText::new(tokens)
        })
    }

    fn scan_special(&mut self, name: Token) -> Flow<Whatsit> {
        let is_late = self.lasting.state.dialects.pdftex && self.scan_keyword("shipout")?;
        let recoding = Recoding::of_special(
            self.int(IntParam::MubyteOut),
            self.int(IntParam::SpecialOut),
        );
        self.scratch.spares_multibyte_commands = recoding.spares_commands;

        let tokens = self.scan_token_list(name, !is_late)?;
        self.scratch.spares_multibyte_commands = false;
        let mut text = self.whatsit_text(tokens);
        text.is_late = is_late;
        Ok(Whatsit::Special(text))
    }

    /// The bytes of a `\special` that is being shipped out.
    pub(crate) fn special_text(&mut self, text: &WhatsitText) -> Flow<Vec<u8>> {
        let tokens = if text.is_late {
            self.expand_late(&text.tokens)?
        } else {
            text.tokens.clone()
        };
        let bytes = self.converted(
            &tokens,
            Recoding::of_special(text.mubyte_out, text.special_out),
            Target::Text,
        );

        Ok(if matches!(text.special_out, 1 | 3) {
            self.external_name(&bytes)
        } else {
            bytes
        })
    }

    /// Opens, writes to or closes a stream. TeX calls this `out_what`.
    pub(crate) fn carry_out(&mut self, whatsit: &Whatsit) -> Flow {
        match whatsit {
            Whatsit::Write { stream, text } => self.write(*stream, text)?,
            Whatsit::Open { stream, name } => self.open_out(*stream, OutputName::clone(name))?,
            Whatsit::Close { stream } => self.set_out_stream(*stream, None),
            _ => {}
        }
        Ok(())
    }

    /// Closes the file that the stream had. A number past the last stream has none.
    fn set_out_stream(&mut self, stream: u8, file: Option<OutputFile>) {
        if let Some(path) = self.lasting.streams.writing.get_mut(usize::from(stream)) {
            *path = file.as_ref().map(|file| file.path().to_owned());
            let is_closed = file.is_none();
            self.outside.streams[usize::from(stream)] = file;
            if is_closed {
                self.note_effect(|| Effect::Close { stream });
            }
        }
    }

    fn open_out(&mut self, stream: u8, mut name: OutputName) -> Flow {
        self.set_out_stream(stream, None);
        if name.extension.is_empty() {
            name.extension = b".tex".to_vec();
        }
        let file = loop {
            match self
                .outside
                .files
                .create_stream(&self.external_name(&name.whole()))
            {
                Some(file) => break Some(file),
                None => name = self.ask_for_file_name(name, Purpose::Stream, ".tex")?,
            }
        };
        self.set_out_stream(stream, file);
        let external = self.external_name(&name.whole());
        self.note_effect(|| Effect::Open {
            stream,
            name: external.to_vec(),
        });

        if self.lasting.job.log_path.is_some() && self.outside.settings.log_openout {
            self.note_in_log(|engine| {
                let out = engine.out();
                out.print_nl(&format!("\\openout{stream} = `"));
                out.print_bytes(&quoted(&name.whole()));
                out.print("'.");
            });
        }
        Ok(())
    }

    /// A paragraph for the log, and with `\tracingonline` for the terminal, even in batch
    /// mode.
    fn note_in_log(&mut self, print: impl FnOnce(&mut Self)) {
        let target = match (
            self.lasting.job.log_path.is_some(),
            self.is_on(IntParam::TracingOnline),
        ) {
            (false, _) => Target::Terminal,
            (true, false) => Target::Log,
            (true, true) => Target::Both,
        };

        let usual = std::mem::replace(&mut self.lasting.printer.target, target);
        print(self);
        self.lasting.printer.print_nl("");
        self.lasting.printer.print_ln();
        self.lasting.printer.target = usual;
    }

    /// Expands a text as its page is shipped out, outside any mode.
    pub(crate) fn expand_late(&mut self, tokens: &[Token]) -> Flow<TokenList> {
        self.push_tokens(FrameKind::Inserted, &[Token::RIGHT_BRACE, Token::END_WRITE])?;
        self.push_tokens(FrameKind::Write, tokens)?;
        self.push_tokens(FrameKind::Inserted, &[Token::LEFT_BRACE])?;

        let mode = std::mem::replace(&mut self.lasting.nest.list.mode, Mode::None);
        let name = self.lasting.state.intern(b"write");
        let expanded = self.scan_token_list(name, true)?;

        if self.next_token()? != Token::END_WRITE {
            let help =
                "Once expanded, the text has more } than {. What follows the extra one is dropped.";
            self.error(Problem::new("Unbalanced write command", help))?;
            while self.next_token()? != Token::END_WRITE {}
        }

        self.lasting.nest.list.mode = mode;
        self.end_list()?;
        Ok(expanded)
    }

    fn write(&mut self, stream: u8, text: &WhatsitText) -> Flow {
        let recoding = Recoding::of_write(text.mubyte_out);
        self.scratch.spares_multibyte_commands = recoding.spares_commands;
        let tokens = self.expand_late(&text.tokens)?;
        self.scratch.spares_multibyte_commands = false;

        if stream == SHELL {
            let command = self.converted(
                &tokens,
                Recoding {
                    characters: false,
                    ..recoding
                },
                Target::Text,
            );
            self.run_shell(&command);
        } else if self.outside.stream(stream.into()).is_some() {
            let line = self.converted(&tokens, recoding, Target::File);
            self.write_line(stream.into(), &line);
        } else {
            let usual = self.lasting.printer.target;
            if stream == LOG && usual == Target::Both {
                self.lasting.printer.target = Target::Log;
            }

            self.lasting.printer.print_nl("");
            if stream != LOG {
                self.begin_report();
            }

            self.writer().print_converted(&tokens, recoding);
            self.end_report(Severity::Note, Topic::Message);
            self.lasting.printer.print_ln();
            self.lasting.printer.target = usual;
        }
        Ok(())
    }

    pub(super) fn write_line(&mut self, stream: i32, line: &[u8]) {
        if let Some(file) = self.outside.stream(stream) {
            // The file remembers a failure, and the end of the job reports it.
            let _ = file.write_all(line).and_then(|()| file.write_all(b"\n"));
            self.note_effect(|| Effect::Write {
                stream: stream as u8,
                text: [line, b"\n"].concat(),
            });
        }
    }

    fn run_shell(&mut self, command: &[u8]) {
        self.note_in_log(|engine| {
            let out = engine.out();
            out.print_nl("runsystem(");
            out.print_bytes(command);
            out.print(")...");
            out.flush_terminal();

            let outcome = engine
                .outside
                .files
                .run_shell(&engine.external_name(command));
            write!(engine.out(), "{}.", outcome.log_text());
        });
    }

    /// `\message` and `\errmessage`.
    #[inline(never)]
    pub(super) fn message(&mut self, name: Token, is_error: bool) -> Flow {
        let tokens = self.scan_token_list(name, true)?;
        let recoding = Recoding {
            characters: self.is_on(IntParam::MubyteLog),
            ..Recoding::default()
        };
        let text = self.converted(&tokens, recoding, Target::Message);

        if is_error {
            let problem = Problem::new(
                "%",
                "The document, or a macro package that it uses, raised this error itself.",
            );
            let problem = problem.on(Topic::ErrMessage).with(Detail::Printed(text));
            let has_help = self.lasting.state.tokens(TokensParam::ErrHelp).is_some();

            return self.error(if has_help {
                problem.with_errhelp()
            } else {
                problem
            });
        }

        let length = self.lasting.printer.length_of(&text);
        self.out().make_room(length + 2);
        self.begin_report();
        self.lasting.printer.print_raw(&text);
        self.end_report(Severity::Note, Topic::Message);
        self.lasting.printer.flush_terminal();
        Ok(())
    }
}

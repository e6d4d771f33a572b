//! File names, in quotes, in braces, or up to a space.
//!
//! A name is expanded as it is read, and ends at the first token that is no character. An
//! `\input` in the midst of one ends it too, rather than start a second name. The quotes
//! are no part of the name.

use crate::base::diagnostic::Topic;
use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::base::unicode;
use crate::engine::Engine;
use crate::engine::Interaction;
use crate::engine::input::FrameKind;
use crate::engine::state::command::Command;
use crate::engine::transcript::problem::{Detail, Problem};
use crate::typeset::OutputName;

impl OutputName {
    /// Splits a name at its last slash and its last dot, and drops its quotes.
    pub fn parse(text: &[u8]) -> Self {
        Self::split(text.iter().copied().filter(|&byte| byte != b'"').collect())
    }

    fn split(mut name: Vec<u8>) -> Self {
        let area = name
            .drain(
                ..name
                    .iter()
                    .rposition(|&byte| byte == b'/')
                    .map_or(0, |slash| slash + 1),
            )
            .collect();

        let extension = name.split_off(
            name.iter()
                .rposition(|&byte| byte == b'.')
                .unwrap_or(name.len()),
        );
        Self {
            area,
            name,
            extension,
        }
    }

    pub fn whole(&self) -> Vec<u8> {
        [&self.area[..], &self.name, &self.extension].concat()
    }
}

/// A file name as TeX Live shows it: in quotes if it has a space.
pub fn quoted(name: &[u8]) -> Vec<u8> {
    let quote: &[u8] = if name.contains(&b' ') { b"\"" } else { b"" };
    let bare: Vec<u8> = name.iter().copied().filter(|&byte| byte != b'"').collect();
    [quote, &bare, quote].concat()
}

/// XeTeX looks for a font by name first if the name stood in quotes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    Bare,
    Quoted,
}

/// What a file that cannot be opened was wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Input,
    Stream,
    Log,
    Output,
    Format,
}

impl Engine {
    /// The name after the command `name`.
    pub(crate) fn scan_file_name(&mut self, name: Token) -> Flow<OutputName> {
        Ok(self.scan_quotable_name(name)?.0)
    }

    /// Also says whether any of it stood in quotes. XeTeX takes single quotes as well as
    /// double ones.
    pub(crate) fn scan_quotable_name(&mut self, name: Token) -> Flow<(OutputName, Quoting)> {
        let first = self.next_non_blank_non_relax()?;
        self.back_up(first)?;
        if matches!(self.meaning(first), Command::BeginGroup(_)) {
            return Ok((OutputName::parse(&self.scan_string(name)?), Quoting::Bare));
        }

        self.scratch.is_in_file_name = true;
        let mut text = Vec::new();
        let mut quoting = Quoting::Bare;
        let mut open_quote = None;
        let mut token = self.next_non_blank()?;
        loop {
            let character = self.meaning(token).character();
            let Some((_, code @ ..=unicode::MAX_BASIC)) = character else {
                self.back_up(token)?;
                break;
            };

            let ends_line = self.lasting.input.top().kind == FrameKind::Source
                && self.lasting.input.source.line.is_finished();
            if code == u32::from(b' ') && (open_quote.is_none() || ends_line) {
                break;
            }
            if text.len() > self.outside.settings.limits.buf_size {
                return Err(self.overflow("buffer size", self.outside.settings.limits.buf_size));
            }

            let is_quote = code == u32::from(b'"')
                || code == u32::from(b'\'') && self.lasting.state.dialects.xetex;
            match open_quote {
                Some(quote) if code == quote => open_quote = None,
                None if is_quote => {
                    open_quote = Some(code);
                    quoting = Quoting::Quoted;
                }
                _ => self.lasting.state.push_character(code, &mut text),
            }
            token = self.next_expanded()?;
        }

        self.scratch.is_in_file_name = false;
        Ok((OutputName::split(text), quoting))
    }

    /// [`quoted`], or in XeTeX also in quotes if it has one of either kind. TeX calls
    /// this `print_file_name`.
    pub(crate) fn quoted_name(&self, name: &[u8]) -> Vec<u8> {
        let other_quote = |quote: u8| if quote == b'"' { b'\'' } else { b'"' };
        let first_quote = name.iter().find(|byte| matches!(byte, b'"' | b'\''));
        let Some(&inner) = first_quote.filter(|_| self.lasting.state.dialects.xetex) else {
            return quoted(name);
        };

        let mut quote = other_quote(inner);
        let mut text = vec![quote];
        for &byte in name {
            if byte == quote {
                text.extend([quote, other_quote(quote)]);
                quote = other_quote(quote);
            }
            text.push(byte);
        }
        text.push(quote);
        text
    }

    /// A name in the bytes that the system knows it by.
    pub(crate) fn external_name(&self, name: &[u8]) -> Vec<u8> {
        name.iter()
            .map(|&byte| self.lasting.printer.external[usize::from(byte)])
            .collect()
    }

    /// Says that `failed` cannot be opened, and asks for another name. TeX calls this
    /// `prompt_file_name`.
    pub(crate) fn ask_for_file_name(
        &mut self,
        failed: OutputName,
        purpose: Purpose,
        extension: &str,
    ) -> Flow<OutputName> {
        let problem = if purpose == Purpose::Input {
            let help = "It is neither in the document's folder nor in the TeX tree.";
            Problem::new("I can't find file `%'", help)
                .on(Topic::MissingFile)
                .about(failed.whole())
        } else {
            let help = "Its folder must exist and be writable. A document may not write to hidden files, to absolute \
                        paths, or above the working folder.";
            Problem::new("I can't write on file `%'", help)
        };

        self.announce(&problem.with(Detail::Text(self.quoted_name(&failed.whole()))));
        self.out().print_char(b'.');
        if matches!(purpose, Purpose::Input | Purpose::Stream) {
            self.show_context();
        }

        let out = self.out();
        out.print_ln();
        out.print("(Press Enter to retry, or Control-D to exit");
        if !extension.is_empty() {
            write!(out, "; default file extension is `{extension}'");
        }

        out.print_char(b')');
        out.print_ln();
        out.print_nl("Please type another ");
        out.print(match purpose {
            Purpose::Input => "input file name",
            Purpose::Stream => "output file name",
            Purpose::Log => "transcript file name",
            Purpose::Output => "file name for output",
            Purpose::Format => "format file name",
        });

        if self.lasting.transcript.interaction < Interaction::Scroll || !self.may_wait() {
            // The observer has heard the cause.
            let observer = self.outside.observer.take();
            let stop = self.fatal("*** (job aborted, file error in nonstop mode)");
            self.outside.observer = observer;
            return Err(stop);
        }

        let typed = self.prompt(": ")?;
        let mut is_quoted = false;
        let is_in_name = |&byte: &u8| {
            is_quoted ^= byte == b'"';
            is_quoted || byte != b' '
        };

        let typed: Vec<u8> = typed
            .into_iter()
            .skip_while(|&byte| byte == b' ')
            .take_while(is_in_name)
            .collect();
        let mut name = OutputName::parse(&typed);
        if name.whole().is_empty() {
            return Ok(failed);
        }

        if name.extension.is_empty() {
            name.extension = extension.into();
        }
        Ok(name)
    }
}

//! How XeTeX chooses the encoding of a file, and turns its lines into UTF-8.

use super::Engine;
use super::input::encoding::{self, InputEncoding};
use super::input::lines::Lines;
use super::input::source::Origin;
use super::sources::Portion;
use super::state::command::EncodingScope;
use super::transcript::problem::Problem;
use crate::base::diagnostic::{Severity, Topic};
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::Token;

impl Engine {
    /// `\XeTeXinputencoding` and `\XeTeXdefaultencoding`.
    pub(super) fn choose_encoding(&mut self, command: Token, scope: EncodingScope) -> Flow {
        let name = self.scan_file_name(command)?.whole();
        let name = String::from_utf8_lossy(&name);
        let encoding = (!name.eq_ignore_ascii_case("auto")).then(|| {
            InputEncoding::named(&name).unwrap_or_else(|| {
                self.warn_of_input(
                    &format!("Unknown encoding `{name}'; reading as raw bytes"),
                    true,
                );
                InputEncoding::Bytes
            })
        });

        match (scope, encoding) {
            (EncodingScope::LaterFiles, _) => self.lasting.input.default_encoding = encoding,
            (EncodingScope::ThisFile, Some(encoding)) => self.set_file_encoding(encoding)?,
            (EncodingScope::ThisFile, None) => {
                let headline = "Encoding mode `auto' is not valid for \\XeTeXinputencoding";
                let help = "Only the start of a file can tell its encoding. This file keeps the one that it has.";
                self.error(Problem::new(headline, help))?;
            }
        }
        Ok(())
    }

    /// For a file of `\openin`, which is here whole.
    pub(super) fn with_default_encoding(&self, mut lines: Lines) -> Lines {
        if self.lasting.state.dialects.xetex {
            let encoding = self
                .lasting
                .input
                .default_encoding
                .unwrap_or_else(|| lines.sniff());
            lines.set_encoding(encoding);
        }
        lines
    }

    /// For the file that `\input` has just put on top.
    pub(super) fn apply_default_encoding(&mut self) -> Flow {
        if !self.lasting.state.dialects.xetex {
            return Ok(());
        }

        self.read_on_in_long_file(Portion::Line)?;
        let input = &mut self.lasting.input;
        let encoding = input
            .default_encoding
            .unwrap_or_else(|| input.source.lines.sniff());
        self.set_file_encoding(encoding)
    }

    fn set_file_encoding(&mut self, encoding: InputEncoding) -> Flow {
        if let Origin::File(_) = self.lasting.input.source.origin {
            if let InputEncoding::Utf16(_) = encoding {
                self.read_on_in_long_file(Portion::Rest)?;
            }
            self.lasting.input.source.lines.set_encoding(encoding);
        }
        Ok(())
    }

    pub(super) fn decode_line(&mut self, line: Vec<u8>, encoding: InputEncoding) -> Vec<u8> {
        if encoding == InputEncoding::Utf8 && line.is_ascii() {
            return line;
        }

        let decoded = encoding.decode(line);
        for _ in 0..decoded.flaws {
            self.lasting.printer.note_shown_line();
            let place = match self.lasting.input.source.origin {
                Origin::Terminal => "in terminal input".to_owned(),
                _ => format!("at line {}", self.lasting.input.line_number()),
            };
            self.warn_of_input(
                &format!("Invalid UTF-8 byte or sequence {place} replaced by U+FFFD."),
                false,
            );
        }
        encoding::normalized(decoded.text, self.int(IntParam::XeTexInputNormalization))
    }

    fn warn_of_input(&mut self, warning: &str, blank_line: bool) {
        self.out().begin_diagnostic();
        self.out().print_nl("");
        self.begin_report();
        self.out().print(warning);
        self.end_report(Severity::Warning, Topic::General);
        self.out().end_diagnostic(blank_line);
    }
}

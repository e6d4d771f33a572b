//! Opens and closes levels of characters, and moves from line to line.
//!
//! A line is put in place whole, and gets the `\endlinechar` of that moment. A file is
//! closed only when a token is wanted after its last line, which is why `\everyeof` and a
//! runaway can still happen there.

use super::Engine;
use super::steps::Bar;
use super::transcript::problem::Problem;
use crate::base::flow::Flow;
use crate::base::parameters::{IntParam, TokensParam};
use crate::base::place::FileLine;
use crate::base::printer::Target;
use crate::engine::input::FrameKind;
use crate::engine::input::encoding::InputEncoding;
use crate::engine::input::lines::{Lines, without_trailing_spaces};
use crate::engine::input::source::{Origin, Source};
use crate::engine::{Interaction, Stage};

/// How much of a long file is wanted.
#[derive(Clone, Copy)]
pub enum Portion {
    Line,
    Rest,
}

impl Engine {
    /// Pushes a level of characters that has no line yet. TeX calls this
    /// `begin_file_reading`.
    pub(crate) fn begin_source(&mut self, origin: Origin, lines: Lines) -> Flow {
        self.check_room_for_source()?;
        let mut at = FileLine::default();
        match origin {
            Origin::File(tag) => at.file = tag,
            Origin::Rescanned { .. } => {}
            Origin::Terminal | Origin::Read(_) => at.line = self.lasting.input.line_number(),
        }

        let source = Source {
            origin,
            lines,
            at,
            outer_groups: self.lasting.state.groups().len(),
            outer_conditions: self.lasting.conditions.depth(),
            ..Source::default()
        };

        self.lasting
            .input
            .push_source(source)
            .map_err(|full| self.input_overflow(full))
    }

    pub(crate) fn check_room_for_source(&mut self) -> Flow {
        let limit = self.outside.settings.limits.max_in_open;
        if self.lasting.input.source_depth() == limit {
            Err(self.overflow("text input levels", limit))
        } else {
            Ok(())
        }
    }

    /// Goes on when the line on top has no more tokens.
    pub(super) fn advance_line(&mut self) -> Flow {
        if self.lasting.input.source.origin.is_file_like() {
            self.advance_in_file()?;
        } else if self.lasting.input.depth() > 0 {
            // It was typed in answer to an error.
            self.lasting.input.pop_source();
        } else {
            self.ask_for_commands()?;
        }

        self.check_names()?;
        self.heed_alarm()
    }

    fn advance_in_file(&mut self) -> Flow {
        self.lasting.input.source.at.line += 1;
        if !self.lasting.input.ends_after_line {
            if self.fetch_line()? {
                self.note_new_line();
                return self.begin_line();
            }
            if self.lasting.state.tokens(TokensParam::EveryEof).is_some()
                && !self.lasting.input.source.end_was_seen
            {
                self.lasting.input.source.end_was_seen = true;
                self.lasting.input.source.line.text.clear();
                return self.push_parameter(TokensParam::EveryEof);
            }
        }

        if self.is_on(IntParam::TracingNesting) {
            self.warn_of_open_constructs();
        }

        if self.lasting.input.source.origin != (Origin::Rescanned { traced: false }) {
            self.out().print_char(b')');
            self.lasting.transcript.close_parenthesis();
            self.lasting.printer.flush_terminal();
        }

        self.lasting.input.ends_after_line = false;
        let origin = self.lasting.input.source.origin;
        self.outside
            .long_files
            .pop_if(|(tag, _)| origin == Origin::File(*tag));
        self.lasting.input.pop_source();
        self.interrupt_scanning(None)
    }

    /// Puts the next line of the file on top in place, if there is one.
    pub(crate) fn fetch_line(&mut self) -> Flow<bool> {
        if self.lasting.input.source.lines.is_partial() {
            self.read_on_in_long_file(Portion::Line)?;
        }

        let source = &mut self.lasting.input.source;
        let Some(line) = source.lines.next_line() else {
            return Ok(false);
        };
        source.line.text.clear();
        source.line.text.extend_from_slice(line);
        let is_converted =
            self.lasting.state.dialects.xetex || self.lasting.internal_codes.is_some();
        if is_converted && matches!(source.origin, Origin::File(_)) {
            let encoding = source.lines.encoding();
            let line = std::mem::take(&mut source.line.text);
            self.lasting.input.source.line.text = self.internal_line(line, encoding);
        }
        Ok(true)
    }

    #[inline(never)]
    pub(super) fn read_on_in_long_file(&mut self, portion: Portion) -> Flow {
        let source = &mut self.lasting.input.source;
        let long_file = self.outside.long_files.last_mut();
        let Some((tag, file)) = long_file.filter(|_| source.lines.is_partial()) else {
            return Ok(());
        };
        debug_assert_eq!(source.origin, Origin::File(*tag));

        let read = match portion {
            Portion::Line => source.lines.fill(|text| file.read_piece(text)),
            Portion::Rest => source.lines.fill_whole(|text| file.read_piece(text)),
        };
        let Err(cause) = read else {
            return Ok(());
        };
        let path = self.lasting.input.path(*tag).unwrap_or_default().to_vec();
        let help = format!("{cause}. The document would be cut short here, so the job ends.");
        Err(self.fatal_problem(Problem::new("I can't read the rest of file `%'", help).with(path)))
    }

    /// Starts to read the line of a file that is in place, after `\pausing` has offered
    /// to replace it.
    pub(crate) fn begin_line(&mut self) -> Flow {
        if self.is_on(IntParam::Pausing) && self.can_ask() {
            let line = self.lasting.input.source.line.clone();
            let mut out = self.writer();
            out.print_ln();
            out.print_line_part(&line, 0..line.text.len());
            let typed = self.prompt("=>")?;
            if !typed.is_empty() {
                self.lasting.input.source.line.text = typed;
            }
        }

        if self.outside.settings.stage == Some(Stage::Lines) {
            self.stage_line();
        }

        self.lasting.input.source.line.begin(&self.lasting.state);
        Ok(())
    }

    fn ask_for_commands(&mut self) -> Flow {
        if !self.lasting.printer.target.has_log() {
            self.open_log()?;
        }

        if !self.can_ask() || !self.may_wait() {
            return Err(self.fatal("*** (job aborted, no legal \\end found)"));
        }

        let end_line_char = self.lasting.state.character(IntParam::EndLineChar);
        if self.lasting.input.source.line.text.len() == usize::from(end_line_char.is_some()) {
            self.out()
                .print_nl("(Please type a command or say `\\end')");
        }

        self.out().print_ln();
        self.lasting.input.source.line.text = self.prompt("*")?;
        self.lasting.input.source.line.begin(&self.lasting.state);
        Ok(())
    }

    /// Whether the interaction mode lets TeX read the terminal.
    pub(crate) fn can_ask(&self) -> bool {
        self.lasting.transcript.interaction > Interaction::Nonstop
    }

    /// A line from the keyboard, in TeX's own character codes.
    pub(crate) fn read_keyboard(&mut self) -> Option<Vec<u8>> {
        self.bar_step(Bar::ReadsTerminal);
        self.lasting.printer.flush_terminal();
        let mut line = self.outside.keyboard.read_line()?;
        line.truncate(without_trailing_spaces(&line).len());
        Some(self.internal_line(line, InputEncoding::Utf8))
    }

    /// A line from outside, in TeX's own character codes.
    pub(crate) fn internal_line(&mut self, mut line: Vec<u8>, encoding: InputEncoding) -> Vec<u8> {
        if self.lasting.state.dialects.xetex {
            return self.decode_line(line, encoding);
        }

        if let Some(internal) = &self.lasting.internal_codes {
            line.iter_mut()
                .for_each(|byte| *byte = internal[usize::from(*byte)]);
        }
        line
    }

    /// Asks for a line, and echoes it in the log. TeX calls this `prompt_input`.
    pub(crate) fn prompt(&mut self, prompt: &str) -> Flow<Vec<u8>> {
        self.out().print(prompt);
        let Some(line) = self.read_keyboard() else {
            self.forget_top_line();
            return Err(self.fatal("End of file on the terminal!"));
        };

        let out = self.out();
        out.terminal_line_was_typed();
        let target = out.target;
        out.target = if target.has_log() {
            Target::Log
        } else {
            Target::Nowhere
        };

        out.print_bytes(&line);
        out.print_ln();
        out.target = target;
        Ok(line)
    }

    /// When the terminal fails, TeX Live shows the line on top as empty.
    pub(crate) fn forget_top_line(&mut self) {
        if self.lasting.input.top().kind == FrameKind::Source {
            self.lasting.input.source.line.text.clear();
        }
    }
}

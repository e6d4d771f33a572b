//! The one gate through which errors pass.

use super::problem::{Detail, Problem};
use crate::base::alarm::StopReason;
use crate::base::diagnostic::{Severity, Topic};
use crate::base::flow::{Flow, Stop};
use crate::base::parameters::TokensParam;
use crate::base::printer::Target;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::{History, Interaction, OnError};
use crate::system::Release;

const MAX_ERRORS_IN_A_PARAGRAPH: u32 = 100;

impl Engine {
    /// Reports an error. If this returns `Ok`, the caller recovers as TeX does.
    #[cold]
    #[inline(never)]
    pub(crate) fn error(&mut self, problem: Problem) -> Flow {
        self.announce(&problem);
        self.conclude_error(&problem)
    }

    /// Reports an error, with `token` to be read again. TeX calls this `back_error`.
    #[cold]
    pub(crate) fn error_before(&mut self, token: Token, problem: Problem) -> Flow {
        self.back_up(token)?;
        self.error(problem)
    }

    /// Reports an error, with `token` inserted. TeX calls this `ins_error`.
    #[cold]
    pub(crate) fn error_inserting(&mut self, token: Token, problem: Problem) -> Flow {
        self.insert(token)?;
        self.error(problem)
    }

    /// Prints the headline, and tells the observer. TeX calls this `print_err`.
    pub(crate) fn announce(&mut self, problem: &Problem) {
        self.print_error_start();
        self.begin_report();
        let mut details = problem.details.iter();

        for (index, words) in problem.headline.split('%').enumerate() {
            if index > 0
                && let Some(detail) = details.next()
            {
                self.print_detail(detail);
            }
            self.print_words(words);
        }
        self.report_problem(problem);
    }

    pub(crate) fn print_error_start(&mut self) {
        let place = self
            .lasting
            .input
            .current_file()
            .map(|source| source.place())
            .filter(|_| self.outside.settings.file_line_error);
        let Some(place) = place else {
            return self.out().print_nl("! ");
        };

        let path = self
            .lasting
            .input
            .path(place.at.file)
            .unwrap_or_default()
            .to_vec();

        let out = self.out();
        out.print_nl("");
        out.print_raw(&path);
        write!(out, ":{}: ", place.at.line);
    }

    fn print_words(&mut self, words: &str) {
        for (index, part) in words.split('\\').enumerate() {
            let name_length = if index == 0 {
                0
            } else {
                part.bytes().take_while(u8::is_ascii_alphabetic).count()
            };
            if index > 0 {
                self.out().print_esc(&part[..name_length]);
            }

            let mut lines = part[name_length..].split('\n');
            self.out().print(lines.next().unwrap_or_default());
            lines.for_each(|line| self.out().print_nl(line));
        }
    }

    fn print_detail(&mut self, detail: &Detail) {
        match detail {
            Detail::Number(number) => self.out().print_int(*number),
            Detail::Length(length) => self.out().print_scaled(*length),
            Detail::Name(token) => self.writer().print_name(*token),
            Detail::Meaning(command) => self.writer().print_command(*command),
            Detail::Words(words) => self.print_words(words),
            Detail::Text(text) => self.out().print_bytes(text),
            Detail::Printed(text) => self.out().print_raw(text),
        }
    }

    /// What is left of an error under `\ignoreprimitiveerror`.
    pub(crate) fn note_ignored_error(&mut self, headline: &str) {
        if self.outside.files.release() == Release::of_year(2025) {
            return self.out().print_nl(&format!("ignored error: {headline}"));
        }

        // The start of the line does not count towards its length.
        let out = self.out();
        let usual = std::mem::replace(&mut out.target, Target::Log);
        out.raw_to_log(b"\nignored: ");
        out.print(headline);
        out.target = usual;
    }

    fn log_help(&mut self, problem: &Problem) {
        let target = self.lasting.printer.target;
        if self.lasting.transcript.interaction > Interaction::Batch {
            self.lasting.printer.target = target.without_terminal();
        }
        if problem.uses_errhelp {
            self.out().print_ln();
        }

        self.print_help(problem);
        self.lasting.printer.print_ln();
        self.lasting.printer.target = target;
        self.lasting.printer.print_ln();
    }

    /// All that follows an error's headline. TeX calls this `error`.
    pub(crate) fn conclude_error(&mut self, problem: &Problem) -> Flow {
        let is_show = problem.topic == Topic::Show;
        self.lasting
            .transcript
            .note(if is_show && !self.may_wait() {
                History::Spotless
            } else {
                History::ErrorIssued
            });

        self.out().print_char(b'.');
        self.show_context();
        if self.outside.settings.halt_on_error && (!is_show || self.may_wait()) {
            if self.outside.files.release() >= Release::of_year(2025) {
                self.log_help(problem);
            }
            return Err(self.give_up());
        }
        if self.lasting.transcript.interaction == Interaction::ErrorStop && self.may_wait() {
            return self.ask_for_advice(problem);
        }

        self.lasting.transcript.error_count += u32::from(!is_show);
        if self.lasting.transcript.error_count == MAX_ERRORS_IN_A_PARAGRAPH {
            self.out()
                .print_nl("(That makes 100 errors; please try again.)");
            return Err(self.give_up());
        }

        self.log_help(problem);
        if self.outside.settings.on_error == OnError::Stop && !is_show {
            Err(self.give_up())
        } else {
            Ok(())
        }
    }

    /// Whether the user may be asked how to go on after an error.
    pub(crate) fn may_wait(&self) -> bool {
        self.outside.settings.on_error == OnError::Classic
    }

    pub(crate) fn give_up(&mut self) -> Stop {
        self.lasting.transcript.note(History::FatalError);
        Stop
    }

    /// Prints the help as one paragraph, whatever `\newlinechar` is.
    pub(crate) fn print_help(&mut self, problem: &Problem) {
        if problem.uses_errhelp {
            if let Some(list) = self.lasting.state.tokens(TokensParam::ErrHelp) {
                self.writer().print_list(list, usize::MAX);
            }
            return;
        }

        let out = self.out();
        out.style.new_line_char = None;
        let width = out.line_width().min(79) - 1;
        let mut column = width;

        for word in problem.help.split_whitespace() {
            if column + 1 + word.len() > width {
                out.print_nl(word);
                column = word.len();
            } else {
                write!(out, " {word}");
                column += 1 + word.len();
            }
        }
    }

    /// Prints to the terminal and the log, as the interaction mode has it.
    pub(crate) fn reset_target(&mut self) {
        let target = if self.lasting.job.log_path.is_some() {
            Target::Both
        } else {
            Target::Terminal
        };
        self.lasting.printer.target = if self.lasting.transcript.interaction == Interaction::Batch {
            target.without_terminal()
        } else {
            target
        };
    }

    /// Ends the job with a last error. TeX calls this `succumb`.
    #[cold]
    pub(crate) fn fatal_problem(&mut self, problem: Problem) -> Stop {
        self.lasting.printer.copy = None;
        self.reset_target();
        if self.lasting.job.name.is_none() && self.open_log().is_err() {
            return self.give_up();
        }

        let problem = if problem.topic == Topic::General {
            problem.on(Topic::Fatal)
        } else {
            problem
        };
        self.announce(&problem);
        self.lasting.transcript.interaction =
            self.lasting.transcript.interaction.min(Interaction::Scroll);
        if self.lasting.job.log_path.is_some() {
            // The job ends either way.
            let _ = self.conclude_error(&problem);
        }
        self.give_up()
    }

    /// TeX calls this `fatal_error`.
    #[cold]
    pub(crate) fn fatal(&mut self, reason: &'static str) -> Stop {
        self.fatal_problem(Problem::new("Emergency stop", reason))
    }

    /// Ends the job because `resource` has reached its `limit`.
    #[cold]
    #[inline(never)]
    pub(crate) fn overflow(&mut self, resource: &'static str, limit: usize) -> Stop {
        let help = "The usual cause is a macro that calls itself without end, or a group or file that is opened again \
                    and again. The context shows where it happened.";
        let problem = Problem::new("TeX capacity exceeded, sorry [%=%]", help);
        self.fatal_problem(problem.with(resource).with(Detail::Number(limit as i64)))
    }

    /// Ends the job as pdfTeX does when one of its own primitives fails. It calls this
    /// `pdf_error`.
    #[cold]
    pub(crate) fn pdf_error(&mut self, part: &str, message: impl Into<Vec<u8>>) -> Stop {
        let start = if self.lasting.state.dialects.xetex {
            "Error"
        } else {
            "pdfTeX error"
        };
        let problem = if part.is_empty() {
            Problem::new("%: %", "").with(start)
        } else {
            Problem::new("% (%): %", "")
                .with(start)
                .with(Detail::Printed(part.into()))
        };
        self.fatal_problem(problem.with(Detail::Printed(message.into())))
    }

    /// pdfTeX calls this `pdf_warning`.
    #[cold]
    pub(crate) fn pdf_warning(
        &mut self,
        part: &str,
        message: &[u8],
        on_own_line: bool,
        ends_line: bool,
    ) {
        if on_own_line {
            self.out().print_ln();
        }

        self.begin_report();
        let out = self.out();
        out.print("pdfTeX warning");
        if !part.is_empty() {
            write!(out, " ({part})");
        }

        out.print(": ");
        out.print_raw(message);
        self.end_report(Severity::Warning, Topic::General);
        if ends_line {
            self.out().print_ln();
        }
        self.lasting.transcript.note(History::WarningIssued);
    }

    /// Stops, or asks what to do, if a signal or a limit on time or memory says so.
    #[inline]
    pub(crate) fn heed_alarm(&mut self) -> Flow {
        if self.outside.settings.alarm.is_raised() {
            self.answer_alarm()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn answer_alarm(&mut self) -> Flow {
        let problem = match self.outside.settings.alarm.reason() {
            Some(StopReason::Timeout) => Problem::new(
                "Time limit exceeded",
                "The job ran for longer than --timeout allows, and had come this far.",
            ),
            Some(StopReason::Memory) => Problem::new(
                "Memory limit exceeded",
                "The job needed more memory than --max-memory allows. A macro may be building something without end.",
            ),
            _ => Problem::new(
                "Interruption",
                "Type <return> to go on, or X to end the job.",
            )
            .without_deletions(),
        };

        let may_go_on = self.outside.settings.alarm.reason() == Some(StopReason::Interrupt);
        if !may_go_on || !self.may_wait() {
            return Err(self.fatal_problem(problem));
        }

        self.outside.settings.alarm.clear();
        self.lasting.transcript.interaction = Interaction::ErrorStop;
        self.reset_target();
        self.error(problem)
    }
}

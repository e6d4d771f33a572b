//! What happens after `\end` or `\dump`, or after a fatal error.

use crate::base::diagnostic::{Diagnostic, Opening, Severity, Topic};
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::path::TexPathBuf;
use crate::base::printer::Target;
use crate::engine::Engine;
use crate::engine::control::Ending;
use crate::engine::format::image;
use crate::engine::input::FrameKind;
use crate::engine::job::Dump;
use crate::engine::scan::file_name::quoted;
use crate::engine::transcript::problem::Problem;
use crate::engine::{History, Interaction};

impl Engine {
    /// Leaves all input, and says what was left open. TeX calls this `final_cleanup`.
    pub(super) fn wind_up(&mut self, ending: Ending) -> Flow {
        if ending == Ending::End {
            self.lasting.state.overwrite_int(IntParam::NewLineChar, -1);
        }

        self.job_name()?;
        let at_end = self.located(Diagnostic::new(Severity::Warning, Topic::General, ""));
        while self.lasting.input.depth() > 0 {
            if self.lasting.input.top().kind == FrameKind::Source {
                self.lasting.input.pop_source()
            } else {
                self.end_list()?
            }
        }

        while self.lasting.transcript.close_parenthesis() {
            self.out().print(" )");
        }

        self.mention_open_groups(&at_end);
        self.mention_open_conditionals(&at_end);
        if self.lasting.printer.hid_diagnostic {
            self.lasting.transcript.note(History::WarningIssued);
        }

        let has_more_in_log = match self.lasting.transcript.history() {
            History::Spotless => false,
            History::WarningIssued => true,
            _ => self.lasting.transcript.interaction < Interaction::ErrorStop,
        };

        if has_more_in_log && self.lasting.printer.target == Target::Both {
            self.lasting.printer.target = Target::Terminal;
            self.out()
                .print_nl("(see the transcript file for additional information)");
            self.lasting.printer.target = Target::Both;
        }
        Ok(())
    }

    fn mention_open_groups(&mut self, at_end: &Diagnostic) {
        let (Some(&innermost), level) = (
            self.lasting.state.groups().last(),
            self.lasting.state.groups().len(),
        ) else {
            return;
        };

        let out = self.out();
        out.print_nl("(");
        out.print_esc("end occurred ");
        write!(out, "inside a group at level {level})");
        if self.lasting.state.dialects.etex {
            self.show_groups();
        }

        let opening = self.position_of(innermost.opened).map(|position| Opening {
            what: "this group".into(),
            position,
        });
        let headline = format!("\\end occurred inside a group at level {level}").into_bytes();
        self.report(Diagnostic {
            headline,
            opening,
            help: "A } or an \\endgroup is missing.".into(),
            ..at_end.clone()
        });
    }

    fn mention_open_conditionals(&mut self, at_end: &Diagnostic) {
        while let Some(condition) = self.lasting.conditions.close() {
            self.out().print_nl("(");
            self.begin_report();
            let mut out = self.writer();
            out.print_esc("end occurred ");
            out.print("when ");
            out.print_condition(condition);
            if condition.opened.line != 0 {
                write!(out, " on line {}", condition.opened.line);
            }

            out.print(" was incomplete");
            if let Some(headline) = self.lasting.printer.copy.take() {
                self.report(Diagnostic {
                    headline,
                    help: "A \\fi is missing.".into(),
                    ..at_end.clone()
                });
            }
            self.out().print_char(b')');
        }
    }

    /// TeX calls this `store_fmt_file`.
    pub(super) fn dump(&mut self) -> Flow<Option<Dump>> {
        if !self.outside.settings.ini {
            self.out().print_nl("(\\dump is performed only by INITEX)");
            self.report(
                Diagnostic::warning("\\dump is performed only by INITEX")
                    .with_help("Add --ini to make a format."),
            );
            return Ok(None);
        }

        if !self.lasting.state.groups().is_empty() {
            let help = "Close every group before \\dump.";
            return Err(self.fatal_problem(Problem::new("You can't dump inside a group", help)));
        }

        self.object_to_dumping_native_fonts()?;

        let [year, month, day] =
            [IntParam::Year, IntParam::Month, IntParam::Day].map(|param| self.int(param));
        let date = format!(" {year}.{month}.{day})");
        self.lasting.job.format_identity = [
            b" (preloaded format=",
            &self.job_name()?[..],
            date.as_bytes(),
        ]
        .concat();

        self.reset_target();
        let file = self.job_file(".fmt")?;

        // Only in XeTeX may a job start with TeX--XeT on.
        if !self.lasting.state.dialects.xetex {
            self.lasting.state.overwrite_int(IntParam::TexXetState, 0);
        }
        let image =
            image::dump(self).map_err(|_| self.fatal("*** (the format cannot be stored)"))?;
        self.lasting.state.overwrite_int(IntParam::TracingStats, 0);
        self.out().print_nl("Beginning to dump on file ");
        self.lasting.printer.print_bytes(&quoted(file.path()));
        self.lasting.printer.print_nl("");
        self.lasting
            .printer
            .print_bytes(&self.lasting.job.format_identity);
        self.lasting.printer.print_nl(&self.usage().join(";"));
        Ok(Some(Dump { file, image }))
    }

    fn usage(&self) -> [String; 3] {
        [
            format!(
                " {} tokens in macros and registers",
                self.lasting.state.store.size()
            ),
            format!(
                " {} control sequences of {} characters",
                self.lasting.state.names.visible().count(),
                self.lasting.state.names.text_size()
            ),
            format!(
                " {} words of font info for {} fonts",
                self.lasting.fonts.words(),
                self.lasting.fonts.last().index()
            ),
        ]
    }

    /// Returns the number of pages, and the path of the output. TeX calls this
    /// `close_files_and_terminate`.
    pub(super) fn close_files(&mut self) -> (u32, Option<TexPathBuf>) {
        self.lasting.printer.copy = None;
        self.outside.streams = Default::default();
        self.lasting.state.overwrite_int(IntParam::NewLineChar, -1);

        if self.is_on(IntParam::TracingStats) {
            let statistics = format!(
                " \nHere is how much of TeX's memory you used:\n{}\n",
                self.usage().join("\n")
            );
            self.lasting.printer.raw_to_log(statistics.as_bytes());
        }

        let output = self.finish_output().unwrap_or_default();
        if let Some(path) = self.lasting.job.log_path.take() {
            let out = self.out();
            out.close_log();
            if out.target.has_terminal() {
                out.target = Target::Terminal;
                out.print_nl("Transcript written on ");
                out.print_bytes(&quoted(&path));
                out.print_char(b'.');
            }
        }

        self.lasting.printer.print_ln();
        self.lasting.printer.flush_terminal();
        let was_cut_short = self.lasting.transcript.history() == History::FatalError;
        self.outside.files.finish_streams(was_cut_short);
        output
    }
}

//! Runs the engine and the helper programs until the document has settled.
//!
//! A pass is the last when asking its questions again would give the same answers:
//! neither the pass itself, nor a helper program, nor a shell command has changed a file
//! that it read or made one that it missed.

use std::io::{self, Write};

use super::document::Document;
use super::format_choice::Format;
use super::formats::Formats;
use super::helpers::Helpers;
use super::listener::{Listener, PassEvents};
use super::messages::{self, Message};
use super::receipt::{Receipt, ReuseBar};
use super::recordings::Recordings;
use super::shell_changes::ShellChanges;
use super::written::{Written, WrittenFile};
use super::xelatex_choice;
use super::{Product, Progress, Request, deliver, pass, recovery};
use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::base::path::{TexPath, TexPathBuf};
use crate::engine::job::{EarlierPass, Host, Outcome};
use crate::engine::{History, OnError, Program};
use crate::system::{Files, HashedFiles, disk};

pub struct Finished {
    pub receipt: Receipt,
    pub passes: u32,
    pub has_failed: bool,
    pub has_settled: bool,
}

/// A pass that is over.
pub struct Pass {
    pub outcome: Outcome,
    pub files: Files,
    pub events: PassEvents,
    /// It ended early, or at an error that the user does not want passed over.
    pub has_stopped: bool,
}

impl Pass {
    pub fn first_error(&self) -> Option<&Diagnostic> {
        let mut diagnostics = self.events.diagnostics.iter();
        diagnostics.find(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// Leaves the files as the pass found them, as far as it read them.
    fn undo(&mut self) {
        self.files.roll_back();
        self.files.discard_outputs();
    }
}

/// What lasts from one pass to the next.
struct Builder<'a> {
    document: &'a Document,
    request: &'a Request,
    earlier: &'a Written,
    format: Format,
    formats: Formats,
    helpers: Helpers<'a>,
    recordings: Recordings<'a>,
    /// The number of the current pass. A second try at the same pass does not count.
    passes: u32,
    /// The lines that standard input has given.
    typed: Vec<Vec<u8>>,
    written: Vec<TexPathBuf>,
    ran_commands: bool,
    shell_changes: ShellChanges,
    /// Bibliographies that the first pass did without.
    hidden_bibliographies: Vec<TexPathBuf>,
}

pub fn run(document: &Document, request: &Request, earlier: &Written) -> Finished {
    let mut builder = Builder {
        document,
        request,
        earlier,
        format: xelatex_choice::remembered(document, request)
            .unwrap_or_else(|| document.format.clone()),
        formats: Formats::of_build(request),
        helpers: Helpers::new(document, request, earlier),
        recordings: Recordings::new(document, request),
        passes: 1,
        typed: Vec::new(),
        written: Vec::new(),
        ran_commands: false,
        shell_changes: ShellChanges::default(),
        hidden_bibliographies: Vec::new(),
    };

    let mut pass = builder.first_pass();
    loop {
        if pass.has_stopped || builder.is_single_pass() {
            return builder.finish(pass, Vec::new(), Some(ReuseBar::Unsettled));
        }

        let mut said = builder.helpers.run(&mut pass);
        let helpers_failed = said.iter().any(Message::is_error) && !request.keep_going;
        pass.has_stopped = helpers_failed || request.alarm.is_raised();

        let unsettled = builder.unsettled_file(&mut pass.files);
        if pass.has_stopped || unsettled.is_none() && !pass.events.output_was_declined {
            return builder.finish(pass, said, None);
        }
        if builder.is_last_pass() {
            let name = unsettled.unwrap_or_default().shown();
            let text = format!("{name} still changes after {} passes", builder.passes);
            let help = "the output is written, but its references may be wrong";
            said.push(Message::warning(text).with_help(help));
            return builder.finish(pass, said, Some(ReuseBar::Unsettled));
        }

        pass = builder.pass_after(pass);
    }
}

impl Builder<'_> {
    fn is_single_pass(&self) -> bool {
        self.request.once || self.request.tex.ini || self.request.stage.is_some()
    }

    fn is_last_pass(&self) -> bool {
        self.is_single_pass() || self.passes >= self.request.project.max_passes
    }

    /// A file that calls for another pass.
    fn unsettled_file(&mut self, files: &mut Files) -> Option<TexPathBuf> {
        let changed_by_commands = self.shell_changes.after_pass(files);

        // One that could not be made again is better than none.
        let mut hidden = std::mem::take(&mut self.hidden_bibliographies).into_iter();
        let passed_over = hidden.find(|path| !files.record().has_written(path));

        let rewritten = files.unsettled_file();
        rewritten.or(changed_by_commands).or(passed_over)
    }

    /// Starts again if the pass shows that the format was the wrong guess, or that a
    /// leftover file is in the way.
    fn first_pass(&mut self) -> Pass {
        let mut pass = self.pass(&[]);
        if self.request.stage.is_some() || self.request.alarm.is_raised() {
            return pass;
        }

        // A guess may turn out to be LaTeX, and that to need XeTeX.
        while let Some(better) = self.better_format(&mut pass) {
            pass.undo();
            drop(pass);
            self.format = better;
            pass = self.pass(&[]);
        }

        self.recover(pass, &|_| true)
    }

    fn pass_after(&mut self, previous: Pass) -> Pass {
        let is_bibliography = |path: &TexPath| path.extension() == b"bbl";
        let has_read_old_one =
            self.passes == 1 && previous.files.record().found().any(is_bibliography);
        self.note_written(&previous.files);
        drop(previous);

        self.passes += 1;
        let pass = self.pass(&[]);

        // What the first pass wrote from an old bibliography may not suit the new one.
        match has_read_old_one {
            true => self.recover(pass, &|path| path.extension() == b"aux"),
            false => pass,
        }
    }

    fn better_format(&self, pass: &mut Pass) -> Option<Format> {
        self.corrected_guess(pass)
            .or_else(|| xelatex_choice::called_for(pass, &self.format, self.document, self.request))
    }

    fn corrected_guess(&self, pass: &mut Pass) -> Option<Format> {
        let error = pass.first_error()?;
        if !self.format.is_guess || error.topic != Topic::UndefinedControlSequence {
            return None;
        }

        let name = match error.subject.as_deref()? {
            br"\documentclass" | br"\RequirePackage" | br"\DocumentMetadata" => "latex",
            br"\chyph" | br"\shyph" | br"\csaccents" | br"\clearmubyte" => "csplain",
            br"\pdfoutput" if self.format.program == Program::Tex => "pdftex",
            _ => return None,
        };
        let wants_pdf = self.request.product == Some(Product::Pdf);
        let format = Format::called(name, wants_pdf, &mut pass.files).ok()?;
        Some(Format {
            may_need_unicode: name == "latex",
            ..format
        })
    }

    /// Tries a pass that has failed again, without the leftovers that may be to blame.
    fn recover(&mut self, mut pass: Pass, may_hide: &dyn Fn(&TexPath) -> bool) -> Pass {
        // A pass stops at the first leftover in its way, so the next try may meet
        // another.
        let mut hidden = Vec::new();
        while let Some(mut suspects) = recovery::suspects(&pass, self.earlier, self.request.force) {
            suspects
                .paths
                .retain(|path| may_hide(path) && !hidden.contains(path));
            let is_worth_trying = suspects.are_implicated || hidden.is_empty();
            if suspects.paths.is_empty() || !is_worth_trying || self.request.alarm.is_raised() {
                break;
            }

            pass.undo();
            hidden.extend(suspects.paths);
            if suspects.are_implicated {
                drop(pass);
                pass = self.pass(&hidden);
            } else if let Some(better) = self.pass_unless_same_error(&pass, &hidden) {
                pass = better;
            } else {
                return pass;
            }
        }

        if !hidden.is_empty() && !self.are_leftovers(&hidden, &mut pass) {
            // The file is the user's own after all, and so is the error.
            pass.undo();
            drop(pass);
            return self.pass(&[]);
        }

        hidden.retain(|path| path.extension() == b"bbl");
        self.hidden_bibliographies = hidden;
        pass
    }

    /// Whether rtex has made these files, or can make them. `pass` did without them.
    fn are_leftovers(&self, paths: &[TexPathBuf], pass: &mut Pass) -> bool {
        let remade = self.helpers.would_make(pass);
        paths.iter().all(|path| {
            self.earlier.contains(path)
                || path.extension() == b"aux"
                || pass.files.record().has_written(path)
                || remade
                    .iter()
                    .any(|result| result.file_name() == path.file_name())
        })
    }

    /// The same error shows that the files were good, and then they are put back.
    fn pass_unless_same_error(&mut self, failed: &Pass, hidden: &[TexPathBuf]) -> Option<Pass> {
        debug_assert!(failed.has_stopped, "its output has been thrown away");
        let contents: Vec<_> = hidden.iter().map(disk::read).collect();

        let mut again = self.pass(hidden);
        let headline = |pass: &Pass| pass.first_error().map(|error| error.headline.clone());
        if headline(&again) != headline(failed) {
            return Some(again);
        }

        again.undo();
        for (path, bytes) in hidden.iter().zip(contents) {
            if let Ok(bytes) = bytes {
                let _ = again.files.write_generated(path, &bytes);
            }
        }
        None
    }

    /// The `hidden` files count as missing until they are written.
    fn pass(&mut self, hidden: &[TexPathBuf]) -> Pass {
        let request = self.request;
        (request.progress)(Progress::Pass(self.passes));

        let mut files = Files::new(self.document.setup(&self.format.name, request));
        if let Some(folder) = &request.tex.output_folder {
            let _ = disk::create_folder(folder);
        }
        files.hide(hidden.to_vec());

        let settings = self.document.settings(&self.format, request, &mut files);
        let typed = std::mem::take(&mut self.typed);
        let listener = Listener::new(request, self.passes, self.is_last_pass(), typed);
        let earlier_pass = self.recordings.for_pass(&self.formats, &files);

        let host = self.host(&listener, earlier_pass);
        let (outcome, mut files) =
            pass::run(&settings, host, files, &self.formats, request.tex.recorder);
        files.hide(Vec::new());

        let events = listener.finish();
        self.typed = events.typed.clone();
        self.ran_commands |= !files.record().commands.is_empty();
        self.note_written(&files);
        let mut pass = judge(outcome, files, events, settings.on_error);

        let has_failed = pass.first_error().is_some();
        let is_sound = pass.outcome.recorded.take().is_none_or(|recorded| {
            self.recordings
                .after_pass(recorded, has_failed, &self.formats, &pass.files)
        });
        if !is_sound {
            pass.undo();
            drop(pass);
            return self.pass(hidden);
        }
        pass
    }

    fn host(&self, listener: &Listener, earlier_pass: Option<EarlierPass>) -> Host {
        let terminal: Box<dyn Write> = match self.request.tex.interaction {
            Some(_) => Box::new(io::stdout()),
            None => Box::new(io::sink()),
        };
        Host {
            terminal,
            keyboard: Box::new(listener.clone()),
            observer: Some(Box::new(listener.clone())),
            formats: Box::new(self.formats.clone()),
            earlier_pass,
        }
    }

    /// An output counts only once it has its name.
    fn note_written(&mut self, files: &Files) {
        for path in &files.record().written {
            if !files.is_output(path) || files.is_committed(path) {
                self.note_path_written(path);
            }
        }
    }

    fn note_path_written(&mut self, path: &TexPath) {
        if !self.written.iter().any(|known| **known == *path) {
            self.written.push(path.to_owned());
        }
    }

    /// `said` is what the helper programs had to say about the pass.
    fn finish(
        mut self,
        mut pass: Pass,
        said: Vec<Message>,
        unsettled: Option<ReuseBar>,
    ) -> Finished {
        let request = self.request;
        let format = self.formats.built();
        let work = std::mem::take(&mut self.helpers.work);

        let mut messages = messages::of_pass(&pass, &self.format.name, format.as_ref(), request);
        messages.retain(|message| !work.has_answered(message));
        messages.extend(said);
        messages.splice(..0, self.document.caveat.clone());

        let output = self.conclude(&mut pass, &mut messages);
        pass.files.discard_outputs();
        self.note_written(&pass.files);
        for path in work.made_by_document.iter().chain(&output) {
            if disk::is_file(path) {
                self.note_path_written(path);
            }
        }

        self.recordings.store();

        let has_failed = messages.iter().any(Message::is_error);
        let bars = [
            has_failed.then_some(ReuseBar::Failed),
            unsettled,
            self.ran_commands.then_some(ReuseBar::RanCommands),
            pass.events
                .asked_for_a_line
                .then_some(ReuseBar::ReadTerminal),
            work.is_incomplete.then_some(ReuseBar::LackedProgram),
            (!Receipt::suits(request)).then_some(ReuseBar::WroteStandardOutput),
        ];

        let receipt = Receipt {
            conditions: Receipt::conditions(self.document, request, &pass.files),
            bar: bars.into_iter().flatten().next(),
            program_name: self.format.name,
            format,
            variables: pass.files.asked_variables(),
            reads: pass.files.take_record().reads,
            matches: work.matches,
            written: self
                .written
                .into_iter()
                .map(WrittenFile::as_it_is)
                .collect(),
            hashed: HashedFiles::default(),
            helper_results: work.results,
            messages,
            output,
            pages: pass.outcome.pages,
        };
        Finished {
            receipt,
            passes: self.passes,
            has_failed,
            has_settled: unsettled.is_none(),
        }
    }

    /// Delivers the output of the last pass, or undoes a failed one.
    fn conclude(&self, pass: &mut Pass, messages: &mut Vec<Message>) -> Option<TexPathBuf> {
        if !pass.has_stopped {
            let delivered = deliver::deliver(pass, self.request, messages);
            return delivered.map_err(|message| messages.push(*message)).ok()?;
        }

        if pass.outcome.history >= History::ErrorIssued {
            pass.files.roll_back();
        }
        if !messages.iter().any(Message::is_error) {
            let failure = self.formats.failure().map(Message::error);
            messages.push(failure.unwrap_or_else(|| Message::stopped(self.request)));
        }
        None
    }
}

/// Decides whether the build can go on after this pass.
fn judge(outcome: Outcome, mut files: Files, mut events: PassEvents, on_error: OnError) -> Pass {
    let write_error = files.take_write_error();
    let write_error = write_error.map(|error| Diagnostic::error(error.to_string()));

    // `\show` counts as an error in TeX's history, but not here.
    let is_error = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Error;
    let has_errors =
        outcome.history >= History::ErrorIssued && events.diagnostics.iter().any(is_error);
    let has_stopped = outcome.history == History::FatalError
        || has_errors && on_error == OnError::Stop
        || write_error.is_some()
        || files.has_missed_package();

    events.diagnostics.extend(files.take_notices());
    events.diagnostics.extend(write_error);
    Pass {
        outcome,
        files,
        events,
        has_stopped,
    }
}

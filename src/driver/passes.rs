//! Runs the engine and the helper programs until the document has settled.

use std::io;

use super::checkpoint::{Checkpoint, Start};
use super::document::{Document, Format};
use super::formats::Formats;
use super::helpers::Helpers;
use super::history::{Receipt, Written};
use super::listener::{Heard, Listener};
use super::messages::{self, Message};
use super::{Product, Progress, Request, Source, deliver, pass, recovery};
use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::engine::job;
use crate::engine::job::{Host, Outcome};
use crate::engine::{History, Observer, OnError, Program};
use crate::system::cache::Key;
use crate::system::record::ContentHash;
use crate::system::{Files, system};

const MAX_PASSES: u32 = 6;

pub struct Finished {
    pub receipt: Receipt,
    pub passes: u32,
    pub has_failed: bool,
    pub is_reusable: bool,
}

/// A pass that is over.
pub struct Pass {
    pub outcome: Outcome,
    pub files: Files,
    pub heard: Heard,
    /// It ended early, or at an error that the user does not want passed over.
    pub has_stopped: bool,
}

impl Pass {
    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.heard
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

struct Builder<'a> {
    document: &'a Document,
    request: &'a Request,
    format: Format,
    formats: Formats,
    passes: u32,
    typed: Vec<Vec<u8>>,
    written: Vec<Vec<u8>>,
    ran_commands: bool,
}

pub fn run(document: &Document, request: &Request, earlier: &Written) -> Finished {
    let mut builder = Builder {
        document,
        request,
        format: document.format.clone(),
        formats: Formats::new(request.is_quiet),
        passes: 1,
        typed: Vec::new(),
        written: Vec::new(),
        ran_commands: false,
    };
    let mut helpers = Helpers::new(document, request);
    let mut pass = builder.first_pass(earlier);
    loop {
        if pass.has_stopped || builder.is_single_pass() {
            return builder.finish(pass, Vec::new(), helpers, false);
        }
        let mut others = helpers.run(&mut pass.files);
        pass.has_stopped = others.iter().any(Message::is_error) && !request.keep_going
            || request.alarm.is_raised();
        let unsettled = pass.files.unsettled_file();
        if pass.has_stopped || unsettled.is_none() && !pass.heard.output_was_declined {
            return builder.finish(pass, others, helpers, true);
        }
        if builder.passes == MAX_PASSES {
            let name = system::shown(&unsettled.unwrap_or_default());
            let warning =
                Message::warning(format!("{name} still changes after {MAX_PASSES} passes"));
            others
                .push(warning.with_help("the output is written, but its references may be wrong"));
            return builder.finish(pass, others, helpers, false);
        }
        builder.note_written(&pass.files);
        drop(pass);
        builder.passes += 1;
        pass = builder.pass(Vec::new());
    }
}

impl Builder<'_> {
    fn is_single_pass(&self) -> bool {
        self.request.once || self.request.tex.ini || self.request.stage.is_some()
    }

    /// Starts again if the pass shows that the format was the wrong guess, or that a leftover file is damaged.
    fn first_pass(&mut self, earlier: &Written) -> Pass {
        let mut pass = self.pass(Vec::new());
        if self.request.stage.is_some() || self.request.alarm.is_raised() {
            return pass;
        }
        if let Some(better) = self.better_format(&mut pass) {
            pass.files.roll_back();
            drop(pass);
            self.format = better;
            pass = self.pass(Vec::new());
        }
        let suspects = recovery::suspects(&mut pass, earlier);
        if suspects.is_empty() {
            return pass;
        }
        pass.files.discard_outputs();
        let mut again = self.pass(suspects.clone());
        if suspects
            .iter()
            .all(|path| earlier.contains(path) || again.files.record().has_written(path))
        {
            return again;
        }
        // The file is the user's own after all, and so is the error.
        again.files.roll_back();
        drop(again);
        self.pass(Vec::new())
    }

    fn better_format(&self, pass: &mut Pass) -> Option<Format> {
        let error = pass.first_error().filter(|error| {
            self.format.is_guess && error.topic == Topic::UndefinedControlSequence
        })?;
        let name = match error.subject.as_deref()? {
            br"\documentclass" | br"\RequirePackage" | br"\DocumentMetadata" => "latex",
            br"\chyph" | br"\shyph" | br"\csaccents" | br"\clearmubyte" => "csplain",
            br"\pdfoutput" if self.format.program == Program::Tex => "pdftex",
            _ => return None,
        };
        Format::called(
            name,
            self.request.product == Some(Product::Pdf),
            &mut pass.files,
        )
        .ok()
    }

    fn pass(&mut self, hidden: Vec<Vec<u8>>) -> Pass {
        let request = self.request;
        let mut files = Files::new(self.document.setup(&self.format.name, request));
        if let Some(folder) = &request.tex.output_folder {
            let _ = std::fs::create_dir_all(folder);
        }
        let is_recovering = !hidden.is_empty();
        files.hide(hidden);
        (request.progress)(Progress::Pass(self.passes));
        let mut settings = self.document.settings(&self.format, request, &mut files);
        let is_last = self.is_single_pass() || self.passes == MAX_PASSES;
        let mut listener = Listener::new(
            request,
            self.passes,
            is_last,
            std::mem::take(&mut self.typed),
        );
        let (checkpoint, main_text) = if is_recovering {
            None
        } else {
            self.checkpoint(&mut files)
        }
        .unzip();
        // With `--force`, only a checkpoint of this build's own will do.
        let may_resume = !request.force || self.passes > 1;
        let start = main_text.filter(|_| may_resume).and_then(|text| {
            checkpoint
                .as_ref()?
                .restore(text, settings.clock, &mut files)
        });
        if let Some(checkpoint) = checkpoint.filter(|_| start.is_none()) {
            settings.checkpoint_line = Some(checkpoint.mark.line);
            listener.keep_checkpoint(checkpoint, &self.formats);
        }
        let host = Host {
            terminal: if request.tex.interaction.is_some() {
                Box::new(io::stdout())
            } else {
                Box::new(io::sink())
            },
            keyboard: Box::new(listener.clone()),
            observer: Some(Box::new(listener.clone())),
            formats: Box::new(self.formats.clone()),
        };
        let (outcome, mut files) = match start {
            Some(Start {
                resumption,
                format,
                diagnostics,
            }) => {
                (request.progress)(Progress::Resumed);
                self.formats.adopt(format);
                diagnostics
                    .into_iter()
                    .for_each(|diagnostic| listener.report(diagnostic));
                job::resume(settings.clone(), host, files, resumption)
            }
            None => pass::run(&settings, host, files, &self.formats, request.tex.recorder),
        };
        files.hide(Vec::new());
        let mut heard = listener.finish();
        self.typed = heard.typed.clone();
        self.ran_commands |= !files.record().commands.is_empty();
        self.note_written(&files);
        let write_error = files
            .take_write_error()
            .map(|error| Diagnostic::error(error.to_string()));
        let worst_allowed = if settings.on_error == OnError::Stop {
            History::WarningIssued
        } else {
            History::ErrorIssued
        };
        let has_errors = heard
            .diagnostics
            .iter()
            .any(|diagnostic| diagnostic.severity == Severity::Error);
        // `\show` counts as an error in TeX's history, but not here.
        let has_stopped = outcome.history == History::FatalError
            || outcome.history > worst_allowed && has_errors
            || write_error.is_some();
        heard
            .diagnostics
            .extend(files.take_notices().into_iter().chain(write_error));
        Pass {
            outcome,
            files,
            heard,
            has_stopped,
        }
    }

    /// Only for a pass that starts with the main file, and whose preamble leaves no trace but in files.
    fn checkpoint(&self, files: &mut Files) -> Option<(Checkpoint, Vec<u8>)> {
        let (request, tex) = (self.request, &self.request.tex);
        let is_plain_call =
            matches!(&request.source, Source::File(_, commands) if commands.is_empty());
        let may_be_latex = self.format.program == Program::PdfTex;
        if !is_plain_call
            || !may_be_latex
            || tex.ini
            || tex.recorder
            || tex.interaction.is_some()
            || request.stage.is_some()
        {
            return None;
        }
        let key = Key::new("checkpoint", &(&self.document.identity, &self.format.name));
        Checkpoint::of(
            key,
            Receipt::conditions(self.document, request, files),
            files,
        )
    }

    /// An output counts only once it has its name.
    fn note_written(&mut self, files: &Files) {
        let is_new = |path: &&Vec<u8>| {
            !self.written.contains(path) && (!files.is_output(path) || files.is_committed(path))
        };
        let new: Vec<_> = files
            .record()
            .written
            .iter()
            .filter(is_new)
            .cloned()
            .collect();
        self.written.extend(new);
    }

    fn finish(
        mut self,
        mut pass: Pass,
        others: Vec<Message>,
        helpers: Helpers,
        has_settled: bool,
    ) -> Finished {
        let (request, format) = (self.request, self.formats.built());
        let mut messages = messages::of_pass(&pass, &self.format.name, format.as_ref(), request);
        messages.extend(others);
        let mut output = None;

        if pass.has_stopped {
            if pass.outcome.history >= History::ErrorIssued {
                pass.files.roll_back();
            }
            if !messages.iter().any(Message::is_error) {
                messages.push(
                    self.formats
                        .failure()
                        .map_or_else(|| Message::stopped(request), Message::error),
                );
            }
        } else {
            match deliver::deliver(&mut pass, request, &mut messages) {
                Ok(path) => output = path,
                Err(message) => messages.push(*message),
            }
        }
        pass.files.discard_outputs();
        self.note_written(&pass.files);

        self.written.extend(
            output
                .clone()
                .filter(|path| !self.written.contains(path) && system::path_of(path).is_file()),
        );
        let has_failed = messages.iter().any(Message::is_error);
        let receipt = Receipt {
            conditions: Some(Receipt::conditions(self.document, request, &pass.files)),
            program_name: self.format.name,
            format,
            reads: pass.files.take_record().reads,
            written: self
                .written
                .into_iter()
                .map(|path| (path.clone(), ContentHash::of_file(&path)))
                .collect(),
            helper_results: helpers.results(),
            messages,
            output,
            pages: pass.outcome.pages,
        };
        let is_accounted_for =
            !self.ran_commands && !pass.heard.asked_for_a_line && Receipt::suits(request);
        Finished {
            receipt,
            passes: self.passes,
            has_failed,
            is_reusable: has_settled && !has_failed && is_accounted_for,
        }
    }
}

//! The programs that run between passes.
//!
//! After each pass a planner works out, from what the pass wrote and asked for, which programs have work to do. Each
//! then runs in a temporary folder, on copies of inputs that rtex has found, under names that rtex has chosen. So it
//! sees what the sandbox allows and nothing else, and its result depends only on those copies and on options that rtex
//! knows: that is what lets the result be cached and vendored.

mod auxiliary;
mod bib2gls;
mod biber;
mod bibtex;
mod built_in;
pub mod commands;
pub mod dvips;
mod lists;
mod makeindex;
mod plan;
mod task;
mod texindex;
mod texutil;
mod xindy;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::document::Document;
use super::messages::{Fallible, Message};
use super::passes::Pass;
use super::stale::Stale;
use super::wildcards::Matches;
use super::written::Written;
use super::{Progress, Request};
use crate::base::diagnostic::Severity;
use crate::base::path::{TexPath, TexPathBuf};
use crate::system::cache::Key;
use crate::system::record::ContentHash;
use crate::system::{Files, disk};
use plan::{Plan, Planner};
use task::{Exchanged, Task, TaskError, TaskOutput};

/// A file that a helper program has made.
#[derive(Serialize, Deserialize)]
pub struct HelperResult {
    /// Of all that it was made from.
    fingerprint: ContentHash,
    pub path: TexPathBuf,
}

impl HelperResult {
    fn all_of(task: &Task, fingerprint: ContentHash) -> Vec<Self> {
        let result = |(number, file): (usize, &Exchanged)| Self {
            fingerprint: match number {
                0 => fingerprint,
                _ => ContentHash::of(format!("{fingerprint}-{number}").as_bytes()),
            },
            path: file.real_path.clone(),
        };
        task.results.iter().enumerate().map(result).collect()
    }

    /// Where a vendored tree keeps it.
    pub fn place_in(&self, tree: &Path) -> PathBuf {
        tree.join("rtex/results").join(self.fingerprint.to_string())
    }
}

/// What the helper programs did after the latest pass.
#[derive(Default)]
pub struct HelperWork {
    pub results: Vec<HelperResult>,
    /// The patterns by which databases were found.
    pub matches: Vec<Matches>,
    /// What the document has had made by commands of its own.
    pub made_by_document: Vec<TexPathBuf>,
    /// A program was left out that a later build may be able to run.
    pub is_incomplete: bool,
    /// The files that the programs have worked on.
    inputs: Vec<TexPathBuf>,
}

impl HelperWork {
    /// Whether the message only asks the user to do what has been done.
    pub fn has_answered(&self, message: &Message) -> bool {
        lists::is_reminder_for(message, &self.inputs)
    }
}

/// The run whose result is in place.
struct Delivered {
    fingerprint: ContentHash,
    messages: Vec<Message>,
}

pub struct Helpers<'a> {
    document: &'a Document,
    request: &'a Request,
    earlier: &'a Written,
    /// By the path of the first result.
    delivered: HashMap<TexPathBuf, Delivered>,
    pub work: HelperWork,
}

impl<'a> Helpers<'a> {
    pub fn new(document: &'a Document, request: &'a Request, earlier: &'a Written) -> Self {
        Self {
            document,
            request,
            earlier,
            delivered: HashMap::new(),
            work: HelperWork::default(),
        }
    }

    fn plan(&self, pass: &mut Pass) -> Plan {
        let planner = Planner {
            files: &mut pass.files,
            diagnostics: &pass.events.diagnostics,
            request: self.request,
            job_name: &self.document.job_name,
            earlier: self.earlier,
            plan: Plan::default(),
        };
        planner.finish()
    }

    /// The files that [`Self::run`] would make.
    pub fn would_make(&self, pass: &mut Pass) -> Vec<TexPathBuf> {
        let tasks = self.plan(pass).tasks.into_iter();
        let results = tasks.flat_map(|task| task.results);
        results.map(|result| result.real_path).collect()
    }

    /// Brings up to date all that the pass asked for.
    pub fn run(&mut self, pass: &mut Pass) -> Vec<Message> {
        let plan = self.plan(pass);
        self.work = HelperWork {
            matches: plan.matches,
            made_by_document: plan.made_by_document,
            ..HelperWork::default()
        };

        let mut messages = Vec::new();
        for notice in pass.files.take_notices() {
            let text = String::from_utf8_lossy(&notice.headline);
            messages.push(Message::warning(text).with_help(notice.help));
        }
        messages.extend(plan.messages);

        for task in &plan.tasks {
            match self.perform(task, &mut pass.files) {
                Ok(said) => messages.extend(said),
                Err(message) => messages.push(*message),
            }
        }
        messages
    }

    fn perform(&mut self, task: &Task, files: &mut Files) -> Fallible<Vec<Message>> {
        debug_assert!(!task.results.is_empty());
        let fingerprint = task.fingerprint();

        // If the document has since replaced the result by a command of its own, that stands. Putting ours back
        // would call for one pass after another.
        let delivered = self.delivered.get(task.result_path());
        let messages = match delivered.filter(|run| run.fingerprint == fingerprint) {
            Some(run) => run.messages.clone(),
            None => match self.obtain(task, fingerprint, files) {
                Ok(output) => self.deliver(task, fingerprint, output, files)?,
                Err(TaskError::Unavailable(mut message)) if task.is_optional => {
                    self.work.is_incomplete = true;
                    message.severity = Severity::Warning;
                    message.is_deniable = true;
                    return Ok(vec![*message]);
                }
                Err(error) => return Err(error.into()),
            },
        };

        if !messages.iter().any(Message::is_error) {
            let inputs = task.inputs.iter().map(|input| input.file.real_path.clone());
            self.work.inputs.extend(inputs);
            self.work
                .results
                .extend(HelperResult::all_of(task, fingerprint));
        }
        Ok(messages)
    }

    /// From the cache, from a vendored tree, or else by running the program.
    fn obtain(
        &self,
        task: &Task,
        fingerprint: ContentHash,
        files: &Files,
    ) -> Result<TaskOutput, TaskError> {
        let cache = &self.document.cache;
        let key = Key::new(
            "helper",
            &(&self.document.identity, task.result_path().as_bytes()),
        );

        let cached = cache
            .load::<(ContentHash, TaskOutput)>(&key)
            .map(|(entry, _)| entry);
        let why_not_cached = match cached {
            Some(_) if self.request.force => Some(Stale::Forced),
            Some((known, output)) if known == fingerprint => return Ok(output),
            Some(_) => Some(Stale::Because("its inputs have changed")),
            None => None,
        };
        if let Some(output) = vendored(task, fingerprint, files) {
            return Ok(output);
        }

        task::check_trust(task, self.request).map_err(TaskError::Unavailable)?;
        if let Some(reason) = why_not_cached {
            self.request.pass_over(&task.result_path().shown(), reason);
        }
        (self.request.progress)(Progress::Helper(task.program));

        let output = task.run(files, self.request)?;
        if !output.has_errors() {
            cache.store(&key, &(fingerprint, &output), &[]);
        }
        Ok(output)
    }

    /// Puts the files in their places.
    fn deliver(
        &mut self,
        task: &Task,
        fingerprint: ContentHash,
        output: TaskOutput,
        files: &mut Files,
    ) -> Fallible<Vec<Message>> {
        if let (Some(text), Some(file)) = (&output.transcript, &task.transcript) {
            files.write_generated(&file.real_path, text)?;
        }
        if self.request.keep_going || !output.has_errors() {
            for (file, bytes) in task.results.iter().zip(&output.results) {
                if let Some(bytes) = bytes {
                    files.write_generated(&file.real_path, bytes)?;
                }
            }
        }

        let delivered = Delivered {
            fingerprint,
            messages: output.messages.clone(),
        };
        self.delivered
            .insert(task.result_path().to_owned(), delivered);
        Ok(output.messages)
    }
}

fn vendored(task: &Task, fingerprint: ContentHash, files: &Files) -> Option<TaskOutput> {
    let tree = files.setup().tree.as_ref()?;
    let results = HelperResult::all_of(task, fingerprint).into_iter();
    let results = results.map(|result| disk::read(result.place_in(tree)).ok().map(Some));

    Some(TaskOutput {
        results: results.collect::<Option<_>>()?,
        ..TaskOutput::default()
    })
}

/// Whether all is at hand that BibTeX or Biber needs to make this `.bbl` file again.
pub fn can_remake_bibliography(path: &TexPath, files: &mut Files) -> bool {
    let beside = |extension| Exchanged::beside(path, extension).real_path;
    bibtex::has_sources(&beside("aux"), files) || biber::has_sources(&beside("bcf"), files)
}

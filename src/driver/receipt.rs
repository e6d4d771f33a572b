//! The record of a document's last build, which spares the next one if nothing has
//! changed.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::document::Document;
use super::formats::Built;
use super::helpers::HelperResult;
use super::messages::Message;
use super::stale::{self, Stale};
use super::wildcards::Matches;
use super::written::WrittenFile;
use super::{Destination, Request};
use crate::base::path::{TexPath, TexPathBuf};
use crate::system::cache::Key;
use crate::system::record::{ContentHash, Read};
use crate::system::{AskedVariables, Clock, Files, HashedFiles, disk};

/// All that one build took in and gave out. While all of it still holds, building again
/// would change nothing.
#[derive(Serialize, Deserialize)]
pub struct Receipt {
    /// See [`Self::conditions`].
    pub conditions: ContentHash,
    /// What keeps the record from vouching for the result.
    pub bar: Option<ReuseBar>,
    /// kpathsea's `progname`, under which the questions were asked.
    pub program_name: String,
    pub format: Option<Built>,
    pub variables: AskedVariables,
    /// Of the last pass and of the helper programs.
    pub reads: Vec<Read>,
    pub matches: Vec<Matches>,
    pub written: Vec<WrittenFile>,
    /// Those of `written` that a later build has read and found unchanged.
    pub hashed: HashedFiles,
    pub helper_results: Vec<HelperResult>,
    pub messages: Vec<Message>,
    pub output: Option<TexPathBuf>,
    pub pages: u32,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum ReuseBar {
    Failed,
    Unsettled,
    RanCommands,
    ReadTerminal,
    LackedProgram,
    WroteStandardOutput,
}

impl ReuseBar {
    fn explanation(self) -> &'static str {
        match self {
            Self::Failed => "it failed",
            Self::Unsettled => "it ended before its files had settled",
            Self::RanCommands => "it ran shell commands",
            Self::ReadTerminal => "it read the terminal",
            Self::LackedProgram => "it could not run a helper program",
            Self::WroteStandardOutput => "it wrote to standard output",
        }
    }
}

impl Receipt {
    fn key(document: &Document) -> Key {
        Key::new("build", &document.identity)
    }

    /// All that can change the result, other than the files and variables that a pass
    /// asks for.
    pub fn conditions(document: &Document, request: &Request, files: &Files) -> ContentHash {
        // Every field is named, so that a new one cannot be forgotten.
        let Request {
            source,
            tex,
            product,
            destination,
            untrusted,
            project,
            // A build that has settled without errors is the same whatever these say.
            keep_going: _,
            once: _,
            force: _,
            deny_warnings: _,
            is_quiet: _,
            is_verbose: _,
            is_watching: _,
            stage: _,
            deps: _,
            vendor: _,
            locking: _,
            timeout: _,
            max_memory: _,
            alarm: _,
            progress: _,
            // These act only through the other fields, and through what a pass asks for.
            skips_rc: _,
            environment: _,
        } = request;
        let call = (source, tex, product, destination, untrusted, project);

        let clock = document.clock;
        let time = match clock.forced {
            true => format!("{clock:?} {}", Clock::now().date().date()),
            false => format!("{} {}", clock.date().date(), clock.document.utc_offset),
        };
        let engine = (&document.format, files.release(), files.shell_escape());

        let all = (call, time, engine, disk::working_folder());
        ContentHash::of(format!("{all:?}").as_bytes())
    }

    /// Whether a build of this kind leaves all its results in files.
    pub fn suits(request: &Request) -> bool {
        request.destination != Destination::StandardOutput
            && request.stage.is_none()
            && request.tex.interaction.is_none()
    }

    /// The last build's, if all of it still holds.
    pub fn reusable(document: &Document, request: &Request) -> Result<Self, Stale> {
        Stale::Forced.unless(!request.force)?;
        Stale::Because("this one is to write to standard output").unless(Self::suits(request))?;

        let entry = document.cache.load::<Self>(&Self::key(document));
        let (mut receipt, _) = entry.ok_or(Stale::Absent)?;
        if let Some(bar) = receipt.bar {
            return Err(Stale::Because(bar.explanation()));
        }

        let mut files = Files::new(document.setup(&receipt.program_name, request));
        Stale::Conditions
            .unless(receipt.conditions == Self::conditions(document, request, &files))?;
        stale::check_variables(&receipt.variables, &files)?;
        stale::check_reads(&receipt.reads, &mut files)?;

        if let Some(found) = receipt
            .matches
            .iter()
            .find(|found| !found.still_hold(&files))
        {
            return Err(Stale::Pattern(found.pattern.clone()));
        }
        receipt.check_written()?;
        if let Some(format) = &receipt.format {
            Stale::Format.unless(format.is_current(&mut files))?;
        }

        if receipt.hashed.has_news() {
            receipt.store(document);
        }
        Ok(receipt)
    }

    fn check_written(&mut self) -> Result<(), Stale> {
        for file in &self.written {
            if file.hash.is_none() || self.hashed.hash_of(&file.path) != file.hash {
                return Err(Stale::File(file.path.clone()));
            }
        }
        Ok(())
    }

    /// One that is barred is stored too, to replace the last good one and to say why
    /// there is none.
    pub fn store(&self, document: &Document) {
        document.cache.store(&Self::key(document), self, &[]);
    }

    pub fn forget(document: &Document) {
        document.cache.remove(&Self::key(document));
    }

    pub fn has_written(&self, path: &TexPath) -> bool {
        self.written.iter().any(|file| file.path.is_same_path(path))
    }

    /// The files that were read and that the build did not write itself, in order,
    /// without repeats.
    pub fn inputs(&self) -> Vec<&TexPath> {
        let answers = self.reads.iter().filter_map(|read| read.answer.as_ref());
        let found = answers.map(|answer| answer.path.without_dot_slash());

        let mut seen = FxHashSet::default();
        found
            .filter(|&path| seen.insert(path) && !self.has_written(path))
            .collect()
    }
}

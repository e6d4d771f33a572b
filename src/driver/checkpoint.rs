//! The preamble checkpoint: later passes and builds start at `\begin{document}` while all
//! before it is unchanged.
//!
//! The engine's snapshot holds its lasting state. This module keeps what lies outside the
//! engine: the questions that the preamble asked, the files that it wrote, and what it
//! said.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::formats::Built;
use super::stale::{self, Stale};
use crate::base::diagnostic::Diagnostic;
use crate::base::line_ends::{self, LineSpan};
use crate::base::path::{TexPath, TexPathBuf};
use crate::engine::Snapshot;
use crate::engine::job::Resumption;
use crate::system::cache::Key;
use crate::system::record::{Access, ContentHash, Read};
use crate::system::{AskedVariables, Blob, Clock, Files, MAIN_FILE_ALIAS, is_same_file};

/// A shorter preamble is run about as fast as a checkpoint is stored and loaded.
const LEAST_TIME_SAVED: Duration = Duration::from_millis(30);

/// Where a main file's preamble ends.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct PreambleEnd {
    /// The line that holds `\begin{document}`.
    pub line: u32,
    /// The length and the hash of the text up to the end of that line.
    length: usize,
    hash: ContentHash,
}

impl PreambleEnd {
    pub fn of(text: &[u8]) -> Option<Self> {
        let beginning = memchr::memmem::Finder::new(br"\begin{document}");
        let begins_document = |span: &LineSpan| {
            let code = text[span.text.clone()].split(|&byte| byte == b'%').next();
            code.is_some_and(|code| beginning.find(code).is_some())
        };

        let (span, line) = line_ends::lines(text)
            .zip(1..)
            .find(|(span, _)| begins_document(span))?;
        let length = span.next?;
        Some(Self {
            line,
            length,
            hash: ContentHash::of(&text[..length]),
        })
    }
}

/// All that the preamble took in and gave out, beside the engine's state.
#[derive(Serialize, Deserialize)]
struct PreambleRecord {
    conditions: ContentHash,
    variables: AskedVariables,
    mark: PreambleEnd,
    format: Option<Built>,
    reads: Vec<Read>,
    written: Vec<PreambleFile>,
    diagnostics: Vec<Diagnostic>,
}

/// A file as the preamble left it.
#[derive(Serialize, Deserialize)]
struct PreambleFile {
    path: TexPathBuf,
    #[serde(with = "crate::base::bulk")]
    contents: Vec<u8>,
}

/// The checkpoint of one document, as one pass sees it.
pub struct Checkpoint {
    key: Key,
    conditions: ContentHash,
    pub mark: PreambleEnd,
    main_path: TexPathBuf,
    main_hash: ContentHash,
    started: Instant,
}

/// What a pass needs to start from a checkpoint.
pub struct Start {
    pub resumption: Resumption,
    pub format: Option<Built>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Checkpoint {
    /// Comes with the main file's text. `None` if that has no preamble.
    pub fn of(key: Key, conditions: ContentHash, files: &mut Files) -> Option<(Self, Vec<u8>)> {
        let main = files.read_input(MAIN_FILE_ALIAS)?;
        let main_hash = files.record().reads.last()?.hash()?;
        let mark = PreambleEnd::of(&main.bytes)?;

        let checkpoint = Self {
            key,
            conditions,
            mark,
            main_path: main.path,
            main_hash,
            started: Instant::now(),
        };
        Some((checkpoint, main.bytes))
    }

    /// If the stored checkpoint still holds, puts its files back and notes what it read.
    pub fn restore(
        &self,
        mut main_text: Vec<u8>,
        now: Clock,
        files: &mut Files,
    ) -> Result<Start, Stale> {
        let absent =
            Stale::Because("none is stored, as is usual for a quick one or one that runs commands");
        let (preamble, image): (PreambleRecord, Blob) =
            files.setup().cache.load(&self.key).ok_or(absent)?;

        Stale::Conditions.unless(preamble.conditions == self.conditions)?;
        Stale::Because("it has been edited").unless(preamble.mark == self.mark)?;
        stale::check_variables(&preamble.variables, files)?;
        stale::check_reads(&preamble.reads, files)?;
        if let Some(format) = &preamble.format {
            Stale::Format.unless(format.is_current(files))?;
        }

        main_text.drain(..self.mark.length);
        let resumption = Resumption::of(image, main_text, now)?;

        files.note_reads(preamble.reads);
        for file in &preamble.written {
            files.rewrite(&file.path, &file.contents);
        }
        Ok(Start {
            resumption,
            format: preamble.format,
            diagnostics: preamble.diagnostics,
        })
    }

    fn is_main_file(&self, path: &TexPath) -> bool {
        path.is_same_path(&self.main_path) || is_same_file(path, &self.main_path)
    }

    pub fn is_worth_storing(&self, files: &Files) -> bool {
        self.started.elapsed() >= LEAST_TIME_SAVED && self.can_vouch_for(files)
    }

    /// Whether the pass so far depends on nothing but its record and the first part of
    /// the main file.
    fn can_vouch_for(&self, files: &Files) -> bool {
        let record = files.record();

        // Once by `Self::of`, and once by the engine. A preamble that reads it again
        // depends on all of it.
        let readings = record.opened.iter().filter(|file| {
            file.access == Access::Input
                && !files.is_in_tree(&file.path)
                && self.is_main_file(&file.path)
        });
        let is_read_once = readings.count() == 2;

        let mut reads = record
            .reads
            .iter()
            .filter(|read| self.is_of_main_file(read));
        let is_as_marked = reads.all(|read| read.hash().is_none_or(|hash| hash == self.main_hash));

        record.commands.is_empty() && is_read_once && is_as_marked
    }

    fn is_of_main_file(&self, read: &Read) -> bool {
        read.contents_from()
            .is_some_and(|path| path.is_same_path(&self.main_path))
    }

    pub fn store(
        &self,
        snapshot: Snapshot,
        format: Option<Built>,
        diagnostics: Vec<Diagnostic>,
        files: &Files,
    ) {
        let as_written = |path: &TexPathBuf| {
            Some(PreambleFile {
                path: path.clone(),
                contents: files.contents_as_written(path)?,
            })
        };
        let Some(written) = files.record().written.iter().map(as_written).collect() else {
            return;
        };

        // The mark stands for the main file.
        let mut reads = files.record().reads.clone();
        reads.retain(|read| !self.is_of_main_file(read));

        let preamble = PreambleRecord {
            conditions: self.conditions,
            variables: files.asked_variables(),
            mark: self.mark,
            format,
            reads,
            written,
            diagnostics,
        };
        files.setup().cache.store(&self.key, &preamble, &snapshot.0);
    }
}

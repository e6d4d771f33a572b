//! What a pass asked of the file system, what it was told, and what it wrote.
//!
//! A pass is a function of its answers. So a cached result is good for as long as each
//! question, asked again, gets the same answer. The record keeps questions rather than
//! paths, since a new file may come to shadow an old one, and it keeps only what the
//! document learnt: one that asked whether a file exists does not depend on its contents.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub use super::hash::ContentHash;
use super::journal::{Asked, Journal};
use super::located::Located;
use super::stamp::Stamp;
use super::{FileKind, Files};
use crate::base::path::{TexPath, TexPathBuf};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Question {
    pub kind: FileKind,
    /// As the document gave it, without quotes.
    #[serde(with = "crate::base::bulk")]
    pub name: Vec<u8>,
    /// Search the disk even where an `ls-R` says no. `\openin` does not.
    pub insist: bool,
}

/// What the document learnt about a file, beyond where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Learnt {
    Existence,
    Size(u64),
    Date(i64),
    Contents(ContentHash),
    /// The contents, which were not hashed: only the stamp vouches for them.
    Unhashed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    pub path: TexPathBuf,
    pub learnt: Learnt,
    /// Only if it can be trusted to show a change.
    pub stamp: Option<Stamp>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Read {
    pub question: Question,
    /// `None` if nothing was found.
    pub answer: Option<Answer>,
}

impl Read {
    pub fn hash(&self) -> Option<ContentHash> {
        match self.answer.as_ref()?.learnt {
            Learnt::Contents(hash) => Some(hash),
            _ => None,
        }
    }

    /// Whether the document would learn the same of `found`.
    pub(super) fn is_answered_by(&self, found: Option<&Located>) -> bool {
        let (found, answer) = match (found, &self.answer) {
            (Some(found), Some(answer)) if found.path == answer.path => (found, answer),
            (found, answer) => return found.is_none() && answer.is_none(),
        };
        if answer.stamp.is_some() && found.stamp() == answer.stamp {
            return true;
        }

        match answer.learnt {
            Learnt::Existence => true,
            Learnt::Size(size) => found.size() == size,
            Learnt::Date(date) => found.modified() == date,
            Learnt::Contents(hash) => found.hash() == Some(hash),
            Learnt::Unhashed => false,
        }
    }

    /// Where the file was found.
    pub fn path(&self) -> Option<&TexPath> {
        Some(&self.answer.as_ref()?.path)
    }

    /// The path, if the file was read rather than only asked about.
    pub fn contents_from(&self) -> Option<&TexPath> {
        self.hash().and(self.path())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Input,
    Output,
}

#[derive(Clone, Debug)]
pub struct Opened {
    pub path: TexPathBuf,
    pub access: Access,
}

/// A file that is read piece by piece.
#[derive(Clone, Debug)]
struct Streamed {
    path: TexPathBuf,
    /// From when it was hashed.
    stamp: Stamp,
}

#[derive(Default)]
pub struct Record {
    /// In order, without repeats, and without files that this pass had already written.
    pub reads: Vec<Read>,
    /// In order, without repeats.
    pub written: Vec<TexPathBuf>,
    /// The shell commands and pipes that ran. After one, nothing can vouch for the
    /// result.
    pub commands: Vec<Vec<u8>>,
    /// `-recorder`'s list, with repeats.
    pub opened: Vec<Opened>,
    streamed: Vec<Streamed>,
    /// What `reads` holds.
    seen: FxHashSet<(Question, Option<Learnt>)>,
    pub(super) journal: Option<Journal>,
}

impl Record {
    pub(super) fn note(&mut self, question: &Question, answer: Option<Answer>) {
        let path = answer.as_ref().map(|answer| &answer.path);
        let is_own = path.is_some_and(|path| self.has_written(path));
        if let Some(journal) = &mut self.journal {
            let read = Read {
                question: question.clone(),
                answer: answer.clone(),
            };
            journal.asked.push(Asked {
                read,
                is_own,
                was_opened: false,
            });
        }
        if is_own {
            return;
        }

        let learnt = answer.as_ref().map(|answer| answer.learnt);
        if self.seen.insert((question.clone(), learnt)) {
            let question = question.clone();
            self.reads.push(Read { question, answer });
        }
    }

    pub(super) fn note_opened(&mut self, path: &TexPath, access: Access) {
        match (&mut self.journal, access) {
            (None, _) => {}
            (Some(journal), Access::Output) => journal.resolved.clear(),
            (Some(journal), Access::Input) => {
                if let Some(asked) = journal.asked.last_mut() {
                    asked.was_opened = true;
                }
            }
        }

        let path = path.to_owned();
        self.opened.push(Opened { path, access });
    }

    pub(super) fn note_written(&mut self, path: &TexPath) {
        self.note_opened(path, Access::Output);
        if !self.has_written(path) {
            self.written.push(path.without_dot_slash().to_owned());
        }
    }

    pub(super) fn note_side_effect(&mut self) {
        if let Some(journal) = &mut self.journal {
            journal.has_side_effect = true;
            journal.resolved.clear();
        }
    }

    pub(super) fn note_streamed(&mut self, path: &TexPath, stamp: Stamp) {
        let path = path.to_owned();
        self.streamed.push(Streamed { path, stamp });
    }

    /// A file that changed while it was being read may have given something else than was
    /// hashed.
    pub(super) fn distrust_changed_streams(&mut self) {
        for Streamed { path, stamp } in &self.streamed {
            if Stamp::of_file(path) == Some(*stamp) {
                continue;
            }

            let answers = self.reads.iter_mut().flat_map(|read| &mut read.answer);
            for answer in answers.filter(|answer| answer.path == *path) {
                answer.learnt = Learnt::Unhashed;
                answer.stamp = None;
            }
        }
    }

    pub fn has_written(&self, path: &TexPath) -> bool {
        self.written
            .iter()
            .any(|written| written.is_same_path(path))
    }

    /// The paths of the files that were found, in order, with repeats.
    pub fn found(&self) -> impl Iterator<Item = &TexPath> {
        self.reads.iter().filter_map(Read::path)
    }
}

impl Files {
    /// Whether asking again would give the same answer.
    pub fn still_holds(&mut self, read: &Read) -> bool {
        read.is_answered_by(self.resolve(&read.question).as_ref())
    }

    /// Where the question leads now. Not recorded.
    pub fn path_for(&mut self, question: &Question) -> Option<TexPathBuf> {
        self.resolve(question).map(|found| found.path)
    }

    /// A file that was written after the pass had read it, or had looked for it, and now
    /// says something else.
    pub fn unsettled_file(&mut self) -> Option<TexPathBuf> {
        let may_change = |read: &&Read| {
            read.answer.as_ref().is_none_or(|answer| {
                !matches!(answer.learnt, Learnt::Date(_)) && !self.is_in_tree(&answer.path)
            })
        };
        let reads: Vec<Read> = self
            .record
            .reads
            .iter()
            .filter(may_change)
            .cloned()
            .collect();

        reads.iter().find_map(|read| {
            let path = self.path_for(&read.question)?;
            let is_auxiliary = self.record.has_written(&path) && !self.is_output(&path);
            (is_auxiliary && !self.still_holds(read)).then_some(path)
        })
    }
}

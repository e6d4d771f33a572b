//! Every question in its turn, for a pass that is recorded in steps.
//!
//! The [`Record`](super::Record) says what a whole pass depends on. A single step needs more:
//! the questions that earlier steps have asked too, and those about files that the pass has
//! written itself.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Files;
use super::hash::ContentHash;
use super::located::Located;
use super::record::{Access, Learnt, Question, Read};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Asked {
    pub read: Read,
    /// The pass had written the file before.
    pub is_own: bool,
    /// It was read, and not only asked about.
    pub was_opened: bool,
}

#[derive(Default)]
pub(super) struct Journal {
    pub asked: Vec<Asked>,
    /// Where questions have led since a file was last made. LaTeX asks for each package
    /// several times.
    pub resolved: FxHashMap<Question, Option<Located>>,
    /// Something has happened that asking the same questions would not bring about again.
    pub has_side_effect: bool,
}

impl Files {
    /// From here on, sources are read whole.
    pub fn start_journal(&mut self) {
        self.record.journal = Some(Journal::default());
    }

    pub fn has_journal(&self) -> bool {
        self.record.journal.is_some()
    }

    pub fn stop_journal(&mut self) {
        self.record.journal = None;
    }

    /// Since the last call.
    pub fn take_asked(&mut self) -> Vec<Asked> {
        let journal = self.record.journal.as_mut();
        journal.map_or_else(Vec::new, |journal| std::mem::take(&mut journal.asked))
    }

    /// Whether a command has run or a notice has been given since the last call.
    pub fn take_side_effect(&mut self) -> bool {
        let journal = self.record.journal.as_mut();
        journal.is_some_and(|journal| std::mem::take(&mut journal.has_side_effect))
    }

    /// Whether a question about a file that was not the pass's own has the same answer.
    pub fn answers_alike(&mut self, read: &Read) -> bool {
        let found = self.resolve_once(&read.question);
        let is_own = |found: &Located| self.record.has_written(&found.path);
        !found.as_ref().is_some_and(is_own) && read.is_answered_by(found.as_ref())
    }

    fn resolve_once(&mut self, question: &Question) -> Option<Located> {
        let journal = self.record.journal.as_ref();
        if let Some(known) = journal.and_then(|journal| journal.resolved.get(question)) {
            return known.clone();
        }

        let found = self.resolve(question);
        if let Some(journal) = &mut self.record.journal {
            journal.resolved.insert(question.clone(), found.clone());
        }
        found
    }

    /// Puts a question into the record as if it had just been asked.
    pub fn repeat(&mut self, asked: Asked) {
        let journal = self.record.journal.take();
        let Read { question, answer } = asked.read;
        if let Some(answer) = answer.as_ref().filter(|_| asked.was_opened) {
            self.record
                .note_opened(answer.path.without_dot_slash(), Access::Input);
        }

        self.record.note(&question, answer);
        self.record.journal = journal;
    }

    /// The text that `\input` would get now. Not recorded.
    pub fn source_for(&mut self, question: &Question) -> Option<(Asked, Vec<u8>)> {
        let found = self.resolve(question)?;
        let bytes = found.contents().ok()?;

        let answer = found.answer(Learnt::Contents(ContentHash::of(&bytes)));
        let asked = Asked {
            read: Read {
                question: question.clone(),
                answer: Some(answer),
            },
            is_own: self.record.has_written(&found.path),
            was_opened: true,
        };
        Some((asked, self.as_source(&found.path, bytes)))
    }
}

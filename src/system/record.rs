//! What a pass asked of the file system, what it was told, and what it wrote.

use std::collections::{HashMap, VecDeque};
use std::fs::File;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::Release;
use super::system::{self, Stamp};
use super::{FileKind, Files};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ContentHash(u128);

impl std::fmt::Display for ContentHash {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}

impl ContentHash {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxh3_128(bytes))
    }

    pub fn of_file(path: &[u8]) -> Option<Self> {
        Self::of_rest(
            &Some(system::path_of(path))
                .filter(|path| path.is_file())
                .and_then(|path| File::open(path).ok())?,
            |_| {},
        )
    }

    /// Of what is still to be read, each piece of which is shown to `inspect`.
    pub(super) fn of_rest(mut file: &File, mut inspect: impl FnMut(&[u8])) -> Option<Self> {
        // A buffer that is used again costs no page faults.
        let (mut hasher, mut buffer) = (Xxh3::new(), [0; 1 << 15]);
        loop {
            match std::io::Read::read(&mut file, &mut buffer).ok()? {
                0 => return Some(Self(hasher.digest128())),
                length => {
                    inspect(&buffer[..length]);
                    hasher.update(&buffer[..length]);
                }
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Question {
    pub kind: FileKind,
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
    #[serde(with = "crate::base::bulk")]
    pub path: Vec<u8>,
    pub learnt: Learnt,
    /// Only if it can be trusted to show a change.
    pub stamp: Option<Stamp>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Read {
    pub question: Question,
    pub answer: Option<Answer>,
}

impl Read {
    pub fn hash(&self) -> Option<ContentHash> {
        if let Learnt::Contents(hash) = self.answer.as_ref()?.learnt {
            Some(hash)
        } else {
            None
        }
    }

    /// The path, if the file was read rather than only asked about.
    pub fn contents_from(&self) -> Option<&[u8]> {
        self.answer
            .as_ref()
            .filter(|answer| matches!(answer.learnt, Learnt::Contents(_)))
            .map(|answer| &answer.path[..])
    }
}

#[derive(Clone, Debug, Default)]
pub struct Record {
    /// In order, without repeats, and without files that this pass had already written.
    pub reads: Vec<Read>,
    /// Paths, in order, without repeats.
    pub written: Vec<Vec<u8>>,
    /// The shell commands and pipes that ran. After one, nothing can vouch for the result.
    pub commands: Vec<Vec<u8>>,
    /// Each file opened, and whether for writing: `-recorder`'s list.
    pub opened: Vec<(Vec<u8>, bool)>,
    /// The files that are read piece by piece, as they were when they were hashed.
    pub(super) streamed: Vec<(Vec<u8>, Stamp)>,
    seen: FxHashSet<(Question, Option<Learnt>)>,
}

impl Record {
    pub(super) fn note(&mut self, question: &Question, answer: Option<Answer>) {
        let is_own = answer
            .as_ref()
            .is_some_and(|answer| self.has_written(&answer.path));
        if !is_own
            && self.seen.insert((
                question.clone(),
                answer.as_ref().map(|answer| answer.learnt),
            ))
        {
            self.reads.push(Read {
                question: question.clone(),
                answer,
            });
        }
    }

    pub(super) fn note_written(&mut self, path: &[u8]) {
        self.opened.push((path.to_vec(), true));
        if !self.has_written(path) {
            self.written.push(system::without_dot_slash(path).to_vec());
        }
    }

    /// A file that changed while it was being read may have given something else than was hashed.
    pub(super) fn distrust_changed_streams(&mut self) {
        for (path, _) in self
            .streamed
            .iter()
            .filter(|(path, stamp)| Stamp::of_file(system::path_of(path)) != Some(*stamp))
        {
            for answer in self
                .reads
                .iter_mut()
                .flat_map(|read| &mut read.answer)
                .filter(|answer| answer.path == *path)
            {
                (answer.learnt, answer.stamp) = (Learnt::Unhashed, None);
            }
        }
    }

    pub fn has_written(&self, path: &[u8]) -> bool {
        self.written
            .iter()
            .any(|written| system::is_same_path(written, path))
    }

    /// The paths of the files that were found, in order, with repeats.
    pub fn found(&self) -> impl Iterator<Item = &[u8]> {
        self.reads
            .iter()
            .filter_map(|read| Some(&read.answer.as_ref()?.path[..]))
    }
}

impl Files {
    /// Whether asking again would give the same answer.
    pub fn still_holds(&mut self, read: &Read) -> bool {
        let (found, answer) = match (self.resolve(&read.question), &read.answer) {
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
            Learnt::Contents(hash) if found.stamp().is_some() => {
                ContentHash::of_file(&found.path) == Some(hash)
            }
            Learnt::Contents(hash) => found
                .contents()
                .is_ok_and(|bytes| ContentHash::of(&bytes) == hash),
            Learnt::Unhashed => false,
        }
    }

    /// Takes over what an earlier pass read.
    pub fn note_reads(&mut self, reads: Vec<Read>) {
        reads
            .into_iter()
            .for_each(|read| self.record.note(&read.question, read.answer));
    }

    /// Where the question leads now. Not recorded.
    pub fn path_for(&mut self, question: &Question) -> Option<Vec<u8>> {
        self.resolve(question).map(|found| found.path)
    }

    /// A file that was written after the pass had read it, or had looked for it, and now says something else.
    pub fn unsettled_file(&mut self) -> Option<Vec<u8>> {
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

    /// From now on, keeps a copy of all that comes in.
    pub fn start_tape(&mut self) {
        self.tape = TapeMode::Recording(Tape(vec![TapeEntry {
            channel: RELEASE_CHANNEL.to_owned(),
            name: self.release().statement().into_bytes(),
            file: None,
        }]));
    }

    /// The release under which the tape that is playing was made. One that does not say is from the first.
    pub(super) fn taped_release(&self) -> Option<Release> {
        let TapeMode::Playing(answers) = &self.tape else {
            return None;
        };
        let stated = answers
            .keys()
            .find(|(channel, _)| channel == RELEASE_CHANNEL);
        Some(
            stated
                .and_then(|(_, text)| Release::of_statement(text))
                .unwrap_or_default(),
        )
    }

    pub fn take_tape(&mut self) -> Tape {
        match std::mem::replace(&mut self.tape, TapeMode::Off) {
            TapeMode::Recording(tape) => tape,
            _ => Tape::default(),
        }
    }

    /// From now on, answers from `tape` and never from the disk.
    pub fn play_tape(&mut self, tape: Tape, shell_escape: super::ShellEscape) {
        let mut answers: HashMap<_, VecDeque<_>> = HashMap::new();
        for entry in tape.0 {
            answers
                .entry((entry.channel, entry.name))
                .or_default()
                .push_back(entry.file);
        }
        (self.tape, self.shell_escape) = (TapeMode::Playing(answers), shell_escape);
    }
}

/// The channel of the entry that states the release.
const RELEASE_CHANNEL: &str = "release";

/// All that a run took in, whole, so that it can be run again anywhere.
#[derive(Clone, Debug, Default)]
pub struct Tape(pub Vec<TapeEntry>);

#[derive(Clone, Debug)]
pub struct TapeEntry {
    /// The first variable of the search path that was used, or `|` for a pipe. These never change meaning.
    pub channel: String,
    pub name: Vec<u8>,
    pub file: Option<TapedFile>,
}

#[derive(Clone, Debug)]
pub struct TapedFile {
    pub path: Vec<u8>,
    pub modified: i64,
    pub bytes: Vec<u8>,
}

type TapedAnswers = HashMap<(String, Vec<u8>), VecDeque<Option<TapedFile>>>;

pub(super) enum TapeMode {
    Off,
    Recording(Tape),
    Playing(TapedAnswers),
}

impl TapeMode {
    pub fn record(&mut self, channel: &str, name: &[u8], file: impl FnOnce() -> Option<TapedFile>) {
        if let Self::Recording(tape) = self {
            tape.0.push(TapeEntry {
                channel: channel.to_owned(),
                name: name.to_vec(),
                file: file(),
            });
        }
    }

    /// The next answer to this question, if a tape is playing. The last answer lasts.
    pub fn play(&mut self, channel: &str, name: &[u8]) -> Option<Option<TapedFile>> {
        let Self::Playing(answers) = self else {
            return None;
        };
        let queue = answers.get_mut(&(channel.to_owned(), name.to_vec()));
        Some(queue.and_then(|queue| {
            if queue.len() > 1 {
                queue.pop_front()?
            } else {
                queue.front()?.clone()
            }
        }))
    }
}

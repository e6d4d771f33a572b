//! A copy of all that a run takes in, so that it can be run again anywhere.
//!
//! A user's format carries the tape of its dump. A later release, which cannot load the
//! format's image, plays the tape to make a new one.

use std::collections::{HashMap, VecDeque};

use super::{Files, Release, ShellEscape};
use crate::base::path::TexPathBuf;

/// The channel of the entry that states the release.
const RELEASE_CHANNEL: &str = "release";

/// The entries are in the order in which the run asked for them.
#[derive(Clone, Debug, Default)]
pub struct Tape(pub Vec<TapeEntry>);

#[derive(Clone, Debug)]
pub struct TapeEntry {
    /// The first variable of the search path that was used, or `|` for a pipe. These
    /// never change meaning.
    pub channel: String,
    pub name: Vec<u8>,
    /// `None` if nothing was found.
    pub file: Option<TapedFile>,
}

#[derive(Clone, Debug)]
pub struct TapedFile {
    pub path: TexPathBuf,
    /// In seconds since 1970.
    pub modified: i64,
    pub bytes: Vec<u8>,
}

pub(super) enum TapeMode {
    Off,
    Recording(Tape),
    Playing(Playback),
}

#[derive(PartialEq, Eq, Hash)]
struct TapedQuestion {
    channel: String,
    name: Vec<u8>,
}

/// The answers that are still to be given.
#[derive(Default)]
pub(super) struct Playback(HashMap<TapedQuestion, VecDeque<Option<TapedFile>>>);

impl Playback {
    /// The next answer to this question. The last one lasts.
    pub fn next(&mut self, channel: &str, name: &[u8]) -> Option<TapedFile> {
        let answers = self.0.get_mut(&TapedQuestion {
            channel: channel.to_owned(),
            name: name.to_vec(),
        })?;

        if answers.len() > 1 {
            answers.pop_front()?
        } else {
            answers.front()?.clone()
        }
    }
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
}

impl Files {
    /// From now on, keeps a copy of all that comes in.
    pub fn start_tape(&mut self) {
        self.tape = TapeMode::Recording(Tape(vec![TapeEntry {
            channel: RELEASE_CHANNEL.to_owned(),
            name: self.release().statement().into_bytes(),
            file: None,
        }]));
    }

    /// The release under which the tape that is playing was made. One that does not say
    /// is from the first.
    pub(super) fn taped_release(&self) -> Option<Release> {
        let TapeMode::Playing(Playback(answers)) = &self.tape else {
            return None;
        };

        let stated = answers
            .keys()
            .find(|question| question.channel == RELEASE_CHANNEL);
        let release = stated.and_then(|question| Release::of_statement(&question.name));
        Some(release.unwrap_or_default())
    }

    pub fn take_tape(&mut self) -> Tape {
        match std::mem::replace(&mut self.tape, TapeMode::Off) {
            TapeMode::Recording(tape) => tape,
            _ => Tape::default(),
        }
    }

    /// From now on, answers from `tape` and never from the disk.
    pub fn play_tape(&mut self, tape: Tape, shell_escape: ShellEscape) {
        let mut playback = Playback::default();
        for TapeEntry {
            channel,
            name,
            file,
        } in tape.0
        {
            let answers = playback.0.entry(TapedQuestion { channel, name });
            answers.or_default().push_back(file);
        }

        self.tape = TapeMode::Playing(playback);
        self.shell_escape = shell_escape;
    }
}

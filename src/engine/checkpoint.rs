//! The lasting state as bytes, and a run that goes on from them.
//!
//! A checkpoint is taken between two commands of the main loop, where nothing lives on
//! Rust's stack or in the scratch state. Anything else may be under way: groups,
//! conditionals, a paragraph, nested files, the output file.

use std::io::Write;

use super::format::image;

use super::lasting::Lasting;
use super::{Engine, History, Scratch};
use crate::base::flow::Flow;
use crate::system::{Blob, Clock};

/// A checkpoint of a job that has shipped no page, without the unread part of its main
/// file.
pub struct Snapshot(pub Vec<u8>);

/// A [`Snapshot`] that has been read back, with the main file as it is now.
pub struct Resumption(pub(super) Box<Lasting>);

/// Why a [`Snapshot`] cannot be resumed.
#[derive(Debug, thiserror::Error)]
pub enum UnusableSnapshot {
    #[error("it is damaged")]
    Damaged,
    #[error("the preamble reads the time or draws random numbers")]
    ClockHasMoved,
}

impl Resumption {
    /// `unread` is what follows the snapshot's line in the main file.
    pub fn of(snapshot: Blob, unread: Vec<u8>, now: Clock) -> Result<Self, UnusableSnapshot> {
        let mut lasting = Lasting::from_bytes(snapshot).ok_or(UnusableSnapshot::Damaged)?;
        if !lasting.move_to_time(now) {
            return Err(UnusableSnapshot::ClockHasMoved);
        }
        lasting.input.source.lines.replace_unread(unread);
        Ok(Self(lasting))
    }
}

impl Lasting {
    fn to_bytes(&self) -> postcard::Result<Vec<u8>> {
        image::pack(self, &self.typesetting.hyphenation)
    }

    fn from_bytes(bytes: Blob) -> Option<Box<Self>> {
        image::unpack(bytes, |lasting: &mut Box<Self>| {
            &mut lasting.typesetting.hyphenation
        })
    }
}

impl Engine {
    /// Gives the observer a snapshot, if it wants one and another process could go on
    /// from it.
    pub(super) fn offer_snapshot(&mut self) {
        let can_resume = self.lasting.input.source_depth() == 1
            && self.lasting.output.pages == 0
            && self.lasting.output.path.is_none()
            && self.lasting.job.log_path.is_some()
            && self.lasting.transcript.history() <= History::WarningIssued;
        if !can_resume {
            return;
        }
        let Some(mut observer) = self.outside.observer.take() else {
            return;
        };

        if self.flush_files()
            && observer.wants_snapshot(&self.outside.files)
            && let Ok(snapshot) = self.snapshot()
        {
            observer.keep_snapshot(snapshot, &self.outside.files);
        }
        self.outside.observer = Some(observer);
    }

    fn flush_files(&mut self) -> bool {
        self.lasting.printer.flush_log();
        self.lasting.printer.flush_terminal();
        let mut streams = self.outside.streams.iter_mut().flatten();
        streams.all(|file| file.flush().is_ok())
    }

    fn snapshot(&mut self) -> postcard::Result<Snapshot> {
        debug_assert!(self.scratch.is_idle());
        self.lasting.compact_token_lists(0);
        self.begin_stress();

        let unread = self.lasting.input.source.lines.take_unread();
        let bytes = self.lasting.to_bytes();
        self.lasting.input.source.lines = unread;
        bytes.map(Snapshot)
    }

    /// Opens the files that were being written when the snapshot was taken. The caller
    /// has put their contents back.
    pub(super) fn reopen_files(&mut self) -> Flow {
        if let Some(path) = &self.lasting.job.log_path {
            let log = self
                .outside
                .files
                .reopen(path)
                .ok_or_else(|| self.give_up())?;
            self.lasting.printer.connect_log(Box::new(log));
        }

        for (number, path) in self.lasting.streams.writing.clone().iter().enumerate() {
            if let Some(path) = path {
                let file = self
                    .outside
                    .files
                    .reopen(path)
                    .ok_or_else(|| self.give_up())?;
                self.outside.streams[number] = Some(file);
            }
        }
        self.reopen_fonts()
    }

    /// For `RTEX_STRESS=restore`: throws away all but the outside, and goes on from the
    /// bytes of a checkpoint.
    pub(super) fn restart_from_checkpoint(&mut self) -> Flow {
        debug_assert!(self.scratch.is_idle());
        self.recall_output()?;
        let bytes = self.lasting.to_bytes().ok();
        let Some(restored) = bytes.and_then(|bytes| Lasting::from_bytes(Blob::copy_of(&bytes)))
        else {
            return Err(self.fatal("*** (the checkpoint cannot be read back)"));
        };

        let old = std::mem::replace(&mut self.lasting, *restored);
        self.lasting.printer.take_over_from(old.printer);
        self.scratch = Scratch::new(&self.outside.settings.limits);
        self.reopen_fonts()
    }
}

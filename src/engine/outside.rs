//! What a run holds of the world outside: nothing here can be saved, and a run that
//! resumes gets its own.

use std::time::Instant;

use super::steps::{Recorded, Steps};
use super::stress::Stress;
use super::{Keyboard, Observer, Settings, streams};
use crate::base::path::TexPathBuf;
use crate::base::place::FileTag;
use crate::output::dvi::DviSpool;
use crate::output::pdf::PdfSpool;
use crate::output::synctex::SyncFile;
use crate::system::{Files, LongFile, OutputFile};

pub struct Outside {
    pub(super) settings: Settings,
    pub(super) stress: Stress,
    /// While the pass is being recorded.
    pub(super) steps: Option<Box<Steps>>,
    /// Why it no longer is.
    pub(super) recorded: Option<Recorded>,
    /// The main loop is to return before its next command.
    pub(super) is_pause_due: bool,
    pub(super) keyboard: Box<dyn Keyboard>,
    pub(super) observer: Option<Box<dyn Observer>>,
    /// When `\pdfelapsedtime` was zero.
    pub(super) timer_start: Instant,

    pub(super) files: Files,
    /// The sources that are being read piece by piece.
    pub(super) long_files: Vec<(FileTag, LongFile)>,
    /// The files of `\openout`.
    pub(super) streams: [Option<OutputFile>; streams::COUNT],
    /// One of these is open from the first page on.
    pub(super) dvi: Option<Box<DviSpool<OutputFile>>>,
    pub(super) pdf: Option<PdfSpool<OutputFile>>,
    /// From the first page with `\synctex` on, and its path.
    pub(super) synctex: Option<(SyncFile, TexPathBuf)>,
}

impl Outside {
    pub fn new(
        settings: Settings,
        files: Files,
        keyboard: Box<dyn Keyboard>,
        observer: Option<Box<dyn Observer>>,
    ) -> Self {
        Self {
            settings,
            stress: Stress::asked_by(&files.setup().environment),
            steps: None,
            recorded: None,
            is_pause_due: false,
            keyboard,
            observer,
            timer_start: Instant::now(),
            files,
            long_files: Vec::new(),
            streams: Default::default(),
            dvi: None,
            pdf: None,
            synctex: None,
        }
    }

    /// The open file that has this number, whatever the number is.
    pub fn stream(&mut self, number: i32) -> Option<&mut OutputFile> {
        self.streams
            .get_mut(usize::try_from(number).ok()?)?
            .as_mut()
    }
}

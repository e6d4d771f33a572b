//! Passes that cost what an edit has changed.
//!
//! A pass is cut into *steps*: a page, or a few milliseconds of a preamble. Each ends between
//! two commands, just after a file has given a new line. Of each step a [`Recording`] keeps
//! the state that it leaves (the whole `core`, and the pieces of the parts that it has
//! changed), the slots that it has used, and its `effects` on the world.
//!
//! The next pass follows that recording. Whenever it stands where an earlier step began, it
//! *replays* that step, unless
//!
//! - the cores differ,
//! - the runs differ in a slot that the step may have looked at,
//! - a line that it read has been edited, or a file answers otherwise,
//! - the document has seen the number of a PDF object that has another now, or
//! - it did something that cannot be repeated.
//!
//! Otherwise it runs, up to the next place where an earlier step ended. So a changed label
//! costs the pages that refer to it, and not all that follow.
//!
//! **A replayed step leaves the state and the files as running it would.** Anything new that
//! reaches outside the engine must either become an [`Effect`] or set a [`Bar`].

mod chunk;
mod core;
mod cutting;
mod edits;
mod effects;
mod objects;
mod recording;
mod replaying;

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::time::{Duration, Instant};

pub use chunk::Shelf;
pub(super) use effects::Effect;
pub(super) use recording::Bar;
pub use recording::Recording;

use super::clock::ClockReads;
use super::{Engine, Program};
use crate::base::pieces::Tracker;
use crate::base::place::{FileLine, FileTag};
use crate::base::token::Token;
use crate::output::pdf::{Keeper, Renumbering, UsedCodes};
use effects::OwnFiles;

/// What has become of the steps of a pass.
pub enum Recorded {
    Steps {
        recording: Recording,
        /// What was not replayed.
        runs: Vec<Run>,
        /// How long that took.
        running_time: Duration,
    },
    /// The pass is good, but cannot be replayed.
    Nothing(&'static str),
    /// The pass may be wrong, and must be made again without replaying.
    Spoilt(&'static str),
}

/// Steps that were run one after the other.
pub struct Run {
    /// How many pages had been shipped before and after.
    pub pages: Range<u32>,
    pub cause: String,
}

impl fmt::Display for Run {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Range { start, end } = self.pages;
        match end - start {
            0 if start == 0 => write!(out, "ran a part before page 1")?,
            0 => write!(out, "ran a part after page {start}")?,
            1 => write!(out, "ran page {end}")?,
            _ => write!(out, "ran pages {} to {end}", start + 1)?,
        }
        write!(out, ": {}", self.cause)
    }
}

pub(super) struct Steps {
    earlier: Recording,
    /// The first of its steps that has been neither replayed nor passed over.
    next: usize,
    /// Which of those steps ends at a line. Made on demand.
    ends: Option<HashMap<FileLine, usize>>,
    tracker: Tracker,
    renumbering: Renumbering,
    /// The objects of XeTeX's specials are not tracked.
    may_renumber: bool,
    /// How many steps this pass had when it was last compared with the earlier one.
    compared: usize,

    recording: Recording,
    /// In bytes, of the steps that have been run.
    recorded_size: usize,
    /// The first token that its names do not account for.
    first_new_name: Token,
    /// The steps whose PDF items are yet to come from the file's thread.
    awaiting_pdf_items: Vec<usize>,
    open: OpenStep,

    own_files: OwnFiles,
    /// Of all steps. The document itself knows those of the open one.
    used_codes: UsedCodes,
    /// The texts of files that replayed steps have opened, as far as they are at hand.
    texts: HashMap<FileTag, Vec<u8>>,

    has_replayed: bool,
    runs: Vec<Run>,
    running_time: Duration,
}

/// The step that is being run.
struct OpenStep {
    started: Instant,
    effects: Vec<Effect>,
    /// Roughly, in bytes.
    effects_size: usize,
    clock: ClockReads,
    bar: Option<Bar>,
    has_read_line_number: bool,
    /// Macros that were defined with `\the\inputlineno` in their texts.
    line_holders: Vec<Token>,
    /// No step of the earlier run has been passed over for it.
    is_first_of_run: bool,
}

impl OpenStep {
    fn new(is_first_of_run: bool) -> Self {
        Self {
            started: Instant::now(),
            effects: Vec::new(),
            effects_size: 0,
            clock: ClockReads::default(),
            bar: None,
            has_read_line_number: false,
            line_holders: Vec::new(),
            is_first_of_run,
        }
    }
}

impl Engine {
    /// Before the first file is opened.
    pub(super) fn begin_steps(&mut self, earlier: Recording) {
        let lasting = &mut self.lasting;
        let names: Vec<&[u8]> = earlier.names.iter().map(|names| &**names).collect();
        lasting.state.begin_recording(&names.concat());
        lasting.printer.start_copying();
        self.outside.files.start_journal();

        let streams = postcard::from_bytes(&earlier.packed_streams).unwrap_or_default();
        lasting
            .output
            .pdf
            .replace_keeper(Some(Keeper::new(streams)));

        lasting.output.pdf.writer.start_noting_events();

        let first_run = Run {
            pages: 0..0,
            cause: "there is no earlier pass to follow".into(),
        };
        self.outside.steps = Some(Box::new(Steps {
            next: 0,
            ends: None,
            tracker: Tracker::starting_from(lasting.parts()),
            renumbering: Renumbering::starting_at(lasting.output.pdf.writer.numbering()),
            may_renumber: self.outside.settings.program != Program::XeTex,
            compared: 0,
            recording: Recording {
                names: earlier.names.clone(),
                ..Recording::default()
            },
            recorded_size: 0,
            first_new_name: Token::from_index(lasting.state.names.token_count()),
            awaiting_pdf_items: Vec::new(),
            open: OpenStep::new(true),
            own_files: OwnFiles::default(),
            used_codes: UsedCodes::default(),
            texts: HashMap::new(),
            has_replayed: false,
            runs: Vec::from_iter(earlier.is_empty().then_some(first_run)),
            running_time: Duration::ZERO,
            earlier,
        }));
    }

    /// Has the rest of the pass run as one without steps does.
    #[cold]
    pub(super) fn stop_recording(&mut self, verdict: Recorded) {
        let Some(steps) = self.outside.steps.take() else {
            return;
        };
        self.outside.files.stop_journal();
        self.lasting.printer.stop_copying();
        if let Some(file) = self.dvi_file() {
            file.stop_copying();
        }

        let document = &mut self.lasting.output.pdf;
        if let Some(spool) = &mut self.outside.pdf {
            spool.recall(document);
        }
        document.replace_keeper(None);
        document.writer.stop_noting_events();
        document.add_used_codes(&steps.used_codes);
        self.outside.recorded = Some(verdict);
    }

    /// The trace of an assignment tells whether two values are one in TeX's memory, which a
    /// recording does not keep.
    pub(super) fn note_traced_assignment(&mut self) {
        const REASON: &str = "the document traces its assignments";
        match &self.outside.steps {
            Some(steps) if steps.has_replayed => self.stop_recording(Recorded::Spoilt(REASON)),
            Some(_) => self.stop_recording(Recorded::Nothing(REASON)),
            None => {}
        }
    }

    /// Before the files are closed.
    pub(super) fn end_steps(&mut self) {
        if let Some(steps) = &self.outside.steps {
            self.lasting.output.pdf.add_used_codes(&steps.used_codes);
            self.lasting.printer.stop_copying();
            self.outside.files.stop_journal();
        }
    }

    /// After the files are closed.
    pub(super) fn take_recorded(&mut self, has_output: bool) -> Option<Recorded> {
        let Some(steps) = self.outside.steps.take() else {
            return self.outside.recorded.take();
        };
        let mut recording = steps.recording;
        let keeper = self.lasting.output.pdf.take_keeper(has_output);
        let keeper = keeper.unwrap_or_default();

        let mut kept = keeper.steps.into_iter();
        for index in steps.awaiting_pdf_items {
            let step = &mut recording.steps[index];
            match kept.next() {
                Some(items) => {
                    step.pdf_items = items.bytes.into();
                    step.are_pdf_items_unfinished = items.are_unfinished;
                }
                None => step.bar = Some(Bar::LacksPdfItems),
            }
        }

        let streams = postcard::to_stdvec(&keeper.streams).unwrap_or_default();
        recording.packed_streams = streams.into();
        let names = self.lasting.state.new_names(steps.first_new_name);
        if !names.is_empty() {
            recording.names.push(names.into());
        }

        Some(Recorded::Steps {
            recording,
            runs: steps.runs,
            running_time: steps.running_time + steps.open.started.elapsed(),
        })
    }
}

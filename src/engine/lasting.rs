//! All that can affect a later page.
//!
//! A checkpoint is this struct as its derived code writes it, so a new field is saved
//! with no further edit. A field may be left out with `#[serde(skip)]` only if it is made
//! again on demand from the others.

use serde::{Deserialize, Serialize};

use super::clock::ClockUse;
use super::control::source_specials::SourceSpecials;
use super::expand::conditionals::Condition;
use super::expand::pdftex::PdfTexState;
use super::input::Input;
use super::job_files::JobNames;
use super::multibyte::Multibyte;
use super::nest::Nest;
use super::state::State;
use super::streams::Streams;
use super::transcript::Transcript;
use super::{Interaction, Settings};
use crate::base::lendable::Lendable;
use crate::base::printer::Printer;
use crate::base::token::Token;
use crate::font::Fonts;
use crate::output::dvi::DviWriter;
use crate::output::pdf::Document;
use crate::typeset::Typesetting;

#[derive(Serialize, Deserialize)]
pub struct Lasting {
    /// Meanings, registers and groups.
    pub state: State,
    pub fonts: Fonts,
    pub multibyte: Multibyte,
    /// The code for each of the 256 bytes that is read, unless that is the byte itself.
    /// TeX calls this `xord`.
    pub internal_codes: Option<Box<[u8]>>,
    pub pdftex: PdfTexState,
    pub clock_use: ClockUse,

    pub input: Input,
    pub streams: Streams,
    /// The conditionals that are open, the innermost last.
    pub conditions: Vec<Condition>,
    pub after_assignment: Option<Token>,

    pub nest: Nest,
    pub typesetting: Typesetting,
    /// The `\mag` that the job has committed itself to.
    pub magnification: Option<i32>,
    pub output: Output,

    /// Its terminal and its log are the only things from outside that lie here. A
    /// checkpoint leaves them out.
    pub printer: Printer,
    pub transcript: Transcript,
    pub job: JobNames,
}

/// The pages that have been shipped out.
#[derive(Default, Serialize, Deserialize)]
pub struct Output {
    pub pages: u32,
    /// The DVI or PDF file, once it is open.
    pub path: Option<Vec<u8>>,
    pub dvi: Lendable<DviWriter>,
    pub pdf: Lendable<Document>,
    pub source_specials: SourceSpecials,
}

impl Lasting {
    /// At the start of a job.
    pub fn new(state: State, printer: Printer, settings: &Settings) -> Self {
        let interaction = settings.interaction.unwrap_or(Interaction::ErrorStop);
        Self {
            state,
            fonts: Fonts::default(),
            multibyte: Multibyte::default(),
            internal_codes: None,
            pdftex: PdfTexState::default(),
            clock_use: ClockUse::new(settings.clock),
            input: Input::new(settings.limits.stack_size, settings.limits.param_size),
            streams: Streams::default(),
            conditions: Vec::new(),
            after_assignment: None,
            nest: Nest::default(),
            typesetting: Typesetting::default(),
            magnification: None,
            output: Output::default(),
            printer,
            transcript: Transcript::new(interaction),
            job: JobNames::default(),
        }
    }

    /// Frees the token lists that nothing refers to, and exempts the others from later
    /// collections. They start `padding` tokens into the store.
    pub fn compact_token_lists(&mut self, padding: usize) {
        self.state.store.thaw();
        self.state.collect_garbage(|collector| {
            collector.pad(padding);
            self.input.keep_lists(collector);
        });
        self.state.store.freeze();
    }
}

//! All that can affect a later page.
//!
//! A checkpoint is this struct as its derived code writes it, so a new field is saved
//! with no further edit. A field may be left out with `#[serde(skip)]` only if it is made
//! again on demand from the others.

use serde::{Deserialize, Serialize};

use super::control::source_specials::SourceSpecials;
use super::expand::conditionals::Conditions;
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
use crate::base::path::TexPathBuf;
use crate::base::printer::Printer;
use crate::base::random::Random;
use crate::base::token::Token;
use crate::font::Fonts;
use crate::output::dvi::DviWriter;
use crate::output::pdf::Document;
use crate::typeset::Typesetting;

#[derive(Serialize, Deserialize)]
pub struct Lasting {
    /// Meanings, registers and groups.
    pub(super) state: State,
    pub(super) fonts: Fonts,
    pub(super) multibyte: Multibyte,
    /// The code for each of the 256 bytes that is read, unless that is the byte itself.
    /// TeX calls this `xord`.
    pub(super) internal_codes: Option<Box<[u8]>>,
    pub(super) pdftex: PdfTexState,
    /// From when a number is first drawn, or a seed is set.
    pub(super) random: Option<Random>,

    pub(super) input: Input,
    pub(super) streams: Streams,
    pub(super) conditions: Conditions,
    pub(super) after_assignment: Option<Token>,

    pub(super) nest: Nest,
    pub(super) typesetting: Typesetting,
    /// The `\mag` that the job has committed itself to.
    pub(super) magnification: Option<i32>,
    pub(super) output: ShippedPages,

    /// Its terminal and its log are the only things from outside that lie here. A
    /// checkpoint leaves them out.
    pub(super) printer: Printer,
    pub(super) transcript: Transcript,
    pub(super) job: JobNames,
}

/// The pages that have been shipped out.
#[derive(Default, Serialize, Deserialize)]
pub struct ShippedPages {
    pub(super) pages: u32,
    /// The DVI or PDF file, once it is open.
    pub(super) path: Option<TexPathBuf>,
    pub(super) dvi: Lendable<DviWriter>,
    pub(super) pdf: Lendable<Document>,
    pub(super) source_specials: SourceSpecials,
    /// How many input files the SyncTeX file lists, once it is begun.
    pub(super) synctex_inputs: Option<usize>,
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
            random: None,
            input: Input::new(settings.limits.stack_size, settings.limits.param_size),
            streams: Streams::default(),
            conditions: Conditions::default(),
            after_assignment: None,
            nest: Nest::default(),
            typesetting: Typesetting::default(),
            magnification: None,
            output: ShippedPages::default(),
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

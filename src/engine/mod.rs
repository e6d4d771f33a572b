//! The struct that owns one run of TeX, and the services that all stages share: reading, assigning, printing, errors.

pub mod alignment;
mod assign;
mod control;
mod expand;
pub mod format;
mod host;
mod input;
pub mod job;
pub mod job_files;
mod lexer;
mod multibyte;
pub mod nest;
mod reader;
mod scan;
pub mod skim;
mod sources;
mod state;
pub mod streams;
mod transcript;

use std::cell::RefCell;
use std::rc::Rc;

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::place::Place;
use crate::base::printer::{Printer, Style};
use crate::base::token::Token;
use crate::engine::expand::conditionals::Condition;
use crate::engine::expand::pdftex::PdfTexState;
use crate::engine::input::Input;
use crate::engine::job::settings::{History, Interaction, Keyboard, Observer, Settings};
use crate::engine::multibyte::Multibyte;
use crate::engine::state::State;
use crate::font::Fonts;
use crate::output::pdf::Document;
use crate::system::Files;
use crate::typeset::Workspace;
use nest::{ListState, Mode};
use streams::Streams;
pub use transcript::runaway::Scanning;
use transcript::writer::Writer;

/// How many tokens all lists together may hold. TeX Live's memory holds five million.
pub const MAX_TOKENS: usize = 24_000_000;

pub struct Engine {
    pub state: State,
    pub fonts: Fonts,
    pub multibyte: Multibyte,
    pub workspace: Workspace,
    pub pdf: Rc<RefCell<Document>>,
    pub pdftex: PdfTexState,

    pub input: Input,
    pub scanning: Scanning,
    pub scanning_since: Place,
    pub skipping_since: Place,
    pub argument_since: Place,
    /// A runaway argument has been reported, and the `\par` that was inserted ends its call.
    pub argument_was_cut: bool,
    /// The token lists that are being scanned, the innermost last.
    pub text: Vec<Token>,
    /// The names that `\csname` is building, the innermost last.
    pub name: Vec<u8>,
    pub is_in_name: bool,
    pub is_in_file_name: bool,
    /// Whether control sequences that encTeX writes as bytes are safe from expansion.
    pub spares_multibyte_commands: bool,
    /// How much deeper expansion may nest.
    pub expansion_room: usize,
    /// How much deeper expressions and registers may nest.
    pub value_room: usize,
    pub conditions: Vec<Condition>,
    pub after_assignment: Option<Token>,
    /// The `\mag` that the job has committed itself to.
    pub magnification: Option<i32>,

    /// The list that is being built. TeX calls this `cur_list`.
    pub list: ListState,
    /// The lists that wait for it, the outermost first.
    pub nest: Vec<ListState>,
    pub building: nest::Building,

    /// Borrow it through [`Self::out`], which tells it the present `\escapechar` and `\newlinechar`.
    pub printer: Printer,
    /// The mode that `\tracingcommands` named last.
    pub shown_mode: Mode,
    pub open_parentheses: usize,
    pub interaction: Interaction,
    pub history: History,
    /// The errors since the last paragraph ended.
    pub error_count: u32,

    pub files: Files,
    pub streams: Streams,
    /// The code for each byte that is read, unless that is the byte itself. TeX calls this `xord`.
    pub internal_codes: Option<Box<[u8; 256]>>,
    pub job_name: Option<Vec<u8>>,
    pub log_path: Option<Vec<u8>>,
    /// What the banner says of the format.
    pub format_identity: Vec<u8>,
    pub settings: Settings,
    pub keyboard: Box<dyn Keyboard>,
    pub observer: Option<Box<dyn Observer>>,
}

impl Engine {
    pub fn new(
        state: State,
        printer: Printer,
        files: Files,
        settings: Settings,
        keyboard: Box<dyn Keyboard>,
        observer: Option<Box<dyn Observer>>,
    ) -> Self {
        Self {
            state,
            fonts: Fonts::default(),
            multibyte: Multibyte::default(),
            workspace: Workspace::default(),
            pdf: Rc::default(),
            pdftex: PdfTexState::new(settings.clock.random_seed),
            input: Input::new(settings.limits.stack_size, settings.limits.param_size),
            scanning: Scanning::Nothing,
            scanning_since: Place::default(),
            skipping_since: Place::default(),
            argument_since: Place::default(),
            argument_was_cut: false,
            text: Vec::new(),
            name: Vec::new(),
            is_in_name: false,
            is_in_file_name: false,
            spares_multibyte_commands: false,
            expansion_room: settings.limits.expand_depth,
            value_room: settings.limits.expand_depth,
            conditions: Vec::new(),
            after_assignment: None,
            magnification: None,
            list: ListState::default(),
            nest: Vec::new(),
            building: nest::Building::default(),
            printer,
            shown_mode: Mode::None,
            open_parentheses: 0,
            interaction: settings.interaction.unwrap_or(Interaction::ErrorStop),
            history: History::Spotless,
            error_count: 0,
            files,
            streams: Streams::default(),
            internal_codes: None,
            job_name: None,
            log_path: None,
            format_identity: Vec::new(),
            settings,
            keyboard,
            observer,
        }
    }

    #[inline]
    fn refresh_style(&mut self) {
        self.printer.style = Style {
            escape_char: self.state.character(IntParam::EscapeChar),
            new_line_char: self.state.character(IntParam::NewLineChar),
            tracing_online: self.state.is_on(IntParam::TracingOnline),
            substitute: self.state.is_on(IntParam::MubyteLog),
        };
    }

    #[inline]
    pub(crate) fn out(&mut self) -> &mut Printer {
        self.refresh_style();
        &mut self.printer
    }

    /// The printer, able to print tokens and meanings too.
    #[inline]
    pub(crate) fn writer(&mut self) -> Writer<'_> {
        self.refresh_style();
        Writer::new(&mut self.printer, &self.state, &self.fonts, &self.multibyte)
    }

    /// What `print` prints, byte for byte.
    pub(crate) fn text_of(&mut self, print: impl FnOnce(&mut Writer)) -> Vec<u8> {
        self.writer()
            .capture(crate::base::printer::Target::Text, print)
    }

    #[inline(always)]
    pub(crate) fn needs_upkeep(&self) -> bool {
        self.state.store.collection_is_due() || self.settings.alarm.is_raised()
    }

    /// Frees token lists and checks the limits that are not checked as they grow.
    ///
    /// Lists move, so no caller, however far up, may hold a `Span` or a `ListId`. Every loop that a document can
    /// write passes through here: it is called before macros, `\the` and the main loop's commands.
    #[cold]
    #[inline(never)]
    pub(crate) fn upkeep(&mut self) -> Flow {
        if self.state.store.heap_is_full() {
            self.state
                .collect_garbage(|collector| self.input.keep_lists(collector));
        } else {
            self.input.promote_lists(&mut self.state.store);
            self.state.store.empty_nursery();
        }
        if self.state.store.size() + self.text.len() > MAX_TOKENS {
            self.show_runaway(self.scanning);
            return Err(self.overflow("main memory size", MAX_TOKENS));
        }
        if self.state.save_stack_size() > self.settings.limits.save_size {
            return Err(self.overflow("save size", self.settings.limits.save_size));
        }
        self.heed_alarm()
    }
}

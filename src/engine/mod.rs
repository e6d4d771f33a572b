//! One run of TeX.
//!
//! Text passes through four stages, each of which pulls from the one before: [`input`]
//! has the lines, [`lexer`] makes tokens of them, [`expand`] and [`scan`] replace macros
//! and read values, and [`control`] carries out the commands that remain. As in TeX, the
//! stages call each other, because a command can change how the very next character is
//! read. They are all methods of one [`Engine`], whose state is sorted by how long it
//! lives.

mod alignment;
mod assign;
mod checkpoint;
mod clock;
mod company;
mod control;
mod decoding;
mod expand;
pub mod format;
mod host;
mod input;
pub mod job;
mod job_files;
mod lasting;
mod lexer;
mod limits;
mod multibyte;
mod nest;
mod outside;
mod reader;
mod scan;
mod scratch;
mod settings;
mod skim;
mod sources;
mod state;
mod steps;
mod streams;
mod stress;
mod transcript;
mod upkeep;

pub use company::{Keyboard, Observer};
pub use control::source_specials::MarkedPlaces;
pub use limits::Limits;
pub use settings::{OutputFormat, Program, Settings, Stage};
pub use transcript::{History, Interaction, OnError};

use crate::base::arith::Scaled;
use crate::base::parameters::{DimenParam, IntParam};
use crate::base::printer::{PrintStyle, Printer, Target};
use crate::base::token::Token;
use lasting::Lasting;
use nest::Mode;
use outside::Outside;
use scratch::Scratch;
use state::command::Command;
use transcript::runaway::Scanning;
use transcript::writer::TokenPrinter;
use upkeep::MAX_TOKENS;

struct Engine {
    /// All that can affect a later page. A checkpoint is this, whole.
    lasting: Lasting,
    /// What matters only within one command.
    scratch: Scratch,
    /// Files, threads, the terminal and the clock.
    outside: Outside,
}

impl Engine {
    fn new(lasting: Lasting, outside: Outside) -> Box<Self> {
        let scratch = Scratch::new(&outside.settings.limits);
        Box::new(Self {
            lasting,
            scratch,
            outside,
        })
    }

    #[inline(always)]
    fn meaning(&self, token: Token) -> &Command {
        self.lasting.state.meaning(token)
    }

    /// For a caller that tells one macro from another, or from an undefined name.
    #[inline(always)]
    fn used_meaning(&self, token: Token) -> &Command {
        self.lasting.state.used_meaning(token)
    }

    #[inline(always)]
    fn int(&self, parameter: IntParam) -> i32 {
        self.lasting.state.int(parameter)
    }

    /// Whether a parameter such as `\tracingmacros` is positive.
    #[inline(always)]
    fn is_on(&self, parameter: IntParam) -> bool {
        self.lasting.state.is_on(parameter)
    }

    #[inline(always)]
    fn dimen(&self, parameter: DimenParam) -> Scaled {
        self.lasting.state.dimen(parameter)
    }

    #[inline(always)]
    fn mode(&self) -> Mode {
        self.lasting.nest.list.mode
    }

    #[inline]
    fn refresh_style(&mut self) {
        let state = &self.lasting.state;
        self.lasting.printer.style = PrintStyle {
            escape_char: state.code_point(IntParam::EscapeChar),
            new_line_char: state.code_point(IntParam::NewLineChar),
            tracing_online: state.is_on(IntParam::TracingOnline),
            substitute: state.is_on(IntParam::MubyteLog),
        };
    }

    /// The printer, told the present `\escapechar` and `\newlinechar`.
    #[inline]
    fn out(&mut self) -> &mut Printer {
        self.refresh_style();
        &mut self.lasting.printer
    }

    /// The printer, able to print tokens and meanings too.
    #[inline]
    fn writer(&mut self) -> TokenPrinter<'_> {
        self.refresh_style();
        let Lasting {
            printer,
            state,
            fonts,
            multibyte,
            ..
        } = &mut self.lasting;

        TokenPrinter::new(
            printer,
            state,
            fonts,
            multibyte,
            &self.outside.settings.alarm,
        )
    }

    /// What `print` prints, byte for byte.
    fn text_of(&mut self, print: impl FnOnce(&mut TokenPrinter)) -> Vec<u8> {
        self.writer().capture(Target::Text, print)
    }
}

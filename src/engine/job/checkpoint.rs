//! A snapshot of the whole engine in the middle of the main file, and a job that goes on from one.
//!
//! It is taken where the main loop is idle: no list, group or conditional is open, and the only input is the main
//! file. The format's image holds the state; [`Rest`] holds what a format leaves out. A snapshot between pages
//! would need `Rest` to hold the open output file too.

use std::io::Write;

use serde::{Deserialize, Serialize};

use super::settings::{History, Host, Interaction, Settings, Snapshot};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::place::FileTag;
use crate::base::printer::Printer;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::control::Ending;
use crate::engine::expand::pdftex::PdfTexState;
use crate::engine::format::image::{self, Image};
use crate::engine::input::FrameKind;
use crate::engine::input::lines::Lines;
use crate::engine::input::source::{Origin, Source};
use crate::engine::lexer::Line;
use crate::engine::nest::{Building, ListState, Mode};
use crate::engine::state::command::Command;
use crate::system::{Blob, Files};
use crate::typeset::Node;
use crate::typeset::page::{Marks, Page};

#[derive(Serialize, Deserialize)]
struct Rest {
    /// It has been read, and is expanded next.
    token: Token,
    first_line: Line,
    line: Line,
    line_number: u32,
    main_file: u32,
    paths: Vec<Vec<u8>>,
    brace_balance: i32,
    reading: Vec<Option<Lines>>,
    writing: Vec<Option<Vec<u8>>>,

    contributions: Vec<Node>,
    prev_depth: Scaled,
    prev_graf: i32,
    page: Box<Page>,
    marks: Marks,
    split_discards: Vec<Node>,
    last_badness: i32,
    dead_cycles: i32,

    pdftex: PdfTexState,
    magnification: Option<i32>,
    /// The document has set `\time`, which otherwise follows the clock.
    has_own_time: bool,

    job_name: Option<Vec<u8>>,
    log_path: Vec<u8>,
    columns: (usize, usize),
    hid_diagnostic: bool,
    has_warned: bool,
    shown_mode: Mode,
    open_parentheses: usize,
    interaction: Interaction,
}

impl Engine {
    /// The main loop, one expansion at a time, until `\begin` is read on line `line` of the main file. Stopping
    /// before that line would be too early: `\usepackage` looks into it before it loads the package.
    pub(super) fn run_to_checkpoint(&mut self, line: u32) -> Flow<Option<Ending>> {
        loop {
            if self.needs_upkeep() {
                self.upkeep()?;
            }
            let token = self.next()?;
            let is_in_main_file = self.input.source_depth() == 1;
            let is_at_mark = is_in_main_file
                && self.input.line_number() == line
                && self.written_name(token) == br"\begin";
            let command = *self.state.meaning(token);
            let is_expandable = command.is_expandable() && command != Command::EndTemplate;
            if is_expandable && is_at_mark {
                self.offer_snapshot(token)?;
            }
            if is_expandable {
                self.expand(token)?;
            } else if let Some(ending) =
                self.main_loop(Some(if command == Command::EndTemplate {
                    Token::END_COLUMN
                } else {
                    token
                }))?
            {
                return Ok(Some(ending));
            }
            if is_at_mark || self.input.source_depth() == 1 && self.input.line_number() > line {
                return Ok(None);
            }
        }
    }

    fn offer_snapshot(&mut self, token: Token) -> Flow {
        if !self
            .input
            .frames()
            .all(|frame| frame.kind == FrameKind::Source || frame.rest().is_empty())
        {
            return Ok(());
        }
        self.drop_finished_lists()?;
        let Some(rest) = self.rest(token) else {
            return Ok(());
        };
        let Some(mut observer) = self.observer.take() else {
            return Ok(());
        };
        self.printer.flush_log();
        let is_flushed = self
            .streams
            .writing
            .iter_mut()
            .flatten()
            .all(|file| file.flush().is_ok());
        if is_flushed
            && observer.wants_snapshot(&self.files)
            && let (Ok(rest), Ok(image)) = (postcard::to_stdvec(&rest), image::dump(self))
        {
            observer.keep_snapshot(Snapshot { rest, image }, &self.files);
        }
        self.observer = Some(observer);
        Ok(())
    }

    /// `None` unless the engine is idle. Every field is named, so that a new one cannot be forgotten.
    fn rest(&self, token: Token) -> Option<Rest> {
        let Self {
            // The image holds these.
            state,
            fonts: _,
            multibyte: _,
            pdf,
            internal_codes: _,
            format_identity: _,
            // These matter only in the middle of a command.
            scanning: _,
            scanning_since: _,
            skipping_since: _,
            argument_since: _,
            argument_was_cut: _,
            text: _,
            name: _,
            is_in_name: _,
            is_in_file_name: _,
            spares_multibyte_commands: _,
            expansion_room: _,
            value_room: _,
            error_count: _,
            // Each pass has its own.
            files: _,
            settings,
            keyboard: _,
            observer: _,
            workspace,
            pdftex,
            input,
            conditions,
            after_assignment,
            magnification,
            list,
            nest,
            building,
            printer,
            shown_mode,
            open_parentheses,
            interaction,
            history,
            streams,
            job_name,
            log_path,
        } = self;
        let Building {
            pages,
            dead_cycles,
            synctex,
            ..
        } = building;
        let Origin::File(FileTag(main_file)) = input.source.origin else {
            return None;
        };
        let is_idle = input.depth() == 1
            && !input.ends_after_line
            && state.groups().is_empty()
            && conditions.is_empty()
            && after_assignment.is_none()
            && nest.is_empty()
            && *history <= History::WarningIssued;
        let has_output = *pages > 0 || synctex.is_some() || pdf.borrow().path.is_some();
        if !is_idle || has_output {
            return None;
        }
        Some(Rest {
            token,
            first_line: input.sources().last()?.line.clone(),
            line: input.source.line.clone(),
            line_number: input.line_number(),
            main_file,
            paths: input.paths().to_vec(),
            brace_balance: input.brace_balance,
            reading: streams.reading.to_vec(),
            writing: streams
                .writing
                .iter()
                .map(|file| file.as_ref().map(|file| file.path().to_vec()))
                .collect(),
            contributions: list.nodes.clone(),
            prev_depth: list.prev_depth,
            prev_graf: list.prev_graf,
            page: workspace.page.clone(),
            marks: workspace.marks.clone(),
            split_discards: workspace.split_discards.clone(),
            last_badness: workspace.last_badness,
            dead_cycles: *dead_cycles,
            pdftex: pdftex.clone(),
            magnification: *magnification,
            has_own_time: state.int(IntParam::Time) != settings.clock.minutes(),
            job_name: job_name.clone(),
            log_path: log_path.clone()?,
            columns: (printer.terminal_column(), printer.log_column()),
            hid_diagnostic: printer.hid_diagnostic,
            has_warned: *history == History::WarningIssued,
            shown_mode: *shown_mode,
            open_parentheses: *open_parentheses,
            interaction: *interaction,
        })
    }
}

/// A snapshot that has been read back, with the main file as it is now.
pub struct Resumption {
    image: Image,
    rest: Rest,
    main_text: Vec<u8>,
}

impl Resumption {
    /// `main_text` is what follows the snapshot's line.
    pub fn of(rest: &[u8], image: Blob, main_text: Vec<u8>) -> Option<Self> {
        Some(Self {
            rest: postcard::from_bytes(rest).ok()?,
            image: Image::load(image)?,
            main_text,
        })
    }

    /// The engine as it was, and the token that it is to expand. `files` must have been restored.
    pub(super) fn into_engine(
        self,
        settings: Settings,
        host: Host,
        files: Files,
    ) -> (Box<Engine>, Flow<Token>) {
        let Self {
            image,
            rest,
            main_text,
        } = self;
        let printer = Printer::new(host.terminal, settings.limits.max_print_line);
        let mut engine = Box::new(Engine::new(
            image.state,
            printer,
            files,
            settings,
            host.keyboard,
            host.observer,
        ));
        image.rest.install(&mut engine);
        let token = engine.install(rest, main_text);
        (engine, token)
    }
}

impl Engine {
    fn install(&mut self, rest: Rest, main_text: Vec<u8>) -> Flow<Token> {
        self.input.source.line = rest.first_line;
        for path in rest.paths {
            self.input.register_file(path);
        }
        let (origin, lines) = (
            Origin::File(FileTag(rest.main_file)),
            Lines::of_file(main_text),
        );
        let main = Source {
            origin,
            lines,
            line: rest.line,
            line_number: rest.line_number,
            ..Source::default()
        };
        self.input
            .push_source(main)
            .map_err(|full| self.input_overflow(full))?;
        (self.input.brace_balance, self.input.last_command) =
            (rest.brace_balance, Some(rest.token));

        let (nodes, prev_depth, prev_graf) = (rest.contributions, rest.prev_depth, rest.prev_graf);
        self.list = ListState {
            nodes,
            prev_depth,
            prev_graf,
            ..ListState::default()
        };
        let workspace = &mut self.workspace;
        (workspace.page, workspace.marks, workspace.split_discards) =
            (rest.page, rest.marks, rest.split_discards);
        (workspace.last_badness, self.building.dead_cycles) = (rest.last_badness, rest.dead_cycles);
        (self.pdftex, self.magnification) = (rest.pdftex, rest.magnification);
        if !rest.has_own_time {
            self.state
                .overwrite_int(IntParam::Time, self.settings.clock.minutes());
        }

        (self.job_name, self.interaction, self.shown_mode) =
            (rest.job_name, rest.interaction, rest.shown_mode);
        (self.open_parentheses, self.printer.hid_diagnostic) =
            (rest.open_parentheses, rest.hid_diagnostic);
        self.history = if rest.has_warned {
            History::WarningIssued
        } else {
            History::Spotless
        };
        let log = self
            .files
            .reopen(&rest.log_path)
            .ok_or_else(|| self.give_up())?;
        self.printer.open_log(Box::new(log));
        self.printer.set_columns(rest.columns);
        self.log_path = Some(rest.log_path);
        self.reset_target();
        self.streams
            .reading
            .iter_mut()
            .zip(rest.reading)
            .for_each(|(stream, lines)| *stream = lines);
        for (number, path) in rest
            .writing
            .iter()
            .enumerate()
            .filter_map(|(number, path)| Some((number, path.as_ref()?)))
        {
            self.streams.writing[number] =
                Some(self.files.reopen(path).ok_or_else(|| self.give_up())?);
        }
        Ok(rest.token)
    }
}

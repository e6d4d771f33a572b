//! What TeX Live's flags ask for, and the settings of a pass that follow from that.

use std::path::PathBuf;

use crate::base::alarm::Alarm;
use crate::base::diagnostic::Diagnostic;
use crate::engine::{Interaction, Limits, MarkedPlaces, OutputFormat, Settings};
use crate::system::{Cache, Environment, Files, ScriptChoices, Setup, ShellEscape};

/// What the call says about something that `texmf.cnf` can switch too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Switch {
    #[default]
    AsConfigured,
    On,
    Off,
}

impl Switch {
    pub fn set_to(is_on: bool) -> Self {
        if is_on { Self::On } else { Self::Off }
    }

    /// Gives `fallback` the say if this has none.
    pub fn fall_back_on(&mut self, fallback: Self) {
        if *self == Self::AsConfigured {
            *self = fallback;
        }
    }

    fn is_on(self, variable: &str, files: &Files) -> bool {
        match self {
            Self::AsConfigured => files.switch(variable),
            Self::On => true,
            Self::Off => false,
        }
    }
}

/// Each field is the flag of that name. Where one is `None`, `texmf.cnf` or the format
/// decides.
#[derive(Clone, Debug, Default)]
pub struct TexOptions {
    pub ini: bool,
    pub etex: bool,
    pub enctex: bool,
    pub format: Option<Vec<u8>>,
    pub program_name: Option<String>,
    pub job_name: Option<Vec<u8>>,
    pub interaction: Option<Interaction>,
    pub halt_on_error: bool,
    pub file_line_error: Switch,
    pub parse_first_line: Switch,
    pub translate_file: Option<Vec<u8>>,
    pub eight_bit: bool,
    pub output_comment: Option<Vec<u8>>,
    pub output_folder: Option<PathBuf>,
    pub output_format: Option<OutputFormat>,
    pub draft: bool,
    pub synctex: Option<i32>,
    /// `-src-specials`.
    pub marked_places: MarkedPlaces,
    pub recorder: bool,
    /// `-kpathsea-debug`.
    pub trace_lookups: bool,
    pub shell_escape: Option<ShellEscape>,
    /// `-mktex` and `-no-mktex`.
    pub scripts: ScriptChoices,
    pub cnf_lines: Vec<String>,
    pub tree: Option<PathBuf>,
}

impl TexOptions {
    pub fn setup(&self, program_name: &str, environment: &Environment, alarm: &Alarm) -> Setup {
        let tree_of_environment = || environment.get("RTEX_TREE").map(PathBuf::from);
        Setup {
            environment: environment.clone(),
            program_name: program_name.to_owned(),
            tree: self.tree.clone().or_else(tree_of_environment),
            cnf_lines: self.cnf_lines.clone(),
            cache: Cache::of_user(environment),
            output_folder: self.output_folder.clone(),
            shell_escape: self.shell_escape,
            scripts: self.scripts.clone(),
            trace_lookups: self.trace_lookups,
            tools: &super::tools::BUILT_IN,
            alarm: alarm.clone(),
            ..Setup::default()
        }
    }

    pub fn parses_first_line(&self, files: &Files) -> bool {
        self.parse_first_line.is_on("parse_first_line", files)
    }

    /// All but the program, the format, the first line and the clock, which depend on how
    /// rtex was called.
    pub fn settings(&self, files: &mut Files) -> Settings {
        let char_tables = self.translate_file.as_ref().and_then(|name| {
            let tables = files.read_char_tables(name);
            if tables.is_none() {
                let name = String::from_utf8_lossy(name);
                files.notify(Diagnostic::warning(format!(
                    "cannot open the character translation file {name}"
                )));
            }
            tables
        });

        Settings {
            ini: self.ini,
            etex: self.etex,
            enctex: self.enctex,
            job_name: self.job_name.clone(),
            interaction: self.interaction,
            halt_on_error: self.halt_on_error,
            file_line_error: self.file_line_error.is_on("file_line_error_style", files),
            parse_first_line: self.parses_first_line(files),
            log_openout: files.switch("log_openout"),
            char_tables,
            eight_bit: self.eight_bit,
            output_comment: self
                .output_comment
                .clone()
                .or_else(|| files.variable("output_comment").map(Vec::from)),
            output_format: self.output_format,
            draft: self.draft,
            synctex: self.synctex,
            marked_places: self.marked_places,
            limits: Limits::configured(files),
            alarm: files.setup().alarm.clone(),
            ..Settings::default()
        }
    }
}

/// What a first line such as `%&latex -translate-file=il2-cs` asks for.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct FormatLine {
    pub format: Option<Vec<u8>>,
    pub translate_file: Option<Vec<u8>>,
}

impl FormatLine {
    pub fn of(source: &[u8]) -> Self {
        let Some(rest) = source.strip_prefix(b"%&") else {
            return Self::default();
        };

        let line = &rest[..memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())];
        let mut words = line
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty())
            .peekable();
        let format = words.next_if(|word| !word.starts_with(b"-")).map(Vec::from);

        let flag = words
            .next()
            .and_then(|word| word.strip_prefix(b"--").or_else(|| word.strip_prefix(b"-")));
        let translate_file = match flag.and_then(|flag| flag.strip_prefix(b"translate-file")) {
            Some([]) => words.next(),
            value => value.and_then(|value| value.strip_prefix(b"=")),
        };

        Self {
            format,
            translate_file: translate_file.map(Vec::from),
        }
    }
}

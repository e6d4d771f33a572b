//! The command line of the name `rtex`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{ArgGroup, CommandFactory, FromArgMatches, Parser, ValueEnum, ValueHint};

use super::flags::{self, Spelt};
use crate::base::path::TexPath;
use crate::driver::PageSelection;
use crate::driver::options::TexOptions;
use crate::driver::preview::Editor;
use crate::engine::Program;
use crate::system::memory;

/// Typeset a TeX or LaTeX document, with all the passes, bibliographies and indexes that it needs
#[derive(Parser, Debug)]
#[command(
    name = "rtex",
    version,
    args_override_self = true,
    max_term_width = 100
)]
#[command(group(ArgGroup::new("product").args(["dvi", "pdf", "ps"])))]
pub struct Arguments {
    /// The source file, with or without .tex; `-` for standard input; or a line of TeX that starts with a backslash
    /// [default: the latexmkrc's default file, or the folder's one main document]
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub words: Vec<OsString>,

    /// Make a DVI file (the default)
    #[arg(long, help_heading = "Output")]
    pub dvi: bool,
    /// Make a PDF file
    #[arg(long, help_heading = "Output")]
    pub pdf: bool,
    /// Make a PostScript file, with dvips
    #[arg(long, help_heading = "Output")]
    pub ps: bool,
    /// Write the document to FILE, whose extension says what kind it is; `-` for standard output.
    /// page.png, page.svg and page-{p}.png make pictures of the pages
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Write all files into DIR, which is made if need be
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Output")]
    pub output_directory: Option<PathBuf>,
    /// Name the files NAME.dvi, NAME.log and so on
    #[arg(long, value_name = "NAME", help_heading = "Output")]
    pub jobname: Option<OsString>,

    /// Draw only these pages, such as 1,4-6,9-
    #[arg(long, value_name = "LIST", help_heading = "Pictures")]
    pub pages: Option<PageSelection>,
    /// Pixels to the inch in a PNG file [default: 144]
    #[arg(long, value_name = "NUMBER", value_parser = resolution, help_heading = "Pictures")]
    pub ppi: Option<f64>,
    /// Cut off the empty margins
    #[arg(long, help_heading = "Pictures")]
    pub crop: bool,
    /// Leave the paper out, instead of making it white
    #[arg(long, help_heading = "Pictures")]
    pub transparent: bool,

    /// Use this format instead of the one that the source suggests: tex, etex, latex, csplain, your own...
    #[arg(long, value_name = "NAME", help_heading = "Building")]
    pub fmt: Option<OsString>,
    /// Start without a format, and allow \dump
    #[arg(long, help_heading = "Building")]
    pub ini: bool,
    /// Use this TeX tree and no other [env: RTEX_TREE]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Building")]
    pub tree: Option<PathBuf>,
    /// Recover from errors as TeX does, report them all, and write the output
    #[arg(long, help_heading = "Building")]
    pub keep_going: bool,
    /// Make one pass, and run no other program
    #[arg(long, help_heading = "Building")]
    pub once: bool,
    /// Build even if nothing has changed
    #[arg(long, help_heading = "Building")]
    pub force: bool,
    /// Do not read the project's latexmkrc
    #[arg(long, alias = "norc", help_heading = "Building")]
    pub no_rc: bool,
    /// Build again whenever a file changes
    #[arg(long, conflicts_with_all = ["clean", "stage"], help_heading = "Building")]
    pub watch: bool,
    /// Watch, and show the document in a browser [default port: any that is free]
    #[arg(long, value_name = "PORT", num_args = 0..=1, require_equals = true, default_missing_value = "0")]
    #[arg(conflicts_with_all = ["clean", "stage", "dvi", "ps"], help_heading = "Building")]
    pub preview: Option<u16>,
    /// What a click on the preview runs, such as 'code -g {file}:{line}'
    #[arg(
        long,
        value_name = "COMMAND",
        requires = "preview",
        help_heading = "Building"
    )]
    pub editor: Option<Editor>,
    /// Remove the files that builds of this document wrote
    #[arg(long, help_heading = "Building")]
    pub clean: bool,

    /// Fetch packages on demand from this TeX Live repository, in place of an installed tree: https://..., http://...,
    /// a folder, `ctan`, a year, or `none` [env: RTEX_MIRROR]
    #[arg(
        long,
        value_name = "ADDRESS",
        conflicts_with = "tree",
        help_heading = "Packages"
    )]
    pub mirror: Option<String>,
    /// Ask the mirror for nothing, and fail if a package is not in the cache [env: RTEX_OFFLINE]
    #[arg(long, help_heading = "Packages")]
    pub offline: bool,
    /// Fetch the mirror's package list again; without FILE, do only that
    #[arg(long, conflicts_with = "offline", help_heading = "Packages")]
    pub update: bool,
    /// Write the versions of the packages that the build used to rtex.lock, which later builds keep to
    #[arg(long, help_heading = "Packages")]
    pub lock: bool,

    /// Write a make rule for the output to FILE
    #[arg(long, value_name = "FILE", help_heading = "Makefiles and CI")]
    pub deps: Option<PathBuf>,
    /// Fail on undefined references and citations, missing characters, overfull boxes and package warnings
    #[arg(long, help_heading = "Makefiles and CI")]
    pub deny_warnings: bool,
    /// Copy the tree's files that the build used into DIR, for use with --tree
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Makefiles and CI")]
    pub vendor: Option<PathBuf>,
    /// Run no commands, and keep the document to its own folder, the output folder and the tree
    #[arg(long, help_heading = "Makefiles and CI")]
    pub untrusted: bool,
    /// Stop a build that takes longer
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Makefiles and CI")]
    pub timeout: Option<Duration>,
    /// Stop a build that needs more memory [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = memory::parse_size, help_heading = "Makefiles and CI")]
    pub max_memory: Option<u64>,

    /// How to show errors and warnings
    #[arg(
        long,
        value_name = "FORM",
        default_value = "human",
        help_heading = "Messages"
    )]
    pub message_format: MessageFormat,
    /// Show only errors
    #[arg(short, long, conflicts_with = "verbose", help_heading = "Messages")]
    pub quiet: bool,
    /// Also show what packages print, and each pass and helper program
    #[arg(short, long, help_heading = "Messages")]
    pub verbose: bool,
    /// Print what this stage of the engine hands to the next, one item a line
    #[arg(long, help_heading = "Messages")]
    pub stage: Option<StageName>,

    /// List the fonts that \setmainfont would find, or those whose names hold PATTERN
    #[arg(long, value_name = "PATTERN", num_args = 0..=1, default_missing_value = "")]
    #[arg(conflicts_with = "words", help_heading = "Setting up")]
    pub fonts: Option<String>,
    /// Remember this mirror for all your builds, such as `ctan`; `none` forgets it
    #[arg(
        long,
        value_name = "ADDRESS",
        exclusive = true,
        help_heading = "Setting up"
    )]
    pub use_mirror: Option<String>,
    /// Make links named tex, latex, pdflatex and so on in DIR, which stand in for TeX Live's programs
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, exclusive = true, help_heading = "Setting up")]
    pub install_links: Option<PathBuf>,
    /// Print the completion script for a shell
    #[arg(
        long,
        value_name = "SHELL",
        exclusive = true,
        help_heading = "Setting up"
    )]
    pub completions: Option<clap_complete::Shell>,
    /// Print the manual page
    #[arg(long, exclusive = true, help_heading = "Setting up")]
    pub man: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Short,
    Json,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum StageName {
    Lines,
    Tokens,
    Expanded,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text
        .trim_end_matches('s')
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "expected a number of seconds above zero".to_owned())
}

fn resolution(text: &str) -> Result<f64, String> {
    let number = text.parse().ok();
    number
        .filter(|number: &f64| number.is_finite() && *number >= 1.0)
        .ok_or_else(|| "expected a number from 1 up, such as 300".to_owned())
}

/// Whether clap knows the flag, as opposed to its being one that only TeX Live has.
fn is_own(command: &clap::Command, name: &str) -> bool {
    matches!(name, "help" | "version" | "norc")
        || command
            .get_arguments()
            .any(|argument| argument.get_long() == Some(name))
}

pub fn command() -> clap::Command {
    let command = Arguments::command();
    let classic = flags::help(Program::PdfTex, |name| !is_own(&command, name));
    command.after_help(format!(
        "TeX Live's flags work too:\n{classic}\n\
         Exit status: 0 for success, 1 for errors in the document, 2 for a wrong call or a missing source file."
    ))
}

pub fn wrong_call(text: impl std::fmt::Display) -> clap::Error {
    command().error(ErrorKind::ArgumentConflict, text)
}

/// TeX Live's flags are taken out first, since clap knows no long flags with one dash.
pub fn parse(arguments: Vec<OsString>) -> Result<(Arguments, TexOptions), clap::Error> {
    let command = command();
    let mut options = TexOptions::default();
    let mut own = vec![OsString::from("rtex")];

    let mut rest = arguments.into_iter();
    while let Some(argument) = rest.next() {
        if argument == "--" {
            own.push(argument);
            own.extend(rest);
            break;
        }

        let flag = flags::split(argument.as_encoded_bytes());
        let Some(Spelt { name, value }) = flag.filter(|flag| flag.name.len() > 1) else {
            own.push(argument);
            continue;
        };

        match flags::find(name, Program::PdfTex) {
            _ if is_own(&command, name) => own.push(long_flag(name, value)),
            Ok(flag) if is_own(&command, flag.name) => own.push(long_flag(flag.name, value)),
            Ok(flag) => flag
                .apply(value, &mut rest, &mut options)
                .map_err(wrong_call)?,
            // `-ofile` is a short flag with its value, but `-output-x` is a mistake.
            Err(_) if name.contains('-') && !name.contains('.') => own.push(long_flag(name, value)),
            Err(_) => own.push(argument),
        }
    }

    let matches = command.try_get_matches_from(own)?;
    Ok((Arguments::from_arg_matches(&matches)?, options))
}

/// As clap spells it.
fn long_flag(name: &str, value: Option<&[u8]>) -> OsString {
    let mut flag = OsString::from(format!("--{name}"));
    if let Some(value) = value {
        flag.push("=");
        flag.push(TexPath::new(value).as_path());
    }
    flag
}

//! rtex under the names `tex`, `pdflatex` and the rest: one pass, exactly as TeX Live's
//! programs.

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::flags::{self, FlagError, Spelt};
use super::watchdog::{self, IfIgnored, Watchdog};
use super::{Status, packages, terminal};
use crate::base::alarm::Alarm;
use crate::base::path::TexPath;
use crate::driver::formats::Formats;
use crate::driver::options::{FormatLine, TexOptions};
use crate::driver::{pass, tools};
use crate::engine::format::recipe::Recipe;
use crate::engine::job::Host;
use crate::engine::job::program_version;
use crate::engine::{History, Program, Settings};
use crate::system::platform::files::{is_link_to_rtex, link_program};
use crate::system::platform::process::catch_interrupt;
use crate::system::{Clock, Environment, Files, Release, keyboard, text_of};

/// The links that `--install-links` makes. A link with the name of any other format works
/// too.
const NAMES: [&str; 11] = [
    "tex",
    "initex",
    "etex",
    "pdftex",
    "latex",
    "pdflatex",
    "amstex",
    "csplain",
    "pdfcsplain",
    "xetex",
    "xelatex",
];

/// The program that a link called `name` stands for, or `None` if rtex is to be itself.
pub fn program_called(name: &str, environment: &Environment) -> Option<Program> {
    match name {
        "tex" | "initex" | "virtex" => Some(Program::Tex),
        "xetex" | "xelatex" => Some(Program::XeTex),
        _ if NAMES.contains(&name) || name == "pdfinitex" => Some(Program::PdfTex),
        _ if name.starts_with("rtex") => None,
        _ => {
            let mut files =
                Files::new(TexOptions::default().setup(name, environment, &Alarm::default()));
            Recipe::find(name.as_bytes(), &mut files).map(|recipe| recipe.program)
        }
    }
}

pub fn install_links(folder: &Path) -> Result<()> {
    let rtex = std::env::current_exe().context("cannot tell where rtex is")?;
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;

    let names = NAMES
        .into_iter()
        .chain(tools::BUILT_IN.map(|(name, _)| name));
    let links: Vec<_> = names
        .map(|name| folder.join([name, EXE_SUFFIX].concat()))
        .collect();

    if let Some(taken) = links
        .iter()
        .find(|link| link.symlink_metadata().is_ok() && !is_link_to_rtex(&rtex, link))
    {
        bail!(
            "{} exists and is not a link to rtex; choose another folder",
            taken.display()
        );
    }

    for link in links {
        let _ = std::fs::remove_file(&link);
        link_program(&rtex, &link).with_context(|| format!("cannot make {}", link.display()))?;
    }
    Ok(())
}

pub fn run(
    name: &str,
    program: Program,
    arguments: Vec<OsString>,
    environment: &Environment,
) -> Result<Status> {
    let mut options = TexOptions::default();
    let mut arguments = arguments.into_iter().peekable();
    let is_flag =
        |argument: &OsString| argument.len() > 1 && argument.as_encoded_bytes().starts_with(b"-");

    while let Some(argument) = arguments.next_if(is_flag) {
        let Some(Spelt { name: flag, value }) = flags::split(argument.as_encoded_bytes()) else {
            break;
        };

        let applied = match flags::find(flag, program) {
            Ok(flag) if flag.name == "help" => return Ok(terminal::print(&help(name, program))),
            Ok(flag) if flag.name == "version" => {
                let files = Files::new(options.setup(name, environment, &Alarm::default()));
                return Ok(terminal::print(&version(program, files.release())));
            }
            found => found.and_then(|flag| flag.apply(value, &mut arguments, &mut options)),
        };

        match applied {
            Err(FlagError::Ignored(complaint)) => terminal::complain(name, &complaint),
            other => other?,
        }
    }

    inherit_output_folder(&mut options, environment);
    let words: Vec<_> = arguments.map(OsString::into_encoded_bytes).collect();
    let (settings, files) = prepare(name, program, &mut options, words, environment)?;
    typeset(name, &settings, files, options.recorder)
}

/// Makes the pass, and gives its outputs their names.
fn typeset(name: &str, settings: &Settings, files: Files, recorder: bool) -> Result<Status> {
    catch_interrupt(&settings.alarm);
    let _watchdog = Watchdog::start(
        &settings.alarm,
        None,
        watchdog::default_max_memory(),
        IfIgnored::Wait,
    );

    let formats = Formats::default();
    let host = Host {
        terminal: Box::new(io::stdout()),
        keyboard: Box::new(std::iter::from_fn(keyboard::read_line)),
        observer: None,
        formats: Box::new(formats.clone()),
        earlier_pass: None,
    };

    let (outcome, mut files) = pass::run(settings, host, files, &formats, recorder);
    let _ = io::stdout().flush();
    for notice in files.take_notices() {
        terminal::complain(name, &String::from_utf8_lossy(&notice.headline));
    }

    packages::check(&files.setup().environment)?;
    if let Some(error) = files.take_write_error() {
        return Err(error.into());
    }

    if outcome.output.is_none() && outcome.history == History::FatalError {
        files.discard_outputs();
    }

    files.commit_outputs()?;
    Ok(if outcome.history <= History::WarningIssued {
        Status::Success
    } else {
        Status::Failure
    })
}

/// Without a flag, the environment may name the output folder.
pub fn inherit_output_folder(options: &mut TexOptions, environment: &Environment) {
    if options.output_folder.is_none() && environment.has_output_folder() {
        let setup = options.setup("tex", environment, &Alarm::default());
        options.output_folder = setup.inherited_output_folder();
    }
}

fn prepare(
    name: &str,
    program: Program,
    options: &mut TexOptions,
    mut words: Vec<Vec<u8>>,
    environment: &Environment,
) -> Result<(Settings, Files)> {
    let program_name = match (&options.program_name, &options.format) {
        (Some(program_name), _) => program_name.clone(),
        (None, Some(format)) => text_of(format).into_owned(),
        (None, None) => name.to_owned(),
    };
    options.ini |= matches!(&program_name[..], "initex" | "pdfinitex");

    let alarm = Alarm::default();
    let mut files = Files::new(options.setup(&program_name, environment, &alarm));

    let mut format_is_forced = false;
    let is_file_name = |word: &&mut Vec<u8>| !word.starts_with(b"&") && !word.starts_with(b"\\");
    if let Some(main) = words.first_mut().filter(is_file_name) {
        main.retain(|&byte| byte != b'"');
        *main = TexPath::new(main).with_slashes().into_bytes();

        // That format has search paths of its own.
        if let Some(format) = obey_first_line(main, options, &mut files) {
            files = Files::new(options.setup(&text_of(&format), environment, &alarm));
            options.format = Some(format);
            format_is_forced = true;
        }

        if main.contains(&b' ') {
            *main = [b"\"", &main[..], b"\""].concat();
        }
    }

    let named_first = words
        .first()
        .and_then(|word| word.strip_prefix(b"&")?.split(|&byte| byte == b' ').next());
    let default = if program_name == "virtex" {
        "tex"
    } else {
        &program_name
    };
    let settings = Settings {
        program,
        format_name: options
            .format
            .as_deref()
            .or(named_first)
            .unwrap_or(default.as_bytes())
            .to_vec(),
        format_is_forced,
        first_line: words.join(&b' '),
        clock: if program == Program::Tex {
            Clock::now()
        } else {
            Clock::of_pdftex(environment)?
        },
        ..options.settings(&mut files)
    };
    if let Some(tree) = files.setup().tree.as_ref().filter(|tree| !tree.is_dir()) {
        bail!("RTEX_TREE names {}, which is not a folder", tree.display());
    }
    Ok((settings, files))
}

/// Takes the translation file from a `%&` line, and gives the format that it names. Flags
/// come first.
fn obey_first_line(main: &[u8], options: &mut TexOptions, files: &mut Files) -> Option<Vec<u8>> {
    if !options.parses_first_line(files) {
        return None;
    }

    let line = FormatLine::of(&files.read_ends(main).unwrap_or_default());
    options.translate_file = options.translate_file.take().or(line.translate_file);
    let format = line
        .format
        .filter(|format| options.format.is_none() && Formats::program_of(format, files).is_some());

    // The job itself has asked nothing yet.
    files.take_record();
    format
}

fn version(program: Program, release: Release) -> String {
    let (name, version) = program_version(program, release);
    format!("{name} {version} (rtex {})\n", env!("CARGO_PKG_VERSION"))
}

fn help(name: &str, program: Program) -> String {
    format!(
        "Usage: {name} [OPTION]... [FILE[.tex]] [COMMANDS]\n   or: {name} [OPTION]... \\FIRST-LINE\n   \
         or: {name} [OPTION]... &FORMAT ARGUMENTS\n\n\
         This is rtex, standing in for TeX Live's {name}. It makes one pass over FILE.\n\n{}",
        flags::help(program, |_| true)
    )
}

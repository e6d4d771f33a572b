//! rtex under its own name.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::arguments::{self, Arguments, MessageFormat, StageName, wrong_call};
use super::render::Reporter;
use super::watchdog::{self, IfIgnored, Watchdog};
use super::{Status, classic, signals, terminal};
use crate::base::alarm::{Alarm, StopReason};
use crate::base::path::TexPath;
use crate::driver::options::TexOptions;
use crate::driver::{
    self, Destination, Product, ProjectSettings, Report, Request, Source, Verdict,
};
use crate::engine::{OutputFormat, Stage};
use crate::system::{Environment, ShellEscape};

const WATCH_INTERVAL: Duration = Duration::from_millis(120);
/// Editors save in several steps.
const SETTLING_TIME: Duration = Duration::from_millis(40);

pub fn run(arguments: Vec<OsString>, environment: Environment) -> anyhow::Result<Status> {
    let (arguments, options) = match arguments::parse(arguments) {
        Ok(parsed) => parsed,
        Err(error) => return Ok(show(&error)),
    };
    if let Some(pattern) = &arguments.fonts {
        return Ok(super::fonts::list(pattern, arguments.tree, &environment));
    }
    if let Some(folder) = &arguments.install_links {
        classic::install_links(folder)?;
        terminal::complain(
            "rtex",
            &format!(
                "put {} first on your PATH to use the links",
                folder.display()
            ),
        );
        return Ok(Status::Success);
    }
    if arguments.completions.is_some() || arguments.man {
        let mut text = Vec::new();
        match arguments.completions {
            Some(shell) => {
                clap_complete::generate(shell, &mut arguments::command(), "rtex", &mut text)
            }
            None => clap_mangen::Man::new(arguments::command()).render(&mut text)?,
        }
        return Ok(terminal::print(&String::from_utf8_lossy(&text)));
    }
    let printer = Rc::new(Reporter::new(
        &arguments,
        options.interaction.is_some(),
        &environment,
    ));
    let request = match request(&arguments, options, environment, &printer) {
        Ok(request) => request,
        Err(error) => return Ok(show(&error)),
    };
    if arguments.clean {
        return Ok(clean(&request, &printer));
    }
    signals::catch_interrupt(&request.alarm);
    signals::catch_termination(&request.alarm);
    let mut report = build_once(&request, &printer);
    let is_watching = arguments.watch && report.verdict != Verdict::WrongCall;
    while is_watching && !is_interrupted(&request) {
        request.alarm.clear();
        printer.say("watching for changes; Ctrl-C ends this");
        while !is_interrupted(&request) && !report.has_changed(&request) {
            std::thread::sleep(WATCH_INTERVAL);
        }
        if !is_interrupted(&request) {
            std::thread::sleep(SETTLING_TIME);
            report = build_once(&request, &printer);
        }
    }
    Ok(match report.verdict {
        Verdict::Built | Verdict::UpToDate if !arguments.watch => Status::Success,
        _ if is_interrupted(&request) => Status::Interrupted,
        Verdict::WrongCall => Status::WrongCall,
        _ => Status::Failure,
    })
}

fn is_interrupted(request: &Request) -> bool {
    request.alarm.reason() == Some(StopReason::Interrupt)
}

fn show(error: &clap::Error) -> Status {
    let _ = error.print();
    if error.use_stderr() {
        Status::WrongCall
    } else {
        Status::Success
    }
}

fn build_once(request: &Request, printer: &Reporter) -> Report {
    let started = Instant::now();
    printer.start();
    let watchdog = Watchdog::start(
        &request.alarm,
        request.timeout,
        request.max_memory,
        IfIgnored::Exit,
    );
    let report = driver::build(request);
    drop(watchdog);
    printer.report(&report, started.elapsed());
    report
}

fn clean(request: &Request, printer: &Reporter) -> Status {
    match driver::clean(request) {
        Ok(removed) if removed.is_empty() => printer.say("nothing to remove"),
        Ok(removed) => printer.say(&format!("removed {}", removed.join(", "))),
        Err(message) => {
            printer.message(&message);
            return Status::WrongCall;
        }
    }
    Status::Success
}

fn request(
    arguments: &Arguments,
    mut tex: TexOptions,
    mut environment: Environment,
    printer: &Rc<Reporter>,
) -> Result<Request, clap::Error> {
    let bytes = |text: &OsString| text.as_encoded_bytes().to_vec();
    tex.ini |= arguments.ini;
    tex.format = arguments.fmt.as_ref().map(bytes).or(tex.format);
    tex.job_name = arguments.jobname.as_ref().map(bytes);
    tex.output_folder = arguments
        .output_directory
        .as_ref()
        .map(|folder| folder.components().collect());
    tex.tree = arguments.tree.clone();
    classic::inherit_output_folder(&mut tex, &environment);
    environment.is_verbose = arguments.verbose;
    if arguments.untrusted
        && tex
            .shell_escape
            .is_some_and(|mode| mode != ShellEscape::Off)
    {
        return Err(wrong_call("--untrusted allows no shell escape"));
    }
    let destination = match &arguments.output {
        Some(path) if path == Path::new("-") => Destination::StandardOutput,
        Some(path) if path.is_dir() => {
            return Err(wrong_call(
                "-o names a file; for a folder use --output-directory",
            ));
        }
        Some(path) => Destination::File(path.clone()),
        None => Destination::Usual,
    };
    let users_of_standard_output = [
        (destination == Destination::StandardOutput, "-o -"),
        (
            arguments.message_format == MessageFormat::Json,
            "--message-format json",
        ),
        (arguments.stage.is_some(), "--stage"),
        (tex.interaction.is_some(), "-interaction"),
    ];
    if let [one, other, ..] = users_of_standard_output
        .iter()
        .filter(|user| user.0)
        .collect::<Vec<_>>()[..]
    {
        return Err(wrong_call(format!(
            "{} and {} both write to standard output",
            one.1, other.1
        )));
    }
    let printer = printer.clone();
    Ok(Request {
        source: source(arguments, &mut tex)?,
        product: product(arguments, &tex)?,
        tex,
        destination,
        keep_going: arguments.keep_going,
        once: arguments.once,
        force: arguments.force,
        untrusted: arguments.untrusted,
        deny_warnings: arguments.deny_warnings,
        skips_rc: arguments.no_rc,
        is_quiet: arguments.quiet,
        is_verbose: arguments.verbose,
        is_watching: arguments.watch,
        stage: arguments.stage.map(|stage| match stage {
            StageName::Lines => Stage::Lines,
            StageName::Tokens => Stage::Tokens,
            StageName::Expanded => Stage::Expanded,
        }),
        deps: arguments.deps.clone(),
        vendor: arguments.vendor.clone(),
        timeout: arguments.timeout,
        max_memory: arguments
            .max_memory
            .unwrap_or_else(watchdog::default_max_memory),
        project: ProjectSettings::default(),
        environment,
        alarm: Alarm::default(),
        progress: Rc::new(move |progress| printer.progress(progress)),
    })
}

fn product(arguments: &Arguments, tex: &TexOptions) -> Result<Option<Product>, clap::Error> {
    let flags = [
        (arguments.dvi, Product::Dvi),
        (arguments.pdf, Product::Pdf),
        (arguments.ps, Product::PostScript),
    ];
    let classic = tex.output_format.map(|format| {
        if format == OutputFormat::Pdf {
            Product::Pdf
        } else {
            Product::Dvi
        }
    });
    let asked = flags
        .into_iter()
        .find(|flag| flag.0)
        .map(|flag| flag.1)
        .or(classic);
    match (
        asked,
        arguments.output.as_deref().and_then(Product::of_path),
    ) {
        (Some(asked), Some(named)) if asked != named => Err(wrong_call(format!(
            "--{} does not fit an output file that ends in .{}",
            asked.extension(),
            named.extension()
        ))),
        (asked, named) => Ok(asked.or(named)),
    }
}

fn source(arguments: &Arguments, tex: &mut TexOptions) -> Result<Source, clap::Error> {
    let mut words: Vec<&[u8]> = arguments
        .words
        .iter()
        .map(|word| word.as_encoded_bytes())
        .collect();
    let is_file = |word: &[u8]| TexPath::new(word).as_path().is_file();
    if let Some(first) = words.first()
        && let Some(line) = first.strip_prefix(b"&").filter(|_| !is_file(first))
    {
        let (format, rest) = line.split_at(memchr::memchr(b' ', line).unwrap_or(line.len()));
        tex.format = Some(format.to_vec());
        words.splice(..1, Some(rest.trim_ascii()).filter(|rest| !rest.is_empty()));
    }
    match words[..] {
        [] => Ok(Source::Unnamed),
        [b"-"] if arguments.watch => Err(wrong_call("--watch needs a file, not standard input")),
        [b"-"] => {
            let mut text = Vec::new();
            io::stdin()
                .read_to_end(&mut text)
                .map_err(|error| wrong_call(format!("cannot read standard input: {error}")))?;
            Ok(Source::StandardInput(text.into()))
        }
        [first, ..] if first.starts_with(b"\\") && !is_file(first) => {
            Ok(Source::FirstLine(words.join(&b' ')))
        }
        [_, second, ..] if !second.starts_with(b"\\") => Err(wrong_call(
            "rtex builds one document at a time; put quotes around a name that has spaces",
        )),
        [file, ..] => Ok(Source::File {
            name: TexPath::new(file).as_path().to_owned(),
            commands: words[1..].join(&b' '),
        }),
    }
}

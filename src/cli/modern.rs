//! rtex under its own name: it sets itself up, cleans, builds once, or builds at each
//! change.

use std::ffi::OsString;
use std::rc::Rc;
use std::time::Instant;

use super::arguments::{self, Arguments};
use super::render::Reporter;
use super::watch::watch;
use super::watchdog::{IfIgnored, Watchdog};
use super::{Status, classic, fonts, packages, request, terminal};
use crate::base::alarm::StopReason;
use crate::driver::messages::Message;
use crate::driver::preview::Preview;
use crate::driver::{self, Report, Request, Verdict};
use crate::system::platform::process::{catch_interrupt, catch_termination};
use crate::system::{Environment, desktop};

pub fn run(arguments: Vec<OsString>, mut environment: Environment) -> anyhow::Result<Status> {
    let (arguments, options) = match arguments::parse(arguments) {
        Ok(parsed) => parsed,
        Err(error) => return Ok(show(&error)),
    };
    if let Err(error) = packages::choose(&arguments, &mut environment) {
        return Ok(show(&arguments::wrong_call(error)));
    }
    if let Some(status) = set_up(&arguments, &mut environment)? {
        return Ok(status);
    }

    let has_transcript = options.interaction.is_some();
    let reporter = Rc::new(Reporter::new(&arguments, has_transcript, &environment));
    let request = match request::of(&arguments, options, environment, reporter.clone()) {
        Ok(request) => request,
        Err(error) => return Ok(show(&error)),
    };

    if arguments.clean {
        return Ok(clean(&request, &reporter));
    }

    let preview = arguments
        .preview
        .map(|port| Preview::start(port, arguments.editor.clone()));
    Ok(match preview.transpose() {
        Ok(preview) => build(&request, &reporter, preview),
        Err(error) => {
            let message = Message::error(format!("cannot serve the preview: {error}"));
            reporter
                .message(&message.with_help("`--preview` without a port takes any that is free"));
            Status::Failure
        }
    })
}

/// Does what the flags under "Setting up" ask for. `None` if there is no such flag.
fn set_up(arguments: &Arguments, environment: &mut Environment) -> anyhow::Result<Option<Status>> {
    if let Some(text) = &arguments.use_mirror {
        return match packages::checked_address(text) {
            Ok(address) => packages::remember(address.as_ref()).map(|()| Some(Status::Success)),
            Err(cause) => Ok(Some(show(&arguments::wrong_call(cause)))),
        };
    }

    if let Some(folder) = &arguments.install_links {
        classic::install_links(folder)?;
        let advice = format!(
            "put {} first on your PATH to use the links",
            folder.display()
        );
        terminal::complain("rtex", &advice);
        return Ok(Some(Status::Success));
    }

    if let Some(pattern) = &arguments.fonts {
        packages::open(environment)?;
        let status = fonts::list(pattern, arguments.tree.clone(), environment);
        return packages::check(environment).map(|()| Some(status));
    }

    if arguments.update && arguments.words.is_empty() && !arguments.lock && !arguments.watch {
        packages::open(environment)?;
        if !arguments.quiet {
            terminal::complain("rtex", "the package list is up to date");
        }
        return Ok(Some(Status::Success));
    }

    let mut text = Vec::new();
    if let Some(shell) = arguments.completions {
        clap_complete::generate(shell, &mut arguments::command(), "rtex", &mut text);
    } else if arguments.man {
        clap_mangen::Man::new(arguments::command()).render(&mut text)?;
    } else {
        return Ok(None);
    }
    Ok(Some(terminal::print(&String::from_utf8_lossy(&text))))
}

fn build(request: &Request, reporter: &Reporter, preview: Option<Preview>) -> Status {
    catch_interrupt(&request.alarm);
    catch_termination(&request.alarm);

    let report = build_once(request, reporter);
    match report.verdict {
        Verdict::WrongCall if !is_interrupted(request) => Status::WrongCall,
        _ if request.is_watching => {
            if let Some(preview) = preview.as_ref().filter(|_| !is_interrupted(request)) {
                announce(preview, request, reporter);
            }
            watch(report, request, reporter, preview);
            Status::Interrupted
        }
        Verdict::Built | Verdict::UpToDate => Status::Success,
        _ if is_interrupted(request) => Status::Interrupted,
        _ => Status::Failure,
    }
}

/// Says where the preview is, and opens it.
fn announce(preview: &Preview, request: &Request, reporter: &Reporter) {
    // Even `-q` shows this, since nothing else leads there.
    terminal::complain("rtex", &format!("the preview is at {}", preview.address));

    if let Err(error) = desktop::browse(&preview.address, &request.environment) {
        reporter.say(&format!("cannot open a browser: {error}"));
    }
}

pub fn is_interrupted(request: &Request) -> bool {
    request.alarm.reason() == Some(StopReason::Interrupt)
}

/// clap hands over `--help` and `--version` as errors too.
fn show(error: &clap::Error) -> Status {
    let _ = error.print();
    if error.use_stderr() {
        Status::WrongCall
    } else {
        Status::Success
    }
}

pub fn build_once(request: &Request, reporter: &Reporter) -> Report {
    let started = Instant::now();
    reporter.start();
    let watchdog = Watchdog::start(
        &request.alarm,
        request.timeout,
        request.max_memory,
        IfIgnored::Exit,
    );

    let report = driver::build(request);
    drop(watchdog);

    reporter.report(&report, started.elapsed());
    report
}

fn clean(request: &Request, reporter: &Reporter) -> Status {
    match driver::clean(request) {
        Ok(removed) if removed.is_empty() => reporter.say("nothing to remove"),
        Ok(removed) => reporter.say(&format!("removed {}", removed.join(", "))),
        Err(message) => {
            reporter.message(&message);
            return Status::WrongCall;
        }
    }
    Status::Success
}

//! One run of TeX, from the first line to the closed files.

mod finish;
mod host;
mod preamble;
mod start;

pub use super::checkpoint::{Resumption, UnusableSnapshot};
pub use super::job_files::program_version;
pub use host::{Dump, FormatError, FormatSource, Host, Outcome};

use super::control::Ending;
use super::{Engine, History, Outside, Settings};
use crate::base::flow::Flow;
use crate::base::parameters::TokensParam;
use crate::system::Files;

pub fn run(settings: Settings, host: Host, files: Files) -> (Outcome, Files) {
    let mut engine = match start::prepare(settings, host, files) {
        Ok(engine) => engine,
        Err(files) => {
            let outcome = Outcome {
                history: History::FatalError,
                ..Outcome::default()
            };
            return (outcome, *files);
        }
    };
    let ending = begin(&mut engine);
    complete(engine, ending)
}

/// As [`run`], from a checkpoint on. The files that had been written by then must be back
/// in `files`.
pub fn resume(
    settings: Settings,
    host: Host,
    files: Files,
    resumption: Resumption,
) -> (Outcome, Files) {
    let outside = Outside::new(settings, files, host.keyboard, host.observer);
    let mut engine = Engine::new(*resumption.0, outside);
    engine.lasting.printer.connect_terminal(host.terminal);
    engine.begin_stress();

    let reopened = engine.reopen_files().map(|()| None);
    complete(engine, reopened)
}

/// Gives the ending if the document is over before its checkpoint.
fn begin(engine: &mut Engine) -> Flow<Option<Ending>> {
    engine.begin_stress();
    engine.open_first_file()?;
    engine.push_parameter(TokensParam::EveryJob)?;
    engine.run_preamble()
}

fn complete(mut engine: Box<Engine>, begun: Flow<Option<Ending>>) -> (Outcome, Files) {
    let dump = begun
        .and_then(|ending| typeset(&mut engine, ending))
        .unwrap_or(None);
    let (pages, output) = engine.close_files();

    let history = engine.lasting.transcript.history();
    (
        Outcome {
            history,
            pages,
            output,
            dump,
        },
        engine.outside.files,
    )
}

fn typeset(engine: &mut Engine, ending: Option<Ending>) -> Flow<Option<Dump>> {
    let ending = match ending {
        Some(ending) => ending,
        None => run_to_end(engine)?,
    };

    engine.wind_up(ending)?;
    match ending {
        Ending::Dump => engine.dump(),
        Ending::End => Ok(None),
    }
}

fn run_to_end(engine: &mut Engine) -> Flow<Ending> {
    loop {
        match engine.main_loop(None)? {
            Some(ending) => return Ok(ending),
            None => engine.restart_from_checkpoint()?,
        }
    }
}

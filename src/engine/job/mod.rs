//! One run of TeX, from the first line to the closed files.

mod finish;
mod host;
mod preamble;
mod start;
#[cfg(test)]
pub mod tests;

pub use super::job_files::program_version;
pub use super::steps::{Recorded, Recording, Run, Shelf};
pub use host::{Dump, EarlierPass, FormatError, FormatSource, Host, Outcome};

use super::control::Ending;
use super::stress::Stress;
use super::{Engine, History, Settings};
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

    let dump = typeset(&mut engine).unwrap_or(None);
    engine.end_steps();
    let (pages, output) = engine.close_files();

    let outcome = Outcome {
        history: engine.lasting.transcript.history(),
        recorded: engine.take_recorded(output.is_some()),
        pages,
        output,
        dump,
    };
    (outcome, engine.outside.files)
}

fn typeset(engine: &mut Engine) -> Flow<Option<Dump>> {
    engine.begin_stress();
    engine.open_first_file()?;
    engine.push_parameter(TokensParam::EveryJob)?;

    let ending = match engine.run_preamble()? {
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
        if let Some(ending) = engine.go_on_in_steps()? {
            return Ok(ending);
        }
        if let Some(ending) = engine.main_loop(None)? {
            engine.end_step(Some(ending));
            return Ok(ending);
        }

        engine.outside.is_pause_due = false;
        if engine.outside.stress == Stress::Restore {
            engine.restart_from_checkpoint()?;
        }
    }
}

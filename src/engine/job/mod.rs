//! One run of TeX, from the first line to the closed files.

pub mod checkpoint;
mod finish;
pub mod settings;
mod start;

use crate::base::flow::Flow;
use crate::base::parameters::TokensParam;
use crate::engine::Engine;
use crate::engine::control::Ending;
use crate::system::Files;
use checkpoint::Resumption;
use settings::{Dump, History, Host, Outcome, Settings};

pub fn run(settings: Settings, host: Host, files: Files) -> (Outcome, Files) {
    let mut engine = match start::prepare(settings, host, files) {
        Ok(engine) => engine,
        Err(files) => {
            return (
                Outcome {
                    history: History::FatalError,
                    ..Outcome::default()
                },
                *files,
            );
        }
    };
    let ending = begin(&mut engine);
    complete(engine, ending)
}

/// As [`run`], from a checkpoint on.
pub fn resume(
    settings: Settings,
    host: Host,
    files: Files,
    resumption: Resumption,
) -> (Outcome, Files) {
    let (mut engine, token) = resumption.into_engine(settings, host, files);
    let ending = token.and_then(|token| engine.expand(token)).map(|()| None);
    complete(engine, ending)
}

/// Gives the ending if the document is over before its checkpoint.
fn begin(engine: &mut Engine) -> Flow<Option<Ending>> {
    engine.open_first_file()?;
    engine.push_parameter(TokensParam::EveryJob)?;
    engine
        .settings
        .checkpoint_line
        .map_or(Ok(None), |line| engine.run_to_checkpoint(line))
}

fn complete(mut engine: Box<Engine>, begun: Flow<Option<Ending>>) -> (Outcome, Files) {
    let dump = begun
        .and_then(|ending| typeset(&mut engine, ending))
        .unwrap_or(None);
    let (pages, output) = engine.close_files();
    (
        Outcome {
            history: engine.history,
            pages,
            output,
            dump,
        },
        engine.files,
    )
}

fn typeset(engine: &mut Engine, ending: Option<Ending>) -> Flow<Option<Dump>> {
    let ending = if ending.is_some() {
        ending
    } else {
        engine.main_loop(None)?
    }
    .unwrap_or(Ending::End);
    engine.wind_up(ending)?;
    if ending == Ending::Dump {
        engine.dump()
    } else {
        Ok(None)
    }
}

//! One run of TeX, from the first line to the closed files.

mod finish;
pub mod settings;
mod start;

use crate::control::Ending;
use crate::engine::Engine;
use crate::files::Files;
use crate::flow::Flow;
use settings::{Dump, History, Host, Outcome, Settings};

pub fn run(settings: Settings, host: Host, files: Files) -> (Outcome, Files) {
    let mut engine = match start::prepare(settings, host, files) {
        Ok(engine) => engine,
        Err(files) => return (Outcome { history: History::FatalError, ..Outcome::default() }, *files),
    };
    let dump = typeset(&mut engine).unwrap_or(None);
    let (pages, output) = engine.close_files();
    (Outcome { history: engine.history, pages, output, dump }, engine.files)
}

fn typeset(engine: &mut Engine) -> Flow<Option<Dump>> {
    engine.open_first_file()?;
    let ending = engine.main_loop()?;
    engine.wind_up(ending)?;
    if ending == Ending::Dump { engine.dump() } else { Ok(None) }
}

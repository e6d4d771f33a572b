//! The command line: arguments, the classic program names, exit codes, and messages for
//! people.

mod arguments;
mod classic;
mod flags;
mod fonts;
mod modern;
mod packages;
mod render;
mod request;
mod terminal;
mod tools;
mod watch;
mod watchdog;

use std::ffi::OsString;
use std::path::Path;

use crate::system::Environment;
use crate::system::platform::{stack, user};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success = 0,
    /// The document has errors.
    Failure = 1,
    /// The call is wrong, or the source file is missing.
    WrongCall = 2,
    Interrupted = 130,
}

/// Runs rtex as a program, and gives its exit status. The first argument is the name that
/// it is called by, which may be one of TeX Live's.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<_> = arguments.into_iter().collect();
    user::with_console(|| stack::on_large_stack(|| dispatch(&arguments)))
}

fn dispatch(arguments: &[OsString]) -> u8 {
    let name = arguments
        .first()
        .and_then(|path| user::program_name(Path::new(path)));
    let name = name.as_deref().unwrap_or("rtex");
    let rest: Vec<_> = arguments.iter().skip(1).cloned().collect();
    let mut environment = Environment::of_process();
    if !name.starts_with("rtex")
        && let Err(error) = packages::open_for_classic(&rest, &mut environment)
    {
        terminal::complain(name, &format!("{error:#}"));
        return Status::Failure as u8;
    }
    if let Some(tool) = crate::driver::tools::called(name) {
        return tools::run(name, tool, &rest, &environment);
    }

    let result = match classic::program_called(name, &environment) {
        Some(program) => classic::run(name, program, rest, &environment),
        None => modern::run(rest, environment),
    };
    result.unwrap_or_else(|error| {
        terminal::complain(name, &format!("{error:#}"));
        Status::Failure
    }) as u8
}

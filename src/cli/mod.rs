//! The command line: arguments, the classic program names, exit codes, and messages for people.

mod arguments;
mod classic;
mod flags;
mod modern;
mod render;
mod signals;
mod terminal;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use crate::files::{Environment, system};

/// TeX's recursion goes as deep as its limits allow. Only the part that is used takes up memory.
const STACK_SIZES: [usize; 3] = [1 << 29, 1 << 27, 1 << 25];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success = 0,
    /// The document has errors.
    Failure = 1,
    /// The call is wrong, or the source file is missing.
    WrongCall = 2,
    Interrupted = 130,
}

/// Runs rtex as a program. The first argument is the name that it is called by, which may be one of TeX Live's.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments: Vec<_> = arguments.into_iter().collect();
    let status = std::thread::scope(|scope| {
        let start = |size| std::thread::Builder::new().stack_size(size).spawn_scoped(scope, || dispatch(&arguments));
        match STACK_SIZES
            .into_iter()
            .filter(|&size| size as u64 <= system::memory_left() / 3)
            .find_map(|size| start(size).ok())
        {
            Some(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => dispatch(&arguments),
        }
    });
    ExitCode::from(status as u8)
}

fn dispatch(arguments: &[OsString]) -> Status {
    let name = arguments.first().and_then(|path| Path::new(path).file_name()?.to_str()).unwrap_or("rtex");
    let rest = arguments.iter().skip(1).cloned().collect();
    let environment = Environment::of_process();
    let result = match classic::program_called(name, &environment) {
        Some(program) => classic::run(name, program, rest, &environment),
        None => modern::run(rest, environment),
    };
    result.unwrap_or_else(|error| {
        terminal::complain(name, &format!("{error:#}"));
        Status::Failure
    })
}

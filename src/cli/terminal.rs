//! The standard streams. A closed pipe is no reason to panic.

use std::io::{self, Write};

use super::Status;
use crate::driver::messages::harmless;

pub fn print(text: &str) -> Status {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Status::Failure,
        _ => Status::Success,
    }
}

pub fn complain(program: &str, text: &str) {
    let _ = writeln!(io::stderr(), "{program}: {}", harmless(text));
}

//! rtex under the names `bibtex` and `makeindex`. Each reads its own flags, since
//! documents call them too.

use std::ffi::OsString;
use std::io::{self, Write};

use super::watchdog::{self, IfIgnored, Watchdog};
use super::{packages, terminal};
use crate::base::alarm::Alarm;
use crate::base::path::TexPath;
use crate::driver::options::TexOptions;
use crate::system::tool::{Tool, ToolFolder};
use crate::system::{Environment, Files};

/// Gives the exit status. Ctrl-C simply ends the process, as no file is ever
/// half-written.
pub fn run(name: &str, tool: Tool, arguments: &[OsString], environment: &Environment) -> u8 {
    let alarm = Alarm::default();
    let _watchdog = Watchdog::start(
        &alarm,
        None,
        watchdog::default_max_memory(),
        IfIgnored::Exit,
    );
    let mut files = Files::new(TexOptions::default().setup(name, environment, &alarm));

    let arguments: Vec<_> = arguments
        .iter()
        .map(|word| word.as_encoded_bytes().to_vec())
        .collect();
    let mut folder = ToolFolder {
        files: &mut files,
        folder: TexPath::new(""),
        has_standard_input: true,
    };
    let outcome = tool(&arguments, &mut folder, &alarm);

    for notice in files.take_notices() {
        terminal::complain(name, &String::from_utf8_lossy(&notice.headline));
    }
    if let Err(error) = packages::check(environment) {
        terminal::complain(name, &error.to_string());
    }
    let printed = io::stdout()
        .write_all(&outcome.standard_output)
        .and_then(|()| io::stdout().flush());
    let _ = io::stderr().write_all(&outcome.standard_error);
    match printed {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            terminal::complain(name, &format!("cannot write to standard output: {error}"));
            outcome.exit_status.max(1)
        }
        _ => outcome.exit_status,
    }
}

//! The user's own programs, which rtex starts and then leaves alone: a browser, an
//! editor.

use std::ffi::OsStr;
use std::io;
use std::process::{Command, Stdio};
use std::thread;

use super::Environment;
use super::platform::children;

/// Runs a program with no shell and no terminal. It outlives rtex, and a Ctrl-C there.
pub fn launch(program: impl AsRef<OsStr>, arguments: &[impl AsRef<OsStr>]) -> io::Result<()> {
    let mut command = Command::new(program);
    command
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    children::detach(&mut command);

    // A child that nobody waits for stays in the table of processes.
    let mut child = command.spawn()?;
    thread::Builder::new().spawn(move || child.wait())?;
    Ok(())
}

/// Shows `address` in the user's browser. Without a desktop, does nothing.
pub fn browse(address: &str, environment: &Environment) -> io::Result<()> {
    let Some((program, mut arguments)) = browser(environment) else {
        return Ok(());
    };

    match arguments.iter_mut().find(|word| word.contains("%s")) {
        Some(word) => *word = word.replace("%s", address),
        None => arguments.push(address.to_owned()),
    }
    launch(&program, &arguments)
        .map_err(|error| io::Error::new(error.kind(), format!("{program}: {error}")))
}

/// A program, and the arguments that go before an address.
fn browser(environment: &Environment) -> Option<(String, Vec<String>)> {
    let is_set = |name| environment.get(name).is_some();
    let is_remote = is_set("SSH_CONNECTION");

    let command = match environment.get("BROWSER") {
        Some("none") => return None,
        Some(command) => command,
        None if cfg!(windows) && !is_remote => "rundll32 url.dll,FileProtocolHandler",
        None if cfg!(target_os = "macos") && !is_remote => "open",
        None if is_set("DISPLAY") || is_set("WAYLAND_DISPLAY") => "xdg-open",
        None => return None,
    };

    let mut words = words_of(command)?.into_iter();
    Some((words.next()?, words.collect()))
}

/// Parts a command as a shell would, but expands nothing. `None` if a quote stays open.
pub fn words_of(command: &str) -> Option<Vec<String>> {
    // On Windows a backslash parts folders, and escapes nothing.
    match cfg!(windows) {
        true => shlex::split(&command.replace('\\', "/")),
        false => shlex::split(command),
    }
}

//! The choice of a mirror, and what people see of downloads.

use std::cell::Cell;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};

use super::arguments::Arguments;
use super::terminal;
use crate::base::alarm::Alarm;
use crate::system::Environment;
use crate::system::mirror::{
    Address, Download, LOCK_FILE, Lock, MirrorError, NO_MIRROR, Repository, Requests,
};

const BAR_WIDTH: u64 = 30;
const LINE_WIDTH: usize = 56;

/// Under the name `rtex`. Fails only if the call is wrong.
pub fn choose(arguments: &Arguments, environment: &mut Environment) -> Result<()> {
    // The remembered choice may be just what is to be mended.
    if arguments.use_mirror.is_some() {
        return Ok(());
    }

    // Child processes may be rtex too, and are to see the same tree.
    if let Some(text) = &arguments.mirror {
        let address = Address::parse(text).map_err(|cause| anyhow!("--mirror {text}: {cause}"))?;
        let spelling = address
            .as_ref()
            .map_or(NO_MIRROR.to_owned(), Address::spelling);
        environment.export("RTEX_MIRROR", &spelling);
        environment.export("RTEX_TREE", "");
    }
    if arguments.offline {
        environment.export("RTEX_OFFLINE", "1");
    }

    let address = match arguments.tree {
        Some(_) => None,
        None => chosen_address(environment)?,
    };
    let requests = match usual_requests(environment) {
        Requests::Forbidden if arguments.update => {
            bail!("--update cannot work with RTEX_OFFLINE set")
        }
        _ if arguments.update => Requests::ListFirst,
        requests => requests,
    };

    match address {
        Some(address) => use_mirror(address, requests, arguments.quiet, environment),
        None if arguments.update || arguments.lock => {
            bail!(
                "--update and --lock need a mirror; name one with --mirror, or run `rtex --use-mirror ctan`"
            )
        }
        None => {}
    }
    Ok(())
}

/// Under a classic name, whose last argument is the main file as a rule.
pub fn open_for_classic(arguments: &[OsString], environment: &mut Environment) -> Result<()> {
    let Some(address) = chosen_address(environment)? else {
        return Ok(());
    };
    use_mirror(address, usual_requests(environment), false, environment);

    let last = arguments.last().map(Path::new);
    let main_file = last.filter(|path| path.is_file() || path.with_extension("tex").is_file());
    let lock = Lock::read(&main_file.unwrap_or(Path::new("")).with_file_name(LOCK_FILE));
    environment
        .open_mirror(lock, main_file, &Alarm::default())
        .map_err(explained)
}

/// Fails if a file that exists could not be fetched.
pub fn check(environment: &Environment) -> Result<()> {
    let failure = environment.repository().and_then(Repository::failure);
    failure.map_or(Ok(()), |failure| Err(explained(failure)))
}

/// For work that has no document, and so no lock.
pub fn open(environment: &mut Environment) -> Result<()> {
    environment
        .open_mirror(Ok(None), None, &Alarm::default())
        .map_err(explained)
}

/// The value of `--use-mirror`. A mistake in it would spoil every later build.
pub fn checked_address(text: &str) -> Result<Option<Address>, String> {
    match Address::parse(text) {
        Ok(Some(Address::Folder(folder))) if !folder.join("tlpkg").is_dir() => Err(format!(
            "{text} is neither `ctan`, a year, a web address nor the folder of a TeX Live repository"
        )),
        parsed => parsed.map_err(|cause| format!("--use-mirror {text}: {cause}")),
    }
}

pub fn remember(address: Option<&Address>) -> Result<()> {
    let file = Address::remember(address).context("cannot store the choice of a mirror")?;
    let text = match address {
        Some(address) => format!(
            "packages now come from {address} as documents need them (noted in {})",
            file.display()
        ),
        None => "no mirror is remembered now, so an installed TeX Live is used".to_owned(),
    };
    terminal::complain("rtex", &text);
    Ok(())
}

fn explained(error: MirrorError) -> anyhow::Error {
    match error.help() {
        "" => anyhow!("{error}"),
        help => anyhow!("{error}; {help}"),
    }
}

fn chosen_address(environment: &Environment) -> Result<Option<Address>> {
    if environment.get("RTEX_TREE").is_some() {
        return Ok(None);
    }

    let (source, text) = match environment.get("RTEX_MIRROR") {
        Some(text) => ("RTEX_MIRROR", Some(text.to_owned())),
        None => ("the choice of --use-mirror", Address::remembered()),
    };
    let address = text.map_or(Ok(None), |text| Address::parse(&text));
    address.map_err(|cause| anyhow!("{source}: {cause}"))
}

fn usual_requests(environment: &Environment) -> Requests {
    match environment.get("RTEX_OFFLINE") {
        None | Some("0") => Requests::AsNeeded,
        Some(_) => Requests::Forbidden,
    }
}

fn use_mirror(address: Address, requests: Requests, is_quiet: bool, environment: &mut Environment) {
    let display = DownloadDisplay {
        has_bar: io::stderr().is_terminal() && environment.get("TERM") != Some("dumb"),
        is_bar_shown: Cell::new(false),
    };
    let show = move |download: Download| {
        if !is_quiet {
            display.show(download);
        }
    };
    environment.choose_mirror(Repository::new(address, requests, environment, show));
}

/// A line for each round of downloads, and on a terminal a bar below it.
struct DownloadDisplay {
    has_bar: bool,
    is_bar_shown: Cell<bool>,
}

impl DownloadDisplay {
    fn show(&self, download: Download) {
        match download {
            Download::Begun { what, size } => {
                // The line may hold the count of pages.
                if self.has_bar {
                    overwrite_line("");
                }
                let size = size.map(|size| format!(" ({})", amount(size)));
                terminal::complain(
                    "rtex",
                    &format!("fetching {what}{}", size.unwrap_or_default()),
                );
            }
            Download::Advanced { received, size } if self.has_bar => {
                overwrite_line(&bar(received, size));
                self.is_bar_shown.set(true);
            }
            Download::Ended if self.is_bar_shown.take() => overwrite_line(""),
            Download::Advanced { .. } | Download::Ended => {}
        }
    }
}

fn overwrite_line(text: &str) {
    let _ = io::stderr().write_all(format!("\r{text:LINE_WIDTH$}\r").as_bytes());
}

fn bar(received: u64, size: Option<u64>) -> String {
    let Some(size) = size.filter(|&size| size > 0) else {
        return amount(received);
    };

    // What a retry brings again is counted again.
    let received = received.min(size);
    let filled = (received * BAR_WIDTH / size) as usize;
    let (done, rest) = ("#".repeat(filled), "-".repeat(BAR_WIDTH as usize - filled));
    format!("[{done}{rest}] {} of {}", amount(received), amount(size))
}

fn amount(bytes: u64) -> String {
    match bytes {
        ..1_000_000 => format!("{} kB", bytes.div_ceil(1000)),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bar_fills_and_never_overflows() {
        let third = "[##########--------------------] 500 kB of 1.5 MB";
        assert_eq!(bar(500_000, Some(1_500_000)), third);
        assert!(bar(9000, Some(2000)).ends_with("##] 2 kB of 2 kB"));
        assert_eq!(bar(1, None), "1 kB");
    }
}

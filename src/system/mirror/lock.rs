//! `rtex.lock`: the versions of packages that a folder's documents are to be built with.
//!
//! It has a line for each package: the name, the revision and the archive's checksum. It names
//! no address, so it can only choose among what the user's own mirror has.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use super::MirrorError;
use super::list::{Checksum, Version, is_package_name};
use crate::system::disk::{self, Entry};

pub const LOCK_FILE: &str = "rtex.lock";

const HEADING: &str =
    "# Written by `rtex --lock`: each package, its revision and its archive's SHA-512.\n";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lock {
    pub(super) versions: BTreeMap<String, Version>,
}

impl Lock {
    /// `None` if there is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>, MirrorError> {
        let text = match disk::entry_at(path) {
            Entry::Nothing => return Ok(None),
            Entry::File => fs::read_to_string(path),
            _ => Err(io::Error::other("it is not a file")),
        };

        let text = text.map_err(|cause| cause.to_string());
        match text.and_then(|text| Self::parse(&text)) {
            Ok(lock) => Ok(Some(lock)),
            Err(cause) => Err(MirrorError::BadLock {
                path: path.display().to_string(),
                cause,
            }),
        }
    }

    fn parse(text: &str) -> Result<Self, String> {
        let mut lock = Self::default();
        for (number, line) in (1..).zip(text.lines().map(str::trim)) {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }

            let version = version_in(line)
                .ok_or_else(|| format!("line {number} is not a name, a revision and a checksum"))?;
            if let Some(earlier) = lock.versions.insert(version.name.clone(), version) {
                return Err(format!("line {number} names {} again", earlier.name));
            }
        }
        Ok(lock)
    }

    pub fn text(&self) -> String {
        let line = |one: &Version| format!("{} {} {}\n", one.name, one.revision, one.checksum);
        let lines: String = self.versions.values().map(line).collect();
        format!("{HEADING}{lines}")
    }

    pub fn has(&self, package: &str) -> bool {
        self.versions.contains_key(package)
    }

    pub fn packages(&self) -> impl Iterator<Item = &str> {
        self.versions.keys().map(String::as_str)
    }
}

fn version_in(line: &str) -> Option<Version> {
    let words: Vec<_> = line.split_ascii_whitespace().collect();
    let [name, revision, checksum] = words[..] else {
        return None;
    };

    Some(Version {
        name: is_package_name(name).then(|| name.to_owned())?,
        revision: revision.parse().ok()?,
        checksum: Checksum::parse(checksum)?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzz_lock_files() {
        let sample = format!("# note\r\na 1 {0}\n\nb.c 22 {0}\n", Checksum::of(b""));
        assert_eq!(Lock::parse(&sample).unwrap().packages().count(), 2);

        crate::base::fuzzing::with_mutants(&[sample.as_bytes()], |bytes| {
            if let Ok(lock) = Lock::parse(&String::from_utf8_lossy(bytes)) {
                assert!(
                    lock.packages()
                        .all(|name| !name.contains(['/', '\\', '?', '%']))
                );
                assert_eq!(Lock::parse(&lock.text()), Ok(lock));
            }
        });
    }
}

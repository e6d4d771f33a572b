//! The cache's folder `packages`, which the cache's limit does not touch.
//!
//! | Name | Holds |
//! | --- | --- |
//! | `NAME-CHECKSUM/` | One version of a package, with its files as they lie in a tree |
//! | `ID.tlpdb.xz` | The verified list of one address under one key |
//! | `.work/` | Locks, and what is not whole yet |
//!
//! Each of the first two gets its name in one step, so whatever is there is complete. Whoever
//! makes one holds its lock, and the others wait and then find it made.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use super::MirrorError;
use super::workers::Meter;
use crate::base::path::TexPathBuf;
use crate::system::{Cache, disk};

const LOCK_INTERVAL: Duration = Duration::from_millis(20);

#[derive(Clone, Debug)]
pub struct Store {
    /// Absolute, and without `..`.
    pub folder: PathBuf,
}

/// The sole right to make one of the store's entries.
pub struct Claim {
    _lock: File,
    draft: PathBuf,
    place: PathBuf,
}

impl Store {
    pub fn in_cache(cache: &Cache) -> Result<Self, MirrorError> {
        let cache = cache.folder().ok_or(MirrorError::NoCache)?;
        let mut folder: PathBuf = disk::absolute(cache)
            .join("packages")
            .components()
            .collect();

        if folder.components().any(|part| part == Component::ParentDir) {
            let real = fs::create_dir_all(&folder).and_then(|()| fs::canonicalize(&folder));
            folder = real.map_err(|cause| MirrorError::of_disk(&folder, &cause))?;
        }
        Ok(Self {
            folder: as_tex_spells_it(folder),
        })
    }

    pub fn work_folder(&self) -> PathBuf {
        self.folder.join(".work")
    }

    pub fn has(&self, name: &str) -> bool {
        disk::exists(self.folder.join(name))
    }

    /// Waits while another process or thread has the claim.
    pub fn claim(&self, name: &str, meter: &Meter) -> Result<Claim, MirrorError> {
        let work = self.work_folder();
        let failed = |cause| MirrorError::of_disk(&self.folder, &cause);
        fs::create_dir_all(&work).map_err(failed)?;
        let lock = File::create(work.join(format!("{name}.lock"))).map_err(failed)?;

        loop {
            match lock.try_lock() {
                Ok(()) => break,
                Err(TryLockError::WouldBlock) => meter.check()?,
                Err(TryLockError::Error(cause)) => return Err(failed(cause)),
            }
            std::thread::sleep(LOCK_INTERVAL);
        }

        Ok(Claim {
            _lock: lock,
            draft: work.join(format!("{name}.part")),
            place: self.folder.join(name),
        })
    }

    /// The files of an unpacked package, from its folder on.
    pub fn files_of(&self, name: &str) -> Vec<String> {
        let mut files = Vec::new();
        add_files(&self.folder.join(name), "", &mut files);
        files
    }
}

impl Claim {
    /// Has `fill` put files into an empty folder, which then takes the place of any old one.
    pub fn make_folder(
        &self,
        fill: impl FnOnce(&Path) -> Result<(), MirrorError>,
    ) -> Result<(), MirrorError> {
        // A process that was killed may have left one.
        let _ = fs::remove_dir_all(&self.draft);
        fs::create_dir(&self.draft).map_err(|cause| self.failed(&cause))?;

        let made = fill(&self.draft).and_then(|()| {
            let _ = fs::remove_dir_all(&self.place);
            fs::rename(&self.draft, &self.place).map_err(|cause| self.failed(&cause))
        });
        let _ = fs::remove_dir_all(&self.draft);
        made
    }

    pub fn make_file(&self, bytes: &[u8]) -> Result<(), MirrorError> {
        let made = File::create(&self.draft)
            .and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()))
            .and_then(|()| fs::rename(&self.draft, &self.place));

        let _ = fs::remove_file(&self.draft);
        made.map_err(|cause| self.failed(&cause))
    }

    fn failed(&self, cause: &io::Error) -> MirrorError {
        MirrorError::of_disk(&self.place, cause)
    }
}

/// Paths in the store are compared byte for byte.
pub fn as_tex_spells_it(path: PathBuf) -> PathBuf {
    TexPathBuf::from(path).as_path().to_owned()
}

fn add_files(folder: &Path, prefix: &str, files: &mut Vec<String>) {
    for name in disk::names_in(folder) {
        let name = String::from_utf8_lossy(&name);
        let path = folder.join(&*name);

        match disk::is_folder(&path) {
            true => add_files(&path, &format!("{prefix}{name}/"), files),
            false => files.push(format!("{prefix}{name}")),
        }
    }
}

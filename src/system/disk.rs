//! The disk, for rtex's own housekeeping.
//!
//! Nothing here is searched for, recorded or checked against the sandbox. What a document asks goes through
//! [`Files`](super::Files) instead.

use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use super::platform::files;
use crate::base::path::with_slashes;

/// What is at a path, after links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Nothing,
    File,
    Folder,
    /// A device or a pipe, which may be readable only once.
    Stream,
}

pub fn entry_at(path: impl AsRef<Path>) -> Entry {
    match fs::metadata(path) {
        Err(_) => Entry::Nothing,
        Ok(metadata) if metadata.is_file() => Entry::File,
        Ok(metadata) if metadata.is_dir() => Entry::Folder,
        Ok(_) => Entry::Stream,
    }
}

pub fn exists(path: impl AsRef<Path>) -> bool {
    entry_at(path) != Entry::Nothing
}

pub fn is_file(path: impl AsRef<Path>) -> bool {
    entry_at(path) == Entry::File
}

pub fn is_folder(path: impl AsRef<Path>) -> bool {
    entry_at(path) == Entry::Folder
}

pub fn read(path: impl AsRef<Path>) -> io::Result<Vec<u8>> {
    fs::read(path)
}

/// The names in `folder`, sorted. None if it cannot be read.
pub fn names_in(folder: impl AsRef<Path>) -> Vec<Vec<u8>> {
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter();
    let mut names: Vec<_> = entries
        .flatten()
        .flatten()
        .map(|entry| entry.file_name().into_encoded_bytes())
        .collect();

    names.sort();
    names
}

/// `None` for all but a regular file.
pub fn size(path: impl AsRef<Path>) -> Option<u64> {
    let metadata = fs::metadata(path).ok()?;
    metadata.is_file().then_some(metadata.len())
}

pub fn modified(path: impl AsRef<Path>) -> Option<SystemTime> {
    fs::metadata(path).ok()?.modified().ok()
}

/// Dates an existing file now.
pub fn touch(path: impl AsRef<Path>) -> io::Result<()> {
    files::set_modified(&File::open(path)?, SystemTime::now())
}

/// Makes `folder`, and those above it that are missing.
pub fn create_folder(folder: impl AsRef<Path>) -> io::Result<()> {
    fs::create_dir_all(folder)
}

pub fn remove_file(path: impl AsRef<Path>) -> io::Result<()> {
    fs::remove_file(path)
}

/// Fails if anything is in it.
pub fn remove_empty_folder(folder: impl AsRef<Path>) -> io::Result<()> {
    fs::remove_dir(folder)
}

pub fn working_folder() -> Option<PathBuf> {
    std::env::current_dir().ok().map(with_slashes)
}

/// The path from the root, with its links and `..` left in. An empty path is the working folder.
pub fn absolute(path: impl AsRef<Path>) -> PathBuf {
    std::path::absolute(Path::new(".").join(path))
        .map(with_slashes)
        .unwrap_or_default()
}

/// The path from the root, after all links.
pub fn real_path(path: impl AsRef<Path>) -> io::Result<PathBuf> {
    fs::canonicalize(path).map(with_slashes)
}

/// Whether `path` is `top` or lies below it, after links, and in no hidden folder there. It need not exist yet.
pub fn is_openly_within(path: impl AsRef<Path>, top: impl AsRef<Path>) -> bool {
    let path = absolute(path);
    let real = path.ancestors().find_map(|part| {
        part.symlink_metadata().ok()?;
        let missing = path.strip_prefix(part).ok()?;
        Some(real_path(part).map(|real| real.join(missing)))
    });
    let (Some(Ok(real)), Ok(top)) = (real, real_path(absolute(top))) else {
        return false;
    };

    let is_open = |part: Component| !part.as_os_str().as_encoded_bytes().starts_with(b".");
    real.strip_prefix(top)
        .is_ok_and(|below| below.components().all(is_open))
}

/// Whether `path` is a link, whatever it leads to.
pub fn is_link(path: impl AsRef<Path>) -> bool {
    path.as_ref().is_symlink()
}

/// A private folder that goes, with all that is in it, when this is dropped.
pub struct TemporaryFolder(tempfile::TempDir);

impl TemporaryFolder {
    pub fn new() -> io::Result<Self> {
        tempfile::Builder::new().prefix("rtex-").tempdir().map(Self)
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// `name` may have folders, but cannot lead out of this one.
    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> io::Result<()> {
        let name = name.as_ref();
        let is_inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        if !name.components().all(is_inside) {
            return Err(io::ErrorKind::InvalidFilename.into());
        }

        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap_or(self.path()))?;
        fs::write(path, bytes)
    }

    pub fn read(&self, name: impl AsRef<Path>) -> io::Result<Vec<u8>> {
        fs::read(self.path().join(name))
    }
}

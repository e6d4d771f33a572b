//! Replacing a file whole or not at all.
//!
//! The new contents grow under a hidden name beside the file, and a rename puts them in
//! its place. To the user the result must look as if the file had been written in place,
//! as TeX Live writes it: links still lead to it, and its mode and owner stay. Where a
//! rename cannot give that, the finished contents are copied in.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::platform::files;
use crate::base::path::TexPath;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// The contents that a file is to have. Dropped without a commit, they are gone.
pub(super) struct Replacement {
    /// Holds the lock that tells other runs to keep off.
    file: Arc<File>,
    temporary: PathBuf,
    /// No link.
    target: PathBuf,
}

impl Replacement {
    /// `None` for a device, a pipe or a folder, which only the system can say how to
    /// write to.
    pub fn begin(path: &Path) -> io::Result<Option<Self>> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(None);
        }

        let Some(target) = end_of_links(path)? else {
            return Ok(None);
        };
        if old.is_some() {
            files::require_write_access(&target)?;
        }

        let (file, temporary) = match create_beside(&target) {
            // The file may be written, but its folder may not.
            Err(error) if old.is_some() && is_refusal(&error) => {
                tempfile::NamedTempFile::new()?.keep()?
            }
            created => created?,
        };

        // A private file's next contents are private from the start.
        if let Some(old) = old {
            let _ = file.set_permissions(old.permissions());
        }

        Ok(Some(Self {
            file: Arc::new(file),
            temporary,
            target,
        }))
    }

    /// For writing the contents.
    pub fn file(&self) -> Arc<File> {
        self.file.clone()
    }

    /// Whether anyone still has what [`Self::file`] gave.
    pub fn is_open(&self) -> bool {
        Arc::strong_count(&self.file) > 1
    }

    /// Where the contents lie until the commit.
    pub fn temporary(&self) -> &Path {
        &self.temporary
    }

    pub fn commit(self) -> io::Result<()> {
        let Ok(old) = fs::metadata(&self.target) else {
            return fs::rename(&self.temporary, &self.target);
        };

        // A rename would leave the file's other names with the old contents. It fails on
        // a file that is a mount.
        let is_renamed = files::state_at(&self.target).is_some_and(|state| state.names == 1)
            && files::take_on_access(&self.file, &old).is_ok()
            && fs::rename(&self.temporary, &self.target).is_ok();
        if is_renamed {
            return Ok(());
        }
        self.copy_over(old.len())
    }

    /// The part that needs new room on the disk goes first, so that a full disk spoils
    /// nothing.
    fn copy_over(&self, old_length: u64) -> io::Result<()> {
        let mut source = File::open(&self.temporary)?;
        let mut target = File::options().write(true).open(&self.target)?;
        let new_length = source.metadata()?.len();

        let mut copy_from = |start| {
            source.seek(SeekFrom::Start(start))?;
            target.seek(SeekFrom::Start(start))?;
            io::copy(&mut source, &mut target)
        };
        if let Err(error) = copy_from(old_length) {
            let _ = target.set_len(old_length);
            return Err(error);
        }

        copy_from(0)?;
        target.set_len(new_length)
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        // After a rename, the temporary name may already be another run's.
        if let Some((there, ours)) =
            files::state_at(&self.temporary).zip(files::state_of(&self.file))
            && ours.identity == there.identity
        {
            let _ = fs::remove_file(&self.temporary);
        }
    }
}

/// Replaces the file at `path` in one step.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Some(replacement) = Replacement::begin(path)? else {
        return fs::write(path, bytes);
    };

    replacement.file().write_all(bytes)?;
    replacement.commit()
}

/// Where writing to `path` would make or change a file, which need not exist yet. `None`
/// if the way leads through a name such as `/dev/stdout`, which stands for an open file
/// and not for a place.
fn end_of_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if ["/dev/fd", "/proc"].iter().any(|top| path.starts_with(top)) {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = path.parent().unwrap_or(&path).join(next),
            Err(_) => return Ok(Some(path)),
        }
    }

    // The system has its own words for a circle of links.
    fs::metadata(path).map(|_| None)
}

fn is_refusal(error: &io::Error) -> bool {
    use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem};
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem)
}

/// A hidden file next to `target`. Its name is fixed, so that one left by a killed run is
/// reused; only while another run holds that one is a random name taken.
fn create_beside(target: &Path) -> io::Result<(File, PathBuf)> {
    let hash = xxh3_64(TexPath::of(target).file_name());
    let name = format!(".{hash:016x}.rtex-part");
    let fixed = target.with_file_name(&name);

    let is_abandoned = File::open(&fixed).is_ok_and(|left| files::try_claim(&left));
    if is_abandoned || fixed.is_symlink() {
        fs::remove_file(&fixed)?;
    }

    match File::create_new(&fixed) {
        Ok(file) => {
            files::try_claim(&file);
            Ok((file, fixed))
        }
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            let file = files::ordinary_file()
                .prefix(&name)
                .tempfile_in(fixed.parent().unwrap_or(".".as_ref()))?;
            Ok(file.keep()?)
        }
        Err(error) => Err(error),
    }
}

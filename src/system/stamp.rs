//! Telling that a file has not changed, or that two paths lead to one file, without
//! reading it.

use std::ffi::CString;
use std::fs::{self, File, Metadata};
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use crate::base::path::TexPath;

/// Equal for two paths to one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FileIdentity {
    device: u64,
    inode: u64,
}

impl FileIdentity {
    pub fn of(metadata: &Metadata) -> Self {
        Self {
            device: metadata.dev(),
            inode: metadata.ino(),
        }
    }
}

pub fn is_same_file(one: impl AsRef<Path>, other: impl AsRef<Path>) -> bool {
    let identity = |path: &Path| Some(FileIdentity::of(&fs::metadata(path).ok()?));
    identity(one.as_ref()).is_some_and(|one| identity(other.as_ref()) == Some(one))
}

/// Enough of a file's state to see that it has not changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    pub size: u64,
    /// In seconds since 1970.
    pub modified: i64,
    changed: ChangeTime,
    pub(super) inode: u64,
}

/// Unlike the time of modification, this cannot be set back by an editor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct ChangeTime {
    seconds: i64,
    nanoseconds: i64,
}

impl Stamp {
    /// `None` for a folder, and for a path where nothing is.
    pub fn of_file(path: impl AsRef<Path>) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;

        (!metadata.is_dir()).then(|| Self {
            size: metadata.len(),
            modified: metadata.mtime(),
            changed: ChangeTime {
                seconds: metadata.ctime(),
                nanoseconds: metadata.ctime_nsec(),
            },
            inode: metadata.ino(),
        })
    }

    /// [`Self::of_file`] for a path from an open folder on, which the system has fewer
    /// steps to follow.
    pub(super) fn of_file_in(folder: &File, path: &TexPath) -> Option<Self> {
        debug_assert!(!path.is_absolute());
        let path = CString::new(path.as_bytes()).ok()?;

        // SAFETY: `stat` is plain data, for which zeros are valid.
        let mut state: libc::stat = unsafe { std::mem::zeroed() };
        // SAFETY: the call only reads the path and fills in the state.
        let result = unsafe { libc::fstatat(folder.as_raw_fd(), path.as_ptr(), &mut state, 0) };

        let is_folder = state.st_mode & libc::S_IFMT == libc::S_IFDIR;
        (result == 0 && !is_folder).then_some(Self {
            size: state.st_size as u64,
            modified: state.st_mtime as _,
            changed: ChangeTime {
                seconds: state.st_ctime as _,
                nanoseconds: state.st_ctime_nsec as _,
            },
            inode: state.st_ino as _,
        })
    }

    pub(super) fn has_changed_after(&self, other: &Self) -> bool {
        self.changed > other.changed
    }

    /// A file that changed a moment ago could change again within the same tick of the
    /// file system's clock.
    pub fn is_settled(&self) -> bool {
        let ChangeTime {
            seconds,
            nanoseconds,
        } = self.changed;
        let changed = Duration::new(seconds.max(0) as u64, nanoseconds as u32);
        let tick = Duration::from_millis(if nanoseconds == 0 { 3000 } else { 100 });

        UNIX_EPOCH.elapsed().unwrap_or_default() > changed + tick
    }
}

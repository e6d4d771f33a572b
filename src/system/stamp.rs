//! Telling that a file has not changed, or that two paths lead to one file, without
//! reading it.

use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::platform::FileState;
use super::platform::files::{self, OpenFolder};
use crate::base::path::TexPath;

pub fn is_same_file(one: impl AsRef<Path>, other: impl AsRef<Path>) -> bool {
    let identity = |path: &Path| Some(files::state_at(path)?.identity);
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
        Self::of(files::state_at(path)?)
    }

    /// [`Self::of_file`] for a path from an open folder on, which the system has fewer
    /// steps to follow.
    pub(super) fn of_file_in(folder: &OpenFolder, path: &TexPath) -> Option<Self> {
        debug_assert!(!path.is_absolute());
        Self::of(folder.state_at(path)?)
    }

    fn of(state: FileState) -> Option<Self> {
        (!state.is_folder).then_some(Self {
            size: state.size,
            modified: state.modified,
            changed: ChangeTime {
                seconds: state.changed,
                nanoseconds: state.changed_nanoseconds,
            },
            inode: state.identity.inode,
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

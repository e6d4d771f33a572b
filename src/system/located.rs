//! A file that has been found but not read. It may lie on the disk, in memory, or still on
//! a mirror.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};

use super::hash::ContentHash;
use super::record::{Answer, Learnt};
use super::stamp::Stamp;
use crate::base::path::TexPathBuf;

pub(super) const MAX_FILE_SIZE: u64 = 1 << 31;
/// Reading `/dev/zero` has to end.
const MAX_DEVICE_SIZE: u64 = MAX_FILE_SIZE / 16;

#[derive(Clone)]
pub(super) struct Located {
    /// As TeX Live prints it, such as `./a.tex`.
    pub path: TexPathBuf,
    storage: Storage,
}

#[derive(Clone)]
enum Storage {
    Disk(Stamp),
    Memory {
        bytes: Cow<'static, [u8]>,
        modified: i64,
    },
    /// A mirror has it.
    Unfetched,
}

impl Located {
    pub fn on_disk(path: TexPathBuf, stamp: Stamp) -> Self {
        let storage = Storage::Disk(stamp);
        Self { path, storage }
    }

    /// The file at `path`, if there is one.
    pub fn at(path: TexPathBuf) -> Option<Self> {
        Stamp::of_file(&path).map(|stamp| Self::on_disk(path, stamp))
    }

    /// A file whose package has to be fetched before `path` leads anywhere.
    pub fn unfetched(path: TexPathBuf) -> Self {
        let storage = Storage::Unfetched;
        Self { path, storage }
    }

    pub fn is_unfetched(&self) -> bool {
        matches!(self.storage, Storage::Unfetched)
    }

    /// `modified` is in seconds since 1970.
    pub fn in_memory(
        path: TexPathBuf,
        bytes: impl Into<Cow<'static, [u8]>>,
        modified: i64,
    ) -> Self {
        let bytes = bytes.into();
        let storage = Storage::Memory { bytes, modified };
        Self { path, storage }
    }

    pub fn stamp(&self) -> Option<Stamp> {
        match self.storage {
            Storage::Disk(stamp) => Some(stamp),
            Storage::Memory { .. } | Storage::Unfetched => None,
        }
    }

    pub fn size(&self) -> u64 {
        match &self.storage {
            Storage::Disk(stamp) => stamp.size,
            Storage::Memory { bytes, .. } => bytes.len() as u64,
            Storage::Unfetched => 0,
        }
    }

    pub fn modified(&self) -> i64 {
        match self.storage {
            Storage::Disk(Stamp { modified, .. }) | Storage::Memory { modified, .. } => modified,
            Storage::Unfetched => 0,
        }
    }

    pub fn hash(&self) -> Option<ContentHash> {
        match &self.storage {
            Storage::Disk(_) => ContentHash::of_file(&self.path),
            Storage::Memory { bytes, .. } => Some(ContentHash::of(bytes)),
            Storage::Unfetched => None,
        }
    }

    pub fn contents(&self) -> io::Result<Vec<u8>> {
        let size = match &self.storage {
            Storage::Memory { bytes, .. } => return Ok(bytes.to_vec()),
            Storage::Disk(stamp) => stamp.size,
            Storage::Unfetched => return Err(io::ErrorKind::NotFound.into()),
        };
        if size >= MAX_FILE_SIZE {
            return Err(io::ErrorKind::FileTooLarge.into());
        }

        let mut file = File::open(&self.path)?;
        let mut bytes = vec![0; size as usize];
        let length = file.read(&mut bytes)?;
        bytes.truncate(length);

        // Only devices and pipes have more to give than their size says.
        let most = if size == 0 {
            MAX_DEVICE_SIZE
        } else {
            MAX_FILE_SIZE
        };
        file.take(most).read_to_end(&mut bytes)?;
        if bytes.len() as u64 >= most {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        Ok(bytes)
    }

    /// For the record.
    pub fn answer(&self, learnt: Learnt) -> Answer {
        let can_vouch = |stamp: &Stamp| stamp.is_settled() || learnt == Learnt::Unhashed;
        Answer {
            path: self.path.clone(),
            learnt,
            stamp: self.stamp().filter(can_vouch),
        }
    }
}

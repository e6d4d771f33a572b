//! Files by their handles. The standard library does not tell a file's identity or its
//! time of change here.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::os::windows::fs::{OpenOptionsExt, symlink_file};
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use memmap2::{Mmap, MmapMut};
use windows_sys::Win32::Foundation::INVALID_HANDLE_VALUE;
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_ATTRIBUTE_DIRECTORY, FILE_BASIC_INFO,
    FILE_FLAG_BACKUP_SEMANTICS, FILE_READ_ATTRIBUTES, FILE_SHARE_DELETE, FILE_SHARE_READ,
    FILE_SHARE_WRITE, FILE_WRITE_ATTRIBUTES, FileBasicInfo, GetFileInformationByHandle,
    GetFileInformationByHandleEx, LockFile, ReOpenFile,
};

use crate::base::path::{TexPath, TexPathBuf};
use crate::system::platform::{FileIdentity, FileState};

/// The finest step of a file's time, in nanoseconds.
pub const TIME_STEP: u32 = 100;
const STEPS_IN_A_SECOND: i64 = 1_000_000_000 / TIME_STEP as i64;
/// Windows counts from 1601.
const SECONDS_BEFORE_1970: i64 = 11_644_473_600;

/// After links.
pub fn state_at(path: impl AsRef<Path>) -> Option<FileState> {
    let mut options = File::options();
    options.access_mode(FILE_READ_ATTRIBUTES);
    // Without this, a folder cannot be opened.
    options.custom_flags(FILE_FLAG_BACKUP_SEMANTICS);

    state_of(&options.open(path).ok()?)
}

pub fn state_of(file: &File) -> Option<FileState> {
    let mut facts = BY_HANDLE_FILE_INFORMATION::default();
    let mut times = FILE_BASIC_INFO::default();
    let (handle, size) = (file.as_raw_handle(), size_of_val(&times) as u32);

    // SAFETY: the handle is open, and each call only fills in its struct.
    let is_known = unsafe {
        GetFileInformationByHandle(handle, &mut facts) != 0
            && GetFileInformationByHandleEx(handle, FileBasicInfo, (&raw mut times).cast(), size)
                != 0
    };

    // FAT keeps no time of change.
    let changed = match times.ChangeTime {
        0 => times.LastWriteTime,
        time => time,
    };
    let joined = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);

    is_known.then(|| FileState {
        identity: FileIdentity {
            device: facts.dwVolumeSerialNumber.into(),
            inode: joined(facts.nFileIndexHigh, facts.nFileIndexLow),
        },
        is_folder: facts.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY != 0,
        names: facts.nNumberOfLinks.into(),
        size: joined(facts.nFileSizeHigh, facts.nFileSizeLow),
        modified: times.LastWriteTime / STEPS_IN_A_SECOND - SECONDS_BEFORE_1970,
        changed: changed / STEPS_IN_A_SECOND - SECONDS_BEFORE_1970,
        changed_nanoseconds: changed % STEPS_IN_A_SECOND * i64::from(TIME_STEP),
    })
}

/// Win32 opens nothing relative to a handle, so this is only the path.
pub struct OpenFolder(TexPathBuf);

impl OpenFolder {
    pub fn at(path: &TexPath) -> Option<Self> {
        Some(Self(path.to_owned()))
    }

    pub fn state_at(&self, below: &TexPath) -> Option<FileState> {
        state_at(self.0.as_path().join(below))
    }
}

/// `file` may be open for reading only.
pub fn set_modified(file: &File, time: SystemTime) -> io::Result<()> {
    let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    // SAFETY: the handle is open.
    let handle = unsafe { ReOpenFile(file.as_raw_handle(), FILE_WRITE_ATTRIBUTES, sharing, 0) };
    if handle == INVALID_HANDLE_VALUE {
        return Err(io::Error::last_os_error());
    }

    // SAFETY: the new handle has no other owner.
    unsafe { File::from_raw_handle(handle) }.set_modified(time)
}

/// Asks without opening the file, which would wake a viewer that watches it.
pub fn require_write_access(path: &Path) -> io::Result<()> {
    if fs::metadata(path)?.permissions().readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    Ok(())
}

/// Gives `file` the attributes of `old`. Its list of users is that of the folder.
pub fn take_on_access(file: &File, old: &Metadata) -> io::Result<()> {
    file.set_permissions(old.permissions())
}

/// For a temporary file that is to become a lasting one.
pub fn ordinary_file<'a>() -> tempfile::Builder<'a, 'a> {
    tempfile::Builder::new()
}

/// Marks the file as in use until it is closed, unless someone else has. A lock keeps
/// readers out too, so it is on a byte far beyond the end.
pub fn try_claim(file: &File) -> bool {
    // SAFETY: the handle is open.
    unsafe { LockFile(file.as_raw_handle(), 0, 1 << 30, 1, 0) != 0 }
}

/// The contents of a file that may be renamed over while they are in use. A mapping of the
/// file would prevent that, so this is a copy.
///
/// # Safety
///
/// As on Unix, nothing may write to the file or cut it short.
pub unsafe fn map(mut file: &File, length: usize) -> io::Result<Mmap> {
    let mut copy = MmapMut::map_anon(length)?;
    file.read_exact(&mut copy)?;
    copy.make_read_only()
}

/// A copy has nowhere to come back from, so it stays.
///
/// # Safety
///
/// As on Unix, the mapping must come from [`map`].
pub unsafe fn evict(_mapping: &Mmap, _start: usize, _length: usize) {}

/// Makes `link` a second name for the running program. A symbolic link needs a privilege,
/// and a hard one the same drive.
pub fn link_program(program: &Path, link: &Path) -> io::Result<()> {
    // Wine reports success for a symbolic link, and makes none.
    if symlink_file(program, link).is_ok() && link.exists() {
        return Ok(());
    }
    fs::hard_link(program, link).or_else(|_| fs::copy(program, link).map(drop))
}

/// Whether [`link_program`] has made it, for this rtex or another.
pub fn is_link_to_rtex(program: &Path, link: &Path) -> bool {
    /// Every rtex.exe holds this text, because it searches for it.
    const MARK: &[u8] = b"This program is rtex, and --install-links may replace it.";

    let is_rtex = |target: PathBuf| target == program || target.ends_with("rtex.exe");
    let has_mark = |bytes: Vec<u8>| {
        bytes.starts_with(b"MZ")
            && memchr::memmem::find(&bytes, std::hint::black_box(MARK)).is_some()
    };
    link.read_link().is_ok_and(is_rtex) || fs::read(link).is_ok_and(has_mark)
}

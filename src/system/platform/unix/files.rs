//! Files by their inodes, owners and modes.

use std::ffi::CString;
use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown, symlink};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use memmap2::{Mmap, MmapOptions, UncheckedAdvice};

use crate::base::path::TexPath;
use crate::system::platform::{FileIdentity, FileState};

/// The finest step of a file's time, in nanoseconds.
pub const TIME_STEP: u32 = 1;

/// After links.
pub fn state_at(path: impl AsRef<Path>) -> Option<FileState> {
    fs::metadata(path).ok().as_ref().map(state_in)
}

pub fn state_of(file: &File) -> Option<FileState> {
    file.metadata().ok().as_ref().map(state_in)
}

fn state_in(metadata: &Metadata) -> FileState {
    FileState {
        identity: FileIdentity {
            device: metadata.dev(),
            inode: metadata.ino(),
        },
        is_folder: metadata.is_dir(),
        names: metadata.nlink(),
        size: metadata.len(),
        modified: metadata.mtime(),
        changed: metadata.ctime(),
        changed_nanoseconds: metadata.ctime_nsec(),
    }
}

/// From here on, the system has fewer steps of a path to follow.
pub struct OpenFolder(File);

impl OpenFolder {
    pub fn at(path: &TexPath) -> Option<Self> {
        File::open(path).ok().map(Self)
    }

    pub fn state_at(&self, below: &TexPath) -> Option<FileState> {
        let path = CString::new(below.as_bytes()).ok()?;

        // SAFETY: `stat` is plain data, for which zeros are valid.
        let mut state: libc::stat = unsafe { std::mem::zeroed() };
        // SAFETY: the call only reads the path and fills in the state.
        let result = unsafe { libc::fstatat(self.0.as_raw_fd(), path.as_ptr(), &mut state, 0) };

        (result == 0).then_some(FileState {
            identity: FileIdentity {
                device: state.st_dev as _,
                inode: state.st_ino as _,
            },
            is_folder: state.st_mode & libc::S_IFMT == libc::S_IFDIR,
            names: state.st_nlink as _,
            size: state.st_size as u64,
            modified: state.st_mtime as _,
            changed: state.st_ctime as _,
            changed_nanoseconds: state.st_ctime_nsec as _,
        })
    }
}

/// `file` may be open for reading only.
pub fn set_modified(file: &File, time: SystemTime) -> io::Result<()> {
    file.set_modified(time)
}

/// Asks without opening the file, which would wake a viewer that watches it.
pub fn require_write_access(path: &Path) -> io::Result<()> {
    let path = CString::new(TexPath::of(path).as_bytes())?;
    // SAFETY: the call only reads the string, which outlives it.
    match unsafe { libc::access(path.as_ptr(), libc::W_OK) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Gives `file` the owner and the mode of `old`.
pub fn take_on_access(file: &File, old: &Metadata) -> io::Result<()> {
    let new = file.metadata()?;
    if (new.uid(), new.gid()) != (old.uid(), old.gid()) {
        fchown(file, Some(old.uid()), Some(old.gid()))?;
    }
    if new.mode() != old.mode() {
        file.set_permissions(old.permissions())?;
    }
    Ok(())
}

/// For a temporary file that is to become a lasting one, and so is not private.
pub fn ordinary_file<'a>() -> tempfile::Builder<'a, 'a> {
    let mut builder = tempfile::Builder::new();
    // From these, the umask is still to be taken.
    builder.permissions(Permissions::from_mode(0o666));
    builder
}

/// Marks the file as in use until it is closed, unless someone else has. It stays readable.
pub fn try_claim(file: &File) -> bool {
    file.try_lock().is_ok()
}

/// The contents of a file that may be renamed over while they are in use.
///
/// # Safety
///
/// Nothing may write to the file or cut it short.
pub unsafe fn map(file: &File, length: usize) -> io::Result<Mmap> {
    unsafe { MmapOptions::new().len(length).map(file) }
}

/// Gives back the memory of a part, which comes back if it is touched.
///
/// # Safety
///
/// The mapping must come from [`map`].
pub unsafe fn evict(mapping: &Mmap, start: usize, length: usize) {
    _ = unsafe { mapping.unchecked_advise_range(UncheckedAdvice::DontNeed, start, length) };
}

/// Makes `link` a second name for the running program.
pub fn link_program(program: &Path, link: &Path) -> io::Result<()> {
    symlink(program, link)
}

/// Whether [`link_program`] has made it, for this rtex or another.
pub fn is_link_to_rtex(program: &Path, link: &Path) -> bool {
    let is_rtex = |target: PathBuf| target == program || target.ends_with("rtex");
    link.read_link().is_ok_and(is_rtex)
}

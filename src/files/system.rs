//! What differs between operating systems.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

pub fn path_of(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

pub fn bytes_of(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

/// The folder with its final slash, and the file name.
pub fn split_folder(path: &[u8]) -> (&[u8], &[u8]) {
    path.split_at(memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1))
}

/// Whether `name` says where the file is, so that no search path applies.
pub fn is_explicit(name: &[u8]) -> bool {
    name.starts_with(b"/") || name.starts_with(b"./") || name.starts_with(b"../")
}

pub fn without_dot_slash(mut path: &[u8]) -> &[u8] {
    while let Some(rest) = path.strip_prefix(b"./") {
        path = rest;
    }
    path
}

/// Equal for two paths to one file.
pub fn identity(metadata: &Metadata) -> (u64, u64) {
    (metadata.dev(), metadata.ino())
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((fs::metadata(one), fs::metadata(other)), (Ok(a), Ok(b)) if identity(&a) == identity(&b))
}

/// Enough of a file's state to see that it has not changed. The change time cannot be set back by an editor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    pub size: u64,
    pub modified: i64,
    changed: (i64, i64),
    inode: u64,
}

impl Stamp {
    /// `None` for a folder, and for a path where nothing is.
    pub fn of_file(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok().filter(|metadata| !metadata.is_dir())?;
        let changed = (metadata.ctime(), metadata.ctime_nsec());
        Some(Self { size: metadata.len(), modified: metadata.mtime(), changed, inode: metadata.ino() })
    }

    /// A file that changed a moment ago could change again within the same tick of the file system's clock.
    pub fn is_settled(&self) -> bool {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        now.as_secs() as i64 - self.changed.0 > 2
    }
}

/// Temporary files are private, but what they turn into should not be.
pub fn give_usual_permissions(file: &File) {
    let _ = file.set_permissions(fs::Permissions::from_mode(0o644));
}

/// Permissions from which the umask is still to be taken.
pub fn new_file_permissions() -> fs::Permissions {
    fs::Permissions::from_mode(0o666)
}

/// Seconds east of Greenwich. The C library reads one small file for this, where a time zone crate lists hundreds.
pub fn utc_offset(seconds: i64) -> i32 {
    let time = seconds as libc::time_t;
    // SAFETY: `tm` is plain data, for which zeros are valid, and both pointers are to live values.
    unsafe {
        let mut parts: libc::tm = std::mem::zeroed();
        libc::localtime_r(&time, &mut parts);
        parts.tm_gmtoff as i32
    }
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Reads sizes such as `512M`, `2GB` and `1.5GiB`, all in powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"].iter().position(|&name| name == unit.trim_end_matches(['B', 'I']));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024_f64.powi(power as i32)) as u64),
        _ => Err("expected a size such as 512M or 2G".to_owned()),
    }
}

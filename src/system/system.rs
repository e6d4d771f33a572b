//! What differs between operating systems.

use std::borrow::Cow;
use std::ffi::{CStr, CString};
use std::fs::{self, File, Metadata};
use std::io::{BufRead, Read};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use crate::base::path::{TexPath, TexPathBuf};

pub fn path_of(bytes: &[u8]) -> &Path {
    TexPath::new(bytes).as_path()
}

/// The path from the root, with any `./` left in, as SyncTeX files have it.
pub fn absolute(path: &[u8]) -> Vec<u8> {
    let working_folder = std::env::current_dir().unwrap_or_default();
    TexPathBuf::from(working_folder.join(path_of(path))).into_bytes()
}

pub fn bytes_of(path: &Path) -> &[u8] {
    TexPath::of(path).as_bytes()
}

/// The folder with its final slash, and the file name.
pub fn split_folder(path: &[u8]) -> (&[u8], &[u8]) {
    let path = TexPath::new(path);
    (path.folder(), path.file_name())
}

pub fn is_explicit(name: &[u8]) -> bool {
    TexPath::new(name).is_explicit()
}

pub fn without_dot_slash(path: &[u8]) -> &[u8] {
    TexPath::new(path).without_dot_slash()
}

pub fn is_same_path(one: &[u8], other: &[u8]) -> bool {
    TexPath::new(one).is_same_path(TexPath::new(other))
}

/// As `String::from_utf8_lossy`, which is several times slower on valid text.
pub fn text_of(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}

/// Bytes as text for people, and a path without its `./`.
pub fn shown(bytes: &[u8]) -> String {
    TexPath::new(bytes).shown()
}

/// The part of a file name before its last dot, and the part after it.
pub fn split_extension(path: &[u8]) -> (&[u8], &[u8]) {
    let path = TexPath::new(path);
    (path.without_extension(), path.extension())
}

/// Never a device or a pipe, which may have no end.
pub fn read_regular_file(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| fs::read(path).ok())?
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
    pub(super) inode: u64,
}

impl Stamp {
    /// `None` for a folder, and for a path where nothing is.
    pub fn of_file(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path)
            .ok()
            .filter(|metadata| !metadata.is_dir())?;
        let changed = (metadata.ctime(), metadata.ctime_nsec());
        Some(Self {
            size: metadata.len(),
            modified: metadata.mtime(),
            changed,
            inode: metadata.ino(),
        })
    }

    /// [`Self::of_file`] for a path from an open folder on, which the system has fewer steps to follow.
    pub fn of_file_in(folder: &File, path: &[u8]) -> Option<Self> {
        let path = CString::new(path).ok()?;
        // SAFETY: `stat` is plain data, for which zeros are valid, and the call only fills it in.
        let (result, state) = unsafe {
            let mut state: libc::stat = std::mem::zeroed();
            (
                libc::fstatat(folder.as_raw_fd(), path.as_ptr(), &mut state, 0),
                state,
            )
        };
        let (size, changed) = (
            state.st_size as u64,
            (state.st_ctime as _, state.st_ctime_nsec as _),
        );
        (result == 0 && state.st_mode & libc::S_IFMT != libc::S_IFDIR).then_some(Self {
            size,
            modified: state.st_mtime as _,
            changed,
            inode: state.st_ino as _,
        })
    }

    pub(super) fn has_changed_after(&self, other: &Self) -> bool {
        self.changed > other.changed
    }

    /// A file that changed a moment ago could change again within the same tick of the file system's clock.
    pub fn is_settled(&self) -> bool {
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default();
        let (seconds, nanoseconds) = self.changed;
        let tick = Duration::from_millis(if nanoseconds == 0 { 3000 } else { 100 });
        now > Duration::new(seconds.max(0) as u64, nanoseconds as u32) + tick
    }
}

/// The home folder of the account called `user`.
pub fn home_of(user: &str) -> Option<String> {
    let user = CString::new(user).ok()?;
    let mut texts = vec![0; 1 << 14];
    let mut found = std::ptr::null_mut();

    // SAFETY: `passwd` is plain data, for which zeros are valid. If the call finds the account, it points the fields
    // at strings in `texts`, which outlives their use.
    unsafe {
        let mut account: libc::passwd = std::mem::zeroed();
        libc::getpwnam_r(
            user.as_ptr(),
            &mut account,
            texts.as_mut_ptr(),
            texts.len(),
            &mut found,
        );
        let is_known = !found.is_null() && !account.pw_dir.is_null();
        is_known.then(|| {
            CStr::from_ptr(account.pw_dir)
                .to_string_lossy()
                .into_owned()
        })
    }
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
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|&name| name == unit.trim_end_matches(['B', 'I']));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024_f64.powi(power as i32)) as u64)
        }
        _ => Err("expected a size such as 512M or 2G".to_owned()),
    }
}

/// A field of Linux's `statm`, in bytes: 0 is what the process has reserved, 1 what is resident. This allocates nothing.
fn memory_figure(field: usize) -> Option<u64> {
    let mut figures = [0; 128];
    let length = File::open("/proc/self/statm")
        .ok()?
        .read(&mut figures)
        .ok()?;
    let pages: u64 = str::from_utf8(&figures[..length])
        .ok()?
        .split(' ')
        .nth(field)?
        .parse()
        .ok()?;
    // SAFETY: the call only reports.
    Some(pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64)
}

/// How many bytes of this process are in memory. Elsewhere than on Linux, the most that ever were.
pub fn resident_memory() -> u64 {
    if let Some(bytes) = memory_figure(1) {
        return bytes;
    }
    // SAFETY: `rusage` is plain data, for which zeros are valid, and the call only fills it in.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 }
    }
}

/// How much more memory the process may reserve, by `ulimit -v` and `ulimit -d`.
pub fn memory_left() -> u64 {
    let ceiling = |resource| {
        let mut limit = libc::rlimit {
            rlim_cur: libc::RLIM_INFINITY,
            rlim_max: libc::RLIM_INFINITY,
        };
        // SAFETY: the call only fills in `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    };
    match ceiling(libc::RLIMIT_AS).min(ceiling(libc::RLIMIT_DATA)) {
        libc::RLIM_INFINITY => u64::MAX,
        bytes => bytes.saturating_sub(memory_figure(0).unwrap_or(0)),
    }
}

/// Gives the child a process group of its own, so that all it starts can be ended with it, and a limit on memory.
pub fn confine(command: &mut Command, max_memory: Option<u64>) {
    command.process_group(0);
    if let Some(bytes) = max_memory {
        let limit = libc::rlimit {
            rlim_cur: bytes as libc::rlim_t,
            rlim_max: bytes as libc::rlim_t,
        };
        // SAFETY: between fork and exec the closure makes one system call, and allocates nothing.
        unsafe {
            command.pre_exec(move || {
                libc::setrlimit(libc::RLIMIT_DATA, &limit);
                Ok(())
            });
        }
    }
}

/// Ends a child that has not been waited for, with its process group if it leads one.
pub fn end_child(child: &mut Child) {
    // SAFETY: the id is that of our own unreaped child, so no other group can have it.
    unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGKILL) };
    let _ = child.kill();
    let _ = child.wait();
}

/// Something that a package manager can install.
#[derive(Clone, Copy)]
pub enum Software {
    Tree,
    /// BibTeX, MakeIndex and dvips.
    TexPrograms,
    Biber,
    Texinfo,
}

/// The one command that installs `software` on this system.
pub fn install_command(software: Software) -> String {
    const MANAGERS: [(&str, &str, [&str; 4]); 5] = [
        (
            "apt-get",
            "sudo apt-get install",
            [
                "texlive-latex-recommended",
                "texlive-base",
                "biber",
                "texinfo",
            ],
        ),
        (
            "dnf",
            "sudo dnf install",
            [
                "texlive-scheme-basic",
                "texlive-scheme-basic",
                "biber",
                "texinfo-tex",
            ],
        ),
        (
            "pacman",
            "sudo pacman -S",
            [
                "texlive-latexrecommended",
                "texlive-basic",
                "biber",
                "texinfo",
            ],
        ),
        (
            "zypper",
            "sudo zypper install",
            ["texlive-latex", "texlive-latex", "texlive-biber", "texinfo"],
        ),
        (
            "brew",
            "brew install",
            ["texlive", "texlive", "biber", "texinfo"],
        ),
    ];
    let is_here = |program: &str| Path::new("/usr/bin").join(program).exists();
    let (_, command, packages) = MANAGERS
        .into_iter()
        .find(|manager| is_here(manager.0))
        .unwrap_or(MANAGERS[4]);
    format!("{command} {}", packages[software as usize])
}

pub fn no_tree_advice() -> String {
    format!(
        " No TeX tree was found. Install one with `{}`.",
        install_command(Software::Tree)
    )
}

/// A line of standard input, without its end.
pub fn read_standard_input() -> Option<Vec<u8>> {
    let mut line = Vec::new();
    std::io::stdin()
        .lock()
        .read_until(b'\n', &mut line)
        .ok()
        .filter(|&length| length > 0)?;
    for end in [b'\n', b'\r'] {
        line.pop_if(|last| *last == end);
    }
    Some(line)
}

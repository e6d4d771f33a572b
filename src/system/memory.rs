//! How much memory the process has and may have. The two figures are found without
//! allocating, so a signal's handler may ask.

use std::fs::File;
use std::io::Read;

/// The fields of Linux's `statm`, in their order.
#[derive(Clone, Copy)]
enum Figure {
    Reserved,
    Resident,
}

impl Figure {
    /// In bytes.
    fn read(self) -> Option<u64> {
        let mut text = [0; 128];
        let length = File::open("/proc/self/statm").ok()?.read(&mut text).ok()?;

        let mut fields = str::from_utf8(&text[..length]).ok()?.split(' ');
        let pages: u64 = fields.nth(self as usize)?.parse().ok()?;

        // SAFETY: the call only reports.
        Some(pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64)
    }
}

/// How many bytes of this process are in memory. Elsewhere than on Linux, the most that
/// ever were.
pub fn resident() -> u64 {
    if let Some(bytes) = Figure::Resident.read() {
        return bytes;
    }

    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    // SAFETY: `rusage` is plain data, for which zeros are valid, and the call only fills
    // it in.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage.ru_maxrss as u64 * unit
    }
}

/// How many more bytes the process may reserve, by `ulimit -v` and `ulimit -d`.
pub fn left() -> u64 {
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
        bytes => bytes.saturating_sub(Figure::Reserved.read().unwrap_or(0)),
    }
}

/// Reads sizes such as `512M`, `2GB` and `1.5GiB`, all in powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    const UNITS: [&str; 5] = ["", "K", "M", "G", "T"];

    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let unit = unit.trim_end_matches(['B', 'I']);
    let power = UNITS.iter().position(|&name| name == unit);

    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024_f64.powi(power as i32)) as u64)
        }
        _ => Err("expected a size such as 512M or 2G".to_owned()),
    }
}

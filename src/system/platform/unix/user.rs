//! The user's surroundings: variables, homes, the time zone and the terminal.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString};
use std::path::Path;

/// The name that a program is called by, from its first argument.
pub fn program_name(path: &Path) -> Option<String> {
    path.file_name()?.to_str().map(str::to_owned)
}

/// The variables are already as kpathsea expects them.
pub fn complete_variables(_variables: &mut BTreeMap<String, String>) {}

/// The home folder of the account called `user`.
pub fn home_of(user: &str) -> Option<String> {
    let user = CString::new(user).ok()?;
    let mut texts = vec![0; 1 << 14];
    let mut found = std::ptr::null_mut();

    // SAFETY: `passwd` is plain data, for which zeros are valid. If the call finds the
    // account, it points the fields at strings in `texts`, which outlives their use.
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

/// Seconds east of Greenwich. The C library reads one small file for this, where a time
/// zone crate lists hundreds.
pub fn utc_offset(seconds: i64) -> i32 {
    let time = seconds as libc::time_t;
    // SAFETY: `tm` is plain data, for which zeros are valid, and both pointers are to
    // live values.
    unsafe {
        let mut parts: libc::tm = std::mem::zeroed();
        libc::localtime_r(&time, &mut parts);
        parts.tm_gmtoff as i32
    }
}

/// A terminal takes any bytes as it is.
pub fn with_console<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// A terminal acts on colours and cursor movements without being asked.
pub fn enable_escape_codes() -> bool {
    true
}

//! The user's surroundings: variables, homes, the time zone and the console.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

use windows_sys::Win32::System::Console::{
    ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, GetConsoleOutputCP, GetStdHandle,
    STD_ERROR_HANDLE, SetConsoleMode, SetConsoleOutputCP,
};

use crate::base::path::slashed;

const UTF_8: u32 = 65001;

/// Zero if there is none to go back to.
static EARLIER_CODE_PAGE: AtomicU32 = AtomicU32::new(0);

/// The name that a program is called by, from its first argument.
pub fn program_name(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_str()?.to_ascii_lowercase();
    Some(name.strip_suffix(".exe").unwrap_or(&name).to_owned())
}

/// Letter case does not count in a name here, and the system itself writes `Path`. So each
/// variable is also known in capitals and in small letters. `HOME` is as TeX Live has it.
pub fn complete_variables(variables: &mut BTreeMap<String, String>) {
    for (name, value) in variables.clone() {
        for spelling in [name.to_ascii_uppercase(), name.to_ascii_lowercase()] {
            variables.entry(spelling).or_insert_with(|| value.clone());
        }
    }

    if let Some(home) = variables.get("HOME").or(variables.get("USERPROFILE")) {
        variables.insert("HOME".to_owned(), slashed(home).into_owned());
    }
}

/// As in TeX Live, `~user` has no meaning here.
pub fn home_of(_user: &str) -> Option<String> {
    None
}

/// Seconds east of Greenwich.
pub fn utc_offset(seconds: i64) -> i32 {
    let zone = jiff::tz::TimeZone::system();
    jiff::Timestamp::from_second(seconds).map_or(0, |time| zone.to_offset(time).seconds())
}

/// Runs `work` with a console that takes UTF-8. Under any other code page, the standard
/// library refuses to print a character that TeX has cut at the end of a line.
pub fn with_console<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: the calls take only numbers, and fail if there is no console.
    unsafe {
        EARLIER_CODE_PAGE.store(GetConsoleOutputCP(), Ordering::Relaxed);
        SetConsoleOutputCP(UTF_8);
    }

    let result = work();
    let _ = std::io::Write::flush(&mut std::io::stdout());
    restore_console();
    result
}

/// The console outlives the process.
pub(super) fn restore_console() {
    let code_page = EARLIER_CODE_PAGE.swap(0, Ordering::Relaxed);
    if code_page != 0 {
        // SAFETY: the call takes only a number.
        unsafe { SetConsoleOutputCP(code_page) };
    }
}

/// Asks the terminal of standard error to act on colours and cursor movements, and tells
/// whether it will.
pub fn enable_escape_codes() -> bool {
    let mut mode = 0;
    // SAFETY: the calls take a handle that stays open, and fill in only the mode.
    unsafe {
        let console = GetStdHandle(STD_ERROR_HANDLE);
        // A terminal that is no console, such as MSYS's, always does.
        GetConsoleMode(console, &mut mode) == 0
            || SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0
    }
}

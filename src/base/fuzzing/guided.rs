//! Hands a test over to libFuzzer. `scripts/fuzz.sh` sets the variables.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ffi::{CString, c_char, c_int};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use std::{env, fs, process, thread};

use libfuzzer_sys as _;

/// A case that takes this long, or up to twice as long, hangs.
const LONGEST_CASE: Duration = Duration::from_secs(20);

type Parse<'a> = &'a mut dyn FnMut(&[u8]);

thread_local! {
    /// Points to a [`Parse`].
    static PARSE: Cell<*mut ()> = const { Cell::new(std::ptr::null_mut()) };
}
static CASES: AtomicU64 = AtomicU64::new(0);

unsafe extern "C" {
    fn LLVMFuzzerRunDriver(
        count: *mut c_int,
        arguments: *mut *const *const c_char,
        case: unsafe extern "C" fn(*const u8, usize) -> c_int,
    ) -> c_int;
}

/// Ends the process if it runs. An input that fails is put into `findings`.
pub fn run_if_asked(samples: &[&[u8]], findings: &Path, mut parse: Parse) {
    let (Ok(corpus), Ok(seconds)) = (env::var("RTEX_FUZZ_CORPUS"), env::var("RTEX_FUZZ_SECONDS"))
    else {
        return;
    };

    fs::create_dir_all(&corpus).unwrap();
    fs::create_dir_all(findings).unwrap();
    for (number, sample) in samples.iter().enumerate() {
        fs::write(format!("{corpus}/sample-{number}"), sample).unwrap();
    }
    fs::write(format!("{corpus}.words"), dictionary(samples)).unwrap();

    let arguments = [
        "fuzz".to_owned(),
        format!("-max_total_time={seconds}"),
        format!("-dict={corpus}.words"),
        format!("-artifact_prefix={}/", findings.display()),
        "-print_final_stats=1".to_owned(),
        "-report_slow_units=1000".to_owned(),
        corpus,
    ]
    .map(|word| CString::new(word).unwrap());
    let pointers = arguments.each_ref().map(|word| word.as_ptr());

    PARSE.set((&raw mut parse).cast());
    thread::spawn(abort_at_a_hang);
    // SAFETY: the arguments and `parse` outlive the call.
    let status = unsafe {
        LLVMFuzzerRunDriver(&mut (pointers.len() as c_int), &mut pointers.as_ptr(), case)
    };
    process::exit(status);
}

/// A panic cannot leave this function, and so aborts.
unsafe extern "C" fn case(bytes: *const u8, length: usize) -> c_int {
    CASES.fetch_add(1, Ordering::Relaxed);

    // SAFETY: libFuzzer calls this on the thread that has set `PARSE`, with bytes of its own.
    unsafe { (*PARSE.get().cast::<Parse>())(std::slice::from_raw_parts(bytes, length)) };
    0
}

/// libFuzzer's own timer works only on a process's first thread.
fn abort_at_a_hang() {
    loop {
        let before = CASES.load(Ordering::Relaxed);
        thread::sleep(LONGEST_CASE);
        if CASES.load(Ordering::Relaxed) == before {
            eprintln!("the case hangs");
            process::abort();
        }
    }
}

/// The words of the samples, since a name that is looked up by its hash cannot be found by trial.
fn dictionary(samples: &[&[u8]]) -> String {
    let words = samples
        .iter()
        .flat_map(|sample| sample.split(u8::is_ascii_whitespace));
    let words = BTreeSet::from_iter(words.filter(|word| (2..40).contains(&word.len())));

    let entry = |word: &[u8]| {
        let escaped = String::from_iter(word.iter().map(|byte| format!("\\x{byte:02x}")));
        format!("\"{escaped}\"\n")
    };
    words.into_iter().chain([&b"\n"[..]]).map(entry).collect()
}

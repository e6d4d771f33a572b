//! This process: the console's events, a timer on a thread, and its memory.

use std::ptr::null_mut;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use windows_sys::Win32::Storage::FileSystem::WriteFile;
use windows_sys::Win32::System::Console::{
    CTRL_BREAK_EVENT, CTRL_C_EVENT, GetStdHandle, STD_ERROR_HANDLE, SetConsoleCtrlHandler,
};
use windows_sys::Win32::System::ProcessStatus::{GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};
use windows_sys::core::BOOL;

use crate::base::alarm::{Alarm, StopReason};
use crate::system::locked;

/// Windows ends the process when the handler of a closing console returns, and after five
/// seconds in any case.
const TIME_TO_END: Duration = Duration::from_secs(4);

static ON_INTERRUPT: Mutex<Option<Alarm>> = Mutex::new(None);
static ON_TERMINATION: Mutex<Option<Alarm>> = Mutex::new(None);

/// Turns Ctrl-C into the alarm.
pub fn catch_interrupt(alarm: &Alarm) {
    catch(&ON_INTERRUPT, alarm);
}

/// Treats Ctrl-Break and the closing of the console like Ctrl-C.
pub fn catch_termination(alarm: &Alarm) {
    catch(&ON_TERMINATION, alarm);
}

fn catch(listener: &Mutex<Option<Alarm>>, alarm: &Alarm) {
    *locked(listener) = Some(alarm.clone());
    // SAFETY: the handler is a function, and so lasts.
    unsafe { SetConsoleCtrlHandler(Some(on_event), 1) };
}

/// Runs on a thread of its own, and tells whether the event is dealt with.
extern "system" fn on_event(event: u32) -> BOOL {
    let listener = match event {
        CTRL_C_EVENT => &ON_INTERRUPT,
        _ => &ON_TERMINATION,
    };
    let Some(alarm) = locked(listener).clone() else {
        return 0;
    };

    alarm.raise(StopReason::Interrupt);
    if !matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) {
        thread::sleep(TIME_TO_END);
    }
    1
}

/// Calls an action again and again, until it is dropped.
pub struct Ticker(Option<(Sender<()>, JoinHandle<()>)>);

impl Ticker {
    /// # Safety
    ///
    /// As on Unix, the action may do only what a signal's handler may.
    pub unsafe fn start(interval: Duration, action: impl Fn() + Send + Sync + 'static) -> Self {
        let (stop, stopped) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || {
            while stopped.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                action();
            }
        });
        Self(thread.ok().map(|thread| (stop, thread)))
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// Takes no lock and little stack.
pub fn exit_at_once(message: &str, status: u8) -> ! {
    let (text, length) = (message.as_ptr(), message.len() as u32);
    // SAFETY: the pointer and the length are those of the message.
    unsafe {
        WriteFile(
            GetStdHandle(STD_ERROR_HANDLE),
            text,
            length,
            &mut 0,
            null_mut(),
        )
    };
    super::user::restore_console();

    // SAFETY: the call takes only numbers, and does not return.
    unsafe { TerminateProcess(GetCurrentProcess(), status.into()) };
    std::process::abort()
}

/// How many bytes of this process are in memory.
pub fn resident_memory() -> u64 {
    let mut counters = PROCESS_MEMORY_COUNTERS::default();
    let size = size_of_val(&counters) as u32;

    // SAFETY: the call only fills in the counters.
    unsafe { GetProcessMemoryInfo(GetCurrentProcess(), &mut counters, size) };
    counters.WorkingSetSize as u64
}

/// How many more bytes the process may reserve. Windows has no `ulimit`.
pub fn memory_left() -> u64 {
    u64::MAX
}

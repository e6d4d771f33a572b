//! Waiting for a file to be saved.
//!
//! The system's notifications only say when to look: whether anything has changed is
//! still decided by the record of the last build. So a notification too many costs
//! little, and where there are none, as on a network drive, looking at intervals still
//! finds the change.
//!
//! Folders are watched, and not files, since many editors save by renaming.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, ModifyKind, RenameMode};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use super::{disk, locked};

/// How long a file must rest, if it has been written to and is not known to be closed.
/// Only Linux tells of that, so only there does a save end the wait sooner.
const REST: Duration = Duration::from_millis(if cfg!(target_os = "linux") { 100 } else { 5 });
/// A file that is written to all the time must not keep every build waiting.
const LONGEST_SAVE: Duration = Duration::from_secs(1);

pub struct Saves {
    /// `None` if the system has refused.
    watcher: Option<RecommendedWatcher>,
    folders: HashSet<PathBuf>,
    shared: Arc<(Mutex<Notices>, Condvar)>,
}

/// Files go by their names alone, since each system spells their folders in its own way.
#[derive(Default)]
struct Notices {
    names: HashSet<OsString>,
    /// Those that are being written, or that have been moved out of a new one's way.
    unfinished: HashSet<OsString>,
    /// Of the latest event that nobody has been woken for.
    latest: Option<Instant>,
}

impl Notices {
    /// Whether the event is about one of the names.
    fn note(&mut self, event: &Event) -> bool {
        let is_finished = match event.kind {
            EventKind::Access(AccessKind::Close(AccessMode::Write))
            | EventKind::Modify(ModifyKind::Name(RenameMode::To)) => true,
            // Reading changes nothing, and each half of a rename has its own event.
            EventKind::Access(_) | EventKind::Modify(ModifyKind::Name(RenameMode::Both)) => {
                return false;
            }
            // Editors restore a file's mode after they have closed it.
            EventKind::Modify(ModifyKind::Metadata(_)) if cfg!(target_os = "linux") => {
                return false;
            }
            _ => false,
        };

        let mut names = event.paths.iter().filter_map(|path| path.file_name());
        let Some(name) = names.find(|&name| self.names.contains(name)) else {
            return false;
        };

        match is_finished {
            true => self.unfinished.remove(name),
            false => self.unfinished.insert(name.to_owned()),
        };
        self.latest = Some(Instant::now());
        true
    }
}

impl Saves {
    pub fn new() -> Self {
        let shared = Arc::new((Mutex::new(Notices::default()), Condvar::new()));
        let theirs = shared.clone();

        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            let (notices, news) = &*theirs;
            if event.is_ok_and(|event| locked(notices).note(&event)) {
                news.notify_all();
            }
        });
        Self {
            watcher: watcher.ok(),
            folders: HashSet::new(),
            shared,
        }
    }

    /// Listens for these files from now on. They need not exist.
    pub fn listen_for(&mut self, files: &[PathBuf]) {
        let links = files.iter().filter(|file| file.is_symlink());
        let targets: Vec<_> = links.flat_map(fs::canonicalize).collect();
        let files = || files.iter().chain(&targets);

        let names = files().filter_map(|file| file.file_name());
        locked(&self.shared.0).names = names.map(OsString::from).collect();

        let Some(watcher) = &mut self.watcher else {
            return;
        };
        let folders: HashSet<&Path> = files().filter_map(|file| file.parent()).collect();
        let folders = folders.into_iter().map(disk::absolute);
        let folders: HashSet<_> = folders.flat_map(fs::canonicalize).collect();

        for gone in self.folders.difference(&folders) {
            let _ = watcher.unwatch(gone);
        }
        for new in folders.difference(&self.folders) {
            let _ = watcher.watch(new, RecursiveMode::NonRecursive);
        }
        self.folders = folders;
    }

    /// Whether one of the files has been saved since the last call, or is within
    /// `patience`. A save that has begun is waited out.
    pub fn wait(&self, patience: Duration) -> bool {
        let (notices, news) = &*self.shared;
        let waited = news.wait_timeout_while(locked(notices), patience, |notices| {
            notices.latest.is_none()
        });
        let mut notices = waited.unwrap_or_else(PoisonError::into_inner).0;

        let begun = Instant::now();
        while let Some(latest) = notices.latest
            && let Some(rest) = REST.checked_sub(latest.elapsed())
            && !notices.unfinished.is_empty()
            && begun.elapsed() < LONGEST_SAVE
        {
            let waited = news.wait_timeout(notices, rest);
            notices = waited.unwrap_or_else(PoisonError::into_inner).0;
        }

        notices.unfinished.clear();
        notices.latest.take().is_some()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::time::Duration;

    use notify::event::{CreateKind, DataChange};

    use super::*;

    const LONG: Duration = Duration::from_secs(120);

    #[test]
    fn writing_and_renaming_both_end_the_wait() {
        let folder = tempfile::tempdir().unwrap();
        let [first, second, draft] = ["a", "b", "c"].map(|name| folder.path().join(name));

        let mut saves = Saves::new();
        saves.listen_for(std::slice::from_ref(&first));
        fs::write(&first, "x").unwrap();
        assert!(saves.wait(LONG));

        let mut saves = Saves::new();
        saves.listen_for(std::slice::from_ref(&second));
        fs::write(&draft, "x").unwrap();
        assert!(!saves.wait(Duration::from_millis(20)));
        fs::rename(&draft, &second).unwrap();
        assert!(saves.wait(LONG));
    }

    #[test]
    fn a_save_is_unfinished_until_the_file_is_closed() {
        let mut notices = Notices::default();
        notices.names.insert("a.tex".into());
        let mut is_finished_after = |kind| {
            notices.note(&Event::new(kind).add_path("b/a.tex".into()));
            notices.unfinished.is_empty()
        };

        assert!(!is_finished_after(EventKind::Modify(ModifyKind::Name(
            RenameMode::From
        ))));
        assert!(!is_finished_after(EventKind::Create(CreateKind::File)));
        assert!(!is_finished_after(EventKind::Modify(ModifyKind::Data(
            DataChange::Any
        ))));
        assert!(is_finished_after(EventKind::Access(AccessKind::Close(
            AccessMode::Write
        ))));
        assert!(is_finished_after(EventKind::Access(AccessKind::Open(
            AccessMode::Any
        ))));
    }
}

//! A build's part in packages on demand: the lock beside the document, and what to say when the
//! mirror has failed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::deliver::write_with_folders;
use super::messages::{Fallible, Message};
use super::receipt::Receipt;
use super::watching::Remains;
use super::{Report, Request, Source, Verdict};
use crate::base::path::TexPath;
use crate::system::disk;
use crate::system::mirror::{LOCK_FILE, Lock, Mirror, MirrorError};

/// What a build does with the lock file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Locking {
    /// It keeps to the lock, if there is one.
    Obey,
    /// `--lock`: the same, and the packages that the lock lacks are added.
    Extend,
    /// `--update --lock`: all move to the list's versions.
    Renew,
}

/// As far as it can be told without a tree.
fn main_file(request: &Request) -> Option<PathBuf> {
    let Source::File { name, .. } = &request.source else {
        return None;
    };
    let with_suffix = TexPath::of(name).followed_by(".tex");
    let has_suffix = disk::is_file(name) || !disk::is_file(&with_suffix);
    Some(
        if has_suffix {
            name
        } else {
            with_suffix.as_path()
        }
        .to_owned(),
    )
}

fn lock_path(request: &Request) -> PathBuf {
    main_file(request)
        .unwrap_or_default()
        .with_file_name(LOCK_FILE)
}

/// Makes the chosen mirror, if there is one, the tree of `request`.
pub fn open(request: &mut Request) -> Fallible {
    if request.environment.repository().is_none() {
        return Ok(());
    }

    let lock = match request.locking {
        Locking::Renew => Ok(None),
        _ => Lock::read(&lock_path(request)),
    };
    let main_file = main_file(request);
    Ok(request
        .environment
        .open_mirror(lock, main_file.as_deref(), &request.alarm)?)
}

/// Runs `build`, and sees to it that the result rests on one whole list.
pub fn with_mirror(call: &Request, build: impl Fn(&Request) -> Report) -> Report {
    let Some(repository) = call.environment.repository() else {
        return build(call);
    };

    repository.begin_build();
    let mut report = build(call);
    if repository.has_moved_on() && !call.alarm.is_raised() {
        repository.begin_build();
        report = build(call);
    }

    if let Some(failure) = repository.failure() {
        blame_mirror(&mut report, failure, call);
    }
    report
}

/// Whatever else was said follows from a file that seemed to be missing.
fn blame_mirror(report: &mut Report, failure: MirrorError, call: &Request) {
    let message = match failure {
        MirrorError::Stopped => Message::stopped(call),
        failure => *Box::from(failure),
    };
    report.messages.clear();
    report.output = None;
    report.verdict = Verdict::Failed;
    report.messages.push(message);

    // The next try comes with the next edit, and not at once because that file exists.
    match &mut report.remains {
        Some(Remains::Build(build)) => build.receipt.reads.retain(|read| read.answer.is_some()),
        _ if call.is_watching => {
            let sources = main_file(call).into_iter().chain([lock_path(call)]);
            report.remains = Some(Remains::Sources(sources.collect()));
        }
        _ => {}
    }
}

/// After a build that has succeeded: writes the lock, or gives a warning if it is incomplete.
pub fn settle_lock(request: &Request, receipt: &Receipt) -> Fallible<Option<Message>> {
    let Some(mirror) = request.environment.mirror() else {
        return Ok(None);
    };
    let path = lock_path(request);
    let lock = Lock::read(&path)?;

    if request.locking == Locking::Obey {
        return Ok(lock.and_then(|lock| warn_of_unlocked(&lock, &path, used(mirror, receipt))));
    }

    // Other documents in the folder may need the earlier ones.
    let used = used(mirror, receipt);
    let earlier = lock.iter().flat_map(Lock::packages);
    let new = mirror.lock_on(used.iter().map(String::as_str).chain(earlier))?;
    if lock.as_ref() != Some(&new) {
        write_with_folders(&path, new.text().as_bytes())?;
    }
    Ok(None)
}

fn used(mirror: &Mirror, receipt: &Receipt) -> BTreeSet<String> {
    let of_format = receipt.format.iter().flat_map(|format| &format.reads);
    mirror.packages_of(
        receipt
            .reads
            .iter()
            .chain(of_format)
            .filter_map(|read| read.path()),
    )
}

fn warn_of_unlocked(lock: &Lock, path: &Path, used: BTreeSet<String>) -> Option<Message> {
    let unlocked: Vec<_> = used.into_iter().filter(|name| !lock.has(name)).collect();
    let text = format!("{} does not list {}", path.display(), unlocked.join(", "));

    (!unlocked.is_empty()).then(|| Message {
        is_deniable: true,
        ..Message::warning(text).with_help("the mirror's present version was used; --lock adds it")
    })
}

impl From<MirrorError> for Box<Message> {
    fn from(error: MirrorError) -> Self {
        Message::error(error.to_string())
            .with_help(error.help())
            .into()
    }
}

//! Whose file is `\openout` about to replace? Under the name `rtex`, one that a person
//! wrote is never lost.
//!
//! A file is known to be a run's work by its name, by the hash that rtex noted when it
//! last wrote it, or by the log of the run before, which may have been another program's.
//! Any other is copied first, and a warning says where to.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::cache::Key;
use super::record::ContentHash;
use super::stamp::Stamp;
use super::{Files, disk, read_regular_file, replace_file};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::{TexPath, TexPathBuf};

/// Nobody writes these by hand, whatever they are called. Digits may follow, as in
/// `.mtc3`.
const AUXILIARY: [&str; 18] = [
    "aux", "toc", "lof", "lot", "idx", "glo", "nlo", "acn", "bcf", "nav", "snm", "vrb", "mtc",
    "mlf", "mlt", "maf", "tui", "tuo",
];

/// These are a run's work if they are named after the job.
const AUXILIARY_OF_JOB: [&str; 36] = [
    "out", "loa", "lol", "loe", "lop", "loc", "los", "tdo", "thm", "ent", "brf", "ist", "xdy",
    "glsdefs", "slo", "sym", "run.xml", "xmpdata", "auxlock", "figlist", "mw", "upa", "upb", "ptc",
    "stc", "listing", "tmp", "fff", "ttt", "ref", "cp", "fn", "ky", "pg", "tp", "vr",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Author {
    Run,
    /// Only the last log says that a run wrote it. That is enough to keep quiet, but not
    /// to keep no copy.
    LikelyRun,
    Unknown,
}

/// The warnings about overwritten files. The passes of a build share them, since only the
/// last pass is heard.
#[derive(Clone, Debug, Default)]
pub struct Overwritten(Rc<RefCell<Vec<Diagnostic>>>);

/// For each file, what rtex left in it, or `None` if rtex found someone else's work
/// there.
type Ledger = BTreeMap<TexPathBuf, Option<ContentHash>>;

#[derive(Default)]
pub(super) struct Authorship {
    /// The log's path without its `log`.
    job_prefix: Option<Vec<u8>>,
    earlier_log: Option<EarlierLog>,
    /// Loaded when a pass first writes a file that is not plainly auxiliary.
    ledger: Option<Ledger>,
    /// The files of that kind that this pass has opened.
    opened: Vec<TexPathBuf>,
}

struct EarlierLog {
    stamp: Stamp,
    text: Vec<u8>,
}

impl EarlierLog {
    /// The names in its lines such as ``\openout1 = `a.aux'.``, which TeX may have
    /// broken.
    fn opened_names(&self) -> impl Iterator<Item = Vec<u8>> {
        memchr::memmem::find_iter(&self.text, b"\n\\openout").map(|start| {
            let rest = self.text[start..].iter().copied();
            let name = rest.skip_while(|&byte| byte != b'`').skip(1);
            name.take_while(|&byte| byte != b'\'')
                .filter(|byte| !b"\"\n".contains(byte))
                .collect()
        })
    }
}

impl Files {
    /// To be called before the log at `path` is begun anew.
    pub(super) fn remember_earlier_log(&mut self, path: &TexPath) {
        let Some(prefix) = path.strip_suffix(b"log") else {
            return;
        };
        if self.setup.project.is_none() || self.authorship.job_prefix.is_some() {
            return;
        }

        let path = path.as_path();
        self.authorship.job_prefix = Some(TexPath::new(prefix).without_dot_slash().to_vec());
        self.authorship.earlier_log = Stamp::of_file(path)
            .zip(read_regular_file(path))
            .map(|(stamp, text)| EarlierLog { stamp, text });
    }

    /// Notes that the pass writes to `path`.
    pub(super) fn note_authorship(&mut self, path: &TexPath) {
        let path = path.without_dot_slash();
        if !self.is_plainly_auxiliary(path) && !self.record.has_written(path) {
            self.authorship.opened.push(path.to_owned());
        }
    }

    /// Who wrote the file at `path`, whose state is `stamp`.
    pub(super) fn author_of(&mut self, path: &TexPath, stamp: &Stamp) -> Author {
        let path = path.without_dot_slash();
        if stamp.size == 0 || self.is_plainly_auxiliary(path) {
            return Author::Run;
        }

        match self.ledger().get(path).copied() {
            Some(Some(hash)) if ContentHash::of_file(path) == Some(hash) => Author::Run,
            None if self.is_in_earlier_log(path, stamp) => Author::LikelyRun,
            _ => {
                // This pass's log will list the file, even if the pass never gets to
                // replace it.
                self.ledger().insert(path.to_owned(), None);
                self.store_ledger();
                Author::Unknown
            }
        }
    }

    fn is_plainly_auxiliary(&self, path: &TexPath) -> bool {
        let extension = String::from_utf8_lossy(path.extension());
        let letters = extension.trim_end_matches(|c: char| c.is_ascii_digit());

        let job_prefix = self.authorship.job_prefix.as_deref();
        let after_job = job_prefix.and_then(|prefix| path.strip_prefix(prefix));

        AUXILIARY.contains(&letters)
            || after_job
                .is_some_and(|rest| AUXILIARY_OF_JOB.contains(&&*String::from_utf8_lossy(rest)))
    }

    fn is_in_earlier_log(&self, path: &TexPath, stamp: &Stamp) -> bool {
        self.authorship.earlier_log.as_ref().is_some_and(|log| {
            !stamp.has_changed_after(&log.stamp)
                && log
                    .opened_names()
                    .any(|name| self.output_path(&name).is_same_path(path))
        })
    }

    /// Copies the file at `path` to safety, unless it is a run's work or the file at
    /// `draft` says the same.
    pub(super) fn keep_original(
        &self,
        path: &TexPath,
        author: Author,
        draft: &Path,
    ) -> io::Result<()> {
        let old = (author != Author::Run).then(|| ContentHash::of_file(path));
        let Some(old) = old.flatten() else {
            return Ok(());
        };
        if ContentHash::of_file(draft) == Some(old) {
            return Ok(());
        }

        let mark = &old.to_string()[..12];
        let in_cache = self.setup.cache.kept_folder().and_then(|folder| {
            let place = folder.join(mark).join(TexPath::new(path.file_name()));
            copy(path.as_path(), place).ok()
        });
        if author == Author::LikelyRun {
            return Ok(());
        }

        let beside = || {
            path.followed_by(format!(".{mark}.orig"))
                .as_path()
                .to_owned()
        };
        let place = in_cache.map_or_else(|| copy(path.as_path(), beside()), Ok)?;

        let headline = format!(
            "the document overwrote {}, which rtex did not write; a copy is kept in {}",
            path.shown(),
            place.display()
        );
        let help =
            "If the file is your own, copy it back, and have the document write to another name.";
        if let Some(project) = &self.setup.project {
            let warning = Diagnostic::warning(headline).with_help(help);
            project.overwritten.0.borrow_mut().push(warning);
        }
        Ok(())
    }

    /// At the end of a pass, notes what it left in each file, and gives the build's
    /// warnings.
    pub(super) fn settle_authorship(&mut self) {
        let mut has_news = false;
        for path in std::mem::take(&mut self.authorship.opened) {
            if !self.has_draft(&path) {
                let hash = ContentHash::of_file(&path);
                has_news |= self.ledger().insert(path, hash) != Some(hash);
            }
        }
        if has_news {
            self.store_ledger();
        }

        let project = self.setup.project.as_ref();
        let warnings = project.map(|project| project.overwritten.0.borrow().clone());
        for warning in warnings.unwrap_or_default() {
            self.notify(warning);
        }
    }

    fn ledger(&mut self) -> &mut Ledger {
        let cache = &self.setup.cache;
        let load = || cache.load(&ledger_key()).map(|(ledger, _)| ledger);
        self.authorship
            .ledger
            .get_or_insert_with(|| load().unwrap_or_default())
    }

    fn store_ledger(&self) {
        if let Some(ledger) = &self.authorship.ledger {
            self.setup.cache.store(&ledger_key(), ledger, &[]);
        }
    }
}

/// The documents of one folder share a ledger, as they may share files.
fn ledger_key() -> Key {
    Key::lasting("authorship", &disk::working_folder().map(TexPathBuf::from))
}

/// The copy is as private as the original.
fn copy(original: &Path, place: PathBuf) -> io::Result<PathBuf> {
    place.parent().map_or(Ok(()), fs::create_dir_all)?;
    if !place.exists() {
        fs::File::create(&place)?.set_permissions(fs::metadata(original)?.permissions())?;
    }

    replace_file(&place, &fs::read(original)?)?;
    Ok(place)
}

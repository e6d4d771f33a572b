//! Under the name `rtex`, `\openout` does not cut an existing file short.
//!
//! What the document writes goes to a *draft*, and the file keeps its old contents until
//! the pass is over. So a kill or a full disk at any moment leaves each auxiliary file
//! whole. The document cannot tell: when it reads the file it gets the draft, and the
//! drafts that it has closed are put in place before any command runs.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::sync::Arc;

use super::authorship::Author;
use super::located::Located;
use super::replace::{Replacement, replace_file};
use super::stamp::Stamp;
use super::{Files, is_same_file, read_regular_file};
use crate::base::path::{TexPath, TexPathBuf};

/// Each draft holds a file open. Past this many, the closed ones are put in place early.
const MAX_DRAFTS: usize = 64;

#[derive(Default)]
pub(super) struct Drafts {
    waiting: Vec<Draft>,
    /// The files that the pass first read and then replaced.
    replaced: Vec<Replaced>,
}

struct Draft {
    path: TexPathBuf,
    replacement: Replacement,
    /// Of the file that it is to replace.
    inode: u64,
    author: Author,
    /// The old contents went into this pass, as those of an `.aux` file do.
    was_read: bool,
}

struct Replaced {
    path: TexPathBuf,
    old: Vec<u8>,
}

impl Drafts {
    fn of_file(&self, path: &TexPath, stamp: &Stamp) -> Option<&Draft> {
        self.waiting
            .iter()
            .find(|draft| draft.inode == stamp.inode && is_same_file(&draft.path, path))
    }

    fn of_path(&self, path: &TexPath) -> Option<&Draft> {
        self.waiting.first()?;
        self.of_file(path, &Stamp::of_file(path)?)
    }

    /// What has been written in place of `file`.
    pub fn contents(&self, file: &Located) -> Option<Vec<u8>> {
        let draft = self.of_file(&file.path, &file.stamp()?)?;
        fs::read(draft.replacement.temporary()).ok()
    }

    /// For going on with the draft of `path`.
    pub fn file(&self, path: &TexPath) -> Option<Arc<File>> {
        Some(self.of_path(path)?.replacement.file())
    }

    pub fn discard(&mut self) {
        self.waiting.clear();
    }
}

impl Files {
    /// An empty file for `\openout`.
    pub(super) fn open_stream(&mut self, path: &TexPath) -> io::Result<Arc<File>> {
        let in_place = || File::create(path).map(Arc::new);
        if self.setup.project.is_none() {
            return in_place();
        }

        if let Some(mut file) = self.drafts.file(path) {
            file.set_len(0)?;
            file.rewind()?;
            return Ok(file);
        }

        self.note_authorship(path);
        let old = Stamp::of_file(path);
        let Some(old) = old.filter(|_| !self.record.has_written(path)) else {
            return in_place();
        };
        let Some(replacement) = Replacement::begin(path.as_path())? else {
            return in_place();
        };

        if self.drafts.waiting.len() >= MAX_DRAFTS {
            self.commit_closed_drafts();
        }
        let file = replacement.file();
        let was_read = self.record.found().any(|found| found.is_same_path(path));
        let author = self.author_of(path, &old);
        self.drafts.waiting.push(Draft {
            path: path.to_owned(),
            replacement,
            inode: old.inode,
            author,
            was_read,
        });
        Ok(file)
    }

    /// Before another program looks at the files.
    pub(super) fn commit_closed_drafts(&mut self) {
        self.commit_drafts(|draft| !draft.replacement.is_open());
    }

    /// Ends a pass, whose streams are all closed. If it was cut short, so are its drafts,
    /// and the files from which the next pass must start stay as they were.
    pub fn finish_streams(&mut self, was_cut_short: bool) {
        debug_assert!(
            !self
                .drafts
                .waiting
                .iter()
                .any(|draft| draft.replacement.is_open())
        );
        self.commit_drafts(|draft| !(was_cut_short && draft.was_read));
        self.settle_authorship();
    }

    fn commit_drafts(&mut self, is_due: impl Fn(&Draft) -> bool) {
        for draft in std::mem::take(&mut self.drafts.waiting) {
            if !is_due(&draft) || self.outputs.failure.has_happened() {
                self.drafts.waiting.push(draft);
                continue;
            }

            let path = draft.path.clone();
            if let Err(error) = self.commit_draft(draft) {
                self.outputs.failure.note(&path, &error);
            }
        }
    }

    fn commit_draft(&mut self, draft: Draft) -> io::Result<()> {
        let path = draft.path.as_path();
        self.keep_original(&draft.path, draft.author, draft.replacement.temporary())?;

        if draft.was_read
            && let Some(old) = read_regular_file(path)
        {
            let path = draft.path.clone();
            self.drafts.replaced.push(Replaced { path, old });
        }
        draft.replacement.commit()
    }

    /// Whether the file at `path` still waits for its draft.
    pub(super) fn has_draft(&self, path: &TexPath) -> bool {
        self.drafts.of_path(path).is_some()
    }

    /// What a file holds as the document sees it, which may be a draft. Never a device or
    /// a pipe.
    pub fn contents_as_written(&self, path: &TexPath) -> Option<Vec<u8>> {
        let draft = self.drafts.of_path(path);
        let place = draft.map_or(path.as_path(), |draft| draft.replacement.temporary());
        read_regular_file(place)
    }

    /// What a file held before the pass overwrote it, or else what it holds.
    pub fn contents_as_read(&self, path: &TexPath) -> Option<Vec<u8>> {
        if self.has_draft(path) {
            return read_regular_file(path);
        }

        let mut replaced = self.drafts.replaced.iter();
        match replaced.find(|file| file.path.is_same_path(path)) {
            Some(file) => Some(file.old.clone()),
            None => self.text_at(path),
        }
    }

    /// After a failed pass, leaves the auxiliary files as that pass found them.
    pub fn roll_back(&mut self) {
        self.drafts.discard();
        for file in self.drafts.replaced.drain(..) {
            let _ = replace_file(file.path.as_path(), &file.old);
        }
    }
}

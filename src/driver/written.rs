//! Which files are rtex's own: those that builds of a document have written.
//!
//! `--clean` may remove them, and a build may do without them when they are in its way.
//! All other files are the user's.

use serde::{Deserialize, Serialize};

use super::document::Document;
use super::receipt::Receipt;
use crate::base::path::{TexPath, TexPathBuf};
use crate::system::cache::Key;
use crate::system::disk;
use crate::system::record::ContentHash;

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct WrittenFile {
    pub path: TexPathBuf,
    /// Of what it held when the build ended. `None` if it was gone by then.
    pub hash: Option<ContentHash>,
}

impl WrittenFile {
    pub fn as_it_is(path: TexPathBuf) -> Self {
        let hash = ContentHash::of_file(&path);
        Self { path, hash }
    }

    pub fn is_unchanged(&self) -> bool {
        self.hash.is_some() && ContentHash::of_file(&self.path) == self.hash
    }
}

/// Later releases of rtex read this list too, so its stored form must not change.
#[derive(Default, Serialize, Deserialize)]
pub struct Written {
    pub files: Vec<WrittenFile>,
}

impl Written {
    fn key(document: &Document) -> Key {
        Key::lasting("written", &(&document.identity, disk::working_folder()))
    }

    pub fn load(document: &Document) -> Self {
        let entry = document.cache.load(&Self::key(document));
        entry.map(|(written, _)| written).unwrap_or_default()
    }

    fn store(&self, document: &Document) {
        document.cache.store(&Self::key(document), self, &[]);
    }

    pub fn forget(document: &Document) {
        document.cache.remove(&Self::key(document));
    }

    pub fn contains(&self, path: &TexPath) -> bool {
        self.files.iter().any(|file| file.path.is_same_path(path))
    }

    pub fn extend(&mut self, files: &[WrittenFile], document: &Document) {
        if files.iter().all(|file| self.files.contains(file)) {
            return;
        }

        self.files
            .retain(|old| files.iter().all(|new| new.path != old.path));
        self.files.extend_from_slice(files);
        self.store(document);
    }

    /// A file that a whole build has read and no longer writes has become one of the
    /// user's sources.
    pub fn give_up_inputs(&mut self, receipt: &Receipt, document: &Document) {
        // `\includeonly` leaves `.aux` files unwritten for a while.
        let is_left = |file: &WrittenFile| {
            !receipt.has_written(&file.path) && file.path.extension() != b"aux"
        };
        if !self.files.iter().any(is_left) {
            return;
        }

        let inputs = receipt.inputs();
        let log = receipt
            .written
            .iter()
            .find(|file| file.path.extension() == b"log");
        let mut log = log
            .and_then(|log| disk::read(&log.path).ok())
            .unwrap_or_default();
        log.retain(|&byte| byte != b'\n');

        // LaTeX's `filecontents` writes its file only while that is missing.
        let would_be_written = |path: &TexPath| {
            let notice = [path.file_name(), b"' already exists on the system"].concat();
            memchr::memmem::find(&log, &notice).is_some()
        };
        let is_source = |file: &WrittenFile| {
            is_left(file)
                && inputs.iter().any(|input| input.is_same_path(&file.path))
                && !would_be_written(&file.path)
        };

        if self.files.iter().any(is_source) {
            self.files.retain(|file| !is_source(file));
            self.store(document);
        }
    }
}

/// Files of these kinds are only ever made by a run, and each run makes them anew.
pub fn is_auxiliary(path: &TexPath) -> bool {
    const EXTENSIONS: [&str; 16] = [
        "aux", "toc", "lof", "lot", "out", "nav", "snm", "idx", "ind", "bcf", "log", "blg", "ilg",
        "tui", "tuo", "top",
    ];
    EXTENSIONS
        .iter()
        .any(|known| known.as_bytes() == path.extension())
}

//! What the cache remembers of a document's builds.

use std::fs::{self, File};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::document::Document;
use super::formats::Built;
use super::messages::Message;
use super::{Destination, Request};
use crate::system::cache::Key;
use crate::system::record::{ContentHash, Read};
use crate::system::{Files, system};

/// A path and what it held when the build ended.
pub type WrittenFile = (Vec<u8>, Option<ContentHash>);

/// All that one build took in and gave out. While all of it still holds, building again would change nothing.
#[derive(Default, Serialize, Deserialize)]
pub struct Receipt {
    /// Of the flags, the settings and the day.
    pub conditions: Option<ContentHash>,
    pub program_name: String,
    pub format: Option<Built>,
    /// Of the last pass and of the helper programs.
    pub reads: Vec<Read>,
    pub written: Vec<WrittenFile>,
    /// The fingerprint of each helper program's input, and the path of its result.
    pub helper_results: Vec<(ContentHash, Vec<u8>)>,
    pub messages: Vec<Message>,
    pub output: Option<Vec<u8>>,
    pub pages: u32,
}

impl Receipt {
    fn key(document: &Document) -> Key {
        Key::new("build", &document.identity)
    }

    /// All but files that can change the result.
    pub fn conditions(document: &Document, request: &Request, files: &Files) -> ContentHash {
        let variables = [
            "SOURCE_DATE_EPOCH",
            "TZ",
            "MKTEXPK",
            "openin_any",
            "openout_any",
            "output_comment",
            "log_openout",
            "file_line_error_style",
            "parse_first_line",
            "TEXMFOUTPUT",
            "shell_escape_commands",
        ];
        let configuration = (
            variables.map(|name| files.variable(name)),
            crate::engine::Limits::configured(files),
        );
        let flags = (
            &request.tex,
            request.product,
            &request.destination,
            request.untrusted,
            files.shell_escape(),
        );
        let today = crate::system::Clock::now().date().date();
        let what = (
            &request.source,
            &document.format,
            std::env::current_dir().ok(),
        );
        ContentHash::of(format!("{:?}", (configuration, flags, today, what)).as_bytes())
    }

    /// Whether a build of this kind leaves all its results in files.
    pub fn suits(request: &Request) -> bool {
        request.destination != Destination::StandardOutput
            && request.stage.is_none()
            && request.tex.interaction.is_none()
    }

    pub fn reusable(document: &Document, request: &Request) -> Option<Self> {
        if request.force || !Self::suits(request) {
            return None;
        }
        let (receipt, _) = document.cache.load::<Self>(&Self::key(document))?;
        let mut files = Files::new(document.setup(&receipt.program_name, request));
        let holds = receipt.conditions == Some(Self::conditions(document, request, &files))
            && receipt.reads.iter().all(|read| files.still_holds(read))
            && receipt
                .written
                .iter()
                .all(|(path, hash)| hash.is_some() && ContentHash::of_file(path) == *hash)
            && receipt
                .format
                .as_ref()
                .is_none_or(|format| format.is_current(&mut files));
        holds.then_some(receipt)
    }

    pub fn store(&self, document: &Document) {
        document.cache.store(&Self::key(document), self, &[]);
    }

    pub fn forget(document: &Document) {
        document.cache.remove(&Self::key(document));
    }

    /// The files that were read and that the build did not write itself, in order, without repeats.
    pub fn inputs(&self) -> Vec<&[u8]> {
        let mut seen = std::collections::HashSet::new();
        let found = self
            .reads
            .iter()
            .filter_map(|read| Some(system::without_dot_slash(&read.answer.as_ref()?.path)));
        let is_written = |path: &[u8]| {
            self.written
                .iter()
                .any(|written| system::is_same_path(&written.0, path))
        };
        found
            .filter(|&path| seen.insert(path) && !is_written(path))
            .collect()
    }

    /// After a source was only touched, `make` would go on calling rtex unless the output is dated after it.
    pub fn freshen_output(&self, files: &Files) {
        let modified = |path: &[u8]| {
            fs::metadata(system::path_of(path))
                .and_then(|metadata| metadata.modified())
                .ok()
        };
        let Some(output) = self
            .output
            .as_deref()
            .filter(|output| system::path_of(output).is_file())
        else {
            return;
        };
        if self
            .inputs()
            .into_iter()
            .filter(|input| !files.is_in_tree(input))
            .map(modified)
            .max()
            .flatten()
            > modified(output)
        {
            let _ = File::open(system::path_of(output))
                .and_then(|file| file.set_modified(SystemTime::now()));
        }
    }
}

/// The files that any build of the document has written. Later releases of rtex read this list too.
#[derive(Default, Serialize, Deserialize)]
pub struct Written(pub Vec<WrittenFile>);

impl Written {
    fn key(document: &Document) -> Key {
        Key::lasting(
            "written",
            &(&document.identity, std::env::current_dir().ok()),
        )
    }

    pub fn load(document: &Document) -> Self {
        document
            .cache
            .load(&Self::key(document))
            .map(|entry| entry.0)
            .unwrap_or_default()
    }

    pub fn contains(&self, path: &[u8]) -> bool {
        self.0
            .iter()
            .any(|file| system::is_same_path(&file.0, path))
    }

    pub fn extend(&mut self, files: &[WrittenFile], document: &Document) {
        if !files.iter().all(|file| self.0.contains(file)) {
            self.0.retain(|old| files.iter().all(|new| new.0 != old.0));
            self.0.extend_from_slice(files);
            document.cache.store(&Self::key(document), self, &[]);
        }
    }

    pub fn forget(document: &Document) {
        document.cache.remove(&Self::key(document));
    }
}

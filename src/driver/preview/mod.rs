//! `--preview`: the document in a browser, kept up to date.
//!
//! After each build the watcher takes a copy of the finished PDF and SyncTeX files, an
//! *edition*, and that is all that the preview costs it. The browser hears of it by a
//! server-sent event, and asks about the pages that are in view: first for a fingerprint,
//! and for a picture only if that has changed. Nothing is kept of earlier editions or of
//! what was drawn, so memory does not grow.
//!
//! `routes` answers the browser, and `page.js` is its side.

mod editor;
mod edits;
mod routes;
mod synctex;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex};

pub use editor::Editor;

use super::Report;
use super::deliver::needs_pdf;
use super::messages::{Message, Voice};
use super::watching::Watched;
use crate::base::diagnostic::Severity;
use crate::output::picture::{DRAWING_STACK, PdfPages};
use crate::system::loopback::Server;
use crate::system::{disk, locked, read_regular_file};
use edits::{Edit, Texts};
use synctex::SyncData;

/// With `--keep-going` there may be no end of them.
const MAX_MESSAGES: usize = 100;

/// The watcher's side.
pub struct Preview {
    pub address: String,
    shared: Arc<Shared>,
    /// The sources of the present edition.
    texts: Texts,
}

struct Shared {
    state: Mutex<State>,
    has_changed: Condvar,
    editor: Option<Editor>,
    /// Pages are drawn one at a time, which bounds the memory and leaves the build a core.
    drawing: Mutex<()>,
}

#[derive(Clone, Default)]
struct State {
    /// Counts the changes.
    revision: u64,
    is_building: bool,
    /// The last that had pages.
    edition: Option<Arc<Edition>>,
    /// Of the last build, errors first.
    messages: Arc<[Message]>,
}

/// The document as one build has made it.
struct Edition {
    /// From 1.
    number: u64,
    file_name: String,
    pages: PdfPages,
    synctex: Option<SyncData>,
    /// The user's own files, from the root.
    sources: Vec<PathBuf>,
    /// What has led to it.
    edit: Option<Edit>,
}

impl Preview {
    /// Port 0 is any that is free.
    pub fn start(port: u16, editor: Option<Editor>) -> io::Result<Self> {
        let server = Server::bind(port)?;
        let address = server.address();
        let shared = Arc::new(Shared {
            state: Mutex::default(),
            has_changed: Condvar::new(),
            editor,
            drawing: Mutex::default(),
        });

        let theirs = shared.clone();
        server.serve(DRAWING_STACK, move |request, reply| {
            theirs.answer(request, reply)
        })?;
        Ok(Self {
            address,
            shared,
            texts: Texts::default(),
        })
    }

    pub fn show_that_a_build_runs(&self) {
        self.shared.change(|state| state.is_building = true);
    }

    /// A build without output leaves the pages as they are.
    pub fn show(&mut self, report: &Report, watched: Option<&Watched>) {
        let is_shown = |message: &&Message| {
            message.severity != Severity::Note
                && matches!(message.voice, Voice::Build | Voice::Transcript)
        };
        let mut messages: Vec<_> = report.messages.iter().filter(is_shown).cloned().collect();

        let shown = self
            .shared
            .state()
            .edition
            .map_or(0, |edition| edition.number);
        let edition = watched
            .filter(|_| report.output.is_some() || shown == 0)
            .and_then(|watched| Some((watched.document.as_ref()?, &watched.sources)))
            .map(|(document, sources)| self.edition_of(document, sources, shown + 1));
        let edition = edition.and_then(|read| read.map_err(|error| messages.push(*error)).ok());

        messages.sort_by_key(|message| !message.is_error());
        messages.truncate(MAX_MESSAGES);
        self.shared.change(|state| {
            state.is_building = false;
            state.messages = messages.into();
            state.edition = edition.map(Arc::new).or(state.edition.take());
        });
    }

    fn edition_of(
        &mut self,
        document: &Path,
        sources: &[PathBuf],
        number: u64,
    ) -> Result<Edition, Box<Message>> {
        let cannot_show =
            |why: &str| Message::error(format!("cannot show {}: {why}", document.display()));
        let bytes = read_regular_file(document).ok_or_else(|| cannot_show("it cannot be read"))?;
        if !bytes.starts_with(b"%PDF-") {
            return Err(needs_pdf("a preview").into());
        }
        let pages = PdfPages::of(bytes).ok_or_else(|| cannot_show("it is damaged"))?;

        let beside = ["synctex.gz", "synctex"].map(|ending| document.with_extension(ending));
        let sources: Vec<_> = sources.iter().map(disk::absolute).collect();
        let earlier = std::mem::replace(&mut self.texts, Texts::of(&sources));

        Ok(Edition {
            number,
            file_name: document
                .file_name()
                .unwrap_or_default()
                .display()
                .to_string(),
            pages,
            synctex: beside.iter().find_map(read_regular_file).map(SyncData),
            sources,
            edit: self.texts.edit_since(&earlier),
        })
    }
}

impl Shared {
    fn state(&self) -> State {
        locked(&self.state).clone()
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = locked(&self.state);
        change(&mut state);
        state.revision += 1;
        self.has_changed.notify_all();
    }
}

//! The one door to the disk, the environment and child processes.
//!
//! [`Files`] is the door for a document. Every question that one asks is noted with its
//! answer in a [`Record`], on which cached formats, rebuilds, `--deps`, `--watch` and
//! `-recorder` all rest.
//!
//! | To | Start at |
//! | --- | --- |
//! | Read a file | `reading`, which asks `resolving`, which asks the `finder` |
//! | Know a variable | `config`, over the files of an `installation` |
//! | Write a file | `output`, then `replace`; under the name `rtex` also `drafts` and `authorship` |
//! | Run a command | `shell` and `mktex` for a document, `process` for rtex itself |
//! | Hear of a save; serve the preview; start a browser or an editor | `saves`; `loopback`; `desktop` |
//! | Allow or refuse | `sandbox` |
//! | Keep a result | `cache` |
//! | Do what differs on Windows | `platform` |
//! | Fetch a package | `mirror` |

mod accents;
mod authorship;
mod blob;
mod browsing;
pub mod cache;
mod child;
mod clock;
mod config;
mod decode;
pub mod desktop;
pub mod disk;
mod drafts;
mod embedded;
mod ends;
mod environment;
mod finder;
mod folders;
mod font_files;
mod fontconfig;
mod hash;
mod hashed_files;
mod index;
mod installation;
mod journal;
pub mod keyboard;
mod kind;
mod located;
pub mod locations;
mod long_file;
pub mod loopback;
pub mod memory;
pub mod mirror;
mod missing_programs;
mod mktex;
mod output;
mod output_file;
mod pk;
pub mod platform;
mod postscript;
pub mod process;
mod project_commands;
mod reading;
pub mod record;
mod release;
mod replace;
mod resolving;
mod sandbox;
pub mod saves;
mod search_path;
mod setup;
mod shell;
pub mod software;
mod stamp;
pub mod tape;
mod tcx;
pub mod tool;
mod tool_commands;
mod variables;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use blob::Blob;
pub use cache::Cache;
pub use clock::{Clock, Moment};
pub use decode::{decoded, text_of};
pub use ends::ends_of;
pub use environment::Environment;
pub use font_files::{FontSource, is_font_file};
pub use hashed_files::HashedFiles;
pub use journal::Asked;
pub use kind::FileKind;
pub use long_file::LongFile;
pub use mktex::{Script, ScriptChoices};
pub use output_file::{OutputFile, WriteError};
pub use postscript::PostScriptFailure;
pub use reading::{InputFile, InputText, read_regular_file};
pub use record::Record;
pub use release::{RELEASE_FILE, Release};
pub use replace::replace_file;
pub use setup::{MAIN_FILE_ALIAS, Project, Setup};
pub use shell::ShellEscape;
pub use stamp::is_same_file;
pub use tape::Tape;
pub use tcx::CharTables;
pub use variables::AskedVariables;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::TexPathBuf;
use config::Config;
use finder::Finder;
use sandbox::NamePolicy;

const MAX_NOTICES: usize = 100;

type MemoryFile = Arc<Mutex<Vec<u8>>>;

/// The file system as one pass sees it.
pub struct Files {
    setup: Setup,
    finder: Finder,
    shell_escape: ShellEscape,
    /// `openin_any`
    reading_policy: NamePolicy,
    record: Record,
    /// The working folder, with `Setup::in_memory`.
    memory: HashMap<TexPathBuf, MemoryFile>,
    outputs: output::Outputs,
    drafts: drafts::Drafts,
    authorship: authorship::Authorship,
    /// What child processes are told in `engine`.
    engine_name: &'static str,
    /// Files that count as missing until they are written.
    hidden: Vec<TexPathBuf>,
    tape: tape::TapeMode,
    /// Things that the user should hear about, though TeX has no word for them.
    notices: Vec<Diagnostic>,
}

impl Files {
    pub fn new(setup: Setup) -> Self {
        let finder = Finder::new(Config::load(&setup), &setup);
        let config = &finder.config;
        let reading_policy = config
            .expanded("openin_any")
            .filter(|_| config.release().heeds_openin_any());

        let mut files = Self {
            setup,
            reading_policy: reading_policy
                .as_deref()
                .map_or(NamePolicy::Any, NamePolicy::of),
            finder,
            shell_escape: ShellEscape::Off,
            record: Record::default(),
            memory: HashMap::new(),
            outputs: output::Outputs::default(),
            drafts: drafts::Drafts::default(),
            authorship: authorship::Authorship::default(),
            engine_name: "pdftex",
            hidden: Vec::new(),
            tape: tape::TapeMode::Off,
            notices: Vec::new(),
        };
        files.shell_escape = files.configured_shell_escape();
        files
    }

    /// The machine's TeX tree, under a working folder in memory that holds `contents`.
    #[cfg(test)]
    pub fn in_memory(contents: &[(&str, &[u8])]) -> Self {
        let mut files = Self::new(Setup {
            program_name: "tex".into(),
            in_memory: true,
            cache: Cache::of_tests(),
            ..Setup::default()
        });

        for (name, bytes) in contents {
            files.memory.insert(
                name.as_bytes().to_vec().into(),
                Arc::new(Mutex::new(bytes.to_vec())),
            );
        }
        files
    }

    /// What was written to `name` in a working folder in memory.
    #[cfg(test)]
    pub fn written(&self, name: &str) -> Option<Vec<u8>> {
        self.memory
            .get(crate::base::path::TexPath::new(name))
            .map(|file| locked(file).clone())
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// A variable of the environment or `texmf.cnf`, expanded.
    pub fn variable(&self, name: &str) -> Option<String> {
        self.finder.config.expanded(name)
    }

    /// A positive number at the start of a variable.
    pub fn number(&self, name: &str) -> Option<usize> {
        let value = self.variable(name)?;
        let digits = value
            .trim_start()
            .split(|c: char| !c.is_ascii_digit())
            .next()?;
        digits.parse().ok().filter(|&number| number > 0)
    }

    /// Whether a variable is set to true.
    pub fn switch(&self, name: &str) -> bool {
        self.variable(name)
            .is_some_and(|value| value.starts_with(['t', 'y', '1']))
    }

    /// The top folders of the TeX trees in use. Empty on a machine without TeX.
    pub fn tree_roots(&self) -> &[PathBuf] {
        self.finder.roots()
    }

    /// The year of TeX Live that the tree in use belongs to.
    pub fn release(&self) -> Release {
        self.taped_release()
            .unwrap_or_else(|| self.finder.config.release())
    }

    /// Says which of TeX Live's engines is at work, such as `tex`.
    pub fn name_engine(&mut self, name: &'static str) {
        self.engine_name = name;
    }

    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Ends a pass: hands over its record, and forgets what the next one must see afresh.
    pub fn take_record(&mut self) -> Record {
        self.finder.forget_folders();
        self.record.distrust_changed_streams();
        std::mem::take(&mut self.record)
    }

    /// Takes over what `other` has seen of the folders, a moment ago.
    pub fn knowing_folders_of(mut self, other: &Self) -> Self {
        self.finder.folders = other.finder.folders.clone();
        self
    }

    /// Has these files count as missing until they are written.
    pub fn hide(&mut self, paths: Vec<TexPathBuf>) {
        self.hidden = paths;
    }

    /// Whether a file that exists could not be fetched, so that it has seemed to be missing.
    pub fn has_missed_package(&self) -> bool {
        let mirror = self.setup.mirror();
        mirror.is_some_and(|mirror| mirror.repository().failure().is_some())
    }

    pub fn configuration_files(&self) -> &[PathBuf] {
        self.finder.config.sources()
    }

    pub fn notify(&mut self, notice: Diagnostic) {
        self.record.note_side_effect();
        if self.notices.len() < MAX_NOTICES && !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    pub fn take_notices(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.notices)
    }

    fn is_untrusted(&self) -> bool {
        self.setup
            .project
            .as_ref()
            .is_some_and(|project| project.untrusted)
    }
}

/// TeX Live drops every quote from a name.
fn unquoted(name: &[u8]) -> Vec<u8> {
    name.iter().copied().filter(|&byte| byte != b'"').collect()
}

/// What is guarded stays valid even if a thread has panicked.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

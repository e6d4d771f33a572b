//! The one door to the disk, the environment and child processes.
//!
//! Names and paths are bytes, as in TeX. Every question that a document asks here is noted with its answer in a
//! [`Record`], on which cached formats, rebuilds, `--deps`, `--watch` and `-recorder` all rest.

mod accents;
mod authorship;
mod blob;
pub mod cache;
mod clock;
mod config;
mod decode;
pub mod disk;
mod drafts;
mod embedded;
mod ends;
mod environment;
mod finder;
mod folders;
mod font_files;
mod fontconfig;
mod index;
mod kind;
pub mod locations;
mod long_file;
mod mktex;
mod output;
mod pk;
pub mod process;
mod project_commands;
mod reading;
pub mod record;
mod release;
mod replace;
mod sandbox;
mod search_path;
pub mod shell;
pub mod system;
mod tcx;
pub mod tool;
mod variables;

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

pub use blob::Blob;
pub use cache::Cache;
pub use clock::{Clock, Moment};
pub use decode::decoded;
pub use ends::ends_of;
pub use environment::Environment;
pub use font_files::{FontSource, is_font_file};
pub use kind::FileKind;
pub use long_file::LongFile;
pub use mktex::{Script, ScriptChoices};
pub use output::{OutputFile, WriteError};
pub use reading::InputFile;
pub use record::{Record, Tape};
pub use release::{RELEASE_FILE, Release};
pub use replace::replace_file;
pub use shell::ShellEscape;
pub use tcx::CharTables;
pub use variables::AskedVariables;

use crate::base::alarm::Alarm;
use crate::base::diagnostic::Diagnostic;
use config::Config;
use finder::Finder;

/// How a [`Files`] is to behave. The default is TeX Live's behaviour with an empty environment and no cache.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub environment: Environment,
    /// kpathsea's `progname`, which selects search paths and settings.
    pub program_name: String,
    /// `--tree`: this tree and no other.
    pub tree: Option<PathBuf>,
    pub cnf_lines: Vec<String>,
    pub cache: Cache,
    pub output_folder: Option<PathBuf>,
    /// Overrides `shell_escape` in `texmf.cnf`.
    pub shell_escape: Option<ShellEscape>,
    pub scripts: ScriptChoices,
    /// Set under the name `rtex`.
    pub project: Option<Project>,
    /// The working folder is an empty one in memory, and no command runs: for building formats, and for tests.
    pub in_memory: bool,
    /// Every lookup is listed on standard error.
    pub trace_lookups: bool,
    /// For each child process.
    pub max_memory: Option<u64>,
    /// Stops child processes.
    pub alarm: Alarm,
}

impl Setup {
    /// The output folder that the environment names, if the tree's own programs would heed it.
    pub fn inherited_output_folder(&self) -> Option<PathBuf> {
        let folder = self.environment.get(OUTPUT_DIRECTORY_VARIABLE)?;
        let release = Config::load(self).release();
        release
            .has_output_directory_variable()
            .then(|| folder.into())
    }
}

/// The document that `rtex` builds. With one, sub-folders are made as needed, sources are never overwritten, and
/// text is decoded as its author meant it.
#[derive(Clone, Debug, Default)]
pub struct Project {
    pub main_file: PathBuf,
    /// Also searched, after the working folder. Empty for the working folder itself.
    pub folder: PathBuf,
    /// Stands in for the contents of `main_file`, when that is standard input.
    pub main_text: Option<Arc<[u8]>>,
    pub untrusted: bool,
    pub overwritten: authorship::Overwritten,
    /// `-v`: the helper programs that the document runs may print their banners.
    pub is_verbose: bool,
}

/// A name that always finds `Project::main_file`, whose own may have characters that TeX would act on.
pub const MAIN_FILE_ALIAS: &[u8] = b"rtex-main-file";

const OUTPUT_DIRECTORY_VARIABLE: &str = "TEXMF_OUTPUT_DIRECTORY";

const MAX_NOTICES: usize = 100;

type MemoryFile = Arc<Mutex<Vec<u8>>>;

pub struct Files {
    setup: Setup,
    finder: Finder,
    shell_escape: ShellEscape,
    /// `openin_any`
    reading_policy: String,
    record: Record,
    /// The working folder, with `Setup::in_memory`.
    memory: HashMap<Vec<u8>, MemoryFile>,
    outputs: output::Outputs,
    drafts: drafts::Drafts,
    authorship: authorship::Authorship,
    /// What child processes are told in `engine`.
    engine_name: &'static str,
    /// Files that count as missing until they are written.
    hidden: Vec<Vec<u8>>,
    tape: record::TapeMode,
    /// Things that the user should hear about, though TeX has no word for them.
    notices: Vec<Diagnostic>,
}

impl Files {
    pub fn new(setup: Setup) -> Self {
        let finder = Finder::new(Config::load(&setup), &setup);
        let mut files = Self {
            setup,
            reading_policy: finder
                .config
                .expanded("openin_any")
                .filter(|_| finder.config.release().heeds_openin_any())
                .unwrap_or_else(|| "a".to_owned()),
            finder,
            shell_escape: ShellEscape::Off,
            record: Record::default(),
            memory: HashMap::new(),
            outputs: output::Outputs::default(),
            drafts: drafts::Drafts::default(),
            authorship: authorship::Authorship::default(),
            engine_name: "pdftex",
            hidden: Vec::new(),
            tape: record::TapeMode::Off,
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
            ..Setup::default()
        });
        for (name, bytes) in contents {
            files.memory.insert(
                name.as_bytes().to_vec(),
                Arc::new(Mutex::new(bytes.to_vec())),
            );
        }
        files
    }

    /// What was written to `name` in a working folder in memory.
    #[cfg(test)]
    pub fn written(&self, name: &str) -> Option<Vec<u8>> {
        self.memory
            .get(name.as_bytes())
            .map(|file| system::locked(file).clone())
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// A variable of the environment or `texmf.cnf`, expanded.
    pub fn variable(&self, name: &str) -> Option<String> {
        self.finder.config.expanded(name)
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        let value = self.variable(name)?;
        let digits = value
            .trim_start()
            .split(|c: char| !c.is_ascii_digit())
            .next()?;
        digits.parse().ok().filter(|&number| number > 0)
    }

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

    /// The variables that TeX Live adds to the environment of each program that it starts.
    pub fn child_environment(&self) -> Vec<(String, OsString)> {
        let from_project = self.setup.environment.exported();
        let mut variables: Vec<_> = from_project
            .map(|(name, value)| (name.to_owned(), value.into()))
            .collect();
        variables.extend(config::exported(&self.setup, self.engine_name));

        if let Some(folder) = &self.setup.output_folder
            && self.release().has_output_directory_variable()
        {
            // Under the name `rtex`, a command may run in another folder.
            let folder = match self.setup.project {
                Some(_) => disk::absolute(folder),
                None => folder.clone(),
            };
            variables.push((OUTPUT_DIRECTORY_VARIABLE.to_owned(), folder.into()));
        }
        variables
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

    pub fn hide(&mut self, paths: Vec<Vec<u8>>) {
        self.hidden = paths;
    }

    pub fn configuration_files(&self) -> &[PathBuf] {
        self.finder.config.sources()
    }

    pub fn notify(&mut self, notice: Diagnostic) {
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

//! What the layers above tell the file system.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::authorship::Overwritten;
use super::config::Config;
use super::mirror::Mirror;
use super::tool::Tool;
use super::{Cache, Environment, ScriptChoices, ShellEscape};
use crate::base::alarm::Alarm;

/// How a [`Files`](super::Files) is to behave. The default is TeX Live's behaviour with
/// an empty environment and no cache.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub environment: Environment,
    /// kpathsea's `progname`, which selects search paths and settings.
    pub program_name: String,
    /// `--tree`: this tree and no other.
    pub tree: Option<PathBuf>,
    /// `-cnf-line`.
    pub cnf_lines: Vec<String>,
    pub cache: Cache,
    /// `-output-directory`.
    pub output_folder: Option<PathBuf>,
    /// Overrides `shell_escape` in `texmf.cnf`.
    pub shell_escape: Option<ShellEscape>,
    /// `-mktex` and `-no-mktex`.
    pub scripts: ScriptChoices,
    /// Set under the name `rtex`.
    pub project: Option<Project>,
    /// The working folder is an empty one in memory, and no command runs: for building
    /// formats, and for tests.
    pub in_memory: bool,
    /// Every lookup is listed on standard error.
    pub trace_lookups: bool,
    /// For each child process.
    pub max_memory: Option<u64>,
    /// The programs that a shell command can call without their being installed.
    pub tools: &'static [(&'static str, Tool)],
    /// Stops child processes.
    pub alarm: Alarm,
}

impl Setup {
    /// The repository that serves as the tree, if one does.
    pub fn mirror(&self) -> Option<&Rc<Mirror>> {
        self.environment.mirror().filter(|_| self.tree.is_none())
    }

    /// The output folder that the environment names, if the tree's own programs would
    /// heed it.
    pub fn inherited_output_folder(&self) -> Option<PathBuf> {
        let folder = self.environment.get(OUTPUT_DIRECTORY_VARIABLE)?;
        let release = Config::load(self).release();
        release
            .has_output_directory_variable()
            .then(|| folder.into())
    }
}

/// The document that `rtex` builds. With one, sub-folders are made as needed, sources are
/// never overwritten, and text is decoded as its author meant it.
#[derive(Clone, Debug, Default)]
pub struct Project {
    pub main_file: PathBuf,
    /// Also searched, after the working folder. Empty for the working folder itself.
    pub folder: PathBuf,
    /// Stands in for the contents of `main_file`, when that is standard input.
    pub main_text: Option<Arc<[u8]>>,
    /// `--untrusted`.
    pub untrusted: bool,
    pub overwritten: Overwritten,
    /// `-v`: the helper programs that the document runs may print their banners.
    pub is_verbose: bool,
}

/// A name that always finds `Project::main_file`, whose own may have characters that TeX
/// would act on.
pub const MAIN_FILE_ALIAS: &[u8] = b"rtex-main-file";

pub(super) const OUTPUT_DIRECTORY_VARIABLE: &str = "TEXMF_OUTPUT_DIRECTORY";

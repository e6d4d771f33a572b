//! What a user asks of a build, and what the build tells while it runs.

use crate::engine::job::Run;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::helpers::commands::HelperSettings;
use super::options::TexOptions;
use super::packages::Locking;
use super::pictures::Pictures;
use crate::base::alarm::Alarm;
use crate::engine::Stage;
use crate::system::Environment;

/// The kind of a finished document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    Dvi,
    Pdf,
    PostScript,
}

impl Product {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Dvi => "dvi",
            Self::Pdf => "pdf",
            Self::PostScript => "ps",
        }
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        [Self::Dvi, Self::Pdf, Self::PostScript]
            .into_iter()
            .find(|kind| extension.eq_ignore_ascii_case(kind.extension()))
    }
}

#[derive(Clone, Debug)]
pub enum Source {
    File {
        /// With or without `.tex`.
        name: PathBuf,
        /// To be read after the file.
        commands: Vec<u8>,
    },
    StandardInput(Arc<[u8]>),
    /// TeX commands, such as `\def\draft{}\input paper`.
    FirstLine(Vec<u8>),
    /// The latexmkrc's default file, or else the working folder's one main document.
    Unnamed,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    /// Named after the job, in the output folder.
    Usual,
    File(PathBuf),
    StandardOutput,
    /// The PDF file is not kept.
    Pictures(Pictures),
}

/// What the user asks for. Most fields are the flags of the same names.
#[derive(Clone)]
pub struct Request {
    pub source: Source,
    pub tex: TexOptions,
    /// `None` leaves it to the document.
    pub product: Option<Product>,
    pub destination: Destination,
    pub keep_going: bool,
    pub once: bool,
    pub force: bool,
    pub untrusted: bool,
    pub deny_warnings: bool,
    pub skips_rc: bool,
    pub is_quiet: bool,
    pub is_verbose: bool,
    pub is_watching: bool,
    pub stage: Option<Stage>,
    pub deps: Option<PathBuf>,
    pub vendor: Option<PathBuf>,
    pub locking: Locking,
    pub timeout: Option<Duration>,
    pub max_memory: u64,
    pub project: ProjectSettings,
    pub environment: Environment,
    pub alarm: Alarm,
    pub progress: Rc<dyn Fn(Progress)>,
}

/// What only a latexmkrc can set.
#[derive(Clone, Debug)]
pub struct ProjectSettings {
    /// For a document of the kind that it suits, unless that names its own.
    pub usual_format: Option<String>,
    /// TeX commands, with latexmk's placeholders, such as `%S` for the main file.
    pub first_line: Option<String>,
    pub time_zone: Option<String>,
    pub max_passes: u32,
    pub helpers: HelperSettings,
}

impl Default for ProjectSettings {
    fn default() -> Self {
        Self {
            usual_format: None,
            first_line: None,
            time_zone: None,
            max_passes: 6,
            helpers: HelperSettings::default(),
        }
    }
}

pub enum Progress {
    Pass(u32),
    /// What a pass has not replayed.
    Ran(Vec<Run>),
    Page {
        pass: u32,
        page: u32,
    },
    Helper(&'static str),
    /// Work is done that the cache might have spared. The text says which, and why.
    CachePassedOver(String),
}

impl Progress {
    pub fn passing_over(what: &str, reason: impl Display) -> Self {
        Self::CachePassedOver(format!("not reusing {what}: {reason}"))
    }
}

impl Request {
    pub(super) fn pass_over(&self, what: &str, reason: impl Display) {
        (self.progress)(Progress::passing_over(what, reason));
    }
}

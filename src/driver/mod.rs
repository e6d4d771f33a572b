//! From a source file to a finished document: passes, helper programs, and the record that spares a rebuild.

mod checkpoint;
mod clean;
mod deliver;
mod deps;
mod detect;
mod document;
pub mod formats;
mod helpers;
mod history;
mod listener;
pub mod messages;
pub mod options;
pub mod pass;
mod passes;
mod recovery;
pub mod tools;
mod vendor;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

pub use clean::clean;

use crate::base::alarm::Alarm;
use crate::engine::Stage;
use crate::system::record::Read;
use crate::system::{Environment, Files, Setup};
use document::Document;
use history::{Receipt, Written};
use messages::Message;
use options::TexOptions;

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

    pub fn of_path(path: &std::path::Path) -> Option<Self> {
        let extension = path.extension()?;
        [Self::Dvi, Self::Pdf, Self::PostScript]
            .into_iter()
            .find(|kind| extension.eq_ignore_ascii_case(kind.extension()))
    }
}

#[derive(Clone, Debug)]
pub enum Source {
    /// A file's name, and commands to follow it.
    File(PathBuf, Vec<u8>),
    StandardInput(Arc<[u8]>),
    /// TeX commands, such as `\def\draft{}\input paper`.
    FirstLine(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    /// Named after the job, in the output folder.
    Usual,
    File(PathBuf),
    StandardOutput,
}

/// What the user asks for.
#[derive(Clone)]
pub struct Request {
    pub source: Source,
    pub tex: TexOptions,
    pub product: Option<Product>,
    pub destination: Destination,
    pub keep_going: bool,
    pub once: bool,
    pub force: bool,
    pub untrusted: bool,
    pub deny_warnings: bool,
    pub is_quiet: bool,
    pub is_verbose: bool,
    pub is_watching: bool,
    pub stage: Option<Stage>,
    pub deps: Option<PathBuf>,
    pub vendor: Option<PathBuf>,
    pub timeout: Option<Duration>,
    pub max_memory: u64,
    pub environment: Environment,
    pub alarm: Alarm,
    pub progress: Rc<dyn Fn(Progress)>,
}

pub enum Progress {
    Pass(u32),
    /// The pass starts from the preamble checkpoint.
    Resumed,
    Page {
        pass: u32,
        page: u32,
    },
    Helper(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Built,
    UpToDate,
    Failed,
    WrongCall,
}

pub struct Report {
    pub verdict: Verdict,
    pub messages: Vec<Message>,
    /// The finished document's name, for people.
    pub output: Option<String>,
    pub pages: u32,
    pub passes: u32,
    /// For `has_changed`.
    inputs: Option<(Setup, Vec<Read>)>,
}

impl Report {
    fn refusal(message: Message) -> Self {
        Self {
            verdict: Verdict::WrongCall,
            messages: vec![message],
            output: None,
            pages: 0,
            passes: 0,
            inputs: None,
        }
    }

    /// Whether a file that the build read has changed since, or one that it missed has come.
    pub fn has_changed(&self, request: &Request) -> bool {
        let Some((setup, reads)) = &self.inputs else {
            return Document::of(request).is_ok_and(|document| document.objection.is_none());
        };
        let mut files = Files::new(setup.clone());
        !reads.iter().all(|read| files.still_holds(read))
    }

    fn fail(&mut self, message: Message) {
        self.messages.push(message);
        self.verdict = Verdict::Failed;
    }
}

pub fn build(request: &Request) -> Report {
    let document = match Document::of(request) {
        Ok(document) => document,
        Err(message) => return Report::refusal(*message),
    };
    if let Some(objection) = document.objection {
        return Report {
            verdict: Verdict::Failed,
            ..Report::refusal(*objection)
        };
    }
    let mut written = Written::load(&document);
    let (receipt, verdict, passes) = match Receipt::reusable(&document, request) {
        Some(receipt) => (receipt, Verdict::UpToDate, 0),
        None => {
            let finished = passes::run(&document, request, &written);
            written.extend(&finished.receipt.written, &document);
            if finished.is_reusable {
                finished.receipt.store(&document);
            } else {
                Receipt::forget(&document);
            }
            (
                finished.receipt,
                if finished.has_failed {
                    Verdict::Failed
                } else {
                    Verdict::Built
                },
                finished.passes,
            )
        }
    };
    let setup = document.setup(&receipt.program_name, request);
    let mut report = Report {
        verdict,
        messages: receipt.messages.clone(),
        output: receipt.output.as_deref().map(crate::system::system::shown),
        pages: receipt.pages,
        passes,
        inputs: None,
    };
    if verdict != Verdict::Failed
        && let Err(message) = by_products(&document, request, &receipt, &setup, &mut written)
    {
        report.fail(*message);
    }
    let denied = report
        .messages
        .iter()
        .filter(|message| message.is_deniable)
        .count();
    if request.deny_warnings && denied > 0 && report.verdict != Verdict::Failed {
        let count = if denied == 1 {
            "1 warning".to_owned()
        } else {
            format!("{denied} warnings")
        };
        report.fail(Message::error(format!(
            "--deny-warnings: the document has {count}"
        )));
    }
    if request.is_watching {
        // What the build itself changes or makes is no reason for another.
        let mut files = Files::new(setup.clone());
        let is_watched = |read: &Read| {
            !files
                .path_for(&read.question)
                .is_some_and(|path| written.contains(&path))
        };
        report.inputs = Some((
            setup,
            receipt.reads.into_iter().filter(is_watched).collect(),
        ));
    }
    report
}

fn by_products(
    document: &Document,
    request: &Request,
    receipt: &Receipt,
    setup: &Setup,
    written: &mut Written,
) -> messages::Fallible {
    let files = Files::new(setup.clone());
    receipt.freshen_output(&files);
    if let Some(path) = &request.deps {
        written.extend(&[deps::write(path, receipt, &files)?], document);
    }
    request
        .vendor
        .as_ref()
        .map_or(Ok(()), |folder| vendor::copy_into(folder, receipt, &files))
}

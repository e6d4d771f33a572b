//! What a build leaves for `--watch`: all whose change calls for another.

use std::path::PathBuf;

use super::latexmkrc::Latexmkrc;
use super::receipt::Receipt;
use super::wildcards::Matches;
use super::written::Written;
use super::{Destination, Request, ResolvedCall};
use crate::base::path::{TexPath, TexPathBuf};
use crate::system::record::Read;
use crate::system::{FileKind, Files, Setup, disk};

/// The remains of a build. Nothing is made of them until its result has been reported.
pub enum Remains {
    Build(Box<Build>),
    /// It never began, and only an edit of one of these can help.
    Sources(Vec<PathBuf>),
}

pub struct Build {
    pub(super) resolved: ResolvedCall,
    pub(super) receipt: Receipt,
    pub(super) setup: Setup,
    pub(super) written: Written,
}

pub struct Watched {
    setup: Setup,
    /// Those of the user's own files come first, since they are what changes.
    reads: Vec<Read>,
    matches: Vec<Matches>,
    rc: Option<Latexmkrc>,
    /// The user's files that the build has read.
    pub sources: Vec<PathBuf>,
    /// Where the sources that it missed would most likely come.
    pub missing: Vec<PathBuf>,
    /// The finished document: this build's, or else an earlier one's PDF file.
    pub document: Option<PathBuf>,
}

impl Watched {
    pub fn after(remains: Remains, call: &Request) -> Self {
        match remains {
            Remains::Build(build) => Self::of_build(*build),
            Remains::Sources(sources) => Self::of_sources(sources, call),
        }
    }

    fn of_sources(sources: Vec<PathBuf>, call: &Request) -> Self {
        let setup = call.tex.setup("tex", &call.environment, &call.alarm);
        let mut files = Files::new(setup.clone());
        for path in &sources {
            files.read(FileKind::Tex, TexPath::of(&disk::absolute(path)));
        }

        Self {
            setup,
            reads: files.take_record().reads,
            matches: Vec::new(),
            rc: Latexmkrc::find(call),
            sources,
            missing: Vec::new(),
            document: None,
        }
    }

    fn of_build(build: Build) -> Self {
        let Build {
            resolved,
            receipt,
            setup,
            written,
        } = build;
        let mut files = Files::new(setup.clone());

        // What the build itself changes or makes is no reason for another.
        let mut reads = receipt.reads;
        reads.retain(|read| {
            let path = files.path_for(&read.question);
            !path.is_some_and(|path| written.contains(&path))
        });

        let is_own = |path: &&TexPath| !files.is_in_tree(path);
        reads.sort_by_cached_key(|read| read.path().filter(is_own).is_none());
        let own = reads.iter().map_while(|read| read.path().filter(is_own));

        let mut sources: Vec<_> = own
            .map(|path| path.without_dot_slash().as_path().to_owned())
            .collect();
        sources.extend(resolved.rc.iter().map(|rc| rc.path.clone()));
        sources.sort();
        sources.dedup();

        let document = receipt
            .output
            .or_else(|| earlier_pdf(&resolved, &written, &files));
        Self {
            sources,
            missing: missing(&reads),
            document: document.map(|path| path.as_path().to_owned()),
            setup,
            reads,
            matches: receipt.matches,
            rc: resolved.rc,
        }
    }

    /// Whether a file that the build read has changed since, or one that it missed has
    /// come.
    pub fn has_changed(&self, request: &Request) -> bool {
        let mut files = Files::new(self.setup.clone());
        !self.reads.iter().all(|read| files.still_holds(read))
            || !self.matches.iter().all(|found| found.still_hold(&files))
            || self.rc != Latexmkrc::find(request)
    }
}

/// For a call that was refused: whether it would now get as far as a build.
pub fn can_begin(request: &Request) -> bool {
    ResolvedCall::of(request).is_ok_and(|resolved| resolved.document.objection.is_none())
}

fn missing(reads: &[Read]) -> Vec<PathBuf> {
    let missed = reads
        .iter()
        .filter(|read| read.answer.is_none() && read.question.kind == FileKind::Tex);
    let names = missed.map(|read| TexPath::new(&read.question.name));

    names
        .flat_map(|name| [name.to_owned(), name.followed_by(".tex")])
        .map(|path| path.as_path().to_owned())
        .collect()
}

fn earlier_pdf(resolved: &ResolvedCall, written: &Written, files: &Files) -> Option<TexPathBuf> {
    let path = match &resolved.request.destination {
        Destination::File(path) => TexPath::of(path).to_owned(),
        _ => files.output_path(&resolved.document.job_name.followed_by(".pdf")),
    };
    written.contains(&path).then_some(path)
}

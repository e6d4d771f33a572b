//! Creating the files of a pass.
//!
//! There are three kinds. The log is written in place, so that it is there whatever
//! happens. A stream of `\openout` is too, unless it gets a draft. An *output* (DVI, PDF,
//! SyncTeX or format) gets its name only when the caller commits it.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::output_file::{FirstFailure, OutputFile, Sink, WriteError};
use super::replace::{Replacement, replace_file};
use super::{Files, MemoryFile, is_same_file, read_regular_file, unquoted};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::{TexPath, TexPathBuf};

#[derive(Default)]
pub(super) struct Outputs {
    pending: Vec<Pending>,
    pub failure: FirstFailure,
    /// Files that describe an earlier output, and go when this pass's is committed.
    outdated: Vec<TexPathBuf>,
    /// The paths of all outputs that were begun.
    begun: Vec<TexPathBuf>,
    /// And of those that have got their names.
    committed: Vec<TexPathBuf>,
}

/// An output under a temporary name.
struct Pending {
    path: TexPathBuf,
    replacement: Replacement,
}

impl Files {
    /// For `\openout`: subject to `openout_any`, and `|command` is a pipe. The caller
    /// adds `.tex` where TeX does. `None` is TeX's "I can't write on file".
    pub fn create_stream(&mut self, name: &[u8]) -> Option<OutputFile> {
        let name = unquoted(name);
        if let Some(command) = name.strip_prefix(b"|").filter(|_| self.pipes_are_enabled()) {
            // TeX has added `.tex` to a command of one word.
            let is_one_word = !command.contains(&b' ') && !command.contains(&b'>');
            let child = self.open_pipe(
                command
                    .strip_suffix(b".tex")
                    .filter(|_| is_one_word)
                    .unwrap_or(command),
            )?;
            return Some(self.output_file(name.into(), Sink::Pipe(child)));
        }

        if !self.name_may_be_written(&name) {
            if self.setup.project.is_none() {
                self.notify(Diagnostic::warning(format!(
                    "not writing to {} (openout_any = p)",
                    TexPath::new(&name).shown()
                )));
            }
            return None;
        }
        self.create(&name, Self::open_stream)
    }

    pub fn create_log(&mut self, name: &[u8]) -> Option<OutputFile> {
        self.create(&unquoted(name), Self::open_log)
    }

    /// For the DVI, PDF, SyncTeX or format file. Whatever has that name stays as it is
    /// until `commit_outputs`.
    pub fn create_output(&mut self, name: &[u8]) -> Option<OutputFile> {
        self.create(&unquoted(name), Self::open_pending)
    }

    /// Where a file called `name` is written.
    pub fn output_path(&self, name: &[u8]) -> TexPathBuf {
        match &self.setup.output_folder {
            Some(folder) if !TexPath::new(name).is_absolute() => {
                [TexPath::of(folder), &b"/"[..], name].concat().into()
            }
            _ => name.to_vec().into(),
        }
    }

    fn create(
        &mut self,
        name: &[u8],
        open: fn(&mut Self, &TexPath) -> io::Result<Arc<File>>,
    ) -> Option<OutputFile> {
        if self.setup.in_memory {
            return Some(self.create_in_memory(TexPath::new(name)));
        }

        let mut path = self.output_path(name);
        if !self.may_write(path.as_path()) {
            self.refuse("write", &path);
            return None;
        }

        let mut opened = self
            .prepare(path.as_path())
            .and_then(|()| open(self, &path));
        if let Some(fallback) = self.fallback_path(name).filter(|_| opened.is_err()) {
            path = fallback;
            opened = open(self, &path);
        }

        match opened {
            Ok(file) => {
                self.finder.forget_listings();
                self.record.note_written(&path);
                Some(self.output_file(path, Sink::Disk(file)))
            }
            Err(error) => {
                self.notify(Diagnostic::warning(
                    WriteError::new(&path, &error).to_string(),
                ));
                None
            }
        }
    }

    fn create_in_memory(&mut self, path: &TexPath) -> OutputFile {
        let file = MemoryFile::default();
        self.memory
            .insert(path.without_dot_slash().to_owned(), file.clone());

        self.record.note_written(path);
        self.output_file(path.to_owned(), Sink::Memory(file))
    }

    /// Where the classic names write a file that cannot be written where it belongs.
    fn fallback_path(&self, name: &[u8]) -> Option<TexPathBuf> {
        let folder = self.variable("TEXMFOUTPUT")?;
        let applies = self.setup.project.is_none() && !TexPath::new(name).is_absolute();
        applies.then(|| [folder.as_bytes(), b"/", name].concat().into())
    }

    /// Under the name `rtex`, guards the source and makes the folder.
    fn prepare(&self, path: &Path) -> io::Result<()> {
        let Some(project) = &self.setup.project else {
            return Ok(());
        };
        if is_same_file(path, &project.main_file) {
            return Err(io::Error::other("it is the document's source"));
        }
        path.parent().map_or(Ok(()), fs::create_dir_all)
    }

    fn open_log(&mut self, path: &TexPath) -> io::Result<Arc<File>> {
        self.remember_earlier_log(path);
        File::create(path).map(Arc::new)
    }

    fn open_pending(&mut self, path: &TexPath) -> io::Result<Arc<File>> {
        self.discard_output(path);
        let Some(replacement) = Replacement::begin(path.as_path())? else {
            return File::create(path).map(Arc::new);
        };

        let file = replacement.file();
        let path = path.to_owned();
        self.outputs.begun.push(path.clone());
        self.outputs.pending.push(Pending { path, replacement });
        Ok(file)
    }

    fn output_file(&self, path: TexPathBuf, sink: Sink) -> OutputFile {
        OutputFile::new(path, sink, &self.outputs.failure)
    }

    pub fn take_write_error(&mut self) -> Option<WriteError> {
        self.outputs.failure.take()
    }

    /// Where the output that is to be called `path` lies until it is committed.
    pub fn pending_output(&self, path: &TexPath) -> Option<&Path> {
        self.outputs
            .pending
            .iter()
            .find(|pending| *pending.path == *path)
            .map(|pending| pending.replacement.temporary())
    }

    pub fn pending_paths(&self) -> Vec<TexPathBuf> {
        self.outputs
            .pending
            .iter()
            .map(|pending| pending.path.clone())
            .collect()
    }

    pub fn is_committed(&self, path: &TexPath) -> bool {
        self.outputs
            .committed
            .iter()
            .any(|committed| committed.is_same_path(path))
    }

    /// Whether `create_output` was asked for it.
    pub fn is_output(&self, path: &TexPath) -> bool {
        self.outputs
            .begun
            .iter()
            .any(|begun| begun.is_same_path(path))
    }

    /// Names the files that no longer fit the output once it is committed. Those that the
    /// pass wrote anew will stay.
    pub fn set_outdated(&mut self, paths: Vec<TexPathBuf>) {
        self.outputs.outdated = paths;
    }

    /// Gives each finished output its name.
    pub fn commit_outputs(&mut self) -> Result<(), WriteError> {
        for Pending { path, replacement } in std::mem::take(&mut self.outputs.pending) {
            let committed = replacement.commit();
            committed.map_err(|error| WriteError::new(&path, &error))?;
            self.outputs.committed.push(path);
        }

        for path in std::mem::take(&mut self.outputs.outdated) {
            let target = path.as_path();
            let is_ours = !self.setup.in_memory && self.may_write(target);
            if is_ours && !self.is_committed(&path) && target.is_file() {
                let _ = fs::remove_file(target);
            }
        }
        Ok(())
    }

    pub fn discard_output(&mut self, path: &TexPath) {
        self.outputs
            .pending
            .retain(|pending| *pending.path != *path);
    }

    pub fn discard_outputs(&mut self) {
        self.outputs.pending.clear();
        self.drafts.discard();
    }

    /// Writes a file that a helper program has made, unless it already is so.
    pub fn write_generated(&mut self, path: &TexPath, bytes: &[u8]) -> Result<(), WriteError> {
        let target = path.as_path();
        let written = if !self.may_write(target) {
            Err(io::ErrorKind::PermissionDenied.into())
        } else if read_regular_file(target).is_some_and(|old| old == bytes) {
            Ok(())
        } else {
            self.prepare(target)
                .and_then(|()| replace_file(target, bytes))
        };

        self.note_delivered(path);
        written.map_err(|error| WriteError::new(path, &error))
    }

    /// Counts a finished file among those that the pass has written.
    pub fn note_delivered(&mut self, path: &TexPath) {
        self.finder.forget_listings();
        self.record.note_written(path);
        self.outputs.committed.push(path.to_owned());
    }
}

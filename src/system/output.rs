//! Writing files. The DVI or PDF file gets its name only when the caller commits it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Child;
use std::sync::{Arc, Mutex};

use super::replace::{Replacement, replace_file};
use super::{Files, MemoryFile, system};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::TexPath;

const BUFFER_SIZE: usize = 1 << 15;

/// The first write that failed, shared by all files of a pass.
type Failure = Arc<Mutex<Option<WriteError>>>;

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", String::from_utf8_lossy(path))]
pub struct WriteError {
    pub path: Vec<u8>,
    pub cause: String,
}

impl WriteError {
    fn new(path: &[u8], error: &io::Error) -> Self {
        Self {
            path: path.to_vec(),
            cause: error.to_string(),
        }
    }
}

#[derive(Default)]
pub(super) struct Outputs {
    pending: Vec<Pending>,
    failure: Failure,
    /// Files that describe an earlier output, and go when this pass's is committed.
    outdated: Vec<Vec<u8>>,
    /// The paths of all outputs that were begun, and of those that have got their names.
    begun: Vec<Vec<u8>>,
    committed: Vec<Vec<u8>>,
}

/// An output under a temporary name.
struct Pending {
    path: Vec<u8>,
    replacement: Replacement,
}

enum Sink {
    Disk(Arc<File>),
    Memory(MemoryFile),
    Pipe(Child),
}

struct Target {
    path: Vec<u8>,
    sink: Sink,
    failure: Failure,
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = match &mut self.sink {
            Sink::Disk(file) => file.write(bytes),
            Sink::Memory(file) => system::locked(file).write(bytes),
            Sink::Pipe(child) => {
                return child
                    .stdin
                    .as_mut()
                    .map_or(Ok(bytes.len()), |pipe| pipe.write(bytes));
            }
        };
        result.inspect_err(|error| {
            if error.kind() != io::ErrorKind::Interrupted {
                system::locked(&self.failure).get_or_insert(WriteError {
                    path: self.path.clone(),
                    cause: error.to_string(),
                });
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        if let Sink::Pipe(child) = &mut self.sink {
            let _ = child.wait();
        }
    }
}

/// A buffered file that closes when dropped. A failed write is also remembered for `Files::take_write_error`, so
/// the writer may ignore it.
pub struct OutputFile(BufWriter<Target>);

impl OutputFile {
    /// As TeX Live prints it: `a.dvi`, or `out/a.dvi` with an output folder.
    pub fn path(&self) -> &[u8] {
        &self.0.get_ref().path
    }
}

impl Write for OutputFile {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Files {
    /// For `\openout`: subject to `openout_any`, and `|command` is a pipe. The caller adds `.tex` where TeX does.
    /// `None` is TeX's "I can't write on file".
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
            return Some(self.output_file(name, Sink::Pipe(child)));
        }
        if !self.name_may_be_written(&name) {
            if self.setup.project.is_none() {
                self.notify(Diagnostic::warning(format!(
                    "not writing to {} (openout_any = p)",
                    system::shown(&name)
                )));
            }
            return None;
        }
        self.create(&name, Self::open_stream)
    }

    pub fn create_log(&mut self, name: &[u8]) -> Option<OutputFile> {
        self.create(&unquoted(name), Self::open_log)
    }

    /// For the DVI, PDF, SyncTeX or format file. Whatever has that name stays as it is until `commit_outputs`.
    pub fn create_output(&mut self, name: &[u8]) -> Option<OutputFile> {
        self.create(&unquoted(name), Self::open_pending)
    }

    /// Gives a file the contents that an earlier pass had written to it by its checkpoint.
    pub fn rewrite(&mut self, path: &[u8], bytes: &[u8]) {
        if let Err(error) = self.write_again(path, bytes) {
            self.note_write_error(path, &error);
        }
        self.finder.forget_listings();
        self.record.note_written(path);
    }

    fn write_again(&mut self, path: &[u8], bytes: &[u8]) -> io::Result<()> {
        if !self.may_restore(path) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        self.prepare(system::path_of(path))?;

        // A pass writes its log before any other file.
        let is_log = self.record.written.is_empty() && path.ends_with(b".log");
        let open = if is_log {
            Self::open_log
        } else {
            Self::open_stream
        };
        open(self, path)?.write_all(bytes)
    }

    /// Goes on writing a file that this pass has begun, or that `rewrite` has put back.
    pub fn reopen(&mut self, path: &[u8]) -> Option<OutputFile> {
        let target = system::path_of(path);
        let is_own = self.record.has_written(path) && self.may_write(target);
        if !is_own && !self.may_restore(path) {
            return None;
        }

        let append = || File::options().append(true).open(target).ok();
        let file = self.drafts.file(path).or_else(|| append().map(Arc::new))?;
        Some(self.output_file(path.to_vec(), Sink::Disk(file)))
    }

    /// Where a file called `name` is written.
    pub fn output_path(&self, name: &[u8]) -> Vec<u8> {
        match &self.setup.output_folder {
            Some(folder) if !name.starts_with(b"/") => TexPath::of(folder)
                .followed_by([b"/", name].concat())
                .into_bytes(),
            _ => name.to_vec(),
        }
    }

    fn create(
        &mut self,
        name: &[u8],
        open: fn(&mut Self, &[u8]) -> io::Result<Arc<File>>,
    ) -> Option<OutputFile> {
        if self.setup.in_memory {
            let file = MemoryFile::default();
            self.memory
                .insert(system::without_dot_slash(name).to_vec(), file.clone());
            self.record.note_written(name);
            return Some(self.output_file(name.to_vec(), Sink::Memory(file)));
        }
        let mut path = self.output_path(name);
        if !self.may_write(system::path_of(&path)) {
            self.refuse("write", &path);
            return None;
        }
        let mut opened = self
            .prepare(system::path_of(&path))
            .and_then(|()| open(self, &path));
        let fallback = self
            .variable("TEXMFOUTPUT")
            .filter(|_| !name.starts_with(b"/") && self.setup.project.is_none());
        if let (Err(_), Some(folder)) = (&opened, fallback) {
            path = [folder.as_bytes(), b"/", name].concat();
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
                    WriteError {
                        path,
                        cause: error.to_string(),
                    }
                    .to_string(),
                ));
                None
            }
        }
    }

    /// Under the name `rtex`, guards the source and makes the folder.
    fn prepare(&self, path: &Path) -> io::Result<()> {
        let Some(project) = &self.setup.project else {
            return Ok(());
        };
        if system::is_same_file(path, &project.main_file) {
            return Err(io::Error::other("it is the document's source"));
        }
        path.parent().map_or(Ok(()), fs::create_dir_all)
    }

    fn open_log(&mut self, path: &[u8]) -> io::Result<Arc<File>> {
        self.remember_earlier_log(path);
        File::create(system::path_of(path)).map(Arc::new)
    }

    fn open_pending(&mut self, path: &[u8]) -> io::Result<Arc<File>> {
        self.discard_output(path);
        let Some(replacement) = Replacement::begin(system::path_of(path))? else {
            return File::create(system::path_of(path)).map(Arc::new);
        };

        let file = replacement.file();
        let path = path.to_vec();
        self.outputs.begun.push(path.clone());
        self.outputs.pending.push(Pending { path, replacement });
        Ok(file)
    }

    fn output_file(&self, path: Vec<u8>, sink: Sink) -> OutputFile {
        OutputFile(BufWriter::with_capacity(
            BUFFER_SIZE,
            Target {
                path,
                sink,
                failure: self.outputs.failure.clone(),
            },
        ))
    }

    pub(super) fn has_write_error(&self) -> bool {
        system::locked(&self.outputs.failure).is_some()
    }

    pub(super) fn note_write_error(&self, path: &[u8], error: &io::Error) {
        system::locked(&self.outputs.failure).get_or_insert(WriteError::new(path, error));
    }

    pub fn take_write_error(&mut self) -> Option<WriteError> {
        system::locked(&self.outputs.failure).take()
    }

    /// Where the output that is to be called `path` lies until it is committed.
    pub fn pending_output(&self, path: &[u8]) -> Option<&Path> {
        self.outputs
            .pending
            .iter()
            .find(|pending| pending.path == path)
            .map(|pending| pending.replacement.temporary())
    }

    pub fn pending_paths(&self) -> Vec<Vec<u8>> {
        self.outputs
            .pending
            .iter()
            .map(|pending| pending.path.clone())
            .collect()
    }

    pub fn is_committed(&self, path: &[u8]) -> bool {
        self.outputs
            .committed
            .iter()
            .any(|committed| system::is_same_path(committed, path))
    }

    /// Whether `create_output` was asked for it.
    pub fn is_output(&self, path: &[u8]) -> bool {
        self.outputs
            .begun
            .iter()
            .any(|begun| system::is_same_path(begun, path))
    }

    /// Names the files that no longer fit the output once it is committed. Those that the pass wrote anew will stay.
    pub fn set_outdated(&mut self, paths: Vec<Vec<u8>>) {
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
            let target = system::path_of(&path);
            let is_ours = !self.setup.in_memory && self.may_write(target);
            if is_ours && !self.is_committed(&path) && target.is_file() {
                let _ = fs::remove_file(target);
            }
        }
        Ok(())
    }

    pub fn discard_output(&mut self, path: &[u8]) {
        self.outputs.pending.retain(|pending| pending.path != path);
    }

    pub fn discard_outputs(&mut self) {
        self.outputs.pending.clear();
        self.drafts.discard();
    }

    /// Writes a file that a helper program has made, unless it already is so.
    pub fn write_generated(&mut self, path: &[u8], bytes: &[u8]) -> Result<(), WriteError> {
        let target = system::path_of(path);
        let written = if !self.may_write(target) {
            Err(io::ErrorKind::PermissionDenied.into())
        } else if system::read_regular_file(target).is_some_and(|old| old == bytes) {
            Ok(())
        } else {
            self.prepare(target)
                .and_then(|()| replace_file(target, bytes))
        };
        self.finder.forget_listings();
        self.record.note_written(path);
        self.outputs.committed.push(path.to_vec());
        written.map_err(|error| WriteError {
            path: path.to_vec(),
            cause: error.to_string(),
        })
    }
}

fn unquoted(name: &[u8]) -> Vec<u8> {
    name.iter().copied().filter(|&byte| byte != b'"').collect()
}

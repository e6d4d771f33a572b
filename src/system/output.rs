//! Writing files. The DVI or PDF file gets its name only when the caller commits it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::{Arc, Mutex};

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

#[derive(Default)]
pub(super) struct Outputs {
    pending: Vec<Pending>,
    failure: Failure,
    /// What files held that the pass first read and then overwrote.
    backups: Vec<(Vec<u8>, Vec<u8>)>,
    /// The paths of all outputs that were begun, and of those that have got their names.
    begun: Vec<Vec<u8>>,
    committed: Vec<Vec<u8>>,
}

/// An output under a temporary name.
struct Pending {
    temporary: PathBuf,
    path: Vec<u8>,
    /// Holds the lock that tells other runs to keep off.
    file: File,
}

impl Drop for Pending {
    fn drop(&mut self) {
        // After a rename, the temporary name may already be another run's.
        if let (Ok(ours), Ok(there)) = (self.file.metadata(), fs::metadata(&self.temporary))
            && system::identity(&ours) == system::identity(&there)
        {
            let _ = fs::remove_file(&self.temporary);
        }
    }
}

enum Sink {
    Disk(File),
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
        self.create(&name, Self::open_in_place)
    }

    pub fn create_log(&mut self, name: &[u8]) -> Option<OutputFile> {
        self.create(&unquoted(name), |_, path| {
            File::create(system::path_of(path))
        })
    }

    /// For the DVI, PDF, SyncTeX or format file. Whatever has that name stays as it is until `commit_outputs`.
    pub fn create_output(&mut self, name: &[u8]) -> Option<OutputFile> {
        self.create(&unquoted(name), Self::open_pending)
    }

    /// Gives a file the contents that an earlier pass had written to it by its checkpoint.
    pub fn rewrite(&mut self, path: &[u8], bytes: &[u8]) {
        let target = system::path_of(path);
        let allowed = if self.may_write(target) {
            self.prepare(target)
        } else {
            Err(io::ErrorKind::PermissionDenied.into())
        };
        if let Err(error) = allowed.and_then(|()| self.open_in_place(path)?.write_all(bytes)) {
            system::locked(&self.outputs.failure).get_or_insert(WriteError {
                path: path.to_vec(),
                cause: error.to_string(),
            });
        }
        self.finder.forget_listings();
        self.record.note_written(path);
    }

    /// Goes on writing a file that `rewrite` has put back.
    pub fn reopen(&mut self, path: &[u8]) -> Option<OutputFile> {
        let target = Some(system::path_of(path)).filter(|target| self.may_write(target))?;
        Some(self.output_file(
            path.to_vec(),
            Sink::Disk(File::options().append(true).open(target).ok()?),
        ))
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
        open: fn(&mut Self, &[u8]) -> io::Result<File>,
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

    fn open_in_place(&mut self, path: &[u8]) -> io::Result<File> {
        let was_read = |files: &Self| {
            files
                .record
                .found()
                .any(|found| system::is_same_path(found, path))
        };
        if self.setup.project.is_some() && !self.record.has_written(path) && was_read(self) {
            self.outputs.backups.extend(
                system::read_regular_file(system::path_of(path)).map(|old| (path.to_vec(), old)),
            );
        }
        File::create(system::path_of(path))
    }

    fn open_pending(&mut self, path: &[u8]) -> io::Result<File> {
        let target = system::path_of(path);
        // A device, a pipe or a folder cannot be replaced by renaming.
        if fs::metadata(target).is_ok_and(|metadata| !metadata.is_file()) {
            return File::create(target);
        }
        self.outputs.begun.push(path.to_vec());
        self.outputs.pending.retain(|pending| pending.path != path);
        let (file, temporary) = create_beside(target)?;
        self.outputs.pending.push(Pending {
            temporary,
            path: path.to_vec(),
            file: file.try_clone()?,
        });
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

    pub fn take_write_error(&mut self) -> Option<WriteError> {
        system::locked(&self.outputs.failure).take()
    }

    /// Where the output that is to be called `path` lies until it is committed.
    pub fn pending_output(&self, path: &[u8]) -> Option<&Path> {
        self.outputs
            .pending
            .iter()
            .find(|pending| pending.path == path)
            .map(|pending| pending.temporary.as_path())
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

    /// What a file held before the pass overwrote it, or else what it holds.
    pub fn contents_as_read(&self, path: &[u8]) -> Option<Vec<u8>> {
        let backup = self
            .outputs
            .backups
            .iter()
            .find(|backup| system::is_same_path(&backup.0, path));
        backup
            .map(|backup| backup.1.clone())
            .or_else(|| self.text_at(path))
    }

    /// Whether `create_output` was asked for it.
    pub fn is_output(&self, path: &[u8]) -> bool {
        self.outputs
            .begun
            .iter()
            .any(|begun| system::is_same_path(begun, path))
    }

    /// Gives each finished output its name.
    pub fn commit_outputs(&mut self) -> Result<(), WriteError> {
        std::mem::take(&mut self.outputs.pending)
            .iter()
            .try_for_each(|pending| {
                self.outputs.committed.push(pending.path.clone());
                fs::rename(
                    &pending.temporary,
                    through_link(system::path_of(&pending.path)),
                )
                .map_err(|error| WriteError {
                    path: pending.path.clone(),
                    cause: error.to_string(),
                })
            })
    }

    pub fn discard_output(&mut self, path: &[u8]) {
        self.outputs.pending.retain(|pending| pending.path != path);
    }

    pub fn discard_outputs(&mut self) {
        self.outputs.pending.clear();
    }

    /// After a failed pass, puts back the auxiliary files that it left half-written.
    pub fn roll_back(&mut self) {
        for (path, old) in self.outputs.backups.drain(..) {
            let _ = replace_file(system::path_of(&path), &old);
        }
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

fn through_link(path: &Path) -> PathBuf {
    if path.is_symlink() {
        fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
    } else {
        path.to_owned()
    }
}

/// A hidden file next to `target`. Its name is fixed, so that one left by a killed run is reused; only while another
/// run holds that one is a random name taken.
fn create_beside(target: &Path) -> io::Result<(File, PathBuf)> {
    let target = through_link(target);
    let name = format!(
        ".{:016x}.rtex-part",
        xxhash_rust::xxh3::xxh3_64(system::split_folder(system::bytes_of(&target)).1)
    );
    let fixed = target.with_file_name(&name);
    if fixed.is_symlink() || File::open(&fixed).is_ok_and(|left| left.try_lock().is_ok()) {
        fs::remove_file(&fixed)?;
    }
    match File::create_new(&fixed) {
        Ok(file) => {
            let _ = file.try_lock();
            Ok((file, fixed))
        }
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            let folder = fixed.parent().unwrap_or(".".as_ref());
            let file = tempfile::Builder::new()
                .prefix(&name)
                .permissions(system::new_file_permissions())
                .tempfile_in(folder)?;
            file.keep().map_err(|failure| failure.error)
        }
        Err(error) => Err(error),
    }
}

/// Replaces the file at `path` in one step.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let (file, temporary) = create_beside(path)?;
    let mut pending = Pending {
        temporary,
        path: Vec::new(),
        file,
    };
    pending.file.write_all(bytes)?;
    fs::rename(&pending.temporary, through_link(path))
}

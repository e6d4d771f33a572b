//! A file that a pass is writing.
//!
//! TeX has no way to tell a document that a write has failed. So the first failure of a
//! pass is put aside, the pass goes on, and the failure is reported at its end.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::Child;
use std::sync::{Arc, Mutex};

use super::{MemoryFile, locked};
use crate::base::path::{TexPath, TexPathBuf};

const BUFFER_SIZE: usize = 1 << 15;

#[derive(Debug, thiserror::Error)]
#[error("cannot write {path}: {cause}")]
pub struct WriteError {
    pub path: TexPathBuf,
    pub cause: String,
}

impl WriteError {
    pub(super) fn new(path: &TexPath, error: &io::Error) -> Self {
        Self {
            path: path.to_owned(),
            cause: error.to_string(),
        }
    }
}

/// Shared by all files of a pass.
#[derive(Clone, Default)]
pub(super) struct FirstFailure(Arc<Mutex<Option<WriteError>>>);

impl FirstFailure {
    pub fn note(&self, path: &TexPath, error: &io::Error) {
        locked(&self.0).get_or_insert_with(|| WriteError::new(path, error));
    }

    pub fn has_happened(&self) -> bool {
        locked(&self.0).is_some()
    }

    pub fn take(&self) -> Option<WriteError> {
        locked(&self.0).take()
    }
}

pub(super) enum Sink {
    Disk(Arc<File>),
    Memory(MemoryFile),
    Pipe(Child),
}

struct NamedSink {
    path: TexPathBuf,
    sink: Sink,
    failure: FirstFailure,
    /// What has been written since it was last taken, if that is wanted.
    copied: Option<Vec<u8>>,
}

impl Write for NamedSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = match &mut self.sink {
            Sink::Disk(file) => file.write(bytes),
            Sink::Memory(file) => locked(file).write(bytes),
            Sink::Pipe(child) => {
                return child
                    .stdin
                    .as_mut()
                    .map_or(Ok(bytes.len()), |pipe| pipe.write(bytes));
            }
        };
        if let (Some(copied), Ok(length)) = (&mut self.copied, &result) {
            copied.extend(&bytes[..*length]);
        }
        result.inspect_err(|error| {
            if error.kind() != io::ErrorKind::Interrupted {
                self.failure.note(&self.path, error);
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for NamedSink {
    fn drop(&mut self) {
        if let Sink::Pipe(child) = &mut self.sink {
            let _ = child.wait();
        }
    }
}

/// A buffered file that closes when dropped. A failed write is also remembered for
/// `Files::take_write_error`, so the writer may ignore it.
pub struct OutputFile(BufWriter<NamedSink>);

impl OutputFile {
    pub(super) fn new(path: TexPathBuf, sink: Sink, failure: &FirstFailure) -> Self {
        let failure = failure.clone();
        Self(BufWriter::with_capacity(
            BUFFER_SIZE,
            NamedSink {
                path,
                sink,
                failure,
                copied: None,
            },
        ))
    }

    pub fn start_copying(&mut self) {
        self.0.get_mut().copied = Some(Vec::new());
    }

    pub fn stop_copying(&mut self) {
        self.0.get_mut().copied = None;
    }

    /// What has been written since the last call.
    pub fn take_copied(&mut self) -> Vec<u8> {
        // The file remembers a failure.
        _ = self.0.flush();
        let copied = self.0.get_mut().copied.as_mut();
        copied.map(std::mem::take).unwrap_or_default()
    }

    /// As TeX Live prints it: `a.dvi`, or `out/a.dvi` with an output folder.
    pub fn path(&self) -> &TexPath {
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

//! What a built-in program, such as BibTeX, sees of the world, and what it leaves behind.

use std::cmp::Ordering;
use std::ffi::CString;
use std::io::{self, Read};
use std::sync::Once;

use super::{FileKind, Files, InputFile, Release, is_same_file, read_regular_file, replace_file};
use crate::base::alarm::Alarm;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::{TexPath, TexPathBuf};

/// A whole program that runs in this process. The arguments do not include its name.
pub type Tool = fn(&[Vec<u8>], &mut dyn ToolFiles, &Alarm) -> ToolOutcome;

#[derive(Debug, Default)]
pub struct ToolOutcome {
    pub exit_status: u8,
    pub standard_output: Vec<u8>,
    pub standard_error: Vec<u8>,
    /// The errors and warnings of its transcript, as values.
    pub diagnostics: Vec<Diagnostic>,
}

pub trait ToolFiles {
    /// The file of just this name, from the program's working folder. Subject to
    /// `openin_any`.
    fn read(&mut self, name: &[u8]) -> Option<InputFile>;

    /// A file on the search path of its kind.
    fn search(&mut self, kind: FileKind, name: &[u8]) -> Option<InputFile>;

    /// Replaces a file in one step. Subject to `openout_any`.
    fn write(&mut self, name: &[u8], contents: &[u8]) -> io::Result<()>;

    /// A positive number from the environment or `texmf.cnf`.
    fn setting(&self, name: &str) -> Option<usize>;

    fn release(&self) -> Release;

    fn standard_input(&mut self) -> Vec<u8>;
}

/// The real files, for a program that works in `folder`.
pub struct ToolFolder<'a> {
    pub files: &'a mut Files,
    /// Empty for the working folder.
    pub folder: &'a TexPath,
    /// Otherwise standard input is empty.
    pub has_standard_input: bool,
}

impl ToolFolder<'_> {
    fn path_to(&self, name: &[u8]) -> TexPathBuf {
        self.folder.as_path().join(TexPath::new(name)).into()
    }
}

impl ToolFiles for ToolFolder<'_> {
    fn read(&mut self, name: &[u8]) -> Option<InputFile> {
        let path = self.path_to(name);
        if !self.files.name_may_be_read(FileKind::Tex, name) || !self.files.may_read(&path) {
            return None;
        }
        let bytes = read_regular_file(&path)?;
        Some(InputFile { path, bytes })
    }

    fn search(&mut self, kind: FileKind, name: &[u8]) -> Option<InputFile> {
        // `openin_any` holds for these as it does for TeX's sources.
        // Only TeX takes quotes out of a name.
        let is_allowed = self.files.name_may_be_read(FileKind::Tex, name) && !name.contains(&b'"');
        is_allowed.then(|| self.files.read(kind, name))?
    }

    fn write(&mut self, name: &[u8], contents: &[u8]) -> io::Result<()> {
        let path = self.path_to(name);
        let path = path.as_path();
        if !self.files.name_may_be_written(name) || !self.files.may_write(path) {
            return Err(io::Error::other("openout_any forbids that name"));
        }
        let project = self.files.setup.project.as_ref();
        if project.is_some_and(|project| is_same_file(path, &project.main_file)) {
            return Err(io::Error::other("it is the document's source"));
        }

        let fallback = self.files.variable("TEXMFOUTPUT");
        let fallback = fallback.filter(|_| project.is_none() && path.is_relative());
        self.files.finder.forget_listings();
        replace_file(path, contents).or_else(|error| match fallback {
            Some(folder) => replace_file(&TexPath::new(&folder).as_path().join(path), contents),
            None => Err(error),
        })
    }

    fn setting(&self, name: &str) -> Option<usize> {
        self.files.number(name)
    }

    fn release(&self) -> Release {
        self.files.release()
    }

    fn standard_input(&mut self) -> Vec<u8> {
        let mut input = Vec::new();
        if self.has_standard_input {
            let _ = io::stdin().read_to_end(&mut input);
        }
        input
    }
}

/// The order of two texts in the user's locale.
pub fn collate(one: &[u8], other: &[u8]) -> Ordering {
    static LOCALE: Once = Once::new();
    // SAFETY: the name is a C string, and nothing else in the program depends on the
    // collation order.
    LOCALE.call_once(|| unsafe {
        libc::setlocale(libc::LC_COLLATE, c"".as_ptr());
    });

    match (CString::new(one), CString::new(other)) {
        // SAFETY: both are live C strings, which the call only reads.
        (Ok(one), Ok(other)) => unsafe { libc::strcoll(one.as_ptr(), other.as_ptr()) }.cmp(&0),
        _ => one.cmp(other),
    }
}

/// A folder in memory, by the full names of its files.
#[cfg(test)]
impl ToolFiles for std::collections::BTreeMap<&'static str, Vec<u8>> {
    fn read(&mut self, name: &[u8]) -> Option<InputFile> {
        Some(InputFile {
            path: name.to_vec().into(),
            bytes: self.get(str::from_utf8(name).ok()?)?.clone(),
        })
    }

    fn search(&mut self, kind: FileKind, name: &[u8]) -> Option<InputFile> {
        kind.candidates(TexPath::new(name), true)
            .iter()
            .find_map(|name| self.read(name))
    }

    fn write(&mut self, _name: &[u8], contents: &[u8]) -> io::Result<()> {
        self.insert("last written", contents.to_vec());
        Ok(())
    }

    fn setting(&self, _name: &str) -> Option<usize> {
        None
    }

    fn release(&self) -> Release {
        Release::default()
    }

    fn standard_input(&mut self) -> Vec<u8> {
        Vec::new()
    }
}

//! Reading files on a document's behalf. Each question goes into the record with its
//! answer, unless a method says otherwise.
//!
//! A *name* here is what the document wrote, which may have quotes, lack its suffix or be
//! a `|command`. A *path* is where that led.

use std::fs::{self, File};
use std::io::Seek;
use std::path::Path;

use super::font_files::{FontList, FontSource};
use super::hash::ContentHash;
use super::located::{Located, MAX_FILE_SIZE};
use super::record::{Access, Learnt, Question};
use super::resolving::IfMissing;
use super::tape::TapeMode;
use super::{FileKind, Files, LongFile, accents, decode, ends_of, unquoted};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::{TexPath, TexPathBuf};

/// A longer source is read piece by piece.
const MAX_WHOLE_SOURCE: u64 = 256 << 10;

#[derive(Clone, Debug)]
pub struct InputFile {
    /// As TeX Live prints it, such as `./a.tex`.
    pub path: TexPathBuf,
    pub bytes: Vec<u8>,
}

/// What `\input` has opened.
pub struct OpenedInput {
    /// As TeX Live prints it.
    pub path: TexPathBuf,
    pub text: InputText,
}

pub enum InputText {
    Whole(Vec<u8>),
    Long(LongFile),
}

impl Question {
    fn new(kind: FileKind, name: &[u8]) -> Self {
        Self {
            kind,
            name: unquoted(name),
            insist: true,
        }
    }

    /// For a file that often does not exist.
    fn trusting_the_index(self) -> Self {
        Self {
            insist: false,
            ..self
        }
    }
}

/// Never a device or a pipe, which may have no end.
pub fn read_regular_file(path: impl AsRef<Path>) -> Option<Vec<u8>> {
    let path = path.as_ref();
    path.is_file().then(|| fs::read(path).ok())?
}

impl Files {
    /// A whole file, byte for byte. The kind's suffix is added as kpathsea does, and
    /// quotes are dropped.
    pub fn read(&mut self, kind: FileKind, name: &[u8]) -> Option<InputFile> {
        let question = Question::new(kind, name);
        match kind {
            FileKind::Vf => self.read_whole(&question.trusting_the_index()),
            _ => self.read_whole(&question),
        }
    }

    /// For `\input`: a source file, or with `|command` what that prints.
    pub fn read_input(&mut self, name: &[u8]) -> Option<InputFile> {
        self.read_text(&Question::new(FileKind::Tex, name))
    }

    /// As [`Self::read_input`], but a long file is left to be read piece by piece.
    pub fn open_input(&mut self, name: &[u8]) -> Option<OpenedInput> {
        let question = Question::new(FileKind::Tex, name);

        self.open_long_source(&question).or_else(|| {
            let InputFile { path, bytes } = self.read_text(&question)?;
            let text = InputText::Whole(bytes);
            Some(OpenedInput { path, text })
        })
    }

    /// For `\openin`, which trusts `ls-R` when it says that a file does not exist.
    pub fn read_stream(&mut self, name: &[u8]) -> Option<InputFile> {
        self.read_text(&Question::new(FileKind::Tex, name).trusting_the_index())
    }

    /// Where `read` would find the file.
    pub fn locate(&mut self, kind: FileKind, name: &[u8]) -> Option<TexPathBuf> {
        let found = self.inquire(kind, name, |_| Learnt::Existence)?;
        Some(found.path)
    }

    /// `\pdffilesize`.
    pub fn size(&mut self, name: &[u8]) -> Option<u64> {
        let found = self.inquire(FileKind::Tex, name, |found| Learnt::Size(found.size()))?;
        Some(found.size())
    }

    /// Seconds since 1970, for `Clock::file_date`.
    pub fn modified(&mut self, name: &[u8]) -> Option<i64> {
        let found = self.inquire(FileKind::Tex, name, |found| Learnt::Date(found.modified()))?;
        Some(found.modified())
    }

    /// The font files of the system, of the tree, or of a mirror's package.
    pub fn font_list(&mut self, source: FontSource) -> FontList {
        let name = self.name_of_list(source);
        let question = Question::new(FileKind::FontList, &name).trusting_the_index();
        let found = self.resolve_on_tape(&question, IfMissing::GiveUp);
        let list = found.as_ref().and_then(|found| found.contents().ok());
        let list = FontList(list.unwrap_or_default());

        let answer = found.map(|found| found.answer(Learnt::Contents(list.fingerprint())));
        self.record.note(&question, answer);
        self.with_fonts_fetched(source, list)
    }

    /// The start of a source, and its end. Not recorded.
    pub fn read_ends(&mut self, name: &[u8]) -> Option<Vec<u8>> {
        let found = self.resolve(&Question::new(FileKind::Tex, name))?;
        let found = self.fetched(found)?;

        match found.stamp() {
            Some(stamp) if stamp.size > MAX_WHOLE_SOURCE => ends_of(found.path.as_path()).ok(),
            _ => found.contents().ok(),
        }
    }

    /// Every file called `name` on the search path, the one that `read` finds first. Not
    /// recorded.
    pub fn read_all(&mut self, kind: FileKind, name: &[u8]) -> Vec<InputFile> {
        let found = self.finder.find_all(kind, TexPath::new(name));
        let read = |found: Located| {
            let path = self.fetched(found)?.path;
            let bytes = fs::read(&path).ok()?;
            Some(InputFile { path, bytes })
        };

        found.into_iter().filter_map(read).collect()
    }

    /// The text of a file that a pass has read or written, for showing it. Not recorded.
    pub fn text_at(&self, path: &TexPath) -> Option<Vec<u8>> {
        let bytes = match self.find_main_file(path) {
            Some(main) => main.contents().ok()?,
            None if self.may_read(path) => self.contents_as_written(path)?,
            None => return None,
        };
        Some(self.as_meant(bytes))
    }

    /// A user's text as its author sees it in an editor.
    fn as_meant(&self, bytes: Vec<u8>) -> Vec<u8> {
        self.with_accents_joined(decode::decoded(bytes))
    }

    /// `None` for a source that is short, or that has to be seen whole.
    fn open_long_source(&mut self, question: &Question) -> Option<OpenedInput> {
        let is_watched =
            !matches!(self.tape, TapeMode::Off) || self.setup.trace_lookups || self.has_journal();
        if is_watched || question.name.starts_with(b"|") {
            return None;
        }

        let found = self.resolve(question)?;
        let stamp = found.stamp()?;
        if !(MAX_WHOLE_SOURCE..MAX_FILE_SIZE).contains(&stamp.size) {
            return None;
        }

        let decodes = self.setup.project.is_some();
        let is_plain = |ends: Vec<u8>| decode::decoded(ends.clone()) == ends;
        if decodes && !ends_of(found.path.as_path()).is_ok_and(is_plain) {
            return None;
        }

        let mut file = File::open(&found.path).ok()?;
        let mut has_accents = false;
        let hash = ContentHash::of_rest(&file, |piece| {
            has_accents |= decodes && accents::may_have_accents(piece);
        })?;
        if has_accents {
            return None;
        }

        file.rewind().ok()?;
        self.note_contents(question, &found, hash);
        self.record.note_streamed(&found.path, stamp);
        Some(OpenedInput {
            path: found.path,
            text: InputText::Long(file.into()),
        })
    }

    fn read_text(&mut self, question: &Question) -> Option<InputFile> {
        if let Some(command) = question.name.strip_prefix(b"|")
            && self.pipes_are_enabled()
        {
            return Some(InputFile {
                bytes: self.read_pipe(command)?,
                path: question.name.clone().into(),
            });
        }

        let mut file = self.read_whole(question)?;
        file.bytes = self.as_source(&file.path, file.bytes);
        Some(file)
    }

    /// Under the name `rtex`, the user's own files are decoded.
    pub(super) fn as_source(&self, path: &TexPath, bytes: Vec<u8>) -> Vec<u8> {
        let is_users = self.setup.project.is_some()
            && !self.is_in_tree(path)
            && !self.record.has_written(path);
        if is_users {
            self.as_meant(bytes)
        } else {
            bytes
        }
    }

    fn read_whole(&mut self, question: &Question) -> Option<InputFile> {
        let Some(found) = self.resolve_on_tape(question, IfMissing::Make) else {
            self.record.note(question, None);
            return None;
        };

        match found.contents() {
            Ok(bytes) => {
                self.note_contents(question, &found, ContentHash::of(&bytes));
                let path = found.path;
                Some(InputFile { path, bytes })
            }
            Err(error) => {
                let headline = format!("cannot read {}: {error}", found.path);
                self.notify(Diagnostic::warning(headline));
                self.record
                    .note(question, Some(found.answer(Learnt::Unhashed)));
                None
            }
        }
    }

    fn note_contents(&mut self, question: &Question, found: &Located, hash: ContentHash) {
        let answer = found.answer(Learnt::Contents(hash));
        self.record.note(question, Some(answer));
        self.record
            .note_opened(found.path.without_dot_slash(), Access::Input);
    }

    fn inquire(
        &mut self,
        kind: FileKind,
        name: &[u8],
        learnt: impl FnOnce(&Located) -> Learnt,
    ) -> Option<Located> {
        let question = Question::new(kind, name);
        let found = self.resolve_on_tape(&question, IfMissing::GiveUp);

        let answer = found.as_ref().map(|found| found.answer(learnt(found)));
        self.record.note(&question, answer);
        found
    }
}

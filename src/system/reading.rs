//! Finding and reading files on a document's behalf.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, Write};

use super::font_files::{FontList, FontSource};
use super::record::{Answer, ContentHash, Learnt, Question, TapeMode, TapedFile};
use super::system::{self, Stamp};
use super::{FileKind, Files, MAIN_FILE_ALIAS, Script, accents, decode, embedded, ends_of};
use crate::base::diagnostic::{self, Diagnostic};
use crate::base::path::TexPath;

/// Reading `/dev/zero` has to end.
const MAX_FILE_SIZE: u64 = 1 << 31;
/// A longer source is read piece by piece.
const MAX_WHOLE_SOURCE: u64 = 256 << 10;

#[derive(Clone, Debug)]
pub struct InputFile {
    /// As TeX Live prints it, such as `./a.tex`.
    pub path: Vec<u8>,
    pub bytes: Vec<u8>,
}

/// A file that has been found but not read.
pub(super) struct Located {
    pub path: Vec<u8>,
    place: Place,
}

enum Place {
    Disk(Stamp),
    Memory {
        bytes: Cow<'static, [u8]>,
        modified: i64,
    },
}

impl Located {
    fn in_memory(path: Vec<u8>, bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Self {
            path,
            place: Place::Memory {
                bytes: bytes.into(),
                modified: 0,
            },
        }
    }

    pub fn stamp(&self) -> Option<Stamp> {
        match self.place {
            Place::Disk(stamp) => Some(stamp),
            Place::Memory { .. } => None,
        }
    }

    pub fn size(&self) -> u64 {
        match &self.place {
            Place::Disk(stamp) => stamp.size,
            Place::Memory { bytes, .. } => bytes.len() as u64,
        }
    }

    pub fn modified(&self) -> i64 {
        match self.place {
            Place::Disk(Stamp { modified, .. }) | Place::Memory { modified, .. } => modified,
        }
    }

    pub fn contents(&self) -> io::Result<Vec<u8>> {
        if let Place::Memory { bytes, .. } = &self.place {
            return Ok(bytes.to_vec());
        }
        if self.size() >= MAX_FILE_SIZE {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let (mut bytes, mut file) = (
            vec![0; self.size() as usize],
            File::open(system::path_of(&self.path))?,
        );
        let length = file.read(&mut bytes)?;
        bytes.truncate(length);
        // Only devices and pipes have more to give than their size says.
        let most = if self.size() == 0 {
            MAX_FILE_SIZE / 16
        } else {
            MAX_FILE_SIZE
        };
        file.take(most).read_to_end(&mut bytes)?;
        if bytes.len() as u64 >= most {
            Err(io::ErrorKind::FileTooLarge.into())
        } else {
            Ok(bytes)
        }
    }

    fn answer(&self, learnt: Learnt) -> Option<Answer> {
        let stamp = self
            .stamp()
            .filter(|stamp| stamp.is_settled() || learnt == Learnt::Unhashed);
        Some(Answer {
            path: self.path.clone(),
            learnt,
            stamp,
        })
    }
}

fn question(kind: FileKind, name: &[u8], insist: bool) -> Question {
    Question {
        kind,
        name: name.iter().copied().filter(|&byte| byte != b'"').collect(),
        insist,
    }
}

impl Files {
    /// A whole file, byte for byte. The kind's suffix is added as kpathsea does, and quotes are dropped.
    pub fn read(&mut self, kind: FileKind, name: &[u8]) -> Option<InputFile> {
        self.read_whole(&question(kind, name, kind != FileKind::Vf))
    }

    /// For `\input`: a source file, or with `|command` what that prints.
    pub fn read_input(&mut self, name: &[u8]) -> Option<InputFile> {
        self.read_text(&question(FileKind::Tex, name, true))
    }

    /// As [`Self::read_input`], but a long file comes empty, with the file to read it from.
    pub fn open_input(&mut self, name: &[u8]) -> Option<(InputFile, Option<File>)> {
        let question = question(FileKind::Tex, name, true);
        match self.open_long_source(&question) {
            Some((path, file)) => Some((
                InputFile {
                    path,
                    bytes: Vec::new(),
                },
                Some(file),
            )),
            None => Some((self.read_text(&question)?, None)),
        }
    }

    /// The start of a source, and its end. Not recorded.
    pub fn glance_at(&mut self, name: &[u8]) -> Option<Vec<u8>> {
        let found = self.resolve(&question(FileKind::Tex, name, true))?;
        let is_long = found
            .stamp()
            .is_some_and(|stamp| stamp.size > MAX_WHOLE_SOURCE);
        if is_long {
            ends_of(system::path_of(&found.path))
        } else {
            found.contents()
        }
        .ok()
    }

    /// For `\openin`, which trusts `ls-R` when it says that a file does not exist.
    pub fn read_stream(&mut self, name: &[u8]) -> Option<InputFile> {
        self.read_text(&question(FileKind::Tex, name, false))
    }

    /// Where `read` would find the file.
    pub fn locate(&mut self, kind: FileKind, name: &[u8]) -> Option<Vec<u8>> {
        self.inquire(&question(kind, name, true), |_| Learnt::Existence)
            .map(|found| found.path)
    }

    /// `\pdffilesize`.
    pub fn size(&mut self, name: &[u8]) -> Option<u64> {
        self.inquire(&question(FileKind::Tex, name, true), |found| {
            Learnt::Size(found.size())
        })
        .map(|found| found.size())
    }

    /// Seconds since 1970, for `Clock::file_date`.
    pub fn modified(&mut self, name: &[u8]) -> Option<i64> {
        let found = self.inquire(&question(FileKind::Tex, name, true), |found| {
            Learnt::Date(found.modified())
        });
        found.map(|found| found.modified())
    }

    /// The font files of the system, or those of the tree.
    pub fn font_list(&mut self, source: FontSource) -> FontList {
        let question = question(FileKind::FontList, source.list_name(), false);
        let found = self.resolve_on_tape(&question, Self::resolve);
        let list = found.as_ref().and_then(|found| found.contents().ok());
        let list = FontList(list.unwrap_or_default());

        let answer = found.and_then(|found| found.answer(Learnt::Contents(list.fingerprint())));
        self.record.note(&question, answer);
        list
    }

    /// The names of all font map files that the trees' indexes list, sorted.
    pub fn map_files_of_tree(&self) -> Vec<Vec<u8>> {
        let maps = self
            .finder
            .indexed_names()
            .filter(|name| name.ends_with(b".map"));
        maps.map(<[u8]>::to_vec)
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// Every file called `name` on the search path, the one that `read` finds first. Not recorded.
    pub fn read_all(&mut self, kind: FileKind, name: &[u8]) -> Vec<InputFile> {
        let read = |path: Vec<u8>| {
            Some(InputFile {
                bytes: std::fs::read(system::path_of(&path)).ok()?,
                path,
            })
        };
        self.finder
            .find_all(kind, name)
            .into_iter()
            .filter_map(read)
            .collect()
    }

    /// The text of a file that a pass has read or written, for showing it. Not recorded.
    pub fn text_at(&self, path: &[u8]) -> Option<Vec<u8>> {
        let on_disk = || {
            self.may_read(path)
                .then(|| self.contents_as_written(path))?
        };
        self.find_main_file(path)
            .map_or_else(on_disk, |main| main.contents().ok())
            .map(|bytes| self.with_accents_joined(decode::decoded(bytes)))
    }

    /// The folders searched for `kind`, in kpathsea's notation.
    pub fn search_path(&mut self, kind: FileKind) -> Vec<String> {
        self.finder
            .search_path(kind)
            .into_iter()
            .map(|element| element.pattern)
            .collect()
    }

    /// The names in `folder`, taken from the working folder and from the document's.
    pub fn names_beside_document(&self, folder: &[u8]) -> Vec<Vec<u8>> {
        let beside = self
            .setup
            .project
            .as_ref()
            .map(|project| project.folder.clone())
            .unwrap_or_default();
        let folders = [".".as_ref(), beside.as_path()]
            .map(|top: &std::path::Path| top.join(system::path_of(folder)));
        let entries = folders
            .iter()
            .filter(|folder| self.may_read(system::bytes_of(folder)))
            .flat_map(std::fs::read_dir);
        let mut names: Vec<_> = entries
            .flatten()
            .flatten()
            .map(|entry| entry.file_name().into_encoded_bytes())
            .collect();
        names.sort();
        names.dedup();
        names
    }

    /// The name of an existing file that `name` may be a misspelling of.
    pub fn similar_name(&self, name: &[u8]) -> Option<Vec<u8>> {
        let (folder, file) = system::split_folder(name);
        let local = self.names_beside_document(folder);
        fn split(name: &[u8]) -> (&[u8], &[u8]) {
            name.split_at(memchr::memrchr(b'.', name).unwrap_or(name.len()))
        }
        let (stem, suffix) = split(file);
        let fits = |other: &[u8]| {
            other == suffix || suffix.is_empty() && !matches!(other, b".aux" | b".log")
        };
        let local = local
            .iter()
            .map(|name| split(name))
            .filter(|name| fits(name.1))
            .map(|name| name.0);
        let in_tree = self.finder.indexed_names().map(split).filter(|name| {
            folder.is_empty() && name.1 == if suffix.is_empty() { b".tex" } else { suffix }
        });
        let best = diagnostic::closest(stem, local)
            .or_else(|| diagnostic::closest(stem, in_tree.map(|name| name.0)))?;
        Some([folder, best, suffix].concat())
    }

    fn open_long_source(&mut self, question: &Question) -> Option<(Vec<u8>, File)> {
        let may_stream = matches!(self.tape, TapeMode::Off)
            && !self.setup.trace_lookups
            && !question.name.starts_with(b"|");
        let found = may_stream.then(|| self.resolve(question))??;
        let stamp = found
            .stamp()
            .filter(|stamp| (MAX_WHOLE_SOURCE..MAX_FILE_SIZE).contains(&stamp.size))?;
        let path = system::path_of(&found.path);
        if self.setup.project.is_some()
            && !ends_of(path).is_ok_and(|ends| decode::decoded(ends.clone()) == ends)
        {
            return None;
        }
        let mut file = File::open(path).ok()?;
        let mut needs_decoding = false;
        let hash = ContentHash::of_rest(&file, |piece| {
            needs_decoding |= self.setup.project.is_some() && accents::may_have_accents(piece);
        })?;
        if needs_decoding {
            return None;
        }
        file.rewind().ok()?;
        self.note_contents(question, &found, hash);
        self.record.streamed.push((found.path.clone(), stamp));
        Some((found.path, file))
    }

    fn note_contents(&mut self, question: &Question, found: &Located, hash: ContentHash) {
        self.record
            .note(question, found.answer(Learnt::Contents(hash)));
        self.record
            .opened
            .push((system::without_dot_slash(&found.path).to_vec(), false));
    }

    fn read_text(&mut self, question: &Question) -> Option<InputFile> {
        if let Some(command) = question
            .name
            .strip_prefix(b"|")
            .filter(|_| self.pipes_are_enabled())
        {
            return Some(InputFile {
                bytes: self.read_pipe(command)?,
                path: question.name.clone(),
            });
        }
        let mut file = self.read_whole(question)?;
        if self.setup.project.is_some()
            && !self.is_in_tree(&file.path)
            && !self.record.has_written(&file.path)
        {
            file.bytes = self.with_accents_joined(decode::decoded(file.bytes));
        }
        Some(file)
    }

    fn read_whole(&mut self, question: &Question) -> Option<InputFile> {
        let Some(found) = self.resolve_on_tape(question, Self::resolve_or_make) else {
            self.record.note(question, None);
            return None;
        };
        let bytes = match found.contents() {
            Ok(bytes) => bytes,
            Err(error) => {
                let path = String::from_utf8_lossy(&found.path);
                self.notify(Diagnostic::warning(format!("cannot read {path}: {error}")));
                self.record.note(question, found.answer(Learnt::Unhashed));
                return None;
            }
        };
        self.note_contents(question, &found, ContentHash::of(&bytes));
        Some(InputFile {
            path: found.path,
            bytes,
        })
    }

    fn inquire(
        &mut self,
        question: &Question,
        learnt: impl FnOnce(&Located) -> Learnt,
    ) -> Option<Located> {
        let found = self.resolve_on_tape(question, Self::resolve);
        self.record.note(
            question,
            found.as_ref().and_then(|found| found.answer(learnt(found))),
        );
        found
    }

    fn resolve_on_tape(
        &mut self,
        question: &Question,
        resolve: fn(&mut Self, &Question) -> Option<Located>,
    ) -> Option<Located> {
        let channel = question.kind.variables()[0];
        if let Some(taped) = self.tape.play(channel, &question.name) {
            let TapedFile {
                path,
                modified,
                bytes,
            } = taped?;
            return Some(Located {
                path,
                place: Place::Memory {
                    bytes: bytes.into(),
                    modified,
                },
            });
        }
        let found = resolve(self, question);
        if self.setup.trace_lookups {
            let path = found
                .as_ref()
                .map_or(&b"not found"[..], |found| &found.path);
            let _ = writeln!(
                io::stderr(),
                "lookup: {channel} {} => {}",
                question.name.escape_ascii(),
                path.escape_ascii()
            );
        }
        self.tape.record(channel, &question.name, || {
            // A format goes on tape as the run that made it.
            let found = found
                .as_ref()
                .filter(|_| question.kind != FileKind::Format)?;
            Some(TapedFile {
                path: found.path.clone(),
                modified: found.modified(),
                bytes: found.contents().ok()?,
            })
        });
        found
    }

    /// A file that the document cannot do without may be made by a script.
    fn resolve_or_make(&mut self, question: &Question) -> Option<Located> {
        self.resolve(question).or_else(|| {
            let Question { kind, name, insist } = question;
            let script = Script::for_kind(*kind)
                .filter(|_| *insist && self.name_may_be_read(*kind, name))?;

            let path = self.make(script, &[], name)?;
            let place = Place::Disk(Stamp::of_file(system::path_of(&path))?);
            Some(Located { path, place })
        })
    }

    pub(super) fn resolve(&mut self, question: &Question) -> Option<Located> {
        let Question { kind, name, insist } = question;
        if name.is_empty() && *kind != FileKind::Tex
            || name.contains(&0)
            || !self.name_may_be_read(*kind, name)
        {
            return None;
        }
        if matches!(kind, FileKind::FontList | FileKind::InstalledFont) {
            return self.find_installed(*kind, name);
        }
        if let Some(found) = self
            .find_main_file(name)
            .or_else(|| self.find_in_memory(*kind, name))
        {
            return Some(found);
        }
        let name = self.with_variables_expanded(name);
        let on_disk = self
            .find_in_output_folder(&name)
            .or_else(|| self.finder.find(*kind, &name, *insist));
        match on_disk.or_else(|| self.find_font_alias(*kind, &name)) {
            Some((path, _))
                if self
                    .hidden
                    .iter()
                    .any(|hidden| system::is_same_path(hidden, &path))
                    && !self.record.has_written(&path) =>
            {
                None
            }
            Some((path, stamp))
                if self.may_read(&path) || self.is_system_font(TexPath::new(&path)) =>
            {
                let place = match self.drafts.contents(&path, &stamp) {
                    Some(draft) => Place::Memory {
                        bytes: draft.into(),
                        modified: jiff::Timestamp::now().as_second(),
                    },
                    None => Place::Disk(stamp),
                };
                Some(Located { path, place })
            }
            Some((path, _)) => {
                self.refuse("read", &path);
                None
            }
            None => self.find_embedded(*kind, &name),
        }
    }

    /// Documents cannot ask these questions in their own words, so the sandbox has no say.
    fn find_installed(&self, kind: FileKind, name: &[u8]) -> Option<Located> {
        if kind == FileKind::FontList {
            let path = [embedded::FOLDER, name].concat();
            return Some(Located::in_memory(path, self.list_fonts(name).0));
        }

        Some(Located {
            path: name.to_vec(),
            place: Place::Disk(Stamp::of_file(TexPath::new(name).as_path())?),
        })
    }

    /// The main file is never searched for, so that nothing can shadow it.
    fn find_main_file(&self, name: &[u8]) -> Option<Located> {
        let project = self.setup.project.as_ref()?;
        let path = Some(system::bytes_of(&project.main_file))
            .filter(|&path| name == path || name == MAIN_FILE_ALIAS)?;
        if let Some(text) = &project.main_text {
            return Some(Located::in_memory(path.to_vec(), text.to_vec()));
        }
        let place = Place::Disk(Stamp::of_file(&project.main_file)?);
        Some(Located {
            path: if system::is_explicit(path) {
                path.to_vec()
            } else {
                [b"./", path].concat()
            },
            place,
        })
    }

    fn find_in_memory(&self, kind: FileKind, name: &[u8]) -> Option<Located> {
        if self.memory.is_empty() {
            return None;
        }
        self.finder
            .candidates(kind, system::without_dot_slash(name))
            .into_iter()
            .find_map(|name| {
                let bytes = system::locked(self.memory.get(&name)?).clone();
                Some(Located::in_memory([b"./", &name[..]].concat(), bytes))
            })
    }

    /// TeX Live looks here first, for the name exactly as it is given.
    fn find_in_output_folder(&self, name: &[u8]) -> Option<(Vec<u8>, Stamp)> {
        self.setup
            .output_folder
            .as_ref()
            .filter(|_| !name.starts_with(b"/"))?;
        let path = self.output_path(name);
        Stamp::of_file(system::path_of(&path)).map(|stamp| (path, stamp))
    }

    /// `texfonts.map` gives some fonts a second name: each line has the real one, then the other.
    fn find_font_alias(&mut self, kind: FileKind, name: &[u8]) -> Option<(Vec<u8>, Stamp)> {
        if kind != FileKind::Tfm {
            return None;
        }
        let alias = str::from_utf8(name.strip_suffix(b".tfm").unwrap_or(name)).ok()?;
        self.read_all(FileKind::Map, b"texfonts.map")
            .iter()
            .find_map(|map| {
                String::from_utf8_lossy(&map.bytes)
                    .lines()
                    .find_map(|line| {
                        let mut words = line.split('%').next()?.split_whitespace();
                        let real = words
                            .next()
                            .filter(|&word| word != "include" && !word.starts_with('@'))?;
                        (words.next()? == alias)
                            .then(|| self.finder.find(kind, real.as_bytes(), false))?
                    })
            })
    }

    /// The embedded files serve only where there is no plain TeX on disk.
    fn find_embedded(&mut self, kind: FileKind, name: &[u8]) -> Option<Located> {
        let candidates = self.finder.candidates(kind, name);
        let (name, bytes) = candidates
            .iter()
            .find_map(|name| Some((name, embedded::get(name)?)))?;
        let has_plain = self
            .finder
            .find(FileKind::Tex, b"plain.tex", false)
            .is_some_and(|found| self.is_in_tree(&found.0));
        (!has_plain).then(|| Located::in_memory([embedded::FOLDER, name].concat(), bytes))
    }

    /// kpathsea expands `$NAME` and `~` in file names too. A stranger's document may not read the environment so.
    fn with_variables_expanded<'a>(&self, name: &'a [u8]) -> Cow<'a, [u8]> {
        match str::from_utf8(name) {
            Ok(text) if (text.contains('$') || text.starts_with('~')) && !self.is_untrusted() => {
                let config = &self.finder.config;
                let text = config.expand(text);
                config.with_home(&text).unwrap_or(text).into_bytes().into()
            }
            _ => name.into(),
        }
    }
}

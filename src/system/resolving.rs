//! From a document's question to a file.
//!
//! The search paths are only one of the places that are asked. In order, they are: the
//! main file, the working folder in memory, the output folder, the search path, font
//! aliases, and the files built into rtex. The sandbox has a say before and after.
//! Nothing here is recorded.

use std::borrow::Cow;
use std::io::{self, Write};

use super::located::Located;
use super::record::Question;
use super::tape::{TapeMode, TapedFile};
use super::{FileKind, Files, MAIN_FILE_ALIAS, Script, embedded, locked};
use crate::base::path::TexPath;

/// What happens if no file is found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IfMissing {
    GiveUp,
    /// A `mktex` script may make it.
    Make,
}

impl Files {
    /// [`Self::resolve`] for a question that the document itself asks, which a tape may
    /// answer or take down.
    pub(super) fn resolve_on_tape(
        &mut self,
        question: &Question,
        if_missing: IfMissing,
    ) -> Option<Located> {
        let channel = question.kind.variables()[0];
        if let TapeMode::Playing(playback) = &mut self.tape {
            let file = playback.next(channel, &question.name)?;
            return Some(Located::in_memory(file.path, file.bytes, file.modified));
        }

        let mut found = self.resolve(question).and_then(|found| self.fetched(found));
        if found.is_none() && if_missing == IfMissing::Make {
            found = self.make_missing(question);
        }
        if self.setup.trace_lookups {
            trace(channel, &question.name, found.as_ref());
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

    /// Gets a mirror's file onto the disk.
    pub(super) fn fetched(&self, found: Located) -> Option<Located> {
        if !found.is_unfetched() {
            return Some(found);
        }
        Located::at(self.setup.mirror()?.fetch(&found.path)?)
    }

    fn make_missing(&mut self, question: &Question) -> Option<Located> {
        let script = Script::for_kind(question.kind)?;
        if !question.insist || !self.name_may_be_read(question.kind, &question.name) {
            return None;
        }
        Located::at(self.make(script, &[], &question.name)?)
    }

    /// Fetches nothing.
    pub(super) fn resolve(&mut self, question: &Question) -> Option<Located> {
        let &Question {
            kind,
            ref name,
            insist,
        } = question;
        let is_impossible = name.is_empty() && kind != FileKind::Tex || name.contains(&0);
        if is_impossible || !self.name_may_be_read(kind, name) {
            return None;
        }

        if matches!(kind, FileKind::FontList | FileKind::InstalledFont) {
            return self.find_installed(kind, name);
        }

        let unsearched = self.find_main_file(name);
        if let Some(found) = unsearched.or_else(|| self.find_in_memory(kind, name)) {
            return Some(found);
        }

        let name = self.with_variables_expanded(name);
        let name = TexPath::new(&name);
        let on_disk = self
            .find_in_output_folder(name)
            .or_else(|| self.finder.find(kind, name, insist))
            .or_else(|| self.find_font_alias(kind, name));

        match on_disk {
            Some(found) if found.is_unfetched() => Some(found),
            Some(found) => self.admit(found),
            None => self.find_embedded(kind, name),
        }
    }

    /// What the document gets to see of a file on the disk.
    fn admit(&mut self, found: Located) -> Option<Located> {
        let is_hidden = self
            .hidden
            .iter()
            .any(|path| path.is_same_path(&found.path));
        if is_hidden && !self.record.has_written(&found.path) {
            return None;
        }
        if !self.may_read(&found.path) && !self.is_system_font(&found.path) {
            self.refuse("read", &found.path);
            return None;
        }

        Some(match self.drafts.contents(&found) {
            Some(draft) => {
                Located::in_memory(found.path, draft, jiff::Timestamp::now().as_second())
            }
            None => found,
        })
    }

    /// Documents cannot ask these questions in their own words, so the sandbox has no say.
    fn find_installed(&self, kind: FileKind, name: &[u8]) -> Option<Located> {
        if kind == FileKind::FontList {
            let path = TexPath::new(embedded::FOLDER).followed_by(name);
            return Some(Located::in_memory(path, self.list_fonts(name).0, 0));
        }
        Located::at(name.to_vec().into())
    }

    /// The main file is never searched for, so that nothing can shadow it.
    pub(super) fn find_main_file(&self, name: &[u8]) -> Option<Located> {
        let project = self.setup.project.as_ref()?;
        let path = TexPath::of(&project.main_file);
        if name != path.as_bytes() && name != MAIN_FILE_ALIAS {
            return None;
        }

        match &project.main_text {
            Some(text) => Some(Located::in_memory(path.to_owned(), text.to_vec(), 0)),
            None if path.is_explicit() => Located::at(path.to_owned()),
            None => Located::at(TexPath::new("./").followed_by(path.as_bytes())),
        }
    }

    fn find_in_memory(&self, kind: FileKind, name: &[u8]) -> Option<Located> {
        if self.memory.is_empty() {
            return None;
        }

        let names = self
            .finder
            .candidates(kind, TexPath::new(name).without_dot_slash());
        names.iter().find_map(|name| {
            let bytes = locked(self.memory.get(name)?).clone();
            let path = TexPath::new("./").followed_by(name.as_bytes());
            Some(Located::in_memory(path, bytes, 0))
        })
    }

    /// TeX Live looks here first, for the name exactly as it is given.
    fn find_in_output_folder(&self, name: &TexPath) -> Option<Located> {
        if self.setup.output_folder.is_none() || name.is_absolute() {
            return None;
        }
        Located::at(self.output_path(name))
    }

    fn find_font_alias(&mut self, kind: FileKind, name: &TexPath) -> Option<Located> {
        if kind != FileKind::Tfm {
            return None;
        }

        let alias = str::from_utf8(name.strip_suffix(b".tfm").unwrap_or(name)).ok()?;
        let maps = self.read_all(FileKind::Map, b"texfonts.map");
        maps.iter().find_map(|map| {
            let text = String::from_utf8_lossy(&map.bytes);
            let mut real_names = text.lines().filter_map(|line| real_name(line, alias));
            real_names.find_map(|real| self.finder.find(kind, TexPath::new(real), false))
        })
    }

    /// The embedded files serve only where there is no plain TeX on disk.
    fn find_embedded(&mut self, kind: FileKind, name: &TexPath) -> Option<Located> {
        let names = self.finder.candidates(kind, name);
        let built_in = names.iter().find_map(|name| embedded::find(name))?;

        let plain = self
            .finder
            .find(FileKind::Tex, TexPath::new("plain.tex"), false);
        let has_plain = plain.is_some_and(|plain| self.is_in_tree(&plain.path));
        (!has_plain).then_some(built_in)
    }

    /// kpathsea expands `$NAME` and `~` in file names too. A stranger's document may not
    /// read the environment so.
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

/// A line of `texfonts.map` has a font's real name, then a second one.
fn real_name<'a>(line: &'a str, alias: &str) -> Option<&'a str> {
    let mut words = line.split('%').next()?.split_whitespace();
    let real = words.next()?;

    let is_directive = real == "include" || real.starts_with('@');
    (!is_directive && words.next()? == alias).then_some(real)
}

fn trace(channel: &str, name: &[u8], found: Option<&Located>) {
    let path = found.map_or(&b"not found"[..], |found| &found.path);
    let [name, path] = [name, path].map(<[u8]>::escape_ascii);
    let _ = writeln!(io::stderr(), "lookup: {channel} {name} => {path}");
}

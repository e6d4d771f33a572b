//! Places in the user's files, and finding the one that a message is really about.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::Position;
use crate::base::line_ends;
use crate::base::path::TexPath;
use crate::driver::document::has_source_extension;
use crate::system::Files;

/// Of a longer line, only this much on each side of the point is kept.
const MAX_CONTEXT: usize = 400;
const DEFINITIONS: [&str; 7] = [
    r"\def",
    r"\edef",
    r"\gdef",
    r"\xdef",
    r"\let",
    "newcommand",
    "newenvironment",
];

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Place {
    pub file: String,
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    pub source: String,
    /// Bytes of `source`.
    pub span: Range<usize>,
}

impl Place {
    /// `span` counts bytes of `source`, which need not be UTF-8.
    pub fn new(path: &[u8], line: u32, source: &[u8], span: Range<usize>) -> Self {
        let is_inside_character =
            |at: usize| source.get(at).is_some_and(|byte| byte & 0xc0 == 0x80);
        let mut start = span.start.min(source.len());
        let mut end = span.end.min(source.len());
        start -= (0..start.min(3))
            .take_while(|back| is_inside_character(start - back))
            .count();
        end = end.max(start).min(start + MAX_CONTEXT);
        end += (0..3)
            .take_while(|ahead| is_inside_character(end + ahead))
            .count();

        let text = |range: Range<usize>| String::from_utf8_lossy(&source[range]);
        let before = text(start.saturating_sub(MAX_CONTEXT)..start);
        let marked = text(start..end);
        Self {
            file: TexPath::new(path).shown(),
            line,
            column: text(0..start).chars().count() as u32 + 1,
            span: before.len()..before.len() + marked.len(),
            source: [
                before,
                marked,
                text(end..source.len().min(end + MAX_CONTEXT)),
            ]
            .concat(),
        }
    }

    /// The whole of a line, without its indentation.
    pub fn of_line(path: &[u8], line: u32, files: &Files) -> Option<Self> {
        Sources::new(files).whole_line(path, line)
    }

    /// Where `text` first stands in the user's files.
    pub fn of_text(text: &str, files: &Files) -> Option<Self> {
        Sources::new(files).occurrences(text).into_iter().next()
    }

    pub fn of_last_text(text: &str, files: &Files) -> Option<Self> {
        Sources::new(files).occurrences(text).pop()
    }

    pub fn point_at(&mut self, span: Range<usize>) {
        *self = Self::new(
            self.file.as_bytes(),
            self.line,
            self.source.as_bytes(),
            span,
        );
    }
}

/// A file's text, and where each of its lines is.
struct SplitText {
    text: Vec<u8>,
    spans: Vec<Range<usize>>,
}

impl SplitText {
    fn of(text: Vec<u8>) -> Self {
        let spans = line_ends::lines(&text).map(|line| line.text).collect();
        Self { text, spans }
    }

    /// The first `needle` in each line that has one outside a comment: the line's number, its
    /// text, and the place in that.
    fn find_all(&self, needle: &[u8]) -> Vec<(u32, &[u8], usize)> {
        let mut found: Vec<(u32, &[u8], usize)> = Vec::new();
        for start in memchr::memmem::find_iter(&self.text, needle) {
            let line = self.spans.partition_point(|span| span.start <= start) as u32;
            let Some(source) = self.get(line) else {
                continue;
            };

            let at = start - self.spans[line as usize - 1].start;
            let is_first = found.last().is_none_or(|&(last, ..)| last != line);
            if is_first && at + needle.len() <= without_comment(source).len() {
                found.push((line, source, at));
            }
        }
        found
    }

    /// Lines count from 1.
    fn get(&self, line: u32) -> Option<&[u8]> {
        Some(&self.text[self.spans.get((line as usize).checked_sub(1)?)?.clone()])
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = &[u8]> + ExactSizeIterator {
        self.spans.iter().map(|span| &self.text[span.clone()])
    }
}

/// The lines of the files that a pass read, fetched when first needed.
pub struct Sources<'a> {
    pub files: &'a Files,
    lines: RefCell<HashMap<Vec<u8>, Rc<SplitText>>>,
    own_files: OnceCell<Vec<&'a [u8]>>,
    /// A long document asks for the same text with each chapter.
    occurrences: RefCell<HashMap<String, Vec<Place>>>,
}

impl<'a> Sources<'a> {
    pub fn new(files: &'a Files) -> Self {
        Self {
            files,
            lines: RefCell::default(),
            own_files: OnceCell::new(),
            occurrences: RefCell::default(),
        }
    }

    fn lines(&self, path: &[u8]) -> Rc<SplitText> {
        let split = || {
            Rc::new(SplitText::of(
                self.files.text_at(TexPath::new(path)).unwrap_or_default(),
            ))
        };
        self.lines
            .borrow_mut()
            .entry(path.to_vec())
            .or_insert_with(split)
            .clone()
    }

    pub fn line(&self, path: &[u8], line: u32) -> Option<Vec<u8>> {
        self.lines(path).get(line).map(Vec::from)
    }

    /// With a line feed after each line.
    pub fn text_without_comments(&self, path: &[u8]) -> Vec<u8> {
        let mut text = Vec::new();
        for line in self.lines(path).iter() {
            text.extend_from_slice(without_comment(line));
            text.push(b'\n');
        }
        text
    }

    pub fn whole_line(&self, path: &[u8], line: u32) -> Option<Place> {
        let text = self.line(path, line)?;
        Some(Place::new(
            path,
            line,
            &text,
            text.len() - text.trim_ascii_start().len()..text.trim_ascii_end().len(),
        ))
    }

    /// The first byte that is not UTF-8, in the last line up to `position` that has one
    /// outside a comment.
    pub fn last_invalid_byte(&self, position: &Position) -> Option<Place> {
        let lines = self.lines(&position.file);
        (1..=position.line).rev().find_map(|number| {
            let source = lines.get(number)?;
            let at = str::from_utf8(without_comment(source)).err()?.valid_up_to();
            Some(Place::new(&position.file, number, source, at..at + 1))
        })
    }

    /// The last line of the main file that is not blank.
    pub fn last_line(&self) -> Option<Place> {
        let main = *self.own_files().first()?;
        self.whole_line(
            main,
            self.lines(main)
                .iter()
                .rposition(|line| !line.trim_ascii().is_empty())? as u32
                + 1,
        )
    }

    /// The user's own sources, in the order in which they were read.
    pub fn own_files(&self) -> Vec<&'a [u8]> {
        self.own_files.get_or_init(|| self.find_own_files()).clone()
    }

    fn find_own_files(&self) -> Vec<&'a [u8]> {
        let mut paths: Vec<&[u8]> = Vec::new();
        for path in self
            .files
            .record()
            .reads
            .iter()
            .filter_map(|read| read.contents_from())
        {
            let is_source =
                has_source_extension(path) || paths.is_empty() && !path.ends_with(b".fmt");
            if is_source && !self.files.is_in_tree(path) && !paths.contains(&path.as_bytes()) {
                paths.push(path.as_bytes());
            }
        }
        paths
    }

    /// Each line of the user's files that has `text` outside a comment.
    pub fn occurrences(&self, text: &str) -> Vec<Place> {
        let mut known = self.occurrences.borrow_mut();
        let places = known.entry(text.to_owned());
        places
            .or_insert_with(|| self.find_occurrences(text))
            .clone()
    }

    fn find_occurrences(&self, text: &str) -> Vec<Place> {
        let mut places = Vec::new();
        for path in self.own_files() {
            for (line, source, at) in self.lines(path).find_all(text.as_bytes()) {
                places.push(Place::new(path, line, source, at..at + text.len()));
            }
        }
        places
    }

    /// The last use of `word` up to byte `read` of `line`, looking back over at most
    /// `reach` lines. TeX reads arguments, and sometimes the next line, before it notices
    /// what is wrong with them.
    pub fn find_before(
        &self,
        path: &[u8],
        line: u32,
        read: usize,
        word: &[u8],
        reach: u32,
    ) -> Option<Place> {
        let lines = self.lines(path);
        (line.saturating_sub(reach).max(1)..=line)
            .rev()
            .find_map(|number| {
                let source = lines.get(number)?;
                let code = without_comment(source);
                let searched = if number == line && read > 0 {
                    &code[..read.min(code.len())]
                } else {
                    code
                };

                let is_whole = |&at: &usize| {
                    let joins = |inside: Option<&u8>, outside: Option<&u8>| {
                        inside.is_some_and(u8::is_ascii_alphabetic)
                            && outside.is_some_and(u8::is_ascii_alphabetic)
                    };
                    !joins(word.last(), code.get(at + word.len()))
                        && !joins(word.first(), code[..at].last())
                };

                let at = memchr::memmem::rfind_iter(searched, word).find(is_whole)?;
                let is_just_read = number == line && at + word.len() == read;
                let is_in_definition = DEFINITIONS
                    .iter()
                    .any(|start| memchr::memmem::find(&code[..at], start.as_bytes()).is_some());
                (is_just_read || !is_in_definition)
                    .then(|| Place::new(path, number, source, at..at + word.len()))
            })
    }
}

pub fn without_comment(line: &[u8]) -> &[u8] {
    let comment = memchr::memchr_iter(b'%', line).find(|&at| at == 0 || line[at - 1] != b'\\');
    &line[..comment.unwrap_or(line.len())]
}

/// The token that ends at byte `read` of `line`, or the last one before it that can be
/// seen.
pub fn last_token(line: &[u8], read: usize) -> Range<usize> {
    let end = line[..read.min(line.len())].trim_ascii_end().len();
    let letters = line[..end]
        .iter()
        .rev()
        .take_while(|byte| byte.is_ascii_alphabetic() || **byte == b'@')
        .count();

    match end.checked_sub(letters.max(1) + 1) {
        Some(start) if line[start] == b'\\' => start..end,
        _ => end.saturating_sub(1)..end,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzz_lines_and_spans() {
        crate::base::fuzzing::with_mutants(&["caf\u{e9} \\a{\u{20ac}} \\b".as_bytes()], |line| {
            for read in (0..line.len() + 2).take(40) {
                let place = Place::new(b"a.tex", 1, line, last_token(line, read));
                assert!(place.source.get(place.span).is_some());
            }
        });
    }
}

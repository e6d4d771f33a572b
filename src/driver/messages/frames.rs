//! Fragile frames of the beamer class.
//!
//! Beamer copies such a frame to a `.vrb` file and typesets the copy, so that is where
//! TeX finds any fault. The next frame overwrites the file. Positions in the copy are
//! therefore moved back to the lines that were copied.

use memchr::memmem;

use super::between;
use super::place::Sources;
use crate::base::diagnostic::{Diagnostic, Position};

/// The diagnostic as if the frame had been read where it stands, or nothing if it has to
/// do with no fragile frame.
pub fn in_original(diagnostic: &Diagnostic, sources: &Sources) -> Option<Diagnostic> {
    let copy_at = diagnostic.files.iter().position(is_in_copy);
    let reader = diagnostic.files.get(copy_at.map_or(0, |at| at + 1))?;

    let mut frame = FragileFrame::ending_at(reader, sources)?;
    match copy_at {
        Some(at) => frame.align_with(&diagnostic.files[at]),
        None if frame.is_marked_fragile() => {}
        None => return None,
    }

    let mut moved = diagnostic.clone();
    let opening = moved.opening.as_mut().map(|opening| &mut opening.position);
    for position in moved.files.iter_mut().chain(opening) {
        if is_in_copy(position) {
            *position = frame.original(position);
        }
    }

    if let Some(headline) = frame.with_original_line(&diagnostic.headline) {
        moved.headline = headline.into_bytes();
    }
    Some(moved)
}

pub fn is_copy(path: &[u8]) -> bool {
    path.ends_with(b".vrb")
}

fn is_in_copy(position: &Position) -> bool {
    is_copy(&position.file)
}

/// A frame in the user's file.
struct FragileFrame<'a> {
    file: &'a [u8],
    /// The number of the line with its `\begin`.
    first: u32,
    /// From that line up to the one before its `\end`.
    lines: Vec<Vec<u8>>,
    /// The line of `lines` at which line 1 of the copy stands.
    start: i64,
}

impl<'a> FragileFrame<'a> {
    /// While the copy is typeset, TeX's place in the user's file is the frame's `\end`,
    /// which has a line to itself.
    fn ending_at(end: &'a Position, sources: &Sources) -> Option<Self> {
        let last_line = match &end.text[..] {
            [] => sources.line(&end.file, end.line)?,
            text => text.to_vec(),
        };
        let name = last_line.trim_ascii().strip_prefix(br"\end")?;

        let begin = [br"\begin", name].concat();
        let first = sources
            .find_before(&end.file, end.line, 0, &begin, u32::MAX)?
            .line;
        let lines: Vec<_> = (first..end.line)
            .filter_map(|number| sources.line(&end.file, number))
            .collect();

        // A title in braces becomes the first line of the copy.
        let heading = lines.first()?;
        let after_name = memmem::find(heading, &begin)? + begin.len();
        let has_title = heading[after_name..].trim_ascii_end().ends_with(b"}");

        Some(Self {
            file: &end.file,
            first,
            start: if has_title { 0 } else { 1 },
            lines,
        })
    }

    fn is_marked_fragile(&self) -> bool {
        memmem::find(&self.lines[0], b"fragile").is_some()
    }

    /// Comments and long titles at the top of a frame shift the copy. A line whose text
    /// is known shows by how much.
    fn align_with(&mut self, known: &Position) {
        let text = known.text.trim_ascii();
        let starts = (0..)
            .zip(&self.lines)
            .filter(|(_, line)| !text.is_empty() && line.trim_ascii() == text)
            .map(|(index, _)| index - (i64::from(known.line) - 1));

        let nearest = starts.min_by_key(|start| start.abs_diff(self.start));
        self.start = nearest.unwrap_or(self.start);
    }

    fn index_of(&self, line_of_copy: u32) -> usize {
        let index = self.start + i64::from(line_of_copy) - 1;
        index.clamp(0, self.lines.len() as i64 - 1) as usize
    }

    fn original(&self, copied: &Position) -> Position {
        let index = self.index_of(copied.line);
        let text = &self.lines[index];

        // The copy's first line has lost its indentation, and a title has gained a
        // command.
        let read = if copied.text.is_empty() {
            copied.read as usize
        } else {
            let unread = copied.text.len().saturating_sub(copied.read as usize);
            text.trim_ascii_end().len().saturating_sub(unread)
        };

        Position {
            file: self.file.to_vec(),
            line: self.first + index as u32,
            read: read as u32,
            text: text.clone(),
        }
    }

    /// LaTeX's `\begin{x} on input line 4 ended by ...` counts the lines of the copy too.
    fn with_original_line(&self, headline: &[u8]) -> Option<String> {
        let headline = str::from_utf8(headline).ok()?;
        let begin = format!("\\begin{{{}}}", between(headline, "\\begin{", "}")?);
        let number = between(headline, "on input line ", " ")?;

        let expected = self.index_of(number.parse().ok()?);
        let index = (0..self.lines.len())
            .filter(|&index| memmem::find(&self.lines[index], begin.as_bytes()).is_some())
            .min_by_key(|index| index.abs_diff(expected))?;

        let original = format!("input line {} ", self.first + index as u32);
        Some(headline.replacen(&format!("input line {number} "), &original, 1))
    }
}

//! Cuts text into lines.

use std::io;
use std::ops::Range;

use memchr::memchr;
use serde::{Deserialize, Serialize};

use super::encoding::InputEncoding;
use crate::base::line_ends;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
enum LineEnd {
    /// LF, CR or CRLF.
    #[default]
    Any,
    /// `\newlinechar`, for the text of `\scantokens`.
    Character(Option<u8>),
}

#[derive(Default, Serialize, Deserialize)]
pub struct Lines {
    #[serde(with = "crate::base::bulk")]
    text: Vec<u8>,
    /// Where the next line starts.
    offset: usize,
    line_end: LineEnd,
    /// `text` is only a piece of a long file, which goes on.
    is_partial: bool,
    /// Only XeTeX heeds this. It is never UTF-16, because such a text is turned into
    /// UTF-8 before it is cut.
    encoding: InputEncoding,
    /// `text` is no longer that of the file.
    is_transcoded: bool,
}

impl Lines {
    pub fn of_file(text: Vec<u8>) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    /// [`Self::fill`] must come before each line.
    pub fn of_long_file() -> Self {
        Self {
            is_partial: true,
            ..Self::default()
        }
    }

    pub fn split_at(text: Vec<u8>, new_line: Option<u8>) -> Self {
        Self {
            text,
            line_end: LineEnd::Character(new_line),
            ..Self::default()
        }
    }

    #[inline]
    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    pub fn encoding(&self) -> InputEncoding {
        self.encoding
    }

    /// For the lines that are still to come. For UTF-16, all of the text must be here.
    pub fn set_encoding(&mut self, encoding: InputEncoding) {
        self.encoding = encoding;
        if let InputEncoding::Utf16(order) = encoding {
            self.text = order.to_utf8(&self.text[std::mem::take(&mut self.offset)..]);
            self.encoding = InputEncoding::Utf8;
            self.is_transcoded = true;
        }
    }

    /// Leaves no text, but the encoding.
    pub fn take_unread(&mut self) -> Self {
        let empty = Self {
            encoding: self.encoding,
            ..Self::default()
        };
        std::mem::replace(self, empty)
    }

    pub fn is_transcoded(&self) -> bool {
        self.is_transcoded
    }

    /// All of it, read or not.
    pub fn into_text(self) -> Vec<u8> {
        self.text
    }

    /// Undoes [`Self::take_unread`], for a file of which so many lines had been read.
    pub fn resume_after(&mut self, lines: u32, text: Vec<u8>) {
        let last = line_ends::lines(&text).nth(lines.saturating_sub(1) as usize);
        self.offset = last.and_then(|line| line.next).unwrap_or(text.len());
        self.text = text;
    }

    /// Passes over a byte order mark, and says what the start of the text looks like.
    pub fn sniff(&mut self) -> InputEncoding {
        let (encoding, mark_length) = InputEncoding::sniff(&self.text);
        self.offset = mark_length;
        encoding
    }

    /// Reads the rest of a long file at once.
    pub fn fill_whole(
        &mut self,
        mut read_piece: impl FnMut(&mut Vec<u8>) -> io::Result<bool>,
    ) -> io::Result<()> {
        while self.is_partial {
            self.is_partial = read_piece(&mut self.text)?;
        }
        Ok(())
    }

    /// Reads on until the next line is here whole. `read_piece` appends text, and says
    /// whether there was any.
    pub fn fill(
        &mut self,
        mut read_piece: impl FnMut(&mut Vec<u8>) -> io::Result<bool>,
    ) -> io::Result<()> {
        let mut searched = 0;
        while self.is_partial {
            let rest = &self.text[self.offset + searched..];
            // A CR at the end of a piece may be half of a CRLF.
            if line_ends::first(rest).is_some_and(|end| end.start + 1 < rest.len()) {
                break;
            }
            searched += rest.len().saturating_sub(1);

            self.text.drain(..std::mem::take(&mut self.offset));
            self.is_partial = read_piece(&mut self.text)?;
        }
        Ok(())
    }

    /// The next line, without its end and its trailing spaces. TeX calls this `input_ln`.
    pub fn next_line(&mut self) -> Option<&[u8]> {
        let rest = self
            .text
            .get(self.offset..)
            .filter(|rest| !rest.is_empty())?;
        let end = self.first_end(rest).unwrap_or(rest.len()..rest.len());
        self.offset += end.end;
        Some(without_trailing_spaces(&rest[..end.start]))
    }

    #[inline]
    fn first_end(&self, text: &[u8]) -> Option<Range<usize>> {
        match self.line_end {
            LineEnd::Any => line_ends::first(text),
            LineEnd::Character(end) => memchr(end?, text).map(|at| at..at + 1),
        }
    }
}

pub fn without_trailing_spaces(line: &[u8]) -> &[u8] {
    let last = line.iter().rposition(|&byte| byte != b' ');
    &line[..last.map_or(0, |last| last + 1)]
}

#[cfg(test)]
mod tests {
    use super::Lines;

    fn lines(text: &str) -> Vec<Vec<u8>> {
        let mut lines = Lines::of_file(text.into());
        std::iter::from_fn(|| lines.next_line().map(<[u8]>::to_vec)).collect()
    }

    #[test]
    fn every_kind_of_line_end_ends_one_line() {
        assert_eq!(lines("a\nb\r\nc\r\rd"), [&b"a"[..], b"b", b"c", b"", b"d"]);
    }

    #[test]
    fn a_file_gives_the_same_lines_piece_by_piece() {
        let text = "one\r\n\rtwo two\n\nb\r\r\nlast\r";
        for size in 1..=text.len() {
            let mut pieces = text.as_bytes().chunks(size);
            let mut file = Lines::of_long_file();
            let next_line = || {
                let read = |text: &mut Vec<u8>| {
                    Ok(pieces.next().map(|piece| text.extend(piece)).is_some())
                };
                file.fill(read).unwrap();
                file.next_line().map(<[u8]>::to_vec)
            };
            assert!(std::iter::from_fn(next_line).eq(lines(text)), "{size}");
        }
    }

    #[test]
    fn a_piece_that_cannot_be_read_is_not_the_end() {
        let mut file = Lines::of_long_file();
        assert!(
            file.fill(|_| Err(std::io::ErrorKind::Other.into()))
                .is_err()
        );
    }

    #[test]
    fn trailing_spaces_go_but_tabs_stay() {
        assert_eq!(lines("a  \nb\t\n"), [&b"a"[..], b"b\t"]);
    }
}

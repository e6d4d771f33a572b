//! Cuts text into lines.

use std::fs::File;
use std::io::Read;
use std::rc::Rc;

use memchr::{memchr, memchr2};

const PIECE: u64 = 64 << 10;

#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
enum LineEnd {
    /// LF, CR or CRLF.
    #[default]
    Any,
    /// `\newlinechar`, for the text of `\scantokens`.
    Character(Option<u8>),
}

#[derive(Default, Clone, serde::Serialize, serde::Deserialize)]
pub struct Lines {
    text: Vec<u8>,
    offset: usize,
    line_end: LineEnd,
    /// The rest of a long file. Only `\input` has one, and its lines are never stored.
    #[serde(skip)]
    more: Option<Rc<File>>,
}

impl Lines {
    pub fn of_file(text: Vec<u8>) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    pub fn followed_by(self, more: Option<File>) -> Self {
        Self {
            more: more.map(Rc::new),
            ..self
        }
    }

    pub fn split_at(text: Vec<u8>, new_line: Option<u8>) -> Self {
        Self {
            text,
            line_end: LineEnd::Character(new_line),
            ..Self::default()
        }
    }

    /// The next line, without its end and its trailing spaces. TeX calls this `input_ln`.
    pub fn next_line(&mut self) -> Option<&[u8]> {
        let mut searched = 0;
        loop {
            let rest = self.text.get(self.offset..)?;
            let end = match self.line_end {
                LineEnd::Any => memchr2(b'\n', b'\r', &rest[searched..]).map(|end| searched + end),
                LineEnd::Character(end) => end.and_then(|end| memchr(end, rest)),
            };
            let length = end.unwrap_or(rest.len());
            // A CR at the end of a piece may be half of a CRLF.
            if self.more.is_some() && length + 1 >= rest.len() {
                searched = length;
                self.read_piece();
                continue;
            }
            let is_crlf =
                matches!(self.line_end, LineEnd::Any) && rest[length..].starts_with(b"\r\n");
            let start = Some(self.offset).filter(|_| !rest.is_empty())?;
            self.offset += length + 1 + usize::from(is_crlf);
            return Some(without_trailing_spaces(&self.text[start..start + length]));
        }
    }

    /// As in TeX, a file ends where it cannot be read.
    #[cold]
    fn read_piece(&mut self) {
        self.text.drain(..std::mem::take(&mut self.offset));
        self.text.reserve(PIECE as usize);
        self.more.take_if(|file| {
            (&**file)
                .take(PIECE)
                .read_to_end(&mut self.text)
                .unwrap_or(0)
                == 0
        });
    }
}

pub fn without_trailing_spaces(line: &[u8]) -> &[u8] {
    &line[..line
        .iter()
        .rposition(|&byte| byte != b' ')
        .map_or(0, |last| last + 1)]
}

#[cfg(test)]
mod tests {
    use super::{Lines, PIECE};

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
        for length in PIECE as usize - 3..PIECE as usize + 2 {
            let text = format!(
                "{}\r\n\r{}\nb\r",
                "a".repeat(length),
                "c".repeat(2 * length)
            );
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, &text).unwrap();
            let mut pieces = Lines::default().followed_by(file.reopen().ok());
            assert!(std::iter::from_fn(|| pieces.next_line().map(<[u8]>::to_vec)).eq(lines(&text)));
        }
    }

    #[test]
    fn trailing_spaces_go_but_tabs_stay() {
        assert_eq!(lines("a  \nb\t\n"), [&b"a"[..], b"b\t"]);
    }
}

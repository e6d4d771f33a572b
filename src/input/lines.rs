//! Cuts text into lines.

use memchr::{memchr, memchr2};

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
}

impl Lines {
    pub fn of_file(text: Vec<u8>) -> Self {
        Self { text, offset: 0, line_end: LineEnd::Any }
    }

    pub fn split_at(text: Vec<u8>, new_line: Option<u8>) -> Self {
        Self { text, offset: 0, line_end: LineEnd::Character(new_line) }
    }

    /// The next line, without its end and its trailing spaces. TeX calls this `input_ln`.
    pub fn next_line(&mut self) -> Option<&[u8]> {
        let rest = self.text.get(self.offset..).filter(|rest| !rest.is_empty())?;
        let (length, end_length) = match self.line_end {
            LineEnd::Any => {
                let length = memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                (length, if rest[length..].starts_with(b"\r\n") { 2 } else { 1 })
            }
            LineEnd::Character(end) => (end.and_then(|end| memchr(end, rest)).unwrap_or(rest.len()), 1),
        };
        self.offset += length + end_length;
        Some(without_trailing_spaces(&rest[..length]))
    }
}

pub fn without_trailing_spaces(line: &[u8]) -> &[u8] {
    &line[..line.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1)]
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
    fn trailing_spaces_go_but_tabs_stay() {
        assert_eq!(lines("a  \nb\t\n"), [&b"a"[..], b"b\t"]);
    }
}

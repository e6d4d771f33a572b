//! Where the lines of a file end: at LF, CR or CRLF, as in TeX Live.

use std::ops::Range;

/// The bytes that end the first line of `text`, unless it has no end.
#[inline]
pub fn first(text: &[u8]) -> Option<Range<usize>> {
    let start = memchr::memchr2(b'\n', b'\r', text)?;
    let length = if text[start..].starts_with(b"\r\n") {
        2
    } else {
        1
    };
    Some(start..start + length)
}

/// A line of a text.
pub struct LineSpan {
    /// Without its end.
    pub text: Range<usize>,
    /// Where the next line starts. The last line has no end, and may be empty.
    pub next: Option<usize>,
}

pub fn lines(text: &[u8]) -> impl Iterator<Item = LineSpan> {
    let line_from = |start: usize| match first(&text[start..]) {
        Some(end) => LineSpan {
            text: start..start + end.start,
            next: Some(start + end.end),
        },
        None => LineSpan {
            text: start..text.len(),
            next: None,
        },
    };
    std::iter::successors(Some(line_from(0)), move |line| line.next.map(line_from))
}

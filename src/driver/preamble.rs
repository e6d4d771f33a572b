//! Where a LaTeX document's preamble ends.

use serde::{Deserialize, Serialize};

use crate::base::line_ends::{self, LineSpan};
use crate::system::record::ContentHash;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct PreambleEnd {
    /// The line that holds `\begin{document}`.
    pub line: u32,
    /// The length and the hash of the text up to the end of that line.
    length: usize,
    hash: ContentHash,
}

impl PreambleEnd {
    pub fn of(text: &[u8]) -> Option<Self> {
        let beginning = memchr::memmem::Finder::new(br"\begin{document}");
        let begins_document = |span: &LineSpan| {
            let code = text[span.text.clone()].split(|&byte| byte == b'%').next();
            code.is_some_and(|code| beginning.find(code).is_some())
        };

        let (span, line) = line_ends::lines(text)
            .zip(1..)
            .find(|(span, _)| begins_document(span))?;
        let length = span.next?;
        Some(Self {
            line,
            length,
            hash: ContentHash::of(&text[..length]),
        })
    }
}

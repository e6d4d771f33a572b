//! A file that is read byte by byte, with a count of its lines.

use std::rc::Rc;

use crate::base::diagnostic::Position;
use crate::base::path::TexPathBuf;
use crate::system::InputFile;

pub struct FileName {
    /// As messages call the file.
    pub shown: Vec<u8>,
    path: TexPathBuf,
}

impl FileName {
    pub fn position(&self, line: u32) -> Position {
        Position {
            file: self.path.to_vec(),
            line,
            ..Position::default()
        }
    }
}

pub struct Source {
    pub name: Rc<FileName>,
    text: Vec<u8>,
    cursor: usize,
    /// Of the byte that was taken last, from 1. A line feed belongs to the line that it
    /// ends.
    line: u32,
    starts_line: bool,
}

pub fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// As in TeX Live, a zero byte ends any text.
pub fn up_to_zero(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr(0, text).unwrap_or(text.len())]
}

impl Source {
    pub fn new(shown: Vec<u8>, file: InputFile) -> Self {
        Self {
            name: Rc::new(FileName {
                shown,
                path: file.path,
            }),
            text: file.bytes,
            cursor: 0,
            line: 0,
            starts_line: true,
        }
    }

    pub fn line(&self) -> u32 {
        self.line
    }

    pub fn rest(&self) -> &[u8] {
        &self.text[self.cursor..]
    }

    /// A carriage return before a line feed is dropped.
    pub fn take(&mut self) -> Option<u8> {
        self.cursor += usize::from(self.rest().starts_with(b"\r\n"));
        let byte = *self.rest().first()?;
        self.cursor += 1;
        self.line += u32::from(self.starts_line);
        self.starts_line = byte == b'\n';
        Some(byte)
    }

    /// Takes bytes up to the first that is `wanted`, and gives that.
    pub fn take_first(&mut self, wanted: impl Fn(u8) -> bool) -> Option<u8> {
        std::iter::from_fn(|| self.take()).find(|&byte| wanted(byte))
    }

    /// The next byte that is not blank, on whatever line.
    pub fn take_visible(&mut self) -> Option<u8> {
        self.take_first(|byte| !is_blank(byte) && byte != b'\n')
    }

    pub fn skip_line(&mut self) {
        self.take_first(|byte| byte == b'\n');
    }
}

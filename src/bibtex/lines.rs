//! A cursor in a file that is read by lines. It sees one line at a time, without the
//! blanks at its end.

use std::ops::{Index, Range};
use std::rc::Rc;

use super::text::is_blank;
use crate::base::bytes::bytes;
use crate::base::diagnostic::Position;
use crate::system::InputFile;

/// A stretch of the file. Indexing [`Lines`] with it gives the bytes.
pub type Span = Range<usize>;

/// A [`Position`] that is cheap to keep.
#[derive(Clone)]
pub struct Spot {
    path: Rc<[u8]>,
    line: u32,
    read: u32,
}

impl Spot {
    pub fn position(&self) -> Position {
        Position {
            file: self.path.to_vec(),
            line: self.line,
            read: self.read,
            text: Vec::new(),
        }
    }
}

pub struct Lines {
    /// As messages call the file.
    name: Vec<u8>,
    path: Rc<[u8]>,
    text: Vec<u8>,
    line: Span,
    cursor: usize,
    next_line: usize,
    /// As BibTeX counts: a carriage return and a line feed end a line each.
    number: u32,
    /// As an editor counts.
    true_number: u32,
}

/// Why there is no name where one must be.
pub enum BadName {
    Missing,
    FollowedBy(u8),
}

impl Index<Span> for Lines {
    type Output = [u8];

    fn index(&self, span: Span) -> &[u8] {
        &self.text[span]
    }
}

impl Lines {
    pub fn new(name: Vec<u8>, file: InputFile) -> Self {
        Self {
            name,
            path: file.path.as_bytes().into(),
            text: file.bytes,
            line: 0..0,
            cursor: 0,
            next_line: 0,
            number: 0,
            true_number: 0,
        }
    }

    pub fn name(&self) -> &[u8] {
        &self.name
    }

    pub fn is_on_last_line(&self) -> bool {
        self.next_line >= self.text.len()
    }

    /// Goes to the start of the next line. If there is none, the present one ends at the
    /// cursor.
    pub fn next_line(&mut self) -> bool {
        if self.is_on_last_line() {
            self.line.end = self.cursor;
            return false;
        }

        let (before, rest) = self.text.split_at(self.next_line);
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let last_visible = rest[..length].iter().rposition(|&byte| !is_blank(byte));
        self.number += 1;
        if !(before.ends_with(b"\r") && rest.starts_with(b"\n")) {
            self.true_number += 1;
        }

        self.cursor = self.next_line;
        self.line = self.cursor..self.cursor + last_visible.map_or(0, |last| last + 1);
        self.next_line += length + 1;
        true
    }

    /// Drops everything up to the next empty line.
    pub fn skip_paragraph(&mut self) {
        while !self.line.is_empty() && self.next_line() {}
        self.line = self.cursor..self.cursor;
    }

    /// What is left of the line.
    pub fn rest(&self) -> &[u8] {
        &self.text[self.cursor..self.line.end]
    }

    pub fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    /// Steps over `byte` if it is next.
    pub fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.cursor += usize::from(is_next);
        is_next
    }

    /// Moves to the first byte that `ends`, or to the end of the line.
    pub fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> Span {
        let start = self.cursor;
        let length = self.rest().iter().position(|&byte| ends(byte));
        self.cursor = length.map_or(self.line.end, |length| start + length);
        start..self.cursor
    }

    /// Moves to the next visible byte, on whatever line, and gives it.
    pub fn skip_blanks(&mut self) -> Option<u8> {
        loop {
            self.take_until(|byte| !is_blank(byte));
            if self.peek().is_some() || !self.next_line() {
                return self.peek();
            }
        }
    }

    /// A name, which a blank, the end of the line or one of `followers` must follow.
    pub fn take_name(&mut self, followers: &[u8]) -> Result<Span, BadName> {
        if self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            return Err(BadName::Missing);
        }
        let name = self.take_until(|byte| {
            matches!(
                byte,
                0..=b' ' | b'"' | b'#' | b'%' | b'\'' | b'(' | b')' | b',' | b'=' | b'{' | b'}'
            )
        });

        match self.peek() {
            _ if name.is_empty() => Err(BadName::Missing),
            Some(byte) if !is_blank(byte) && !followers.contains(&byte) => {
                Err(BadName::FollowedBy(byte))
            }
            _ => Ok(name),
        }
    }

    /// Changes the line itself, as later messages about it show.
    pub fn lowercase(&mut self, span: Span) -> &[u8] {
        let name = &mut self.text[span];
        name.make_ascii_lowercase();
        name
    }

    pub fn spot(&self) -> Spot {
        Spot {
            path: self.path.clone(),
            line: self.true_number,
            read: (self.cursor - self.line.start) as u32,
        }
    }

    /// Points at the byte under the cursor, which a reader has stumbled over.
    pub fn position_of_next(&self) -> Position {
        let mut position = self.spot().position();
        position.read += u32::from(self.peek().is_some());
        position
    }

    /// The end of a message, with the line's number and the file's name.
    pub fn place(&self) -> Vec<u8> {
        bytes!["--line ", self.number, " of file ", self.name, "\n"]
    }

    /// The same for an error, with the line broken in two at the cursor.
    pub fn place_and_context(&self) -> Vec<u8> {
        let shown = |part: &[u8]| -> Vec<u8> {
            let as_space = |&byte| if is_blank(byte) { b' ' } else { byte };
            part.iter().map(as_space).collect()
        };
        let read = shown(&self.text[self.line.start..self.cursor]);
        let indent = vec![b' '; read.len()];

        let doubt = if read == indent {
            "(Error may have been on previous line)\n"
        } else {
            ""
        };
        bytes![
            "-",
            self.place(),
            " : ",
            read,
            "\n : ",
            indent,
            shown(self.rest()),
            "\n",
            doubt
        ]
    }
}

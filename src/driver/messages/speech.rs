//! Telling what a LaTeX or ConTeXt document prints itself from the chatter of its format,
//! class and packages.
//!
//! The place does not tell, since `\maketitle` and `\begin{document}` run a class's
//! macros while the user's file is being read. So the user's files are searched for
//! commands that print, and a text is the user's if one of them could have printed it.

use std::ops::RangeInclusive;

use super::place::{Sources, without_comment};
use crate::base::diagnostic::Position;
use crate::base::path::TexPath;

/// Commands that print their next argument in braces.
const PRINTING: [&str; 9] = [
    "typeout",
    "message",
    "write",
    "typein",
    "iow_term:",
    "iow_now:",
    "iow_wrap:",
    "writestatus",
    "writestring",
];
/// The starts of the names of commands that print in words of their own.
const REPORTING: [&str; 7] = [
    "Show",
    "show",
    "Debug",
    "msg_note:",
    "msg_term:",
    "PackageNote",
    "ClassNote",
];
/// A class is not the user's own work, even where it lies beside the document.
const CLASS_EXTENSIONS: [&[u8]; 2] = [b"cls", b"clo"];

pub fn is_class_file(path: &[u8]) -> bool {
    CLASS_EXTENSIONS.contains(&TexPath::new(path).extension())
}

/// The printing commands in the user's files.
pub struct Speech {
    calls: Vec<PrintingCall>,
    /// `\listfiles` asks for what is printed at the end.
    lists_files: bool,
}

struct PrintingCall {
    /// The text that it is sure to start with, without blanks. This may be empty.
    opening: Vec<u8>,
    /// Its file and lines, if it runs where it stands. One in a definition may run
    /// anywhere.
    place: Option<(Vec<u8>, RangeInclusive<u32>)>,
}

impl Speech {
    pub fn in_files(sources: &Sources) -> Self {
        let mut speech = Self {
            calls: Vec::new(),
            lists_files: false,
        };

        for path in sources.own_files() {
            if !is_class_file(path) {
                speech.scan(path, &sources.text_without_comments(path));
            }
        }
        speech
    }

    /// Whether the user's own commands could have printed `text` while TeX was reading at
    /// `position`.
    pub fn accounts_for(&self, text: &str, position: &Position) -> bool {
        let text = without_blanks(text.as_bytes());
        let could_print = |call: &PrintingCall| match &call.place {
            _ if !call.opening.is_empty() => text.starts_with(&call.opening),
            Some((file, lines)) => *file == position.file && lines.contains(&position.line),
            None => true,
        };

        // The line being read may be in a file that was not searched.
        let mut present = Self {
            calls: Vec::new(),
            lists_files: false,
        };
        present.scan(&position.file, without_comment(&position.text));

        let is_at_end = memchr::memmem::find(&position.text, br"\end{document}").is_some();
        self.lists_files && is_at_end
            || self.calls.iter().any(could_print)
            || present
                .calls
                .iter()
                .any(|call| text.starts_with(&call.opening))
    }

    fn scan(&mut self, path: &[u8], text: &[u8]) {
        let mut line = 1;
        let mut depth = 0_u32;
        let mut rest = text;

        while let [byte, after @ ..] = rest {
            rest = after;
            match byte {
                b'\n' => line += 1,
                b'{' => depth += 1,
                b'}' => depth = depth.saturating_sub(1),
                b'\\' if !rest.starts_with(b"\n") => {
                    let name;
                    (name, rest) = rest.split_at(name_length(rest));
                    self.lists_files |= name == b"listfiles";

                    let place = (depth == 0).then_some((path, line));
                    self.calls.extend(PrintingCall::of(name, rest, place));
                }
                _ => {}
            }
        }
    }
}

impl PrintingCall {
    /// `rest` is all that follows the command's name.
    fn of(name: &[u8], rest: &[u8], place: Option<(&[u8], u32)>) -> Option<Self> {
        let name = str::from_utf8(name).ok()?;
        let is_named =
            |known: &&str| name == *known || known.ends_with(':') && name.starts_with(known);

        let argument = if PRINTING.iter().any(is_named) {
            next_argument(rest)
        } else if REPORTING.iter().any(|start| name.starts_with(start)) || name.contains("_show") {
            Some(&[][..])
        } else {
            return None;
        };

        // With no argument at hand, as after `\let`, anything may be printed anywhere.
        let Some(argument) = argument else {
            return Some(Self {
                opening: Vec::new(),
                place: None,
            });
        };

        let literal = argument.split(|byte| br"\{}^~#".contains(byte)).next()?;
        let more_lines = memchr::memchr_iter(b'\n', argument).count() as u32;
        Some(Self {
            opening: without_blanks(literal),
            place: place.map(|(path, line)| (path.to_vec(), line..=line + more_lines)),
        })
    }
}

/// Of the control sequence whose backslash comes just before `text`.
fn name_length(text: &[u8]) -> usize {
    let is_letter = |byte: &&u8| byte.is_ascii_alphabetic() || b"@_:".contains(byte);
    text.iter()
        .take_while(is_letter)
        .count()
        .max(1)
        .min(text.len())
}

/// What is within the braces that open on this line.
fn next_argument(text: &[u8]) -> Option<&[u8]> {
    const MAX_LENGTH: usize = 10_000;
    let start = memchr::memchr3(b'{', b'}', b'\n', text).filter(|&at| text[at] == b'{')?;
    let inside = &text[start + 1..];

    let mut depth = 1;
    let end = inside.iter().take(MAX_LENGTH).position(|&byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    });
    Some(&inside[..end.unwrap_or(inside.len().min(MAX_LENGTH))])
}

fn without_blanks(text: &[u8]) -> Vec<u8> {
    let mut text = text.to_vec();
    text.retain(|byte| !byte.is_ascii_whitespace());
    text
}

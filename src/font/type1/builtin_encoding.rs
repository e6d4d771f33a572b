//! The encoding that a Type 1 font defines for itself.
//!
//! It is PostScript code that fills an array. No interpreter is needed, as fonts use only
//! a few idioms: a literal array, a name put at a code, and one code or a run of codes
//! copied from elsewhere in the array.

use std::ops::Range;

use crate::font::binary::{Malformed, parse_ascii};
use crate::font::encoding::{Encoding, NOTDEF, Tokens};

pub struct BuiltinEncoding {
    pub encoding: Encoding,
    /// Where it is defined, unless it is StandardEncoding.
    pub source: Option<Range<usize>>,
}

/// Reads the definition of `/Encoding` in a font's clear part.
pub fn read(clear: &[u8]) -> Result<BuiltinEncoding, Malformed> {
    let mut tokens = Tokens::new(clear);
    tokens
        .find(|token| *token == b"/Encoding")
        .ok_or("the font has no /Encoding")?;
    let start = tokens.position;

    let mut encoding = match tokens.next() {
        Some(b"StandardEncoding") => {
            return Ok(BuiltinEncoding {
                encoding: Encoding::standard(),
                source: None,
            });
        }
        Some(b"[") => Encoding::from_array(&mut tokens)?,
        _ => Encoding::default(),
    };

    let mut statement = Vec::new();
    loop {
        match tokens.next().ok_or("the font's /Encoding does not end")? {
            b"def" => break,
            b"put" | b"putinterval" => {
                carry_out(&statement, &mut encoding);
                statement.clear();
            }
            token => statement.push(token),
        }
    }

    Ok(BuiltinEncoding {
        encoding,
        source: Some(start..tokens.position),
    })
}

/// Does what a `put` or `putinterval` after these tokens does, if they are a known idiom.
fn carry_out(statement: &[&[u8]], encoding: &mut Encoding) -> Option<()> {
    match *statement {
        [.., b"dup", to, [b'/', name @ ..]] => encoding.set(code(to)?, name),
        [.., b"dup", to, b"exch", from, b"get"] => copy(encoding, code(from)?, code(to)?),
        [.., b"dup", from, count, b"getinterval", to, b"exch"] => {
            let pairs = (code(from)?..=u8::MAX).zip(code(to)?..=u8::MAX);
            for (from, to) in pairs.take(code(count)?.into()) {
                copy(encoding, from, to);
            }
        }
        _ => return None,
    }
    Some(())
}

fn copy(encoding: &mut Encoding, from: u8, to: u8) {
    let name = encoding.name(from).unwrap_or(NOTDEF).to_vec();
    encoding.set(to, &name);
}

/// A decimal number, or an octal one such as `8#101`.
fn code(token: &[u8]) -> Option<u8> {
    match token.strip_prefix(b"8#") {
        Some(digits) => u8::from_str_radix(str::from_utf8(digits).ok()?, 8).ok(),
        None => parse_ascii(token),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_are_copied_singly_and_in_runs() {
        let clear = b"/Encoding 256 array 0 1 255 {1 index exch /.notdef put} for
            dup 2 /gone put dup 161 /a put dup 162 /b put
            dup dup 161 3 getinterval 0 exch putinterval dup dup 127 exch 162 get put readonly def";

        let encoding = read(clear).unwrap().encoding;

        let names = [0, 1, 2, 127].map(|code| encoding.name(code).unwrap_or(NOTDEF));
        assert_eq!(names, [b"a", b"b", NOTDEF, b"b"]);
    }
}

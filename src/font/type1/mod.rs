//! Type 1 fonts, from PFB or PFA files.
//!
//! A font is a PostScript program in two parts: a clear one with its name, matrix and
//! encoding, and an encrypted one with the outlines. Both are kept as text, with the
//! places noted that a subset has to change.

mod builtin_encoding;
mod charstring;
mod compact;
mod outline;
mod subset;

use std::ops::Range;

use memchr::memmem;

use super::binary::{Malformed, Reader, parse_ascii};
use super::encoding::{Encoding, Tokens};
pub use subset::Type1Changes;

const EEXEC_KEY: u16 = 55665;
const MULTIPLIER: u16 = 52845;
const CHARSTRING_KEY: u16 = 4330;
/// Random bytes at the start of the encrypted part.
const EEXEC_PADDING: usize = 4;

pub struct Type1Font {
    clear: Vec<u8>,
    private: Vec<u8>,
    /// Random bytes at the start of each charstring; none means that they are not
    /// encrypted.
    padding: Option<usize>,
    pieces: Vec<Piece>,
    pub name: Vec<u8>,
    pub encoding: Encoding,
    /// The definition of `/Encoding` in the clear part, unless it is StandardEncoding.
    encoding_source: Option<Range<usize>>,
    pub bounding_box: [i32; 4],
    pub italic_angle: f64,
    pub stem_width: Option<i32>,
}

/// A stretch of the private part that a subset may change or drop.
struct Piece {
    source: Range<usize>,
    kind: PieceKind,
}

enum PieceKind {
    SubroutineCount,
    GlyphCount,
    UniqueId,
    /// `reader` is the font's word for "read that many bytes", usually `RD` or `-|`.
    Subroutine {
        index: usize,
        reader: Range<usize>,
        code: Range<usize>,
    },
    Glyph {
        name: Range<usize>,
        code: Range<usize>,
    },
}

fn next_key(key: u16, cipher: u8) -> u16 {
    key.wrapping_add(cipher.into())
        .wrapping_mul(MULTIPLIER)
        .wrapping_add(22719)
}

fn decrypt(cipher: &[u8], mut key: u16) -> impl Iterator<Item = u8> {
    cipher.iter().map(move |&byte| {
        let plain = byte ^ (key >> 8) as u8;
        key = next_key(key, byte);
        plain
    })
}

/// Each key depends on the one before, which would leave the processor waiting. But the
/// key after a block follows from the one before it in a single step, so several blocks
/// can be under way at once.
fn decrypt_in_place(bytes: &mut [u8], mut key: u16) {
    const BLOCK: usize = 4;

    let (blocks, rest) = bytes.as_chunks_mut::<BLOCK>();
    for block in blocks {
        let cipher = *block;
        block
            .iter_mut()
            .zip(decrypt(&cipher, key))
            .for_each(|(byte, plain)| *byte = plain);
        key = key
            .wrapping_mul(MULTIPLIER.wrapping_pow(BLOCK as u32))
            .wrapping_add(cipher.into_iter().fold(0, next_key));
    }

    let last: Vec<u8> = decrypt(rest, key).collect();
    rest.copy_from_slice(&last);
}

fn encrypt(bytes: &mut [u8], mut key: u16) {
    for byte in bytes {
        *byte ^= (key >> 8) as u8;
        key = next_key(key, *byte);
    }
}

/// The clear and the still encrypted part of a file.
fn split(file: &[u8]) -> Result<(Vec<u8>, Vec<u8>), Malformed> {
    let mut clear = Vec::new();
    let mut cipher = Vec::new();
    let mut reader = Reader::new(file);

    while let [0x80, kind @ (1 | 2), ..] = *reader.rest() {
        reader.take(2)?;
        let length = reader.unsigned(4)?.swap_bytes() as usize;
        match (kind, cipher.is_empty()) {
            (1, true) => clear.extend_from_slice(reader.take(length)?),
            (1, false) => break,
            _ => cipher.extend_from_slice(reader.take(length)?),
        }
    }

    if !cipher.is_empty() {
        return Ok((clear, cipher));
    }

    let text = if clear.is_empty() { file } else { &clear };
    const START: &[u8] = b"currentfile eexec";

    let end = memmem::find(text, START).ok_or("not a Type 1 font: it has no encrypted part")?
        + START.len();
    let rest = text[end..].trim_ascii_start();

    if rest.iter().take(4).all(u8::is_ascii_hexdigit) {
        let digits: Vec<u32> = rest
            .iter()
            .filter_map(|&byte| char::from(byte).to_digit(16))
            .collect();
        cipher.extend(
            digits
                .chunks_exact(2)
                .map(|pair| (pair[0] << 4 | pair[1]) as u8),
        );
    } else {
        cipher.extend_from_slice(rest);
    }
    Ok(([&text[..end], b"\n"].concat(), cipher))
}

/// The numbers after a key, in brackets, braces or bare, and where they stand.
fn numbers_after(text: &[u8], key: &[u8]) -> Option<(Vec<f64>, Range<usize>)> {
    memmem::find_iter(text, key).find_map(|at| {
        let mut tokens = Tokens::new(text);
        tokens.position = at + key.len();
        let mut ahead = tokens.clone();
        if matches!(ahead.next()?, b"[" | b"{") {
            tokens = ahead;
        }

        let mut numbers = Vec::new();
        let mut source = tokens.position..tokens.position;
        while let Some(number) = tokens
            .next()
            .and_then(parse_ascii::<f64>)
            .filter(|number| number.abs() < 1e9)
        {
            numbers.push(number);
            source.end = tokens.position;
        }
        (!numbers.is_empty()).then_some((numbers, source))
    })
}

/// The name that the font defines for itself, and where it stands.
fn font_name(clear: &[u8]) -> Option<Range<usize>> {
    memmem::find_iter(clear, b"/FontName").find_map(|at| {
        let mut tokens = Tokens::new(clear);
        tokens.position = at + b"/FontName".len();
        let name = tokens.next()?.strip_prefix(b"/")?;
        Some(tokens.position - name.len()..tokens.position)
    })
}

fn count(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0_usize, |value, &digit| {
        value
            .checked_mul(10)?
            .checked_add(char::from(digit).to_digit(10)? as usize)
    })
}

/// Finds the subroutines and glyphs, and returns them with the end of the program.
fn private_pieces(private: &[u8]) -> Result<(Vec<Piece>, usize), Malformed> {
    let mut tokens = Tokens::new(private);
    let mut pieces = Vec::new();
    let mut in_tables = false;

    while let Some(token) = tokens.next() {
        let start = tokens.position - token.len();
        let mut ahead = tokens.clone();
        let kind = match token {
            b"closefile" => return Ok((pieces, tokens.position)),
            b"/Subrs" | b"/CharStrings" => ahead.next().and_then(count).map(|_| {
                in_tables = true;
                if token == b"/Subrs" {
                    PieceKind::SubroutineCount
                } else {
                    PieceKind::GlyphCount
                }
            }),
            b"/UniqueID" => ahead
                .nth(1)
                .filter(|word| *word == b"def")
                .map(|_| PieceKind::UniqueId),
            b"dup" if in_tables => ahead.next().and_then(count).and_then(|index| {
                let (reader, code) = binary_string(&mut ahead, private)?;
                Some(PieceKind::Subroutine {
                    index,
                    reader,
                    code,
                })
            }),
            [b'/', ..] if in_tables => {
                binary_string(&mut ahead, private).map(|(_, code)| PieceKind::Glyph {
                    name: start + 1..tokens.position,
                    code,
                })
            }
            _ => None,
        };

        if let Some(kind) = kind {
            tokens = ahead;
            pieces.push(Piece {
                source: start..tokens.position,
                kind,
            });
        }
    }
    Err("the encrypted part is damaged or cut short".into())
}

/// Passes `length RD bytes ND`, and returns where the `RD` and the bytes are.
fn binary_string(tokens: &mut Tokens, text: &[u8]) -> Option<(Range<usize>, Range<usize>)> {
    let length = count(tokens.next()?)?;
    let reader = tokens
        .next()
        .filter(|word| matches!(*word, b"RD" | b"-|"))?;
    let code = tokens.position + 1..tokens.position.checked_add(length)?.checked_add(1)?;
    text.get(code.clone())?;
    tokens.position = code.end;
    tokens.find(|word| !matches!(*word, b"noaccess" | b"readonly" | b"executeonly"))?;
    Some((code.start - 1 - reader.len()..code.start - 1, code))
}

impl Type1Font {
    pub fn parse(file: &[u8]) -> Result<Self, Malformed> {
        let (clear, mut private) = split(file)?;
        decrypt_in_place(&mut private, EEXEC_KEY);
        private
            .iter_mut()
            .take(EEXEC_PADDING)
            .for_each(|byte| *byte = b' ');

        let (pieces, end) = private_pieces(&private)?;
        private.truncate(end);
        let first_glyph = pieces
            .iter()
            .find(|piece| matches!(piece.kind, PieceKind::Glyph { .. }));
        let settings = &private[..first_glyph.ok_or("the font has no glyphs")?.source.start];
        let first =
            |text: &[u8], key: &[u8]| numbers_after(text, key).map(|(numbers, _)| numbers[0]);
        if first(&clear, b"/FontType").is_some_and(|kind| kind != 1.0) {
            return Err("only fonts of Type 1 can be embedded".into());
        }

        let builtin = builtin_encoding::read(&clear)?;
        let corners = numbers_after(&clear, b"/FontBBox").unwrap_or_default().0;
        Ok(Self {
            padding: usize::try_from(first(settings, b"/lenIV").unwrap_or(4.0).min(255.0) as i32)
                .ok(),
            name: clear[font_name(&clear).ok_or("the font has no /FontName")?].to_vec(),
            bounding_box: std::array::from_fn(|index| {
                corners.get(index).map_or(0, |&corner| corner as i32)
            }),
            italic_angle: first(&clear, b"/ItalicAngle").unwrap_or(0.0),
            stem_width: first(settings, b"/StdVW").map(|width| width as i32),
            encoding: builtin.encoding,
            encoding_source: builtin.source,
            pieces,
            clear,
            private,
        })
    }
}

//! Characters as numbers, and text as UTF-8.
//!
//! XeTeX lets a document name any number up to [`MAX`] as a character, the surrogates
//! too, so `char` and `str` are too strict here. A surrogate is encoded as any other
//! number of its size.

/// A character's number. Only XeTeX has any above 255.
pub type CodePoint = u32;

pub const MAX: CodePoint = 0x10_FFFF;
/// The last character that is one unit of UTF-16.
pub const MAX_BASIC: CodePoint = 0xFFFF;
pub const REPLACEMENT: CodePoint = 0xFFFD;

#[inline]
pub fn push(text: &mut Vec<u8>, code: CodePoint) {
    let tail = |shift: u32| 0x80 | (code >> shift & 0x3F) as u8;
    match code {
        ..0x80 => text.push(code as u8),
        0x80..0x800 => text.extend([0xC0 | (code >> 6) as u8, tail(0)]),
        0x800..=MAX_BASIC => text.extend([0xE0 | (code >> 12) as u8, tail(6), tail(0)]),
        _ => text.extend([0xF0 | (code >> 18) as u8, tail(12), tail(6), tail(0)]),
    }
}

pub fn encode(codes: impl IntoIterator<Item = CodePoint>) -> Vec<u8> {
    let mut text = Vec::new();
    codes.into_iter().for_each(|code| push(&mut text, code));
    text
}

/// What a text starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// `None` for a sequence that is not UTF-8.
    pub code: Option<CodePoint>,
    pub length: usize,
}

impl Decoded {
    #[inline]
    pub fn or_replacement(self) -> CodePoint {
        self.code.unwrap_or(REPLACEMENT)
    }
}

/// As XeTeX reads: a lone continuation byte is the character of its number, and overlong
/// forms pass.
#[inline]
pub fn first(text: &[u8]) -> Option<Decoded> {
    let (&lead, rest) = text.split_first()?;
    let following = match lead {
        ..0xC0 => {
            return Some(Decoded {
                code: Some(lead.into()),
                length: 1,
            });
        }
        0xF8.. => {
            return Some(Decoded {
                code: None,
                length: 1,
            });
        }
        _ => lead.leading_ones() as usize - 1,
    };

    let mut code = CodePoint::from(lead & 0x3F >> following);
    for index in 0..following {
        match rest.get(index) {
            Some(byte @ 0x80..0xC0) => code = code << 6 | CodePoint::from(byte & 0x3F),
            _ => {
                return Some(Decoded {
                    code: None,
                    length: 1 + index,
                });
            }
        }
    }
    Some(Decoded {
        code: (code <= MAX).then_some(code),
        length: 1 + following,
    })
}

pub fn decode(mut text: &[u8]) -> impl Iterator<Item = Decoded> {
    std::iter::from_fn(move || first(text).inspect(|decoded| text = &text[decoded.length..]))
}

pub fn code_points(text: &[u8]) -> impl Iterator<Item = CodePoint> {
    decode(text).map(Decoded::or_replacement)
}

/// The character that is all of `text`.
#[inline]
pub fn only(text: &[u8]) -> Option<CodePoint> {
    first(text).filter(|first| first.length == text.len())?.code
}

/// XeTeX counts and compares its strings in these units.
pub fn utf16_units(text: &[u8]) -> impl Iterator<Item = u16> {
    code_points(text).flat_map(|code| {
        let pair = code
            .checked_sub(MAX_BASIC + 1)
            .map(|above| [0xD800 | above >> 10, 0xDC00 | above & 0x3FF]);
        let units = pair.map_or([Some(code), None], |pair| pair.map(Some));
        units.into_iter().flatten().map(|unit| unit as u16)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_point_comes_back() {
        assert!(code_points(&encode(0..=MAX)).eq(0..=MAX));
    }

    #[test]
    fn it_agrees_with_the_standard_forms() {
        let text = "aé€𝔸";
        assert_eq!(encode(text.chars().map(u32::from)), text.as_bytes());
        assert!(utf16_units(text.as_bytes()).eq(text.encode_utf16()));
    }
}

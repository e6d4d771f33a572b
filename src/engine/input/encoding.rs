//! The encodings in which XeTeX reads files.

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use crate::base::unicode::{self, CodePoint};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum InputEncoding {
    #[default]
    Utf8,
    Utf16(ByteOrder),
    /// Each byte is the character of its number, as in Latin-1.
    Bytes,
    Legacy(&'static encoding_rs::Encoding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ByteOrder {
    BigEndian,
    LittleEndian,
}

impl ByteOrder {
    pub fn to_utf8(self, text: &[u8]) -> Vec<u8> {
        let units = text.as_chunks().0.iter().map(|&pair| match self {
            Self::BigEndian => u16::from_be_bytes(pair),
            Self::LittleEndian => u16::from_le_bytes(pair),
        });
        unicode::encode(
            char::decode_utf16(units)
                .map(|read| read.map_or(unicode::REPLACEMENT, CodePoint::from)),
        )
    }
}

/// A line in UTF-8.
pub struct DecodedLine {
    pub text: Vec<u8>,
    /// How many sequences were not UTF-8, and have been replaced.
    pub flaws: usize,
}

impl InputEncoding {
    /// From the name that `\XeTeXinputencoding` is given.
    pub fn named(name: &str) -> Option<Self> {
        let bare: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
        let bare = bare.to_ascii_lowercase();
        Some(match &bare[..] {
            "utf8" => Self::Utf8,
            "utf16" | "utf16le" => Self::Utf16(ByteOrder::LittleEndian),
            "utf16be" => Self::Utf16(ByteOrder::BigEndian),
            // The web's list takes Latin-1 for Windows' code page, and ICU does not.
            "bytes" | "latin1" | "iso88591" | "l1" => Self::Bytes,
            "macroman" => Self::Legacy(encoding_rs::MACINTOSH),
            "latin9" => Self::Legacy(encoding_rs::ISO_8859_15),
            "cp932" => Self::Legacy(encoding_rs::SHIFT_JIS),
            "cp936" => Self::Legacy(encoding_rs::GBK),
            "cp949" => Self::Legacy(encoding_rs::EUC_KR),
            "cp950" => Self::Legacy(encoding_rs::BIG5),
            _ => {
                let listed =
                    |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
                Self::Legacy(listed(name).or_else(|| listed(&bare))?)
            }
        })
    }

    /// What the start of a file looks like, and the length of its byte order mark.
    pub fn sniff(text: &[u8]) -> (Self, usize) {
        match text {
            [0xFE, 0xFF, ..] => (Self::Utf16(ByteOrder::BigEndian), 2),
            [0xFF, 0xFE, ..] => (Self::Utf16(ByteOrder::LittleEndian), 2),
            [0, 1..=255, ..] => (Self::Utf16(ByteOrder::BigEndian), 0),
            [1..=255, 0, ..] => (Self::Utf16(ByteOrder::LittleEndian), 0),
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            _ => (Self::Utf8, 0),
        }
    }

    pub fn decode(self, line: Vec<u8>) -> DecodedLine {
        let mut flaws = 0;
        let text = match self {
            Self::Legacy(encoding) => encoding
                .decode_without_bom_handling(&line)
                .0
                .into_owned()
                .into_bytes(),
            Self::Utf16(order) => order.to_utf8(&line),
            Self::Bytes => unicode::encode(line.into_iter().map(CodePoint::from)),
            Self::Utf8 if str::from_utf8(&line).is_ok() => line,
            Self::Utf8 => {
                flaws = unicode::decode(&line)
                    .filter(|decoded| decoded.code.is_none())
                    .count();
                unicode::encode(unicode::code_points(&line))
            }
        };
        DecodedLine { text, flaws }
    }
}

/// A line as `\XeTeXinputnormalization` of this value wants it.
pub fn normalized(line: Vec<u8>, form: i32) -> Vec<u8> {
    match (form, str::from_utf8(&line)) {
        (1, Ok(text)) => text.nfc().collect::<String>().into_bytes(),
        (2, Ok(text)) => text.nfd().collect::<String>().into_bytes(),
        _ => line,
    }
}

//! Compiled TECkit mappings, which rewrite text before a font sees it: `--` becomes an en dash, or
//! Latin letters become Arabic ones.
//!
//! A `.tec` file holds two chains of passes, one for each direction between its left and its right
//! side. Each pass rewrites the whole text, by a table (`table`) whose entries may lead to rules
//! with patterns (`rule`). A native font takes the forward chain, from Unicode to Unicode. A TFM
//! font takes the reverse chain of a mapping from bytes to Unicode.

mod rule;
mod table;
#[cfg(test)]
mod tests;

use std::io::Read;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::binary::{Malformed, Reader};
use table::Table;

const MAX_FILE_SIZE: u64 = 1 << 26;
const MAX_PASSES: usize = 256;
const NEWEST_MAJOR_VERSION: u32 = 3;

/// What a file says of each of its sides.
const EXPECTS_COMPOSED: u32 = 1;
const EXPECTS_DECOMPOSED: u32 = 2;
const IS_UNICODE: u32 = 1 << 16;

/// What a mapping is to turn Unicode text into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Unicode,
    Bytes,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Pass {
    Compose,
    Decompose,
    Table(Table),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mapping {
    passes: Vec<Pass>,
    /// A bit for each ASCII character at which no pass does anything. Most words have no others.
    untouched: u128,
}

impl Mapping {
    pub fn parse(file: &[u8], output: Output) -> Result<Self, Malformed> {
        let file = uncompressed(file)?;
        let mut header = Reader::new(&file);
        if header.take(4)? != b"qMap" || header.unsigned(4)? >> 16 > NEWEST_MAJOR_VERSION {
            return Err("not a TECkit mapping of a known version".into());
        }

        let _header_length = header.take(4)?;
        let [left, right] = [header.unsigned(4)?, header.unsigned(4)?];
        let [names, forward, reverse] = [header.size(4)?, header.size(4)?, header.size(4)?];

        let (source, target, skipped, count) = match output {
            Output::Unicode => (left, right, names, forward),
            Output::Bytes => (right, left, names + forward, reverse),
        };
        if source & IS_UNICODE == 0 || (target & IS_UNICODE != 0) != (output == Output::Unicode) {
            return Err("the mapping is for another kind of font".into());
        }
        if count > MAX_PASSES {
            return Err("the mapping has too many passes".into());
        }

        let mut passes = Vec::new();
        if source & EXPECTS_DECOMPOSED != 0 {
            passes.push(Pass::Decompose);
        } else if source & EXPECTS_COMPOSED != 0 {
            passes.push(Pass::Compose);
        }

        header.take(4 * skipped)?;
        for _ in 0..count {
            passes.push(Pass::parse(Reader::at(&file, header.size(4)?)?.rest())?);
        }

        let untouched = (0..128)
            .filter(|&code| passes.iter().all(|pass| pass.leaves_ascii_alone(code)))
            .fold(0, |bits, code| bits | 1 << code);
        Ok(Self { passes, untouched })
    }

    /// Rewrites UTF-16 text.
    pub fn apply(&self, text: &[u16]) -> Vec<u16> {
        if text
            .iter()
            .all(|&unit| unit < 128 && self.untouched >> unit & 1 == 1)
        {
            return text.to_vec();
        }

        let codes = char::decode_utf16(text.iter().copied())
            .map(|decoded| decoded.map_or_else(|lone| lone.unpaired_surrogate().into(), u32::from));

        let mut units = Vec::with_capacity(text.len());
        for code in self.run(codes.collect()) {
            match u16::try_from(code) {
                Ok(unit) => units.push(unit),
                Err(_) => units.extend(&*character(code).encode_utf16(&mut [0; 2])),
            }
        }
        units
    }

    /// The place of a character in a TFM font. XeTeX looks at its low sixteen bits alone.
    pub fn byte_for(&self, character: u32) -> u8 {
        let bytes = self.run(vec![character & 0xFFFF]);
        bytes.first().map_or(0, |&byte| byte as u8)
    }

    fn run(&self, mut text: Vec<u32>) -> Vec<u32> {
        // Each pass of a damaged file could multiply the text.
        let max_length = 1024 + 64 * text.len();

        for pass in &self.passes {
            let characters = text.iter().copied().map(character);
            text = match pass {
                Pass::Compose => characters.nfc().map(u32::from).collect(),
                Pass::Decompose => characters.nfd().map(u32::from).collect(),
                Pass::Table(table) => table.rewrite(&text, max_length),
            };
        }
        text
    }
}

impl Pass {
    fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        match Reader::new(bytes).take(4)? {
            b"NFC " => Ok(Self::Compose),
            b"NFD " => Ok(Self::Decompose),
            _ => Table::parse(bytes).map(Self::Table),
        }
    }

    fn leaves_ascii_alone(&self, code: u32) -> bool {
        match self {
            Self::Compose | Self::Decompose => true,
            Self::Table(table) => table.copies(code),
        }
    }
}

fn character(code: u32) -> char {
    char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn uncompressed(file: &[u8]) -> Result<Vec<u8>, Malformed> {
    let Some(rest) = file.strip_prefix(b"zQmp") else {
        return Ok(file.to_vec());
    };

    let mut reader = Reader::new(rest);
    let length = u64::from(reader.unsigned(4)?).min(MAX_FILE_SIZE);

    let mut bytes = Vec::new();
    flate2::read::ZlibDecoder::new(reader.rest())
        .take(length)
        .read_to_end(&mut bytes)
        .map_err(|_| "the mapping's compressed data is damaged")?;
    Ok(bytes)
}

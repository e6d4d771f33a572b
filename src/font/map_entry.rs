//! One line of a font map: which font file and encoding draw the characters of a TFM
//! file.

use serde::{Deserialize, Serialize};

use super::binary::{Malformed, parse_ascii};
use crate::system::FileKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Embedding {
    /// The reader is to find the font by its name.
    None,
    Subset,
    Whole,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Technology {
    Type1,
    TrueType,
    OpenType,
    /// Neither a PostScript name nor a file: the line only names the glyphs of a PK font.
    Bitmap,
}

/// `SlantFont` and `ExtendFont` in thousandths; zero means none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Distortion {
    pub slant: i32,
    pub extend: i32,
}

/// A slice of 256 characters of a large TrueType font, from a line such as
/// `song@Unicode@ <song.ttf PidEid=3,1`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subfont {
    pub definition_file: Vec<u8>,
    pub suffix: Vec<u8>,
}

/// `PidEid`: which of a TrueType font's character maps is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct CharacterMapId {
    pub platform: u16,
    pub encoding: u16,
}

impl CharacterMapId {
    pub const WINDOWS_UNICODE: Self = Self {
        platform: 3,
        encoding: 1,
    };

    /// From a text such as `3,1`.
    fn parse(text: &[u8]) -> Option<Self> {
        let mut numbers = text.split(|&byte| byte == b',');
        Some(Self {
            platform: parse_ascii(numbers.next()?)?,
            encoding: parse_ascii(numbers.next()?)?,
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct MapEntry {
    pub postscript_name: Option<Vec<u8>>,
    pub flags: Option<i32>,
    pub distortion: Distortion,
    pub encoding_file: Option<Vec<u8>>,
    pub font_file: Option<Vec<u8>>,
    pub embedding: Embedding,
    /// The TrueType `cmap` that a subfont's codes refer to.
    pub character_map: Option<CharacterMapId>,
    pub subfont: Option<Subfont>,
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r')
}

/// The TFM name that a line starts with; nothing for a comment or an empty line.
pub fn tfm_name(line: &[u8]) -> Option<&[u8]> {
    Some(field(&mut line.trim_ascii_start()))
        .filter(|name| name.first().is_some_and(|first| !b"%#*;".contains(first)))
}

fn field<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let end = rest
        .iter()
        .position(|&byte| is_blank(byte) || byte == b'<' || byte == b'"')
        .unwrap_or(rest.len());
    let (field, after) = rest.split_at(end);
    *rest = after.trim_ascii_start();
    field
}

fn has_extension(name: &[u8], extension: &[u8]) -> bool {
    name.len() > extension.len()
        && name[name.len() - extension.len()..].eq_ignore_ascii_case(extension)
}

impl MapEntry {
    pub fn parse(line: &[u8]) -> Result<Self, Malformed> {
        let mut rest = line.trim_ascii();
        field(&mut rest);
        let mut entry = Self {
            postscript_name: None,
            flags: None,
            distortion: Distortion::default(),
            encoding_file: None,
            font_file: None,
            embedding: Embedding::None,
            character_map: None,
            subfont: None,
        };

        if !rest.first().is_some_and(u8::is_ascii_digit) {
            entry.postscript_name = Some(field(&mut rest).to_vec()).filter(|name| !name.is_empty());
        }

        let mut after_flags = rest;
        if let Some(flags) = parse_ascii(field(&mut after_flags)) {
            entry.flags = Some(flags);
            rest = after_flags;
        }

        while !rest.is_empty() {
            if let Some(quoted) = rest.strip_prefix(b"\"") {
                let end = memchr::memchr(b'"', quoted).ok_or("closing quote missing")?;
                entry.read_instructions(&quoted[..end]);
                rest = quoted[end + 1..].trim_ascii_start();
            } else if let Some(numbers) = rest.strip_prefix(b"PidEid=") {
                rest = numbers.trim_ascii_start();
                entry.character_map = CharacterMapId::parse(field(&mut rest));
            } else {
                entry.read_file_name(&mut rest);
            }
        }

        entry.check()?;
        Ok(entry)
    }

    fn read_instructions(&mut self, postscript: &[u8]) {
        let words: Vec<&[u8]> = postscript
            .split(|&byte| is_blank(byte))
            .filter(|word| !word.is_empty())
            .collect();
        for pair in words.windows(2) {
            let Some(value) = parse_ascii::<f32>(pair[0]) else {
                continue;
            };

            let thousandths = (f64::from(value) * 1000.0).round() as i32;
            match pair[1] {
                b"SlantFont" => self.distortion.slant = thousandths,
                b"ExtendFont" => {
                    self.distortion.extend = if thousandths == 1000 { 0 } else { thousandths }
                }
                _ => {}
            }
        }
    }

    fn read_file_name(&mut self, rest: &mut &[u8]) {
        let is_marked_as_encoding = rest.starts_with(b"<[");
        let (marker_length, embedding) = match rest {
            [b'<', b'<', ..] => (2, Embedding::Whole),
            [b'<', b'[', ..] => (2, Embedding::None),
            [b'<', ..] => (1, Embedding::Subset),
            _ => (0, Embedding::None),
        };
        *rest = rest[marker_length..].trim_ascii_start();

        let name = field(rest);
        if is_marked_as_encoding || has_extension(name, b".enc") {
            self.encoding_file = Some(name.to_vec());
        } else if !name.is_empty() {
            self.font_file = Some(name.to_vec());
            self.embedding = embedding;
        }
    }

    fn check(&mut self) -> Result<(), Malformed> {
        let technology = self.technology();
        if self.embedding == Embedding::None {
            self.font_file = None;
        }

        if technology == Technology::TrueType
            && self.encoding_file.is_some()
            && self.embedding != Embedding::Subset
        {
            return Err("only subsetted TrueType font can be reencoded".into());
        }

        if self.distortion != Distortion::default() && !self.embeds_type1() {
            return Err("SlantFont/ExtendFont can be used only with embedded Type1 fonts".into());
        }
        if self.distortion.slant.unsigned_abs() > 1000 {
            return Err("too big value of SlantFont".into());
        }
        if self.distortion.extend.unsigned_abs() > 2000 {
            return Err("too big value of ExtendFont".into());
        }

        if self.character_map.is_some()
            && (technology != Technology::TrueType || self.encoding_file.is_some())
        {
            return Err(
                "PidEid can be used only with subsetted non-reencoded TrueType fonts".into(),
            );
        }
        Ok(())
    }

    pub fn technology(&self) -> Technology {
        match &self.font_file {
            Some(file) if has_extension(file, b".ttf") || has_extension(file, b".ttc") => {
                Technology::TrueType
            }
            Some(file) if has_extension(file, b".otf") => Technology::OpenType,
            None if self.postscript_name.is_none() => Technology::Bitmap,
            _ => Technology::Type1,
        }
    }

    pub fn file_kind(&self) -> FileKind {
        match self.technology() {
            Technology::Type1 => FileKind::Type1,
            Technology::TrueType => FileKind::TrueType,
            Technology::OpenType => FileKind::OpenType,
            Technology::Bitmap => FileKind::Pk,
        }
    }

    pub fn embeds_type1(&self) -> bool {
        self.font_file.is_some() && self.technology() == Technology::Type1
    }
}

/// The character codes of one subfont, from an `.sfd` file. Each of its lines holds a
/// suffix, then codes and ranges (`0x20_0x7e`) that fill the subfont in order, and
/// positions (`128:`) to go on from.
pub fn subfont_codes(definitions: &[u8], suffix: &[u8]) -> Result<[Option<u32>; 256], Malformed> {
    let number = |text: &str| match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(hex) => u32::from_str_radix(hex, 16).ok(),
        None => u32::from_str_radix(text, if text.starts_with('0') { 8 } else { 10 }).ok(),
    };
    let text = String::from_utf8_lossy(definitions)
        .replace("\\\r\n", " ")
        .replace("\\\n", " ");
    let mut lines = text
        .lines()
        .map(|line| line.split('#').next().unwrap_or_default());
    let line = lines.find(|line| line.split_whitespace().next().map(str::as_bytes) == Some(suffix));
    let line = line.ok_or("the subfont is not defined")?.replace(':', ": ");
    let mut codes = [None; 256];
    let mut position = 0;

    for item in line.split_whitespace().skip(1) {
        if let Some(offset) = item.strip_suffix(':') {
            position = number(offset).ok_or("invalid offset")? as usize;
            continue;
        }

        let (first, last) = item.split_once('_').unwrap_or((item, item));
        let (first, last) = number(first).zip(number(last)).ok_or("invalid range")?;
        for code in first..=last {
            *codes
                .get_mut(position)
                .ok_or("a subfont has more than 256 characters")? = Some(code);
            position += 1;
        }
    }
    Ok(codes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_line() {
        let entry = MapEntry::parse(
            br#"ptmro8r Times-Roman 34 " .167 SlantFont E ReEncodeFont" <8r.enc << t.pfb"#,
        )
        .unwrap();
        assert_eq!(entry.postscript_name.as_deref(), Some(&b"Times-Roman"[..]));
        assert_eq!(entry.flags, Some(34));

        assert_eq!(
            entry.distortion,
            Distortion {
                slant: 167,
                extend: 0
            }
        );

        assert_eq!(entry.encoding_file.as_deref(), Some(&b"8r.enc"[..]));
        assert_eq!(
            (entry.font_file.as_deref(), entry.embedding),
            (Some(&b"t.pfb"[..]), Embedding::Whole)
        );
    }

    #[test]
    fn only_embedded_type1_fonts_can_be_slanted() {
        assert!(MapEntry::parse(br#"x Times-Roman ".2 SlantFont""#).is_err());
    }

    #[test]
    fn subfont_ranges_continue_over_lines() {
        let codes = subfont_codes(b"# c\n00 1_2\n4e 0x4e00_0x4e01 \\\n 10:65\n", b"4e").unwrap();
        assert_eq!(
            (codes[1], codes[2], codes[10]),
            (Some(0x4e01), None, Some(65))
        );
    }
}

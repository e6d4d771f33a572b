//! `\pdfglyphtounicode`, and the ToUnicode maps that let a reader search and copy text.

use serde::{Deserialize, Serialize};

use crate::font::encoding::{Encoding, NOTDEF};
use crate::output::pdf::syntax::Syntax;
use crate::system::{FileKind, Files};

/// A format holds thousands of entries, so they are kept in two flat arrays that load in
/// one piece.
#[derive(Default, Serialize, Deserialize)]
pub struct GlyphMeanings {
    /// Each name and then its UTF-16 in hexadecimal.
    #[serde(with = "crate::base::bulk")]
    text: Vec<u8>,
    /// Where the name starts, where the digits start, and where they end; sorted by name.
    #[serde(with = "crate::base::bulk")]
    entries: Vec<[u32; 3]>,
}

/// The value is not made of upper-case hexadecimal digits and spaces, or the name is no
/// glyph's.
pub struct InvalidMeaning;

fn utf16(code: u32) -> Option<Vec<u8>> {
    let mut units = [0; 2];
    let units = char::from_u32(code)?.encode_utf16(&mut units);
    Some(
        units
            .iter()
            .flat_map(|unit| format!("{unit:04X}").into_bytes())
            .collect(),
    )
}

fn hexadecimal(digits: &[u8]) -> Option<u32> {
    u32::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok()
}

fn is_upper_hex(digits: &[u8]) -> bool {
    let is_digit = |digit: &u8| matches!(digit, b'0'..=b'9' | b'A'..=b'F');
    !digits.is_empty() && digits.iter().all(is_digit)
}

/// What a name such as `uni00660069` or `u1D453` says of itself.
fn spelt_meaning(name: &[u8]) -> Option<Vec<u8>> {
    let (digits, width) = match name.strip_prefix(b"uni") {
        Some(digits) => (digits, 4),
        None => (name.strip_prefix(b"u")?, name.len() - 1),
    };
    if !is_upper_hex(digits) || !(4..=6).contains(&width) || digits.len() % width != 0 {
        return None;
    }

    let characters = digits.chunks(width).map(|code| utf16(hexadecimal(code)?));
    Some(characters.collect::<Option<Vec<_>>>()?.concat())
}

impl GlyphMeanings {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    fn slice(&self, start: u32, end: u32) -> &[u8] {
        &self.text[start as usize..end as usize]
    }

    fn search(&self, name: &[u8]) -> Result<usize, usize> {
        self.entries
            .binary_search_by(|entry| self.slice(entry[0], entry[1]).cmp(name))
    }

    /// One number is a code point; several, with spaces between them, are UTF-16 already.
    pub fn define(&mut self, name: &[u8], value: &[u8]) -> Result<(), InvalidMeaning> {
        let value = value.trim_ascii();
        let mut digits = value.to_vec();
        digits.retain(|&byte| byte != b' ');
        if name.is_empty() || name == NOTDEF || !is_upper_hex(&digits) {
            return Err(InvalidMeaning);
        }

        if digits.len() == value.len() && digits.len() != 4 {
            digits = hexadecimal(&digits).and_then(utf16).ok_or(InvalidMeaning)?;
        }
        let start = self.text.len();
        self.text.put(name).put(digits);
        let entry = [start, start + name.len(), self.text.len()].map(|offset| offset as u32);
        match self.search(name) {
            Ok(index) => self.entries[index] = entry,
            Err(index) => self.entries.insert(index, entry),
        }
        Ok(())
    }

    fn defined(&self, name: &[u8]) -> Option<Vec<u8>> {
        let entry = self.entries[self.search(name).ok()?];
        Some(self.slice(entry[1], entry[2]).to_vec())
    }

    /// Follows Adobe's rules for glyph names: a suffix after a dot is dropped, and `_`
    /// joins a ligature's parts.
    ///
    /// A ligature of unknown parts, such as an icon named `map_marker`, means the empty
    /// text. That is not the same as having no meaning, which leaves a reader to guess a
    /// letter from the code.
    fn meaning(&self, tfm: &[u8], glyph: &[u8]) -> Option<Vec<u8>> {
        let stem = glyph.split(|&byte| byte == b'.').next()?;
        let part_meaning = |part: &[u8]| {
            self.defined(&[b"tfm:", tfm, b"/", part].concat())
                .or_else(|| self.defined(part))
                .or_else(|| spelt_meaning(part))
        };

        if stem.contains(&b'_') {
            let parts = stem.split(|&byte| byte == b'_');
            Some(parts.filter_map(part_meaning).flatten().collect())
        } else {
            part_meaning(stem)
        }
    }

    pub fn character_map(
        &self,
        tfm: &[u8],
        encoding: &Encoding,
        codes: impl Iterator<Item = u8>,
    ) -> Vec<u8> {
        let meanings: Vec<_> = codes
            .filter_map(|code| Some(([code], self.meaning(tfm, encoding.name(code)?)?)))
            .collect();

        unicode_map(&meanings)
    }

    /// Takes in the glyph lists that dvipdfmx reads. Their lines are like `fi;0066 0069,FB01`, and the
    /// first meaning counts.
    pub fn read_lists(&mut self, files: &mut Files) {
        for name in ["glyphlist.txt", "pdfglyphlist.txt", "texglyphlist.txt"] {
            let list = files
                .read(FileKind::Map, name.as_bytes())
                .map(|file| file.bytes)
                .unwrap_or_default();
            for line in list
                .split(|&byte| byte == b'\n')
                .filter(|line| !line.starts_with(b"#"))
            {
                let mut fields = line.split(|&byte| byte == b';' || byte == b',');
                if let Some((glyph, meaning)) = fields.next().zip(fields.next()) {
                    _ = self.define(glyph, meaning);
                }
            }
        }
        self.define_large_symbols();
    }

    /// TeX's extension fonts name a symbol's larger forms by a suffix, as in `parenleftbig`.
    fn define_large_symbols(&mut self) {
        const DELIMITERS: &str = "parenleft parenright bracketleft bracketright braceleft braceright floorleft \
            floorright ceilingleft ceilingright angbracketleft angbracketright slash backslash radical";
        const OPERATORS: &str = "summation product coproduct integral contintegral union intersection unionsq \
            unionmulti logicaland logicalor circledot circleplus circlemultiply";

        for (symbols, suffixes) in [
            (DELIMITERS, "big Big bigg Bigg"),
            (OPERATORS, "text display"),
        ] {
            for symbol in symbols.split(' ') {
                let Some(meaning) = self.defined(symbol.as_bytes()) else {
                    continue;
                };
                for suffix in suffixes.split(' ') {
                    _ = self.define(format!("{symbol}{suffix}").as_bytes(), &meaning);
                }
            }
        }
    }
}

/// A ToUnicode map for codes of `WIDTH` bytes. Each meaning is UTF-16 in hexadecimal.
pub fn unicode_map<const WIDTH: usize>(meanings: &[([u8; WIDTH], Vec<u8>)]) -> Vec<u8> {
    let mut map = b"/CIDInit /ProcSet findresource begin\n12 dict begin\nbegincmap\n\
        /CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def\n\
        /CMapName /Adobe-Identity-UCS def\n/CMapType 2 def\n1 begincodespacerange\n<"
        .to_vec();
    map.hex(&[0; WIDTH])
        .put("> <")
        .hex(&[0xFF; WIDTH])
        .put(">\nendcodespacerange\n");

    // The format allows a hundred entries in a block.
    for block in meanings.chunks(100) {
        map.int(block.len() as i64).put(" beginbfchar\n");
        for (code, meaning) in block {
            map.put("<").hex(code).put("> <").put(meaning).put(">\n");
        }
        map.put("endbfchar\n");
    }

    map.put("endcmap\nCMapName currentdict /CMap defineresource pop\nend\nend\n");
    map
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_follow_the_rules_of_the_glyph_list() {
        let mut meanings = GlyphMeanings::default();
        for (name, value) in [("f", "66 "), ("ff", "0066 0066"), ("tfm:odd/f", "1D453")] {
            assert!(meanings.define(name.as_bytes(), value.as_bytes()).is_ok());
        }

        let meaning = |tfm: &str, glyph: &str| {
            let digits = meanings.meaning(tfm.as_bytes(), glyph.as_bytes())?;
            String::from_utf8(digits).ok()
        };
        assert_eq!(meaning("any", "ff_f.alt").unwrap(), "006600660066");
        assert_eq!(meaning("odd", "f").unwrap(), "D835DC53");
        assert_eq!(meaning("any", "uni20AC_u1F600").unwrap(), "20ACD83DDE00");
        assert_eq!(meaning("any", "map_marker").unwrap(), "");
        assert_eq!(meaning("any", "unknown"), None);
        assert_eq!(meaning("any", "uniD835"), None);
    }
}

//! Accents that are saved apart from their letters, as text copied on a Mac often has
//! them.
//!
//! An 8-bit TeX has set the letter by the time it meets the accent, so under the name
//! `rtex` the two are joined as the file is read. Nothing else of Unicode's normal form
//! is applied: an ohm sign stays one.

use memchr::memmem;
use unicode_normalization::UnicodeNormalization;

use super::{Files, read_regular_file};

fn is_accent(character: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&character)
}

/// A quick test that no accent slips past: these are the first bytes that they have in
/// UTF-8.
pub(super) fn may_have_accents(bytes: &[u8]) -> bool {
    memchr::memchr2(0xcc, 0xcd, bytes).is_some()
}

fn joined(mut text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    while let Some(accent) = text.find(is_accent) {
        let letter = text[..accent].char_indices().next_back();
        // `=` and a stroke would become a relation, and `<` has meanings of its own in
        // TeX.
        let letter = letter.filter(|(_, letter)| letter.is_alphabetic());
        let start = letter.map_or(accent, |(start, _)| start);
        let end = text.len() - text[accent..].trim_start_matches(is_accent).len();

        result.push_str(&text[..start]);
        result.extend(text[start..end].nfc());
        text = &text[end..];
    }
    result + text
}

/// Whether the text gives some accent a meaning, with which it builds as it is.
fn defines_an_accent(text: &[u8]) -> bool {
    let arguments = |command: &'static [u8]| {
        memmem::find_iter(text, command).map(|start| &text[start + command.len()..])
    };

    arguments(br"\DeclareUnicodeCharacter{").any(|code| {
        matches!(
            code,
            [b'0', b'3', b'0'..=b'6', _, b'}', ..] | [b'3', b'0'..=b'6', _, b'}', ..]
        )
    }) || arguments(br"\newunicodechar{").any(|rest| matches!(rest, [0xcc | 0xcd, ..]))
}

impl Files {
    pub(super) fn with_accents_joined(&self, bytes: Vec<u8>) -> Vec<u8> {
        // XeTeX leaves accents to the font.
        if !may_have_accents(&bytes) || self.setup.program_name.starts_with("xe") {
            return bytes;
        }

        match str::from_utf8(&bytes) {
            Ok(text) if !defines_an_accent(&bytes) && !self.has_read_an_accents_definition() => {
                joined(text).into_bytes()
            }
            _ => bytes,
        }
    }

    fn has_read_an_accents_definition(&self) -> bool {
        let paths = self
            .record
            .reads
            .iter()
            .flat_map(|read| read.contents_from());
        paths
            .filter(|path| !self.is_in_tree(path))
            .filter(|path| matches!(path.extension(), b"tex" | b"sty" | b"cls"))
            .filter_map(read_regular_file)
            .any(|text| defines_an_accent(&text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_accents_are_joined() {
        assert_eq!(joined("e\u{301} e\u{302}\u{323}."), "\u{e9} \u{1ec7}.");
        assert_eq!(joined("\u{438}\u{306}"), "\u{439}");

        let unchanged = "\u{301}\u{2126} q\u{301} =\u{338} \u{958}";
        assert_eq!(joined(unchanged), unchanged);
    }
}

//! The names that a TrueType font's `post` table gives its glyphs.
//!
//! The table spells out only unusual names. The 258 of the standard Macintosh set are
//! given by number, and pdfTeX knows seven of them in an older spelling, which encoding
//! files are therefore written in.

use ttf_parser::{GlyphId, post};

use super::binary::Reader;

const HEADER_SIZE: usize = 32;
const STANDARD_COUNT: u16 = 258;

/// Today's name, and pdfTeX's.
const OLDER_SPELLINGS: [(&str, &str); 7] = [
    ("nonmarkingreturn", "CR"),
    ("summation", "Sigma"),
    ("product", "Pi"),
    ("nonbreakingspace", "nbspace"),
    ("apple", "applelogo"),
    ("Idotaccent", "Idot"),
    ("dcroat", "dmacron"),
];

/// A table in which each glyph has the standard name of its own number. It draws those
/// names out of the parser.
static STANDARD_TABLE: [u8; HEADER_SIZE + 2 + 2 * STANDARD_COUNT as usize] = {
    let mut table = [0; _];
    table[1] = 2;
    [table[HEADER_SIZE], table[HEADER_SIZE + 1]] = STANDARD_COUNT.to_be_bytes();

    let mut number = 0;
    while number < STANDARD_COUNT {
        let at = HEADER_SIZE + 2 + 2 * number as usize;
        [table[at], table[at + 1]] = number.to_be_bytes();
        number += 1;
    }
    table
};

/// Each glyph's name, in the order of the glyphs. A name that is missing is empty.
pub fn read(table: &[u8]) -> Option<Vec<&str>> {
    let standard = standard_names()?;

    match table.first_chunk()? {
        [0, 1, 0, 0] => Some(standard),
        [0, 2, 0, 0] => {
            let mut known = standard;
            known.extend(post::Table::parse(table)?.names());

            let mut numbers = Reader::at(table, HEADER_SIZE).ok()?;
            (0..numbers.size(2).ok()?)
                .map(|_| Some(*known.get(numbers.size(2).ok()?).unwrap_or(&"")))
                .collect()
        }
        _ => None,
    }
}

fn standard_names() -> Option<Vec<&'static str>> {
    let table = post::Table::parse(&STANDARD_TABLE)?;
    let as_in_pdftex = |name: &'static str| {
        let respelt = OLDER_SPELLINGS.iter().find(|(today, _)| *today == name);
        respelt.map_or(name, |(_, older)| older)
    };

    (0..STANDARD_COUNT)
        .map(|number| table.glyph_name(GlyphId(number)).map(as_in_pdftex))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_are_given_by_number_are_respelt() {
        let mut table = STANDARD_TABLE[..HEADER_SIZE].to_vec();
        table.extend(b"\0\x03\0\x24\0\xFA\x01\x02\x06dcroat");
        assert_eq!(read(&table).unwrap(), ["A", "Idot", "dcroat"]);

        table[1] = 1;
        assert_eq!(read(&table).unwrap()[257], "dmacron");
    }
}

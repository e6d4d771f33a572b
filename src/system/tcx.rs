//! `.tcx` files, which say how bytes in files map to TeX's character codes, and which
//! codes print as themselves.

use super::{FileKind, Files};
use crate::base::path::TexPathBuf;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CharTables {
    /// The file that they came from, which the transcript names.
    pub path: TexPathBuf,
    /// From a byte in a file to a character code. TeX calls this `xord`.
    pub to_internal: [u8; 256],
    /// The other way: `xchr`.
    pub to_external: [u8; 256],
    /// Codes that are not shown in `^^` notation: `xprn`.
    pub printable: [bool; 256],
}

impl Default for CharTables {
    fn default() -> Self {
        let same = std::array::from_fn(|code| code as u8);
        let printable = std::array::from_fn(|code| (32..127).contains(&code));
        Self {
            path: TexPathBuf::default(),
            to_internal: same,
            to_external: same,
            printable,
        }
    }
}

impl CharTables {
    /// Each line has an external code, then optionally the internal one, then optionally
    /// 0 for "unprintable".
    pub fn parse(text: &[u8]) -> Self {
        let mut tables = Self::default();
        for line in String::from_utf8_lossy(text).lines() {
            let mut numbers = line
                .split('%')
                .next()
                .unwrap_or_default()
                .split_whitespace()
                .map_while(c_number);
            let Some(external) = numbers.next() else {
                continue;
            };

            let internal = numbers.next().unwrap_or(external);
            tables.to_internal[usize::from(external)] = internal;
            tables.to_external[usize::from(internal)] = external;
            tables.printable[usize::from(internal)] =
                numbers.next() != Some(0) || (32..127).contains(&internal);
        }
        tables
    }
}

fn c_number(word: &str) -> Option<u8> {
    match word.strip_prefix("0x").or_else(|| word.strip_prefix("0X")) {
        Some(digits) => u8::from_str_radix(digits, 16).ok(),
        None => u8::from_str_radix(word, if word.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

impl Files {
    pub fn read_char_tables(&mut self, name: &[u8]) -> Option<CharTables> {
        let name = if name.contains(&b'.') {
            name.to_vec()
        } else {
            [name, b".tcx"].concat()
        };
        let file = self
            .read(FileKind::Web2c, &name)
            .or_else(|| self.read(FileKind::Web2c, &[b"./", &name[..]].concat()));

        match file {
            Some(file) => Some(CharTables {
                path: file.path,
                ..CharTables::parse(&file.bytes)
            }),
            // Most formats ask for this one, so a bare tree must not need it.
            None if name == b"cp227.tcx" => {
                let printable =
                    std::array::from_fn(|code| matches!(code, 9..=11 | 32..=126 | 128..));
                Some(CharTables {
                    path: name.into(),
                    printable,
                    ..CharTables::default()
                })
            }
            None => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzz_tables() {
        crate::base::fuzzing::with_mutants(&[b"0x80 0201 0 % c\n65 66\n255\n"], |text| {
            assert!(CharTables::parse(text).printable[65])
        });
    }
}

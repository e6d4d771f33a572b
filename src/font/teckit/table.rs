//! One pass of a mapping: for each character, what replaces it or which rules may start at it.
//!
//! The table is used as it lies in the file. Whatever points outside it counts as "no entry".

use serde::{Deserialize, Serialize};

use super::rule::Rule;
use crate::font::binary::{Malformed, Reader};

const HAS_SUPPLEMENTARY_PLANES: u32 = 1;
/// In the map of planes or of pages: nothing here has an entry.
const NO_PAGE: u32 = 0xFF;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Table {
    #[serde(with = "crate::base::bulk")]
    bytes: Vec<u8>,
    reads_unicode: bool,
    writes_unicode: bool,
    has_supplementary_planes: bool,
    /// Where each part starts in `bytes`.
    pages: usize,
    entries: usize,
    match_classes: usize,
    replacement_classes: usize,
    rule_lists: usize,
    rules: usize,
    /// For a character without an entry, between bytes and Unicode.
    replacement: u32,
}

enum Entry {
    Unmapped,
    /// One character, or up to three bytes after their count.
    Direct(u32),
    /// Places in the list of rules.
    Rules(std::ops::Range<usize>),
}

impl Table {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let mut header = Reader::new(bytes);
        let &[from @ (b'B' | b'U'), b'-', b'>', to @ (b'B' | b'U')] = header.take(4)? else {
            return Err("the mapping has a pass of an unknown kind".into());
        };
        let _version = header.take(4)?;
        let length = header.size(4)?;

        Ok(Self {
            bytes: Reader::new(bytes).take(length)?.to_vec(),
            reads_unicode: from == b'U',
            writes_unicode: to == b'U',
            has_supplementary_planes: header.unsigned(4)? & HAS_SUPPLEMENTARY_PLANES != 0,
            pages: header.size(4)?,
            entries: header.size(4)?,
            match_classes: header.size(4)?,
            replacement_classes: header.size(4)?,
            rule_lists: header.size(4)?,
            rules: header.size(4)?,
            // Four bytes before it tell how long the rules can be.
            replacement: Reader::at(header.rest(), 4)?.unsigned(4)?,
        })
    }

    /// Whether `code` passes through as it is, whatever stands around it.
    pub fn copies(&self, code: u32) -> bool {
        matches!(self.entry(&[code]).0, Entry::Unmapped)
            && self.reads_unicode == self.writes_unicode
    }

    pub fn rewrite(&self, text: &[u32], max_length: usize) -> Vec<u32> {
        let mut output = Vec::with_capacity(text.len());
        let mut at = 0;

        while at < text.len() && output.len() < max_length {
            let (entry, mut length) = self.entry(&text[at..]);
            match entry {
                Entry::Unmapped => output.push(self.unmapped(text[at])),
                Entry::Direct(code) if self.writes_unicode => {
                    output.extend((code <= char::MAX.into()).then_some(code));
                }
                Entry::Direct(packed) => {
                    let [count, bytes @ ..] = packed.to_be_bytes();
                    output.extend(bytes.into_iter().take(count.into()).map(u32::from));
                }
                Entry::Rules(places) => length = self.apply_rules(places, text, at, &mut output),
            }
            at += length;
        }
        output
    }

    /// Applies the first rule that matches, and tells how much of the text it took. One rule that
    /// only inserts may come before that.
    fn apply_rules(
        &self,
        places: std::ops::Range<usize>,
        text: &[u32],
        at: usize,
        output: &mut Vec<u32>,
    ) -> usize {
        let mut may_insert = true;

        for rule in places.map_while(|place| self.rule(place)) {
            let Some(found) = rule.find(self, text, at) else {
                continue;
            };

            if found.length > 0 {
                rule.replace(self, &found, &text[at..], output);
                return found.length;
            }
            if std::mem::take(&mut may_insert) {
                rule.replace(self, &found, &text[at..], output);
            }
        }

        output.push(self.unmapped(text[at]));
        1
    }

    pub fn unmapped(&self, code: u32) -> u32 {
        if self.reads_unicode == self.writes_unicode {
            code
        } else {
            self.replacement
        }
    }

    /// The entry for the start of `text`, and how many codes it stands for.
    fn entry(&self, text: &[u32]) -> (Entry, usize) {
        if self.reads_unicode {
            return (
                self.entry_at(self.place_of_character(text[0]).unwrap_or(0)),
                1,
            );
        }

        match self.place_of_byte_pair(text) {
            Some(place) => (self.entry_at(place), 2),
            None => (self.entry_at(text[0] as usize), 1),
        }
    }

    fn entry_at(&self, place: usize) -> Entry {
        let Some(word) = self.number(self.entries + 4 * place, 4) else {
            return Entry::Unmapped;
        };

        let [kind, count, ..] = word.to_be_bytes().map(usize::from);
        let first = word as usize & 0xFFFF;
        match kind {
            0xFF => Entry::Rules(first..first + count),
            0x80..0xC0 => Entry::Rules(first..first + (kind & 0x3F) * 256 + count),
            0xFD => Entry::Unmapped,
            _ => Entry::Direct(word),
        }
    }

    /// Characters are looked up by plane, then by page, and then within the page.
    fn place_of_character(&self, code: u32) -> Option<usize> {
        let [_, plane, page, cell] = code.to_be_bytes().map(usize::from);
        let map_at = |offset| Some(self.number(offset, 1).filter(|&map| map != NO_PAGE)? as usize);
        if self.pages == self.entries {
            return None;
        }

        let (page_maps, map_count, map) = if self.has_supplementary_planes && plane <= 16 {
            let count = self.number(self.pages + 17, 1)? as usize;
            (self.pages + 20, count, map_at(self.pages + plane)?)
        } else {
            (self.pages, 1, (plane == 0).then_some(0)?)
        };

        let cells = page_maps + 256 * map_count + 512 * map_at(page_maps + 256 * map + page)?;
        Some(self.number(cells + 2 * cell, 2)? as usize)
    }

    /// In an encoding where some bytes lead a pair.
    fn place_of_byte_pair(&self, text: &[u32]) -> Option<usize> {
        const NO_PAIR: u32 = 0xFE;

        let &[lead, trail] = text.first_chunk().filter(|_| self.pages != 0)?;
        let page = self
            .number(self.pages + lead as usize, 1)
            .filter(|&page| page != 0)?;
        let place = 256 * page as usize + trail as usize;
        (self.number(self.entries + 4 * place, 1)? != NO_PAIR).then_some(place)
    }

    fn rule(&self, place: usize) -> Option<Rule<'_>> {
        let offset = self.number(self.rule_lists + 4 * place, 4)?;
        Rule::parse(self.bytes.get(self.rules + offset as usize..)?)
    }

    /// The place of `code` among the members of a class, which are sorted.
    pub fn place_in_class(&self, class: u16, code: u32) -> Option<usize> {
        let members = self.class(self.match_classes, class, self.reads_unicode)?;
        let (mut low, mut high) = (0, members.count);

        while low < high {
            let middle = low.midpoint(high);
            if self.member(&members, middle)? < code {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        (self.member(&members, low)? == code).then_some(low)
    }

    pub fn replacement_in_class(&self, class: u16, place: usize) -> Option<u32> {
        let members = self.class(self.replacement_classes, class, self.writes_unicode)?;
        self.member(&members, place)
    }

    fn class(&self, classes: usize, number: u16, is_unicode: bool) -> Option<Class> {
        let start = classes + self.number(classes + 4 * usize::from(number), 4)? as usize;
        let width = match (is_unicode, self.has_supplementary_planes) {
            (false, _) => 1,
            (true, false) => 2,
            (true, true) => 4,
        };

        Some(Class {
            start: start + 4,
            count: self.number(start, 4)? as usize,
            width,
        })
    }

    fn member(&self, class: &Class, place: usize) -> Option<u32> {
        self.number(class.start + class.width * place, class.width)
            .filter(|_| place < class.count)
    }

    fn number(&self, offset: usize, width: usize) -> Option<u32> {
        let bytes = self.bytes.get(offset..offset + width)?;
        Some(
            bytes
                .iter()
                .fold(0, |value, &byte| value << 8 | u32::from(byte)),
        )
    }
}

/// A list of characters in the table.
struct Class {
    start: usize,
    count: usize,
    /// Bytes for each member.
    width: usize,
}

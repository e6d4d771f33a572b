//! Letters as the bytes by which patterns and exceptions are looked up.
//!
//! A letter has sixteen bits, but a trie of bytes is smaller and quicker. So the codes that 8-bit
//! fonts use for letters stand for themselves, and any other takes two or three bytes, of which the
//! first is a control code. No letter's bytes are the start of another's, so a match that starts at
//! a letter also ends at one.

/// A lower-case character, or half of one, as UTF-16 has it. Zero is the edge of a word.
pub type Letter = u16;

/// The first byte of the longest form. Those below it hold the high bits of a shorter one.
const LONG_FORM: u8 = 31;

#[derive(Clone, Debug, Default)]
pub(super) struct Spelling {
    pub bytes: Vec<u8>,
    /// Where each letter's bytes start.
    pub starts: Vec<usize>,
}

impl Spelling {
    pub fn of(letters: &[Letter]) -> Self {
        let mut spelling = Self::default();
        spelling.extend(letters);
        spelling
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.starts.clear();
    }

    #[inline]
    pub fn extend(&mut self, letters: &[Letter]) {
        for letter in letters {
            self.starts.push(self.bytes.len());
            match letter.to_be_bytes() {
                [0, low] if low == 0 || low > LONG_FORM => self.bytes.push(low),
                [high, low] if high < LONG_FORM - 1 => self.bytes.extend([high + 1, low]),
                [high, low] => self.bytes.extend([LONG_FORM, high, low]),
            }
        }
    }
}

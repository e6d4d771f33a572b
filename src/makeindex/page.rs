//! Page numbers, such as `12`, `iv` or `A-3`. Each part becomes an integer: its value,
//! plus an offset that puts the kinds of numeral in the style's order.

use arrayvec::ArrayVec;

use crate::base::bytes::{bytes, wrapping_decimal};
use crate::system::Release;

const MAX_PARTS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numeral {
    LowerRoman,
    UpperRoman,
    Arabic,
    LowerLetter,
    UpperLetter,
}

impl Numeral {
    const ALL: [Self; 5] = [
        Self::LowerRoman,
        Self::UpperRoman,
        Self::Arabic,
        Self::LowerLetter,
        Self::UpperLetter,
    ];

    /// As `page_precedence` calls it.
    fn letter(self) -> u8 {
        b"rRnaA"[self as usize]
    }

    fn has_digit(self, byte: u8) -> bool {
        match self {
            Self::LowerRoman => b"ivxlcdm".contains(&byte),
            Self::UpperRoman => b"IVXLCDM".contains(&byte),
            Self::Arabic => byte.is_ascii_digit(),
            Self::LowerLetter => byte.is_ascii_lowercase(),
            Self::UpperLetter => byte.is_ascii_uppercase(),
        }
    }

    /// How many values there are before those of the next kind.
    fn span(self) -> i32 {
        match self {
            Self::LowerLetter | Self::UpperLetter => 26,
            _ => 10_000,
        }
    }
}

pub struct Page {
    pub text: Vec<u8>,
    /// Of the first part.
    pub numeral: Numeral,
    pub parts: ArrayVec<i32, MAX_PARTS>,
}

impl Page {
    /// How many pages later `other` is, if the two differ in their last part alone.
    pub fn distance_to(&self, other: &Self) -> Option<i32> {
        let (last, chapter) = self.parts.split_last()?;
        let (other_last, other_chapter) = other.parts.split_last()?;
        // TeX Live cannot tell the page before from one in another chapter.
        Some(other_last.wrapping_sub(*last))
            .filter(|&distance| chapter == other_chapter && distance != -1)
    }
}

/// How a lone Roman digit, such as `C`, is told from a letter.
pub enum Guess {
    /// It is a letter before a compositor, as in `C-3`.
    ByCompositor,
    /// It is what that part of the last page was, or else a letter if its value is large.
    ByHistory([Option<Numeral>; MAX_PARTS + 1]),
}

impl Guess {
    pub fn of(release: Release) -> Self {
        if release >= Release::of_year(2023) {
            Self::ByHistory(Default::default())
        } else {
            Self::ByCompositor
        }
    }
}

pub struct PageOrder {
    /// What stands between the parts of a page number.
    pub compositor: Vec<u8>,
    /// The letters of the kinds of numeral that are allowed. Arabic ones always are.
    pub precedence: Vec<u8>,
    offsets: [i32; Numeral::ALL.len()],
}

impl Default for PageOrder {
    fn default() -> Self {
        Self {
            compositor: "-".into(),
            precedence: "rnaRA".into(),
            // Without a style file, these are TeX Live's, though the precedence says
            // otherwise.
            offsets: [0, 10_000, 20_000, 20_026, 30_026],
        }
    }
}

impl PageOrder {
    /// Fails with the message of an error.
    pub fn apply_precedence(&mut self) -> Result<(), Vec<u8>> {
        let mut listed = Vec::new();
        for &letter in &self.precedence {
            let Some(numeral) = Numeral::ALL
                .into_iter()
                .find(|numeral| numeral.letter() == letter)
            else {
                return Err(bytes![
                    "Unknown type `",
                    letter,
                    "' in page precedence specification"
                ]);
            };

            if listed.contains(&numeral) {
                let rest = bytes!["' in page precedence specification `", self.precedence, "'"];
                return Err(bytes!["Multiple instances of type `", letter, rest]);
            }
            listed.push(numeral);
        }

        let mut offset = 0;
        for &numeral in &listed {
            self.offsets[numeral as usize] = offset;
            offset += numeral.span();
        }
        // The other kinds come after all of these.
        offset += listed.last().map_or(0, |numeral| numeral.span());
        for numeral in Numeral::ALL
            .into_iter()
            .filter(|numeral| !listed.contains(numeral))
        {
            self.offsets[numeral as usize] = offset;
            offset += numeral.span();
        }
        Ok(())
    }

    /// Fails with the message of an error.
    pub fn parse(&self, text: Vec<u8>, guess: &mut Guess) -> Result<Page, Vec<u8>> {
        let mut first_numeral = None;
        let mut parts = ArrayVec::new();
        let mut rest = Some(&text[..]);
        while let Some(part) = rest {
            let numeral = self.numeral_of(part, parts.len(), guess);
            if let Guess::ByHistory(history) = guess {
                history[parts.len()] = numeral;
            }
            let numeral = numeral.ok_or_else(|| {
                bytes![
                    "Illegal page number ",
                    part,
                    " or page_precedence ",
                    self.precedence
                ]
            })?;
            first_numeral.get_or_insert(numeral);

            let (value, length) = self.value_of(part, numeral)?;
            if parts
                .try_push(value.wrapping_add(self.offsets[numeral as usize]))
                .is_err()
            {
                return Err(bytes![
                    "Page number ",
                    text,
                    " has too many fields (max. ",
                    MAX_PARTS,
                    ")"
                ]);
            }
            rest = part[length..].strip_prefix(&self.compositor[..]);
        }

        Ok(Page {
            text,
            numeral: first_numeral.unwrap_or(Numeral::Arabic),
            parts,
        })
    }

    /// The kind of the page's part number `index`, which `part` starts with.
    fn numeral_of(&self, part: &[u8], index: usize, guess: &Guess) -> Option<Numeral> {
        let (&first, rest) = part.split_first()?;
        let (roman, letter) = match first {
            b'0'..=b'9' => return Some(Numeral::Arabic),
            b'a'..=b'z' => (Numeral::LowerRoman, Numeral::LowerLetter),
            b'A'..=b'Z' => (Numeral::UpperRoman, Numeral::UpperLetter),
            _ => return None,
        };
        let allows = |numeral: Numeral| self.precedence.contains(&numeral.letter());
        if !roman.has_digit(first) || !allows(roman) {
            return allows(letter).then_some(letter);
        }

        let is_roman = match guess {
            _ if !allows(letter) => true,
            Guess::ByCompositor => !rest.starts_with(&self.compositor),
            Guess::ByHistory(_) if rest.first().is_some_and(|&next| roman.has_digit(next)) => true,
            Guess::ByHistory(history) => match history[index] {
                Some(last) if last == roman || last == letter => last == roman,
                _ => roman_digit(first) <= Some(10),
            },
        };
        Some(if is_roman { roman } else { letter })
    }

    /// The value of the number that `part` starts with, and its length. What follows a
    /// letter is ignored.
    fn value_of(&self, part: &[u8], numeral: Numeral) -> Result<(i32, usize), Vec<u8>> {
        let length = (0..part.len()).find(|&at| part[at..].starts_with(&self.compositor));
        let digits = &part[..length.unwrap_or(part.len())];
        let check = |what: &str| match digits.iter().position(|&byte| !numeral.has_digit(byte)) {
            Some(at) => Err(bytes![
                "Illegal ",
                what,
                ": position ",
                at + 1,
                " in ",
                part
            ]),
            None => Ok(()),
        };

        match numeral {
            Numeral::Arabic => {
                check("Arabic digit")?;
                Ok((wrapping_decimal(digits), digits.len()))
            }
            Numeral::LowerRoman | Numeral::UpperRoman => {
                check("Roman number")?;
                Ok((roman_value(digits), digits.len()))
            }
            Numeral::LowerLetter | Numeral::UpperLetter => {
                Ok((i32::from(part[0].to_ascii_lowercase() - b'a'), 1))
            }
        }
    }
}

fn roman_digit(letter: u8) -> Option<i32> {
    let index = b"ivxlcdm"
        .iter()
        .position(|&digit| digit == letter.to_ascii_lowercase())?;
    Some([1, 5, 10, 50, 100, 500, 1000][index])
}

/// A digit before a greater one is taken from it, and the two are then done with.
fn roman_value(digits: &[u8]) -> i32 {
    let mut values = digits
        .iter()
        .filter_map(|&digit| roman_digit(digit))
        .peekable();
    let mut total = 0_i32;
    while let Some(value) = values.next() {
        let greater = values.next_if(|&next| next > value);
        total = total.wrapping_add(greater.map_or(value, |greater| greater - value));
    }
    total
}

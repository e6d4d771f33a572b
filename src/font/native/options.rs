//! What follows the colon in a font's name: `script=latn;+smcp;-liga;color=FF0000`.

use serde::{Deserialize, Serialize};

use super::request::split_at_first;

/// The four letters that name a script, a language or a feature, as one number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tag(pub u32);

impl Tag {
    /// Longer text is cut, and shorter text is filled with spaces.
    fn of(text: &[u8]) -> Self {
        let mut letters = [if text.is_empty() { 0 } else { b' ' }; 4];
        for (place, &letter) in letters.iter_mut().zip(text) {
            *place = letter;
        }
        Self(u32::from_be_bytes(letters))
    }
}

impl From<Tag> for harfrust::Tag {
    fn from(tag: Tag) -> Self {
        Self::from_u32(tag.0)
    }
}

impl From<harfrust::Tag> for Tag {
    fn from(tag: harfrust::Tag) -> Self {
        Self(u32::from_be_bytes(tag.to_be_bytes()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Feature {
    pub tag: Tag,
    /// Zero for off, one for on, and more for a later one of several alternates.
    pub value: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Options {
    /// Without one, each word's own letters decide.
    pub script: Option<Tag>,
    pub language: Option<Tag>,
    pub features: Vec<Feature>,
    pub is_vertical: bool,
    pub color: Option<u32>,
    /// A factor for all widths.
    pub extend: f32,
    /// The shift to the right for each unit of height.
    pub slant: f32,
    /// In hundredths of the size.
    pub embolden: f32,
    /// In hundredths of the size.
    pub letterspace: f32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            script: None,
            language: None,
            features: Vec::new(),
            is_vertical: false,
            color: None,
            extend: 1.0,
            slant: 0.0,
            embolden: 0.0,
            letterspace: 0.0,
        }
    }
}

/// An option that [`Options`] cannot take in by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leftover<'a> {
    Mapping(&'a [u8]),
    GraphiteShaper,
    Unknown(&'a [u8]),
}

impl Options {
    pub fn parse(text: &[u8]) -> (Self, Vec<Leftover<'_>>) {
        let mut items: Vec<&[u8]> = text
            .split(|byte| b":;,".contains(byte))
            .map(without_leading_blanks)
            .collect();

        // A separator may open or close the list. Between two others, nothing is an unknown option.
        items.pop_if(|last| last.is_empty());
        if text.first().is_some_and(|byte| b":;,".contains(byte)) {
            items.remove(0);
        }

        let mut options = Self::default();
        let leftovers = items
            .into_iter()
            .filter_map(|item| options.take_in(item))
            .collect();
        (options, leftovers)
    }

    fn take_in<'a>(&mut self, item: &'a [u8]) -> Option<Leftover<'a>> {
        let (key, value) = split_at_first(item, b'=');
        let has_value = key.len() < item.len();
        let tag = || (!value.is_empty()).then(|| Tag::of(value));

        match (key, has_value) {
            (b"script", true) => self.script = tag(),
            (b"language", true) => self.language = tag(),
            (b"shaper", true) => {
                return (value == b"graphite2").then_some(Leftover::GraphiteShaper);
            }
            (b"mapping", true) => return Some(Leftover::Mapping(value)),
            (b"extend", true) => self.extend = number(value),
            (b"slant", true) => self.slant = number(value),
            (b"embolden", true) => self.embolden = number(value),
            (b"letterspace", true) => self.letterspace = number(value),
            (b"color", true) => return self.take_color(value).then_some(Leftover::Unknown(item)),
            ([b'+', name @ ..], _) => self.add_feature(name, alternate(value)),
            ([b'-', ..], _) => self.add_feature(&item[1..], 0),
            _ if item.trim_ascii_end() == b"vertical" => self.is_vertical = true,
            _ => return Some(Leftover::Unknown(item)),
        }
        None
    }

    fn add_feature(&mut self, name: &[u8], value: u32) {
        let tag = Tag::of(name);
        self.features.push(Feature { tag, value });
    }

    /// Takes `RRGGBB` or `RRGGBBAA`, and tells whether it was anything else.
    fn take_color(&mut self, text: &[u8]) -> bool {
        let digits = text.iter().map_while(|&byte| char::from(byte).to_digit(16));
        let (count, value) = digits.take(8).fold((0, 0), |(count, value), digit| {
            (count + 1, value << 4 | digit)
        });

        match count {
            6 => self.color = Some(value << 8 | 0xFF),
            8 => self.color = Some(value),
            _ => return true,
        }
        false
    }
}

/// The value of `+feature=text`. XeTeX counts alternates from zero, and OpenType from one.
fn alternate(text: &[u8]) -> u32 {
    let number = match text.strip_prefix(b"-") {
        Some(digits) => -decimal(digits) as i32,
        None => decimal(text) as i32,
    };
    number.wrapping_add((number >= 0).into()) as u32
}

fn without_leading_blanks(text: &[u8]) -> &[u8] {
    let blanks = text.iter().take_while(|byte| b" \t".contains(byte));
    &text[blanks.count()..]
}

fn number(text: &[u8]) -> f32 {
    match without_leading_blanks(text) {
        [b'-', digits @ ..] => -decimal(digits) as f32,
        [b'+', digits @ ..] | digits => decimal(digits) as f32,
    }
}

/// The number without a sign that `text` starts with, or zero. Each digit of the fraction is added
/// by itself, which rounds as XeTeX does.
pub fn decimal(text: &[u8]) -> f64 {
    fn digits(text: &[u8]) -> impl Iterator<Item = f64> {
        text.iter()
            .map_while(|&byte| char::from(byte).to_digit(10))
            .map(f64::from)
    }

    let mut value = digits(text).fold(0.0, |value, digit| value * 10.0 + digit);
    if let [b'.', fraction @ ..] = &text[digits(text).count()..] {
        let mut divisor = 1.0;
        for digit in digits(fraction) {
            divisor *= 10.0;
            value += digit / divisor;
        }
    }
    value
}

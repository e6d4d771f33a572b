//! Writes fonts in the Compact Font Format.
//!
//! A file is a few *indexes*, which are arrays of byte strings, and *dictionaries*, in which each
//! key follows its numbers. The font has no encoding of its own: a PDF file names the glyphs.

mod charstring;

use read_fonts::ps::Sid;

pub use charstring::{Outline, Segment, Stem};

/// Major and minor version, the size of this header, and that of an offset.
const HEADER: [u8; 4] = [1, 0, 4, 4];
/// Strings are numbered, and those below this are predefined.
const FIRST_OWN_STRING: usize = 391;

const NOTICE: &[u8] = &[1];
const BOUNDING_BOX: &[u8] = &[5];
const MATRIX: &[u8] = &[12, 7];
const CHARSET: &[u8] = &[15];
const CHARSTRINGS: &[u8] = &[17];
const PRIVATE: &[u8] = &[18];

/// An entry of the private dictionary. Of a list of numbers, the differences are stored.
pub struct HintSetting {
    /// In a Type 1 font.
    pub key: &'static str,
    operator: &'static [u8],
}

const fn setting(key: &'static str, operator: &'static [u8]) -> HintSetting {
    HintSetting { key, operator }
}

pub static HINT_SETTINGS: [HintSetting; 11] = [
    setting("/BlueValues", &[6]),
    setting("/OtherBlues", &[7]),
    setting("/FamilyBlues", &[8]),
    setting("/FamilyOtherBlues", &[9]),
    setting("/StdHW", &[10]),
    setting("/StdVW", &[11]),
    setting("/BlueScale", &[12, 9]),
    setting("/BlueShift", &[12, 10]),
    setting("/BlueFuzz", &[12, 11]),
    setting("/StemSnapH", &[12, 12]),
    setting("/StemSnapV", &[12, 13]),
];

pub struct CompactFont<'a> {
    pub name: &'a [u8],
    pub notice: &'a [u8],
    pub matrix: Vec<f64>,
    pub bounding_box: [f64; 4],
    pub hint_settings: Vec<(&'static HintSetting, Vec<f64>)>,
    /// With their names. The first is `.notdef`.
    pub glyphs: Vec<(&'a [u8], Outline)>,
}

/// In the forms that dictionaries and charstrings share.
fn put_integer(out: &mut Vec<u8>, number: i16) {
    let [high, low] = (number.unsigned_abs().saturating_sub(108)).to_be_bytes();
    match number {
        -107..=107 => out.push((number + 139) as u8),
        108..=1131 => out.extend([247 + high, low]),
        -1131..=-108 => out.extend([251 + high, low]),
        _ => {
            out.push(28);
            out.extend(number.to_be_bytes());
        }
    }
}

/// A fraction is written in decimal, with half a byte for each sign.
fn put_number(out: &mut Vec<u8>, number: f64) {
    if f64::from(number as i16) == number {
        return put_integer(out, number as i16);
    }

    let nibble = |sign: u8| match sign {
        b'.' => 0xA,
        b'-' => 0xE,
        digit => digit & 0xF,
    };
    let mut nibbles: Vec<u8> = (number as f32).to_string().bytes().map(nibble).collect();
    nibbles.extend([0xF; 2]);

    out.push(30);
    out.extend(nibbles.chunks_exact(2).map(|pair| pair[0] << 4 | pair[1]));
}

fn put_entry(out: &mut Vec<u8>, numbers: impl IntoIterator<Item = f64>, operator: &[u8]) {
    numbers
        .into_iter()
        .for_each(|number| put_number(out, number));
    out.extend(operator);
}

/// Each takes five bytes whatever it is, so that the dictionary's size is known beforehand.
fn put_offsets(out: &mut Vec<u8>, offsets: &[usize], operator: &[u8]) {
    for &offset in offsets {
        out.push(29);
        out.extend((offset as u32).to_be_bytes());
    }
    out.extend(operator);
}

fn index(items: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut out = (items.len() as u16).to_be_bytes().to_vec();
    if items.is_empty() {
        return out;
    }

    let mut offsets = vec![1_u32];
    for item in items {
        offsets.push(offsets[offsets.len() - 1] + item.as_ref().len() as u32);
    }
    let width = offsets[items.len()].ilog(256) as usize + 1;

    out.push(width as u8);
    offsets
        .iter()
        .for_each(|offset| out.extend(&offset.to_be_bytes()[4 - width..]));
    items.iter().for_each(|item| out.extend(item.as_ref()));
    out
}

impl CompactFont<'_> {
    pub fn write(&self) -> Vec<u8> {
        let mut strings = vec![self.notice];
        let charset = self.charset(&mut strings);
        let charstrings: Vec<_> = self
            .glyphs
            .iter()
            .map(|(_, outline)| outline.charstring())
            .collect();
        let charstrings = index(&charstrings);
        let private = self.private_dictionary();

        let head = |start: usize| {
            let mut top = Vec::new();
            put_entry(&mut top, [FIRST_OWN_STRING as f64], NOTICE);
            put_entry(&mut top, self.bounding_box, BOUNDING_BOX);
            put_entry(&mut top, self.matrix.iter().copied(), MATRIX);
            put_offsets(&mut top, &[start], CHARSET);
            put_offsets(&mut top, &[start + charset.len()], CHARSTRINGS);
            put_offsets(
                &mut top,
                &[private.len(), start + charset.len() + charstrings.len()],
                PRIVATE,
            );

            let no_subroutines = index(&[[0_u8; 0]; 0]);
            [
                HEADER.into(),
                index(&[self.name]),
                index(&[top]),
                index(&strings),
                no_subroutines,
            ]
            .concat()
        };

        [head(head(0).len()), charset, charstrings, private].concat()
    }

    /// The number of each glyph's name. Some readers find a predefined name only by its own number.
    fn charset<'s>(&'s self, strings: &mut Vec<&'s [u8]>) -> Vec<u8> {
        const AS_PLAIN_LIST: u8 = 0;

        let predefined = |number: usize| Sid::new(number as u16).resolve_standard().ok();
        let standard: Vec<&[u8]> = (0..FIRST_OWN_STRING).map_while(predefined).collect();

        let mut out = vec![AS_PLAIN_LIST];
        for (name, _) in self.glyphs.iter().skip(1) {
            let number = match standard.iter().position(|known| known == name) {
                Some(position) => position,
                None => {
                    strings.push(name);
                    FIRST_OWN_STRING + strings.len() - 1
                }
            };
            out.extend((number as u16).to_be_bytes());
        }
        out
    }

    fn private_dictionary(&self) -> Vec<u8> {
        let mut out = Vec::new();
        for (setting, numbers) in &self.hint_settings {
            let earlier = std::iter::once(&0.0).chain(numbers);
            let differences = numbers
                .iter()
                .zip(earlier)
                .map(|(number, earlier)| number - earlier);
            put_entry(&mut out, differences, setting.operator);
        }

        // Some readers refuse an empty dictionary. This says that widths are given from zero.
        put_entry(&mut out, [0.0], &[21]);
        out
    }
}

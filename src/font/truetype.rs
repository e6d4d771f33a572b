//! TrueType subsets, and the outlines of OpenType fonts.
//!
//! A subset is a new font whose glyphs are numbered afresh: first those in use, then the
//! parts that they are made of. Hinting tables are copied, and names and layout left out.

use std::collections::HashMap;

use ttf_parser::{Face, GlyphId, Tag};

use super::binary::{Malformed, Reader, parse_ascii};
use super::glyph_names;
use super::map_entry::CharacterMapId;

pub struct SfntFont<'a> {
    pub(super) face: Face<'a>,
}

/// What a PDF font descriptor tells of a font, in thousandths of its size.
pub struct SfntMetrics {
    pub bounding_box: [i32; 4],
    pub ascent: i32,
    pub descent: i32,
    pub italic_angle: f64,
}

impl<'a> SfntFont<'a> {
    /// Of a collection, the first font is taken.
    pub fn parse(file: &'a [u8]) -> Result<Self, Malformed> {
        Self::parse_at(file, 0)
    }

    pub fn parse_at(file: &'a [u8], index: u32) -> Result<Self, Malformed> {
        Ok(Self {
            face: Face::parse(file, index)
                .map_err(|cause| format!("not a usable font: {cause}"))?,
        })
    }

    fn table(&self, tag: &[u8; 4]) -> Result<&'a [u8], Malformed> {
        let table = self.face.raw_face().table(Tag::from_bytes(tag));
        table.ok_or_else(|| format!("can't find table `{}'", tag.escape_ascii()).into())
    }

    pub fn postscript_name(&self) -> Option<Vec<u8>> {
        let record = self
            .face
            .names()
            .into_iter()
            .find(|name| name.name_id == ttf_parser::name_id::POST_SCRIPT_NAME)?;
        // The name is ASCII, in one byte a letter or two.
        Some(
            record
                .name
                .iter()
                .copied()
                .filter(u8::is_ascii_graphic)
                .collect(),
        )
    }

    pub fn metrics(&self) -> SfntMetrics {
        let scale = |value: i16| i32::from(value) * 1000 / i32::from(self.face.units_per_em());
        let corners = self.face.global_bounding_box();
        SfntMetrics {
            bounding_box: [corners.x_min, corners.y_min, corners.x_max, corners.y_max].map(scale),
            ascent: scale(self.face.ascender()),
            descent: scale(self.face.descender()),
            italic_angle: self.face.italic_angle().into(),
        }
    }

    pub fn compact_outlines(&self) -> Result<&'a [u8], Malformed> {
        self.table(b"CFF ")
    }

    /// A way from the names in an encoding to glyphs: the font's own names, `uniXXXX`, or
    /// `index123`.
    pub fn glyph_finder(&self) -> impl Fn(&[u8]) -> Option<GlyphId> {
        let names = self.table(b"post").ok().and_then(glyph_names::read);
        let mut named: HashMap<&[u8], GlyphId> = HashMap::new();
        for (name, glyph) in names.into_iter().flatten().zip(0..=u16::MAX) {
            named.entry(name.as_bytes()).or_insert(GlyphId(glyph));
        }

        move |name| {
            let by_index = || Some(GlyphId(parse_ascii(name.strip_prefix(b"index")?)?));
            let by_unicode = || {
                let digits = std::str::from_utf8(name.strip_prefix(b"uni")?).ok()?;
                self.face
                    .glyph_index(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?)
            };

            let glyph = named
                .get(name)
                .copied()
                .or_else(by_unicode)
                .or_else(by_index);
            glyph.filter(|glyph| glyph.0 < self.face.number_of_glyphs())
        }
    }

    pub fn glyph_in_map(&self, id: CharacterMapId, code: u32) -> Option<GlyphId> {
        let mut maps = self.face.tables().cmap?.subtables.into_iter();
        maps.find(|map| map.platform_id as u16 == id.platform && map.encoding_id == id.encoding)?
            .glyph_index(code)
    }

    fn outline(&self, glyph: GlyphId) -> Result<&'a [u8], Malformed> {
        let long = self.face.tables().head.index_to_location_format
            == ttf_parser::head::IndexToLocationFormat::Long;
        let (width, unit) = if long { (4, 1) } else { (2, 2) };
        let mut offsets = Reader::at(self.table(b"loca")?, usize::from(glyph.0) * width)?;
        let range = offsets.size(width)? * unit..offsets.size(width)? * unit;
        Ok(self
            .table(b"glyf")?
            .get(range)
            .ok_or("a glyph lies outside the `glyf' table")?)
    }

    /// A font with only these glyphs, in which each code selects its glyph directly.
    pub fn subset(&self, characters: &[(u8, GlyphId)]) -> Result<Vec<u8>, Malformed> {
        let mut numbering = Numbering::default();
        numbering.number(GlyphId(0));
        let mut by_code = [0; 256];
        for &(code, glyph) in characters {
            by_code[usize::from(code)] = numbering.number(glyph);
        }

        let mut outlines = Vec::new();
        let mut offsets = vec![0; 4];
        let mut advances = Vec::new();
        let mut done = 0;

        while let Some(&glyph) = numbering.order.get(done) {
            let mut outline = self.outline(glyph)?.to_vec();
            renumber_components(&mut outline, &mut numbering)?;
            outlines.extend(outline);
            outlines.resize(outlines.len().next_multiple_of(4), 0);
            offsets.extend(
                u32::try_from(outlines.len())
                    .map_err(|_| "the font is too large")?
                    .to_be_bytes(),
            );

            advances.extend(
                self.face
                    .glyph_hor_advance(glyph)
                    .unwrap_or(0)
                    .to_be_bytes(),
            );

            advances.extend(
                self.face
                    .glyph_hor_side_bearing(glyph)
                    .unwrap_or(0)
                    .to_be_bytes(),
            );
            done += 1;
        }

        let count = (done as u16).to_be_bytes();
        let patched = |tag, patches: &[(usize, &[u8])]| -> Result<Vec<u8>, Malformed> {
            let mut table = self.table(tag)?.to_vec();
            for (at, bytes) in patches {
                table
                    .get_mut(*at..at + bytes.len())
                    .ok_or("a table is cut short")?
                    .copy_from_slice(bytes);
            }
            Ok(table)
        };

        let mut tables = vec![
            (b"cmap", character_map(&by_code)),
            (b"glyf", outlines),
            (b"head", patched(b"head", &[(8, &[0; 4]), (50, &[0, 1])])?),
            (b"hhea", patched(b"hhea", &[(34, &count)])?),
            (b"hmtx", advances),
            (b"loca", offsets),
            (b"maxp", patched(b"maxp", &[(4, &count)])?),
        ];

        let unchanged = [b"OS/2", b"cvt ", b"fpgm", b"prep"];
        tables.extend(
            unchanged
                .into_iter()
                .filter_map(|tag| Some((tag, self.table(tag).ok()?.to_vec()))),
        );
        Ok(assemble(tables))
    }
}

/// The glyphs of a subset.
#[derive(Default)]
struct Numbering {
    /// The old number for each new one.
    order: Vec<GlyphId>,
    numbers: HashMap<u16, u16>,
}

impl Numbering {
    fn number(&mut self, glyph: GlyphId) -> u16 {
        *self.numbers.entry(glyph.0).or_insert_with(|| {
            self.order.push(glyph);
            (self.order.len() - 1) as u16
        })
    }
}

fn renumber_components(outline: &mut [u8], numbering: &mut Numbering) -> Result<(), Malformed> {
    let mut more = outline.first().is_some_and(|contours| contours & 0x80 != 0);
    let mut position = 10;
    while more {
        let mut component = Reader::at(outline, position)?;
        let flags = component.unsigned(2)?;
        let glyph = GlyphId(component.unsigned(2)? as u16);
        outline[position + 2..position + 4].copy_from_slice(&numbering.number(glyph).to_be_bytes());

        // Wide arguments, then the three kinds of transformation.
        let optional = [(0x01, 2), (0x08, 2), (0x40, 4), (0x80, 8)];
        position += 6 + optional
            .iter()
            .filter(|(bit, _)| flags & bit != 0)
            .map(|(_, size)| size)
            .sum::<usize>();
        more = flags & 0x20 != 0;
    }
    Ok(())
}

/// One table for the Macintosh platform, which is where readers look up the codes of a
/// symbolic font.
fn character_map(by_code: &[u16; 256]) -> Vec<u8> {
    let header = [0, 1, 1, 0, 0, 12];
    let trimmed_table = [6, 10 + 512, 0, 0, 256];
    header
        .iter()
        .chain(&trimmed_table)
        .chain(by_code)
        .flat_map(|word| word.to_be_bytes())
        .collect()
}

fn checksum(bytes: &[u8]) -> u32 {
    let shifted = bytes
        .iter()
        .enumerate()
        .map(|(index, &byte)| u32::from(byte) << (24 - 8 * (index % 4)));
    shifted.fold(0, u32::wrapping_add)
}

/// A font file from its tables.
fn assemble(mut tables: Vec<(&[u8; 4], Vec<u8>)>) -> Vec<u8> {
    tables.sort();
    let count = tables.len() as u16;
    let search_range = 16 << count.ilog2();
    let header = [
        1,
        0,
        count,
        search_range,
        count.ilog2() as u16,
        16 * count - search_range,
    ];

    let mut font: Vec<u8> = header.iter().flat_map(|word| word.to_be_bytes()).collect();
    let mut offset = font.len() + 16 * tables.len();
    let mut head = None;

    for (tag, table) in &tables {
        head = head.or((*tag == b"head").then_some(offset));
        font.extend_from_slice(*tag);
        font.extend(
            [checksum(table), offset as u32, table.len() as u32]
                .iter()
                .flat_map(|word| word.to_be_bytes()),
        );
        offset += table.len().next_multiple_of(4);
    }

    for (_, table) in tables {
        font.extend(table);
        font.resize(font.len().next_multiple_of(4), 0);
    }
    if let Some(head) = head {
        let adjustment = 0xB1B0_AFBA_u32.wrapping_sub(checksum(&font));
        font[head + 8..head + 12].copy_from_slice(&adjustment.to_be_bytes());
    }
    font
}

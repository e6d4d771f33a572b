//! Font files, read and cut down.

use std::collections::BTreeSet;

use ttf_parser::GlyphId;

use super::fixtures;
use crate::font::map_entry::{CharacterMapId, Distortion};
use crate::font::pk::bitmaps;
use crate::font::truetype::SfntFont;
use crate::font::type1::{Type1Changes, Type1Font};
use crate::font::virtual_font::{FixWord, PacketStep, VirtualFont};

fn names(names: &[&str]) -> BTreeSet<Vec<u8>> {
    names.iter().map(|name| name.as_bytes().to_vec()).collect()
}

/// A slanted subset, as a file.
pub fn subset(font: &Type1Font, glyphs: &[&str]) -> Option<Vec<u8>> {
    let program = font.write(&request(&names(glyphs))).ok()?;
    Some([program.clear, program.encrypted].concat())
}

/// The same glyphs as a CFF font.
pub fn compact(font: &Type1Font, glyphs: &[&str]) -> Option<Vec<u8>> {
    Some(
        font.compact(b"Cut", Distortion::default(), &names(glyphs))
            .ok()?
            .write(),
    )
}

#[test]
fn a_compact_font_has_the_outlines_and_widths_of_its_type1_font() {
    struct Corners(Vec<(f32, f32)>);

    impl ttf_parser::OutlineBuilder for Corners {
        fn move_to(&mut self, x: f32, y: f32) {
            self.0.push((x, y));
        }
        fn line_to(&mut self, x: f32, y: f32) {
            self.0.push((x, y));
        }
        fn quad_to(&mut self, _: f32, _: f32, _: f32, _: f32) {}
        fn curve_to(&mut self, _: f32, _: f32, _: f32, _: f32, _: f32, _: f32) {}
        fn close(&mut self) {}
    }

    let file = compact(
        &Type1Font::parse(&fixtures::type1(false)).unwrap(),
        &["Aacute", "Z"],
    )
    .unwrap();
    let font = ttf_parser::cff::Table::parse(&file).unwrap();
    assert_eq!(font.number_of_glyphs(), 2);

    let glyph = font.glyph_index_by_name("Aacute").unwrap();
    let mut corners = Corners(Vec::new());
    font.outline(glyph, &mut corners).unwrap();
    assert_eq!(
        corners.0,
        [(0.0, 0.0), (100.0, 0.0), (100.0, 100.0), (0.0, 100.0)]
    );
    assert_eq!(font.glyph_width(glyph), Some(100));
}

fn request(glyphs: &BTreeSet<Vec<u8>>) -> Type1Changes<'_> {
    Type1Changes {
        name: b"Cut",
        distortion: Distortion {
            slant: 200,
            extend: 0,
        },
        glyphs: Some(glyphs),
    }
}

#[test]
fn a_type1_subset_keeps_the_parts_of_accented_letters_and_their_subroutines() {
    let program = Type1Font::parse(&fixtures::type1(false))
        .unwrap()
        .write(&request(&names(&["Aacute", "Z"])))
        .unwrap();
    assert_eq!(program.glyphs, names(&[".notdef", "A", "Aacute", "acute"]));
    assert_eq!(program.missing, [b"Z"]);
    assert!(String::from_utf8_lossy(&program.clear).contains("[0.005 0 0.001 0.005 0 0 ]"));

    let again = Type1Font::parse(&[program.clear, program.encrypted].concat()).unwrap();
    assert_eq!((&again.name[..], again.stem_width), (&b"Cut"[..], Some(70)));
    assert_eq!(
        again.encoding.entries().collect::<Vec<_>>(),
        [(65, &b"Aacute"[..])]
    );
    assert_eq!(
        again.write(&request(&names(&["A", "B"]))).unwrap().missing,
        [b"B"]
    );
}

#[test]
fn pfa_and_pfb_give_the_same_subset() {
    let [binary, text] = [false, true].map(|as_text| {
        subset(
            &Type1Font::parse(&fixtures::type1(as_text)).unwrap(),
            &["B"],
        )
        .unwrap()
    });
    assert_eq!(binary, text);
}

#[test]
fn runs_and_raw_bits_unpack_alike() {
    let rows: Vec<_> = bitmaps(&fixtures::pk(), |_| true)
        .unwrap()
        .into_iter()
        .map(|bitmap| bitmap.rows)
        .collect();
    assert_eq!(rows, [[0xF0, 0x90, 0x90, 0xF0]; 2]);
}

#[test]
fn a_truetype_subset_renumbers_components() {
    let file = fixtures::truetype();
    let font = SfntFont::parse(&file).unwrap();
    let glyph = font.glyph_finder()(b"uni0042").unwrap();
    let cut = font.subset(&[(7, glyph)]).unwrap();
    let face = ttf_parser::Face::parse(&cut, 0).unwrap();
    assert_eq!(face.number_of_glyphs(), 3);
    assert_eq!(
        SfntFont::parse(&cut).unwrap().glyph_in_map(
            CharacterMapId {
                platform: 1,
                encoding: 0
            },
            7
        ),
        Some(GlyphId(1))
    );

    assert_eq!(
        face.glyph_bounding_box(GlyphId(1))
            .map(|area| (area.x_max, area.y_max)),
        Some((500, 500))
    );
}

#[test]
fn a_virtual_character_becomes_steps() {
    let font = VirtualFont::parse(&fixtures::virtual_font("base")).unwrap();
    let rule = PacketStep::Rule {
        height: FixWord(1 << 18),
        width: FixWord(1 << 19),
        advance: true,
    };

    let raised = PacketStep::Down(FixWord(-1 << 18));
    assert_eq!(
        font.packet(b'A'),
        [
            PacketStep::Push,
            raised,
            PacketStep::Char {
                font: 0,
                code: b'B',
                advance: true
            },
            PacketStep::Pop,
            rule
        ]
    );
}

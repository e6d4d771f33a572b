//! Damaged files of every kind end in an error or a result, never in a panic or a hang.

use super::{fixtures, programs};
use crate::base::fuzzing::with_mutants;
use crate::font::encoding::Encoding;
use crate::font::map::{FontMap, MapChange};
use crate::font::map_entry::{Distortion, subfont_codes};
use crate::font::pk::bitmaps;
use crate::font::truetype::SfntFont;
use crate::font::type1::Type1Font;
use crate::font::virtual_font::VirtualFont;
use crate::font::{Font, SizeRequest};
use crate::output::pdf::PdfVersion;
use crate::output::pdf::file::{FileLayout, PdfFile};
use crate::output::pdf::image::{
    Gamma, ImageObject, ImageSettings, Images, PageBox, PageChoice, embed_bmp,
};
use crate::output::pdf::writer::ObjectWriter;
use crate::system::Files;

/// Gives `use_file` the original, which it must accept, and then mutants, of which it
/// must refuse some.
fn survives(original: &[u8], mut use_file: impl FnMut(&[u8]) -> bool) {
    assert!(use_file(original));
    let mut refused = 0;
    with_mutants(&[original], |file| refused += usize::from(!use_file(file)));
    assert!(refused > 0);
}

fn cuts_type1(file: &[u8]) -> bool {
    Type1Font::parse(file).is_ok_and(|font| {
        let glyphs = ["Aacute", "B"];
        programs::subset(&font, &glyphs).is_some() & programs::compact(&font, &glyphs).is_some()
    })
}

#[test]
fn fuzz_bmp() {
    survives(&fixtures::bmp(), |file| {
        let mut writer = ObjectWriter::default();
        let object = ImageObject {
            id: writer.reserve(),
            entries: Vec::new(),
            color_space: None,
            group: None,
        };
        embed_bmp(file, object, &mut writer).is_ok()
    });
}

#[test]
fn fuzz_type1_binary() {
    survives(&fixtures::type1(true), cuts_type1);
}

#[test]
fn fuzz_type1_text() {
    survives(&fixtures::type1(false), cuts_type1);
}

#[test]
fn fuzz_type1_private_part() {
    survives(&fixtures::type1_private_part(), |private| {
        cuts_type1(&fixtures::type1_around(private, false))
    });
}

#[test]
fn fuzz_truetype() {
    survives(&fixtures::truetype(), |file| {
        SfntFont::parse(file).is_ok_and(|font| {
            let glyphs: Vec<_> = (0..)
                .zip(
                    [&b"uni0041"[..], b"index2"]
                        .into_iter()
                        .filter_map(font.glyph_finder()),
                )
                .collect();
            font.subset(&glyphs).is_ok()
                && font.postscript_name().is_some()
                && font.metrics().ascent > 0
        })
    });
}

#[test]
fn fuzz_metrics() {
    survives(&fixtures::tfm(), |file| {
        Font::from_tfm(b"", b"f", file.to_vec(), SizeRequest::NATURAL).is_ok()
    });
}

#[test]
fn fuzz_bitmaps() {
    survives(&fixtures::pk(), |file| bitmaps(file, |_| true).is_ok());
}

#[test]
fn fuzz_virtual_fonts() {
    survives(&fixtures::virtual_font("base"), |file| {
        VirtualFont::parse(file).is_ok()
    });
}

#[test]
fn fuzz_encodings() {
    survives(b"/E [ /a /b % note\n/.notdef ] def", |file| {
        Encoding::parse(file).is_ok()
    });
}

#[test]
fn fuzz_subfont_definitions() {
    survives(b"00 0x20_0x7e \\\n 200: 010\n", |file| {
        subfont_codes(file, b"00").is_ok()
    });
}

#[test]
fn fuzz_maps() {
    survives(
        b"a A 4 \".2 SlantFont 1.1 ExtendFont\" <[e.enc <<a.pfb\nb@s@ <b.ttf PidEid=3,1\n",
        |file| {
            let mut map = FontMap::default();
            map.apply(MapChange::Add, file.to_vec());
            map.get(b"b00").is_some()
                && map
                    .get_by_postscript_name(
                        b"A",
                        Distortion {
                            slant: 200,
                            extend: 1100,
                        },
                    )
                    .is_some()
        },
    );
}

fn embeds(file: &[u8], page: &PageChoice) -> bool {
    let settings = ImageSettings {
        version: PdfVersion::V1_5,
        sixteen_bits: true,
        gamma: Some(Gamma {
            device: 1.0,
            assumed: 2.2,
        }),
    };

    let files = &mut Files::in_memory(&[("image", file)]);
    let mut images = Images::default();
    let mut writer = ObjectWriter::default();
    let embedded = images
        .measure(files, b"image", page, PageBox::Trim, &settings)
        .and_then(|image| {
            let source = images.reopen(files, &image)?;
            let place = ImageObject {
                id: writer.reserve(),
                entries: Vec::new(),
                color_space: None,
                group: None,
            };

            images.embed(
                &image,
                source,
                place,
                &settings,
                &mut writer,
                &mut |_, _, _| None,
            )?;
            writer.finish(Vec::new());
            let mut file = PdfFile::new(std::io::sink(), FileLayout::default());
            writer
                .take_queue()
                .into_iter()
                .try_for_each(|item| file.write(item))
        });

    assert!(
        !matches!(embedded, Err(crate::output::pdf::PdfError::Output(_))),
        "the second thread has panicked"
    );
    embedded.is_ok()
}

/// Damage that the checksums would catch never reaches the decoder.
fn with_mended_checksums(file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    let mut at = 8;
    while let Some(length) = file
        .get(at..at + 4)
        .map(|length| u32::from_be_bytes(length.try_into().unwrap()) as usize)
        && at + 12 + length <= file.len()
    {
        let mut checksum = flate2::Crc::new();
        checksum.update(&file[at + 4..at + 8 + length]);
        at += 12 + length;
        file[at - 4..at].copy_from_slice(&checksum.sum().to_be_bytes());
    }
    file
}

fn embeds_png(file: &[u8]) -> bool {
    embeds(&with_mended_checksums(file), &PageChoice::Number(1))
}

#[test]
fn fuzz_png_with_alpha() {
    survives(&fixtures::png(png::ColorType::Rgba), embeds_png);
}

#[test]
fn fuzz_png_with_a_palette() {
    survives(&fixtures::png(png::ColorType::Indexed), embeds_png);
}

#[test]
fn fuzz_jpeg() {
    survives(&fixtures::jpeg(), |file| {
        embeds(file, &PageChoice::Number(1))
    });
}

#[test]
fn fuzz_jbig2() {
    survives(&fixtures::jbig2(), |file| {
        embeds(file, &PageChoice::Number(2))
    });
}

#[test]
fn fuzz_pdf() {
    survives(&fixtures::pdf(), |file| {
        embeds(file, &PageChoice::Named(b"there".to_vec()))
    });
}

#[test]
fn a_palette_with_part_of_a_colour_is_refused() {
    let mut file = fixtures::png(png::ColorType::Indexed);
    let palette = memchr::memmem::find(&file, b"PLTE").unwrap();
    file[palette - 1] -= 1;
    file.remove(palette + 4);
    assert!(!embeds_png(&file));
}

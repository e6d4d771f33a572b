//! The expected numbers are those of XeTeX's log and XDV file, in scaled points.

use super::catalog::Entry;
use super::options::{Feature, Leftover, Options};
use super::request::{Request, Style, Target};
use super::*;
use crate::base::fuzzing::with_mutants;
use crate::base::path::TexPath;
use crate::font::{Font, Fonts, SizeRequest};
use crate::system::{FileKind, Files};

fn load_from(files: &mut Files, name: &str, size: SizeRequest) -> Result<Font, LoadError> {
    Library::default().load(files, name.as_bytes(), size, Purpose::Use, &mut Vec::new())
}

fn load(name: &str, size: i32) -> Font {
    load_from(
        &mut Files::in_memory(&[]),
        name,
        SizeRequest::At(Scaled(size)),
    )
    .unwrap()
}

fn utf16(text: &str) -> Vec<u16> {
    text.encode_utf16().collect()
}

/// The width, and each glyph with its distance from the left.
fn shaped(font: &Font, text: &str) -> (i32, Vec<(u16, i32)>) {
    let word = font.native().unwrap().shape(&utf16(text));
    let glyphs = word.glyphs.iter().map(|glyph| (glyph.id.0, glyph.x.0));
    (word.width.0, glyphs.collect())
}

fn file(kind: FileKind, name: &str) -> Vec<u8> {
    Files::in_memory(&[])
        .read(kind, name.as_bytes())
        .unwrap()
        .bytes
}

#[test]
fn a_name_is_taken_apart() {
    let request = Request::parse(b"Some Face/IB/S=7.5/ICU:+smcp:a/b");
    let style = Style {
        is_bold: true,
        is_italic: true,
        optical_size: Some(7.5),
    };
    assert_eq!(
        request.target,
        Target::Installed {
            name: b"Some Face",
            style
        }
    );
    assert_eq!(request.canonical_name("Full"), b"Full/OT:+smcp:a/b");

    let request = Request::parse(b"[a/b.ttc:2]:-liga");
    assert_eq!(
        request.target,
        Target::File {
            name: b"a/b.ttc",
            index: 2
        }
    );
    assert_eq!(request.options, b"-liga");
}

#[test]
fn options_are_read_and_the_rest_is_handed_back() {
    let (options, leftovers) = Options::parse(b";+salt=2, -kern;;color=12;color=A0B0C0;mapping=x;");
    let feature = |tag: &[u8; 4], value| Feature {
        tag: Tag(u32::from_be_bytes(*tag)),
        value,
    };

    assert_eq!(options.features, [feature(b"salt", 3), feature(b"kern", 0)]);
    assert_eq!(options.color, Some(0xA0B0_C0FF));
    assert_eq!(
        leftovers,
        [
            Leftover::Unknown(b""),
            Leftover::Unknown(b"color=12"),
            Leftover::Mapping(b"x")
        ]
    );
}

#[test]
fn words_get_ligatures_and_kerns() {
    let font = load("[lmroman10-regular.otf]", 655_360);
    let office = vec![(81, 0), (123, 327_680), (43, 873_595), (50, 1_164_575)];
    assert_eq!(shaped(&font, "office"), (1_455_555, office));
    assert_eq!(
        shaped(&font, "AVA"),
        (1_329_070, vec![(27, 0), (111, 418_775), (27, 837_550)])
    );

    let word = font.native().unwrap().shape(&utf16("office"));
    assert_eq!(
        Vec::from_iter(word.glyphs.iter().map(|glyph| glyph.cluster)),
        [0, 1, 4, 5]
    );
}

#[test]
fn a_mark_takes_no_letter_space() {
    let font = load(
        "[lmroman10-italic.otf]:extend=1.2;slant=0.2;letterspace=4",
        600_000,
    );
    let glyphs = vec![(91, 0), (247, 331_200), (55, 355_200)];
    assert_eq!(shaped(&font, "q\u{323}f"), (576_240, glyphs));

    let native = font.native().unwrap();
    let word = native.shape(&utf16("q\u{323}f"));
    let Extent { height, depth } = native.word_extent(&word, true);
    assert_eq!([height.0, depth.0], [423_000, 122_999]);
    assert_eq!(native.word_italic_correction(&word).0, 128_400);
}

#[test]
fn digits_run_against_their_word_and_the_next_word_leans_its_way() {
    let font = load("DejaVu Sans", 655_360);
    let glyphs = [
        (1321, 0),
        (20, 270_080),
        (21, 687_040),
        (1320, 1_104_000),
        (1319, 1_482_880),
    ];

    assert_eq!(shaped(&font, "(").1, [(11, 0)]);
    assert_eq!(shaped(&font, "אב12ג").1, glyphs);
    assert_eq!(shaped(&font, "(").1, [(12, 0)]);
}

#[test]
fn an_unknown_variation_selector_leaves_no_glyph() {
    let font = load("DejaVu Sans", 655_360);
    assert_eq!(shaped(&font, "a\u{fe0f}b").1, [(68, 0), (69, 401_600)]);
}

#[test]
fn vertical_glyphs_advance_by_their_height() {
    let font = load("DejaVu Sans:vertical", 655_360);
    assert_eq!(
        shaped(&font, "ab"),
        (1_310_720, vec![(68, 0), (69, 655_360)])
    );
}

#[test]
fn a_parenthesis_is_built_from_parts() {
    let font = load("[latinmodern-math.otf]", 655_360);
    let native = font.native().unwrap();
    let parts = native
        .math()
        .assembly(native.glyph('('.into()), Axis::Vertical);

    let glyphs = Vec::from_iter(parts.iter().map(|part| (part.glyph.0, part.is_extender)));
    assert_eq!(glyphs, [(2503, false), (2504, true), (2505, false)]);
    assert_eq!(
        native.math().italic_correction(GlyphId(1301)).to_string(),
        "0.9"
    );
}

#[test]
fn a_font_shapes_the_same_after_a_checkpoint() {
    let mut fonts = Fonts::default();
    let id = fonts
        .add(load("DejaVu Sans:letterspace=3", 655_360))
        .unwrap();
    shaped(&fonts[id], "אב");

    let bytes = postcard::to_stdvec(&fonts).unwrap();
    let mut restored: Fonts = postcard::from_bytes(&bytes).unwrap();
    restored.reopen(&mut Files::in_memory(&[])).unwrap();

    assert!(bytes.len() < 1000);
    assert_eq!(shaped(&restored[id], "(!"), shaped(&fonts[id], "(!"));
}

/// A collection in which both fonts are `font`, whose tables stay where they are.
fn collection_of(font: &[u8]) -> Vec<u8> {
    let directory_length = 12 + 16 * usize::from(font[5]);
    let directory_start = (font.len() as u32).to_be_bytes();
    let header = [
        *b"ttcf",
        [0, 1, 0, 0],
        [0, 0, 0, 2],
        directory_start,
        directory_start,
    ];

    let mut collection = [font, &font[..directory_length]].concat();
    collection[..20].copy_from_slice(header.as_flattened());
    collection
}

#[test]
fn a_collection_has_numbered_fonts() {
    let collection = collection_of(&file(FileKind::OpenType, "lmroman10-regular.otf"));
    let mut files = Files::in_memory(&[("two.ttc", &collection)]);

    let second = load_from(&mut files, "[two.ttc:1]", SizeRequest::NATURAL).unwrap();
    assert_eq!(second.native().unwrap().definition().index, 1);
    assert_eq!(Entry::all_in(TexPath::new("two.ttc"), &collection).len(), 2);

    let error = load_from(&mut files, "[two.ttc:2]", SizeRequest::NATURAL).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("two.ttc cannot be used: it has no font 2")
    );
}

#[test]
fn graphite_is_refused_only_where_it_would_be_used() {
    // The last table in the directory takes the name of Graphite's.
    let mut font = file(FileKind::OpenType, "lmroman10-regular.otf");
    let last_record = 12 + 16 * (usize::from(font[5]) - 1);
    font[last_record..][..4].copy_from_slice(b"Silf");
    font[12..last_record + 16].as_chunks_mut::<16>().0.sort();

    let mut files = Files::in_memory(&[("g.otf", &font)]);
    let mut load = |name| load_from(&mut files, name, SizeRequest::NATURAL).map(drop);
    assert_eq!(
        load("[g.otf]/GR"),
        Err(LoadError::Unsupported(Technology::Graphite))
    );
    assert_eq!(load("[g.otf]"), Ok(()));
    assert_eq!(load("[g.otf]/AAT"), Ok(()));
}

#[test]
fn fuzz_font_names() {
    let names: [&[u8]; 2] = [
        b"Face/BI/S=12.5/OT:script=latn;language=TRK;+salt=-3;-liga;color=FF00FF80;vertical",
        b"[face.ttc:12]/GR:extend=1.2;slant=-.2;embolden=3;letterspace=+4;mapping=tex-text",
    ];
    with_mutants(&names, |name| {
        drop(Options::parse(Request::parse(name).options))
    });
}

/// Damage to a whole file seldom hits what matters, so each table gets its own.
#[test]
fn fuzz_font_tables() {
    let truetype = load("DejaVu Sans", 655_360)
        .native()
        .unwrap()
        .program()
        .to_vec();
    let fonts = [truetype, file(FileKind::OpenType, "latinmodern-math.otf")];

    let mut tables = Vec::new();
    for (number, font) in fonts.iter().enumerate() {
        tables.push((number, 0..12 + 16 * usize::from(font[5])));
        for record in &font[12..].as_chunks::<16>().0[..font[5].into()] {
            let fields = record.as_chunks().0;
            let [start, length] =
                [fields[2], fields[3]].map(|field| u32::from_be_bytes(field) as usize);
            tables.push((number, start..start + length.min(4000)));
        }
    }

    // Each sample starts with its own number.
    let samples: Vec<Vec<u8>> = (0..)
        .zip(&tables)
        .map(|(place, (font, range))| [&[place], &fonts[*font][range.clone()]].concat())
        .collect();

    with_mutants(
        &Vec::from_iter(samples.iter().map(Vec::as_slice)),
        |mutant| {
            let Some((&place, bytes)) = mutant.split_first() else {
                return;
            };
            let (font, range) = &tables[usize::from(place) % tables.len()];
            let mut font = fonts[*font].clone();
            let length = bytes.len().min(range.len());
            font[range.start..][..length].copy_from_slice(&bytes[..length]);
            use_in_every_way(&font);
        },
    );
}

fn use_in_every_way(bytes: &[u8]) {
    Entry::all_in(TexPath::new("x.otf"), bytes);
    let mut files = Files::in_memory(&[("x.otf", bytes)]);
    let Ok(font) = load_from(
        &mut files,
        "[x.otf]:+smcp;letterspace=2",
        SizeRequest::NATURAL,
    ) else {
        return;
    };

    let native = font.native().unwrap();
    native.justified(&utf16("office q\u{323} لا12 שלום"), Scaled::ONE * 90);
    native.glyph_named(b"A");
    native.last_char();
    for script in native.scripts().into_iter().take(20) {
        native.features(script, native.language(script, 0).unwrap_or_default());
    }

    let math = native.math();
    for character in "(A∫".chars().map(u32::from) {
        let glyph = native.glyph(character);
        font.char_size(character);
        native.glyph_name(glyph);
        math.variants(glyph, Axis::Vertical);
        math.assembly(glyph, Axis::Vertical);
        math.accent_position(glyph);
        math.script_kern(glyph, native, glyph, ScriptPlace::Above, Scaled::ONE);
    }
}

//! What pdfTeX does differently in the trees of later years.

use crate::output::pdf_fixtures as fixtures;
use crate::support::{Run, Sandbox};

/// A tree of that year. Its fonts `own` and `pdftexspace` have the codes 32, 33 and so on
/// up to `B`.
fn tree_of(year: u16, source: &str) -> Sandbox {
    let names = format!("{}/space\n{}", "/.notdef\n".repeat(32), "/B\n".repeat(223));
    let preamble = r"\catcode`{1 \catcode`}2 \pdfoutput1 \font\f=own \f \fontdimen2\f=3pt";

    Sandbox::with(format!("{preamble}\n{source}\n\\end"))
        .file(
            "tree/release-texlive.txt",
            format!("TeX Live version {year}\n"),
        )
        .file("tree/fonts/map/pdftex.map", "own <own.pfb\n")
        .file(
            "tree/fonts/enc/spaced.enc",
            format!("/Spaced [\n{names}] def\n"),
        )
        .file("tree/fonts/tfm/own.tfm", tfm_with_space())
        .file("tree/fonts/tfm/pdftexspace.tfm", tfm_with_space())
        .file("tree/fonts/type1/own.pfb", fixtures::type1(false))
        .file("tree/fonts/type1/pdftexspace.pfb", fixtures::type1(false))
}

/// Every character is half an em wide, and the design size is 100pt.
fn tfm_with_space() -> Vec<u8> {
    let counts = [48_u16, 2, 32, 66, 2, 1, 1, 1, 0, 0, 0, 0];
    let words = [&[0, 100 << 20][..], &[1 << 24; 35], &[0, 1 << 19, 0, 0, 0]].concat();

    let words = words.into_iter().flat_map(u32::to_be_bytes);
    counts
        .into_iter()
        .flat_map(u16::to_be_bytes)
        .chain(words)
        .collect()
}

fn build(sandbox: &Sandbox) -> Run {
    sandbox.rtex("--tree tree --ini --pdf -interaction=nonstopmode a.tex")
}

#[test]
fn the_version_is_that_of_the_tree() {
    for (year, revision) in [(2022, 24), (2023, 25), (2024, 26), (2026, 29)] {
        build(&tree_of(year, r"\message{(\pdftexrevision)}"))
            .says(&format!("-1.40.{revision} (rtex"))
            .says(&format!("({revision})"));
    }
}

#[test]
fn a_format_is_remade_under_the_release_that_dumped_it() {
    let sandbox = tree_of(2026, r"\edef\dumped{\pdftexrevision}\dump").own_cache();
    build(&sandbox);

    // Another build of rtex cannot use the image, and runs the dump again.
    let mut format = sandbox.read("a.fmt");
    let (header, body) = format.split_at_mut(24);
    body[1] ^= 1;
    header[16..].copy_from_slice(&xxhash_rust::xxh3::xxh3_64(body).to_le_bytes());
    sandbox.write("a.fmt", format);

    sandbox.write("b.tex", r"\message{(\dumped, \pdftexrevision)}\end");
    sandbox.classic("pdftex", &["-fmt=a", "b"]).says("(29, ");
}

#[test]
fn a_font_gives_its_own_space_if_its_encoding_has_one() {
    let words = r"\shipout\hbox{\pdfinterwordspaceon B\kern50pt B}";

    let sandbox = tree_of(
        2026,
        &format!(r"\pdfmapline{{=own <spaced.enc <own.pfb}}{words}"),
    );
    build(&sandbox).succeeds();
    assert!(sandbox.unpacked().contains("[(B B)]TJ"));

    let sandbox = tree_of(2026, words);
    build(&sandbox).succeeds();
    assert!(sandbox.unpacked().contains("( )Tj"));
}

#[test]
fn a_space_between_two_fonts_counts_from_2025() {
    let words = r"\font\g=own at 9pt \fontdimen2\g=3pt
        \shipout\hbox{\pdfinterwordspaceon B\kern5pt\g B}";

    for (year, has_space) in [(2024, false), (2026, true)] {
        let sandbox = tree_of(year, words);
        build(&sandbox).succeeds();
        assert_eq!(sandbox.unpacked().contains("( )Tj"), has_space, "{year}");
    }
}

#[test]
fn a_resolution_of_one_dot_is_ignored_from_2025() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 288, 1);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: 39,
        yppu: 39,
        unit: png::Unit::Meter,
    }));
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&[0; 288])
        .unwrap();

    let source = r"\pdfximage{i.png}\setbox0\hbox{\pdfrefximage\pdflastximage}\message{(\the\wd0)}";
    build(&tree_of(2026, source).file("i.png", file))
        .says("too small image resolution ignored")
        .says("(289.08pt)");
}

#[test]
fn later_releases_word_some_errors_anew() {
    let source = r"\font\g=own scaled 30000 \message{(\fontname\g)}";
    build(&tree_of(2026, source))
        .says(r"! Font \g=own scaled 30000 scaled to 2048pt or higher.")
        .says("(own)");

    let source = r"\thinmuskip=\hsize\relax";
    build(&tree_of(
        2026,
        &format!(r"\thinmuskip=1mu plus\hsize {source}"),
    ))
    .says("Incompatible glue units")
    .never_says("Illegal unit");
}

#[test]
fn a_destination_shows_its_structure_from_2023() {
    let source = r"\pdfobj reserveobjnum \setbox0\hbox{\pdfdest struct1 name{a} fit}
        \tracingonline1 \showboxdepth1 \showbox0";

    build(&tree_of(2022, source)).says(r"\pdfdest name{a} fit");
    build(&tree_of(2026, source)).says(r"\pdfdest struct1 name{a} fit");
}

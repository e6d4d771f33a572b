use super::{in_own_font, one_row};
use crate::output::pdf_fixtures as fixtures;

#[test]
fn a_font_without_a_map_entry_is_drawn_from_its_bitmaps() {
    let sandbox = in_own_font(r"\pdfpkresolution=90", "AB")
        .file("own.72pk", fixtures::pk())
        .builds();
    assert!(sandbox.tool("pdffonts", &["a.pdf"]).contains("Type 3"));
    let file = sandbox.unpacked();
    assert!(file.contains("0 0 0 5 4 d1 q 4 0 0 4 0 0 cm"), "{file}");
    assert!(file.contains("/Differences [ 65 /a65 /a66 ]"));
}

#[test]
fn a_missing_font_is_an_error_that_names_it() {
    let sandbox = in_own_font("", "A").env("MKTEXPK", "0");
    sandbox
        .pdftex()
        .exits(1)
        .says("(file own): Font own at 482 not found")
        .says("no output PDF file produced");
    assert!(!sandbox.has("a.pdf"));
}

#[test]
fn an_accented_type1_glyph_brings_its_parts() {
    let sandbox = in_own_font(r"\pdfmapline{own <own.pfb}", "A")
        .file("own.pfb", fixtures::type1(false))
        .builds();
    assert!(sandbox.ink().contains("###"));
}

#[test]
fn a_virtual_character_is_carried_out() {
    let sandbox = in_own_font("", "A")
        .file("own.vf", fixtures::virtual_font("cmr10"))
        .builds();
    assert_eq!(sandbox.tool("pdftotext", &["a.pdf", "-"]).trim(), "B");
    assert!(sandbox.unpacked().contains("0 0 4 2 re f"));
}

#[test]
fn gaps_are_rounded_without_drift() {
    let file = one_row("", r"A\kern.333pt V\kern.333pt A\kern.333pt V\kern.333pt A")
        .builds()
        .unpacked();
    assert!(file.contains("[(A)-33(V)-34(A)-33(V)-33(A)]"), "{file}");
}

#[test]
fn a_font_descends_as_far_as_its_y() {
    assert!(
        one_row("", r"$\bullet$")
            .builds()
            .unpacked()
            .contains("/Descent -194")
    );
}

#[test]
fn ligatures_can_be_searched() {
    let sandbox = one_row(
        r"\pdfgentounicode=1 \pdfglyphtounicode{ffi}{0078 0079}",
        "office",
    )
    .builds();
    assert_eq!(sandbox.tool("pdftotext", &["a.pdf", "-"]).trim(), "oxyce");
}

#[test]
fn a_glyph_named_like_a_ligature_of_unknown_parts_copies_as_nothing() {
    let names = "/map_marker\n".repeat(256);
    let preamble =
        r"\pdfgentounicode=1 \pdfglyphtounicode{A}{0041}\pdfmapline{own <own.enc <own.pfb}";
    let sandbox = in_own_font(preamble, "A")
        .file("own.enc", format!("/Own [\n{names}] def\n"))
        .file("own.pfb", fixtures::type1(false));

    assert!(sandbox.builds().unpacked().contains("<41> <>"));
}

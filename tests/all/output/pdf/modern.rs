//! Where rtex promises more than pdfTeX 1.40.24 does.

use super::{in_own_font, one_row};
use crate::output::pdf_fixtures as fixtures;
use crate::support::{RTEX, Sandbox};

#[test]
fn the_same_input_gives_the_same_bytes() {
    let pages = r"\loop $\sum x^2$ {\bf b\it i\tt t}\pdfximage{i.png}\pdfrefximage\pdflastximage\vfill\eject\ifnum\pageno<40\repeat\bye";
    let build = || {
        let sandbox = Sandbox::with(pages)
            .file("i.png", fixtures::png(png::ColorType::Rgba))
            .env("SOURCE_DATE_EPOCH", "1");
        sandbox.tool(RTEX, &["--pdf", "a.tex"]);
        sandbox.read("a.pdf")
    };
    assert!(build() == build());
}

#[test]
fn a_damaged_image_is_named_and_the_old_file_stays() {
    let cut = |file: Vec<u8>, by: usize| file[..file.len() - by].to_vec();
    let mut flipped = fixtures::png(png::ColorType::Rgb);
    let in_pixels = flipped.len() - 20;
    flipped[in_pixels] ^= 1;

    let cases = [
        (
            cut(fixtures::png(png::ColorType::Rgb), 20),
            "ends too early",
        ),
        (flipped, "pixels are damaged"),
        (fixtures::jpeg()[..80].to_vec(), "ends too early"),
        (cut(fixtures::jbig2(), 30), "ends too early"),
        (b"%PDF-1.4\nnothing".to_vec(), "damaged beyond repair"),
        (b"GIF89a".to_vec(), "unknown type of image"),
    ];

    for (file, cause) in cases {
        let sandbox = Sandbox::with(r"a\eject\pdfximage{i.img}\pdfrefximage\pdflastximage\bye")
            .file("i.img", file);
        let sandbox = sandbox.file("a.pdf", "old").env("max_print_line", "200");
        sandbox.pdftex().exits(1).says("i.img").says(cause);
        assert_eq!(sandbox.text("a.pdf"), "old");
    }
}

#[test]
fn a_pfa_file_is_embedded() {
    let sandbox =
        one_row(r"\pdfmapline{own <own.pfa}\font\f=own", r"\f B").file("own.tfm", fixtures::tfm());
    assert!(
        sandbox
            .file("own.pfa", fixtures::type1(true))
            .builds()
            .ink()
            .contains("####")
    );
}

#[test]
fn late_literals_are_expanded_at_shipout() {
    let row =
        r"\def\a{1}\pdfliteral shipout page{\a\space w}\special shipout{pdf:\a\space J}\gdef\a{2}";
    let file = one_row("", row).builds().unpacked();
    assert!(file.contains("2 w") && file.contains("2 J"));
}

#[test]
fn later_switches_leave_things_out() {
    let file = |switches| one_row(switches, "a").builds().unpacked();
    let usual = file("");
    let changed = file(r"\pdfomitprocset1 \pdfptexuseunderscore1");
    assert!(usual.contains("/ProcSet") && usual.contains("/PTEX.Fullbanner"));
    assert!(!changed.contains("/ProcSet") && changed.contains("/PTEX_Fullbanner"));
    assert!(!file(r"\pdfomitinfodict1").contains("/Producer"));
}

#[test]
fn infinite_shrinkage_in_a_split_can_be_only_noted() {
    let split = r"\setbox0\vbox{\hrule\vss\hrule}\setbox1\vsplit0 to9pt a";
    let log = one_row(r"\ignoreprimitiveerror1", split)
        .builds()
        .text("a.log");
    assert!(log.contains("\nignored: Infinite glue shrinkage found in box being split"));
    one_row(r"\ignoreprimitiveerror2", split)
        .rtex("--pdf a")
        .exits(1)
        .says("Infinite glue shrinkage");
}

#[test]
fn the_font_for_spaces_can_be_chosen() {
    let sandbox = one_row(
        r"\pdfspacefont{cmtt10}",
        r"\pdfinterwordspaceon a\kern9pt b",
    )
    .builds();
    assert!(sandbox.tool("pdffonts", &["a.pdf"]).contains("CMTT10"));
}

#[test]
fn truetype_glyphs_are_found_by_unicode_and_by_index() {
    let encoding = format!(
        "/Own [\n{}/index2\n/uni0041\n{}] def\n",
        "/.notdef\n".repeat(65),
        "/.notdef\n".repeat(189)
    );
    let sandbox = in_own_font(r"\pdfmapline{own <own.enc <own.ttf}", "AB");
    let sandbox = sandbox
        .file("own.ttf", fixtures::truetype())
        .file("own.enc", encoding)
        .builds();

    assert!(sandbox.tool("pdffonts", &["a.pdf"]).contains("TrueType"));
    assert!(
        sandbox.ink().starts_with("####")
            && sandbox.ink().contains("####.")
            && sandbox.ink().contains("/######")
    );
}

#[test]
fn a_bare_tree_uses_the_map_line_whose_font_it_has() {
    let source = r"\catcode`{1 \catcode`}2 \pdfoutput1 \font\f=own \shipout\hbox{\f B}\end";
    let sandbox = Sandbox::with(source).file("tree/fonts/tfm/own.tfm", fixtures::tfm());
    let sandbox = sandbox
        .file("tree/fonts/map/a.map", "own Absent <absent.pfb\n")
        .file("tree/fonts/map/b.map", "own <own.pfb\n");
    let sandbox = sandbox.file("tree/fonts/type1/own.pfb", fixtures::type1(false));
    sandbox.tool(RTEX, &["--tree", "tree", "--ini", "--pdf", "a.tex"]);
    assert!(sandbox.tool("pdffonts", &["a.pdf"]).contains("+Squares"));
}

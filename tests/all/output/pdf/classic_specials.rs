//! XeTeX's PDF files. With `RTEX_TEST_TEXLIVE` set, these hold for xdvipdfmx too.

use crate::output::pdf_fixtures as fixtures;
use crate::support::{Run, Sandbox};

const LATIN_MODERN: &str = r#"\font\f="[lmroman10-regular.otf]" \f"#;

impl Sandbox {
    fn xetex(&self) -> Run {
        self.classic("xetex", &["-interaction=nonstopmode", "a"])
    }

    #[track_caller]
    fn builds_with_xetex(self) -> Self {
        self.xetex().succeeds();
        self.tool("qpdf", &["--check", "a.pdf"]);
        self
    }

    fn copied_text(&self) -> String {
        self.tool("pdftotext", &["a.pdf", "-"]).trim().into()
    }
}

/// A page of 8 by 4 big points, with `row` standing on its lower edge.
fn small_page(row: &str) -> Sandbox {
    Sandbox::with(format!(
        r"\pdfpagewidth8bp \pdfpageheight4bp \hoffset-1in \voffset-1in
          \def\block{{\special{{pdf:literal 0 0 2 2 re f}}}}
          \shipout\vbox to 4bp{{\vss\hbox{{{row}}}}}\end"
    ))
}

#[test]
fn a_native_font_is_cut_down_and_its_ligatures_are_copied_as_letters() {
    let sandbox = Sandbox::with(format!(r"\nopagenumbers {LATIN_MODERN} office Größe\bye"))
        .builds_with_xetex();

    assert_eq!(sandbox.copied_text().replace('ﬀ', "ff"), "office Größe");
    let fonts = sandbox.tool("pdffonts", &["a.pdf"]);
    assert!(
        fonts.contains("+LMRoman10-Regular") && fonts.contains("CID Type 0C"),
        "{fonts}"
    );
    assert!(sandbox.read("a.pdf").len() < 5000);
}

#[test]
fn a_small_capital_is_copied_as_a_capital() {
    let sandbox =
        Sandbox::with(r#"\nopagenumbers \font\small="TeX Gyre Pagella:+smcp" \small Tide é\bye"#)
            .builds_with_xetex();
    assert_eq!(sandbox.copied_text(), "TIDE É");
}

#[test]
fn actual_text_is_written_on_request() {
    let source = format!(r"\nopagenumbers \XeTeXgenerateactualtext=1 {LATIN_MODERN} fit\bye");
    let sandbox = Sandbox::with(source).builds_with_xetex();
    assert!(sandbox.unpacked().contains("/ActualText"));
    assert_eq!(sandbox.copied_text(), "fit");
}

#[test]
fn type1_fonts_are_embedded_as_cff() {
    let sandbox = Sandbox::with(r"\nopagenumbers Plain $x$\bye").builds_with_xetex();

    let fonts = sandbox.tool("pdffonts", &["a.pdf"]);
    assert!(
        fonts.contains("+CMR10") && fonts.contains("Type 1C"),
        "{fonts}"
    );
    assert_eq!(sandbox.copied_text(), "Plain x");

    // The widths of `i` and `l` as the outlines have them. The TFM file says 277.8.
    assert!(sandbox.unpacked().contains(" 277 "));
}

#[test]
fn a_large_operator_is_copied_as_its_symbol() {
    let sandbox = Sandbox::with(r"\nopagenumbers $\sum$\bye").builds_with_xetex();
    assert_eq!(sandbox.copied_text(), "∑");
}

#[test]
fn a_literal_is_drawn_where_it_stands_and_a_transformation_turns_about_its_place() {
    let sandbox = small_page(
        r"\block\kern6bp\special{pdf:btrans rotate 90 xscale 2}\block\special{pdf:etrans}",
    );
    assert_eq!(
        sandbox.builds_with_xetex().ink(),
        "....##../....##../##..##../##..##.."
    );
}

#[test]
fn a_form_is_drawn_where_it_is_used() {
    let form = r"\special{pdf:bxobj @f width 2bp height 2bp}\block\special{pdf:exobj}";
    let sandbox =
        small_page(&format!(r"\kern1bp{form}\kern3bp\special{{pdf:uxobj @f}}")).builds_with_xetex();

    let ink = sandbox.ink();
    assert!(
        ink.ends_with("/....##../....##..") || ink.ends_with("/....###./....###."),
        "{ink}"
    );
}

#[test]
fn a_colour_outlasts_the_transformation_that_it_was_set_in() {
    let row = r"\special{pdf:btrans}\special{color push White}\special{pdf:etrans}\block
        \special{color pop}\kern4bp\block"
        .replace("\n        ", "");
    assert!(
        small_page(&row)
            .builds_with_xetex()
            .ink()
            .ends_with("/....##../....##..")
    );
}

#[test]
fn the_colour_is_restated_after_a_transformation_even_if_it_seems_unchanged() {
    let row = r"\special{pdf:code 1 g}\special{pdf:btrans}\special{pdf:etrans}\block";
    assert!(
        small_page(row)
            .builds_with_xetex()
            .ink()
            .ends_with("/##......")
    );
}

#[test]
fn the_paper_size_may_come_last_on_its_page_and_stays() {
    let sandbox =
        Sandbox::with(r"a\special{papersize=200bp,100bp}\eject b\bye").builds_with_xetex();
    let sizes = sandbox.tool("pdfinfo", &["-l", "2", "a.pdf"]);
    assert_eq!(sizes.matches("200 x 100 pts").count(), 2, "{sizes}");
}

#[test]
fn a_link_is_broken_with_its_line() {
    let link =
        r"\special{pdf:bann <</Subtype/Link/A<</S/URI/URI(x)>>>>}one\break two\special{pdf:eann}";
    let sandbox = Sandbox::with(format!(r"\noindent {link}\bye")).builds_with_xetex();
    assert_eq!(sandbox.unpacked().matches("/Subtype /Link").count(), 2);
}

#[test]
fn empty_space_is_a_link_on_request() {
    let link = r"\special{pdf:bann <</Subtype/Link>>}\kern3bp\special{pdf:eann}";
    let row = format!(r"{link}\special{{dvipdfmx:catch_phantom true height 2bp}}{link}");

    let file = small_page(&row).builds_with_xetex().unpacked();
    assert_eq!(file.matches("/Rect").count(), 1);
    assert!(file.contains("/Rect [ 3 0 6 2 ]"), "{file}");
}

#[test]
fn an_object_can_be_named_before_it_is_defined_and_added_to_afterwards() {
    let sandbox = Sandbox::with(
        r"a\special{pdf:put @catalog <</Mine @list>>}\special{pdf:obj @list [1]}\eject
          b\special{pdf:put @list 2 (three)}\special{pdf:docinfo <</Title (Bücher)>>}\bye",
    )
    .builds_with_xetex();

    assert!(sandbox.unpacked().contains("[ 1 2 (three) ]"));
    assert!(sandbox.tool("pdfinfo", &["a.pdf"]).contains("Bücher"));
}

#[test]
fn a_bookmark_that_skips_a_level_gets_a_parent() {
    let sandbox =
        Sandbox::with(r"a\special{pdf:out 1 <</Title(A)>>}\special{pdf:out 3 <</Title(B)>>}\bye");
    assert!(
        sandbox
            .builds_with_xetex()
            .unpacked()
            .contains("/Title (<No Title>)")
    );
}

#[test]
fn a_bitmap_has_its_last_row_first() {
    let sandbox = small_page(r"\special{pdf:image width 8bp height 4bp (i.bmp)}")
        .file("i.bmp", fixtures::bmp());
    let ink = sandbox.builds_with_xetex().ink();
    assert!(ink.starts_with("###") && ink.ends_with("###"), "{ink}");
}

#[test]
fn an_eps_figure_goes_through_ghostscript() {
    let figure = "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 10 10 14 14\n10 10 2 4 rectfill\n";
    let sandbox =
        small_page(r#"\special{PSfile="i.eps" urx=4 ury=4 rwi=80 rhi=40}"#).file("i.eps", figure);

    let ink = sandbox.builds_with_xetex().ink();
    assert!(
        ink.split('/')
            .all(|row| row.starts_with("####") && row.ends_with("...")),
        "{ink}"
    );
}

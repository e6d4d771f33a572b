//! Typesetting in native fonts, held to what TeX Live's XeTeX makes of it: the log, and a digest of
//! the XDV file.
//!
//! To write a new snapshot, run its test with `RTEX_TEST_TEXLIVE=1 INSTA_UPDATE=always`.

use super::classic_typesetting::outcome;
use crate::output::pdf_fixtures::{jpeg, png};
use crate::support::{Sandbox, run};

const TEXT: &str = r#"\font\lm="[./text.otf]:mapping=tex-text" \lm \showpages\quiet"#;

const MATH: &str = r#"\font\mt="[./math.otf]:script=math" \font\ms="[./math.otf]:script=math;+ssty=0" at7pt
\textfont2\mt \scriptfont2\ms \scriptscriptfont2\ms \textfont3\mt \scriptfont3\ms \scriptscriptfont3\ms
\textfont200\mt \scriptfont200\ms \Umathcode`f=0 2 "1D453 \Umathcode`x=7 2 "1D465 \Udelcode`(=2 `( \showpages\quiet
\def\tall{\vrule height30pt depth20pt}"#;

/// An XDV file names its fonts by their paths, so they are copied beside the document.
fn with_fonts() -> Sandbox {
    let sandbox = Sandbox::new();
    for (copy, original) in [
        ("text.otf", "lmroman10-regular.otf"),
        ("math.otf", "latinmodern-math.otf"),
    ] {
        let path = run(sandbox.command("kpsewhich", &[original]), "").stdout;
        sandbox.write(copy, std::fs::read(path.trim()).expect(original));
    }
    sandbox
}

macro_rules! typesets {
    ($($name:ident: $fonts:ident $source:literal)*) => {$(
        #[test]
        fn $name() {
            insta::with_settings!({ omit_expression => true }, {
                insta::assert_snapshot!(outcome("xetex", with_fonts(), &format!("{}\n{}", $fonts, $source)));
            });
        }
    )*};
}

typesets! {
    words_are_mapped_cut_and_continued: TEXT
        r"\tracingparagraphs1 \ ``of{}fice''---well-known– x\XeTeXdashbreakstate0 a–b \hbox{a-b}𝒜 {\tenrm aж b}"
    hyphenated_pieces_are_joined_again: TEXT
        r"\hsize60pt \pretolerance-1 \lccode`é=`é \hyphenation{ré-su-mé}\ (difficulties) résumé $x$ hyphenation offering."
    a_long_word_needs_a_greater_length: TEXT
        r"\hsize0pt \def\w{\ antidisestablishmentarianismantidisestablishmentarianismantidisestablishmentarianism}
          \XeTeXhyphenatablelength9 \w\par\XeTeXhyphenatablelength200 \w"
    accents_glyphs_and_italic_corrections: TEXT
        r#"\accent180 E\accent"301 o f\/\XeTeXglyph50\/\XeTeXuseglyphmetrics0 \hbox{a\XeTeXglyph50}\-{\tenrm\XeTeXglyph}"#
    tokens_come_between_classes: TEXT
        r"\XeTeXinterchartokenstate1 \XeTeXcharclass`b=1 \XeTeXcharclass`i=4096 \XeTeXinterchartoks0 1={\kern1pt }
          \XeTeXinterchartoks4095 1={\kern2pt }\XeTeXinterchartoks1 4095={\kern3pt }ab ba aib bi
          \tenrm\tracingcommands1 \tracingmacros2 ab ba\tracingcommands0 \tracingmacros0"
    a_locale_breaks_text_without_spaces: TEXT
        r#"\tracinglostchars0 \XeTeXlinebreaklocale"zh" 排版，“中文”a/b \XeTeXlinebreaklocale"th"
           \XeTeXlinebreakskip0pt plus1pt ภาษาไทยง่าย \XeTeXlinebreakpenalty5 \XeTeXlinebreaklocale"ja" ちょっと"#
    spaces_are_shaped_with_their_words: TEXT
        r"\XeTeXinterwordspaceshaping2 \fontdimen2\lm3pt \hbox to90pt{a b\special{s} c\hskip2pt d\kern1pt\special{t}e\penalty0 }"
    glyphs_hang_into_the_margins: TEXT
        r"\XeTeXprotrudechars2 \rpcode\lm U`.=500 \lpcode\lm U`(=300 \lpcode\tenrm`[=200 \hsize40pt (one two.) (six. {\tenrm[ten]}"
    right_to_left_words_are_turned_round: TEXT r"\TeXXeTstate1 a \beginR bc \XeTeXglyph50 de\endR{} f"
    boxes_stack_upwards: TEXT
        r"\vbox{\XeTeXupwardsmode1 \hbox{y}\kern2pt\hbox{b}\hrule\leaders\hbox{.}\vskip9pt\leaders\hrule\vskip1pt\hbox{}}"
    actual_text_goes_into_the_file: TEXT r"\XeTeXgenerateactualtext1 \pdfpagewidth9in \pdfpageheight2in office"
    scripts_and_fractions_follow_the_math_table: MATH r"$f^x_x f_{\!x} \fam200 x^f {f\over x}$ $${x\atop f}{f\over x}$$"
    operators_and_roots_grow: MATH
        r#"$$\Umathchar1 2 "222B_x^f \Umathchar1 2 "2211^x \Uradical2 "221A x \Uradical2 "221A{\tall}\left(\tall\right.$$"#
    math_accents_grow_or_stay: MATH
        r#"$\Umathaccent0 2 "302 f^x \Umathaccent fixed 0 2 "302{xxx}\Umathaccent0 2 "20D7{xxxxxx}\Umathaccent bottom 0 2 "20EF x
           \left\Udelimiter0 2 `a\right.\showlists$"#
}

#[test]
fn pictures_are_scaled_and_turned() {
    let sandbox = Sandbox::new()
        .file("a.png", png(png::ColorType::Rgb))
        .file("a.jpg", jpeg())
        .file(
            "b.tex",
            r"\pdfpagewidth2in \pdfpageheight1in \shipout\null \pdfpagewidth3in \shipout\null \end",
        );
    sandbox.classic("pdftex", &["-interaction=batchmode", "b"]);

    let source = r"\showpages\XeTeXpicfile a.png scaled2000 rotated30.5 width1in
        x \XeTeXpicfile a.jpg width2pt height0pt \XeTeXpdffile b.pdf page-1 media yscaled500 \the\XeTeXpdfpagecount b.pdf
        \XeTeXpicfile none.png \XeTeXpicfile b.pdf \par";
    insta::assert_snapshot!(outcome("xetex", sandbox, source));
}

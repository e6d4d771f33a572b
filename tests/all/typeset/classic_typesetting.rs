//! Small documents, held to what TeX Live makes of them: the log, and a digest of the DVI file.
//!
//! The snapshots are TeX Live's. To write a new one, run its test with `RTEX_TEST_TEXLIVE=1 INSTA_UPDATE=always`.

use md5::{Digest, Md5};

use crate::sample_font::font_with_boundaries;
use crate::support::Sandbox;

const PREAMBLE: &str = r"\year2000 \month1 \day1 \time0 \nopagenumbers \showboxdepth9 \showboxbreadth99 \parindent0pt
\def\showpages{\tracingoutput1 \output{\shipout\box255}}\def\quiet{\hbadness10000 \hfuzz\maxdimen}";

/// The log from the document's first line on, without the help after errors, which is in rtex's own words.
pub fn outcome(program: &str, sandbox: Sandbox, source: &str) -> String {
    let sandbox = sandbox.file("a.tex", format!("{PREAMBLE}\n{source}\n\\end\n"));
    let (arguments, output) = match program {
        "xetex" => (&["-no-pdf", "-interaction=batchmode", "a"][..], "a.xdv"),
        _ => (&["-interaction=batchmode", "a"][..], "a.dvi"),
    };
    sandbox.classic(program, arguments);
    let log = sandbox.text("a.log");
    let paragraphs = log[log.find("(./a.tex").unwrap()..]
        .split("\n\n")
        .map(|paragraph| {
            let lines: Vec<_> = paragraph.lines().filter(|line| !line.is_empty()).collect();
            let context = lines.iter().position(|line| line.starts_with("l."));
            lines[..context.map_or(lines.len(), |start| lines.len().min(start + 2))].join("\n")
        });
    let dvi = if sandbox.has(output) {
        sandbox.read(output)
    } else {
        Vec::new()
    };
    let digest: String = Md5::digest(dvi)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    paragraphs
        .filter(|text| !text.is_empty())
        .chain([format!("DVI {digest}")])
        .collect::<Vec<_>>()
        .join("\n")
}

macro_rules! typesets {
    ($($name:ident: $program:literal $source:literal)*) => {$(
        #[test]
        fn $name() {
            insta::with_settings!({ omit_expression => true }, {
                insta::assert_snapshot!(outcome($program, Sandbox::new(), $source));
            });
        }
    )*};
}

typesets! {
    words_get_ligatures_kerns_and_accents: "tex" r"\showpages AV office--\'e\c c {\it f\/}. A.\ b\char200"
    glue_is_not_the_same_as_one_made_long_before: "etex"
        r"\skip1=1pt \loop\skip2=1pt \advance\count1 1 \ifnum\count1<65533 \repeat \tracingassigns1 \skip1=1pt \skip1=\skip1"
    hyphens_take_ligatures_apart: "tex" r"\quiet\showpages \hsize40pt \pretolerance-1 \ difficult offline"
    each_pass_is_traced: "tex"
        r"\quiet\tracingparagraphs1 \hsize70pt \emergencystretch9pt \looseness1 a wonderful algorithm breaks it all"
    shapes_and_penalties_follow_the_lines: "etex"
        r"\quiet\showpages \parshape2 5pt 30pt 0pt 20pt \clubpenalties2 7 8 \widowpenalties1 90 aa bb cc dd ee ff"
    the_last_line_fits_the_one_before: "etex"
        r"\tracingparagraphs1 \lastlinefit700 \tolerance9999 \hsize62pt aa bb cc dd ee ff gg hh"
    bad_boxes_are_reported: "tex"
        r"\hbadness0 \hbox to9pt{abc}\hbox spread1pt{a b}\hbox spread-1pt{a b}\vbox to1pt{\hbox{a}}\message{\the\badness}"
    infinite_shrink_is_made_finite: "tex" r"a\hss b\par\vss\hbox{}\setbox0\vbox{\hbox{}\vss\hbox{}}\vsplit0 to1pt"
    scripts_fractions_and_roots: "tex" r"\showpages $-a^b_c+{1\over x}=\sqrt{\hat y^2}\mathop f\limits_1$"
    fences_grow_and_spaces_shrink_in_scripts: "etex"
        r"\showpages $\left(\vrule height30pt\middle|a_{b+c\nonscript\,d}\right.$"
    a_number_moves_a_wide_display: "tex"
        r"\showpages \hsize60pt a$$xxxxxx\eqno(1)$$b$$xxxxxxxxxx\leqno(2)$$"
    spans_widen_their_last_column: "tex"
        r"\showpages \tabskip1pt plus1fil \halign to90pt{#&&\hfil#\cr a&b\cr wide\span r&c\cr\noalign{\hrule}}"
    each_zero_tabskip_of_a_preamble_is_new_glue: "etex"
        r"\tracingassigns1 \halign{#\tabskip0pt&#\tabskip0pt&#\tabskip\tabskip\cr}"
    columns_of_a_valign: "tex" r"\showpages \hbox{\valign{#\vfil&#\cr\hbox{a}&\hrule\cr\hbox{g}\span\cr}}"
    an_insertion_splits_between_pages: "tex"
        r"\showpages\tracingpages1 \vsize40pt \output{\shipout\vbox{\box255\box99}}\count99=1000 \dimen99=25pt
          \hbox{a}\insert99{\hbox{1}\hbox{2}\hbox{3}\hbox{4}}\hbox{b}\showlists"
    marks_follow_pages_and_splits: "etex"
        r"\output{\message{\topmarks1/\firstmarks1/\botmarks1}\shipout\box255}\hbox{}\marks1{a}\marks1{b}\eject
          \savingvdiscards1 \setbox0\vbox{\mark{x}\hbox{}\penalty0\kern2pt\hbox{}}\vsplit0 to0pt
          \message{\splitfirstmark}\splitdiscards\showlists"
    a_page_whose_height_overflows_has_a_negative_badness: "tex"
        r"\tracingpages1 \vsize120pt \output{\setbox0\box255\deadcycles0}\hbox{}\kern-16383pt\kern-16376pt
          \vskip0pt plus3pt\penalty0"
    leaders_and_repeated_moves: "tex"
        r"\def\dots#1{\line{a#1\hbox to7pt{.\hss}\hfil b}}\dots\leaders\dots\cleaders\dots\xleaders
          \leaders\hbox{x}\vskip30pt \leaders\hrule\vskip2pt"
    right_to_left_text_is_turned_round: "etex"
        r"\quiet\showpages \TeXXeTstate1 \hsize40pt \noindent\beginR ab $x$ \beginL cd ef\endL\ gh$$y\eqno1$$ i\hbox{\endL}"
    margins_protrude_and_fonts_expand: "etex"
        r"\quiet\showpages \pdffontexpand\tenrm 30 20 5 autoexpand \rpcode\tenrm`\.=500 \lpcode\tenrm`A=80
          \pdfadjustspacing2 \pdfprotrudechars2 \hsize37pt AV to. Ay it."
    a_ligature_at_the_margin_gives_as_a_letter_does: "etex"
        r"\quiet\tracingparagraphs1 \pdffontexpand\tenrm 100 100 5 autoexpand \lpcode\tenrm12=900 \rpcode\tenrm11=900
          \pdfadjustspacing2 \pdfprotrudechars2 \pretolerance9999 \hsize37pt fin a off fit a off fin off fi a off x"
    hyphenation_changes_the_edge_of_a_line_that_was_tried_empty: "etex"
        r"\quiet\tracingparagraphs1 \lpcode\tenrm12=900 \rpcode\tenrm`a=700 \pdfprotrudechars2 \pretolerance-1 \tolerance10000
          \lefthyphenmin1 \hyphenation{f-inal}\hsize37pt \rightskip0pt plus30pt \noindent aa a \penalty5\ final a\break\mark{}\break a"
    a_gap_too_small_for_expansion_stays: "etex"
        r"\showpages \pdffontexpand\tenrm 30 20 5 autoexpand \pdfadjustspacing1 \parfillskip0pt
          \setbox0\hbox{a b}\hsize\dimexpr\wd0-3sp a b"
    groups_show_how_they_began: "etex"
        r"\global\setbox1\vbox to1pt{\halign{#\cr\raise2pt\hbox{$\left(\mathchoice{}{\showgroups}{}{}\right)$}\cr}}"
    a_discretionary_keeps_what_it_replaces: "tex"
        r"\setbox0\hbox{\discretionary{a}{\hskip1pt}{\kern1pt}\unkern\hbox{}\lastbox}\showbox0"
}

/// A paragraph of this length is hyphenated piece by piece.
#[test]
fn a_very_long_paragraph_breaks_as_a_short_one_does() {
    let source = format!(
        r"\quiet\vbadness10000 \output{{\shipout\box255}}\hsize90pt {}",
        "a difficult hyphenation\n".repeat(400)
    );
    insta::assert_snapshot!(outcome("tex", Sandbox::new(), &source));
}

#[test]
fn the_ends_of_words_make_ligatures_and_kerns() {
    let source = r"\font\f=edge \f \quiet\showpages \hsize0pt \lefthyphenmin1 \righthyphenmin1 \hyphenation{a-ba}
        \hyphenchar\f`a b a a\noboundary\ \noboundary b z aba\par
        \fontdimen6\f10pt \knbccode\f`a=100 \pdfprependkern1 \hbox{\noboundary a b b}
        \hyphenchar\f`z \knbccode\f`z=200 \hbox{\-}";
    insta::assert_snapshot!(outcome(
        "etex",
        Sandbox::new().file("edge.tfm", font_with_boundaries()),
        source
    ));
}

#[test]
fn a_font_that_is_cut_short_is_refused() {
    let sandbox = Sandbox::new().file("edge.tfm", &font_with_boundaries()[..84]);
    insta::assert_snapshot!(outcome("tex", sandbox, r"\font\f=edge at 5pt"));
}

/// After some pages a second thread writes them. Page 30 has leaders, which take it back, and page 55 stops the job.
#[test]
fn a_long_run_of_pages_keeps_its_order() {
    let source = r"\def\page{\advance\count0 1 \font\f=cmr10 at\count0pt \f
          \shipout\hbox{fi\special{\the\count0}\write-1{\the\count0}\ifnum\count0=30 \leaders\hbox{.}\hskip99pt\fi
          \ifnum\count0=55 \write-1{\input nowhere }\fi ff}\page}\page";
    insta::assert_snapshot!(outcome("tex", Sandbox::new(), source));
}

/// A file of this size is read piece by piece.
#[test]
fn the_lines_of_a_long_file_are_counted_through() {
    let lines = "\\advance\\count1 by 1 % some words to fill the line\r\n".repeat(9000);
    let sandbox = Sandbox::new().file("long.tex", format!(r"{lines}\showthe\count1"));
    insta::assert_snapshot!(outcome("tex", sandbox, r"\input long"));
}

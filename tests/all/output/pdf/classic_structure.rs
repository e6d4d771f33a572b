use super::one_row;
use crate::support::Sandbox;

#[test]
fn a_link_goes_on_over_lines_and_pages() {
    // The empty footline lies as deep as the lines, so it gets a piece too.
    let source = r"\pdfstartlink goto num1 a\hfil\break b\vadjust{\eject}\hfil\break c\pdfendlink\pdfdest num1 fit";
    let file = Sandbox::with(format!(r"\nopagenumbers\noindent{source}\bye"))
        .builds()
        .unpacked();
    assert_eq!(
        (
            file.matches("/Subtype /Link").count(),
            file.matches("/Annots").count()
        ),
        (4, 2)
    );
}

#[test]
fn a_link_under_a_matrix_is_turned_with_it() {
    let link = r"\pdfstartlink user{/Subtype/Link}\vrule width20bp height5bp\pdfendlink";
    let file = one_row(
        "",
        &format!(r"\kern9bp\pdfsave\pdfsetmatrix{{0 1 -1 0}}\rlap{{{link}}}\pdfrestore"),
    )
    .builds()
    .unpacked();
    assert!(file.contains("/Rect [ 4 0 9 20 ]"), "{file}");
}

#[test]
fn closed_bookmarks_hide_their_children_from_the_count() {
    let entries = [2, -1, 0, 0, 0]
        .map(|count| format!(r"\pdfoutline goto page 1{{/Fit}} count {count} {{t}}"))
        .concat();
    let file = one_row(&entries, "a").builds().unpacked();
    assert!(
        ["/Count 4 /First", "/Count 2 /First", "/Count -1 /First"]
            .iter()
            .all(|count| file.contains(count)),
        "{file}"
    );
}

#[test]
fn a_colour_goes_on_to_the_next_page() {
    let file =
        Sandbox::with(r"\pdfcolorstack0 push{1 0 0 rg}a\vfill\eject b\pdfcolorstack0 pop\bye")
            .builds()
            .unpacked();
    assert_eq!(
        (
            file.matches("1 0 0 rg").count(),
            file.matches("0 g 0 G").count()
        ),
        (2, 1)
    );
}

#[test]
fn a_thread_gets_a_bead_in_each_column() {
    let source = r"\shipout\hbox{\vbox{\pdfstartthread name{t}a}\vbox{b}\vbox{c\par\pdfendthread}\vbox{d}}\end";
    assert_eq!(
        Sandbox::with(source)
            .builds()
            .unpacked()
            .matches("/V ")
            .count(),
        3
    );
}

#[test]
fn snapping_moves_to_the_grid() {
    let column =
        r"\pdfsnaprefpoint\kern13pt\pdfsnapy 10pt plus1fil\pdfsavepos\write16{(\the\pdflastypos)}";
    one_row("", &format!(r"\vbox to30pt{{{column}\vss}}"))
        .pdftex()
        .succeeds()
        .says("(655360)");
}

#[test]
fn objects_are_numbered_as_pdftex_numbers_them() {
    let objects = r"\immediate\pdfobj{1}\pdfobj{2}\message{(\the\pdflastobj,\pdfpageref2,\pdffontobjnum\font)}";
    one_row(objects, "a")
        .pdftex()
        .succeeds()
        .says("(3,4,5)")
        .says("Page 2 has been referenced but does not exist");
}

#[test]
fn a_format_does_not_fix_the_kind_of_output() {
    let sandbox = Sandbox::with(r"\pdfoutput1 \shipout\hbox{}\end")
        .file("own.tex", r"\catcode`{1 \catcode`}2 \shipout\hbox{}\dump");
    sandbox.classic("pdftex", &["-ini", "own"]).succeeds();
    sandbox
        .classic("pdftex", &["-fmt=./own", "a"])
        .succeeds()
        .says("a.pdf (1 page");
}

#[test]
fn draft_mode_leaves_the_file_alone() {
    let sandbox = Sandbox::with(r"a\bye").file("a.pdf", "old");
    sandbox
        .classic("pdftex", &["-draftmode", "a"])
        .succeeds()
        .says("not changing output pdf");
    assert_eq!(sandbox.text("a.pdf"), "old");
}

#[test]
fn pdf_primitives_are_refused_in_dvi_mode() {
    let run = Sandbox::with(r"\pdfoutput0 \pdfinfo{}\pdfsave")
        .pdftex()
        .exits(1);
    run.says(r"pdfTeX warning (\pdfinfo): not allowed")
        .says(r"! pdfTeX error (\pdfsave): not allowed in DVI mode");
}

#[test]
fn synctex_leads_from_a_line_to_its_page_and_back() {
    let sandbox = Sandbox::with("First page.\n\n\\vfill\\eject\n\\input part\n\\bye\n")
        .file("part.tex", "\n\nSome more words.\n\n");
    sandbox
        .classic("pdftex", &["-synctex=1", "a"])
        .succeeds()
        .says("SyncTeX written on a.synctex.gz");

    assert!(
        sandbox
            .tool("synctex", &["view", "-i", "3:0:part.tex", "-o", "a.pdf"])
            .contains("Page:2\n")
    );
    assert!(
        sandbox
            .tool("synctex", &["edit", "-o", "1:300:79:a.pdf"])
            .contains("a.tex\nLine:1\n")
    );

    assert!(
        sandbox
            .tool("synctex", &["edit", "-o", "2:125:79:a.pdf"])
            .contains("part.tex\nLine:3\n")
    );
}

#[test]
fn the_command_line_decides_the_form_of_synctex_data_and_only_the_terminal_is_told() {
    let sandbox = Sandbox::with(r"\synctex-1 x\bye");
    sandbox
        .classic("pdftex", &["-synctex=0", "a"])
        .succeeds()
        .never_says("SyncTeX written");
    sandbox
        .classic("pdftex", &["a"])
        .succeeds()
        .says("SyncTeX written on a.synctex.gz.\n");

    assert!(!sandbox.text("a.log").contains("SyncTeX"));
    sandbox
        .classic("pdftex", &["-synctex=-1", "-jobname=b c", "a"])
        .says("SyncTeX written on \"b c.synctex\"\n");
}

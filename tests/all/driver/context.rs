//! ConTeXt MkII. The expected files are `texexec`'s: `make test-expectations` makes them again.

use proptest::collection::vec;
use proptest::sample::select;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::support::{Sandbox, fixture, run};

/// With `RTEX_TEST_TEXLIVE` set, by `texexec`.
fn build(sandbox: &Sandbox) {
    match std::env::var_os("RTEX_TEST_TEXLIVE") {
        Some(_) => run(sandbox.command("texexec", &["--batchmode", "a.tex"]), ""),
        None => sandbox.rtex("a"),
    }
    .succeeds();
}

/// Without the comments, and the notes of the first pass that later ones lack.
fn sorted_lists(sandbox: &Sandbox) -> String {
    let text = sandbox.text("a.tuo");
    let is_of_list = |line: &&str| line.starts_with(r"\register") || line.starts_with(r"\synonym");
    Vec::from_iter(text.lines().filter(is_of_list)).join("\n")
}

#[test]
fn classic_a_report_settles_its_contents_references_and_lists() {
    let sandbox = Sandbox::with(fixture("context/report.tex"));
    build(&sandbox);

    let words = run(sandbox.command("pdftotext", &["-bbox", "a.pdf", "-"]), "").stdout;
    let (_, pages) = words.split_once("<doc>").unwrap();
    insta::assert_snapshot!("report_lists", sorted_lists(&sandbox));
    insta::assert_snapshot!("report_pages", pages);
}

#[test]
fn classic_random_entries_are_sorted_by_each_language_s_rules() {
    const PIECES: &str =
        r"a b c ch h z A C Ch Z 1 7 8 10 - + + \ccaron{} \eacute{} \aring{} \ssharp{} \em{x} (";
    let piece = select(Vec::from_iter(PIECES.split(' ').chain([" "])));
    let start = select(vec!["{", "{", "{", "{bold::", "[bold::]{", "[k]{"]);
    let entry = (
        start,
        select(vec!["a", "c", "ch", "Z", "1", r"\ccaron{}"]),
        vec(piece, 0..3),
    );
    let entry = entry
        .prop_map(|(start, first, rest)| format!("x\\index{start}{first}{}}}\n", rest.concat()));

    let mut random = TestRunner::deterministic();
    for language in ["en", "cs", "de"] {
        let pages = vec(vec(&entry, 25), 2)
            .new_tree(&mut random)
            .unwrap()
            .current();
        let pages = Vec::from_iter(pages.iter().map(|entries| entries.concat())).join("\\page\n");
        let sandbox = Sandbox::with(format!(
            "\\mainlanguage[{language}]\n\\starttext\n{pages}\\stoptext\n"
        ));

        build(&sandbox);
        insta::assert_snapshot!(format!("index_{language}"), sorted_lists(&sandbox));
    }
}

#[test]
fn an_edit_gives_the_file_of_a_build_from_nothing() {
    let sandbox = Sandbox::with(fixture("context/report.tex"));
    sandbox.rtex("a").succeeds();
    sandbox.edit("a.tex", r"\item Gauges", r"\item Gauges\index{buoy}");
    sandbox.rtex("a").succeeds();

    let fresh = Sandbox::with(sandbox.read("a.tex"));
    fresh.rtex("--output-directory out a").succeeds();
    assert!(sandbox.pdf_text("a.pdf").contains("buoy"));
    assert_eq!(sandbox.pdf_text("a.pdf"), fresh.pdf_text("out/a.pdf"));

    sandbox.rtex("--clean a").succeeds();
    assert_eq!(sandbox.files(""), ["a.tex"]);
}

#[test]
fn a_document_for_a_later_version_is_told_so() {
    let later = Sandbox::with("\\starttext\n\\startchapter[title=A]\n\\stopchapter\n\\stoptext");
    let run = later.rtex("a").exits(1).says("needs ConTeXt MkIV or LMTX");
    run.says("a.tex:2:1").says("--fmt cont-en");

    let unknown = Sandbox::with("\\starttext\n\\setupexport[a=b]\n\\stoptext");
    unknown.rtex("a").exits(1).says("MkIV or LMTX");
}

#[test]
fn only_the_document_s_own_status_lines_are_shown() {
    let source = r"\starttext \chapter{The unknown} \writestatus{mine}{ready} a \stoptext";
    let sandbox = Sandbox::with(source);

    let run = sandbox.rtex("--deny-warnings a").succeeds().says(": ready");
    run.never_says("map file").never_says("The unknown");
    sandbox.rtex("-v --force a").says("map file");
}

#[test]
fn a_status_line_about_a_fault_is_a_warning_at_its_cause() {
    let sandbox = Sandbox::with(
        r"\usemodule[absent]\setupcolors[state=start]\starttext
See \in[nowhere].
See \cite[nobody].
\externalfigure[blank]
\typefile{none.txt}
\color[dim]{a}
\language[zz]
\stoptext",
    );
    sandbox
        .rtex("--message-format short a")
        .succeeds()
        .says("a.tex:1:12: warning: system: module absent not found")
        .says("a.tex:2:9: warning: references: unknown reference [][nowhere]")
        .says("a.tex:3:11: warning: publications: cite argument nobody is unknown")
        .says("a.tex:4:17: warning: figures: figure blank can not be found")
        .says("a.tex:5:11: warning: verbatim: file none.txt does not exist")
        .says("a.tex:6:8: warning: color: dim is not defined")
        .says("a.tex:7:11: warning: language: language zz is undefined");
    sandbox.rtex("--deny-warnings a").exits(1);
}

#[test]
fn missing_graphics_are_warned_of() {
    let drawing = r"\starttext a \startMPcode draw fullcircle; \stopMPcode \stoptext";
    Sandbox::with(drawing)
        .rtex("a")
        .succeeds()
        .says("MetaPost graphics are missing");
}

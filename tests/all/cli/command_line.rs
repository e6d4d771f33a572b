//! The flags and exit codes of the name `rtex`.

use crate::support::{Sandbox, run};

#[test]
fn success_is_one_line_and_two_files() {
    let sandbox = Sandbox::with("Hello\\bye\n");
    sandbox.rtex("-q a").succeeds();
    let run = sandbox.rtex("--force a.tex").succeeds();
    assert!(
        run.stdout.is_empty()
            && run.stderr.starts_with("Wrote a.dvi (1 page, ")
            && run.stderr.lines().count() == 1,
        "{run:?}"
    );
    assert_eq!(sandbox.files(""), ["a.dvi", "a.log", "a.tex"]);
}

#[test]
fn the_output_is_that_of_tex() {
    let sandbox = Sandbox::with(crate::support::fixture("showcase.tex"));
    sandbox
        .rtex("--output-comment=x -o modern.dvi a")
        .succeeds();
    sandbox
        .classic("tex", &["-output-comment=x", "a"])
        .succeeds();
    assert_eq!(sandbox.read("modern.dvi"), sandbox.read("a.dvi"));
}

#[test]
fn a_wrong_call_or_a_missing_source_exits_with_2() {
    let sandbox = Sandbox::new().file("paper.tex", "\\end");
    sandbox
        .rtex("papre.tex")
        .exits(2)
        .says("did you mean `paper.tex`?");
    sandbox.rtex("--no-such-flag paper").exits(2);
    sandbox.rtex("--pdf --dvi paper").exits(2);
    sandbox.rtex("--dvi -o x.pdf paper").exits(2);
    sandbox
        .rtex("--fmt=nothing paper")
        .exits(2)
        .says("no format called nothing");
    sandbox.rtex("--tree nowhere paper").exits(2);
    sandbox
        .rtex("paper paper")
        .exits(2)
        .says("one document at a time");
    sandbox
        .rtex("-o - --message-format json paper")
        .exits(2)
        .says("standard output");
    sandbox.rtex("-o - --stage lines paper").exits(2);
    sandbox
        .rtex("-mltex paper")
        .exits(2)
        .says("does not support -mltex");
    Sandbox::new().rtex_with(&[], "").exits(2);
    assert_eq!(sandbox.files(""), ["paper.tex"]);
}

#[test]
fn the_first_error_stops_the_job_and_keep_going_reports_all() {
    let sandbox = Sandbox::with("good\\bye");
    sandbox.rtex("a").succeeds();
    let good = sandbox.read("a.dvi");
    sandbox.write("a.tex", "page\\vfill\\eject \\first \\second \\bye");
    sandbox
        .rtex("--message-format short a")
        .exits(1)
        .says("\\first")
        .never_says("\\second");
    assert_eq!(sandbox.read("a.dvi"), good);
    sandbox
        .rtex("--message-format short --keep-going a")
        .exits(1)
        .says("\\first")
        .says("\\second");
    assert_ne!(sandbox.read("a.dvi"), good);
}

#[test]
fn the_document_speaks_on_standard_error_and_show_is_no_error() {
    let sandbox =
        Sandbox::with("\\message{one}\\immediate\\write16{two}\\wlog{unseen}\\show\\quad x\\bye");
    let run = sandbox
        .rtex("--message-format short a")
        .succeeds()
        .never_says("unseen");
    assert!(
        ["one\n", "two\n", "\\quad=macro:"]
            .iter()
            .all(|text| run.stderr.contains(text)),
        "{run:?}"
    );
    assert_eq!(sandbox.rtex("-q --force a").stderr, "");
}

#[test]
fn a_read_from_the_terminal_takes_piped_lines_or_fails_at_once() {
    let sandbox = Sandbox::with("\\read16 to\\name \\message{[\\name]}x\\bye");
    sandbox
        .rtex_with(&["a"], "first\n")
        .succeeds()
        .says("[first ]");
    sandbox
        .rtex_with(&["a"], "second\n")
        .succeeds()
        .says("[second ]");
    sandbox
        .rtex("a")
        .exits(1)
        .says("input from the terminal")
        .says("a.tex:1:");
}

#[test]
fn an_open_pipe_is_not_asked_for_a_file_name_or_more_text() {
    for source in [
        "\\input nowhere \\bye",
        "no end",
        "\\documentclass{nowhere}\\begin{document}",
    ] {
        assert_eq!(Sandbox::with(source).start("a").status(), Some(1));
    }
}

#[test]
fn classic_flags_work_and_interaction_brings_the_transcript() {
    let sandbox = Sandbox::with("\\oops x\\bye");
    let run = sandbox
        .rtex("-interaction=nonstopmode -file-line-error -jobname b -output-directory=out a")
        .exits(1);
    assert!(
        run.stdout.starts_with("This is TeX")
            && run
                .stdout
                .contains("./a.tex:1: Undefined control sequence."),
        "{run:?}"
    );
    assert!(sandbox.has("out/b.dvi"));
}

#[test]
fn a_line_of_commands_may_stand_for_the_file() {
    let sandbox = Sandbox::with(crate::support::article("", "\\typeout{[\\mode]}x"));
    sandbox
        .rtex_with(&["\\def\\mode{draft}\\input a"], "")
        .succeeds()
        .says("[draft]")
        .says("Wrote a.dvi");
}

#[test]
fn each_stage_prints_what_it_hands_on() {
    let sandbox = Sandbox::with("\\def\\x{\\relax}\n\\x\\end\n");
    let printed = ["lines", "tokens", "expanded"].map(|stage| {
        sandbox
            .rtex(&format!("--stage {stage} a"))
            .succeeds()
            .stdout
    });
    insta::assert_snapshot!(printed.join("\n"));
}

#[test]
fn links_are_made_and_nothing_else_is_replaced() {
    let sandbox = Sandbox::with("x\\bye").file("taken/latex", "mine");
    sandbox.rtex("--install-links bin").succeeds();
    sandbox.rtex("--install-links bin").succeeds();
    let tex = sandbox.path("bin/tex");
    run(sandbox.command(tex.to_str().unwrap(), &["a"]), "")
        .succeeds()
        .says("Output written on a.dvi");
    run(sandbox.command(tex.to_str().unwrap(), &["-ipc", "a"]), "")
        .exits(1)
        .says("does not support -ipc");
    sandbox
        .rtex("--install-links taken")
        .exits(1)
        .says("not a link to rtex");
    assert_eq!(sandbox.files("taken/"), ["taken/latex"]);
}

#[test]
fn help_version_completions_and_manual_page() {
    let sandbox = Sandbox::new();
    sandbox
        .rtex("--help")
        .succeeds()
        .says("--keep-going")
        .says("-synctex");
    sandbox
        .rtex("-version")
        .succeeds()
        .says(env!("CARGO_PKG_VERSION"));
    sandbox
        .rtex("--completions bash")
        .succeeds()
        .says("--deny-warnings");
    sandbox.rtex("--man").succeeds().says(".TH rtex");
}

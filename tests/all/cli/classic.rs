//! The classic names: flags, file search, formats and shell escape, as TeX Live has them.

use crate::support::{Sandbox, article};

const NONSTOP: &str = "-interaction=nonstopmode";
const HELLO: &str = "Hello\\message{[\\jobname]}\\bye\n";

#[test]
fn flags_take_one_dash_or_two_and_may_be_cut_short() {
    let sandbox = Sandbox::with("\\oops\\again\\bye");
    sandbox
        .classic("tex", &["-int=nonstopmode", "--halt", "--job", "b", "a"])
        .exits(1)
        .says("\\oops")
        .never_says("Output written");
    assert!(sandbox.has("b.log"));
}

#[test]
fn an_unknown_flag_is_reported_and_passed_over() {
    Sandbox::with(HELLO)
        .classic("tex", &["-etex", "a"])
        .succeeds()
        .says("unrecognized option '-etex'")
        .says("[a]");
}

#[test]
fn a_name_with_spaces_is_quoted() {
    let sandbox = Sandbox::new().file("my paper.tex", HELLO);
    sandbox
        .classic("tex", &["my paper.tex"])
        .succeeds()
        .says("[\"my paper\"]");
    assert!(sandbox.has("my paper.dvi"));
}

#[test]
fn the_suffix_is_tried_before_the_bare_name() {
    let sandbox = Sandbox::with("\\input b.c \\input d.sty \\end")
        .file("b.c", "\\message{bare}")
        .file("b.c.tex", "\\message{suffixed}");
    sandbox
        .file("d.sty", "\\message{style}")
        .file("d.sty.tex", "")
        .classic("tex", &["a"])
        .says("suffixed")
        .says("style");
}

#[test]
fn texinputs_has_sub_folders_and_the_default_in_its_empty_element() {
    let sandbox = Sandbox::with("\\input b \\input null \\end")
        .file("lib/x/y/b.tex", "")
        .env("TEXINPUTS", "lib//:");
    sandbox
        .classic("tex", &["a"])
        .succeeds()
        .says("(lib/x/y/b.tex)");
    sandbox
        .env("TEXINPUTS", ".:lib")
        .classic("tex", &[NONSTOP, "a"])
        .exits(1)
        .says("I can't find file `b'");
}

#[test]
fn texmfhome_comes_before_the_distribution() {
    let sandbox = Sandbox::with("\\input null \\end")
        .file("home/tex/plain/mine/null.tex", "\\message{mine!}");
    let home = sandbox.path("home");
    sandbox
        .env("TEXMFHOME", home)
        .classic("tex", &["a"])
        .says("mine!");
}

#[test]
fn letter_case_is_ignored_when_nothing_else_matches() {
    Sandbox::with("\\input chapter \\end")
        .file("Chapter.TEX", "")
        .classic("tex", &["a"])
        .succeeds()
        .says("(./Chapter.TEX)");
}

#[test]
fn a_font_may_go_by_its_name_in_texfonts_map() {
    Sandbox::with("\\font\\x=circle10 \\end")
        .classic("tex", &[NONSTOP, "a"])
        .succeeds();
}

#[test]
fn the_output_folder_is_searched_first() {
    let sandbox = Sandbox::with("\\input b.tex x\\bye")
        .file("b.tex", "")
        .file("out/b.tex", "");
    sandbox
        .classic("tex", &["-output-directory=out", "a"])
        .says("(out/b.tex)")
        .says("Output written on out/a.dvi");
}

#[test]
fn a_document_cannot_write_dot_files_or_leave_its_folder() {
    let outside = Sandbox::new();
    for name in [
        ".profile",
        "../up.txt",
        "sub/../../up.txt",
        outside.path("x.txt").to_str().unwrap(),
    ] {
        let sandbox =
            Sandbox::with(format!("\\immediate\\openout1={name} \\end")).file("sub/x", "");
        sandbox
            .classic("tex", &[NONSTOP, "a"])
            .exits(1)
            .says("I can't write on file");
        assert!(!sandbox.has(name));
    }
}

#[test]
fn a_configuration_line_overrides_texmf_cnf() {
    let sandbox = Sandbox::with(format!("\\message{{{}}}\\end", "x".repeat(120)));
    sandbox
        .classic("tex", &["-cnf-line=max_print_line=200", "a"])
        .says(&"x".repeat(120));
}

#[test]
fn the_recorder_lists_what_was_read_and_written() {
    let sandbox = Sandbox::with("\\input b x\\bye").file("b.tex", "");
    sandbox.classic("tex", &["-recorder", "a"]).succeeds();
    let list = sandbox.text("a.fls");
    assert!(
        list.starts_with("PWD /")
            && ["INPUT b.tex\n", "OUTPUT a.dvi\n"]
                .iter()
                .all(|line| list.contains(line)),
        "{list}"
    );
}

#[test]
fn a_format_line_counts_for_pdftex_but_not_for_tex() {
    let sandbox = Sandbox::with(format!("%&latex\n{}", article("", "x")));
    sandbox
        .classic("etex", &[NONSTOP, "a"])
        .succeeds()
        .says("LaTeX2e");
    sandbox.classic("tex", &[NONSTOP, "a"]).exits(1);
}

#[test]
fn a_dumped_format_loads_by_flag_and_by_ampersand() {
    let sandbox = Sandbox::with("\\greet\\end")
        .file("m.tex", "\\input plain \\def\\greet{\\message{Hi!}}\\dump");
    sandbox.classic_typing("initex", &[], "m\n").succeeds();
    sandbox
        .classic("tex", &["-fmt=m", "a"])
        .succeeds()
        .says("Hi!");
    sandbox.classic("tex", &["&m", "a"]).succeeds().says("Hi!");
    sandbox
        .classic("tex", &["-fmt=none", "a"])
        .exits(1)
        .says("I can't find the format file `none.fmt'!");
}

#[test]
fn restricted_shell_escape_runs_only_listed_programs_with_quoted_arguments() {
    let commands = r"\immediate\write18{touch one}\immediate\write18{makeindex -q x; touch two}\immediate\write18{makeindex 'x'}";
    let sandbox = Sandbox::with(format!("{commands}\\end"));
    sandbox.classic("etex", &[NONSTOP, "a"]).succeeds();
    let log = sandbox.text("a.log").replace('\n', "");
    for verdict in [
        "one)...disabled (restricted).",
        "two)...executed safely (allowed).",
        "...quotation error in system command.",
    ] {
        assert!(log.contains(verdict), "{log}");
    }
    assert!(!sandbox.has("one") && !sandbox.has("two"));
    sandbox
        .classic("etex", &[NONSTOP, "-shell-escape", "a"])
        .succeeds();
    assert!(sandbox.has("one") && sandbox.has("two"));
}

#[test]
fn pipes_are_read_and_written_with_full_shell_escape() {
    let source = r#"\immediate\openout1="|cat >made.tex" \immediate\write1{\noexpand\message{piped!}}\immediate\closeout1
        \input"|cat made.tex" \end"#;
    Sandbox::with(source)
        .classic("etex", &[NONSTOP, "-shell-escape", "a"])
        .succeeds()
        .says("piped!");
}

#[test]
fn the_epoch_dates_the_document_only_when_forced() {
    let sandbox = Sandbox::with("\\message{[\\the\\year, \\pdfcreationdate]}\\end");
    sandbox
        .classic("etex", &["a"])
        .says("[2023, D:20231114221320Z]");
    sandbox
        .env("FORCE_SOURCE_DATE", "0")
        .classic("etex", &["a"])
        .says("D:20231114221320Z]")
        .never_says("[2023");
}

#[test]
fn a_translation_file_changes_codes_on_the_way_in() {
    let sandbox =
        Sandbox::with(b"\\message{[\\number`\xb1]}\\end").file("my.tcx", "0xb1 0xa1 % a comment\n");
    sandbox
        .classic("tex", &["-translate-file=./my.tcx", "a"])
        .says("[161]");
}

//! What TeX Live's programs take from the environment and give to it, and the scripts that they run.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::Sandbox;

const NONSTOP: &str = "-interaction=nonstopmode";

/// With a `mktextfm` that can make the font `made`, and nothing else.
fn with_script(source: &str) -> Sandbox {
    let script = "#!/bin/sh\nPATH=/usr/bin:/bin:$PATH\n[ \"$1\" = made ] || exit 1\n\
                  cp ../metrics ../made.tfm && echo \"$PWD/../made.tfm\"\n";
    let sandbox = Sandbox::with(source).file("../bin/mktextfm", script);
    let executable = PermissionsExt::from_mode(0o755);
    fs::set_permissions(sandbox.path("../bin/mktextfm"), executable).unwrap();

    // The smallest font there is: no characters, and a design size of 10pt.
    let mut metrics = vec![0; 48];
    for (index, count) in [12, 2, 1, 0, 1, 1, 1, 1].into_iter().enumerate() {
        metrics[2 * index + 1] = count;
    }
    metrics[29] = 0xa0;
    sandbox.write("../metrics", metrics);

    let programs = sandbox.path("../bin");
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    sandbox.env("PATH", path).env("MKTEXTFM", "1")
}

#[test]
fn missing_metrics_are_made_unless_that_is_forbidden() {
    let sandbox = with_script("\\font\\a=made x\\bye");
    sandbox
        .classic("tex", &[NONSTOP, "-no-mktex=tfm", "a"])
        .exits(1);
    sandbox.rtex("--untrusted a").exits(1);
    assert!(!sandbox.has("../made.tfm"));

    sandbox.classic("tex", &[NONSTOP, "a"]).succeeds();
    sandbox.rtex("a").succeeds();

    let sandbox = sandbox.env("MKTEXTFM", "0");
    sandbox.classic("tex", &[NONSTOP, "a"]).exits(1);
    sandbox
        .classic("tex", &[NONSTOP, "-mktex=tfm", "a"])
        .succeeds();
}

#[test]
fn a_font_that_cannot_be_made_is_logged_under_the_classic_names() {
    let sandbox = with_script("\\font\\a=other \\font\\b=-x \\font\\c=a;b x\\bye");
    sandbox.rtex("a").exits(1);
    assert!(!sandbox.has("missfont.log"));

    sandbox.classic("tex", &[NONSTOP, "a"]).exits(1);
    assert_eq!(sandbox.text("missfont.log"), "mktextfm other\n");
}

#[test]
fn a_command_gets_kpathsea_s_variables() {
    let command = "echo $progname $engine $A $A_etex ${SELFAUTOGRANDPARENT:+set} > seen";
    let sandbox = Sandbox::with(format!("\\immediate\\write18{{{command}}}\\end"));
    let flags = [
        "-shell-escape",
        "-progname=etex",
        "-fmt=tex",
        "-cnf-line=A=x;y",
        "a",
    ];

    sandbox.classic("tex", &flags).succeeds();
    assert_eq!(sandbox.text("seen"), "etex tex x:y x:y set\n");
}

#[test]
fn texmfcnf_is_a_search_path() {
    for path in [
        "{$TOP/none,$TOP/conf/deep}:",
        "~/conf//;",
        "${TOP}/conf/{deep,}:",
    ] {
        let long = "x".repeat(100);
        let sandbox = Sandbox::with(format!("\\message{{{long}}}\\end"))
            .file("conf/deep/texmf.cnf", "max_print_line = 200\n");
        let top = sandbox.path("");

        let sandbox = sandbox
            .env("TOP", &top)
            .env("HOME", &top)
            .env("TEXMFCNF", path);
        sandbox
            .classic("tex", &[NONSTOP, "a"])
            .succeeds()
            .says(&long);
    }
}

#[test]
fn kpse_dot_moves_the_relative_parts_of_a_path() {
    let sandbox = Sandbox::with("\\input b \\input c \\end")
        .file("there/b.tex", "")
        .file("there/lib/c.tex", "")
        .env("KPSE_DOT", "there")
        .env("TEXINPUTS", "lib:");

    let run = sandbox.classic("tex", &[NONSTOP, "./a"]).succeeds();
    run.says("(there/b.tex) (there/lib/c.tex)");
}

#[test]
fn a_tilde_may_name_a_user() {
    let sandbox = Sandbox::with("\\input b \\input \\string~no-such-user/lib/b \\end");
    let sandbox = sandbox
        .file("lib/b.tex", "")
        .env("TEXINPUTS", "~no-such-user/lib:");

    let run = sandbox.classic("tex", &[NONSTOP, "a"]).succeeds();
    run.says("(./lib/b.tex) (./lib/b.tex)");
}

#[test]
fn the_tree_s_release_decides_what_the_environment_means() {
    let source = "\\catcode`{=1 \\catcode`}=2 \\immediate\\write18{l3sys-query --version}\\end";
    for (year, log, outcome) in [(2022, "a.log", "disabled"), (2025, "out/a.log", "executed")] {
        let sandbox = Sandbox::with(source)
            .file("out/keep", "")
            .file(
                "tree/release-texlive.txt",
                format!("TeX Live version {year}\n"),
            )
            .env("RTEX_TREE", "tree")
            .env("TEXMF_OUTPUT_DIRECTORY", "out");

        sandbox
            .classic("pdftex", &[NONSTOP, "-ini", "a"])
            .succeeds();
        assert!(sandbox.text(log).contains(outcome), "{year}");
    }
}

#[test]
fn a_folder_that_was_missing_is_searched_once_a_command_has_made_it() {
    let source = r"\openin1=b \immediate\write18{mkdir made; echo there >made/b.tex}\input b \bye";
    let sandbox = Sandbox::with(source).env("TEXINPUTS", "made:.:");

    sandbox.rtex("--shell-escape --once a").succeeds();
    assert!(sandbox.text("a.log").contains("(made/b.tex)"));
}

//! Builds that need BibTeX or MakeIndex, with no program on the `PATH`.

use super::helpers::citing;
use crate::support::{Sandbox, article};

#[test]
fn a_styles_warning_points_at_the_entry() {
    let sandbox = citing().env("PATH", "/nowhere");
    sandbox.edit("refs.bib", "  publisher = {P},\n", "");
    sandbox.edit("refs.bib", "@book", "Not an entry: {one,\r\n\r\n@book");

    sandbox
        .rtex("--message-format short a")
        .succeeds()
        .says("refs.bib:3:1: warning: bibtex: empty publisher in one");
    assert!(sandbox.text("a.bbl").contains("Alpha"));
}

#[test]
fn a_style_that_loops_obeys_the_timeout() {
    let style = "ENTRY {title} {} {} FUNCTION {f} { { #1 } 'skip$ while$ }\nREAD EXECUTE {f}\n";
    let sandbox = citing().file("plain.bst", style);
    sandbox.rtex("--once a").succeeds();

    sandbox
        .rtex("--timeout 3 a")
        .exits(1)
        .says("--timeout")
        .says("bibtex was running");
}

#[test]
fn a_documents_own_commands_reach_the_built_in_programs() {
    let source = article(
        "\\usepackage{imakeidx}\\makeindex[options=-s own.ist]",
        "x\\index{x}\\printindex",
    );
    for line in [
        "doc/a",
        "--shell-escape doc/a",
        "--output-directory out doc/a",
    ] {
        let sandbox = Sandbox::new()
            .env("PATH", "/nowhere")
            .file("doc/a.tex", &source)
            .file("doc/own.ist", "delim_0 \" on \"\n");
        sandbox.rtex(line).succeeds().never_says("makeindex");

        let index = sandbox
            .files("")
            .into_iter()
            .find(|name| name.ends_with("a.ind"));
        assert!(
            sandbox.text(&index.unwrap()).contains("\\item x on 1"),
            "{line}"
        );
    }
}

#[test]
fn write18_falls_back_on_the_built_in_programs() {
    let sandbox = Sandbox::with(r#"\immediate\write18{makeindex -o "b c.ind" b}\immediate\write18{makeindex -o ../d.ind b}\bye"#)
        .env("PATH", "/nowhere")
        .file("b.idx", "\\indexentry{x}{1}\n");

    sandbox
        .classic("etex", &["-shell-restricted", "a"])
        .succeeds();
    assert!(sandbox.text("b c.ind").contains("\\item x, 1"));
    assert!(!sandbox.has("../d.ind"));
}

//! `--clean` keeps what no build can make again.

use std::fs;

use super::helpers::{BIBLIOGRAPHY, citing};
use crate::support::{Sandbox, article};

#[test]
fn a_bibliography_stays_without_its_database() {
    let supplied = citing()
        .file("a.bbl", BIBLIOGRAPHY)
        .file("a.blg", "This is BibTeX");
    fs::remove_file(supplied.path("refs.bib")).unwrap();
    supplied.classic("latex", &["a"]).succeeds();
    supplied.rtex("--clean a").succeeds();
    assert_eq!(supplied.files(""), ["a.bbl", "a.tex"]);

    let built = citing();
    built.rtex("a").succeeds();
    fs::remove_file(built.path("refs.bib")).unwrap();
    built.rtex("--clean a").succeeds();
    assert_eq!(built.files(""), ["a.bbl", "a.tex"]);
}

#[test]
fn what_a_person_has_changed_stays_and_what_tex_has_changed_goes() {
    let sandbox = citing();
    sandbox.rtex("a").succeeds();
    sandbox.edit("a.bbl", "Alpha", "Corrected");
    sandbox.classic("latex", &["a"]).succeeds();
    sandbox.rtex("--clean a").succeeds();
    assert_eq!(sandbox.files(""), ["a.bbl", "a.tex", "refs.bib"]);
}

#[test]
fn a_file_that_the_document_no_longer_writes_has_become_a_source() {
    let writing = |name| format!("\\begin{{filecontents*}}{{{name}}}\nx\n\\end{{filecontents*}}\n");
    let rest = writing("two.tex") + &article("", r"\input{one}\input{two}");
    let sandbox = Sandbox::with(writing("one.tex") + &rest);
    sandbox.rtex("a").succeeds();

    sandbox.write("a.tex", rest);
    sandbox.rtex("a").succeeds();
    sandbox.rtex("--clean a").succeeds();
    assert_eq!(sandbox.files(""), ["a.tex", "one.tex"]);
}

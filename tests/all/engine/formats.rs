//! Choosing a format, formats that build themselves, and those that users dump.

use crate::support::{Sandbox, article, fixture};

/// The least that makes a format: no fonts, no output routine.
fn tiny_tree(greeting: &str) -> String {
    format!("\\catcode`\\{{=1 \\catcode`\\}}=2 \\def\\greet{{\\message{{{greeting}}}}}")
}

#[test]
fn the_flag_beats_the_format_line_which_beats_the_comment_and_the_content() {
    let format_of = |source: &str, line: &str| {
        let sandbox = Sandbox::with(source);
        sandbox.rtex(line).succeeds();
        let log = sandbox.text("a.log");
        log.split_once("format=")
            .unwrap()
            .1
            .split(' ')
            .next()
            .unwrap()
            .to_owned()
    };
    assert_eq!(format_of("%&etex\n\\end", "--fmt=tex a"), "tex");
    assert_eq!(
        format_of("%&etex\n% !TeX program = pdflatex\n\\end", "a"),
        "etex"
    );
    assert_eq!(
        format_of(
            &format!("% !TeX program = pdflatex\n{}", article("", "x")),
            "a"
        ),
        "pdflatex"
    );
    assert_eq!(
        format_of(
            &format!("% A note\n\\RequirePackage{{fix-cm}}\n{}", article("", "x")),
            "a"
        ),
        "latex"
    );
    assert_eq!(format_of("\\input opmac\nx\\bye", "a"), "csplain");
    assert_eq!(format_of("\\chyph x\\bye", "a"), "csplain");
    assert_eq!(format_of("% \\documentclass{article}\nx\\bye", "a"), "tex");
}

#[test]
fn a_class_that_another_file_loads_still_means_latex() {
    Sandbox::with("\\def\\draft{}\\input b")
        .file("b.tex", article("", "x"))
        .rtex("a")
        .succeeds();
}

#[test]
fn an_extended_primitive_in_plain_tex_brings_a_hint() {
    let sandbox = Sandbox::with("\\the\\numexpr 1+1\\relax\\bye");
    sandbox.rtex("a").exits(1).says("--fmt=etex");
    sandbox.rtex("--fmt=etex a").succeeds();
}

#[test]
fn a_document_for_another_engine_gets_one_message() {
    for source in [
        &article("\\usepackage{luacode}", "x"),
        "\\starttext\n\\startchapter x \\stopchapter\n\\stoptext",
        "% !TeX program = optex\n",
    ] {
        let run = Sandbox::with(source)
            .rtex("-q --keep-going --message-format short a")
            .exits(1)
            .says("this document needs");
        assert_eq!(run.stderr.lines().count(), 1, "{run:?}");
    }
}

/// Only a file that has rested a while is known by its time stamp.
#[test]
fn a_rebuild_sees_a_change_to_an_old_file_in_the_tree() {
    let sandbox = Sandbox::with("\\input part \\shipout\\hbox{}\\end")
        .file("../tree/any/plain.tex", tiny_tree("one"))
        .file("../tree/any/part.tex", "\\errhelp{old}")
        .own_cache();
    std::thread::sleep(std::time::Duration::from_millis(200));
    sandbox.rtex("--tree ../tree a").succeeds();
    sandbox
        .rtex("--tree ../tree a")
        .succeeds()
        .says("up to date");
    sandbox.write("../tree/any/part.tex", "\\errhelq{old}");
    sandbox.rtex("--tree ../tree a").exits(1).says("errhelq");
}

#[test]
fn a_bare_tree_serves_alone_and_its_format_follows_its_sources() {
    let sandbox = Sandbox::with("\\greet\\end")
        .file("../tree/any/plain.tex", tiny_tree("one"))
        .own_cache();
    sandbox
        .rtex("--tree ../tree a")
        .succeeds()
        .says("building the tex format")
        .says("one");
    sandbox
        .rtex("--tree ../tree --force a")
        .succeeds()
        .never_says("building");
    sandbox.write("../tree/any/plain.tex", tiny_tree("two"));
    sandbox
        .rtex("--tree ../tree a")
        .succeeds()
        .says("building")
        .says("two");
    sandbox.write("a.tex", "\\input null \\end");
    sandbox
        .rtex("--tree ../tree a")
        .exits(1)
        .says("find file `null'");
}

#[test]
fn a_file_in_the_working_folder_does_not_get_into_a_format() {
    Sandbox::with("x\\bye")
        .file("plain.tex", "\\oops")
        .file("hyphen.tex", "\\oops")
        .own_cache()
        .rtex("a")
        .succeeds();
}

#[test]
fn plain_tex_is_built_in_and_latex_says_what_it_lacks() {
    let sandbox = Sandbox::with(fixture("showcase.tex"))
        .file("../empty/nothing", "")
        .file("b.tex", article("", "x"));
    sandbox.rtex("-o with-tree.dvi a").succeeds();
    sandbox.rtex("--tree ../empty a").succeeds();
    assert_eq!(sandbox.read("a.dvi"), sandbox.read("with-tree.dvi"));
    sandbox
        .rtex("--tree ../empty b")
        .exits(1)
        .says("latex format cannot be built");
}

#[test]
fn a_damaged_format_is_named() {
    let sandbox = Sandbox::with("\\greet\\end").file("mine.tex", tiny_tree("hi") + "\\dump");
    sandbox.rtex("--ini mine").succeeds().says("Wrote mine.fmt");
    sandbox.rtex("--fmt mine a").succeeds().says("hi");
    let whole = sandbox.read("mine.fmt");
    for damaged in [
        &whole[..whole.len() / 2],
        &whole[..3],
        &[&whole[..99], b"x", &whole[100..]].concat(),
    ] {
        sandbox.write("mine.fmt", damaged);
        sandbox
            .rtex("--fmt mine a")
            .exits(1)
            .says("mine.fmt")
            .says("damaged");
        sandbox
            .classic("tex", &["-fmt=mine", "a"])
            .exits(1)
            .says("damaged");
    }
}

/// The fixture was dumped by another build, from sources that are gone, on top of another format, with a typed line.
#[test]
fn a_format_of_version_1_is_made_again_from_what_it_carries() {
    let sandbox = Sandbox::with("\\greet\\end")
        .file("old.fmt", fixture("engine/version-1.fmt"))
        .own_cache();
    sandbox
        .rtex("--fmt old a")
        .succeeds()
        .says("rebuilding")
        .says("[base, file, typed, piped, 2023]");
    sandbox
        .rtex("--fmt old --force a")
        .succeeds()
        .never_says("rebuilding");
    assert_eq!(sandbox.files(""), ["a.log", "a.tex", "old.fmt"]);
}

#[test]
fn a_format_on_top_of_latex_can_be_made_again_too() {
    let sandbox = Sandbox::with(article("", "\\greet"))
        .file("mine.tex", "\\def\\greet{\\typeout{hi!}x}\\dump");
    sandbox
        .classic("pdftex", &["-ini", "&latex", "mine"])
        .succeeds();
    // An untrusted format is always replayed.
    sandbox
        .rtex("--untrusted --fmt mine a")
        .succeeds()
        .says("rebuilding")
        .says("hi!");
}

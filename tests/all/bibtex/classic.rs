//! Every expectation here is TeX Live's result.

use insta::assert_snapshot;

use super::{executing, job};
use crate::support::Sandbox;

const LISTING: &str = r#"ENTRY {title note} {} {}
MACRO {may} {"May"}
FUNCTION {put} { duplicate$ missing$ { pop$ "-" } 'skip$ if$ " | " swap$ * write$ }
FUNCTION {book} { cite$ write$ title put note put crossref put newline$ }
FUNCTION {default.type} { "? " write$ book }
FUNCTION {start} { preamble$ write$ newline$ }
READ
EXECUTE {start}
ITERATE {call.type$}
"#;

/// The exit status, the terminal without its banner, and the bibliography.
fn results(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let run = sandbox.classic("bibtex", &[&["-terse"], arguments].concat());
    format!(
        "{:?}\n{}=====\n{}",
        run.status,
        run.stdout,
        sandbox.text("a.bbl")
    )
}

#[test]
fn names_are_taken_apart_and_abbreviated() {
    let names = [
        "Jean-Paul de la Fontaine",
        "van der Berg, Jr, A. B. Carl",
        "{\\'E}mile {\\oe}uf Zola-Smith",
        "{de la} Cruz~Diaz AND other",
        ", Only",
        "a, b, c, d,",
        "Élise {\\relax Ch}ris Xu",
    ];
    let patterns = [
        "{ff~}{vv~}{ll}{, jj}",
        "{f.~}|{v{}}|{l~~}|{jj{-}}",
        "{q}{ll",
    ];
    let calls = names.map(|name| {
        patterns.map(|pattern| format!("\"{name}\" #1 \"{pattern}\" format.name$ show\n"))
    });
    let code = calls.concat().concat() + r#""A and {B and C}" #3 "{ll}" format.name$ show"#;
    assert_snapshot!(results(&executing(&code), &["a"]));
}

#[test]
fn text_functions_know_special_characters() {
    let code = r#""{\OE}uvre: The {\ss x}{\AA} {Big} {\c{C}}a-b~1É}" 's :=
        s "t" change.case$ show  s "u" change.case$ show  s "l" change.case$ show  s purify$ show
        s width$ int.to.str$ show  s text.length$ int.to.str$ show  s #14 text.prefix$ show
        s #2 #3 substring$ show  s #-4 #3 substring$ show  s #0 #3 substring$ show  s #40 global.max$ substring$ show
        "a?}" add.period$ show  "a}" add.period$ show  "" add.period$ show  entry.max$ int.to.str$ show"#;
    assert_snapshot!(results(&executing(code), &["a"]));
}

#[test]
fn functions_are_values_and_wrong_types_are_survived() {
    let code = r#"#3 'i := { i #1 - duplicate$ 'i := } { i int.to.str$ show } swap$ swap$ while$
        #0 { "no" } { "yes" } swap$ if$ show  "x" { "a" show } { "b" show } if$
        #1 "a" + top$  "a" #1 = top$  title  #1 'show :=  pop$  #200 int.to.chr$ show  nothing "left""#;
    assert_snapshot!(results(&executing(code), &["a"]));
}

#[test]
fn long_lines_break_at_blanks() {
    let [words, solid] = ["word ".repeat(40), "x".repeat(90)];
    let code = format!(
        r#""{words}" show "{solid}" write$ "   y {solid}" show "  " write$ newline$ newline$ "lost" write$"#
    );
    assert_snapshot!(results(&executing(&code), &["a"]));
}

#[test]
fn a_damaged_database_keeps_what_was_read() {
    let database = "@string{x = \" two  \" # may} @preamble{\"p \" # x}\n\
        @book{a, TITLE = x # {  {b}\n c } # 12, title = 1, note = nowhere}\n\
        @book{b, title = \"kept\" note = {dropped}}\r\n\
        @book(A, title = 2)\n\
        @odd{c, note = \"un}balanced\"}\n\
        @book{d, title = {open\n";
    assert_snapshot!(results(&job("*", LISTING, database), &["a"]));
}

#[test]
fn cross_references_inherit_and_are_counted() {
    let database = "@book{a, crossref = {P}}\n@book{b, crossref = {p}, title = 1}\n@book{c, crossref = {q}}\n\
        @book{d, crossref = {none}}\n@book{p, title = 2, crossref = {q}}\n@book{q, note = 3}\n";
    let sandbox = job("c,B,a,d,absent", LISTING, database);
    let all = ["-min-crossrefs=2", "--min=3"].map(|flag| results(&sandbox, &["a.aux", flag]));
    assert_snapshot!(all.concat() + &results(&job("c,*,B,absent", LISTING, database), &["a"]));
}

#[test]
fn a_damaged_style_goes_on_after_an_empty_line() {
    let style = "ENTRY {} {} {}\nFUNCTION {f} { #x \"a\"b f \"ran\" top$ }\nFUNCTION {F} {}\nskipped\n\n\
        FUNCTION {g} x\n\nSORT\n\nREAD\nEXECUTE {g}\nFUNCTION {h} { {\n";
    assert_snapshot!(results(&job("a", style, "\n"), &["a"]));
}

#[test]
fn faults_in_auxiliary_files_are_named() {
    let aux =
        "\\citation{a b}\n\\citation{k,K}\n\\@input{b.aux}\n\\@input{none.aux}\n\\bibdata{none}\n";
    let sandbox = Sandbox::new()
        .file("a.aux", aux)
        .file("b.aux", "\\@input{a.aux}\n\\bibstyle{x} y\n");
    assert_snapshot!(results(&sandbox, &["a"]));
}

#[test]
fn equal_keys_sort_in_the_order_of_citation() {
    let style = "ENTRY {title} {} {} FUNCTION {book} { title 'sort.key$ := } FUNCTION {put} { cite$ write$ newline$ }\n\
        READ\nITERATE {book} SORT REVERSE {put}\n";
    let sandbox = job(
        "c,a,b",
        style,
        "@book{a,title=2}\n@book{b,title=1}\n@book{c,title=2}\n",
    );
    sandbox
        .classic("bibtex", &["a"])
        .succeeds()
        .says("Database file #1: d.bib");
    assert_eq!(sandbox.text("a.bbl"), "a\nc\nb\n");
}

#[test]
fn files_are_searched_for_and_outputs_are_confined() {
    let aux = "\\@input{b.aux}\n\\bibstyle{plain}\n\\bibdata{d}\n";
    let sandbox = Sandbox::new()
        .env("BIBINPUTS", "refs")
        .file("refs/d.bib", "@misc{a, title = {Found}, key = 1}\n")
        .file("out/a.aux", aux)
        .file("out/b.aux", "\\citation{a}\n")
        .file("../a.aux", aux);

    sandbox.classic("bibtex", &["out/a"]).succeeds();
    assert!(sandbox.text("out/a.bbl").contains("\nFound.\n"));
    assert!(
        sandbox
            .text("out/a.blg")
            .contains("A level-1 auxiliary file: b.aux\n")
    );

    sandbox
        .classic("bibtex", &["../a"])
        .exits(1)
        .says("I couldn't open file name `../a.blg'");
    sandbox
        .classic("bibtex", &["none"])
        .exits(1)
        .says("I couldn't open file name `none.aux'");
    sandbox
        .classic("bibtex", &[])
        .exits(1)
        .says("Need exactly one file argument");
    assert!(!sandbox.has("../a.bbl"));
}

//! When `rtex` chooses XeLaTeX, and that its builds then work as pdfLaTeX's do.

use super::steps::{BODY_ONLY, SLOW};
use crate::support::{Sandbox, article};

const FONTSPEC: &str = r"\usepackage{fontspec}";
const WHICH: &str = r"\ifdefined\XeTeXversion Unicode\else Bytes\fi";

#[test]
fn a_document_that_needs_it_gets_xelatex_and_pdf_for_as_long_as_it_does() {
    let sandbox = Sandbox::with(article(FONTSPEC, &format!("Straße {WHICH}")));
    sandbox.rtex("a").succeeds().never_says("error");
    assert!(sandbox.pdf_text("a.pdf").contains("Straße Unicode"));

    sandbox.edit("a.tex", "Straße", "Weg");
    assert_eq!(sandbox.passes("a"), 1);

    sandbox.edit("a.tex", FONTSPEC, "");
    sandbox.rtex("--pdf a").succeeds();
    assert!(sandbox.pdf_text("a.pdf").contains("Weg Bytes"));
}

#[test]
fn a_class_can_call_for_it_and_a_conditional_does_not() {
    let class = r"\LoadClass{article}\RequirePackage{iftex}\RequireXeTeX";
    let sandbox =
        Sandbox::with(article("", WHICH).replace("article", "own")).file("own.cls", class);
    sandbox.rtex("--pdf a").succeeds();
    assert!(sandbox.pdf_text("a.pdf").contains("Unicode"));

    let sandbox = Sandbox::with(article(
        &format!(r"\usepackage{{iftex}}\ifXeTeX{FONTSPEC}\fi"),
        WHICH,
    ));
    sandbox.rtex("--pdf a").succeeds();
    assert!(sandbox.pdf_text("a.pdf").contains("Bytes"));
}

#[test]
fn a_comment_or_the_latexmkrc_names_it() {
    let commented = Sandbox::with(format!("% !TeX program = xelatex\n{}", article("", WHICH)));
    let configured = Sandbox::with(article("", WHICH)).file("latexmkrc", "$pdf_mode = 5;");
    for sandbox in [commented, configured] {
        sandbox.rtex("--pdf a").succeeds().never_says("warning");
        assert!(sandbox.pdf_text("a.pdf").contains("Unicode"));
    }
}

#[test]
fn a_format_or_an_output_that_was_asked_for_stays() {
    let sandbox = Sandbox::with(article(FONTSPEC, "x"));
    for call in ["--fmt pdflatex a", "-o a.dvi a"] {
        sandbox
            .rtex(call)
            .exits(1)
            .says("this document needs XeTeX");
    }
}

#[test]
fn lualatex_is_stood_in_for_unless_lua_is_needed() {
    let source = |body| format!("% !TeX program = lualatex\n{}", article(FONTSPEC, body));
    let run = Sandbox::with(source("x"))
        .rtex("a")
        .succeeds()
        .says("a.tex:1:1");
    assert_eq!(run.stderr.matches("warning: ").count(), 1, "{run:?}");

    Sandbox::with(source(r"\directlua{tex.print(1)}"))
        .rtex("a")
        .exits(1)
        .says("needs LuaTeX");
}

#[test]
fn a_replayed_pass_is_as_a_plain_one() {
    let preamble = format!(r"{SLOW}{FONTSPEC}\usepackage{{xcolor,hyperref}}");
    let sandbox = Sandbox::with(article(
        &preamble,
        r"\section{Größe}\textcolor{red}{office}",
    ));
    sandbox.rtex("a").succeeds();
    sandbox.edit("a.tex", "office", "affluent");
    sandbox.rtex("-v a").succeeds().says(BODY_ONLY);
    let resumed = sandbox.read("a.pdf");

    sandbox
        .classic("xelatex", &["-halt-on-error", "a"])
        .succeeds();
    assert!(resumed == sandbox.read("a.pdf"));
}

#[test]
fn a_vendored_tree_and_the_sandbox_have_the_fonts() {
    let sandbox = Sandbox::with(article(
        &format!(r"{FONTSPEC}\setmainfont{{DejaVu Serif}}"),
        "Жук",
    ));
    sandbox.rtex("--vendor tree --deps a.d a").succeeds();
    assert!(sandbox.text("a.d").contains("DejaVuSerif.ttf"));

    for call in ["--force --tree tree a", "--force --untrusted a"] {
        sandbox.rtex(call).succeeds();
        assert!(sandbox.pdf_text("a.pdf").contains("Жук"), "{call}");
    }
}

#[test]
fn a_vendored_tree_can_serve_documents_for_both_engines() {
    let sandbox = Sandbox::with(article(
        &format!(r"\usepackage{{xcolor}}{FONTSPEC}"),
        "Größe",
    ))
    .file("b.tex", article("", "Size"));
    for name in ["a", "b"] {
        sandbox
            .rtex(&format!("--pdf --vendor tree {name}"))
            .succeeds();
    }

    sandbox.rtex("--force --pdf --tree tree a").succeeds();
    assert!(sandbox.text("a.log").starts_with("This is XeTeX"));
}

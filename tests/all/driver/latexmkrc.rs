//! A project's latexmkrc, and builds that name no file.

use super::helpers::{DATABASE, citing};
use crate::support::{Sandbox, article};

fn with_rc(rc: &str) -> Sandbox {
    Sandbox::with(article("", "x")).file("latexmkrc", rc)
}

#[test]
fn its_kind_name_and_folders_count_only_when_no_file_is_named() {
    let rc = "@default_files = ('a'); $pdf_mode = 1; $aux_dir = 'tmp'; $out_dir = './out/'; $jobname = '%A-1';";
    let sandbox = with_rc(rc).file("b.tex", article("", "y"));
    let sources = sandbox.files("");

    sandbox.rtex_with(&[], "").succeeds().never_says("warning");
    assert!(sandbox.has("out/a-1.pdf") && sandbox.has("tmp/a-1.aux"));
    sandbox.rtex_with(&[], "").says("up to date");
    sandbox.rtex("--clean").succeeds();
    assert_eq!(sandbox.files(""), sources);

    sandbox.rtex("a").succeeds().says("Wrote a.dvi");
    sandbox
        .rtex("--dvi --output-directory x --jobname y")
        .says("Wrote x/y.dvi");
    sandbox
        .rtex("--no-rc")
        .exits(2)
        .says("several documents here: a.tex, b.tex");
}

#[test]
fn the_one_main_document_is_told_from_its_parts() {
    let sandbox = Sandbox::new()
        .file("head.tex", r"\documentclass{article}")
        .file("part.tex", "x % \\begin{document}\n")
        .file(
            "figure.tex",
            "\\documentclass[a]{standalone}\n\\begin{document}x\\end{document}",
        )
        .file(
            "thesis.tex",
            r"\input{head}\begin{document}\input{part}\end{document}",
        );
    sandbox.rtex("--pdf").succeeds().says("Wrote thesis.pdf");
    Sandbox::new()
        .rtex("--pdf")
        .exits(2)
        .says("no main document");
}

#[test]
fn search_paths_and_options_are_meant_from_its_own_folder() {
    let rc = r#"ensure_path('TEXINPUTS', './styles//');
        $ENV{'BIBINPUTS'} = "data:$ENV{'BIBINPUTS'}";
        $pre_tex_code = '\def\word{Prelude}';
        set_tex_cmds('-synctex=1 -interaction=nonstopmode %O %P');
        $makeindex = 'makeindex -s house.ist %O -o %D %S';
        add_cus_dep('nlo', 'nls', 0, 'sort');
        sub sort { system("makeindex -s own.ist -o '$_[0].nls' '$_[0].nlo'"); }"#;
    let preamble = r"\usepackage{mine,makeidx,nomencl}\makeindex\makenomenclature";
    let body = r"\word\index{kern}\nomenclature{a}{b}\cite{one}\bibliographystyle{plain}\bibliography{refs}
        \printindex\printnomenclature";
    let sandbox = Sandbox::new()
        .file("docs/a.tex", article(preamble, body))
        .file("docs/.latexmkrc", rc)
        .file("docs/styles/deep/mine.sty", "")
        .file("docs/data/refs.bib", DATABASE)
        .file("docs/house.ist", r#"delim_0 " at ""#)
        .file(
            "docs/own.ist",
            r#"keyword "\\nomenclatureentry" preamble "Own\\endinput\n""#,
        );

    sandbox
        .rtex("--pdf --deps a.d docs/a")
        .succeeds()
        .never_says("warning");
    let text = sandbox.pdf_text("a.pdf");
    for word in ["Prelude", "Alpha", "kern at 1", "Own"] {
        assert!(text.contains(word), "{text}");
    }
    assert!(sandbox.has("a.synctex.gz") && sandbox.text("a.d").contains("docs/.latexmkrc"));

    sandbox.edit("docs/.latexmkrc", "Prelude", "Overture");
    sandbox.rtex("--pdf docs/a").succeeds();
    assert!(sandbox.pdf_text("a.pdf").contains("Overture"));
    sandbox
        .rtex("--pdf --no-rc docs/a")
        .exits(1)
        .says("mine.sty");
}

#[test]
fn placeholders_in_its_first_line_are_filled_in() {
    let rc =
        r#"$out_dir = 'out'; $latex = 'latex %O "\AtBeginDocument{\typeout{[%Y%R]}}\input{%S}"';"#;
    let sandbox = with_rc(rc);
    sandbox.rtex("--dvi").succeeds();
    assert!(sandbox.text("out/a.log").contains("\n[out/a]"));
}

#[test]
fn a_subroutine_may_stand_between_it_and_xindy() {
    let rc = r#"$makeindex = 'internal sorted ' . $ENV{'XINDYOPTS'} . ' %O -o %D %S';
        sub sorted { my @args = @_; if (-z $args[-1]) { return 0 } else { return system("xindy", @args) } }"#;
    let sandbox = Sandbox::with(article(
        r"\usepackage{makeidx}\makeindex",
        r"x\index{kern}\printindex",
    ))
    .file("latexmkrc", rc)
    .file(
        "Makefile",
        "export XINDYOPTS = -L english -M texindy\nXINDYOPTS += -M own.xdy -I latex\n",
    )
    .file("own.xdy", r#"(require "more.xdy")"#)
    .file("more.xdy", r#"(markup-locclass-list :open " at ")"#);
    sandbox.rtex("--pdf a").succeeds().never_says("warning");
    assert!(sandbox.pdf_text("a.pdf").contains("kern at 1"));
}

#[test]
fn bibtex_gets_its_options_or_is_not_run() {
    let database =
        "@inbook{one,crossref={all},chapter=1}\n".to_owned() + &DATABASE.replace("one", "all");
    let sandbox = citing()
        .file("refs.bib", database)
        .file("latexmkrc", "$bibtex = 'bibtex -min-crossrefs=1 %O %B';");
    sandbox.rtex("a").succeeds();
    assert!(sandbox.text("a.bbl").contains(r"\bibitem{all}"));

    sandbox.write("latexmkrc", "$bibtex_use = 0;");
    sandbox.edit("a.bbl", "Alpha", "Kept");
    sandbox.rtex("a").succeeds();
    assert!(sandbox.text("a.bbl").contains("Kept"));
}

#[test]
fn nothing_in_it_is_run_and_one_warning_says_so() {
    let rc = "system('touch one');\n$pdf_previewer = `touch two`;\n\
        $latex = 'latex -shell-escape %O %S';\n$ENV{shell_escape} = 't';\n\
        $makeindex = 'makeindex %S; touch three';\n$clean_ext = 'bbl';\n";
    let body = r"x\index{a}\immediate\write18{touch four}\printindex";
    let sandbox = with_rc(rc).file("a.tex", article(r"\usepackage{makeidx}\makeindex", body));

    let run = sandbox.rtex("a").succeeds().says("--shell-escape");
    let run = run.says("latexmkrc: rtex does not follow lines 1, 3, 4 and 5");
    assert_eq!(run.stderr.matches("does not follow").count(), 1);
    assert!(
        !["one", "two", "three", "four"]
            .iter()
            .any(|name| sandbox.has(name))
    );
}

#[test]
fn a_strangers_cannot_reach_outside() {
    let rc = "@default_files = ('../b.tex');\n$out_dir = '../out';\nensure_path('TEXINPUTS', '..');\n\
        $ENV{TEXMFHOME} = '..';\n$pre_tex_code = \"\\\\message{[$ENV{SECRET}]}\"; $latex = 'latex %P';";
    let sandbox = with_rc(rc)
        .file("../b.tex", article("", "y"))
        .env("SECRET", "hidden");
    sandbox
        .rtex("--untrusted")
        .succeeds()
        .says("lines 1, 2, 3 and 4")
        .says("Wrote a.dvi");
    assert!(!sandbox.has("../out") && sandbox.text("a.log").contains("[]"));
}

#[test]
fn a_wish_for_another_engine_is_shown_where_it_stands() {
    let sandbox = with_rc("# LuaLaTeX\n$pdf_mode = 4;");
    sandbox
        .rtex_with(&[], "")
        .succeeds()
        .says("latexmkrc:2")
        .says("XeLaTeX is used");
    sandbox
        .rtex("--fmt pdflatex")
        .succeeds()
        .never_says("warning");

    let sandbox = Sandbox::with(format!("\n% !TeX program = optex\n{}", article("", "x")));
    sandbox
        .rtex("--pdf a")
        .exits(1)
        .says("a.tex:2:1")
        .says("--fmt pdflatex");
    sandbox.rtex("--fmt pdflatex a").succeeds();
}

//! What people see: the mistakes that beginners make most, and the three forms of a message.

use crate::support::{Sandbox, article, fixture};

/// All that rtex says about `source`, but for the lines that depend on the clock or the tree's version.
fn said(source: &str) -> String {
    let run = Sandbox::with(source).file("chapter.tex", "").rtex("a");
    let is_stable = |line: &&str| {
        !["Wrote ", "rtex: building"]
            .iter()
            .any(|start| line.starts_with(start))
            && !line.contains("raised at line")
    };
    run.stderr
        .lines()
        .filter(is_stable)
        .map(|line| format!("{line}\n"))
        .collect()
}

macro_rules! mistakes {
    ($($name:ident: $source:expr;)*) => {
        $(#[test] fn $name() { insta::assert_snapshot!(said(&$source)); })*
    };
}

mistakes! {
    misspelt_command: article("", r"\secton{Results}");
    command_without_its_package: article("", r"$x \in \mathbb{R}$");
    misspelt_command_in_a_long_argument: article("", "\\textbf{one\n\\aplha two\nthree}");
    misspelt_environment: article("", "\\begin{itemise}\n\\item One\n\\end{itemise}");
    environment_left_open: article("", "\\begin{itemize}\n\\item One\n\nMore text.");
    misspelt_package: article("\n\\usepackage{amsmth}\n", "x");
    misspelt_file: article("", r"\input{chaptr}");
    misspelt_chapter: article("", r"\include{chaptr}x");
    part_of_a_document: "\\section{Results}\n";
    misspelt_label: article("", "\\section{Results}\\label{sec:results}\nSee \\ref{sec:resutls}.");
    label_used_twice: article("", "\\section{A}\\label{s}\n\\section{B}\\label{s}");
    unknown_citation: article("", "\\cite{texbok}\n\\begin{thebibliography}{1}\\bibitem{texbook}A\\end{thebibliography}");
    underscore_in_text: article("", "The file my_data is large.");
    ampersand_in_text: article("", "Salt & pepper");
    hash_in_text: article("", "Item #1");
    formula_left_open: article("", "Let $x = 1 and\nso on.\n\nNext.");
    argument_left_open: article("", "Some \\textbf{bold text\n\nNext.");
    group_left_open: article("", "Some {\\bfseries bold text.");
    extra_brace: article("", "Some text} here.");
    too_many_columns: article("", "\\begin{tabular}{ll}\na & b & c \\\\\n\\end{tabular}");
    line_break_without_a_line: article("", "Text.\n\n\\\\ More.");
    text_before_the_document: article("\nHello", "x");
    package_after_the_preamble: article("", r"\usepackage{amsmath}");
    item_outside_a_list: article("", r"\item One");
    length_without_a_unit: article("", r"\vspace{2} Text.");
    double_superscript: article("", "$x^a^b$");
    command_defined_twice: article("\n\\newcommand{\\alpha}{a}", "x");
    no_end_of_document: "\\documentclass{article}\n\\begin{document}\nText.\n";
    unknown_package_option: article("\n\\usepackage[nonsense]{graphics}\n", "x");
    expl3_error: article("", "\\ExplSyntaxOn\n\\tl_new:N \\l_tmpa_tl\n\\ExplSyntaxOff");
    plain_error_inside_macros: "\\def\\inner{\\hbx{a}}\\def\\outermost#1{\\inner#1}\n\nSome \\outermost{text} here.\\bye";
    plain_overfull_box: "\\hsize=2cm\n\nSupercalifragilistic \\hbox{unbreakable material}\nand more.\n\n\\bye";
    plain_runaway_definition: "\\def\\a{one\ntwo\n";
}

#[test]
fn a_package_that_is_not_installed_is_traced_to_tex_live() {
    let database = "name other\nrunfiles size=1\n texmf-dist/tex/latex/other/x.sty\n\nname the-bundle\nrunfiles size=1\n texmf-dist/tex/latex/b/rare.sty\n";
    let sandbox = Sandbox::with(article("\\usepackage{rare}", "x"))
        .file("../home/tlpkg/texlive.tlpdb", database);
    let home = sandbox.path("../home");
    sandbox
        .env("TEXMFHOME", home)
        .rtex("a")
        .exits(1)
        .says("`the-bundle`");
}

#[test]
fn a_picture_that_dvi_cannot_have_points_to_pdf() {
    for name in ["plot", "plot.png"] {
        let sandbox = Sandbox::with(article(
            r"\usepackage{graphicx}",
            &format!(r"\includegraphics{{{name}}}"),
        ));
        sandbox
            .file("plot.png", fixture("thesis/figures/badness.png"))
            .rtex("a")
            .exits(1)
            .says("add --pdf");
    }
}

#[test]
fn short_and_json_forms_give_each_message_once() {
    let sandbox = Sandbox::with(article("", "\\label{s}\\ref{s}\\input{b}"))
        .file("b.tex", "caf\u{e9} \\ref{none}\n");
    let run = sandbox.rtex("--message-format short a").succeeds();
    let lines: Vec<_> = run
        .stderr
        .lines()
        .filter(|line| line.contains("warning"))
        .collect();
    assert_eq!(
        lines,
        ["b.tex:1:11: warning: LaTeX Warning: Reference `none' on page 1 undefined"]
    );
    let run = sandbox.rtex("--message-format json a").succeeds();
    let message: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    let fields = ["severity", "file", "line", "column"].map(|name| message[name].to_string());
    assert_eq!(fields, ["\"warning\"", "\"b.tex\"", "1", "11"]);
}

//! What people see: the mistakes that beginners make most, and the three forms of a
//! message.

use crate::support::{Sandbox, article, fixture};

/// All that rtex says about `source`, but for the lines that depend on the clock or the
/// tree's version.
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
            .file("plot.png", fixture("driver/thesis/figures/badness.png"))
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

#[test]
fn only_the_worst_boxes_are_shown_in_full() {
    let boxes = [2, 9, 1, 7, 3, 8].map(|excess| format!("\\hbox to0pt{{\\kern{excess}pt}}\n"));
    let sandbox = Sandbox::with(boxes.concat() + "\\line{a b}\n\\bye");
    let count = |flags: &str| {
        let run = sandbox.rtex(&format!("{flags} a")).succeeds();
        (run.stderr + &run.stdout).matches("full \\").count()
    };

    let run = sandbox
        .rtex("a")
        .says("(9.0pt")
        .says("(7.0pt")
        .says("(8.0pt");
    run.says("4 more box warnings (3 overfull by at most 3.0pt, 1 badly spaced); -v shows all");
    assert_eq!(count("--force"), 3);

    for flags in ["-v", "--message-format short", "--message-format json"] {
        assert_eq!(count(flags), 7, "{flags}");
    }
}

#[test]
fn a_line_is_quoted_with_its_accents_and_boxes() {
    for encoding in ["OT1", "T1"] {
        let preamble = format!(r"\usepackage[{encoding}]{{fontenc}}");
        let body = r"\hbox to 1cm{Äußere naïve Fährte, \hbox{x} $\alpha\le b$ fine--Œuvre}";

        Sandbox::with(article(&preamble, body))
            .rtex("a")
            .says("The line reads: Äußere naïve Fährte, [] $α ≤ b$ fine--Œuvre");
    }
}

#[test]
fn a_class_is_heard_only_with_verbose() {
    let class = r"\LoadClass{article}\typeout{loading chatter}
        \AtBeginDocument{\typeout{opening chatter}}\def\entry#1{#1\message{entry chatter}}";
    let source = r"\documentclass{talker}
        \newcommand\note[1]{\typeout{noted: #1}}
        \begin{document}
        \entry{x} \note{one} \typeout{two}
        \typeout{\the\textwidth
          three}
        \end{document}";
    let sandbox = Sandbox::with(source).file("talker.cls", class);

    let run = sandbox.rtex("a").succeeds().never_says("chatter");
    run.says("noted: one").says("two").says("345.0ptthree");
    sandbox
        .rtex("-v a")
        .says("loading chatter")
        .says("entry chatter");
}

#[test]
fn a_fault_in_a_fragile_frame_is_shown_in_the_users_file() {
    let source = r"\documentclass{beamer}
\begin{document}
\begin{frame}[fragile]{Title}
  % A comment, which is not copied.
  \verb|one| \aplha two
\end{frame}
\begin{frame}[fragile]
  $x^a^b$
  \hbox to 1cm{much too wide}
\end{frame}
\end{document}";

    Sandbox::with(source)
        .rtex("--pdf --keep-going --message-format short a")
        .says("a.tex:5:14: error: Undefined control sequence")
        .says("a.tex:8:7: error: Double superscript")
        .says("a.tex:9:3: warning: Overfull")
        .never_says("vrb");
}

#[test]
fn a_warning_about_other_engines_does_not_hide_an_error() {
    let preamble = r"\PackageWarning{icons}{icons require xetex; using others}\usepackage{absent}";

    Sandbox::with(article(preamble, "x"))
        .rtex("a")
        .says("File `absent.sty' not found")
        .never_says("this document needs");
}

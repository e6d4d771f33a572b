//! BibTeX and Biber, with the real programs, and the commands that a document runs itself.

use crate::support::{Sandbox, article};

pub const DATABASE: &str = "@book{one,\n  author = {{The Society}},\n  title = {Alpha},\n  publisher = {P},\n  year = 2001,\n}\n";

pub const BIBLIOGRAPHY: &str =
    "\\begin{thebibliography}{1}\\bibitem{one}Supplied\\end{thebibliography}\n";

pub fn citing() -> Sandbox {
    Sandbox::with(article(
        "",
        "\\cite{one}\\bibliographystyle{plain}\n\\bibliography{refs}",
    ))
    .file("refs.bib", DATABASE)
}

#[test]
fn bibtex_runs_only_when_its_input_has_changed() {
    let sandbox = citing();
    assert_eq!(
        sandbox
            .rtex("-v a")
            .succeeds()
            .never_says("warning")
            .stderr
            .matches("running bibtex")
            .count(),
        1
    );
    sandbox.edit("a.tex", "\\cite", "Text \\cite");
    sandbox.rtex("-v a").succeeds().never_says("running bibtex");
    sandbox.edit("refs.bib", "Alpha", "Omega");
    sandbox.rtex("-v --pdf a").succeeds().says("running bibtex");
    assert!(sandbox.pdf_text("a.pdf").contains("Omega"));
}

#[test]
fn each_of_several_bibliographies_is_made() {
    let body = "\\cite{one}\\citeweb{two}\\bibliographystyle{plain}\\bibliography{refs}\\bibliographystyleweb{plain}\\bibliographyweb{more}";
    let sandbox = citing().file(
        "a.tex",
        article("\\usepackage{multibib}\\newcites{web}{Web}", body),
    );
    sandbox.write(
        "more.bib",
        DATABASE.replace("one", "two").replace("Alpha", "Beta"),
    );
    sandbox.rtex("--pdf --deny-warnings a").succeeds();
    assert!(
        ["Alpha", "Beta"]
            .iter()
            .all(|title| sandbox.pdf_text("a.pdf").contains(title))
    );
}

#[test]
fn bibtex_errors_have_file_and_line_and_the_next_build_recovers() {
    let sandbox = citing();
    sandbox.edit("refs.bib", "{Alpha},", "{Alpha}");
    sandbox
        .rtex("--message-format short a")
        .exits(1)
        .says("refs.bib:4:3: error: bibtex: I was expecting");
    sandbox.write("refs.bib", DATABASE.replace("Alpha", "\\oops"));
    sandbox.rtex("a").exits(1).says("\\oops");
    sandbox.write("refs.bib", DATABASE);
    sandbox.rtex("a").succeeds();
}

#[test]
fn a_missing_database_is_an_error_unless_its_result_came_with_the_paper() {
    let sandbox = citing();
    sandbox.edit("a.tex", "{refs}", "{reffs}");
    sandbox
        .rtex("a")
        .exits(1)
        .says("a.tex:4:")
        .says("did you mean `refs.bib`?");
    sandbox.write(
        "a.bbl",
        "\\begin{thebibliography}{1}\\bibitem{one}A\\end{thebibliography}\n",
    );
    sandbox.rtex("a").succeeds().says("a.bbl is used as it is");
}

#[test]
fn a_missing_program_is_named_with_how_to_install_it() {
    citing()
        .env("PATH", "/nowhere")
        .rtex("--ps a")
        .exits(1)
        .says("needs dvips")
        .says("install it with");
}

#[test]
fn biber_serves_biblatex() {
    let source = article(
        "\\usepackage{biblatex}\\addbibresource{my refs.bib}",
        "\\cite{one}\\printbibliography",
    );
    let sandbox = Sandbox::with(source).file("my refs.bib", DATABASE);
    sandbox.rtex("--pdf a").succeeds().never_says("warning");
    assert!(sandbox.pdf_text("a.pdf").contains("Alpha"));
    sandbox.edit("my refs.bib", "{Alpha},", "{Alpha}");
    sandbox
        .rtex("--pdf --message-format short a")
        .exits(1)
        .says("my refs.bib:4:")
        .says("error: biber:");
}

#[test]
fn a_supplied_bibliography_serves_without_a_style_and_from_any_folder() {
    for (body, line, output) in [
        (r"\bibliography{refs}", "--pdf docs/a", "a.pdf"),
        (
            r"\bibliographystyle{plain}\bibliography{refs}",
            "--pdf --output-directory out docs/a",
            "out/a.pdf",
        ),
    ] {
        let sandbox = Sandbox::new()
            .file("docs/a.tex", article("", &format!(r"\cite{{one}}{body}")))
            .file("docs/a.bbl", BIBLIOGRAPHY)
            .file("docs/a.blg", "This is BibTeX");
        sandbox
            .rtex(line)
            .succeeds()
            .says("docs/a.bbl is used as it is");
        assert!(sandbox.pdf_text(output).contains("Supplied"));
    }
}

#[test]
fn biber_sees_patterns_and_source_maps_as_the_document_gave_them() {
    let preamble = r"\usepackage{biblatex}\addbibresource[glob]{ch*/r?.bib}\addbibresource{b.bib}
        \DeclareSourcemap{\maps{\map{\perdatasource{b.bib}\step[fieldset=note,fieldvalue=Marked]}}}";
    let entry = |key, title| DATABASE.replace("one", key).replace("Alpha", title);
    let sandbox = Sandbox::with(article(preamble, r"\nocite{*}\printbibliography"))
        .file("ch1/r1.bib", DATABASE)
        .file("b.bib", entry("two", "Beta"));
    sandbox.rtex("--pdf a").succeeds();
    let text = sandbox.pdf_text("a.pdf");
    assert!(
        text.contains("Alpha. P") && text.contains("Beta. Marked"),
        "{text}"
    );

    sandbox.write("ch2/r1.bib", entry("three", "Gamma"));
    sandbox.rtex("--pdf a").succeeds();
    assert!(sandbox.pdf_text("a.pdf").contains("Gamma"));
}

#[test]
fn what_another_bibliography_package_left_is_not_in_the_way() {
    let natbib = r"\citet{one}\bibliographystyle{plainnat}\bibliography{refs}";
    let biblatex = r"\usepackage[backend=bibtex]{biblatex}\addbibresource{refs.bib}";
    let sandbox = citing();
    let plain = sandbox.text("a.tex");
    sandbox.rtex("--pdf a").succeeds();

    for (source, is_cache_lost) in [
        (article(r"\usepackage[authoryear]{natbib}", natbib), false),
        (article(biblatex, r"\cite{one}\printbibliography"), true),
        (plain.clone(), false),
        (article(biblatex, r"\cite{one}\printbibliography"), false),
        (plain, false),
    ] {
        sandbox.write("a.tex", source);
        // Under another spelling of the folder, the files are not known to be rtex's.
        let line = if is_cache_lost {
            "--pdf --output-directory ../work a"
        } else {
            "--pdf a"
        };
        sandbox.rtex(line).succeeds().never_says("undefined");
        assert!(sandbox.pdf_text("a.pdf").contains("Alpha"));
    }
}

#[test]
fn a_file_that_a_command_has_changed_calls_for_another_pass() {
    let source = r"\input made \immediate\write18{cp word.txt made.tex}\bye";
    let sandbox = Sandbox::with(source)
        .file("made.tex", "Old")
        .file("word.txt", "New");
    assert_eq!(sandbox.passes("--pdf --shell-escape a"), 2);
    assert!(sandbox.pdf_text("a.pdf").contains("New"));

    let scratch = r"\def\x#1{\immediate\write18{echo #1 >t.tex}\input t }\x1\x2\bye";
    assert_eq!(Sandbox::with(scratch).passes("--shell-escape a"), 2);
}

#[test]
fn a_figure_beside_the_main_file_is_converted_into_the_output_folder() {
    let figure = "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 20 20\n0 0 20 20 rectfill\n";
    let source = article(r"\usepackage{graphicx}", r"\includegraphics{figures/f}");
    for folder in [".", "out"] {
        let sandbox = Sandbox::new()
            .file("my docs/a.tex", &source)
            .file("my docs/figures/f.eps", figure);
        sandbox
            .rtex_with(&["--pdf", "--output-directory", folder, "my docs/a"], "")
            .succeeds();
        assert!(sandbox.has(&format!("{folder}/figures/f-eps-converted-to.pdf")));
        assert_eq!(sandbox.files("my docs/").len(), 2);
    }
}

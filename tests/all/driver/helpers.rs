//! BibTeX, Biber, MakeIndex and texindex, with the real programs.

use crate::support::{Sandbox, article};

const DATABASE: &str = "@book{one,\n  author = {{The Society}},\n  title = {Alpha},\n  publisher = {P},\n  year = 2001,\n}\n";

fn citing() -> Sandbox {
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
        .rtex("a")
        .exits(1)
        .says("needs bibtex")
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
fn makeindex_sorts_glossaries_and_nomenclatures_too() {
    let preamble = "\\usepackage{glossaries,nomencl}\\makeglossaries\\makenomenclature\\newglossaryentry{g}{name=glue,description=stretchy}";
    let sandbox = Sandbox::with(article(
        preamble,
        "\\gls{g}\\nomenclature{$b$}{badness}\\printglossaries\\printnomenclature",
    ));
    sandbox.rtex("--pdf a").succeeds();
    assert!(
        ["stretchy", "badness"]
            .iter()
            .all(|word| sandbox.pdf_text("a.pdf").contains(word))
    );
}

#[test]
fn a_rejected_index_entry_is_shown_in_the_source() {
    let sandbox = Sandbox::with(article(
        "\\usepackage{makeidx}\\makeindex",
        "x\n\\index{a@b@c}\\printindex",
    ));
    sandbox
        .rtex("--message-format short a")
        .exits(1)
        .says("a.tex:4:1: error: makeindex: Extra `@'");
}

#[test]
fn texindex_sorts_a_texinfo_manual() {
    let source = "\\input texinfo\n@node One\n@chapter One\n@cindex zebra\nText, see @ref{One}.\n@printindex cp\n@bye\n";
    let sandbox = Sandbox::new().file("a.texi", source);
    sandbox
        .rtex("--pdf a.texi")
        .succeeds()
        .never_says("warning");
    assert!(sandbox.pdf_text("a.pdf").contains("zebra"));
}

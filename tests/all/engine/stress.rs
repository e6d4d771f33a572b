//! Under `RTEX_STRESS`, a run writes the same bytes as without.

use crate::support::{Sandbox, fixture};

/// The log without its statistics, and the other files whole.
fn results(sandbox: Sandbox, program: &str, stress: &str, files: &[&str]) -> Vec<Vec<u8>> {
    let sandbox = sandbox.env("RTEX_STRESS", stress);
    let run = sandbox
        .classic(program, &["-interaction=nonstopmode", "a"])
        .succeeds();

    let log = sandbox.text("a.log");
    let log = log.split("Here is how much").next().unwrap_or_default();
    let mut results = vec![run.stdout.into_bytes(), log.into()];
    results.extend(files.iter().map(|name| sandbox.read(name)));
    results
}

#[track_caller]
fn is_unchanged_by_stress(sandbox: impl Fn() -> Sandbox, program: &str, files: &[&str]) {
    let usual = results(sandbox(), program, "", files);
    for stress in ["collect", "restore"] {
        assert!(
            usual == results(sandbox(), program, stress, files),
            "{stress}"
        );
    }
}

/// Ships pages from within a file in a file, a conditional, groups, a paragraph, an alignment and a formula.
fn open_constructs() -> Sandbox {
    let main = r"\newwrite\out \immediate\openout\out=a.out \newread\data \openin\data=data
        \def\page#1{\read\data to\row \shipout\hbox{#1 \row\write\out{\the\count1}}\advance\count1 1 #1}
        \iftrue {\count1=7 \aftergroup\page\aftergroup x \begingroup\count300=2 Unfinished \page{a} paragraph
        $a^{\page b}\over\left(\page c\right)$ \vbox{\halign{#&\page d#\cr e&f\cr}} \input long \endgroup}\fi
        \the\count300 \bye";
    let filler = format!("%{}\n", "-".repeat(99)).repeat(1500);
    let long = format!(
        "{filler}\\page g\n{filler}\\scantokens{{\\page h i}}\n{}",
        "Words.\\vfill\\eject\n".repeat(20)
    );
    Sandbox::with(main)
        .file("long.tex", long)
        .file("data.tex", "row\n".repeat(20))
}

#[test]
fn a_dvi_file_goes_on_amid_open_constructs() {
    is_unchanged_by_stress(open_constructs, "etex", &["a.dvi", "a.out"]);
}

#[test]
fn a_pdf_file_goes_on_amid_open_constructs() {
    is_unchanged_by_stress(open_constructs, "pdftex", &["a.pdf", "a.out"]);
}

#[test]
fn the_latex_showcase_is_unchanged() {
    let showcase = || Sandbox::with(fixture("showcase-latex.tex"));
    is_unchanged_by_stress(showcase, "pdflatex", &["a.pdf", "a.aux"]);
}

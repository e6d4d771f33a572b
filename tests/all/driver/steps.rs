//! A pass that replays steps must write what a pass under a classic name, which has none, writes.

use crate::support::{Sandbox, article};

/// Makes a preamble slow enough to be recorded on any machine.
pub const SLOW: &str = r"\count255=0 \loop\advance\count255 1 \ifnum\count255<900000 \repeat";
/// Why the first step that ran did so, if the preamble of an [`article`] was replayed.
pub const BODY_ONLY: &str = ": a.tex: line ";

#[test]
fn a_replay_keeps_all_that_the_preamble_did() {
    let preamble = r"\newwrite\notes \immediate\openout\notes=a.notes \immediate\write\notes{early}
        \newread\data \openin\data=data.txt \read\data to\first \special{early}\newsavebox\kept \sbox\kept{kept}
        \pdfsetrandomseed 7 \edef\drawn{\pdfuniformdeviate 1000}\PackageWarningNoLine{mine}{Early}\usepackage{graphicx}";
    let body = r"\read\data to\second \immediate\write\notes{late}\first\second\usebox\kept\drawn,\pdfuniformdeviate 1000";
    let sandbox =
        Sandbox::with(article(&format!("{SLOW}{preamble}"), body)).file("data.txt", "one\ntwo\n");
    sandbox.rtex("a").succeeds();
    sandbox.edit("a.tex", "\\usebox", " and \\usebox");
    sandbox.write("a.notes", "spoilt");
    sandbox
        .rtex("-v a")
        .succeeds()
        .says(BODY_ONLY)
        .says("mine Warning: Early");
    let results = || {
        ["a.dvi", "a.notes", "a.log"].map(|name| {
            sandbox
                .text(name)
                .split("Here is how much")
                .next()
                .unwrap()
                .to_owned()
        })
    };
    let resumed = results();
    sandbox
        .rtex("-v --force a")
        .succeeds()
        .never_says(BODY_ONLY);
    assert_eq!(resumed, results());
    sandbox.write("data.txt", "one\nthree\n");
    sandbox.rtex("-v a").succeeds().never_says(BODY_ONLY);
}

#[test]
fn a_preamble_that_looks_at_the_whole_main_file_depends_on_it() {
    for inquiry in ["\\pdfmdfivesum file{a.tex}", "\\pdffilesize{a.tex}"] {
        let sandbox = Sandbox::with(article(&format!("{SLOW}\\edef\\x{{{inquiry}}}"), "\\x"));
        sandbox.rtex("a").succeeds();
        sandbox.edit("a.tex", "\n\\x", "\nand \\x");
        sandbox
            .rtex("-v a")
            .succeeds()
            .says("before page 1: a.tex has changed");
    }
}

/// Builds, edits the body, builds again without the preamble, and compares the PDF with that of a plain pass.
#[track_caller]
fn resumes_as_a_plain_pass(preamble: &str, body: &str) -> Sandbox {
    let sandbox = Sandbox::with(article(&format!("{SLOW}{preamble}"), body));
    sandbox.rtex("--pdf a").succeeds();
    sandbox.edit("a.tex", "\\end{document}", "More.\\end{document}");
    sandbox.rtex("-v --pdf a").succeeds().says(BODY_ONLY);
    let resumed = sandbox.read("a.pdf");

    sandbox
        .classic("pdflatex", &["-halt-on-error", "a"])
        .succeeds();
    assert!(resumed == sandbox.read("a.pdf"), "{preamble}");
    sandbox
}

#[test]
fn what_the_preamble_tells_the_pdf_file_is_kept() {
    let preamble = r"\pdfinfo{/Title (Tides)}\pdfcatalog{/Lang (en-GB)} openaction goto page 1 {/Fit}
        \pdfnames{/Own << >>}\pdftrailer{/Own 1}\pdftrailerid{own}\pdfmapline{=cmr10 CMSS10 <cmss10.pfb}
        \font\own=cmtt10 \pdffontattr\own{/Own 2}\pdfincludechars\own{xyz}\pdfnobuiltintounicode\own
        \edef\stack{\pdfcolorstackinit page direct{0.5 g}}\immediate\pdfobj{(early)}\edef\early{\the\pdflastobj}
        \pdfoutline goto name{here}{Early}\edef\second{\pdfpageref2}
        \setbox0\hbox{\own form}\immediate\pdfxform0 \edef\form{\the\pdflastxform}\pdfannot reserveobjnum
        \edef\note{\the\pdflastannot}";
    let body = r"\pdfcolorstack\stack push{0.2 g}Text \own\early,\second\pdfdest name{here}fit\pdfrefxform\form
        \pdfannot useobjnum\note{/Subtype/Text}\newpage Two\pdfcolorstack\stack pop";
    resumes_as_a_plain_pass(preamble, body);
}

#[test]
fn packages_that_set_up_colour_stacks_and_links_are_resumed() {
    let preamble =
        r"\usepackage{xcolor,transparent,microtype}\usepackage[pdftitle=Tides]{hyperref}";
    resumes_as_a_plain_pass(
        preamble,
        r"\section{One}\texttransparent{0.4}{Faint}\label{a}\ref{a}",
    );
}

#[test]
fn a_document_may_begin_inside_a_conditional() {
    resumes_as_a_plain_pass(r"\iftrue", r"Text\fi");
}

#[test]
fn a_preamble_that_reads_the_clock_is_run_again_at_another_time() {
    // Without SOURCE_DATE_EPOCH, each build has a creation date and a random seed of its own.
    for inquiry in [r"\pdfcreationdate", r"\pdfuniformdeviate 1000000000"] {
        let preamble = format!(r"{SLOW}\edef\x{{{inquiry}}}");
        let body = r"\newwrite\out \immediate\openout\out=a.seen \immediate\write\out{\x}One";
        let sandbox = Sandbox::with(article(&preamble, body)).env("SOURCE_DATE_EPOCH", "");
        sandbox.rtex("a").succeeds();
        let first = sandbox.text("a.seen");

        std::thread::sleep(std::time::Duration::from_millis(1100));
        sandbox.edit("a.tex", "One", "Two");
        sandbox.rtex("a").succeeds();
        assert_ne!(first, sandbox.text("a.seen"), "{inquiry}");
    }
}

#[test]
fn random_numbers_after_a_replay_are_new_in_each_build() {
    let body = r"\newwrite\out \immediate\openout\out=a.drawn \immediate\write\out{\pdfuniformdeviate 1000000000}One";
    let sandbox = Sandbox::with(article(SLOW, body)).env("SOURCE_DATE_EPOCH", "");
    sandbox.rtex("a").succeeds();
    let first = sandbox.text("a.drawn");

    sandbox.edit("a.tex", "One", "Two");
    sandbox.rtex("-v a").succeeds().says(BODY_ONLY);
    assert_ne!(first, sandbox.text("a.drawn"));
}

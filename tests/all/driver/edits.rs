//! After any edit, and whatever befell the builds before, a rebuild leaves what a plain pass
//! would, and runs few pages.

use std::io::Read;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::steps::SLOW;
use crate::support::{Running, Sandbox, article, fixture, wait_until};

const SECTIONS: usize = 12;
const PROSE: &str =
    "A difficult page follows from our earlier remarks about spacing and hyphenation.";
const FROM_NOTHING: &str = "there is no earlier pass to follow";

/// Each section has a page to itself, and refers to the next.
fn sections() -> String {
    let section = |number: usize| {
        let next = (number + 1) % SECTIONS;
        format!(
            "\\newpage\\section{{Part}}\\label{{s{number}}}\nMark{number}: see \\ref{{s{next}}}.\n\
             {PROSE}\n\n\\begin{{quote}}\n{PROSE}\\footnote{{Note.}}\n\\end{{quote}}\n\
             \\hbox to 1pt{{wide}}\n\n"
        )
    };
    (0..SECTIONS).map(section).collect()
}

fn book(preamble: &str) -> Sandbox {
    let preamble = format!("\n{SLOW}\n{preamble}\n");
    Sandbox::with(article(
        &preamble,
        &format!("\\tableofcontents\n{}", sections()),
    ))
}

/// By the `-v` messages of all passes.
fn pages_run(said: &str) -> usize {
    let count = |line: &str| {
        let (pages, _) = line.split_once("ran page")?.1.split_once(':')?;
        let mut numbers = pages
            .split(' ')
            .filter_map(|word| word.parse::<usize>().ok());
        let first = numbers.next()?;
        Some(numbers.next().unwrap_or(first) + 1 - first)
    };
    said.lines().filter_map(count).sum()
}

/// What does not depend on the program's name.
fn essence(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    if name.ends_with(".log") {
        let log = sandbox.text(name);
        let remarks = log.lines().filter(|line| line.contains(" line"));
        return remarks.collect::<String>().into_bytes();
    }

    let bytes = sandbox.read(name);
    if !name.ends_with(".gz") {
        return bytes;
    }
    let mut text = Vec::new();
    let unpacked = flate2::read::MultiGzDecoder::new(&bytes[..]).read_to_end(&mut text);
    unpacked.unwrap();
    text
}

/// Holds the files that a build has left against those of one more pass of `program`.
#[track_caller]
fn equals_a_plain_pass(sandbox: &Sandbox, program: &str, flags: &[&str], names: &[&str]) {
    let built: Vec<_> = names.iter().map(|name| essence(sandbox, name)).collect();
    let arguments = [flags, &["-halt-on-error", "a"]].concat();
    sandbox.classic(program, &arguments).succeeds();

    for (name, built) in names.iter().zip(built) {
        assert!(built == essence(sandbox, name), "{name} differs");
    }
}

#[track_caller]
fn equals_pdflatex(sandbox: &Sandbox) {
    equals_a_plain_pass(sandbox, "pdflatex", &[], &["a.pdf", "a.aux", "a.log"]);
}

/// Changes a letter, and gives the number of pages that the rebuild runs.
#[track_caller]
fn pages_after_a_letter(sandbox: &Sandbox, flags: &str) -> usize {
    sandbox.edit("a.tex", "Mark5", "Mark5x");
    let rebuild = sandbox.rtex(&format!("-v {flags} a")).succeeds();
    pages_run(&rebuild.stderr)
}

fn insertions(number: usize) -> Vec<String> {
    vec![
        "x".into(),
        "\n% two\n% lines\n".into(),
        format!("\n\n{PROSE}\n{PROSE}\n\n"),
        format!("\n{PROSE}").repeat(60),
        format!("\\footnote{{{PROSE}}}"),
        format!("\\label{{new{number}}}\\pageref{{new{number}}}"),
        format!("\n\n\\section{{New}}\\label{{new{number}}}\\ref{{new{number}}}"),
        "\\ref{nowhere}".into(),
        "\\ifnum\\pdfoutput>0 \\immediate\\pdfobj{(new)}\\fi".into(),
        "\\begin{figure}\\rule{3cm}{5cm}\\caption{Float}\\end{figure}".into(),
        "{\\fontfamily{pag}\\selectfont new font}".into(),
        "\\global\\advance\\parindent1pt\\relax".into(),
        "\\gdef\\thepage{p\\arabic{page}}".into(),
        "\\gdef\\quote{\\typeout{on line \\the\\inputlineno}\\list{}{}\\item}".into(),
    ]
}

fn edit_at_random(sandbox: Sandbox, kind: &str, program: &str) {
    let build = format!("--{kind} -synctex=1 a");
    let output = format!("a.{kind}");
    let names = [&output, "a.aux", "a.toc", "a.log", "a.synctex.gz"];
    sandbox.rtex(&build).succeeds();

    let mut random = TestRunner::deterministic();
    let kinds = Just(Vec::from_iter(0..insertions(0).len())).prop_shuffle();
    let kinds = kinds.new_tree(&mut random).unwrap().current();
    for (number, kind) in kinds.into_iter().enumerate() {
        let place = (0..SECTIONS, any::<bool>()).new_tree(&mut random);
        let (section, is_undone) = place.unwrap().current();
        let (mark, before) = (format!("Mark{section}:"), sandbox.read("a.tex"));

        sandbox.edit(
            "a.tex",
            &mark,
            &format!("{mark}{}", insertions(number)[kind]),
        );
        sandbox.rtex(&build).succeeds();
        equals_a_plain_pass(&sandbox, program, &["-synctex=1"], &names);

        if is_undone {
            sandbox.write("a.tex", before);
            sandbox.rtex(&build).succeeds();
            equals_a_plain_pass(&sandbox, program, &["-synctex=1"], &names);
        }
    }
}

#[test]
fn any_edit_gives_the_pdf_file_of_a_plain_pass() {
    edit_at_random(book(r"\usepackage{hyperref}"), "pdf", "pdflatex");
}

/// Every third page sees a number, and others have objects of their own or only seem to name one.
#[test]
fn any_edit_gives_the_pdf_file_of_a_plain_pass_where_objects_are_named() {
    let marks = [
        (
            "Mark2:",
            r"\immediate\pdfobj{[\pdfpageref1\space 0 R]}\xdef\mine{\the\pdflastobj}\mine",
        ),
        (
            "Mark3:",
            r"\setbox0\hbox{form}\pdfxform0 \xdef\form{\the\pdflastxform}",
        ),
        (
            "Mark5:",
            r"\pdfannot{/Subtype/Text/Own \mine\space 0 R}\pdfrefxform\form",
        ),
        ("Mark6:", r"\url{http://localhost/}\the\pdflastlink"),
        ("Mark8:", r"\pdfannot{/Subtype/Text/Own 60 0 R}"),
        (
            "Mark9:",
            r"\pdfannot{/Subtype/Text/Contents(61 0 R)}\includegraphics{figure.png}",
        ),
        ("Mark11:", r"\pdfrefxform\form\includegraphics{figure.png}"),
    ];
    for packing in [0, 2] {
        let sandbox = book(&format!(
            r"\pdfobjcompresslevel{packing} \usepackage{{graphicx,hyperref}}"
        ))
        .file("figure.png", fixture("driver/thesis/figures/badness.png"));
        for (mark, text) in marks {
            sandbox.edit("a.tex", mark, &format!("{mark}{text} "));
        }
        edit_at_random(sandbox, "pdf", "pdflatex");
    }
}

#[test]
fn a_new_link_renumbers_the_later_pages_without_running_them() {
    let sandbox = book(r"\usepackage{hyperref}");
    sandbox.rtex("--pdf a").succeeds();
    sandbox.edit("a.tex", "Mark1:", r"Mark1: \ref{s7}");

    let pages = pages_run(&sandbox.rtex("-v --pdf a").succeeds().stderr);
    assert!(pages <= 4, "{pages} pages");
    equals_pdflatex(&sandbox);
}

#[test]
fn any_edit_gives_the_dvi_file_of_a_plain_pass() {
    edit_at_random(book(""), "dvi", "latex");
}

#[test]
fn a_new_line_leaves_the_later_pages_alone_and_moves_their_warnings() {
    let sandbox = book("");
    sandbox.rtex("--pdf a").succeeds();
    sandbox.edit("a.tex", "Mark2:", "Mark2:\n%\n%\n");

    let rebuild = sandbox.rtex("-v --pdf --message-format short a").succeeds();
    let forced = sandbox.rtex("--force --pdf --message-format short a");
    let warnings = |said: &str| -> Vec<String> {
        let lines = said.lines().filter(|line| line.contains("warning"));
        lines.map(Into::into).collect()
    };
    assert!(!warnings(&forced.stderr).is_empty());
    assert_eq!(warnings(&rebuild.stderr), warnings(&forced.stderr));
}

#[test]
fn every_way_of_building_runs_few_pages() {
    let ways = [
        "--pdf",
        "--pdf -interaction=nonstopmode -synctex=1 -file-line-error",
        "--pdf -recorder",
        "--pdf --untrusted",
        "--pdf --output-directory out",
    ];
    for flags in ways {
        let sandbox = book("");
        sandbox.rtex(&format!("{flags} a")).succeeds();
        let pages = pages_after_a_letter(&sandbox, flags);
        assert!((1..=3).contains(&pages), "{flags}: {pages} pages");

        let results = || {
            let mut names = sandbox.files("");
            names.retain(|name| !name.ends_with(".log"));
            Vec::from_iter(names.iter().map(|name| essence(&sandbox, name)))
        };
        let replayed = results();
        sandbox.rtex(&format!("--force {flags} a")).succeeds();
        assert!(replayed == results(), "{flags}");
    }
}

#[test]
fn a_command_in_the_preamble_runs_again_and_the_pages_do_not() {
    let sandbox = book(r"\immediate\write18{makeindex -q words.idx}")
        .file("words.idx", "\\indexentry{one}{1}\n");
    sandbox.rtex("--pdf a").succeeds();
    sandbox.write("words.idx", "\\indexentry{two}{2}\n");

    assert!(pages_after_a_letter(&sandbox, "--pdf") <= 4);
    assert!(sandbox.text("words.ind").contains("two"));
    equals_pdflatex(&sandbox);
}

#[test]
fn the_document_may_begin_in_another_file() {
    let head = format!("\\documentclass{{article}}\n{SLOW}\n\\begin{{document}}\n");
    let main = format!("\\input{{head}}\n{}\\end{{document}}\n", sections());
    let sandbox = Sandbox::with(main).file("head.tex", head);
    sandbox.rtex("--pdf a").succeeds();

    assert!(pages_after_a_letter(&sandbox, "--pdf") <= 3);
    equals_pdflatex(&sandbox);
}

#[test]
fn plain_tex_is_replayed_too() {
    let page = |number| format!("Mark{number} {PROSE}\n\\vfill\\eject\n");
    let pages: String = (0..SECTIONS).map(page).collect();
    let sandbox = Sandbox::with(format!("{SLOW}\n{pages}\\bye"));
    sandbox.rtex("--pdf a").succeeds();

    assert!(pages_after_a_letter(&sandbox, "--pdf") <= 3);
    equals_a_plain_pass(&sandbox, "pdftex", &[], &["a.pdf"]);
}

#[test]
fn the_save_that_mends_an_error_is_quick() {
    let sandbox = book("");
    sandbox.rtex("--pdf a").succeeds();
    sandbox.edit("a.tex", "Mark5:", "Mark5:\\misspelt");
    sandbox.rtex("--pdf a").exits(1);
    sandbox.edit("a.tex", "\\misspelt", "");

    assert!(pages_after_a_letter(&sandbox, "--pdf") <= 3);
    equals_pdflatex(&sandbox);
}

/// Starts a build that waits on a page for as long as the file `hold.tex` is there.
fn held_build(sandbox: &Sandbox) -> Running {
    let wait = r"\newwrite\sign\immediate\openout\sign=reached.txt \immediate\closeout\sign
        \newread\hold \loop\openin\hold=hold.tex \unless\ifeof\hold\closein\hold\repeat";
    sandbox.edit("a.tex", "Mark3:", &format!("Mark3:{wait}"));
    sandbox.write("hold.tex", "");

    let running = sandbox.start("--pdf a");
    wait_until(|| sandbox.has("reached.txt"));
    running
}

fn release(sandbox: &Sandbox) {
    std::fs::remove_file(sandbox.path("hold.tex")).unwrap();
}

#[test]
fn an_interrupted_or_killed_build_leaves_nothing_wrong() {
    for signal in [libc::SIGINT, libc::SIGKILL] {
        let sandbox = book("");
        sandbox.rtex("--pdf a").succeeds();
        let running = held_build(&sandbox);
        running.signal(signal);
        assert_ne!(running.status(), Some(0));

        release(&sandbox);
        sandbox.rtex("--pdf a").succeeds();
        equals_pdflatex(&sandbox);
    }
}

#[test]
fn a_save_during_a_build_is_seen_by_the_next() {
    let sandbox = book("");
    sandbox.rtex("--pdf a").succeeds();
    let running = held_build(&sandbox);
    sandbox.edit("a.tex", "Mark1:", "Early\n\nMark1:");
    sandbox.edit("a.tex", "Mark9:", "Late Mark9:");
    release(&sandbox);
    assert_eq!(running.status(), Some(0));

    sandbox.rtex("--pdf a").succeeds();
    let text = sandbox.pdf_text("a.pdf");
    assert!(text.contains("Early") && text.contains("Late"));
    equals_pdflatex(&sandbox);
}

#[test]
fn two_builds_at_once_leave_a_sound_record() {
    let sandbox = book("");
    sandbox.rtex("--pdf a").succeeds();
    sandbox.edit("a.tex", "Mark2:", "Mark2: more");
    for running in [sandbox.start("--pdf a"), sandbox.start("--pdf a")] {
        running.status();
    }

    sandbox.edit("a.tex", "Mark5:", "Mark5: more");
    sandbox.rtex("--pdf a").succeeds();
    equals_pdflatex(&sandbox);
}

#[test]
fn a_damaged_or_missing_record_is_passed_over() {
    let sandbox = book("").own_cache();
    sandbox.rtex("--pdf a").succeeds();

    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| {
            bytes
                .iter_mut()
                .skip(200)
                .step_by(97)
                .for_each(|byte| *byte ^= 0x10)
        },
        Vec::clear,
    ];
    for damage in damages {
        let mut entries = sandbox.files("../cache/");
        entries.retain(|name| name.contains("steps"));
        assert!(!entries.is_empty());
        for name in entries {
            let mut bytes = sandbox.read(&name);
            damage(&mut bytes);
            sandbox.write(&name, bytes);
        }

        sandbox.edit("a.tex", "Mark5", "Mark5x");
        sandbox.rtex("-v --pdf a").succeeds().says(FROM_NOTHING);
        equals_pdflatex(&sandbox);
    }
}

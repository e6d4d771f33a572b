//! What a document may reach, and that its text stays text.

use std::os::unix::fs::symlink;

use crate::support::{Sandbox, article, fixture};

/// With files to covet one level up, and links to them inside.
fn beside_secrets(source: &str) -> Sandbox {
    let sandbox = Sandbox::new()
        .file("../secret.tex", "\\message{LEAK}")
        .file(
            "../secret.png",
            fixture("driver/thesis/figures/badness.png"),
        );
    sandbox.write("../secret.bib", "@misc{k, title={LEAK}}");
    sandbox.write(
        "../secret.eps",
        "%!PS\n%%BoundingBox: 0 0 1 1\n(LEAK) pop\n",
    );
    symlink("../secret.tex", sandbox.path("link.tex")).unwrap();
    symlink("..", sandbox.path("up")).unwrap();
    sandbox.write(
        "a.tex",
        source.replace("TOP", sandbox.path("").parent().unwrap().to_str().unwrap()),
    );
    sandbox
}

#[test]
fn an_untrusted_document_reads_nothing_outside() {
    for name in ["../secret", "TOP/secret", "link", "up/secret"] {
        let inquiries = format!(
            "\\pdffilesize{{{name}.tex}}\\pdffilemoddate{{{name}.tex}}\\pdffiledump length 4{{{name}.tex}}"
        );
        let source = format!(
            "%&etex\n\\openin1={name} \\message{{[\\ifeof1 closed\\fi{inquiries}]}}\n\\input {name} x\\bye"
        );
        let sandbox = beside_secrets(&source);
        sandbox.rtex("a").succeeds().says("LEAK");
        sandbox
            .rtex("--untrusted a")
            .exits(1)
            .says("[closed]")
            .says("refused to read")
            .never_says("LEAK");
    }
}

#[test]
fn nor_through_images_maps_or_helper_programs() {
    let bibliography = article(
        "",
        "\\cite{k}\\bibliographystyle{plain}\\bibliography{up/secret}",
    );
    let cases = [
        ("\\pdfximage{up/secret.png}x\\bye", "--pdf"),
        (
            "\\pdfobj file{../secret.tex}\\pdfrefobj\\pdflastobj x\\bye",
            "--pdf",
        ),
        (&bibliography, "--dvi"),
        ("x\\special{psfile=up/secret.eps}\\bye", "--ps"),
    ];
    for (source, product) in cases {
        beside_secrets(source)
            .rtex(&format!("{product} a"))
            .succeeds();
        beside_secrets(source)
            .rtex(&format!("--untrusted {product} a"))
            .exits(1)
            .says("refused");
    }
    beside_secrets("\\pdfmapfile{+../secret.tex}x\\bye")
        .rtex("--untrusted --pdf a")
        .says("refused")
        .never_says("LEAK");
}

#[test]
fn an_untrusted_document_writes_nothing_outside_whatever_the_configuration() {
    for name in ["link.tex", "up/new.tex", "up/folder/new.tex", "../new.tex"] {
        let sandbox =
            beside_secrets(&format!("\\immediate\\openout1={name} x\\bye")).env("openout_any", "a");
        let before = (
            sandbox.read("../secret.tex"),
            sandbox.path("..").read_dir().unwrap().count(),
        );
        sandbox.rtex("--untrusted a").exits(1);
        assert_eq!(
            (
                sandbox.read("../secret.tex"),
                sandbox.path("..").read_dir().unwrap().count()
            ),
            before
        );
    }
    for output in ["a.log", "a.dvi"] {
        let sandbox = beside_secrets("x\\bye");
        symlink("../secret.tex", sandbox.path(output)).unwrap();
        sandbox.rtex("--untrusted a").exits(1);
        assert_eq!(sandbox.text("../secret.tex"), "\\message{LEAK}");
    }
}

#[test]
fn nor_into_a_cache_that_lies_in_its_folder() {
    let sandbox = Sandbox::with("\\immediate\\openout1=cache/entry.rtex x\\bye")
        .env("RTEX_CACHE_DIR", "cache");
    sandbox
        .rtex("--untrusted a")
        .exits(1)
        .says("refused to write");
}

#[test]
fn an_untrusted_document_runs_no_command_and_still_builds() {
    let sandbox =
        Sandbox::with("%&etex\n\\immediate\\write18{touch made}\\openin1=\"|touch piped\" x\\bye")
            .env("shell_escape", "t");
    sandbox.rtex("--untrusted a").succeeds();
    assert!(!sandbox.has("made") && !sandbox.has("piped"));
    sandbox.rtex("--untrusted --shell-escape a").exits(2);
    Sandbox::thesis("docs/")
        .rtex("--untrusted --pdf --output-directory out docs/thesis")
        .succeeds()
        .never_says("warning");
}

#[test]
fn no_control_character_reaches_a_terminal_or_breaks_json() {
    let sandbox = Sandbox::with("\\message{\x1b[2J\u{9b}\"}\\errmessage{\x1b]0;title\x07}\\bye");
    for format in ["human", "short", "json"] {
        let run = sandbox
            .rtex(&format!("-8bit --message-format {format} a"))
            .exits(1)
            .says("title");
        assert!(
            !(run.stderr + &run.stdout).contains(['\x1b', '\x07', '\u{9b}']),
            "{format}"
        );
    }
}

#[test]
fn a_job_name_is_no_argument_to_a_helper_program() {
    let sandbox = Sandbox::new().file(
        "-x;touch made.tex",
        article(
            "\\usepackage{makeidx}\\makeindex",
            "x\\index{x}\\printindex",
        ),
    );
    sandbox
        .rtex_with(&["--", "-x;touch made.tex"], "")
        .succeeds();
    assert!(sandbox.has("-x;touch made.ind") && !sandbox.has("made"));
}

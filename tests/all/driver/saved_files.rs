//! Files as people really save them give the clean file's pages, or a message with the cause and the cure.

use crate::support::{Sandbox, article, fixture};

/// A way to save a text.
type Way = fn(&str) -> Vec<u8>;

#[test]
fn marks_wide_characters_and_line_ends_change_nothing() {
    for clean in [
        "One\ntwo\n\nthree\n\\input b\n\\bye\n".to_owned(),
        article("", "caf\u{e9}\ntwo\n\n\\input{b}"),
    ] {
        let output = |save: Way| {
            let sandbox = Sandbox::with(save(&clean)).file("b.tex", save("included\ntext\n"));
            sandbox.rtex("a").succeeds().never_says("warning");
            sandbox.read("a.dvi")
        };
        let ways: [Way; 8] = [
            |text| format!("\u{feff}{text}").into(),
            |text| {
                format!("\u{feff}{text}")
                    .encode_utf16()
                    .flat_map(u16::to_le_bytes)
                    .collect()
            },
            |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            |text| text.replace('\n', "\r\n").into(),
            |text| text.replace('\n', "\r").into(),
            |text| text.replacen('\n', "\r\n", 1).into(),
            |text| text.trim_end().into(),
            |text| format!("{text}\x1a").into(),
        ];
        let expected = output(|text| text.into());
        for (number, way) in ways.into_iter().enumerate() {
            assert!(output(way) == expected, "way {number} of {clean}");
        }
    }
}

#[test]
fn a_legacy_code_page_is_named_unless_the_document_declares_it() {
    let latin1 = |text: String| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    for body in [
        "caf\u{e9} noir",
        "caf\u{e9}\n\n",
        "\u{93}quoted\u{94}",
        "\\textbf{caf\u{e9}}",
        "\u{fc}ber",
    ] {
        Sandbox::with(latin1(article("", body)))
            .rtex("a")
            .exits(1)
            .says("Windows-1252")
            .says("a.tex:3:");
    }
    Sandbox::with(latin1(article(
        "\\usepackage[latin1]{inputenc}",
        "caf\u{e9}",
    )))
    .rtex("a")
    .succeeds();
}

#[test]
fn decomposed_accents_give_the_pages_of_the_composed_file() {
    let long_comment = "% filler\n".repeat(20_000);
    let pages = |word: &str| {
        let sandbox = Sandbox::with(article("", &format!("{word} \\input{{b}}")));
        let sandbox = sandbox.file("b.tex", format!("{long_comment}{word}\n{long_comment}"));
        sandbox.rtex("a").succeeds().never_says("warning");
        sandbox.read("a.dvi")
    };
    assert_eq!(pages("Bru\u{308}cke"), pages("Br\u{fc}cke"));

    let sandbox = Sandbox::with(article("", "cafe\u{301}"));
    sandbox
        .classic("latex", &["-interaction=nonstopmode", "a"])
        .exits(1);
}

#[test]
fn an_accent_that_the_document_defines_keeps_its_meaning() {
    let preamble = "\\DeclareUnicodeCharacter{0301}{\\errmessage{mine}}";
    let sandbox = Sandbox::with(article(preamble, "\\input{b}")).file("b.tex", "e\u{301}");
    sandbox.rtex("a").exits(1).says("mine");
}

#[test]
fn decomposed_and_invisible_characters_are_named_and_a_hard_space_keeps_its_meaning() {
    Sandbox::with(article("", "cafq\u{301}"))
        .rtex("a")
        .exits(1)
        .says("combining accent")
        .says("a.tex:3:5");
    Sandbox::with(article("", "one\u{200b}two"))
        .rtex("a")
        .exits(1)
        .says("zero-width space")
        .says("a.tex:3:4");
    Sandbox::with(article("", "one\u{a0}two"))
        .rtex("a")
        .succeeds()
        .never_says("warning");
}

#[test]
fn an_accent_that_plain_tex_drops_gets_a_warning() {
    let run = Sandbox::with("caf\u{e9} noir\\bye")
        .rtex("a")
        .succeeds()
        .says("\u{e9} (U+00E9)")
        .says("\\'e")
        .says("a.tex:1:4");
    assert_eq!(run.stderr.matches("warning").count(), 1);
}

#[test]
fn letter_case_in_names_does_not_matter() {
    let sandbox = Sandbox::new().file(
        "FILE.TEX",
        article("\\usepackage{graphicx}", "\\includegraphics{plot}"),
    );
    sandbox.write("Plot.PNG", fixture("driver/thesis/figures/badness.png"));
    sandbox
        .rtex("--pdf FILE.TEX")
        .succeeds()
        .says("Wrote FILE.pdf");
    sandbox.rtex("--pdf file").succeeds();
}

#[test]
fn a_pdf_or_word_file_is_not_taken_for_a_source() {
    let sandbox = Sandbox::with("x\\bye")
        .file("a.pdf", "%PDF-1.5\n")
        .file("b.docx", "PK\x03\x04");
    sandbox
        .rtex("--pdf a.pdf")
        .exits(1)
        .says("is a PDF file")
        .says("did you mean `a.tex`?");
    sandbox.rtex("b.docx").exits(1).says("Word");
    assert_eq!(sandbox.files(""), ["a.pdf", "a.tex", "b.docx"]);
}

//! XeTeX's language: Unicode characters, their codes, and the encodings of files.

use crate::engine::facts::{expands_to, logs};
use crate::support::Sandbox;

const PROGRAM: &str = "xetex";

expands_to!(
    carets_take_up_to_six_digits,
    r"^^e9^^^^20ac^^^^^^01d538^^^141^^z",
    "é€𝔸Ł:"
);
expands_to!(
    carets_work_inside_a_name,
    r"\catcode`€=11 \def\a€b{x}",
    r"\a^^^^20acb",
    "x"
);
expands_to!(
    only_control_characters_are_written_with_carets,
    r"^^01^^85^^a0é",
    "^^A^^85\u{a0}é"
);
expands_to!(
    a_name_is_the_same_however_it_is_made,
    r"\def\é{1}\def\€{2}\def\𝔸{3}",
    r"\csname é\endcsname\csname€\endcsname\csname𝔸\endcsname",
    "123"
);
expands_to!(
    a_wide_name_is_spaced_by_its_category,
    r"\catcode`Ж=11 ",
    r"\detokenize{\Ж1\€1\𝔸1}",
    r"\Ж 1\€1\𝔸 1"
);
expands_to!(
    a_wide_character_can_be_active,
    r"\catcode`€=13 \def€{euro}",
    r"€\string€\number`€ \if\noexpand€\string€ yes\fi",
    "euro€8364 yes"
);
expands_to!(
    wide_characters_can_be_braces,
    r"\catcode`「=1 \catcode`」=2 \def\a#1#2;「(#1|#2)」",
    r"\a「x「y」」「;」;",
    "(x「y」|;)"
);
expands_to!(
    case_changes_cross_the_byte_boundary,
    r#"\uccode`ÿ=`Ÿ \uccode`ж=`Z \uppercase{\def\a{ÿж}}"#,
    r"\a",
    "ŸZ"
);
expands_to!(
    characters_are_made_with_any_category,
    r#"\catcode`€=13 \def€{euro}"#,
    r#"\Uchar"416 \Ucharcat"20AC 13 \expandafter\meaning\Ucharcat"416 11 "#,
    "Жeurothe letter Ж"
);
expands_to!(
    a_class_lies_beside_the_space_factor,
    r"\sfcode`€=7 {\XeTeXcharclass`€=9 \global\sfcode`€=8 }",
    r"\the\sfcode`€,\the\XeTeXcharclass`€",
    "8,9"
);
expands_to!(
    math_codes_have_both_forms,
    r#"\mathcode`x="1234 \Umathchardef\a 1 200 "2211 \Udelcode`€=3 "20AC "#,
    r"\the\Umathcodenum`x,\the\mathcode`a,\meaning\a,\the\Udelcodenum`€",
    r#"35651636,29025,\Umathchar"1"C8"2211,1080041644"#
);
expands_to!(
    strings_compare_as_utf16,
    r"\strcmp{𝔸}{^^^^ff21}\strcmp{é}{z}",
    "-11"
);
expands_to!(
    tokens_between_classes_are_local,
    r"\XeTeXinterchartoks1 4095={a}{\XeTeXinterchartoks1 4095={b}\global\toks0=\XeTeXinterchartoks1 4095 }",
    r"\the\XeTeXinterchartoks1 4095 \the\toks0",
    "ab"
);
expands_to!(
    the_escape_and_new_line_characters_may_be_wide,
    r"\escapechar=`€ \newlinechar=`→ ",
    r"\string\a→b",
    "€a\nb"
);

logs!(
    the_context_is_measured_in_characters,
    &format!(r"{0}\oops{0}", r"\iffalse ЖЖЖЖЖЖЖЖ\fi".repeat(5))
);
logs!(
    a_log_line_is_measured_in_characters,
    &format!(r"\message{{{}}}\message{{é}}", "€".repeat(100))
);
logs!(
    wide_codes_are_traced_and_checked,
    r#"\tracingassigns=1 \tracingrestores=1 {\catcode`€=11 \lccode`é=`€ \XeTeXinterchartoks1 2={a}\Umathcode`€=1 2 3 }
\count0=\mathcode`€ \count0=\Umathcode`a \XeTeXcharclass`a=5000 \catcode"110000=1 \edef\a{\Ucharcat65 5 }"#
);

fn read_back(setup: &str, file: &[u8]) -> String {
    let source = format!(
        r"\catcode`\{{=1 \catcode`\}}=2 {setup}\input b \immediate\openout1=out \immediate\write1{{\a}}\end"
    );
    let sandbox = Sandbox::with(source).file("b.tex", file);
    sandbox
        .classic(PROGRAM, &["-ini", "-etex", "-interaction=nonstopmode", "a"])
        .succeeds();
    sandbox.text("out.tex")
}

#[test]
fn a_file_tells_its_encoding() {
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    assert_eq!(read_back("", &utf16("\u{feff}\\def\\a{é𝔸}\r\n")), "é𝔸\n");
    assert_eq!(read_back("", "\u{feff}\\def\\a{é}".as_bytes()), "é\n");
    assert_eq!(read_back("", b"\\def\\a{\xe9.\xa9}"), "\u{fffd}.©\n");
}

#[test]
fn a_document_names_an_encoding() {
    assert_eq!(
        read_back("", b"\\XeTeXinputencoding \"cp1251\"\n\\def\\a{\xc6}"),
        "Ж\n"
    );
    assert_eq!(
        read_back(r"\XeTeXdefaultencoding latin1 ", b"\\def\\a{\xe9}"),
        "é\n"
    );
    assert_eq!(
        read_back(
            r"\XeTeXinputnormalization=1 ",
            "\\def\\a{e\u{301}}".as_bytes()
        ),
        "é\n"
    );
}

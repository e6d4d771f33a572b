//! Large input works, and a style that grows without end is stopped.

use super::{executing, job};

#[test]
fn a_style_that_grows_for_ever_ends_and_keeps_the_last_bibliography() {
    let cases = [
        (r#""x" { #1 } { duplicate$ * } while$"#, "strings"),
        ("{ #1 } { #1 } while$", "the literal stack"),
    ];
    for (code, what) in cases {
        let sandbox = executing(code).file("a.bbl", "good");
        sandbox
            .classic("bibtex", &["a"])
            .exits(3)
            .says(&format!("room for {what}"));
        assert_eq!(sandbox.text("a.bbl"), "good");
    }

    let recursive = "ENTRY {title} {} {} FUNCTION {misc} { call.type$ }\nREAD ITERATE {misc}\n";
    job("a", recursive, "@misc{a}\n")
        .classic("bibtex", &["a"])
        .exits(3)
        .says("call each other");
}

#[test]
fn blocks_nest_to_any_depth() {
    let depth = 20_000;
    let code = "#1 { ".repeat(depth) + "\"deep\" show" + &" } 'skip$ if$".repeat(depth);
    let sandbox = executing(&code);
    sandbox.classic("bibtex", &["a"]).succeeds();
    assert_eq!(sandbox.text("a.bbl"), "<deep>\n");
}

#[test]
fn strings_in_use_outlive_much_garbage() {
    let code = r#""on " "stack" *  "in " "variable" * 's :=  #50000 'i :=
        { i #1 - duplicate$ 'i := } { i int.to.str$ s * pop$ } while$  show s show"#;
    let sandbox = executing(code);
    sandbox.classic("bibtex", &["a"]).succeeds();
    assert_eq!(sandbox.text("a.bbl"), "<on stack>\n<in variable>\n");
}

#[test]
fn the_line_length_is_a_setting_from_2023_on() {
    let code = format!("\"{}\" show", "word ".repeat(30));
    for (year, lines) in [(2022, 2), (2023, 1)] {
        let sandbox = executing(&code)
            .env("max_print_line", "1000")
            .env("RTEX_TREE", "tree")
            .file(
                "tree/release-texlive.txt",
                format!("TeX Live version {year}\n"),
            );
        sandbox.classic("bibtex", &["a"]).succeeds();
        assert_eq!(sandbox.text("a.bbl").lines().count(), lines);
    }
}

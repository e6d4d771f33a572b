//! Facts about TeX, a line each. With `RTEX_TEST_TEXLIVE` set, the same tests question TeX Live.

use crate::support::Sandbox;

const PRELUDE: &str = r"\catcode`\{=1 \catcode`\}=2 \catcode`\#=6 \catcode`\^=7 \catcode`\&=4 \catcode`\$=3 \catcode`\~=13 ";
const MARK: &str = "-- from here --";

/// What a run without a format logs after the prelude, but for empty lines and the help after errors.
pub fn transcript(program: &str, source: &str) -> String {
    let text =
        format!("{PRELUDE}\\errorcontextlines=9 \\immediate\\write-1{{{MARK}}}\n{source}\n\\end\n");
    let sandbox = Sandbox::with(text);
    let extension = if program == "tex" { "-ini" } else { "-etex" };
    let run = sandbox.classic(
        program,
        &["-ini", extension, "-interaction=nonstopmode", "a"],
    );
    assert!(matches!(run.status, Some(0 | 1)), "{run:?}");
    let log = sandbox.text("a.log");
    let (mut kept, mut after_context, mut in_error) = (Vec::new(), None, false);
    for line in log.lines().skip_while(|line| *line != MARK).skip(1) {
        in_error |= line.starts_with("! ");
        after_context = after_context.map(|lines: u8| lines.saturating_add(1));
        if in_error && (line.starts_with("l.") || line.starts_with("<*>")) {
            after_context = Some(0);
        }
        if line.is_empty() && after_context.is_some() {
            (after_context, in_error) = (None, false);
        } else if !line.is_empty() && after_context.is_none_or(|lines| lines < 2) {
            kept.push(line.trim_end());
        }
    }
    kept.join("\n")
}

/// What `text` expands to after `setup`.
pub fn expansion(program: &str, setup: &str, text: &str) -> String {
    let sandbox = Sandbox::with(format!(
        "{PRELUDE}\\immediate\\openout1=out {setup}\\immediate\\write1{{{text}}}\\end\n"
    ));
    let extension = if program == "tex" { "-ini" } else { "-etex" };
    sandbox
        .classic(
            program,
            &["-ini", extension, "-interaction=nonstopmode", "a"],
        )
        .succeeds();
    sandbox.text("out.tex").trim_end_matches('\n').to_owned()
}

macro_rules! expands_to {
    ($name:ident, $text:expr, $expected:expr) => {
        $crate::engine::facts::expands_to!($name, "", $text, $expected);
    };
    ($name:ident, $setup:expr, $text:expr, $expected:expr) => {
        #[test]
        fn $name() {
            assert_eq!(
                $crate::engine::facts::expansion(PROGRAM, $setup, $text),
                $expected
            );
        }
    };
}

/// Holds the transcript in a snapshot.
macro_rules! logs {
    ($name:ident, $source:expr) => {
        #[test]
        fn $name() {
            let source = $source;
            insta::with_settings!({ description => source, omit_expression => true }, {
                insta::assert_snapshot!($crate::engine::facts::transcript(PROGRAM, source));
            });
        }
    };
}

pub(crate) use {expands_to, logs};

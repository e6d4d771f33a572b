//! Which format a document is written for.
//!
//! A `%&` line or an editor's comment says so outright. Otherwise the first command that
//! only one format has decides, as long as it is used and not just quoted. This is a
//! guess from the text, and a first pass may still correct it.

use super::options::FormatLine;
use crate::base::line_ends;
use crate::system::text_of;

/// For a document that may only prefer another engine.
pub const WAY_AROUND: &str = "to try pdfTeX all the same, add `--fmt pdflatex`";

/// The magic comment counts only among the first lines, as in the editors that brought it
/// in.
const COMMENT_LINES: usize = 20;

/// Stretches of a source that are not run, as their first and last words.
const UNREAD: [(&str, &str); 6] = [
    (r"\begin{filecontents", r"\end{filecontents"),
    (r"\begin{verbatim", r"\end{verbatim"),
    (r"\begtt", r"\endtt"),
    (r"\verbatim", r"\endverbatim"),
    (r"\begintt", r"\endtt"),
    (r"\iffalse", r"\fi"),
];

/// After these, a command is named rather than used.
const MENTIONS: [&str; 8] = [
    r"\string",
    r"\noexpand",
    r"\def",
    r"\let",
    r"\ifx",
    r"\ifdefined",
    r"\meaning",
    r"\show",
];

#[derive(Debug, PartialEq, Eq)]
pub enum Markup {
    /// A `%&` line or a `% !TeX program` comment names the format.
    Named(String),
    Latex,
    Texinfo,
    AmsTex,
    Opmac,
    /// MkII.
    Context,
    Plain,
    /// A comment on this line asks for LuaLaTeX. XeLaTeX sets most such documents too.
    LuaLatex {
        comment: u32,
    },
    /// It needs another engine.
    Foreign {
        engine: &'static str,
        /// The line of the comment that says so.
        comment: u32,
    },
    /// ConTeXt MkIV or LMTX.
    LaterContext,
}

/// MkII has none of these.
const LATER_CONTEXT: [&str; 12] = [
    r"\startluacode",
    r"\startlua",
    r"\ctxlua",
    r"\cldcontext",
    r"\directlua",
    r"\definefontfamily",
    r"\startdocument",
    r"\startchapter",
    r"\startsection",
    r"\startsubject",
    r"\startplacefigure",
    r"\startxtable",
];
pub const NEEDS_LATER_CONTEXT: &str = "ConTeXt MkIV or LMTX";

/// A program or format that a comment names.
struct Wish {
    name: String,
    line: u32,
}

/// `exists` says whether there is a format of some name.
pub fn markup(source: &[u8], mut exists: impl FnMut(&str) -> bool) -> Markup {
    let format_line = FormatLine::of(source).format.map(|name| Wish {
        name: String::from_utf8_lossy(&name).into_owned(),
        line: 1,
    });

    for Wish { name, line } in format_line.into_iter().chain(program_comment(source)) {
        if exists(&name) {
            return Markup::Named(name);
        }
        if name.trim_end_matches("-dev") == "lualatex" {
            return Markup::LuaLatex { comment: line };
        }
        // A document that needs pTeX says so at its class, and others only have the
        // comment from a template. `context` stands for any version.
        if let Some(engine) = foreign_engine(&name).filter(|&engine| engine == "LuaTeX") {
            return Markup::Foreign {
                engine,
                comment: line,
            };
        }
    }
    by_content(&text_of(source))
}

/// The engine behind a program that rtex is not.
pub fn foreign_engine(program: &str) -> Option<&'static str> {
    match program.trim_end_matches("-dev") {
        "lualatex" | "luatex" | "optex" | "luahbtex" | "dvilualatex" => Some("LuaTeX"),
        "platex" | "uplatex" | "ptex" | "uptex" | "eptex" | "euptex" => Some("pTeX"),
        "context" => Some(NEEDS_LATER_CONTEXT),
        _ => None,
    }
}

/// `% !TeX program = name`, in any of the spellings that editors take.
fn program_comment(source: &[u8]) -> Option<Wish> {
    let lines = line_ends::lines(source).zip(1..);
    let lines = lines.filter(|(span, _)| !span.text.is_empty());

    lines.take(COMMENT_LINES).find_map(|(span, line)| {
        let comment = source[span.text].trim_ascii_start().strip_prefix(b"%")?;
        let comment: String = text_of(comment).to_lowercase().split_whitespace().collect();

        let setting = comment.trim_start_matches('%').strip_prefix("!tex")?;
        let name = setting.trim_start_matches("ts-").strip_prefix("program=")?;
        let name = name.trim_end_matches("mk").to_owned();
        Some(Wish { name, line })
    })
}

/// The lines that are not blank, without their comments.
pub fn code_lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(['\n', '\r'])
        .map(without_comment)
        .map(str::trim)
        .filter(|line| !line.is_empty())
}

fn ends_as_plain_tex(text: &str) -> bool {
    let last = code_lines(text).next_back();
    code_lines(text).any(|line| line.ends_with(r"\bye"))
        || last.is_some_and(|line| line.ends_with(r"\end"))
}

/// Whether it starts or ends as a document does, and so may be more than a chapter or a
/// file of macros.
pub fn is_whole_document(text: &str) -> bool {
    let is_start = |line: &str| line.contains(r"\document") || line.contains(r"\begin{document}");
    match by_content(text) {
        Markup::Plain => ends_as_plain_tex(text),
        Markup::Latex => code_lines(text).any(is_start),
        _ => true,
    }
}

fn by_content(text: &str) -> Markup {
    let mut skipping_to: Option<&str> = None;

    for (number, line) in code_lines(text).enumerate() {
        for (at, _) in line.match_indices('\\') {
            let (before, rest) = line.split_at(at);
            if let Some(end) = skipping_to {
                skipping_to = Some(end).filter(|end| !starts_with_word(rest, end));
                continue;
            }

            let is_mention = |mention: &&str| before.trim_end().ends_with(mention);
            if MENTIONS.iter().any(is_mention) || is_quoted(before) {
                continue;
            }
            let unread = UNREAD
                .iter()
                .find(|(start, _)| starts_with_word(rest, start));
            skipping_to = unread.map(|&(_, end)| end);

            // Plain TeX's ending makes a `\documentclass` further up a quotation,
            // whatever macros quote it.
            let is_first = number == 0 && at == 0;
            match markup_of_command(rest) {
                Some(Markup::Latex | Markup::Context) if !is_first && ends_as_plain_tex(text) => {
                    return Markup::Plain;
                }
                Some(Markup::Context) if line_for_later_context(text.as_bytes()).is_some() => {
                    return Markup::LaterContext;
                }
                Some(markup) => return markup,
                None => {}
            }
        }
    }
    Markup::Plain
}

/// The first line of a ConTeXt document that MkII cannot run.
///
/// Manuals quote commands, so one counts only at the start of a line and outside `\starttyping`.
pub fn line_for_later_context(source: &[u8]) -> Option<u32> {
    let mut is_typing = false;

    line_ends::lines(source)
        .zip(1..)
        .find_map(|(span, number)| {
            let line = text_of(&source[span.text]);
            let asks_for_lua = number == 1 && line.starts_with('%') && line.contains("engine=lua");

            let code = without_comment(&line).trim();
            is_typing =
                code.contains(r"\starttyping") || is_typing && !code.contains(r"\stoptyping");
            let is_later = |command: &&str| starts_with_word(code, command);

            (asks_for_lua || !is_typing && LATER_CONTEXT.iter().any(is_later)).then_some(number)
        })
}

/// `text` starts with the command's backslash.
fn markup_of_command(text: &str) -> Option<Markup> {
    debug_assert!(text.starts_with('\\'));
    let text = &text[1..];
    let name_length = text.find(|c: char| !c.is_ascii_alphabetic());
    let (name, rest) = text.split_at(name_length.unwrap_or(text.len()));

    let rest = rest.trim_start();
    let argument = rest.trim_start_matches(['{', ' ']);
    let has_argument = rest.is_empty() || rest.starts_with(['{', '[']);

    match name {
        "documentstyle" if argument.starts_with("amsppt") => Some(Markup::AmsTex),
        "documentclass" | "documentstyle" | "RequirePackage" | "DocumentMetadata"
            if has_argument =>
        {
            Some(Markup::Latex)
        }
        "begin" if argument.starts_with("document}") => Some(Markup::Latex),
        "input" if starts_with_word(argument, "texinfo") => Some(Markup::Texinfo),
        "input" if starts_with_word(argument, "opmac") => Some(Markup::Opmac),
        "input" if starts_with_word(argument, "amstex") => Some(Markup::Plain),
        "starttext" | "startcomponent" | "startproduct" | "startdocument" => Some(Markup::Context),
        _ => None,
    }
}

fn starts_with_word(text: &str, word: &str) -> bool {
    text.strip_prefix(word)
        .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_alphabetic()))
}

/// Inside `|...|` or `\verb+...+`, or after a backslash that escapes this one.
fn is_quoted(before: &str) -> bool {
    let in_verb = before.rsplit_once(r"\verb").is_some_and(|(_, rest)| {
        let rest = rest.trim_start_matches('*');
        rest.chars()
            .next()
            .is_some_and(|mark| !mark.is_ascii_alphabetic() && rest.matches(mark).count() == 1)
    });
    in_verb || before.ends_with(['|', '"', '`', '\\'])
}

fn without_comment(line: &str) -> &str {
    let is_escaped = |at: usize| {
        let backslashes = line[..at].bytes().rev().take_while(|&byte| byte == b'\\');
        backslashes.count() % 2 == 1
    };

    let comment = line.match_indices('%').find(|&(at, _)| !is_escaped(at));
    comment.map_or(line, |(at, _)| &line[..at])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(text: &str) -> Markup {
        markup(text.as_bytes(), |name| {
            matches!(name, "latex" | "pdflatex" | "etex")
        })
    }

    #[test]
    fn a_format_line_beats_a_comment_and_that_beats_the_content() {
        assert_eq!(
            of("%&etex\n% !TeX program = latex\n\\documentclass{a}"),
            Markup::Named("etex".into())
        );
        assert_eq!(
            of("%&nothing\n%!TEX TS-program = pdflatex\n\\bye"),
            Markup::Named("pdflatex".into())
        );

        assert_eq!(
            of("% !TeX program = lualatex\n\\documentclass{a}"),
            Markup::LuaLatex { comment: 1 }
        );
    }

    #[test]
    fn the_content_decides_otherwise() {
        assert_eq!(
            of("% A paper\n\\pdfoutput=1\n\\documentclass[a]{b}\n\\end{document}"),
            Markup::Latex
        );
        assert_eq!(
            of("\\input preamble\n\\begin{document}\n\\end{document}"),
            Markup::Latex
        );

        assert_eq!(
            of("\\input texinfo @c -*-texinfo-*-\n@bye"),
            Markup::Texinfo
        );
        assert_eq!(
            of("\\input opmac\n\\begtt\n\\documentclass{a}\n\\endtt\n\\bye"),
            Markup::Opmac
        );
        assert_eq!(of("\\starttext a \\stoptext"), Markup::Context);
    }

    #[test]
    fn a_mention_is_not_a_use() {
        assert_eq!(of("% \\documentclass{a}\nText\n"), Markup::Plain);
        assert_eq!(
            of("Write |\\documentclass{a}| or {\\tt\\string\\documentclass{a}}."),
            Markup::Plain
        );
        assert_eq!(
            of("\\mine\n\\documentclass{a}\n\\endmine\n\\bye\n"),
            Markup::Plain
        );
    }

    #[test]
    fn fuzz_sources() {
        let samples: [&[u8]; 2] = [
            b"%&x -translate-file=y\n% !TeX program = z\n\\verb|\\a|\\begtt\\endtt\\documentclass{a}",
            b"\xff\xfe\\\0b\0y\0e\0\x1a\0",
        ];
        crate::base::fuzzing::with_mutants(&samples, |bytes| {
            assert!(!matches!(
                markup(&crate::system::decoded(bytes.to_vec()), |_| false),
                Markup::Named(_)
            ));
        });
    }
}

//! Which format a document is written for.

use super::options::FormatLine;

/// The magic comment counts only among the first lines, as in the editors that brought it in.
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
pub enum Dialect {
    /// A `%&` line or a `% !TeX program` comment names the format.
    Named(String),
    Latex,
    Texinfo,
    AmsTex,
    Opmac,
    Plain,
    /// It needs this other engine.
    Foreign(&'static str),
}

/// `exists` says whether there is a format of some name.
pub fn dialect(source: &[u8], mut exists: impl FnMut(&str) -> bool) -> Dialect {
    let text = crate::system::system::text_of(source);
    let format_line = FormatLine::of(source)
        .format
        .map(|name| String::from_utf8_lossy(&name).into_owned());
    for name in format_line.into_iter().chain(program_comment(&text)) {
        match &name[..] {
            name if exists(name) => return Dialect::Named(name.to_owned()),
            "xelatex" | "xetex" => return Dialect::Foreign("XeTeX"),
            "lualatex" | "luatex" | "optex" | "luahbtex" => return Dialect::Foreign("LuaTeX"),
            "context" => return Dialect::Foreign("ConTeXt"),
            _ => {}
        }
    }
    by_content(&text)
}

fn program_comment(text: &str) -> Option<String> {
    text.split(['\n', '\r'])
        .filter(|line| !line.is_empty())
        .take(COMMENT_LINES)
        .find_map(|line| {
            let comment: String = line
                .trim_start()
                .strip_prefix('%')?
                .to_lowercase()
                .split_whitespace()
                .collect();
            let setting = comment.trim_start_matches('%').strip_prefix("!tex")?;
            Some(
                setting
                    .trim_start_matches("ts-")
                    .strip_prefix("program=")?
                    .trim_end_matches("mk")
                    .to_owned(),
            )
        })
}

fn by_content(text: &str) -> Dialect {
    let code = || {
        text.split(['\n', '\r'])
            .map(without_comment)
            .map(str::trim)
            .filter(|line| !line.is_empty())
    };
    // Such an ending makes any `\documentclass` further up a quotation, whatever macros quote it.
    let ends_plainly = || {
        code().any(|line| line.ends_with(r"\bye"))
            || code()
                .next_back()
                .is_some_and(|line| line.ends_with(r"\end"))
    };
    let mut skipping_to: Option<&str> = None;
    for (number, line) in code().enumerate() {
        for (at, _) in line.match_indices('\\') {
            let (before, rest) = line.split_at(at);
            if let Some(end) = skipping_to {
                skipping_to = Some(end).filter(|end| !starts_with_word(rest, end));
                continue;
            }
            if MENTIONS
                .iter()
                .any(|mention| before.trim_end().ends_with(mention))
                || is_quoted(before)
            {
                continue;
            }
            skipping_to = UNREAD
                .iter()
                .find(|(start, _)| starts_with_word(rest, start))
                .map(|&(_, end)| end);
            match dialect_of_command(rest) {
                Some(Dialect::Latex | Dialect::Foreign(_))
                    if (number, at) != (0, 0) && ends_plainly() =>
                {
                    return Dialect::Plain;
                }
                Some(dialect) => return dialect,
                None => {}
            }
        }
    }
    Dialect::Plain
}

fn dialect_of_command(text: &str) -> Option<Dialect> {
    let (name, rest) = text[1..].split_at(
        text[1..]
            .find(|c: char| !c.is_ascii_alphabetic())
            .unwrap_or(text.len() - 1),
    );
    let rest = rest.trim_start();
    let argument = rest.trim_start_matches(['{', ' ']);
    let has_argument = rest.is_empty() || rest.starts_with(['{', '[']);
    match name {
        "documentstyle" if argument.starts_with("amsppt") => Some(Dialect::AmsTex),
        "documentclass" | "documentstyle" | "RequirePackage" | "DocumentMetadata"
            if has_argument =>
        {
            Some(Dialect::Latex)
        }
        "begin" if argument.starts_with("document}") => Some(Dialect::Latex),
        "input" if starts_with_word(argument, "texinfo") => Some(Dialect::Texinfo),
        "input" if starts_with_word(argument, "opmac") => Some(Dialect::Opmac),
        "input" if starts_with_word(argument, "amstex") => Some(Dialect::Plain),
        "starttext" | "startcomponent" | "startproduct" => Some(Dialect::Foreign("ConTeXt")),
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
        line[..at]
            .bytes()
            .rev()
            .take_while(|&byte| byte == b'\\')
            .count()
            % 2
            == 1
    };
    line.match_indices('%')
        .find(|&(at, _)| !is_escaped(at))
        .map_or(line, |(at, _)| &line[..at])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(text: &str) -> Dialect {
        dialect(text.as_bytes(), |name| {
            matches!(name, "latex" | "pdflatex" | "etex")
        })
    }

    #[test]
    fn a_format_line_beats_a_comment_and_that_beats_the_content() {
        assert_eq!(
            of("%&etex\n% !TeX program = latex\n\\documentclass{a}"),
            Dialect::Named("etex".into())
        );
        assert_eq!(
            of("%&nothing\n%!TEX TS-program = pdflatex\n\\bye"),
            Dialect::Named("pdflatex".into())
        );
        assert_eq!(
            of("% !TeX program = xelatex\n\\documentclass{a}"),
            Dialect::Foreign("XeTeX")
        );
    }

    #[test]
    fn the_content_decides_otherwise() {
        assert_eq!(
            of("% A paper\n\\pdfoutput=1\n\\documentclass[a]{b}\n\\end{document}"),
            Dialect::Latex
        );
        assert_eq!(
            of("\\input preamble\n\\begin{document}\n\\end{document}"),
            Dialect::Latex
        );
        assert_eq!(
            of("\\input texinfo @c -*-texinfo-*-\n@bye"),
            Dialect::Texinfo
        );
        assert_eq!(
            of("\\input opmac\n\\begtt\n\\documentclass{a}\n\\endtt\n\\bye"),
            Dialect::Opmac
        );
        assert_eq!(of("\\starttext a \\stoptext"), Dialect::Foreign("ConTeXt"));
    }

    #[test]
    fn a_mention_is_not_a_use() {
        assert_eq!(of("% \\documentclass{a}\nText\n"), Dialect::Plain);
        assert_eq!(
            of("Write |\\documentclass{a}| or {\\tt\\string\\documentclass{a}}."),
            Dialect::Plain
        );
        assert_eq!(
            of("\\mine\n\\documentclass{a}\n\\endmine\n\\bye\n"),
            Dialect::Plain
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
                dialect(&crate::system::decoded(bytes.to_vec()), |_| false),
                Dialect::Named(_)
            ));
        });
    }
}

//! Help for the mistakes that people make most, where the format or the source tells more
//! than the engine knows.

use super::engine::Context;
use super::{Message, between, characters};
use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::base::path::TexPath;
use crate::driver::Product;
use crate::system::text_of;

/// Packages, and the commands and environments that people use without loading them.
const PACKAGES: [(&str, &str); 15] = [
    (
        "amsmath",
        r"\text \eqref \dfrac \tfrac \binom \operatorname \DeclareMathOperator \boldsymbol \iint \implies align align* gather gather* multline equation* split cases pmatrix bmatrix",
    ),
    (
        "amssymb",
        r"\mathbb \mathfrak \varnothing \leqslant \geqslant \therefore \checkmark \square",
    ),
    ("amsthm", r"\theoremstyle \qedhere proof"),
    (
        "graphicx",
        r"\includegraphics \rotatebox \scalebox \resizebox \graphicspath",
    ),
    ("xcolor", r"\color \textcolor \colorbox \definecolor"),
    ("hyperref", r"\href \url \autoref \hypersetup"),
    ("booktabs", r"\toprule \midrule \bottomrule \cmidrule"),
    ("natbib", r"\citep \citet"),
    ("biblatex", r"\addbibresource \printbibliography"),
    ("tikz", r"\tikz \usetikzlibrary tikzpicture"),
    ("siunitx", r"\SI \si \qty \num"),
    ("listings", r"\lstset \lstinline lstlisting"),
    ("makeidx", r"\printindex"),
    ("multirow", r"\multirow"),
    ("cleveref", r"\cref \Cref"),
];

const EXTENDED_PRIMITIVES: &str = r"\numexpr \dimexpr \glueexpr \muexpr \protected \detokenize \unexpanded \unless
    \ifdefined \ifcsname \iffontchar \scantokens \readline \everyeof \middle \marks \topmarks \firstmarks \botmarks
    \eTeXversion \eTeXrevision \currentgrouplevel \currentgrouptype \currentiflevel \interactionmode \lastnodetype
    \showtokens \showgroups \showifs \fontcharwd \fontcharht \fontchardp \fontcharic \gluestretch \glueshrink
    \widowpenalties \clubpenalties \interlinepenalties \lastlinefit \TeXXeTstate \beginL \beginR \tracingassigns
    \tracinggroups \tracingifs \savingvdiscards \pagediscards \expanded \ifincsname";

const LATEX_COMMANDS: [&str; 6] = [
    r"\begin",
    r"\chapter",
    r"\section",
    r"\usepackage",
    r"\newcommand",
    r"\textbf",
];

/// The start of a headline, or a part of one of LaTeX's, and what to do about it in
/// LaTeX.
const IN_LATEX: [(&str, &str); 13] = [
    (
        "Missing $ inserted",
        r"`_`, `^` and mathematical commands need $...$ around them; for an underscore in text write \_",
    ),
    (
        "Misplaced alignment tab",
        r"`&` separates the columns of a table; for an ampersand write \&",
    ),
    (
        "You can't use `macro parameter character",
        r"`#` is for the arguments of a definition; for the sign write \#",
    ),
    (
        "Extra alignment tab",
        r"this row has more columns than the table declares; is a \\ missing before it?",
    ),
    (
        "There's no line here to end",
        r"\\ ends a line of text; for space between paragraphs use \vspace or \bigskip",
    ),
    (
        "Missing \\begin{document}",
        r"text can only stand after \begin{document}",
    ),
    (
        "Can be used only in preamble",
        r"move it before \begin{document}",
    ),
    (
        "Lonely \\item",
        r"put it between \begin{itemize} and \end{itemize}",
    ),
    (
        "perhaps a missing \\item",
        r"each entry of a list starts with \item, and a list needs at least one",
    ),
    (
        "Option clash",
        "the package was already loaded with other options; give them all the first time",
    ),
    (
        "\\caption outside float",
        r"put it inside a figure or table environment",
    ),
    (
        "Illegal unit of measure",
        "a length needs a unit, as in 2cm or 10pt",
    ),
    (
        "Double s",
        "group with braces to say which is meant, as in x^{a^b} or {x^a}^b",
    ),
];

pub fn package_for(name: &str) -> Option<&'static str> {
    PACKAGES
        .iter()
        .find(|(_, names)| names.split(' ').any(|known| known == name))
        .map(|&(package, _)| package)
}

pub fn how_to_install(file: &str, package: &str) -> String {
    format!(
        "{file} is in the TeX Live package `{package}`: install it with `tlmgr install {package}`, or with your system's package manager"
    )
}

/// Whether a fatal error says only that the job cannot go on, and not why.
pub fn is_mere_stop(diagnostic: &Diagnostic) -> bool {
    [&b"Emergency stop"[..], b"***", b"==> Fatal"]
        .iter()
        .any(|start| diagnostic.headline.trim_ascii_start().starts_with(start))
}

pub fn improve(diagnostic: &Diagnostic, message: &mut Message, context: &Context) {
    if diagnostic.topic == Topic::Fatal
        && is_mere_stop(diagnostic)
        && !context.request.alarm.is_raised()
    {
        explain_stop(diagnostic, message, context);
    }

    let undefined = diagnostic
        .subject
        .as_deref()
        .filter(|_| diagnostic.topic == Topic::UndefinedControlSequence)
        .map(|name| text_of(name).into_owned());

    if !context.is_latex {
        let is_extended = |name: &String| {
            name.starts_with(r"\pdf")
                || EXTENDED_PRIMITIVES
                    .split_whitespace()
                    .any(|known| known == name)
        };

        if let Some(name) = undefined
            .as_ref()
            .filter(|name| context.format == "tex" && is_extended(name))
        {
            message.help = vec![format!(
                "{name} is not in Knuth's TeX; use --fmt=etex, or start the file with the line %&etex"
            )];
        } else if undefined.is_some() && context.is_context {
            let note =
                "rtex runs ConTeXt MkII; a document for MkIV or LMTX needs the `context` program";
            message.help.push(note.to_owned());
        } else if undefined.is_some_and(|name| LATEX_COMMANDS.contains(&&name[..])) {
            message.help = vec![
                r"this is LaTeX, but the file has no \documentclass; if it is part of a document, build the main file"
                    .to_owned(),
            ];
        }
        return;
    }

    let name = undefined
        .as_deref()
        .or_else(|| between(&message.text, "Environment ", " undefined"));

    if let Some(package) = name.and_then(package_for) {
        message.help = vec![format!(
            "it comes with the {package} package: add \\usepackage{{{package}}} before \\begin{{document}}"
        )];
    } else if let Some((_, help)) = IN_LATEX
        .iter()
        .find(|(part, _)| message.text.contains(part))
        .filter(|_| message.label.is_none())
    {
        message.help = vec![(*help).to_owned()];
    }

    if message.text.contains("Error: Command ") && message.text.ends_with("already defined") {
        message.help = vec![r"use \renewcommand to change it, or choose another name".to_owned()];
    }
    if needs_pdf_output(message, context) {
        message.help = vec!["PNG, JPEG and PDF pictures need PDF output: add --pdf".to_owned()];
    }

    let is_about_utf8 = message.text.contains("UTF")
        || diagnostic
            .macros
            .iter()
            .any(|name| name.starts_with(br"\UTFviii"));
    let legacy_byte = || {
        context
            .sources
            .last_invalid_byte(context.own_position(diagnostic)?)
    };

    if let Some(place) = is_about_utf8.then(legacy_byte).flatten() {
        message.place = Some(place);
        message.help = vec![format!(
            r"{}, or add \usepackage[cp1252]{{inputenc}}",
            characters::NOT_UTF8
        )];
    }
}

/// DVI is the default, and takes only PostScript figures.
fn needs_pdf_output(message: &Message, context: &Context) -> bool {
    let files = context.sources.files;
    let is_there = |name: &str| {
        let name = TexPath::new(name);
        let is_picture = |extension: &[u8]| {
            ["png", "jpg", "jpeg", "pdf"]
                .iter()
                .any(|known| extension.eq_ignore_ascii_case(known.as_bytes()))
        };

        files
            .names_beside_document(name.folder())
            .iter()
            .map(TexPath::new)
            .any(|found| {
                found.without_extension().as_bytes() == name.file_name()
                    && is_picture(found.extension())
            })
    };

    let makes_pdf =
        context.format.starts_with("pdf") || context.request.product == Some(Product::Pdf);
    !makes_pdf
        && (message.text.contains("(no BoundingBox)") && !message.text.contains("ps (")
            || between(&message.text, "File `", "' not found").is_some_and(is_there))
}

/// TeX gives the reason for an emergency stop as its help.
fn explain_stop(diagnostic: &Diagnostic, message: &mut Message, context: &Context) {
    let reason = format!("{} {}", message.text, diagnostic.help);
    let (text, help) = if reason.contains(r"no legal \end") || reason.contains(r"without \end") {
        let end = if context.is_latex {
            r"\end{document}"
        } else {
            r"\bye"
        };
        (
            format!("the document ends without {end}"),
            format!("add {end} as its last line"),
        )
    } else if reason.contains("terminal") {
        let help = "rtex never waits for the terminal: pipe the answer in, or use -interaction=errorstopmode";
        (
            "the document asks for input from the terminal, and there is none".to_owned(),
            help.to_owned(),
        )
    } else {
        return;
    };

    message.text = text;
    message.help = vec![help];
    message.place = message.place.take().or_else(|| context.sources.last_line());
}

/// When a package finds that it runs on the wrong engine, that is the one thing to say.
pub fn reduce_to_engine_need(messages: &mut Vec<Message>, format: &str) {
    let Some(first_error) = messages.iter().position(Message::is_error) else {
        return;
    };

    let need = messages[..=first_error]
        .iter()
        .rev()
        .take(6)
        // A package that only warns has found a way to go on.
        .filter(|message| message.severity != Severity::Warning)
        .find_map(|message| {
            let text = message.text.to_lowercase();
            let has = |words: [&str; 2]| words.iter().any(|word| text.contains(word));
            if has(["sequence \\directlua", "sequence \\luaexec"]) {
                return Some(("LuaTeX", "it runs Lua code".to_owned()));
            }

            let engine = match (has(["xetex", "xelatex"]), has(["luatex", "lualatex"])) {
                (true, _) if format.starts_with("xe") => return None,
                (true, true) => "XeTeX or LuaTeX",
                (true, false) => "XeTeX",
                (false, true) => "LuaTeX",
                (false, false) => return None,
            };
            (text.contains("require") || message.is_error() && has(["only", "need"]))
                .then(|| (engine, message.text.clone()))
        });

    if let Some((engine, said)) = need {
        let note = said.trim_matches(['*', ' ']).to_owned();
        *messages = vec![
            Message::needs_engine(engine)
                .with_note(note)
                .at(messages[first_error].place.clone()),
        ];
    }
}

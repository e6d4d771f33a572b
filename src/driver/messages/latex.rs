//! The errors and warnings that LaTeX, its packages and other macro sets print, parsed.

use super::engine::Context;
use super::{Message, Voice, between, characters};
use crate::base::diagnostic::{Diagnostic, Severity, Topic};

/// Warnings that only sum up others, or ask for a pass that rtex makes by itself.
const SUMMARIES: [&str; 3] = [
    "There were undefined references",
    "There were undefined citations",
    "There were multiply-defined",
];
const RERUN_REQUESTS: [&str; 4] = [
    "Label(s) may have changed",
    "Rerun to get",
    "Please (re)run",
    "Please rerun",
];

/// LaTeX reports a missing file by printing an error's look and then asking for another
/// name.
pub fn is_spoken_error(diagnostic: &Diagnostic) -> bool {
    diagnostic.topic == Topic::Message
        && diagnostic
            .headline
            .trim_ascii_start()
            .starts_with(b"! LaTeX Error: File `")
}

/// What LaTeX or Texinfo says in every run, unless the document has the same words.
pub fn is_routine(text: &str, context: &Context) -> bool {
    const STARTS: [&str; 9] = [
        "No file ",
        "Chapter ",
        "Appendix ",
        "Writing index file",
        "Writing glossary file",
        "Writing nomenclature file",
        "*geometry*",
        "ABD: ",
        "Package hyperref Message",
    ];
    let is_foreign = |start: &&str| {
        context
            .sources
            .occurrences(&format!("{{{start}"))
            .is_empty()
    };
    let is_information = ["Package ", "Class ", "LaTeX "]
        .iter()
        .any(|kind| text.starts_with(kind))
        && text.split(' ').take(3).any(|word| word == "Info:");

    text.is_empty()
        || is_information && is_foreign(&text.split(':').next().unwrap_or(text))
        || STARTS
            .iter()
            .find(|start| text.starts_with(*start))
            .is_some_and(is_foreign)
}

/// The first paragraph as one line, without the `(package)` that starts each continued
/// line.
fn first_paragraph(text: &str) -> String {
    let lines = text
        .trim()
        .lines()
        .map(str::trim)
        .take_while(|line| !line.is_empty());
    let words = lines.flat_map(|line| without_margin(line).split_whitespace());
    words.collect::<Vec<_>>().join(" ")
}

fn without_margin(line: &str) -> &str {
    let margin = line.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    margin
        .filter(|(name, rest)| !name.contains(' ') && (rest.is_empty() || rest.starts_with("  ")))
        .map_or(line, |(_, rest)| rest)
}

pub fn explain_error(diagnostic: &Diagnostic, message: &mut Message, context: &Context) {
    let text = first_paragraph(&message.text);
    message.text = text
        .split(r" Or name \end")
        .next()
        .unwrap_or_default()
        .trim_end_matches('.')
        .to_owned();

    // Advice about what to type at TeX's prompt is of no use here.
    let is_about_prompt = |sentence: &&str| {
        [
            "<return>",
            "Type ",
            "You're in trouble",
            "was ignored",
            "typing",
        ]
        .iter()
        .any(|word| sentence.contains(word))
    };

    let help = message
        .help
        .concat()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");

    let help: String = help
        .split_inclusive(". ")
        .filter(|sentence| !is_about_prompt(sentence))
        .collect();
    message.help = Some(help.trim().to_owned())
        .filter(|help| !help.is_empty())
        .into_iter()
        .collect();

    if let Some(name) = between(&text, "File `", "' not found") {
        message.help.clear();
        context.explain_missing_file(name, diagnostic, message);
    } else if let Some(name) = between(&text, "The font \"", "\" cannot be found") {
        context.explain_missing_font(name, diagnostic, message);
    } else if let Some(name) = between(&text, "Environment ", " undefined") {
        context.point_at(&[&format!("\\begin{{{name}}}")], diagnostic, message);
        if super::advice::package_for(name).is_none() {
            message.suggest(context.names.environment_like(name));
        }
    } else if let Some(name) =
        between(&text, r"\begin{", "}").filter(|_| text.contains(" ended by "))
    {
        let line = between(&text, "on input line ", " ").and_then(|number| number.parse().ok());
        let openings = context.sources.occurrences(&format!("\\begin{{{name}}}"));
        let is_here = |file: &str| {
            message
                .place
                .as_ref()
                .is_some_and(|place| place.file == file)
        };

        if let Some(opening) = openings
            .into_iter()
            .filter(|place| Some(place.line) == line)
            .max_by_key(|place| is_here(&place.file))
        {
            message.move_to_opening(opening, "this environment is still open".to_owned());
            message.help = vec![format!("close it with \\end{{{name}}}")];
        }
    } else if let Some(character) = between(&text, "(U+", ")")
        .and_then(|code| char::from_u32(u32::from_str_radix(code, 16).ok()?))
    {
        context.point_at(&[character.encode_utf8(&mut [0; 4])], diagnostic, message);
        message.help = vec![characters::cure_in_latex(character)];
    } else if let Some(option) = between(&text.replace('`', "'"), "Unknown option '", "'") {
        context.point_at(&[option], diagnostic, message);
    }
}

/// Whether the text was a warning.
pub fn explain_warning(diagnostic: &Diagnostic, message: &mut Message, context: &Context) -> bool {
    // `\include` passes over a missing chapter with these words alone.
    if let Some(stem) = message
        .text
        .strip_prefix("No file ")
        .and_then(|name| name.strip_suffix(".tex."))
        .filter(|_| context.is_latex)
    {
        let name = format!("{stem}.tex");
        *message = Message {
            voice: Voice::Transcript,
            ..Message::warning(format!("{name} does not exist, and is left out"))
        }
        .at(message.place.take());
        context.explain_missing_file(&name, diagnostic, message);
        return true;
    }

    let first_line = message.text.lines().next().unwrap_or_default();
    let speaker = first_line
        .split_once(" Warning:")
        .map(|(speaker, _)| speaker)
        .filter(|speaker| speaker.split(' ').count() <= 3);
    let is_plain_warning = ["WARNING:", "Undefined cross reference"]
        .iter()
        .any(|start| first_line.contains(start));
    if speaker.is_none() && (context.is_latex || !is_plain_warning) {
        return false;
    }

    let is_from_package = speaker.is_some_and(|speaker| {
        ["Package ", "Class ", "Module "]
            .iter()
            .any(|kind| speaker.starts_with(kind))
    });
    let mut text = first_paragraph(&message.text);

    if let Some((start, rest)) = text.rsplit_once(" on input line ") {
        text = format!(
            "{start}{}",
            rest.trim_start_matches(|c: char| c.is_ascii_digit())
        );
    }

    message.text = text.trim_end_matches('.').to_owned();
    message.severity = Severity::Warning;
    message.voice = Voice::Transcript;

    let name = between(&text, "`", "'")
        .or_else(|| between(&text, "'", "'"))
        .unwrap_or_default();
    let is_undefined =
        text.contains("undefined") || text.contains("Undefined") || text.contains("unknown");
    let is_reference = ["Reference", "reference", "label"]
        .iter()
        .any(|word| text.contains(word));
    let is_citation = text.contains("Citation") || text.contains("cite");

    message.is_deniable = is_from_package || is_undefined && (is_reference || is_citation);
    if is_undefined && (is_reference || is_citation) && !name.is_empty() {
        context.point_at(&[name], diagnostic, message);
        message.suggest(if is_citation {
            context.names.citation_like(name)
        } else {
            context.names.label_like(name)
        });
    } else if text.contains("multiply defined") {
        let mut uses = context.sources.occurrences(&format!("\\label{{{name}}}"));
        message.place = uses.pop().or(message.place.take());
        message.related = uses
            .into_iter()
            .next()
            .map(|first| ("first defined here".to_owned(), first));
    }
    true
}

pub fn drop_summaries(messages: &mut Vec<Message>, is_single_pass: bool) {
    let says = |message: &Message, parts: &[&str]| {
        message.severity == Severity::Warning
            && parts.iter().any(|part| message.text.contains(part))
    };
    let has_details = messages
        .iter()
        .any(|message| !says(message, &SUMMARIES) && says(message, &["undefined", "multiply"]));

    // A pass that stopped has not got far enough for its references to mean anything.
    let has_stopped = messages
        .iter()
        .rfind(|message| message.severity != Severity::Note)
        .is_some_and(Message::is_error);
    messages.retain(|message| {
        let is_premature = has_stopped
            && says(
                message,
                &[
                    "Reference `",
                    "Citation `",
                    "Citation '",
                    "Empty bibliography",
                ],
            );
        !(has_details && says(message, &SUMMARIES)
            || !is_single_pass && says(message, &RERUN_REQUESTS)
            || is_premature)
    });
}

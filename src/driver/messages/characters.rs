//! Characters that a font lacks or that LaTeX does not know, and what to write instead.

use unicode_normalization::UnicodeNormalization;

use super::engine::Context;
use super::{Message, Voice};
use crate::base::diagnostic::{Diagnostic, Topic};

const ACCENTS: [(char, &str); 13] = [
    ('\u{300}', r"\`"),
    ('\u{301}', r"\'"),
    ('\u{302}', r"\^"),
    ('\u{303}', r"\~"),
    ('\u{304}', r"\="),
    ('\u{306}', r"\u "),
    ('\u{307}', r"\."),
    ('\u{308}', "\\\""),
    ('\u{30a}', r"\accent23 "),
    ('\u{30b}', r"\H "),
    ('\u{30c}', r"\v "),
    ('\u{323}', r"\d "),
    ('\u{327}', r"\c "),
];

const SPELLINGS: [(char, &str); 26] = [
    ('ß', r"\ss"),
    ('æ', r"\ae"),
    ('Æ', r"\AE"),
    ('œ', r"\oe"),
    ('Œ', r"\OE"),
    ('ø', r"\o"),
    ('Ø', r"\O"),
    ('å', r"\aa"),
    ('Å', r"\AA"),
    ('ł', r"\l"),
    ('Ł', r"\L"),
    ('§', r"\S"),
    ('–', "--"),
    ('—', "---"),
    ('‘', "`"),
    ('’', "'"),
    ('“', "``"),
    ('”', "''"),
    ('…', r"\dots"),
    ('\u{a0}', "~"),
    ('−', "$-$"),
    ('≤', r"$\le$"),
    ('≥', r"$\ge$"),
    ('≠', r"$\ne$"),
    ('≈', r"$\approx$"),
    ('∞', r"$\infty$"),
];

const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "mathit o", "pi", "rho", "varsigma", "sigma", "tau", "upsilon",
    "phi", "chi", "psi", "omega",
];

pub const NOT_UTF8: &str =
    "the file is not in UTF-8, but probably in Latin-1 or Windows-1252: save it as UTF-8";

fn invisible_name(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{200b}' => "zero-width space",
        '\u{200c}' | '\u{200d}' | '\u{2060}' | '\u{feff}' => "zero-width joining mark",
        '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            "mark of text direction"
        }
        '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' | '\u{3000}' => "special space",
        '\u{2028}' | '\u{2029}' => "line separator",
        '\u{2061}'..='\u{2064}' => "mathematical operator",
        '\u{fe00}'..='\u{fe0f}' => "variation selector",
        '\u{ad}' => "soft hyphen",
        '\0'..='\x08' | '\x7f'..='\u{9f}' => "control character",
        _ => return None,
    })
}

fn cure(character: char) -> Option<String> {
    let accent = |mark| {
        ACCENTS
            .iter()
            .find(|accent| accent.0 == mark)
            .map(|accent| accent.1)
    };
    if let Some(name) = invisible_name(character) {
        return Some(format!(
            "this is an invisible {name}, as text pasted from the web often has: delete it"
        ));
    }

    if let Some(command) = accent(character) {
        let command = command.trim_end();
        return Some(format!(
            "this is a combining accent, stored apart from its letter: retype the letter, save the file in Unicode's \
             composed form (NFC), or put {command} before the letter"
        ));
    }

    let greek = || {
        GREEK
            .get((character as usize).checked_sub('α' as usize)?)
            .map(|name| format!("$\\{name}$"))
    };
    let accented = || match character.nfd().collect::<Vec<_>>()[..] {
        [letter, mark] => Some(format!(
            "{}{}",
            accent(mark)?,
            if letter == 'i' {
                r"\i".into()
            } else {
                letter.to_string()
            }
        )),
        _ => None,
    };

    let spelling = SPELLINGS
        .iter()
        .find(|pair| pair.0 == character)
        .map(|pair| pair.1.to_owned());
    spelling
        .or_else(greek)
        .or_else(accented)
        .map(|spelling| format!("write {spelling} instead"))
}

pub fn cure_in_latex(character: char) -> String {
    cure(character).unwrap_or_else(|| {
        format!(
            "load a package for it, or say what it means: \\DeclareUnicodeCharacter{{{:04X}}}{{...}}",
            character as u32
        )
    })
}

/// fontspec adds a long list of features to each name.
fn without_font_options(name: &str) -> &str {
    let name = name.split_once(':').map_or(name, |(bare, _)| bare);
    name.strip_suffix("/OT").unwrap_or(name)
}

/// TeX reports each byte of a UTF-8 character on its own, and XeTeX the whole character.
/// Gives one message, and how many reports it covers.
pub fn missing(reports: &[Diagnostic], context: &Context) -> (Message, usize) {
    let whole = reports[0].subject.clone().filter(|bytes| bytes.len() > 1);
    let is_whole = whole.is_some();

    let run = reports
        .iter()
        .take(4)
        .take_while(|report| report.topic == Topic::MissingCharacter);
    let bytes: Vec<u8> = run
        .map(|report| {
            report
                .subject
                .as_ref()
                .and_then(|byte| byte.first().copied())
                .unwrap_or(0)
        })
        .collect();

    let bytes = whole.unwrap_or(bytes);
    let character = bytes
        .utf8_chunks()
        .next()
        .and_then(|chunk| chunk.valid().chars().next());
    let used = character.filter(|_| !is_whole).map_or(1, char::len_utf8);
    let last = &reports[used - 1];
    let headline = String::from_utf8_lossy(&last.headline);
    let font = headline.rsplit_once(" in font ").map_or("", |(_, font)| {
        without_font_options(font.trim_end_matches('!'))
    });

    let (name, help) = match character {
        Some(character) if is_whole => (
            format!("{character} (U+{:04X})", character as u32),
            "choose a font that has it; `rtex --fonts` lists the installed ones".to_owned(),
        ),
        Some(character) if !character.is_ascii() => {
            let general =
                "plain TeX's fonts have no such letters; LaTeX and --fmt=csplain read UTF-8"
                    .to_owned();
            (
                format!("{character} (U+{:04X})", character as u32),
                cure(character).unwrap_or(general),
            )
        }
        None if !context.is_latex => {
            let cure = cure(char::from(bytes[0]))
                .map(|cure| format!("; if it is {}, {cure}", char::from(bytes[0])));
            (
                format!("^^{:02x}", bytes[0]),
                format!(
                    "the file may be in Latin-1 or Windows-1252{}",
                    cure.unwrap_or_default()
                ),
            )
        }
        _ => (
            if bytes[0].is_ascii() {
                char::from(bytes[0]).to_string()
            } else {
                format!("^^{:02x}", bytes[0])
            },
            "it is left out; choose a font that has it".to_owned(),
        ),
    };

    let mut message = Message {
        place: context.place_of(last),
        voice: Voice::Transcript,
        is_deniable: true,
        severity: last.severity,
        ..Message::warning(format!(
            "Missing character: There is no {name} in font {font}"
        ))
        .with_help(help)
    };

    if let Some(character) = character.filter(|character| !character.is_ascii()) {
        context.point_at(&[character.encode_utf8(&mut [0; 4])], last, &mut message);
    }
    (message, used)
}

//! An error, warning or message as a value. The log's layout, the view for people and
//! JSON all come from it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Severity {
    #[default]
    Error,
    Warning,
    /// `\show` and its kin, and whatever the document says itself.
    Note,
}

/// What a diagnostic is about, for readers that treat some kinds in their own way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Topic {
    /// Any error or warning of the engine's that is not named below.
    #[default]
    General,
    /// `subject` is the name, with its backslash.
    UndefinedControlSequence,
    /// `\input` or an image found nothing. `subject` is the file name.
    MissingFile,
    /// `subject` is the name of the metric file.
    MissingFont,
    /// The document has called for a program that is not there. TeX has no word for it.
    MissingProgram,
    /// `subject` is the one byte that the font lacks. Sent whatever `\tracinglostchars`
    /// is.
    MissingCharacter,
    /// `\errmessage`. The headline is its text, with real line ends; the help is
    /// `\errhelp`.
    ErrMessage,
    OverfullBox,
    /// An underfull, loose or tight box.
    BadBox,
    /// `\show` and its kin. The headline is all that was shown.
    Show,
    /// `\message`, or a `\write` that reaches the terminal. The headline is its text,
    /// with real line ends.
    Message,
    /// The job cannot go on: an emergency stop, a limit, a timeout.
    Fatal,
}

/// A place in a source file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Position {
    /// As the transcript prints it, such as `./a.tex`.
    pub file: Vec<u8>,
    /// From 1.
    pub line: u32,
    /// How many bytes of the line had been read: the last token read ends here. 0 if
    /// unknown.
    pub read: u32,
    /// The line without its end. May be left empty, and is then fetched from the file.
    pub text: Vec<u8>,
}

/// A construct that was opened and never closed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Opening {
    /// Such as "this group" or "the argument of \foo".
    pub what: String,
    pub position: Position,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub topic: Topic,
    /// TeX's words, without `! `, the final period or line wrapping. Bytes above 127 stay
    /// raw.
    pub headline: Vec<u8>,
    pub help: String,
    /// The files on the input stack, innermost first. For a box warning, the first has
    /// the paragraph's first line.
    pub files: Vec<Position>,
    /// The macros on the input stack, innermost first, with their backslashes.
    pub macros: Vec<Vec<u8>>,
    /// The last control sequence that was read from a file, with its backslash.
    pub last_command: Option<Vec<u8>>,
    pub opening: Option<Opening>,
    /// The name at fault; see [`Topic`].
    pub subject: Option<Vec<u8>>,
    /// A defined name that is close to `subject`.
    pub suggestion: Option<Vec<u8>>,
}

impl Diagnostic {
    pub fn new(severity: Severity, topic: Topic, headline: impl Into<Vec<u8>>) -> Self {
        Self {
            severity,
            topic,
            headline: headline.into(),
            ..Self::default()
        }
    }

    pub fn error(headline: impl Into<Vec<u8>>) -> Self {
        Self::new(Severity::Error, Topic::General, headline)
    }

    pub fn warning(headline: impl Into<Vec<u8>>) -> Self {
        Self::new(Severity::Warning, Topic::General, headline)
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: help.into(),
            ..self
        }
    }

    pub fn at(self, position: Position) -> Self {
        Self {
            files: vec![position],
            ..self
        }
    }
}

/// The candidate that `name` most likely is a misspelling of. Of equally close ones, the
/// first wins.
pub fn closest<'a>(
    name: &[u8],
    candidates: impl IntoIterator<Item = &'a [u8]>,
) -> Option<&'a [u8]> {
    let allowed = (name.len() / 3).clamp(1, 3);
    let folded = name.to_ascii_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| {
            let distance =
                strsim::generic_damerau_levenshtein(&folded, &candidate.to_ascii_lowercase());
            // People seldom get the start of a name wrong.
            let shared_start = name
                .iter()
                .zip(candidate)
                .take_while(|(a, b)| a == b)
                .count();
            ((distance, std::cmp::Reverse(shared_start)), candidate)
        })
        .filter(|((distance, _), _)| {
            *distance <= allowed && *distance < name.len().saturating_sub(1)
        })
        .min_by_key(|(rank, _)| *rank)
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn a_swap_is_one_edit_and_a_stranger_has_no_match() {
        let known: [&[u8]; 3] = [b"\\section", b"\\alpha", b"\\hbox"];
        assert_eq!(closest(b"\\secton", known), Some(&b"\\section"[..]));
        assert_eq!(closest(b"\\aplha", known), Some(&b"\\alpha"[..]));
        assert_eq!(closest(b"\\zebra", known), None);
    }
}

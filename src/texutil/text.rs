//! The texts of the notes, which are in no known encoding.

/// One character for each byte, so that it compares as the bytes do.
pub type Text = String;

pub fn of_bytes(bytes: &[u8]) -> Text {
    bytes.iter().copied().map(char::from).collect()
}

pub fn to_bytes(text: &str) -> Vec<u8> {
    text.chars().map(|byte| byte as u8).collect()
}

/// Goes from left to right. Where `replacement` knows what the rest starts with, it gives the new
/// text and the rest after the old.
pub fn rewritten<'a, T: AsRef<str>>(
    mut text: &'a str,
    replacement: impl Fn(&'a str) -> Option<(T, &'a str)>,
) -> Text {
    let mut out = Text::new();
    while let Some(first) = text.chars().next() {
        text = match replacement(text) {
            Some((new, rest)) => {
                out += new.as_ref();
                rest
            }
            None => {
                out.push(first);
                &text[first.len_utf8()..]
            }
        };
    }
    out
}

/// The longest start whose characters all pass `test`, and the rest.
pub fn split_run(text: &str, test: impl Fn(&char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|letter| !test(&letter)).unwrap_or(text.len()))
}

/// The name of the control word that `text` starts with, and the rest.
pub fn control_word(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = split_run(text.strip_prefix('\\')?, char::is_ascii_alphabetic);
    (!name.is_empty()).then_some((name, rest))
}

/// What is left for sorting: of a command with an argument the argument, and of XML its text.
pub fn without_markup(text: &str) -> Text {
    let text = rewritten(text, |rest| {
        Some(("-", rest.strip_prefix(r"\-").or(rest.strip_prefix("||"))?))
    });
    let text = text.replace("{}", "");

    let text = rewritten(&text, |rest| rest.strip_prefix("<*")?.split_once('>'));
    let text = rewritten(&text, |rest| {
        Some(("", rest.strip_prefix('<')?.split_once('>')?.1))
    });
    rewritten(&text, |rest| {
        let (_, rest) = control_word(rest).filter(|(name, _)| name.len() > 1)?;
        rest.trim_ascii_start().strip_prefix('{')?.split_once('}')
    })
}

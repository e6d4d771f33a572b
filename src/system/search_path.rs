//! kpathsea's notation for search paths: `:`, braces, `~`, `!!` and `//`.
//!
//! Variables are expanded first, then braces, which gives a list of elements. `//` stays
//! in an element, since it is matched against an index, and followed on the disk only
//! where there is none.
//!
//! On Windows a `:` follows a drive, so only `;` parts the elements.

use std::path::PathBuf;

use super::FileKind;
use super::config::Config;
use crate::base::path::{LIST_SEPARATOR, TexPath, TexPathBuf, slashed};

const MAX_ELEMENTS: usize = 10_000;
const SEPARATOR: char = LIST_SEPARATOR.as_bytes()[0] as char;

/// Inside a real folder's name, each character of the notation is replaced by the
/// private-use character below it.
const NOTATION: [char; 5] = [SEPARATOR, ',', '{', '}', '$'];
const STAND_INS: [char; 5] = [
    '\u{f0000}',
    '\u{f0001}',
    '\u{f0002}',
    '\u{f0003}',
    '\u{f0004}',
];

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Element {
    /// A folder, in which `//` stands for any depth of sub-folders.
    pub pattern: String,
    /// `!!`: only `ls-R` is asked, never the disk.
    pub index_only: bool,
}

impl Element {
    /// How each folder that it stands for starts. It ends in a slash.
    pub fn top(&self) -> TexPathBuf {
        let pattern = self.pattern.as_bytes();
        match AnyDepth::first_in(pattern) {
            Some(AnyDepth { top, .. }) => TexPath::new(top).to_owned(),
            None => TexPath::new(pattern.strip_suffix(b"/").unwrap_or(pattern)).followed_by("/"),
        }
    }

    /// `folder` ends in a slash.
    pub fn stands_for(&self, folder: &TexPath) -> bool {
        debug_assert!(folder.ends_with(b"/"));
        let top = self.pattern.trim_end_matches('/').as_bytes();
        let is_below = folder.starts_with(top) && folder.get(top.len()) == Some(&b'/');

        // The usual case comes first: all below a folder.
        is_below && self.pattern.ends_with("//") || matches(self.pattern.as_bytes(), folder)
    }
}

/// A pattern, parted at a `//`.
pub struct AnyDepth<'a> {
    /// With one final slash.
    pub top: &'a [u8],
    /// Without slashes at its start.
    pub rest: &'a [u8],
}

impl<'a> AnyDepth<'a> {
    pub fn first_in(pattern: &'a [u8]) -> Option<Self> {
        let start = usize::from(TexPath::new(pattern).names_server());
        let at = start + pattern[start..].windows(2).position(|pair| pair == b"//")?;
        let slashes = pattern[at..]
            .iter()
            .take_while(|&&byte| byte == b'/')
            .count();

        Some(Self {
            top: &pattern[..=at],
            rest: &pattern[at + slashes..],
        })
    }
}

/// Real folders as a list in the notation, whatever characters their names have.
pub fn joined(folders: &[PathBuf], separator: &str) -> String {
    let protected =
        |folder: &PathBuf| translated(&slashed(&folder.to_string_lossy()), NOTATION, STAND_INS);
    folders
        .iter()
        .map(protected)
        .collect::<Vec<_>>()
        .join(separator)
}

fn reveal(folder: String) -> String {
    if folder.is_ascii() {
        return folder;
    }
    translated(&folder, STAND_INS, NOTATION)
}

fn translated(text: &str, from: [char; 5], to: [char; 5]) -> String {
    let translate = |c| {
        from.iter()
            .position(|&known| known == c)
            .map_or(c, |at| to[at])
    };
    text.chars().map(translate).collect()
}

/// The search path for `kind`: the environment's, in which an empty element stands for
/// that of `texmf.cnf`.
pub fn for_kind(config: &Config, kind: FileKind) -> Vec<Element> {
    let names = kind.variables();
    let configured = names
        .iter()
        .find_map(|name| config.in_files(name))
        .unwrap_or(".");
    let path = match names.iter().find_map(|name| config.in_environment(name)) {
        Some(chosen) => with_default(chosen, configured),
        None => configured.to_owned(),
    };
    elements(config, &path)
}

/// Only one empty element is filled: a leading one, else a trailing one, else the first.
pub fn with_default(path: &str, default: &str) -> String {
    let path = path.replace(';', LIST_SEPARATOR);
    if path.starts_with(SEPARATOR) {
        format!("{default}{path}")
    } else if path.ends_with(SEPARATOR) {
        format!("{path}{default}")
    } else {
        let filled = format!("{SEPARATOR}{default}{SEPARATOR}");
        path.replacen(&LIST_SEPARATOR.repeat(2), &filled, 1)
    }
}

pub fn elements(config: &Config, path: &str) -> Vec<Element> {
    let expanded = config.expand(path);
    let expanded = slashed(&expanded);
    let dot = config.in_environment("KPSE_DOT");

    let element = |text: String| {
        let pattern = text.strip_prefix("!!").unwrap_or(&text);
        let index_only = pattern.len() < text.len();
        if pattern.is_empty() {
            return None;
        }

        let mut pattern = config
            .with_home(pattern)
            .unwrap_or_else(|| pattern.to_owned());
        // Leading slashes are one, or an unset variable before `//` would search the
        // whole disk. On Windows, two of them before a name are a server's.
        let is_on_server = TexPath::new(&pattern).names_server()
            && pattern
                .get(2..)
                .is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        while pattern.starts_with("//") && !is_on_server {
            pattern.remove(0);
        }
        if let Some(dot) = dot.filter(|_| !index_only) {
            pattern = below(dot, pattern);
        }

        let pattern = reveal(pattern);
        Some(Element {
            pattern,
            index_only,
        })
    };
    alternatives(&mut expanded.chars(), 0)
        .into_iter()
        .filter_map(element)
        .collect()
}

/// A relative `pattern` taken from `dot` on. Scripts that change folders set `KPSE_DOT`
/// to where they started.
fn below(dot: &str, pattern: String) -> String {
    match pattern.strip_prefix('.') {
        _ if TexPath::new(&pattern).is_absolute() => pattern,
        Some(rest) if rest.is_empty() || rest.starts_with('/') => format!("{dot}{rest}"),
        _ => format!("{dot}/{pattern}"),
    }
}

/// Expands up to the brace that closes this level. In `{a,b}{c,d}` the left choice varies
/// fastest.
fn alternatives(text: &mut std::str::Chars, depth: usize) -> Vec<String> {
    const MAX_DEPTH: usize = 50;

    let mut finished = Vec::new();
    let mut partial = vec![String::new()];
    loop {
        let is_notation = |byte: u8| matches!(char::from(byte), '{' | '}' | ',' | SEPARATOR);
        let rest = text.as_str();
        let (plain, rest) = rest.split_at(rest.bytes().position(is_notation).unwrap_or(rest.len()));
        partial.iter_mut().for_each(|start| start.push_str(plain));
        *text = rest.chars();

        let Some(c) = text.next() else { break };
        match c {
            '}' if depth > 0 => break,
            SEPARATOR | ',' if finished.len() < MAX_ELEMENTS => {
                finished.append(&mut partial);
                partial.push(String::new());
            }
            '{' if depth < MAX_DEPTH => {
                let choices = alternatives(text, depth + 1);
                let joined = choices.iter().flat_map(|choice| {
                    partial
                        .iter()
                        .map(move |start| [start.as_str(), choice].concat())
                });
                partial = joined.take(MAX_ELEMENTS).collect();
            }
            _ => partial.iter_mut().for_each(|start| start.push(c)),
        }
    }

    finished.append(&mut partial);
    finished
}

/// Whether `folder`, which ends in a slash, is one of those that `pattern` stands for.
fn matches(pattern: &[u8], folder: &[u8]) -> bool {
    // Up to the first `//`, the two must be the same.
    let same = pattern
        .iter()
        .zip(folder)
        .take_while(|(one, other)| one == other)
        .count();
    if pattern.get(same).is_some_and(|&byte| byte != b'/') {
        return false;
    }
    let Some(AnyDepth { top, rest }) = AnyDepth::first_in(pattern) else {
        return folder.strip_suffix(b"/") == Some(pattern.strip_suffix(b"/").unwrap_or(pattern));
    };
    let Some(below) = folder.strip_prefix(top) else {
        return false;
    };

    rest.is_empty()
        || (0..below.len()).any(|n| (n == 0 || below[n - 1] == b'/') && matches(rest, &below[n..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_left_brace_varies_fastest() {
        assert_eq!(
            alternatives(&mut [".", "{a,b}/{c,}"].join(LIST_SEPARATOR).chars(), 0),
            [".", "a/c", "b/c", "a/", "b/"]
        );
    }

    #[test]
    fn all_that_an_element_stands_for_lies_below_its_top() {
        // Every text of up to six of these characters.
        let texts = (0..=6).flat_map(|length| {
            (0..3_usize.pow(length)).map(move |number| {
                String::from_iter(
                    (0..length).map(|at| ['a', 'b', '/'][number / 3_usize.pow(at) % 3]),
                )
            })
        });
        let folders: Vec<_> = texts.clone().filter(|text| text.ends_with('/')).collect();

        for pattern in texts.filter(|text| !text.is_empty() && !text.starts_with("//")) {
            let element = Element {
                pattern,
                index_only: false,
            };
            let top = element.top();
            for folder in folders.iter().map(TexPath::new) {
                assert!(
                    folder.starts_with(&top) || !element.stands_for(folder),
                    "{element:?} {folder}"
                );
            }
        }
    }

    #[test]
    fn two_slashes_match_any_depth() {
        assert!(matches(b"/t/tex//", b"/t/tex/"));
        assert!(matches(b"/t/tex///", b"/t/tex/a/b/"));
        assert!(matches(b"/t//tfm", b"/t/a/tfm/"));
        assert!(!matches(b"/t/tex//", b"/t/texx/"));
        assert!(!matches(b"/t/tex", b"/t/tex/a/"));
    }
}

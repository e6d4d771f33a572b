//! Names with `*`, `?`, `[...]` and `{a,b}`, as Perl's `glob` reads them for Biber and
//! latexmk.

use glob::{MatchOptions, Pattern};
use serde::{Deserialize, Serialize};

use crate::base::path::TexPath;
use crate::system::Files;

/// A pattern of a few dozen characters could stand for millions of names.
const MAX_NAMES: usize = 10_000;

/// What a document's pattern stood for. A file that comes to match it is a reason to
/// build again.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Matches {
    pub pattern: String,
    pub names: Vec<String>,
}

impl Matches {
    pub fn of(pattern: &str, files: &Files) -> Self {
        let names_in = |folder: &str| files.names_beside_document(TexPath::new(folder));
        Self {
            pattern: pattern.to_owned(),
            names: expand(pattern, &names_in),
        }
    }

    pub fn still_hold(&self, files: &Files) -> bool {
        Self::of(&self.pattern, files) == *self
    }
}

/// The names that `pattern` stands for. One without wildcards stands for itself, whether
/// or not it exists.
pub fn expand(pattern: &str, names_in: &dyn Fn(&str) -> Vec<Vec<u8>>) -> Vec<String> {
    let mut names = Vec::new();
    for choice in without_braces(pattern) {
        if has_wildcard(&choice) {
            names.extend(matching(&choice, names_in));
        } else {
            names.push(choice);
        }
    }
    names
}

fn has_wildcard(text: &str) -> bool {
    text.contains(['*', '?'])
        || text
            .split_once('[')
            .is_some_and(|(_, rest)| rest.contains(']'))
}

/// Innermost braces first, which gives the same names as outermost first, some of them
/// twice.
fn without_braces(pattern: &str) -> Vec<String> {
    let mut done = Vec::new();
    let mut waiting = vec![pattern.to_owned()];

    for _ in 0..MAX_NAMES {
        let Some(text) = waiting.pop() else { break };
        let parts = text.split_once('}').and_then(|(start, after)| {
            let (before, choices) = start.rsplit_once('{')?;
            let choices = choices.rsplit(',');
            Some(choices.map(move |choice| format!("{before}{choice}{after}")))
        });

        match parts {
            Some(choices) => waiting.extend(choices),
            None if done.contains(&text) => {}
            None => done.push(text.clone()),
        }
    }
    done
}

fn matching(pattern: &str, names_in: &dyn Fn(&str) -> Vec<Vec<u8>>) -> Vec<String> {
    let options = MatchOptions {
        require_literal_leading_dot: true,
        ..MatchOptions::new()
    };

    let mut paths = vec![String::new()];
    for part in pattern.split_inclusive('/') {
        let name = part.trim_end_matches('/');
        let slash = &part[name.len()..];
        if !slash.is_empty() && !has_wildcard(name) {
            paths.iter_mut().for_each(|path| path.push_str(part));
            continue;
        }

        let Ok(wanted) = Pattern::new(&name.replace("**", "*")) else {
            return Vec::new();
        };
        let within = |folder: &String| {
            let names = names_in(folder).into_iter().flat_map(String::from_utf8);
            let names = names.filter(|name| wanted.matches_with(name, options));
            names
                .map(|name| format!("{folder}{name}{slash}"))
                .collect::<Vec<_>>()
        };
        paths = paths.iter().flat_map(within).take(MAX_NAMES).collect();
    }

    paths.sort_by_key(|path| path.to_lowercase());
    paths
}

#[cfg(test)]
mod tests {
    use super::expand;

    #[test]
    fn patterns_stand_for_what_perl_finds() {
        let names_in = |folder: &str| {
            let names: &[&str] = match folder {
                "" => &[".a.bib", "B.bib", "a.bib", "a1.bib", "ch1", "ch2"],
                "ch1/" => &["r.bib"],
                _ => &[],
            };
            names.iter().map(|name| name.as_bytes().to_vec()).collect()
        };
        let found = |pattern| expand(pattern, &names_in).join(" ");

        assert_eq!(found("*.bib"), "a.bib a1.bib B.bib");
        assert_eq!(found("a?.bib"), "a1.bib");
        assert_eq!(found("ch[0-9]/r.bib"), "ch1/r.bib");
        assert_eq!(found("{z,a*}.bib"), "z.bib a.bib a1.bib");
        assert_eq!(found("none*.bib"), "");
    }
}

//! Where the user has been typing: the first place at which the sources differ from
//! those of the pages that were shown last.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::synctex::SourceLine;
use crate::base::line_ends;
use crate::base::path::TexPath;
use crate::driver::document::has_source_extension;
use crate::system::disk;

/// Of all texts together. Beyond it, edits are not followed.
const MAX_KEPT: u64 = 16 << 20;

#[derive(Debug, PartialEq)]
pub struct Edit {
    pub source: SourceLine,
    /// How far along the line, from 0 to 1.
    pub fraction: f64,
}

#[derive(Default)]
pub struct Texts(BTreeMap<PathBuf, Vec<u8>>);

impl Texts {
    pub fn of(files: &[PathBuf]) -> Self {
        let mut texts = BTreeMap::new();
        let mut room = MAX_KEPT;

        for file in files
            .iter()
            .filter(|file| has_source_extension(TexPath::of(file)))
        {
            if let Some(left) = disk::size(file).and_then(|size| room.checked_sub(size))
                && let Ok(text) = disk::read(file)
            {
                room = left;
                texts.insert(file.clone(), text);
            }
        }
        Self(texts)
    }

    pub fn edit_since(&self, earlier: &Self) -> Option<Edit> {
        self.0.iter().find_map(|(file, text)| {
            let (line, fraction) = first_change(earlier.0.get(file)?, text)?;
            let file = file.clone();
            Some(Edit {
                source: SourceLine { file, line },
                fraction,
            })
        })
    }
}

/// The line in `new`, and how far along it. A change in a preamble has no place.
fn first_change(old: &[u8], new: &[u8]) -> Option<(u32, f64)> {
    if old == new {
        return None;
    }

    let is_same = |(one, other): &(&u8, &u8)| one == other;
    let start = old.iter().zip(new).take_while(is_same).count();
    let backwards = old[start..].iter().rev().zip(new[start..].iter().rev());
    let end = new.len() - backwards.take_while(is_same).count();

    // A new paragraph starts with the empty line before it.
    let first_word = new[start..end]
        .iter()
        .position(|byte| !byte.is_ascii_whitespace());
    let at = start + first_word.unwrap_or(0);

    let mut lines = (1..).zip(line_ends::lines(new));
    let (number, line) = lines.find(|(_, line)| at <= line.text.end)?;
    let fraction = at.saturating_sub(line.text.start) as f64 / line.text.len().max(1) as f64;

    let is_in_preamble =
        memchr::memmem::find(new, br"\begin{document}").is_some_and(|body| at < body);
    (!is_in_preamble).then_some((number, fraction))
}

#[cfg(test)]
mod tests {
    fn change(old: &str, new: &str) -> Option<(u32, f64)> {
        super::first_change(old.as_bytes(), new.as_bytes())
    }

    #[test]
    fn the_place_is_where_the_author_has_typed() {
        assert_eq!(change("a\nbcde\n", "a\nbcXe\n"), Some((2, 0.5)));
        assert_eq!(change("ab\n\nc\n", "a\n\nc\n"), Some((1, 1.0)));
        assert_eq!(change("a\n", "a\n\nb\n"), Some((3, 0.0)));
        assert_eq!(change("a", "a"), None);
        assert_eq!(change("a\n\\begin{document}", "b\n\\begin{document}"), None);
    }
}

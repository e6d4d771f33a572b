//! Which packages may have the OpenType font of some name.
//!
//! A font's names are inside its file, and the list knows only what files and packages are called.
//! So the packages whose names are most like the font's are fetched, and their fonts then decide.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Mirror;
use super::list::name_of_folder;
use crate::base::path::{TexPath, TexPathBuf};
use crate::system::is_font_file;

const MAX_CANDIDATES: usize = 3;
/// A shorter part of a name says too little.
const LEAST_LETTERS: usize = 4;
/// They do not tell one family from another.
const COMMON_WORDS: &str = "sans serif mono roman math text code regular bold italic oblique light \
                            medium book black condensed display caps gothic";

pub struct FontPackage {
    pub name: String,
    /// In the store, whether they have been fetched or not.
    pub files: Vec<TexPathBuf>,
}

/// Later ones are better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    /// `Linux Biolinum O` and `LinBiolinum_R.otf`.
    SharedWord,
    /// `Latin Modern Roman` and `lmroman10-regular.otf`, or `CMU Serif` and `cmunrm.otf`.
    Abbreviated,
    /// `IPAexMincho` and `ipaexm.ttf`, or `Fira Sans Light` and `FiraSans-Light.otf`.
    SameStart,
    /// `TeX Gyre Termes` and `texgyretermes-bold.otf`.
    SameFamily,
}

/// A font's name, in lower case and without signs.
struct WantedName {
    whole: String,
    /// With the first two words as initials, or else a first word that is in capitals.
    abbreviated: Option<String>,
    /// The longest that is not common.
    telling_word: Option<String>,
}

fn folded(text: &str) -> String {
    let letters = text.chars().filter(char::is_ascii_alphanumeric);
    letters.map(|letter| letter.to_ascii_lowercase()).collect()
}

impl WantedName {
    fn new(name: &str) -> Self {
        let words: Vec<_> = name
            .split([' ', '-'])
            .filter(|word| !word.is_empty())
            .collect();
        let is_acronym =
            |word: &str| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
        let abbreviated = match words[..] {
            [first, ..] if is_acronym(first) => Some(folded(first)),
            [first, second, third, ..] => {
                let initials = [first, second]
                    .into_iter()
                    .flat_map(|word| word.chars().next());
                Some(folded(&(String::from_iter(initials) + third)))
            }
            _ => None,
        };

        let is_telling = |word: &String| {
            word.len() > LEAST_LETTERS && COMMON_WORDS.split(' ').all(|common| common != word)
        };
        let telling = words.iter().map(|word| folded(word)).filter(is_telling);

        Self {
            whole: folded(name),
            abbreviated: abbreviated.filter(|start| start.len() >= 3),
            telling_word: telling.max_by_key(String::len),
        }
    }

    /// `stem` is the name of a package, or of a file without its extension.
    fn likeness_to(&self, stem: &str) -> Option<Likeness> {
        let family = folded(stem.split(['-', '_', '[']).next().unwrap_or(stem));
        let stem = folded(stem);
        let starts =
            |long: &str, short: &str| short.len() >= LEAST_LETTERS && long.starts_with(short);

        if !self.whole.is_empty() && (self.whole == family || self.whole == stem) {
            Some(Likeness::SameFamily)
        } else if starts(&stem, &self.whole) || starts(&self.whole, &family) {
            Some(Likeness::SameStart)
        } else if self
            .abbreviated
            .as_ref()
            .is_some_and(|start| stem.starts_with(start))
        {
            Some(Likeness::Abbreviated)
        } else {
            let is_shared = self
                .telling_word
                .as_ref()
                .is_some_and(|word| stem.contains(word));
            is_shared.then_some(Likeness::SharedWord)
        }
    }

    fn likeness_to_package(&self, package: &FontPackage) -> Option<Likeness> {
        let stems = package
            .files
            .iter()
            .map(|file| TexPath::new(file.file_name()).without_extension());
        let stems = stems.filter_map(|stem| str::from_utf8(stem).ok());
        stems
            .chain([&package.name[..]])
            .filter_map(|stem| self.likeness_to(stem))
            .max()
    }
}

impl Mirror {
    /// All that have OpenType or TrueType fonts, by their names.
    pub(in crate::system) fn font_packages(&self) -> &[FontPackage] {
        self.font_packages.get_or_init(|| {
            let index = self.index();
            let mut packages = BTreeMap::<_, Vec<_>>::new();
            for file in index.packaged_files(|name| is_font_file(TexPath::new(name))) {
                if file.folder.starts_with("fonts/") {
                    let files = packages.entry(name_of_folder(file.package)).or_default();
                    files.push(index.path_of(&file));
                }
            }

            let package = |(name, mut files): (&str, Vec<_>)| {
                files.sort();
                let name = name.to_owned();
                FontPackage { name, files }
            };
            packages.into_iter().map(package).collect()
        })
    }

    /// The likeliest first, by their places among [`Self::font_packages`].
    pub(in crate::system) fn packages_for_font(&self, name: &str) -> Vec<usize> {
        let wanted = WantedName::new(name);
        let rank = |(place, package): (usize, &FontPackage)| {
            Some((
                Reverse(wanted.likeness_to_package(package)?),
                package.files.len(),
                place,
            ))
        };

        let mut ranked: Vec<_> = self
            .font_packages()
            .iter()
            .enumerate()
            .filter_map(rank)
            .collect();
        ranked.sort_unstable();
        ranked
            .into_iter()
            .take(MAX_CANDIDATES)
            .map(|(.., place)| place)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Likeness::*;
    use super::*;

    #[test]
    fn a_name_is_seen_in_the_names_of_files() {
        let cases = [
            ("TeX Gyre Termes", "texgyretermes-bold", Some(SameFamily)),
            (
                "TeX Gyre Termes Math",
                "texgyretermes-math",
                Some(SameFamily),
            ),
            (
                "TeX Gyre Termes Math",
                "texgyretermes-bold",
                Some(SameStart),
            ),
            ("IPAexMincho", "ipaexm", Some(SameStart)),
            ("Latin Modern Roman", "lmroman10-regular", Some(Abbreviated)),
            ("CMU Serif", "cmunrm", Some(Abbreviated)),
            ("Linux Biolinum O", "LinBiolinum_R", Some(SharedWord)),
            ("Times New Roman", "lmroman10-regular", None),
            ("Open Sans", "FiraSans-Regular", None),
            ("宋体", "-", None),
        ];
        for (name, stem, likeness) in cases {
            assert_eq!(WantedName::new(name).likeness_to(stem), likeness, "{name}");
        }
    }
}

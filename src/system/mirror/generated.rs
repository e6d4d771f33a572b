//! The files that TeX Live's installer writes from the `execute` lines of all packages: the
//! hyphenation patterns that formats load, and the formats' recipes.
//!
//! Each lies in the store like a package of one file, and hides any that a real package has.

use std::fmt::Write;

use super::list::{Checksum, Directive, List, Package};

const LANGUAGES_FOLDER: &str = "tex/generic/config";

/// A file of languages.
struct LanguageFile {
    name: &'static str,
    /// Its word in a directive's `databases=`.
    database: &'static str,
    /// The file that it opens with, which declares Knuth's own patterns.
    opening: &'static str,
    /// For a repository without that file.
    usual_opening: &'static str,
    describe: fn(&Directive, &mut String) -> Option<()>,
    closing: &'static str,
}

const LANGUAGE_FILES: [LanguageFile; 2] = [
    LanguageFile {
        name: "language.dat",
        database: "dat",
        opening: "language.us",
        usual_opening: "english hyphen.tex\n=usenglish\n=USenglish\n=american\n",
        describe: describe_for_latex,
        closing: "",
    },
    LanguageFile {
        name: "language.def",
        database: "def",
        opening: "language.us.def",
        usual_opening: "%% e-TeX V2.0;2\n\\addlanguage{USenglish}{hyphen}{}{2}{3}\n",
        describe: describe_for_etex,
        closing: "\\uselanguage{USenglish}\n",
    },
];

pub struct Generated<'a> {
    /// From the top of the tree on.
    pub path: String,
    /// A package's file that comes before the text.
    pub opening: Option<(&'a Package, String)>,
    pub text: String,
}

impl<'a> Generated<'a> {
    pub fn all_of(list: &'a List) -> Vec<Self> {
        let languages = LANGUAGE_FILES.iter().filter_map(|file| file.of(list));
        languages.chain(recipes(list)).collect()
    }

    /// Its name changes with all that goes into the file.
    pub fn folder(&self) -> String {
        let opening = self
            .opening
            .as_ref()
            .map(|(package, _)| package.version.folder());
        let contents = opening.unwrap_or_default() + &self.text;

        let name = self.path.rsplit('/').next().unwrap_or_default();
        Checksum::of(contents.as_bytes()).folder_for(name)
    }
}

pub fn is_generated(name: &str) -> bool {
    name == "fmtutil.cnf" || LANGUAGE_FILES.iter().any(|file| file.name == name)
}

/// The name of the file that the generated file `name` opens with.
pub fn opening_of(name: &str) -> Option<&'static str> {
    let file = LANGUAGE_FILES.iter().find(|file| file.name == name)?;
    Some(file.opening)
}

impl LanguageFile {
    fn of<'a>(&self, list: &'a List) -> Option<Generated<'a>> {
        list.directives("AddHyphen").next()?;
        let opening = format!("{LANGUAGES_FOLDER}/{}", self.opening);
        let opening = list
            .package_with(&opening)
            .map(|package| (package, opening));

        let mut text = match opening {
            Some(_) => String::from("\n"),
            None => String::from(self.usual_opening),
        };
        for language in list.directives("AddHyphen") {
            let mut databases = language.values("databases").peekable();
            let belongs = databases.peek().is_none() || databases.any(|one| one == self.database);

            if belongs && language.value("name") != Some("english") {
                (self.describe)(language, &mut text);
            }
        }

        Some(Generated {
            path: format!("{LANGUAGES_FOLDER}/{}", self.name),
            opening,
            text: text + self.closing,
        })
    }
}

fn describe_for_latex(language: &Directive, text: &mut String) -> Option<()> {
    writeln!(
        text,
        "{} {}",
        language.value("name")?,
        language.value("file")?
    )
    .ok()?;
    for synonym in language.values("synonyms") {
        writeln!(text, "={synonym}").ok()?;
    }
    Some(())
}

fn describe_for_etex(language: &Directive, text: &mut String) -> Option<()> {
    let file = language.value("file")?;
    let left = language.value("lefthyphenmin").unwrap_or_default();
    let right = language.value("righthyphenmin").unwrap_or_default();

    for name in language.values("name").chain(language.values("synonyms")) {
        writeln!(
            text,
            "\\addlanguage{{{name}}}{{{file}}}{{}}{{{left}}}{{{right}}}"
        )
        .ok()?;
    }
    Some(())
}

fn recipes(list: &List) -> Option<Generated<'_>> {
    let line = |format: &Directive| {
        let (name, engine) = (format.value("name")?, format.value("engine")?);
        let patterns = format.value("patterns").unwrap_or("-");
        Some(format!(
            "{name} {engine} {patterns} {}\n",
            format.value("options")?
        ))
    };

    let formats = list.directives("AddFormat");
    let enabled = formats.filter(|format| format.value("mode") != Some("disabled"));
    let text: String = enabled.filter_map(line).collect();

    (!text.is_empty()).then(|| Generated {
        path: "web2c/fmtutil.cnf".to_owned(),
        opening: None,
        text,
    })
}

//! `texlive.tlpdb`, the list of a repository's packages.
//!
//! A record is a `name` line, further lines of a key and a value, and the package's files,
//! each after a space. Only what rtex needs is kept: the files of the main tree, and not the
//! programs, manuals and sources.

use std::collections::BTreeMap;
use std::fmt;

use ring::digest::{Digest, SHA512, digest};

use crate::system::Release;

/// The unit of a record's `size=`.
const BLOCK: u64 = 4096;
/// A folder's name has this much of the checksum.
const DIGITS_IN_FOLDER: usize = 24;

/// A SHA-512 hash, as hexadecimal digits in lower case.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Checksum(String);

impl Checksum {
    pub fn parse(text: &str) -> Option<Self> {
        let is_valid = text.len() == 128 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_valid.then(|| Self(text.to_ascii_lowercase()))
    }

    pub fn of(bytes: &[u8]) -> Self {
        Self::of_digest(digest(&SHA512, bytes))
    }

    pub fn of_digest(digest: Digest) -> Self {
        let bytes = digest.as_ref();
        Self(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
    }

    /// The name of the store's folder for this version of `name`.
    pub fn folder_for(&self, name: &str) -> String {
        format!("{name}-{:.DIGITS_IN_FOLDER$}", self.0)
    }
}

impl fmt::Display for Checksum {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The name from which [`Checksum::folder_for`] has made `folder`.
pub fn name_of_folder(folder: &str) -> &str {
    folder.rsplit_once('-').map_or(folder, |(name, _)| name)
}

/// One version of one package.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Version {
    pub name: String,
    pub revision: u64,
    /// Of its archive.
    pub checksum: Checksum,
}

impl Version {
    pub fn folder(&self) -> String {
        self.checksum.folder_for(&self.name)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Package {
    pub version: Version,
    pub archive_size: Option<u64>,
    pub unpacked_size: Option<u64>,
    pub depends: Vec<String>,
    pub directives: Vec<Directive>,
    /// From the top of the tree on.
    pub files: Vec<String>,
}

/// An `execute` line, which has TeX Live's installer add a map, a language or a format.
#[derive(Clone, Debug)]
pub struct Directive(String);

impl Directive {
    pub fn action(&self) -> &str {
        self.words().next().unwrap_or_default()
    }

    pub fn argument(&self) -> Option<&str> {
        self.words().nth(1)
    }

    /// The value of `key=value` or `key="a value"`, unless it is empty.
    pub fn value(&self, key: &str) -> Option<&str> {
        let mut words = self.words();
        let value = words.find_map(|word| word.strip_prefix(key)?.strip_prefix('='))?;
        Some(value.trim_matches('"')).filter(|value| !value.is_empty())
    }

    /// The parts of a value with commas.
    pub fn values(&self, key: &str) -> impl Iterator<Item = &str> {
        let value = self.value(key).into_iter();
        value.flat_map(|value| value.split(','))
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        let mut is_quoted = false;
        let words = self.0.split(move |letter: char| {
            is_quoted ^= letter == '"';
            !is_quoted && letter.is_ascii_whitespace()
        });
        words.filter(|word| !word.is_empty())
    }
}

#[derive(Debug, Default)]
pub struct List {
    pub release: Option<Release>,
    pub packages: BTreeMap<String, Package>,
}

impl List {
    /// A record that rtex could not fetch safely is left out.
    pub fn parse(text: &str) -> Self {
        let mut list = Self::default();
        for package in records(text) {
            let Version { name, checksum, .. } = &package.version;

            if name == "00texlive.config" {
                let mut settings = package.depends.iter();
                let year = settings.find_map(|line| line.strip_prefix("release/")?.parse().ok());
                list.release = year.map(Release::of_year);
            }

            let is_setting = name.starts_with("00texlive");
            if !is_setting && is_package_name(name) && *checksum != Checksum::default() {
                list.packages.insert(name.clone(), package);
            }
        }
        list
    }

    /// Those of one kind, in the order of their packages' names.
    pub fn directives(&self, action: &str) -> impl Iterator<Item = &Directive> {
        let all = self
            .packages
            .values()
            .flat_map(|package| &package.directives);
        all.filter(move |directive| directive.action() == action)
    }

    pub fn package_with(&self, file: &str) -> Option<&Package> {
        let mut packages = self.packages.values();
        packages.find(|package| package.files.iter().any(|own| own == file))
    }
}

pub fn records(text: &str) -> Vec<Package> {
    let mut packages: Vec<Package> = Vec::new();
    let mut is_in_run_files = false;

    for line in text.lines() {
        let (key, value) = line.split_once(' ').unwrap_or((line, ""));
        if key == "name" {
            packages.push(Package::default());
        }
        if !key.is_empty() {
            is_in_run_files = key == "runfiles";
        }
        let Some(package) = packages.last_mut() else {
            continue;
        };

        match key {
            "name" => package.version.name = value.to_owned(),
            "revision" => package.version.revision = value.parse().unwrap_or_default(),
            "containerchecksum" => {
                package.version.checksum = Checksum::parse(value).unwrap_or_default();
            }
            "containersize" => package.archive_size = value.parse().ok(),
            "runfiles" => package.unpacked_size = size_in_bytes(value),
            "depend" => package.depends.push(value.to_owned()),
            "execute" => package.directives.push(Directive(value.to_owned())),
            "" if is_in_run_files => package.files.extend(place_in_tree(value).map(String::from)),
            _ => {}
        }
    }
    packages
}

fn size_in_bytes(value: &str) -> Option<u64> {
    let blocks: u64 = value.strip_prefix("size=")?.parse().ok()?;
    blocks.checked_mul(BLOCK)
}

fn place_in_tree(file: &str) -> Option<&str> {
    let (top, below) = file.split_once('/')?;
    (matches!(top, "RELOC" | "texmf-dist") && stays_inside(below)).then_some(below)
}

/// Whether `name` can be part of an address and of a folder's name, and nothing more.
pub fn is_package_name(name: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.+".contains(&byte);
    name.starts_with(|first: char| first.is_ascii_alphanumeric()) && name.bytes().all(is_plain)
}

/// Whether `path` leads to a place below the folder that it is taken from, on every system.
pub fn stays_inside(path: &str) -> bool {
    let is_name = |part: &str| !part.trim_end_matches(['.', ' ']).is_empty();
    let is_special = |letter: char| matches!(letter, '\\' | ':') || letter.is_control();
    path.split('/').all(is_name) && !path.contains(is_special)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> String {
        let checksum = Checksum::of(b"");
        format!(
            "name 00texlive.config\ndepend release/2025\n\n\
             name ../up\ncontainerchecksum {checksum}\n\n\
             name unchecked\nrunfiles size=1\n RELOC/tex/u.sty\n\n\
             name a\nrevision 7\ncontainerchecksum {checksum}\n\
             execute AddFormat name=f   options=\"-etex f.ini\" patterns=\n\
             docfiles size=9\n RELOC/doc/a.pdf details=\"Manual\"\n\
             runfiles size=2\n RELOC/tex/a.sty\n texmf-dist/web2c/a.tcx\n tlpkg/a.pl\n RELOC/../b\n"
        )
    }

    #[test]
    fn only_the_run_files_of_sound_records_are_kept() {
        let list = List::parse(&sample());
        assert_eq!(list.release, Some(Release::of_year(2025)));
        assert_eq!(Vec::from_iter(list.packages.keys()), ["a"]);

        let package = &list.packages["a"];
        assert_eq!(package.files, ["tex/a.sty", "web2c/a.tcx"]);
        assert_eq!(package.unpacked_size, Some(8192));
        assert_eq!(name_of_folder(&package.version.folder()), "a");

        let format = list.directives("AddFormat").next().unwrap();
        assert_eq!(format.value("options"), Some("-etex f.ini"));
        assert_eq!(format.value("patterns"), None);
    }

    #[test]
    fn fuzz_package_lists() {
        crate::base::fuzzing::with_mutants(&[sample().as_bytes()], |bytes| {
            let list = List::parse(&String::from_utf8_lossy(bytes));
            for package in list.packages.values() {
                assert!(!package.version.folder().contains('/'));
                for file in &package.files {
                    assert!(file.split('/').all(|part| !matches!(part, "" | "..")));
                }
            }
        });
    }
}

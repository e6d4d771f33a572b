//! The rules of `docs/architecture.md` that can be read off the source.

use std::fs;
use std::path::{Path, PathBuf};

/// From the top down. Those in one row know nothing of each other.
const LAYERS: [&[&str]; 9] = [
    &["cli"],
    &["driver"],
    &["engine"],
    &["bibtex", "makeindex", "texutil"],
    &["output"],
    &["typeset"],
    &["font"],
    &["system"],
    &["base"],
];
const WITH_DOOR: [&str; 2] = ["cli", "system"];
const OUTSIDE: [&str; 4] = ["fs", "process", "env", "net"];

fn rank(layer: &str) -> Option<usize> {
    LAYERS.iter().position(|row| row.contains(&layer))
}

/// The first names of the paths that start with `root`, as in `root::a::b` and
/// `root::{a::b, c}`.
fn names_below<'a>(root: &str, code: &'a str) -> Vec<&'a str> {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let first_name = |text: &'a str| text.trim_start().split(|letter| !is_in_name(letter)).next();

    let mut names = Vec::new();
    for (at, start) in code.match_indices(&format!("{root}::")) {
        let rest = &code[at + start.len()..];
        let mut depth = 0;
        for (index, letter) in rest.char_indices() {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            if depth == 0 {
                break;
            }
            if depth == 1 && matches!(letter, '{' | ',') {
                names.extend(first_name(&rest[index + 1..]));
            }
        }
        names.extend(first_name(rest));
    }
    names
}

/// What a file of `layer` names and may not. Unit tests may use the disk.
fn breaches(layer: &str, source: &str) -> Vec<String> {
    let lines = source
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join("\n");

    let is_not_below =
        |other: &&str| *other != layer && rank(other).is_some() && rank(other) <= rank(layer);
    let imports = names_below("crate", &code).into_iter().filter(is_not_below);
    let mut found: Vec<_> = imports.map(|name| format!("crate::{name}")).collect();

    if !WITH_DOOR.contains(&layer) {
        let product = code
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap_or_default();
        let doors = names_below("std", product)
            .into_iter()
            .filter(|name| OUTSIDE.contains(name));
        found.extend(doors.map(|name| format!("std::{name}")));
    }
    found
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect()
}

/// Without the modules that are compiled only for tests.
fn sources(path: PathBuf) -> Vec<PathBuf> {
    let is_for_tests = path
        .file_stem()
        .is_some_and(|stem| stem == "tests" || stem == "fuzzing");
    match path.extension() {
        _ if is_for_tests => Vec::new(),
        None => entries(&path).into_iter().flat_map(sources).collect(),
        Some(extension) if extension == "rs" => vec![path],
        Some(_) => Vec::new(),
    }
}

#[test]
fn each_layer_imports_only_those_below_and_two_reach_outside() {
    let mut found = Vec::new();
    for top in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) {
        let layer = top.file_name().unwrap().to_str().unwrap().to_owned();
        if layer == "lib.rs" || layer == "main.rs" {
            continue;
        }
        assert!(rank(&layer).is_some(), "src/{layer} is in no layer");

        for file in sources(top) {
            let names = breaches(&layer, &fs::read_to_string(&file).unwrap());
            found.extend(
                names
                    .iter()
                    .map(|name| format!("{}: {name}", file.display())),
            );
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_breach_is_seen_in_any_spelling() {
    assert_eq!(
        breaches("font", "use crate::{base::a, engine::{B, C}};"),
        ["crate::engine"]
    );
    assert_eq!(
        breaches("bibtex", "crate::makeindex::run()"),
        ["crate::makeindex"]
    );

    assert_eq!(
        breaches("driver", "use std::{io, fs::File};\nstd::env::args()"),
        ["std::fs", "std::env"]
    );
    assert!(
        breaches(
            "system",
            "use std::fs;\nuse crate::base::a; // crate\n// crate::cli"
        )
        .is_empty()
    );
}

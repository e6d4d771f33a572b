//! ConTeXt MkII's utility file.
//!
//! A pass writes its notes into `JOB.tui`, one to a line: a letter for the kind, and fields in
//! braces. The next pass reads `JOB.tuo`, which has the same as TeX commands, with the lists in
//! order. In ConTeXt's own distribution, `texexec` makes the one from the other.

mod collation;
mod register;
mod text;

use std::collections::BTreeMap;

use collation::{Collation, Rule};
use text::Text;

/// Commands may span lines, so each ends with this.
const END: &str = "%\n";

/// A list that is sorted by the rules of one language.
struct List<T> {
    language: Text,
    entries: Vec<T>,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self {
            language: Text::new(),
            entries: Vec::new(),
        }
    }
}

/// An abbreviation, or an item of another sorted list.
struct Synonym {
    tag: Text,
    text: Text,
    meaning: Text,
}

#[derive(Default)]
struct Notes {
    /// How often each file has begun or ended.
    file_ends: BTreeMap<Text, usize>,
    temporary_files: BTreeMap<Text, usize>,
    commands: Vec<Text>,
    synonyms: BTreeMap<Text, List<Synonym>>,
    registers: BTreeMap<Text, List<register::Entry>>,
    programs: Vec<Text>,
    rules: Vec<Rule>,
}

/// The `.tuo` file for a `.tui` file. Lines of unknown kinds are left out.
pub fn utility_file(tui: &[u8]) -> Vec<u8> {
    let mut notes = Notes::default();
    for line in text::of_bytes(tui).lines() {
        notes.add(line);
    }
    text::to_bytes(&notes.into_commands())
}

/// The programs that the document wants run between passes.
pub fn programs_asked_for(tui: &[u8]) -> Vec<String> {
    let lines = tui.split(|&byte| byte == b'\n');
    let commands = lines.filter_map(|line| line.strip_prefix(b"e p {")?.strip_suffix(b"}"));
    commands
        .map(|command| String::from_utf8_lossy(command).into_owned())
        .collect()
}

impl Notes {
    fn add(&mut self, line: &str) -> Option<()> {
        let (kind, rest) = line.split_once(' ')?;
        if kind == "c" {
            self.commands.push(rest.to_owned());
            return Some(());
        }

        let (action, fields) = rest.split_once('{')?;
        let mut fields = fields.trim_ascii_end().strip_suffix('}')?.split("} {");
        let mut next = || fields.next().unwrap_or_default().to_owned();

        match (kind, action.trim_ascii()) {
            ("f", "b" | "e") => *self.file_ends.entry(next()).or_default() += 1,
            ("f", "t") => *self.temporary_files.entry(next()).or_default() += 1,
            ("e", "p") => self.programs.push(next()),
            ("x", action) => self.rules.push(Rule::of(action, next)?),

            ("s", "l") => {
                let list = self.synonyms.entry(next()).or_default();
                list.language = next();
            }
            ("s", "e") => self
                .synonyms
                .entry(next())
                .or_default()
                .entries
                .push(Synonym {
                    tag: next(),
                    text: next(),
                    meaning: next(),
                }),

            ("r", "l") => {
                let list = self.registers.entry(next()).or_default();
                list.language = next();
            }
            ("r", action) => {
                let list = self.registers.entry(next()).or_default();
                list.entries.push(register::Entry::of(action, next)?);
            }
            _ => {}
        }
        Some(())
    }

    fn into_commands(self) -> Text {
        let mut out = heading("loaded files:", self.file_ends.len());
        for (name, ends) in &self.file_ends {
            out += &format!("% > {name} {}\n", ends / 2);
        }
        out += &heading("temporary files:", self.temporary_files.len());
        for (name, uses) in &self.temporary_files {
            out += &format!("% > {name} {uses}\n");
        }

        out += &heading("commands:", self.commands.len());
        out.extend(self.commands.iter().flat_map(|command| [command, END]));

        for (name, mut list) in self.synonyms {
            if !list.entries.is_empty() {
                let collation = Collation::of(&self.rules, &list.language);
                list.entries
                    .sort_by_cached_key(|entry| entry.sort_key(&collation));

                out += &heading(&format!("synonyms: {name}"), list.entries.len());
                for Synonym { tag, text, meaning } in &list.entries {
                    out += &command("synonymentry", &[&name, tag, text, meaning]);
                }
            }
        }

        for (name, list) in self.registers {
            if !list.entries.is_empty() {
                let collation = Collation::of(&self.rules, &list.language);
                out += &heading(&format!("registers: {name}"), list.entries.len());
                out += &register::commands(&name, &list.entries, &collation);
            }
        }

        out += &heading("programs:", self.programs.len());
        for (number, program) in (1..).zip(&self.programs) {
            out += &format!("% {number} ({program})\n");
        }
        out + "\\endinput\n"
    }
}

impl Synonym {
    /// The tag decides, unless nothing in it has a place in the alphabet.
    fn sort_key(&self, collation: &Collation) -> Text {
        let key_of = |source: &Text| {
            let spelt_out = collation.spelt_out(source).to_ascii_lowercase();
            collation.weights(&text::without_markup(&spelt_out))
        };
        let mut keys = [&self.tag, &self.text].into_iter().map(key_of);
        keys.find(|key| !key.is_empty())
            .unwrap_or_else(|| self.text.clone())
    }
}

fn heading(title: &str, count: usize) -> Text {
    format!("%\n% {title} {count}\n%\n")
}

fn command(name: &str, arguments: &[&str]) -> Text {
    format!("\\{name}{{{}}}{END}", arguments.join("}{"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzz_utility_files() {
        let sample = br"f b {a}
c \x{1}
x s {} {\' e} {\eacute }
x e {en} {eacute} {e+1}
x r {} {ch} {c+2}
x d {} {c+2} {ch}
s l {short} {en}
s e {short} {B} {b} {bee}
r l {index} {en}
r e {index} {1} {it::} {bf::a\' e+ch||b&<*c>} {0--3} {3}
r s {index} {2} {} {+\strchr{ae}+\em {12}} {a} {0}
r f {index} {3} {k} {<b>\getXMLentity{x}} {0--4} {4}
e p {run}
";
        crate::base::fuzzing::with_mutants(&[sample], |tui| {
            assert!(utility_file(tui).ends_with(b"\\endinput\n"));
        });
    }
}

//! A latexmkrc's settings as the build asks for them, with a note of each line that it
//! cannot follow.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::reading::Reading;
use super::value::PerlValue;
use crate::base::path::TexPath;
use crate::driver::messages::{Message, Place};
use crate::driver::shell_words::ShellCommand;

const NEEDS_PERL: &str = "only Perl could tell what this does";
pub const LEADS_OUTSIDE: &str = "with --untrusted, this could reach outside the project";

/// The warning explains this many lines, and names all.
const MAX_EXPLAINED: usize = 8;

pub struct RcSettings<'a> {
    path: &'a Path,
    text: &'a str,
    pub reading: Reading<'a>,
    /// Why, by line.
    not_followed: BTreeMap<u32, String>,
}

/// A setting that the file has made.
pub struct RcSetting<T> {
    pub value: T,
    pub line: u32,
}

impl<'a> RcSettings<'a> {
    pub fn new(path: &'a Path, text: &'a str, reading: Reading<'a>) -> Self {
        let lines = reading.unread_lines.iter();
        Self {
            path,
            text,
            not_followed: lines.map(|&line| (line, NEEDS_PERL.to_owned())).collect(),
            reading,
        }
    }

    /// The folder from which the file's relative paths are meant. Empty for the working
    /// folder.
    pub fn folder(&self) -> PathBuf {
        self.reading.folder()
    }

    pub fn decline(&mut self, line: u32, reason: impl Into<String>) {
        self.not_followed.entry(line).or_insert(reason.into());
    }

    /// Asking is what makes the doubts about a variable matter.
    fn value(&mut self, name: &str) -> Option<RcSetting<PerlValue>> {
        let assigned = self.reading.variables.get(name)?.clone();
        for &line in &assigned.doubts {
            self.decline(line, NEEDS_PERL);
        }
        Some(RcSetting {
            value: assigned.value,
            line: assigned.line,
        })
    }

    /// It may be empty.
    pub fn any_text(&mut self, name: &str) -> Option<RcSetting<String>> {
        let RcSetting { value, line } = self.value(name)?;
        let value = value.text()?.to_owned();
        Some(RcSetting { value, line })
    }

    pub fn text(&mut self, name: &str) -> Option<RcSetting<String>> {
        self.any_text(name)
            .filter(|setting| !setting.value.is_empty())
    }

    pub fn texts(&mut self, name: &str) -> Option<RcSetting<Vec<String>>> {
        let RcSetting { value, line } = self.value(name)?;
        let value = value.texts().filter(|texts| !texts.is_empty())?;
        Some(RcSetting { value, line })
    }

    /// Without its fraction.
    pub fn number(&mut self, name: &str) -> Option<RcSetting<u32>> {
        let RcSetting { value, line } = self.text(name)?;
        let value = PerlValue::of(value).number()? as u32;
        Some(RcSetting { value, line })
    }

    pub fn is_on(&mut self, name: &str) -> bool {
        self.number(name).is_some_and(|setting| setting.value > 0)
    }

    /// The commands of a variable such as `$bibtex`. `internal NAME` stands for those of
    /// a subroutine.
    pub fn commands(&mut self, name: &str) -> Option<RcSetting<Vec<ShellCommand>>> {
        let RcSetting { value, line } = self.text(name)?;
        let expanded = |command: ShellCommand| match command.arguments.split_first() {
            Some((name, arguments)) if command.program == "internal" => {
                self.reading.commands_of(name, arguments)
            }
            _ => vec![command],
        };

        let commands = ShellCommand::all_in(&value).into_iter().flat_map(expanded);
        let value = commands.filter(has_effect).collect();
        Some(RcSetting { value, line })
    }

    pub fn place_of(&self, line: u32) -> Option<Place> {
        let source = self.text.lines().nth((line as usize).checked_sub(1)?)?;
        let span = source.len() - source.trim_start().len()..source.trim_end().len();
        Some(Place::new(
            TexPath::of(self.path),
            line,
            source.as_bytes(),
            span,
        ))
    }

    /// The one warning about all the lines that were not followed.
    pub fn warning(&self) -> Option<Message> {
        let lines: Vec<_> = self.not_followed.keys().map(u32::to_string).collect();
        let which = match lines.split_last()? {
            (only, []) => format!("line {only}"),
            (last, others) => format!("lines {} and {last}", others.join(", ")),
        };

        let file = TexPath::of(self.path).shown();
        let mut warning = Message::warning(format!("{file}: rtex does not follow {which}"))
            .at(self.place_of(*self.not_followed.keys().next()?))
            .with_help("rtex reads this file as data, and runs none of it; --no-rc skips it");
        for (line, reason) in self.not_followed.iter().take(MAX_EXPLAINED) {
            warning = warning.with_note(format!("line {line}: {reason}"));
        }
        Some(warning)
    }
}

/// Commands are often joined to some that only talk or get ready.
pub fn has_effect(command: &ShellCommand) -> bool {
    !["cd", "echo", "mkdir", "true", "exit"].contains(&&command.program[..])
}

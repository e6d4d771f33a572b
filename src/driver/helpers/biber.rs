//! Biber, for biblatex.
//!
//! Its control file, the `.bcf`, is XML with one element to a line. Biber gets a copy in which the databases have the
//! names of their copies, and so have the source maps that are meant for one database only.

use super::commands::{Argument, HelperCommand, Role};
use super::plan::{Lack, Planner, text_of};
use super::task::{Exchanged, Task};
use crate::base::path::TexPath;
use crate::driver::messages::{Message, Place};
use crate::driver::wildcards::Matches;
use crate::system::{FileKind, Files, InputFile, decoded};

const SOURCE_END: &str = "</bcf:datasource>";

/// A line of the control file that names a database on the disk.
struct SourceLine<'a> {
    /// All before the `>` that the name follows.
    tag: &'a str,
    name: String,
}

impl<'a> SourceLine<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let (tag, name) = line.trim_end().strip_suffix(SOURCE_END)?.split_once('>')?;
        let name = unescaped(name);
        (!name.contains("://")).then_some(Self { tag, name })
    }

    fn is_pattern(&self) -> bool {
        self.tag.contains(r#"glob="true""#)
    }
}

/// A database's name in the document, and that of its copy.
struct Renaming {
    name: String,
    copy: String,
}

/// Whether `control` names databases, and all of them are at hand.
pub fn has_sources(control: &TexPath, files: &mut Files) -> bool {
    let text = text_of(control, files);
    let mut sources = text.lines().filter_map(SourceLine::of).peekable();

    sources.peek().is_some()
        && sources.all(|source| {
            let names = if source.is_pattern() {
                Matches::of(&source.name, files).names
            } else {
                vec![source.name]
            };
            !names.is_empty() && names.iter().all(|name| database(name, files).is_some())
        })
}

pub fn plan(planner: &mut Planner) {
    for control in planner.written_with("bcf") {
        let task = task(&control, planner);
        planner.plan.tasks.extend(task);
    }
}

fn task(control: &TexPath, planner: &mut Planner) -> Option<Task> {
    let command = planner.command("biber", Role::Biber);
    let result = Exchanged::beside(control, "bbl");
    if !planner.is_asked_for(&result.real_path) {
        return None;
    }
    let mut task = Task::of(&command, result, Exchanged::beside(control, "blg"));
    task.explain = explain;

    let mut text = String::new();
    let mut renamings: Vec<Renaming> = Vec::new();
    let mut section_start = 0;
    for line in text_of(control, planner.files).lines() {
        let Some(source) = SourceLine::of(line) else {
            section_start = renamings.len();
            text += &format!("{line}\n");
            continue;
        };

        for name in database_names(&source, &command, planner) {
            if renamings[section_start..]
                .iter()
                .any(|known| known.name == name)
            {
                continue;
            }
            let Some(file) = database(&name, planner.files) else {
                planner.report_missing(Lack::Database, &task, &name);
                return None;
            };

            let path = &file.path;
            let copy = task.add_renamed_input(path, "bib", decoded(file.bytes)) + ".bib";
            text += &format!("{}>{copy}{SOURCE_END}\n", source.tag);
            renamings.push(Renaming { name, copy });
        }
    }

    if let Some(file) = configuration(&command, control, planner) {
        let bytes = match str::from_utf8(&file.bytes) {
            Ok(text) => with_maps_renamed(text, "per_datasource", &renamings).into_bytes(),
            Err(_) => file.bytes,
        };
        task.add_input("biber.conf", &file.path, bytes);
    }
    let text = with_maps_renamed(&text, "bcf:per_datasource", &renamings);
    task.add_input("job.bcf", control, text.into_bytes());
    task.add_arguments(&["job"]);
    Some(task)
}

fn database_names(
    source: &SourceLine,
    command: &HelperCommand,
    planner: &mut Planner,
) -> Vec<String> {
    if !source.is_pattern() && !command.has_word("--glob-datasources") {
        return vec![source.name.clone()];
    }

    let matches = Matches::of(&source.name, planner.files);
    planner.plan.matches.push(matches.clone());
    matches.names
}

fn database(name: &str, files: &mut Files) -> Option<InputFile> {
    let found = files.read(FileKind::Bib, name.as_bytes());
    found.or_else(|| files.read(FileKind::Tex, name.as_bytes()))
}

/// The project's own. Biber finds the user's by itself.
fn configuration(
    command: &HelperCommand,
    control: &TexPath,
    planner: &mut Planner,
) -> Option<InputFile> {
    let named = command
        .arguments
        .iter()
        .filter_map(|argument| match argument {
            Argument::File { name, .. } => Some(planner.name_meant(name, control)),
            Argument::Word(_) => None,
        });
    let usual = ["./biber.conf", "./.biber.conf"].map(str::to_owned);

    let names: Vec<_> = named.chain(usual).collect();
    let mut names = names.iter();
    names.find_map(|name| planner.files.read(FileKind::Tex, name.as_bytes()))
}

/// Puts the names of the copies in each `<element>` that names a database.
fn with_maps_renamed(text: &str, element: &str, renamings: &[Renaming]) -> String {
    let open = format!("<{element}>");
    let close = format!("</{element}>");

    let mut parts = text.split(&open);
    let mut renamed = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, rest) = part.split_once(&close).unwrap_or((part, ""));
        let meant = unescaped(name.trim());

        // Biber knows a database that has an absolute path by its file name.
        let copies = renamings.iter().filter(|renaming| {
            let path = TexPath::new(&renaming.name);
            renaming.name == meant || path.is_absolute() && path.file_name() == meant.as_bytes()
        });
        let copies: Vec<&str> = copies.map(|renaming| &renaming.copy[..]).collect();

        for name in if copies.is_empty() {
            vec![name]
        } else {
            copies
        } {
            renamed += &format!("{open}{name}{close}");
        }
        renamed += rest;
    }
    renamed
}

fn unescaped(text: &str) -> String {
    const ENTITIES: [(&str, &str); 5] = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&apos;", "'"),
        ("&amp;", "&"),
    ];
    let replace = |text: String, (entity, sign): &(&str, &str)| text.replace(entity, sign);
    ENTITIES.iter().fold(text.to_owned(), replace)
}

/// Each line of the transcript is `[n] Where> LEVEL - text`.
fn explain(task: &Task, transcript: &str, files: &Files) -> Vec<Message> {
    let mut messages = Vec::new();
    let mut database = None;

    for line in transcript.lines() {
        let entry = line.split_once("> ");
        let Some((level, text)) = entry.and_then(|(_, rest)| rest.split_once(" - ")) else {
            continue;
        };

        // Biber parses a temporary copy, so its complaints do not name the file.
        database = task.real_path(text).or(database);
        let syntax_error = text
            .strip_prefix("BibTeX subsystem: ")
            .and_then(|rest| rest.split_once(", line ")?.1.split_once(", "));
        let place =
            syntax_error.and_then(|(line, _)| Place::of_line(database?, line.parse().ok()?, files));

        let complaint = syntax_error.map_or(text, |(_, complaint)| complaint);
        let text = format!("biber: {}", task.with_real_names(complaint));
        match level {
            "ERROR" => messages.push(Message::error(text).at(place)),
            "WARN" if !text.contains("I didn't find a database entry") => {
                messages.push(Message::warning(text).at(place));
            }
            _ => {}
        }
    }
    messages
}

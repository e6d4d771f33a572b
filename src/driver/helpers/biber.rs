//! Biber, for biblatex.

use super::{Task, bibtex, is_asked_for, text_of, written_with};
use crate::driver::messages::{Message, Place};
use crate::system::system::{self, Software};
use crate::system::{FileKind, Files, decoded};

const SOURCE_END: &str = "</bcf:datasource>";

pub fn tasks(files: &mut Files, messages: &mut Vec<Message>) -> Vec<Task> {
    written_with("bcf", files)
        .iter()
        .filter_map(|control| task(control, files, messages))
        .collect()
}

fn task(control: &[u8], files: &mut Files, messages: &mut Vec<Message>) -> Option<Task> {
    let mut task = Task {
        software: Software::Biber,
        explain,
        ..Task::new("biber", control, "bbl", Some("blg"))
    };
    if !is_asked_for(&task.result.1, files) {
        return None;
    }
    let mut text = String::new();
    for line in text_of(control, files).lines() {
        match line
            .trim_end()
            .strip_suffix(SOURCE_END)
            .and_then(|start| start.split_once('>'))
        {
            Some((tag, name)) if !name.contains("://") => {
                let names = if tag.contains(r#"glob="true""#) {
                    matching(name, files)
                } else {
                    vec![name.to_owned()]
                };
                for name in names {
                    let found = files
                        .read(FileKind::Bib, name.as_bytes())
                        .or_else(|| files.read(FileKind::Tex, name.as_bytes()));
                    let Some(file) = found else {
                        messages.push(bibtex::missing_input(&name, "bib", &task, files));
                        return None;
                    };
                    let stem = task.add_named_input(&file.path, "bib", decoded(file.bytes));
                    text += &format!("{tag}>{stem}.bib{SOURCE_END}\n");
                }
            }
            _ => text += &format!("{line}\n"),
        }
    }
    if let Some(file) = files.read(FileKind::Tex, b"./biber.conf") {
        task.add_input("biber.conf", &file.path, file.bytes);
    }
    task.add_input("job.bcf", control, text.into_bytes());
    task.arguments = vec!["job".into()];
    Some(task)
}

/// The files that a name with one `*` in its last part stands for.
fn matching(pattern: &str, files: &Files) -> Vec<String> {
    let (folder, name) = pattern.split_at(pattern.rfind('/').map_or(0, |slash| slash + 1));
    let Some((start, end)) = name.split_once('*') else {
        return vec![pattern.to_owned()];
    };
    let names = files
        .names_beside_document(folder.as_bytes())
        .into_iter()
        .map(|name| system::shown(&name));
    names
        .filter(|name| name.starts_with(start) && name.ends_with(end))
        .map(|name| format!("{folder}{name}"))
        .collect()
}

pub fn refusal() -> Message {
    Message::error("--untrusted: biber is not run, because a document can make it run code and fetch addresses")
        .with_help("use biblatex's option backend=bibtex, or a tree made with --vendor, which holds biber's result")
}

fn explain(task: &Task, transcript: &str, files: &Files) -> Vec<Message> {
    let mut messages = Vec::new();
    let mut database = None;
    for line in transcript.lines() {
        let Some((level, text)) = line
            .split_once("> ")
            .and_then(|(_, rest)| rest.split_once(" - "))
        else {
            continue;
        };
        // Biber parses a temporary copy, so its complaints do not name the file.
        database = task.real_path(text).or(database);
        let syntax = text
            .strip_prefix("BibTeX subsystem: ")
            .and_then(|rest| rest.split_once(", line ")?.1.split_once(", "));
        let place =
            syntax.and_then(|(line, _)| Place::of_line(database?, line.parse().ok()?, files));
        let text = format!(
            "biber: {}",
            task.with_real_names(syntax.map_or(text, |(_, complaint)| complaint))
        );
        match level {
            "ERROR" => messages.push(Message::error(text).at(place)),
            "WARN" if !text.contains("I didn't find a database entry") => {
                messages.push(Message::warning(text).at(place))
            }
            _ => {}
        }
    }
    messages
}

//! BibTeX: one run for each `.aux` file that names a database and whose `.bbl` the document asks for.

use super::{Task, is_asked_for, text_of, written_with};
use crate::driver::messages::{Message, Place};
use crate::system::{FileKind, Files, decoded, system};

const MAX_NESTING: usize = 20;

/// The lines of an `.aux` file that BibTeX acts on.
#[derive(Default)]
struct Commands {
    citations: Vec<u8>,
    style: Option<String>,
    databases: Option<String>,
}

impl Commands {
    fn collect(&mut self, path: &[u8], files: &Files, depth: usize) {
        for line in files
            .text_at(path)
            .unwrap_or_default()
            .split(|&byte| byte == b'\n')
        {
            let argument = |command: &str| {
                let text = line
                    .trim_ascii_end()
                    .strip_prefix(command.as_bytes())?
                    .strip_prefix(b"{")?
                    .strip_suffix(b"}")?;
                Some(String::from_utf8_lossy(text).replace('"', ""))
            };
            if line.starts_with(br"\citation{") {
                self.citations.extend([line, b"\n"].concat());
            } else if let Some(name) = argument(r"\@input").filter(|_| depth < MAX_NESTING) {
                self.collect(&files.output_path(name.as_bytes()), files, depth + 1);
            } else {
                self.style = self.style.take().or_else(|| argument(r"\bibstyle"));
                self.databases = self.databases.take().or_else(|| argument(r"\bibdata"));
            }
        }
    }
}

pub fn tasks(files: &mut Files, messages: &mut Vec<Message>) -> Vec<Task> {
    written_with("aux", files)
        .iter()
        .filter_map(|aux| task(aux, files, messages))
        .collect()
}

fn task(aux: &[u8], files: &mut Files, messages: &mut Vec<Message>) -> Option<Task> {
    let mut task = Task {
        arguments: vec!["job".into()],
        explain,
        ..Task::new("bibtex", aux, "bbl", Some("blg"))
    };
    if !is_asked_for(&task.result.1, files) {
        return None;
    }
    let mut commands = Commands::default();
    commands.collect(aux, files, 0);
    let databases = commands.databases?;
    let Some(style) = commands.style else {
        let message = Message::error("the bibliography has no style")
            .with_help(r"add \bibliographystyle{plain}");
        messages.push(message.at(Place::of_text(r"\bibliography{", files)));
        return None;
    };
    let mut names = Vec::new();
    let wanted = databases
        .split(',')
        .map(|name| (FileKind::Bib, name.trim(), "bib"));
    for (kind, name, extension) in [(FileKind::BibStyle, &style[..], "bst")]
        .into_iter()
        .chain(wanted)
    {
        let Some(file) = files.read(kind, name.as_bytes()) else {
            messages.push(missing_input(name, extension, &task, files));
            return None;
        };
        names.push(task.add_named_input(&file.path, extension, decoded(file.bytes)));
    }
    let closing = format!(
        "\\bibstyle{{{}}}\n\\bibdata{{{}}}\n",
        names[0],
        names[1..].join(",")
    );
    task.add_input(
        "job.aux",
        aux,
        [commands.citations, closing.into_bytes()].concat(),
    );
    Some(task)
}

/// Papers are often passed on with their `.bbl` and without the database, so then this is only a warning.
pub fn missing_input(name: &str, extension: &str, task: &Task, files: &Files) -> Message {
    let file = format!(
        "{}.{extension}",
        name.trim_end_matches(&format!(".{extension}"))
    );
    let text = format!("{}: cannot find {file}", task.program);
    let is_supplied = !text_of(&task.result.1, files).is_empty()
        && task
            .transcript
            .as_ref()
            .is_none_or(|log| !system::path_of(&log.1).exists());
    let mut message = if is_supplied {
        Message::warning(format!(
            "{text}, so {} is used as it is",
            system::shown(&task.result.1)
        ))
    } else {
        Message::error(text)
    };
    message.suggest(
        files
            .similar_name(file.as_bytes())
            .map(|name| system::shown(&name)),
    );
    let mentions = [
        format!("{{{name}}}"),
        format!("{name},"),
        format!(",{name}"),
    ];
    message.at(mentions
        .iter()
        .find_map(|mention| Place::of_last_text(mention, files)))
}

fn explain(task: &Task, transcript: &str, files: &Files) -> Vec<Message> {
    let lines: Vec<&str> = transcript.lines().collect();
    let place = |text: &str| {
        let (line, file) = text.split_once("--line ")?.1.split_once(" of file ")?;
        let path = task.real_path(file).filter(|_| !file.ends_with(".aux"))?;
        Place::of_line(path, line.parse().ok()?, files)
    };
    let mut messages = Vec::new();
    for (number, line) in lines.iter().enumerate() {
        let next = lines.get(number + 1).copied().unwrap_or_default();
        if let Some(warning) = line.strip_prefix("Warning--") {
            // LaTeX reports an undefined citation itself, at the right place.
            if !warning.starts_with("I didn't find a database entry") {
                let entry =
                    || Place::of_text(&format!("{{{},", warning.rsplit(' ').next()?), files);
                let place = Some(next)
                    .filter(|next| next.starts_with("--line"))
                    .and_then(place)
                    .or_else(entry);
                messages.push(
                    Message::warning(format!("bibtex: {}", task.with_real_names(warning)))
                        .at(place),
                );
            }
        } else if line.starts_with(r"I found no \citation") {
            let message =
                Message::warning("bibtex: nothing is cited, so the bibliography is empty");
            messages.push(
                message
                    .with_help(r"\nocite{*} lists the whole database")
                    .at(Place::of_text(r"\bibliography{", files)),
            );
        } else if let Some((text, _)) = line.split_once("---").filter(|_| !line.starts_with(" : "))
        {
            let is_continued = text.is_empty() || text == "while executing";
            let text = if is_continued {
                lines[number.saturating_sub(1)]
            } else {
                text
            };
            let mut place = place(line);
            if let (Some(place), Some(read)) = (&mut place, next.strip_prefix(" : ")) {
                place.point_at(read.len()..read.len() + 1);
            }
            messages
                .push(Message::error(format!("bibtex: {}", task.with_real_names(text))).at(place));
        }
    }
    messages
}

//! MakeIndex, and the programs that take the same styles.

use super::commands::Argument;
use super::lists::Sorting;
use super::plan::Planner;
use super::task::{Exchanged, Task};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::path::TexPath;
use crate::driver::messages::{Message, Place};
use crate::system::{FileKind, Files};

pub fn task(
    raw: &TexPath,
    entries: Vec<u8>,
    sorting: &Sorting,
    planner: &mut Planner,
) -> Option<Task> {
    let result = Exchanged::beside(raw, &sorting.sorted);
    let transcript = Exchanged::beside(raw, &sorting.transcript);
    let input = format!("job.{}", sorting.raw);
    let closing = ["-o", &result.name, "-t", &transcript.name, &input].map(str::to_owned);

    let mut task = Task::of(&sorting.command, result, transcript);
    task.explain =
        |task, transcript, files| complaints(transcript, |name| task.real_path(name), files);
    let options = std::mem::take(&mut task.arguments);

    // Without `-s`, the style is the list's namesake, if there is one.
    let namesake = TexPath::new(raw.file_name()).without_extension();
    let mut style = None;
    for argument in &sorting.command.arguments {
        let Argument::File { flag, name } = argument else {
            continue;
        };
        let name = planner.name_meant(name, raw);
        let file = planner.files.read(FileKind::IndexStyle, name.as_bytes());
        match file {
            Some(file) if flag == "-d" => {
                task.add_input("words.dic", &file.path, file.bytes);
                task.add_arguments(&["-d", "words.dic"]);
            }
            Some(file) => style = Some(file),
            // mendex does without its dictionary.
            None if flag == "-d" => {}
            None => {
                let text = format!("{}: cannot find the style {name}", task.program);
                planner.plan.messages.push(Message::error(text));
                return None;
            }
        }
    }
    let style = style.or_else(|| {
        planner
            .files
            .read(FileKind::IndexStyle, &namesake.followed_by(".mst"))
    });
    if let Some(style) = style {
        task.add_input("style.ist", &style.path, style.bytes);
        task.add_arguments(&["-s", "style.ist"]);
    }

    task.add_input(&input, raw, entries);
    task.arguments.extend(options);
    task.arguments.extend(closing);
    Some(task)
}

/// A complaint is `!! What (file = F, line = N):` or `## Warning (input = F, line = N; ...):`, and then its reason.
/// MakeIndex leaves the entry out and goes on, so each is a warning.
pub fn complaints<'a>(
    transcript: &str,
    real_path: impl Fn(&str) -> Option<&'a TexPath>,
    files: &Files,
) -> Vec<Message> {
    let complaint = |heading: &str, reason: &str| {
        let (file, rest) = heading.split_once(" = ")?.1.split_once(", line = ")?;
        let line = rest.split([')', ';']).next()?.parse().ok()?;
        let reason = reason
            .trim_start()
            .strip_prefix("-- ")?
            .trim_end_matches('.');

        let is_rejected = heading.starts_with("!! Input index error");
        complaint_at(real_path(file)?, line, reason, is_rejected, files)
    };

    let lines: Vec<&str> = transcript.lines().collect();
    let pairs = lines.windows(2);
    pairs
        .filter_map(|pair| complaint(pair[0], pair[1]))
        .collect()
}

/// For the built-in MakeIndex.
pub fn message_for(diagnostic: &Diagnostic, files: &Files) -> Option<Message> {
    let reason = String::from_utf8_lossy(&diagnostic.headline);
    let Some(position) = diagnostic.files.first() else {
        return Some(Message::error(format!("makeindex: {reason}")));
    };

    let is_rejected = diagnostic.severity == Severity::Error;
    complaint_at(
        TexPath::new(&position.file),
        position.line,
        &reason,
        is_rejected,
        files,
    )
}

fn complaint_at(
    path: &TexPath,
    line: u32,
    reason: &str,
    is_rejected: bool,
    files: &Files,
) -> Option<Message> {
    // Styles in the tree have lines for other versions of MakeIndex.
    let path = Some(path).filter(|path| !files.is_in_tree(path))?;
    let in_list = Place::of_line(path, line, files)?;

    let mut message = Message::warning(format!("makeindex: {reason}"));
    if is_rejected {
        message.text += ", so the entry is left out";
        message.is_deniable = true;
    }
    Some(match source_of_entry(&in_list.source, files) {
        Some(place) => message
            .with_note(format!("in {}:{line}", in_list.file))
            .at(Some(place)),
        None => message.at(Some(in_list)),
    })
}

/// The `\index` command that wrote `\indexentry{entry}{page}`.
fn source_of_entry(line: &str, files: &Files) -> Option<Place> {
    let (entry, _) = line.split_once('{')?.1.rsplit_once("}{")?;
    let entry = entry.trim_end_matches("|hyperpage");
    Place::of_text(&format!("\\index{{{entry}}}"), files)
}

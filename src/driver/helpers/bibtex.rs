//! BibTeX: one run for each `.aux` file that names a database and whose `.bbl` the document asks for.

use super::auxiliary::{self, argument_of};
use super::commands::{Argument, Role, is_harmless_name};
use super::plan::{Lack, Planner};
use super::task::{Exchanged, Task};
use crate::base::diagnostic::{Diagnostic, Position, Severity};
use crate::base::path::TexPath;
use crate::driver::messages::{Message, Place};
use crate::system::{FileKind, Files, decoded};

/// What an `.aux` file asks of BibTeX.
#[derive(Default)]
struct Order {
    /// The `\citation` lines.
    citations: Vec<u8>,
    style: Option<String>,
    /// Parted by commas.
    databases: Option<String>,
}

impl Order {
    fn of(aux: &TexPath, files: &Files) -> Self {
        let mut order = Self::default();
        for line in auxiliary::lines_of(aux, files) {
            if line.starts_with(br"\citation{") {
                order.citations.extend(&line);
                order.citations.push(b'\n');
            }
            order.style = order.style.or_else(|| argument_of(r"\bibstyle", &line));
            order.databases = order.databases.or_else(|| argument_of(r"\bibdata", &line));
        }
        order
    }

    fn database_names(&self) -> impl Iterator<Item = &str> {
        let lists = self.databases.iter();
        lists.flat_map(|list| list.split(',')).map(str::trim)
    }
}

/// Whether `aux` names a style and databases, and all of them are at hand.
pub fn has_sources(aux: &TexPath, files: &mut Files) -> bool {
    let order = Order::of(aux, files);
    let mut exists = |kind, name: &str| files.locate(kind, name.as_bytes()).is_some();

    order.databases.is_some()
        && order
            .database_names()
            .all(|name| exists(FileKind::Bib, name))
        && order
            .style
            .is_some_and(|name| exists(FileKind::BibStyle, &name))
}

pub fn plan(planner: &mut Planner) {
    for aux in planner.written_with("aux") {
        let task = task(&aux, planner);
        planner.plan.tasks.extend(task);
    }
}

fn task(aux: &TexPath, planner: &mut Planner) -> Option<Task> {
    let command = planner.command("bibtex", Role::Bibtex);
    let result = Exchanged::beside(aux, "bbl");
    if !planner.is_asked_for(&result.real_path) {
        return None;
    }
    let mut task = Task::of(&command, result, Exchanged::beside(aux, "blg"));
    task.explain = explain;

    let order = Order::of(aux, planner.files);
    order.databases.as_ref()?;
    let mut databases = Vec::new();
    for name in order.database_names() {
        let Some(file) = planner.files.read(FileKind::Bib, name.as_bytes()) else {
            planner.report_missing(Lack::Database, &task, name);
            return None;
        };
        databases.push(file);
    }

    let Some(style_name) = &order.style else {
        let error = Message::error("the bibliography has no style")
            .with_help(r"add \bibliographystyle{plain}")
            .at(Place::of_text(r"\bibliography{", planner.files));
        planner.report_lack(Lack::Style, &task, error);
        return None;
    };
    let Some(style) = planner
        .files
        .read(FileKind::BibStyle, style_name.as_bytes())
    else {
        planner.report_missing(Lack::Style, &task, style_name);
        return None;
    };

    let style = task.add_renamed_input(&style.path, "bst", decoded(style.bytes));
    let databases: Vec<_> = databases
        .into_iter()
        .map(|file| task.add_renamed_input(&file.path, "bib", decoded(file.bytes)))
        .collect();
    let closing = format!(
        "\\bibstyle{{{style}}}\n\\bibdata{{{}}}\n",
        databases.join(",")
    );
    task.add_input(
        "job.aux",
        aux,
        [order.citations, closing.into_bytes()].concat(),
    );

    for argument in &command.arguments {
        if let Argument::File { flag, name } = argument {
            add_sorting_order(&mut task, flag, name, planner.files);
        }
    }
    task.add_arguments(&["job"]);
    Some(task)
}

/// bibtex8's `.csf` file is the project's own, or else one that the program finds in the tree.
fn add_sorting_order(task: &mut Task, flag: &str, name: &str, files: &mut Files) {
    match files.read(FileKind::BibStyle, name.as_bytes()) {
        Some(file) => {
            task.add_input("order.csf", &file.path, file.bytes);
            task.add_arguments(&[flag, "order.csf"]);
        }
        None if is_harmless_name(name) => task.add_arguments(&[flag, name]),
        None => {}
    }
}

/// LaTeX reports an undefined citation itself, at the right place.
const UNDEFINED_CITATION: &str = "I didn't find a database entry";
const NO_CITATIONS: &str = r"I found no \citation";

fn nothing_is_cited(files: &Files) -> Message {
    Message::warning("bibtex: nothing is cited, so the bibliography is empty")
        .with_help(r"\nocite{*} lists the whole database")
        .at(Place::of_text(r"\bibliography{", files))
}

/// For the built-in BibTeX.
pub fn message_for(diagnostic: &Diagnostic, task: &Task, files: &Files) -> Option<Message> {
    let text = task.with_real_names(&String::from_utf8_lossy(&diagnostic.headline));
    if text.starts_with(UNDEFINED_CITATION) {
        return None;
    }
    if text.starts_with(NO_CITATIONS) {
        return Some(nothing_is_cited(files));
    }

    let text = format!("bibtex: {text}");
    let message = match diagnostic.severity {
        Severity::Error => Message::error(text),
        _ => Message::warning(text),
    };
    Some(
        message.at(diagnostic
            .files
            .first()
            .and_then(|position| place_at(position, files))),
    )
}

fn place_at(position: &Position, files: &Files) -> Option<Place> {
    // The `.aux` file that BibTeX sees is a digest, with lines of its own.
    let path = Some(TexPath::new(&position.file)).filter(|path| path.extension() != b"aux")?;
    let mut place = Place::of_line(path, position.line, files)?;
    if let Some(last_read) = (position.read as usize).checked_sub(1) {
        place.point_at(last_read..last_read + 1);
    }
    Some(place)
}

/// For BibTeX's variants, which are outside programs.
fn explain(task: &Task, transcript: &str, files: &Files) -> Vec<Message> {
    let lines: Vec<&str> = transcript.lines().collect();
    let mut messages = Vec::new();

    for (number, line) in lines.iter().enumerate() {
        let previous = lines[number.saturating_sub(1)];
        let next = lines.get(number + 1).copied().unwrap_or_default();

        if let Some(text) = line.strip_prefix("Warning--") {
            messages.extend(warning(text, next, task, files));
        } else if line.starts_with(NO_CITATIONS) {
            messages.push(nothing_is_cited(files));
        } else if let Some((text, _)) = line.split_once("---")
            && !line.starts_with(" : ")
        {
            let is_continued = text.is_empty() || text == "while executing";
            let text = task.with_real_names(if is_continued { previous } else { text });

            // The next line shows how far BibTeX had read.
            let mut place = place_named_in(line, task, files);
            if let (Some(place), Some(read)) = (&mut place, next.strip_prefix(" : ")) {
                place.point_at(read.len()..read.len() + 1);
            }
            messages.push(Message::error(format!("bibtex: {text}")).at(place));
        }
    }
    messages
}

fn warning(text: &str, next_line: &str, task: &Task, files: &Files) -> Option<Message> {
    if text.starts_with(UNDEFINED_CITATION) {
        return None;
    }

    // Without a line, the last word is often an entry's key.
    let entry = || Place::of_text(&format!("{{{},", text.rsplit(' ').next()?), files);
    let place = Some(next_line)
        .filter(|line| line.starts_with("--line"))
        .and_then(|line| place_named_in(line, task, files))
        .or_else(entry);
    Some(Message::warning(format!("bibtex: {}", task.with_real_names(text))).at(place))
}

fn place_named_in(text: &str, task: &Task, files: &Files) -> Option<Place> {
    let (line, file) = text.split_once("--line ")?.1.split_once(" of file ")?;
    let path = task.real_path(file).filter(|_| !file.ends_with(".aux"))?;
    Place::of_line(path, line.parse().ok()?, files)
}

//! bib2gls, for glossaries-extra's `record` option.
//!
//! Each `\GlsXtrLoadResources` leaves a line `\glsxtr@resource{options}{name}` in the `.aux` file, and asks for
//! `name.glstex`. One run makes them all.

use super::auxiliary;
use super::commands::Role;
use super::plan::{Lack, Planner, text_of};
use super::task::{Exchanged, Task};
use crate::base::path::TexPath;
use crate::driver::messages::Message;
use crate::system::{FileKind, Files, decoded};

const RESOURCE: &str = r"\glsxtr@resource{";

/// These lines change from pass to pass, and mean nothing to a program that takes seconds to run.
const IGNORED_LINES: [&str; 4] = [r"\newlabel", r"\@writefile", r"\bibcite", r"\gdef"];

pub fn plan(planner: &mut Planner) {
    if planner.has_read("glossaries-extra.sty") {
        let task = task(planner);
        planner.plan.tasks.extend(task);
    }
}

fn task(planner: &mut Planner) -> Option<Task> {
    let aux = planner
        .files
        .output_path(&planner.job_name.followed_by(".aux"));
    let aux = TexPath::new(&aux);
    let command = planner.command("bib2gls", Role::Bib2gls);
    let mut task = Task::of(
        &command,
        Exchanged::beside(aux, "glstex"),
        Exchanged::beside(aux, "glg"),
    );
    task.explain = explain;
    task.is_optional = true;
    task.results.clear();

    let mut text = Vec::new();
    for line in auxiliary::lines_of(aux, planner.files) {
        let is_ignored = |start: &&str| line.starts_with(start.as_bytes());
        if line.starts_with(RESOURCE.as_bytes()) {
            let line = with_copies(&String::from_utf8_lossy(&line), &mut task, planner)?;
            text.extend(line.into_bytes());
        } else if IGNORED_LINES.iter().any(is_ignored) {
            continue;
        } else {
            text.extend(line);
        }
        text.push(b'\n');
    }
    if task.results.is_empty() {
        return None;
    }
    task.add_input("job.aux", aux, text);

    // From the log it learns which packages are loaded.
    let log = Exchanged::beside(aux, "log");
    let log_text = text_of(&log.real_path, planner.files);
    let lines = log_text.split_inclusive('\n');
    let packages: String = lines.filter(|line| line.starts_with("Package: ")).collect();
    task.add_input(&log.name, &log.real_path, packages.into_bytes());

    task.add_arguments(&["job"]);
    Some(task)
}

/// Adds a resource's databases and its result to the task, and gives its line with their names there.
fn with_copies(line: &str, task: &mut Task, planner: &mut Planner) -> Option<String> {
    let arguments = line.trim_end().strip_prefix(RESOURCE)?.strip_suffix('}')?;
    let (options, name) = arguments.rsplit_once("}{")?;
    let name = name.replace('"', "");

    let stem = format!("result-{}", task.results.len());
    let path = planner
        .files
        .output_path(format!("{name}.glstex").as_bytes());
    task.results.push(Exchanged {
        name: format!("{stem}.glstex"),
        real_path: path.clone(),
    });

    // The resource's name is that of its database, unless an option says otherwise.
    let mut sources = name.clone();
    let mut kept = Vec::new();
    for option in split_outside_braces(options) {
        match option.split_once('=') {
            Some((key, value)) if key.trim() == "src" => {
                sources = value.replace(['{', '}', '"'], "")
            }
            _ if option.trim().is_empty() => {}
            _ => kept.push(option.to_owned()),
        }
    }

    let mut copies = Vec::new();
    for source in sources
        .split(',')
        .map(str::trim)
        .filter(|name| !name.is_empty())
    {
        let Some(file) = planner.files.read(FileKind::Bib, source.as_bytes()) else {
            planner.report_missing(Lack::Database, task, source);
            return None;
        };
        copies.push(task.add_renamed_input(&file.path, "bib", decoded(file.bytes)));
    }

    kept.insert(0, format!("src={{{}}}", copies.join(",")));
    Some(format!("{RESOURCE}{}}}{{{stem}}}", kept.join(",")))
}

fn split_outside_braces(options: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    options.split(move |c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        c == ',' && depth == 0
    })
}

fn explain(task: &Task, transcript: &str, _: &Files) -> Vec<Message> {
    let message = |line: &str| {
        let (level, text) = line.split_once(": ")?;
        let text = format!("bib2gls: {}", task.with_real_names(text));
        match level {
            "Error" => Some(Message::error(text)),
            "Warning" => Some(Message::warning(text)),
            _ => None,
        }
    };
    transcript.lines().filter_map(message).collect()
}

//! MakeIndex, for indexes, glossaries and nomenclatures, and Texinfo's texindex.

use super::{Task, is_asked_for, text_of, written_with};
use crate::driver::messages::{Message, Place};
use crate::system::system::{self, Software};
use crate::system::{FileKind, Files};

/// A kind of list that MakeIndex sorts: the extensions of its files, and how to sort it.
struct List {
    raw: String,
    sorted: String,
    transcript: String,
    style: Option<String>,
    by_letter: bool,
}

impl List {
    fn new(raw: &str, sorted: &str, transcript: &str, style: Option<&str>) -> Self {
        let style = style.map(str::to_owned);
        Self {
            raw: raw.into(),
            sorted: sorted.into(),
            transcript: transcript.into(),
            style,
            by_letter: false,
        }
    }
}

pub fn tasks(files: &mut Files, messages: &mut Vec<Message>) -> Vec<Task> {
    let has_read = |name: &[u8]| {
        files
            .record()
            .found()
            .any(|path| system::split_folder(path).1 == name)
    };
    let is_documented_source = has_read(b"doc.sty");
    let mut lists = glossaries(files);
    lists.push(List::new(
        "idx",
        "ind",
        "ilg",
        is_documented_source.then_some("gind.ist"),
    ));
    lists.push(List::new("nlo", "nls", "nlg", Some("nomencl.ist")));
    if lists.iter().all(|list| list.raw != "glo") {
        lists.push(List::new(
            "glo",
            "gls",
            "glg",
            is_documented_source.then_some("gglo.ist"),
        ));
    }
    let mut tasks = texindex_tasks(files);
    for list in &lists {
        tasks.extend(
            written_with(&list.raw, files)
                .iter()
                .filter_map(|raw| makeindex_task(raw, list, files, messages)),
        );
    }
    tasks
}

/// The glossaries package declares its lists in the `.aux` file.
fn glossaries(files: &Files) -> Vec<List> {
    let Some(aux) = written_with("aux", files)
        .first()
        .map(|aux| text_of(aux, files))
    else {
        return Vec::new();
    };
    let arguments = |command: &'static str| {
        let calls = aux.lines().filter_map(move |line| {
            line.strip_prefix(command)?
                .strip_prefix('{')?
                .strip_suffix('}')
        });
        calls.map(|arguments| arguments.split("}{").collect::<Vec<_>>())
    };
    let style = arguments(r"\@istfilename")
        .next()
        .map(|arguments| arguments[0]);
    let by_letter = arguments(r"\@glsorder").any(|arguments| arguments == ["letter"]);
    let is_extension = |word: &&str| {
        word.bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    };
    let list = |arguments: Vec<&str>| match arguments[1..] {
        [transcript, sorted, raw] if style.is_some() && arguments[1..].iter().all(is_extension) => {
            Some(List {
                by_letter,
                ..List::new(raw, sorted, transcript, style)
            })
        }
        _ => None,
    };
    arguments(r"\@newglossary").filter_map(list).collect()
}

fn makeindex_task(
    raw: &[u8],
    list: &List,
    files: &mut Files,
    messages: &mut Vec<Message>,
) -> Option<Task> {
    let mut task = Task::new("makeindex", raw, &list.sorted, Some(&list.transcript));
    if !is_asked_for(&task.result.1, files) {
        return None;
    }
    let beside = [
        system::split_extension(system::split_folder(raw).1).0,
        b".mst",
    ]
    .concat();
    let style = match &list.style {
        Some(name) if name.ends_with(".xdy") => {
            let message =
                Message::warning("the glossary is to be sorted by xindy, which rtex does not run");
            messages
                .push(message.with_help("run makeglossaries after rtex, or drop the xindy option"));
            return None;
        }
        Some(name) => files
            .read(FileKind::IndexStyle, name.as_bytes())
            .or_else(|| {
                messages.push(Message::error(format!(
                    "makeindex: cannot find the style {name}"
                )));
                None
            }),
        None => files.read(FileKind::IndexStyle, &beside),
    };
    if let Some(style) = style {
        task.add_input("style.ist", &style.path, style.bytes);
        task.arguments.extend(["-s".into(), "style.ist".into()]);
    }
    let input = format!("job.{}", list.raw);
    task.add_input(&input, raw, files.text_at(raw)?);
    task.arguments
        .extend(list.by_letter.then(|| "-l".to_owned()));
    task.arguments.extend([
        "-o".into(),
        task.result.0.clone(),
        "-t".into(),
        format!("job.{}", list.transcript),
        input,
    ]);
    Some(Task {
        explain: explain_makeindex,
        ..task
    })
}

/// A complaint is `!! What (file = F, line = N):` or `## Warning (input = F, line = N; ...):`, and then its reason.
fn explain_makeindex(task: &Task, transcript: &str, files: &Files) -> Vec<Message> {
    let lines: Vec<&str> = transcript.lines().collect();
    let complaint = |pair: &[&str]| {
        let (file, rest) = pair[0].split_once(" = ")?.1.split_once(", line = ")?;
        let line = rest.split([')', ';']).next()?.parse().ok()?;
        // Styles in the tree have lines for other versions of MakeIndex.
        let in_list = Place::of_line(
            task.real_path(file)
                .filter(|path| !files.is_in_tree(path))?,
            line,
            files,
        )?;
        let entry = in_list
            .source
            .split_once('{')
            .and_then(|(_, rest)| rest.rsplit_once("}{"))
            .map(|(entry, _)| entry);
        let entry = entry.map(|entry| entry.trim_end_matches("|hyperpage"));
        let in_source =
            entry.and_then(|entry| Place::of_text(&format!("\\index{{{entry}}}"), files));
        let text = format!(
            "makeindex: {}",
            pair[1]
                .trim_start()
                .strip_prefix("-- ")?
                .trim_end_matches('.')
        );
        let message = if pair[0].contains("## Warning") {
            Message::warning(text)
        } else {
            Message::error(text)
        };
        Some(match in_source {
            Some(place) => message
                .with_note(format!("in {}:{line}", in_list.file))
                .at(Some(place)),
            None => message.at(Some(in_list)),
        })
    };
    lines.windows(2).filter_map(complaint).collect()
}

/// Texinfo writes `job.cp` and reads `job.cps`, and likewise for its other indexes.
fn texindex_tasks(files: &Files) -> Vec<Task> {
    let task = |raw: &Vec<u8>| {
        let extension = str::from_utf8(system::split_extension(raw).1).ok()?;
        if !extension.bytes().all(|byte| byte.is_ascii_alphanumeric())
            || !is_asked_for(&[raw, &b"s"[..]].concat(), files)
        {
            return None;
        }
        let entries = files
            .text_at(raw)
            .filter(|text| text.get(1..).is_some_and(|rest| rest.starts_with(b"entry")))?;
        let input = format!("job.{extension}");
        let mut task = Task::new("texindex", raw, &format!("{extension}s"), None);
        task.add_input(&input, raw, entries);
        Some(Task {
            software: Software::Texinfo,
            arguments: vec![input],
            ..task
        })
    };
    files.record().written.iter().filter_map(task).collect()
}

//! xindy and texindy, which sort by the rules of a language.

use super::commands::{Argument, HelperCommand, Role, is_harmless_name, is_harmless_value};
use super::lists::Sorting;
use super::plan::Planner;
use super::task::{Exchanged, Task};
use crate::base::path::TexPath;
use crate::system::{FileKind, Files, InputFile};

/// xindy's languages, and the other names that babel has for them.
const LANGUAGES: [(&str, &str); 11] = [
    ("english", "american british canadian UKenglish USenglish"),
    ("french", "canadien francais frenchb"),
    ("german", "austrian germanb naustrian ngerman ngermanb"),
    ("hungarian", "magyar"),
    ("lower-sorbian", "lsorbian"),
    ("norwegian", "norsk"),
    ("portuguese", "brazil brazilian portuges"),
    ("russian", "russianb"),
    ("slovenian", "slovene"),
    ("ukrainian", "ukraineb"),
    ("upper-sorbian", "usorbian"),
];

/// The languages that have several orders, and the one that makeglossaries takes. It is part of the codepage's name.
const USUAL_ORDERS: [(&str, &str); 6] = [
    ("dutch", "ij-as-ij"),
    ("german", "din5007"),
    ("gypsy", "northrussian"),
    ("mongolian", "cyrillic"),
    ("slovak", "small"),
    ("spanish", "modern"),
];

/// How a list of the glossaries package is sorted: as it says, then in any codepage, then in no particular language.
pub fn glossary_commands(
    style: &str,
    language: &str,
    codepage: &str,
    is_by_letter: bool,
) -> Vec<HelperCommand> {
    let language = LANGUAGES
        .iter()
        .find(|(_, others)| others.split(' ').any(|other| other == language))
        .map_or(language, |(name, _)| name);
    let codepage = match USUAL_ORDERS.iter().find(|(name, _)| *name == language) {
        Some((_, order)) if codepage.is_empty() => (*order).to_owned(),
        Some((_, order)) if !codepage.contains('-') => format!("{order}-{codepage}"),
        _ => codepage.to_owned(),
    };

    let command = |language: &str, codepage: &str| {
        let mut command = HelperCommand::plain("xindy", Role::Xindy);
        for (flag, value) in [("-L", language), ("-C", codepage), ("-I", "xindy")] {
            if is_harmless_value(value) {
                command.push_word(flag);
                command.push_word(value);
            }
        }
        if is_by_letter {
            command.push_file("-M", "ord/letorder");
        }
        command.push_file("-M", style);
        command
    };
    vec![
        command(language, &codepage),
        command(language, ""),
        command("general", ""),
    ]
}

pub fn task(raw: &TexPath, entries: Vec<u8>, sorting: &Sorting, planner: &mut Planner) -> Task {
    let result = Exchanged::beside(raw, &sorting.sorted);
    let transcript = Exchanged::beside(raw, &sorting.transcript);
    let input = format!("job.{}", sorting.raw);
    let closing = ["-o", &result.name, "-t", &transcript.name, &input].map(str::to_owned);

    let mut task = Task::of(&sorting.command, result, transcript);
    task.is_optional = !sorting.is_demanded;

    let mut shared = Vec::new();
    for argument in &sorting.command.arguments {
        if let Argument::File { name, .. } = argument
            && let Some(name) = add_module(&planner.name_meant(name, raw), &mut task, planner.files)
        {
            shared.extend(["-M".to_owned(), name]);
        }
    }
    shared.extend(closing);
    task.add_input(&input, raw, entries);

    for command in &sorting.other_commands {
        let words = command.words().map(str::to_owned);
        task.other_arguments
            .push(words.chain(shared.clone()).collect());
    }
    task.arguments.extend(shared);
    task
}

/// Gives the name that xindy is to use. A module that the project does not have may be one of xindy's own.
fn add_module(name: &str, task: &mut Task, files: &mut Files) -> Option<String> {
    let Some(file) = find_module(name, files) else {
        return is_harmless_name(name).then(|| name.to_owned());
    };

    add_required_modules(&file.bytes, task, files);
    Some(task.add_renamed_input(&file.path, "xdy", file.bytes) + ".xdy")
}

/// The project's modules that `(require "name")` loads. They must keep their names.
fn add_required_modules(module: &[u8], task: &mut Task, files: &mut Files) {
    let text = String::from_utf8_lossy(module);
    let names = text.split("(require").skip(1).filter_map(|rest| {
        let (name, _) = rest.trim_start().strip_prefix('"')?.split_once('"')?;
        is_harmless_name(name).then_some(name)
    });

    for name in names {
        let is_new = task.inputs.iter().all(|input| input.file.name != name);
        if is_new && let Some(file) = find_module(name, files) {
            task.add_input(name, &file.path, file.bytes.clone());
            add_required_modules(&file.bytes, task, files);
        }
    }
}

fn find_module(name: &str, files: &mut Files) -> Option<InputFile> {
    let name = format!("{}.xdy", name.trim_end_matches(".xdy"));
    let found = files.read(FileKind::IndexStyle, name.as_bytes());
    found.or_else(|| files.read(FileKind::Tex, name.as_bytes()))
}

//! Indexes, glossaries and nomenclatures: which lists a pass has written, and how each is meant to be sorted.
//!
//! The document's own command has the first word, then the latexmkrc, then what is usual for the package.

use super::auxiliary::argument_of;
use super::commands::{HelperCommand, Role, is_harmless_value};
use super::plan::{Planner, text_of};
use super::task::Exchanged;
use super::{makeindex, xindy};
use crate::base::path::{TexPath, TexPathBuf};
use crate::driver::messages::Message;
use crate::driver::shell_words::ShellCommand;
use crate::system::{ShellEscape, disk};

/// How the files with some extension are sorted.
#[derive(Clone)]
pub struct Sorting {
    /// Extensions.
    pub raw: String,
    pub sorted: String,
    pub transcript: String,
    pub command: HelperCommand,
    /// Tried in turn while xindy has no rules for the language.
    pub other_commands: Vec<HelperCommand>,
    /// The latexmkrc asks for this program.
    pub is_demanded: bool,
}

impl Sorting {
    fn new(raw: &str, sorted: &str, command: HelperCommand) -> Self {
        let transcript = match raw {
            "idx" => "ilg".to_owned(),
            "glo" => "glg".to_owned(),
            "nlo" => "nlg".to_owned(),
            _ => format!("{sorted}-log"),
        };
        Self {
            raw: raw.to_owned(),
            sorted: sorted.to_owned(),
            transcript,
            command,
            other_commands: Vec::new(),
            is_demanded: false,
        }
    }
}

pub fn plan(planner: &mut Planner) {
    let sortings = sortings(planner);

    for raw in planner.written() {
        let applies = |sorting: &&Sorting| {
            raw.extension() == sorting.raw.as_bytes()
                && planner.is_asked_for(&Exchanged::beside(&raw, &sorting.sorted).real_path)
        };
        match sortings.iter().find(applies) {
            Some(sorting) => plan_list(&raw, sorting.clone(), planner),
            None => warn_of_unsorted_glossary(&raw, planner),
        }
    }
}

/// The first that applies to a list wins.
fn sortings(planner: &Planner) -> Vec<Sorting> {
    let settings = &planner.request.project.helpers;
    let demanded = |raw: &str, sorted: &str, command: &HelperCommand| Sorting {
        is_demanded: true,
        ..Sorting::new(raw, sorted, command.clone())
    };
    let rules = settings.sorting_rules.iter();
    let mut rules: Vec<_> = rules
        .map(|rule| demanded(&rule.raw, &rule.sorted, &rule.command))
        .collect();
    let for_index = settings.command_for(&[Role::Makeindex, Role::Xindy]);
    rules.extend(for_index.map(|command| demanded("idx", "ind", command)));

    let mut sortings = glossaries(planner);
    for glossary in &mut sortings {
        // The package writes its own style, and a rule that names another is for another kind of glossary.
        let refines = |rule: &&Sorting| {
            let names_own_style = |name: &str| {
                let name = planner.name_meant(name, &planner.job_name.followed_by(".aux"));
                let mut own = glossary.command.file_names();
                own.any(|own| stem_of(own) == stem_of(&name))
            };
            rule.raw == glossary.raw
                && rule.command.role == glossary.command.role
                && rule.command.file_names().any(names_own_style)
        };
        if let Some(rule) = rules.iter().find(refines) {
            glossary.command = rule.command.clone();
            glossary.other_commands.clear();
        }
    }

    sortings.extend(rules);
    sortings.extend(usual_sortings(planner));
    sortings
}

fn stem_of(name: &str) -> &str {
    name.trim_end_matches(".ist").trim_end_matches(".xdy")
}

fn makeindex_with(style: Option<&str>) -> HelperCommand {
    let mut command = HelperCommand::plain("makeindex", Role::Makeindex);
    if let Some(style) = style {
        command.push_file("-s", style);
    }
    command
}

fn usual_sortings(planner: &Planner) -> Vec<Sorting> {
    let is_documented_source = planner.has_read("doc.sty");
    let index_style = is_documented_source.then_some("gind.ist");
    let nomenclature_style = if planner.has_read("nomentbl.sty") {
        "nomentbl.ist"
    } else {
        "nomencl.ist"
    };

    let mut sortings = vec![
        Sorting::new("idx", "ind", makeindex_with(index_style)),
        Sorting::new("nlo", "nls", makeindex_with(Some(nomenclature_style))),
    ];
    if is_documented_source {
        sortings.push(Sorting::new("glo", "gls", makeindex_with(Some("gglo.ist"))));
    }
    sortings
}

/// The glossaries package declares its lists in the job's `.aux` file.
fn glossaries(planner: &Planner) -> Vec<Sorting> {
    let aux = planner
        .files
        .output_path(&planner.job_name.followed_by(".aux"));
    let aux = text_of(&aux, planner.files);
    let calls = |command: &str| -> Vec<Vec<String>> {
        let lines = aux
            .lines()
            .filter_map(|line| argument_of(command, line.as_bytes()));
        lines
            .map(|arguments| arguments.split("}{").map(str::to_owned).collect())
            .collect()
    };
    let only = |command| Some(calls(command).pop()?.swap_remove(0));
    let for_glossary = |command, label: &str| {
        let mut calls = calls(command).into_iter();
        calls.rfind(|call| call[0] == label)?.get(1).cloned()
    };

    let Some(style) = only(r"\@istfilename") else {
        return Vec::new();
    };
    let is_by_letter = only(r"\@glsorder").is_some_and(|order| order == "letter");
    let extra_options = only(r"\@gls@extramakeindexopts").unwrap_or_default();

    let sorting = |call: Vec<String>| {
        let [label, transcript, sorted, raw] = <[String; 4]>::try_from(call).ok()?;
        if ![&transcript, &sorted, &raw]
            .iter()
            .all(|extension| is_harmless_value(extension))
        {
            return None;
        }

        let mut commands = if style.ends_with(".xdy") {
            let language = for_glossary(r"\@xdylanguage", &label).unwrap_or_default();
            let codepage = for_glossary(r"\@gls@codepage", &label).unwrap_or_default();
            xindy::glossary_commands(&style, &language, &codepage, is_by_letter)
        } else {
            let line = ShellCommand::all_in(&format!("makeindex {extra_options}"));
            let mut command = HelperCommand::of(line.first()?)?;
            command.push_file("-s", &style);
            if is_by_letter {
                command.push_word("-l");
            }
            vec![command]
        };
        Some(Sorting {
            raw,
            sorted,
            transcript,
            command: commands.remove(0),
            other_commands: commands,
            is_demanded: false,
        })
    };
    calls(r"\@newglossary")
        .into_iter()
        .filter_map(sorting)
        .collect()
}

fn plan_list(raw: &TexPath, mut sorting: Sorting, planner: &mut Planner) {
    let own_command = command_run_on(raw, planner);
    if own_command.is_some() && adopt_sorted_list(raw, &sorting, planner) {
        return;
    }

    let meant = own_command.or_else(|| command_wished_for(raw, &sorting, planner));
    if let Some(command) = meant.as_ref().and_then(HelperCommand::of) {
        sorting.command = command;
        sorting.other_commands.clear();
    }

    let Some(entries) = planner.files.text_at(raw) else {
        return;
    };
    // xindy and mendex fail on an empty list, for which MakeIndex writes an empty file.
    if entries.is_empty() && sorting.command.program != "makeindex" {
        sorting.command = makeindex_with(None);
    }

    let task = match sorting.command.role {
        Role::Xindy => Some(xindy::task(raw, entries, &sorting, planner)),
        _ => makeindex::task(raw, entries, &sorting, planner),
    };
    planner.plan.tasks.extend(task);
}

fn sorts(command: &ShellCommand, raw: &TexPath) -> bool {
    let is_sorter = ["index", "xindy", "mendex"]
        .iter()
        .any(|part| command.program.contains(part));
    let names_list = |word: &String| {
        let name = TexPath::new(word);
        let with_usual_extension = name.followed_by(".idx");
        [name.file_name(), with_usual_extension.file_name()].contains(&raw.file_name())
    };

    is_sorter && command.arguments.last().is_some_and(names_list)
}

/// Packages such as imakeidx run the program themselves, with options of their own.
fn command_run_on(raw: &TexPath, planner: &Planner) -> Option<ShellCommand> {
    let lines = planner.files.record().commands.iter();
    let mut commands = lines.flat_map(|line| ShellCommand::all_in(&String::from_utf8_lossy(line)));
    commands.rfind(|command| sorts(command, raw))
}

/// Takes what the document's command made, unless the list has been written to since.
fn adopt_sorted_list(raw: &TexPath, sorting: &Sorting, planner: &mut Planner) -> bool {
    let sorted = Exchanged::beside(raw, &sorting.sorted).real_path;
    if disk::modified(&sorted) < disk::modified(raw) {
        return false;
    }
    planner.plan.made_by_document.push(sorted);

    let transcript: TexPathBuf = Exchanged::beside(raw, &sorting.transcript).real_path;
    if disk::modified(&transcript) >= disk::modified(raw) {
        let is_list = |name: &str| TexPath::new(name).file_name() == raw.file_name();
        let real_path = |name: &str| is_list(name).then_some(raw);
        let text = text_of(&transcript, planner.files);

        let complaints = makeindex::complaints(&text, real_path, planner.files);
        planner.plan.messages.extend(complaints);
        planner.plan.made_by_document.push(transcript);
    }
    true
}

/// Where imakeidx may not run its command, it asks the user to.
fn command_wished_for(raw: &TexPath, sorting: &Sorting, planner: &Planner) -> Option<ShellCommand> {
    if sorting.is_demanded {
        return None;
    }

    let command = planner.diagnostics.iter().find_map(|diagnostic| {
        let command = reminder_in(str::from_utf8(&diagnostic.headline).ok()?)?;
        sorts(&command, raw).then_some(command)
    })?;

    let is_wanted = match HelperCommand::of(&command)?.role {
        Role::Xindy => !planner.request.untrusted,
        // With shell escape, a reminder means `noautomatic`: the user's own tools decide, and latexmk gives no options.
        _ => planner.files.shell_escape() == ShellEscape::Off,
    };
    is_wanted.then_some(command)
}

/// The command in imakeidx's "Remember to run LaTeX again after calling `...'".
pub fn reminder_in(text: &str) -> Option<ShellCommand> {
    let (_, rest) = text.split_once("again after calling")?;
    let (line, _) = rest.split_once('`')?.1.split_once('\'')?;
    ShellCommand::all_in(line).pop()
}

/// Whether the message asks the user to sort one of these lists.
pub fn is_reminder_for(message: &Message, lists: &[TexPathBuf]) -> bool {
    let command = reminder_in(&message.text);
    command.is_some_and(|command| lists.iter().any(|raw| sorts(&command, raw)))
}

/// A `.glo` file says nothing of the style that it needs, and MakeIndex would reject every line without one.
fn warn_of_unsorted_glossary(raw: &TexPath, planner: &mut Planner) {
    let sorted = Exchanged::beside(raw, "gls").real_path;
    if raw.extension() != b"glo" || !planner.is_asked_for(&sorted) {
        return;
    }

    let entries = text_of(raw, planner.files);
    let has_own_style = disk::is_file(Exchanged::beside(raw, "mst").real_path);
    if entries.starts_with(r"\indexentry") || has_own_style {
        plan_list(
            raw,
            Sorting::new("glo", "gls", makeindex_with(None)),
            planner,
        );
    } else if !entries.is_empty() && !disk::exists(&sorted) {
        let text = format!(
            "{} is not sorted, because no style is known for it",
            raw.shown()
        );
        let help =
            "run `makeindex -s STYLE` on it, or give a latexmkrc a rule from glo to gls that does";
        planner
            .plan
            .messages
            .push(Message::warning(text).with_help(help));
    }
}

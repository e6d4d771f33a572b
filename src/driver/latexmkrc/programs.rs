//! A latexmkrc's commands for the helper programs, and its rules for making one kind of
//! file from another.

use super::reading::Dependency;
use super::settings::{RcSetting, RcSettings, has_effect};
use crate::driver::helpers::commands::{
    HelperCommand, HelperSettings, Role, SortingRule, is_harmless_value,
};
use crate::driver::shell_words::ShellCommand;
use crate::driver::{Product, Request};

/// What these do, rtex or the document does without being told.
const DONE_ANYWAY: [&str; 4] = [
    "makeglossaries",
    "makeglossaries-lite",
    "epstopdf",
    "repstopdf",
];

const NO_KNOWN_PROGRAM: &str = "it runs no program that rtex knows";

/// Each variable, and the kinds of program that it may name.
const VARIABLES: [(&str, &[Role]); 4] = [
    ("$bibtex", &[Role::Bibtex, Role::Biber]),
    ("$biber", &[Role::Biber, Role::Bibtex]),
    ("$makeindex", &[Role::Makeindex, Role::Xindy]),
    ("$dvips", &[Role::Dvips]),
];

pub fn apply(rc: &mut RcSettings, request: &mut Request) {
    let mut settings = HelperSettings {
        skips_bibliographies: rc
            .text("$bibtex_use")
            .is_some_and(|setting| setting.value == "0"),
        ..HelperSettings::default()
    };

    for (name, roles) in VARIABLES {
        let is_used = name != "$dvips" || request.product == Some(Product::PostScript);
        let Some(commands) = is_used.then(|| rc.commands(name)).flatten() else {
            continue;
        };

        // The document says whether it needs BibTeX or Biber, so `$bibtex = 'biber'` adds
        // nothing.
        let command = known_commands(&commands, roles, rc).into_iter().next();
        let is_wanted = |command: &HelperCommand| name == "$makeindex" || command.role == roles[0];
        settings.commands.extend(command.filter(is_wanted));
    }

    for dependency in rc.reading.dependencies.clone() {
        take_dependency(&dependency, rc, &mut settings);
    }
    request.project.helpers = settings;

    // latexmk takes whole rules of a project's own from this hash.
    let variables = rc.reading.variables.iter();
    let own_rules = variables.filter(|(name, _)| name.starts_with("%extra_rule_spec"));
    for line in own_rules.map(|(_, rule)| rule.line).collect::<Vec<_>>() {
        rc.decline(line, NO_KNOWN_PROGRAM);
    }
}

fn take_dependency(dependency: &Dependency, rc: &mut RcSettings, settings: &mut HelperSettings) {
    // These two are latexmk's own. They ask for another pass, which follows anyway.
    if dependency.subroutine.starts_with("cus_dep_") {
        return;
    }

    let commands = rc
        .reading
        .commands_of(&dependency.subroutine, &["%B".to_owned()]);
    let commands = RcSetting {
        value: commands.into_iter().filter(has_effect).collect(),
        line: dependency.line,
    };
    let Dependency { from, to, .. } = dependency;

    for command in known_commands(
        &commands,
        &[Role::Makeindex, Role::Xindy, Role::Bib2gls],
        rc,
    ) {
        if command.role == Role::Bib2gls {
            settings.commands.push(command);
        } else if is_harmless_value(from) && is_harmless_value(to) {
            settings.sorting_rules.push(SortingRule {
                raw: from.clone(),
                sorted: to.clone(),
                command,
            });
        }
    }
}

/// Those that rtex can run in one of these roles. The line is noted if it has others.
fn known_commands(
    commands: &RcSetting<Vec<ShellCommand>>,
    roles: &[Role],
    rc: &mut RcSettings,
) -> Vec<HelperCommand> {
    if commands.value.is_empty() {
        rc.decline(commands.line, NO_KNOWN_PROGRAM);
    }

    let mut known = Vec::new();
    for line in &commands.value {
        let program = &line.program;
        match HelperCommand::of(line).filter(|command| roles.contains(&command.role)) {
            Some(command) => {
                if command.is_partial {
                    rc.decline(
                        commands.line,
                        format!("some options of {program} are left out"),
                    );
                }
                known.push(command);
            }
            None if DONE_ANYWAY.contains(&&program[..]) => {}
            None if program.contains('%') => rc.decline(commands.line, NO_KNOWN_PROGRAM),
            None => rc.decline(commands.line, format!("{program} is not run")),
        }
    }
    known
}

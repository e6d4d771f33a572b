//! The functions of Perl and of latexmk that a latexmkrc may call.

use std::path::Path;

use super::reading::{Dependency, ENGINES, ENVIRONMENT, Reading};
use super::syntax::Expression;
use super::value::PerlValue;
use crate::base::path::LIST_SEPARATOR;
use crate::driver::shell_words::ShellCommand;
use crate::driver::wildcards;
use crate::system::disk;

/// Calling these changes nothing about the document. rtex makes the folders that it needs
/// anyway.
const WITHOUT_EFFECT: &str = "print printf say warn die return mkdir make_path mkpath color colored binmode \
                              show_cus_dep add_input_ext remove_input_ext remove_cus_dep \
                              lc uc length sprintf split scalar localtime time strftime keys sort map grep";

/// latexmk's own subroutines, for which files test when they are meant for several of its
/// versions.
const OF_LATEXMK: [&str; 4] = [
    "ensure_path",
    "set_tex_cmds",
    "std_tex_cmds",
    "alt_tex_cmds",
];

impl Reading<'_> {
    pub(super) fn call(&mut self, function: &str, arguments: &[Expression]) -> PerlValue {
        match (function, arguments) {
            ("defined", [Expression::Call(name, _)]) if OF_LATEXMK.contains(&&name[..]) => {
                PerlValue::of_truth(true)
            }
            ("push" | "unshift", [Expression::Variable(array), items @ ..]) => {
                let mut parts = [self.get(array), self.values_of(items)];
                if function == "unshift" {
                    parts.reverse();
                }
                self.set(array, PerlValue::list_of(parts));
                PerlValue::Unknown
            }
            ("shift", [] | [Expression::Variable(_)]) => {
                let array = arguments.first().and_then(|array| self.name_of(array));
                let array = array.as_deref().unwrap_or("@_");

                let mut items = self.get(array).into_items().into_iter();
                let first = items.next().unwrap_or_default();
                if first.is_known() {
                    self.set(array, PerlValue::list_of(items));
                }
                first
            }
            ("delete" | "undef" | "chomp", [target]) => {
                let value = if function == "chomp" {
                    self.evaluate(target)
                } else {
                    PerlValue::Undefined
                };
                if let Some(name) = self.name_of(target) {
                    self.set(&name, value);
                }
                PerlValue::Unknown
            }
            ("add_cus_dep", [from, to, _, subroutine]) => {
                let added = self.add_dependency(from, to, subroutine);
                added.map_or_else(|| self.give_up(), |()| PerlValue::Undefined)
            }
            _ => {
                let values = self.values_of(arguments);
                self.call_with(function, values)
            }
        }
    }

    fn values_of(&mut self, expressions: &[Expression]) -> PerlValue {
        PerlValue::list_of(expressions.iter().map(|item| self.evaluate(item)))
    }

    fn call_with(&mut self, function: &str, values: PerlValue) -> PerlValue {
        match function {
            "not" => values
                .truth()
                .map(|truth| PerlValue::of_truth(!truth))
                .into(),
            "defined" | "exists" => values.definedness().map(PerlValue::of_truth).into(),
            "undef" => PerlValue::Undefined,
            "ensure_path" => self.ensure_path(values),
            "set_tex_cmds" => self.set_engine_commands(values.text()),
            "std_tex_cmds" => self.set_engine_commands(Some("%O %S")),
            "alt_tex_cmds" => self.set_engine_commands(Some("%O %P")),
            "system" | "exec" | "readpipe" | "Run_subst" | "Run_msg" | "Run"
                if self.commands.is_some() =>
            {
                self.note_command(function, values);
                PerlValue::Unknown
            }
            // Its output only matters where it is used.
            "readpipe" => PerlValue::Unknown,
            _ if WITHOUT_EFFECT
                .split_whitespace()
                .any(|name| name == function) =>
            {
                PerlValue::Unknown
            }
            _ => {
                let texts = values.clone().texts();
                match self.compute(function, &texts.clone().unwrap_or_default()) {
                    Some(value) if texts.is_some() => value,
                    Some(_) => PerlValue::Unknown,
                    None => self.give_up(),
                }
            }
        }
    }

    /// The functions that only work something out. `None` for any other.
    fn compute(&self, function: &str, texts: &[String]) -> Option<PerlValue> {
        let first = texts.first().map_or("", String::as_str);
        let (folder, name) = first
            .trim_end_matches('/')
            .rsplit_once('/')
            .unwrap_or((".", first));
        let in_full = |path: &Path| {
            PerlValue::of(disk::absolute(path).to_string_lossy().trim_end_matches('/'))
        };

        Some(match function {
            "cwd" | "getcwd" | "abs_path" | "realpath" | "rel2abs" => {
                in_full(&self.folder().join(first))
            }
            "__FILE__" => in_full(self.context.file),
            "dirname" => PerlValue::of(folder),
            "basename" => PerlValue::of(name),
            "fileparse" => {
                PerlValue::list_of([PerlValue::of(name), PerlValue::of(format!("{folder}/"))])
            }
            "catdir" | "catfile" => PerlValue::of(texts.join("/")),
            "join" if first.len() < 100 => {
                PerlValue::of(texts.get(1..).unwrap_or_default().join(first))
            }
            "glob" if self.context.may_look_at_disk => {
                let names_in = |folder: &str| disk::names_in(self.folder().join(folder));
                let names = first
                    .split_whitespace()
                    .flat_map(|one| wildcards::expand(one, &names_in));
                PerlValue::list_of(names.map(PerlValue::of))
            }
            "glob" => PerlValue::Unknown,
            _ => return None,
        })
    }

    pub(super) fn test_file(&self, test: char, path: &PerlValue) -> Option<PerlValue> {
        // A subroutine's files have no names yet.
        let may_look = self.context.may_look_at_disk && self.commands.is_none();
        let path = self.folder().join(path.text().filter(|_| may_look)?);

        let truth = match test {
            'e' => disk::exists(path),
            'f' => disk::is_file(path),
            'd' => disk::is_folder(path),
            _ => return None,
        };
        Some(PerlValue::of_truth(truth))
    }

    /// Puts each folder at the front of the variable, unless it is there.
    fn ensure_path(&mut self, values: PerlValue) -> PerlValue {
        let items = values.into_items();
        let Some(name) = items.first().and_then(PerlValue::text) else {
            return self.give_up();
        };
        let name = format!("{ENVIRONMENT}{name}");

        let mut path = self.get(&name);
        for folder in &items[1..] {
            path = match (folder.text(), path.text()) {
                (Some(new), Some(old))
                    if new.is_empty() || old.split(LIST_SEPARATOR).any(|one| one == new) =>
                {
                    continue;
                }
                (Some(new), Some(old)) => PerlValue::of(format!("{new}{LIST_SEPARATOR}{old}")),
                _ => PerlValue::Unknown,
            };
        }
        self.set(&name, path);
        PerlValue::Undefined
    }

    fn set_engine_commands(&mut self, options: Option<&str>) -> PerlValue {
        for engine in ENGINES {
            let command = options.map(|options| PerlValue::of(format!("{engine} {options}")));
            self.set(&format!("${engine}"), command.into());
        }
        PerlValue::Undefined
    }

    fn add_dependency(
        &mut self,
        from: &Expression,
        to: &Expression,
        subroutine: &Expression,
    ) -> Option<()> {
        let line = self.line;
        let mut text = |expression: &Expression| match expression {
            Expression::Call(bare_word, none) if none.is_empty() => Some(bare_word.clone()),
            _ => self.evaluate(expression).text().map(str::to_owned),
        };
        let dependency = Dependency {
            line,
            from: text(from)?,
            to: text(to)?,
            subroutine: text(subroutine)?,
        };
        if self.is_in_doubt {
            return None;
        }

        let is_replaced = |old: &Dependency| old.from == dependency.from && old.to == dependency.to;
        self.dependencies.retain(|old| !is_replaced(old));
        self.dependencies.push(dependency);
        Some(())
    }

    /// One argument is a line for the shell. Several are a program and its arguments,
    /// except to latexmk's own functions.
    fn note_command(&mut self, function: &str, values: PerlValue) {
        let items = values.into_items();
        let words: Vec<_> = items.iter().filter_map(|item| self.text_of(item)).collect();

        let commands = match &words[..] {
            [line, rest @ ..] if rest.is_empty() || function.starts_with("Run") => {
                ShellCommand::all_in(line)
            }
            _ => ShellCommand::of_words(words).into_iter().collect(),
        };
        self.commands.get_or_insert_default().extend(commands);
    }
}

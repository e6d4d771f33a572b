//! Works out what a latexmkrc's variables come to, without doing anything that it says.
//!
//! Strings are joined and conditions decided as Perl would. What only Perl could tell is
//! [`PerlValue::Unknown`], and so is all that is made from it. A variable remembers the
//! lines that may have changed it in such a way. Those lines matter only if the build
//! asks for that variable.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::syntax::{Expression, PerlAction, Statement};
use super::value::PerlValue;
use crate::base::path::LIST_SEPARATOR;
use crate::driver::shell_words::ShellCommand;

/// How an environment variable's name starts among the others.
pub const ENVIRONMENT: &str = "%ENV ";

pub const ENGINES: [&str; 4] = ["latex", "pdflatex", "xelatex", "lualatex"];

/// What latexmk has set before it reads the file.
const PRESET: [(&str, &str); 13] = [
    ("$latex", "latex %O %S"),
    ("$pdflatex", "pdflatex %O %S"),
    ("$xelatex", "xelatex %O %S"),
    ("$lualatex", "lualatex %O %S"),
    ("$bibtex", "bibtex %O %S"),
    ("$biber", "biber %O %S"),
    ("$makeindex", "makeindex %O -o %D %S"),
    ("$dvips", "dvips %O -o %D %S"),
    ("$search_path_separator", LIST_SEPARATOR),
    ("$version_num", "4.79"),
    ("$$Psource", "%S"),
    ("$$Pdest", "%D"),
    (
        "$^O",
        if cfg!(target_os = "macos") {
            "darwin"
        } else if cfg!(windows) {
            "MSWin32"
        } else {
            "linux"
        },
    ),
];

#[derive(Clone, Default)]
pub struct Assigned {
    /// The last that is known.
    pub value: PerlValue,
    pub line: u32,
    /// The lines since then that may have changed it.
    pub doubts: Vec<u32>,
}

/// `add_cus_dep`: a subroutine makes files with one extension from those with another.
#[derive(Clone)]
pub struct Dependency {
    pub line: u32,
    pub from: String,
    pub to: String,
    pub subroutine: String,
}

/// What the file may learn of the world.
#[derive(Clone, Copy)]
pub struct RcContext<'a> {
    pub file: &'a Path,
    pub environment: &'a dyn Fn(&str) -> Option<String>,
    pub may_look_at_disk: bool,
}

#[derive(Clone)]
pub struct Reading<'a> {
    pub(super) context: RcContext<'a>,
    /// Those that the file has set, each with its sigil.
    pub variables: BTreeMap<String, Assigned>,
    pub dependencies: Vec<Dependency>,
    /// The lines that do something which is not known.
    pub unread_lines: Vec<u32>,
    subroutines: HashMap<&'a str, &'a [Statement]>,
    pub(super) line: u32,
    /// It is not known whether Perl would get to this line.
    pub(super) is_in_doubt: bool,
    /// While a subroutine is read: all that it may run.
    pub(super) commands: Option<Vec<ShellCommand>>,
}

impl<'a> Reading<'a> {
    pub fn of(statements: &'a [Statement], context: RcContext<'a>) -> Self {
        let mut reading = Self {
            context,
            variables: BTreeMap::new(),
            dependencies: Vec::new(),
            unread_lines: Vec::new(),
            subroutines: HashMap::new(),
            line: 0,
            is_in_doubt: false,
            commands: None,
        };
        reading.follow(statements);
        reading
    }

    /// The commands that a subroutine may run, in any of its branches.
    pub fn commands_of(&self, subroutine: &str, arguments: &[String]) -> Vec<ShellCommand> {
        let mut call = self.clone();
        call.commands = Some(Vec::new());
        call.set(
            "@_",
            PerlValue::list_of(arguments.iter().map(PerlValue::of)),
        );

        call.follow(
            self.subroutines
                .get(subroutine)
                .copied()
                .unwrap_or_default(),
        );
        call.commands.unwrap_or_default()
    }

    /// The folder from which the file's relative paths are meant.
    pub(super) fn folder(&self) -> PathBuf {
        self.context.file.parent().unwrap_or("".as_ref()).to_owned()
    }

    fn follow(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            self.line = statement.line;
            match &statement.action {
                PerlAction::Evaluate(expression) => drop(self.evaluate(expression)),
                PerlAction::Define { name, body } => drop(self.subroutines.insert(name, body)),
                PerlAction::Branch {
                    condition,
                    then,
                    otherwise,
                } => match self.evaluate(condition).truth() {
                    Some(true) => self.follow(then),
                    Some(false) => self.follow(otherwise),
                    None => self.in_doubt(|reading| {
                        reading.follow(then);
                        reading.follow(otherwise);
                    }),
                },
            }
        }
    }

    fn in_doubt(&mut self, read: impl FnOnce(&mut Self)) {
        // A subroutine is only asked what it may run.
        let is_in_doubt = self.commands.is_none();
        let was_in_doubt = std::mem::replace(&mut self.is_in_doubt, is_in_doubt);
        read(self);
        self.is_in_doubt = was_in_doubt;
    }

    pub(super) fn get(&self, name: &str) -> PerlValue {
        match self.variables.get(name) {
            Some(assigned) if assigned.doubts.is_empty() => assigned.value.clone(),
            Some(_) => PerlValue::Unknown,
            None => self.first_value(name),
        }
    }

    fn first_value(&self, name: &str) -> PerlValue {
        if let Some(name) = name.strip_prefix(ENVIRONMENT) {
            return (self.context.environment)(name).map_or(PerlValue::Undefined, PerlValue::of);
        }
        match PRESET.iter().find(|(preset, _)| *preset == name) {
            Some((_, text)) => PerlValue::of(*text),
            None if matches!(name, "@ARGV" | "@command_line_file_list" | "$_") => {
                PerlValue::Unknown
            }
            None if matches!(name, "$$Pbase" | "$root_filename") => PerlValue::of("%B"),
            None if name.starts_with('@') => PerlValue::List(Vec::new()),
            None => PerlValue::Undefined,
        }
    }

    pub(super) fn set(&mut self, name: &str, value: PerlValue) {
        let first = Assigned {
            value: self.first_value(name),
            line: self.line,
            doubts: Vec::new(),
        };
        let assigned = self.variables.entry(name.to_owned()).or_insert(first);

        if self.is_in_doubt || !value.is_known() {
            assigned.doubts.push(self.line);
        } else {
            *assigned = Assigned {
                value,
                line: self.line,
                doubts: Vec::new(),
            };
        }
    }

    pub(super) fn evaluate(&mut self, expression: &Expression) -> PerlValue {
        match expression {
            Expression::Text(text) => PerlValue::of(text),
            Expression::Variable(_) | Expression::Entry(..) => {
                self.name_of(expression).map(|name| self.get(&name)).into()
            }
            Expression::Element(array, index) => self.element(array, index).into(),
            Expression::List(items) => {
                PerlValue::list_of(items.iter().map(|item| self.evaluate(item)))
            }
            Expression::Joined(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.evaluate(part)).collect();
                self.joined(parts)
            }
            Expression::Call(name, arguments) => self.call(name, arguments),
            Expression::FileTest(test, path) => {
                let path = self.evaluate(path);
                self.test_file(*test, &path).into()
            }
            Expression::Infix(operator, operands) => {
                self.infix(operator, &operands[0], &operands[1])
            }
            Expression::Choice(parts) => match self.evaluate(&parts[0]).truth() {
                Some(truth) => self.evaluate(&parts[if truth { 1 } else { 2 }]),
                None => self.perhaps(&parts[1..]),
            },
            Expression::Substitution | Expression::Opaque => PerlValue::Unknown,
            Expression::Unreadable => self.give_up(),
        }
    }

    pub(super) fn give_up(&mut self) -> PerlValue {
        self.unread_lines.push(self.line);
        PerlValue::Unknown
    }

    fn perhaps(&mut self, expressions: &[Expression]) -> PerlValue {
        self.in_doubt(|reading| {
            for expression in expressions {
                reading.evaluate(expression);
            }
        });
        PerlValue::Unknown
    }

    /// The key in `variables` of what the expression names.
    pub(super) fn name_of(&mut self, expression: &Expression) -> Option<String> {
        match expression {
            Expression::Variable(name) => Some(name.clone()),
            Expression::Entry(hash, key) => Some(format!("{hash} {}", self.evaluate(key).text()?)),
            _ => None,
        }
    }

    fn element(&mut self, array: &str, index: &Expression) -> Option<PerlValue> {
        let index = self.evaluate(index).number()? as isize;
        let PerlValue::List(items) = self.get(array) else {
            return None;
        };

        let start = if index < 0 { items.len() } else { 0 };
        let item = start.checked_add_signed(index).and_then(|at| items.get(at));
        Some(item.cloned().unwrap_or_default())
    }

    /// A command is worth knowing even if some of its words are not.
    pub(super) fn text_of(&self, value: &PerlValue) -> Option<String> {
        let stand_in = self.commands.as_ref().map(|_| "%?");
        value.text().or(stand_in).map(str::to_owned)
    }

    fn joined(&self, parts: Vec<PerlValue>) -> PerlValue {
        let mut whole = PerlValue::of("");
        for part in parts {
            let items = part.into_items();
            let items: Option<Vec<_>> = items.iter().map(|item| self.text_of(item)).collect();
            let both = whole.text().zip(items);
            whole = both
                .map(|(start, items)| PerlValue::of(start.to_owned() + &items.join(" ")))
                .into();
        }
        whole
    }

    fn infix(&mut self, operator: &str, left: &Expression, right: &Expression) -> PerlValue {
        match operator {
            "=" => {
                let value = self.evaluate(right);
                self.assign(left, value)
            }
            ".=" | "||=" | "//=" | "&&=" | "+=" | "-=" => {
                let value = self.infix(operator.trim_end_matches('='), left, right);
                self.assign(left, value)
            }
            "=~" if matches!(right, Expression::Substitution) => {
                self.assign(left, PerlValue::Unknown)
            }
            "or" | "||" | "//" | "and" | "&&" => {
                let first = self.evaluate(left);
                let is_enough = match operator {
                    "//" => first.definedness(),
                    "or" | "||" => first.truth(),
                    _ => first.truth().map(|truth| !truth),
                };

                match is_enough {
                    Some(true) => first,
                    Some(false) => self.evaluate(right),
                    None => self.perhaps(std::slice::from_ref(right)),
                }
            }
            _ => {
                let operands = [left, right].map(|operand| self.evaluate(operand).scalar().clone());
                match operator {
                    "." => self.joined(operands.into()),
                    _ => compare(operator, &operands).map(PerlValue::of_truth).into(),
                }
            }
        }
    }

    fn assign(&mut self, target: &Expression, value: PerlValue) -> PerlValue {
        if let Expression::List(targets) = target {
            let beyond = if value.is_known() {
                PerlValue::Undefined
            } else {
                PerlValue::Unknown
            };
            let mut items = value.clone().into_items().into_iter();

            for target in targets {
                let item = match target {
                    Expression::Variable(name) if name.starts_with('@') => {
                        PerlValue::list_of(&mut items)
                    }
                    _ => items.next().unwrap_or(beyond.clone()),
                };
                self.assign(target, item);
            }
            return value;
        }

        match self.name_of(target) {
            Some(name) if name.starts_with('$') || name.contains(' ') => {
                self.set(&name, value.scalar().clone());
            }
            Some(name) => self.set(&name, PerlValue::list_of([value.clone()])),
            None => drop(self.give_up()),
        }
        value
    }
}

fn compare(operator: &str, [left, right]: &[PerlValue; 2]) -> Option<bool> {
    let order = if operator.starts_with(char::is_alphabetic) {
        left.text()?.cmp(right.text()?)
    } else {
        left.number()?.partial_cmp(&right.number()?)?
    };

    match operator {
        "==" | "eq" => Some(order.is_eq()),
        "!=" | "ne" => Some(order.is_ne()),
        "<" | "lt" => Some(order.is_lt()),
        ">" | "gt" => Some(order.is_gt()),
        "<=" | "le" => Some(order.is_le()),
        ">=" | "ge" => Some(order.is_ge()),
        _ => None,
    }
}

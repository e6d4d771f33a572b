//! Runs compiled functions: the stack, the variables, and the flow of control.
//!
//! A function that gets a value of the wrong type says so, pushes a zero or an empty
//! string, and the run goes on. A style can only go on for ever through a call or a loop,
//! so those are where the alarm and the bounds are checked.

use super::Abort;
use super::code::{Address, Class, FunctionId, Op, Program, REST_OF_LOOP, Storage, Variable};
use super::entries::{Entries, Slot};
use super::faults::Type;
use super::names::Formatter;
use super::output::Output;
use super::report::Report;
use super::strings::{Strings, Text};
use super::text::CaseChanger;
use crate::base::alarm::Alarm;
use crate::base::bytes::bytes;
use crate::base::diagnostic::Position;
use crate::system::Release;
use crate::system::tool::ToolFiles;

/// For values on the stack, and for calls that have not returned.
const MAX_DEPTH: usize = 1 << 22;

/// The lengths that a style can see or that shape its output. None is the size of a
/// buffer.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// `entry.max$`
    pub entry_string: usize,
    /// `global.max$`
    pub global_string: usize,
    /// `max_print_line`, which BibTeX has obeyed since 2023.
    pub line: usize,
}

impl Sizes {
    pub fn configured(files: &dyn ToolFiles) -> Self {
        let size = |name, usual: usize, least| {
            files
                .setting(name)
                .unwrap_or(usual)
                .clamp(least, i32::MAX as usize)
        };
        Self {
            entry_string: size("ent_str_size", 500, 100),
            global_string: size("glob_str_size", 200_000, 1000),
            line: if files.release() >= Release::of_year(2023) {
                size("max_print_line", 79, 60)
            } else {
                79
            },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Integer(i32),
    Text(Text),
    Function(FunctionId),
    /// A field that the entry lacks.
    Missing(FunctionId),
    /// What an empty stack gives. The error has been reported.
    Nothing,
}

/// How often a command runs its function.
#[derive(Clone, Copy)]
pub enum Pass {
    Once,
    Forward,
    Backward,
}

/// Where the command that is running stands in the style.
#[derive(Default)]
pub struct Command {
    pub place: Vec<u8>,
    pub position: Position,
}

/// The functions of a `while$` that was not compiled to jumps.
#[derive(Clone, Copy)]
struct Loop {
    test: Address,
    body: Address,
}

/// The variables of one type that each entry has.
#[derive(Default)]
struct PerEntry<T> {
    values: Vec<T>,
    row_length: usize,
}

impl<T: Clone + Default> PerEntry<T> {
    fn new(entries: &Entries, row_length: usize) -> Self {
        Self {
            values: vec![T::default(); entries.slot_count() * row_length],
            row_length,
        }
    }

    fn get(&self, slot: Slot, variable: Variable) -> &T {
        &self.values[slot.0 * self.row_length + variable as usize]
    }

    fn get_mut(&mut self, slot: Slot, variable: Variable) -> &mut T {
        &mut self.values[slot.0 * self.row_length + variable as usize]
    }
}

pub struct Machine {
    pub program: Program,
    pub strings: Strings,
    pub report: Report,
    pub alarm: Alarm,
    pub sizes: Sizes,

    pub entries: Entries,
    /// The entries that are listed, in their present order.
    order: Vec<Slot>,
    pub preamble: Text,
    entry_integers: PerEntry<i32>,
    entry_strings: PerEntry<Vec<u8>>,
    global_integers: Vec<i32>,
    global_strings: Vec<Text>,

    pub command: Command,
    /// `None` during `EXECUTE`.
    pub current: Option<Slot>,
    pub stack: Vec<Value>,
    returns: Vec<usize>,
    loops: Vec<Loop>,

    pub output: Output,
    pub names: Formatter,
    pub case_changer: CaseChanger,
    /// Where a built-in function puts its result together.
    pub scratch: Vec<u8>,
}

impl Machine {
    pub fn new(sizes: Sizes, alarm: &Alarm, report: Report) -> Self {
        Self {
            program: Program::new(),
            strings: Strings::default(),
            report,
            alarm: alarm.clone(),
            sizes,
            entries: Entries::default(),
            order: Vec::new(),
            preamble: Text::default(),
            entry_integers: PerEntry::default(),
            entry_strings: PerEntry::default(),
            global_integers: vec![sizes.entry_string as i32, sizes.global_string as i32],
            global_strings: Vec::new(),
            command: Command::default(),
            current: None,
            stack: Vec::new(),
            returns: Vec::new(),
            loops: Vec::new(),
            output: Output::new(sizes.line),
            names: Formatter::default(),
            case_changer: CaseChanger::default(),
            scratch: Vec::new(),
        }
    }

    pub fn load(&mut self, entries: Entries, order: Vec<Slot>, preamble: &[u8]) {
        self.entry_integers = PerEntry::new(&entries, self.program.count(Storage::EntryInteger));
        self.entry_strings = PerEntry::new(&entries, self.program.count(Storage::EntryString));
        self.entries = entries;
        self.order = order;
        self.preamble = self.strings.add_permanent(preamble);
    }

    /// The bibliography, and the report.
    pub fn finish(mut self) -> (Vec<u8>, Report) {
        let noun = if self.order.len() == 1 {
            " entry"
        } else {
            " entries"
        };
        self.report
            .log_line(&bytes!["You've used ", self.order.len(), noun, "."]);
        (self.output.finish(), self.report)
    }

    /// Entries with equal keys go back to the order of citation.
    pub fn sort(&mut self) {
        let key = |slot: Slot| (self.entry_strings.get(slot, Program::SORT_KEY), slot);
        self.order
            .sort_unstable_by(|&one, &other| key(one).cmp(&key(other)));
    }

    pub fn run(&mut self, function: FunctionId, pass: Pass, command: Command) -> Result<(), Abort> {
        self.command = command;
        self.global_integers
            .resize(self.program.count(Storage::GlobalInteger), 0);
        self.global_strings
            .resize(self.program.count(Storage::GlobalString), Text::default());

        let listed = self.order.iter().copied().map(Some);
        let turns: Vec<_> = match pass {
            Pass::Once => vec![None],
            Pass::Forward => listed.collect(),
            Pass::Backward => listed.rev().collect(),
        };
        for current in turns {
            self.current = current;
            self.check_bounds()?;
            self.execute(self.program.address(function))?;

            if !self.stack.is_empty() {
                self.report
                    .print(&bytes!["ptr=", self.stack.len(), ", stack=\n"]);
                self.print_stack();
                self.error(b"---the literal stack isn't empty");
            }
        }
        self.collect_strings()
    }

    fn execute(&mut self, start: Address) -> Result<(), Abort> {
        let mut next = start as usize;
        loop {
            let op = self.program.code[next];
            next += 1;

            match op {
                Op::PushInteger(integer) => self.push_integer(integer),
                Op::PushText(text) => self.stack.push(Value::Text(text)),
                Op::PushFunction(function) => self.stack.push(Value::Function(function)),
                Op::PushField(field, name) => {
                    if let Some(slot) = self.entry() {
                        let value = self.entries.field(slot, field);
                        self.stack
                            .push(value.map_or(Value::Missing(name), Value::Text));
                    }
                }
                Op::PushEntryInteger(variable) => {
                    if let Some(slot) = self.entry() {
                        self.push_integer(*self.entry_integers.get(slot, variable));
                    }
                }
                Op::PushEntryString(variable) => {
                    if let Some(slot) = self.entry() {
                        let text = self.strings.add(self.entry_strings.get(slot, variable));
                        self.push_new_text(text)?;
                    }
                }
                Op::PushGlobalInteger(variable) => {
                    self.push_integer(self.global_integers[variable as usize])
                }
                Op::PushGlobalString(variable) => self
                    .stack
                    .push(Value::Text(self.global_strings[variable as usize])),
                Op::SetGlobalInteger(variable) => {
                    let value = self.pop();
                    self.set_global_integer(variable, value);
                }
                Op::SetGlobalString(variable) => {
                    let value = self.pop();
                    self.set_global_string(variable, value);
                }
                Op::Set(target) => {
                    let value = self.pop();
                    self.assign(target, value);
                }
                Op::Assign => match self.pop_two() {
                    (value, Value::Function(target)) => self.assign(target, value),
                    (_, other) => self.mismatch(&[(other, Type::Function)]),
                },

                Op::Call(address) => next = self.call(Some(address), next)?,
                Op::Return => match self.returns.pop() {
                    Some(address) => next = address,
                    None => return Ok(()),
                },
                Op::Branch {
                    if_false,
                    if_invalid,
                } => match self.pop() {
                    Value::Integer(1..) => {}
                    Value::Integer(_) => next += if_false as usize,
                    other => {
                        self.mismatch(&[(other, Type::Integer)]);
                        next += if_invalid as usize;
                    }
                },
                Op::Skip(distance) => next += distance as usize,
                Op::Repeat(distance) => {
                    self.check_bounds()?;
                    next -= distance as usize;
                }
                Op::If => {
                    let chosen = self.choose();
                    next = self.call(chosen, next)?;
                }
                Op::CallType => {
                    let function = self.type_function();
                    next = self.call(function, next)?;
                }
                Op::EnterLoop => match self.pop_loop() {
                    Some(functions) => self.loops.push(functions),
                    None => next += REST_OF_LOOP,
                },
                Op::CallLoopTest => {
                    next = self.call(self.loops.last().map(|inner| inner.test), next)?
                }
                Op::CallLoopBody => {
                    next = self.call(self.loops.last().map(|inner| inner.body), next)?
                }
                Op::LeaveLoop => drop(self.loops.pop()),

                Op::Equal => {
                    let (left, right) = self.pop_two();
                    self.equal(left, right);
                }
                Op::EqualTo(text) => {
                    let left = self.pop();
                    self.equal(left, Value::Text(text));
                }
                Op::SubstringAt { start, length } => self.substring_of_top(start, length)?,
                Op::SubstringFrom { start, length } => {
                    self.substring_of_top(start, self.global_integers[length as usize])?
                }
                Op::Greater => self.arithmetic(|left, right| i32::from(left > right)),
                Op::Less => self.arithmetic(|left, right| i32::from(left < right)),
                Op::Add => self.arithmetic(i32::wrapping_add),
                Op::Subtract => self.arithmetic(i32::wrapping_sub),
                Op::Concatenate => self.concatenate()?,
                Op::AddPeriod => self.add_period()?,
                Op::ChangeCase => self.change_case()?,
                Op::ChrToInt => self.chr_to_int(),
                Op::Cite => self.cite(),
                Op::Duplicate => self.duplicate(),
                Op::Empty => self.empty(),
                Op::FormatName => self.format_name()?,
                Op::IntToChr => self.int_to_chr()?,
                Op::IntToStr => self.int_to_str()?,
                Op::Missing => self.missing(),
                Op::Newline => self.output.end_line()?,
                Op::NumNames => self.num_names(),
                Op::Pop => drop(self.pop()),
                Op::Preamble => self.push_part(self.preamble)?,
                Op::Purify => self.purify()?,
                Op::Quote => self.push_bytes(b"\"")?,
                Op::Stack => self.print_stack(),
                Op::Substring => self.substring()?,
                Op::Swap => self.swap(),
                Op::TextLength => self.text_length(),
                Op::TextPrefix => self.text_prefix()?,
                Op::Top => self.print_top(),
                Op::Type => self.entry_type()?,
                Op::Warning => self.warning(),
                Op::Width => self.width(),
                Op::Write => self.write()?,
            }
        }
    }

    #[inline]
    fn check_bounds(&self) -> Result<(), Abort> {
        if self.alarm.is_raised() {
            Err(Abort::Alarm)
        } else if self.stack.len() > MAX_DEPTH {
            Err(Abort::Memory("the literal stack"))
        } else if self.report.is_full() {
            Err(Abort::Memory("messages"))
        } else {
            Ok(())
        }
    }

    /// Where to go on: in `function` if there is one, which then returns to `next`.
    #[inline]
    fn call(&mut self, function: Option<Address>, next: usize) -> Result<usize, Abort> {
        let Some(address) = function else {
            return Ok(next);
        };
        self.check_bounds()?;
        if self.returns.len() > MAX_DEPTH {
            return Err(Abort::Memory("functions that call each other"));
        }
        self.returns.push(next);
        Ok(address as usize)
    }

    /// The function that an `if$` picks.
    fn choose(&mut self) -> Option<Address> {
        match self.pop_three() {
            (Value::Integer(condition), Value::Function(then), Value::Function(otherwise)) => Some(
                self.program
                    .address(if condition > 0 { then } else { otherwise }),
            ),
            (condition, then, otherwise) => {
                self.mismatch(&[
                    (condition, Type::Integer),
                    (then, Type::Function),
                    (otherwise, Type::Function),
                ]);
                None
            }
        }
    }

    fn pop_loop(&mut self) -> Option<Loop> {
        match self.pop_two() {
            (Value::Function(test), Value::Function(body)) => Some(Loop {
                test: self.program.address(test),
                body: self.program.address(body),
            }),
            (test, body) => {
                self.mismatch(&[(test, Type::Function), (body, Type::Function)]);
                None
            }
        }
    }

    fn type_function(&mut self) -> Option<Address> {
        let slot = self.entry()?;
        let function = self
            .entries
            .get(slot)
            .function
            .or(self.program.default_type())?;
        Some(self.program.address(function))
    }

    /// The entry that is being worked on. It is an error if there is none.
    #[inline]
    pub fn entry(&mut self) -> Option<Slot> {
        if self.current.is_none() {
            self.error(b"You can't mess with entries here");
        }
        self.current
    }

    fn assign(&mut self, target: FunctionId, value: Value) {
        match self.program.get(target).class {
            Class::Stored(Storage::GlobalInteger, variable) => {
                self.set_global_integer(variable, value)
            }
            Class::Stored(Storage::GlobalString, variable) => {
                self.set_global_string(variable, value)
            }
            Class::Stored(Storage::EntryInteger, variable) => match (self.entry(), value) {
                (None, _) => {}
                (Some(slot), Value::Integer(integer)) => {
                    *self.entry_integers.get_mut(slot, variable) = integer
                }
                _ => self.mismatch(&[(value, Type::Integer)]),
            },
            Class::Stored(Storage::EntryString, variable) => match (self.entry(), value) {
                (None, _) => {}
                (Some(slot), Value::Text(text)) => self.set_entry_string(slot, variable, text),
                _ => self.mismatch(&[(value, Type::Text)]),
            },
            class => self.error(&bytes![
                "You can't assign to type ",
                class.name(),
                ", a nonvariable function class"
            ]),
        }
    }

    #[inline]
    fn set_global_integer(&mut self, variable: Variable, value: Value) {
        match value {
            Value::Integer(integer) => self.global_integers[variable as usize] = integer,
            _ => self.mismatch(&[(value, Type::Integer)]),
        }
    }

    #[inline]
    fn set_global_string(&mut self, variable: Variable, value: Value) {
        let Value::Text(mut text) = value else {
            return self.mismatch(&[(value, Type::Text)]);
        };
        // A field or a literal is kept whole, however long.
        if text.len() > self.sizes.global_string && !self.strings.is_permanent(text) {
            text = self.cut(text, self.sizes.global_string, "global");
        }
        self.global_strings[variable as usize] = text;
    }

    fn set_entry_string(&mut self, slot: Slot, variable: Variable, mut text: Text) {
        const END_OF_STRING: u8 = 127;

        if text.len() > self.sizes.entry_string {
            text = self.cut(text, self.sizes.entry_string, "entry");
        }
        let text = &self.strings[text];
        let length = memchr::memchr(END_OF_STRING, text).unwrap_or(text.len());
        text[..length].clone_into(self.entry_strings.get_mut(slot, variable));
    }

    #[cold]
    fn cut(&mut self, text: Text, size: usize, kind: &str) -> Text {
        self.mild_error(&bytes![
            "you've exceeded ",
            size,
            ", the ",
            kind,
            "-string-size,"
        ]);
        self.report
            .print(b"*Please notify the bibstyle designer*\n");
        text.part(0..size)
    }

    #[inline]
    pub fn push_integer(&mut self, integer: i32) {
        self.stack.push(Value::Integer(integer));
    }

    /// Pushes a string that has just been made. Any [`Text`] not on the stack or in a
    /// variable is stale afterwards.
    #[inline]
    pub fn push_new_text(&mut self, text: Text) -> Result<(), Abort> {
        self.stack.push(Value::Text(text));
        if self.strings.is_crowded() {
            self.collect_strings()?;
        }
        Ok(())
    }

    #[cold]
    fn collect_strings(&mut self) -> Result<(), Abort> {
        let on_stack = self.stack.iter_mut().filter_map(|value| match value {
            Value::Text(text) => Some(text),
            _ => None,
        });
        self.strings
            .collect(on_stack.chain(&mut self.global_strings))
    }

    #[inline]
    pub fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or_else(|| {
            self.error(b"You can't pop an empty literal stack");
            Value::Nothing
        })
    }

    /// In the order in which they were pushed.
    #[inline]
    pub fn pop_two(&mut self) -> (Value, Value) {
        let last = self.pop();
        (self.pop(), last)
    }

    #[inline]
    pub fn pop_three(&mut self) -> (Value, Value, Value) {
        let (middle, last) = self.pop_two();
        (self.pop(), middle, last)
    }
}

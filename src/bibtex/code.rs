//! A style's functions, compiled to one list of instructions.
//!
//! The language has no control structures: `if$`, `while$` and `:=` take functions from
//! the stack. Nearly always those are quoted right before them, and then they become
//! jumps and plain assignments. Jumps are relative, so that a short function can be
//! copied into its caller.

use rustc_hash::FxHashMap;

use super::strings::Text;

/// The longest named function that is copied into its callers, and the longest `{...}`,
/// which has only one.
const MAX_INLINED_FUNCTION: usize = 12;
const MAX_INLINED_BLOCK: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionId(u32);

/// An index into [`Program::code`].
pub type Address = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field(u32);

impl Field {
    pub const CROSSREF: Self = Self(0);

    pub fn all(count: usize) -> impl Iterator<Item = Self> {
        (0..count as u32).map(Self)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a name keeps its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Field,
    EntryInteger,
    EntryString,
    GlobalInteger,
    GlobalString,
}

/// An index among the variables of one kind of [`Storage`].
pub type Variable = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    PushInteger(i32),
    PushText(Text),
    PushFunction(FunctionId),
    /// The function is what a missing value is called by.
    PushField(Field, FunctionId),
    PushEntryInteger(Variable),
    PushEntryString(Variable),
    PushGlobalInteger(Variable),
    PushGlobalString(Variable),
    SetGlobalInteger(Variable),
    SetGlobalString(Variable),
    /// `:=` for any other target that is known.
    Set(FunctionId),
    // Styles walk through a string with these, a character at a time.
    /// `"text" =`
    EqualTo(Text),
    /// `#start #length substring$`
    SubstringAt {
        start: i32,
        length: i32,
    },
    /// `#start variable substring$`
    SubstringFrom {
        start: i32,
        length: Variable,
    },

    Call(Address),
    Return,
    /// Pops a condition, and skips so many instructions if it is false, or if it is no
    /// integer.
    Branch {
        if_false: u32,
        if_invalid: u32,
    },
    Skip(u32),
    /// Goes back to so many instructions before the next one.
    Repeat(u32),
    // The parts of a `while$` whose functions are only known when it runs.
    EnterLoop,
    CallLoopTest,
    CallLoopBody,
    LeaveLoop,

    Equal,
    Greater,
    Less,
    Add,
    Subtract,
    Concatenate,
    Assign,
    AddPeriod,
    CallType,
    ChangeCase,
    ChrToInt,
    Cite,
    Duplicate,
    Empty,
    FormatName,
    If,
    IntToChr,
    IntToStr,
    Missing,
    Newline,
    NumNames,
    Pop,
    Preamble,
    Purify,
    Quote,
    Stack,
    Substring,
    Swap,
    TextLength,
    TextPrefix,
    Top,
    Type,
    Warning,
    Width,
    Write,
}

const WHILE: [Op; 6] = [
    Op::EnterLoop,
    Op::CallLoopTest,
    Op::Branch {
        if_false: 2,
        if_invalid: 2,
    },
    Op::CallLoopBody,
    Op::Repeat(4),
    Op::LeaveLoop,
];

/// How many instructions a loop has after [`Op::EnterLoop`].
pub const REST_OF_LOOP: usize = WHILE.len() - 1;

const BUILT_IN: [(&str, &[Op]); 37] = [
    ("=", &[Op::Equal]),
    (">", &[Op::Greater]),
    ("<", &[Op::Less]),
    ("+", &[Op::Add]),
    ("-", &[Op::Subtract]),
    ("*", &[Op::Concatenate]),
    (":=", &[Op::Assign]),
    ("add.period$", &[Op::AddPeriod]),
    ("call.type$", &[Op::CallType]),
    ("change.case$", &[Op::ChangeCase]),
    ("chr.to.int$", &[Op::ChrToInt]),
    ("cite$", &[Op::Cite]),
    ("duplicate$", &[Op::Duplicate]),
    ("empty$", &[Op::Empty]),
    ("format.name$", &[Op::FormatName]),
    ("if$", &[Op::If]),
    ("int.to.chr$", &[Op::IntToChr]),
    ("int.to.str$", &[Op::IntToStr]),
    ("missing$", &[Op::Missing]),
    ("newline$", &[Op::Newline]),
    ("num.names$", &[Op::NumNames]),
    ("pop$", &[Op::Pop]),
    ("preamble$", &[Op::Preamble]),
    ("purify$", &[Op::Purify]),
    ("quote$", &[Op::Quote]),
    ("skip$", &[]),
    ("stack$", &[Op::Stack]),
    ("substring$", &[Op::Substring]),
    ("swap$", &[Op::Swap]),
    ("text.length$", &[Op::TextLength]),
    ("text.prefix$", &[Op::TextPrefix]),
    ("top$", &[Op::Top]),
    ("type$", &[Op::Type]),
    ("warning$", &[Op::Warning]),
    ("while$", &WHILE),
    ("width$", &[Op::Width]),
    ("write$", &[Op::Write]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    BuiltIn,
    Defined,
    /// A `{...}` inside a definition.
    Block,
    Stored(Storage, Variable),
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::BuiltIn => "built-in",
            Self::Defined | Self::Block => "wizard-defined",
            Self::Stored(Storage::Field, _) => "field",
            Self::Stored(Storage::EntryInteger, _) => "integer-entry-variable",
            Self::Stored(Storage::EntryString, _) => "string-entry-variable",
            Self::Stored(Storage::GlobalInteger, _) => "integer-global-variable",
            Self::Stored(Storage::GlobalString, _) => "string-global-variable",
        }
    }
}

/// Instructions that a [`Op::Return`] follows.
#[derive(Clone, Copy, Default)]
struct Body {
    start: Address,
    length: u32,
}

/// Anything with a name. Calling a variable pushes its value.
pub struct Function {
    pub name: Vec<u8>,
    pub class: Class,
    body: Body,
}

#[derive(Default)]
pub struct Program {
    pub code: Vec<Op>,
    functions: Vec<Function>,
    by_name: FxHashMap<Vec<u8>, FunctionId>,
    /// For each kind of [`Storage`].
    counts: [Variable; 5],
    block_count: usize,
    /// As in TeX Live, a function whose definition fails does what the first complete one
    /// does.
    first_defined: Option<Body>,
    default_type: Option<FunctionId>,
}

impl Program {
    pub const SORT_KEY: Variable = 0;

    /// The first two global integers are `entry.max$` and `global.max$`.
    pub fn new() -> Self {
        let mut program = Self::default();
        // The empty body, at address 0.
        program.store(&[]);
        for (name, code) in BUILT_IN {
            let body = program.store(code);
            program.add(name.as_bytes(), Class::BuiltIn, body);
        }

        program.declare_variable(b"crossref", Storage::Field);
        program.declare_variable(b"sort.key$", Storage::EntryString);
        program.declare_variable(b"entry.max$", Storage::GlobalInteger);
        program.declare_variable(b"global.max$", Storage::GlobalInteger);
        program
    }

    pub fn find(&self, name: &[u8]) -> Option<FunctionId> {
        self.by_name.get(name).copied()
    }

    pub fn get(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub fn address(&self, id: FunctionId) -> Address {
        self.get(id).body.start
    }

    pub fn count(&self, storage: Storage) -> usize {
        self.counts[storage as usize] as usize
    }

    pub fn field(&self, name: &[u8]) -> Option<Field> {
        match self.get(self.find(name)?).class {
            Class::Stored(Storage::Field, index) => Some(Field(index)),
            _ => None,
        }
    }

    pub fn entry_type(&self, name: &[u8]) -> Option<FunctionId> {
        self.find(name)
            .filter(|&id| self.get(id).class == Class::Defined)
    }

    pub fn default_type(&self) -> Option<FunctionId> {
        self.default_type
    }

    fn next_id(&self) -> FunctionId {
        FunctionId(self.functions.len() as u32)
    }

    fn store(&mut self, code: &[Op]) -> Body {
        let start = self.code.len() as Address;
        self.code.extend_from_slice(code);
        self.code.push(Op::Return);
        Body {
            start,
            length: code.len() as u32,
        }
    }

    fn add(&mut self, name: &[u8], class: Class, body: Body) -> FunctionId {
        let id = self.next_id();
        if class != Class::Block {
            self.by_name.insert(name.to_vec(), id);
        }

        self.functions.push(Function {
            name: name.to_vec(),
            class,
            body,
        });
        id
    }

    pub fn declare_variable(&mut self, name: &[u8], storage: Storage) {
        let index = self.counts[storage as usize];
        self.counts[storage as usize] += 1;

        let body = self.store(&[match storage {
            Storage::Field => Op::PushField(Field(index), self.next_id()),
            Storage::EntryInteger => Op::PushEntryInteger(index),
            Storage::EntryString => Op::PushEntryString(index),
            Storage::GlobalInteger => Op::PushGlobalInteger(index),
            Storage::GlobalString => Op::PushGlobalString(index),
        }]);
        self.add(name, Class::Stored(storage, index), body);
    }

    pub fn declare_function(&mut self, name: &[u8]) -> FunctionId {
        let id = self.add(name, Class::Defined, self.first_defined.unwrap_or_default());
        if name == b"default.type" {
            self.default_type = Some(id);
        }
        id
    }

    pub fn declare_block(&mut self) -> FunctionId {
        let name = format!("'{}", self.block_count);
        self.block_count += 1;
        self.add(name.as_bytes(), Class::Block, Body::default())
    }

    pub fn define(&mut self, mut definition: Definition) {
        definition.push_quoted();
        let body = self.store(&definition.code);
        self.functions[definition.function.0 as usize].body = body;

        if self.first_defined.is_none() {
            self.first_defined = Some(body);
            let undefined = self
                .functions
                .iter_mut()
                .filter(|function| function.class == Class::Defined);
            undefined.for_each(|function| function.body = body);
        }
    }

    /// The instructions that have the effect of calling a function.
    fn invocation(&self, id: FunctionId) -> Vec<Op> {
        let Function { class, body, .. } = self.get(id);
        let limit = match class {
            Class::Block => MAX_INLINED_BLOCK,
            _ => MAX_INLINED_FUNCTION,
        };
        if body.length as usize > limit {
            return vec![Op::Call(body.start)];
        }
        self.code[body.start as usize..][..body.length as usize].to_vec()
    }
}

/// A function that is being compiled.
pub struct Definition {
    function: FunctionId,
    code: Vec<Op>,
    /// The functions quoted last. They are held back, in case the next word uses them up.
    quoted: Vec<FunctionId>,
    /// No jump leads past this place in `code`, so the instructions from here on may be
    /// merged.
    last_target: usize,
}

impl Definition {
    pub fn of(function: FunctionId) -> Self {
        Self {
            function,
            code: Vec::new(),
            quoted: Vec::new(),
            last_target: 0,
        }
    }

    fn push_quoted(&mut self) {
        self.code
            .extend(self.quoted.drain(..).map(Op::PushFunction));
    }

    pub fn emit(&mut self, code: &[Op]) {
        self.push_quoted();
        self.code.extend_from_slice(code);
        if code.len() > 1 {
            self.last_target = self.code.len();
        }

        let (count, merged) = match self.code[self.last_target..] {
            [.., Op::PushText(text), Op::Equal] => (2, Op::EqualTo(text)),
            [
                ..,
                Op::PushInteger(start),
                Op::PushInteger(length),
                Op::Substring,
            ] => (3, Op::SubstringAt { start, length }),
            [
                ..,
                Op::PushInteger(start),
                Op::PushGlobalInteger(length),
                Op::Substring,
            ] => (3, Op::SubstringFrom { start, length }),
            _ => return,
        };
        self.code.truncate(self.code.len() - count);
        self.code.push(merged);
    }

    pub fn quote(&mut self, function: FunctionId) {
        self.quoted.push(function);
    }

    pub fn call(&mut self, function: FunctionId, program: &Program) {
        let plain = program.invocation(function);
        let (used, code) = match (&self.quoted[..], &plain[..]) {
            (&[.., target], [Op::Assign]) => (1, vec![assignment(target, program)]),
            (&[.., then, otherwise], [Op::If]) => (
                2,
                choice(program.invocation(then), program.invocation(otherwise)),
            ),
            (&[.., test, body], code) if code == WHILE => (
                2,
                repetition(program.invocation(test), program.invocation(body)),
            ),
            _ => (0, plain),
        };
        self.quoted.truncate(self.quoted.len() - used);
        self.emit(&code);
    }
}

fn assignment(target: FunctionId, program: &Program) -> Op {
    match program.get(target).class {
        Class::Stored(Storage::GlobalInteger, index) => Op::SetGlobalInteger(index),
        Class::Stored(Storage::GlobalString, index) => Op::SetGlobalString(index),
        _ => Op::Set(target),
    }
}

fn choice(mut then: Vec<Op>, otherwise: Vec<Op>) -> Vec<Op> {
    if !otherwise.is_empty() {
        then.push(Op::Skip(otherwise.len() as u32));
    }
    let branch = Op::Branch {
        if_false: then.len() as u32,
        if_invalid: (then.len() + otherwise.len()) as u32,
    };
    [vec![branch], then, otherwise].concat()
}

fn repetition(test: Vec<Op>, body: Vec<Op>) -> Vec<Op> {
    let to_end = body.len() as u32 + 1;
    let branch = Op::Branch {
        if_false: to_end,
        if_invalid: to_end,
    };
    let repeat = Op::Repeat(test.len() as u32 + 1 + to_end);
    [test, vec![branch], body, vec![repeat]].concat()
}

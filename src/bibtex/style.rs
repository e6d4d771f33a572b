//! Reads a `.bst` file, and carries out each command as soon as it is read.
//!
//! A bad word in a function is left out. Any other error skips the file up to its next
//! empty line.

use super::Abort;
use super::auxiliary::Request;
use super::code::{Class, Definition, FunctionId, Op, Storage};
use super::database::{self, Macros};
use super::entries::{Citations, Entries};
use super::lines::{BadName, Lines, Span};
use super::machine::{Command, Machine, Pass};
use super::text::{is_blank, is_letter};
use crate::base::bytes::{bytes, wrapping_decimal};

enum Failure {
    /// The message of an error that ends a command.
    Syntax(Vec<u8>),
    Abort(Abort),
}

impl From<Abort> for Failure {
    fn from(abort: Abort) -> Self {
        Self::Abort(abort)
    }
}

type Parsed<T = ()> = Result<T, Failure>;

struct Reader<'a> {
    lines: Lines,
    machine: &'a mut Machine,
    citations: Citations,
    databases: Vec<Lines>,
    min_crossrefs: i32,
    macros: Macros,
    /// The name of the command that is being read.
    command: Vec<u8>,
    saw_entry: bool,
    saw_read: bool,
}

pub fn run(request: Request, min_crossrefs: i32, machine: &mut Machine) -> Result<(), Abort> {
    let Some(lines) = request.style else {
        return Ok(());
    };
    let mut reader = Reader {
        lines,
        machine,
        citations: request.citations,
        databases: request.databases,
        min_crossrefs,
        macros: Macros::default(),
        command: Vec::new(),
        saw_entry: false,
        saw_read: false,
    };

    while let Some(first) = reader.skip_blanks_and_comments() {
        match reader.read_command(first) {
            Ok(()) => {}
            Err(Failure::Syntax(message)) => reader.recover(&message),
            Err(Failure::Abort(abort)) => return Err(abort),
        }
    }
    Ok(())
}

fn ends_word(byte: u8) -> bool {
    is_blank(byte) || byte == b'}' || byte == b'%'
}

impl Reader<'_> {
    fn recover(&mut self, message: &[u8]) {
        let position = self.lines.position_of_next();
        self.machine
            .report
            .error(message, &self.lines.place_and_context(), Some(position));
        self.lines.skip_paragraph();
    }

    fn skip_blanks_and_comments(&mut self) -> Option<u8> {
        loop {
            match self.lines.skip_blanks()? {
                b'%' => self.lines.next_line().then_some(())?,
                next => return Some(next),
            }
        }
    }

    fn early_end(&self) -> Vec<u8> {
        bytes!["Illegal end of style file in command: ", self.command]
    }

    fn next_visible(&mut self) -> Parsed<u8> {
        let next = self.skip_blanks_and_comments();
        next.ok_or_else(|| Failure::Syntax(self.early_end()))
    }

    fn expect(&mut self, brace: u8) -> Parsed {
        self.next_visible()?;
        if self.lines.eat(brace) {
            return Ok(());
        }

        Err(Failure::Syntax(bytes![
            "\"",
            brace,
            "\" is missing in command: ",
            self.command
        ]))
    }

    /// A name, in lower case.
    fn name(&mut self) -> Parsed<Vec<u8>> {
        let first = self.next_visible()?;
        let (byte, fault) = match self.lines.take_name(b"}%") {
            Ok(name) => return Ok(self.lines.lowercase(name).to_vec()),
            Err(BadName::Missing) => (first, "begins"),
            Err(BadName::FollowedBy(byte)) => (byte, "immediately follows"),
        };

        Err(Failure::Syntax(bytes![
            "\"",
            byte,
            "\" ",
            fault,
            " identifier, command: ",
            self.command
        ]))
    }

    fn new_name(&mut self) -> Parsed<Vec<u8>> {
        let name = self.name()?;
        let program = &self.machine.program;
        match program
            .find(&name)
            .map(|known| program.get(known).class.name())
        {
            Some(class) => Err(Failure::Syntax(bytes![
                name,
                " is already a type \"",
                class,
                "\" function name\n"
            ])),
            None => Ok(name),
        }
    }

    fn read_command(&mut self, first: u8) -> Parsed {
        let name = self.lines.take_until(|byte| !is_letter(byte));
        self.command = self.lines.lowercase(name).to_vec();

        let complaint = match &self.command[..] {
            b"entry" if self.saw_entry => bytes!["Illegal, another entry command"],
            b"read" if self.saw_read => bytes!["Illegal, another read command"],
            b"macro" if self.saw_read => bytes!["Illegal, macro command after read command"],
            b"execute" | b"iterate" | b"reverse" | b"sort" if !self.saw_read => {
                bytes!["Illegal, ", self.command, " command before read command"]
            }
            b"entry" => return self.entry(),
            b"execute" => return self.run_function(Pass::Once),
            b"function" => return self.function(),
            b"integers" => return self.variables(Storage::GlobalInteger),
            b"iterate" => return self.run_function(Pass::Forward),
            b"macro" => return self.define_macro(),
            b"read" => return self.read_databases(),
            b"reverse" => return self.run_function(Pass::Backward),
            b"sort" => {
                self.machine.sort();
                return Ok(());
            }
            b"strings" => return self.variables(Storage::GlobalString),
            b"" => bytes!["\"", first, "\" can't start a style-file command"],
            unknown => bytes![unknown, " is an illegal style-file command"],
        };
        Err(Failure::Syntax(complaint))
    }

    fn entry(&mut self) -> Parsed {
        self.saw_entry = true;
        self.variables(Storage::Field)?;

        self.next_visible()?;
        // `crossref` is always there.
        if self.machine.program.count(Storage::Field) == 1 {
            let position = Some(self.lines.spot().position());
            self.machine
                .report
                .warning(b"I didn't find any fields", &self.lines.place(), position);
        }

        self.variables(Storage::EntryInteger)?;
        self.variables(Storage::EntryString)
    }

    fn variables(&mut self, storage: Storage) -> Parsed {
        self.expect(b'{')?;
        while self.next_visible()? != b'}' {
            let name = self.new_name()?;
            self.machine.program.declare_variable(&name, storage);
        }
        self.expect(b'}')
    }

    fn define_macro(&mut self) -> Parsed {
        self.expect(b'{')?;
        let name = self.name()?;
        if self.macros.contains_key(&name) {
            return Err(Failure::Syntax(bytes![
                name,
                " is already defined as a macro"
            ]));
        }
        // If the definition fails, the name stands for itself.
        self.macros
            .insert(name.clone(), self.machine.strings.add_permanent(&name));
        self.expect(b'}')?;

        self.expect(b'{')?;
        if self.next_visible()? != b'"' {
            return Err(Failure::Syntax(bytes![
                "A macro definition must be \"-delimited"
            ]));
        }
        let Some(text) = self.quoted_text() else {
            return Err(Failure::Syntax(bytes![
                "There's no `\"' to end macro definition"
            ]));
        };
        self.macros
            .insert(name, self.machine.strings.add_permanent(&self.lines[text]));
        self.expect(b'}')
    }

    /// From the quote at the cursor to the next one on its line.
    fn quoted_text(&mut self) -> Option<Span> {
        self.lines.eat(b'"');
        let text = self.lines.take_until(|byte| byte == b'"');
        self.lines.eat(b'"').then_some(text)
    }

    fn read_databases(&mut self) -> Parsed {
        self.saw_read = true;
        if !self.saw_entry {
            return Err(Failure::Syntax(bytes![
                "Illegal, read command before entry command"
            ]));
        }

        let machine = &mut *self.machine;
        let field_count = machine.program.count(Storage::Field);
        let mut entries = Entries::new(
            std::mem::take(&mut self.citations),
            field_count,
            &mut machine.strings,
        );
        let mut preamble = Vec::new();
        for (index, lines) in self.databases.drain(..).enumerate() {
            machine
                .report
                .progress(&bytes!["Database file #", index + 1, ": ", lines.name()]);

            let reader = database::Reader {
                lines,
                program: &machine.program,
                macros: &mut self.macros,
                preamble: &mut preamble,
                entries: &mut entries,
                strings: &mut machine.strings,
                report: &mut machine.report,
                value: Vec::new(),
            };
            reader.read(&machine.alarm)?;
        }

        let listed = entries.settle(self.min_crossrefs, &machine.strings, &mut machine.report);
        machine.load(entries, listed, &preamble);
        Ok(())
    }

    fn run_function(&mut self, pass: Pass) -> Parsed {
        self.expect(b'{')?;
        let name = self.name()?;
        let Some(function) = self.machine.program.find(&name) else {
            return Err(Failure::Syntax(bytes![name, " is an unknown function"]));
        };
        if let class @ Class::Stored(..) = self.machine.program.get(function).class {
            return Err(Failure::Syntax(bytes![
                name,
                " has bad function type ",
                class.name()
            ]));
        }
        self.expect(b'}')?;

        let command = Command {
            place: self.lines.place(),
            position: self.lines.spot().position(),
        };
        Ok(self.machine.run(function, pass, command)?)
    }

    fn function(&mut self) -> Parsed {
        self.expect(b'{')?;
        let name = self.new_name()?;
        let function = self.machine.program.declare_function(&name);
        self.expect(b'}')?;
        self.expect(b'{')?;

        // The function, and the blocks that are open in it.
        let mut open = vec![Definition::of(function)];
        while let Some(mut definition) = open.pop() {
            match self.skip_blanks_and_comments() {
                None => self.recover(&self.early_end()),
                Some(b'}') => {
                    self.lines.eat(b'}');
                    self.machine.program.define(definition);
                }
                Some(b'{') => {
                    self.lines.eat(b'{');
                    let block = self.machine.program.declare_block();
                    definition.quote(block);
                    open.extend([definition, Definition::of(block)]);
                }
                Some(first) => {
                    if let Err(message) = self.word(first, function, &mut definition) {
                        self.skip_bad_word(&message);
                    }
                    open.push(definition);
                }
            }
        }
        Ok(())
    }

    fn skip_bad_word(&mut self, message: &[u8]) {
        let place = bytes!["-", self.lines.place()];
        self.machine
            .report
            .error(message, &place, Some(self.lines.spot().position()));
        self.lines.take_until(ends_word);
    }

    /// Compiles a literal or a name that stands in `function`. Fails with the message of
    /// an error.
    fn word(
        &mut self,
        first: u8,
        function: FunctionId,
        definition: &mut Definition,
    ) -> Result<(), Vec<u8>> {
        if matches!(first, b'#' | b'"') {
            let literal = if first == b'#' {
                self.integer()?
            } else {
                self.string()?
            };
            if let Some(next) = self.lines.peek().filter(|&next| !ends_word(next)) {
                return Err(bytes!["\"", next, "\" can't follow a literal"]);
            }
            definition.emit(&[literal]);
            return Ok(());
        }

        let is_quoted = self.lines.eat(b'\'');
        let name = self.lines.take_until(ends_word);
        let name = self.lines.lowercase(name);
        match self.machine.program.find(name) {
            None => return Err(bytes![name, " is an unknown function"]),
            Some(named) if named == function => {
                let curse = "Curse you, wizard, before you recurse me:\n";
                return Err(bytes![
                    curse,
                    "function ",
                    name,
                    " is illegal in its own definition\n"
                ]);
            }
            Some(named) if is_quoted => definition.quote(named),
            Some(named) => definition.call(named, &self.machine.program),
        }
        Ok(())
    }

    fn integer(&mut self) -> Result<Op, Vec<u8>> {
        self.lines.eat(b'#');
        let sign = if self.lines.eat(b'-') { -1 } else { 1 };
        let digits = self.lines.take_until(|byte| !byte.is_ascii_digit());
        if digits.is_empty() {
            return Err(bytes!["Illegal integer in integer literal"]);
        }
        Ok(Op::PushInteger(
            wrapping_decimal(&self.lines[digits]).wrapping_mul(sign),
        ))
    }

    fn string(&mut self) -> Result<Op, Vec<u8>> {
        let text = self
            .quoted_text()
            .ok_or_else(|| bytes!["No `\"' to end string literal"])?;
        Ok(Op::PushText(
            self.machine.strings.add_permanent(&self.lines[text]),
        ))
    }
}

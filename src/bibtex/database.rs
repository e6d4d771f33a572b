//! Reads a `.bib` file. Whatever stands between entries is a comment, so after an error
//! it just looks for the next `@`, and the entry keeps the fields that it had by then.

use rustc_hash::FxHashMap;

use super::Abort;
use super::code::{Field, FunctionId, Program};
use super::entries::{Admission, Entries, Slot};
use super::lines::{BadName, Lines, Span};
use super::report::Report;
use super::strings::{MAX_PERMANENT, Strings, Text};
use super::text::is_blank;
use crate::base::alarm::Alarm;
use crate::base::bytes::bytes;

/// Abbreviations, from the style's `MACRO` and the databases' `@string`.
pub type Macros = FxHashMap<Vec<u8>, Text>;

enum Failure {
    /// The message of an error that ends an entry or a command.
    Syntax(Vec<u8>),
    TooLarge,
}

type Parsed<T = ()> = Result<T, Failure>;

/// What a value is read for.
enum Purpose {
    /// Only to get past it.
    Nothing,
    Keeping,
    Defining(Span),
}

pub struct Reader<'a> {
    pub lines: Lines,
    pub program: &'a Program,
    pub macros: &'a mut Macros,
    pub preamble: &'a mut Vec<u8>,
    pub entries: &'a mut Entries,
    pub strings: &'a mut Strings,
    pub report: &'a mut Report,
    /// The value that is being read. It never has two spaces in a row.
    pub value: Vec<u8>,
}

impl Reader<'_> {
    pub fn read(mut self, alarm: &Alarm) -> Result<(), Abort> {
        // As in TeX Live, nothing that follows an entry on the file's last line is read.
        while !self.lines.is_on_last_line() && self.skip_past_at_sign() {
            if alarm.is_raised() {
                return Err(Abort::Alarm);
            }

            let (parsed, what) = self.item();
            match parsed {
                Ok(()) => {}
                Err(Failure::TooLarge) => return Err(Abort::Memory("the database")),
                Err(Failure::Syntax(_)) if self.report.is_full() => {
                    return Err(Abort::Memory("messages"));
                }
                Err(Failure::Syntax(message)) => {
                    let context = self.lines.place_and_context();
                    let place = bytes![
                        context,
                        "I'm skipping whatever remains of this ",
                        what,
                        "\n"
                    ];
                    self.report
                        .error(&message, &place, Some(self.lines.position_of_next()));
                }
            }
        }
        Ok(())
    }

    fn skip_past_at_sign(&mut self) -> bool {
        loop {
            self.lines.take_until(|byte| byte == b'@');
            if self.lines.eat(b'@') {
                return true;
            }
            if !self.lines.next_line() {
                return false;
            }
        }
    }

    /// Reads what follows an `@`, and also gives the word for it.
    fn item(&mut self) -> (Parsed, &'static str) {
        let kind = match self.name(b"{(", "an entry type") {
            Ok(kind) => kind,
            Err(failure) => return (Err(failure), "entry"),
        };
        match self.lines.lowercase(kind) {
            b"comment" => (Ok(()), "command"),
            b"preamble" => (self.preamble_command(), "command"),
            b"string" => (self.string_command(), "command"),
            kind => {
                let function = self.program.entry_type(kind);
                (self.entry(function), "entry")
            }
        }
    }

    fn warn(&mut self, message: &[u8]) {
        let place = bytes!["\n", self.lines.place()];
        self.report
            .warning(message, &place, Some(self.lines.spot().position()));
    }

    fn next_visible(&mut self) -> Parsed<u8> {
        let next = self.lines.skip_blanks();
        next.ok_or_else(|| Failure::Syntax(bytes!["Illegal end of database file"]))
    }

    fn name(&mut self, followers: &[u8], what: &str) -> Parsed<Span> {
        self.next_visible()?;
        self.lines.take_name(followers).map_err(|bad| {
            Failure::Syntax(match bad {
                BadName::Missing => bytes!["You're missing ", what],
                BadName::FollowedBy(byte) => bytes!["\"", byte, "\" immediately follows ", what],
            })
        })
    }

    /// Steps over an opening delimiter, and gives the one that closes it.
    fn open(&mut self) -> Parsed<u8> {
        self.next_visible()?;
        if self.lines.eat(b'{') {
            Ok(b'}')
        } else if self.lines.eat(b'(') {
            Ok(b')')
        } else {
            Err(expecting_either(b'{', b'('))
        }
    }

    fn close(&mut self, closer: u8, command: &str) -> Parsed {
        if self.lines.eat(closer) {
            return Ok(());
        }
        Err(Failure::Syntax(bytes![
            "Missing \"",
            closer,
            "\" in ",
            command,
            " command"
        ]))
    }

    fn equals_sign(&mut self) -> Parsed {
        self.next_visible()?;
        if self.lines.eat(b'=') {
            return Ok(());
        }
        Err(Failure::Syntax(bytes!["I was expecting an \"=\""]))
    }

    fn preamble_command(&mut self) -> Parsed {
        let closer = self.open()?;
        self.read_value(closer, &Purpose::Keeping)?;
        self.preamble.extend_from_slice(&self.value);
        self.close(closer, "preamble")
    }

    fn string_command(&mut self) -> Parsed {
        let closer = self.open()?;
        let span = self.name(b"=", "a string name")?;
        let name = self.lines.lowercase(span.clone()).to_vec();
        // If the definition fails, the name stands for itself.
        self.macros
            .insert(name.clone(), self.strings.add_permanent(&name));

        self.equals_sign()?;
        self.read_value(closer, &Purpose::Defining(span))?;
        self.macros
            .insert(name, self.strings.add_permanent(&self.value));
        self.close(closer, "string")
    }

    fn entry(&mut self, function: Option<FunctionId>) -> Parsed {
        let closer = self.open()?;
        self.next_visible()?;
        // A closing parenthesis may be part of a key.
        let ends_key = |byte| is_blank(byte) || byte == b',' || byte == b'}' && closer == b'}';
        let key = self.lines.take_until(ends_key);
        let key = &self.lines[key];

        let slot = match self
            .entries
            .admit(key, function, self.lines.spot(), self.strings)
        {
            Admission::Wanted(slot) => Some(slot),
            Admission::Unwanted => None,
            Admission::Repeated => return Err(Failure::Syntax(bytes!["Repeated entry"])),
        };
        if slot.is_some() && function.is_none() {
            self.warn(&bytes![
                "entry type for \"",
                key,
                "\" isn't style-file defined"
            ]);
        }

        while self.next_visible()? != closer {
            if !self.lines.eat(b',') {
                return Err(expecting_either(b',', closer));
            }
            if self.next_visible()? != closer {
                self.field(slot, closer)?;
            }
        }
        self.lines.eat(closer);
        Ok(())
    }

    fn field(&mut self, slot: Option<Slot>, closer: u8) -> Parsed {
        let name = self.name(b"=", "a field name")?;
        let target = slot.and_then(|slot| {
            Some((
                slot,
                self.program.field(self.lines.lowercase(name.clone()))?,
            ))
        });
        self.equals_sign()?;

        match target {
            Some((slot, field)) => {
                self.read_value(closer, &Purpose::Keeping)?;
                self.store(slot, field, name);
                Ok(())
            }
            None => self.read_value(closer, &Purpose::Nothing),
        }
    }

    fn store(&mut self, slot: Slot, field: Field, name: Span) {
        if self.entries.field(slot, field).is_some() {
            let key = &self.strings[self.entries.get(slot).key];
            return self.warn(&bytes![
                "I'm ignoring ",
                key,
                "'s extra \"",
                self.lines[name],
                "\" field"
            ]);
        }

        let value = self.value.strip_suffix(b" ").unwrap_or(&self.value);
        let value = self
            .strings
            .add_permanent(value.strip_prefix(b" ").unwrap_or(value));
        self.entries.set_field(slot, field, value, self.strings);
    }

    /// Reads parts that are joined by `#`, and the blanks after them.
    fn read_value(&mut self, closer: u8, purpose: &Purpose) -> Parsed {
        self.value.clear();
        loop {
            match self.next_visible()? {
                b'{' => self.delimited(b'{', b'}')?,
                b'"' => self.delimited(b'"', b'"')?,
                b'0'..=b'9' => {
                    let digits = self.lines.take_until(|byte| !byte.is_ascii_digit());
                    self.value.extend_from_slice(&self.lines[digits]);
                }
                _ => {
                    let name = self.name(&[b',', b'#', closer], "a field part")?;
                    self.expand(name, purpose);
                }
            }
            if self.strings.size() + self.preamble.len() + self.value.len() > MAX_PERMANENT {
                return Err(Failure::TooLarge);
            }

            self.next_visible()?;
            if !self.lines.eat(b'#') {
                return Ok(());
            }
        }
    }

    fn delimited(&mut self, opener: u8, closer: u8) -> Parsed {
        self.lines.eat(opener);
        let mut depth = 0_usize;
        loop {
            let plain = self
                .lines
                .take_until(|byte| matches!(byte, b'{' | b'}' | b'"'));
            append_squeezed(&mut self.value, &self.lines[plain]);

            let Some(byte) = self.lines.peek() else {
                append_squeezed(&mut self.value, b" ");
                self.next_visible()?;
                continue;
            };
            match byte {
                _ if byte == closer && depth == 0 => break,
                b'}' if depth == 0 => return Err(Failure::Syntax(bytes!["Unbalanced braces"])),
                b'}' => depth -= 1,
                b'{' => depth += 1,
                _ => {}
            }
            self.lines.eat(byte);
            self.value.push(byte);
        }

        self.lines.eat(closer);
        Ok(())
    }

    fn expand(&mut self, name: Span, purpose: &Purpose) {
        if matches!(purpose, Purpose::Nothing) {
            return;
        }
        self.lines.lowercase(name.clone());
        let name = &self.lines[name];

        let fault = match (purpose, self.macros.get(name)) {
            (Purpose::Defining(defined), _) if self.lines[defined.clone()] == *name => {
                "used in its own definition"
            }
            (_, Some(&text)) => return append_squeezed(&mut self.value, &self.strings[text]),
            (_, None) => "undefined",
        };
        self.warn(&bytes!["string name \"", name, "\" is ", fault]);
    }
}

/// Appends `text` so that each run of blanks becomes one space.
fn append_squeezed(value: &mut Vec<u8>, text: &[u8]) {
    let mut follows_blank = value.last() == Some(&b' ');
    value.reserve(text.len());
    for &byte in text {
        if !is_blank(byte) {
            value.push(byte);
        } else if !follows_blank {
            value.push(b' ');
        }
        follows_blank = is_blank(byte);
    }
}

fn expecting_either(one: u8, other: u8) -> Failure {
    Failure::Syntax(bytes!["I was expecting a `", one, "' or a `", other, "'"])
}

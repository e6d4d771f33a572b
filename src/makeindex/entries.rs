//! Reads lines such as `\indexentry{key@text!subkey|command}{page}`.
//!
//! The quote character makes the next one plain, and is dropped. An escape character
//! before it makes the quote itself plain, so that `\"o` stays as it is.

use std::rc::Rc;

use super::arguments::Options;
use super::page::{Guess, Page};
use super::report::Report;
use super::source::{FileName, Source, is_blank, up_to_zero};
use super::style::{LEVELS, Style, Syntax};
use crate::base::bytes::{bytes, leading_integer};
use crate::base::diagnostic::Severity;

/// What a text starts with, which puts it into a section of the index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Group {
    Symbols,
    /// The text has only digits. If there are too many, this may be negative.
    Number(i32),
    #[default]
    Letters,
}

/// A key or the text for it, with its group worked out once.
#[derive(Default, PartialEq, Eq)]
pub struct Word {
    pub text: Vec<u8>,
    pub group: Group,
}

impl Word {
    fn new(text: Vec<u8>) -> Self {
        let number = text
            .iter()
            .all(u8::is_ascii_digit)
            .then(|| leading_integer(&text))
            .flatten();
        let group = match (number, text.first()) {
            // TeX Live has these two numbers stand for the other groups, and a long one
            // can overflow into them.
            (Some((-1, _)), _) => Group::Symbols,
            (Some((-2, _)), _) => Group::Letters,
            (Some((number, _)), _) => Group::Number(number),
            (None, Some(first)) if first.is_ascii_punctuation() || first.is_ascii_digit() => {
                Group::Symbols
            }
            (None, _) => Group::Letters,
        };
        Self { text, group }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }
}

#[derive(Default, PartialEq, Eq)]
pub struct Level {
    pub key: Word,
    /// Empty if the key itself is shown.
    pub actual: Word,
}

impl Level {
    pub fn shown(&self) -> &[u8] {
        if self.actual.is_empty() {
            &self.key.text
        } else {
            &self.actual.text
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RangeMark {
    Open,
    Close,
}

pub struct Entry {
    /// Those that it does not use are empty.
    pub levels: [Level; LEVELS],
    /// All that follows the `|`.
    pub encapsulator: Vec<u8>,
    pub range_mark: Option<RangeMark>,
    pub page: Page,
    pub file: Rc<FileName>,
    pub line: u32,
}

impl Entry {
    /// The name of the command that its page is given to. May be empty.
    pub fn command(&self) -> &[u8] {
        &self.encapsulator[usize::from(self.range_mark.is_some())..]
    }
}

/// The message of an error that rejects an entry.
type Complaint = Vec<u8>;

/// Adds the entries of `source` to `entries`, and gives the number of those that it
/// rejects.
pub fn read(
    source: &mut Source,
    style: &Style,
    options: Options,
    guess: &mut Guess,
    entries: &mut Vec<Entry>,
    report: &mut Report,
) -> usize {
    const ENTRIES_TO_A_DOT: usize = 1000;

    report.say(&bytes!["Scanning input file ", source.name.shown, "..."]);
    let mut reader = Reader {
        source,
        style,
        options,
        guess,
    };
    let mut accepted = 0;
    let mut rejected = 0;
    while let Some(first) = reader.source.take_visible() {
        match reader.entry(first) {
            Ok(entry) => {
                report.step(accepted, ENTRIES_TO_A_DOT);
                entries.push(entry);
                accepted += 1;
            }
            Err(complaint) => {
                let name = &reader.source.name;
                let line = reader.source.line();
                let heading = bytes![
                    "!! Input index error (file = ",
                    name.shown,
                    ", line = ",
                    line,
                    ")"
                ];
                report.complain(Severity::Error, &heading, &complaint, name.position(line));
                rejected += 1;
            }
        }
    }
    report.done(accepted, "entries accepted", rejected, "rejected");
    rejected
}

struct Reader<'a> {
    source: &'a mut Source,
    style: &'a Style,
    options: Options,
    guess: &'a mut Guess,
}

/// The parts of a first argument. Each ends at some of the special characters, and may
/// not have the others.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Key(usize),
    Actual(usize),
    Encapsulator,
}

impl Reader<'_> {
    fn entry(&mut self, first: u8) -> Result<Entry, Complaint> {
        let syntax = &self.style.syntax;
        self.keyword(first)?;
        let argument = self.first_argument()?;

        match self.take_from_line() {
            Some(byte) if byte == syntax.arg_open => {}
            Some(byte) => return Err(self.illegal_character("opening", byte)),
            None => return Err(missing_arguments()),
        }
        let page = self.second_argument()?;
        if let Some(byte) = self.take_from_line() {
            return Err(self.illegal_character("closing", byte));
        }

        let (levels, encapsulator) = split_argument(up_to_zero(&argument), syntax, self.options)?;
        let range_mark = match encapsulator.first() {
            Some(&mark) if mark == syntax.range_open => Some(RangeMark::Open),
            Some(&mark) if mark == syntax.range_close => Some(RangeMark::Close),
            _ => None,
        };
        Ok(Entry {
            levels,
            encapsulator,
            range_mark,
            page: self
                .style
                .pages
                .parse(up_to_zero(&page).to_vec(), self.guess)?,
            file: self.source.name.clone(),
            line: self.source.line(),
        })
    }

    /// The next byte of the line that is not blank.
    fn take_from_line(&mut self) -> Option<u8> {
        self.source
            .take_first(|byte| !is_blank(byte))
            .filter(|&byte| byte != b'\n')
    }

    fn reject_line(&mut self, complaint: Complaint) -> Complaint {
        self.source.skip_line();
        complaint
    }

    fn illegal_character(&mut self, side: &str, byte: u8) -> Complaint {
        self.reject_line(bytes![
            "No ",
            side,
            " delimiter for second argument (illegal character `",
            byte,
            "')"
        ])
    }

    fn keyword(&mut self, first: u8) -> Result<(), Complaint> {
        let mut keyword = vec![first];
        loop {
            match self.take_from_line().ok_or_else(missing_arguments)? {
                byte if byte == self.style.syntax.arg_open => break,
                byte => keyword.push(byte),
            }
        }

        if up_to_zero(&keyword) != self.style.syntax.keyword {
            return Err(self.reject_line(bytes!["Unknown index keyword ", keyword]));
        }
        Ok(())
    }

    fn first_argument(&mut self) -> Result<Vec<u8>, Complaint> {
        let syntax = &self.style.syntax;
        let compresses = self.options.compresses_blanks;
        let incomplete = || bytes!["Incomplete first argument (premature LFD)"];
        let mut argument = Vec::new();
        let mut depth = 0_usize;

        loop {
            match self.source.take().ok_or_else(incomplete)? {
                byte if byte == syntax.quote || byte == syntax.escape => {
                    argument.push(byte);
                    argument.extend(self.source.take());
                }
                byte if byte == syntax.arg_open => {
                    argument.push(byte);
                    depth += 1;
                }
                byte if byte == syntax.arg_close && depth == 0 => break,
                byte if byte == syntax.arg_close => {
                    argument.push(byte);
                    depth -= 1;
                }
                b'\n' => return Err(incomplete()),
                byte if compresses && is_blank(byte) => {
                    if argument.last().is_some_and(|&last| !is_blank(last)) {
                        argument.push(b' ');
                    }
                }
                byte => argument.push(byte),
            }
        }

        argument.pop_if(|last| compresses && *last == b' ');
        Ok(argument)
    }

    fn second_argument(&mut self) -> Result<Vec<u8>, Complaint> {
        let mut page = Vec::new();
        let mut has_ended = false;
        loop {
            match self.source.take() {
                Some(byte) if byte == self.style.syntax.arg_close => return Ok(page),
                Some(b'\n') | None => {
                    return Err(bytes!["Incomplete second argument (premature LFD)"]);
                }
                Some(byte) if is_blank(byte) => has_ended = !page.is_empty(),
                Some(_) if has_ended => {
                    return Err(self
                        .reject_line(bytes!["Illegal space within numerals in second argument"]));
                }
                Some(byte) => page.push(byte),
            }
        }
    }
}

fn missing_arguments() -> Complaint {
    bytes!["Missing arguments -- need two (premature LFD)"]
}

/// The levels, and the encapsulator.
fn split_argument(
    argument: &[u8],
    syntax: &Syntax,
    options: Options,
) -> Result<([Level; LEVELS], Vec<u8>), Complaint> {
    let mut levels: [Level; LEVELS] = Default::default();
    let mut encapsulator = Vec::new();
    let mut keys = 0_usize;

    let mut rest = argument;
    while let Some(&next) = rest.first() {
        let part = match next {
            _ if next == syntax.encap => Part::Encapsulator,
            _ if next == syntax.actual => Part::Actual(keys.saturating_sub(1)),
            _ => Part::Key(keys),
        };
        if part != Part::Key(0) {
            rest = &rest[1..];
        }
        let text = take_part(&mut rest, part, syntax, options).map_err(|extra| {
            let position = argument.len() - rest.len() + 1;
            bytes![
                "Extra `",
                extra,
                "' at position ",
                position,
                " of first argument"
            ]
        })?;

        match part {
            Part::Encapsulator => encapsulator = text,
            Part::Actual(level) => levels[level].actual = Word::new(text),
            Part::Key(level) => {
                levels[level] = level_with_key(text, options);
                keys += 1;
            }
        }
    }

    let used = levels
        .iter()
        .take_while(|level| !level.key.is_empty())
        .count();
    if used == 0 || levels[used..].iter().any(|level| !level.shown().is_empty()) {
        return Err(bytes!["Illegal null field"]);
    }
    Ok((levels, encapsulator))
}

/// Fails with a special character that the part may not have, and then leaves `rest` at
/// it.
fn take_part(
    rest: &mut &[u8],
    part: Part,
    syntax: &Syntax,
    options: Options,
) -> Result<Vec<u8>, u8> {
    let may_deepen = matches!(part, Part::Key(level) | Part::Actual(level) if level + 1 < LEVELS);
    let ends_part = |byte| {
        byte == syntax.level && may_deepen
            || byte == syntax.encap && part != Part::Encapsulator
            || byte == syntax.actual && matches!(part, Part::Key(_))
    };
    if options.compresses_blanks && rest.first().is_some_and(|&byte| is_blank(byte)) {
        rest.split_off_first();
    }

    let mut text = Vec::new();
    let mut is_escaped = false;
    while let Some(&byte) = rest.first() {
        if byte == syntax.quote && !is_escaped {
            rest.split_off_first();
        } else if byte != syntax.quote && byte != syntax.escape {
            if ends_part(byte) {
                break;
            }
            if [syntax.level, syntax.encap, syntax.actual].contains(&byte) {
                return Err(byte);
            }
        }

        text.extend(rest.split_off_first());
        is_escaped = byte == syntax.escape && !is_escaped;
    }
    text.pop_if(|last| options.compresses_blanks && *last == b' ');
    Ok(text)
}

/// In German, `"a` is shown as it is and sorted as `ae`, and so on.
fn level_with_key(text: Vec<u8>, options: Options) -> Level {
    let mut level = Level {
        key: Word::new(text),
        actual: Word::default(),
    };
    if !options.is_german {
        return level;
    }

    let mut spelt_out = level.key.text.clone();
    for at in 1..spelt_out.len() {
        let pair = match spelt_out[at - 1..=at] {
            [b'"', b's'] => *b"ss",
            [b'"', vowel] if b"aouAOU".contains(&vowel) => [vowel, b'e'],
            _ => continue,
        };
        spelt_out[at - 1..=at].copy_from_slice(&pair);
    }
    if spelt_out != level.key.text {
        level.actual = std::mem::replace(&mut level.key, Word::new(spelt_out));
    }
    level
}

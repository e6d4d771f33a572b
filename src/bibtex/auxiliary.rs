//! Reads what the document asks for from its `.aux` files. Each of the four commands must
//! fill a line.

use rustc_hash::FxHashSet;

use super::entries::Citations;
use super::lines::Lines;
use super::report::Report;
use super::text::is_blank;
use crate::base::bytes::bytes;
use crate::base::path::TexPath;
use crate::system::tool::ToolFiles;
use crate::system::{FileKind, InputFile};

#[derive(Default)]
pub struct Request {
    pub citations: Citations,
    pub style: Option<Lines>,
    pub databases: Vec<Lines>,
}

/// The message of an error that ends a command.
type Complaint = Vec<u8>;

struct Reader<'a> {
    files: &'a mut dyn ToolFiles,
    report: &'a mut Report,
    request: Request,
    lines: Lines,
    /// The files that wait for `lines` to end, outermost first.
    outer_files: Vec<Lines>,
    /// Of the top file, with its slash.
    folder: Vec<u8>,
    aux_names: FxHashSet<Vec<u8>>,
    saw_citation: bool,
    saw_bibdata: bool,
    saw_bibstyle: bool,
}

pub fn read(
    name: Vec<u8>,
    file: InputFile,
    files: &mut dyn ToolFiles,
    report: &mut Report,
) -> Request {
    report.progress(&bytes!["The top-level auxiliary file: ", name]);
    let mut reader = Reader {
        files,
        report,
        request: Request::default(),
        folder: TexPath::new(&name).folder().to_vec(),
        aux_names: FxHashSet::from_iter([name.clone()]),
        lines: Lines::new(name, file),
        outer_files: Vec::new(),
        saw_citation: false,
        saw_bibdata: false,
        saw_bibstyle: false,
    };

    loop {
        while reader.lines.next_line() {
            if let Err(complaint) = reader.command() {
                reader.complain(&complaint);
            }
        }
        match reader.outer_files.pop() {
            Some(outer) => reader.lines = outer,
            None => break,
        }
    }
    reader.report_what_is_missing();
    reader.request
}

impl Reader<'_> {
    fn complain(&mut self, complaint: &[u8]) {
        let place = bytes![
            self.lines.place_and_context(),
            "I'm skipping whatever remains of this command\n"
        ];
        self.report
            .error(complaint, &place, Some(self.lines.spot().position()));
    }

    fn command(&mut self) -> Result<(), Complaint> {
        let name = self.lines.take_until(|byte| byte == b'{');
        if self.lines.peek().is_none() {
            return Ok(());
        }

        match &self.lines[name] {
            b"\\citation" => self.citation(),
            b"\\bibdata" => self.bibdata(),
            b"\\bibstyle" => self.bibstyle(),
            b"\\@input" => self.input(),
            _ => Ok(()),
        }
    }

    /// The text from the brace or comma at the cursor to the next of `ends`.
    fn argument(&mut self, ends: &[u8]) -> Result<Vec<u8>, Complaint> {
        let _ = self.lines.eat(b'{') || self.lines.eat(b',');
        let argument = self
            .lines
            .take_until(|byte| is_blank(byte) || ends.contains(&byte));

        match self.lines.rest() {
            [] => Err(bytes!["No \"}\""]),
            [next, ..] if is_blank(*next) => Err(bytes!["White space in argument"]),
            [b'}', _, ..] => Err(bytes!["Stuff after \"}\""]),
            _ => Ok(self.lines[argument].to_vec()),
        }
    }

    fn citation(&mut self) -> Result<(), Complaint> {
        self.saw_citation = true;
        while self.lines.peek() != Some(b'}') {
            let key = self.argument(b",}")?;
            self.request.citations.add(key)?;
        }
        Ok(())
    }

    fn bibdata(&mut self) -> Result<(), Complaint> {
        if std::mem::replace(&mut self.saw_bibdata, true) {
            return Err(bytes!["Illegal, another \\bibdata command"]);
        }

        let mut names = FxHashSet::default();
        while self.lines.peek() != Some(b'}') {
            let name = self.argument(b",}")?;
            let shown = bytes![name.strip_suffix(b".bib").unwrap_or(&name), ".bib"];
            if !names.insert(name.clone()) {
                return Err(bytes![
                    "This database file appears more than once: ",
                    shown,
                    "\n"
                ]);
            }

            match self.files.search(FileKind::Bib, &name) {
                Some(file) => self.request.databases.push(Lines::new(shown, file)),
                None => return Err(bytes!["I couldn't open database file ", shown, "\n"]),
            }
        }
        Ok(())
    }

    fn bibstyle(&mut self) -> Result<(), Complaint> {
        if std::mem::replace(&mut self.saw_bibstyle, true) {
            return Err(bytes!["Illegal, another \\bibstyle command"]);
        }

        let name = self.argument(b"}")?;
        let shown = bytes![name, ".bst"];
        let Some(file) = self.files.search(FileKind::BibStyle, &name) else {
            return Err(bytes!["I couldn't open style file ", shown, "\n"]);
        };
        self.report.progress(&bytes!["The style file: ", shown]);
        self.request.style = Some(Lines::new(shown, file));
        Ok(())
    }

    fn input(&mut self) -> Result<(), Complaint> {
        let name = self.argument(b"}")?;
        if !name.ends_with(b".aux") {
            return Err(bytes![name, " has a wrong extension"]);
        }
        if !self.aux_names.insert(name.clone()) {
            return Err(bytes!["Already encountered file ", name, "\n"]);
        }
        let beside_top_file = bytes![self.folder, name];
        let Some(file) = self
            .files
            .read(&name)
            .or_else(|| self.files.read(&beside_top_file))
        else {
            return Err(bytes!["I couldn't open auxiliary file ", name, "\n"]);
        };

        let level = self.outer_files.len() + 1;
        self.report
            .log_line(&bytes!["A level-", level, " auxiliary file: ", name]);
        let outer = std::mem::replace(&mut self.lines, Lines::new(name, file));
        self.outer_files.push(outer);
        Ok(())
    }

    fn report_what_is_missing(&mut self) {
        let place = bytes!["---while reading file ", self.lines.name(), "\n"];
        let mut lack = |saw_command: bool, command: &str, thing: &str| {
            let missing = if saw_command { thing } else { command };
            self.report
                .error(&bytes!["I found no ", missing], &place, None);
        };

        if self.request.citations.is_empty() {
            lack(self.saw_citation, "\\citation commands", "cite keys");
        }
        if self.request.databases.is_empty() {
            lack(self.saw_bibdata, "\\bibdata command", "database files");
        }
        if self.request.style.is_none() {
            lack(self.saw_bibstyle, "\\bibstyle command", "style file");
        }
    }
}

//! MakeIndex: from the entries in `.idx` files to a sorted and formatted `.ind` file.
//!
//! A [`style`] says how entries are written and how the index is laid out. [`entries`]
//! reads them, [`order`] sorts them and drops repeats, and [`layout`] merges pages into
//! ranges and writes the lines. A bad entry is reported and left out; only a wrong call
//! or a file that cannot be opened makes the run fail.

mod arguments;
mod entries;
mod layout;
mod order;
mod page;
mod quicksort;
mod report;
mod source;
mod style;

use crate::base::alarm::Alarm;
use crate::base::bytes::{bytes, wrapping_decimal};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::TexPath;
use crate::system::tool::{ToolFiles, ToolOutcome};
use crate::system::{FileKind, InputFile};
use arguments::{Arguments, StartPage};
use page::Guess;
use report::Report;
use source::Source;
use style::Style;

const BANNER: &str = concat!(
    "This is makeindex, version 2.16 (rtex ",
    env!("CARGO_PKG_VERSION"),
    ").\n"
);
const USAGE: &str =
    "Usage: makeindex [-ilqrcgLT] [-s sty] [-o ind] [-t log] [-p num] [idx0 idx1 ...]\n";

/// The message of an error that ends the run.
type Fatal = Vec<u8>;

/// Does what the command `makeindex` does with these arguments.
pub fn run(arguments: &[Vec<u8>], files: &mut dyn ToolFiles, alarm: &Alarm) -> ToolOutcome {
    let job = Arguments::parse(arguments).and_then(|arguments| Job::open(arguments, files));
    job.and_then(|job| job.run(files, alarm))
        .unwrap_or_else(|message| ToolOutcome {
            exit_status: 1,
            standard_output: Vec::new(),
            standard_error: bytes![message, ".\n", USAGE],
            diagnostics: vec![Diagnostic::error(message)],
        })
}

struct Job {
    arguments: Arguments,
    style: Option<Source>,
    inputs: Vec<Source>,
    /// The first input file without its extension, which the other files are named after.
    base: Option<Vec<u8>>,
}

impl Job {
    fn open(arguments: Arguments, files: &mut dyn ToolFiles) -> Result<Self, Fatal> {
        let base = arguments
            .inputs
            .first()
            .map(|name| without_extension(name).to_vec());
        let style = match (&arguments.style, &base) {
            (Some(name), _) => {
                let found = files.search(FileKind::IndexStyle, name);
                Some(found.ok_or_else(|| bytes!["Index style file ", name, " not found"])?)
            }
            (None, Some(base)) if arguments.inputs.len() == 1 => files.read(&bytes![base, ".mst"]),
            (None, _) => None,
        };

        let inputs = arguments.inputs.iter().map(|name| open_input(name, files));
        let mut inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        if arguments.reads_standard_input || inputs.is_empty() {
            let file = InputFile {
                path: TexPath::new("stdin").to_owned(),
                bytes: files.standard_input(),
            };
            inputs.push(Source::new(file.path.to_vec(), file));
        }

        Ok(Self {
            arguments,
            style: style.map(|file| Source::new(file.path.to_vec(), file)),
            inputs,
            base,
        })
    }

    fn run(mut self, files: &mut dyn ToolFiles, alarm: &Alarm) -> Result<ToolOutcome, Fatal> {
        let named = |given: &Option<Vec<u8>>, extension: &str| {
            given
                .clone()
                .or_else(|| Some(bytes![self.base.as_ref()?, extension]))
        };
        let index_name = named(&self.arguments.output, ".ind");
        let log_name = named(&self.arguments.log, ".ilg");

        let mut report = Report::default();
        let made = self.make_index(
            index_name.as_deref().unwrap_or(b"stdout"),
            files,
            alarm,
            &mut report,
        )?;
        report.say(&bytes![
            "Transcript written in ",
            log_name.as_deref().unwrap_or(b"stderr"),
            ".\n"
        ]);

        let mut outcome = ToolOutcome {
            diagnostics: report.diagnostics,
            ..ToolOutcome::default()
        };
        let mut write = |name: &[u8], contents: &[u8], what: &str| {
            let written = files.write(name, contents);
            written.map_err(|error| {
                bytes![
                    "Can't create ",
                    what,
                    " file ",
                    name,
                    ": ",
                    error.to_string()
                ]
            })
        };
        match &index_name {
            Some(name) => write(name, &made, "output index")?,
            None => outcome.standard_output = made,
        }
        match &log_name {
            Some(name) => {
                write(name, &report.log, "transcript")?;
                if !self.arguments.is_quiet {
                    outcome.standard_error = report.terminal;
                }
            }
            None => outcome.standard_error = report.log,
        }
        Ok(outcome)
    }

    fn make_index(
        &mut self,
        name: &[u8],
        files: &mut dyn ToolFiles,
        alarm: &Alarm,
        report: &mut Report,
    ) -> Result<Vec<u8>, Fatal> {
        let start_page = self.start_page(files, report)?;
        report.say(BANNER.as_bytes());
        let style = match self.style.take() {
            Some(source) => Style::read(source, report),
            None => Style::default(),
        };
        let options = self.arguments.options;
        if options.is_german && style.syntax.quote == b'"' {
            return Err(bytes![
                "Option -g invalid, quote character must be different from '\"'"
            ]);
        }

        let mut entries = Vec::new();
        let mut rejected = 0;
        let mut guess = Guess::of(files.release());
        for source in &mut self.inputs {
            rejected += entries::read(source, &style, options, &mut guess, &mut entries, report);
        }
        if self.inputs.len() > 1 {
            let counts = bytes![entries.len(), " entries accepted, ", rejected, " rejected"];
            report.say(&bytes![
                "Overall ",
                self.inputs.len(),
                " files read (",
                counts,
                ").\n"
            ]);
        }
        if entries.is_empty() {
            report.say(&bytes!["Nothing written in ", name, ".\n"]);
            return Ok(Vec::new());
        }

        let sorted = order::sort(&entries, options, alarm, report);
        if alarm.is_raised() {
            return Err(bytes!["MakeIndex was stopped before it had finished"]);
        }
        let index = layout::write(
            &sorted,
            &style,
            options,
            start_page.as_deref(),
            name,
            report,
        )?;
        report.say(&bytes!["Output written in ", name, ".\n"]);
        Ok(index)
    }

    fn start_page(
        &self,
        files: &mut dyn ToolFiles,
        report: &mut Report,
    ) -> Result<Option<Vec<u8>>, Fatal> {
        let (parity, base) = match (&self.arguments.start_page, &self.base) {
            (Some(StartPage::Given(page)), _) => return Ok(Some(page.clone())),
            (Some(StartPage::AfterDocument { parity }), Some(base)) => (*parity, base),
            _ => return Ok(None),
        };
        let name = bytes![base, ".log"];
        let log = files
            .read(&name)
            .ok_or_else(|| bytes!["Source log file ", name, " not found"])?;

        let Some(last_page) = last_page_in(&log.bytes) else {
            report.log.extend(bytes![
                "Couldn't find any page number in ",
                name,
                "...ignored\n"
            ]);
            return Ok(None);
        };
        let next = last_page.wrapping_add(1);
        let blank_pages = i32::from(parity.is_some_and(|parity| next % 2 != parity as i32));
        Ok(Some(bytes![next.wrapping_add(blank_pages)]))
    }
}

/// TeX's log shows each page as a bracket and its number.
fn last_page_in(log: &[u8]) -> Option<i32> {
    let bracket = log
        .windows(2)
        .rposition(|pair| pair[0] == b'[' && pair[1].is_ascii_digit())?;
    let digits = log[bracket + 1..]
        .split(|byte| !byte.is_ascii_digit())
        .next()?;
    Some(wrapping_decimal(digits))
}

fn without_extension(name: &[u8]) -> &[u8] {
    match TexPath::new(name).without_extension().as_bytes() {
        [] => name,
        base => base,
    }
}

fn open_input(name: &[u8], files: &mut dyn ToolFiles) -> Result<Source, Fatal> {
    if let Some(file) = files.read(name) {
        return Ok(Source::new(name.to_vec(), file));
    }
    if without_extension(name) != name {
        return Err(bytes!["Input index file ", name, " not found"]);
    }

    let full_name = bytes![name, ".idx"];
    match files.read(&full_name) {
        Some(file) => Ok(Source::new(full_name, file)),
        None => Err(bytes![
            "Couldn't find input index file ",
            name,
            " nor ",
            full_name
        ]),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::base::fuzzing::with_mutants;

    const ENTRIES: &[u8] = br#"\indexentry{a b@\emph{a}!c!d|(textbf}{1}
        \indexentry{a b@\emph{a}!c!d|)}{iv-A-3}
        \indexentry{"a+!\+ 99999999999}{2}
        \indexentry{12|see{a}}{2}
        \indexentry{12|see{a}}{2}
        \indexentry{$}{XI}
        "#;
    const STYLE: &[u8] = br#"quote '+' headings_flag -1 line_max 9 % remark
        page_precedence "rnAR" page_compositor "-" suffix_2p "f.\n" escape '\\' indent_length 3
        "#;

    /// The other files stay whole.
    fn survives_any(name: &'static str) {
        let whole = [
            ("a.idx", ENTRIES),
            ("a.mst", STYLE),
            ("a.log", b"[1] [22{x}]"),
        ];
        let sample = BTreeMap::from(whole)[name];
        with_mutants(&[sample], |mutant| {
            let mut files = BTreeMap::from(whole.map(|(name, text)| (name, text.to_vec())));
            files.insert(name, mutant.to_vec());

            for flags in ["-p", "-clgp", "-rTp"] {
                let arguments = [flags, "odd", "a"].map(Vec::from);
                let outcome = run(&arguments, &mut files, &Alarm::default());
                assert!(outcome.exit_status == 0 || flags.contains('g'));
            }
        });
    }

    #[test]
    fn fuzz_entries() {
        survives_any("a.idx");
    }

    #[test]
    fn fuzz_styles() {
        survives_any("a.mst");
    }

    #[test]
    fn fuzz_logs() {
        survives_any("a.log");
    }
}

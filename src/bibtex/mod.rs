//! BibTeX: from the citations in an `.aux` file, a style and databases to a `.bbl` file.
//!
//! A style is a program in a small stack language. [`style`] reads it one command at a
//! time, [`code`] compiles each function, and the [`machine`] runs them. The style's
//! `READ` command has [`database`] fill in the [`entries`] that [`auxiliary`] found
//! cited. No error ends a run: each reader skips ahead just as far as TeX Live's does,
//! since that decides what the bibliography holds.

mod arguments;
mod auxiliary;
mod builtins;
mod code;
mod database;
mod entries;
mod faults;
mod lines;
mod machine;
mod names;
mod output;
mod report;
mod strings;
mod style;
mod text;

use crate::base::alarm::Alarm;
use crate::base::bytes::bytes;
use crate::base::diagnostic::Diagnostic;
use crate::system::tool::{ToolFiles, ToolOutcome};
use arguments::Arguments;
use machine::{Machine, Sizes};
use report::Report;

const BANNER: &str = concat!(
    "BibTeX, Version 0.99d (rtex ",
    env!("CARGO_PKG_VERSION"),
    ")"
);

/// Why a run ends before its style does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Abort {
    Alarm,
    /// What has outgrown its bound.
    Memory(&'static str),
}

/// Does what the command `bibtex` does with these arguments.
pub fn run(arguments: &[Vec<u8>], files: &mut dyn ToolFiles, alarm: &Alarm) -> ToolOutcome {
    let arguments = match Arguments::parse(arguments) {
        Ok(arguments) => arguments,
        Err(outcome) => return outcome,
    };
    let [aux_name, log_name, bbl_name] =
        [".aux", ".blg", ".bbl"].map(|end| bytes![arguments.job, end]);
    let Some(aux) = files.read(&aux_name) else {
        return cannot_open(&aux_name, "it cannot be read");
    };

    let mut report = Report::new(arguments.is_terse);
    report.progress(&bytes!["This is ", BANNER]);
    let request = auxiliary::read(aux_name, aux, files, &mut report);

    let mut machine = Machine::new(Sizes::configured(files), alarm, report);
    let ending = style::run(request, arguments.min_crossrefs, &mut machine);
    let (bibliography, mut report) = machine.finish();
    if let Err(abort) = ending {
        report.abort(abort);
    }
    let (log, outcome) = report.finish();

    if let Err(error) = files.write(&log_name, &log) {
        return cannot_open(&log_name, &error.to_string());
    }
    // Half a bibliography does not replace a whole one.
    if ending.is_ok()
        && let Err(error) = files.write(&bbl_name, &bibliography)
    {
        return cannot_open(&bbl_name, &error.to_string());
    }
    outcome
}

fn cannot_open(name: &[u8], cause: &str) -> ToolOutcome {
    let message = bytes!["I couldn't open file name `", name, "'"];
    ToolOutcome {
        exit_status: 1,
        standard_output: bytes![message, "\n"],
        standard_error: bytes!["bibtex: ", name, ": ", cause, "\n"],
        diagnostics: vec![Diagnostic::error(bytes![message, ": ", cause])],
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::base::fuzzing::{with_alarm, with_mutants};

    const AUX: &[u8] =
        b"\\citation{a,B}\n\\citation{*}\n\\@input{a.aux}\n\\bibstyle{s}\n\\bibdata{d}\n";
    const DATABASE: &[u8] = br#"@string{x = "de la {\'E}t{\oe}"} @preamble{"p" # x}
        @book{a, author = x # { Foo, Jr, J.-P. and {\ss x}~Y}, crossref = "b"}
        @book(b, author = 12 # may,)
        "#;
    const STYLE: &[u8] = br#"ENTRY {author} {n} {label} STRINGS {s} MACRO {may} {"May"}
        FUNCTION {book} { author 's := s #1 "{vv~}{ll}{, jj}{, f{.}~}" format.name$ write$
          s "t" change.case$ s "u" change.case$ * purify$ 'sort.key$ := s width$ 'n :=
          s #3 text.prefix$ s #-2 #3 substring$ swap$ * add.period$ write$ newline$
          s num.names$ s text.length$ > { cite$ warning$ } 'skip$ if$ preamble$ top$ {#0} {} while$ }

        READ ITERATE {call.type$} SORT REVERSE {book}
        "#;

    /// The other files stay whole.
    fn survives_any(name: &'static str) {
        let whole = [("a.aux", AUX), ("d.bib", DATABASE), ("s.bst", STYLE)];
        let sample = BTreeMap::from(whole)[name];
        with_mutants(&[sample], |mutant| {
            let mut files = BTreeMap::from(whole.map(|(name, text)| (name, text.to_vec())));
            files.insert(name, mutant.to_vec());

            let outcome = with_alarm(|alarm| run(&[b"a".to_vec()], &mut files, alarm));
            assert!(outcome.standard_output.starts_with(b"This is BibTeX"));
        });
    }

    #[test]
    fn fuzz_auxiliary_files() {
        survives_any("a.aux");
    }

    #[test]
    fn fuzz_databases() {
        survives_any("d.bib");
    }

    #[test]
    fn fuzz_styles() {
        survives_any("s.bst");
    }
}

//! The command line: one dash or two, any start of a flag's name, and flags on either
//! side of the file.

use super::BANNER;
use crate::base::bytes::{bytes, leading_integer};
use crate::base::diagnostic::Diagnostic;
use crate::system::tool::ToolOutcome;

const FLAGS: [&str; 4] = ["help", "min-crossrefs", "terse", "version"];

const HELP: &str = "\
Usage: bibtex [OPTION]... AUXFILE[.aux]

This is rtex, standing in for TeX Live's bibtex. It writes the bibliography that
AUXFILE asks for to AUXFILE.bbl, and a log to AUXFILE.blg.

  -min-crossrefs=NUMBER    list an entry that NUMBER others refer to (default 2)
  -terse                   print only warnings and errors
  -help                    show this text
  -version                 show the version
";

pub struct Arguments {
    /// The `.aux` file, without that ending.
    pub job: Vec<u8>,
    pub min_crossrefs: i32,
    pub is_terse: bool,
}

impl Arguments {
    /// Fails with the outcome of a call that has nothing more to do.
    pub fn parse(words: &[Vec<u8>]) -> Result<Self, ToolOutcome> {
        let mut min_crossrefs = 2;
        let mut is_terse = false;
        let mut names = Vec::new();

        let mut words = words.iter().map(Vec::as_slice);
        while let Some(word) = words.next() {
            let flag = match word {
                b"--" => break,
                [b'-', b'-', flag @ ..] | [b'-', flag @ ..] if !flag.is_empty() => flag,
                _ => {
                    names.push(word);
                    continue;
                }
            };
            let mut parts = flag.splitn(2, |&byte| byte == b'=');
            let start = parts.next().unwrap_or_default();
            let name = FLAGS
                .into_iter()
                .find(|name| name.as_bytes().starts_with(start));

            match (name, parts.next()) {
                (Some("help"), None) => return Err(answer(bytes![HELP])),
                (Some("version"), None) => {
                    return Err(answer(bytes![BANNER.replace(", Version", ""), "\n"]));
                }
                (Some("terse"), None) => is_terse = true,
                (Some("min-crossrefs"), attached) => {
                    let Some(value) = attached.or_else(|| words.next()) else {
                        return Err(refusal(bytes!["option '", word, "' requires an argument"]));
                    };
                    min_crossrefs =
                        leading_integer(value.trim_ascii()).map_or(0, |(number, _)| number);
                }
                _ => return Err(refusal(bytes!["unrecognized option '", word, "'"])),
            }
        }
        names.extend(words);

        let [name] = names[..] else {
            return Err(refusal(bytes!["Need exactly one file argument."]));
        };
        Ok(Self {
            job: name.strip_suffix(b".aux").unwrap_or(name).to_vec(),
            min_crossrefs,
            is_terse,
        })
    }
}

fn answer(text: Vec<u8>) -> ToolOutcome {
    ToolOutcome {
        standard_output: text,
        ..ToolOutcome::default()
    }
}

fn refusal(reason: Vec<u8>) -> ToolOutcome {
    ToolOutcome {
        exit_status: 1,
        standard_error: bytes![
            "bibtex: ",
            reason,
            "\nTry `bibtex --help' for more information.\n"
        ],
        diagnostics: vec![Diagnostic::error(reason)],
        ..ToolOutcome::default()
    }
}

//! `--editor`: the command that opens a file at a line.
//!
//! No shell runs it, and a file's name stays one argument and starts at the root. So
//! nothing that a document can put into a name becomes a command or a flag.

use std::ffi::OsString;
use std::path::Path;
use std::str::FromStr;

use super::synctex::SourceLine;
use crate::system::{desktop, disk};

const FILE: &str = "{file}";
const LINE: &str = "{line}";

#[derive(Clone, Debug)]
pub struct Editor {
    program: String,
    /// With their placeholders.
    arguments: Vec<String>,
}

impl FromStr for Editor {
    type Err = String;

    fn from_str(command: &str) -> Result<Self, String> {
        let mut words = desktop::words_of(command)
            .ok_or("a quote is not closed")?
            .into_iter();
        let program = words.next().filter(|program| !program.contains(FILE));
        let program = program.ok_or("expected a command, such as 'code -g {file}:{line}'")?;

        let mut arguments: Vec<_> = words.collect();
        let has = |placeholder| arguments.iter().any(|word| word.contains(placeholder));
        let lacking: &[&str] = match (has(FILE), has(LINE)) {
            (true, _) => &[],
            (false, true) => &[FILE],
            (false, false) => usual_arguments(&program),
        };

        arguments.extend(lacking.iter().map(|&word| word.to_owned()));
        Ok(Self { program, arguments })
    }
}

fn usual_arguments(program: &str) -> &'static [&'static str] {
    let name = Path::new(program)
        .file_stem()
        .and_then(|name| name.to_str());
    match name.unwrap_or_default() {
        "code" | "code-insiders" | "codium" | "cursor" => &["-g", "{file}:{line}"],
        "subl" | "zed" => &["{file}:{line}"],
        "kate" | "texstudio" | "idea" => &["--line", LINE, FILE],
        _ => &["+{line}", FILE],
    }
}

impl Editor {
    /// The error is for people.
    pub(super) fn open(&self, source: &SourceLine) -> Result<(), String> {
        if !source.file.is_absolute() || !disk::is_file(&source.file) {
            return Err("the file is not there".to_owned());
        }

        desktop::launch(&self.program, &self.arguments_for(source))
            .map_err(|error| format!("cannot run {}: {error}", self.program))
    }

    fn arguments_for(&self, source: &SourceLine) -> Vec<OsString> {
        let filled_in = |word: &String| {
            let word = word.replace(LINE, &source.line.to_string());
            let parts: Vec<_> = word.split(FILE).map(OsString::from).collect();
            parts.join(source.file.as_os_str())
        };
        self.arguments.iter().map(filled_in).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::{Editor, SourceLine};

    #[test]
    fn a_name_stays_one_argument_whatever_is_in_it() {
        let source = SourceLine {
            file: "/a b;{line}.tex".into(),
            line: 7,
        };
        let arguments = |command: &str| command.parse::<Editor>().unwrap().arguments_for(&source);

        assert_eq!(
            arguments("ed 'at {line}' {file}"),
            ["at 7", "/a b;{line}.tex"]
        );
        assert_eq!(arguments("/bin/code"), ["-g", "/a b;{line}.tex:7"]);
        assert_eq!(arguments("emacsclient -n"), ["-n", "+7", "/a b;{line}.tex"]);
        assert_eq!(arguments("ed -l{line}"), ["-l7", "/a b;{line}.tex"]);

        for wrong in ["", "ed 'x", "{file}"] {
            assert!(wrong.parse::<Editor>().is_err(), "{wrong}");
        }
    }
}

//! How each format is made, as `fmtutil.cnf` says.

use serde::{Deserialize, Serialize};

use crate::engine::Program;
use crate::system::{FileKind, Files};

/// For a tree without `fmtutil.cnf`, in that file's notation: name, program, pattern
/// file, arguments.
const BUILT_IN: &str = r"
tex tex - \input plain \dump
etex pdftex - -translate-file=cp227.tcx *etex.ini
pdftex pdftex - -translate-file=cp227.tcx *pdfetex.ini
pdfetex pdftex - -translate-file=cp227.tcx *pdfetex.ini
latex pdftex - -translate-file=cp227.tcx *latex.ini
pdflatex pdftex - -translate-file=cp227.tcx *pdflatex.ini
xetex xetex - -etex xetex.ini
xelatex xetex - -etex xelatex.ini
amstex pdftex - -translate-file=cp227.tcx *amstex.ini
csplain pdftex - -etex -enc csplain-utf8.ini
pdfcsplain pdftex - -etex -enc csplain-utf8.ini
cont-en pdftex - -8bit *cont-en.mkii
";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipe {
    pub name: String,
    pub program: Program,
    /// Flags, then the first line.
    pub arguments: Vec<String>,
}

impl Recipe {
    /// The recipe of a format that is for a program that rtex can be.
    pub fn find(name: &[u8], files: &mut Files) -> Option<Self> {
        let name = str::from_utf8(name).ok()?;
        let configured = files.read_all(FileKind::Web2c, b"fmtutil.cnf");
        let texts = configured
            .iter()
            .map(|file| String::from_utf8_lossy(&file.bytes))
            .chain([BUILT_IN.into()]);
        // One name can have a line for each of several programs.
        texts.into_iter().find_map(|text| {
            let recipes = text.lines().filter_map(|line| Self::parse(line, name));
            recipes.min_by_key(|recipe| recipe.program == Program::XeTex)
        })
    }

    fn parse(line: &str, wanted: &str) -> Option<Self> {
        let mut words = line.split('#').next()?.split_whitespace();
        let name = words.next().filter(|&name| name == wanted)?.to_owned();
        let engine = words.next()?;
        let program = Program::ALL
            .into_iter()
            .find(|program| program.name() == engine)?;

        let arguments = words.skip(1).map(|word| word.replace('"', "")).collect();
        Some(Self {
            name,
            program,
            arguments,
        })
    }

    /// The name by which the format `name` finds its files and settings.
    pub fn usual_program_name(name: &str) -> &str {
        if name.starts_with("cont-") {
            "context"
        } else {
            name
        }
    }

    pub fn has_flag(&self, flag: &str) -> bool {
        self.arguments
            .iter()
            .any(|word| word.starts_with('-') && word.trim_start_matches('-') == flag)
    }

    pub fn flag_value(&self, flag: &str) -> Option<&str> {
        self.arguments.iter().find_map(|word| {
            word.trim_start_matches('-')
                .strip_prefix(flag)?
                .strip_prefix('=')
        })
    }

    pub fn first_line(&self) -> String {
        self.arguments
            .iter()
            .skip_while(|word| word.starts_with('-'))
            .cloned()
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// This recipe as a line of `fmtutil.cnf`.
    pub fn to_line(&self) -> String {
        let program = self.program.name();
        format!("{} {program} - {}\n", self.name, self.arguments.join(" "))
    }
}

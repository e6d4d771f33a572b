//! What happens when a document calls for a program that is not installed.
//!
//! TeX goes on as if the program had failed, and the error that follows seldom says why. So the
//! user is told which program it is, and how to get it. The converter for EPS figures, a script
//! around Ghostscript, is stood in for.

use super::project_commands::{CONVERTERS, words_of};
use super::software::{Software, install_command};
use super::tool::{ToolFiles, ToolFolder};
use super::{FileKind, Files, PostScriptFailure, Script, unquoted};
use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::base::path::TexPath;

/// How to get a program that packages are known to call.
fn installation_advice(program: &str) -> Option<String> {
    let command = match program {
        "pygmentize" => "pipx install Pygments".to_owned(),
        "latexminted" => "pipx install latexminted".to_owned(),
        "biber" => install_command(Software::Biber),
        "gs" => install_command(Software::Ghostscript),
        "kpsewhich" | "extractbb" | "bibtex8" | "mf" | "dvips" => {
            install_command(Software::TexPrograms)
        }
        "xindy" | "texindy" | "splitindex" | "makeglossaries" | "gregorio" | "mpost"
        | "r-mpost" | "pdfcrop" | "l3sys-query" => {
            return Some("it comes with a full TeX Live".to_owned());
        }
        "gnuplot" | "inkscape" => {
            return Some(format!(
                "install the package {program} with the system's package manager"
            ));
        }
        _ => return None,
    };
    Some(format!("install it with `{command}`"))
}

impl Files {
    fn notify_of_missing(&mut self, headline: String, help: String) {
        self.notify(
            Diagnostic::new(Severity::Warning, Topic::MissingProgram, headline).with_help(help),
        );
    }

    /// For a shell command that is about to run.
    pub(super) fn check_program_of(&mut self, command: &[u8]) {
        // A package may ask for its program before it calls it.
        let mut words = words_of(command).map(|span| unquoted(&command[span]));
        let program = words.find(|word| word != b"which").unwrap_or_default();
        let program = String::from_utf8_lossy(&program);

        if self.setup.project.is_some()
            && let Some(help) = installation_advice(&program)
            && !self.is_on_path(&program)
        {
            let headline = format!("the document needs {program}, which is not installed");
            self.notify_of_missing(headline, help);
        }
    }

    /// For a font that is missing, and that `script` could have made.
    pub(super) fn check_metafont(&mut self, script: Script, font: &[u8]) {
        let font = String::from_utf8_lossy(font);
        let Some(mirror) = self.setup.mirror() else {
            return;
        };

        // The sources of the EC fonts and their Cyrillic kin are made on demand too.
        let (letters, size) = font.split_at_checked(4).unwrap_or_default();
        let is_ec = ["ec", "tc", "la", "lb", "lc", "rx"]
            .iter()
            .any(|start| letters.starts_with(start))
            && size.len() == 4
            && size.parse::<u16>().is_ok();
        if script == Script::Tex || !is_ec && mirror.package_with(&format!("{font}.mf")).is_none() {
            return;
        }

        self.notify_of_missing(
            format!("the font {font} has to be made by METAFONT, which cannot work from a mirror"),
            format!(
                "choose a font that has outlines, or install TeX Live with `{}` and build with `--mirror none`",
                install_command(Software::Tree)
            ),
        );
    }

    /// Does what `epstopdf --outfile=RESULT FIGURE` would in `folder`, if `words` are such a call
    /// and the script is not to be had. Tells whether it has tried.
    pub(super) fn convert_figure(
        &mut self,
        program: &str,
        words: &[Vec<u8>],
        folder: &TexPath,
    ) -> bool {
        let is_wanted = CONVERTERS.contains(&program)
            && (self.setup.mirror().is_some() || !self.is_on_path(program));
        let (result, figure) = match words {
            [figure] => (
                Some(
                    TexPath::new(figure)
                        .without_extension()
                        .followed_by(".pdf")
                        .into_bytes(),
                ),
                figure,
            ),
            [flag, figure] => (flag.strip_prefix(b"--outfile=").map(Vec::from), figure),
            _ => return false,
        };
        let Some(result) = result.filter(|_| is_wanted && !figure.starts_with(b"-")) else {
            return false;
        };
        self.commit_closed_drafts();

        let mut folder = ToolFolder {
            files: self,
            folder,
            has_standard_input: false,
        };
        let source = folder
            .read(figure)
            .or_else(|| folder.search(FileKind::Tex, figure));
        let converted = source
            .ok_or_else(|| PostScriptFailure::Failed("it cannot be read".to_owned()))
            .and_then(|source| folder.files.postscript_as_pdf(&source.bytes))
            .and_then(|pdf| Ok(folder.write(&result, &pdf)?));

        match converted {
            Ok(()) => {}
            Err(failure @ PostScriptFailure::NoGhostscript) => {
                self.notify_of_missing(
                    failure.to_string(),
                    installation_advice("gs").unwrap_or_default(),
                );
            }
            Err(failure) => self.notify(Diagnostic::warning(format!(
                "{}: {failure}",
                TexPath::new(figure)
            ))),
        }
        true
    }
}

//! TeX Live's `mktex` scripts, which make a missing file on demand and print where they
//! have put it.

use std::fs::File;
use std::io::{self, Write};
use std::process::{Command, Stdio};

use super::{FileKind, Files};
use crate::base::path::{TexPath, TexPathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Script {
    /// Metrics, from a METAFONT source.
    Tfm,
    /// A bitmap font, from the same.
    Pk,
    /// A source file. TeX Live has no such script, but a user may.
    Tex,
}

impl Script {
    /// By the value of `-mktex`.
    pub fn called(name: &str) -> Option<Self> {
        [Self::Tfm, Self::Pk, Self::Tex]
            .into_iter()
            .find(|script| script.program().strip_prefix("mktex") == Some(name))
    }

    /// The one that needs nothing but a file's name.
    pub(super) fn for_kind(kind: FileKind) -> Option<Self> {
        match kind {
            FileKind::Tfm => Some(Self::Tfm),
            FileKind::Tex => Some(Self::Tex),
            _ => None,
        }
    }

    fn program(self) -> &'static str {
        match self {
            Self::Tfm => "mktextfm",
            Self::Pk => "mktexpk",
            Self::Tex => "mktextex",
        }
    }

    fn variable(self) -> &'static str {
        match self {
            Self::Tfm => "MKTEXTFM",
            Self::Pk => "MKTEXPK",
            Self::Tex => "MKTEXTEX",
        }
    }

    fn makes_fonts(self) -> bool {
        self != Self::Tex
    }
}

/// What `-mktex` and `-no-mktex` have said. They overrule the variables.
#[derive(Clone, Debug, Default)]
pub struct ScriptChoices {
    on: Vec<Script>,
    off: Vec<Script>,
}

impl ScriptChoices {
    pub fn turn_on(&mut self, script: Script) {
        self.on.push(script);
    }

    pub fn turn_off(&mut self, script: Script) {
        self.on.retain(|&other| other != script);
        self.off.push(script);
    }
}

/// Whether a shell script can take `word` for nothing but a name.
pub(super) fn is_harmless(word: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-+_./".contains(byte);
    !word.starts_with(b"-") && word.iter().all(is_plain)
}

impl Files {
    fn may_run(&self, script: Script) -> bool {
        let setup = &self.setup;
        // A script knows only the installation, and would put its file outside a tree
        // that was given.
        let has_own_tree = setup.tree.is_some() || setup.mirror().is_some();
        if setup.in_memory || has_own_tree || self.is_untrusted() {
            return false;
        }

        let by_variable = || {
            self.variable(script.variable())
                .map_or(script.makes_fonts(), |value| value.starts_with('1'))
        };
        setup.scripts.on.contains(&script) || !setup.scripts.off.contains(&script) && by_variable()
    }

    /// Has `script` make the file for `name`, and gives its path.
    pub(super) fn make(
        &mut self,
        script: Script,
        options: &[&str],
        name: &[u8],
    ) -> Option<TexPathBuf> {
        self.check_metafont(script, name);
        if !self.may_run(script) || name.is_empty() || !is_harmless(name) {
            return None;
        }

        let name = String::from_utf8_lossy(name);
        let arguments = [options, &[&name]].concat();
        let line = format!("{} {}", script.program(), arguments.join(" "));
        let is_classic = self.setup.project.is_none();
        if is_classic {
            let _ = writeln!(io::stderr(), "\nrtex: running {line}");
        }

        let made = self.run_script(script, &arguments);
        self.finder.forget_folders();

        if made.is_none() && is_classic && script.makes_fonts() {
            self.log_missing_font(&line);
        }
        made
    }

    fn run_script(&mut self, script: Script, arguments: &[&str]) -> Option<TexPathBuf> {
        // The document may have written the METAFONT source itself.
        self.commit_closed_drafts();

        let mut command = Command::new(script.program());
        self.export_to(command.args(arguments));
        command.stdin(Stdio::null()).stdout(Stdio::piped());
        if self.setup.project.is_some() {
            command.stderr(Stdio::null());
        }

        // As for TeX Live, the file counts and the exit status does not.
        let running = self.start_child(&mut command).ok()?;
        let printed = running.capture(&self.setup.alarm).ok()?;
        let path = TexPath::new(printed.trim_ascii());
        path.as_path().is_file().then(|| path.to_owned())
    }

    /// `missfont.log` collects the commands that failed, for the user to run when the
    /// cause is gone.
    fn log_missing_font(&self, line: &str) {
        let name = match self.variable("MISSFONT_LOG") {
            Some(name) if name.starts_with('0') => return,
            Some(name) if !name.starts_with('1') => name,
            _ => "missfont.log".to_owned(),
        };

        let first = match self.release().has_output_directory_variable() {
            true => self.output_path(name.as_bytes()),
            false => TexPath::new(&name).to_owned(),
        };
        let fallback = self.variable("TEXMFOUTPUT");
        let fallback = fallback.map(|folder| format!("{folder}/{name}").into_bytes().into());

        let append = |path: TexPathBuf| {
            let mut options = File::options();
            options.append(true).create(true);
            options.open(&path).ok()
        };
        if let Some(mut log) = [first].into_iter().chain(fallback).find_map(append) {
            let _ = writeln!(log, "{line}");
        }
    }
}

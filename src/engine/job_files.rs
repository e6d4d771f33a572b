//! The job's name, and the files that are named after it.

use super::steps::Bar;
use serde::{Deserialize, Serialize};

use super::Engine;
use crate::base::flow::Flow;
use crate::base::path::TexPathBuf;
use crate::base::printer::Target;
use crate::engine::Program;
use crate::engine::scan::file_name::Purpose;
use crate::system::{Files, OutputFile, Release, ShellEscape};
use crate::typeset::OutputName;

pub const ENCTEX_NOTICE: &str = " encTeX v. Jun. 2004, reencoding enabled";

#[derive(Default, Serialize, Deserialize)]
pub struct JobNames {
    /// `\jobname`, once the first file or the command line has given it.
    pub name: Option<Vec<u8>>,
    /// Once the log is open.
    pub log_path: Option<TexPathBuf>,
    /// What the banner says of the format.
    pub format_identity: Vec<u8>,
}

/// `\pdftexrevision`: that of the last pdfTeX of the release. rtex knows none before 24 or after 29.
pub fn pdftex_revision(release: Release) -> u8 {
    const SINCE: [(u16, u8); 4] = [(2026, 29), (2025, 28), (2024, 26), (2023, 25)];
    let latest = SINCE
        .iter()
        .find(|(year, _)| release >= Release::of_year(*year));
    latest.map_or(24, |(_, revision)| *revision)
}

/// `\XeTeXrevision`: it grows by one with each release.
pub fn xetex_revision(release: Release) -> String {
    let later = (2023..=2026).filter(|&year| release >= Release::of_year(year));
    format!(".{}", 999_994 + later.count())
}

/// The name and version of the program that rtex stands in for.
pub fn program_version(program: Program, release: Release) -> (&'static str, String) {
    match program {
        Program::Tex => ("TeX", "3.141592653".to_owned()),
        Program::XeTex => (
            "XeTeX",
            format!("3.141592653-2.6-0{}", xetex_revision(release)),
        ),
        Program::PdfTex => (
            "pdfTeX",
            format!("3.141592653-2.6-1.40.{}", pdftex_revision(release)),
        ),
    }
}

/// Editors and build tools recognise a transcript by these words.
pub fn banner(program: Program, release: Release) -> String {
    let (name, version) = program_version(program, release);
    format!(
        "This is {name}, Version {version} (rtex {})",
        env!("CARGO_PKG_VERSION")
    )
}

pub fn shell_notice(files: &Files) -> Option<&'static str> {
    match files.shell_escape() {
        ShellEscape::Off => None,
        ShellEscape::Full => Some(" \\write18 enabled."),
        ShellEscape::Restricted => Some(" restricted \\write18 enabled."),
    }
}

impl Engine {
    /// Names the job, unless the command line has.
    pub(crate) fn name_job(&mut self, name: &[u8]) {
        self.lasting.job.name = Some(
            self.outside
                .settings
                .job_name
                .clone()
                .unwrap_or_else(|| name.to_vec()),
        );
    }

    /// `\jobname`.
    pub(crate) fn job_name(&mut self) -> Flow<Vec<u8>> {
        if self.lasting.job.name.is_none() {
            self.open_log()?;
        }
        Ok(self.quoted_name(self.lasting.job.name.as_deref().unwrap_or_default()))
    }

    fn create_job_file(&mut self, extension: &str, purpose: Purpose) -> Flow<OutputFile> {
        let mut name = OutputName::parse(
            &[
                self.lasting.job.name.as_deref().unwrap_or_default(),
                extension.as_bytes(),
            ]
            .concat(),
        );
        loop {
            let path = self.external_name(&name.whole());
            let file = if purpose == Purpose::Log {
                self.outside.files.create_log(&path)
            } else {
                self.outside.files.create_output(&path)
            };
            if let Some(file) = file {
                return Ok(file);
            }

            if purpose == Purpose::Log {
                self.lasting.printer.target = Target::Terminal;
            }
            name = self.ask_for_file_name(name, purpose, extension)?;
        }
    }

    /// Creates the job's DVI, PDF or format file.
    pub(crate) fn job_file(&mut self, extension: &str) -> Flow<OutputFile> {
        self.job_name()?;
        self.create_job_file(
            extension,
            if extension == ".fmt" {
                Purpose::Format
            } else {
                Purpose::Output
            },
        )
    }

    /// Opens the log, and lets it catch up with the terminal. TeX calls this
    /// `open_log_file`.
    pub(crate) fn open_log(&mut self) -> Flow {
        if self.lasting.job.log_path.is_some() {
            return Ok(());
        }

        if self.lasting.job.name.is_none() {
            self.name_job(b"texput");
        }

        self.bar_step(Bar::OpensLog);
        let had_terminal = self.lasting.printer.target.has_terminal();
        let file = self.create_job_file(".log", Purpose::Log)?;
        self.lasting.job.log_path = Some(file.path().to_owned());
        self.lasting.printer.open_log(Box::new(file));
        self.lasting.printer.target = Target::Log;
        self.log_banner();

        let first = self.lasting.input.sources().last();
        let line = first.map_or_else(Vec::new, |first| {
            first.line.text_without_end(&self.lasting.state).to_vec()
        });

        let out = self.out();
        out.print("**");
        out.print_bytes(&line);
        out.print_ln();
        out.target = if had_terminal {
            Target::Both
        } else {
            Target::Log
        };
        Ok(())
    }

    fn log_banner(&mut self) {
        let date = self
            .outside
            .settings
            .clock
            .date()
            .strftime("%-d %b %Y %H:%M")
            .to_string()
            .to_uppercase();

        let identity = String::from_utf8_lossy(&self.lasting.job.format_identity);
        let tables = self
            .outside
            .settings
            .char_tables
            .as_ref()
            .map(|tables| format!(" ({})", String::from_utf8_lossy(&tables.path)));

        let lines = [
            Some(&*format!(
                "{}{identity}  {date}",
                banner(self.outside.settings.program, self.outside.files.release())
            )),
            self.lasting
                .state
                .dialects
                .etex
                .then_some("entering extended mode"),
            shell_notice(&self.outside.files),
            self.outside.settings.marked_places.notice(),
            self.outside
                .settings
                .file_line_error
                .then_some(" file:line:error style messages enabled."),
            self.outside
                .settings
                .parse_first_line
                .then_some(" %&-line parsing enabled."),
            tables.as_deref(),
            self.lasting.state.dialects.enctex.then_some(ENCTEX_NOTICE),
        ]
        .map(|line| line.map(|line| format!("{line}\n")).unwrap_or_default());
        self.lasting.printer.raw_to_log(lines.concat().as_bytes());
    }

    /// What `\tracingstats=2` says after each page.
    pub(crate) fn print_memory_usage(&mut self) {
        let tokens = self.lasting.state.store.size();
        let names = self.lasting.state.names.token_count();
        self.out()
            .print_nl(&format!("Memory usage: {tokens} tokens, {names} meanings"));
        self.lasting.printer.print_ln();
    }
}

//! A document's shell commands that name a built-in program.
//!
//! Under the name `rtex` they run in this process. Under a classic name the program on
//! the `PATH` comes first, as with TeX Live.

use std::env::consts::EXE_SUFFIX;
use std::io::{self, Write};

use super::shell::{ShellCall, restrict};
use super::tool::{Tool, ToolFolder};
use super::{Files, ShellEscape, disk};
use crate::base::path::TexPath;

impl Files {
    /// Does what `shell` would, if its line is just one call of a built-in program. Tells
    /// whether it is.
    pub(super) fn run_tool_for(&mut self, shell: &ShellCall) -> bool {
        let Some((program, arguments)) = self.plain_call_in(&shell.line) else {
            return false;
        };
        let folder = shell.command.get_current_dir();
        let folder = folder.map(TexPath::of).unwrap_or_default();
        if self.convert_figure(program, &arguments, folder) {
            self.record.commands.push(shell.line.clone());
            return true;
        }

        let Some(tool) = self.tool_called(program) else {
            return false;
        };
        self.record.commands.push(shell.line.clone());
        self.record.note_side_effect();
        self.commit_closed_drafts();

        let alarm = self.setup.alarm.clone();
        let mut folder = ToolFolder {
            files: self,
            folder,
            has_standard_input: false,
        };
        let outcome = tool(&arguments, &mut folder, &alarm);

        let (output, errors) = (outcome.standard_output, outcome.standard_error);
        let _ = match &self.setup.project {
            Some(project) if !project.is_verbose && outcome.exit_status == 0 => Ok(()),
            Some(_) => io::stderr().write_all(&[output, errors].concat()),
            None => io::stdout()
                .write_all(&output)
                .and(io::stderr().write_all(&errors)),
        };
        true
    }

    fn tool_called(&self, program: &str) -> Option<Tool> {
        let &(_, tool) = self.setup.tools.iter().find(|(name, _)| *name == program)?;
        (self.setup.project.is_some() || !self.is_on_path(program)).then_some(tool)
    }

    /// The program and its arguments, if a shell would have nothing to do but call it.
    fn plain_call_in<'a>(&self, line: &'a [u8]) -> Option<(&'a str, Vec<Vec<u8>>)> {
        let program = line.trim_ascii_start().split(|&byte| byte == b' ').next()?;
        let name = str::from_utf8(program)
            .ok()
            .filter(|_| !self.setup.in_memory)?;

        let quoted = match self.shell_escape {
            ShellEscape::Restricted => line.to_vec(),
            _ if line
                .iter()
                .any(|byte| b"`$\\;&|<>()[]*?~#\n".contains(byte)) =>
            {
                return None;
            }
            _ => restrict(line, name).ok()?,
        };
        let arguments = quoted.split(|&byte| byte == b'\'').skip(1).step_by(2);
        Some((name, arguments.map(Vec::from).collect()))
    }

    pub(super) fn is_on_path(&self, program: &str) -> bool {
        let path = self.setup.environment.get("PATH").unwrap_or_default();
        let file = [program, EXE_SUFFIX].concat();
        std::env::split_paths(path).any(|folder| disk::is_file(folder.join(&file)))
    }
}

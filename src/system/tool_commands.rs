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
        let Some((tool, arguments)) = self.tool_call_in(&shell.line) else {
            return false;
        };
        self.record.commands.push(shell.line.clone());
        self.commit_closed_drafts();

        let alarm = self.setup.alarm.clone();
        let mut folder = ToolFolder {
            files: self,
            folder: shell
                .command
                .get_current_dir()
                .map(TexPath::of)
                .unwrap_or_default(),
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

    fn tool_call_in(&self, line: &[u8]) -> Option<(Tool, Vec<Vec<u8>>)> {
        let program = line.trim_ascii_start().split(|&byte| byte == b' ').next()?;
        let &(name, tool) = self
            .setup
            .tools
            .iter()
            .find(|(name, _)| name.as_bytes() == program)?;
        if self.setup.in_memory || self.setup.project.is_none() && self.is_on_path(name) {
            return None;
        }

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
        Some((tool, arguments.map(Vec::from).collect()))
    }

    fn is_on_path(&self, program: &str) -> bool {
        let path = self.setup.environment.get("PATH").unwrap_or_default();
        let file = [program, EXE_SUFFIX].concat();
        std::env::split_paths(path).any(|folder| disk::is_file(folder.join(&file)))
    }
}

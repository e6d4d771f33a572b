//! Runs a task's program in this process. Its folder is the task's list of inputs, so it
//! sees just what an outside program would, and nothing touches the disk.

use std::collections::HashMap;
use std::io;

use super::commands::Role;
use super::task::{Exchanged, Task, TaskError, TaskOutput};
use super::{bibtex, makeindex};
use crate::base::diagnostic::Diagnostic;
use crate::driver::Request;
use crate::driver::messages::Message;
use crate::system::tool::{Tool, ToolFiles};
use crate::system::{FileKind, Files, InputFile, Release};

struct TaskFolder<'a> {
    task: &'a Task,
    files: &'a Files,
    written: HashMap<Vec<u8>, Vec<u8>>,
}

impl ToolFiles for TaskFolder<'_> {
    fn read(&mut self, name: &[u8]) -> Option<InputFile> {
        let mut inputs = self.task.inputs.iter();
        let input = inputs.find(|input| input.file.name.as_bytes() == name)?;
        Some(InputFile {
            path: input.file.real_path.clone(),
            bytes: input.bytes.clone(),
        })
    }

    fn search(&mut self, kind: FileKind, name: &[u8]) -> Option<InputFile> {
        let extension: &[u8] = match kind {
            FileKind::Bib => b".bib",
            FileKind::BibStyle => b".bst",
            _ => b"",
        };
        self.read(&[name, extension].concat())
    }

    fn write(&mut self, name: &[u8], contents: &[u8]) -> io::Result<()> {
        self.written.insert(name.to_vec(), contents.to_vec());
        Ok(())
    }

    fn setting(&self, name: &str) -> Option<usize> {
        self.files.number(name)
    }

    fn release(&self) -> Release {
        self.files.release()
    }

    fn standard_input(&mut self) -> Vec<u8> {
        Vec::new()
    }
}

pub fn run(
    tool: Tool,
    task: &Task,
    files: &Files,
    request: &Request,
) -> Result<TaskOutput, TaskError> {
    let mut folder = TaskFolder {
        task,
        files,
        written: HashMap::new(),
    };
    let arguments: Vec<_> = task
        .arguments
        .iter()
        .map(|word| word.as_bytes().to_vec())
        .collect();
    let outcome = tool(&arguments, &mut folder, &request.alarm);
    if request.alarm.is_raised() {
        return Err(TaskError::stopped(task.program, request));
    }

    let explain = |diagnostic: &Diagnostic| -> Option<Message> {
        match task.role {
            Some(Role::Bibtex) => bibtex::message_for(diagnostic, task, files),
            _ => makeindex::message_for(diagnostic, files),
        }
    };
    let mut take = |file: &Exchanged| folder.written.remove(file.name.as_bytes());
    let transcript = task.transcript.as_ref().and_then(&mut take);
    let with_real_names = |text: Vec<u8>| {
        task.with_real_names(&String::from_utf8_lossy(&text))
            .into_bytes()
    };

    Ok(TaskOutput {
        results: task.results.iter().map(take).collect(),
        transcript: transcript.map(with_real_names),
        messages: outcome.diagnostics.iter().filter_map(explain).collect(),
    })
}

//! One run of a helper program: what goes in, how it is run, and what comes out.

use std::io;

use serde::{Deserialize, Serialize};

use super::built_in;
use super::commands::{HelperCommand, Role};
use crate::base::path::{LIST_SEPARATOR, TexPath, TexPathBuf};
use crate::driver::messages::{Fallible, Message};
use crate::driver::{Request, tools};
use crate::system::Files;
use crate::system::disk::TemporaryFolder;
use crate::system::process::{Ending, Invocation};
use crate::system::record::ContentHash;
use crate::system::software::{self, Software};

/// A file that the program reads or writes.
pub struct Exchanged {
    /// What the program knows it as, in the temporary folder.
    pub name: String,
    pub real_path: TexPathBuf,
}

pub struct Input {
    pub file: Exchanged,
    pub bytes: Vec<u8>,
}

/// Finds the errors and warnings in the transcript, or else in what the program printed.
type Explain = fn(&Task, &str, &Files) -> Vec<Message>;

/// A built-in program that makes its one result from its one input, and never fails.
type Filter = fn(&[u8]) -> Vec<u8>;

/// One run of a helper program, ready to start.
pub struct Task {
    pub program: &'static str,
    /// `None` for a program that takes no options from the project.
    pub role: Option<Role>,
    pub arguments: Vec<String>,
    /// Tried in turn while xindy has no rules for the language that the arguments name.
    pub other_arguments: Vec<Vec<String>>,
    pub inputs: Vec<Input>,
    /// Never empty. The first is the one that the task is known by.
    pub results: Vec<Exchanged>,
    pub transcript: Option<Exchanged>,
    pub explain: Explain,
    pub filter: Option<Filter>,
    /// latexmk would build the document without it, so it is only a warning if it cannot run.
    pub is_optional: bool,
}

/// What a run has left.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct TaskOutput {
    /// One for each of the task's, unless the program did not write it.
    pub results: Vec<Option<Vec<u8>>>,
    pub transcript: Option<Vec<u8>>,
    pub messages: Vec<Message>,
}

impl TaskOutput {
    pub fn has_errors(&self) -> bool {
        self.messages.iter().any(Message::is_error)
    }
}

/// Why a program gave no output.
pub enum TaskError {
    /// It is not installed, or may not run.
    Unavailable(Box<Message>),
    Failed(Box<Message>),
}

impl TaskError {
    pub fn stopped(program: &str, request: &Request) -> Self {
        let message = Message::stopped(request).with_note(format!("{program} was running"));
        Self::Failed(message.into())
    }
}

impl From<TaskError> for Box<Message> {
    fn from(error: TaskError) -> Self {
        let (TaskError::Unavailable(message) | TaskError::Failed(message)) = error;
        message
    }
}

impl Exchanged {
    /// The file with this extension beside `source`.
    pub fn beside(source: &TexPath, extension: &str) -> Self {
        let stem = source.without_extension();
        Self {
            name: format!("job.{extension}"),
            real_path: stem.followed_by(format!(".{extension}")),
        }
    }
}

impl Task {
    pub fn new(program: &'static str, result: Exchanged) -> Self {
        Self {
            program,
            role: None,
            arguments: Vec::new(),
            other_arguments: Vec::new(),
            inputs: Vec::new(),
            results: vec![result],
            transcript: None,
            explain: |_, _, _| Vec::new(),
            filter: None,
            is_optional: false,
        }
    }

    /// With all of the command's arguments but those that name files.
    pub fn of(command: &HelperCommand, result: Exchanged, transcript: Exchanged) -> Self {
        Self {
            role: Some(command.role),
            arguments: command.words().map(str::to_owned).collect(),
            transcript: Some(transcript),
            ..Self::new(command.program, result)
        }
    }

    pub fn result_path(&self) -> &TexPath {
        &self.results[0].real_path
    }

    pub fn add_arguments(&mut self, words: &[&str]) {
        self.arguments
            .extend(words.iter().map(|&word| word.to_owned()));
    }

    pub fn add_input(&mut self, name: &str, real_path: &TexPath, bytes: Vec<u8>) {
        let file = Exchanged {
            name: name.to_owned(),
            real_path: real_path.to_owned(),
        };
        self.inputs.push(Input { file, bytes });
    }

    /// Adds an input under a harmless name that resembles its own, and gives that name without `.extension`.
    pub fn add_renamed_input(&mut self, path: &TexPath, extension: &str, bytes: Vec<u8>) -> String {
        let letters = TexPath::new(path.file_name()).without_extension().iter();
        let letters = letters.filter(|byte| byte.is_ascii_alphanumeric());
        let resemblance: String = letters.take(40).map(|&byte| char::from(byte)).collect();

        let stem = format!("{}-{resemblance}", self.inputs.len());
        self.add_input(&format!("{stem}.{extension}"), path, bytes);
        stem
    }

    /// Later inputs come first, because `10-a.bib` has `0-a.bib` in it.
    fn input_files(&self) -> impl Iterator<Item = &Exchanged> {
        self.inputs.iter().rev().map(|input| &input.file)
    }

    /// The real path of the input that `text` mentions.
    pub fn real_path(&self, text: &str) -> Option<&TexPath> {
        let file = self.input_files().find(|file| text.contains(&file.name))?;
        Some(&file.real_path)
    }

    pub fn with_real_names(&self, text: &str) -> String {
        self.input_files().fold(text.to_owned(), |text, file| {
            text.replace(&file.name, &file.real_path.shown())
        })
    }

    /// Of all that the results depend on. Vendored trees keep results under it, so its form must not change.
    pub fn fingerprint(&self) -> ContentHash {
        let hashed = |input: &'_ Input| (input.file.name.clone(), ContentHash::of(&input.bytes));
        let inputs: Vec<_> = self.inputs.iter().map(hashed).collect();

        let whole = (self.program, &self.arguments, inputs);
        ContentHash::of(&postcard::to_stdvec(&whole).unwrap_or_default())
    }

    /// The one place where a task's program is run.
    pub fn run(&self, files: &Files, request: &Request) -> Result<TaskOutput, TaskError> {
        if let (Some(filter), [input]) = (self.filter, &self.inputs[..]) {
            return Ok(TaskOutput {
                results: vec![Some(filter(&input.bytes))],
                ..TaskOutput::default()
            });
        }
        if let Some(tool) = tools::called(self.program) {
            return built_in::run(tool, self, files, request);
        }

        let folder = self.lay_out().map_err(|error| {
            let text = format!("cannot prepare a folder for {}: {error}", self.program);
            TaskError::Failed(Message::error(text).into())
        })?;

        let mut ending = self.run_in(&folder, &self.arguments, request)?;
        for arguments in &self.other_arguments {
            if ending.printed.contains("Cannot locate xindy module") {
                ending = self.run_in(&folder, arguments, request)?;
            }
        }

        let read = |file: &Exchanged| folder.read(&file.name).ok();
        let results = self.results.iter().map(read).collect();
        let transcript = self.transcript.as_ref().and_then(read);
        Ok(self.output_of(results, transcript, &ending, files))
    }

    fn lay_out(&self) -> io::Result<TemporaryFolder> {
        let folder = TemporaryFolder::new()?;
        for input in &self.inputs {
            folder.write(&input.file.name, &input.bytes)?;
        }
        Ok(folder)
    }

    fn run_in(
        &self,
        folder: &TemporaryFolder,
        arguments: &[String],
        request: &Request,
    ) -> Result<Ending, TaskError> {
        let mut invocation = Invocation::of(self.program, &request.environment)
            .arguments(arguments)
            .in_folder(folder.path());
        for variable in ["BIBINPUTS", "BSTINPUTS", "INDEXSTYLE", "TEXINDEXSTYLE"] {
            invocation = invocation.variable(variable, &format!(".{LIST_SEPARATOR}"));
        }
        execute(self.program, invocation, request)
    }

    fn output_of(
        &self,
        mut results: Vec<Option<Vec<u8>>>,
        transcript: Option<Vec<u8>>,
        ending: &Ending,
        files: &Files,
    ) -> TaskOutput {
        let transcript = transcript.map(|text| String::from_utf8_lossy(&text).into_owned());
        let account = transcript.as_ref().unwrap_or(&ending.printed);
        let mut messages = (self.explain)(self, account, files);

        let is_unexplained = !ending.has_succeeded && messages.is_empty();
        let has_failed = is_unexplained || results.contains(&None);
        if has_failed && !messages.iter().any(Message::is_error) {
            messages.push(failure(
                self.program,
                &self.with_real_names(&ending.printed),
            ));
        }

        // Biber puts its warnings, with the names of the databases, into its result.
        if self.role == Some(Role::Biber)
            && let Some(result) = &mut results[0]
            && let Ok(text) = str::from_utf8(result)
            && text.contains(r"\warn{")
        {
            *result = self.with_real_names(text).into_bytes();
        }

        TaskOutput {
            results,
            transcript: transcript.map(|text| self.with_real_names(&text).into_bytes()),
            messages,
        }
    }
}

pub fn failure(program: &str, printed: &str) -> Message {
    let mut lines = printed
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty());
    let reason = lines.clone().find(|line| line.starts_with("ERROR"));
    let reason = reason.or(lines.next_back()).unwrap_or("it gave no reason");
    Message::error(format!("{program} failed: {reason}"))
}

pub fn execute(
    program: &str,
    invocation: Invocation,
    request: &Request,
) -> Result<Ending, TaskError> {
    let failed = |message: Message| TaskError::Failed(message.into());
    let ending = invocation.run(request.max_memory, &request.alarm);

    ending.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => TaskError::Unavailable(not_installed(program).into()),
        io::ErrorKind::TimedOut => TaskError::stopped(program, request),
        _ => failed(Message::error(format!("cannot run {program}: {error}"))),
    })
}

fn not_installed(program: &str) -> Message {
    let software = match program {
        "dvips" => Some(Software::TexPrograms),
        "biber" => Some(Software::Biber),
        "texindex" => Some(Software::Texinfo),
        _ => None,
    };
    let help = match software {
        Some(software) => format!("install it with `{}`", software::install_command(software)),
        None => "it comes with a full TeX Live".to_owned(),
    };

    let text = format!("the document needs {program}, which is not installed");
    Message::error(text).with_help(help)
}

/// These programs run code that a document gives them.
pub fn check_trust(task: &Task, request: &Request) -> Fallible {
    const VENDORED: &str = "a tree made with --vendor, which holds the result";

    let (danger, help) = match task.role.filter(|_| request.untrusted) {
        Some(Role::Biber) => (
            "run code and fetch addresses",
            format!("use biblatex's option backend=bibtex, or {VENDORED}"),
        ),
        Some(Role::Xindy) => ("run code", format!("use makeindex, or {VENDORED}")),
        Some(Role::Bib2gls) => ("read any file", format!("use {VENDORED}")),
        _ => return Ok(()),
    };

    let program = task.program;
    let text =
        format!("--untrusted: {program} is not run, because a document can make it {danger}");
    Err(Message::error(text).with_help(help).into())
}

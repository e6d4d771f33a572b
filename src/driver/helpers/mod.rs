//! The programs that run between passes.
//!
//! Each runs in a temporary folder, on copies of its inputs that rtex has found, under names that rtex has chosen.
//! So it sees what the sandbox allows and nothing else, no text of the document becomes an argument, and its result
//! depends only on those copies: that is what lets it be cached and vendored.

mod biber;
mod bibtex;
pub mod dvips;
mod index;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::document::Document;
use super::messages::{Fallible, Message};
use super::{Progress, Request};
use crate::base::diagnostic::Diagnostic;
use crate::system::cache::Key;
use crate::system::record::ContentHash;
use crate::system::system::{self, Software};
use crate::system::{Files, shell};

/// One run of a helper program, ready to start.
pub struct Task {
    program: &'static str,
    software: Software,
    arguments: Vec<String>,
    inputs: Vec<Input>,
    /// The result's name in the temporary folder, and the path that it is for.
    result: (String, Vec<u8>),
    transcript: Option<(String, Vec<u8>)>,
    /// Finds the errors and warnings in the transcript, or else in what the program printed.
    explain: fn(&Task, &str, &Files) -> Vec<Message>,
}

struct Input {
    name: String,
    bytes: Vec<u8>,
    /// Where it really is.
    path: Vec<u8>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Done {
    result: Option<Vec<u8>>,
    transcript: Option<Vec<u8>>,
    messages: Vec<Message>,
}

impl Task {
    /// `result` and `transcript` are the extensions of files beside `source`.
    fn new(program: &'static str, source: &[u8], result: &str, transcript: Option<&str>) -> Self {
        let beside = |extension: &str| {
            (
                format!("job.{extension}"),
                [
                    system::split_extension(source).0,
                    b".",
                    extension.as_bytes(),
                ]
                .concat(),
            )
        };
        Self {
            program,
            software: Software::TexPrograms,
            arguments: Vec::new(),
            inputs: Vec::new(),
            result: beside(result),
            transcript: transcript.map(beside),
            explain: |_, _, _| Vec::new(),
        }
    }

    fn add_input(&mut self, name: &str, path: &[u8], bytes: Vec<u8>) {
        self.inputs.push(Input {
            name: name.to_owned(),
            bytes,
            path: path.to_vec(),
        });
    }

    /// Adds an input under a harmless name that resembles its own, and gives that name without `.extension`.
    fn add_named_input(&mut self, path: &[u8], extension: &str, bytes: Vec<u8>) -> String {
        let stem = system::split_extension(system::split_folder(path).1).0;
        let stem: String = stem
            .iter()
            .filter(|byte| byte.is_ascii_alphanumeric())
            .map(|&byte| char::from(byte))
            .take(40)
            .collect();
        let stem = format!("{}-{stem}", self.inputs.len());
        self.add_input(&format!("{stem}.{extension}"), path, bytes);
        stem
    }

    /// The real path of the input that the program knows as `name`.
    fn real_path(&self, name: &str) -> Option<&[u8]> {
        self.inputs
            .iter()
            .find(|input| name.contains(&input.name))
            .map(|input| &input.path[..])
    }

    fn with_real_names(&self, text: &str) -> String {
        self.inputs.iter().fold(text.to_owned(), |text, input| {
            text.replace(&input.name, &system::shown(&input.path))
        })
    }

    fn fingerprint(&self) -> ContentHash {
        let inputs: Vec<_> = self
            .inputs
            .iter()
            .map(|input| (&input.name, ContentHash::of(&input.bytes)))
            .collect();
        ContentHash::of(
            &postcard::to_stdvec(&(self.program, &self.arguments, inputs)).unwrap_or_default(),
        )
    }

    fn run(&self, files: &Files, request: &Request) -> Fallible<Done> {
        let trouble = |error: io::Error| {
            Message::error(format!(
                "cannot prepare a folder for {}: {error}",
                self.program
            ))
        };
        let folder = tempfile::Builder::new()
            .prefix("rtex-")
            .tempdir()
            .map_err(trouble)?;
        self.inputs
            .iter()
            .try_for_each(|input| fs::write(folder.path().join(&input.name), &input.bytes))
            .map_err(trouble)?;
        let mut command = Command::new(self.program);
        command.args(&self.arguments).current_dir(folder.path());
        for variable in ["BIBINPUTS", "BSTINPUTS", "INDEXSTYLE", "TEXINDEXSTYLE"] {
            command.env(variable, ".:");
        }
        let (has_succeeded, printed) = execute(command, self.software, request)?;
        let read = |(name, _): &(String, _)| fs::read(folder.path().join(name)).ok();
        let transcript = self
            .transcript
            .as_ref()
            .and_then(read)
            .map(|text| String::from_utf8_lossy(&text).into_owned());
        let mut messages = (self.explain)(self, transcript.as_ref().unwrap_or(&printed), files);
        let result = read(&self.result);
        if !messages.iter().any(Message::is_error)
            && (result.is_none() || !has_succeeded && messages.is_empty())
        {
            messages.push(failure(self.program, &self.with_real_names(&printed)));
        }
        Ok(Done {
            result,
            transcript: transcript.map(|text| self.with_real_names(&text).into_bytes()),
            messages,
        })
    }
}

fn failure(program: &str, printed: &str) -> Message {
    let last_line = printed
        .lines()
        .rfind(|line| !line.trim().is_empty())
        .unwrap_or("it gave no reason");
    Message::error(format!("{program} failed: {}", last_line.trim()))
}

/// Whether the program succeeded, and all that it printed.
fn execute(
    mut command: Command,
    software: Software,
    request: &Request,
) -> Fallible<(bool, String)> {
    let program = command.get_program().to_string_lossy().into_owned();
    let trouble = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Message::error(format!(
            "the document needs {program}, which is not installed"
        ))
        .with_help(format!(
            "install it with `{}`",
            system::install_command(software)
        )),
        io::ErrorKind::TimedOut => {
            Message::stopped(request).with_note(format!("{program} was running"))
        }
        _ => Message::error(format!("cannot run {program}: {error}")),
    };
    let printed =
        tempfile::NamedTempFile::new().map_err(|error| trouble(io::Error::other(error)))?;
    let stream = || printed.as_file().try_clone();
    command
        .stdin(Stdio::null())
        .stdout(stream().map_err(trouble)?)
        .stderr(stream().map_err(trouble)?);
    system::confine(&mut command, Some(request.max_memory));
    let status = command
        .spawn()
        .and_then(|child| shell::wait(child, &request.alarm))
        .map_err(trouble)?;
    Ok((
        status.success(),
        String::from_utf8_lossy(&fs::read(printed.path()).unwrap_or_default()).into_owned(),
    ))
}

/// Where a vendored tree keeps the result for inputs with this fingerprint.
pub fn vendored_path(tree: &Path, fingerprint: ContentHash) -> PathBuf {
    tree.join("rtex/results").join(fingerprint.to_string())
}

/// Whether the pass looked for a file like this, which is what makes it worth producing.
fn is_asked_for(path: &[u8], files: &Files) -> bool {
    let name = system::split_folder(path).1;
    files
        .record()
        .reads
        .iter()
        .any(|read| system::split_folder(&read.question.name).1 == name)
}

/// The files with this extension that the pass wrote.
fn written_with(extension: &str, files: &Files) -> Vec<Vec<u8>> {
    let written = files.record().written.iter();
    written
        .filter(|path| system::split_extension(path).1 == extension.as_bytes())
        .cloned()
        .collect()
}

fn text_of(path: &[u8], files: &Files) -> String {
    String::from_utf8_lossy(&files.text_at(path).unwrap_or_default()).into_owned()
}

pub struct Helpers<'a> {
    document: &'a Document,
    request: &'a Request,
    done: HashMap<ContentHash, Done>,
    results: Vec<(ContentHash, Vec<u8>)>,
}

impl<'a> Helpers<'a> {
    pub fn new(document: &'a Document, request: &'a Request) -> Self {
        Self {
            document,
            request,
            done: HashMap::new(),
            results: Vec::new(),
        }
    }

    /// Brings up to date all that the pass asked for.
    pub fn run(&mut self, files: &mut Files) -> Vec<Message> {
        let mut messages = Vec::new();
        let mut tasks = bibtex::tasks(files, &mut messages);
        tasks.extend(biber::tasks(files, &mut messages));
        tasks.extend(index::tasks(files, &mut messages));
        // Packages such as imakeidx run the program themselves, with options of their own.
        tasks.retain(|task| {
            let stem = system::split_extension(system::split_folder(&task.result.1).1).0;
            let has = |command: &[u8], part: &[u8]| memchr::memmem::find(command, part).is_some();
            let has_run =
                |command: &Vec<u8>| has(command, task.program.as_bytes()) && has(command, stem);
            files.setup().output_folder.is_some() || !files.record().commands.iter().any(has_run)
        });
        let notice = |notice: Diagnostic| {
            Message::warning(String::from_utf8_lossy(&notice.headline)).with_help(notice.help)
        };
        messages.splice(0..0, files.take_notices().into_iter().map(notice));
        self.results.clear();
        for task in tasks {
            match self.perform(&task, files) {
                Ok(said) => messages.extend(said),
                Err(message) => messages.push(*message),
            }
        }
        messages
    }

    pub fn results(self) -> Vec<(ContentHash, Vec<u8>)> {
        self.results
    }

    fn perform(&mut self, task: &Task, files: &mut Files) -> Fallible<Vec<Message>> {
        let fingerprint = task.fingerprint();
        let key = Key::new("helper", &(&self.document.identity, &task.result.1));
        let cached = || {
            let ((known, done), _) = self.document.cache.load::<(ContentHash, Done)>(&key)?;
            (known == fingerprint && !self.request.force).then_some(done)
        };
        let vendored = || {
            let result = fs::read(vendored_path(files.setup().tree.as_ref()?, fingerprint)).ok()?;
            Some(Done {
                result: Some(result),
                ..Done::default()
            })
        };
        let done = match self
            .done
            .get(&fingerprint)
            .cloned()
            .or_else(cached)
            .or_else(vendored)
        {
            Some(done) => done,
            None => {
                if task.program == "biber" && self.request.untrusted {
                    return Err(biber::refusal().into());
                }
                (self.request.progress)(Progress::Helper(task.program));
                let done = task.run(files, self.request)?;
                if !done.messages.iter().any(Message::is_error) {
                    self.document.cache.store(&key, &(fingerprint, &done), &[]);
                }
                done
            }
        };
        if let (Some(text), Some((_, path))) = (&done.transcript, &task.transcript) {
            files.write_generated(path, text)?;
        }
        let is_usable = self.request.keep_going || !done.messages.iter().any(Message::is_error);
        if let Some(result) = done.result.as_ref().filter(|_| is_usable) {
            files.write_generated(&task.result.1, result)?;
            self.results.push((fingerprint, task.result.1.clone()));
        }
        Ok(self
            .done
            .entry(fingerprint)
            .or_insert(done)
            .messages
            .clone())
    }
}

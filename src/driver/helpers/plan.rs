//! What a pass has left for the helper programs to do.

use super::commands::{HelperCommand, Role};
use super::task::Task;
use super::{bib2gls, biber, bibtex, lists, texindex, texutil};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::{TexPath, TexPathBuf};
use crate::driver::Request;
use crate::driver::messages::{Message, Place};
use crate::driver::wildcards::Matches;
use crate::driver::written::Written;
use crate::system::Files;

#[derive(Default)]
pub struct Plan {
    pub tasks: Vec<Task>,
    pub messages: Vec<Message>,
    /// The patterns by which databases were found.
    pub matches: Vec<Matches>,
    /// What the document has had made by commands of its own.
    pub made_by_document: Vec<TexPathBuf>,
}

/// Looks at a pass that is over. The files that it finds for the tasks join the pass's record.
pub struct Planner<'a> {
    pub files: &'a mut Files,
    /// What the pass said.
    pub diagnostics: &'a [Diagnostic],
    pub request: &'a Request,
    pub job_name: &'a TexPath,
    /// What earlier builds wrote.
    pub earlier: &'a Written,
    pub plan: Plan,
}

/// An input that a task lacks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lack {
    Database,
    Style,
}

impl Planner<'_> {
    pub fn finish(mut self) -> Plan {
        if !self.request.project.helpers.skips_bibliographies {
            bibtex::plan(&mut self);
            biber::plan(&mut self);
        }
        bib2gls::plan(&mut self);
        texindex::plan(&mut self);
        texutil::plan(&mut self);
        lists::plan(&mut self);
        self.plan
    }

    /// The project's own command for this role, or else the usual program with no options.
    pub fn command(&self, program: &'static str, role: Role) -> HelperCommand {
        let own = self.request.project.helpers.command_for(&[role]).cloned();
        own.unwrap_or_else(|| HelperCommand::plain(program, role))
    }

    pub fn written(&self) -> Vec<TexPathBuf> {
        let paths = self.files.record().written.iter();
        paths.cloned().collect()
    }

    pub fn written_with(&self, extension: &str) -> Vec<TexPathBuf> {
        let mut paths = self.written();
        paths.retain(|path| path.extension() == extension.as_bytes());
        paths
    }

    /// Whether the pass looked for a file like this, which is what makes it worth producing.
    pub fn is_asked_for(&self, path: &TexPath) -> bool {
        let mut reads = self.files.record().reads.iter();
        reads.any(|read| TexPath::new(&read.question.name).file_name() == path.file_name())
    }

    pub fn has_read(&self, name: &str) -> bool {
        let mut found = self.files.record().found();
        found.any(|path| path.file_name() == name.as_bytes())
    }

    /// The file that stands in for `result` while that cannot be made. With an output folder, it may lie elsewhere.
    fn stand_in_for(&self, result: &TexPath) -> Option<TexPathBuf> {
        let found = self.files.record().reads.iter().filter_map(|read| {
            let name = TexPath::new(&read.question.name).without_dot_slash();
            let path = read.path()?;
            (!name.is_empty() && result.as_path().ends_with(name)).then_some(path)
        });

        let mut paths = [result].into_iter().chain(found);
        let path = paths.find(|path| !text_of(path, self.files).is_empty())?;
        Some(path.to_owned())
    }

    /// Papers are often passed on with their `.bbl` and without what it was made from. Then `error` is only a warning.
    pub fn report_lack(&mut self, lack: Lack, task: &Task, error: Message) {
        // As under latexmk, any earlier result will do for want of a database. A style that was there and is gone is a
        // mistake.
        let stand_in = self
            .stand_in_for(task.result_path())
            .filter(|path| lack == Lack::Database || !self.earlier.contains(path));

        self.plan.messages.push(match stand_in {
            None => error,
            Some(path) => Message {
                place: error.place,
                help: error.help,
                ..Message::warning(format!(
                    "{}, so {} is used as it is",
                    error.text,
                    path.shown()
                ))
            },
        });
    }

    /// `name` is as the document gave it.
    pub fn report_missing(&mut self, lack: Lack, task: &Task, name: &str) {
        let suffix = match lack {
            Lack::Database => ".bib",
            Lack::Style => ".bst",
        };
        let file = format!("{}{suffix}", name.trim_end_matches(suffix));

        let mentions = [
            format!("{{{name}}}"),
            format!("{name},"),
            format!(",{name}"),
        ];
        let mut mentions = mentions.iter();
        let place = mentions.find_map(|mention| Place::of_last_text(mention, self.files));

        let mut error = Message::error(format!("{}: cannot find {file}", task.program)).at(place);
        let similar = self.files.similar_name(file.as_bytes());
        error.suggest(similar.map(|name| TexPath::new(&name).shown()));
        self.report_lack(lack, task, error);
    }

    /// Replaces latexmk's placeholders in the name of a style. `source` is the file that the program works on.
    pub fn name_meant(&self, name: &str, source: &TexPath) -> String {
        let stem = TexPath::new(source.file_name()).without_extension();
        let job_name = self.job_name.to_string();
        name.replace("%B", &stem.to_string())
            .replace("%R", &job_name)
            .replace("%A", &job_name)
            .replace("%Y", "")
            .replace("%Z", "")
    }
}

/// Empty if there is no such file.
pub fn text_of(path: &TexPath, files: &Files) -> String {
    String::from_utf8_lossy(&files.text_at(path).unwrap_or_default()).into_owned()
}

//! From what the engine reported during a pass to messages that point at the user's own
//! files.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashSet;

use super::boxes::BoxFault;
use super::names::KnownNames;
use super::place::{self, Place, Sources};
use super::speech::{self, Speech};
use super::{Message, Voice, advice, characters, frames, latex, statuses};
use crate::base::diagnostic::{Diagnostic, Position, Severity, Topic};
use crate::base::path::TexPath;
use crate::driver::formats::Built;
use crate::driver::passes::Pass;
use crate::driver::{self, Request};
use crate::font::native::{self, Library};
use crate::system::{Files, software, text_of};

/// How many lines before the one being read a fault may lie, in an argument or an
/// environment that was collected.
const REACH: u32 = 60;
const MAX_MACROS_SHOWN: usize = 5;
/// The innermost macros of LaTeX's `\input`.
const INPUT_MACROS: [&str; 2] = [r"\@swaptwoargs", r"\@input@file@exists@with@hooks"];

/// What is known about the pass whose diagnostics are being explained.
pub struct Context<'a> {
    pub sources: Sources<'a>,
    pub names: KnownNames<'a>,
    pub format: &'a str,
    pub is_latex: bool,
    pub is_context: bool,
    pub request: &'a Request,
    /// A format that the user dumped, whose macros may print too.
    has_own_format: bool,
    speech: OnceCell<Speech>,
}

pub fn of_pass(
    pass: &Pass,
    format: &str,
    built: Option<&Built>,
    request: &Request,
) -> Vec<Message> {
    let says_latex = |diagnostic: &Diagnostic| {
        diagnostic
            .headline
            .trim_ascii_start()
            .starts_with(b"LaTeX2e <")
    };
    let diagnostics = &pass.events.diagnostics;
    let context = Context {
        sources: Sources::new(&pass.files),
        names: KnownNames::new(&pass.files, built),
        format,
        is_latex: format.contains("latex") || diagnostics.iter().take(3).any(says_latex),
        is_context: driver::context::is_format(format),
        request,
        has_own_format: built.is_none(),
        speech: OnceCell::new(),
    };
    let diagnostics = context.outside_frame_copies(diagnostics);

    let mut messages: Vec<Message> = Vec::new();
    let mut rest = &diagnostics[..];
    while let Some(diagnostic) = rest.first() {
        let (mut message, used) = match diagnostic.topic {
            Topic::MissingCharacter => characters::missing(rest, &context),
            _ => (context.explain(diagnostic), 1),
        };

        if diagnostic.topic == Topic::MissingProgram && pass.has_stopped {
            message.severity = Severity::Error;
        }

        // A job that stops because of an error has nothing to add to it.
        let is_consequence = diagnostic.topic == Topic::Fatal
            && advice::is_mere_stop(diagnostic)
            && !request.alarm.is_raised()
            && messages.last().is_some_and(Message::is_error);
        if !is_consequence {
            messages.push(message);
        }

        // All that follows is LaTeX asking for another name.
        let is_last = latex::is_spoken_error(diagnostic) && request.tex.interaction.is_none();
        rest = if is_last { &[] } else { &rest[used..] };
    }

    advice::reduce_to_engine_need(&mut messages, format);
    latex::drop_summaries(&mut messages, request.once);

    let mut seen = HashSet::new();
    messages.retain(|message| {
        message.severity == Severity::Note
            || seen.insert((message.text.clone(), message.place.clone()))
    });
    messages
}

impl Context<'_> {
    fn outside_frame_copies<'d>(&self, diagnostics: &'d [Diagnostic]) -> Cow<'d, [Diagnostic]> {
        let written = &self.sources.files.record().written;
        if !written.iter().any(|path| frames::is_copy(path)) {
            return Cow::Borrowed(diagnostics);
        }

        let moved = |diagnostic| frames::in_original(diagnostic, &self.sources);
        diagnostics
            .iter()
            .map(|diagnostic| moved(diagnostic).unwrap_or_else(|| diagnostic.clone()))
            .collect()
    }

    fn explain(&self, diagnostic: &Diagnostic) -> Message {
        let text = String::from_utf8_lossy(&diagnostic.headline);
        let is_from_transcript = !diagnostic.files.is_empty()
            || !matches!(diagnostic.topic, Topic::General | Topic::MissingProgram);
        let mut message = Message {
            severity: diagnostic.severity,
            text: text.trim().to_owned(),
            place: self.place_of(diagnostic),
            help: Some(diagnostic.help.trim().replace('\n', " "))
                .filter(|help| !help.is_empty())
                .into_iter()
                .collect(),
            voice: if is_from_transcript {
                Voice::Transcript
            } else {
                Voice::Build
            },
            is_deniable: diagnostic.topic == Topic::OverfullBox,
            box_fault: BoxFault::of(diagnostic),
            ..Message::default()
        };

        let subject = || TexPath::new(diagnostic.subject.as_deref().unwrap_or_default()).shown();
        match diagnostic.topic {
            Topic::Message => self.explain_speech(diagnostic, &mut message),
            Topic::ErrMessage => latex::explain_error(diagnostic, &mut message, self),
            Topic::Fatal if self.request.alarm.is_raised() => {
                message = Message {
                    place: message.place,
                    voice: Voice::Transcript,
                    ..Message::stopped(self.request)
                };
            }
            Topic::UndefinedControlSequence => {
                let name = subject();
                message.text = format!("{} {name}", message.text);
                if let Some(suggestion) = &diagnostic.suggestion {
                    message.help.clear();
                    message.suggest(Some(text_of(suggestion).into_owned()));
                }
            }
            Topic::MissingFile => self.explain_missing_file(&subject(), diagnostic, &mut message),
            Topic::MissingFont => {
                let name = format!("{}.tfm", subject().trim_end_matches(".tfm"));
                self.explain_missing_file(&name, diagnostic, &mut message);
            }
            Topic::General if diagnostic.subject.is_some() => {
                self.point_at(&[&subject()], diagnostic, &mut message);
            }
            _ => {}
        }

        if let Some(opening) = diagnostic
            .opening
            .as_ref()
            .filter(|opening| self.is_own(&opening.position))
        {
            let line = self.line_of(&opening.position);
            let position = &opening.position;
            let label = format!("{} starts here", opening.what.trim_end());
            message.move_to_opening(
                self.place(
                    position,
                    &line,
                    place::last_token(&line, position.read as usize),
                ),
                label,
            );
        }

        if message.is_error() {
            advice::improve(diagnostic, &mut message, self);
            self.add_origin(diagnostic, &mut message);
        }
        message
    }

    fn explain_speech(&self, diagnostic: &Diagnostic, message: &mut Message) {
        if latex::is_spoken_error(diagnostic) {
            message.severity = Severity::Error;
            message.text = message.text.trim_start_matches("! ").to_owned();
            latex::explain_error(diagnostic, message, self);
            return;
        }

        let is_warning = self.is_context && statuses::explain_warning(diagnostic, message, self)
            || latex::explain_warning(diagnostic, message, self);
        if !is_warning {
            let position = diagnostic.files.first();
            message.voice = if position.is_some_and(|at| self.is_own_speech(&message.text, at)) {
                Voice::Document
            } else {
                Voice::Package
            };
        }
    }

    fn is_own_speech(&self, text: &str, position: &Position) -> bool {
        // `\everyjob` speaks when the main file is open but still unread.
        let has_started = (position.line, position.read) > (1, 0);
        if !has_started || !self.is_own(position) || latex::is_routine(text, self) {
            return false;
        }

        if !self.is_latex && !self.is_context {
            return true;
        }

        let speech = || self.speech.get_or_init(|| Speech::in_files(&self.sources));
        !speech::is_class_file(&position.file)
            && (self.has_own_format || speech().accounts_for(text, position))
    }

    /// For fontspec, which tries names in silence and then gives an error of its own.
    pub fn explain_missing_font(&self, name: &str, diagnostic: &Diagnostic, message: &mut Message) {
        self.point_at(&[name], diagnostic, message);

        let mut files = Files::new(self.sources.files.setup().clone());
        let nearest = Library::default().nearest_names(&mut files, name.as_bytes());
        message.help = vec![native::advice(&nearest)];
    }

    pub fn explain_missing_file(&self, name: &str, diagnostic: &Diagnostic, message: &mut Message) {
        let stem = TexPath::new(name).without_extension().shown();
        self.point_at(&[name, &stem], diagnostic, message);
        let files = self.sources.files;

        match self.names.package_with(name) {
            Some(package) => message
                .help
                .insert(0, advice::how_to_install(name, &package)),
            None => message.suggest(
                files
                    .similar_name(name.as_bytes())
                    .map(|name| TexPath::new(&name).shown()),
            ),
        }

        if files.tree_roots().is_empty() {
            message
                .help
                .push(software::no_tree_advice().trim().to_owned());
        }
    }

    /// Moves the message to the first of these words that stands shortly before where TeX
    /// was reading.
    pub fn point_at(&self, words: &[&str], diagnostic: &Diagnostic, message: &mut Message) {
        let Some(position) = self.own_position(diagnostic) else {
            return;
        };

        let find = |word: &&str| {
            self.sources.find_before(
                &position.file,
                position.line,
                position.read as usize,
                word.as_bytes(),
                REACH,
            )
        };

        message.place = words
            .iter()
            .filter(|word| !word.is_empty())
            .find_map(find)
            .or(message.place.take());
    }

    fn is_own(&self, position: &Position) -> bool {
        let files = self.sources.files;
        let is_main = files
            .setup()
            .project
            .as_ref()
            .is_some_and(|project| TexPath::of(&project.main_file).as_bytes() == position.file);
        is_main
            || !position.file.trim_ascii().is_empty()
                && !files.is_in_tree(TexPath::new(&position.file))
    }

    pub fn own_position<'d>(&self, diagnostic: &'d Diagnostic) -> Option<&'d Position> {
        let is_telling = |position: &&Position| {
            diagnostic.severity == Severity::Error || !position.file.ends_with(b".aux")
        };
        diagnostic
            .files
            .iter()
            .filter(is_telling)
            .find(|position| self.is_own(position))
    }

    pub fn line_of(&self, position: &Position) -> Vec<u8> {
        if position.text.is_empty() {
            self.sources
                .line(&position.file, position.line)
                .unwrap_or_default()
        } else {
            position
                .text
                .strip_suffix(b"\r")
                .unwrap_or(&position.text)
                .to_vec()
        }
    }

    fn place(&self, position: &Position, line: &[u8], span: std::ops::Range<usize>) -> Place {
        Place::new(&position.file, position.line.max(1), line, span)
    }

    pub fn place_of(&self, diagnostic: &Diagnostic) -> Option<Place> {
        let position = self.own_position(diagnostic).or(diagnostic.files.first())?;
        let line = self.line_of(position);
        let read = position.read as usize;

        if read == 0 || matches!(diagnostic.topic, Topic::OverfullBox | Topic::BadBox) {
            return Some(self.place(
                position,
                &line,
                line.len() - line.trim_ascii_start().len()..line.len(),
            ));
        }

        let is_innermost = diagnostic.files.first() == Some(position);
        let find = |word: &[u8], reach| {
            self.sources
                .find_before(&position.file, position.line, read, word, reach)
        };
        let undefined = diagnostic
            .subject
            .as_deref()
            .filter(|_| diagnostic.topic == Topic::UndefinedControlSequence);

        let call = || {
            let command = diagnostic
                .last_command
                .as_deref()
                .filter(|_| is_innermost && !diagnostic.macros.is_empty())?;
            let start = memchr::memmem::rfind(&line[..read.min(line.len())], command)?;

            // The last token read may be one that the macro only looked at.
            let end = line[..read.min(line.len())]
                .iter()
                .rposition(|byte| b"}]".contains(byte))
                .map_or(0, |at| at + 1);
            Some(self.place(position, &line, start..end.max(start + command.len())))
        };

        // While a package loads, TeX has already looked ahead for an optional argument.
        let package = || {
            let inner = diagnostic
                .files
                .iter()
                .take_while(|inner| *inner != position)
                .last()?;
            find(
                TexPath::new(&inner.file).without_extension().file_name(),
                REACH,
            )
        };

        let found = undefined
            .filter(|_| is_innermost)
            .and_then(|name| find(name, REACH))
            .or_else(call)
            .or_else(package);
        Some(found.unwrap_or_else(|| self.place(position, &line, place::last_token(&line, read))))
    }

    /// Notes the macros and the package that the error arose in.
    fn add_origin(&self, diagnostic: &Diagnostic, message: &mut Message) {
        let mut macros: Vec<String> = diagnostic
            .macros
            .iter()
            .map(|name| text_of(name).trim_end().to_owned())
            .collect();
        macros.dedup();

        // From here outwards they only say that a file is being read.
        let is_input = |name: &String| INPUT_MACROS.contains(&name.as_str());
        macros.truncate(macros.iter().position(is_input).unwrap_or(usize::MAX));

        // Those that print LaTeX's errors say nothing about the cause.
        if self.is_latex && matches!(diagnostic.topic, Topic::ErrMessage | Topic::Message) {
            macros.clear();
        }
        if macros.len() > MAX_MACROS_SHOWN {
            macros.splice(MAX_MACROS_SHOWN - 2..macros.len() - 1, ["...".to_owned()]);
        }
        if !macros.is_empty() {
            let last = diagnostic
                .last_command
                .as_deref()
                .map(|name| text_of(name).into_owned())
                .filter(|last| {
                    Some(last) != macros.last() && diagnostic.last_command != diagnostic.subject
                });

            let last = last
                .map(|command| format!(", after {command} was read from the file"))
                .unwrap_or_default();
            message
                .notes
                .push(format!("inside {}{last}", macros.join(", called from ")));
        }
        if let Some(inner) = diagnostic
            .files
            .first()
            .filter(|inner| !self.is_own(inner) && self.own_position(diagnostic).is_some())
        {
            message.notes.push(format!(
                "raised at line {} of {}",
                inner.line,
                text_of(TexPath::new(&inner.file).file_name())
            ));
        }
    }
}

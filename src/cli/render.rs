//! Shows messages to people, editors and programs.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::json;

use super::arguments::{Arguments, MessageFormat};
use crate::base::diagnostic::Severity;
use crate::driver::messages::{Message, Place, Voice, boxes, harmless};
use crate::driver::{Progress, Report, Verdict};
use crate::system::Environment;
use crate::system::platform::user::enable_escape_codes;

/// A build that is over sooner shows no progress line.
const PROGRESS_DELAY: Duration = Duration::from_millis(400);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(80);
const PROGRESS_WIDTH: usize = 24;

pub struct Reporter {
    format: MessageFormat,
    is_quiet: bool,
    is_verbose: bool,
    /// TeX's own transcript is on standard output, so what it holds is not said twice.
    has_transcript: bool,
    has_colour: bool,
    has_progress_line: bool,
    next_progress: Cell<Instant>,
    is_progress_shown: Cell<bool>,
}

impl Reporter {
    pub fn new(arguments: &Arguments, has_transcript: bool, environment: &Environment) -> Self {
        let is_terminal = io::stderr().is_terminal()
            && environment.get("TERM") != Some("dumb")
            && enable_escape_codes();
        let is_forced = environment
            .get("CLICOLOR_FORCE")
            .is_some_and(|value| value != "0");
        Self {
            format: arguments.message_format,
            is_quiet: arguments.quiet,
            is_verbose: arguments.verbose,
            has_transcript,
            has_colour: (is_terminal || is_forced) && environment.get("NO_COLOR").is_none(),
            has_progress_line: is_terminal
                && !arguments.quiet
                && !has_transcript
                && arguments.stage.is_none(),
            next_progress: Cell::new(Instant::now()),
            is_progress_shown: Cell::new(false),
        }
    }

    pub fn start(&self) {
        self.next_progress.set(Instant::now() + PROGRESS_DELAY);
    }

    pub fn progress(&self, progress: Progress) {
        let (text, is_milestone) = match progress {
            Progress::Pass(pass) => (format!("pass {pass}"), true),
            Progress::Ran(_) if !self.is_verbose => return,
            Progress::Ran(runs) if runs.is_empty() => ("replayed the whole pass".to_owned(), true),
            Progress::Ran(runs) => return runs.iter().for_each(|run| self.say(&run.to_string())),
            Progress::Page { pass, page } => (format!("pass {pass}, page {page}"), false),
            Progress::Helper(program) => (format!("running {program}"), true),
            Progress::CachePassedOver(_) if !self.is_verbose => return,
            Progress::CachePassedOver(why) => (why, true),
        };
        if self.is_verbose && is_milestone {
            self.say(&text);
        } else if self.has_progress_line && Instant::now() >= self.next_progress.get() {
            // Spaces, not an escape sequence, cover the last text: `NO_COLOR` users
            // expect none.
            let _ = write!(io::stderr(), "\r{text:PROGRESS_WIDTH$}");
            self.is_progress_shown.set(true);
            self.next_progress.set(Instant::now() + PROGRESS_INTERVAL);
        }
    }

    /// A line about the build itself.
    pub fn say(&self, text: &str) {
        if !self.is_quiet {
            self.write_line(&format!("rtex: {}", harmless(text)));
        }
    }

    fn write_line(&self, text: &str) {
        let clearing = if self.is_progress_shown.take() {
            format!("\r{:PROGRESS_WIDTH$}\r", "")
        } else {
            String::new()
        };
        let _ = io::stderr().write_all(format!("{clearing}{text}\n").as_bytes());
    }

    pub fn report(&self, report: &Report, time: Duration) {
        let is_denying = report.verdict == Verdict::Failed;
        let mut shown: Vec<&Message> = report.messages.iter().collect();
        shown.retain(|message| self.shows(message, is_denying));

        let is_brief = self.format == MessageFormat::Human && !self.is_verbose;
        let summary = is_brief.then(|| boxes::keep_worst(&mut shown)).flatten();

        // An error that ended the build is the last thing on the screen.
        let before_errors = shown.iter().rposition(|message| !message.is_error());
        let summary_at = before_errors.map_or(0, |last| last + 1);
        shown.splice(summary_at..summary_at, &summary);
        shown.iter().for_each(|message| self.message(message));

        if let Some(output) = report.output.as_ref().filter(|_| !self.is_quiet) {
            self.write_line(&closing_line(&harmless(output), report, time));
        }
    }

    fn shows(&self, message: &Message, is_denying: bool) -> bool {
        match message.voice {
            _ if self.is_quiet => message.is_error() || is_denying && message.is_deniable,
            Voice::Build => true,
            _ if self.has_transcript => false,
            Voice::Package => self.is_verbose && !message.text.is_empty(),
            Voice::Transcript | Voice::Document => true,
        }
    }

    pub fn message(&self, message: &Message) {
        let is_speech = matches!(message.voice, Voice::Document | Voice::Package);
        match self.format {
            MessageFormat::Json => drop(writeln!(io::stdout(), "{}", as_json(message))),
            _ if is_speech => self.write_line(&harmless(&message.text)),
            MessageFormat::Short => self.write_line(&short(message)),
            MessageFormat::Human => self.write_line(&(human(message, self.has_colour) + "\n")),
        }
    }
}

fn closing_line(output: &str, report: &Report, time: Duration) -> String {
    let mut facts = Vec::new();
    match report.pages {
        0 => {}
        1 => facts.push("1 page".to_owned()),
        pages => facts.push(format!("{pages} pages")),
    }
    if report.passes > 1 {
        facts.push(format!("{} passes", report.passes));
    }
    facts.push(format!("{:.2} s", time.as_secs_f64()));

    let facts = facts.join(", ");
    match report.passes {
        0 => format!("{output} is up to date ({facts})"),
        _ => format!("Wrote {output} ({facts})"),
    }
}

fn severity_name(message: &Message) -> &'static str {
    match message.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    }
}

fn short(message: &Message) -> String {
    let place = message.place.as_ref().map_or("rtex".to_owned(), |at| {
        format!("{}:{}:{}", at.file, at.line, at.column)
    });
    let suggestion = message
        .help
        .first()
        .filter(|help| help.starts_with("did you mean"))
        .map(|help| format!("; {help}"));

    harmless(&format!(
        "{place}: {}: {}{}",
        severity_name(message),
        message.text,
        suggestion.unwrap_or_default()
    ))
    .replace('\n', " ")
}

fn as_json(message: &Message) -> String {
    let place = message.place.as_ref();
    let related = message.related.as_ref().map(|(what, at)| {
        json!({"message": what, "file": at.file, "line": at.line, "column": at.column})
    });

    let value = json!({
        "severity": severity_name(message),
        "message": message.text,
        "file": place.map(|place| &place.file),
        "line": place.map(|place| place.line),
        "column": place.map(|place| place.column),
        "source": place.map(|place| &place.source),
        "notes": message.notes,
        "help": message.help,
        "related": related,
    });

    // JSON lets these through as they are, but a terminal that shows it might act on
    // them.
    let escaped = |c: char| {
        if c.is_control() {
            format!("\\u{:04x}", c as u32)
        } else {
            c.to_string()
        }
    };
    value.to_string().chars().map(escaped).collect()
}

fn human(message: &Message, has_colour: bool) -> String {
    let level = match message.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };

    // `\show` has much to say, and the first line is its title.
    let text = harmless(&message.text);
    let (title, more) = text.split_once('\n').unwrap_or((&text, ""));
    let mut group = Group::with_title(level.primary_title(title));
    group = group.elements(
        message
            .place
            .iter()
            .map(|place| snippet(place, AnnotationKind::Primary, message.label.as_deref())),
    );

    group = group.elements(
        message
            .related
            .iter()
            .map(|(label, place)| snippet(place, AnnotationKind::Context, Some(label))),
    );

    group = group.elements(
        message
            .notes
            .iter()
            .map(|note| Level::NOTE.message(wrapped(note))),
    );

    group = group.elements(
        message
            .help
            .iter()
            .map(|help| Level::HELP.message(wrapped(help))),
    );

    let rendered = if has_colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    }
    .render(&[group]);

    if more.is_empty() {
        rendered
    } else {
        format!("{rendered}\n{more}")
    }
}

fn snippet<'a>(
    place: &Place,
    kind: AnnotationKind,
    label: Option<&str>,
) -> Snippet<'a, Annotation<'a>> {
    let part = |text: Option<&str>| harmless(text.unwrap_or_default());
    let before = part(place.source.get(..place.span.start));
    let marked = part(place.source.get(place.span.clone()));
    let annotation = kind
        .span(before.len()..before.len() + marked.len())
        .label(label.map(harmless));

    let source = [
        before,
        marked,
        part(place.source.get(place.span.end..)),
        "\n".to_owned(),
    ]
    .concat();

    Snippet::source(source)
        .line_start(place.line as usize)
        .path(harmless(&place.file).replace('\n', "^^J"))
        .annotation(annotation)
}

fn wrapped(text: &str) -> String {
    const WIDTH: usize = 88;

    let mut lines: Vec<String> = Vec::new();
    for word in harmless(text).split_whitespace() {
        match lines
            .last_mut()
            .filter(|line| line.len() + word.len() < WIDTH)
        {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

//! Tells the observer what happens: diagnostics with their places, and the items of
//! `--stage`.

use super::problem::Problem;
use super::writer::describe;
use crate::base::diagnostic::{Diagnostic, Opening, Position, Severity, Topic, closest};
use crate::base::parameters::{IntParam, TokensParam};
use crate::base::place::Place;
use crate::base::token::{Category, Token};
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::input::source::{Origin, Source};
use crate::engine::state::command::Command;
use crate::engine::steps::Effect;

/// How many of the innermost macros a diagnostic names.
const MAX_MACROS: usize = 200;

impl Engine {
    /// From here on, what is printed is also the headline of a diagnostic, if anyone
    /// listens.
    pub(crate) fn begin_report(&mut self) {
        self.lasting.printer.copy = self.outside.observer.is_some().then(Vec::new);
    }

    /// The diagnostic whose headline was printed since [`Self::begin_report`], at the
    /// present place.
    pub(crate) fn take_report(&mut self, severity: Severity, topic: Topic) -> Option<Diagnostic> {
        let headline = self.lasting.printer.copy.take()?;
        Some(self.located(Diagnostic::new(severity, topic, headline)))
    }

    pub(crate) fn end_report(&mut self, severity: Severity, topic: Topic) {
        if let Some(diagnostic) = self.take_report(severity, topic) {
            self.report(diagnostic);
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        self.note_effect(|| Effect::Report(diagnostic.clone().into()));
        if let Some(observer) = &mut self.outside.observer {
            observer.report(diagnostic);
        }
    }

    /// Adds the files and macros that are being read.
    pub(crate) fn located(&self, diagnostic: Diagnostic) -> Diagnostic {
        let macros = self
            .lasting
            .input
            .frames()
            .filter(|frame| frame.kind == FrameKind::Macro)
            .take(MAX_MACROS);
        Diagnostic {
            files: self
                .lasting
                .input
                .sources()
                .filter_map(|source| self.position_in(source))
                .collect(),
            macros: macros.map(|frame| self.written_name(frame.name)).collect(),
            last_command: self
                .lasting
                .input
                .last_command
                .map(|token| self.written_name(token)),
            ..diagnostic
        }
    }

    fn position_in(&self, source: &Source) -> Option<Position> {
        let text = source.line.text_without_end(&self.lasting.state).to_vec();
        let position = self.position_of(source.place())?;
        Some(Position {
            read: position.read.min(text.len() as u32),
            text,
            ..position
        })
    }

    pub(crate) fn position_of(&self, place: Place) -> Option<Position> {
        Some(Position {
            file: self.lasting.input.path(place.at.file)?.to_vec(),
            line: place.at.line,
            read: place.read,
            text: Vec::new(),
        })
    }

    /// A control sequence as people write it, whatever `\escapechar` is.
    pub(crate) fn written_name(&self, token: Token) -> Vec<u8> {
        let token = token.plain();
        let state = &self.lasting.state;
        let escape: &[u8] =
            if token.is_control_sequence() && state.active_character(token).is_none() {
                b"\\"
            } else {
                b""
            };
        let mut name = escape.to_vec();
        state.spell_bare(token, &mut name);
        name
    }

    pub(crate) fn readable_name(&self, token: Token) -> String {
        String::from_utf8_lossy(&self.written_name(token)).into_owned()
    }

    pub(crate) fn report_problem(&mut self, problem: &Problem) {
        let Some(mut diagnostic) = self.take_report(Severity::Error, problem.topic) else {
            return;
        };

        diagnostic.help = problem.help.to_string();
        if let Some(list) = self
            .lasting
            .state
            .tokens(TokensParam::ErrHelp)
            .filter(|_| problem.uses_errhelp)
        {
            let new_line = self.lasting.state.character(IntParam::NewLineChar);
            let mut help = self.text_of(|out| out.print_list(list, usize::MAX));
            help.iter_mut()
                .filter(|byte| Some(**byte) == new_line)
                .for_each(|byte| *byte = b'\n');
            diagnostic.help = String::from_utf8_lossy(&help).into_owned();
        }

        diagnostic.opening = problem.opening.clone().and_then(|(what, place)| {
            Some(Opening {
                what,
                position: self.position_of(place)?,
            })
        });

        diagnostic.subject.clone_from(&problem.subject);
        diagnostic.suggestion =
            problem
                .subject
                .as_deref()
                .and_then(|subject| match problem.topic {
                    Topic::UndefinedControlSequence => {
                        self.similar_command(subject.strip_prefix(b"\\")?)
                    }
                    Topic::MissingFile => self.outside.files.similar_name(subject),
                    _ => None,
                });
        self.report(diagnostic);
    }

    /// A defined command whose name is close to `name`, and no harder to type.
    fn similar_command(&self, name: &[u8]) -> Option<Vec<u8>> {
        let is_defined =
            |token: &Token| !matches!(self.meaning(*token), Command::Undefined | Command::Relax);
        let mut defined: Vec<Token> = self
            .lasting
            .state
            .names
            .visible()
            .filter(is_defined)
            .collect();

        defined.sort_unstable();
        let is_typable = |other: &&[u8]| {
            other.iter().all(|&byte| {
                self.lasting.state.category(byte) == Category::Letter || name.contains(&byte)
            })
        };

        let similar = closest(
            name,
            defined
                .into_iter()
                .map(|token| self.lasting.state.names.name(token))
                .filter(is_typable),
        )?;
        Some([b"\\", similar].concat())
    }

    #[cold]
    pub(crate) fn stage_line(&mut self) {
        if matches!(self.lasting.input.source.origin, Origin::File(_)) {
            let line = self.lasting.input.source.line.text.clone();
            self.stage_item(1, &line);
        }
    }

    /// Shows a token that expansion hands on, but not one that it uses itself or hands on
    /// a second time.
    #[cold]
    #[inline(never)]
    pub(crate) fn stage_expanded(&mut self, token: Token) {
        if self.scratch.expansion_room < self.outside.settings.limits.expand_depth {
            return;
        }

        let is_read_again =
            self.lasting.input.top().kind == FrameKind::BackedUp && self.lasting.input.unstaged > 0;
        if is_read_again {
            self.lasting.input.unstaged -= 1
        } else {
            self.stage_token(token)
        }
        self.lasting.input.last_staged = Some(token.plain());
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn stage_token(&mut self, token: Token) {
        let Some(line) = self.lasting.input.current_file().map(|source| &source.line) else {
            return;
        };

        let token = token.plain();
        let kind = match token.category() {
            Some(category) => format!("{} {}", category as u8, category_name(category)),
            None if self.lasting.state.active_character(token).is_some() => "13 active".to_owned(),
            None => "control sequence".to_owned(),
        };

        let column = line.token_start + 1;
        let mut item = Vec::new();
        for byte in self.written_name(token) {
            if byte.is_ascii_control() {
                item.extend([b'^', b'^', byte ^ 64])
            } else {
                item.push(byte)
            }
        }
        self.stage_item(column, &[&item, &b"\t"[..], kind.as_bytes()].concat());
    }

    fn stage_item(&mut self, column: usize, text: &[u8]) {
        let Some(place) = self.lasting.input.current_file().map(Source::place) else {
            return;
        };

        let path = self.lasting.input.path(place.at.file).unwrap_or_default();
        let position = format!(":{}:{column}\t", place.at.line);
        let item = [
            path.strip_prefix(b"./").unwrap_or(path),
            position.as_bytes(),
            text,
        ]
        .concat();
        if let Some(observer) = &mut self.outside.observer {
            observer.stage_item(&item);
        }
    }
}

fn category_name(category: Category) -> &'static str {
    match category {
        Category::Space => "space",
        Category::Letter => "letter",
        Category::Other => "other",
        _ => describe(category).trim_end_matches(" character"),
    }
}

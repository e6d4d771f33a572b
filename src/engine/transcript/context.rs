//! Shows where on the input stack TeX is, in two staggered lines for each level.

use super::writer::TokenPrinter;
use crate::base::parameters::IntParam;
use crate::base::printer::Target;
use crate::base::unicode::CodePoint;
use crate::engine::Engine;
use crate::engine::Limits;
use crate::engine::input::source::{Origin, Source};
use crate::engine::input::{Frame, FrameKind};
use crate::engine::state::spelling::Parameters;
use crate::engine::state::store::{ListId, Span};

/// How much of one list is looked at.
const LIST_LIMIT: usize = 100_000;

impl Engine {
    /// TeX calls this `show_context`.
    pub(crate) fn show_context(&mut self) {
        let wanted = self.int(IntParam::ErrorContextLines);
        self.refresh_style();
        let mut out = TokenPrinter::new(
            &mut self.lasting.printer,
            &self.lasting.state,
            &self.lasting.fonts,
            &self.lasting.multibyte,
            &self.outside.settings.alarm,
        );

        let mut sources = self.lasting.input.sources();
        let mut shown = -1;
        for (index, frame) in self.lasting.input.frames().enumerate() {
            let source = if frame.kind == FrameKind::Source {
                sources.next()
            } else {
                None
            };
            let is_first_line = index == self.lasting.input.depth();
            let is_bottom = is_first_line
                || source.is_some_and(|source| matches!(source.origin, Origin::File(_)));

            if index == 0 || is_bottom || shown < wanted {
                if index == 0 || frame.kind != FrameKind::BackedUp || !frame.rest().is_empty() {
                    out.tally = 0;
                    let excerpt = match source {
                        Some(source) => out.line_excerpt(source, is_first_line),
                        None => out.list_excerpt(&frame),
                    };
                    out.print_excerpt(&excerpt, &self.outside.settings.limits);
                    shown += 1;
                }
            } else if shown == wanted {
                out.print_nl("...");
                shown += 1;
            }

            if is_bottom {
                break;
            }
        }
    }
}

/// The text of one level, whose label has been printed.
struct Excerpt {
    label_width: usize,
    text: Vec<CodePoint>,
    /// How much of the text has been read.
    read: usize,
}

impl TokenPrinter<'_> {
    fn line_excerpt(&mut self, source: &Source, is_first_line: bool) -> Excerpt {
        match source.origin {
            Origin::Terminal => self.print_nl(if is_first_line { "<*>" } else { "<insert> " }),
            Origin::Read(None) => self.print_nl("<read *>"),
            Origin::Read(Some(stream)) => self.print_nl(&format!("<read {stream}>")),
            Origin::File(_) | Origin::Rescanned { .. } => {
                self.note_shown_line();
                self.print_nl(&format!("l.{}", source.at.line))
            }
        }

        self.print_char(b' ');
        let line = &source.line;
        let length = line.text_without_end(self.state).len();
        let position = line.position.min(length);

        self.excerpt(|out, is_read| {
            out.print_line_part(
                line,
                if is_read {
                    0..position
                } else {
                    position..length
                },
            )
        })
    }

    fn list_excerpt(&mut self, frame: &Frame) -> Excerpt {
        let mut parameters = Span::EMPTY;
        match frame.kind {
            FrameKind::Macro => {
                self.print_ln();
                self.print_control_sequence(frame.name);
                parameters = self
                    .state
                    .store
                    .parameters(ListId::with_body_at(frame.start));
            }
            FrameKind::Argument => self.print_nl("<argument> "),
            FrameKind::TemplateStart | FrameKind::TemplateEnd => self.print_nl("<template> "),
            FrameKind::BackedUp | FrameKind::BackedUpCharacter if frame.rest().is_empty() => {
                self.print_nl("<recently read> ")
            }
            FrameKind::BackedUp | FrameKind::BackedUpCharacter => {
                self.print_nl("<to be read again> ")
            }
            FrameKind::BetweenClasses => self.print_nl("<XeTeXinterchartoks> "),
            FrameKind::Inserted => self.print_nl("<inserted text> "),
            FrameKind::Mark => self.print_nl("<mark> "),
            FrameKind::Write => self.print_nl("<write> "),
            FrameKind::Parameter | FrameKind::Source => {
                self.print_nl(&format!(
                    "<{}> ",
                    frame.parameter().map_or("?", |parameter| parameter.name())
                ));
            }
        }

        let store = &self.state.store;
        let read = [
            store.slice(parameters),
            store.slice(Span {
                start: frame.start,
                end: frame.rest().start,
            }),
        ]
        .concat();

        let mut style = Parameters::default();
        let mut has_room = true;
        self.excerpt(|out, is_read| {
            if has_room {
                has_room = out.print_more_tokens(
                    if is_read {
                        &read
                    } else {
                        store.slice(frame.rest())
                    },
                    &mut style,
                    LIST_LIMIT,
                );
            }
        })
    }

    /// `print` is called for the part that has been read, then for the rest.
    fn excerpt(&mut self, mut print: impl FnMut(&mut Self, bool)) -> Excerpt {
        let label_width = std::mem::take(&mut self.tally);
        let capture = self.begin_capture(Target::Context);
        print(self, true);

        let read = self.state.characters(self.captured(&capture)).count();
        print(self, false);
        let text = self.end_capture(capture);
        Excerpt {
            label_width,
            text: self.state.characters(&text).collect(),
            read,
        }
    }

    /// Text that has been made fit to print already.
    fn print_captured(&mut self, characters: &[CodePoint]) {
        let mut text = Vec::new();
        characters
            .iter()
            .for_each(|&code| self.state.push_character(code, &mut text));
        self.print_raw(&text);
    }

    fn print_excerpt(&mut self, excerpt: &Excerpt, limits: &Limits) {
        let (read, unread) = excerpt.text.split_at(excerpt.read);
        let mut indent = excerpt.label_width + read.len();
        if indent <= limits.half_error_line {
            self.print_captured(read);
        } else {
            self.print("...");
            self.print_captured(
                read.get(indent - limits.half_error_line + 3..)
                    .unwrap_or_default(),
            );
            indent = limits.half_error_line;
        }

        self.print_ln();
        (0..indent).for_each(|_| self.print_char(b' '));

        // TeX keeps only so much of the rest, and so does not always know that there is
        // more.
        let kept = (1 + limits.error_line - limits.half_error_line)
            .max(limits.error_line.saturating_sub(read.len()));
        let unread = &unread[..unread.len().min(kept)];

        if indent + unread.len() <= limits.error_line {
            self.print_captured(unread);
        } else {
            self.print_captured(&unread[..limits.error_line - indent - 3]);
            self.print("...");
        }
    }
}

//! `-src-specials`: marks in the DVI file, such as `src:12 a.tex`, by which a viewer
//! finds the line of the source.
//!
//! A mark is an ordinary `\special`, so it can change the typesetting as any whatsit
//! does. No place is marked twice in a row.

use serde::{Deserialize, Serialize};

use crate::base::flow::Flow;
use crate::base::place::FileTag;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::input::source::Origin;
use crate::engine::nest::Mode;
use crate::engine::state::command::{Command, Extension};
use crate::typeset::{Node, Whatsit, WhatsitText};

/// Where marks are wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MarkedPlaces {
    /// After the indentation of a paragraph.
    pub indents: bool,
    /// Before a character that opens a paragraph, or its rest after a display.
    pub first_characters: bool,
    /// At the start of a formula in text, or of an equation's number.
    pub formulas: bool,
    /// At the start of a `\vcenter`, which is all that TeX Live makes of `vbox`.
    pub centred_boxes: bool,
    /// A place was named that TeX Live announces and then never marks.
    pub others: bool,
}

impl MarkedPlaces {
    /// What the banner says.
    pub fn notice(self) -> Option<&'static str> {
        (self != Self::default()).then_some(" Source specials enabled.")
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct SourceSpecials {
    /// The text of the latest mark.
    latest: Vec<u8>,
    /// The files that the document itself named with `./`. In the marks of the others,
    /// that is left out.
    named_with_dot: Vec<FileTag>,
    /// A `\special` that no definition can change.
    primitive: Option<Token>,
}

impl Engine {
    /// Notes how the document spelt the name of the file that it has just opened.
    pub(crate) fn note_spelling(&mut self, file: FileTag, area: &[u8]) {
        if area.starts_with(b"./") && self.outside.settings.marked_places.notice().is_some() {
            self.lasting
                .output
                .source_specials
                .named_with_dot
                .push(file);
        }
    }

    /// If it `is_wanted`, has the input go on with a mark.
    #[inline(always)]
    pub(super) fn insert_source_special(&mut self, is_wanted: bool) -> Flow {
        if is_wanted {
            self.insert_mark()
        } else {
            Ok(())
        }
    }

    /// For a character that is about to be appended.
    #[inline(always)]
    pub(super) fn mark_first_character(&mut self) {
        if self.outside.settings.marked_places.first_characters {
            self.append_mark_to_empty_paragraph();
        }
    }

    #[cold]
    fn insert_mark(&mut self) -> Flow {
        let Some(text) = self.new_mark() else {
            return Ok(());
        };

        let command = Command::Extension(Extension::Special);
        let primitive = &mut self.lasting.output.source_specials.primitive;
        let primitive =
            *primitive.get_or_insert_with(|| self.lasting.state.hidden(b"special", command));

        let tokens = [
            &[primitive, Token::LEFT_BRACE],
            &text[..],
            &[Token::RIGHT_BRACE],
        ]
        .concat();
        self.push_tokens(FrameKind::Inserted, &tokens)
    }

    #[cold]
    fn append_mark_to_empty_paragraph(&mut self) {
        if self.mode() == Mode::Horizontal
            && self.lasting.nest.list.nodes.is_empty()
            && let Some(text) = self.new_mark()
        {
            let special = Whatsit::Special(WhatsitText::new(text.into()));
            self.append_node(Node::Whatsit(special));
        }
    }

    /// The text for the present place, unless that has just been marked or is in no file.
    fn new_mark(&mut self) -> Option<Vec<Token>> {
        let Origin::File(file) = self.lasting.input.source.origin else {
            return None;
        };
        let specials = &mut self.lasting.output.source_specials;

        let path = self.lasting.input.path(file)?;
        let name = match path.strip_prefix(b"./") {
            Some(name) if !specials.named_with_dot.contains(&file) => name,
            _ => path.as_bytes(),
        };
        let text = [
            format!("src:{} ", self.lasting.input.line_number()).as_bytes(),
            name,
        ]
        .concat();
        if text == specials.latest {
            return None;
        }

        specials.latest = text;
        Some(
            specials
                .latest
                .iter()
                .copied()
                .map(Token::of_text)
                .collect(),
        )
    }
}

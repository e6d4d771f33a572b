//! Text in a native font: collecting its characters, `\XeTeXglyph` and `\XeTeXlinebreaklocale`.

use super::char_classes::{ClassTrail, Inserted, Typed};
use super::text::{plain_code, space_factor_after};
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::{Category, Token};
use crate::engine::Engine;
use crate::engine::lexer::LexerState;
use crate::engine::nest::Mode;
use crate::engine::state::command::{Command, XeTexCommand};
use crate::engine::transcript::problem::Problem;
use crate::font::native::GlyphId;
use crate::typeset::Node;
use crate::typeset::native::{BreakRules, NativeGlyph, NativeText, is_break_after};
use crate::typeset::word::LineSyntax;

/// What has ended a run of characters.
enum RunEnd {
    Token(Token),
    /// `\XeTeXinterchartoks`, which are to be read next.
    Tokens(Inserted),
}

impl Engine {
    pub(super) fn carry_out_xetex(&mut self, token: Token, command: XeTexCommand) -> Flow {
        match command {
            XeTexCommand::LineBreakLocale => {
                let locale = self.scan_file_name(token)?.name;
                self.lasting
                    .typesetting
                    .hyphenation
                    .set_break_rules(BreakRules::of_locale(&locale));
                Ok(())
            }
            _ if self.mode().is_math() => self.report_illegal_case(Command::XeTex(command)),
            XeTexCommand::Glyph if self.mode().is_vertical() => {
                self.back_up(token)?;
                self.begin_paragraph(true)
            }
            XeTexCommand::Glyph => self.append_numbered_glyph(),
            XeTexCommand::PictureFile | XeTexCommand::PdfFile => {
                self.append_picture(token, command)
            }
        }
    }

    /// As [`Self::append_text`].
    #[inline(never)]
    pub(super) fn append_native_text(&mut self, mut first: Typed) -> Flow<Option<Token>> {
        loop {
            let after = self.append_native_word(first)?;
            if after != Some(Token::SPACE)
                || self.is_on(IntParam::TracingCommands)
                || self.is_on(IntParam::XeTexInterCharTokenState)
            {
                return Ok(after);
            }

            self.append_space();
            let Some(code) = self.take_plain_character() else {
                return Ok(None);
            };
            // Without classes nothing is read again, so the category makes no difference.
            first = Typed {
                category: Category::Other,
                code: code.into(),
            };
        }
    }

    fn append_native_word(&mut self, first: Typed) -> Flow<Option<Token>> {
        self.follow_language();
        let mut text = std::mem::take(&mut self.scratch.native_text);
        text.units.clear();
        text.font = self.lasting.state.current_font();
        text.in_paragraph = self.mode() == Mode::Horizontal;

        let end = self.collect_characters(first, &mut text)?;
        // With tokens for the start of a word, XeTeX forgets any ignored characters before it.
        if !matches!(end, RunEnd::Tokens(Inserted::BeforeWord)) {
            text.map(self)?;
            let mut nodes = std::mem::take(&mut self.lasting.nest.list.nodes);
            let start = nodes.len();
            text.append_to(self, &mut nodes);
            self.lasting.nest.list.nodes = nodes;
            self.note_source_from(start);
        }

        self.scratch.native_text = text;
        Ok(match end {
            RunEnd::Token(token) => Some(token),
            RunEnd::Tokens(_) => None,
        })
    }

    fn collect_characters(&mut self, mut typed: Typed, text: &mut NativeText) -> Flow<RunEnd> {
        let has_classes = self.is_on(IntParam::XeTexInterCharTokenState);
        let mut trail = ClassTrail::default();
        loop {
            self.adjust_space_factor(typed.code);
            if has_classes && let Some(place) = self.insert_tokens_before(typed, &mut trail)? {
                return Ok(RunEnd::Tokens(place));
            }
            text.push(typed.code);
            let run_end = if has_classes {
                None
            } else {
                self.take_plain_run(text)
            };
            text.ends_with_hyphen =
                is_break_after(self, text.font, run_end.map_or(typed.code, Into::into));

            let token = self.next_in_word()?;
            typed = match self.typed_by(*self.meaning(token))? {
                Some(next) => next,
                None => {
                    let next = self.insert_tokens_after(trail, token)?;
                    return Ok(next.map_or(RunEnd::Tokens(Inserted::InWord), RunEnd::Token));
                }
            };
        }
    }

    /// Moves the characters that are plainly next in the input to `text`, and gives the last.
    fn take_plain_run(&mut self, text: &mut NativeText) -> Option<u16> {
        if self.outside.settings.stage.is_some() {
            return None;
        }

        let start = text.units.len();
        let from_line = self.lasting.input.rest.is_empty() && self.reads_plain_line();
        let state = &self.lasting.state;
        let input = &mut self.lasting.input;
        if from_line {
            let line = &mut input.source.line;
            let rest = line
                .text
                .get(line.position..)
                .filter(|_| line.state == LexerState::MidLine)?;
            let plain = rest.iter().take_while(|&&byte| state.is_character(byte));
            text.units.extend(plain.map(|&byte| u16::from(byte)));
            line.position += text.units.len() - start;
        } else {
            let tokens = state.store.slice(input.rest).iter();
            text.units
                .extend(tokens.map_while(|&token| plain_code(token)).map(u16::from));
            input.rest.start += (text.units.len() - start) as u32;
        }

        let run = &text.units[start..];
        let list = &mut self.lasting.nest.list;
        list.space_factor = space_factor_after(state, list.space_factor, run.iter().copied());
        run.last().copied()
    }

    /// `\XeTeXglyph`
    fn append_numbered_glyph(&mut self) -> Flow {
        let font = self.lasting.state.current_font();
        if self.lasting.fonts[font].native().is_none() {
            let help = "Only an OpenType or TrueType font has numbered glyphs.";
            let problem = Problem::new("Cannot use % with %; not a native platform font", help);
            let name = self.lasting.fonts[font].name.clone();
            return self.error(problem.with(Command::XeTex(XeTexCommand::Glyph)).with(name));
        }

        // The node is there while its number is read, as `\lastnodetype` can tell.
        self.append_node(Node::NativeGlyph(NativeGlyph::in_text(
            self,
            font,
            GlyphId::MISSING,
        )));
        let id = GlyphId(self.scan_up_to(u16::MAX.into(), "glyph number")? as u16);
        self.replace_last(Node::NativeGlyph(NativeGlyph::in_text(self, font, id)));
        Ok(())
    }
}

//! Characters in horizontal mode, and the language and direction of the text.
//!
//! This is the way for TFM fonts. XeTeX leaves it for [`native_text`](super::native_text) in a
//! native font, and for [`char_classes`](super::char_classes) where tokens may come between the
//! characters.

use std::ops::RangeInclusive;

use super::char_classes::Typed;
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::{GlueParam, IntParam};
use crate::base::token::{Category, Token};
use crate::base::unicode::{self, CodePoint};
use crate::engine::Engine;
use crate::engine::lexer::LexerState;
use crate::engine::nest::Mode;
use crate::engine::state::State;
use crate::engine::state::command::{Command, Direction, Extension};
use crate::engine::state::slots::CodeTable;
use crate::engine::transcript::problem::Problem;
use crate::typeset::word::{AutoKerns, Boundary, LineSyntax, ProseTaken, WordError, WordOptions};
use crate::typeset::{Failure, Glyph, Language, MathEdge, Node, Segment, TypesetHost, Whatsit};

/// The space factor after an ordinary character.
pub(super) const NORMAL_SPACE_FACTOR: i32 = 1000;

#[inline(always)]
pub(super) fn plain_code(token: Token) -> Option<u8> {
    (token.is(Category::Letter) || token.is(Category::Other)).then_some(token.byte())
}

/// Whether anything takes note of each space.
#[inline(always)]
fn is_watched(state: &State) -> bool {
    state.int(IntParam::TracingCommands)
        | state.int(IntParam::PdfAdjustInterwordGlue)
        | state.int(IntParam::Synctex)
        != 0
}

impl LineSyntax for State {
    #[inline(always)]
    fn is_character(&self, byte: u8) -> bool {
        const PLAIN: RangeInclusive<i32> = Category::Letter as i32..=Category::Other as i32;
        PLAIN.contains(&self.code(CodeTable::Category, byte))
    }

    #[inline(always)]
    fn is_normal_space(&self, before: u8, byte: u8) -> bool {
        self.code(CodeTable::Category, byte) == Category::Space as i32
            && space_factor_code(self, before.into()) == NORMAL_SPACE_FACTOR
    }
}

/// `\sfcode`, without the class that XeTeX keeps beside it.
#[inline(always)]
fn space_factor_code(state: &State, code: CodePoint) -> i32 {
    (state.code_of(CodeTable::SpaceFactor, code) as u16).into()
}

/// A capital letter's low code keeps a full stop after it from ending a sentence.
#[inline(always)]
pub(super) fn space_factor_after(
    state: &State,
    factor: i32,
    codes: impl DoubleEndedIterator<Item: Into<CodePoint>> + Clone,
) -> i32 {
    let factors = codes.map(|code| space_factor_code(state, code.into()));
    if let Some(last @ 1..=NORMAL_SPACE_FACTOR) = factors.clone().next_back() {
        return last;
    }
    factors.fold(factor, |factor, new| match new {
        0 => factor,
        _ if factor < NORMAL_SPACE_FACTOR => new.min(NORMAL_SPACE_FACTOR),
        _ => new,
    })
}

impl Engine {
    /// Appends the character of `command` and those that follow it, and goes on for as long as plain
    /// words and spaces alternate. Gives the token after them. This is TeX's `main_loop`.
    pub(super) fn append_text(
        &mut self,
        command: Command,
        mut left: Boundary,
    ) -> Flow<Option<Token>> {
        let Some(typed) = self.typed_by(command)? else {
            return Ok(None);
        };
        self.mark_first_character();
        if self.is_xetex() {
            if self.lasting.fonts[self.lasting.state.current_font()]
                .native()
                .is_some()
            {
                // XeTeX keeps a `\noboundary` for the next word that can use it.
                self.lasting.nest.owes_no_boundary |= left == Boundary::Hidden;
                return self.append_native_text(typed);
            }
            if self.is_on(IntParam::XeTexInterCharTokenState) {
                return self.append_classed_word(typed, left);
            }
        }

        let mut first = typed.code;
        loop {
            let start = self.lasting.nest.list.nodes.len();
            let after = self.append_word(first, left)?;
            self.note_source_from(start);
            if after != Some(Token::SPACE) || self.is_on(IntParam::TracingCommands) {
                return Ok(after);
            }

            self.append_space();
            let Some(code) = self.take_plain_character() else {
                return Ok(None);
            };
            first = code.into();
            left = Boundary::Seen;
        }
    }

    /// Gives the token after the word, unless a missing character has ended it.
    #[inline(always)]
    fn append_word(&mut self, first: CodePoint, left: Boundary) -> Flow<Option<Token>> {
        self.adjust_space_factor(first);
        let mut progress = self.start_word(first, left);
        loop {
            if let Err(error) = progress {
                return self.abandon_word(error).map(|()| None);
            }

            let token = match self.extend_word() {
                Some(space) => space,
                None => self.next_in_word()?,
            };
            let command = *self.meaning(token);
            let Some(typed) = self.typed_by(command)? else {
                return self.finish_word(command).map(|()| Some(token));
            };
            self.adjust_space_factor(typed.code);
            progress = self.push_to_word(typed.code);
        }
    }

    #[inline(always)]
    pub(super) fn next_in_word(&mut self) -> Flow<Token> {
        match self.next()? {
            token if token.is_control_sequence() || self.outside.settings.stage.is_some() => {
                self.expanded_from(token)
            }
            character => Ok(character),
        }
    }

    #[inline(always)]
    pub(super) fn start_word(&mut self, first: CodePoint, left: Boundary) -> Result<(), WordError> {
        self.follow_language();
        let options = WordOptions {
            left_boundary: !std::mem::take(&mut self.lasting.nest.owes_no_boundary)
                && left == Boundary::Seen,
            in_paragraph: self.mode() == Mode::Horizontal,
            auto_kerns: self.auto_kerns(),
        };
        let font = self.lasting.state.current_font();
        let code = u8::try_from(first).map_err(|_| WordError::Missing(font, first))?;

        let nodes = &mut self.lasting.nest.list.nodes;
        let progress =
            self.scratch
                .word
                .start(&self.lasting.fonts, Glyph { font, code }, options, nodes);
        self.lasting.nest.owes_no_boundary =
            std::mem::take(&mut self.scratch.word.owes_no_boundary);
        progress
    }

    #[inline(always)]
    pub(super) fn push_to_word(&mut self, code: CodePoint) -> Result<(), WordError> {
        let fonts = &self.lasting.fonts;
        let nodes = &mut self.lasting.nest.list.nodes;
        match u8::try_from(code) {
            Ok(code) => self.scratch.word.push(fonts, code, nodes),
            Err(_) => {
                self.scratch.word.finish(fonts, Boundary::Hidden, nodes)?;
                Err(WordError::Missing(self.lasting.state.current_font(), code))
            }
        }
    }

    /// `next` is the command after the word.
    #[inline(always)]
    pub(super) fn finish_word(&mut self, next: Command) -> Flow {
        let right = match next {
            Command::NoBoundary => Boundary::Hidden,
            _ => Boundary::Seen,
        };
        let nodes = &mut self.lasting.nest.list.nodes;
        self.scratch
            .word
            .finish(&self.lasting.fonts, right, nodes)
            .or_else(|error| self.abandon_word(error))
    }

    /// Moves a run of plain characters straight from the input to the word. Also takes a
    /// space that follows in a line.
    #[inline(always)]
    fn extend_word(&mut self) -> Option<Token> {
        if self.outside.settings.stage.is_some() {
            return None;
        }

        let from_line = self.lasting.input.rest.is_empty() && self.reads_plain_line();
        let state = &self.lasting.state;
        let list = &mut self.lasting.nest.list;

        if !from_line {
            let tokens = state.store.slice(self.lasting.input.rest);
            let codes = tokens.iter().map_while(|&token| plain_code(token));
            let count = self.scratch.word.push_simple(codes, &mut list.nodes);
            list.space_factor = space_factor_after(
                state,
                list.space_factor,
                tokens[..count].iter().map(|token| token.byte()),
            );
            self.lasting.input.rest.start += count as u32;
            return None;
        }

        let line = &mut self.lasting.input.source.line;
        let rest = line
            .text
            .get(line.position..)
            .filter(|_| line.state == LexerState::MidLine)?;
        let space = (!is_watched(state) && state.glue(GlueParam::SpaceSkip).is_shared_zero())
            .then(|| &self.lasting.fonts[state.current_font()]);
        let ProseTaken {
            length: count,
            last_word,
        } = self
            .scratch
            .word
            .push_prose(rest, state, space, &mut list.nodes);

        let factor = if last_word > 0 {
            NORMAL_SPACE_FACTOR
        } else {
            list.space_factor
        };
        list.space_factor =
            space_factor_after(state, factor, rest[last_word..count].iter().copied());
        line.position += count;

        let rest = &rest[count..];
        rest.first()
            .filter(|&&code| state.category(code) == Category::Space)?;
        line.position += 1;
        line.state = LexerState::SkippingBlanks;
        Some(Token::SPACE)
    }

    /// Takes the next token if it is plainly a letter or other character.
    #[inline(always)]
    pub(super) fn take_plain_character(&mut self) -> Option<u8> {
        if let Some(token) = self
            .peek_ordinary()
            .filter(|_| self.outside.settings.stage.is_none())
        {
            return plain_code(token).inspect(|_| self.lasting.input.rest.start += 1);
        }

        let is_plain_line = self.reads_plain_line();
        let line = &mut self.lasting.input.source.line;
        let code = *line
            .text
            .get(line.position)
            .filter(|&&code| is_plain_line && self.lasting.state.is_character(code))?;
        line.position += 1;
        line.state = LexerState::MidLine;
        Some(code)
    }

    #[cold]
    pub(super) fn abandon_word(&mut self, error: WordError) -> Flow {
        match error {
            WordError::Missing(font, code) => self.lost_character(font, code),
            WordError::EndlessLigatures(font) => Err(self.fail(Failure::EndlessLigatures(font))),
        }
    }

    /// `\noboundary`. Gives the next token unless that is a character.
    pub(super) fn cancel_left_boundary(&mut self) -> Flow<Option<Token>> {
        let token = self.next_expanded()?;
        if self.is_character_token(token) {
            self.append_without_boundary(token)
        } else {
            Ok(Some(token))
        }
    }

    pub(super) fn append_without_boundary(&mut self, character: Token) -> Flow<Option<Token>> {
        let command = *self.meaning(character);
        if self.is_on(IntParam::TracingCommands) {
            self.trace_command(command, false);
        }
        self.append_text(command, Boundary::Hidden)
    }

    pub(super) fn is_character_token(&self, token: Token) -> bool {
        matches!(
            self.meaning(token),
            Command::Letter(_) | Command::Other(_) | Command::GivenChar(_) | Command::Char
        )
    }

    /// The character that `command` adds to a text, with the number after a `\char`.
    #[inline(always)]
    pub(super) fn typed_by(&mut self, command: Command) -> Flow<Option<Typed>> {
        let (category, code) = match command {
            Command::Letter(code) => (Category::Letter, code),
            Command::Other(code) | Command::GivenChar(code) => (Category::Other, code),
            Command::Char => (Category::Other, self.scan_code_point()?),
            _ => return Ok(None),
        };
        Ok(Some(Typed { category, code }))
    }

    /// The same outside text.
    pub(super) fn character_of(&mut self, token: Token) -> Flow<Option<CodePoint>> {
        Ok(match *self.meaning(token) {
            Command::Letter(code) | Command::Other(code) | Command::GivenChar(code) => Some(code),
            Command::Char => Some(self.scan_basic_character()?),
            _ => None,
        })
    }

    /// A character's number, where XeTeX takes only those of Unicode's first plane.
    pub(super) fn scan_basic_character(&mut self) -> Flow<CodePoint> {
        let largest = self.lasting.state.max_code_point().min(unicode::MAX_BASIC);
        Ok(self.scan_up_to(largest as i32, "character code")? as CodePoint)
    }

    #[inline]
    pub(super) fn auto_kerns(&self) -> AutoKerns {
        AutoKerns {
            prepend: self.is_on(IntParam::PdfPrependKern),
            append: self.is_on(IntParam::PdfAppendKern),
        }
    }

    #[inline(always)]
    pub(super) fn adjust_space_factor(&mut self, code: CodePoint) {
        self.lasting.nest.list.space_factor = space_factor_after(
            &self.lasting.state,
            self.lasting.nest.list.space_factor,
            std::iter::once(code),
        );
    }

    /// Language `number` with the present `\lefthyphenmin` and `\righthyphenmin`.
    pub(super) fn language(&self, number: i32) -> Language {
        Language::new(
            number,
            self.int(IntParam::LeftHyphenMin),
            self.int(IntParam::RightHyphenMin),
        )
    }

    /// Before a word: records a change of `\language` in a paragraph.
    #[inline(always)]
    pub(super) fn follow_language(&mut self) {
        if self.mode() == Mode::Horizontal
            && self.int(IntParam::Language) != i32::from(self.lasting.nest.list.language)
        {
            self.note_language();
        }
    }

    /// TeX calls this `fix_language`.
    fn note_language(&mut self) {
        let language = self.language(self.int(IntParam::Language));
        if language.number != self.lasting.nest.list.language {
            self.lasting.nest.list.language = language.number;
            self.lasting
                .nest
                .list
                .nodes
                .push(Node::Whatsit(Whatsit::Language(language)));
        }
    }

    /// `\setlanguage`
    pub(crate) fn set_language(&mut self) -> Flow {
        if !self.mode().is_horizontal() {
            return self.refuse_in_this_mode(
                Command::Extension(Extension::SetLanguage),
                "The language of hyphenation can only change within a line of text.",
            );
        }

        // The node is there while its number is read, as `\lastnodetype` can tell.
        self.lasting
            .nest
            .list
            .nodes
            .push(Node::Whatsit(Whatsit::Language(Language::default())));

        let number = self.scan_int()?;
        let language = self.language(number);
        self.lasting.nest.list.language = language.number;
        self.replace_last(Node::Whatsit(Whatsit::Language(language)));
        Ok(())
    }

    pub(super) fn append_direction(&mut self, direction: Direction) -> Flow {
        if !self.is_on(IntParam::TexXetState) {
            let help = "Text changes its direction only after \\TeXXeTstate=1.";
            return self
                .error(Problem::new("Improper %", help).with(Command::Direction(direction)));
        }

        let edge = match direction {
            Direction::BeginL => MathEdge::begin(Segment::LeftToRight),
            Direction::EndL => MathEdge::end(Segment::LeftToRight),
            Direction::BeginR => MathEdge::begin(Segment::RightToLeft),
            Direction::EndR => MathEdge::end(Segment::RightToLeft),
        };
        self.append_node(Node::math(edge, Scaled::ZERO));
        Ok(())
    }
}

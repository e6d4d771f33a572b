//! Characters, spaces and accents in horizontal mode.

use std::ops::RangeInclusive;

use crate::base::arith::{Glue, Scaled, xn_over_d};
use crate::base::flow::Flow;
use crate::base::parameters::{GlueParam, IntParam};
use crate::base::token::{Category, Token};
use crate::engine::Engine;
use crate::engine::lexer::LexerState;
use crate::engine::nest::Mode;
use crate::engine::state::State;
use crate::engine::state::command::{Command, Direction, Extension};
use crate::engine::state::slots::CodeTable;
use crate::engine::transcript::problem::Problem;
use crate::font::Parameter;
use crate::typeset::list::push_with;
use crate::typeset::pack::{BoxSize, hpack};
use crate::typeset::word::{
    AutoKerns, Boundary, LineSyntax, ProseTaken, WordError, WordOptions, adjusted_space,
};
use crate::typeset::{
    Failure, GlueKind, Glyph, KernKind, Language, MathEdge, Node, Segment, TypesetHost, Whatsit,
};

/// The space factor after an ordinary character.
pub(super) const NORMAL_SPACE_FACTOR: i32 = 1000;

#[inline(always)]
fn plain_code(token: Token) -> Option<u8> {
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
            && self.code(CodeTable::SpaceFactor, before) == NORMAL_SPACE_FACTOR
    }
}

/// A capital letter's low code keeps a full stop after it from ending a sentence.
#[inline(always)]
fn space_factor_after(
    state: &State,
    factor: i32,
    codes: impl DoubleEndedIterator<Item = u8> + Clone,
) -> i32 {
    let factors = codes.map(|code| state.code(CodeTable::SpaceFactor, code));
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
    /// Appends `first` and the characters that follow it, and goes on for as long as
    /// plain words and spaces alternate. This is TeX's `main_loop`.
    pub(super) fn append_text(
        &mut self,
        mut first: u8,
        mut left_boundary: bool,
    ) -> Flow<Option<Token>> {
        self.mark_first_character();
        loop {
            let start = self.lasting.nest.list.nodes.len();
            let after = self.append_word(first, left_boundary)?;
            self.note_source_from(start);
            if after != Some(Token::SPACE) || self.is_on(IntParam::TracingCommands) {
                return Ok(after);
            }

            self.append_space();
            let Some(code) = self.take_plain_character() else {
                return Ok(None);
            };
            first = code;
            left_boundary = true;
        }
    }

    /// Gives the token after the word, unless a missing character has ended it.
    #[inline(always)]
    fn append_word(&mut self, first: u8, left_boundary: bool) -> Flow<Option<Token>> {
        let in_paragraph = self.mode() == Mode::Horizontal;
        if in_paragraph
            && self.int(IntParam::Language) != i32::from(self.lasting.nest.list.language)
        {
            self.note_language();
        }

        self.adjust_space_factor(first);
        let options = WordOptions {
            left_boundary: !std::mem::take(&mut self.lasting.nest.owes_no_boundary)
                && left_boundary,
            in_paragraph,
            auto_kerns: self.auto_kerns(),
        };

        let glyph = Glyph {
            font: self.lasting.state.current_font(),
            code: first,
        };
        let mut progress = self.scratch.word.start(
            &self.lasting.fonts,
            glyph,
            options,
            &mut self.lasting.nest.list.nodes,
        );

        self.lasting.nest.owes_no_boundary =
            std::mem::take(&mut self.scratch.word.owes_no_boundary);
        loop {
            if let Err(error) = progress {
                return self.abandon_word(error).map(|()| None);
            }

            let token = match self.extend_word() {
                Some(space) => space,
                None => match self.next()? {
                    token
                        if token.is_control_sequence() || self.outside.settings.stage.is_some() =>
                    {
                        self.expanded_from(token)?
                    }
                    character => character,
                },
            };

            let code = match *self.meaning(token) {
                Command::Letter(code) | Command::Other(code) | Command::GivenChar(code) => {
                    code as u8
                }
                Command::Char => self.scan_character()?,
                ref command => {
                    let right_boundary = match command {
                        Command::NoBoundary => Boundary::Hidden,
                        _ => Boundary::Seen,
                    };
                    if let Err(error) = self.scratch.word.finish(
                        &self.lasting.fonts,
                        right_boundary,
                        &mut self.lasting.nest.list.nodes,
                    ) {
                        self.abandon_word(error)?;
                    }
                    return Ok(Some(token));
                }
            };

            self.adjust_space_factor(code);
            progress = self.scratch.word.push(
                &self.lasting.fonts,
                code,
                &mut self.lasting.nest.list.nodes,
            );
        }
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
        line.position = line.position + 1;
        line.state = LexerState::SkippingBlanks;
        Some(Token::SPACE)
    }

    /// Takes the next token if it is plainly a letter or other character.
    #[inline(always)]
    fn take_plain_character(&mut self) -> Option<u8> {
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
        line.position = line.position + 1;
        line.state = LexerState::MidLine;
        Some(code)
    }

    #[cold]
    fn abandon_word(&mut self, error: WordError) -> Flow {
        match error {
            WordError::Missing(glyph) => self.lost_character(glyph),
            WordError::EndlessLigatures(font) => Err(self.fail(Failure::EndlessLigatures(font))),
        }
    }

    /// `\noboundary`
    pub(super) fn cancel_left_boundary(&mut self) -> Flow<Option<Token>> {
        let token = self.next_expanded()?;
        let command = *self.meaning(token);
        if !matches!(
            command,
            Command::Letter(_) | Command::Other(_) | Command::GivenChar(_) | Command::Char
        ) {
            return Ok(Some(token));
        }

        if self.is_on(IntParam::TracingCommands) {
            self.trace_command(command, false);
        }
        let code = self.character_of(token)?.unwrap_or_default();
        self.append_text(code, false)
    }

    /// The character that `token` sets, with the number after a `\char`.
    pub(super) fn character_of(&mut self, token: Token) -> Flow<Option<u8>> {
        Ok(match *self.meaning(token) {
            Command::Letter(code) | Command::Other(code) | Command::GivenChar(code) => {
                Some(code as u8)
            }
            Command::Char => Some(self.scan_character()?),
            _ => None,
        })
    }

    #[inline]
    pub(super) fn auto_kerns(&self) -> AutoKerns {
        AutoKerns {
            prepend: self.is_on(IntParam::PdfPrependKern),
            append: self.is_on(IntParam::PdfAppendKern),
        }
    }

    #[inline(always)]
    fn adjust_space_factor(&mut self, code: u8) {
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

    #[inline]
    pub(super) fn append_space(&mut self) {
        if self.lasting.nest.list.space_factor == NORMAL_SPACE_FACTOR
            || self.is_on(IntParam::PdfAdjustInterwordGlue)
        {
            self.append_normal_space();
        } else {
            self.append_scaled_space();
        }
    }

    #[inline]
    pub(super) fn append_normal_space(&mut self) {
        let (kind, mut spec) = self.interword_glue();
        if self.is_on(IntParam::PdfAdjustInterwordGlue) {
            spec = adjusted_space(&self.lasting.fonts, &self.lasting.nest.list.nodes, spec);
        }

        let source = self.source_mark();
        push_with(&mut self.lasting.nest.list.nodes, || Node::Glue {
            kind,
            source,
            spec,
        });
    }

    #[inline]
    fn interword_glue(&self) -> (GlueKind, Glue) {
        match self.lasting.state.glue(GlueParam::SpaceSkip) {
            glue if glue.is_shared_zero() => (
                GlueKind::Plain,
                self.lasting.fonts[self.lasting.state.current_font()].space(),
            ),
            glue => (GlueKind::Parameter(GlueParam::SpaceSkip), glue),
        }
    }

    /// TeX calls this `app_space`.
    fn append_scaled_space(&mut self) {
        let factor = self.lasting.nest.list.space_factor;
        let sentence_space = self.lasting.state.glue(GlueParam::XSpaceSkip);
        let ends_sentence = factor >= 2 * NORMAL_SPACE_FACTOR;
        if ends_sentence && !sentence_space.is_shared_zero() {
            return self.append_node(Node::parameter_glue(GlueParam::XSpaceSkip, sentence_space));
        }

        let mut glue = self.interword_glue().1.fresh();
        if ends_sentence {
            glue.width +=
                self.lasting.fonts[self.lasting.state.current_font()].get(Parameter::EXTRA_SPACE);
        }

        glue.stretch = xn_over_d(glue.stretch, factor, NORMAL_SPACE_FACTOR).value;
        glue.shrink = xn_over_d(glue.shrink, NORMAL_SPACE_FACTOR, factor).value;
        self.append_node(Node::glue(glue));
    }

    pub(super) fn append_italic_correction(&mut self) {
        if let Some(glyph) = self.lasting.nest.list.nodes.last().and_then(Node::glyph) {
            self.append_node(Node::kern(
                KernKind::Explicit,
                self.lasting
                    .fonts
                    .metrics(glyph.font)
                    .size(glyph.code)
                    .italic,
            ));
        }
    }

    /// A character of the current font, unless that lacks it. TeX calls this
    /// `new_character`.
    pub(super) fn glyph(&mut self, code: u8) -> Flow<Option<Glyph>> {
        let glyph = Glyph {
            font: self.lasting.state.current_font(),
            code,
        };
        if self.lasting.fonts.metrics(glyph.font).has(code) {
            Ok(Some(glyph))
        } else {
            self.lost_character(glyph).map(|()| None)
        }
    }

    pub(super) fn character(&self, glyph: Glyph) -> Node {
        Node::character(glyph, self.lasting.fonts.metrics(glyph.font))
    }

    /// An accent is drawn for a letter of its font's x-height. TeX calls this
    /// `make_accent`.
    pub(super) fn append_accent(&mut self) -> Flow {
        let code = self.scan_character()?;
        let Some(accent) = self.glyph(code)? else {
            return Ok(());
        };

        let slant = |engine: &Self, glyph: Glyph| {
            f64::from(engine.lasting.fonts[glyph.font].get(Parameter::SLANT).0) / 65536.0
        };
        let x_height = self.lasting.fonts[accent.font].get(Parameter::X_HEIGHT);
        let accent_slant = slant(self, accent);
        let token = self.do_assignments()?;
        let letter = match self.character_of(token)? {
            Some(code) => self.glyph(code)?,
            None => self.back_up(token).map(|()| None)?,
        };

        if let Some(letter) = letter {
            let size = *self.lasting.fonts.metrics(letter.font).size(letter.code);
            let accent_width = self.lasting.fonts.metrics(accent.font).width(code);
            let mut placed = self.character(accent);
            if size.height != x_height {
                let mut raised = hpack(self, vec![placed], BoxSize::NATURAL);
                raised.shift = x_height - size.height;
                placed = Node::Box(raised);
            }

            let centring = f64::from((size.width - accent_width).0) / 2.0;
            let offset = Scaled::round(
                centring + f64::from(size.height.0) * slant(self, letter)
                    - f64::from(x_height.0) * accent_slant,
            );
            let kern = |width| Node::kern(KernKind::Accent, width);

            self.lasting.nest.list.nodes.extend([
                kern(offset),
                placed,
                kern(-accent_width - offset),
            ]);
        }

        self.append_node(self.character(letter.unwrap_or(accent)));
        self.lasting.nest.list.space_factor = NORMAL_SPACE_FACTOR;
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

//! The input stack: files, and the token lists that are being read in their midst.
//!
//! A finished list stays on the stack until the next token is wanted, or another list is put back, because the
//! context of an error shows it.

pub mod lines;
pub mod source;

use std::mem;

use crate::parameters::TokensParam;
use crate::place::FileTag;
use crate::state::store::{Collector, Span, Store};
use crate::token::Token;
use source::{Origin, Source};

/// The brace balance while no alignment entry can end.
pub const OUTSIDE_ALIGNMENT: i32 = 1_000_000;
const MAX_PARAMETERS: usize = 9;

/// Why a level is on the stack. TeX calls this the `token_type`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FrameKind {
    /// Characters, from the next [`Source`].
    #[default]
    Source,
    /// The part of a template after `#`.
    TemplateEnd,
    /// The part of a template before `#`.
    TemplateStart,
    Macro,
    Argument,
    BackedUp,
    Inserted,
    Mark,
    Write,
    /// `\everypar`, `\output` and their kin.
    Parameter,
}

impl FrameKind {
    /// Whether there is nothing more to its end than popping it.
    #[inline(always)]
    pub fn ends_simply(self) -> bool {
        !matches!(self, Self::Source | Self::TemplateEnd | Self::TemplateStart)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    /// What is left to read. For the top frame, [`Input::rest`] has the truth.
    pub rest: Span,
    pub start: u32,
    /// The macro that was called.
    pub name: Token,
    /// The height of the argument stack below this frame.
    arguments_base: u32,
    pub kind: FrameKind,
    pub parameter: Option<TokensParam>,
}

/// One of the stacks is full.
#[derive(Clone, Copy, Debug)]
pub enum Full {
    Frames,
    Arguments,
}

/// The arguments of one macro call.
pub type Arguments = [Span; MAX_PARAMETERS];

pub struct Input {
    /// The unread part of the top list. It is empty while characters are read.
    pub rest: Span,
    /// The balance of braces since the last alignment entry began. TeX calls this `align_state`.
    pub brace_balance: i32,
    frames: Box<[Frame]>,
    depth: usize,
    /// Has room for one call beyond the limit, so that arguments are copied as a block.
    arguments: Box<[Span]>,
    argument_count: u32,
    /// The innermost level of characters.
    pub source: Source,
    outer_sources: Vec<Source>,
    /// The path of each file that was opened, by its tag.
    paths: Vec<Vec<u8>>,
    /// `\endinput` has been seen.
    pub ends_after_line: bool,
    /// The last control sequence that came from a line.
    pub last_command: Option<Token>,
}

impl Input {
    pub fn new(stack_size: usize, parameter_size: usize) -> Self {
        Self {
            rest: Span::EMPTY,
            brace_balance: OUTSIDE_ALIGNMENT,
            frames: vec![Frame::default(); stack_size + 1].into(),
            depth: 0,
            arguments: vec![Span::EMPTY; parameter_size + MAX_PARAMETERS].into(),
            argument_count: 0,
            source: Source::default(),
            outer_sources: Vec::new(),
            paths: Vec::new(),
            ends_after_line: false,
            last_command: None,
        }
    }

    /// The number of levels above the first line. TeX calls this `input_ptr`.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.depth
    }

    #[inline(always)]
    pub fn top(&self) -> &Frame {
        &self.frames[self.depth]
    }

    /// Every level, the innermost first.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        let top = Frame { rest: self.rest, ..*self.top() };
        std::iter::once(top).chain(self.frames[..self.depth].iter().rev().copied())
    }

    /// Every level of characters, the innermost first.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        std::iter::once(&self.source).chain(self.outer_sources.iter().rev())
    }

    pub fn sources_mut(&mut self) -> impl Iterator<Item = &mut Source> {
        std::iter::once(&mut self.source).chain(self.outer_sources.iter_mut().rev())
    }

    /// The number of levels of characters above the first line. TeX calls this `in_open`.
    pub fn source_depth(&self) -> usize {
        self.outer_sources.len()
    }

    #[inline]
    pub fn line_number(&self) -> u32 {
        self.source.line_number
    }

    #[inline(always)]
    fn push_frame(&mut self, kind: FrameKind, list: Span, name: Token) -> Result<(), Full> {
        let Some([below, frame]) = self.frames.get_mut(self.depth..self.depth + 2) else {
            return Err(Full::Frames);
        };
        below.rest.start = self.rest.start;
        *frame =
            Frame { rest: list, start: list.start, name, arguments_base: self.argument_count, kind, parameter: None };
        self.depth += 1;
        self.rest = list;
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, kind: FrameKind, list: Span) -> Result<(), Full> {
        self.push_frame(kind, list, Token::default())
    }

    pub fn push_parameter(&mut self, parameter: TokensParam, list: Span) -> Result<(), Full> {
        self.push(FrameKind::Parameter, list)?;
        self.frames[self.depth].parameter = Some(parameter);
        Ok(())
    }

    #[inline(always)]
    pub fn push_macro(&mut self, name: Token, body: Span) -> Result<(), Full> {
        self.push_frame(FrameKind::Macro, body, name)
    }

    /// Gives the macro on top the first `count` of `arguments`.
    #[inline(always)]
    pub fn push_arguments(&mut self, arguments: &Arguments, count: usize) -> Result<(), Full> {
        let base = self.argument_count as usize;
        let room = self.arguments.get_mut(base..base + MAX_PARAMETERS).ok_or(Full::Arguments)?;
        room.iter_mut().zip(arguments).take(count).for_each(|(place, argument)| *place = *argument);
        self.argument_count += count as u32;
        Ok(())
    }

    /// What the token `#n` of the macro on top stands for.
    #[inline(always)]
    pub fn argument(&self, token: Token) -> Span {
        self.arguments[self.top().arguments_base as usize + usize::from(token.code()) - 1]
    }

    #[inline(always)]
    pub fn pop(&mut self) {
        let [below, frame] = &self.frames[self.depth - 1..self.depth + 1] else { unreachable!() };
        self.argument_count = frame.arguments_base;
        self.rest = below.rest;
        self.depth -= 1;
    }

    /// Changes why the top list is there, and what it holds.
    pub fn replace_top(&mut self, kind: FrameKind, list: Span) {
        let frame = &mut self.frames[self.depth];
        *frame = Frame { rest: list, start: list.start, kind, ..*frame };
        self.rest = list;
    }

    /// Counts a brace that is read.
    #[inline(always)]
    pub fn count_brace(&mut self, token: Token) {
        self.brace_balance = self.brace_balance.wrapping_add(token.brace_step());
    }

    /// Takes back the count of a brace that will be read again.
    #[inline(always)]
    pub fn uncount_brace(&mut self, token: Token) {
        self.brace_balance = self.brace_balance.wrapping_sub(token.brace_step());
    }

    pub fn push_source(&mut self, source: Source) -> Result<(), Full> {
        self.push(FrameKind::Source, Span::EMPTY)?;
        self.outer_sources.push(mem::replace(&mut self.source, source));
        Ok(())
    }

    /// Ends the level of characters on top.
    pub fn pop_source(&mut self) {
        if let Some(outer) = self.outer_sources.pop() {
            self.source = outer;
            self.pop();
        }
    }

    /// The tag for a file that is about to be read.
    pub fn register_file(&mut self, path: Vec<u8>) -> FileTag {
        self.paths.push(path);
        FileTag(self.paths.len() as u32)
    }

    pub fn path(&self, tag: FileTag) -> Option<&[u8]> {
        self.paths.get((tag.0 as usize).checked_sub(1)?).map(Vec::as_slice)
    }

    /// The path of every file that was opened, in the order of their tags.
    pub fn paths(&self) -> &[Vec<u8>] {
        &self.paths
    }

    /// The innermost level that is a real file.
    pub fn current_file(&self) -> Option<&Source> {
        self.sources().find(|source| matches!(source.origin, Origin::File(_)))
    }

    /// Gives each list on the stack the start that `new_start` finds for it.
    fn relocate(&mut self, mut new_start: impl FnMut(Option<FrameKind>, Span) -> u32) {
        self.frames[self.depth].rest = self.rest;
        for frame in self.frames[..=self.depth].iter_mut().filter(|frame| frame.kind != FrameKind::Source) {
            let start = new_start(Some(frame.kind), Span { start: frame.start, end: frame.rest.end });
            frame.rest =
                Span { start: frame.rest.start - frame.start + start, end: frame.rest.end - frame.start + start };
            frame.start = start;
        }
        for argument in &mut self.arguments[..self.argument_count as usize] {
            let start = new_start(None, *argument);
            *argument = Span { start, end: start + argument.len() };
        }
        self.rest = self.top().rest;
    }

    /// Moves what is still needed out of the store's nursery.
    pub fn promote_lists(&mut self, store: &mut Store) {
        self.relocate(|_, list| store.promote(list));
    }

    pub fn keep_lists(&mut self, collector: &mut Collector) {
        self.relocate(|kind, list| match kind {
            Some(FrameKind::Macro) => collector.keep_body(list.start),
            _ => collector.keep_span(list),
        });
    }
}

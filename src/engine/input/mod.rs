//! The input stack: files, and the token lists that are being read in their midst.
//!
//! A finished list stays on the stack until the next token is wanted, or another list is
//! put back, because the context of an error shows it.

pub mod encoding;
pub mod lines;
pub mod source;
mod stack;

use std::mem;

use bytemuck::Zeroable;
use serde::{Deserialize, Serialize};

use crate::base::parameters::TokensParam;
use crate::base::path::{TexPath, TexPathBuf};
use crate::base::pieces::{Listed, Part};
use crate::base::place::FileTag;

use crate::base::token::Token;
use crate::engine::state::meanings::Traits;
use crate::engine::state::store::{Collector, Span, Store};
use encoding::InputEncoding;
use source::{Origin, Source};
use stack::{PLACES, Stack};

/// The brace balance while no alignment entry can end.
pub const OUTSIDE_ALIGNMENT: i32 = 1_000_000;

/// Why a level is on the stack. TeX calls this the `token_type`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Zeroable, Serialize, Deserialize)]
#[repr(u8)]
pub enum FrameKind {
    /// Characters, from the next [`Source`].
    #[default]
    Source = 0,
    /// The part of a template after `#`.
    TemplateEnd,
    /// The part of a template before `#`.
    TemplateStart,
    Macro,
    Argument,
    BackedUp,
    /// A character that waits for `\XeTeXinterchartoks`.
    BackedUpCharacter,
    /// Those tokens.
    BetweenClasses,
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

/// `position` and `end` lie apart, or they would be loaded as one, and stall on the last
/// store to `position`.
#[derive(Clone, Copy, Debug, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Frame {
    /// Where reading goes on. For the top frame, [`Input::rest`] has the truth.
    position: u32,
    pub start: u32,
    end: u32,
    /// The macro that was called, or the number of the parameter.
    pub name: Token,
    /// The height of the argument stack below this frame.
    arguments_base: u16,
    pub kind: FrameKind,
    /// What a macro's arguments were searched for and found not to hold.
    #[serde(skip)]
    pub arguments_lack: Traits,
}

impl Frame {
    /// What is left to read.
    pub fn rest(&self) -> Span {
        Span {
            start: self.position,
            end: self.end,
        }
    }

    /// Which parameter's list this is, if any.
    pub fn parameter(&self) -> Option<TokensParam> {
        TokensParam::ALL
            .get(self.name.index())
            .filter(|_| self.kind == FrameKind::Parameter)
            .map(|row| row.0)
    }
}

/// One of the stacks is full.
#[derive(Clone, Copy, Debug)]
pub enum Full {
    Frames,
    Arguments,
}

/// The arguments of a call that is being scanned. They lie above those of the lists that
/// may end meanwhile.
#[derive(Clone, Copy)]
pub struct Arguments {
    base: u32,
    pub count: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Input {
    /// The unread part of the top list. It is empty while characters are read.
    pub rest: Span,
    /// The balance of braces since the last alignment entry began. TeX calls this
    /// `align_state`.
    pub brace_balance: i32,
    /// The top frame lies at the height.
    frames: Stack<Frame>,
    max_depth: u32,
    /// The arguments of the macros that are being read lie below the height.
    arguments: Stack<Span>,
    max_arguments: u32,
    /// The innermost level of characters.
    pub source: Source,
    outer_sources: Vec<Source>,
    /// The path of each file that was opened, by its tag.
    paths: Listed<TexPathBuf>,
    /// `\XeTeXdefaultencoding`, unless each file is to tell its own.
    pub default_encoding: Option<InputEncoding>,
    /// `\endinput` has been seen.
    pub ends_after_line: bool,
    /// The last control sequence that came from a line.
    pub last_command: Option<Token>,
    /// For `--stage expanded`: the token that it saw last, and how many that it has seen
    /// were backed up.
    pub last_staged: Option<Token>,
    pub unstaged: usize,
}

impl Input {
    pub fn new(stack_size: usize, parameter_size: usize) -> Self {
        Self {
            rest: Span::EMPTY,
            brace_balance: OUTSIDE_ALIGNMENT,
            frames: Stack::default(),
            max_depth: stack_size.min(PLACES / 2) as u32,
            arguments: Stack::default(),
            max_arguments: parameter_size.min(PLACES / 2) as u32,
            source: Source::default(),
            outer_sources: Vec::new(),
            paths: Listed::default(),
            default_encoding: None,
            ends_after_line: false,
            last_command: None,
            last_staged: None,
            unstaged: 0,
        }
    }

    /// The number of levels above the first line. TeX calls this `input_ptr`.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.frames.height as usize
    }

    #[inline(always)]
    pub fn top(&self) -> &Frame {
        &self.frames[self.frames.height]
    }

    /// Every level, the innermost first.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        let top = Frame {
            position: self.rest.start,
            ..*self.top()
        };
        std::iter::once(top).chain(self.frames.used().iter().rev().skip(1).copied())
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
        self.source.at.line
    }

    #[inline(always)]
    fn push_frame(&mut self, kind: FrameKind, list: Span, name: Token) -> Result<(), Full> {
        if self.frames.height == self.max_depth {
            return Err(Full::Frames);
        }

        self.frames.top_mut().position = self.rest.start;
        self.frames.height += 1;
        *self.frames.top_mut() = Frame {
            position: list.start,
            start: list.start,
            end: list.end,
            name,
            arguments_base: self.arguments.height as u16,
            kind,
            arguments_lack: Traits::NONE,
        };
        self.rest = list;
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, kind: FrameKind, list: Span) -> Result<(), Full> {
        self.push_frame(kind, list, Token::default())
    }

    pub fn push_parameter(&mut self, parameter: TokensParam, list: Span) -> Result<(), Full> {
        self.push_frame(
            FrameKind::Parameter,
            list,
            Token::from_index(parameter as usize),
        )
    }

    #[inline(always)]
    pub fn push_macro(&mut self, name: Token, body: Span) -> Result<(), Full> {
        self.push_frame(FrameKind::Macro, body, name)
    }

    #[inline(always)]
    pub fn begin_arguments(&self) -> Arguments {
        Arguments {
            base: self.arguments.height,
            count: 0,
        }
    }

    #[inline(always)]
    pub fn add_argument(&mut self, arguments: &mut Arguments, argument: Span) {
        self.arguments[arguments.base + arguments.count] = argument;
        arguments.count += 1;
    }

    /// Gives the macro on top its arguments, sliding them down over those of the lists
    /// that have ended.
    #[inline(always)]
    pub fn push_arguments(
        &mut self,
        Arguments { base, count }: Arguments,
        lack: Traits,
    ) -> Result<(), Full> {
        self.frames.top_mut().arguments_lack = lack;

        let mut from = base;
        let end = self.arguments.height + count;
        let mut to = std::mem::replace(&mut self.arguments.height, end);
        while from != to && to != end {
            self.arguments[to] = self.arguments[from];
            from += 1;
            to += 1;
        }

        if end > self.max_arguments {
            Err(Full::Arguments)
        } else {
            Ok(())
        }
    }

    /// Has every argument on the stack searched again when it is handed on.
    #[cold]
    pub fn distrust_arguments(&mut self) {
        for frame in self.frames.used_mut() {
            frame.arguments_lack = Traits::NONE;
        }
    }

    /// What the token `#n` of the macro on top stands for.
    #[inline(always)]
    pub fn argument(&self, token: Token) -> Span {
        self.arguments[u32::from(self.top().arguments_base) + u32::from(token.byte()) - 1]
    }

    /// Takes the token `#n` that is next, and has its argument read, unless that is empty or
    /// the stack is full.
    #[inline(always)]
    pub fn enter_argument(&mut self, token: Token) -> Option<Span> {
        let argument = self.argument(token);
        if argument.is_empty() || self.frames.height == self.max_depth {
            return None;
        }

        self.rest.start += 1;
        self.push(FrameKind::Argument, argument).ok()?;
        Some(argument)
    }

    #[inline(always)]
    pub fn pop(&mut self) {
        self.arguments.height = self.top().arguments_base.into();
        self.frames.height -= 1;
        self.rest = Span {
            start: self.top().position,
            end: self.top().end,
        };
    }

    /// Changes why the top list is there, and what it holds.
    pub fn replace_top(&mut self, kind: FrameKind, list: Span) {
        let frame = self.frames.top_mut();
        *frame = Frame {
            position: list.start,
            start: list.start,
            end: list.end,
            kind,
            ..*frame
        };
        self.rest = list;
    }

    /// Counts a brace that is read.
    #[inline(always)]
    pub fn count_brace(&mut self, token: Token) {
        self.count_braces(token.brace_step());
    }

    /// `opened` is how many more have been opened than closed.
    #[inline(always)]
    pub fn count_braces(&mut self, opened: i32) {
        self.brace_balance = self.brace_balance.wrapping_add(opened);
    }

    /// Takes back the count of a brace that will be read again.
    #[inline(always)]
    pub fn uncount_brace(&mut self, token: Token) {
        self.brace_balance = self.brace_balance.wrapping_sub(token.brace_step());
    }

    pub fn push_source(&mut self, source: Source) -> Result<(), Full> {
        self.push(FrameKind::Source, Span::EMPTY)?;
        self.outer_sources
            .push(mem::replace(&mut self.source, source));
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
    pub fn register_file(&mut self, path: TexPathBuf) -> FileTag {
        self.paths.push(path);
        FileTag(self.paths.len() as u32)
    }

    pub fn path(&self, tag: FileTag) -> Option<&TexPath> {
        self.paths
            .get((tag.0 as usize).checked_sub(1)?)
            .map(|path| &**path)
    }

    /// The path of every file that was opened, in the order of their tags.
    pub fn paths(&self) -> &[TexPathBuf] {
        &self.paths
    }

    pub fn paths_part(&mut self) -> &mut dyn Part {
        &mut self.paths
    }

    /// The levels that are real files, the innermost first.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut Source> {
        self.sources_mut()
            .filter(|source| matches!(source.origin, Origin::File(_)))
    }

    /// Clears what is encoded but never read again.
    pub fn forget_scratch(&mut self) {
        *self.arguments.top_mut() = Span::EMPTY;
    }

    /// The file that the first line opened, while it is open.
    pub fn first_file(&self) -> Option<&Source> {
        match self.outer_sources.len() {
            0 => None,
            1 => Some(&self.source),
            _ => self.outer_sources.get(1),
        }
    }

    /// The innermost level that is a real file.
    pub fn current_file(&self) -> Option<&Source> {
        self.sources()
            .find(|source| matches!(source.origin, Origin::File(_)))
    }

    /// Gives each list on the stack the start that `new_start` finds for it.
    pub fn relocate(&mut self, mut new_start: impl FnMut(Option<FrameKind>, Span) -> u32) {
        self.frames.top_mut().position = self.rest.start;
        for frame in self
            .frames
            .used_mut()
            .iter_mut()
            .filter(|frame| frame.kind != FrameKind::Source)
        {
            let start = new_start(
                Some(frame.kind),
                Span {
                    start: frame.start,
                    end: frame.end,
                },
            );
            frame.position = frame.position - frame.start + start;
            frame.end = frame.end - frame.start + start;
            frame.start = start;
        }

        let count = self.arguments.height as usize;
        for argument in &mut self.arguments.used_mut()[..count] {
            let start = new_start(None, *argument);
            *argument = Span {
                start,
                end: start + argument.len(),
            };
        }
        self.rest = self.top().rest();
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

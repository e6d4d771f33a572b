//! Takes tokens in runs, for the scanners that only collect or skip them.
//!
//! An argument, a definition or a skipped branch needs nothing of most tokens but whether
//! they are braces. One byte of [`Traits`] for each token says that, and whether the
//! scanner must stop there. A run is a range of the store, so it is not copied.
//!
//! Skimming never takes a token that could cause an error or end an entry. It stops
//! before that one, and the general reader takes it.

use super::Engine;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::{Category, Token};
use crate::engine::input::FrameKind;
use crate::engine::input::source::Origin;
use crate::engine::lexer::Lexed;
use crate::engine::state::meanings::Traits;
use crate::engine::state::store::Span;

/// Where skimming stops, besides at tokens that the general reader must take and at a `}`
/// that closes `depth`.
#[derive(Clone, Copy)]
pub struct Stops {
    pub traits: Traits,
    /// Counts only outside braces.
    pub delimiter: Option<Token>,
}

impl Stops {
    pub const fn at(traits: Traits) -> Self {
        Self {
            traits,
            delimiter: None,
        }
    }

    /// The number of open braces after `token`, unless it is a stop.
    #[inline(always)]
    fn pass(self, token: Token, traits: &[Traits], depth: i32) -> Option<i32> {
        let traits = *traits.get(token.index())?;
        let is_delimiter = self
            .delimiter
            .is_some_and(|delimiter| (token.index() ^ delimiter.index()) | depth as usize == 0);
        let after = depth + traits.brace_step();
        (!traits.has_any(self.traits) && !is_delimiter && after >= 0).then_some(after)
    }
}

impl Engine {
    /// `stops`, with what the reader itself must see when `depth` braces are open.
    #[inline(always)]
    fn all_stops(&self, stops: Stops, depth: i32) -> Stops {
        let entry_can_end = self.lasting.input.brace_balance <= depth;
        let own = if entry_can_end {
            Traits::SPECIAL | Traits::ENDS_ENTRY
        } else {
            Traits::SPECIAL
        };

        Stops {
            traits: stops.traits | own,
            ..stops
        }
    }

    /// The start of `list` that passes `stops`. Its braces count as read.
    #[inline(always)]
    fn run_of(&mut self, list: Span, depth: &mut i32, stops: Stops) -> Span {
        let traits = self.lasting.state.meanings.traits();
        let mut open = *depth;
        let mut end = list.start;

        for &token in self.lasting.state.store.slice(list) {
            let Some(after) = stops.pass(token, traits, open) else {
                break;
            };
            open = after;
            end += 1;
        }

        self.lasting.input.brace_balance =
            self.lasting.input.brace_balance.wrapping_add(open - *depth);
        *depth = open;
        Span {
            start: list.start,
            end,
        }
    }

    /// One run of the top list.
    #[inline(always)]
    pub(crate) fn skim_list(&mut self, depth: &mut i32, stops: Stops) -> Span {
        let run = self.run_of(
            self.lasting.input.rest,
            depth,
            self.all_stops(stops, *depth),
        );
        self.lasting.input.rest.start = run.end;
        run
    }

    /// Hands `take` run after run, through arguments and finished lists, until a stop or
    /// the end of a line. `depth` follows the open braces. Returns the stop, still
    /// unread, if it is in a list.
    ///
    /// The caller must go on to read a token, since the context of an error shows which
    /// lists were left.
    #[inline(always)]
    pub(crate) fn skim(
        &mut self,
        depth: &mut i32,
        stops: Stops,
        mut take: impl FnMut(&mut Self, Span),
    ) -> Flow<Option<Token>> {
        let stops = self.all_stops(stops, *depth);
        // An argument is balanced, and was searched for `\outer` macros when it was
        // scanned.
        let trusts_arguments =
            stops.traits == Traits::SPECIAL && self.lasting.state.meanings.has_no_outer();

        loop {
            while self.lasting.input.rest.is_empty() {
                match self.lasting.input.top().kind {
                    kind if kind.ends_simply() => self.lasting.input.pop(),
                    FrameKind::Source => {
                        let run = self.skim_line(depth, stops);
                        take(self, run);
                        return Ok(None);
                    }
                    _ => return Ok(None),
                }
            }

            let run = self.run_of(self.lasting.input.rest, depth, stops);
            self.lasting.input.rest.start = run.end;
            take(self, run);
            if self.lasting.input.rest.is_empty() {
                continue;
            }

            let token = self.lasting.state.store.at(run.end);
            if !token.is_argument() {
                return Ok(Some(token));
            }

            self.lasting.input.rest.start += 1;
            let argument = self.lasting.input.argument(token);
            let is_clear = trusts_arguments && (stops.delimiter.is_none() || *depth > 0);
            let run = if is_clear {
                argument
            } else {
                self.run_of(argument, depth, stops)
            };

            take(self, run);
            if run.end != argument.end {
                self.push_list(FrameKind::Argument, argument)?;
                self.lasting.input.rest.start = run.end;
                return Ok(Some(self.lasting.state.store.at(run.end)));
            }
        }
    }

    /// A run of the line on top. The token that stops it is put back, to be lexed again.
    #[inline(never)]
    fn skim_line(&mut self, depth: &mut i32, stops: Stops) -> Span {
        let source = &mut self.lasting.input.source;
        if self.lasting.state.int(IntParam::MubyteIn) != 0
            || self.outside.settings.stage.is_some()
            || source.origin == Origin::Terminal
        {
            return Span::EMPTY;
        }

        let line = &mut source.line;
        let start = self.scratch.text.len();
        let mut open = *depth;

        loop {
            let before = (line.position, line.state);
            let passed = match line.next_unconverted(&mut self.lasting.state) {
                Lexed::Token(token) => stops
                    .pass(token, self.lasting.state.meanings.traits(), open)
                    .map(|after| (token, after)),
                Lexed::EndOfLine => break,
                Lexed::Invalid => None,
            };
            let Some((token, after)) = passed else {
                (line.position, line.state) = before;
                break;
            };

            if token.is_control_sequence() {
                self.lasting.input.last_command = Some(token);
            }
            self.scratch.text.push(token);
            open = after;
        }

        self.lasting.input.brace_balance =
            self.lasting.input.brace_balance.wrapping_add(open - *depth);
        *depth = open;
        self.take_text(start)
    }

    /// Takes the token at which skimming has stopped, if it is a `}`.
    #[inline(always)]
    pub(crate) fn take_closing_brace(&mut self, stop: Option<Token>) -> bool {
        let is_brace = stop.is_some_and(|stop| stop.is(Category::EndGroup));
        if is_brace {
            self.lasting.input.rest.start += 1;
            self.lasting.input.brace_balance = self.lasting.input.brace_balance.wrapping_sub(1);
        }
        is_brace
    }
}

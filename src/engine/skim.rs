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

/// Most runs are shorter than this, and would only lose by a test of whole blocks.
const LONG_RUN: u32 = 32;
const BLOCK: usize = 16;

/// Where skimming stops, besides at tokens that the general reader must take and at a `}`
/// that closes `depth`.
#[derive(Clone, Copy)]
pub struct Stops {
    pub traits: Traits,
    /// Counts only outside braces.
    pub delimiter: Option<Token>,
}

/// How far a loop over tokens has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Progress {
    position: usize,
    /// The number of open braces.
    depth: i32,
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
        if self.delimiter == Some(token) && depth == 0 {
            return None;
        }

        let after = depth + traits.brace_step();
        (!traits.has_any(self.traits) && after >= 0).then_some(after)
    }

    /// Also returns the token that does not pass, if there is one.
    #[inline(always)]
    fn pass_each(
        self,
        tokens: &[Token],
        traits: &[Traits],
        mut done: Progress,
    ) -> (Progress, Option<Token>) {
        while let Some(&token) = tokens.get(done.position) {
            let Some(depth) = self.pass(token, traits, done.depth) else {
                return (done, Some(token));
            };
            done.depth = depth;
            done.position += 1;
        }
        (done, None)
    }

    /// [`Self::pass_each`], with one test for each block of plain text. `self` comes in parts,
    /// or every caller would have to keep it in memory.
    #[inline(never)]
    fn pass_blocks(
        (stop_traits, delimiter): (Traits, Token),
        tokens: &[Token],
        traits: &[Traits],
        mut done: Progress,
    ) -> Progress {
        let stops = Self {
            traits: stop_traits,
            delimiter: Some(delimiter),
        };

        while let Some(block) = tokens[done.position..].first_chunk() {
            if stops.passes_as_text(block, done.depth) {
                done.position += BLOCK;
                continue;
            }

            match stops.pass_each(&tokens[..done.position + BLOCK], traits, done) {
                (stopped, Some(_)) => return stopped,
                (passed, None) => done = passed,
            }
        }
        stops.pass_each(tokens, traits, done).0
    }

    /// In place of no delimiter comes a token that is never read.
    #[inline(always)]
    fn parts(self) -> (Traits, Token) {
        (
            self.traits,
            self.delimiter.unwrap_or(Token::END_OF_PARAMETERS),
        )
    }

    /// With no early way out, this becomes a few vector instructions.
    #[inline(always)]
    fn passes_as_text(self, block: &[Token; BLOCK], depth: i32) -> bool {
        let delimiter = self.delimiter.filter(|_| depth == 0);
        let delimiter = delimiter.unwrap_or(Token::INACCESSIBLE);
        block.iter().fold(true, |all, &token| {
            all & token.is_prose() & (token != delimiter)
        })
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

    /// Whether the arguments of the macro on top need no search for `all_stops`, as they had
    /// one when they were scanned.
    #[inline(always)]
    fn trusts_arguments(&mut self, all_stops: Stops) -> bool {
        if self.lasting.state.meanings.take_new_stop() {
            self.lasting.input.distrust_arguments();
        }
        let lacking = self.lasting.input.top().arguments_lack;
        lacking.has_all(all_stops.traits)
    }

    /// Takes the `#1}` of a `{#1}`, if that is next and passes `stops` unseen. Macros hand
    /// their arguments on in this way.
    #[inline(always)]
    pub(crate) fn take_argument_and_brace(&mut self, stops: Stops) -> Option<Span> {
        let rest = self.lasting.input.rest;
        let &[number, brace] = self.lasting.state.store.block_at(rest.start)?;
        let is_next = rest.len() >= 2 && number.is_argument() && brace.is(Category::EndGroup);
        if !is_next || !self.trusts_arguments(self.all_stops(stops, 0)) {
            return None;
        }

        self.lasting.input.rest.start += 1;
        self.take_closing_brace(Some(brace));
        Some(self.lasting.input.argument(number))
    }

    /// The start of `list` that passes `stops`, and the token after it. `depth` follows the
    /// open braces.
    #[inline(always)]
    fn run_of(&self, list: Span, depth: &mut i32, stops: Stops) -> (Span, Option<Token>) {
        let traits = self.lasting.state.meanings.traits();
        let store = &self.lasting.state.store;
        let start = Progress {
            position: list.start as usize,
            depth: *depth,
        };

        let head_end = list.end.min(list.start + LONG_RUN);
        let (mut done, mut stop) = stops.pass_each(store.up_to(head_end), traits, start);
        if stop.is_none() && head_end != list.end {
            let tokens = store.up_to(list.end);
            done = Stops::pass_blocks(stops.parts(), tokens, traits, done);
            stop = tokens.get(done.position).copied();
        }

        *depth = done.depth;
        let end = done.position as u32;
        (Span { end, ..list }, stop)
    }

    /// One run of the top list, and the token after it, which is still unread.
    #[inline(always)]
    pub(crate) fn skim_list(&mut self, depth: &mut i32, stops: Stops) -> (Span, Option<Token>) {
        let before = *depth;
        let all_stops = self.all_stops(stops, before);
        let (run, stop) = self.run_of(self.lasting.input.rest, depth, all_stops);

        self.lasting.input.rest.start = run.end;
        self.lasting.input.count_braces(*depth - before);
        (run, stop)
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
        take: impl FnMut(&mut Self, Span),
    ) -> Flow<Option<Token>> {
        let before = *depth;
        let stop = self.skim_uncounted(depth, self.all_stops(stops, before), take)?;
        self.lasting.input.count_braces(*depth - before);
        Ok(stop)
    }

    #[inline(always)]
    fn skim_uncounted(
        &mut self,
        depth: &mut i32,
        stops: Stops,
        mut take: impl FnMut(&mut Self, Span),
    ) -> Flow<Option<Token>> {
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

            let (run, stop) = self.run_of(self.lasting.input.rest, depth, stops);
            self.lasting.input.rest.start = run.end;
            take(self, run);
            let number = match stop {
                None => continue,
                Some(token) if token.is_argument() => token,
                Some(_) => return Ok(stop),
            };

            self.lasting.input.rest.start += 1;
            let argument = self.lasting.input.argument(number);
            let is_clear =
                (stops.delimiter.is_none() || *depth > 0) && self.trusts_arguments(stops);
            let (run, stop) = if is_clear {
                (argument, None)
            } else {
                self.run_of(argument, depth, stops)
            };

            take(self, run);
            if stop.is_some() {
                self.push_list(FrameKind::Argument, argument)?;
                self.lasting.input.rest.start = run.end;
                return Ok(stop);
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

        *depth = open;
        self.take_text(start)
    }

    /// Takes the token at which skimming has stopped, if it is a `}`.
    #[inline(always)]
    pub(crate) fn take_closing_brace(&mut self, stop: Option<Token>) -> bool {
        let is_brace = stop.is_some_and(|stop| stop.is(Category::EndGroup));
        if is_brace {
            self.lasting.input.rest.start += 1;
            self.lasting.input.count_braces(-1);
        }
        is_brace
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::engine::state::State;

    const COMMA: Token = Token::other(b',');

    /// Mostly text, so that whole blocks of it occur.
    fn token() -> impl Strategy<Value = Token> {
        let text = vec![
            Token::SPACE,
            Token::other(u8::MAX),
            Token::character(Category::Letter, b'a'),
        ];
        let others = vec![
            COMMA,
            Token::LEFT_BRACE,
            Token::RIGHT_BRACE,
            Token::argument(1),
            Token::character(Category::AlignTab, b'&'),
            Token::character(Category::Parameter, b'#'),
            Token::unicode(Category::Letter, 0x3B1),
            Token::FROZEN_FI,
            Token::FROZEN_RELAX.unexpanded(),
        ];
        prop_oneof![40 => prop::sample::select(text), 1 => prop::sample::select(others)]
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn blocks_pass_as_far_as_single_tokens(
            tokens in prop::collection::vec(token(), 0..200),
            delimiter in prop::option::of(Just(COMMA)),
            depth in 0..3,
        ) {
            let state = State::new();
            let traits = state.meanings.traits();
            let stops = Stops {
                traits: Traits::SPECIAL | Traits::ENDS_ENTRY | Traits::PARAMETER,
                delimiter,
            };
            let start = Progress { position: 0, depth };
            prop_assert_eq!(
                Stops::pass_blocks(stops.parts(), &tokens, traits, start),
                stops.pass_each(&tokens, traits, start).0
            );
        }
    }
}

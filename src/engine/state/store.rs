//! The one array that holds every token list: macro bodies, token registers, arguments
//! and backed-up tokens.
//!
//! Lists never change, so an argument can simply be a range of the list that it was read
//! from, and nothing is freed by hand. The array has three parts:
//!
//! 1. the *nursery*, for lists that only the input stack refers to; it is small enough to stay in the cache;
//! 2. the lists that came with the format, which never move;
//! 3. the *heap*, for definitions and for whatever outgrows or outlives the nursery.
//!
//! A collection moves lists. So none happens by itself: the engine asks for one at a
//! point where it holds no [`Span`] or [`ListId`] outside its own state.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::base::token::Token;

const NURSERY_SIZE: u32 = 1 << 14;
/// Room for what is allocated between the moment that a collection is due and the next
/// safe point.
const NURSERY_SLACK: u32 = 1 << 11;
const SHORT_RUN: usize = 8;
const MIN_HEAP_GROWTH: usize = 1 << 17;
/// A stored list starts with the lengths of its body and of its parameter text; they
/// follow in that order.
const HEADER: u32 = 2;
/// In place of a moved list's first length; the second then is its new place.
const MOVED: Token = Token::from_index(u32::MAX as usize);

/// A range of the store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Zeroable, Serialize, Deserialize)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const EMPTY: Self = Self { start: 0, end: 0 };

    #[inline]
    pub fn len(self) -> u32 {
        self.end - self.start
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A macro's text or a token register's contents. Equal ids mean that one was copied from
/// the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
pub struct ListId(u32);

impl ListId {
    /// The list whose body starts at `start`.
    pub fn with_body_at(start: u32) -> Self {
        debug_assert!(
            start >= NURSERY_SIZE + HEADER,
            "a stored list never lies in the nursery"
        );
        Self(start - HEADER)
    }

    /// Leaves a blank, which is the same in every run.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self(0))
    }
}

/// A list or a span as another run can use it.
#[derive(Serialize, Deserialize)]
pub enum StoredList<'a> {
    OfFormat(ListId),
    /// The bytes of its tokens, with a list's header.
    Tokens(#[serde(serialize_with = "crate::base::bulk::serialize")] &'a [u8]),
}

#[derive(Serialize, Deserialize)]
pub struct Store {
    #[serde(with = "crate::base::bulk")]
    tokens: Vec<Token>,
    nursery_top: u32,
    heap_start: u32,
    /// The length at which the heap is worth collecting.
    heap_limit: usize,
    collection_due: bool,
}

impl Default for Store {
    fn default() -> Self {
        Self {
            tokens: vec![Token::default(); NURSERY_SIZE as usize],
            nursery_top: 0,
            heap_start: NURSERY_SIZE,
            heap_limit: NURSERY_SIZE as usize + MIN_HEAP_GROWTH,
            collection_due: false,
        }
    }
}

impl Store {
    #[inline(always)]
    pub fn at(&self, position: u32) -> Token {
        self.tokens[position as usize]
    }

    /// [`Self::at`], for a function that must make no call, not even to panic.
    #[inline(always)]
    pub fn get(&self, position: u32) -> Option<Token> {
        self.tokens.get(position as usize).copied()
    }

    /// The tokens from `position` on, whichever lists they belong to.
    #[inline(always)]
    pub fn block_at<const N: usize>(&self, position: u32) -> Option<&[Token; N]> {
        let start = position as usize;
        self.tokens.get(start..start + N)?.first_chunk()
    }

    /// All before `end`, for a loop that counts in positions.
    #[inline(always)]
    pub fn up_to(&self, end: u32) -> &[Token] {
        &self.tokens[..end as usize]
    }

    #[inline(always)]
    pub fn slice(&self, span: Span) -> &[Token] {
        &self.tokens[span.range()]
    }

    #[inline(always)]
    pub fn body(&self, list: ListId) -> Span {
        let start = list.0 + HEADER;
        Span {
            start,
            end: start + self.at(list.0).index() as u32,
        }
    }

    /// A macro's parameter text with its end marker; nothing for any other list.
    #[inline(always)]
    pub fn parameters(&self, list: ListId) -> Span {
        let start = self.body(list).end;
        Span {
            start,
            end: start + self.at(list.0 + 1).index() as u32,
        }
    }

    /// Whether two lists have the same tokens.
    #[inline]
    pub fn same_text(&self, one: ListId, other: ListId) -> bool {
        let whole = |list: ListId| {
            self.slice(Span {
                start: list.0,
                end: self.parameters(list).end,
            })
        };
        one == other || (self.at(one.0) == self.at(other.0) && whole(one) == whole(other))
    }

    pub fn stored(&self, list: ListId) -> StoredList<'_> {
        if list.0 < self.heap_start {
            return StoredList::OfFormat(list);
        }
        self.stored_span(Span {
            start: list.0,
            end: self.parameters(list).end,
        })
    }

    pub fn stored_span(&self, span: Span) -> StoredList<'_> {
        StoredList::Tokens(bytemuck::cast_slice(self.slice(span)))
    }

    pub fn restored(&mut self, list: StoredList) -> ListId {
        ListId(self.restored_span(list))
    }

    /// Returns where it starts.
    pub fn restored_span(&mut self, span: StoredList) -> u32 {
        let bytes = match span {
            StoredList::OfFormat(list) => return list.0,
            StoredList::Tokens(bytes) => bytes,
        };

        let start = self.tokens.len() as u32;
        let tokens = bytes.chunks_exact(size_of::<Token>());
        self.tokens
            .extend(tokens.map(bytemuck::pod_read_unaligned::<Token>));
        start
    }

    /// After many lists have been restored, of which few are garbage.
    pub fn put_off_collection(&mut self) {
        let heap = self.tokens.len() - self.heap_start as usize;
        self.heap_limit = self.tokens.len() + MIN_HEAP_GROWTH.max(heap);
    }

    /// The number of tokens held, garbage included.
    pub fn size(&self) -> usize {
        self.tokens.len()
    }

    /// Stores a list that can be named by a meaning or a register.
    pub fn define(&mut self, parameters: &[Token], body: &[Token]) -> ListId {
        let list = ListId(self.tokens.len() as u32);
        self.tokens
            .reserve(HEADER as usize + body.len() + parameters.len());
        self.tokens
            .extend([body.len(), parameters.len()].map(Token::from_index));

        for part in [body, parameters] {
            if let &[token] = part {
                self.tokens.push(token)
            } else {
                self.tokens.extend_from_slice(part)
            }
        }

        self.collection_due |= self.tokens.len() > self.heap_limit;
        list
    }

    /// Room for a list that lives only while the input stack refers to it.
    #[inline(always)]
    fn allocate(&mut self, length: u32) -> Span {
        let start = self.nursery_top;
        if start + length > NURSERY_SIZE - NURSERY_SLACK {
            return self.allocate_when_full(length);
        }
        self.nursery_top = start + length;
        Span {
            start,
            end: self.nursery_top,
        }
    }

    #[cold]
    fn allocate_when_full(&mut self, length: u32) -> Span {
        self.collection_due = true;
        let start = self.nursery_top;
        if start + length < NURSERY_SIZE {
            self.nursery_top += length;
            return Span {
                start,
                end: self.nursery_top,
            };
        }

        let start = self.tokens.len() as u32;
        self.tokens
            .resize(self.tokens.len() + length as usize, Token::default());
        Span {
            start,
            end: start + length,
        }
    }

    #[inline(always)]
    pub fn temporary_token(&mut self, token: Token) -> Span {
        let span = self.allocate(1);
        self.tokens[span.start as usize] = token;
        span
    }

    #[inline]
    pub fn temporary(&mut self, tokens: &[Token]) -> Span {
        let span = self.allocate(tokens.len() as u32);
        self.tokens[span.range()].copy_from_slice(tokens);
        span
    }

    /// A temporary list of characters, as `\string` makes them.
    #[inline]
    pub fn temporary_text(&mut self, text: &[u8]) -> Span {
        let span = self.allocate(text.len() as u32);
        self.tokens[span.range()]
            .iter_mut()
            .zip(text)
            .for_each(|(token, &byte)| *token = Token::of_text(byte));
        span
    }

    /// `list` followed by `more`. It copies nothing if they are neighbours, and only
    /// `more` if `list` is the newest.
    #[inline(always)]
    pub fn join(&mut self, list: Span, more: Span) -> Span {
        if more.is_empty() {
            list
        } else if list.is_empty() {
            more
        } else if list.end == more.start {
            Span {
                start: list.start,
                end: more.end,
            }
        } else if let Some(joined) = self.join_short(list, more) {
            joined
        } else {
            self.join_by_copying(list, more)
        }
    }

    /// Most runs are short, and a move of a fixed size is cheaper than a call. What it spills
    /// lands in free room.
    #[inline(always)]
    fn join_short(&mut self, list: Span, more: Span) -> Option<Span> {
        const SHORT: u32 = SHORT_RUN as u32;

        let top = self.nursery_top;
        if more.len() > SHORT || top > NURSERY_SIZE - NURSERY_SLACK - 2 * SHORT {
            return None;
        }

        let start = if list.end == top {
            list.start
        } else if list.len() <= SHORT {
            self.move_block(list.start, top)?;
            top
        } else {
            return None;
        };

        let middle = start + list.len();
        self.move_block(more.start, middle)?;
        self.nursery_top = middle + more.len();
        Some(Span {
            start,
            end: self.nursery_top,
        })
    }

    #[inline(always)]
    fn move_block(&mut self, from: u32, to: u32) -> Option<()> {
        let block = *self.block_at::<SHORT_RUN>(from)?;
        let to = to as usize;
        self.tokens
            .get_mut(to..to + SHORT_RUN)?
            .copy_from_slice(&block);
        Some(())
    }

    #[inline(never)]
    fn join_by_copying(&mut self, list: Span, more: Span) -> Span {
        let joined = self.extended(list, more.len());
        let middle = joined.end - more.len();
        self.tokens.copy_within(more.range(), middle as usize);
        joined
    }

    /// Appends `run` to a list outside the store.
    #[inline(always)]
    pub fn append_to(&self, run: Span, list: &mut Vec<Token>) {
        match self.block_at::<SHORT_RUN>(run.start) {
            Some(chunk) if run.len() as usize <= SHORT_RUN => {
                list.extend_from_slice(chunk);
                list.truncate(list.len() - SHORT_RUN + run.len() as usize);
            }
            _ => list.extend_from_slice(self.slice(run)),
        }
    }

    /// `list` followed by `token`.
    #[inline]
    pub fn join_token(&mut self, list: Span, token: Token) -> Span {
        let joined = self.extended(list, 1);
        self.tokens[joined.end as usize - 1] = token;
        joined
    }

    /// `list` with room for `extra` more tokens.
    #[inline(always)]
    fn extended(&mut self, list: Span, extra: u32) -> Span {
        if list.end == self.nursery_top && list.end + extra <= NURSERY_SIZE - NURSERY_SLACK {
            self.nursery_top += extra;
        } else if list.end as usize == self.tokens.len() {
            self.tokens
                .resize(self.tokens.len() + extra as usize, Token::default());
            self.collection_due |= self.tokens.len() > self.heap_limit;
        } else {
            let copy = self.allocate(list.len() + extra);
            self.tokens.copy_within(list.range(), copy.start as usize);
            return copy;
        }
        Span {
            start: list.start,
            end: list.end + extra,
        }
    }

    #[inline(always)]
    pub fn collection_is_due(&self) -> bool {
        self.collection_due
    }

    pub fn ask_for_collection(&mut self) {
        self.collection_due = true;
    }

    pub fn heap_is_full(&self) -> bool {
        self.tokens.len() > self.heap_limit
    }

    /// Moves a span out of the nursery, if it is there. Returns its new start.
    pub fn promote(&mut self, span: Span) -> u32 {
        if span.start >= NURSERY_SIZE {
            return span.start;
        }
        self.tokens.extend_from_within(span.range());
        self.tokens.len() as u32 - span.len()
    }

    /// Reuses the nursery, once all that lives in it is promoted.
    pub fn empty_nursery(&mut self) {
        self.nursery_top = 0;
        self.collection_due = false;
    }

    /// Overwrites what the nursery held, so that a stale span reads nonsense.
    pub fn spoil_nursery(&mut self) {
        self.tokens[..self.nursery_top as usize].fill(Token::INACCESSIBLE);
    }

    /// Collects the heap and the nursery. `visit` must pass every live list to the
    /// collector.
    pub fn collect(&mut self, visit: impl FnOnce(&mut Collector)) {
        let mut collector = Collector {
            store: self,
            kept: Vec::new(),
        };
        visit(&mut collector);

        let kept = collector.kept;
        self.tokens.truncate(self.heap_start as usize);
        self.tokens.extend_from_slice(&kept);
        self.heap_limit = self.tokens.len() + MIN_HEAP_GROWTH.max(kept.len());
        self.empty_nursery();
    }

    /// Makes the next collection consider every list.
    pub fn thaw(&mut self) {
        self.heap_start = NURSERY_SIZE;
    }

    /// Exempts the lists stored so far from all later collections.
    pub fn freeze(&mut self) {
        self.heap_start = self.tokens.len() as u32;
        self.heap_limit = self.tokens.len() + MIN_HEAP_GROWTH;
    }
}

/// Gathers the live lists during a collection.
pub struct Collector<'a> {
    store: &'a mut Store,
    kept: Vec<Token>,
}

impl Collector<'_> {
    fn copy(&mut self, span: Span) -> u32 {
        let start = self.store.heap_start + self.kept.len() as u32;
        self.kept.extend_from_slice(self.store.slice(span));
        start
    }

    /// Leaves a gap before the lists that are kept next.
    pub fn pad(&mut self, tokens: usize) {
        self.kept
            .resize(self.kept.len() + tokens, Token::INACCESSIBLE);
    }

    /// Keeps a range of tokens, and returns its new start.
    pub fn keep_span(&mut self, span: Span) -> u32 {
        let is_frozen = span.start >= NURSERY_SIZE && span.end <= self.store.heap_start;
        if is_frozen {
            span.start
        } else {
            self.copy(span)
        }
    }

    #[inline]
    pub fn keep(&mut self, list: &mut ListId) {
        if list.0 < self.store.heap_start {
            return;
        }

        let header = list.0 as usize;
        if self.store.tokens[header] != MOVED {
            let start = self.copy(Span {
                start: list.0,
                end: self.store.parameters(*list).end,
            });
            self.store.tokens[header] = MOVED;
            self.store.tokens[header + 1] = Token::from_index(start as usize);
        }
        list.0 = self.store.tokens[header + 1].index() as u32;
    }

    /// Keeps the list whose body starts at `start`, and returns the body's new start.
    pub fn keep_body(&mut self, start: u32) -> u32 {
        let mut list = ListId::with_body_at(start);
        self.keep(&mut list);
        list.0 + HEADER
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        /// `filled` brings the nursery near its two limits.
        #[test]
        fn joining_gives_both_lists_and_changes_no_other(
            filled in prop_oneof![Just(0), 14_200..14_400_usize, 16_200..16_380_usize],
            pairs in prop::collection::vec(any::<[prop::sample::Index; 2]>(), 1..12),
        ) {
            let mut store = Store::default();
            let tokens: Vec<_> = (0..filled.max(30)).map(Token::from_index).collect();
            let mut lists = Vec::new();
            for range in [0..0, 1..2, 2..10, 10..19, 19..22] {
                let list = store.define(&[], &tokens[range.clone()]);
                lists.push((store.body(list), tokens[range].to_vec()));
            }
            store.temporary(&tokens[..filled]);

            for pair in pairs {
                let [first, second] = pair.map(|index| index.get(&lists).clone());
                lists.push((store.join(first.0, second.0), [first.1, second.1].concat()));
            }
            for (span, expected) in lists {
                prop_assert_eq!(store.slice(span), expected);
            }
        }
    }
}

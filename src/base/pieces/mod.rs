//! State that is too large to write down after every page, and tells what has changed.
//!
//! Such a [`Part`] consists of *pieces*: one meaning, one font, one destination. Each piece
//! has a [`Slot`] for its address and a [`Digest`] of its value. A [`Tracker`] knows the
//! digest of every slot, and so can tell two things: which pieces a step has really changed,
//! and in which slots this run differs from the run that it follows.

mod collections;
mod tracker;

use std::any::Any;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::xxh3_64;

pub use collections::{Ledger, Listed, Unrecorded, Watched};
pub use tracker::{Changes, Delta, Tracker};

/// It is left out of the canonical encoding of whatever holds it.
pub trait Part: Exchange {
    /// Tells of every piece that may have changed since the last call, and at the first
    /// call of all.
    fn take_changes(&mut self, changes: &mut Changes);

    /// Gives a piece a value that was told of once. That is empty for an absent piece.
    fn apply(&mut self, key: Key, value: &[u8]) -> Option<()>;
}

pub trait Exchange: Any {
    /// Swaps it with another of its type.
    fn exchange(&mut self, other: &mut dyn Any);
}

impl<T: Any> Exchange for T {
    fn exchange(&mut self, other: &mut dyn Any) {
        let other = other.downcast_mut().expect("parts come in one order");
        std::mem::swap(self, other);
    }
}

/// A piece's address within its part, in 56 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(pub u64);

/// The number of a part, and a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Slot(u64);

impl Slot {
    const KEY_BITS: u32 = 56;

    fn new(part: usize, key: Key) -> Self {
        debug_assert!(key.0 >> Self::KEY_BITS == 0);
        Self((part as u64) << Self::KEY_BITS | key.0)
    }

    pub fn part(self) -> usize {
        (self.0 >> Self::KEY_BITS) as usize
    }

    pub fn key(self) -> Key {
        Key(self.0 % (1 << Self::KEY_BITS))
    }
}

/// Two values of one sort act alike on a step that has not noted a use of their slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sort(pub u16);

impl Sort {
    const BITS: u32 = 10;
    /// Not a sort: any step may have looked at the value unnoticed.
    pub const UNTRACKED: Self = Self(0);
    /// That of an absent piece.
    pub const PLAIN: Self = Self(1);
}

/// A hash of a value, with its [`Sort`] in the low bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Digest(u64);

impl Digest {
    const ABSENT: Self = Self(Sort::PLAIN.0 as u64);

    fn of(value: &[u8], sort: Sort) -> Self {
        debug_assert!(sort.0 >> Sort::BITS == 0);
        Self(xxh3_64(value) << Sort::BITS | u64::from(sort.0))
    }

    fn sort(self) -> Sort {
        Sort(self.0 as u16 % (1 << Sort::BITS))
    }
}

/// Stands before each value in a [`Delta`].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Header {
    slot: Slot,
    digest: Digest,
    length: u32,
}

pub struct Piece {
    pub slot: Slot,
    digest: Digest,
    /// Where it lies in its delta.
    pub value: Range<usize>,
}

/// The pieces in the bytes of a [`Delta`].
pub fn pieces_of(delta: &[u8]) -> impl Iterator<Item = Piece> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + size_of::<Header>();
        let header: Header = bytemuck::pod_read_unaligned(delta.get(at..start)?);
        at = start + header.length as usize;

        (at <= delta.len()).then_some(Piece {
            slot: header.slot,
            digest: header.digest,
            value: start..at,
        })
    })
}

/// For a delta whose values have been changed in place.
pub fn renew_digests(delta: &mut [u8]) {
    let pieces: Vec<_> = pieces_of(delta).collect();
    for piece in pieces.iter().filter(|piece| !piece.value.is_empty()) {
        let digest = Digest::of(&delta[piece.value.clone()], piece.digest.sort());
        put_header(delta, piece.slot, digest, piece.value.clone());
    }
}

fn put_header(delta: &mut [u8], slot: Slot, digest: Digest, value: Range<usize>) {
    let header = Header {
        slot,
        digest,
        length: value.len() as u32,
    };
    delta[value.start - size_of::<Header>()..value.start]
        .copy_from_slice(bytemuck::bytes_of(&header));
}

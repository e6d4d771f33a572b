//! What the file's thread keeps of a pass that is recorded in steps, so that a rebuild
//! compresses nothing twice.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::file::Item;
use crate::system::record::ContentHash;

#[derive(Default)]
pub struct Keeper {
    /// For each [`Item::EndOfStep`] so far.
    pub steps: Vec<KeptItems>,
    current: KeptItems,
    earlier_streams: PackedStreams,
    /// Those that this pass has needed.
    pub streams: PackedStreams,
}

/// The items of one step, encoded one after the other.
#[derive(Default)]
pub struct KeptItems {
    pub bytes: Vec<u8>,
    /// The file was given up before these were compressed.
    pub are_unfinished: bool,
}

/// Compressed object streams, by the hash of their contents. They hold objects of several
/// steps, and so belong to none.
#[derive(Default, Serialize, Deserialize)]
pub struct PackedStreams(BTreeMap<ContentHash, Compressed>);

#[derive(Clone, Serialize, Deserialize)]
struct Compressed {
    level: u8,
    #[serde(with = "crate::base::bulk")]
    data: Vec<u8>,
}

impl Keeper {
    pub fn new(earlier_streams: PackedStreams) -> Self {
        Self {
            earlier_streams,
            ..Self::default()
        }
    }

    pub(super) fn keep(&mut self, item: &Item) {
        match item {
            Item::EndOfStep => self.steps.push(std::mem::take(&mut self.current)),
            Item::Kept(_) | Item::Trailer(_) => {}
            _ => _ = postcard::to_io(item, &mut self.current.bytes),
        }
    }

    pub(super) fn keep_unfinished(&mut self, item: &Item) {
        self.current.are_unfinished |= matches!(item, Item::Stream(_) | Item::Png(_));
        self.keep(item);
    }

    /// For a file that is given up, and so has not asked for all that the next will need.
    pub(super) fn keep_earlier_streams(&mut self) {
        self.streams.0.append(&mut self.earlier_streams.0);
    }

    pub(super) fn compressed<E>(
        &mut self,
        data: &[u8],
        level: u8,
        compress: impl FnOnce() -> Result<Vec<u8>, E>,
    ) -> Result<Vec<u8>, E> {
        let hash = ContentHash::of(data);
        let earlier = self.earlier_streams.0.remove(&hash);
        let data = match earlier.filter(|earlier| earlier.level == level) {
            Some(earlier) => earlier.data,
            None => compress()?,
        };

        let kept = Compressed { level, data };
        self.streams.0.insert(hash, kept.clone());
        Ok(kept.data)
    }
}

pub(super) fn items_of(mut kept: &[u8]) -> impl Iterator<Item = Item> {
    std::iter::from_fn(move || {
        let (item, rest) = postcard::take_from_bytes(kept).ok()?;
        kept = rest;
        Some(item)
    })
}

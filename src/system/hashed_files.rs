//! The hashes of files, each kept while the file's stamp stays the same.
//!
//! A build's own files are too fresh, when it ends, for their stamps to vouch for them. So
//! the first later look has to read them, and spares all others that.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::hash::ContentHash;
use super::stamp::Stamp;
use crate::base::path::{TexPath, TexPathBuf};

#[derive(Default, Serialize, Deserialize)]
pub struct HashedFiles {
    known: HashMap<TexPathBuf, Hashed>,
    #[serde(skip)]
    has_news: bool,
}

#[derive(Serialize, Deserialize)]
struct Hashed {
    stamp: Stamp,
    hash: ContentHash,
}

impl HashedFiles {
    /// As [`ContentHash::of_file`].
    pub fn hash_of(&mut self, path: &TexPath) -> Option<ContentHash> {
        let stamp = Stamp::of_file(path)?;
        if let Some(known) = self.known.get(path).filter(|known| known.stamp == stamp) {
            return Some(known.hash);
        }

        // Asked before the reading, so that any change from then on gives another stamp.
        let can_vouch = stamp.is_settled();
        let hash = ContentHash::of_file(path)?;
        if can_vouch {
            self.known.insert(path.to_owned(), Hashed { stamp, hash });
            self.has_news = true;
        }
        Some(hash)
    }

    /// Whether it knows more than when it was loaded.
    pub fn has_news(&self) -> bool {
        self.has_news
    }
}

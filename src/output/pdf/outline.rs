//! Bookmarks. `\pdfoutline` gives them in reading order, each with the number of its
//! children.

use serde::{Deserialize, Serialize};

use super::syntax::{ObjectId, Syntax};
use super::writer::ObjectWriter;

#[derive(Default, Serialize, Deserialize)]
pub struct Outline {
    entries: Vec<Bookmark>,
    top_level: Vec<usize>,
    /// The entry that is still owed children.
    open: Option<usize>,
}

#[derive(Serialize, Deserialize)]
struct Bookmark {
    id: ObjectId,
    /// The title, the action and the document's own entries.
    own_entries: Vec<u8>,
    /// Negative if the children start out hidden.
    announced: i32,
    parent: Option<usize>,
    /// Its place among its siblings.
    rank: usize,
    children: Vec<usize>,
}

impl Outline {
    pub fn add(&mut self, id: ObjectId, own_entries: Vec<u8>, announced: i32) {
        let index = self.entries.len();
        let siblings = self.open.map_or(&mut self.top_level, |parent| {
            &mut self.entries[parent].children
        });
        let rank = siblings.len();
        siblings.push(index);

        self.entries.push(Bookmark {
            id,
            own_entries,
            announced,
            parent: self.open,
            rank,
            children: Vec::new(),
        });

        self.open = Some(index);
        while let Some(entry) = self.open.map(|open| &self.entries[open])
            && entry.children.len() >= entry.announced.unsigned_abs() as usize
        {
            self.open = entry.parent;
        }
    }

    pub fn write(&self, writer: &mut ObjectWriter) -> Option<ObjectId> {
        let root = (!self.entries.is_empty()).then(|| writer.reserve())?;
        let id = |index: Option<&usize>| index.map(|&index| self.entries[index].id);

        // How many descendants show when each entry is opened. Children come after their
        // parent.
        let mut showing = vec![0_i64; self.entries.len()];
        let mut total = 0;

        for (index, entry) in self.entries.iter().enumerate().rev() {
            let below = showing[index];
            let above = entry
                .parent
                .map_or(&mut total, |parent| &mut showing[parent]);
            *above += 1 + if entry.announced > 0 { below } else { 0 };

            let siblings = entry
                .parent
                .map_or(&self.top_level, |parent| &self.entries[parent].children);
            let mut out = Vec::new();
            out.link("/Parent", id(entry.parent.as_ref()).unwrap_or(root));
            out.optional_link("/Prev", id(siblings[..entry.rank].last()));
            out.optional_link("/Next", id(siblings.get(entry.rank + 1)));
            out.optional_link("/First", id(entry.children.first()))
                .optional_link("/Last", id(entry.children.last()));
            if below > 0 {
                out.entry("/Count", below * i64::from(entry.announced.signum()));
            }
            writer.dictionary(entry.id, out.put(&entry.own_entries));
        }

        let mut out = b"/Type /Outlines\n".to_vec();
        out.optional_link("/First", id(self.top_level.first()))
            .optional_link("/Last", id(self.top_level.last()));
        writer.dictionary(root, out.entry("/Count", total));
        Some(root)
    }
}

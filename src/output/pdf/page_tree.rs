//! The pages' object numbers, and the balanced tree over them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::syntax::{ObjectId, Syntax};
use super::writer::ObjectWriter;

/// As in pdfTeX, so that objects get the same numbers.
const KIDS: usize = 6;

#[derive(Default, Serialize, Deserialize)]
pub struct PageTree {
    shipped: Vec<ObjectId>,
    /// Pages that have been referred to in advance.
    referenced: BTreeMap<usize, ObjectId>,
    parents: Vec<ObjectId>,
}

impl PageTree {
    pub fn count(&self) -> usize {
        self.shipped.len()
    }

    /// Pages are numbered from 1.
    pub fn id(&mut self, number: usize, writer: &mut ObjectWriter) -> ObjectId {
        let shipped = self.shipped.get(number.wrapping_sub(1)).copied();
        shipped.unwrap_or_else(|| {
            *self
                .referenced
                .entry(number)
                .or_insert_with(|| writer.reserve())
        })
    }

    /// Counts the next page as shipped, and returns its parent.
    pub fn add(&mut self, page: ObjectId, writer: &mut ObjectWriter) -> ObjectId {
        if self.count().is_multiple_of(KIDS) {
            self.parents.push(writer.reserve());
        }
        self.shipped.push(page);
        self.referenced.remove(&self.count());
        self.parents[self.parents.len() - 1]
    }

    pub fn missing_pages(&self) -> impl Iterator<Item = usize> {
        self.referenced.keys().rev().copied()
    }

    /// Returns the root, which gets `attributes`. There must be a page.
    pub fn write(&self, attributes: &[u8], writer: &mut ObjectWriter) -> ObjectId {
        self.write_nodes(None, attributes, writer)
    }

    /// The same, with a root whose number has been given out already.
    pub fn write_under(&self, root: ObjectId, attributes: &[u8], writer: &mut ObjectWriter) {
        let top = self.write_nodes(Some(root), b"", writer);

        let mut out = b"/Type /Pages\n/Kids ".to_vec();
        out.references([top]).entry("\n/Count", self.count() as i64);
        writer.dictionary(root, out.line(attributes));
    }

    fn write_nodes(
        &self,
        above: Option<ObjectId>,
        attributes: &[u8],
        writer: &mut ObjectWriter,
    ) -> ObjectId {
        debug_assert!(self.count() > 0);

        let mut kids = self.shipped.clone();
        let mut nodes = self.parents.clone();
        let mut pages_each = KIDS;

        loop {
            let parent_count = if nodes.len() == 1 {
                0
            } else {
                nodes.len().div_ceil(KIDS)
            };
            let parents: Vec<ObjectId> = (0..parent_count).map(|_| writer.reserve()).collect();

            for (index, (&node, kids)) in nodes.iter().zip(kids.chunks(KIDS)).enumerate() {
                let mut out = b"/Type /Pages\n".to_vec();
                out.entry(
                    "/Count",
                    pages_each.min(self.count() - index * pages_each) as i64,
                );
                out.optional_link("/Parent", parents.get(index / KIDS).copied().or(above));
                out.put("/Kids ").references(kids.iter().copied()).put("\n");
                writer.dictionary(
                    node,
                    out.line(if parents.is_empty() { attributes } else { b"" }),
                );
            }

            if parents.is_empty() {
                return nodes[0];
            }

            kids = nodes;
            nodes = parents;
            pages_each *= KIDS;
        }
    }
}

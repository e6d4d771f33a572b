//! The pages' object numbers, and the balanced tree over them.

use serde::{Deserialize, Serialize};

use super::syntax::{ObjectId, Syntax};
use super::writer::ObjectWriter;
use crate::base::pieces::{Ledger, Part};

/// As in pdfTeX, so that objects get the same numbers.
const KIDS: usize = 6;

#[derive(Default, Serialize, Deserialize)]
pub struct PageTree {
    /// How many have been shipped.
    count: usize,
    /// By number, from 1. A page may be referred to before it is shipped.
    ids: Ledger<usize, ObjectId>,
    /// The lowest nodes of the tree, from 0.
    parents: Ledger<usize, ObjectId>,
}

impl PageTree {
    pub fn parts(&mut self) -> [&mut dyn Part; 2] {
        [&mut self.ids, &mut self.parents]
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn id(&mut self, number: usize, writer: &mut ObjectWriter) -> ObjectId {
        *self.ids.get_or_insert_with(number, || writer.reserve())
    }

    /// Counts the next page as shipped, and returns its parent.
    pub fn add(&mut self, page: ObjectId, writer: &mut ObjectWriter) -> ObjectId {
        let parent = self.count / KIDS;
        self.count += 1;
        self.ids.insert(self.count, page);
        *self.parents.get_or_insert_with(parent, || writer.reserve())
    }

    pub fn missing_pages(&self) -> impl Iterator<Item = usize> {
        let numbers = self.ids.at_end().keys().rev().copied();
        numbers.filter(|number| !(1..=self.count).contains(number))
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

        let shipped = self.ids.at_end().range(1..=self.count);
        let mut kids: Vec<_> = shipped.map(|(_, &id)| id).collect();
        let mut nodes: Vec<_> = self.parents.at_end().values().copied().collect();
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

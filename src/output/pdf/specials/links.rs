//! Annotations, links that follow their text, and the names that links lead to.
//!
//! A link covers the glyphs and images between its two specials, in the box where it began or in boxes
//! that lie as deep or deeper. When such a box ends, so does a piece of the link. That is how it is
//! broken over lines and pages.

use serde::{Deserialize, Serialize};

use super::interpreter::Interpreter;
use super::placement::Placement;
use super::plane::Area;
use super::scanner::Scanner;
use super::value::{Dictionary, Value};
use super::{Fault, Outcome};
use crate::base::pieces::{Ledger, Part};
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::navigation::write_name_tree;
use crate::output::pdf::syntax::{ObjectId, Syntax, text};
use crate::output::pdf::writer::ObjectWriter;

#[derive(Default, Serialize, Deserialize)]
pub struct Links {
    /// By `pdf:nolink`, for a page's head and foot.
    pub are_suspended: bool,
    open: Option<OpenLink>,
    /// The file's name trees, such as `Dests`.
    trees: Ledger<TreeName, ObjectId>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct TreeName {
    category: Vec<u8>,
    name: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct OpenLink {
    entries: Dictionary,
    /// It goes to the first piece.
    label: Option<Vec<u8>>,
    depth: usize,
    /// What the present piece covers of the paper.
    covered: Option<Area>,
}

impl Links {
    pub fn part(&mut self) -> &mut dyn Part {
        &mut self.trees
    }

    /// Writes the trees, and gives the entries for the `/Names` dictionary.
    pub fn write_trees(&self, writer: &mut ObjectWriter) -> Dictionary {
        let mut roots = Dictionary::default();
        let entries: Vec<_> = self.trees.at_end().iter().collect();
        for tree in entries.chunk_by(|(one, _), (other, _)| one.category == other.category) {
            let names: Vec<_> = tree
                .iter()
                .map(|(key, _)| text(|out| out.string(&key.name)))
                .collect();
            let ids = tree.iter().map(|(_, id)| **id);
            if let Some(root) = write_name_tree(names.iter().map(Vec::as_slice).zip(ids), writer) {
                roots
                    .0
                    .insert(tree[0].0.category.clone(), Value::Reference(root));
            }
        }
        roots
    }
}

impl<H: PdfHost> Interpreter<'_, H> {
    /// Reads a size, and gives what a box of that size covers of the paper.
    pub fn area_on_paper(&mut self, text: &mut Scanner) -> Outcome<Area> {
        let area = Placement::read(text, self.magnification)?.area(self.here());
        Ok(self.surface.matrix.enclose(area))
    }

    /// `pdf:ann`
    pub fn annotation(&mut self, text: &mut Scanner) -> Outcome {
        let label = text.optional_label();
        let area = self.area_on_paper(text)?;
        let entries = self.dictionary_with_text(text)?;

        self.add_annotation(label, entries, area);
        Ok(())
    }

    fn add_annotation(&mut self, label: Option<&[u8]>, mut entries: Dictionary, area: Area) {
        entries.set("Rect", area.to_value());

        let writer = &mut self.document.writer;
        let id = match label {
            Some(label) => self
                .lasting
                .objects
                .define(label, Value::Dictionary(entries), writer),
            None => writer.add_dictionary(&entries.entries()),
        };
        self.page.annotations.push(Value::Reference(id));
    }

    /// `pdf:bann`
    pub fn begin_link(&mut self, text: &mut Scanner) -> Outcome {
        if self.lasting.links.open.is_some() {
            return Err("one link cannot lie within another".into());
        }

        self.lasting.links.open = Some(OpenLink {
            label: text.optional_label().map(<[u8]>::to_vec),
            entries: self.dictionary_with_text(text)?,
            depth: self.reader.depth(),
            covered: None,
        });
        Ok(())
    }

    /// `pdf:eann`
    pub fn end_link(&mut self) -> Outcome {
        self.end_piece_of_link();
        self.lasting
            .links
            .open
            .take()
            .ok_or("no link has been begun")?;
        Ok(())
    }

    /// `pdf:xann`
    pub fn add_to_link(&mut self, text: &mut Scanner) -> Outcome {
        self.extend_link(Placement::read(text, self.magnification)?.area(self.here()));
        Ok(())
    }

    #[inline]
    pub fn is_in_link(&self) -> bool {
        let links = &self.lasting.links;
        !links.are_suspended
            && links
                .open
                .as_ref()
                .is_some_and(|link| self.reader.depth() >= link.depth)
    }

    /// Something has been drawn in `area` of the content stream.
    pub fn extend_link(&mut self, area: Area) {
        if self.is_in_link()
            && let Some(link) = &mut self.lasting.links.open
        {
            let area = self.surface.matrix.enclose(area);
            link.covered = Some(link.covered.map_or(area, |covered| covered.joined(area)));
        }
    }

    pub fn leave_box(&mut self) {
        let link = self.lasting.links.open.as_ref();
        if self.is_in_link() && link.is_some_and(|link| link.depth == self.reader.depth()) {
            self.end_piece_of_link();
        }
        self.reader.leave_box();
    }

    fn end_piece_of_link(&mut self) {
        let Some(link) = &mut self.lasting.links.open else {
            return;
        };
        let Some(covered) = link.covered.take() else {
            return;
        };
        let label = link.label.take();
        let entries = link.entries.clone();

        let margin = self.lasting.setup.link_margin;
        let area = Area {
            left: covered.left - margin.across,
            bottom: covered.bottom - margin.down,
            right: covered.right + margin.across,
            top: covered.top + margin.down,
        };
        self.add_annotation(label.as_deref(), entries, area);
    }

    /// `pdf:dest`
    pub fn destination(&mut self, text: &mut Scanner) -> Outcome {
        self.add_name(b"Dests", text)
    }

    /// `pdf:names`, with one name and its value, or with an array of them.
    pub fn add_names(&mut self, text: &mut Scanner) -> Outcome {
        let category = text.name()?;
        if !text.eat("[") {
            return self.add_name(&category, text);
        }

        while !text.eat("]") {
            self.add_name(&category, text)?;
        }
        Ok(())
    }

    /// The first value of a name stays.
    fn add_name(&mut self, category: &[u8], text: &mut Scanner) -> Outcome {
        let name = text
            .string()
            .map_err(|_| Fault::Expected("a name in parentheses"))?;
        let value = self.value(text)?;

        let category = category.to_vec();
        let trees = &mut self.lasting.links.trees;
        trees.get_or_insert_with(TreeName { category, name }, || match value {
            Value::Reference(id) => id,
            direct => self.document.writer.add_object(&direct.to_bytes()),
        });
        Ok(())
    }
}

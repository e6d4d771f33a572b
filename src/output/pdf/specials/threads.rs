//! Article threads: rings of rectangles, called beads, that a reader visits in turn.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Outcome;
use super::interpreter::Interpreter;
use super::plane::Area;
use super::scanner::Scanner;
use super::value::{Dictionary, Value};
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::syntax::{ObjectId, Syntax, text};
use crate::output::pdf::writer::ObjectWriter;

/// The beads of each thread, by the object with its title.
#[derive(Default, Serialize, Deserialize)]
pub struct Threads(BTreeMap<ObjectId, Vec<PlacedBead>>);

#[derive(Serialize, Deserialize)]
struct PlacedBead {
    id: ObjectId,
    page: ObjectId,
    area: Area,
}

impl Threads {
    /// Gives the array for the catalogue.
    pub fn write(&self, writer: &mut ObjectWriter) -> Option<ObjectId> {
        let mut threads = Vec::new();
        for (&information, beads) in &self.0 {
            let entries = text(|out| out.link("/I", information).link("/F", beads[0].id));
            let thread = writer.add_dictionary(&entries);
            threads.push(thread);

            for (index, bead) in beads.iter().enumerate() {
                let neighbour = |step: usize| beads[(index + step) % beads.len()].id;
                let mut out = Vec::new();
                out.link("/T", thread).link("/P", bead.page);
                out.link("/N", neighbour(1))
                    .link("/V", neighbour(beads.len() - 1));
                writer.dictionary(bead.id, bead.area.to_value().put(out.put("/R ")));
            }
        }

        (!threads.is_empty()).then(|| writer.add_object(Vec::new().references(threads)))
    }
}

impl<H: PdfHost> Interpreter<'_, H> {
    /// `pdf:article`
    pub fn article(&mut self, text: &mut Scanner) -> Outcome {
        let label = text.label()?;
        self.describe_thread(label, text).map(drop)
    }

    /// `pdf:bead`
    pub fn bead(&mut self, text: &mut Scanner) -> Outcome {
        let label = text.label()?;
        let area = self.area_on_paper(text)?;
        let thread = self.describe_thread(label, text)?;

        let id = self.document.writer.reserve();
        let beads = self.lasting.threads.0.entry(thread).or_default();
        beads.push(PlacedBead {
            id,
            page: self.page.id,
            area,
        });
        self.page.beads.push(Value::Reference(id));
        Ok(())
    }

    fn describe_thread(&mut self, label: &[u8], text: &mut Scanner) -> Outcome<ObjectId> {
        let entries = if text.is_at_end() {
            Dictionary::default()
        } else {
            self.dictionary_with_text(text)?
        };

        let id = self.object_id(label);
        let objects = &mut self.lasting.objects;
        match objects.dictionary(id) {
            Some(known) => known.merge(entries),
            None => {
                _ = objects.define(label, Value::Dictionary(entries), &mut self.document.writer)
            }
        }
        Ok(id)
    }
}

//! The end of the file: fonts, the objects that are still open, the trees and the catalogue.

use super::Specials;
use super::text::raster;
use super::value::{Dictionary, Value};
use crate::output::pdf::error::PdfResult;
use crate::output::pdf::finish::{PRODUCER, put_identity};
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::syntax::{ObjectId, Syntax, text};
use crate::output::pdf::writer::ObjectWriter;
use crate::output::pdf::{Closing, Document};

impl Specials {
    pub fn finish(
        mut self,
        document: &mut Document,
        host: &mut impl PdfHost,
        closing: &Closing,
    ) -> PdfResult {
        let writer = &mut document.writer;
        let (root, attributes) = self.objects.take_standing("pages", writer);
        document
            .pages
            .write_under(root, &attributes.entries(), writer);

        let catalog = self.write_catalog(root, writer);
        let information = self.write_information(closing, writer);
        self.objects.write_all(writer);

        self.native_fonts.embed(host.fonts(), writer)?;
        if document.fonts.are_used() {
            let raster = raster(host);
            document.fonts.meanings.read_lists(host.files());
            document.fonts.embed(host, raster, writer)?;
        }

        let mut trailer = text(|out| out.link("/Root", catalog).link("/Info", information));
        match &self.setup.identity {
            Some(identity) => _ = identity.put(trailer.put("/ID ")).put("\n"),
            None => put_identity(
                &mut trailer,
                &[closing.date.as_bytes(), closing.job_name].concat(),
            ),
        }
        writer.finish(trailer);
        Ok(())
    }

    fn write_catalog(&mut self, pages: ObjectId, writer: &mut ObjectWriter) -> ObjectId {
        let (id, mut catalog) = self.objects.take_standing("catalog", writer);
        catalog.set("Type", Value::name("Catalog"));
        catalog.set("Pages", Value::Reference(pages));

        let parts = [
            ("Names", Some(self.write_names(&mut catalog, writer))),
            (
                "Outlines",
                std::mem::take(&mut *self.bookmarks).write(writer),
            ),
            ("Threads", self.threads.write(writer)),
        ];
        for (key, part) in parts {
            if let Some(part) = part {
                catalog.set(key, Value::Reference(part));
            }
        }

        writer.dictionary(id, &catalog.entries());
        id
    }

    /// Joins our trees with those that the document has built itself.
    fn write_names(&mut self, catalog: &mut Dictionary, writer: &mut ObjectWriter) -> ObjectId {
        let (id, mut names) = self.objects.take_standing("names", writer);
        names.merge(self.links.write_trees(writer));

        match catalog.remove("Names") {
            Some(Value::Dictionary(given)) => names.merge(given),
            Some(Value::Reference(given)) => {
                names.merge(self.objects.dictionary(given).cloned().unwrap_or_default())
            }
            _ => {}
        }

        writer.dictionary(id, &names.entries());
        id
    }

    fn write_information(&mut self, closing: &Closing, writer: &mut ObjectWriter) -> ObjectId {
        let (id, mut information) = self.objects.take_standing("docinfo", writer);
        information
            .0
            .retain(|_, value| *value != Value::String(Vec::new()));
        for (key, usual) in [
            ("Creator", "TeX"),
            ("Producer", PRODUCER),
            ("CreationDate", closing.date),
        ] {
            information.set_default(key, Value::String(usual.into()));
        }

        // Not in an object stream, where simple programs would not find it.
        writer.object_packed_from(u8::MAX, id, &Value::Dictionary(information).to_bytes());
        id
    }
}

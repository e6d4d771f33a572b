//! Copies a page of another PDF file as a form, with every object that it refers to.

use std::collections::{BTreeMap, VecDeque};

use hayro_syntax::Pdf;
use hayro_syntax::object::{Array, Dict, MaybeRef, Name, ObjRef, Object, Stream};
use hayro_syntax::page::Page;

use super::ImageObject;
use super::included::{IncludedPage, lineage};
use crate::font::binary::Malformed;
use crate::output::pdf::syntax::{ObjectId, Syntax};
use crate::output::pdf::writer::ObjectWriter;

const MAX_NESTING: usize = 200;
/// The least `\pdfobjcompresslevel` that packs included objects.
const PACKING_LEVEL: u8 = 2;

/// The objects of one file that have been given numbers of ours, so that its pages share
/// them.
pub type Copied = BTreeMap<(u32, i32), ObjectId>;

/// The objects that describe and name one of our own fonts.
pub struct SubstituteFont {
    pub descriptor: ObjectId,
    pub name: ObjectId,
}

/// Offers a font of ours for a PostScript name and, if they are known, the glyphs in use.
pub type FontSupply<'a> =
    dyn FnMut(&mut ObjectWriter, &[u8], Option<&[u8]>) -> Option<SubstituteFont> + 'a;

pub struct Copier<'a, 'b> {
    pdf: &'a Pdf,
    writer: &'a mut ObjectWriter,
    copied: &'a mut Copied,
    fonts: &'a mut FontSupply<'b>,
    pending: VecDeque<(ObjRef, ObjectId)>,
    /// The fonts that may be replaced. As in pdfTeX, those of forms within the page are
    /// not among them.
    page_fonts: Vec<ObjRef>,
    depth: usize,
}

impl<'a, 'b> Copier<'a, 'b> {
    pub fn new(
        pdf: &'a Pdf,
        writer: &'a mut ObjectWriter,
        copied: &'a mut Copied,
        fonts: &'a mut FontSupply<'b>,
    ) -> Self {
        Self {
            pdf,
            writer,
            copied,
            fonts,
            pending: VecDeque::new(),
            page_fonts: Vec::new(),
            depth: 0,
        }
    }

    pub fn page(mut self, chosen: &IncludedPage, place: ImageObject) -> Result<(), Malformed> {
        let ImageObject {
            id,
            mut entries,
            group,
            ..
        } = place;

        let page = self
            .pdf
            .pages()
            .get(chosen.index)
            .ok_or("the file has changed while in use")?;
        entries
            .put("/Type /XObject\n/Subtype /Form\n/FormType 1\n/BBox ")
            .array(chosen.corners, Syntax::float)
            .put("\n");

        if let Some(matrix) = chosen.matrix() {
            entries
                .put("/Matrix ")
                .array(matrix, Syntax::float)
                .put("\n");
        }

        for key in ["LastModified", "Metadata", "PieceInfo", "SeparationInfo"] {
            self.entry(&mut entries, page.raw(), key)?;
        }

        if let Some((id, dictionary)) = group.zip(page.raw().get::<Object>("Group")) {
            entries.link("/Group", id);
            self.indirect(id, &dictionary)?;
        } else {
            self.entry(&mut entries, page.raw(), "Group")?;
        }

        if let Some(node) = lineage(page).find(|node| node.contains_key("Resources")) {
            let fonts = node
                .get::<Dict>("Resources")
                .and_then(|resources| resources.get::<Dict>("Font"))
                .unwrap_or_default();
            self.page_fonts = fonts
                .keys()
                .filter_map(|name| fonts.get_ref(name))
                .collect();
            self.entry(&mut entries, &node, "Resources")?;
        }

        match page
            .raw()
            .get::<Stream>("Contents")
            .filter(|contents| contents.dict().contains_key("Filter"))
        {
            Some(contents) => {
                self.entry(&mut entries, contents.dict(), "Filter")?;
                self.entry(&mut entries, contents.dict(), "DecodeParms")?;
                self.writer
                    .encoded_stream(id, entries, contents.raw_data().into_owned());
            }
            None => self.writer.stream(id, entries, joined_contents(page)),
        }

        while let Some((source, id)) = self.pending.pop_front() {
            match self.pdf.xref().get::<Object>(source.into()) {
                Some(Object::Dict(font)) if self.page_fonts.contains(&source) => {
                    self.font(id, font)?
                }
                Some(object) => self.indirect(id, &object)?,
                None => self.writer.object_packed_from(PACKING_LEVEL, id, b"null"),
            }
        }
        Ok(())
    }

    fn entry(&mut self, out: &mut Vec<u8>, dictionary: &Dict, key: &str) -> Result<(), Malformed> {
        if let Some(value) = dictionary.get_raw::<Object>(key) {
            self.value(out.name(key.as_bytes()).put(" "), &value)?;
            out.put("\n");
        }
        Ok(())
    }

    fn entries(
        &mut self,
        out: &mut Vec<u8>,
        dictionary: &Dict,
        except: &[&[u8]],
    ) -> Result<(), Malformed> {
        for (key, value) in dictionary
            .entries()
            .filter(|(key, _)| !except.contains(&&**key))
        {
            self.value(out.name(&key).put(" "), &value)?;
            out.put("\n");
        }
        Ok(())
    }

    fn indirect(&mut self, id: ObjectId, object: &Object) -> Result<(), Malformed> {
        let mut body = Vec::new();
        if let Object::Stream(stream) = object {
            self.entries(&mut body, stream.dict(), &[b"Length"])?;
            self.writer
                .encoded_stream(id, body, stream.raw_data().into_owned());
        } else {
            self.direct(&mut body, object)?;
            self.writer.object_packed_from(PACKING_LEVEL, id, &body);
        }
        Ok(())
    }

    fn value(&mut self, out: &mut Vec<u8>, value: &MaybeRef<Object>) -> Result<(), Malformed> {
        match value {
            MaybeRef::NotRef(object) => self.direct(out, object),
            MaybeRef::Ref(source) => {
                out.reference(
                    *self
                        .copied
                        .entry((source.obj_number, source.gen_number))
                        .or_insert_with(|| {
                            let id = self.writer.reserve();
                            self.pending.push_back((*source, id));
                            id
                        }),
                );
                Ok(())
            }
        }
    }

    fn direct(&mut self, out: &mut Vec<u8>, object: &Object) -> Result<(), Malformed> {
        if self.depth == MAX_NESTING {
            return Err("objects are nested too deeply".into());
        }

        self.depth += 1;
        match object {
            Object::Null(_) | Object::Stream(_) => out.put("null"),
            Object::Boolean(value) => out.put(value.to_string()),
            Object::Number(number) => out.float(number.as_f64()),
            Object::String(string) => out.string(string),
            Object::Name(name) => out.name(name),
            Object::Array(items) => {
                out.put("[");
                for (index, item) in items.raw_iter().enumerate() {
                    self.value(out.put(if index > 0 { " " } else { "" }), &item)?;
                }
                out.put("]")
            }
            Object::Dict(dictionary) => {
                out.put("<<\n");
                self.entries(out, dictionary, &[])?;
                out.put(">>")
            }
        };

        self.depth -= 1;
        Ok(())
    }

    fn font(&mut self, id: ObjectId, font: Dict) -> Result<(), Malformed> {
        let Some(ours) = self.substitute(&font) else {
            return self.indirect(id, &Object::Dict(font));
        };

        let mut body = b"<<\n".to_vec();
        body.link("/FontDescriptor", ours.descriptor)
            .link("/BaseFont", ours.name);
        self.entries(&mut body, &font, &[b"FontDescriptor", b"BaseFont"])?;
        self.writer
            .object_packed_from(PACKING_LEVEL, id, body.put(">>"));
        Ok(())
    }

    /// Figures made with TeX carry subsets of the document's own fonts. One joint subset
    /// is smaller.
    fn substitute(&mut self, font: &Dict) -> Option<SubstituteFont> {
        let has_subtype = |dictionary: &Dict, name: &[u8]| {
            dictionary.get::<Name>("Subtype").as_deref() == Some(name)
        };
        let descriptor =
            has_subtype(font, b"Type1").then(|| font.get::<Dict>("FontDescriptor"))??;
        let compact = descriptor
            .get::<Stream>("FontFile3")
            .is_some_and(|file| has_subtype(file.dict(), b"Type1C"));
        if !compact && !descriptor.contains_key("FontFile") {
            return None;
        }

        let glyphs = descriptor.get::<hayro_syntax::object::String>("CharSet");
        (self.fonts)(
            self.writer,
            &font.get::<Name>("BaseFont")?,
            glyphs.as_deref(),
        )
    }
}

/// A page's content may come in several streams. A line end goes between them, since one
/// may end in a comment.
fn joined_contents(page: &Page) -> Vec<u8> {
    let Some(parts) = page.raw().get::<Array>("Contents") else {
        return page.page_stream().unwrap_or_default().to_vec();
    };

    let mut joined = Vec::new();
    for part in parts.iter::<Object>().filter_map(Object::into_stream) {
        joined.put(part.decoded().unwrap_or_default()).put("\n");
    }
    joined
}

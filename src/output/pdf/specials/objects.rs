//! Objects with names such as `@mine`.
//!
//! A name gets its number when it is first mentioned, so an object can be referred to before it is
//! defined. It stays open to additions until it is closed, or the file ends.

use serde::{Deserialize, Serialize};

use super::interpreter::Interpreter;
use super::scanner::Scanner;
use super::value::{Dictionary, Value};
use super::{Fault, Outcome};
use crate::base::pieces::{Ledger, Part};
use crate::font::binary::parse_ascii;
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::syntax::ObjectId;
use crate::output::pdf::writer::ObjectWriter;
use crate::system::FileKind;

/// The dictionaries that every file has, and that are written at its end.
const STANDING: [&[u8]; 4] = [b"catalog", b"docinfo", b"names", b"pages"];

#[derive(Serialize, Deserialize)]
enum Object {
    Undefined,
    Plain(Value),
    Stream {
        entries: Dictionary,
        #[serde(with = "crate::base::bulk")]
        data: Vec<u8>,
    },
}

#[derive(Default, Serialize, Deserialize)]
pub struct NamedObjects {
    ids: Ledger<Vec<u8>, ObjectId>,
    unwritten: Ledger<ObjectId, Object>,
}

impl Object {
    fn write(self, id: ObjectId, writer: &mut ObjectWriter) {
        match self {
            Self::Undefined => writer.object(id, b"null"),
            Self::Plain(value) => writer.object(id, &value.to_bytes()),
            Self::Stream { mut entries, data } => {
                entries.remove("Length");
                // PDF/A wants metadata that can be read without a PDF parser.
                let is_metadata = entries.get("Type") == Some(&Value::name("Metadata"));
                if is_metadata || entries.get("Filter").is_some() {
                    writer.encoded_stream(id, entries.entries(), data);
                } else {
                    writer.stream(id, entries.entries(), data);
                }
            }
        }
    }
}

impl NamedObjects {
    pub fn parts(&mut self) -> [&mut dyn Part; 2] {
        [&mut self.ids, &mut self.unwritten]
    }

    pub fn id(&mut self, label: &[u8], writer: &mut ObjectWriter) -> ObjectId {
        if let Some(&id) = self.ids.get(&label.to_vec()) {
            return id;
        }

        let object = if STANDING.contains(&label) {
            Object::Plain(Value::Dictionary(Dictionary::default()))
        } else {
            Object::Undefined
        };
        let id = writer.reserve();
        self.ids.insert(label.to_vec(), id);
        self.unwritten.insert(id, object);
        id
    }

    /// A number for an object that the caller writes. The first definition keeps the name.
    pub fn claim(&mut self, label: &[u8], writer: &mut ObjectWriter) -> ObjectId {
        let id = self.id(label, writer);
        if !matches!(self.unwritten.get(&id), Some(Object::Undefined)) {
            return writer.reserve();
        }

        self.unwritten.remove(&id);
        id
    }

    pub fn define(&mut self, label: &[u8], value: Value, writer: &mut ObjectWriter) -> ObjectId {
        let id = self.claim(label, writer);
        self.unwritten.insert(id, Object::Plain(value));
        id
    }

    /// Of a dictionary or a stream that is still open.
    pub fn dictionary(&mut self, id: ObjectId) -> Option<&mut Dictionary> {
        match self.unwritten.get_mut(&id)? {
            Object::Plain(Value::Dictionary(entries)) | Object::Stream { entries, .. } => {
                Some(entries)
            }
            _ => None,
        }
    }

    /// One of the dictionaries that every file has, for the caller to complete and write.
    pub fn take_standing(
        &mut self,
        label: &str,
        writer: &mut ObjectWriter,
    ) -> (ObjectId, Dictionary) {
        let id = self.id(label.as_bytes(), writer);
        let entries = self.dictionary(id).map(std::mem::take).unwrap_or_default();
        self.unwritten.remove(&id);
        (id, entries)
    }

    pub fn write_all(&mut self, writer: &mut ObjectWriter) {
        for (id, object) in self.unwritten.take_at_end() {
            object.write(id, writer);
        }
    }
}

impl<H: PdfHost> Interpreter<'_, H> {
    pub fn object_id(&mut self, label: &[u8]) -> ObjectId {
        let this_page = self.document.page_count() + 1;
        let page = match label {
            b"resources" => return self.surface.resources.id,
            b"thispage" => Some(this_page),
            b"prevpage" => Some(this_page - 1),
            b"nextpage" => Some(this_page + 1),
            _ => label.strip_prefix(b"page").and_then(parse_ascii),
        };

        match page {
            Some(number) => self.document.page_id(number.max(1)),
            None => self.lasting.objects.id(label, &mut self.document.writer),
        }
    }

    pub fn value(&mut self, text: &mut Scanner) -> Outcome<Value> {
        let on_paper = self.surface.matrix.apply(self.here());
        text.value(&mut |label| match label {
            b"xpos" => Value::length(on_paper.x),
            b"ypos" => Value::length(on_paper.y),
            _ => Value::Reference(self.object_id(label)),
        })
    }

    pub fn dictionary(&mut self, text: &mut Scanner) -> Outcome<Dictionary> {
        match self.value(text)? {
            Value::Dictionary(dictionary) => Ok(dictionary),
            _ => Err(Fault::Expected("a dictionary")),
        }
    }

    pub fn optional_dictionary(&mut self, text: &mut Scanner) -> Outcome<Dictionary> {
        if text.rest().starts_with(b"<<") {
            self.dictionary(text)
        } else {
            Ok(Dictionary::default())
        }
    }

    /// One that may hold titles, notes and the like.
    pub fn dictionary_with_text(&mut self, text: &mut Scanner) -> Outcome<Dictionary> {
        let mut dictionary = self.dictionary(text)?;
        self.lasting.strings.convert(&mut dictionary);
        Ok(dictionary)
    }

    /// `pdf:tounicode`
    pub fn choose_text_encoding(&mut self, text: &mut Scanner) -> Outcome {
        if !self.lasting.strings.choose_encoding(text.field()) {
            return Err("the character map is not known".into());
        }

        if text.eat("[") {
            self.lasting
                .strings
                .more_keys
                .extend(std::iter::from_fn(|| text.name().ok()));
        }
        Ok(())
    }

    fn add_named(&mut self, label: &[u8], object: Object) {
        let id = self.lasting.objects.claim(label, &mut self.document.writer);
        self.lasting.objects.unwritten.insert(id, object);
    }

    /// `pdf:obj`
    pub fn define_object(&mut self, text: &mut Scanner) -> Outcome {
        let label = text.label()?;
        let object = match self.value(text)? {
            Value::Dictionary(entries) if text.eat("stream") => {
                let data = text.rest().trim_ascii_end().strip_suffix(b"endstream");
                let data = data.ok_or(Fault::Expected("endstream"))?.to_vec();
                Object::Stream { entries, data }
            }
            value => Object::Plain(value),
        };

        self.add_named(label, object);
        Ok(())
    }

    /// `pdf:stream`
    pub fn define_stream(&mut self, text: &mut Scanner) -> Outcome {
        let label = text.label()?;
        let data = text.string()?;
        self.add_stream(label, data, text)
    }

    /// `pdf:fstream`
    pub fn define_file_stream(&mut self, text: &mut Scanner) -> Outcome {
        let label = text.label()?;
        let file = self.host.files().read(FileKind::Tex, &text.string()?);
        self.add_stream(label, file.ok_or("the file cannot be found")?.bytes, text)
    }

    /// The data are taken as not yet encoded, whatever the dictionary says.
    fn add_stream(&mut self, label: &[u8], data: Vec<u8>, text: &mut Scanner) -> Outcome {
        let mut entries = self.optional_dictionary(text)?;
        if entries.get("Length").is_none() {
            entries.remove("Filter");
        }

        self.add_named(label, Object::Stream { entries, data });
        Ok(())
    }

    /// `pdf:put`
    pub fn put(&mut self, text: &mut Scanner) -> Outcome {
        let label = text.label()?;
        let id = self.object_id(label);
        let mut values = vec![self.value(text)?];
        values.extend(std::iter::from_fn(|| self.value(text).ok()));

        let objects = &mut self.lasting.objects;
        if let Some(Object::Plain(Value::Array(items))) = objects.unwritten.get_mut(&id) {
            items.extend(values);
            return Ok(());
        }

        let Value::Dictionary(entries) = values.swap_remove(0) else {
            return Err(Fault::Expected("a dictionary"));
        };
        match label {
            b"resources" => self.surface.resources.merge(entries),
            b"thispage" => self.page.entries.merge(entries),
            _ => objects
                .dictionary(id)
                .ok_or("no such object is open")?
                .merge(entries),
        }
        Ok(())
    }

    /// `pdf:close`. Only a stream is written at once: the rest is small, and may yet serve as resources.
    pub fn close_object(&mut self, text: &mut Scanner) -> Outcome {
        let id = self.object_id(text.label()?);
        let unwritten = &mut self.lasting.objects.unwritten;
        if matches!(unwritten.get(&id), Some(Object::Stream { .. }))
            && let Some(stream) = unwritten.remove(&id)
        {
            stream.write(id, &mut self.document.writer);
        }
        Ok(())
    }

    fn standing(&mut self, label: &str) -> Outcome<&mut Dictionary> {
        let id = self.object_id(label.as_bytes());
        Ok(self
            .lasting
            .objects
            .dictionary(id)
            .ok_or("no such object is open")?)
    }

    /// `pdf:docinfo`
    pub fn add_information(&mut self, text: &mut Scanner) -> Outcome {
        let entries = self.dictionary_with_text(text)?;
        self.standing("docinfo")?.merge(entries);
        Ok(())
    }

    /// `pdf:docview`
    pub fn add_to_catalog(&mut self, text: &mut Scanner) -> Outcome {
        const PREFERENCES: &str = "ViewerPreferences";

        let mut entries = self.dictionary_with_text(text)?;
        let catalog = self.standing("catalog")?;
        if let Some(Value::Dictionary(newer)) = entries.0.get_mut(PREFERENCES.as_bytes())
            && let Some(Value::Dictionary(older)) = catalog.remove(PREFERENCES)
        {
            newer.fill_in(older);
        }

        catalog.merge(entries);
        Ok(())
    }
}

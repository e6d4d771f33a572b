//! Numbers objects, decides which object stream each small one goes into, and queues them for
//! the file.
//!
//! Every number and the order of all objects are settled here, so the bytes do not depend
//! on when a [`PdfSpool`](super::PdfSpool) takes the queue. Until the file is open, a
//! format or a checkpoint can hold it.

use serde::{Deserialize, Serialize};

use super::file::{Item, Members, Stream, Trailer};
use super::numbering::{Event, Numbering};
use super::references::possible_references;
use super::syntax::ObjectId;
use crate::base::pieces::{Part, Unrecorded};

/// Handing on less than this is not worth waking a thread.
const BATCH_BYTES: usize = 32 << 10;

#[derive(Default, Serialize, Deserialize)]
pub struct ObjectWriter {
    /// A recorded step keeps it by itself, since two passes may differ in it and still go on alike.
    numbering: Unrecorded<Numbering>,
    /// `\pdfcompresslevel`, for the streams that follow.
    pub compression: u8,
    /// `\pdfobjcompresslevel`: 1 packs the document's objects, 2 also those of included
    /// files, 3 also `/Info`.
    pub packing: u8,
    /// In draft mode nothing is kept.
    pub discarding: bool,
    queue: Unrecorded<Queue>,
}

#[derive(Default, Serialize, Deserialize)]
struct Queue {
    items: Vec<Item>,
    bytes: usize,
    /// Those of the step that is being recorded, if one is.
    #[serde(skip)]
    events: Option<Vec<Event>>,
}

impl ObjectWriter {
    pub fn reserve(&mut self) -> ObjectId {
        self.note(Event::Reserve);
        self.numbering.0.reserve()
    }

    fn note(&mut self, event: Event) {
        if let Some(events) = &mut self.queue.0.events {
            events.push(event);
        }
    }

    /// The document gets to know this number, or has named it.
    pub fn show(&mut self, id: ObjectId) -> ObjectId {
        self.note(Event::Shown(id));
        id
    }

    /// The same for the references in a text of the document's.
    pub fn show_references_in(&mut self, text: &[u8]) {
        if let Some(events) = &mut self.queue.0.events {
            events.extend(possible_references(text).map(Event::Shown));
        }
    }

    pub fn numbering(&self) -> Numbering {
        self.numbering.0
    }

    pub fn set_numbering(&mut self, numbering: Numbering) {
        self.numbering.0 = numbering;
    }

    /// Gives those that were noted so far, encoded.
    pub fn start_noting_events(&mut self) -> Vec<u8> {
        let events = self.queue.0.events.replace(Vec::new());
        postcard::to_stdvec(&events.unwrap_or_default()).unwrap_or_default()
    }

    pub fn stop_noting_events(&mut self) {
        self.queue.0.events = None;
    }

    pub fn object(&mut self, id: ObjectId, body: &[u8]) {
        self.object_packed_from(1, id, body);
    }

    pub fn dictionary(&mut self, id: ObjectId, entries: &[u8]) {
        self.object(id, &[b"<<\n", entries, b">>"].concat());
    }

    pub fn add_object(&mut self, body: &[u8]) -> ObjectId {
        let id = self.reserve();
        self.object(id, body);
        id
    }

    pub fn add_dictionary(&mut self, entries: &[u8]) -> ObjectId {
        let id = self.reserve();
        self.dictionary(id, entries);
        id
    }

    /// Writes an object that goes into an object stream if `packing` is at least `level`.
    pub fn object_packed_from(&mut self, level: u8, id: ObjectId, body: &[u8]) {
        if self.packing < level {
            return self.push(Item::Plain {
                id,
                body: body.to_vec(),
            });
        }

        self.note(Event::Member {
            compression: self.compression,
        });
        self.push_member(id, body);
        if let Some(full) = self.numbering.0.add_member() {
            self.close_object_stream(full);
        }
    }

    fn push_member(&mut self, id: ObjectId, body: &[u8]) {
        if !matches!(self.queue.0.items.last(), Some(Item::Members(_))) {
            self.push(Item::Members(Members::default()));
        }
        if let (false, Some(Item::Members(members))) =
            (self.discarding, self.queue.0.items.last_mut())
        {
            members.add(id, body);
            self.queue.0.bytes += body.len();
        }
    }

    /// Comes before a body that may reserve numbers, as pdfTeX numbers the object's
    /// stream first.
    pub fn begin_object(&mut self) {
        if self.packing > 0 {
            self.note(Event::OpenStream);
            self.numbering.0.open_stream();
        }
    }

    fn close_object_stream(&mut self, id: ObjectId) {
        self.push(Item::EndOfMembers {
            id,
            compression: self.compression,
        });
    }

    pub fn stream(&mut self, id: ObjectId, entries: Vec<u8>, data: Vec<u8>) {
        self.push(Item::Stream(Stream {
            id,
            entries,
            data,
            compression: self.compression,
        }));
    }

    /// A stream that is not to be compressed, or whose entries name the filter that it
    /// has been through.
    pub fn encoded_stream(&mut self, id: ObjectId, entries: Vec<u8>, data: Vec<u8>) {
        self.push(Item::Stream(Stream {
            id,
            entries,
            data,
            compression: 0,
        }));
    }

    pub fn push(&mut self, item: Item) {
        if !self.discarding {
            self.push_always(item);
        }
    }

    pub(super) fn push_always(&mut self, item: Item) {
        self.queue.0.bytes += item.size();
        self.queue.0.items.push(item);
    }

    #[inline]
    pub fn has_full_batch(&self) -> bool {
        self.queue.0.bytes >= BATCH_BYTES
    }

    pub fn take_queue(&mut self) -> Vec<Item> {
        self.queue.0.bytes = 0;
        std::mem::take(&mut self.queue.0.items)
    }

    pub(super) fn parts(&mut self) -> [&mut dyn Part; 2] {
        [&mut self.queue, &mut self.numbering]
    }

    /// Queues the cross-references, which end the file.
    pub fn finish(&mut self, entries: Vec<u8>) {
        if let Some(stream) = self.numbering.0.open_stream.take() {
            self.close_object_stream(stream);
        }

        let stream = (self.packing > 0).then(|| self.reserve());
        self.push(Item::Trailer(Trailer {
            entries,
            last: self.numbering.0.last,
            stream,
            compression: self.compression,
        }));
    }
}

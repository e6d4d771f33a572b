//! Numbers objects, packs the small ones into object streams, and queues them for the
//! file.
//!
//! Every number and the order of all objects are settled here, so the bytes do not depend
//! on when a [`PdfSpool`](super::PdfSpool) takes the queue. Until the file is open, a
//! format or a checkpoint can hold it.

use serde::{Deserialize, Serialize};

use super::file::{Item, Stream, Trailer};
use super::syntax::{ObjectId, Syntax};

/// As in pdfTeX, so that objects get the same numbers.
const OBJECTS_PER_STREAM: usize = 100;
/// Handing on less than this is not worth waking a thread.
const BATCH_BYTES: usize = 32 << 10;

#[derive(Default, Serialize, Deserialize)]
pub struct ObjectWriter {
    last: ObjectId,
    /// `\pdfcompresslevel`, for the streams that follow.
    pub compression: u8,
    /// `\pdfobjcompresslevel`: 1 packs the document's objects, 2 also those of included
    /// files, 3 also `/Info`.
    pub packing: u8,
    /// In draft mode nothing is kept.
    pub discarding: bool,
    open_stream: Option<ObjectStream>,
    queue: Vec<Item>,
    queued_bytes: usize,
}

#[derive(Serialize, Deserialize)]
struct ObjectStream {
    id: ObjectId,
    members: Vec<ObjectId>,
    offsets: Vec<u8>,
    bodies: Vec<u8>,
}

impl ObjectWriter {
    pub fn reserve(&mut self) -> ObjectId {
        self.last.0 += 1;
        self.last
    }

    pub fn last_id(&self) -> ObjectId {
        self.last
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

        let mut stream = self.take_object_stream();
        stream.members.push(id);
        stream
            .offsets
            .int(id.0)
            .put(" ")
            .int(stream.bodies.len() as i64)
            .put(" ");

        stream.bodies.put(body).put("\n");
        if stream.members.len() == OBJECTS_PER_STREAM {
            self.close_object_stream(stream);
        } else {
            self.open_stream = Some(stream);
        }
    }

    /// Comes before a body that may reserve numbers, as pdfTeX numbers the object's
    /// stream first.
    pub fn begin_object(&mut self) {
        if self.packing > 0 && self.open_stream.is_none() {
            self.open_stream = Some(self.take_object_stream());
        }
    }

    fn take_object_stream(&mut self) -> ObjectStream {
        self.open_stream.take().unwrap_or_else(|| {
            let (members, offsets, bodies) = Default::default();
            ObjectStream {
                id: self.reserve(),
                members,
                offsets,
                bodies,
            }
        })
    }

    fn close_object_stream(
        &mut self,
        ObjectStream {
            id,
            members,
            offsets: mut data,
            bodies,
        }: ObjectStream,
    ) {
        let mut entries = b"/Type /ObjStm\n".to_vec();
        entries
            .entry("/N", members.len() as i64)
            .entry("/First", data.len() as i64);
        data.extend(bodies);
        self.push(Item::Packed {
            stream: Stream {
                id,
                entries,
                data,
                compression: self.compression,
            },
            members,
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
            self.queued_bytes += item.size();
            self.queue.push(item);
        }
    }

    #[inline]
    pub fn has_full_batch(&self) -> bool {
        self.queued_bytes >= BATCH_BYTES
    }

    pub fn take_queue(&mut self) -> Vec<Item> {
        self.queued_bytes = 0;
        std::mem::take(&mut self.queue)
    }

    /// Queues the cross-references, which end the file.
    pub fn finish(&mut self, entries: Vec<u8>) {
        if let Some(stream) = self.open_stream.take() {
            self.close_object_stream(stream);
        }

        let stream = (self.packing > 0).then(|| self.reserve());
        self.push(Item::Trailer(Trailer {
            entries,
            last: self.last,
            stream,
            compression: self.compression,
        }));
    }
}

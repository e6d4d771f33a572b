//! Numbers objects, packs the small ones into object streams, and hands them to the thread that writes the file.
//!
//! Every number and the order of all objects are settled here, so the bytes do not depend on timing. Until a file
//! is attached the objects wait in a queue, which a format or a checkpoint can hold.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;

use serde::{Deserialize, Serialize};

use super::error::{PdfError, PdfResult};
use super::file::{Item, PdfFile, Stream, Trailer};
use super::syntax::{ObjectId, Syntax};

/// As in pdfTeX, so that objects get the same numbers.
const OBJECTS_PER_STREAM: usize = 100;
/// Typesetting waits when the second thread is this many batches behind. That bounds the memory.
const BATCHES_IN_FLIGHT: usize = 8;
/// A file that may yet be given up should not have to wait for its images.
const TENTATIVE_BATCHES_IN_FLIGHT: usize = 512;
const BATCH_BYTES: usize = 32 << 10;

#[derive(Default, Serialize, Deserialize)]
pub struct Writer {
    last: ObjectId,
    /// `\pdfcompresslevel`, for the streams that follow.
    pub compression: u8,
    /// `\pdfobjcompresslevel`: 1 packs the document's objects, 2 also those of included files, 3 also `/Info`.
    pub packing: u8,
    /// In draft mode nothing is kept.
    pub discarding: bool,
    open_stream: Option<ObjectStream>,
    queue: Vec<Item>,
    queued_bytes: usize,
    #[serde(skip)]
    background: Option<Background>,
}

#[derive(Serialize, Deserialize)]
struct ObjectStream {
    id: ObjectId,
    members: Vec<ObjectId>,
    offsets: Vec<u8>,
    bodies: Vec<u8>,
}

struct Background {
    batches: SyncSender<Vec<Item>>,
    abandoned: Arc<AtomicBool>,
    thread: JoinHandle<PdfResult<u64>>,
}

impl Writer {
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

    /// Comes before a body that may reserve numbers, as pdfTeX numbers the object's stream first.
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

    /// A stream that is not to be compressed, or whose entries name the filter that it has been through.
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
            if self.queued_bytes >= BATCH_BYTES {
                self.hand_on();
            }
        }
    }

    /// Lets the second thread start on what is queued.
    pub fn hand_on(&mut self) {
        if let Some(background) = &self.background {
            self.queued_bytes = 0;
            // If the thread has stopped, `finish` learns why.
            _ = background.batches.send(std::mem::take(&mut self.queue));
        }
    }

    pub fn attach(
        &mut self,
        sink: impl Write + Send + 'static,
        version: (i32, i32),
        is_tentative: bool,
    ) -> PdfResult {
        let in_flight = if is_tentative {
            TENTATIVE_BATCHES_IN_FLIGHT
        } else {
            BATCHES_IN_FLIGHT
        };
        let (batches, received) = sync_channel::<Vec<Item>>(in_flight);
        let abandoned = Arc::new(AtomicBool::new(false));
        let stop = Arc::clone(&abandoned);
        let thread = std::thread::Builder::new()
            .name("pdf".into())
            .spawn(move || {
                let mut file = PdfFile::new(sink, version)?;
                for item in received
                    .iter()
                    .flatten()
                    .take_while(|_| !stop.load(Ordering::Relaxed))
                {
                    file.write(item)?;
                }
                Ok(file.length())
            })?;
        self.background = Some(Background {
            batches,
            abandoned,
            thread,
        });
        Ok(())
    }

    /// Writes the cross-references, waits for the file to be complete, and returns its length.
    pub fn finish(&mut self, entries: Vec<u8>) -> PdfResult<u64> {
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
        self.hand_on();
        let stopped = || PdfError::Output("the thread that writes the file has stopped".into());
        let Background {
            batches, thread, ..
        } = self.background.take().ok_or_else(stopped)?;
        drop(batches);
        thread.join().map_err(|_| stopped())?
    }

    /// Gives the file up, without waiting for its images to be converted.
    pub fn abandon(&mut self) {
        if let Some(background) = self.background.take() {
            background.abandoned.store(true, Ordering::Relaxed);
        }
        self.discarding = true;
    }
}

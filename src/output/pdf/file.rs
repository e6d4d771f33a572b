//! The file itself, on the second thread: compression, object framing, and the
//! cross-reference table or stream.

use std::io::{self, Write};

use flate2::{Compress, Compression, FlushCompress, Status};
use serde::{Deserialize, Serialize};

use super::PdfVersion;
use super::error::PdfResult;
use super::image::PngConversion;
use super::keeper::{Keeper, items_of};
use super::syntax::{ObjectId, Syntax, text};

const FLATE: &str = "/Filter /FlateDecode\n";
const ZLIB_HEADER: [u8; 2] = [0x78, 0x9C];

#[derive(Serialize, Deserialize)]
pub enum Item {
    Plain {
        id: ObjectId,
        #[serde(with = "crate::base::bulk")]
        body: Vec<u8>,
    },
    Stream(Stream),
    /// For the object stream that is being filled.
    Members(Members),
    /// Writes that stream.
    EndOfMembers {
        id: ObjectId,
        compression: u8,
    },
    Png(PngConversion),
    Trailer(Trailer),
    /// For the [`Keeper`].
    EndOfStep,
    /// What it has kept of a step.
    Kept(Vec<u8>),
}

#[derive(Default, Serialize, Deserialize)]
pub struct Members {
    /// With the length of each one's body.
    ids: Vec<(ObjectId, usize)>,
    #[serde(with = "crate::base::bulk")]
    bodies: Vec<u8>,
}

impl Members {
    pub fn add(&mut self, id: ObjectId, body: &[u8]) {
        self.ids.push((id, body.len() + 1));
        self.bodies.put(body).put("\n");
    }

    /// As they were added.
    pub fn iter(&self) -> impl Iterator<Item = (ObjectId, &[u8])> {
        let mut rest = &self.bodies[..];
        self.ids.iter().map_while(move |&(id, length)| {
            Some((id, rest.split_off(..length)?.strip_suffix(b"\n")?))
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Stream {
    pub id: ObjectId,
    /// All of the dictionary but `/Length`, and `/Filter` for the compression.
    #[serde(with = "crate::base::bulk")]
    pub entries: Vec<u8>,
    #[serde(with = "crate::base::bulk")]
    pub data: Vec<u8>,
    pub compression: u8,
}

#[derive(Serialize, Deserialize)]
pub struct Trailer {
    pub entries: Vec<u8>,
    pub last: ObjectId,
    /// The number of the cross-reference stream, if it is not to be a table.
    pub stream: Option<ObjectId>,
    pub compression: u8,
}

impl Item {
    pub fn size(&self) -> usize {
        match self {
            Self::Plain { body, .. } => body.len(),
            Self::Stream(stream) => stream.data.len(),
            Self::Members(members) => members.bodies.len(),
            Self::Kept(bytes) => bytes.len(),
            Self::Png(conversion) => conversion.file_size(),
            Self::EndOfMembers { .. } | Self::Trailer(_) | Self::EndOfStep => 0,
        }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Location {
    Free { next: u32 },
    Offset(u64),
    Packed { stream: ObjectId, index: u8 },
}

/// Keeps its tables from one stream to the next, as setting them up costs more than a
/// short stream.
#[derive(Default)]
pub struct Deflater {
    state: Option<Compress>,
    /// The level that `state` was made for.
    level: u8,
}

impl Deflater {
    pub fn deflate(&mut self, data: &[u8], level: u8) -> io::Result<Vec<u8>> {
        self.deflate_then_store(data, &[], level)
    }

    /// A zlib stream of `data` and then `encrypted`, which is stored, as it is not worth
    /// the search for repeats.
    pub fn deflate_then_store(
        &mut self,
        data: &[u8],
        encrypted: &[u8],
        level: u8,
    ) -> io::Result<Vec<u8>> {
        // The top levels take several times as long for the last hundredth of the size.
        let level = level.min(7);
        let state = match &mut self.state {
            Some(state) if self.level == level => {
                state.reset();
                state
            }
            slot => slot.insert(Compress::new(Compression::new(level.into()), false)),
        };
        self.level = level;

        let mut packed = Vec::with_capacity(data.len() / 2 + encrypted.len() + 64);
        packed.put(ZLIB_HEADER);
        let flush = if encrypted.is_empty() {
            FlushCompress::Finish
        } else {
            FlushCompress::Sync
        };

        loop {
            let status =
                state.compress_vec(&data[state.total_in() as usize..], &mut packed, flush)?;
            if status == Status::StreamEnd
                || flush == FlushCompress::Sync && packed.len() < packed.capacity()
            {
                break;
            }
            packed.reserve(packed.len() / 2 + 64);
        }

        let mut blocks = encrypted.chunks(u16::MAX.into()).peekable();
        while let Some(block) = blocks.next() {
            let is_last = blocks.peek().is_none();
            let length = block.len() as u16;
            packed
                .put([is_last.into()])
                .put(length.to_le_bytes())
                .put((!length).to_le_bytes())
                .put(block);
        }

        let mut checksum = simd_adler32::Adler32::new();
        checksum.write(data);
        checksum.write(encrypted);
        packed.put(checksum.finish().to_be_bytes());
        Ok(packed)
    }
}

/// Where the objects lie in the part of the file that has been written.
#[derive(Default, Serialize, Deserialize)]
pub struct FileLayout {
    pub length: u64,
    locations: Vec<Location>,
    /// Those of the next object stream.
    members: Members,
    #[serde(skip)]
    pub keeper: Option<Keeper>,
}

pub struct PdfFile<W> {
    pub sink: W,
    pub layout: FileLayout,
    deflater: Deflater,
}

impl<W: Write> PdfFile<W> {
    /// Goes on after what `layout` describes.
    pub fn new(sink: W, layout: FileLayout) -> Self {
        Self {
            sink,
            layout,
            deflater: Deflater::default(),
        }
    }

    pub fn write_header(&mut self, version: PdfVersion) -> io::Result<()> {
        // The comment tells programs that guess at text or binary which it is.
        self.put(&[
            format!("%PDF-{version}\n").as_bytes(),
            b"%\xF2\xF4\xE5\xF8\n",
        ])
    }

    fn put(&mut self, parts: &[&[u8]]) -> io::Result<()> {
        for part in parts {
            self.sink.write_all(part)?;
            self.layout.length += part.len() as u64;
        }
        Ok(())
    }

    fn locate(&mut self, id: ObjectId, location: Location) {
        let index = id.0 as usize;
        self.layout.locations.resize(
            self.layout.locations.len().max(index + 1),
            Location::Free { next: 0 },
        );
        self.layout.locations[index] = location;
    }

    fn object(&mut self, id: ObjectId, parts: &[&[u8]]) -> io::Result<()> {
        self.locate(id, Location::Offset(self.layout.length));
        self.put(&[&text(|out| out.int(id.0).put(" 0 obj\n"))])?;
        self.put(parts)?;
        self.put(&[b"\nendobj\n"])
    }

    fn compressed(&mut self, mut stream: Stream) -> io::Result<Stream> {
        if stream.compression > 0 {
            stream.data = self.deflater.deflate(&stream.data, stream.compression)?;
            stream.entries.put(FLATE);
            stream.compression = 0;
        }
        Ok(stream)
    }

    fn stream(&mut self, stream: Stream) -> io::Result<()> {
        let Stream {
            id,
            mut entries,
            data,
            ..
        } = self.compressed(stream)?;
        entries.entry("/Length", data.len() as i64);
        self.object(
            id,
            &[b"<<\n", &entries, b">>\nstream\n", &data, b"\nendstream"],
        )
    }

    fn object_stream(&mut self, id: ObjectId, compression: u8) -> io::Result<()> {
        let Members { ids, bodies } = std::mem::take(&mut self.layout.members);
        let mut data = Vec::new();
        let mut offset = 0;
        for (index, &(member, length)) in (0..=u8::MAX).zip(&ids) {
            self.locate(member, Location::Packed { stream: id, index });
            data.int(member.0).put(" ").int(offset as i64).put(" ");
            offset += length;
        }

        let mut entries = b"/Type /ObjStm\n".to_vec();
        entries
            .entry("/N", ids.len() as i64)
            .entry("/First", data.len() as i64);
        data.extend(bodies);

        let mut stream = Stream {
            id,
            entries,
            data,
            compression,
        };
        if let Some(keeper) = self.layout.keeper.as_mut().filter(|_| compression > 0) {
            let compress = || self.deflater.deflate(&stream.data, compression);
            stream.data = keeper.compressed(&stream.data, compression, compress)?;
            stream.entries.put(FLATE);
            stream.compression = 0;
        }
        self.stream(stream)
    }

    pub fn write(&mut self, item: Item) -> PdfResult {
        let finished = match item {
            Item::Png(conversion) => {
                let mut streams = conversion.run()?.into_iter();
                return streams.try_for_each(|stream| self.write(Item::Stream(stream)));
            }
            Item::Stream(stream) => Item::Stream(self.compressed(stream)?),
            other => other,
        };

        if let Some(keeper) = &mut self.layout.keeper {
            keeper.keep(&finished);
        }
        Ok(self.write_finished(finished)?)
    }

    fn write_finished(&mut self, item: Item) -> io::Result<()> {
        match item {
            Item::Plain { id, body } => self.object(id, &[&body]),
            Item::Stream(stream) => self.stream(stream),
            Item::Members(Members { ids, bodies }) => {
                self.layout.members.ids.extend(ids);
                self.layout.members.bodies.extend(bodies);
                Ok(())
            }
            Item::EndOfMembers { id, compression } => self.object_stream(id, compression),
            Item::Trailer(trailer) => self.close(trailer),
            Item::Kept(kept) => items_of(&kept).try_for_each(|item| self.write_finished(item)),
            Item::EndOfStep => Ok(()),
            Item::Png(_) => unreachable!("an image is converted before it is finished"),
        }
    }

    fn close(
        &mut self,
        Trailer {
            mut entries,
            last,
            stream,
            compression,
        }: Trailer,
    ) -> io::Result<()> {
        let start = self.layout.length;
        let size = last.0 as usize + 1;
        self.layout
            .locations
            .resize(size, Location::Free { next: 0 });
        if let Some(id) = stream {
            self.locate(id, Location::Offset(start));
        }

        let mut next_free = 0;
        for (number, location) in self.layout.locations.iter_mut().enumerate().rev() {
            if let Location::Free { next } = location {
                *next = std::mem::replace(&mut next_free, number as u32);
            }
        }

        entries.entry("/Size", size as i64);
        match stream {
            Some(id) => {
                let width = start.max(size as u64).ilog(256) as usize + 1;
                entries
                    .put("/Type /XRef\n/W [1 ")
                    .int(width as i64)
                    .put(" 1]\n");
                self.stream(Stream {
                    id,
                    entries,
                    data: self.binary_table(width),
                    compression,
                })?;
            }
            None => self.put(&[&self.text_table(), b"trailer\n<<\n", &entries, b">>\n"])?,
        }

        self.put(&[format!("startxref\n{start}\n%%EOF\n").as_bytes()])?;
        self.sink.flush()
    }

    fn binary_table(&self, width: usize) -> Vec<u8> {
        let mut table = Vec::with_capacity(self.layout.locations.len() * (width + 2));
        for location in &self.layout.locations {
            let (kind, place, index): (u8, u64, u8) = match *location {
                Location::Free { next } => (0, next.into(), 255),
                Location::Offset(offset) => (1, offset, 0),
                Location::Packed { stream, index } => (2, stream.0.into(), index),
            };
            table
                .put([kind])
                .put(&place.to_be_bytes()[8 - width..])
                .put([index]);
        }
        table
    }

    fn text_table(&self) -> Vec<u8> {
        let mut table = format!("xref\n0 {}\n", self.layout.locations.len()).into_bytes();
        for location in &self.layout.locations {
            table.put(match *location {
                Location::Offset(offset) => format!("{offset:010} 00000 n \n"),
                Location::Free { next } => format!("{next:010} 65535 f \n"),
                Location::Packed { .. } => {
                    unreachable!("only a file with a cross-reference stream has packed objects")
                }
            });
        }
        table
    }
}

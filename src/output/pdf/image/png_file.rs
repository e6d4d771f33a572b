//! The chunks of a PNG file.
//!
//! Many files in use break the standard in small ways. Like the library that pdfTeX uses,
//! this reader takes a file whose header, palette and pixels are whole. Any other chunk
//! is ignored if it is damaged, out of place, or the second of its kind.

use std::io::{self, Read};

use super::PerAxis;
use crate::font::binary::{Malformed, Reader};

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1A\n";
/// Of the decoded samples.
pub const MAX_BYTES: usize = 1 << 30;

const HAS_PALETTE: u8 = 1;
const HAS_COLOR: u8 = 2;
const HAS_ALPHA: u8 = 4;

const GRAY: u8 = 0;
const RGB: u8 = HAS_COLOR;
const INDEXED: u8 = HAS_COLOR | HAS_PALETTE;

const UNIT_IS_METRE: u8 = 1;

#[derive(Default)]
pub struct Png<'a> {
    pub width: u32,
    pub height: u32,
    pub bits: u8,
    pub interlaced: bool,
    pub gamma: Option<f64>,
    pub palette: &'a [u8],
    /// The pieces of the one compressed stream.
    pub data: Vec<&'a [u8]>,
    color_type: u8,
    header: &'a [u8],
    transparency: &'a [u8],
    pixels_per_metre: Option<PerAxis<u32>>,
}

struct Chunk<'a> {
    kind: &'a [u8],
    body: &'a [u8],
    /// Its checksum is there, and is right.
    is_intact: bool,
}

impl<'a> Chunk<'a> {
    fn read(reader: &mut Reader<'a>) -> Result<Self, Malformed> {
        let length = reader.size(4)?;
        let checked = reader.take(4 + length)?;
        let (kind, body) = checked.split_at(4);

        let mut checksum = flate2::Crc::new();
        checksum.update(checked);

        Ok(Self {
            kind,
            body,
            is_intact: reader.unsigned(4) == Ok(checksum.sum()),
        })
    }
}

impl<'a> Png<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self, Malformed> {
        let mut reader = Reader::at(file, SIGNATURE.len())?;
        let mut png = Self::default();

        let mut chunk = Chunk::read(&mut reader)?;
        while chunk.kind != b"IDAT" {
            png.read_description(&chunk)?;
            chunk = Chunk::read(&mut reader)?;
        }
        png.check_description()?;

        png.read_pixels(chunk, reader)?;
        Ok(png)
    }

    /// Takes in a chunk that comes before the pixels.
    fn read_description(&mut self, chunk: &Chunk<'a>) -> Result<(), Malformed> {
        let body = chunk.body;
        let mut fields = Reader::new(body);

        match (chunk.kind, body.len()) {
            (b"IEND", _) => return Err("the PNG image has no pixels".into()),
            _ if !chunk.is_intact => {}
            (b"IHDR", 13) if self.header.is_empty() => {
                self.header = body;
                self.width = fields.unsigned(4)?;
                self.height = fields.unsigned(4)?;
                self.bits = fields.byte()?;
                self.color_type = fields.byte()?;
                self.interlaced = body[12] != 0;
            }
            (b"PLTE", length @ ..=768) if self.color_type == INDEXED && length % 3 == 0 => {
                let reachable = 3 << self.bits.min(8);
                self.palette = &body[..length.min(reachable)];
            }
            (b"tRNS", length) if self.transparency.is_empty() => {
                let fits = match self.color_type {
                    GRAY => length == 2,
                    RGB => length == 6,
                    INDEXED => length <= self.palette.len() / 3,
                    _ => false,
                };
                self.transparency = if fits { body } else { &[] };
            }
            (b"gAMA", 4) if self.gamma.is_none() => {
                let gamma = f64::from(fields.unsigned(4)?) / 1e5;
                self.gamma = (gamma > 0.0).then_some(gamma);
            }
            (b"pHYs", 9) if self.pixels_per_metre.is_none() => {
                let density = PerAxis::new(fields.unsigned(4)?, fields.unsigned(4)?);
                let is_absolute = fields.byte()? == UNIT_IS_METRE;
                self.pixels_per_metre = Some(if is_absolute {
                    density
                } else {
                    PerAxis::default()
                });
            }
            _ => {}
        }
        Ok(())
    }

    fn check_description(&self) -> Result<(), Malformed> {
        let is_known_kind = matches!(
            (self.color_type, self.bits),
            (GRAY | INDEXED, 1 | 2 | 4 | 8) | (GRAY, 16) | (RGB | 4 | 6, 8 | 16)
        );
        if !is_known_kind {
            return Err("the PNG image has no valid header".into());
        }

        if self.color_type == INDEXED && self.palette.is_empty() {
            return Err("the PNG image has no valid palette".into());
        }
        Ok(())
    }

    /// The compressed data are often copied unread, so they are tried out here if the
    /// chunks give cause for doubt.
    fn read_pixels(&mut self, first: Chunk<'a>, mut reader: Reader<'a>) -> Result<(), Malformed> {
        let rest = std::iter::from_fn(|| Chunk::read(&mut reader).ok());
        let mut are_intact = true;
        let mut has_end = false;

        for chunk in std::iter::once(first).chain(rest) {
            if chunk.kind == b"IDAT" {
                self.data.push(chunk.body);
                are_intact &= chunk.is_intact;
            } else if chunk.kind == b"IEND" {
                has_end = true;
                break;
            }
        }

        if are_intact && has_end || inflates(&self.data.concat()) {
            Ok(())
        } else {
            Err("the PNG image's pixels are damaged or cut short".into())
        }
    }

    /// The file again, with nothing but what decoding needs, and with zeros for
    /// checksums.
    pub fn bare_file(&self) -> Vec<u8> {
        let description = [
            (b"IHDR", self.header),
            (b"PLTE", self.palette),
            (b"tRNS", self.transparency),
        ];
        let pixels = self.data.iter().map(|&piece| (b"IDAT", piece));
        let chunks = description.into_iter().chain(pixels);
        let chunks = chunks.filter(|(_, body)| !body.is_empty());

        let mut file = SIGNATURE.to_vec();
        for (kind, body) in chunks.chain([(b"IEND", &[][..])]) {
            file.extend((body.len() as u32).to_be_bytes());
            file.extend_from_slice(kind);
            file.extend_from_slice(body);
            file.extend([0; 4]);
        }
        file
    }

    /// Zeros if the file does not say.
    pub fn pixels_per_metre(&self) -> PerAxis<u32> {
        self.pixels_per_metre.unwrap_or_default()
    }

    pub fn has_alpha_channel(&self) -> bool {
        self.color_type & HAS_ALPHA != 0
    }

    pub fn has_transparent_color(&self) -> bool {
        !self.transparency.is_empty()
    }

    /// A palette with transparent entries is not kept, as the mask needs the pixels spelt
    /// out anyway.
    pub fn is_indexed(&self) -> bool {
        self.color_type == INDEXED && !self.has_transparent_color()
    }

    pub fn has_color(&self) -> bool {
        self.color_type & HAS_COLOR != 0
    }
}

/// Whether the stream is complete, and agrees with the checksum at its end.
fn inflates(compressed: &[u8]) -> bool {
    let mut samples = flate2::bufread::ZlibDecoder::new(compressed).take(MAX_BYTES as u64);
    io::copy(&mut samples, &mut io::sink()).is_ok()
}

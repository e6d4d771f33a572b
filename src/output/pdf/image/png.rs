//! PNG files. PDF can read their compressed data directly, unless they are interlaced or transparent, or a
//! setting changes their samples. Those are decoded on the second thread.

use png::{Decoder, Limits, Transformations};
use serde::{Deserialize, Serialize};

use super::{ImageSettings, Placement, raster_entries};
use crate::font::binary::{Malformed, Reader};
use crate::output::pdf::error::{InFile, PdfResult};
use crate::output::pdf::file::{Item, Stream};
use crate::output::pdf::syntax::{ObjectId, Syntax, text};
use crate::output::pdf::writer::Writer;

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1A\n";
/// Of the decoded samples.
const MAX_BYTES: usize = 1 << 30;

const HAS_PALETTE: u8 = 1;
const HAS_COLOR: u8 = 2;
const HAS_ALPHA: u8 = 4;

#[derive(Default)]
pub struct Png<'a> {
    pub width: u32,
    pub height: u32,
    pub bits: u8,
    color_type: u8,
    interlaced: bool,
    has_transparent_color: bool,
    pub pixels_per_metre: (u32, u32),
    gamma: Option<f64>,
    palette: &'a [u8],
    data: Vec<&'a [u8]>,
}

impl<'a> Png<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self, Malformed> {
        let mut reader = Reader::at(file, SIGNATURE.len())?;
        let mut png = Self::default();
        // Some writers leave out the closing chunk.
        while !reader.rest().is_empty() {
            let length = reader.size(4)?;
            let chunk = reader.take(4 + length)?;
            let (kind, body) = chunk.split_at(4);
            let mut checksum = flate2::Crc::new();
            checksum.update(chunk);
            if checksum.sum() == reader.unsigned(4)? {
                png.read_chunk(kind, body)?;
            } else if kind[0].is_ascii_uppercase() {
                return Err(format!(
                    "the PNG image's {} chunk has a wrong checksum",
                    kind.escape_ascii()
                )
                .into());
            }
            if kind == b"IEND" {
                break;
            }
        }
        if !matches!(
            (png.color_type, png.bits),
            (0 | 3, 1 | 2 | 4 | 8) | (0, 16) | (2 | 4 | 6, 8 | 16)
        ) {
            return Err("the PNG image has no valid header".into());
        }
        if png.data.is_empty() || png.has(HAS_PALETTE) && png.palette.is_empty() {
            return Err("the PNG image has no pixels or no palette".into());
        }
        Ok(png)
    }

    fn read_chunk(&mut self, kind: &[u8], body: &'a [u8]) -> Result<(), Malformed> {
        let mut fields = Reader::new(body);
        match kind {
            b"IDAT" => self.data.push(body),
            _ if !self.data.is_empty() => {}
            b"IHDR" => {
                (self.width, self.height) = (fields.unsigned(4)?, fields.unsigned(4)?);
                (self.bits, self.color_type) = (fields.byte()?, fields.byte()?);
                self.interlaced = fields.take(3)?[2] != 0;
            }
            b"PLTE" if body.len() > 768 || !body.len().is_multiple_of(3) => {
                return Err("the PNG image's palette is invalid".into());
            }
            b"PLTE" => self.palette = body,
            b"tRNS" => self.has_transparent_color = !body.is_empty(),
            b"gAMA" => {
                self.gamma = fields
                    .unsigned(4)
                    .ok()
                    .filter(|&gamma| gamma > 0)
                    .map(|gamma| f64::from(gamma) / 1e5)
            }
            b"pHYs" if body.get(8) == Some(&1) => {
                self.pixels_per_metre = (fields.unsigned(4)?, fields.unsigned(4)?)
            }
            _ => {}
        }
        Ok(())
    }

    fn has(&self, property: u8) -> bool {
        self.color_type & property != 0
    }

    pub fn has_alpha_channel(&self) -> bool {
        self.has(HAS_ALPHA)
    }

    pub fn is_indexed(&self) -> bool {
        self.has(HAS_PALETTE) && !self.has_transparent_color
    }

    pub fn has_color(&self) -> bool {
        self.has(HAS_COLOR)
    }
}

pub fn embed(
    name: &[u8],
    file: Vec<u8>,
    place: Placement,
    settings: &ImageSettings,
    writer: &mut Writer,
) -> PdfResult {
    let Placement {
        id,
        mut entries,
        color_space,
        ..
    } = place;
    let png = Png::parse(&file).in_file(name)?;
    let mut exponent = settings
        .gamma
        .map(|gamma| 1.0 / (gamma.device * png.gamma.unwrap_or(1.0 / gamma.assumed)));
    let palette_exponent = exponent.take_if(|_| png.is_indexed());
    let transparent = png.has_alpha_channel() || png.has_transparent_color;
    let expand = png.has_transparent_color || exponent.is_some();
    let bits = match png.bits {
        16 if !settings.sixteen_bits => 8,
        bits if expand => bits.max(8),
        bits => bits,
    };
    raster_entries(&mut entries, png.width, png.height, bits).put("/ColorSpace ");
    if let Some(color_space) = color_space {
        entries.reference(color_space);
    } else if png.is_indexed() {
        let (palette, mut colors) = (writer.reserve(), png.palette.to_vec());
        entries
            .put("[/Indexed /DeviceRGB ")
            .int(colors.len() as i64 / 3 - 1)
            .put(" ")
            .reference(palette)
            .put("]");
        correct_gamma(&mut colors, 1, palette_exponent);
        writer.stream(palette, Vec::new(), colors);
    } else {
        entries.put(if png.has_color() {
            "/DeviceRGB"
        } else {
            "/DeviceGray"
        });
    }
    entries.put("\n");
    let colors: u8 = if png.has_color() && !png.is_indexed() {
        3
    } else {
        1
    };
    if !transparent && !png.interlaced && !expand && bits == png.bits {
        entries
            .put("/Filter /FlateDecode\n/DecodeParms << /Predictor 15\n")
            .entry("/Colors", colors);
        entries
            .entry("/Columns", png.width)
            .entry("/BitsPerComponent", bits)
            .put(">>\n");
        writer.encoded_stream(id, entries, png.data.concat());
        return Ok(());
    }
    let mask = (transparent && settings.version >= (1, 4)).then(|| writer.reserve());
    entries.optional_link("/SMask", mask);
    let (name, compression) = (name.to_vec(), writer.compression);
    writer.push(Item::Png(PngConversion {
        id,
        name,
        file,
        entries,
        mask,
        bits,
        colors,
        expand,
        exponent,
        compression,
    }));
    Ok(())
}

/// An image that has to be decoded and compressed again.
#[derive(Serialize, Deserialize)]
pub struct PngConversion {
    id: ObjectId,
    name: Vec<u8>,
    #[serde(with = "crate::base::bulk")]
    file: Vec<u8>,
    entries: Vec<u8>,
    mask: Option<ObjectId>,
    bits: u8,
    colors: u8,
    expand: bool,
    exponent: Option<f64>,
    compression: u8,
}

impl PngConversion {
    pub fn file_size(&self) -> usize {
        self.file.len()
    }

    /// The image, and its soft mask if it has one.
    pub fn run(self) -> PdfResult<Vec<Stream>> {
        let decoded = self
            .decode()
            .map_err(|cause| format!("the PNG image cannot be decoded: {cause}"));
        let (mut data, frame) = decoded.in_file(&self.name)?;
        let sample_size = usize::from(self.bits).div_ceil(8);
        let mut mask = None;
        if frame.color_type.samples() > self.colors.into() {
            let alpha = separate_alpha(
                &mut data,
                usize::from(self.colors) * sample_size,
                sample_size,
            );
            let entries = text(|out| {
                raster_entries(out, frame.width, frame.height, 8).put("/ColorSpace /DeviceGray\n")
            });
            mask = self.mask.map(|id| Stream {
                id,
                entries,
                data: alpha,
                compression: self.compression,
            });
        }
        correct_gamma(&mut data, sample_size, self.exponent);
        let image = Stream {
            id: self.id,
            entries: self.entries,
            data,
            compression: self.compression,
        };
        Ok([image].into_iter().chain(mask).collect())
    }

    fn decode(&self) -> Result<(Vec<u8>, png::OutputInfo), png::DecodingError> {
        let mut decoder = Decoder::new_with_limits(
            std::io::Cursor::new(&self.file),
            Limits { bytes: MAX_BYTES },
        );
        let mut transformations = Transformations::IDENTITY;
        transformations.set(Transformations::EXPAND, self.expand);
        transformations.set(Transformations::STRIP_16, self.bits < 16);
        decoder.set_transformations(transformations);
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let mut reader = decoder.read_info()?;
        let size = reader
            .output_buffer_size()
            .filter(|&size| size <= MAX_BYTES);
        let mut samples = vec![0; size.ok_or(png::DecodingError::LimitsExceeded)?];
        let frame = reader.next_frame(&mut samples)?;
        Ok((samples, frame))
    }
}

/// Closes up the colour samples, and returns the high byte of each pixel's alpha.
fn separate_alpha(samples: &mut Vec<u8>, color_size: usize, alpha_size: usize) -> Vec<u8> {
    fn separate<const COLOR: usize>(samples: &mut Vec<u8>, pixel_size: usize) -> Vec<u8> {
        let alpha: Vec<u8> = samples
            .chunks_exact(pixel_size)
            .map(|pixel| pixel[COLOR])
            .collect();
        for pixel in 0..alpha.len() {
            samples.copy_within(
                pixel * pixel_size..pixel * pixel_size + COLOR,
                pixel * COLOR,
            );
        }
        samples.truncate(alpha.len() * COLOR);
        alpha
    }
    // A constant size turns each copy into a move or two.
    let separate = match color_size {
        1 => separate::<1>,
        2 => separate::<2>,
        3 => separate::<3>,
        _ => separate::<6>,
    };
    separate(samples, color_size + alpha_size)
}

fn correct_gamma(samples: &mut [u8], sample_size: usize, exponent: Option<f64>) {
    let Some(exponent) = exponent else { return };
    let white = if sample_size == 1 { 255 } else { u16::MAX };
    let correct = |value: u16| {
        (libm::pow(f64::from(value) / f64::from(white), exponent) * f64::from(white)).round() as u16
    };
    let table: Vec<u16> = (0..=white).map(correct).collect();
    for sample in samples.chunks_exact_mut(sample_size) {
        let value = sample
            .iter()
            .fold(0, |value, &byte| value << 8 | usize::from(byte));
        sample.copy_from_slice(&table[value].to_be_bytes()[2 - sample_size..]);
    }
}

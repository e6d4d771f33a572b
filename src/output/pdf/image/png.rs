//! PNG images. PDF can read their compressed data directly, unless they are interlaced or
//! transparent, or a setting changes their samples. Those are decoded on the second
//! thread.

use png::{Decoder, Limits, Transformations};
use serde::{Deserialize, Serialize};

use super::png_file::{MAX_BYTES, Png};
use super::{ImageObject, ImageSettings, raster_entries};
use crate::output::pdf::PdfVersion;
use crate::output::pdf::error::{InFile, PdfResult};
use crate::output::pdf::file::{Item, Stream};
use crate::output::pdf::syntax::{ObjectId, Syntax, text};
use crate::output::pdf::writer::ObjectWriter;

pub fn embed(
    name: &[u8],
    file: &[u8],
    mut object: ImageObject,
    settings: &ImageSettings,
    writer: &mut ObjectWriter,
) -> PdfResult {
    let png = Png::parse(file).in_file(name)?;

    // Gamma correction changes the palette if there is one, and else the samples.
    let mut exponent = settings
        .gamma
        .map(|gamma| 1.0 / (gamma.device * png.gamma.unwrap_or(1.0 / gamma.assumed)));
    let palette_exponent = exponent.take_if(|_| png.is_indexed());

    let is_transparent = png.has_alpha_channel() || png.has_transparent_color();
    let expand = png.has_transparent_color() || exponent.is_some();
    let colors = if png.has_color() && !png.is_indexed() {
        3
    } else {
        1
    };
    let bits = match png.bits {
        16 if !settings.sixteen_bits => 8,
        bits if expand => bits.max(8),
        bits => bits,
    };

    raster_entries(&mut object.entries, png.width, png.height, bits);
    if png.is_indexed() && object.color_space.is_none() {
        put_palette(&mut object.entries, png.palette, palette_exponent, writer);
    } else if png.has_color() {
        object.put_color_space("/DeviceRGB");
    } else {
        object.put_color_space("/DeviceGray");
    }

    let ImageObject {
        id, mut entries, ..
    } = object;
    if !is_transparent && !png.interlaced && !expand && bits == png.bits {
        entries
            .put("/Filter /FlateDecode\n/DecodeParms << /Predictor 15\n")
            .entry("/Colors", colors)
            .entry("/Columns", png.width)
            .entry("/BitsPerComponent", bits)
            .put(">>\n");
        writer.encoded_stream(id, entries, png.data.concat());
        return Ok(());
    }

    let has_mask = is_transparent && settings.version >= PdfVersion::V1_4;
    let mask = has_mask.then(|| writer.reserve());
    entries.optional_link("/SMask", mask);

    writer.push(Item::Png(PngConversion {
        id,
        name: name.to_vec(),
        file: png.bare_file(),
        entries,
        mask,
        bits,
        colors,
        expand,
        exponent,
        compression: writer.compression,
    }));
    Ok(())
}

fn put_palette(
    entries: &mut Vec<u8>,
    palette: &[u8],
    exponent: Option<f64>,
    writer: &mut ObjectWriter,
) {
    let id = writer.reserve();
    entries
        .put("/ColorSpace [/Indexed /DeviceRGB ")
        .int(palette.len() as i64 / 3 - 1)
        .put(" ")
        .reference(id)
        .put("]\n");

    let mut colors = palette.to_vec();
    correct_gamma(&mut colors, 1, exponent);
    writer.stream(id, Vec::new(), colors);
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
    /// Of each sample in the result.
    bits: u8,
    /// Samples of a pixel in the result.
    colors: u8,
    /// Palette entries and samples of a few bits are spelt out as bytes.
    expand: bool,
    /// For gamma correction.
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
        decoder.ignore_checksums(true);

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

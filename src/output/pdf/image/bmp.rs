//! Windows bitmaps without compression, which XeTeX can include.

use super::png_file::MAX_BYTES;
use super::{ImageObject, raster_entries};
use crate::font::binary::{Malformed, Reader};
use crate::output::pdf::syntax::Syntax;
use crate::output::pdf::writer::ObjectWriter;

const FILE_HEADER_SIZE: usize = 14;
/// That of OS/2, with sizes of two bytes and colours of three.
const OLDEST_HEADER_SIZE: usize = 12;

fn little_endian(reader: &mut Reader, width: usize) -> Result<u32, Malformed> {
    Ok(reader.unsigned(width)?.swap_bytes() >> (32 - 8 * width))
}

pub fn embed_bmp(
    file: &[u8],
    mut object: ImageObject,
    writer: &mut ObjectWriter,
) -> Result<(), Malformed> {
    let mut header = Reader::at(file, FILE_HEADER_SIZE - 4)?;
    let mut field = |width| little_endian(&mut header, width);
    let pixels_start = field(4)? as usize;
    let header_size = field(4)? as usize;

    let is_oldest = header_size == OLDEST_HEADER_SIZE;
    let size_width = if is_oldest { 2 } else { 4 };
    let width = field(size_width)?;
    let height = field(size_width)?.cast_signed();
    let _planes = field(2)?;
    let bits = field(2)? as usize;
    let is_compressed = !is_oldest && field(4)? != 0;
    if is_compressed || !matches!(bits, 1 | 4 | 8 | 24 | 32) {
        return Err("this kind of BMP image is not supported: convert it to PNG".into());
    }

    let row_size = (width as usize * bits).div_ceil(8);
    let stride = row_size.next_multiple_of(4);
    let size = stride.checked_mul(height.unsigned_abs() as usize);
    let size = size
        .filter(|size| (1..=MAX_BYTES).contains(size))
        .ok_or("invalid image dimensions")?;

    let pixels = Reader::at(file, pixels_start)?.take(size)?;
    let mut rows: Vec<&[u8]> = pixels.chunks(stride).map(|row| &row[..row_size]).collect();
    if height > 0 {
        rows.reverse();
    }

    let in_rgb = |color: &[u8]| [color[2], color[1], color[0]];
    raster_entries(
        &mut object.entries,
        width,
        height.unsigned_abs(),
        bits.min(8) as u8,
    );
    let samples = if bits > 8 {
        object.put_color_space("/DeviceRGB");
        rows.iter()
            .flat_map(|row| row.chunks_exact(bits / 8))
            .flat_map(in_rgb)
            .collect()
    } else {
        let palette = file
            .get(FILE_HEADER_SIZE + header_size..pixels_start)
            .unwrap_or_default();
        let mut colors: Vec<u8> = palette
            .chunks_exact(if is_oldest { 3 } else { 4 })
            .flat_map(in_rgb)
            .collect();
        colors.resize(3 << bits, 0);

        let space = object.entries.put("/ColorSpace [/Indexed /DeviceRGB ");
        space
            .int((1 << bits) - 1)
            .put(" <")
            .hex(&colors)
            .put(">]\n");
        rows.concat()
    };

    writer.stream(object.id, object.entries, samples);
    Ok(())
}

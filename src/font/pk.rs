//! PK files: the packed bitmaps that METAFONT fonts come as.
//!
//! A character is stored as raw bits or, more often, as the lengths of its runs of black
//! and white, in nybbles, with a count wherever a row repeats.

use super::binary::{Malformed, Reader};

/// Pixels of one glyph. An inch square at 8000 dpi has half as many.
const MAX_PIXELS: usize = 1 << 27;

#[derive(Debug, PartialEq, Eq)]
pub struct Bitmap {
    pub code: u8,
    pub width: usize,
    pub height: usize,
    /// Pixels from the leftmost column rightwards to the reference point.
    pub reference_column: i32,
    /// Pixels from the top row down to the reference point.
    pub reference_row: i32,
    /// Rows from the top, each padded to whole bytes; a set bit is ink.
    pub rows: Vec<u8>,
}

/// Unpacks the characters that `wanted` accepts.
pub fn bitmaps(file: &[u8], wanted: impl Fn(u8) -> bool) -> Result<Vec<Bitmap>, Malformed> {
    let mut reader = Reader::new(file);
    if reader.take(2)? != [247, 89] {
        return Err("not a PK font".into());
    }

    reader.counted(1)?;
    reader.take(16)?;
    let mut bitmaps: Vec<Bitmap> = Vec::new();

    loop {
        match reader.byte()? {
            flag @ ..240 => {
                // The three forms of header differ in the width of their fields.
                let field = [1, 1, 1, 1, 2, 2, 2, 4][usize::from(flag & 7)];
                let high_bits = if field == 4 {
                    0
                } else {
                    usize::from(flag & 3) << (8 * field)
                };

                let length = high_bits | reader.size(field)?;
                let code = u8::try_from(reader.unsigned(if field == 4 { 4 } else { 1 })?);
                let packet = Reader::new(reader.take(length)?);

                if let Some(code) = code
                    .ok()
                    .filter(|&code| wanted(code) && bitmaps.iter().all(|old| old.code != code))
                {
                    bitmaps.push(unpack(packet, code, flag, field)?);
                }
            }
            command @ 240..=243 => _ = reader.counted(usize::from(command - 239))?,
            244 => _ = reader.take(4)?,
            245 => return Ok(bitmaps),
            246 => {}
            _ => return Err("unexpected command in a PK font".into()),
        }
    }
}

fn unpack(mut packet: Reader, code: u8, flag: u8, field: usize) -> Result<Bitmap, Malformed> {
    packet.take(if field == 4 { 12 } else { 3 + field })?;
    let width = packet.size(field)?;
    let height = packet.size(field)?;
    let reference_column = packet.signed(field)?;
    let reference_row = packet.signed(field)?;
    if width.max(8).saturating_mul(height.max(1)) > MAX_PIXELS {
        return Err("a character is too large".into());
    }

    let mut bitmap = Bitmap {
        code,
        width,
        height,
        reference_column,
        reference_row,
        rows: vec![0; width.div_ceil(8) * height],
    };

    if flag >> 4 == 14 {
        let bits = packet.take((width * height).div_ceil(8))?;
        for pixel in (0..width * height).filter(|pixel| bits[pixel / 8] & 0x80 >> (pixel % 8) != 0)
        {
            bitmap.ink(pixel / width, pixel % width);
        }
    } else if width > 0 {
        bitmap.fill_runs(
            RunLengths {
                bytes: packet.rest(),
                position: 0,
                threshold: usize::from(flag >> 4),
            },
            flag & 8 != 0,
        )?;
    }
    Ok(bitmap)
}

impl Bitmap {
    fn ink(&mut self, row: usize, column: usize) {
        self.rows[row * self.width.div_ceil(8) + column / 8] |= 0x80 >> (column % 8);
    }

    fn fill_runs(&mut self, mut runs: RunLengths, mut black: bool) -> Result<(), Malformed> {
        const OVERFLOW: &str = "a character has more pixels than its box";

        let stride = self.width.div_ceil(8);
        let mut row = 0;
        let mut column = 0;
        let mut repeats = 0;

        while row < self.height {
            let mut first = runs.nybble()?;
            if first >= 14 {
                repeats = if first == 15 {
                    1
                } else {
                    runs.nybble().and_then(|first| runs.count(first))?
                };
                first = runs.nybble()?;
            }

            for _ in 0..runs.count(first)? {
                if row + repeats >= self.height {
                    return Err(OVERFLOW.into());
                }

                if black {
                    self.ink(row, column);
                }

                column += 1;
                if column == self.width {
                    for copy in 1..=repeats {
                        self.rows
                            .copy_within(row * stride..(row + 1) * stride, (row + copy) * stride);
                    }
                    row = row + 1 + repeats;
                    column = 0;
                    repeats = 0;
                }
            }
            black = !black;
        }
        Ok(())
    }
}

struct RunLengths<'a> {
    bytes: &'a [u8],
    position: usize,
    /// The longest run that fits in one nybble; the format calls it `dyn_f`.
    threshold: usize,
}

impl RunLengths<'_> {
    fn nybble(&mut self) -> Result<usize, Malformed> {
        let byte = *self
            .bytes
            .get(self.position / 2)
            .ok_or("a character is cut short")?;
        self.position += 1;
        Ok(usize::from(if self.position % 2 == 1 {
            byte >> 4
        } else {
            byte & 15
        }))
    }

    fn count(&mut self, first: usize) -> Result<usize, Malformed> {
        if first == 0 {
            let mut value = 0;
            let mut digits = 0;
            while value == 0 {
                value = self.nybble()?;
                digits += 1;
            }

            if digits > 7 {
                return Err("a run is too long".into());
            }

            for _ in 0..digits {
                value = value << 4 | self.nybble()?;
            }
            Ok(value - 15 + (13 - self.threshold) * 16 + self.threshold)
        } else if first <= self.threshold {
            Ok(first)
        } else {
            Ok((first - self.threshold - 1) * 16 + self.nybble()? + self.threshold + 1)
        }
    }
}

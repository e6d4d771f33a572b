//! Reads TeX font metric files, with the checks of TeX's `read_font_info`, so that
//! nothing later needs any.

use super::metrics::{CharSize, ExtensibleRecipe, Instruction, Metrics, Tag};
use crate::base::arith::{Scaled, xn_over_d};

/// The bytes are not a valid TFM file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadTfm;

/// The size that `\font` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SizeRequest {
    At(Scaled),
    /// Thousandths of the design size.
    Scaled(i32),
}

impl SizeRequest {
    pub const NATURAL: Self = Self::Scaled(1000);

    pub fn resolve(self, design_size: Scaled) -> Scaled {
        match self {
            Self::At(size) => size,
            Self::Scaled(factor) => xn_over_d(design_size, factor, 1000).value,
        }
    }
}

pub(super) struct Tfm {
    pub checksum: u32,
    pub design_size: Scaled,
    pub size: Scaled,
    pub parameters: Vec<Scaled>,
    pub metrics: Metrics,
    /// The room that TeX would need, without the parameters.
    pub words: usize,
}

type Word = [u8; 4];

fn require(condition: bool) -> Result<(), BadTfm> {
    if condition { Ok(()) } else { Err(BadTfm) }
}

/// The file, cut into its tables.
struct Tables<'a> {
    first_char: usize,
    header: &'a [Word],
    chars: &'a [Word],
    /// Widths, heights, depths and italic corrections.
    lengths: [&'a [Word]; 4],
    program: &'a [Word],
    kerns: &'a [Word],
    recipes: &'a [Word],
    parameters: &'a [Word],
}

impl<'a> Tables<'a> {
    fn split(bytes: &'a [u8]) -> Result<Self, BadTfm> {
        let counts = bytes.first_chunk::<24>().ok_or(BadTfm)?.as_chunks::<2>().0;
        require(counts.iter().all(|count| count[0] < 128))?;
        let count = |index: usize| usize::from(u16::from_be_bytes(counts[index]));
        let first_char = count(2);
        let last_char = count(3);
        require(first_char <= last_char + 1 && last_char <= 255 && count(1) >= 2)?;

        let mut rest = bytes.as_chunks::<4>().0.get(6..count(0)).ok_or(BadTfm)?;
        let mut take = |length: usize| rest.split_off(..length).ok_or(BadTfm);
        let tables = Self {
            first_char,
            header: take(count(1))?,
            chars: take(last_char + 1 - first_char)?,
            lengths: [
                take(count(4))?,
                take(count(5))?,
                take(count(6))?,
                take(count(7))?,
            ],
            program: take(count(8))?,
            kerns: take(count(9))?,
            recipes: take(count(10))?,
            parameters: take(count(11))?,
        };
        require(rest.is_empty())?;
        Ok(tables)
    }
}

/// Multiplies the file's fixed-point numbers by a font's size, exactly as every DVI
/// reader does.
#[derive(Clone, Copy, Debug)]
pub struct FixWordScale {
    size: i32,
    divisor: i32,
    sixteen: i32,
}

impl FixWordScale {
    pub fn new(size: Scaled) -> Result<Self, BadTfm> {
        let mut size = size.0;
        let mut factor = 16;
        while size >= 1 << 23 {
            size /= 2;
            factor *= 2;
        }

        require(size >= 0 && factor <= 256)?;
        Ok(Self {
            size,
            divisor: 256 / factor,
            sixteen: size.wrapping_mul(factor),
        })
    }

    /// TeX calls this `store_scaled`. The number must lie between −16 and 16.
    pub fn apply(self, word: [u8; 4]) -> Result<Scaled, BadTfm> {
        let [_, high, middle, low] = word.map(|byte| i32::from(byte) * self.size);
        let length = Scaled(((low / 256 + middle) / 256 + high) / self.divisor);
        match word[0] {
            0 => Ok(length),
            255 => Ok(length - Scaled(self.sixteen)),
            _ => Err(BadTfm),
        }
    }

    fn apply_all(self, words: &[Word]) -> Result<Vec<Scaled>, BadTfm> {
        words.iter().map(|&word| self.apply(word)).collect()
    }
}

pub(super) fn parse(bytes: &[u8], request: SizeRequest) -> Result<Tfm, BadTfm> {
    let tables = Tables::split(bytes)?;
    let design_size = Scaled(i32::from_be_bytes(tables.header[1]) >> 4);
    require(design_size >= Scaled::ONE)?;
    let size = request.resolve(design_size);
    let scale = FixWordScale::new(size)?;

    let mut metrics = Metrics {
        kerns: scale.apply_all(tables.kerns)?,
        ..Metrics::default()
    };
    read_characters(&tables, scale, &mut metrics)?;
    read_program(&tables, &mut metrics)?;
    for &[top, middle, bottom, repeated] in tables.recipes {
        require(
            [top, middle, bottom]
                .iter()
                .all(|&piece| piece == 0 || metrics.has(piece))
                && metrics.has(repeated),
        )?;
    }

    let mut parameters = Vec::new();
    if let Some((&slant, lengths)) = tables.parameters.split_first() {
        // The slant is a pure number, so the size leaves it alone.
        parameters.push(Scaled(i32::from_be_bytes(slant) >> 4));
        parameters.append(&mut scale.apply_all(lengths)?);
    }
    parameters.resize(parameters.len().max(7), Scaled::ZERO);

    let others = [tables.chars, tables.program, tables.kerns, tables.recipes];
    let words = tables
        .lengths
        .iter()
        .chain(&others)
        .map(|table| table.len())
        .sum();
    Ok(Tfm {
        checksum: u32::from_be_bytes(tables.header[0]),
        design_size,
        size,
        parameters,
        metrics,
        words,
    })
}

fn read_characters(
    tables: &Tables,
    scale: FixWordScale,
    metrics: &mut Metrics,
) -> Result<(), BadTfm> {
    let [widths, heights, depths, italics] = tables.lengths.map(|table| scale.apply_all(table));
    let [widths, heights, depths, italics] = [widths?, heights?, depths?, italics?];
    require(
        [&widths, &heights, &depths, &italics]
            .iter()
            .all(|table| table.first() == Some(&Scaled::ZERO)),
    )?;
    let entry = |table: &[Scaled], index: u8| table.get(usize::from(index)).copied().ok_or(BadTfm);

    metrics.codes = tables.first_char..tables.first_char + tables.chars.len();
    for (code, &[width, height_depth, italic_tag, remainder]) in
        metrics.codes.clone().zip(tables.chars)
    {
        metrics.present[code] = width != 0;
        metrics.sizes[code] = CharSize {
            width: entry(&widths, width)?,
            height: entry(&heights, height_depth / 16)?,
            depth: entry(&depths, height_depth % 16)?,
            italic: entry(&italics, italic_tag / 4)?,
        };

        metrics.tags[code] = match italic_tag % 4 {
            0 => Tag::None,
            1 => {
                require(usize::from(remainder) < tables.program.len())?;
                Tag::Program(remainder)
            }
            2 => {
                require(metrics.spans(remainder) && !leads_back(metrics, remainder, code))?;
                Tag::Larger(remainder)
            }
            _ => {
                let &[top, middle, bottom, repeated] =
                    tables.recipes.get(usize::from(remainder)).ok_or(BadTfm)?;
                Tag::Extensible(ExtensibleRecipe {
                    top,
                    middle,
                    bottom,
                    repeated,
                })
            }
        };
    }
    Ok(())
}

/// Whether the larger variants from `variant` on reach `code`. A cycle shows at its
/// largest member.
fn leads_back(metrics: &Metrics, mut variant: u8, code: usize) -> bool {
    while usize::from(variant) < code {
        let Tag::Larger(next) = metrics.tag(variant) else {
            return false;
        };
        variant = next;
    }
    usize::from(variant) == code
}

fn read_program(tables: &Tables, metrics: &mut Metrics) -> Result<(), BadTfm> {
    let instruction = |&[skip, next_char, operation, remainder]: &Word| Instruction {
        skip,
        next_char,
        operation,
        remainder,
    };

    let program: Vec<_> = tables.program.iter().map(instruction).collect();
    metrics.right_boundary = program
        .first()
        .filter(|step| step.skip == 255)
        .map(|step| step.next_char);
    metrics.left_boundary_start = program
        .last()
        .filter(|step| step.skip == 255)
        .map(|step| step.address());

    for (at, step) in program.iter().enumerate() {
        if step.skip > Instruction::STOP {
            require(step.address() < program.len())?;
            continue;
        }

        require(Some(step.next_char) == metrics.right_boundary || metrics.has(step.next_char))?;
        require(
            step.kern_index()
                .map_or(metrics.has(step.remainder), |index| {
                    index < metrics.kerns.len()
                }),
        )?;
        require(step.skip == Instruction::STOP || at + usize::from(step.skip) + 1 < program.len())?;
    }

    metrics.program = program;
    Ok(())
}

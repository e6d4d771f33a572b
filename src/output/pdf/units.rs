//! From scaled points to the decimals in a PDF file, with pdfTeX's rounding.
//!
//! Each conversion also tells what length the rounded number stands for. Positions are
//! tracked with those, as the reader will track them, so rounding errors never add up.

use serde::{Deserialize, Serialize};

use super::syntax::Syntax;
use crate::base::arith::Scaled;

pub const ONE_BP: Scaled = Scaled(65_782);
pub const HUNDRED_BP: Scaled = Scaled(6_578_176);
pub const HUNDRED_INCHES: Scaled = Scaled(473_628_672);

#[derive(Clone, Copy, Default)]
pub struct Rounded {
    /// The number to write, without its point.
    pub digits: i32,
    /// What the reader will take it for.
    pub length: Scaled,
}

/// `length / unit` with `decimals` more digits. pdfTeX calls this `divide_scaled`.
#[inline(always)]
pub fn divide(length: Scaled, unit: Scaled, decimals: u32) -> Rounded {
    let size = i64::from(length.0).abs();
    let unit = i64::from(unit.0).max(1);
    let shift = 10_i64.pow(decimals);
    let mut quotient = ((size * shift) as u64 / unit as u64) as i64;
    let mut rest = size * shift - quotient * unit;
    if 2 * rest >= unit {
        quotient += 1;
        rest -= unit;
    }

    let sign = i64::from(length.0.signum());
    Rounded {
        digits: (sign * quotient.min(i32::MAX.into())) as i32,
        length: Scaled((sign * (size - rest / shift)) as i32),
    }
}

/// `x·n/d` for any sizes, rounded. pdfTeX calls this `ext_xn_over_d`.
pub fn proportion(x: Scaled, n: i32, d: i32) -> Scaled {
    Scaled::round(f64::from(x.0) * f64::from(n) / f64::from(d))
}

/// `\pdfdecimaldigits`
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Precision {
    pub decimals: u32,
    /// A shorter movement is not made.
    pub step: Scaled,
}

impl Precision {
    pub fn new(decimals: i32) -> Self {
        let decimals = decimals.clamp(0, 4) as u32;
        Self {
            decimals,
            step: Scaled(divide(HUNDRED_BP, Scaled(10_i32.pow(decimals + 2)), 0).digits),
        }
    }

    pub fn round(self, length: Scaled) -> Rounded {
        divide(length, HUNDRED_BP, self.decimals + 2)
    }

    /// Appends a length in big points and a space, and returns what was really written.
    pub fn put(self, out: &mut Vec<u8>, length: Scaled) -> Scaled {
        let rounded = self.round(length);
        out.real(rounded.digits, self.decimals).put(" ");
        rounded.length
    }
}

/// The scale of a font that is made of pixels.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct PixelScale {
    /// The size of a pixel in 100,000ths of the font's size.
    pub pixel: i32,
    size: Scaled,
}

impl PixelScale {
    pub fn new(size: Scaled, resolution: i32, precision: Precision) -> Self {
        let pixel_in_bp = divide(Scaled(72), Scaled(resolution), 5 + precision.decimals).digits;
        Self {
            pixel: divide(Scaled(pixel_in_bp), Scaled(precision.round(size).digits), 0).digits,
            size,
        }
    }

    /// A character's width in hundredths of a pixel.
    pub fn width(self, width: Scaled) -> Rounded {
        let digits = divide(
            Scaled(divide(width, self.size, 7).digits),
            Scaled(self.pixel),
            0,
        )
        .digits;

        let length = f64::from(self.pixel) / 100_000.0
            * (f64::from(digits) / 100.0)
            * f64::from(self.size.0);
        Rounded {
            digits,
            length: Scaled(length as i32),
        }
    }
}

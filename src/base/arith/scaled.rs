//! Lengths in scaled points.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use arrayvec::ArrayVec;
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// A length in units of 2⁻¹⁶ pt. Its operators wrap, as TeX's unchecked sums do.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(transparent)]
pub struct Scaled(pub i32);

impl Scaled {
    pub const ZERO: Self = Self(0);
    /// One point. TeX calls this `unity`.
    pub const ONE: Self = Self(1 << 16);
    pub const MAX_DIMEN: Self = Self((1 << 30) - 1);

    pub fn is_zero(self) -> bool {
        self.0 == 0
    }

    pub fn abs(self) -> Self {
        Self(self.0.wrapping_abs())
    }

    /// Half, with odd values rounded up.
    pub fn half(self) -> Self {
        Self(if self.0 & 1 == 1 {
            self.0.wrapping_add(1) / 2
        } else {
            self.0 / 2
        })
    }

    /// The nearest length to a float, clamped as Web2C's `round` clamps it.
    pub fn round(value: f64) -> Self {
        let rounded = if value >= 0.0 {
            value + 0.5
        } else {
            value - 0.5
        };
        Self((rounded as i32).max(-i32::MAX))
    }

    /// The shortest decimal that TeX reads back as the same length, without a unit. TeX
    /// calls this `print_scaled`.
    pub fn digits(self) -> ArrayVec<u8, 16> {
        const ONE: u32 = 1 << 16;

        let size = self.0.unsigned_abs();
        let mut digits = ArrayVec::new();
        digits.extend((self.0 < 0).then_some(b'-'));
        digits.extend(itoa::Buffer::new().format(size / ONE).bytes());
        digits.push(b'.');

        let mut rest = 10 * (size % ONE) + 5;
        let mut tolerance = 10;
        loop {
            if tolerance > ONE {
                rest = rest + ONE / 2 - 50_000;
            }
            digits.push(b'0' + (rest / ONE) as u8);
            rest = 10 * (rest % ONE);
            tolerance *= 10;
            if rest <= tolerance {
                return digits;
            }
        }
    }

    /// The fraction `.d₀d₁…`, given as digit values. TeX calls this `round_decimals`.
    pub fn from_decimals(digits: &[u8]) -> Self {
        let doubled = digits
            .iter()
            .rev()
            .fold(0, |sum, &digit| (sum + (i32::from(digit) << 17)) / 10);
        Self((doubled + 1) / 2)
    }
}

impl fmt::Display for Scaled {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.digits()
            .iter()
            .try_for_each(|&digit| fmt::Write::write_char(out, digit.into()))
    }
}

impl Add for Scaled {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Scaled {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Neg for Scaled {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.wrapping_neg())
    }
}

impl Mul<i32> for Scaled {
    type Output = Self;
    fn mul(self, factor: i32) -> Self {
        Self(self.0.wrapping_mul(factor))
    }
}

/// Truncates towards zero. The divisor must not be zero.
impl Div<i32> for Scaled {
    type Output = Self;
    fn div(self, divisor: i32) -> Self {
        Self(self.0.wrapping_div(divisor))
    }
}

impl AddAssign for Scaled {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Scaled {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Scaled {
    fn sum<I: Iterator<Item = Self>>(lengths: I) -> Self {
        lengths.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_print_as_tex_prints_them() {
        assert_eq!(Scaled(1).to_string(), "0.00002");
        assert_eq!(Scaled(-4_736_286).to_string(), "-72.26999");
        assert_eq!(Scaled::MAX_DIMEN.to_string(), "16383.99998");
    }
}

//! TeX's integer arithmetic.
//!
//! Every machine must break lines alike, so lengths are integers, and each product or quotient is
//! rounded as TeX rounds it. That includes what happens after an overflow: where TeX checks, these
//! functions return [`Overflow`], and where it does not, they go on with the same wrong value as
//! TeX does.

mod glue;
mod scaled;

pub use glue::{Glue, GlueIdentity, Order};
pub use scaled::Scaled;

/// The badness of glue that cannot reasonably fill its space. TeX calls this `inf_bad`.
pub const INFINITELY_BAD: i32 = 10_000;

/// A result that does not fit, or a division by zero. TeX sets `arith_error`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overflow;

/// How badly glue with `available` stretch or shrink fills `needed`: about
/// 100·(needed/available)³.
pub fn badness(needed: Scaled, available: Scaled) -> i32 {
    let needed = needed.0;
    let available = available.0;
    if needed == 0 {
        return 0;
    }
    if available <= 0 {
        return INFINITELY_BAD;
    }

    // 297³ is close to 100·2¹⁸.
    let ratio = if needed <= 7_230_584 {
        needed.wrapping_mul(297) / available
    } else if available >= 1_663_497 {
        needed / (available / 297)
    } else {
        needed
    };

    if ratio > 1290 {
        INFINITELY_BAD
    } else {
        // After a length has overflowed this is negative, and TeX Live rounds it down.
        ratio
            .wrapping_mul(ratio)
            .wrapping_mul(ratio)
            .wrapping_add(1 << 17)
            >> 18
    }
}

/// `n·x + y`, if its size is at most `limit`. TeX calls this `mult_and_add`.
fn multiply_and_add(n: i32, x: i32, y: i32, limit: i32) -> Result<i32, Overflow> {
    if n == 0 {
        return Ok(y);
    }

    let (n, x) = if n < 0 {
        (n.wrapping_neg(), x.wrapping_neg())
    } else {
        (n, x)
    };
    let fits = x <= limit.wrapping_sub(y).wrapping_div(n)
        && x.wrapping_neg() <= limit.wrapping_add(y).wrapping_div(n);

    if fits {
        Ok(n.wrapping_mul(x).wrapping_add(y))
    } else {
        Err(Overflow)
    }
}

/// `n·x + y` as a dimension. Where TeX ignores the overflow, it goes on with zero:
/// `unwrap_or_default`.
pub fn nx_plus_y(n: i32, x: Scaled, y: Scaled) -> Result<Scaled, Overflow> {
    multiply_and_add(n, x.0, y.0, Scaled::MAX_DIMEN.0).map(Scaled)
}

pub fn multiply_integers(n: i32, x: i32) -> Result<i32, Overflow> {
    multiply_and_add(n, x, 0, i32::MAX)
}

/// The quotient, truncated towards zero.
pub fn x_over_n(x: Scaled, n: i32) -> Result<Scaled, Overflow> {
    if n == 0 { Err(Overflow) } else { Ok(x / n) }
}

/// The result of [`xn_over_d`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quotient {
    /// After an overflow, the leftover that TeX goes on with.
    pub value: Scaled,
    /// With the sign of `x`.
    pub remainder: i32,
    /// Whether the true quotient is 2³⁰ or more.
    pub overflowed: bool,
}

/// `x·n/d`, truncated towards zero, for `0 ≤ n ≤ 2¹⁶` and `0 < d ≤ 2¹⁶`.
pub fn xn_over_d(x: Scaled, n: i32, d: i32) -> Quotient {
    let product = i64::from(x.0).abs() * i64::from(n);
    let divisor = i64::from(d.max(1));
    let overflowed = (product >> 15) / divisor >= 1 << 15;
    let size = if overflowed {
        product >> 15
    } else {
        product / divisor
    } as i32;

    let remainder = (product % divisor) as i32;
    if x.0 >= 0 {
        Quotient {
            value: Scaled(size),
            remainder,
            overflowed,
        }
    } else {
        Quotient {
            value: Scaled(size.wrapping_neg()),
            remainder: -remainder,
            overflowed,
        }
    }
}

/// `x·n/d` rounded half away from zero, if its size is at most `limit`. e-TeX calls this
/// `fract`.
pub fn rounded_fraction(x: i32, n: i32, d: i32, limit: i32) -> Result<i32, Overflow> {
    if d == 0 {
        return Err(Overflow);
    }

    let product = i64::from(x) * i64::from(n);
    let divisor = i64::from(d);
    let size = (product.unsigned_abs() + divisor.unsigned_abs() / 2) / divisor.unsigned_abs();
    let size = i32::try_from(size)
        .ok()
        .filter(|&size| size <= limit)
        .ok_or(Overflow)?;

    Ok(if (product < 0) != (divisor < 0) {
        -size
    } else {
        size
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn badness_is_a_hundred_when_all_stretch_is_used() {
        assert_eq!(badness(Scaled::ONE, Scaled::ONE), 100);
        assert_eq!(badness(Scaled::ONE, Scaled::ONE * 2), 12);
        assert_eq!(badness(Scaled::ONE, Scaled::ZERO), INFINITELY_BAD);
    }

    #[test]
    fn fractions_round_away_from_zero() {
        assert_eq!(rounded_fraction(-5, 1, 2, i32::MAX), Ok(-3));
        assert_eq!(rounded_fraction(4, 1, 3, i32::MAX), Ok(1));
        assert_eq!(rounded_fraction(i32::MAX, 2, 1, i32::MAX), Err(Overflow));
    }
}

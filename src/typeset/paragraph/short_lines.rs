//! Most spaces lie where every line that could end there is far too short. This tells them at a
//! glance.
//!
//! Trying such a place changes nothing: no line is feasible, and no break stops being active. So
//! after each try the search works out how much further that will hold, and the pass goes on until
//! then without asking. The bound may end early, but never late.

use super::widths::Widths;
use crate::base::arith::{INFINITELY_BAD, Scaled};

/// The factor in [`badness`](crate::base::arith::badness), whose result is the cube of
/// this times the ratio, over 2¹⁸.
const SCALE: i64 = 297;

/// How far a paragraph can go on from some place while all lines stay worse than the
/// threshold. The default is not at all.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ShortLines {
    natural: Scaled,
    stretch: Scaled,
    /// The least shortfall of a line.
    shortfall: u32,
    /// The least by which a line's shortfall exceeds what its stretch may fill, times
    /// `SCALE`.
    excess: i64,
    /// From this ratio of shortfall to stretch on, times `SCALE`, a line is too bad.
    ratio: i64,
}

impl ShortLines {
    /// The ratio for a threshold, unless that allows any line.
    pub fn ratio_for(threshold: i32) -> Option<i64> {
        (threshold < INFINITELY_BAD)
            .then(|| (f64::from(threshold.max(0) + 1) * f64::from(1 << 18)).cbrt() as i64 + 1)
    }

    /// From where the running total is `total`. `lines` are those that could end there,
    /// with their shortfalls.
    #[inline]
    pub fn new(total: &Widths, ratio: i64, lines: impl Iterator<Item = (Widths, Scaled)>) -> Self {
        let mut short_lines = Self {
            natural: total.natural,
            stretch: total.stretch[0],
            shortfall: u32::MAX,
            excess: i64::MAX,
            ratio,
        };

        for (line, shortfall) in lines {
            if shortfall <= Scaled::ZERO || line.stretches_infinitely() {
                return Self::default();
            }
            short_lines.shortfall = short_lines.shortfall.min(shortfall.0 as u32);
            short_lines.excess = short_lines
                .excess
                .min(SCALE * i64::from(shortfall.0) - ratio * i64::from(line.stretch[0].0));
        }
        short_lines
    }

    /// Whether it lasts up to these running totals, if no infinite stretch has come
    /// since.
    #[inline(always)]
    pub fn reaches(&self, natural: Scaled, stretch: Scaled) -> bool {
        // A step backwards counts as a huge one.
        let natural = (natural - self.natural).0 as u32;
        let stretch = (stretch - self.stretch).0 as u32;
        natural < self.shortfall
            && SCALE * i64::from(natural) + self.ratio * i64::from(stretch) < self.excess
    }
}

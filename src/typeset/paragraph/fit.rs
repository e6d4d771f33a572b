//! How well some material fills a line.
//!
//! Badness says how far the glue must give, and the fitness class which way. Neighbouring lines
//! whose classes are not neighbours cost extra, so that a tight line does not stand beside a loose
//! one.

use super::search::Breakpoint;
use super::widths::Widths;
use crate::base::arith::{INFINITELY_BAD, Scaled, badness, rounded_fraction};

/// The badness of a line that cannot shrink enough.
pub(super) const OVERFULL: i32 = INFINITELY_BAD + 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Fitness {
    VeryLoose,
    Loose,
    #[default]
    Decent,
    Tight,
}

impl Fitness {
    pub const ALL: [Self; 4] = [Self::VeryLoose, Self::Loose, Self::Decent, Self::Tight];

    pub fn clashes_with(self, other: Self) -> bool {
        (self as u8).abs_diff(other as u8) > 1
    }
}

/// What `\lastlinefit` needs to know of a line.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slack {
    /// By how much it is too short at its natural size.
    pub shortfall: Scaled,
    /// The stretch or shrink that fills the shortfall; for a last line, how much of the
    /// shortfall it is to fill.
    pub glue: Scaled,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// Up to 10,000, or [`OVERFULL`].
    pub badness: i32,
    pub fitness: Fitness,
}

impl Fit {
    const PERFECT: Self = Self {
        badness: 0,
        fitness: Fitness::Decent,
    };

    #[inline]
    pub fn of(line: &Widths, shortfall: Scaled) -> Self {
        if shortfall <= Scaled::ZERO {
            Self::shrunk(-shortfall, line.shrink)
        } else if line.stretches_infinitely() {
            Self::PERFECT
        } else {
            Self::stretched(shortfall, line.stretch[0])
        }
    }

    #[inline]
    fn stretched(needed: Scaled, available: Scaled) -> Self {
        // Most lines that are tried are far too short, which shows without a division.
        let badness = if i64::from(needed.0) > 5 * i64::from(available.0) {
            INFINITELY_BAD
        } else {
            badness(needed, available)
        };

        let fitness = match badness {
            100.. => Fitness::VeryLoose,
            13.. => Fitness::Loose,
            _ => Fitness::Decent,
        };
        Self { badness, fitness }
    }

    #[inline]
    fn shrunk(needed: Scaled, available: Scaled) -> Self {
        let badness = if needed > available {
            OVERFULL
        } else {
            badness(needed, available)
        };
        Self {
            badness,
            fitness: if badness > 12 {
                Fitness::Tight
            } else {
                Fitness::Decent
            },
        }
    }
}

/// `\lastlinefit`, where it applies: the last line's glue is set like that of the line
/// before.
#[derive(Clone, Copy, Debug)]
pub(super) struct LastLineFit {
    /// In thousandths.
    pub amount: i32,
    /// That of `\parfillskip`.
    pub fill: [Scaled; 4],
}

impl LastLineFit {
    pub fn fit(
        &self,
        line: &Widths,
        shortfall: Scaled,
        end: Breakpoint,
        previous: Slack,
    ) -> (Fit, Slack) {
        let is_last = end.is_end();
        let is_filled = shortfall > Scaled::ZERO && line.stretches_infinitely();
        let adjusted = if is_last && is_filled {
            self.adjust(line, shortfall, previous)
        } else {
            None
        };

        adjusted.unwrap_or_else(|| {
            let slack = match shortfall.0.signum() {
                _ if is_last || is_filled => Slack::default(),
                1 => Slack {
                    shortfall,
                    glue: line.stretch[0],
                },
                -1 => Slack {
                    shortfall,
                    glue: line.shrink,
                },
                _ => Slack::default(),
            };
            (Fit::of(line, shortfall), slack)
        })
    }

    fn adjust(&self, line: &Widths, shortfall: Scaled, previous: Slack) -> Option<(Fit, Slack)> {
        let available = if previous.shortfall > Scaled::ZERO {
            line.stretch[0]
        } else {
            line.shrink
        };
        if previous.glue <= Scaled::ZERO
            || available <= Scaled::ZERO
            || line.stretch[1..] != self.fill[1..]
        {
            return None;
        }

        let limit = Scaled::MAX_DIMEN.0;
        let wanted = rounded_fraction(available.0, previous.shortfall.0, previous.glue.0, limit)
            .and_then(|full| rounded_fraction(full, self.amount.min(1000), 1000, limit))
            .unwrap_or(limit * previous.shortfall.0.signum());
        let (fit, glue) = match wanted {
            0 => return None,
            1.. => {
                let glue = Scaled(wanted).min(shortfall);
                (Fit::stretched(glue, line.stretch[0]), glue)
            }
            _ => {
                let glue = Scaled(wanted).max(-line.shrink);
                (Fit::shrunk(-glue, line.shrink), glue)
            }
        };
        Some((fit, Slack { shortfall, glue }))
    }
}

//! The length of a stretch of a paragraph, and what it can give.
//!
//! All parts of it add up, so any line is the difference of two running totals.

use std::ops::{AddAssign, Range, Sub};

use crate::base::arith::{Glue, Scaled};
use crate::base::flow::Flow;
use crate::font::FontId;
use crate::typeset::expansion_room::{ExpansionRoom, RoomMeter};
use crate::typeset::{Failure, Node, TypesetHost};

/// Sums from the start of a paragraph may wrap. Their differences are still right.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Widths {
    pub natural: Scaled,
    /// For each order of infinity.
    pub stretch: [Scaled; 4],
    /// Always finite.
    pub shrink: Scaled,
    /// What expanding the fonts can give.
    pub fonts: ExpansionRoom,
}

impl Widths {
    #[inline]
    pub fn add_glue(&mut self, glue: &Glue) {
        self.natural += glue.width;
        self.stretch[glue.stretch_order() as usize] += glue.stretch;
        self.shrink += glue.shrink;
    }

    #[inline]
    pub fn stretches_infinitely(&self) -> bool {
        self.stretch[1].0 | self.stretch[2].0 | self.stretch[3].0 != 0
    }

    #[inline(always)]
    fn combine(self, other: Self, with: impl Fn(Scaled, Scaled) -> Scaled) -> Self {
        let stretch = |order: usize| with(self.stretch[order], other.stretch[order]);
        Self {
            natural: with(self.natural, other.natural),
            stretch: [stretch(0), stretch(1), stretch(2), stretch(3)],
            shrink: with(self.shrink, other.shrink),
            fonts: ExpansionRoom {
                stretch: with(self.fonts.stretch, other.fonts.stretch),
                shrink: with(self.fonts.shrink, other.fonts.shrink),
            },
        }
    }
}

impl AddAssign for Widths {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = self.combine(other, |a, b| a + b);
    }
}

impl Sub for Widths {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.combine(other, |a, b| a - b)
    }
}

/// Measures the parts of a paragraph that are never discarded, and sees that its fonts
/// all expand alike.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Measurer {
    /// Whether `\pdfadjustspacing` lets expansion affect the breaks.
    pub expands: bool,
    checked: FontId,
    step: Option<i32>,
    stretch_limit: Option<i32>,
    shrink_limit: Option<i32>,
}

impl Measurer {
    pub fn new(expands: bool) -> Self {
        Self {
            expands,
            ..Self::default()
        }
    }

    /// What remains of a line's shortfall when its fonts have taken what they can. If they can take
    /// it all, half a step is left over on average.
    pub fn left_for_glue(&self, shortfall: Scaled, room: ExpansionRoom) -> Scaled {
        let (available, limit, sign) = if shortfall > Scaled::ZERO {
            (room.stretch, self.stretch_limit, 1)
        } else {
            (room.shrink, self.shrink_limit, -1)
        };

        if available > shortfall * sign {
            let steps = limit.zip(self.step).map_or(1, |(limit, step)| limit / step);
            available / steps / 2 * sign
        } else {
            shortfall - available.max(Scaled::ZERO) * sign
        }
    }

    /// The glyphs, kerns, boxes and rules in `range` of `list`.
    #[inline]
    pub fn measure(
        &mut self,
        host: &mut impl TypesetHost,
        list: &[Node],
        range: Range<usize>,
    ) -> Flow<Widths> {
        let mut widths = Widths::default();
        for node in list.get(range.clone()).unwrap_or_default() {
            widths.natural += match node {
                Node::Kern { width, .. } => *width,
                _ => node.solid_width(host.fonts()),
            };
        }

        if self.expands {
            widths.fonts = self.give(host, list, range)?;
        }
        Ok(widths)
    }

    pub fn give(
        &mut self,
        host: &mut impl TypesetHost,
        list: &[Node],
        range: Range<usize>,
    ) -> Flow<ExpansionRoom> {
        let mut give = ExpansionRoom::default();
        let mut meter = RoomMeter::new(host.fonts());
        for (at, node) in range.clone().zip(list.iter().skip(range.start)) {
            give.add(match node.glyph() {
                Some(glyph) => {
                    if glyph.font != self.checked {
                        self.check(host, glyph.font)?;
                        meter = RoomMeter::new(host.fonts());
                    }
                    meter.of_glyph(glyph)
                }
                None => meter.of_kern(list, at),
            });
        }
        Ok(give)
    }

    /// pdfTeX calls this `check_expand_pars`.
    fn check(&mut self, host: &mut impl TypesetHost, font: FontId) -> Flow {
        self.checked = font;
        let Some(expandable) = &host.fonts()[font].expandable else {
            return Ok(());
        };

        let differs = |known: &mut Option<i32>, value: i32| *known.get_or_insert(value) != value;
        let complaint = if differs(&mut self.step, expandable.limits.step) {
            "using fonts with different step of expansion in one paragraph is not allowed"
        } else if (expandable.widest.is_some()
            && differs(&mut self.stretch_limit, expandable.limits.stretch))
            || (expandable.narrowest.is_some()
                && differs(&mut self.shrink_limit, expandable.limits.shrink))
        {
            "using fonts with different limit of expansion in one paragraph is not allowed"
        } else {
            return Ok(());
        };
        Err(host.fail(Failure::Expansion(complaint)))
    }
}

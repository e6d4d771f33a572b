//! How much wider and narrower font expansion can make glyphs and their kerns.

use super::{Glyph, KernKind, Node};
use crate::base::arith::Scaled;
use crate::font::{CharCode, CharCodes, FontId, Fonts, Metrics, round_xn_over_d};

/// How much wider and narrower something can become.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ExpansionRoom {
    /// With the widest instances.
    pub stretch: Scaled,
    /// With the narrowest.
    pub shrink: Scaled,
}

impl ExpansionRoom {
    pub fn add(&mut self, other: Self) {
        self.stretch += other.stretch;
        self.shrink += other.shrink;
    }
}

/// Measures node after node, and keeps the tables of the last font at hand.
pub(super) struct RoomMeter<'a> {
    fonts: &'a Fonts,
    font: FontId,
    /// Nothing if that font cannot expand, as the null font cannot.
    tables: Option<Tables<'a>>,
}

struct Tables<'a> {
    own: &'a Metrics,
    widest: Option<&'a Metrics>,
    narrowest: Option<&'a Metrics>,
    factors: CharCodes<'a>,
}

impl<'a> Tables<'a> {
    fn of(fonts: &'a Fonts, font: FontId) -> Option<Self> {
        let expandable = fonts[font].expandable.as_ref()?;
        Some(Self {
            own: fonts.metrics(font),
            widest: expandable.widest.map(|widest| fonts.metrics(widest)),
            narrowest: expandable
                .narrowest
                .map(|narrowest| fonts.metrics(narrowest)),
            factors: fonts.char_codes(CharCode::Expansion, font),
        })
    }

    /// `change` says how much an instance adds, given 1, or takes away, given −1. The
    /// `\efcode` of `code` says how much of that is allowed.
    #[inline(always)]
    fn room(&self, code: u8, change: impl Fn(&Metrics, i32) -> Scaled) -> ExpansionRoom {
        let factor = self.factors.get(code);
        let weigh = |extreme: Option<&Metrics>, sign| match extreme
            .map_or(Scaled::ZERO, |metrics| change(metrics, sign))
        {
            amount if factor == 1000 => amount,
            amount => round_xn_over_d(amount, factor, 1000),
        };

        ExpansionRoom {
            stretch: weigh(self.widest, 1),
            shrink: weigh(self.narrowest, -1),
        }
    }
}

impl<'a> RoomMeter<'a> {
    pub fn new(fonts: &'a Fonts) -> Self {
        Self {
            fonts,
            font: FontId::NULL,
            tables: None,
        }
    }

    #[inline(always)]
    fn tables_of(&mut self, font: FontId) -> Option<&Tables<'a>> {
        if font != self.font {
            self.font = font;
            self.tables = Tables::of(self.fonts, font);
        }
        self.tables.as_ref()
    }

    /// pdfTeX calls these `char_stretch` and `char_shrink`.
    #[inline]
    pub fn of_glyph(&mut self, Glyph { font, code, .. }: Glyph) -> ExpansionRoom {
        let Some(tables) = self.tables_of(font) else {
            return ExpansionRoom::default();
        };

        let width = tables.own.width(code);
        tables.room(code, |extreme, sign| {
            ((extreme.width(code) - width) * sign).max(Scaled::ZERO)
        })
    }

    /// For the node at `at`, if it is a font's kern between two of its glyphs. pdfTeX
    /// calls these `kern_stretch` and `kern_shrink`.
    pub fn of_kern(&mut self, list: &[Node], at: usize) -> ExpansionRoom {
        let room = kerned_pair(list, at).and_then(|(left, width, right)| {
            let change =
                |extreme: &Metrics, sign| (extreme.kern(left.code, right.code) - width) * sign;
            Some(self.tables_of(left.font)?.room(left.code, change))
        });
        room.unwrap_or_default()
    }
}

pub(super) fn kerned_pair(list: &[Node], at: usize) -> Option<(Glyph, Scaled, Glyph)> {
    let [
        left,
        Node::Kern {
            kind: KernKind::Implicit,
            width,
            ..
        },
        right,
    ] = list.get(at.checked_sub(1)?..at + 2)?
    else {
        return None;
    };

    let left = left.glyph()?;
    let right = right.glyph()?;
    (left.font == right.font).then_some((left, *width, right))
}

//! Measuring a list.
//!
//! One walk gives the natural size and what the glue can give, and notes the rarer kinds of node,
//! so that packing makes a second walk only where there is something for it to do.

use super::migration::migrates;
use crate::base::arith::{Glue, Order, Scaled};
use crate::font::Fonts;
use crate::typeset::native::{NativeGlyph, starts_with_fragment};
use crate::typeset::{Flexibility, Node};

/// The natural size of a list, and what its glue can give.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Totals {
    pub width: Scaled,
    pub height: Scaled,
    pub depth: Scaled,
    /// For each order of infinity.
    pub stretch: [Scaled; 4],
    pub shrink: [Scaled; 4],
    /// The greatest of any node.
    pub(super) nesting: u32,
    /// Whether there are insertions, marks or adjustments.
    pub(super) has_migrants: bool,
    /// Whether there are math nodes, whose directions may need checking.
    pub(super) has_math: bool,
    /// Whether a native word is in pieces.
    pub(super) has_fragments: bool,
    /// The opposite of a box's `is_plain`.
    pub(super) has_extras: bool,
}

impl Totals {
    #[inline]
    fn add_flexibility(&mut self, glue: &Glue) {
        self.stretch[glue.stretch_order() as usize] += glue.stretch;
        self.shrink[glue.shrink_order() as usize] += glue.shrink;
    }

    #[inline]
    fn add_beside(&mut self, width: Scaled, height: Scaled, depth: Scaled) {
        self.width += width;
        self.height = self.height.max(height);
        self.depth = self.depth.max(depth);
    }

    fn add_below(&mut self, width: Scaled, height: Scaled, depth: Scaled) {
        self.width = self.width.max(width);
        self.height += self.depth + height;
        self.depth = depth;
    }

    pub fn highest_stretch(&self) -> Flexibility {
        highest(&self.stretch)
    }

    pub fn highest_shrink(&self) -> Flexibility {
        highest(&self.shrink)
    }

    pub fn of_horizontal(fonts: &Fonts, mut list: &[Node]) -> Self {
        let mut totals = Self::default();
        while let [node, rest @ ..] = &list[totals.add_text(list)..] {
            list = rest;
            match node {
                Node::Ligature { glyph, .. } => {
                    let size = fonts.metrics(glyph.font).size(glyph.code);
                    totals.add_beside(size.width, size.height, size.depth);
                }
                Node::NativeWord(word) => {
                    let size = word.size(fonts);
                    totals.add_beside(size.width, size.height, size.depth);
                    totals.has_fragments |= starts_with_fragment(rest, word.font);
                }
                Node::NativeGlyph(NativeGlyph { size, .. }) => {
                    totals.add_beside(size.width, size.height, size.depth)
                }
                Node::MarginKern { width, .. } => totals.width += *width,
                Node::Box(inner) => {
                    totals.add_beside(
                        inner.width,
                        inner.height - inner.shift,
                        inner.depth + inner.shift,
                    );
                    totals.has_extras |= !inner.is_plain && !inner.list.is_empty();
                }
                Node::Math { width, edge, .. } => {
                    totals.width += *width;
                    totals.has_math = true;
                    totals.has_extras |= !edge.segment.is_formula();
                }
                Node::Leaders(leaders) => {
                    let filler = leaders.filler.size().unwrap_or_default();
                    totals.add_beside(leaders.spec.width, filler.height, filler.depth);
                    totals.add_flexibility(&leaders.spec);
                    totals.has_extras = true;
                }
                Node::Penalty(_) | Node::Discretionary(_) => {}
                _ => {
                    totals.has_extras |= matches!(node, Node::Whatsit(_) | Node::Unset(_));
                    match node.size() {
                        Some(size) => totals.add_beside(size.width, size.height, size.depth),
                        None => totals.has_migrants |= migrates(node),
                    }
                }
            }
            totals.nesting = totals.nesting.max(node.nesting());
        }
        totals
    }

    /// Adds the characters, kerns and glue that `list` starts with, and gives their
    /// number.
    #[inline(always)]
    fn add_text(&mut self, list: &[Node]) -> usize {
        let mut width = self.width;
        let mut height = self.height;
        let mut depth = self.depth;
        let mut count = 0;

        for node in list {
            if let Node::Char(_, size) = node {
                width += size.width;
                height = height.max(size.height);
                depth = depth.max(size.depth);
                count += 1;
                continue;
            }

            std::hint::cold_path();
            match node {
                Node::Glue { spec, .. } => {
                    width += spec.width;
                    self.add_flexibility(spec);
                }
                Node::Kern { width: kern, .. } => width += *kern,
                _ => break,
            }
            count += 1;
        }

        self.width = width;
        self.height = height;
        self.depth = depth;
        count
    }

    pub fn of_vertical(list: &[Node]) -> Self {
        let mut totals = Self::default();
        for node in list {
            totals.nesting = totals.nesting.max(node.nesting());
            match node {
                Node::Box(inner) => {
                    totals.add_below(inner.width + inner.shift, inner.height, inner.depth)
                }
                Node::Kern { width, .. } => totals.add_below(Scaled::ZERO, *width, Scaled::ZERO),
                Node::Glue { spec, .. } => {
                    totals.add_below(Scaled::ZERO, spec.width, Scaled::ZERO);
                    totals.add_flexibility(spec);
                }
                Node::Leaders(leaders) => {
                    let width = leaders.filler.size().unwrap_or_default().width;
                    totals.add_below(width, leaders.spec.width, Scaled::ZERO);
                    totals.add_flexibility(&leaders.spec);
                }
                _ => {
                    if let Some(size) = node.size() {
                        totals.add_below(size.width, size.height, size.depth);
                    }
                }
            }
        }
        totals
    }
}

fn highest(totals: &[Scaled; 4]) -> Flexibility {
    let order = Order::ALL
        .into_iter()
        .rfind(|&order| !totals[order as usize].is_zero())
        .unwrap_or_default();
    Flexibility {
        amount: totals[order as usize],
        order,
    }
}

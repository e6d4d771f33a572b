//! Fractions, with or without a bar. TeX calls this `make_fraction`.
//!
//! Numerator and denominator start at the heights that the font asks for, so that neighbouring
//! fractions line up, and move apart only as far as they must to keep clear of the bar or of each
//! other.

use super::noad::Fraction;
use super::style::*;
use super::{Layout, bar, kern, stacked};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::font::native::MathConstant::*;
use crate::typeset::{BoxNode, Node, TypesetHost};

impl<H: TypesetHost> Layout<'_, H> {
    pub fn fraction(&mut self, fraction: Fraction, setting: Setting) -> Flow<Box<BoxNode>> {
        let default_thickness = self.get(RULE_THICKNESS, setting);
        let thickness = fraction.thickness.unwrap_or(default_thickness);
        let upper = self.clean_box(fraction.numerator, setting.numerator())?;
        let lower = self.clean_box(fraction.denominator, setting.denominator())?;
        let width = upper.width.max(lower.width);
        let [upper, lower] = [upper, lower].map(|part| self.widen(part, width));
        let measures = match setting.is_display() {
            true => [
                NUMERATOR_IN_DISPLAY,
                DENOMINATOR_IN_DISPLAY,
                DELIMITER_IN_DISPLAY,
            ],
            false if thickness.is_zero() => [NUMERATOR_ATOP, DENOMINATOR, DELIMITER],
            false => [NUMERATOR_OVER_RULE, DENOMINATOR, DELIMITER],
        };
        let [up, down, delimiter_size] = measures.map(|measure| self.get(measure, setting));
        // Where the numerator ends and the denominator starts, above the baseline, unless
        // they must move apart.
        let bottom = up - upper.depth;
        let top = lower.height - down;
        let mut height = up + upper.height;
        let mut depth = down + lower.depth;

        let gap = |name, usual| self.constant(self.latest_font(), name).unwrap_or(usual);
        let list = if thickness.is_zero() {
            let least_gap = if setting.is_display() {
                gap(StackDisplayStyleGapMin, default_thickness * 7)
            } else {
                gap(StackGapMin, default_thickness * 3)
            };
            let spread = (least_gap - (bottom - top)).half().max(Scaled::ZERO);
            height += spread;
            depth += spread;
            vec![
                Node::Box(upper),
                kern(bottom - top + spread * 2),
                Node::Box(lower),
            ]
        } else {
            let [least_above, least_below] = if setting.is_display() {
                [
                    FractionNumDisplayStyleGapMin,
                    FractionDenomDisplayStyleGapMin,
                ]
                .map(|name| gap(name, thickness * 3))
            } else {
                [FractionNumeratorGapMin, FractionDenominatorGapMin]
                    .map(|name| gap(name, thickness))
            };
            let axis = self.get(AXIS_HEIGHT, setting);
            let above = bottom - (axis + thickness.half());
            let below = axis - thickness.half() - top;
            let rise = (least_above - above).max(Scaled::ZERO);
            let drop = (least_below - below).max(Scaled::ZERO);
            height += rise;
            depth += drop;

            vec![
                Node::Box(upper),
                kern(above + rise),
                bar(thickness),
                kern(below + drop),
                Node::Box(lower),
            ]
        };
        let stack = stacked(list, width, height, depth);
        let left = self.delimiter(fraction.left, delimiter_size, setting)?;
        let right = self.delimiter(fraction.right, delimiter_size, setting)?;
        Ok(self.hbox(vec![Node::Box(left), Node::Box(stack), Node::Box(right)]))
    }
}

//! Large operators and their limits. TeX calls this `make_op`.
//!
//! An operator is centred on the axis, and in a display it takes its next larger form. Its italic
//! correction says how far it leans, and so how far the upper script or limit stands right of the
//! lower.

use std::mem::take;

use super::noad::{Field, LimitPlacement, Noad};
use super::style::*;
use super::{Layout, kern, stacked};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::font::Tag;
use crate::typeset::{BoxNode, Node, TypesetHost};

impl<H: TypesetHost> Layout<'_, H> {
    /// Centres an operator that is one character on the axis, and gives its italic
    /// correction.
    pub fn operator(
        &mut self,
        noad: &mut Noad,
        limits: LimitPlacement,
        setting: Setting,
    ) -> Flow<Scaled> {
        let Field::Char(mut character) = noad.nucleus else {
            return Ok(Scaled::ZERO);
        };

        let mut italic = Scaled::ZERO;
        if let Some(glyph) = self.fetch(&mut noad.nucleus, setting)? {
            let metrics = self.host.fonts().metrics(glyph.font);
            if let Tag::Larger(code) = metrics.tag(glyph.code)
                && setting.is_display()
                && metrics.has(code)
            {
                character.code = code;
                noad.nucleus = Field::Char(character);
            }
            italic = metrics.size(character.code).italic;
        }

        let mut content = self.clean_box(take(&mut noad.nucleus), setting)?;
        if !noad.subscript.is_empty() && !setting.stacks(limits) {
            content.width -= italic;
        }

        content.shift = (content.height - content.depth).half() - self.get(AXIS_HEIGHT, setting);
        noad.nucleus = Field::Box(content);
        Ok(italic)
    }

    /// The operator with its scripts above and below it, slanted by `italic`.
    pub fn limits(
        &mut self,
        noad: &mut Noad,
        italic: Scaled,
        setting: Setting,
    ) -> Flow<Box<BoxNode>> {
        let has_upper = !noad.superscript.is_empty();
        let has_lower = !noad.subscript.is_empty();
        let upper = self.clean_box(take(&mut noad.superscript), setting.superscript())?;
        let operator = self.clean_box(take(&mut noad.nucleus), setting)?;
        let lower = self.clean_box(take(&mut noad.subscript), setting.subscript())?;
        let width = operator.width.max(upper.width).max(lower.width);
        let [mut upper, operator, mut lower] =
            [upper, operator, lower].map(|part| self.widen(part, width));
        upper.shift = italic.half();
        lower.shift = -italic.half();

        let mut height = operator.height;
        let mut depth = operator.depth;
        let padding = self.get(LIMIT_PADDING, setting);
        let mut list = Vec::with_capacity(7);
        if has_upper {
            let gap = (self.get(UPPER_LIMIT_RISE, setting) - upper.depth)
                .max(self.get(UPPER_LIMIT_GAP, setting));
            height += padding + upper.height + upper.depth + gap;
            list.extend([kern(padding), Node::Box(upper), kern(gap)]);
        }
        list.push(Node::Box(operator));
        if has_lower {
            let gap = (self.get(LOWER_LIMIT_DROP, setting) - lower.height)
                .max(self.get(LOWER_LIMIT_GAP, setting));
            depth += padding + lower.height + lower.depth + gap;
            list.extend([kern(gap), Node::Box(lower), kern(padding)]);
        }
        Ok(stacked(list, width, height, depth))
    }
}

//! Large operators and their limits. TeX calls this `make_op`.
//!
//! An operator is centred on the axis, and in a display it takes its next larger form. Its italic
//! correction says how far it leans, and so how far the upper script or limit stands right of the
//! lower.

use std::mem::take;

use super::noad::{Field, LimitPlacement, Noad};
use super::style::*;
use super::{Fetched, Layout, kern, stacked};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::font::Tag;
use crate::font::native::{Axis as Growth, MathConstant};
use crate::typeset::native::NativeGlyph;
use crate::typeset::{Axis, BoxNode, Node, TypesetHost};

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
        if let Some(Fetched::Tfm(mut glyph)) = self.fetch(&mut noad.nucleus, setting)? {
            let metrics = self.host.fonts().metrics(glyph.font);
            if let Tag::Larger(code) = metrics.tag(glyph.code)
                && setting.is_display()
                && metrics.has(code)
            {
                glyph.code = code;
                character.code = code.into();
                noad.nucleus = Field::Char(character);
            }
            italic = metrics.size(glyph.code).italic;
        }

        let mut content = self.clean_box(take(&mut noad.nucleus), setting)?;
        if let Some(&Node::NativeGlyph(glyph)) = content.list.first()
            && let Some(least) = self.constant(glyph.font, MathConstant::DisplayOperatorMinHeight)
        {
            let node = if setting.is_display() {
                self.enlarged(glyph, least)?
            } else {
                Node::NativeGlyph(glyph)
            };
            italic = self.replace_operator(&mut content, node);
        }
        if !noad.subscript.is_empty() && !setting.stacks(limits) {
            content.width -= italic;
        }

        content.shift = (content.height - content.depth).half() - self.get(AXIS_HEIGHT, setting);
        noad.nucleus = Field::Box(content);
        Ok(italic)
    }

    /// The form of a native operator for a display: at least `least` tall, and a quarter taller than in text.
    fn enlarged(&mut self, glyph: NativeGlyph, least: Scaled) -> Flow<Node> {
        let wanted = least.max((glyph.size.height + glyph.size.depth) * 5 / 4);
        let variants = self.table(glyph.font).variants(glyph.id, Growth::Vertical);
        let tall_enough = variants.iter().find(|variant| variant.advance >= wanted);
        if tall_enough.is_none()
            && let Some(built) = self.assembly(glyph, Axis::Vertical, wanted)?
        {
            return Ok(Node::Box(built));
        }

        let chosen = tall_enough.or(variants.last());
        Ok(Node::NativeGlyph(chosen.map_or(glyph, |variant| {
            self.glyph_numbered(glyph.font, variant.glyph)
        })))
    }

    /// Gives the box the size of `node`, without its italic correction, and gives that. Beside a
    /// glyph, XeTeX leaves the kern of the form that it replaces.
    fn replace_operator(&self, content: &mut BoxNode, node: Node) -> Scaled {
        let (size, italic) = match &node {
            Node::NativeGlyph(glyph) => (glyph.size, self.italic_of(*glyph)),
            built => {
                content.list.truncate(1);
                content.nesting += built.nesting();
                (built.size().unwrap_or_default(), Scaled::ZERO)
            }
        };

        content.list[0] = node;
        content.width = size.width;
        content.height = size.height;
        content.depth = size.depth;
        italic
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
        let latest_font = self.latest_font();
        let upper = self.clean_box(take(&mut noad.superscript), setting.superscript())?;
        let operator = self.clean_box(take(&mut noad.nucleus), setting)?;
        let lower = self.clean_box(take(&mut noad.subscript), setting.subscript())?;
        self.host.typesetting_mut().latest_math_font = latest_font;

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

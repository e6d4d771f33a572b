//! Superscripts and subscripts. TeX calls this `make_scripts`.
//!
//! Each script has several least distances from the baseline, and takes the greatest: one from the
//! style, one from a tall nucleus, and one from its own size. If a pair then comes too close, the
//! subscript gives way first.

use std::mem::take;

use super::noad::{Field, Noad};
use super::opentype::math_table;
use super::style::*;
use super::{Layout, kern};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::DimenParam;
use crate::font::native::MathConstant::*;
use crate::font::native::ScriptPlace;
use crate::typeset::native::{NativeGlyph, native};
use crate::typeset::pack::Totals;
use crate::typeset::{BoxNode, Node, TypesetHost};

/// A superscript or a subscript, laid out.
struct Script {
    content: Box<BoxNode>,
    /// The glyph of an OpenType math font that it starts with.
    first: Option<NativeGlyph>,
}

impl<H: TypesetHost> Layout<'_, H> {
    /// The box that follows the nucleus, whose nodes are on the stack from `start`.
    pub fn scripts(
        &mut self,
        noad: &mut Noad,
        start: usize,
        italic: Scaled,
        setting: Setting,
    ) -> Flow<Box<BoxNode>> {
        let (mut up, mut down) = match &self.stacks.nodes[start..] {
            [Node::Char(..) | Node::NativeGlyph(_), ..] => (Scaled::ZERO, Scaled::ZERO),
            nucleus => {
                let size = Totals::of_horizontal(self.host.fonts(), nucleus);
                let small = setting.superscript();
                (
                    size.height - self.get(SUPERSCRIPT_DROP, small),
                    size.depth + self.get(SUBSCRIPT_DROP, small),
                )
            }
        };
        let font = self.latest_font();
        let x_height = self.get(X_HEIGHT, setting);
        let most_of_x_height = (x_height * 4).abs() / 5;

        if noad.superscript.is_empty() {
            let mut lower = self.script(take(&mut noad.subscript), setting.subscript())?;
            let highest_top = self
                .constant(font, SubscriptTopMax)
                .unwrap_or(most_of_x_height);
            down = down
                .max(self.get(SUBSCRIPT_ALONE, setting))
                .max(lower.content.height - highest_top);
            self.tuck_in(start, lower.first, ScriptPlace::Below, down);
            lower.content.shift = down;
            return Ok(lower.content);
        }

        let mut upper = self.script(take(&mut noad.superscript), setting.superscript())?;
        let least_rise = match setting {
            Setting {
                is_cramped: true, ..
            } => SUPERSCRIPT_CRAMPED,
            _ if setting.is_display() => SUPERSCRIPT_IN_DISPLAY,
            _ => SUPERSCRIPT,
        };
        let lowest_bottom = self
            .constant(font, SuperscriptBottomMin)
            .unwrap_or(x_height.abs() / 4);
        up = up
            .max(self.get(least_rise, setting))
            .max(upper.content.depth + lowest_bottom);
        if noad.subscript.is_empty() {
            self.tuck_in(start, upper.first, ScriptPlace::Above, up);
            upper.content.shift = -up;
            return Ok(upper.content);
        }

        let lower = self.script(take(&mut noad.subscript), setting.subscript())?;
        down = down.max(self.get(SUBSCRIPT_WITH_SUPERSCRIPT, setting));
        let bottom = up - upper.content.depth;
        let gap = bottom - (lower.content.height - down);
        let least_gap = self
            .constant(font, SubSuperscriptGapMin)
            .unwrap_or(self.get(RULE_THICKNESS, setting) * 4);
        let widening = (least_gap - gap).max(Scaled::ZERO);
        if !widening.is_zero() {
            let highest_bottom = self
                .constant(font, SuperscriptBottomMaxWithSubscript)
                .unwrap_or(most_of_x_height);
            down += widening - (highest_bottom - bottom).max(Scaled::ZERO);
        }

        upper.content.shift = italic - self.tuck_in(start, lower.first, ScriptPlace::Below, down);
        let mut both = self.vbox(vec![
            Node::Box(upper.content),
            kern(gap + widening),
            Node::Box(lower.content),
        ]);
        both.shift = down;
        Ok(both)
    }

    #[inline]
    fn script(&mut self, field: Field, setting: Setting) -> Flow<Script> {
        let first = if self.host.is_xetex() {
            self.leading_glyph(&field, setting)?
        } else {
            None
        };

        let latest_font = self.latest_font();
        let mut content = self.clean_box(field, setting)?;
        self.host.typesetting_mut().latest_math_font = latest_font;

        content.width += self.host.dimen(DimenParam::ScriptSpace);
        Ok(Script { content, first })
    }

    /// Adds the kern that an OpenType font asks for between the nucleus at `start` and a script that
    /// is `shift` from the baseline, and gives its width.
    #[inline]
    fn tuck_in(
        &mut self,
        start: usize,
        script: Option<NativeGlyph>,
        place: ScriptPlace,
        shift: Scaled,
    ) -> Scaled {
        let (Some(script), Some(Node::NativeGlyph(base))) = (script, self.stacks.nodes.get(start))
        else {
            return Scaled::ZERO;
        };
        let fonts = self.host.fonts();
        let width = math_table(&fonts[base.font]).map_or(Scaled::ZERO, |table| {
            table.script_kern(base.id, native(fonts, script.font), script.id, place, shift)
        });

        self.stacks
            .nodes
            .extend((!width.is_zero()).then(|| kern(width)));
        width
    }
}

//! Superscripts and subscripts. TeX calls this `make_scripts`.
//!
//! Each script has several least distances from the baseline, and takes the greatest: one from the
//! style, one from a tall nucleus, and one from its own size. If a pair then comes too close, the
//! subscript gives way first.

use std::mem::take;

use super::noad::{Field, Noad};
use super::style::*;
use super::{Layout, kern};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::DimenParam;
use crate::typeset::pack::Totals;
use crate::typeset::{BoxNode, Node, TypesetHost};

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
            [Node::Char(..), ..] => (Scaled::ZERO, Scaled::ZERO),
            nucleus => {
                let size = Totals::of_horizontal(self.host.fonts(), nucleus);
                let small = setting.superscript();
                (
                    size.height - self.get(SUPERSCRIPT_DROP, small),
                    size.depth + self.get(SUBSCRIPT_DROP, small),
                )
            }
        };
        let x_height = self.get(X_HEIGHT, setting);
        let most_of_x_height = (x_height * 4).abs() / 5;
        if noad.superscript.is_empty() {
            let mut lower = self.script(take(&mut noad.subscript), setting.subscript())?;
            lower.shift = down
                .max(self.get(SUBSCRIPT_ALONE, setting))
                .max(lower.height - most_of_x_height);
            return Ok(lower);
        }

        let mut upper = self.script(take(&mut noad.superscript), setting.superscript())?;
        let least_rise = match setting {
            Setting {
                is_cramped: true, ..
            } => SUPERSCRIPT_CRAMPED,
            _ if setting.is_display() => SUPERSCRIPT_IN_DISPLAY,
            _ => SUPERSCRIPT,
        };
        up = up
            .max(self.get(least_rise, setting))
            .max(upper.depth + x_height.abs() / 4);
        if noad.subscript.is_empty() {
            upper.shift = -up;
            return Ok(upper);
        }

        let lower = self.script(take(&mut noad.subscript), setting.subscript())?;
        down = down.max(self.get(SUBSCRIPT_WITH_SUPERSCRIPT, setting));
        let gap = (up - upper.depth) - (lower.height - down);
        let widening = (self.get(RULE_THICKNESS, setting) * 4 - gap).max(Scaled::ZERO);
        if !widening.is_zero() {
            down += widening - (most_of_x_height - (up - upper.depth)).max(Scaled::ZERO);
        }
        upper.shift = italic;
        let mut both = self.vbox(vec![
            Node::Box(upper),
            kern(gap + widening),
            Node::Box(lower),
        ]);
        both.shift = down;
        Ok(both)
    }

    fn script(&mut self, field: Field, setting: Setting) -> Flow<Box<BoxNode>> {
        let mut content = self.clean_box(field, setting)?;
        content.width += self.host.dimen(DimenParam::ScriptSpace);
        Ok(content)
    }
}

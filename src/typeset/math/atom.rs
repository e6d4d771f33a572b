//! The nucleus of an atom, with its bar or root.
//!
//! Those, like an accent or an operator, first turn the nucleus into a box. From then on all atoms
//! are alike: the nucleus, and then its scripts.

use std::mem::take;

use super::noad::{Delimiter, Field, Noad, NoadKind};
use super::style::{AXIS_HEIGHT, RULE_THICKNESS, Setting, X_HEIGHT};
use super::{Fetched, Layout, LineBreaks, bar, kern};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::font::Parameter;
use crate::font::native::MathConstant;
use crate::typeset::list::push_with;
use crate::typeset::{BoxNode, Node, TypesetHost};

impl<H: TypesetHost> Layout<'_, H> {
    /// Pushes the atom's nodes on the stack.
    pub fn atom(&mut self, noad: &mut Noad, setting: Setting) -> Flow {
        // How far a superscript stands to the right of a subscript.
        let mut italic = Scaled::ZERO;
        match noad.kind {
            NoadKind::Op(limits) => {
                italic = self.operator(noad, limits, setting)?;
                if setting.stacks(limits) {
                    let content = self.limits(noad, italic, setting)?;
                    self.stacks.nodes.push(Node::Box(content));
                    return Ok(());
                }
            }
            NoadKind::Over => {
                noad.nucleus = Field::Box(self.overline(take(&mut noad.nucleus), setting)?)
            }
            NoadKind::Under => {
                noad.nucleus = Field::Box(self.underline(take(&mut noad.nucleus), setting)?)
            }
            NoadKind::Radical(sign) => {
                noad.nucleus = Field::Box(self.radical(sign, take(&mut noad.nucleus), setting)?)
            }
            NoadKind::Accent(accent) => self.accent(accent, noad, setting)?,
            NoadKind::VCenter => {
                if let Field::Box(content) = &mut noad.nucleus {
                    let size = content.height + content.depth;
                    content.height = self.get(AXIS_HEIGHT, setting) + size.half();
                    content.depth = size - content.height;
                }
            }
            _ => {}
        }

        let start = self.stacks.nodes.len();
        if let Some(character) = self.fetch(&mut noad.nucleus, setting)? {
            italic = self.push_character(character, &noad.nucleus)?;
            if noad.subscript.is_empty() && !italic.is_zero() {
                push_with(&mut self.stacks.nodes, || kern(take(&mut italic)));
            }
        } else {
            match take(&mut noad.nucleus) {
                Field::Box(content) => self.stacks.nodes.push(Node::Box(content)),
                Field::List(list) => {
                    let list = self.list(list, setting, LineBreaks::Forbidden)?;
                    let content = self.hbox(list);
                    self.stacks.nodes.push(Node::Box(content));
                }
                _ => {}
            }
        }

        if noad.has_scripts() {
            let scripts = self.scripts(noad, start, italic, setting)?;
            self.stacks.nodes.push(Node::Box(scripts));
        }
        Ok(())
    }

    /// Pushes the character that `nucleus` holds, and gives its italic correction.
    #[inline(always)]
    fn push_character(&mut self, character: Fetched, nucleus: &Field) -> Flow<Scaled> {
        match character {
            Fetched::Tfm(glyph) => {
                let font = &self.host.fonts()[glyph.font];
                push_with(&mut self.stacks.nodes, || {
                    Node::character(glyph, font.metrics())
                });

                let in_word =
                    matches!(nucleus, Field::TextChar(_)) && !font.get(Parameter::SPACE).is_zero();
                Ok(if in_word {
                    Scaled::ZERO
                } else {
                    font.metrics().size(glyph.code).italic
                })
            }
            // Only a math font has italic corrections, and it has no words.
            Fetched::Native(character) => {
                let glyph = self.shaped(character)?;
                self.stacks.nodes.push(Node::NativeGlyph(glyph));
                Ok(self.italic_of(glyph))
            }
        }
    }

    /// TeX calls this `overbar`.
    fn under_bar(&mut self, content: Box<BoxNode>, gap: Scaled, thickness: Scaled) -> Box<BoxNode> {
        self.vbox(vec![
            kern(thickness),
            bar(thickness),
            kern(gap),
            Node::Box(content),
        ])
    }

    fn overline(&mut self, nucleus: Field, setting: Setting) -> Flow<Box<BoxNode>> {
        let content = self.clean_box(nucleus, setting.cramped())?;
        let thickness = self.get(RULE_THICKNESS, setting);
        Ok(self.under_bar(content, thickness * 3, thickness))
    }

    fn underline(&mut self, nucleus: Field, setting: Setting) -> Flow<Box<BoxNode>> {
        let content = self.clean_box(nucleus, setting)?;
        let thickness = self.get(RULE_THICKNESS, setting);
        let height = content.height;
        let mut whole = self.vbox(vec![
            Node::Box(content),
            kern(thickness * 3),
            bar(thickness),
        ]);
        whole.depth += whole.height + thickness - height;
        whole.height = height;
        Ok(whole)
    }

    /// The sign's height is the thickness of its bar.
    fn radical(&mut self, sign: Delimiter, nucleus: Field, setting: Setting) -> Flow<Box<BoxNode>> {
        let content = self.clean_box(nucleus, setting.cramped())?;

        let font = self.host.math_font(setting.size(), sign.small.family);
        let own_thickness = self.constant(font, MathConstant::RadicalRuleThickness);
        let thickness = own_thickness.unwrap_or_else(|| self.get(RULE_THICKNESS, setting));
        let (own_gap, room) = if setting.is_display() {
            (
                MathConstant::RadicalDisplayStyleVerticalGap,
                self.get(X_HEIGHT, setting),
            )
        } else {
            (MathConstant::RadicalVerticalGap, thickness)
        };
        let mut gap = self
            .constant(font, own_gap)
            .unwrap_or(thickness + room.abs() / 4);

        let needed = content.height + content.depth + gap;
        let mut sign = self.delimiter(sign, needed + thickness, setting)?;
        if own_thickness.is_some() {
            // An OpenType sign does not hang from the baseline, as TeX's do.
            sign.depth += sign.height - thickness;
            sign.height = thickness;
        }
        gap += (sign.depth - needed).max(Scaled::ZERO).half();
        sign.shift = -(content.height + gap);

        let covered = self.under_bar(content, gap, sign.height);
        Ok(self.hbox(vec![Node::Box(sign), Node::Box(covered)]))
    }
}

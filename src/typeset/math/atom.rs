//! The nucleus of an atom, with its bar, root or accent.
//!
//! Each of those first turns the nucleus into a box. From then on all atoms are alike: the nucleus,
//! and then its scripts.

use std::mem::take;

use super::noad::{Delimiter, Field, MathChar, Noad, NoadKind};
use super::style::{AXIS_HEIGHT, RULE_THICKNESS, Setting, X_HEIGHT};
use super::{Layout, LineBreaks, bar, kern};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::font::{LigKern, Parameter, Tag};
use crate::typeset::list::push_with;
use crate::typeset::{BoxNode, Glyph, Node, TypesetHost};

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
        if let Some(glyph) = self.fetch(&mut noad.nucleus, setting)? {
            let in_word = matches!(noad.nucleus, Field::TextChar(_))
                && !self.host.fonts()[glyph.font]
                    .get(Parameter::SPACE)
                    .is_zero();
            italic = if in_word {
                Scaled::ZERO
            } else {
                self.size_of(glyph).italic
            };

            push_with(&mut self.stacks.nodes, || {
                Node::character(glyph, self.host.fonts().metrics(glyph.font))
            });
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
        let thickness = self.get(RULE_THICKNESS, setting);
        let mut gap = thickness
            + if setting.is_display() {
                self.get(X_HEIGHT, setting)
            } else {
                thickness
            }
            .abs()
                / 4;

        let needed = content.height + content.depth + gap;
        let mut sign = self.delimiter(sign, needed + thickness, setting)?;
        gap += (sign.depth - needed).max(Scaled::ZERO).half();
        sign.shift = -(content.height + gap);
        let covered = self.under_bar(content, gap, sign.height);
        Ok(self.hbox(vec![Node::Box(sign), Node::Box(covered)]))
    }

    /// TeX calls this `make_math_accent`.
    fn accent(&mut self, accent: MathChar, noad: &mut Noad, setting: Setting) -> Flow {
        let Some(accent) = self.fetch(&mut Field::Char(accent), setting)? else {
            return Ok(());
        };

        let letter = self.fetch(&mut noad.nucleus, setting)?;
        let nucleus = if letter.is_some() {
            noad.nucleus.clone()
        } else {
            take(&mut noad.nucleus)
        };

        let mut base = self.clean_box(nucleus, setting.cramped())?;
        let width = base.width;
        let mut overlap = base
            .height
            .min(self.host.fonts()[accent.font].get(Parameter::X_HEIGHT));

        if letter.is_some() && noad.has_scripts() {
            // The scripts belong to the letter, whatever the accent's height.
            let scripted = self.clean_box(Self::enclose(take(noad)), setting)?;
            overlap += scripted.height - base.height;
            base = scripted;
        }

        let mut accent = self.glyph_box(self.widest_variant(accent, width));
        accent.shift =
            letter.map_or(Scaled::ZERO, |letter| self.skew(letter)) + (width - accent.width).half();
        accent.width = Scaled::ZERO;

        let width = base.width;
        let height = base.height;
        let mut whole = self.vbox(vec![Node::Box(accent), kern(-overlap), Node::Box(base)]);
        whole.width = width;
        if whole.height < height {
            whole.list.insert(0, kern(height - whole.height));
            whole.height = height;
        }
        noad.nucleus = Field::Box(whole);
        Ok(())
    }

    fn widest_variant(&self, mut glyph: Glyph, limit: Scaled) -> Glyph {
        let metrics = self.host.fonts().metrics(glyph.font);
        while let Tag::Larger(code) = metrics.tag(glyph.code)
            && metrics.has(code)
            && metrics.width(code) <= limit
        {
            glyph.code = code;
        }
        glyph
    }

    /// How far right of a letter's centre its accent goes.
    fn skew(&self, letter: Glyph) -> Scaled {
        let font = &self.host.fonts()[letter.font];
        match u8::try_from(font.skew_char)
            .ok()
            .and_then(|skew| font.metrics().between(Some(letter.code), skew))
        {
            Some(LigKern::Kern(width)) => width,
            _ => Scaled::ZERO,
        }
    }
}

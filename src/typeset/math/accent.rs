//! Accents over, and under, the nucleus of an atom. TeX calls this `make_math_accent`.
//!
//! An accent is drawn to fit a letter of x-height, so it is raised by as much as its nucleus is
//! taller. It takes the widest of its forms that the nucleus covers, and stands over the point
//! where a slanted letter looks centred.

use std::mem::take;

use super::noad::{Accent, Field, Noad, NoadKind};
use super::opentype::NativeChar;
use super::style::Setting;
use super::{Fetched, Layout, kern};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::font::native::{Axis as Growth, MathConstant};
use crate::font::{LigKern, Parameter, Tag};
use crate::typeset::native::NativeGlyph;
use crate::typeset::{Axis, BoxNode, Glyph, Node, TypesetHost};

impl<H: TypesetHost> Layout<'_, H> {
    pub fn accent(&mut self, accent: Accent, noad: &mut Noad, setting: Setting) -> Flow {
        let Some(sign) = self.fetch(&mut Field::Char(accent.character), setting)? else {
            return Ok(());
        };
        let letter = self.fetch(&mut noad.nucleus, setting)?;
        let (font, attachment) = match sign {
            Fetched::Tfm(glyph) => (glyph.font, None),
            Fetched::Native(character) if accent.is_below => (character.font, None),
            Fetched::Native(character) => {
                (character.font, self.attachment(&mut noad.nucleus, setting)?)
            }
        };

        let nucleus = if letter.is_some() {
            noad.nucleus.clone()
        } else {
            take(&mut noad.nucleus)
        };
        let mut base = self.clean_box(nucleus, setting.cramped())?;
        let width = base.width;
        let drawn_for = self.constant(font, MathConstant::AccentBaseHeight);
        let mut overlap = base
            .height
            .min(drawn_for.unwrap_or(self.host.fonts()[font].get(Parameter::X_HEIGHT)));
        if letter.is_some() && noad.has_scripts() {
            // The scripts belong to the letter, whatever the accent's height.
            let scripted = self.clean_box(Self::enclose(take(noad)), setting)?;
            overlap += scripted.height - base.height;
            base = scripted;
        }

        let mut mark = match sign {
            Fetched::Tfm(glyph) => {
                let mut mark = self.glyph_box(self.widest_variant(glyph, width));
                mark.shift = (width - mark.width).half();
                if let Some(Fetched::Tfm(letter)) = letter {
                    mark.shift += self.skew(letter);
                }
                mark
            }
            Fetched::Native(character) => {
                let mut mark = self.native_accent(character, accent, width)?;
                mark.shift += attachment.unwrap_or(width.half());
                mark
            }
        };
        mark.width = Scaled::ZERO;

        let size = base.size();
        let mut whole;
        if accent.is_below {
            whole = self.vbox(vec![Node::Box(base), Node::Box(mark)]);
            whole.shift = whole.height - size.height;
        } else {
            whole = self.vbox(vec![Node::Box(mark), kern(-overlap), Node::Box(base)]);
            if whole.height < size.height {
                whole.list.insert(0, kern(size.height - whole.height));
                whole.height = size.height;
            }
        }
        whole.width = size.width;
        noad.nucleus = Field::Box(whole);
        Ok(())
    }

    /// Where a native letter wants its accent, also under further accents.
    fn attachment(&mut self, nucleus: &mut Field, setting: Setting) -> Flow<Option<Scaled>> {
        if let Field::List(list) = nucleus
            && let Some(Node::Noad(first)) = list.first_mut()
            && let NoadKind::Accent(_) = first.kind
        {
            return self.attachment(&mut first.nucleus, setting);
        }

        let Some(Fetched::Native(letter)) = self.fetch(nucleus, setting)? else {
            return Ok(None);
        };
        let glyph = self.shaped(letter)?;
        Ok(Some(self.table(glyph.font).accent_position(glyph.id)))
    }

    /// The accent for a nucleus of `width`, shifted so that its point of attachment is at zero.
    fn native_accent(
        &mut self,
        character: NativeChar,
        accent: Accent,
        width: Scaled,
    ) -> Flow<Box<BoxNode>> {
        let glyph = self.shaped(character)?;
        let node = if accent.is_fixed {
            Node::NativeGlyph(glyph)
        } else {
            self.widened(glyph, width)?
        };
        let (size, attachment) = match &node {
            Node::NativeGlyph(glyph) => {
                (glyph.size, self.table(glyph.font).accent_position(glyph.id))
            }
            built => {
                let size = built.size().unwrap_or_default();
                (size, size.width.half())
            }
        };

        let (height, depth) = if accent.is_below {
            (size.height.max(Scaled::ZERO), size.depth)
        } else {
            (size.height, size.depth.max(Scaled::ZERO))
        };
        let nesting = node.nesting() + 1;
        Ok(Box::new(BoxNode {
            height,
            depth,
            shift: -attachment,
            nesting,
            list: vec![node],
            ..BoxNode::default()
        }))
    }

    /// The widest form that `width` covers. If all are narrower, one that is built to fit.
    fn widened(&mut self, glyph: NativeGlyph, width: Scaled) -> Flow<Node> {
        let variants = self
            .table(glyph.font)
            .variants(glyph.id, Growth::Horizontal);
        let wide_enough = variants.iter().position(|variant| variant.advance >= width);
        if wide_enough.is_none()
            && let Some(built) = self.assembly(glyph, Axis::Horizontal, width)?
        {
            return Ok(Node::Box(built));
        }

        let tried = &variants[..wide_enough.map_or(variants.len(), |last| last + 1)];
        let fitting = tried.iter().rfind(|variant| variant.advance <= width);
        Ok(Node::NativeGlyph(fitting.map_or(glyph, |variant| {
            self.glyph_numbered(glyph.font, variant.glyph)
        })))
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

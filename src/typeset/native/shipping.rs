//! What XeTeX changes in a page while it ships it out. Here that is done beforehand, so that the
//! walk changes nothing.
//!
//! With `\XeTeXinterwordspaceshaping=2`, words and the spaces between them are shaped as one, and
//! stretched to the width that they had apart. And the characters of a TFM font with a `mapping`
//! become the mapped ones.

use std::sync::Arc;

use super::{NativeWord, is_invisible_beside_space, native};
use crate::base::arith::Scaled;
use crate::base::parameters::IntParam;
use crate::font::{Font, FontId, Fonts};
use crate::typeset::{BoxNode, GlueKind, GlueSetting, Glyph, KernKind, Node, TypesetHost};

pub fn prepare_for_shipping(host: &impl TypesetHost, page: &mut BoxNode) {
    let fonts = host.fonts();
    let is_mapped_tfm = |font: &Font| font.native().is_none() && font.mapping().is_some();
    let changes = Changes {
        fonts,
        shapes_spaces: host.int(IntParam::XeTexInterwordSpaceShaping) > 1,
        maps_characters: fonts.ids().any(|id| is_mapped_tfm(&fonts[id])),
    };
    if changes.shapes_spaces || changes.maps_characters {
        changes.apply(page);
    }
}

struct Changes<'a> {
    fonts: &'a Fonts,
    shapes_spaces: bool,
    maps_characters: bool,
}

impl Changes<'_> {
    fn apply(&self, content: &mut BoxNode) {
        if self.shapes_spaces && !content.is_vertical() {
            self.join_runs(content);
        }
        content
            .list
            .iter_mut()
            .for_each(|node| self.apply_to_node(node));
    }

    fn apply_to_node(&self, node: &mut Node) {
        match node {
            Node::Box(inner) => self.apply(inner),
            Node::Leaders(leaders) => self.apply_to_node(&mut leaders.filler),
            Node::Char(glyph, _) => {
                let font = &self.fonts[glyph.font];
                if let Some(mapping) = font.mapping() {
                    let code = mapping.byte_for(glyph.code.into());
                    *node = Node::character(Glyph { code, ..*glyph }, font.metrics());
                }
            }
            _ => {}
        }
    }

    fn join_runs(&self, content: &mut BoxNode) {
        let mut rest = std::mem::take(&mut content.list).into_iter();
        while let Some(node) = rest.next() {
            let Node::NativeWord(first) = &node else {
                content.list.push(node);
                continue;
            };
            let length = self.run_length(first.font, rest.as_slice());
            if length == 0 {
                content.list.push(node);
                continue;
            }

            let run: Vec<_> = rest.by_ref().take(length).collect();
            content
                .list
                .push(Node::NativeWord(self.joined(first, &run, content.glue)));

            // XeTeX means to keep the invisible nodes of the run. It keeps the first, and then
            // gathers those of the rest of the line instead.
            if let Some(invisible) = run.into_iter().find(is_invisible_beside_space) {
                let (gathered, others): (Vec<_>, Vec<_>) =
                    rest.partition(is_invisible_beside_space);
                content.list.push(invisible);
                content.list.extend(gathered);
                rest = others.into_iter();
            }
        }
    }

    /// How many nodes of `rest` go on a word in `font` with further words and ordinary spaces.
    fn run_length(&self, font: FontId, rest: &[Node]) -> usize {
        if !native(self.fonts, font).letter_space().is_zero() {
            return 0;
        }

        let space = self.fonts.space(font);
        let skip_invisible = |at: usize| {
            at + rest[at..]
                .iter()
                .take_while(|node| is_invisible_beside_space(node))
                .count()
        };
        let is_adjustment = |at: usize| {
            matches!(
                rest.get(at),
                Some(Node::Kern {
                    kind: KernKind::SpaceAdjustment,
                    ..
                })
            )
        };

        let mut length = 0;
        loop {
            let mut at = skip_invisible(length);
            if let Some(Node::Glue {
                kind: GlueKind::Plain,
                spec,
                ..
            }) = rest.get(at)
            {
                let is_font_space = spec.is_same_as(&space);
                at = if is_font_space {
                    skip_invisible(at + 1)
                } else {
                    at + 1
                };
                if is_adjustment(at) {
                    at = skip_invisible(at + 1);
                } else if !is_font_space {
                    return length;
                }
            }

            match rest.get(at) {
                Some(Node::NativeWord(word)) if word.font == font => length = at + 1,
                _ => return length,
            }
        }
    }

    fn joined(&self, first: &NativeWord, run: &[Node], setting: GlueSetting) -> NativeWord {
        let mut text = first.text().to_vec();
        let mut width = first.width;
        for node in run {
            match node {
                Node::NativeWord(word) => {
                    text.extend_from_slice(word.text());
                    width += word.width;
                }
                Node::Glue { spec, .. } => {
                    let flexibility = setting.flexibility(spec).unwrap_or_default();
                    text.push(b' '.into());
                    width += spec.width + Scaled::round(setting.ratio * f64::from(flexibility.0));
                }
                Node::Kern { width: kern, .. } => width += *kern,
                _ => {}
            }
        }

        let shaped = Arc::new(native(self.fonts, first.font).justified(&text, width));
        NativeWord {
            shaped,
            width,
            ..*first
        }
    }
}

//! A glyph of any size, built from an OpenType font's pieces.
//!
//! Neighbouring pieces overlap, by at least the font's minimum and at most the length of their
//! connectors. The *extenders* among them are repeated until the whole can be long enough. Each
//! joint is negative glue, which then stretches to make the length exact.

use super::Layout;
use crate::base::arith::{Glue, Order, Scaled};
use crate::base::flow::Flow;
use crate::font::native::{Axis as Growth, Part};
use crate::typeset::native::NativeGlyph;
use crate::typeset::{Axis, BoxNode, GlueSetting, GlueSign, Node, TypesetHost};

/// A piece, and by how much it can overlap the one before.
struct Joint {
    part: Part,
    least_overlap: Scaled,
    most_overlap: Scaled,
}

/// From the left or from the bottom, with each extender `repeats` times.
fn joints(parts: &[Part], repeats: usize, min_overlap: Scaled) -> impl Iterator<Item = Joint> {
    let copies =
        move |part: &Part| std::iter::repeat_n(*part, if part.is_extender { repeats } else { 1 });
    let mut connector = Scaled::ZERO;
    parts.iter().flat_map(copies).map(move |part| {
        let most_overlap =
            std::mem::replace(&mut connector, part.end_connector).min(part.start_connector);
        Joint {
            part,
            least_overlap: most_overlap.min(min_overlap),
            most_overlap,
        }
    })
}

/// The fewest repeats with which the pieces can be `wanted` long.
fn repeats_for(parts: &[Part], min_overlap: Scaled, wanted: Scaled) -> usize {
    let longest = |repeats| -> i64 {
        joints(parts, repeats, min_overlap)
            .map(|joint| i64::from((joint.part.full_advance - joint.least_overlap).0))
            .sum()
    };
    let wanted = i64::from(wanted.0);
    if longest(0) >= wanted {
        return 0;
    }

    // From the first repeat on, each adds the same. In a faulty font that may be nothing.
    let step = longest(2) - longest(1);
    let missing = wanted - longest(1);
    if step > 0 && missing > 0 {
        1 + ((missing + step - 1) / step) as usize
    } else {
        1
    }
}

impl<H: TypesetHost> Layout<'_, H> {
    /// `None` if the font has no pieces for `glyph`. XeTeX calls this `build_opentype_assembly`.
    pub fn assembly(
        &mut self,
        glyph: NativeGlyph,
        axis: Axis,
        wanted: Scaled,
    ) -> Flow<Option<Box<BoxNode>>> {
        let table = self.table(glyph.font);
        let growth = if axis == Axis::Horizontal {
            Growth::Horizontal
        } else {
            Growth::Vertical
        };
        let parts = table.assembly(glyph.id, growth);
        let min_overlap = table.min_connector_overlap();
        if parts.is_empty() {
            return Ok(None);
        }

        let mut content = Box::new(BoxNode {
            axis,
            nesting: 1,
            ..BoxNode::default()
        });
        let mut length = Scaled::ZERO;
        let mut stretch = Scaled::ZERO;
        for joint in joints(
            &parts,
            repeats_for(&parts, min_overlap, wanted),
            min_overlap,
        ) {
            self.host.poll()?;
            let piece = self.glyph_numbered(glyph.font, joint.part.glyph);
            let overlaps = joint.most_overlap > Scaled::ZERO;
            if overlaps {
                let play = joint.most_overlap - joint.least_overlap;
                content.list.push(Node::glue(Glue::finite(
                    -joint.most_overlap,
                    play,
                    Scaled::ZERO,
                )));
                length -= joint.most_overlap;
                stretch += play;
            }

            // XeTeX measures a column's width only since the last overlap, and a row's height and
            // depth without its first piece.
            let size = piece.size;
            if axis == Axis::Vertical {
                length += size.height + size.depth;
                content.width = if overlaps {
                    size.width
                } else {
                    content.width.max(size.width)
                };
            } else {
                length += size.width;
                if !content.list.is_empty() {
                    content.height = content.height.max(size.height);
                    content.depth = content.depth.max(size.depth);
                }
            }
            content.list.push(Node::NativeGlyph(piece));
        }

        if wanted > length && stretch > Scaled::ZERO {
            let added = (wanted - length).min(stretch);
            let ratio = f64::from(added.0) / f64::from(stretch.0);
            content.glue = GlueSetting {
                sign: GlueSign::Stretching,
                order: Order::Normal,
                ratio,
            };
            length += added;
        }
        if axis == Axis::Vertical {
            content.height = length;
            content.list.reverse();
        } else {
            content.width = length;
        }
        Ok(Some(content))
    }
}

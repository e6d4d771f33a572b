//! Margin kerning: which character stands at the edge of a line, and how far it may hang out.
//!
//! A margin looks straighter if light characters, such as a hyphen or a comma, reach a little into
//! it. A negative kern at the end of the line does that. The character at the edge is the first
//! visible node, also inside boxes.

use std::ops::ControlFlow;

use super::{BoxNode, Glyph, KernKind, Node, Side, TypesetHost};
use crate::base::arith::Scaled;
use crate::base::parameters::{GlueParam, IntParam};
use crate::font::native::Edge;
use crate::font::{CharCode, Fonts, Parameter, round_xn_over_d};

/// pdfTeX calls this `char_pw`.
pub(super) fn protrusion(fonts: &Fonts, glyph: Glyph, side: Side) -> Scaled {
    let table = if side == Side::Left {
        CharCode::LeftProtrusion
    } else {
        CharCode::RightProtrusion
    };
    fonts.char_code_length(table, glyph.font, glyph.code)
}

/// From 1 on characters hang into the margins, and from 2 on the line breaker counts with that.
#[inline]
pub(super) fn protrusion_level(host: &impl TypesetHost) -> i32 {
    host.int(IntParam::PdfProtrudeChars)
        .max(host.int(IntParam::XeTexProtrudeChars))
}

/// How far `edge` may hang out.
pub(super) fn node_protrusion(host: &impl TypesetHost, edge: &Node, side: Side) -> Scaled {
    let fonts = host.fonts();
    let (font, code) = match edge {
        Node::Char(glyph, _) | Node::Ligature { glyph, .. } if !host.is_xetex() => {
            return protrusion(fonts, *glyph, side);
        }
        Node::Char(glyph, _) | Node::Ligature { glyph, .. } => (glyph.font, glyph.code.into()),
        Node::NativeGlyph(glyph) => (glyph.font, glyph.id.0),
        Node::NativeWord(word) => match (side, &word.shaped.glyphs[..]) {
            (Side::Left, [outermost, ..]) | (Side::Right, [.., outermost]) => {
                (word.font, outermost.id.0)
            }
            _ => return Scaled::ZERO,
        },
        _ => return Scaled::ZERO,
    };

    let side = if side == Side::Left {
        Edge::Left
    } else {
        Edge::Right
    };
    let font = &fonts[font];
    round_xn_over_d(
        font.get(Parameter::QUAD),
        font.protrusion(side, code.into()),
        1000,
    )
}

/// The kern that lets `edge` hang out, if it does.
pub(super) fn margin_kern(
    host: &impl TypesetHost,
    edge: Option<&Node>,
    side: Side,
) -> Option<Node> {
    let edge = edge?;
    let width = -node_protrusion(host, edge, side);
    (!width.is_zero()).then_some(Node::MarginKern {
        side,
        glyph: edge.glyph(),
        width,
    })
}

/// The first visible node from one end of `list`. pdfTeX calls this `find_protchar_left` and `find_protchar_right`.
pub(super) fn edge_node<'a>(
    host: &impl TypesetHost,
    list: &'a [Node],
    side: Side,
) -> Option<&'a Node> {
    first_visible(host, list, side).break_value()
}

/// The first visible node of a line that starts at the breakpoint `rest[0]`, or of the
/// paragraph.
pub(super) fn node_after_break<'a>(host: &impl TypesetHost, rest: &'a [Node]) -> Option<&'a Node> {
    let rest = match rest.first()? {
        Node::Discretionary(discretionary) => match discretionary.post_break.first() {
            Some(first) => return Some(first),
            None => rest.get(1 + usize::from(discretionary.replace_count)..)?,
        },
        _ => rest,
    };
    let start = rest.iter().position(Node::precedes_break)?;
    edge_node(host, &rest[start..], Side::Left)
}

fn first_visible<'a>(
    host: &impl TypesetHost,
    list: &'a [Node],
    side: Side,
) -> ControlFlow<&'a Node> {
    let visit = |node: &'a Node| match node {
        Node::Box(inner) if !inner.is_vertical() && !inner.list.is_empty() => {
            first_visible(host, &inner.list, side)
        }
        _ if is_invisible(host, node) => ControlFlow::Continue(()),
        _ => ControlFlow::Break(node),
    };
    if side == Side::Left {
        list.iter().try_for_each(visit)
    } else {
        list.iter().rev().try_for_each(visit)
    }
}

/// pdfTeX calls this `cp_skipable`.
fn is_invisible(host: &impl TypesetHost, node: &Node) -> bool {
    match node {
        Node::Insertion(_) | Node::Mark { .. } | Node::Adjustment(_) | Node::Penalty(_) => true,
        Node::Whatsit(whatsit) => whatsit.size().is_none() && !host.is_xetex(),
        Node::Discretionary(discretionary) => discretionary.is_empty(),
        Node::Math { width, .. } => width.is_zero(),
        Node::Kern { kind, width, .. } => {
            width.is_zero() || matches!(kind, KernKind::Implicit | KernKind::Automatic)
        }
        Node::Box(inner) => {
            !inner.is_vertical() && [inner.width, inner.height, inner.depth] == [Scaled::ZERO; 3]
        }
        _ => node.glue_spec().is_some_and(|glue| glue.is_shared_zero()),
    }
}

/// `\leftmarginkern` and `\rightmarginkern` of an `\hbox`. With none, they expand to
/// `0pt`.
pub fn margin_kern_width(host: &impl TypesetHost, line: &BoxNode, side: Side) -> Option<Scaled> {
    let skip = if side == Side::Left {
        GlueParam::LeftSkip
    } else {
        GlueParam::RightSkip
    };
    let is_visible = |node: &&Node| match node {
        Node::Glue { kind, .. } if *kind == super::GlueKind::Parameter(skip) => false,
        Node::Box(inner) if !inner.list.is_empty() => true,
        _ => !is_invisible(host, node),
    };

    let edge = if side == Side::Left {
        line.list.iter().find(is_visible)
    } else {
        line.list.iter().rfind(is_visible)
    };

    match edge {
        Some(Node::MarginKern {
            side: found, width, ..
        }) if *found == side => Some(*width),
        _ => None,
    }
}

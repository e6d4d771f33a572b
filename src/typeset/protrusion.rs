//! Margin kerning: which character stands at the edge of a line, and how far it may hang out.
//!
//! A margin looks straighter if light characters, such as a hyphen or a comma, reach a little into
//! it. A negative kern at the end of the line does that. The character at the edge is the first
//! visible node, also inside boxes.

use std::ops::ControlFlow;

use super::{BoxNode, Glyph, KernKind, Node, Side};
use crate::base::arith::Scaled;
use crate::base::parameters::GlueParam;
use crate::font::{CharCode, Fonts};

/// pdfTeX calls this `char_pw`.
pub(super) fn protrusion(fonts: &Fonts, glyph: Glyph, side: Side) -> Scaled {
    let table = if side == Side::Left {
        CharCode::LeftProtrusion
    } else {
        CharCode::RightProtrusion
    };
    fonts.char_code_length(table, glyph.font, glyph.code)
}

/// The kern that lets `glyph` hang out, if it does.
pub(super) fn margin_kern(fonts: &Fonts, glyph: Option<Glyph>, side: Side) -> Option<Node> {
    let glyph = glyph?;
    let width = -protrusion(fonts, glyph, side);
    (!width.is_zero()).then_some(Node::MarginKern { side, glyph, width })
}

/// The glyph at one end of `list`, if nothing visible comes before it. pdfTeX calls this
/// `find_protchar_left` and `find_protchar_right`.
pub(super) fn edge_glyph(list: &[Node], side: Side) -> Option<Glyph> {
    edge_node(list, side)?.glyph()
}

pub(super) fn edge_node(list: &[Node], side: Side) -> Option<&Node> {
    first_visible(list, side).break_value()
}

/// The first visible node of a line that starts at the breakpoint `rest[0]`, or of the
/// paragraph.
pub(super) fn node_after_break(rest: &[Node]) -> Option<&Node> {
    let rest = match rest.first()? {
        Node::Discretionary(discretionary) => match discretionary.post_break.first() {
            Some(first) => return Some(first),
            None => rest.get(1 + usize::from(discretionary.replace_count)..)?,
        },
        _ => rest,
    };
    let start = rest.iter().position(Node::precedes_break)?;
    edge_node(&rest[start..], Side::Left)
}

fn first_visible<'a>(list: &'a [Node], side: Side) -> ControlFlow<&'a Node> {
    let visit = |node: &'a Node| match node {
        Node::Box(inner) if !inner.is_vertical() && !inner.list.is_empty() => {
            first_visible(&inner.list, side)
        }
        _ if is_invisible(node) => ControlFlow::Continue(()),
        _ => ControlFlow::Break(node),
    };
    if side == Side::Left {
        list.iter().try_for_each(visit)
    } else {
        list.iter().rev().try_for_each(visit)
    }
}

/// pdfTeX calls this `cp_skipable`.
fn is_invisible(node: &Node) -> bool {
    match node {
        Node::Insertion(_) | Node::Mark { .. } | Node::Adjustment(_) | Node::Penalty(_) => true,
        Node::Whatsit(whatsit) => whatsit.size().is_none(),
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
pub fn margin_kern_width(line: &BoxNode, side: Side) -> Option<Scaled> {
    let skip = if side == Side::Left {
        GlueParam::LeftSkip
    } else {
        GlueParam::RightSkip
    };
    let is_visible = |node: &&Node| match node {
        Node::Glue { kind, .. } if *kind == super::GlueKind::Parameter(skip) => false,
        Node::Box(inner) if !inner.list.is_empty() => true,
        _ => !is_invisible(node),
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

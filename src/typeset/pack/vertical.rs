//! Making a `\vbox`: as wide as its widest item, with the baseline of its last.

use super::warning::report;
use super::{BoxOrigin, BoxSize, Tolerance, Totals, set_glue};
use crate::base::arith::Scaled;
use crate::base::parameters::IntParam;
use crate::typeset::{Axis, BoxNode, Node, TypesetHost};

/// Makes a `\vbox` whose depth is at most `max_depth`. TeX calls this `vpackage`.
pub fn vpack(
    host: &mut impl TypesetHost,
    list: Vec<Node>,
    size: BoxSize,
    max_depth: Scaled,
) -> Box<BoxNode> {
    let tolerance = Tolerance::vertical(host);
    vpack_for(host, BoxOrigin::Box, list, size, max_depth, tolerance).0
}

/// A `\vbox` of natural height and depth.
pub fn vpack_natural(host: &mut impl TypesetHost, list: Vec<Node>) -> Box<BoxNode> {
    vpack(host, list, BoxSize::NATURAL, Scaled::MAX_DIMEN)
}

pub(in crate::typeset) fn vpack_for(
    host: &mut impl TypesetHost,
    origin: BoxOrigin,
    list: Vec<Node>,
    size: BoxSize,
    max_depth: Scaled,
    tolerance: Tolerance,
) -> (Box<BoxNode>, Totals) {
    let totals = Totals::of_vertical(&list);
    let depth = totals.depth.min(max_depth);
    let nesting = totals.nesting + 1;
    let natural = totals.height + totals.depth - depth;
    let width = totals.width;
    let height = size.resolve(natural);
    let source = host.source_mark();

    let mut content = Box::new(BoxNode {
        axis: Axis::Vertical,
        is_upwards: host.int(IntParam::XeTexUpwardsMode) > 0,
        width,
        height,
        depth,
        list,
        nesting,
        source,
        ..BoxNode::default()
    });

    host.typesetting_mut().last_badness = 0;
    if height != natural
        && let Some(flaw) = set_glue(host, &mut content, height - natural, &totals, tolerance)
    {
        report(host, flaw, origin, &content);
    }
    (content, totals)
}

/// Moves a `\vbox`'s baseline up to that of its first item, as `\vtop` does.
pub fn align_at_top(content: &mut BoxNode) {
    let height = match content.list.first() {
        Some(Node::Box(first)) => first.height,
        Some(Node::Rule(first)) => first.height,
        _ => Scaled::ZERO,
    };
    content.depth += content.height - height;
    content.height = height;
}

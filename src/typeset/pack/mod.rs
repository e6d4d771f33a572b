//! Packing a list into a box of a given size.

mod totals;
mod vertical_list;
mod warning;

pub use totals::Totals;
pub(super) use totals::dimensions;
pub use vertical_list::{VerticalList, interline_glue};
pub use warning::{BoxWarning, DirectionProblems, Flaw, Origin};

use super::host::Host;
use super::{
    Axis, BoxNode, GlueSetting, GlueSign, KernKind, MathEdge, Node, Rule, Segment, SourceMark,
    UnsetBox, expansion,
};
use crate::base::arith::{INFINITELY_BAD, Order, Scaled, badness};
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, IntParam};
use serde::{Deserialize, Serialize};
use warning::report;

/// `\badness` after an overfull box.
const OVERFULL: i32 = 1_000_000;

/// What follows `\hbox` or `\vbox`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BoxSize {
    To(Scaled),
    Spread(Scaled),
}

impl BoxSize {
    pub const NATURAL: Self = Self::Spread(Scaled::ZERO);

    fn resolve(self, natural: Scaled) -> Scaled {
        match self {
            Self::To(size) => size,
            Self::Spread(extra) => natural + extra,
        }
    }
}

/// The insertions, marks and `\vadjust` material that leave a line for the vertical list
/// around it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Migrated {
    /// From `\vadjust pre`.
    pub before: Vec<Node>,
    pub after: Vec<Node>,
}

impl Migrated {
    #[cold]
    fn take_from(&mut self, list: &mut Vec<Node>) {
        for node in list.extract_if(.., |node| migrates(node)) {
            match node {
                Node::Adjustment(mut adjustment) if adjustment.before_line => {
                    self.before.append(&mut adjustment.list)
                }
                Node::Adjustment(mut adjustment) => self.after.append(&mut adjustment.list),
                other => self.after.push(other),
            }
        }
    }
}

fn migrates(node: &Node) -> bool {
    matches!(
        node,
        Node::Insertion(_) | Node::Mark { .. } | Node::Adjustment(_)
    )
}

/// Makes an `\hbox`. TeX calls this `hpack`.
pub fn hpack(host: &mut impl Host, list: Vec<Node>, size: BoxSize) -> Box<BoxNode> {
    hpack_for(host, Origin::Box, list, size, None).0
}

/// [`hpack`] for a box that is bound for a vertical list. TeX sets `adjust_tail` for
/// this.
pub fn hpack_migrating(
    host: &mut impl Host,
    list: Vec<Node>,
    size: BoxSize,
    migrated: &mut Migrated,
) -> Box<BoxNode> {
    hpack_for(host, Origin::Box, list, size, Some(migrated)).0
}

pub(super) fn hpack_for(
    host: &mut impl Host,
    origin: Origin,
    mut list: Vec<Node>,
    size: BoxSize,
    migrated: Option<&mut Migrated>,
) -> (Box<BoxNode>, Totals) {
    let totals = Totals::of_horizontal(host.fonts(), &list);
    if let Some(migrated) = migrated.filter(|_| totals.has_migrants) {
        migrated.take_from(&mut list);
    }

    let checks_directions = totals.has_math && host.int(IntParam::TexXetState) > 0;
    let unmatched = checks_directions.then(|| Unmatched::remove_extra_ends(&mut list));
    let Totals { height, depth, .. } = totals;
    let width = size.resolve(totals.width);
    let nesting = totals.nesting + 1;
    let source = host.source_mark();

    if source != SourceMark::NONE {
        // The kerns that hyphenation has put back into a word stay without a place.
        list.iter_mut()
            .filter(|node| !matches!(node, Node::Kern { .. }))
            .for_each(|node| node.settle_at(source));
    }

    let is_plain = !totals.has_extras;
    let mut content = Box::new(BoxNode {
        width,
        height,
        depth,
        list,
        nesting,
        is_plain,
        source,
        ..BoxNode::default()
    });

    host.typesetting_mut().last_badness = 0;
    if width != totals.width {
        let limits = (host.int(IntParam::HBadness), host.dimen(DimenParam::HFuzz));
        if let Some(flaw) = set_glue(host, &mut content, width - totals.width, &totals, limits) {
            let rule_width = host.dimen(DimenParam::OverfullRule);
            let is_wide = matches!(flaw, Flaw::Overfull(excess) if excess > limits.1);
            if is_wide && rule_width > Scaled::ZERO && !matches!(origin, Origin::Alignment(_)) {
                content.list.push(Node::Rule(Rule::new(
                    rule_width,
                    Rule::RUNNING,
                    Rule::RUNNING,
                )));
            }
            report(host, flaw, origin, &content);
        }
    }

    if let Some(Unmatched { open, extra }) =
        unmatched.filter(|unmatched| !unmatched.open.is_empty() || unmatched.extra > 0)
    {
        content.list.extend(
            open.iter()
                .rev()
                .map(|&segment| Node::math(MathEdge::end(segment), Scaled::ZERO)),
        );
        report(
            host,
            Flaw::Directions(DirectionProblems {
                missing: open.len() as u32,
                extra,
            }),
            origin,
            &content,
        );
    }
    (content, totals)
}

/// Packs a line of a paragraph, with wider or narrower fonts if `\pdfadjustspacing` asks
/// for them.
pub(super) fn hpack_line(
    host: &mut impl Host,
    origin: Origin,
    mut list: Vec<Node>,
    width: Scaled,
    migrated: &mut Migrated,
) -> Flow<Box<BoxNode>> {
    if host.int(IntParam::PdfAdjustSpacing) > 0 {
        migrated.take_from(&mut list);
        if !expansion::fit_line(host, &mut list, width)? {
            return Ok(Box::new(BoxNode {
                width,
                ..*hpack_for(host, origin, list, BoxSize::NATURAL, None).0
            }));
        }
    }
    Ok(hpack_for(host, origin, list, BoxSize::To(width), Some(migrated)).0)
}

/// The math nodes of a list that have no partner.
struct Unmatched {
    open: Vec<Segment>,
    extra: u32,
}

impl Unmatched {
    /// An end without a beginning becomes a kern.
    fn remove_extra_ends(list: &mut [Node]) -> Self {
        let mut unmatched = Self {
            open: Vec::new(),
            extra: 0,
        };

        for node in list {
            if let Node::Math {
                edge,
                width,
                source,
            } = *node
                && !edge.track(&mut unmatched.open)
            {
                unmatched.extra += 1;
                *node = Node::Kern {
                    kind: KernKind::Explicit,
                    source,
                    width,
                };
            }
        }
        unmatched
    }
}

/// Makes a `\vbox` whose depth is at most `max_depth`. TeX calls this `vpackage`.
pub fn vpack(
    host: &mut impl Host,
    list: Vec<Node>,
    size: BoxSize,
    max_depth: Scaled,
) -> Box<BoxNode> {
    let limits = (host.int(IntParam::VBadness), host.dimen(DimenParam::VFuzz));
    vpack_for(host, Origin::Box, list, size, max_depth, limits).0
}

/// A `\vbox` of natural height and depth.
pub fn vpack_natural(host: &mut impl Host, list: Vec<Node>) -> Box<BoxNode> {
    vpack(host, list, BoxSize::NATURAL, Scaled::MAX_DIMEN)
}

/// The badness and the excess at which no box is reported.
pub(super) const LENIENT: (i32, Scaled) = (INFINITELY_BAD, Scaled::MAX_DIMEN);

pub(super) fn vpack_for(
    host: &mut impl Host,
    origin: Origin,
    list: Vec<Node>,
    size: BoxSize,
    max_depth: Scaled,
    limits: (i32, Scaled),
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
        && let Some(flaw) = set_glue(host, &mut content, height - natural, &totals, limits)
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

/// Packs a cell of an alignment. Those of `\halign` give up their `migrated` material;
/// those of `\valign` have none.
pub(super) fn pack_cell(
    host: &mut impl Host,
    list: Vec<Node>,
    migrated: Option<&mut Migrated>,
) -> Box<UnsetBox> {
    let (content, totals) = match migrated {
        Some(_) => hpack_for(host, Origin::Box, list, BoxSize::NATURAL, migrated),
        None => vpack_for(
            host,
            Origin::Box,
            list,
            BoxSize::NATURAL,
            Scaled::ZERO,
            LENIENT,
        ),
    };
    Box::new(UnsetBox {
        content,
        extra_columns: 0,
        stretch: totals.highest_stretch(),
        shrink: totals.highest_shrink(),
    })
}

/// Spreads `gap`, which is not zero, over the glue. Returns a flaw that is past the
/// limits of badness and excess.
fn set_glue(
    host: &mut impl Host,
    content: &mut BoxNode,
    gap: Scaled,
    totals: &Totals,
    (allowed_badness, fuzz): (i32, Scaled),
) -> Option<Flaw> {
    let (sign, needed, available) = if gap > Scaled::ZERO {
        (GlueSign::Stretching, gap, totals.highest_stretch())
    } else {
        (GlueSign::Shrinking, -gap, totals.highest_shrink())
    };

    if !available.amount.is_zero() {
        let ratio = f64::from(needed.0) / f64::from(available.amount.0);
        content.glue = GlueSetting {
            sign,
            order: available.order,
            ratio,
        };
    }

    if available.order != Order::Normal || content.list.is_empty() {
        return None;
    }

    if sign == GlueSign::Shrinking && available.amount < needed {
        host.typesetting_mut().last_badness = OVERFULL;
        content.glue.ratio = 1.0;
        let excess = needed - available.amount;
        return (excess > fuzz || allowed_badness < 100).then_some(Flaw::Overfull(excess));
    }

    let badness = badness(needed, available.amount);
    host.typesetting_mut().last_badness = badness;
    (badness > allowed_badness).then_some(match sign {
        GlueSign::Shrinking => Flaw::Tight(badness),
        _ if badness > 100 => Flaw::Underfull(badness),
        _ => Flaw::Loose(badness),
    })
}

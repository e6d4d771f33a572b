//! Making an `\hbox`: as high and as deep as its tallest items, and as wide as was asked for.

use super::migration::migrates;
use super::warning::report;
use super::{BoxOrigin, BoxSize, DirectionProblems, Flaw, Migrated, Tolerance, Totals, set_glue};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, IntParam};
use crate::typeset::native::join_fragments;
use crate::typeset::{
    BoxNode, KernKind, MathEdge, Node, Rule, Segment, SourceMark, TypesetHost, expansion,
};

/// Makes an `\hbox`. TeX calls this `hpack`.
pub fn hpack(host: &mut impl TypesetHost, list: Vec<Node>, size: BoxSize) -> Box<BoxNode> {
    hpack_for(host, BoxOrigin::Box, list, size, None).0
}

/// [`hpack`] for a box that is bound for a vertical list. TeX sets `adjust_tail` for
/// this.
pub fn hpack_migrating(
    host: &mut impl TypesetHost,
    list: Vec<Node>,
    size: BoxSize,
    migrated: &mut Migrated,
) -> Box<BoxNode> {
    hpack_for(host, BoxOrigin::Box, list, size, Some(migrated)).0
}

pub(in crate::typeset) fn hpack_for(
    host: &mut impl TypesetHost,
    origin: BoxOrigin,
    mut list: Vec<Node>,
    size: BoxSize,
    migrated: Option<&mut Migrated>,
) -> (Box<BoxNode>, Totals) {
    let mut totals = Totals::of_horizontal(host.fonts(), &list);
    if totals.has_fragments {
        join_fragments(host, &mut list, |node| migrated.is_some() && migrates(node));
        totals = Totals::of_horizontal(host.fonts(), &list);
    }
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
        let tolerance = Tolerance::horizontal(host);
        if let Some(flaw) = set_glue(host, &mut content, width - totals.width, &totals, tolerance) {
            let rule_width = host.dimen(DimenParam::OverfullRule);
            let is_wide = matches!(flaw, Flaw::Overfull(excess) if excess > tolerance.fuzz);
            if is_wide && rule_width > Scaled::ZERO && !matches!(origin, BoxOrigin::Alignment(_)) {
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
pub(in crate::typeset) fn hpack_line(
    host: &mut impl TypesetHost,
    origin: BoxOrigin,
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

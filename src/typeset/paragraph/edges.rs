//! The characters at the two ends of a line that is being tried, which may hang into the margins.

use super::search::Breakpoint;
use crate::base::arith::Scaled;
use crate::base::flow::Flow;

use crate::typeset::expansion::{ExpansionRoom, FULLY, expand};
use crate::typeset::protrusion::{edge_node, node_after_break, node_protrusion, protrusion};
use crate::typeset::{Node, Side, TypesetHost};

/// The first and the last visible node.
#[derive(Clone, Copy, Default)]
pub(super) struct LineEdges<'a> {
    first: Option<&'a Node>,
    last: Option<&'a Node>,
}

impl<'a> LineEdges<'a> {
    /// Of the line from the break at index `start` to `end`.
    pub fn of(host: &impl TypesetHost, end: Breakpoint<'a>, start: usize) -> Self {
        let last = match end.list.get(end.at) {
            Some(Node::Discretionary(discretionary)) if !discretionary.pre_break.is_empty() => {
                discretionary.pre_break.last()
            }
            _ => edge_node(host, &end.list[start..end.at], Side::Right),
        };
        Self {
            first: node_after_break(host, &end.list[start..]),
            last,
        }
    }

    /// How far the two hang out together.
    pub fn protrusion(self, host: &impl TypesetHost) -> Scaled {
        let amount = |edge: Option<&Node>, side| {
            edge.map_or(Scaled::ZERO, |edge| node_protrusion(host, edge, side))
        };
        amount(self.first, Side::Left) + amount(self.last, Side::Right)
    }

    pub fn expansion_room(self, host: &mut impl TypesetHost) -> Flow<ExpansionRoom> {
        let mut room = ExpansionRoom::default();
        for edge in [self.first, self.last].into_iter().flatten() {
            room.add(margin_give(host, edge)?);
        }
        Ok(room)
    }
}

/// How a glyph's protrusion changes when it is expanded. pdfTeX takes the left one at
/// both margins, and finds none for a ligature before it is expanded.
fn margin_give(host: &mut impl TypesetHost, edge: &Node) -> Flow<ExpansionRoom> {
    let Some(glyph) = edge.glyph() else {
        return Ok(ExpansionRoom::default());
    };

    let widest = expand(host, glyph, FULLY)?;
    let narrowest = expand(host, glyph, -FULLY)?;
    let amount = |glyph| protrusion(host.fonts(), glyph, Side::Left);
    let before = if let Node::Ligature { .. } = edge {
        Scaled::ZERO
    } else {
        amount(glyph)
    };

    let growth = |expanded| {
        if expanded == glyph {
            Scaled::ZERO
        } else {
            amount(expanded) - before
        }
    };

    Ok(ExpansionRoom {
        stretch: -growth(widest),
        shrink: growth(narrowest),
    })
}

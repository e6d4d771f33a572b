//! The characters at the two ends of a line that is being tried, which may hang into the margins.
//!
//! Many lines start at the same break, and many end at the same place, so each edge is measured
//! once.

use std::slice;

use super::search::{Breakpoint, Serial};
use super::widths::Measurer;
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::typeset::expansion::{FULLY, expand};
use crate::typeset::expansion_room::ExpansionRoom;
use crate::typeset::protrusion::{edge_node, node_after_break, node_protrusion, protrusion};
use crate::typeset::{Glyph, Node, Side, TypesetHost};

/// The first or the last visible node of a line. The default is that there is none.
#[derive(Clone, Copy, Debug, Default)]
struct Edge {
    protrusion: Scaled,
    glyph: Option<Glyph>,
    is_ligature: bool,
    /// Not measured before pdfTeX would, since that can make new fonts.
    room: Option<ExpansionRoom>,
}

impl Edge {
    fn of(host: &impl TypesetHost, node: &Node, side: Side) -> Self {
        Self {
            protrusion: node_protrusion(host, node, side),
            glyph: node.glyph(),
            is_ligature: matches!(node, Node::Ligature { .. }),
            room: None,
        }
    }

    #[inline]
    fn room(&mut self, host: &mut impl TypesetHost) -> Flow<ExpansionRoom> {
        match self.room {
            Some(room) => Ok(room),
            None => Ok(*self.room.insert(self.measure_room(host)?)),
        }
    }

    /// How the protrusion changes when the glyph is expanded. pdfTeX takes the left one at
    /// both margins, and finds none for a ligature before it is expanded.
    fn measure_room(self, host: &mut impl TypesetHost) -> Flow<ExpansionRoom> {
        let Some(glyph) = self.glyph else {
            return Ok(ExpansionRoom::default());
        };

        let widest = expand(host, glyph, FULLY)?;
        let narrowest = expand(host, glyph, -FULLY)?;
        let amount = |glyph| protrusion(host.fonts(), glyph, Side::Left);
        let before = if self.is_ligature {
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
}

#[derive(Clone, Copy, Debug)]
struct RightEdge {
    edge: Edge,
    /// The index of its node. A line that starts later has no edge.
    at: usize,
    /// The index at which the line ends.
    end: usize,
}

/// A line that is being tried.
#[derive(Clone, Copy)]
pub(super) struct TriedLine<'a> {
    /// The break at its start.
    pub serial: Serial,
    /// The index of that break.
    pub start: usize,
    pub end: Breakpoint<'a>,
    pub shortfall: Scaled,
    /// What expanding its fonts can give.
    pub room: ExpansionRoom,
}

/// The edges that one pass has measured.
#[derive(Clone, Debug, Default)]
pub(super) struct Edges {
    /// For each feasible break, that of the lines that start there.
    left: Vec<Option<Edge>>,
    right: Option<RightEdge>,
}

impl Edges {
    pub fn clear(&mut self) {
        self.left.clear();
        self.right = None;
    }

    /// What remains of a line's shortfall when its edges hang out, and its fonts have taken
    /// what they can.
    #[inline]
    pub fn left_for_glue(
        &mut self,
        host: &mut impl TypesetHost,
        measurer: &Measurer,
        line: TriedLine,
    ) -> Flow<Scaled> {
        let index = line.serial as usize;
        if self.left.len() <= index {
            self.left.resize(index + 1, None);
        }

        let mut passing_left = Edge::default();
        let left = left_edge(host, &mut self.left[index], &mut passing_left, line);
        let mut no_right = Edge::default();
        let right = right_edge(host, &mut self.right, line).unwrap_or(&mut no_right);

        let shortfall = line.shortfall + left.protrusion + right.protrusion;
        if !measurer.expands || shortfall.is_zero() {
            return Ok(shortfall);
        }

        let mut room = line.room;
        room.add(left.room(host)?);
        room.add(right.room(host)?);
        Ok(measurer.left_for_glue(shortfall, room))
    }
}

/// An edge that lies beyond the line's end is only `passing`, since hyphenation may yet change
/// it.
#[inline]
fn left_edge<'a>(
    host: &impl TypesetHost,
    known: &'a mut Option<Edge>,
    passing: &'a mut Edge,
    TriedLine { start, end, .. }: TriedLine,
) -> &'a mut Edge {
    let first_of =
        |nodes| node_after_break(host, nodes).map(|node| Edge::of(host, node, Side::Left));

    if known.is_none() {
        *known = first_of(&end.list[start..end.at]);
    }
    known.as_mut().unwrap_or_else(|| {
        *passing = first_of(&end.list[start..]).unwrap_or_default();
        passing
    })
}

#[inline]
fn right_edge<'a>(
    host: &impl TypesetHost,
    known: &'a mut Option<RightEdge>,
    TriedLine { start, end, .. }: TriedLine,
) -> Option<&'a mut Edge> {
    if known.is_none_or(|known| known.end != end.at) {
        *known = last_visible(host, start, end).map(|(at, node)| RightEdge {
            edge: Edge::of(host, node, Side::Right),
            at,
            end: end.at,
        });
    }

    let known = known.as_mut().filter(|known| known.at >= start)?;
    Some(&mut known.edge)
}

/// With the index of the paragraph's node that holds it.
fn last_visible<'a>(
    host: &impl TypesetHost,
    start: usize,
    end: Breakpoint<'a>,
) -> Option<(usize, &'a Node)> {
    if let Some(Node::Discretionary(discretionary)) = end.list.get(end.at)
        && let Some(last) = discretionary.pre_break.last()
    {
        return Some((end.at, last));
    }

    (start..end.at).rev().find_map(|at| {
        let node = edge_node(host, slice::from_ref(&end.list[at]), Side::Right)?;
        Some((at, node))
    })
}

//! `\pdfsnapy`: moves what follows in a vertical list onto a grid, as far as its glue
//! allows.

use crate::base::arith::{Glue, Order, Scaled};
use crate::font::round_xn_over_d;
use crate::output::{GlueRounder, WhatsitPlace};
use crate::typeset::pdf_node::PdfNode;
use crate::typeset::{Node, Whatsit};

/// The snaps that a `\pdfsnapycomp` has looked ahead to.
#[derive(Default)]
pub struct Snapper(Vec<PendingSnap>);

struct PendingSnap {
    /// How many boxes lie around it.
    depth: usize,
    /// In its list.
    index: usize,
    /// The part of its move that is still to be made.
    rest: Scaled,
}

/// The move from `position` to the nearest grid line within reach. pdfTeX calls this
/// `gap_amount`.
fn gap(glue: &Glue, position: Scaled, reference: Scaled) -> Scaled {
    let Some(back) = (position - reference)
        .0
        .checked_rem(glue.width.0)
        .map(Scaled)
    else {
        return Scaled::ZERO;
    };

    let within = |distance: Scaled, limit, order| {
        (order > Order::Normal || distance < limit).then_some(distance)
    };

    match (
        within(back, glue.shrink, glue.shrink_order()),
        within(glue.width - back, glue.stretch, glue.stretch_order()),
    ) {
        (Some(back), Some(forward)) if back < forward => -back,
        (_, Some(forward)) => forward,
        (back, None) => -back.unwrap_or_default(),
    }
}

impl Snapper {
    pub fn snap(&mut self, glue: &Glue, place: &WhatsitPlace, reference: Scaled) -> Scaled {
        match self.take_pending(place.parent.depth, place.index) {
            Some(pending) => pending.rest,
            None => gap(glue, place.at.v, reference),
        }
    }

    fn take_pending(&mut self, depth: usize, index: usize) -> Option<PendingSnap> {
        self.0
            .pop_if(|snap| snap.depth == depth && snap.index == index)
    }

    /// Makes `share` thousandths of the next snap's move now.
    pub fn compensate(&mut self, share: i32, place: &WhatsitPlace, reference: Scaled) -> Scaled {
        let parent = place.parent.content;
        let mut position = place.at.v;
        let mut glue = GlueRounder::new(parent);

        for (index, node) in parent
            .list
            .iter()
            .enumerate()
            .skip(place.index)
            .take_while(|_| parent.is_vertical())
        {
            position += match node {
                Node::Box(inner) => inner.height + inner.depth,
                Node::Rule(rule) => rule.height + rule.depth,
                Node::Kern { width, .. } => *width,
                Node::Whatsit(Whatsit::Pdf(node)) => match &**node {
                    PdfNode::Snap(grid) => {
                        let whole = gap(grid, position, reference);
                        let now = round_xn_over_d(whole, share, 1000);

                        let depth = place.parent.depth;
                        self.take_pending(depth, index);
                        self.0.push(PendingSnap {
                            depth,
                            index,
                            rest: whole - now,
                        });
                        return now;
                    }
                    other => other
                        .size()
                        .map_or(Scaled::ZERO, |size| size.height + size.depth),
                },
                other => other
                    .glue_spec()
                    .map_or(Scaled::ZERO, |spec| glue.next_size(spec)),
            };
        }
        Scaled::ZERO
    }
}

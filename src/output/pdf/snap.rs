//! `\pdfsnapy`: moves what follows in a vertical list onto a grid, as far as its glue
//! allows.

use crate::base::arith::{Glue, Order, Scaled};
use crate::font::round_xn_over_d;
use crate::output::{GlueRounder, WhatsitPlace};
use crate::typeset::pdf_node::PdfNode;
use crate::typeset::{Node, Whatsit};

/// The snaps that a `\pdfsnapycomp` has looked ahead to: their box's depth, their index,
/// and the move still owed.
#[derive(Default)]
pub struct Snapper(Vec<(usize, usize, Scaled)>);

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
        let owed = self
            .0
            .pop_if(|&mut (depth, index, _)| (depth, index) == (place.parent.depth, place.index));
        owed.map_or_else(|| gap(glue, place.at.v, reference), |(_, _, rest)| rest)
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
                        self.0
                            .pop_if(|owed| (owed.0, owed.1) == (place.parent.depth, index));
                        self.0.push((place.parent.depth, index, whole - now));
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

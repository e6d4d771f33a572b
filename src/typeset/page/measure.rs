//! The height of a growing vertical list, and what a break at its end would cost.
//!
//! The depth of the last box is kept apart from the height, because a page is measured down to its
//! last baseline. It counts only once something follows, or as far as it exceeds the greatest depth
//! allowed.

use crate::base::arith::{Glue, INFINITELY_BAD, Order, Scaled, badness};
use crate::base::parameters::GlueParam;
use crate::typeset::{FORCED_BREAK, Node};

/// The cost of a page that is too full. TeX calls this `awful_bad`.
pub(super) const AWFUL: i32 = (1 << 30) - 1;
/// The cost of a page that is far too empty.
const DEPLORABLE: i32 = 100_000;

#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct PageTotals {
    /// Down to the last baseline.
    pub height: Scaled,
    /// For each order of infinity.
    pub stretch: [Scaled; 4],
    /// Always finite.
    pub shrink: Scaled,
    /// Below the last baseline.
    pub depth: Scaled,
}

impl PageTotals {
    #[inline]
    pub(super) fn add(&mut self, height: Scaled, depth: Scaled) {
        self.height += self.depth + height;
        self.depth = depth;
    }

    /// False if the shrink is infinite, which is an error.
    #[inline]
    pub(super) fn add_flexibility(&mut self, glue: &Glue) -> bool {
        self.stretch[glue.stretch_order() as usize] += glue.stretch;
        self.shrink += glue.shrink;
        glue.shrink_order() == Order::Normal || glue.shrink.is_zero()
    }

    /// Adds any node. False if it was glue with infinite shrink, which is now finite.
    #[inline]
    pub(super) fn add_node(&mut self, node: &mut Node, max_depth: Scaled) -> bool {
        let mut is_finite = true;
        if let Some(glue) = node.glue_spec_mut() {
            self.add(glue.width, Scaled::ZERO);
            is_finite = self.add_flexibility(glue);
            if !is_finite {
                *glue = glue.minus(glue.shrink, Order::Normal);
            }
        } else if let Node::Kern { width, .. } = node {
            self.add(*width, Scaled::ZERO);
        } else if let Some(size) = node.size() {
            self.add(size.height, size.depth);
        }

        if self.depth > max_depth {
            self.add(-max_depth, max_depth);
        }
        is_finite
    }

    pub(super) fn badness(&self, goal: Scaled) -> i32 {
        if self.height >= goal {
            if self.height - goal > self.shrink {
                AWFUL
            } else {
                badness(self.height - goal, self.shrink)
            }
        } else if self.stretch[1..] == [Scaled::ZERO; 3] {
            badness(goal - self.height, self.stretch[0])
        } else {
            0
        }
    }
}

/// As TeX's `print_totals` has it.
impl std::fmt::Display for PageTotals {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}", self.height)?;
        for (stretch, order) in self
            .stretch
            .iter()
            .zip(Order::ALL)
            .filter(|(stretch, _)| !stretch.is_zero())
        {
            write!(out, " plus {stretch}{}", order.unit(""))?;
        }

        if self.shrink.is_zero() {
            Ok(())
        } else {
            write!(out, " minus {}", self.shrink)
        }
    }
}

pub(super) fn cost(badness: i32, penalty: i32, insertion_penalties: i32) -> i32 {
    match badness {
        AWFUL => AWFUL,
        _ if penalty <= FORCED_BREAK => penalty,
        ..INFINITELY_BAD => badness
            .wrapping_add(penalty)
            .wrapping_add(insertion_penalties),
        _ => DEPLORABLE,
    }
}

/// The penalty for a break at `node`, if it is a place to break at all.
#[inline]
pub(super) fn break_penalty(
    before: Option<&Node>,
    node: &Node,
    after: Option<&Node>,
) -> Option<i32> {
    match node {
        Node::Glue { .. } | Node::Leaders(_) => {
            before.is_some_and(Node::precedes_break).then_some(0)
        }
        Node::Kern { .. } => after.is_some_and(Node::is_glue).then_some(0),
        &Node::Penalty(penalty) => (penalty < crate::typeset::NO_BREAK).then_some(penalty),
        _ => None,
    }
}

/// The glue that puts the baseline of a first box of `height` at `skip` below the top, if
/// it can be there.
pub(super) fn top_glue(parameter: GlueParam, skip: Glue, height: Scaled) -> Node {
    let width = if skip.width > height {
        skip.width - height
    } else {
        Scaled::ZERO
    };
    Node::parameter_glue(parameter, skip.with_width(width))
}

/// Whether `node` vanishes at the top of a page. pdfTeX remarks on a snap node that does.
pub(super) fn vanishes_at_top(host: &mut impl crate::typeset::ShowHost, node: &Node) -> bool {
    let is_snap = matches!(node, Node::Whatsit(whatsit) if whatsit.is_snap());
    if is_snap {
        host.printer().print("snap node being discarded");
    }
    is_snap || !node.precedes_break()
}

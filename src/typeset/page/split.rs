//! Cutting a vertical list in two: `\vsplit`, and insertions that do not fit.
//!
//! The rules and costs are those of the page builder, but the whole list is at hand, and its end is
//! a forced break.

use super::measure::{AWFUL, PageTotals, break_penalty, cost, top_glue, vanishes_at_top};
use crate::base::arith::{Glue, Scaled};
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use crate::typeset::pack::{BoxSize, vpack, vpack_natural};
use crate::typeset::{BoxNode, FORCED_BREAK, Node, TypesetHost, TypesetProblem};

#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Cut {
    /// The index of the first node that does not fit, or the length of the list.
    pub at: usize,
    /// The natural height plus depth of what comes before.
    pub size: Scaled,
    /// That of the break.
    pub penalty: i32,
}

/// The best place to cut off `goal`. TeX calls this `vert_break`.
pub(super) fn best_cut(
    host: &mut impl TypesetHost,
    list: &mut [Node],
    goal: Scaled,
    max_depth: Scaled,
) -> Flow<Cut> {
    let mut so_far = PageTotals::default();
    let mut best = Cut::default();
    let mut least_cost = AWFUL;

    for at in 0..=list.len() {
        let penalty = match list.get(at) {
            Some(node) => break_penalty(list[..at].last(), node, list.get(at + 1)),
            None => Some(FORCED_BREAK),
        };

        if let Some(penalty) = penalty {
            let cost = cost(so_far.badness(goal), penalty, 0);
            if cost <= least_cost {
                best = Cut {
                    at,
                    size: so_far.height + so_far.depth,
                    penalty,
                };
                least_cost = cost;
            }

            if cost == AWFUL || penalty <= FORCED_BREAK {
                break;
            }
        }

        if !so_far.add_node(&mut list[at], max_depth) {
            host.error(TypesetProblem::InfiniteShrinkInSplit)?;
        }
    }
    Ok(best)
}

/// Prepares what is left after a cut to start a box, and gives the nodes that this
/// discards. TeX calls this `prune_page_top`.
pub(super) fn prune_top(
    host: &mut impl TypesetHost,
    list: &mut Vec<Node>,
    top_skip: Glue,
) -> Vec<Node> {
    let first_box = list.iter().enumerate().find_map(|(at, node)| match node {
        Node::Box(content) => Some((at, content.height)),
        Node::Rule(rule) => Some((at, rule.height)),
        _ => None,
    });
    let top = first_box.map_or(list.len(), |(at, _)| at);
    let discards: Vec<_> = list
        .extract_if(..top, |node| vanishes_at_top(host, node))
        .collect();

    if let Some((_, height)) = first_box {
        list.insert(
            top - discards.len(),
            top_glue(GlueParam::SplitTopSkip, top_skip, height),
        );
    }
    discards
}

/// `\vsplit register to height`
pub fn vsplit(
    host: &mut impl TypesetHost,
    register: u16,
    height: Scaled,
) -> Flow<Option<Box<BoxNode>>> {
    let typesetting = host.typesetting_mut();
    typesetting.split_discards.clear();
    typesetting.marks.record_split(&[]);

    let Some(mut content) = host.take_box(register) else {
        return Ok(None);
    };
    if !content.is_vertical() {
        host.put_box(register, content);
        return host.error(TypesetProblem::SplitOfHbox).map(|()| None);
    }

    let max_depth = host.dimen(DimenParam::SplitMaxDepth);
    let cut = best_cut(host, &mut content.list, height, max_depth)?;
    let mut rest = std::mem::take(&mut content.list);
    let part: Vec<_> = rest.drain(..cut.at).collect();
    host.typesetting_mut().marks.record_split(&part);

    let discards = prune_top(host, &mut rest, host.glue(GlueParam::SplitTopSkip));
    if host.int(IntParam::SavingVDiscards) > 0 {
        host.typesetting_mut().split_discards = discards;
    }
    if !rest.is_empty() {
        let rest = vpack_natural(host, rest);
        host.put_box(register, rest);
    }
    Ok(Some(vpack(host, part, BoxSize::To(height), max_depth)))
}

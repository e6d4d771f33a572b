//! The page builder: moves the main vertical list to the current page, until the best place to end
//! that is known.
//!
//! Unlike a paragraph, a page is never seen whole, and pages are not weighed against each other.
//! Nodes join the page one by one, and each place to break gets a cost: the badness of the page so
//! far, plus its penalty, plus those of insertions that had to be split or held over. When the page
//! is too full, or a break is forced, it ends at the cheapest place seen, and all after that goes
//! back to wait for the next page.
//!
//! `so_far` always measures exactly `nodes`, and `goal` is `\vsize` less the room that insertions
//! have claimed.

mod insertions;
mod marks;
mod measure;
mod show;
mod split;

use std::collections::VecDeque;

pub use marks::{MarkKind, PageMarks};
pub use show::show_page;
pub use split::vsplit;

use super::pack::{BoxOrigin, BoxSize, Tolerance, vpack_for};
use super::show::show_deleted_box;
use super::{FORCED_BREAK, NO_BREAK, Node, TypesetHost, TypesetProblem};
use crate::base::arith::{Glue, Order, Scaled};
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use measure::{AWFUL, PageTotals, break_penalty, cost, top_glue, vanishes_at_top};

/// The register that a finished page goes to.
pub const PAGE_BOX: u16 = 255;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
enum Contents {
    #[default]
    Empty,
    InsertionsOnly,
    Boxes,
}

#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
struct Break {
    /// The number of nodes before it.
    at: usize,
    cost: i32,
    goal: Scaled,
}

/// What `\lastskip`, `\lastpenalty`, `\lastkern` and `\lastnodetype` see when the main
/// vertical list is empty.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct LastNode {
    /// `None` if the node is no glue.
    pub glue: Option<Glue>,
    /// Zero if it is no penalty.
    pub penalty: i32,
    /// Zero if it is no kern.
    pub kern: Scaled,
    /// −1 if there is no node.
    pub type_code: i32,
}

impl Default for LastNode {
    fn default() -> Self {
        Self {
            glue: None,
            penalty: 0,
            kern: Scaled::ZERO,
            type_code: -1,
        }
    }
}

impl LastNode {
    #[inline]
    pub fn of(node: &Node) -> Self {
        Self {
            glue: node.glue_spec().copied(),
            penalty: if let Node::Penalty(penalty) = node {
                *penalty
            } else {
                0
            },
            kern: if let Node::Kern { width, .. } = node {
                *width
            } else {
                Scaled::ZERO
            },
            type_code: node.type_code(),
        }
    }
}

/// `\pagegoal` and its kin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageDimension {
    Goal,
    Total,
    Stretch(Order),
    Shrink,
    Depth,
}

/// The page that is being filled.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Page {
    /// The node that left the main vertical list last.
    pub last: LastNode,
    /// `\insertpenalties`
    pub insert_penalties: i32,
    /// `\pagediscards`
    pub discards: Vec<Node>,
    /// While an output routine runs, the insertions that are held over.
    nodes: Vec<Node>,
    /// The contributions that wait for the end of an output routine.
    waiting: VecDeque<Node>,
    contents: Contents,
    /// `\pagegoal`
    goal: Scaled,
    max_depth: Scaled,
    so_far: PageTotals,
    /// The cheapest place to break so far.
    best: Break,
    /// In the order of their numbers.
    classes: Vec<insertions::InsertionClass>,
}

/// Moves `contributions` to the page, as far as possible. True if a page is now in
/// `\box255`: the caller then runs the output routine or ships the box, calls
/// [`Page::resume`], and calls this again. TeX calls this `build_page`, and the first
/// half of `fire_up`.
pub fn build_page(host: &mut impl TypesetHost, contributions: &mut Vec<Node>) -> Flow<bool> {
    let spare = host.buffers().spare_page.take().unwrap_or_default();
    let mut page = std::mem::replace(&mut host.typesetting_mut().page, spare);
    page.waiting.extend(contributions.drain(..));
    let is_full = page.build(host, contributions);
    let spare = std::mem::replace(&mut host.typesetting_mut().page, page);
    host.buffers().spare_page = Some(spare);
    is_full
}

impl Page {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn has_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// After an output routine: the insertions held over, and then what the routine has
    /// left, go before all that waits.
    pub fn resume(&mut self, left_by_routine: Vec<Node>) {
        for node in self.nodes.drain(..).chain(left_by_routine).rev() {
            self.waiting.push_front(node);
        }
        self.discards.clear();
    }

    /// For assigning.
    pub fn dimension_mut(&mut self, which: PageDimension) -> &mut Scaled {
        match which {
            PageDimension::Goal => &mut self.goal,
            PageDimension::Total => &mut self.so_far.height,
            PageDimension::Stretch(order) => &mut self.so_far.stretch[order as usize],
            PageDimension::Shrink => &mut self.so_far.shrink,
            PageDimension::Depth => &mut self.so_far.depth,
        }
    }

    /// As a document reads it outside an output routine: an empty page has no goal yet.
    pub fn dimension(&mut self, which: PageDimension) -> Scaled {
        match which {
            _ if self.contents != Contents::Empty => *self.dimension_mut(which),
            PageDimension::Goal => Scaled::MAX_DIMEN,
            _ => Scaled::ZERO,
        }
    }

    /// `\pdfinsertht`. With none, it expands to `0pt`.
    pub fn insertion_size(&self, number: i32) -> Option<Scaled> {
        self.classes
            .iter()
            .find(|class| i32::from(class.number) == number)
            .map(|class| class.size)
    }

    fn build(&mut self, host: &mut impl TypesetHost, leftover: &mut Vec<Node>) -> Flow<bool> {
        while let Some(mut node) = self.waiting.pop_front() {
            self.last = LastNode::of(&node);
            if self.contents != Contents::Boxes {
                if let Node::Box(_) | Node::Rule(_) = node {
                    self.start(host, Contents::Boxes);
                    let height = node.size().unwrap_or_default().height;
                    self.waiting.push_front(node);
                    self.waiting.push_front(top_glue(
                        GlueParam::TopSkip,
                        host.glue(GlueParam::TopSkip),
                        height,
                    ));
                    continue;
                } else if vanishes_at_top(host, &node) {
                    self.discards
                        .extend((host.int(IntParam::SavingVDiscards) > 0).then_some(node));
                    continue;
                }
            }

            if let Node::Insertion(insertion) = &mut node {
                if self.contents == Contents::Empty {
                    self.start(host, Contents::InsertionsOnly);
                }
                self.account_for(host, insertion)?;
            } else if matches!(node, Node::Kern { .. }) && self.waiting.is_empty() {
                // Whether a page may end here depends on the next node.
                leftover.push(node);
                break;
            } else if let Some(penalty) =
                break_penalty(self.nodes.last(), &node, self.waiting.front())
                && self.try_break(host, penalty)
            {
                self.waiting.push_front(node);
                return self.finish(host).map(|()| true);
            }

            if !self.so_far.add_node(&mut node, self.max_depth) {
                host.error(TypesetProblem::InfiniteShrinkOnPage)?;
            }
            self.nodes.push(node);
        }
        Ok(false)
    }

    /// The first box or insertion fixes the page's size. TeX calls this
    /// `freeze_page_specs`.
    fn start(&mut self, host: &mut impl TypesetHost, contents: Contents) {
        if std::mem::replace(&mut self.contents, contents) != Contents::Empty {
            return;
        }

        self.goal = host.dimen(DimenParam::VSize);
        self.max_depth = host.dimen(DimenParam::MaxDepth);
        self.so_far = PageTotals::default();
        self.best.cost = AWFUL;

        if host.int(IntParam::TracingPages) > 0 {
            let out = host.printer();
            out.begin_diagnostic();
            out.print_nl("%% goal height=");
            write!(out, "{}, max depth={}", self.goal, self.max_depth);
            out.end_diagnostic(false);
        }
    }

    /// Considers a break at the end of the page. True if no later one can be better.
    fn try_break(&mut self, host: &mut impl TypesetHost, penalty: i32) -> bool {
        let badness = self.so_far.badness(self.goal);
        let cost = if self.insert_penalties >= NO_BREAK {
            AWFUL
        } else {
            cost(badness, penalty, self.insert_penalties)
        };

        let is_best = cost <= self.best.cost;
        if host.int(IntParam::TracingPages) > 0 {
            let [badness, cost] = [badness, cost].map(|value| {
                if value == AWFUL {
                    "*".into()
                } else {
                    value.to_string()
                }
            });

            let out = host.printer();
            out.begin_diagnostic();
            out.print_nl("%");
            write!(
                out,
                " t={} g={} b={badness} p={penalty} c={cost}{}",
                self.so_far,
                self.goal,
                if is_best { "#" } else { "" }
            );
            out.end_diagnostic(false);
        }

        if is_best {
            self.best = Break {
                at: self.nodes.len(),
                cost,
                goal: self.goal,
            };
            self.classes
                .iter_mut()
                .for_each(|class| class.last_at_best = class.last);
        }
        cost == AWFUL || penalty <= FORCED_BREAK
    }

    /// Ends the page at the best break, and puts it in its box.
    fn finish(&mut self, host: &mut impl TypesetHost) -> Flow {
        for node in self.nodes.drain(self.best.at..).rev() {
            self.waiting.push_front(node);
        }

        host.set_output_penalty(match self.waiting.front_mut() {
            Some(Node::Penalty(penalty)) => std::mem::replace(penalty, NO_BREAK),
            _ => NO_BREAK,
        });
        if let Some(content) = host.take_box(PAGE_BOX) {
            host.error(TypesetProblem::PageBoxNotVoid)?;
            show_deleted_box(host, &content);
        }

        let room = Vec::with_capacity(self.nodes.len());
        let mut list = std::mem::replace(&mut self.nodes, room);
        host.typesetting_mut().marks.record_page(&list);
        if !self.classes.is_empty() && host.int(IntParam::HoldingInserts) <= 0 {
            let held_over = self.distribute(host, &mut list)?;
            self.nodes.extend(held_over);
        }

        self.insert_penalties = self.nodes.len() as i32;
        // The glue of the insertions' `\skip` registers is not in the box, so its badness
        // means nothing.
        let (content, _) = vpack_for(
            host,
            BoxOrigin::Box,
            list,
            BoxSize::To(self.best.goal),
            self.max_depth,
            Tolerance::ANYTHING,
        );

        host.put_box(PAGE_BOX, content);
        self.classes.clear();
        self.contents = Contents::Empty;
        self.last = LastNode::default();
        self.so_far.depth = Scaled::ZERO;
        self.max_depth = Scaled::ZERO;
        Ok(())
    }
}

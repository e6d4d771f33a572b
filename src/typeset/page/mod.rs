//! The page builder: moves the main vertical list to the current page, until the best
//! place to end that is known.

mod insertions;
mod marks;
mod measure;
mod split;

use std::collections::VecDeque;

pub use marks::{MarkKind, Marks};
pub use split::vsplit;

use super::pack::{BoxSize, LENIENT, Origin, dimensions, vpack_for};
use super::show::{show_deleted_box, show_list};
use super::{FORCED_BREAK, Host, NO_BREAK, Node, Problem};
use crate::base::arith::{Glue, Scaled};
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use measure::{AWFUL, Measure, break_penalty, cost, top_glue, vanishes_at_top};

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
    pub glue: Option<Glue>,
    pub penalty: i32,
    pub kern: Scaled,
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

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Page {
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
    goal: Scaled,
    max_depth: Scaled,
    so_far: Measure,
    best: Break,
    /// In the order of their numbers.
    classes: Vec<insertions::Class>,
}

/// Moves `contributions` to the page, as far as possible. True if a page is now in
/// `\box255`: the caller then runs the output routine or ships the box, calls
/// [`Page::resume`], and calls this again. TeX calls this `build_page`, and the first
/// half of `fire_up`.
pub fn build_page(host: &mut impl Host, contributions: &mut Vec<Node>) -> Flow<bool> {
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

    /// `\pagegoal`, `\pagetotal`, the four `\page...stretch`, `\pageshrink` and
    /// `\pagedepth`, numbered from 0, for assigning.
    pub fn dimension_mut(&mut self, index: usize) -> &mut Scaled {
        match index {
            0 => &mut self.goal,
            1 => &mut self.so_far.height,
            2..=5 => &mut self.so_far.stretch[index - 2],
            6 => &mut self.so_far.shrink,
            _ => &mut self.so_far.depth,
        }
    }

    /// The same, as a document reads them.
    pub fn dimension(&mut self, index: usize, output_is_active: bool) -> Scaled {
        match index {
            _ if self.contents != Contents::Empty || output_is_active => *self.dimension_mut(index),
            0 => Scaled::MAX_DIMEN,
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

    fn build(&mut self, host: &mut impl Host, leftover: &mut Vec<Node>) -> Flow<bool> {
        while let Some(mut node) = self.waiting.pop_front() {
            self.last = LastNode::of(&node);
            if self.contents != Contents::Boxes {
                if let Node::Box(_) | Node::Rule(_) = node {
                    self.start(host, Contents::Boxes);
                    let (_, height, _) = dimensions(&node).unwrap_or_default();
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
                host.error(Problem::InfiniteShrinkOnPage)?;
            }
            self.nodes.push(node);
        }
        Ok(false)
    }

    /// The first box or insertion fixes the page's size. TeX calls this
    /// `freeze_page_specs`.
    fn start(&mut self, host: &mut impl Host, contents: Contents) {
        if std::mem::replace(&mut self.contents, contents) != Contents::Empty {
            return;
        }

        self.goal = host.dimen(DimenParam::VSize);
        self.max_depth = host.dimen(DimenParam::MaxDepth);
        self.so_far = Measure::default();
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
    fn try_break(&mut self, host: &mut impl Host, penalty: i32) -> bool {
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
    fn finish(&mut self, host: &mut impl Host) -> Flow {
        for node in self.nodes.drain(self.best.at..).rev() {
            self.waiting.push_front(node);
        }

        host.set_output_penalty(match self.waiting.front_mut() {
            Some(Node::Penalty(penalty)) => std::mem::replace(penalty, NO_BREAK),
            _ => NO_BREAK,
        });
        if let Some(content) = host.take_box(PAGE_BOX) {
            host.error(Problem::PageBoxNotVoid)?;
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
            Origin::Box,
            list,
            BoxSize::To(self.best.goal),
            self.max_depth,
            LENIENT,
        );

        host.put_box(PAGE_BOX, content);
        self.classes.clear();
        (self.contents, self.last) = Default::default();
        (self.so_far.depth, self.max_depth) = Default::default();
        Ok(())
    }
}

/// The current page as `\showlists` has it, and then the main vertical list, whose own
/// nodes are `contributions`.
#[cold]
pub fn show_page(host: &mut impl Host, contributions: &[Node]) {
    let page = std::mem::take(&mut host.typesetting_mut().page);
    if !page.is_empty() {
        let remark = if host.output_is_active() {
            " (held over for next output)"
        } else {
            ""
        };
        host.printer()
            .print_nl(&format!("### current page:{remark}"));
        show_list(host, &page.nodes);

        if page.contents != Contents::Empty {
            host.printer()
                .print_nl(&format!("total height {}", page.so_far));
            host.printer()
                .print_nl(&format!(" goal height {}", page.goal));
            page.classes
                .iter()
                .for_each(|class| show_class(host, class, &page.nodes));
        }
    }

    let contributions: Vec<_> = page.waiting.iter().chain(contributions).cloned().collect();
    if !contributions.is_empty() {
        host.printer().print_nl("### recent contributions:");
    }
    show_list(host, &contributions);
    host.typesetting_mut().page = page;
}

fn show_class(host: &mut impl Host, class: &insertions::Class, page: &[Node]) {
    let size = insertions::scaled(class.size, host.count_register(class.number));
    let out = host.printer();
    out.print_ln();
    out.print_esc("insert");
    write!(out, "{} adds {size}", class.number);

    if let Some(last) = class.last.filter(|_| class.cut.is_some()) {
        let is_of_class = |node: &&Node| matches!(node, Node::Insertion(insertion) if insertion.number == class.number);
        write!(
            out,
            ", #{} might split",
            page.iter().take(last + 1).filter(is_of_class).count()
        );
    }
}

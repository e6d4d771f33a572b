//! The room that insertions take on a page, and their way into their boxes.
//!
//! An insertion stays in the page's list and only lowers the page's goal: by its size times its
//! register's `\count`, and the first of a class by its `\skip` too. One that does not fit is cut
//! at its own best break, and all later ones of its class wait for the next page. Nothing moves
//! until the page's end is known, since that may come before the insertion.

use super::Page;
use super::split::{Cut, best_cut, prune_top};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::typeset::pack::vpack_natural;
use crate::typeset::show::show_deleted_box;
use crate::typeset::{BoxNode, Insertion, Node, TypesetHost, TypesetProblem};

/// The insertions for one box register on the current page. An insertion is known by its
/// index in the page.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct InsertionClass {
    /// That of the register.
    pub number: u8,
    /// What the box's height plus depth would be.
    pub size: Scaled,
    /// The last insertion that fits, wholly or in part.
    pub last: Option<usize>,
    /// The same, at the best page break so far.
    pub last_at_best: Option<usize>,
    /// Where the last one is cut, if it does not fit. No later one then does.
    pub cut: Option<Cut>,
}

/// How much of the page `size` takes, for a register whose `\count` is `factor`.
pub(super) fn scaled(size: Scaled, factor: i32) -> Scaled {
    if factor == 1000 {
        size
    } else {
        size / 1000 * factor
    }
}

/// Takes the box out of a register, unless it is an `\hbox`, which is an error. TeX calls
/// this `ensure_vbox`.
fn take_vbox(host: &mut impl TypesetHost, number: u8) -> Flow<Option<Box<BoxNode>>> {
    let mut content = host.take_box(number.into());
    if let Some(hbox) = content.take_if(|content| !content.is_vertical()) {
        host.error(TypesetProblem::InsertionIntoHbox)?;
        show_deleted_box(host, &hbox);
    }
    Ok(content)
}

impl Page {
    /// Makes room for an insertion that is about to join the page.
    pub(super) fn account_for(
        &mut self,
        host: &mut impl TypesetHost,
        insertion: &mut Insertion,
    ) -> Flow {
        let number = insertion.number;
        let index = match self
            .classes
            .binary_search_by_key(&number, |class| class.number)
        {
            Ok(index) => index,
            Err(index) => self.open_class(host, number, index).map(|()| index)?,
        };
        let class = &mut self.classes[index];
        if class.cut.is_some() {
            self.insert_penalties = self
                .insert_penalties
                .wrapping_add(insertion.floating_penalty);
            return Ok(());
        }
        class.last = Some(self.nodes.len());
        let factor = host.count_register(number);
        let limit = host.dimen_register(number);
        let needed = scaled(insertion.size, factor);
        let free = self.goal - self.so_far.height - self.so_far.depth;
        if (needed <= Scaled::ZERO || needed <= free + self.so_far.shrink)
            && insertion.size + class.size <= limit
        {
            self.goal -= needed;
            class.size += insertion.size;
            return Ok(());
        }

        let room = match factor {
            ..=0 => Scaled::MAX_DIMEN,
            1000 => free,
            _ => free / factor * 1000,
        };
        let room = room.min(limit - class.size);
        let cut = best_cut(host, &mut insertion.list, room, insertion.split_max_depth)?;
        if host.int(IntParam::TracingPages) > 0 {
            let out = host.printer();
            out.begin_diagnostic();
            out.print_nl("% split");
            write!(out, "{number} to {room},{} p={}", cut.size, cut.penalty);
            out.end_diagnostic(false);
        }
        class.size += cut.size;
        class.cut = Some(cut);
        self.goal -= scaled(cut.size, factor);
        self.insert_penalties = self.insert_penalties.wrapping_add(cut.penalty);
        Ok(())
    }

    /// The first insertion of a class also brings what its box already holds, and its
    /// `\skip`.
    fn open_class(&mut self, host: &mut impl TypesetHost, number: u8, index: usize) -> Flow {
        debug_assert!(
            self.classes[..index]
                .iter()
                .all(|class| class.number < number)
        );

        let mut size = Scaled::ZERO;
        if let Some(content) = take_vbox(host, number)? {
            size = content.height + content.depth;
            host.put_box(number.into(), content);
        }

        self.classes.insert(
            index,
            InsertionClass {
                number,
                size,
                last: None,
                last_at_best: None,
                cut: None,
            },
        );

        let skip = host.skip_register(number);
        self.goal -= scaled(size, host.count_register(number)) + skip.width;
        if self.so_far.add_flexibility(&skip) {
            Ok(())
        } else {
            host.error(TypesetProblem::InfiniteShrinkInSkip(number))
        }
    }

    /// Moves the insertions out of a finished `page`: into their boxes, or, as the
    /// result, on to the next page.
    pub(super) fn distribute(
        &self,
        host: &mut impl TypesetHost,
        page: &mut Vec<Node>,
    ) -> Flow<Vec<Node>> {
        let mut open_boxes = Vec::new();
        for class in self
            .classes
            .iter()
            .filter(|class| class.last_at_best.is_some())
        {
            open_boxes.push((
                class,
                take_vbox(host, class.number)?
                    .map(|content| content.list)
                    .unwrap_or_default(),
            ));
        }

        let mut held_over = Vec::new();
        for (index, node) in std::mem::take(page).into_iter().enumerate() {
            let Node::Insertion(mut insertion) = node else {
                page.push(node);
                continue;
            };

            let Some(open) = open_boxes
                .iter()
                .position(|(class, _)| class.number == insertion.number)
            else {
                held_over.push(Node::Insertion(insertion));
                continue;
            };

            let (class, list) = &mut open_boxes[open];
            let is_last = class.last_at_best == Some(index);
            let cut = class.cut.filter(|_| class.last == Some(index));
            list.extend(
                insertion
                    .list
                    .drain(..cut.map_or(insertion.list.len(), |cut| cut.at)),
            );

            prune_top(host, &mut insertion.list, insertion.split_top_skip);
            if !insertion.list.is_empty() {
                let rest = vpack_natural(host, std::mem::take(&mut insertion.list));
                insertion.size = rest.height + rest.depth;
                insertion.list = rest.list;
                held_over.push(Node::Insertion(insertion));
            }

            if is_last {
                let (class, list) = open_boxes.swap_remove(open);
                let content = vpack_natural(host, list);
                host.put_box(class.number.into(), content);
            }
        }
        Ok(held_over)
    }
}

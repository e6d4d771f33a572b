//! Fast ways to fill, empty and free a list of nodes.
//!
//! A node that is moved by value goes through the stack in pieces of other sizes than it was written in, and the
//! processor then waits for each piece. Most nodes are characters, so this shows.

use super::{BoxNode, Node};

/// Pushes a node that is made only once there is room for it, and so is written straight to its place.
#[inline(always)]
pub fn push_with(list: &mut Vec<Node>, make: impl FnOnce() -> Node) {
    list.extend(std::iter::once_with(make));
}

/// Drops a box, with one test for each of the many nodes that own nothing.
pub fn free_box(mut content: Box<BoxNode>) {
    for node in content.list.drain(..) {
        match node {
            Node::Char(_) | Node::Kern { .. } | Node::Glue { .. } | Node::Penalty(_) => std::mem::forget(node),
            Node::Box(inner) => free_box(inner),
            _ => {}
        }
    }
}

/// The end of a list, handed out from the front in runs. The list itself is already cut short.
pub(super) struct Runs<'a> {
    /// These nodes are in the list's spare room, and are owned by nothing but this slice.
    rest: &'a mut [Node],
}

impl<'a> Runs<'a> {
    /// Takes the nodes from index `start` on.
    pub fn new(list: &'a mut Vec<Node>, start: usize) -> Self {
        let count = list[start..].len();
        // SAFETY: the `count` nodes from `start` are initialised. The list gives them up, and stays borrowed, so that its
        // buffer lives and is not reused for as long as the slice does.
        unsafe {
            list.set_len(start);
            Self { rest: std::slice::from_raw_parts_mut(list.as_mut_ptr().add(start), count) }
        }
    }

    pub fn rest(&self) -> &[Node] {
        self.rest
    }

    /// The caller must move or drop each of them.
    fn split_off(&mut self, count: usize) -> &'a mut [Node] {
        self.rest.split_off_mut(..count.min(self.rest.len())).unwrap_or_default()
    }

    /// Moves up to `count` nodes to the end of `out`.
    #[inline]
    pub fn move_to(&mut self, out: &mut Vec<Node>, count: usize) {
        out.reserve(count.min(self.rest.len()));
        let run = self.split_off(count);
        // SAFETY: `out` has room for the run, and is another list, since ours is borrowed. Nothing reads the run again.
        unsafe {
            std::ptr::copy_nonoverlapping(run.as_ptr(), out.as_mut_ptr().add(out.len()), run.len());
            out.set_len(out.len() + run.len());
        }
    }

    /// Drops up to `count` nodes.
    #[inline]
    pub fn discard(&mut self, count: usize) {
        // SAFETY: the run is owned here alone, and nothing reads it again.
        unsafe { std::ptr::drop_in_place(self.split_off(count)) }
    }

    #[inline]
    pub fn take_one(&mut self) -> Option<Node> {
        // SAFETY: as in `discard`.
        self.split_off(1).first().map(|node| unsafe { std::ptr::read(node) })
    }
}

impl Drop for Runs<'_> {
    fn drop(&mut self) {
        self.discard(usize::MAX);
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;
    use crate::token::TokenList;

    #[test]
    fn each_node_is_moved_or_dropped_once() {
        let text = TokenList::from([]);
        let mut list: Vec<_> = (0..7).map(|class| Node::Mark { class, text: text.clone() }).collect();
        let mut out = Vec::new();
        let mut runs = Runs::new(&mut list, 1);
        runs.discard(1);
        runs.move_to(&mut out, 2);
        out.extend(runs.take_one());
        drop(runs);
        assert!(matches!(
            out[..],
            [Node::Mark { class: 2, .. }, Node::Mark { class: 3, .. }, Node::Mark { class: 4, .. }]
        ));
        assert_eq!((list.len(), Rc::strong_count(&text)), (1, 5));
    }
}

//! Fast ways to fill, copy, empty and free a list of nodes.
//!
//! A node that is moved by value goes through the stack in pieces of other sizes than it
//! was written in, and the processor then waits for each piece. Most nodes are
//! characters, so this shows.

use std::mem::ManuallyDrop;

use super::Node;

/// Pushes a node that is made only once there is room for it, and so is written straight
/// to its place.
#[inline(always)]
pub fn push_with(list: &mut Vec<Node>, make: impl FnOnce() -> Node) {
    list.reserve(1);
    Tail::new(list).push(make());
}

/// The spare room at the end of a list. A loop that fills it keeps the length in a
/// register.
pub(super) struct Tail<'a> {
    list: &'a mut Vec<Node>,
    start: *mut Node,
    length: usize,
    capacity: usize,
}

impl<'a> Tail<'a> {
    #[inline(always)]
    pub fn new(list: &'a mut Vec<Node>) -> Self {
        Self {
            start: list.as_mut_ptr(),
            length: list.len(),
            capacity: list.capacity(),
            list,
        }
    }

    #[inline(always)]
    pub fn has_room_for(&self, count: usize) -> bool {
        self.length + count <= self.capacity
    }

    /// The caller has seen to it that there is room.
    #[inline(always)]
    pub fn push(&mut self, node: Node) {
        // With a destructor to run after a failed assertion, the node would have to be
        // built on the stack.
        let node = ManuallyDrop::new(node);
        assert!(self.length < self.capacity);

        // SAFETY: the place is inside the list's buffer, which cannot move while the list
        // is borrowed.
        unsafe {
            self.start
                .add(self.length)
                .write(ManuallyDrop::into_inner(node))
        };
        self.length += 1;
    }
}

impl Drop for Tail<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `push` has filled every place up to `length`.
        unsafe { self.list.set_len(self.length) }
    }
}

/// Clones a list, with one move for each of the many nodes that own nothing.
pub fn copy_list(list: &[Node]) -> Vec<Node> {
    let mut copy = Vec::with_capacity(list.len());
    let mut tail = Tail::new(&mut copy);
    for node in list {
        if node.owns_nothing() {
            // SAFETY: the bytes of such a node are all that there is to it.
            tail.push(unsafe { std::ptr::read(node) });
        } else {
            tail.push(node.clone());
        }
    }

    drop(tail);
    copy
}

/// Drops a list, with one test for each of the many nodes that own nothing.
pub fn free_list(mut list: Vec<Node>) {
    for node in list.iter_mut().filter(|node| !node.owns_nothing()) {
        if let Node::Box(inner) = std::mem::replace(node, Node::Penalty(0)) {
            free_list(inner.list);
        }
    }
    // SAFETY: forgetting elements is always sound, and these own nothing.
    unsafe { list.set_len(0) }
}

/// The end of a list, handed out from the front in runs. The list itself is already cut
/// short.
pub(super) struct NodeDrain<'a> {
    /// These nodes are in the list's spare room, and are owned by nothing but this slice.
    rest: &'a mut [Node],
}

impl<'a> NodeDrain<'a> {
    /// Takes the nodes from index `start` on.
    pub fn new(list: &'a mut Vec<Node>, start: usize) -> Self {
        let count = list[start..].len();
        // SAFETY: the `count` nodes from `start` are initialised. The list gives them up,
        // and stays borrowed, so that its buffer lives and is not reused for as long as
        // the slice does.
        unsafe {
            list.set_len(start);
            Self {
                rest: std::slice::from_raw_parts_mut(list.as_mut_ptr().add(start), count),
            }
        }
    }

    pub fn rest(&self) -> &[Node] {
        self.rest
    }

    /// The caller must move or drop each of them.
    fn split_off(&mut self, count: usize) -> &'a mut [Node] {
        self.rest
            .split_off_mut(..count.min(self.rest.len()))
            .unwrap_or_default()
    }

    /// Moves up to `count` nodes to the end of `out`.
    #[inline]
    pub fn move_to(&mut self, out: &mut Vec<Node>, count: usize) {
        out.reserve(count.min(self.rest.len()));
        let run = self.split_off(count);
        // SAFETY: `out` has room for the run, and is another list, since ours is
        // borrowed. Nothing reads the run again.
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
        self.split_off(1)
            .first()
            .map(|node| unsafe { std::ptr::read(node) })
    }
}

impl Drop for NodeDrain<'_> {
    fn drop(&mut self) {
        self.discard(usize::MAX);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::base::token::TokenList;

    #[test]
    fn a_copy_shares_what_its_nodes_own() {
        let text = TokenList::from([]);
        let mark = Node::Mark {
            class: 1,
            text: text.clone(),
        };
        let list = vec![Node::Penalty(5), mark, Node::Penalty(7)];

        let copy = copy_list(&list);
        assert_eq!(format!("{copy:?}"), format!("{list:?}"));
        assert_eq!(Arc::strong_count(&text), 3);

        free_list(copy);
        assert_eq!(Arc::strong_count(&text), 2);
    }

    #[test]
    fn each_node_is_moved_or_dropped_once() {
        let text = TokenList::from([]);
        let mut list: Vec<_> = (0..7)
            .map(|class| Node::Mark {
                class,
                text: text.clone(),
            })
            .collect();

        let mut out = Vec::new();
        let mut runs = NodeDrain::new(&mut list, 1);
        runs.discard(1);
        runs.move_to(&mut out, 2);
        out.extend(runs.take_one());
        drop(runs);

        assert!(matches!(
            out[..],
            [
                Node::Mark { class: 2, .. },
                Node::Mark { class: 3, .. },
                Node::Mark { class: 4, .. }
            ]
        ));
        assert_eq!((list.len(), Arc::strong_count(&text)), (1, 5));
    }
}

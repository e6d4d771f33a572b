//! What leaves a line for the vertical list around it.
//!
//! The page builder looks only at the main vertical list, never into its boxes. So insertions,
//! marks and `\vadjust` material move out of a line when it is packed, and go beside it.

use serde::{Deserialize, Serialize};

use crate::typeset::Node;

/// The insertions, marks and `\vadjust` material that leave a line for the vertical list
/// around it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Migrated {
    /// From `\vadjust pre`.
    pub before: Vec<Node>,
    /// All the rest, in its order.
    pub after: Vec<Node>,
}

impl Migrated {
    #[cold]
    pub(super) fn take_from(&mut self, list: &mut Vec<Node>) {
        for node in list.extract_if(.., |node| migrates(node)) {
            match node {
                Node::Adjustment(mut adjustment) if adjustment.before_line => {
                    self.before.append(&mut adjustment.list)
                }
                Node::Adjustment(mut adjustment) => self.after.append(&mut adjustment.list),
                other => self.after.push(other),
            }
        }
    }
}

pub(super) fn migrates(node: &Node) -> bool {
    matches!(
        node,
        Node::Insertion(_) | Node::Mark { .. } | Node::Adjustment(_)
    )
}

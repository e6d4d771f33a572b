//! Joins the pieces of a word again when its list is packed.
//!
//! No line can break there any more, so the discretionaries between the pieces go, and the word
//! gets back the ligatures and kerns that it had lost at the cuts. The width of a line can
//! therefore differ from what the line breaker counted.

use super::NativeWord;
use crate::font::FontId;
use crate::typeset::{Node, TypesetHost};

/// XeTeX reads a character node's font as its type, and so takes one in this font for a
/// discretionary that replaces as many nodes as its code says. In plain TeX that is `cmmi10`.
const FONT_TAKEN_FOR_DISCRETIONARY: FontId = FontId(7);

/// The piece in `font` that `rest` starts with, and the number of nodes up to its end.
#[inline]
fn next_fragment(rest: &[Node], font: FontId) -> Option<(&NativeWord, usize)> {
    match rest {
        [Node::NativeWord(word), ..] => Some((word, 1)),
        [Node::Discretionary(_), Node::NativeWord(word), ..] => Some((word, 2)),
        _ => None,
    }
    .filter(|(word, _)| word.font == font)
}

/// Whether `rest` continues a word in `font`.
#[inline]
pub(in crate::typeset) fn starts_with_fragment(rest: &[Node], font: FontId) -> bool {
    next_fragment(rest, font).is_some()
}

/// How many nodes after this one must stay as they are.
fn replace_count(node: &Node) -> Option<i32> {
    match node {
        Node::Discretionary(discretionary) => Some(discretionary.replace_count.into()),
        Node::Char(glyph, _) if glyph.font == FONT_TAKEN_FOR_DISCRETIONARY => {
            Some(glyph.code.into())
        }
        _ => None,
    }
}

/// `leaves` says which nodes the packing is going to take out of the list.
pub(in crate::typeset) fn join_fragments(
    host: &impl TypesetHost,
    list: &mut Vec<Node>,
    leaves: impl Fn(&Node) -> bool,
) {
    let mut rest = std::mem::replace(list, Vec::with_capacity(list.len())).into_iter();
    let mut text = Vec::new();
    // XeTeX starts this count afresh at each word and each node that leaves, from the node before.
    let mut protected = 0;
    let mut count_of_previous = None;

    while let Some(mut node) = rest.next() {
        if leaves(&node) {
            protected = count_of_previous.unwrap_or(0);
            list.push(node);
            continue;
        }

        if let Node::NativeWord(word) = &mut node {
            if protected <= 0 && starts_with_fragment(rest.as_slice(), word.font) {
                text.clear();
                text.extend_from_slice(word.text());
                while let Some((fragment, length)) = next_fragment(rest.as_slice(), word.font) {
                    text.extend_from_slice(fragment.text());
                    rest.nth(length - 1);
                }
                *word = word.with_text(host, &text);
            }
            protected = count_of_previous.unwrap_or(0);
        }

        count_of_previous = replace_count(&node);
        protected = count_of_previous.unwrap_or(protected - 1);
        list.push(node);
    }
}

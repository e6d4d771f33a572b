//! The text of a list on one line, as the warning about a bad box quotes it.

use super::{show_font, show_native_text};
use crate::font::FontId;
use crate::typeset::{Node, ShowHost};

/// Prints the text of a list, naming each font that is not `font`, the one named last.
/// TeX calls this `short_display`.
#[cold]
pub fn show_briefly(host: &mut impl ShowHost, list: &[Node], font: &mut FontId) {
    let mut nodes = list.iter();
    while let Some(node) = nodes.next() {
        match node {
            Node::Char(glyph, _) => show_letters(host, glyph.font, &[glyph.code], font),
            Node::Ligature {
                glyph, original, ..
            } => show_letters(host, glyph.font, original.codes(), font),
            Node::NativeWord(word) => {
                name_font(host, word.font, font);
                show_native_text(host.printer(), word.text());
            }
            Node::Discretionary(discretionary) => {
                show_briefly(host, &discretionary.pre_break, font);
                show_briefly(host, &discretionary.post_break, font);
                nodes
                    .by_ref()
                    .take(discretionary.replace_count.into())
                    .for_each(drop);
            }
            Node::Math { edge, .. } if edge.segment.is_formula() => host.printer().print("$"),
            Node::Box(_)
            | Node::Insertion(_)
            | Node::Whatsit(_)
            | Node::NativeGlyph(_)
            | Node::Mark { .. }
            | Node::Adjustment(_)
            | Node::Unset(_)
            | Node::Math { .. } => host.printer().print("[]"),
            Node::Rule(_) => host.printer().print("|"),
            _ if node.glue_spec().is_some_and(|glue| !glue.is_shared_zero()) => {
                host.printer().print(" ")
            }
            _ => {}
        }
    }
}

fn show_letters(host: &mut impl ShowHost, font: FontId, codes: &[u8], named_font: &mut FontId) {
    for &code in codes {
        name_font(host, font, named_font);
        host.printer().print_byte(code);
    }
}

fn name_font(host: &mut impl ShowHost, font: FontId, named_font: &mut FontId) {
    if std::mem::replace(named_font, font) != font {
        show_font(host, font);
        host.printer().print(" ");
    }
}

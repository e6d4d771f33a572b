//! A run of characters in a native font becomes nodes.
//!
//! In a paragraph the run is cut after each hyphen, and wherever `\XeTeXlinebreaklocale` allows a
//! break. If the list already ends with a word in the same font, the run continues that word:
//! `f{}i` is still a ligature.

use super::{NativeWord, is_invisible_beside_space, push_utf16, warn_of_missing};
use crate::base::flow::Flow;
use crate::base::parameters::{GlueParam, IntParam};
use crate::base::unicode::CodePoint;
use crate::font::FontId;
use crate::typeset::{KernKind, Node, TypesetHost};

const EN_DASH: CodePoint = 0x2013;
const EM_DASH: CodePoint = 0x2014;

/// Whether a line may break after the character.
#[inline]
pub fn is_break_after(host: &impl TypesetHost, font: FontId, code: CodePoint) -> bool {
    code as i32 == host.fonts()[font].hyphen_char
        || (matches!(code, EN_DASH | EM_DASH) && host.int(IntParam::XeTexDashBreakState) > 0)
}

/// The characters that the main loop has collected. One value serves every run.
#[derive(Debug, Default)]
pub struct NativeText {
    pub font: FontId,
    /// Whether a line may break in it: false in restricted horizontal mode.
    pub in_paragraph: bool,
    /// Whether the last character, as it was typed, allows a break after it.
    pub ends_with_hyphen: bool,
    pub units: Vec<u16>,
}

impl NativeText {
    #[inline]
    pub fn push(&mut self, code: CodePoint) {
        push_utf16(&mut self.units, code);
    }

    /// Applies the font's mapping, and warns of the characters that the font lacks.
    pub fn map(&mut self, host: &mut impl TypesetHost) -> Flow {
        if let Some(mapping) = host.fonts()[self.font].mapping() {
            self.units = mapping.apply(&self.units);
        }
        warn_of_missing(host, self.font, &self.units)
    }

    pub fn append_to(&self, host: &impl TypesetHost, list: &mut Vec<Node>) {
        let mut rest = &self.units[..];
        loop {
            let is_hyphen = |&unit: &u16| is_break_after(host, self.font, unit.into());
            let hyphen = self
                .in_paragraph
                .then(|| rest.iter().position(is_hyphen))
                .flatten();
            let piece;
            (piece, rest) = rest.split_at(hyphen.map_or(rest.len(), |hyphen| hyphen + 1));

            match self.take_unfinished_word(list) {
                Some(start) => self.append_piece(host, &[start.text(), piece].concat(), list),
                None => self.append_piece(host, piece, list),
            }
            if self.in_paragraph && (!rest.is_empty() || self.ends_with_hyphen) {
                list.push(Node::Discretionary(Box::default()));
            }
            if rest.is_empty() {
                break;
            }
        }

        if host.int(IntParam::XeTexInterwordSpaceShaping) > 0 {
            adjust_last_space(host, list);
        }
    }

    /// The word that this text continues. XeTeX leaves alone the first node of a list, one after a
    /// character of a TFM font, and one in or just after what a discretionary replaces.
    fn take_unfinished_word(&self, list: &mut Vec<Node>) -> Option<NativeWord> {
        let [earlier @ .., Node::NativeWord(word)] = &list[..] else {
            return None;
        };
        if word.font != self.font || matches!(earlier.last(), None | Some(Node::Char(..))) {
            return None;
        }

        let latest = earlier.iter().rev().take(u8::MAX.into());
        let run = latest
            .take_while(|node| node.is_discretionary_material())
            .count();
        if let Some(Node::Discretionary(discretionary)) = earlier[..earlier.len() - run].last()
            && run <= usize::from(discretionary.replace_count)
        {
            return None;
        }

        match list.pop() {
            Some(Node::NativeWord(word)) => Some(word),
            _ => None,
        }
    }

    /// XeTeX calls this `do_locale_linebreaks`.
    fn append_piece(&self, host: &impl TypesetHost, text: &[u16], list: &mut Vec<Node>) {
        let word = |text| Node::NativeWord(NativeWord::new(host, self.font, text));
        let rules = host.typesetting().hyphenation.break_rules();
        let Some(rules) = rules.filter(|_| self.in_paragraph && text.len() != 1) else {
            return list.push(word(text));
        };

        let penalty = host.int(IntParam::XeTexLineBreakPenalty);
        let skip = host.glue(GlueParam::XeTexLineBreakSkip);
        let mut start = 0;
        for end in rules.ends_of_pieces(text) {
            if start > 0 && (penalty != 0 || skip.is_shared_zero()) {
                list.push(Node::Penalty(penalty));
            }
            if start > 0 && !skip.is_shared_zero() {
                list.push(Node::parameter_glue(GlueParam::XeTexLineBreakSkip, skip));
            }
            list.push(word(&text[start..end]));
            start = end;
        }
    }
}

/// `\XeTeXinterwordspaceshaping`: if `list` ends with two words and glue between them, a kern after the
/// glue makes up for what the font would do to a space in that place.
fn adjust_last_space(host: &impl TypesetHost, list: &mut Vec<Node>) {
    let mut visible = list
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, node)| !is_invisible_beside_space(node));
    let (
        Some((_, Node::NativeWord(second))),
        Some((at, space)),
        Some((_, Node::NativeWord(first))),
    ) = (visible.next(), visible.next(), visible.next())
    else {
        return;
    };
    if !space.is_glue() || first.font != second.font {
        return;
    }

    let both = NativeWord::new(
        host,
        first.font,
        &[first.text(), &[b' '.into()], second.text()].concat(),
    );
    let change = both.width - first.width - second.width - host.fonts()[first.font].space().width;
    if !change.is_zero() {
        list.insert(at + 1, Node::kern(KernKind::SpaceAdjustment, change));
    }
}

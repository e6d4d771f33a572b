//! Hyphenating a word in a native font.
//!
//! The word's first run of letters is cut free of the punctuation around it, and then cut at each
//! hyphen. No discretionary replaces anything: the pieces that end up on one line are joined and
//! shaped again when that is packed.

use super::candidate::{Hyphenator, after_punctuation, ends_well};
use super::max_letters;
use crate::base::flow::Flow;
use crate::typeset::native::{NativeWord, code_points, push_utf16};
use crate::typeset::{Discretionary, Node, TypesetHost};

impl Hyphenator {
    /// The word is at index `at`.
    pub(super) fn hyphenate_native(
        &mut self,
        host: &mut impl TypesetHost,
        list: &mut Vec<Node>,
        at: usize,
        hyphen: u16,
    ) -> Flow {
        let rest = &list[at + 1..];
        // Here even a change of direction forbids hyphens.
        let is_free =
            ends_well(rest) && !matches!(after_punctuation(rest), Some(Node::Math { .. }));
        if !is_free || self.shortest_word() > max_letters(host) {
            return Ok(());
        }

        let at = self.isolate_letters(host, list, at);
        if self.letters.len() < self.shortest_word() {
            return Ok(());
        }
        let hyphenation = &mut host.typesetting_mut().hyphenation;
        hyphenation.look_up(self.language, &self.letters, &mut self.lookup);
        let (Node::NativeWord(word), false) = (&list[at], self.lookup.hyphens.is_empty()) else {
            return Ok(());
        };

        let mut start = 0;
        for &end in &self.lookup.hyphens {
            let piece = word.with_text(host, &word.text()[start..end]);
            let pre_break = vec![Node::NativeWord(NativeWord::of_character(
                host,
                word.font,
                hyphen.into(),
            )?)];
            let discretionary = Discretionary {
                pre_break,
                ..Discretionary::default()
            };
            self.rebuilt.extend([
                Node::NativeWord(piece),
                Node::Discretionary(Box::new(discretionary)),
            ]);
            start = end;
        }
        self.rebuilt.push(Node::NativeWord(
            word.with_text(host, &word.text()[start..]),
        ));
        list.splice(at..=at, self.rebuilt.drain(..));
        Ok(())
    }

    /// Makes the first letters of the word at `at` a node of their own, collects them in lower case,
    /// and gives that node's index. Letters past the greatest length stay with it.
    fn isolate_letters(
        &mut self,
        host: &impl TypesetHost,
        list: &mut Vec<Node>,
        mut at: usize,
    ) -> usize {
        let mut letters = std::mem::take(&mut self.letters);
        letters.clear();
        let mut start = 0;
        let mut has_tail = false;

        if let Node::NativeWord(word) = &list[at] {
            for code in code_points(word.text()) {
                let width = if code > 0xFFFF { 2 } else { 1 };
                match self.lower_case(host, code) {
                    0 if letters.is_empty() => start += width,
                    0 => {
                        has_tail = true;
                        break;
                    }
                    _ if letters.len() >= max_letters(host) => break,
                    lower => {
                        // A letter keeps its length, whatever that of its lower case.
                        let end = letters.len() + width;
                        push_utf16(&mut letters, lower);
                        letters.resize(end, lower as u16);
                    }
                }
            }
        }

        if start > 0 && !letters.is_empty() {
            split_word(host, list, at, start);
            at += 1;
        }
        if has_tail {
            split_word(host, list, at, letters.len());
        }
        self.letters = letters;
        at
    }
}

/// The tail is shaped first, as in XeTeX: a piece without letters takes the direction of the one shaped before it.
fn split_word(host: &impl TypesetHost, list: &mut Vec<Node>, at: usize, length: usize) {
    if let Node::NativeWord(word) = &mut list[at] {
        let (head, tail) = word.text().split_at(length);
        let tail = word.with_text(host, tail);
        *word = word.with_text(host, head);
        list.insert(at + 1, Node::NativeWord(tail));
    }
}

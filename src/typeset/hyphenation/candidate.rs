//! Finds the word after a space, and hyphenates it if it may be.
//!
//! TeX is cautious. A word must follow glue, be in one font, and run into nothing like a box or a
//! discretionary. So the first word of a paragraph, one with an `\accent` and one with a hyphen of
//! its own stay whole.

use std::ops::Range;

use super::MAX_LETTERS;
use super::rebuild::Rebuilder;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::font::FontId;
use crate::typeset::{Failure, Glyph, KernKind, Language, Node, TypesetHost, Whatsit};

/// A word that may be hyphenated.
pub(super) struct Candidate {
    pub font: FontId,
    /// Where its nodes are. The one before is TeX's `ha`, and the last `hb`.
    pub nodes: Range<usize>,
    /// The number of its letters.
    pub length: usize,
    /// From index 1. TeX calls these `hu` and `hc`.
    pub letters: [u8; MAX_LETTERS + 1],
    lower_case: [u8; MAX_LETTERS + 1],
    /// What follows the last letter, as far as ligatures and kerns are concerned.
    pub next: Option<u8>,
}

/// The state of hyphenation during one pass over a paragraph.
#[derive(Clone, Debug, Default)]
pub struct Hyphenator {
    /// That of the text which the pass has reached.
    pub language: Language,
    /// The saved codes in force. Only a language node just before a word changes them, as
    /// in pdfTeX.
    saved_codes: Option<Box<[u8; 256]>>,
    rebuilt: Vec<Node>,
}

impl Hyphenator {
    pub fn start(&mut self, host: &mut impl TypesetHost, language: Language) {
        host.typesetting_mut().hyphenation.packed_patterns();
        self.switch(host, language);
    }

    fn switch(&mut self, host: &impl TypesetHost, language: Language) {
        self.language = language;
        self.saved_codes = host
            .typesetting()
            .hyphenation
            .saved_table(language.number)
            .map(|codes| Box::new(*codes));
    }

    #[inline]
    fn lower_case(&self, host: &impl TypesetHost, code: u8) -> u8 {
        self.saved_codes
            .as_ref()
            .map_or_else(|| host.lc_code(code), |codes| codes[usize::from(code)])
    }

    /// Puts discretionaries into the word after the glue at `space`. Nothing up to that
    /// glue moves.
    pub fn hyphenate_after(
        &mut self,
        host: &mut impl TypesetHost,
        list: &mut Vec<Node>,
        space: usize,
    ) -> Flow {
        let Some((start, font)) = self.find_start(host, list, space + 1) else {
            return Ok(());
        };
        let Some(hyphen) = host.fonts()[font].hyphen() else {
            return Ok(());
        };

        let letters = [0; MAX_LETTERS + 1];
        let mut word = Candidate {
            font,
            nodes: start..start,
            length: 0,
            letters,
            lower_case: letters,
            next: None,
        };

        self.collect_letters(host, list, &mut word);
        let is_long = word.length >= usize::from(self.language.left_min + self.language.right_min);
        if !is_long || !ends_well(&list[word.nodes.end..]) {
            return Ok(());
        }

        let hyphens = host
            .typesetting_mut()
            .hyphenation
            .hyphens(self.language, &word.lower_case[1..=word.length]);
        if hyphens.0 == 0 {
            return Ok(());
        }

        let (mut rebuilder, replaced) =
            Rebuilder::new(host.fonts().metrics(font), &word, hyphens, hyphen, list);
        let Some(lost_hyphens) = rebuilder.rebuild(&mut self.rebuilt) else {
            self.rebuilt.clear();
            return Err(host.fail(Failure::EndlessLigatures(font)));
        };
        list.splice(replaced, self.rebuilt.drain(..));
        (0..lost_hyphens).try_for_each(|_| host.lost_character(Glyph { font, code: hyphen }))
    }

    /// The place and font of the first letter.
    fn find_start(
        &mut self,
        host: &impl TypesetHost,
        list: &[Node],
        from: usize,
    ) -> Option<(usize, FontId)> {
        for (at, node) in list.iter().enumerate().skip(from) {
            let (font, code) = match node {
                Node::Char(glyph, _) => (glyph.font, glyph.code),
                Node::Ligature {
                    glyph, original, ..
                } => match original.codes().first() {
                    Some(&code) => (glyph.font, code),
                    None => continue,
                },
                Node::Whatsit(Whatsit::Language(language)) => {
                    self.switch(host, *language);
                    continue;
                }
                Node::Kern {
                    kind: KernKind::Implicit,
                    ..
                }
                | Node::Whatsit(_) => continue,
                Node::Math { edge, .. } if !edge.segment.is_formula() => continue,
                _ => return None,
            };
            match self.lower_case(host, code) {
                0 => {}
                lower => {
                    return (lower == code || host.int(IntParam::UcHyph) > 0).then_some((at, font));
                }
            }
        }
        None
    }

    fn collect_letters(&self, host: &impl TypesetHost, list: &[Node], word: &mut Candidate) {
        let boundary = host.fonts().metrics(word.font).right_boundary();
        for node in &list[word.nodes.start..] {
            let (codes, next) = match node {
                Node::Char(glyph, _) if glyph.font == word.font => {
                    (std::slice::from_ref(&glyph.code), None)
                }
                Node::Ligature {
                    glyph,
                    original,
                    boundaries,
                } if glyph.font == word.font => {
                    (original.codes(), boundary.filter(|_| boundaries.right))
                }
                Node::Kern {
                    kind: KernKind::Implicit,
                    ..
                } => (&[][..], boundary),
                _ => return,
            };

            for (&code, place) in codes.iter().zip(word.length + 1..) {
                let lower = self.lower_case(host, code);
                if lower == 0 || place > MAX_LETTERS {
                    word.next = Some(codes[0]);
                    return;
                }
                word.letters[place] = code;
                word.lower_case[place] = lower;
            }

            word.length += codes.len();
            word.nodes.end += 1;
            word.next = next;
        }
    }
}

/// Whether what follows a word's letters allows it to be hyphenated.
fn ends_well(rest: &[Node]) -> bool {
    let in_word = |node: &&Node| {
        node.glyph().is_some()
            || matches!(
                node,
                Node::Kern {
                    kind: KernKind::Implicit,
                    ..
                }
            )
    };
    match rest.iter().find(|node| !in_word(node)) {
        Some(Node::Math { edge, .. }) => !edge.segment.is_formula(),
        Some(Node::Box(_) | Node::Rule(_) | Node::Discretionary(_) | Node::MarginKern { .. }) => {
            false
        }
        _ => true,
    }
}

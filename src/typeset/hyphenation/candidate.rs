//! Finds the word after a space, and hyphenates it if it may be.
//!
//! TeX is cautious. A word must follow glue, be in one font, and run into nothing like a box or a
//! discretionary. So the first word of a paragraph, one with an `\accent` and one with a hyphen of
//! its own stay whole.

use std::ops::Range;

use super::rebuild::Rebuilder;
use super::{Letter, Lookup, MAX_LETTERS, hyphen_of, max_letters};
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::unicode::CodePoint;
use crate::font::FontId;
use crate::typeset::native::code_points;
use crate::typeset::{Failure, KernKind, Language, Node, TypesetHost, Whatsit};

/// A word that may be hyphenated.
pub(super) struct Candidate {
    pub font: FontId,
    /// Where its nodes are. The one before is TeX's `ha`, and the last `hb`.
    pub nodes: Range<usize>,
    /// The number of its letters.
    pub length: usize,
    /// From index 1. TeX calls these `hu` and `hc`.
    pub letters: [u8; MAX_LETTERS + 1],
    lower_case: [Letter; MAX_LETTERS + 1],
    /// What follows the last letter, as far as ligatures and kerns are concerned.
    pub next: Option<u8>,
}

/// The state of hyphenation during one pass over a paragraph.
#[derive(Clone, Debug, Default)]
pub struct Hyphenator {
    /// That of the text which the pass has reached.
    pub(super) language: Language,
    /// The saved codes in force.
    saved_codes: Option<Box<[Letter; 256]>>,
    pub(super) lookup: Lookup,
    /// The letters of a native word.
    pub(super) letters: Vec<Letter>,
    pub(super) rebuilt: Vec<Node>,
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

    /// The pass has come to a language node. In pdfTeX only one just before a word changes the saved codes.
    pub fn pass_language(&mut self, host: &impl TypesetHost, language: Language) {
        if host.is_xetex() {
            self.switch(host, language);
        } else {
            self.language = language;
        }
    }

    #[inline]
    pub(super) fn lower_case(&self, host: &impl TypesetHost, code: CodePoint) -> CodePoint {
        let saved = self
            .saved_codes
            .as_ref()
            .and_then(|codes| codes.get(code as usize));
        saved.map_or_else(|| host.lc_code(code), |&lower| lower.into())
    }

    /// The fewest letters that a word needs for a hyphen.
    pub(super) fn shortest_word(&self) -> usize {
        usize::from(self.language.left_min + self.language.right_min)
    }

    /// Puts discretionaries into the word after the glue at `space`. Nothing up to that glue moves.
    pub fn hyphenate_after(
        &mut self,
        host: &mut impl TypesetHost,
        list: &mut Vec<Node>,
        space: usize,
    ) -> Flow {
        let Some((start, font)) = self.find_start(host, list, space + 1) else {
            return Ok(());
        };
        let Some(hyphen) = hyphen_of(host, font) else {
            return Ok(());
        };

        match list[start - 1..] {
            [_, Node::NativeWord(_), ..] => self.hyphenate_native(host, list, start, hyphen),
            // XeTeX takes the native punctuation for the word, and finds no letters in it.
            [Node::NativeWord(_), ..] => Ok(()),
            _ => self.hyphenate_characters(host, list, start, font, hyphen),
        }
    }

    #[inline]
    fn hyphenate_characters(
        &mut self,
        host: &mut impl TypesetHost,
        list: &mut Vec<Node>,
        start: usize,
        font: FontId,
        hyphen: u16,
    ) -> Flow {
        let mut word = Candidate {
            font,
            nodes: start..start,
            length: 0,
            letters: [0; MAX_LETTERS + 1],
            lower_case: [0; MAX_LETTERS + 1],
            next: None,
        };
        self.collect_letters(host, list, &mut word);
        if word.length < self.shortest_word() || !ends_well(&list[word.nodes.end..]) {
            return Ok(());
        }

        let hyphenation = &mut host.typesetting_mut().hyphenation;
        hyphenation.look_up(
            self.language,
            &word.lower_case[1..=word.length],
            &mut self.lookup,
        );
        if self.lookup.hyphens.is_empty() {
            return Ok(());
        }

        let metrics = host.fonts().metrics(font);
        let (mut rebuilder, replaced) =
            Rebuilder::new(metrics, &word, &self.lookup.hyphens, hyphen, list);
        let Some(lost_hyphens) = rebuilder.rebuild(&mut self.rebuilt) else {
            self.rebuilt.clear();
            return Err(host.fail(Failure::EndlessLigatures(font)));
        };
        list.splice(replaced, self.rebuilt.drain(..));
        (0..lost_hyphens).try_for_each(|_| host.lost_character(font, hyphen.into()))
    }

    /// The place and font of the first letter.
    fn find_start(
        &mut self,
        host: &impl TypesetHost,
        list: &[Node],
        from: usize,
    ) -> Option<(usize, FontId)> {
        let may_start = |code: CodePoint, lower| lower == code || host.int(IntParam::UcHyph) > 0;
        for (at, node) in list.iter().enumerate().skip(from) {
            let (font, code) = match node {
                Node::Char(glyph, _) => (glyph.font, glyph.code),
                Node::Ligature {
                    glyph, original, ..
                } => match original.codes().first() {
                    Some(&code) => (glyph.font, code),
                    None => continue,
                },
                Node::NativeWord(word) => {
                    match code_points(word.text()).find(|&code| host.lc_code(code) != 0) {
                        // XeTeX does not ask the saved codes here.
                        Some(code) => {
                            return may_start(code, host.lc_code(code)).then_some((at, word.font));
                        }
                        None => continue,
                    }
                }
                Node::Whatsit(Whatsit::Language(language)) => {
                    self.switch(host, *language);
                    continue;
                }
                Node::Kern {
                    kind: KernKind::Implicit,
                    ..
                }
                | Node::Whatsit(_)
                | Node::NativeGlyph(_) => continue,
                Node::Math { edge, .. } if !edge.segment.is_formula() => continue,
                _ => return None,
            };
            match self.lower_case(host, code.into()) {
                0 => {}
                lower => return may_start(code.into(), lower).then_some((at, font)),
            }
        }
        None
    }

    fn collect_letters(&self, host: &impl TypesetHost, list: &[Node], word: &mut Candidate) {
        let longest = max_letters(host).min(MAX_LETTERS);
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
                let lower = self.lower_case(host, code.into());
                if lower == 0 || place > longest {
                    word.next = Some(codes[0]);
                    return;
                }
                word.letters[place] = code;
                word.lower_case[place] = lower as Letter;
            }

            word.length += codes.len();
            word.nodes.end += 1;
            word.next = next;
        }
    }
}

/// The first node of `rest` that is neither a character nor a font's kern.
pub(super) fn after_punctuation(rest: &[Node]) -> Option<&Node> {
    rest.iter().find(|node| {
        !matches!(
            node,
            Node::Char(..)
                | Node::Ligature { .. }
                | Node::Kern {
                    kind: KernKind::Implicit,
                    ..
                }
        )
    })
}

/// Whether what follows a word's letters allows it to be hyphenated.
pub(super) fn ends_well(rest: &[Node]) -> bool {
    match after_punctuation(rest) {
        Some(Node::Math { edge, .. }) => !edge.segment.is_formula(),
        Some(Node::Box(_) | Node::Rule(_) | Node::Discretionary(_) | Node::MarginKern { .. }) => {
            false
        }
        _ => true,
    }
}

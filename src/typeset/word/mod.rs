//! A run of characters in one font becomes nodes, with the font's ligatures and kerns. This is
//! TeX's inner loop.
//!
//! A cursor moves through the word, and the font says for each pair of characters around it whether
//! they get a kern or make a ligature. The character on its left is already in the list, where an
//! expansion between two characters can see it; it turns into a ligature node when the cursor
//! leaves it.
//!
//! Nearly every pair needs at most a kern. `push_simple` and `push_prose` take those in bulk, and
//! stop before anything else, which then goes through the general steps of `run`. Both ways must
//! give the same nodes.

mod adjustments;

use std::rc::Rc;

pub use adjustments::{AutoKerns, adjusted_space};

use super::ligature::{Finishing, Inserted, MAX_LIGATURE_STEPS, PendingLigature};
use super::list::{Tail, push_with};
use super::{Glyph, KernKind, Node};
use crate::base::unicode::CodePoint;
use crate::font::{Font, FontId, Fonts, LigKern, LigatureRule, Metrics, Replace};

/// How much of a line [`WordBuilder::push_prose`] has taken.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProseTaken {
    /// The number of bytes.
    pub length: usize,
    /// Where the last word among them starts. Zero if that is still the first.
    pub last_word: usize,
}

/// Whether the font's ligatures and kerns see the end of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    Seen,
    /// `\noboundary`
    Hidden,
}

/// Why a word ends early. Its character has been used up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordError {
    /// The caller warns, and goes on with the next token as if no word were pending.
    Missing(FontId, CodePoint),
    EndlessLigatures(FontId),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct WordOptions {
    /// False after `\noboundary`.
    pub left_boundary: bool,
    /// Whether a line may break after a hyphen character: false in restricted horizontal
    /// mode.
    pub in_paragraph: bool,
    /// pdfTeX's additions to the font's kerns.
    pub auto_kerns: AutoKerns,
}

/// What the bytes of a line stand for.
pub trait LineSyntax {
    fn is_character(&self, byte: u8) -> bool;
    /// Whether `byte` is a space, and one of the font's own size when it follows the
    /// character `before`.
    fn is_normal_space(&self, before: u8, byte: u8) -> bool;
}

#[derive(Clone, Copy)]
enum Step {
    /// Look at the pair around the cursor.
    Pair,
    /// The same, without automatic kerns.
    Program,
    /// Finish the character on the left, and move.
    WrapUp,
    Move,
    /// Take in the character on the right.
    Absorb,
}

/// One value serves every word: call [`WordBuilder::start`], [`WordBuilder::push`] for each further
/// character, and [`WordBuilder::finish`], all with the same list. After an error the word is
/// over.
#[derive(Clone, Debug, Default)]
pub struct WordBuilder {
    font: FontId,
    metrics: Rc<Metrics>,
    hyphen: Option<u8>,
    options: WordOptions,
    /// Nothing but the font's table can matter to a pair.
    is_simple: bool,
    /// The word began with an automatic kern, and its `\noboundary` went unused. The
    /// caller takes this.
    pub owes_no_boundary: bool,
    /// `None` is the start of the word.
    left: Option<u8>,
    /// `None` matches nothing.
    right: Option<u8>,
    right_boundary: Option<u8>,
    ligature: PendingLigature,
    /// What lies right of the cursor: the inserted characters, last first, and then the
    /// one read last.
    inserted: Vec<Inserted>,
    lookahead: Option<u8>,
}

impl WordBuilder {
    #[inline]
    pub fn start(
        &mut self,
        fonts: &Fonts,
        first: Glyph,
        options: WordOptions,
        list: &mut Vec<Node>,
    ) -> Result<(), WordError> {
        let font = &fonts[first.font];
        if !Rc::ptr_eq(&self.metrics, font.metrics()) {
            self.metrics = Rc::clone(font.metrics());
        }
        self.font = first.font;
        self.hyphen = font.hyphen();
        self.options = options;

        self.right_boundary = self.metrics.right_boundary();
        self.ligature.start = list.len();
        self.left = Some(first.code);
        self.is_simple = options.auto_kerns == AutoKerns::default() && !self.ligature.present;
        if self.is_simple && !self.metrics.has_left_boundary() && self.metrics.has(first.code) {
            push_with(list, || Node::character(first, &self.metrics));
            return Ok(());
        }
        self.start_slowly(fonts, first.code, list)
    }

    fn start_slowly(
        &mut self,
        fonts: &Fonts,
        code: u8,
        list: &mut Vec<Node>,
    ) -> Result<(), WordError> {
        self.lookahead = Some(code);
        let step = if let Some(kern) = self
            .options
            .auto_kerns
            .between(fonts, self.font, None, self.left)
        {
            self.owes_no_boundary = !self.options.left_boundary;
            self.add_auto_kern(fonts, kern, list)
        } else if self.options.left_boundary && self.metrics.has_left_boundary() {
            self.left = None;
            self.right = Some(code);
            Step::Program
        } else {
            Step::Absorb
        };
        self.run(fonts, step, list)
    }

    /// Takes as many of `codes` as need at most a kern, and gives their number. This is
    /// the usual way in.
    #[inline(always)]
    pub fn push_simple(&mut self, codes: impl Iterator<Item = u8>, list: &mut Vec<Node>) -> usize {
        let (Some(mut left), true) = (self.left, self.is_simple) else {
            return 0;
        };

        let metrics = &*self.metrics;
        let pairs = self.metrics.pairs();
        let font = self.font;
        let hyphen = self.hyphen.unwrap_or(0);
        let mut count = 0;

        for code in codes {
            if left == hyphen || !metrics.has(code) {
                break;
            }

            match pairs.get(Some(left), code) {
                None => {}
                Some(LigKern::Kern(width)) => {
                    push_with(list, || Node::kern(KernKind::Implicit, width))
                }
                Some(LigKern::Ligature(..)) => break,
            }

            push_with(list, || Node::character(Glyph { font, code }, metrics));
            left = code;
            count += 1;
        }

        if count > 0 {
            self.left = Some(left);
            self.ligature.start = list.len() - 1;
        }
        count
    }

    /// Like [`Self::push_simple`], for the bytes of a line. Given the font as `spacing`,
    /// it also goes on over single normal spaces.
    #[inline(never)]
    pub fn push_prose(
        &mut self,
        text: &[u8],
        syntax: &impl LineSyntax,
        spacing: Option<&Font>,
        list: &mut Vec<Node>,
    ) -> ProseTaken {
        let (Some(mut left), true) = (self.left, self.is_simple) else {
            return ProseTaken::default();
        };

        let metrics = &*self.metrics;
        let pairs = self.metrics.pairs();
        let font = self.font;
        let spacing =
            spacing.filter(|_| self.right_boundary.is_none() && !metrics.has_left_boundary());

        // Stopping at any other character does no harm.
        let hyphen = self.hyphen.unwrap_or(0);
        let mut last_word = text;
        let mut rest = text;
        let mut tail = Tail::new(list);

        while let [byte, after @ ..] = rest
            && left != hyphen
            && tail.has_room_for(2)
        {
            if syntax.is_character(*byte) && metrics.has(*byte) {
                match pairs.get(Some(left), *byte) {
                    None => {}
                    Some(LigKern::Kern(width)) => tail.push(Node::kern(KernKind::Implicit, width)),
                    Some(LigKern::Ligature(..)) => break,
                }
                left = *byte;
                rest = after;
            } else if let (Some(spacing), [first, after_first @ ..]) = (spacing, after)
                && syntax.is_normal_space(left, *byte)
                && syntax.is_character(*first)
                && metrics.has(*first)
            {
                tail.push(Node::glue(spacing.space()));
                left = *first;
                last_word = after;
                rest = after_first;
            } else {
                break;
            }
            tail.push(Node::character(Glyph { font, code: left }, metrics));
        }

        drop(tail);
        if rest.len() < text.len() {
            self.left = Some(left);
            self.ligature.start = list.len() - 1;
        }
        ProseTaken {
            length: text.len() - rest.len(),
            last_word: text.len() - last_word.len(),
        }
    }

    #[inline]
    pub fn push(&mut self, fonts: &Fonts, code: u8, list: &mut Vec<Node>) -> Result<(), WordError> {
        if self.push_simple(std::iter::once(code), list) > 0 {
            Ok(())
        } else {
            self.push_slowly(fonts, code, list)
        }
    }

    fn push_slowly(
        &mut self,
        fonts: &Fonts,
        code: u8,
        list: &mut Vec<Node>,
    ) -> Result<(), WordError> {
        // A boundary character that the font lacks is not meant to be typed.
        let is_false_boundary =
            self.metrics.right_boundary() == Some(code) && !self.metrics.has(code);
        self.right = Some(code).filter(|_| !is_false_boundary);
        self.lookahead = Some(code);
        self.run(fonts, Step::Pair, list)
    }

    /// This never finds a character
    /// missing.
    #[inline]
    pub fn finish(
        &mut self,
        fonts: &Fonts,
        boundary: Boundary,
        list: &mut Vec<Node>,
    ) -> Result<(), WordError> {
        self.right_boundary = self.right_boundary.filter(|_| boundary == Boundary::Seen);
        if self.is_simple && self.right_boundary.is_none() && self.left != self.hyphen {
            return Ok(());
        }
        self.right = self.right_boundary;
        self.run(fonts, Step::Pair, list)
    }

    /// The character right of the cursor, unless that is the end of the word.
    fn next_code(&self) -> Option<u8> {
        self.inserted
            .last()
            .map(|item| item.code)
            .or(self.lookahead)
    }

    /// Goes on until another character is needed, or the word is over.
    #[inline(never)]
    fn run(
        &mut self,
        fonts: &Fonts,
        mut step: Step,
        list: &mut Vec<Node>,
    ) -> Result<(), WordError> {
        for _ in 0..MAX_LIGATURE_STEPS {
            step = match step {
                Step::Pair if self.options.auto_kerns != AutoKerns::default() => {
                    match self
                        .options
                        .auto_kerns
                        .between(fonts, self.font, self.left, self.right)
                    {
                        Some(kern) => self.add_auto_kern(fonts, kern, list),
                        None => Step::Program,
                    }
                }
                Step::Pair | Step::Program => match self
                    .right
                    .and_then(|right| self.metrics.between(self.left, right))
                {
                    None => Step::WrapUp,
                    Some(LigKern::Kern(width)) => {
                        self.wrap_up(fonts, Finishing::ForGood, list);
                        list.push(Node::kern(KernKind::Implicit, width));
                        Step::Move
                    }
                    Some(LigKern::Ligature(rule, code)) => self.apply(fonts, rule, code, list),
                },
                Step::WrapUp => {
                    self.wrap_up(fonts, Finishing::ForGood, list);
                    Step::Move
                }
                Step::Move => {
                    let Some(code) = self.next_code() else {
                        return Ok(());
                    };
                    self.ligature.start = list.len();
                    self.left = Some(code);
                    Step::Absorb
                }
                Step::Absorb => {
                    let Some(item) = self.inserted.pop() else {
                        return self.absorb_lookahead(list);
                    };

                    list.extend(item.replaces.map(|code| {
                        Node::character(
                            Glyph {
                                font: self.font,
                                code,
                            },
                            &self.metrics,
                        )
                    }));

                    self.ligature.present = true;
                    self.is_simple = false;
                    if item.replaces.is_some() && self.next_code().is_none() {
                        return Ok(());
                    }
                    self.right = self.next_code().or(self.right_boundary);
                    Step::Pair
                }
            };
        }

        self.inserted.clear();
        Err(WordError::EndlessLigatures(self.font))
    }

    fn absorb_lookahead(&mut self, list: &mut Vec<Node>) -> Result<(), WordError> {
        let Some(code) = self.lookahead.take() else {
            return Ok(());
        };

        let glyph = Glyph {
            font: self.font,
            code,
        };

        // TeX tests the range for the character that it read, but the existence for the
        // one that this has become.
        if !self.metrics.spans(code) || !self.left.is_some_and(|left| self.metrics.has(left)) {
            return Err(WordError::Missing(self.font, code.into()));
        }

        push_with(list, || Node::character(glyph, &self.metrics));
        self.is_simple = self.options.auto_kerns == AutoKerns::default() && !self.ligature.present;
        Ok(())
    }

    fn apply(&mut self, fonts: &Fonts, rule: LigatureRule, code: u8, list: &mut Vec<Node>) -> Step {
        if self.left.is_none() {
            self.ligature.hit_left = true;
        } else if self.next_code().is_none() {
            self.ligature.hit_right = true;
        }
        match rule.replaces() {
            Replace::Both => {
                self.left = Some(code);
                self.ligature.present = true;
                return if self.next_code().is_none() {
                    Step::WrapUp
                } else {
                    Step::Absorb
                };
            }
            Replace::Left => {
                self.left = Some(code);
                self.ligature.present = true;
            }
            Replace::Right => {
                self.right = Some(code);
                if let Some(item) = self.inserted.last_mut() {
                    item.code = code;
                } else {
                    self.right_boundary = self.right_boundary.filter(|_| self.lookahead.is_some());
                    self.inserted.push(Inserted {
                        code,
                        replaces: self.lookahead.take(),
                    });
                }
            }
            Replace::Neither => {
                self.right = Some(code);
                self.inserted.push(Inserted {
                    code,
                    replaces: None,
                });
            }
            Replace::NeitherAndAdvance => {
                self.wrap_up(fonts, Finishing::InMidstep, list);
                self.ligature.start = list.len();
                self.left = Some(code);
                self.ligature.present = true;
            }
        }
        match self.left {
            _ if rule.finishes_left() => Step::WrapUp,
            Some(_) => Step::Pair,
            None => Step::Program,
        }
    }

    /// Turns the character left of the cursor into its final nodes. TeX calls this
    /// `wrapup`.
    fn wrap_up(&mut self, fonts: &Fonts, finishing: Finishing, list: &mut Vec<Node>) {
        let Some(code) = self.left else { return };
        let last_typed = list
            .get(self.ligature.start..)
            .and_then(<[Node]>::last)
            .and_then(Node::glyph);

        if self.ligature.present {
            let at_end = finishing == Finishing::ForGood && self.next_code().is_none();
            let ligature = self.ligature.pack(
                Glyph {
                    font: self.font,
                    code,
                },
                at_end,
                list,
            );

            if self.options.auto_kerns.prepend {
                list.extend(
                    self.options
                        .auto_kerns
                        .between(fonts, self.font, None, self.left),
                );
            }
            list.push(ligature);
        }

        if self.options.in_paragraph
            && last_typed.is_some_and(|glyph| Some(glyph.code) == self.hyphen)
        {
            list.push(Node::Discretionary(Box::default()));
        }
    }

    /// The kern takes the place of the font's own, and stays with a hyphen if the line
    /// breaks there.
    fn add_auto_kern(&mut self, fonts: &Fonts, kern: Node, list: &mut Vec<Node>) -> Step {
        self.wrap_up(fonts, Finishing::ForGood, list);
        let after_hyphen = matches!(list.last(), Some(Node::Discretionary(discretionary)) if discretionary.is_empty());
        list.insert(list.len() - usize::from(after_hyphen), kern);
        Step::Move
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::font::SizeRequest;
    use crate::font::sample::font_with_boundaries;

    /// Whatever passes the checks of a TFM file can be typeset, and gives only characters
    /// that the font has room for.
    #[test]
    fn fuzz_tfm_files() {
        crate::base::fuzzing::with_mutants(&[&font_with_boundaries()], |bytes| {
            let Ok(font) = Font::from_tfm(b"", b"f", bytes.to_vec(), SizeRequest::Scaled(20_000))
            else {
                return;
            };

            let mut fonts = Fonts::default();
            let mut word = WordBuilder::default();
            let mut list = Vec::new();
            let font = fonts.add(font).unwrap();
            let options = WordOptions {
                left_boundary: true,
                in_paragraph: true,
                ..WordOptions::default()
            };

            let _ = word
                .start(&fonts, Glyph { font, code: b'b' }, options, &mut list)
                .and_then(|()| {
                    b"abbaa"
                        .iter()
                        .try_for_each(|&code| word.push(&fonts, code, &mut list))
                })
                .and_then(|()| word.finish(&fonts, Boundary::Seen, &mut list));

            assert!(
                list.iter()
                    .filter_map(Node::glyph)
                    .all(|glyph| fonts.metrics(font).spans(glyph.code))
            );
        });
    }
}

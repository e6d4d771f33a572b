//! Sets a word anew with its discretionaries, since a hyphen changes the ligatures and kerns around
//! it.
//!
//! In `dif-ficult` the ligature `ffi` becomes `f-` and `fi`. So the word is translated again, in
//! the smallest pieces that do not affect each other. Where a hyphen falls inside a piece, the
//! broken and the unbroken word are translated side by side until they end a piece at the same
//! letter; the discretionary then replaces all that the unbroken word gained meanwhile.

use std::ops::Range;

use super::MAX_LETTERS;
use super::candidate::Candidate;
use crate::font::{FontId, LigKern, LigatureRule, Metrics, Replace};
use crate::typeset::ligature::{Finishing, Inserted, MAX_LIGATURE_STEPS, PendingLigature};
use crate::typeset::{Discretionary, Glyph, KernKind, Letters, Node};

/// A discretionary that would replace more nodes is forgotten.
const MAX_REPLACED: usize = 127;

/// The places where a word may break, each known by the number of letters before it.
#[derive(Clone, Copy, Debug)]
struct Hyphens(u64);

impl Hyphens {
    fn of(places: &[usize]) -> Self {
        debug_assert!(places.iter().all(|&place| place <= MAX_LETTERS));
        Self(places.iter().fold(0, |set, place| set | 1 << place))
    }

    fn remove(&mut self, place: usize) {
        self.0 &= !(1 << place);
    }

    fn contains(self, place: usize) -> bool {
        self.0
            .checked_shr(place as u32)
            .is_some_and(|rest| rest & 1 != 0)
    }
}

/// The punctuation before the word, which may form a ligature with it.
struct Prefix {
    typed: Letters,
    is_ligature: bool,
    hit_left: bool,
}

pub(super) struct Rebuilder<'a> {
    metrics: &'a Metrics,
    font: FontId,
    /// `None` if its code is too large for any TFM font.
    hyphen: Option<u8>,
    hyphens: Hyphens,
    /// The word from index 1, and before it the prefix. `None` is the left boundary.
    letters: [Option<u8>; MAX_LETTERS + 2],
    first: usize,
    last: usize,
    next: Option<u8>,
    prefix: Option<Prefix>,
    ligature: PendingLigature,
    inserted: Vec<Inserted>,
    /// The first hyphen place that the latest translation depended on.
    hyphen_passed: Option<usize>,
}

/// Where a translation has got to.
struct Cursor {
    /// The letter taken in last.
    at: usize,
    last: usize,
    after_last: Option<u8>,
    left: Option<u8>,
    right: Option<u8>,
    /// The hyphen, while the places passed are still of interest.
    hyphen: Option<u8>,
    /// The hyphen, if it is still to be tried as the right character.
    hyphen_here: Option<u8>,
}

impl<'a> Rebuilder<'a> {
    /// Also gives the part of `list` that the rebuilt nodes replace.
    pub fn new(
        metrics: &'a Metrics,
        word: &Candidate,
        hyphens: &[usize],
        hyphen: u16,
        list: &[Node],
    ) -> (Self, Range<usize>) {
        let mut letters = [None; MAX_LETTERS + 2];
        (1..=word.length).for_each(|at| letters[at] = Some(word.letters[at]));
        let before = &list[word.nodes.start - 1];
        let mut replaced = word.nodes.clone();
        let mut first = 0;
        let mut prefix = None;

        match before.glyph() {
            Some(glyph) if glyph.font == word.font => {
                replaced.start -= 1;
                prefix = match before {
                    // One that the left boundary alone has made is made again.
                    Node::Ligature {
                        boundaries,
                        original,
                        ..
                    } if boundaries.left && original.codes().is_empty() => None,
                    Node::Ligature {
                        boundaries,
                        original,
                        ..
                    } => Some(Prefix {
                        typed: original.clone(),
                        is_ligature: true,
                        hit_left: boundaries.left,
                    }),
                    _ => Some(Prefix {
                        typed: Letters::of(std::slice::from_ref(before)),
                        is_ligature: false,
                        hit_left: false,
                    }),
                };
                letters[0] = prefix.as_ref().map(|_| glyph.code);
            }
            Some(_) => {}
            None if matches!(list[word.nodes.start], Node::Ligature { boundaries, .. } if boundaries.left) =>
                {}
            None => first = 1,
        }

        let font = word.font;
        let last = word.length;
        let next = word.next;
        let (ligature, inserted) = Default::default();
        (
            Self {
                metrics,
                font,
                hyphen: u8::try_from(hyphen).ok(),
                hyphens: Hyphens::of(hyphens),
                letters,
                first,
                last,
                next,
                prefix,
                ligature,
                inserted,
                hyphen_passed: None,
            },
            replaced,
        )
    }

    /// Appends the whole word to `out`. Gives the number of hyphens that the font lacks,
    /// or `None` if its ligatures never end.
    pub fn rebuild(&mut self, out: &mut Vec<Node>) -> Option<usize> {
        let mut next = self.first;
        let mut discretionaries = 0;
        while next <= self.last {
            let mut branch = next;
            let mut replaced_from = out.len();
            next = self.translate(next, self.last, self.next, self.hyphen, out)?;

            let mut inside = self.hyphen_passed;
            loop {
                let place = match inside.take() {
                    Some(place) => place,
                    None if self.hyphens.contains(next - 1) => {
                        branch = next;
                        replaced_from = out.len();
                        next - 1
                    }
                    None => break,
                };

                self.hyphens.remove(place);
                let pre_break = self.pre_break(branch, place)?;
                let post_break = self.post_break(place + 1, &mut next, out)?;
                discretionaries += 1;

                if let count @ ..=MAX_REPLACED = out.len() - replaced_from {
                    let discretionary = Discretionary {
                        pre_break,
                        post_break,
                        replace_count: count as u8,
                        nesting: 0,
                    };
                    out.insert(replaced_from, Node::Discretionary(Box::new(discretionary)));
                }
            }
        }

        Some(if self.has_hyphen() {
            0
        } else {
            discretionaries
        })
    }

    /// The letters from `from` to `place` and a hyphen.
    fn pre_break(&mut self, mut from: usize, place: usize) -> Option<Vec<Node>> {
        let last = place + usize::from(self.has_hyphen());
        let displaced = std::mem::replace(&mut self.letters[place + 1], self.hyphen);
        let mut list = Vec::with_capacity(last + 1 - from);
        while from <= last {
            from = self.translate(from, last, self.metrics.right_boundary(), None, &mut list)?;
        }
        self.letters[place + 1] = displaced;
        Some(list)
    }

    /// The letters from `from` on, until they are in step with the unbroken word, which
    /// grows in `out` from `next` on.
    fn post_break(
        &mut self,
        mut from: usize,
        next: &mut usize,
        out: &mut Vec<Node>,
    ) -> Option<Vec<Node>> {
        let mut list = Vec::new();
        if self.metrics.has_left_boundary() {
            let boundary = from - 1;
            let displaced = self.letters[boundary].take();
            from = self.translate(boundary, self.last, self.next, None, &mut list)?;
            self.letters[boundary] = displaced;
        }

        while from != *next {
            let (behind, branch) = if from < *next {
                (&mut from, &mut list)
            } else {
                (&mut *next, &mut *out)
            };
            *behind = self.translate(*behind, self.last, self.next, None, branch)?;
        }
        Some(list)
    }

    /// Appends the nodes for the fewest letters from `from` on that do not affect the
    /// rest, and gives the index after them. TeX calls this `reconstitute`.
    fn translate(
        &mut self,
        from: usize,
        last: usize,
        after_last: Option<u8>,
        hyphen: Option<u8>,
        out: &mut Vec<Node>,
    ) -> Option<usize> {
        self.hyphen_passed = None;
        self.ligature.start = out.len();
        let left = self.letters[from];

        match &self.prefix {
            Some(prefix) if from == 0 => {
                self.ligature.present = prefix.is_ligature;
                self.ligature.hit_left = prefix.hit_left;
                out.extend(
                    prefix
                        .typed
                        .codes()
                        .iter()
                        .map(|&code| self.character(code)),
                );
            }
            _ => out.extend(left.map(|code| self.character(code))),
        }

        let mut cursor = Cursor {
            at: from,
            last,
            after_last,
            left,
            right: None,
            hyphen,
            hyphen_here: None,
        };

        self.look_right(&mut cursor);
        for _ in 0..MAX_LIGATURE_STEPS {
            let kern = match self.look_up(&mut cursor) {
                None => None,
                Some(LigKern::Kern(width)) => Some(width).filter(|width| !width.is_zero()),
                Some(LigKern::Ligature(rule, code)) if self.apply(rule, code, &mut cursor, out) => {
                    continue;
                }
                Some(LigKern::Ligature(..)) => None,
            };

            self.wrap_up(&cursor, Finishing::ForGood, out);
            out.extend(kern.map(|width| Node::kern(KernKind::Implicit, width)));
            let Some(item) = self.inserted.last() else {
                return Some(cursor.at + 1);
            };

            cursor.left = Some(item.code);
            self.ligature.present = true;
            self.ligature.start = out.len();
            self.absorb_inserted(&mut cursor, out);
        }
        None
    }

    fn has_hyphen(&self) -> bool {
        self.hyphen.is_some_and(|code| self.metrics.has(code))
    }

    fn character(&self, code: u8) -> Node {
        Node::character(
            Glyph {
                font: self.font,
                code,
            },
            self.metrics,
        )
    }

    /// TeX calls this `set_cur_r`.
    fn look_right(&self, cursor: &mut Cursor) {
        cursor.right = if cursor.at < cursor.last {
            self.letters[cursor.at + 1]
        } else {
            cursor.after_last
        };
        cursor.hyphen_here = cursor.hyphen.filter(|_| self.hyphens.contains(cursor.at));
    }

    /// What the font does at the cursor. Notes a hyphen place there if a hyphen would
    /// make a difference.
    fn look_up(&mut self, cursor: &mut Cursor) -> Option<LigKern> {
        let found = cursor
            .right
            .and_then(|right| self.metrics.between(cursor.left, right));
        let mut meets_hyphen = false;

        if cursor.hyphen_here.is_some() && self.metrics.has_program(cursor.left) {
            meets_hyphen = cursor
                .hyphen_here
                .take()
                .is_some_and(|hyphen| self.metrics.between(cursor.left, hyphen).is_some());
        }

        if meets_hyphen
            || (found.is_some() && cursor.hyphen.is_some() && self.hyphens.contains(cursor.at))
        {
            self.hyphen_passed = Some(cursor.at);
            cursor.hyphen = None;
        }
        found
    }

    /// Carries out a ligature. True if the cursor stays.
    fn apply(
        &mut self,
        rule: LigatureRule,
        code: u8,
        cursor: &mut Cursor,
        out: &mut Vec<Node>,
    ) -> bool {
        let at_end = cursor.at == cursor.last && self.inserted.is_empty();
        self.ligature.hit_left |= cursor.left.is_none();
        self.ligature.hit_right |= at_end;

        match rule.replaces() {
            Replace::Left => {
                cursor.left = Some(code);
                self.ligature.present = true;
            }
            Replace::Right => {
                cursor.right = Some(code);
                if let Some(item) = self.inserted.last_mut() {
                    item.code = code;
                } else {
                    cursor.after_last = cursor.after_last.filter(|_| !at_end);
                    self.inserted.push(Inserted {
                        code,
                        replaces: self.letters[cursor.at + 1].filter(|_| !at_end),
                    });
                }
            }
            Replace::Neither => {
                cursor.right = Some(code);
                self.inserted.push(Inserted {
                    code,
                    replaces: None,
                });
            }
            Replace::NeitherAndAdvance => {
                self.wrap_up(cursor, Finishing::InMidstep, out);
                cursor.left = Some(code);
                self.ligature.present = true;
                self.ligature.start = out.len();
            }
            Replace::Both => {
                cursor.left = Some(code);
                self.ligature.present = true;
                if at_end {
                    return false;
                } else if self.inserted.is_empty() {
                    out.extend(cursor.right.map(|code| self.character(code)));
                    cursor.at += 1;
                    self.look_right(cursor);
                } else {
                    self.absorb_inserted(cursor, out);
                }
            }
        }
        !rule.finishes_left()
    }

    /// TeX calls this `pop_lig_stack`.
    fn absorb_inserted(&mut self, cursor: &mut Cursor, out: &mut Vec<Node>) {
        if let Some(code) = self.inserted.pop().and_then(|item| item.replaces) {
            out.push(self.character(code));
            cursor.at += 1;
        }
        match self.inserted.last() {
            Some(item) => cursor.right = Some(item.code),
            None => self.look_right(cursor),
        }
    }

    fn wrap_up(&mut self, cursor: &Cursor, finishing: Finishing, out: &mut Vec<Node>) {
        if let Some(code) = cursor.left.filter(|_| self.ligature.present) {
            let ligature = self.ligature.pack(
                Glyph {
                    font: self.font,
                    code,
                },
                finishing == Finishing::ForGood && self.inserted.is_empty(),
                out,
            );
            out.push(ligature);
        }
    }
}

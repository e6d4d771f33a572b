//! A rule of a mapping: a pattern, what must come after and before it, and its replacement.
//!
//! Patterns are small regular expressions, with classes, alternatives and up to fifteen repeats.
//! They are matched greedily, with backtracking.

use std::ops::Range;

use super::table::Table;

/// Real rules need a few hundred steps at most. A damaged one could go round for ever.
const MAX_STEPS: u32 = 2000;
const CODE_BITS: u32 = 0x1F_FFFF;

/// Each element of a pattern or a replacement takes four bytes.
type Packed = [u8; 4];

pub struct Rule<'a> {
    /// The elements to be replaced, and after them those that must follow.
    ahead: &'a [Packed],
    replaced_count: usize,
    /// What must precede, the nearest first.
    behind: &'a [Packed],
    replacement: &'a [Packed],
}

/// Where a rule has matched. Places count from the start of the match.
#[derive(Default)]
pub struct Match {
    pub length: usize,
    captures: Vec<Capture>,
}

/// What one element of the pattern matched.
struct Capture {
    element: usize,
    span: Range<usize>,
}

impl<'a> Rule<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (counts, elements) = bytes.as_chunks::<4>().0.split_first()?;
        let [replaced_count, after, before, replacing] = counts.map(usize::from);

        let (ahead, rest) = elements.split_at_checked(replaced_count + after)?;
        let (behind, rest) = rest.split_at_checked(before)?;
        Some(Self {
            ahead,
            replaced_count,
            behind,
            replacement: rest.get(..replacing)?,
        })
    }

    pub fn find(&self, table: &Table, text: &[u32], at: usize) -> Option<Match> {
        let (before, rest) = text.split_at(at);
        let mut found = Search::run(table, self.ahead, self.replaced_count, |place| {
            rest.get(place).copied()
        })?;
        Search::run(table, self.behind, 0, |place| {
            before.iter().nth_back(place).copied()
        })?;

        // A pattern may take in the end of the text, as if that were a character.
        found.length = found.length.min(rest.len());
        Some(found)
    }

    /// `text` starts where the match does.
    pub fn replace(&self, table: &Table, found: &Match, text: &[u32], output: &mut Vec<u32>) {
        const LITERAL: u8 = 0;
        const CLASS: u8 = 1;
        const COPY: u8 = 7;
        const UNMAPPED: u8 = 15;

        for &packed in self.replacement {
            let [kind, element, class @ ..] = packed;
            let element = usize::from(element);
            let captured = || found.text_of(element, text);

            match kind {
                LITERAL => output.push(u32::from_be_bytes(packed)),
                COPY => output.extend(captured()),
                UNMAPPED => output.push(table.unmapped(text[0])),
                CLASS => output.extend(captured().first().map(|&code| {
                    self.counterpart(table, element, code, u16::from_be_bytes(class))
                        .unwrap_or(0)
                })),
                _ => {}
            }
        }
    }

    /// The member of `class` at the place that `code` has in the class of a pattern's element.
    fn counterpart(&self, table: &Table, element: usize, code: u32, class: u16) -> Option<u32> {
        let Kind::Class(matched) = Element::unpack(*self.ahead.get(element)?).kind else {
            return None;
        };
        table.replacement_in_class(class, table.place_in_class(matched, code)?)
    }
}

impl Match {
    /// Of an element in a repeated group, what it matched last.
    fn text_of<'t>(&self, element: usize, text: &'t [u32]) -> &'t [u32] {
        let capture = self
            .captures
            .iter()
            .find(|capture| capture.element == element);
        let within = |place: usize| place.min(text.len());
        capture.map_or(&[], |capture| {
            &text[within(capture.span.start)..within(capture.span.end)]
        })
    }
}

struct Element {
    kind: Kind,
    is_negated: bool,
    min_repeats: usize,
    max_repeats: usize,
}

/// Distances count elements.
#[derive(Clone, Copy)]
enum Kind {
    Literal(u32),
    Class(u16),
    Any,
    EndOfText,
    GroupStart {
        to_next_choice: usize,
        to_after_group: usize,
    },
    Or {
        to_next_choice: usize,
    },
    GroupEnd,
    Unknown,
}

impl Element {
    fn unpack(packed: Packed) -> Self {
        let [repeats, flags, high, low] = packed;
        let to_next_choice = usize::from(high);

        let kind = match flags & 0x7F {
            ..=0x3F => Kind::Literal(u32::from_be_bytes(packed) & CODE_BITS),
            0x41 => Kind::Class(u16::from_be_bytes([high, low])),
            0x42 => Kind::GroupStart {
                to_next_choice,
                to_after_group: low.into(),
            },
            0x43 => Kind::GroupEnd,
            0x44 => Kind::Or { to_next_choice },
            0x45 => Kind::Any,
            0x46 => Kind::EndOfText,
            _ => Kind::Unknown,
        };

        Self {
            kind,
            is_negated: flags & 0x80 != 0,
            min_repeats: usize::from(repeats >> 4),
            max_repeats: usize::from(repeats & 0xF),
        }
    }

    /// `None` is the end of the text.
    fn accepts(&self, table: &Table, code: Option<u32>) -> bool {
        let fits = match (self.kind, code) {
            (Kind::Literal(literal), Some(code)) => literal == code,
            (Kind::Class(class), Some(code)) => table.place_in_class(class, code).is_some(),
            (Kind::Any, Some(_)) | (Kind::EndOfText, None) => true,
            _ => false,
        };
        fits != self.is_negated
    }
}

/// A group that the search is inside of.
#[derive(Clone, Copy)]
struct OpenGroup<'a> {
    element: usize,
    /// Where in the text its first repeat began.
    start: usize,
    finished_repeats: usize,
    outer: Option<&'a OpenGroup<'a>>,
}

/// Each step tries the whole rest of the pattern, and notes its capture only once that has matched.
/// So a failed attempt leaves nothing to undo.
struct Search<'a, Text> {
    table: &'a Table,
    pattern: &'a [Packed],
    replaced_count: usize,
    text: Text,
    steps: u32,
    found: Match,
}

impl<'a, Text: Fn(usize) -> Option<u32>> Search<'a, Text> {
    fn run(
        table: &'a Table,
        pattern: &'a [Packed],
        replaced_count: usize,
        text: Text,
    ) -> Option<Match> {
        let mut search = Self {
            table,
            pattern,
            replaced_count,
            text,
            steps: 0,
            found: Match::default(),
        };
        search.matches_from(0, 0, None).then_some(search.found)
    }

    fn matches_from(&mut self, index: usize, at: usize, group: Option<&OpenGroup>) -> bool {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return false;
        }

        let matches = match self.pattern.get(index).copied().map(Element::unpack) {
            None => true,
            Some(element) => match element.kind {
                Kind::GroupStart { .. } => self.matches_group(
                    at,
                    OpenGroup {
                        element: index,
                        start: at,
                        finished_repeats: 0,
                        outer: group,
                    },
                ),
                Kind::Or { .. } | Kind::GroupEnd => group.is_some_and(|&group| {
                    let finished_repeats = group.finished_repeats + 1;
                    self.matches_group(
                        at,
                        OpenGroup {
                            finished_repeats,
                            ..group
                        },
                    )
                }),
                _ => self.matches_repeats(&element, index, at, group),
            },
        };

        if matches && index == self.replaced_count {
            self.found.length = at;
        }
        matches
    }

    fn matches_repeats(
        &mut self,
        element: &Element,
        index: usize,
        at: usize,
        group: Option<&OpenGroup>,
    ) -> bool {
        let available = (at..at + element.max_repeats)
            .take_while(|&place| element.accepts(self.table, (self.text)(place)))
            .count();

        (element.min_repeats..=available).rev().any(|repeats| {
            self.matches_from(index + 1, at + repeats, group)
                && self.capture(index, at..at + repeats)
        })
    }

    /// Tries each choice for one more repeat, and then to go on after the group.
    fn matches_group(&mut self, at: usize, group: OpenGroup) -> bool {
        let opening = Element::unpack(self.pattern[group.element]);
        let Kind::GroupStart {
            mut to_next_choice,
            to_after_group,
        } = opening.kind
        else {
            return false;
        };

        let mut choice = group.element;
        while group.finished_repeats < opening.max_repeats && to_next_choice > 0 {
            if self.matches_from(choice + 1, at, Some(&group)) {
                return true;
            }

            choice += to_next_choice;
            match self
                .pattern
                .get(choice)
                .map(|&packed| Element::unpack(packed).kind)
            {
                Some(Kind::Or {
                    to_next_choice: next,
                }) => to_next_choice = next,
                _ => break,
            }
        }

        group.finished_repeats >= opening.min_repeats
            && self.matches_from(group.element + to_after_group, at, group.outer)
            && self.capture(group.element, group.start..at)
    }

    /// Always true, to end a chain of conditions.
    fn capture(&mut self, element: usize, span: Range<usize>) -> bool {
        if element < self.replaced_count {
            self.found.captures.push(Capture { element, span });
        }
        true
    }
}

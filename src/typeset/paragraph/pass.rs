//! One pass over a paragraph: finds the places where a line may end, and hands them to the search.
//!
//! A line may end at a penalty, at a discretionary, at glue that follows something that is not
//! discardable, and at an explicit kern or the end of a formula if glue follows. Inside a formula
//! only the first two count. When the search is asked about a node, its running total measures
//! exactly the nodes before that one.

use super::Breaker;
use super::search::Breakpoint;
use crate::base::arith::{Order, Scaled};
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::typeset::{FORCED_BREAK, KernKind, NO_BREAK, Node, TypesetHost, Whatsit};

/// The part of a very long paragraph that a hyphenating pass has yet to reach. It is kept
/// apart, so that a word that grows moves only the few nodes after it.
#[derive(Default)]
struct Unread {
    nodes: std::vec::IntoIter<Node>,
    /// The size of the piece that was handed over last.
    piece: usize,
}

impl Unread {
    const PIECE: usize = 512;

    fn split_from(list: &mut Vec<Node>) -> Self {
        let mut unread = Self::default();
        if list.len() > 4 * Self::PIECE {
            unread.nodes = list.split_off(0).into_iter();
            (0..2).for_each(|_| unread.supply(list));
        }
        unread
    }

    /// A piece ends with a character and a space, and nothing looks further ahead than
    /// that.
    fn supply(&mut self, list: &mut Vec<Node>) {
        let before = list.len();
        list.extend(self.nodes.by_ref().take(Self::PIECE));
        while !matches!(
            list[..],
            [.., Node::Char(..) | Node::NativeWord(_), Node::Glue { .. }]
        ) && let Some(node) = self.nodes.next()
        {
            list.push(node);
        }
        self.piece = list.len() - before;
    }

    /// Keeps a whole piece ahead of the glue at `at`.
    #[inline]
    fn keep_ahead(&mut self, list: &mut Vec<Node>, at: usize) {
        if self.nodes.len() > 0 && list.len() - at <= self.piece + 1 {
            self.supply(list);
        }
    }
}

impl Breaker {
    pub(super) fn pass(&mut self, host: &mut impl TypesetHost, list: &mut Vec<Node>) -> Flow {
        let hyphenates = self.search.settings.hyphenates;
        let mut unread = if hyphenates {
            Unread::split_from(list)
        } else {
            Unread::default()
        };
        let mut in_text = true;

        // Whether glue at the next node would be a place to break.
        let mut after_material = false;
        let mut at = 0;

        while at < list.len() && !self.search.has_failed() {
            let place = Breakpoint {
                list,
                at,
                penalty: 0,
                is_hyphenated: false,
            };

            let mut next = at + 1;
            match &list[at] {
                Node::Char(..) | Node::NativeWord(_) => {
                    next = self.pass_text(host, list, at, &mut in_text)?;
                    after_material = !matches!(
                        list[next - 1],
                        Node::Glue { .. } | Node::Math { .. } | Node::Penalty(_)
                    );
                }
                Node::Glue { .. } | Node::Leaders(_) => {
                    unread.keep_ahead(list, at);
                    if in_text && after_material {
                        self.search.try_break(
                            host,
                            Breakpoint {
                                list,
                                at,
                                penalty: 0,
                                is_hyphenated: false,
                            },
                        )?;
                    }

                    if let Some(glue) = list[at].glue_spec_mut() {
                        self.make_shrink_finite(host, glue)?;
                        self.search.total.add_glue(glue);
                        if glue.stretch_order() != Order::Normal {
                            self.search.short_lines = Default::default();
                        }
                    }

                    if hyphenates && in_text {
                        self.hyphenator.hyphenate_after(host, list, at)?;
                    }
                    after_material = false;
                }
                node @ (Node::Kern {
                    kind: KernKind::Explicit,
                    width,
                    ..
                }
                | Node::Math { width, .. }) => {
                    if let Node::Math { edge, .. } = node
                        && edge.segment.is_formula()
                    {
                        in_text = edge.ends;
                    }

                    if in_text && list.get(next).is_some_and(Node::is_glue) {
                        self.search.try_break(host, place)?;
                    }
                    self.search.total.natural += *width;
                    after_material = false;
                }
                &Node::Penalty(penalty) => {
                    if penalty < NO_BREAK {
                        self.search
                            .try_break(host, Breakpoint { penalty, ..place })?;
                    }
                    after_material = false;
                }
                Node::Discretionary(discretionary) => {
                    let text = &discretionary.pre_break;
                    let penalty = host.int(if text.is_empty() {
                        IntParam::ExHyphenPenalty
                    } else {
                        IntParam::HyphenPenalty
                    });

                    let before = self.search.total;
                    self.search.total += self.search.measurer.measure(host, text, 0..text.len())?;
                    if penalty < NO_BREAK {
                        self.search.try_break(
                            host,
                            Breakpoint {
                                penalty,
                                is_hyphenated: true,
                                ..place
                            },
                        )?;
                    }

                    next += usize::from(discretionary.replace_count);
                    self.search.total = before;
                    self.search.total += self.search.measurer.measure(host, list, at + 1..next)?;
                    after_material = true;
                }
                node => {
                    self.search.total.natural += match node {
                        Node::Kern { width, .. } | Node::MarginKern { width, .. } => *width,

                        Node::Whatsit(Whatsit::Language(language)) => {
                            self.hyphenator.pass_language(host, *language);
                            Scaled::ZERO
                        }
                        _ => node.solid_width(host.fonts()),
                    };

                    if self.search.measurer.expands {
                        self.search.total.fonts.add(self.search.measurer.give(
                            host,
                            list,
                            at..next,
                        )?);
                    }
                    after_material = true;
                }
            }
            at = next;
        }

        let is_complete = at >= list.len() && unread.nodes.len() == 0;
        list.extend(unread.nodes);
        if is_complete {
            self.search.try_break(
                host,
                Breakpoint {
                    list,
                    at: list.len(),
                    penalty: FORCED_BREAK,
                    is_hyphenated: true,
                },
            )?;
        }
        Ok(())
    }

    /// Adds up the characters, with their kerns and the boxes among them, from `start`
    /// on, and gives the index after them. It goes on over the places where no line can
    /// end: unless it must hyphenate, over spaces between words too.
    #[inline]
    fn pass_text(
        &mut self,
        host: &mut impl TypesetHost,
        list: &[Node],
        start: usize,
        in_text: &mut bool,
    ) -> Flow<usize> {
        let over_spaces = !self.search.settings.hyphenates;
        let total = &mut self.search.total;
        let short_lines = &self.search.short_lines;
        let mut natural = total.natural;
        let mut nodes = list[start..].iter();
        let end = loop {
            let node = nodes.next();
            if let Some(Node::Char(_, size)) = node {
                natural += size.width;
                continue;
            }

            std::hint::cold_path();
            natural += match node {
                Some(Node::Glue { spec, .. })
                    if spec.is_finite()
                        && over_spaces
                        && (short_lines.reaches(natural, total.stretch[0]) || !*in_text) =>
                {
                    total.stretch[0] += spec.stretch;
                    total.shrink += spec.shrink;
                    spec.width
                }
                Some(Node::Kern {
                    kind: KernKind::Implicit,
                    width,
                    ..
                }) => *width,
                Some(Node::Box(content)) => content.width,
                Some(Node::NativeWord(word)) => word.width,
                Some(Node::Math { edge, width, .. })
                    if edge.segment.is_formula()
                        && (!edge.ends || short_lines.reaches(natural, total.stretch[0])) =>
                {
                    *in_text = edge.ends;
                    *width
                }
                Some(&Node::Penalty(penalty))
                    if penalty >= NO_BREAK
                        || penalty > FORCED_BREAK
                            && short_lines.reaches(natural, total.stretch[0]) =>
                {
                    Scaled::ZERO
                }
                _ => break list.len() - nodes.len() - usize::from(node.is_some()),
            };
        };

        total.natural = natural;
        if self.search.measurer.expands {
            self.search
                .total
                .fonts
                .add(self.search.measurer.give(host, list, start..end)?);
        }
        Ok(end)
    }
}

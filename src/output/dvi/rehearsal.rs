//! Answers in advance all that walking a page would ask of the engine, so that another thread can walk it.

use std::collections::VecDeque;

use crate::arith::Scaled;
use crate::flow::{Flow, Stop};
use crate::output::ShipHost;
use crate::typeset::{BoxNode, Glyph, Node, Whatsit, WhatsitText};

/// The other thread has an ordinary stack.
const MAX_NESTING: u32 = 200;

/// What the walk will ask about, in its order.
#[derive(Default)]
pub(super) struct Questions<'a> {
    ligatures: Vec<Glyph>,
    whatsits: Vec<&'a Whatsit>,
}

/// Stands in for the engine. Where that stopped, the answers run out, and the walk stops too.
pub(super) struct Answers {
    widths: VecDeque<Scaled>,
    /// One for each whatsit, empty but for specials.
    texts: VecDeque<Vec<u8>>,
}

impl<'a> Questions<'a> {
    /// `None` if only the walk itself can tell.
    pub fn of(page: &'a BoxNode) -> Option<Self> {
        let mut questions = Self::default();
        (page.nesting <= MAX_NESTING && questions.gather(&page.list)).then_some(questions)
    }

    fn gather(&mut self, list: &'a [Node]) -> bool {
        list.iter().filter(|node| !node.owns_nothing()).all(|node| match node {
            Node::Box(inner) => self.gather(&inner.list),
            Node::Ligature { glyph, .. } => {
                self.ligatures.push(*glyph);
                true
            }
            Node::Math { edge, .. } => edge.segment.is_formula(),
            Node::Leaders(leaders) => matches!(leaders.filler, Node::Rule(_)),
            Node::Whatsit(Whatsit::SavePosition | Whatsit::Pdf(_)) => false,
            Node::Whatsit(whatsit) => {
                self.whatsits.extend(Some(whatsit).filter(|whatsit| !matches!(whatsit, Whatsit::Language(_))));
                true
            }
            _ => true,
        })
    }

    /// Has the engine carry out the whatsits, and says whether it got through them.
    pub fn ask(self, host: &mut impl ShipHost) -> (Answers, Flow) {
        let widths = self.ligatures.into_iter().map(|glyph| host.ligature_width(glyph)).collect();
        let mut texts = VecDeque::new();
        let outcome = self.whatsits.into_iter().try_for_each(|whatsit| {
            texts.push_back(match whatsit {
                Whatsit::Special(text) => host.special_text(text)?,
                _ => host.perform(whatsit).map(|()| Vec::new())?,
            });
            Ok(())
        });
        (Answers { widths, texts }, outcome)
    }
}

impl ShipHost for Answers {
    fn ligature_width(&mut self, _: Glyph) -> Scaled {
        self.widths.pop_front().unwrap_or_default()
    }

    fn check_alarm(&mut self) -> Flow {
        Ok(())
    }

    fn perform(&mut self, _: &Whatsit) -> Flow {
        self.texts.pop_front().map(drop).ok_or(Stop)
    }

    fn special_text(&mut self, _: &WhatsitText) -> Flow<Vec<u8>> {
        self.texts.pop_front().ok_or(Stop)
    }

    fn save_position(&mut self, _: Scaled, _: Scaled) {
        unreachable!("a page that saves a position is not rehearsed")
    }

    fn refuse_pdf_node(&mut self) -> Stop {
        unreachable!("a page with a PDF node is not rehearsed")
    }
}

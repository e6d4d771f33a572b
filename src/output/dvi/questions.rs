//! Answers in advance all that walking a page would ask of the engine, so that another
//! thread can walk it.

use std::collections::VecDeque;

use crate::base::arith::Scaled;
use crate::base::flow::{Flow, Stop};
use crate::output::ShipHost;
use crate::typeset::{BoxNode, Glyph, Node, TypesetHost, Whatsit, WhatsitText};

/// The other thread has an ordinary stack.
const MAX_NESTING: u32 = 200;

/// What the walk will ask about, in its order.
#[derive(Default)]
pub(super) struct Questions<'a> {
    whatsits: Vec<&'a Whatsit>,
}

type CharWidths = Box<[Scaled; 256]>;

pub(super) struct Answers {
    /// For the fonts that the second thread does not know yet.
    widths: Vec<CharWidths>,
    /// One for each whatsit, empty but for specials.
    texts: VecDeque<Vec<u8>>,
}

/// Stands in for the engine. Where that stopped, the answers run out, and the walk stops
/// too.
#[derive(Default)]
pub(super) struct RecordedHost {
    /// From font 1 on.
    widths: Vec<CharWidths>,
    texts: VecDeque<Vec<u8>>,
}

impl RecordedHost {
    pub fn learn(&mut self, answers: Answers) {
        self.widths.extend(answers.widths);
        self.texts = answers.texts;
    }
}

impl<'a> Questions<'a> {
    /// `None` if only the walk itself can tell.
    pub fn of(page: &'a BoxNode) -> Option<Self> {
        let mut questions = Self::default();
        (page.nesting <= MAX_NESTING && questions.gather(&page.list)).then_some(questions)
    }

    fn gather(&mut self, list: &'a [Node]) -> bool {
        list.iter()
            .filter(|node| !node.owns_nothing())
            .all(|node| match node {
                Node::Box(inner) => inner.is_plain || self.gather(&inner.list),
                Node::Math { edge, .. } => edge.segment.is_formula(),
                Node::Leaders(leaders) => matches!(leaders.filler, Node::Rule(_)),
                Node::Whatsit(Whatsit::SavePosition | Whatsit::Pdf(_)) => false,
                Node::Whatsit(whatsit) => {
                    self.whatsits.extend(Some(whatsit).filter(|whatsit| {
                        !matches!(whatsit, Whatsit::Language(_) | Whatsit::Picture(_))
                    }));
                    true
                }
                _ => true,
            })
    }

    /// Has the engine carry out the whatsits, and says whether it got through them. Adds
    /// to `known_fonts` those that the answers tell of.
    pub fn ask(
        self,
        host: &mut (impl TypesetHost + ShipHost),
        known_fonts: &mut usize,
    ) -> (Answers, Flow) {
        let widths_of = |id| {
            Box::new(std::array::from_fn(|code| {
                host.fonts().metrics(id).width(code as u8)
            }))
        };
        let widths: Vec<_> = host
            .fonts()
            .ids()
            .skip(*known_fonts)
            .map(widths_of)
            .collect();

        *known_fonts += widths.len();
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

impl ShipHost for RecordedHost {
    fn ligature_width(&mut self, glyph: Glyph) -> Scaled {
        self.widths[usize::from(glyph.font.0) - 1][usize::from(glyph.code)]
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
        unreachable!("a page that saves a position stays on the first thread")
    }

    fn refuse_pdf_node(&mut self) -> Stop {
        unreachable!("a page with a PDF node stays on the first thread")
    }
}

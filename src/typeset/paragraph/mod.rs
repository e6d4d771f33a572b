//! Breaking a paragraph into lines, by the method of Knuth and Plass.
//!
//! Filling each line as well as possible can spoil the next, so the paragraph is judged as a whole.
//! A line has a *badness*, from how far its glue must give, and that makes its *demerits*, together
//! with the penalty at its end and with how it looks beside the line before. The best paragraph has
//! the fewest demerits in all: a shortest path through the places where a line may end.
//!
//! Up to three passes look for one in which no line is worse than a threshold: without hyphenation,
//! with it, and with `\emergencystretch`. The last cannot fail, because it takes an overfull line
//! where there is no other. [`pass`] walks the list and keeps a running total of its width,
//! [`search`] finds the path, and [`lines`] cuts the list along it.

mod edges;
mod fit;
mod lines;
mod pass;
mod search;
mod shape;
mod short_lines;
mod trace;
mod widths;

pub use shape::ParagraphShape;

use super::hyphenation::Hyphenator;
use super::pack::VerticalList;
use super::protrusion::protrusion_level;
use super::{Language, NO_BREAK, Node, TypesetHost, TypesetProblem};
use crate::base::arith::{Glue, INFINITELY_BAD, Order, Scaled};
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use fit::LastLineFit;
use search::{Active, PassSettings, Search};
use trace::Trace;
use widths::{Measurer, Widths};

/// What the line breaker must know of a paragraph beside its list.
#[derive(Clone, Copy, Debug)]
pub struct Paragraph {
    /// The language at its start.
    pub language: Language,
    /// The line of the input where it began.
    pub first_line: i32,
    /// Whether a display cuts it short, which changes the penalty for a widow.
    pub before_display: bool,
}

/// Empties `list`, which is not empty, and appends its lines to `page`. Gives the index
/// there of the last line. TeX calls this `line_break`.
pub fn break_into_lines(
    host: &mut impl TypesetHost,
    list: &mut Vec<Node>,
    paragraph: Paragraph,
    page: &mut VerticalList,
) -> Flow<usize> {
    debug_assert!(!list.is_empty());

    // The last line is filled up, and nothing may break before its filling.
    list.pop_if(|last| last.is_glue());
    list.push(Node::Penalty(NO_BREAK));
    list.push(Node::parameter_glue(
        GlueParam::ParFillSkip,
        host.glue(GlueParam::ParFillSkip),
    ));

    let mut breaker = host.buffers().breaker.take().unwrap_or_default();
    breaker.prepare(host)?;
    let end = breaker.find_breaks(
        host,
        list,
        paragraph.language,
        page.lines_so_far.wrapping_add(1),
    )?;
    if let Some(fill) = list
        .last_mut()
        .and_then(Node::glue_spec_mut)
        .filter(|_| !end.slack.shortfall.is_zero())
    {
        *fill = fill.with_width(fill.width + end.slack.shortfall - end.slack.glue);
        fill.stretch = Scaled::ZERO;
    }
    breaker.breaks.clear();
    breaker.breaks.extend(breaker.search.breaks(&end));
    breaker.breaks.reverse();
    let last_line = lines::append_lines(
        host,
        list,
        &breaker.breaks,
        paragraph,
        breaker.search.settings.shape,
        page,
    );
    host.buffers().breaker = Some(breaker);
    last_line
}

/// The line breaker's buffers, which serve one paragraph after another.
#[derive(Clone, Debug, Default)]
pub(super) struct Breaker {
    search: Search,
    hyphenator: Hyphenator,
    breaks: Vec<usize>,
    has_reported_shrink: bool,
}

impl Breaker {
    fn prepare(&mut self, host: &mut impl TypesetHost) -> Flow {
        self.has_reported_shrink = false;
        self.search.trace = (host.int(IntParam::TracingParagraphs) > 0).then(Trace::default);
        self.search.measurer = Measurer::new(host.int(IntParam::PdfAdjustSpacing) > 1);

        let mut background = Widths::default();
        for margin in [GlueParam::LeftSkip, GlueParam::RightSkip] {
            let mut glue = host.glue(margin);
            if self.make_shrink_finite(host, &mut glue)? {
                host.overwrite_glue(margin, glue);
            }
            background.add_glue(&glue);
        }

        let amount = host.int(IntParam::LastLineFit);
        let glue = host.glue(GlueParam::ParFillSkip);
        let fills = glue.stretch > Scaled::ZERO
            && glue.stretch_order() != Order::Normal
            && !background.stretches_infinitely();
        let mut fill = Widths::default();

        fill.add_glue(&glue);
        let shape = ParagraphShape::new(host);
        self.search.settings = PassSettings {
            shape,
            easy_line: if host.int(IntParam::Looseness) == 0 {
                shape.last_special_line
            } else {
                i32::MAX
            },
            background,
            last_line_fit: (amount > 0 && fills).then_some(LastLineFit {
                amount,
                fill: fill.stretch,
            }),
            protrudes: protrusion_level(host) > 1,
            ..PassSettings::default()
        };
        Ok(())
    }

    /// Runs passes until one succeeds, and gives the break at the paragraph's end.
    fn find_breaks(
        &mut self,
        host: &mut impl TypesetHost,
        list: &mut Vec<Node>,
        language: Language,
        first_line: i32,
    ) -> Flow<Active> {
        let is_traced = self.search.trace.is_some();
        let emergency = host.dimen(DimenParam::EmergencyStretch);
        let mut hyphenates = host.int(IntParam::Pretolerance) < 0;
        let mut in_emergency = false;
        let mut heading = if hyphenates { None } else { Some("@firstpass") };
        if is_traced {
            host.printer().begin_diagnostic();
        }

        let end = loop {
            if let Some(heading) = heading.filter(|_| is_traced) {
                host.printer().print_nl(heading);
            }

            let settings = &mut self.search.settings;
            settings.threshold = host
                .int(if hyphenates {
                    IntParam::Tolerance
                } else {
                    IntParam::Pretolerance
                })
                .min(INFINITELY_BAD);

            settings.hyphenates = hyphenates;
            settings.is_final_pass = in_emergency || (hyphenates && emergency <= Scaled::ZERO);
            if hyphenates {
                self.hyphenator.start(host, language);
            }

            self.search.start_pass(first_line);
            self.pass(host, list)?;
            if let Some(end) = self.search.best(host.int(IntParam::Looseness)) {
                break end;
            }

            // Demerits that overflow can make even the final pass fail, again and again.
            host.poll()?;
            if hyphenates {
                self.search.settings.background.stretch[0] += emergency;
            }

            heading = Some(if hyphenates {
                "@emergencypass"
            } else {
                "@secondpass"
            });
            in_emergency = hyphenates;
            hyphenates = true;
        };

        if is_traced {
            host.printer().end_diagnostic(true);
            host.reset_printing()?;
        }
        Ok(end)
    }

    /// True if the glue had to change. TeX calls this `check_shrinkage`.
    #[inline]
    fn make_shrink_finite(&mut self, host: &mut impl TypesetHost, glue: &mut Glue) -> Flow<bool> {
        if glue.shrink_order() == Order::Normal || glue.shrink.is_zero() {
            return Ok(false);
        }
        *glue = glue.minus(glue.shrink, Order::Normal);
        self.report_infinite_shrink(host).map(|()| true)
    }

    #[cold]
    fn report_infinite_shrink(&mut self, host: &mut impl TypesetHost) -> Flow {
        if std::mem::replace(&mut self.has_reported_shrink, true) {
            return Ok(());
        }

        let is_traced = self.search.trace.is_some();
        if is_traced {
            host.printer().end_diagnostic(true);
        }

        host.error(TypesetProblem::InfiniteShrinkInParagraph)?;
        if is_traced {
            host.printer().begin_diagnostic();
        }
        Ok(())
    }
}

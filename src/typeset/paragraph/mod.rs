//! Breaking a paragraph into lines.
//!
//! Up to three passes look for the breaks with the fewest demerits: without hyphenation,
//! with it, and with `\emergencystretch`.

mod calm;
mod fit;
mod lines;
mod pass;
mod search;
mod shape;
mod trace;
mod widths;

pub use shape::Shape;

use super::hyphenation::Hyphenator;
use super::pack::VerticalList;
use super::{Host, Language, NO_BREAK, Node, Problem};
use crate::base::arith::{Glue, INFINITELY_BAD, Order, Scaled};
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use fit::LastLineFit;
use search::{Active, Search, Settings};
use trace::Trace;
use widths::{Ruler, Widths};

#[derive(Clone, Copy, Debug)]
pub struct Paragraph {
    /// The language at its start.
    pub language: Language,
    /// The line of the input where it began.
    pub first_line: i32,
    pub before_display: bool,
}

/// Empties `list`, which is not empty, and appends its lines to `page`. Gives the index
/// there of the last line. TeX calls this `line_break`.
pub fn break_into_lines(
    host: &mut impl Host,
    list: &mut Vec<Node>,
    paragraph: Paragraph,
    page: &mut VerticalList,
) -> Flow<usize> {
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
        *fill = Glue {
            width: fill.width + end.slack.shortfall - end.slack.glue,
            stretch: Scaled::ZERO,
            ..fill.fresh()
        };
    }
    breaker.breaks.clear();
    breaker.breaks.extend(breaker.search.breaks(&end));
    breaker.breaks.reverse();
    let last_line = lines::append_lines(
        host,
        list,
        &breaker.breaks,
        (paragraph, breaker.search.settings.shape),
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
    fn prepare(&mut self, host: &mut impl Host) -> Flow {
        self.has_reported_shrink = false;
        self.search.trace = (host.int(IntParam::TracingParagraphs) > 0).then(Trace::default);
        self.search.ruler = Ruler::new(host.int(IntParam::PdfAdjustSpacing) > 1);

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
            && glue.stretch_order != Order::Normal
            && !background.stretches_infinitely();
        let mut fill = Widths::default();

        fill.add_glue(&glue);
        let shape = Shape::new(host);
        self.search.settings = Settings {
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
            protrudes: host.int(IntParam::PdfProtrudeChars) > 1,
            ..Settings::default()
        };
        Ok(())
    }

    /// Runs passes until one succeeds, and gives the break at the paragraph's end.
    fn find_breaks(
        &mut self,
        host: &mut impl Host,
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

            settings.is_final_pass = in_emergency || (hyphenates && emergency <= Scaled::ZERO);
            if hyphenates {
                self.hyphenator.start(host, language);
            }

            self.search.start_pass(first_line);
            self.pass(host, list, hyphenates)?;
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
    fn make_shrink_finite(&mut self, host: &mut impl Host, glue: &mut Glue) -> Flow<bool> {
        if glue.shrink_order == Order::Normal || glue.shrink.is_zero() {
            return Ok(false);
        }
        *glue = Glue {
            shrink_order: Order::Normal,
            ..glue.fresh()
        };
        self.report_infinite_shrink(host).map(|()| true)
    }

    #[cold]
    fn report_infinite_shrink(&mut self, host: &mut impl Host) -> Flow {
        if std::mem::replace(&mut self.has_reported_shrink, true) {
            return Ok(());
        }

        let is_traced = self.search.trace.is_some();
        if is_traced {
            host.printer().end_diagnostic(true);
        }

        host.error(Problem::InfiniteShrinkInParagraph)?;
        if is_traced {
            host.printer().begin_diagnostic();
        }
        Ok(())
    }
}

//! The search for the best breaks: at each place where a line may end, which earlier breaks can
//! start that line.
//!
//! Every break that can still start a line is *active*, and knows the fewest demerits with which
//! the paragraph can reach it. A line from there to the present place is measured by one
//! subtraction of running totals. When such a line is too long even with all its shrink, later ones
//! would be too, and the break stops being active. So only about a line's worth of breaks is active
//! at a time, and the work grows with the length of the paragraph, not with its square.
//!
//! Two ways to the same place can be compared only if they have the same future: the same fitness
//! of their last line, and the same widths of the lines to come. So the active breaks are in the
//! order of their line numbers, except that all those past `easy_line` count as one class, and for
//! each class and fitness only the best way to a place is kept.

use super::edges::{Edges, TriedLine};
use super::fit::{Fit, Fitness, LastLineFit, OVERFULL, Slack};
use super::shape::ParagraphShape;
use super::short_lines::ShortLines;
use super::trace::Trace;
use super::widths::{Measurer, Widths};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::typeset::{FORCED_BREAK, KernKind, NO_BREAK, Node, TypesetHost};

/// More demerits than any break can have. TeX calls this `awful_bad`.
const AWFUL: i32 = (1 << 30) - 1;

/// A place where a line may end.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint<'a> {
    /// The whole paragraph.
    pub list: &'a [Node],
    /// The index of its node; the length of the list at the paragraph's end.
    pub at: usize,
    /// The cost of breaking here.
    pub penalty: i32,
    /// True at a discretionary, and at the paragraph's end.
    pub is_hyphenated: bool,
}

impl Breakpoint<'_> {
    pub fn is_end(&self) -> bool {
        self.at == self.list.len()
    }
}

/// The number of a feasible break, in the order of discovery. Zero is the start of the
/// paragraph.
pub(super) type Serial = u32;

/// TeX calls this a passive node.
#[derive(Clone, Copy, Debug)]
struct Feasible {
    at: usize,
    previous: Serial,
}

/// A break that can still start a line.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Active {
    /// Taken from the running total, this leaves the length of a line that starts here.
    origin: Widths,
    /// Of the line that starts here.
    pub line: i32,
    /// Of the best way from the start of the paragraph to here.
    pub demerits: i32,
    pub serial: Serial,
    /// Of the line that ends here, as are the next two.
    pub slack: Slack,
    pub fitness: Fitness,
    pub is_hyphenated: bool,
}

/// The best line so far that ends at the current place with one fitness.
#[derive(Clone, Copy, Debug)]
struct BestLine {
    demerits: i32,
    from: Serial,
    line: i32,
    slack: Slack,
}

impl Default for BestLine {
    fn default() -> Self {
        Self {
            demerits: AWFUL,
            from: 0,
            line: 0,
            slack: Slack::default(),
        }
    }
}

/// What stays the same for a whole paragraph, or for one pass.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PassSettings {
    pub shape: ParagraphShape,
    /// Past this line, the number of a line makes no difference.
    pub easy_line: i32,
    /// An empty line: the skips at both margins.
    pub background: Widths,
    pub last_line_fit: Option<LastLineFit>,
    /// Whether protrusion affects the breaks.
    pub protrudes: bool,
    /// The greatest badness of a feasible line.
    pub threshold: i32,
    /// Whether to take a bad line rather than fail.
    pub is_final_pass: bool,
    /// False in the first pass.
    pub hyphenates: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    pub settings: PassSettings,
    pub measurer: Measurer,
    /// If `\tracingparagraphs` is on.
    pub trace: Option<Trace>,
    /// The background, and everything from the paragraph's start to the current place.
    pub total: Widths,
    /// To be reset when the total gains infinite stretch.
    pub short_lines: ShortLines,
    too_loose_ratio: Option<i64>,
    /// The threshold that the ratio was last worked out for.
    ratio_threshold: Option<i32>,
    actives: Vec<Active>,
    feasibles: Vec<Feasible>,
    edges: Edges,
    best_lines: [BestLine; 4],
    fewest_demerits: i32,
    /// New active breaks on their way into the list.
    fresh: Vec<Active>,
}

impl Search {
    pub fn start_pass(&mut self, first_line: i32) {
        self.total = self.settings.background;
        self.short_lines = ShortLines::default();
        if self.ratio_threshold.replace(self.settings.threshold) != Some(self.settings.threshold) {
            self.too_loose_ratio = ShortLines::ratio_for(self.settings.threshold);
        }

        self.actives.clear();
        self.actives.push(Active {
            line: first_line,
            ..Active::default()
        });
        self.feasibles.clear();
        self.feasibles.push(Feasible { at: 0, previous: 0 });
        self.edges.clear();
        self.best_lines = Default::default();
        self.fewest_demerits = AWFUL;
        self.trace = self.trace.map(|_| Trace::default());
    }

    pub fn has_failed(&self) -> bool {
        self.actives.is_empty()
    }

    /// Tries every line that could end at `place`, whose penalty is less than 10,000. TeX
    /// calls this `try_break`.
    #[inline(always)]
    pub fn try_break(&mut self, host: &mut impl TypesetHost, place: Breakpoint) -> Flow {
        debug_assert!(place.penalty < NO_BREAK);

        if place.penalty > FORCED_BREAK
            && self
                .short_lines
                .reaches(self.total.natural, self.total.stretch[0])
        {
            return Ok(());
        }

        let settings = &self.settings;
        if settings.protrudes
            || self.measurer.expands
            || settings.last_line_fit.is_some()
            || self.trace.is_some()
        {
            self.try_lines::<true>(host, place)
        } else {
            self.try_lines::<false>(host, place)
        }
    }

    /// Without `EXTRAS`, there is no tracing, no microtypography and no `\lastlinefit` to
    /// test for.
    #[inline(never)]
    fn try_lines<const EXTRAS: bool>(
        &mut self,
        host: &mut impl TypesetHost,
        place: Breakpoint,
    ) -> Flow {
        let place = Breakpoint {
            penalty: place.penalty.max(FORCED_BREAK),
            ..place
        };
        let mut read = 0;
        let mut kept = 0;
        let mut class = 0;
        let mut width = Scaled::ZERO;

        while let Some(&Active { line: number, .. }) = self.actives.get(read) {
            if number > class {
                if self.fewest_demerits < AWFUL && class != self.settings.easy_line {
                    self.activate_best_lines(host, place)?;
                    let count = self.fresh.len();
                    self.actives.splice(kept..read, self.fresh.drain(..));
                    kept += count;
                    read = kept;
                }

                class = if number > self.settings.easy_line {
                    i32::MAX - 1
                } else {
                    number
                };
                width = self.settings.shape.line(host, number).width;
            }

            let line = self.total - self.actives[read].origin;
            let (fit, slack) = if EXTRAS {
                self.fit_with_extras(host, place, read, &line, width)?
            } else {
                (Fit::of(&line, width - line.natural), Slack::default())
            };

            let start = &self.actives[read];
            let stays = fit.badness < OVERFULL && place.penalty != FORCED_BREAK;
            // The final pass must not lose its last active break, however bad the line.
            let is_last_resort = !stays
                && self.settings.is_final_pass
                && self.fewest_demerits == AWFUL
                && kept == 0
                && read + 1 == self.actives.len();

            if is_last_resort || fit.badness <= self.settings.threshold {
                let demerits = (!is_last_resort).then(|| demerits(host, place, start, fit));
                if EXTRAS && let Some(trace) = &mut self.trace {
                    trace.feasible_line(host, place, start.serial, fit.badness, demerits);
                }

                let demerits = start.demerits.wrapping_add(demerits.unwrap_or(0));
                let best = &mut self.best_lines[fit.fitness as usize];
                if demerits <= best.demerits {
                    *best = BestLine {
                        demerits,
                        from: start.serial,
                        line: number,
                        slack,
                    };
                    self.fewest_demerits = self.fewest_demerits.min(demerits);
                }
            }

            if stays {
                if kept != read {
                    self.actives[kept] = self.actives[read];
                }
                kept += 1;
            }
            read += 1;
        }

        self.actives.truncate(kept);
        if self.fewest_demerits < AWFUL {
            self.activate_best_lines(host, place)?;
            self.actives.append(&mut self.fresh);
        }
        if EXTRAS && let Some(trace) = &mut self.trace {
            trace.leave(place);
        }

        if !EXTRAS && let Some(ratio) = self.too_loose_ratio {
            let lines = self.actives.iter().map(|start| {
                let line = self.total - start.origin;
                (
                    line,
                    self.settings.shape.line(host, start.line).width - line.natural,
                )
            });
            self.short_lines = ShortLines::new(&self.total, ratio, lines);
        }
        Ok(())
    }

    /// Of the line from the active break at index `active` to `place`.
    fn fit_with_extras(
        &mut self,
        host: &mut impl TypesetHost,
        place: Breakpoint,
        active: usize,
        line: &Widths,
        width: Scaled,
    ) -> Flow<(Fit, Slack)> {
        let start = &self.actives[active];
        let mut shortfall = width - line.natural;

        if self.settings.protrudes {
            let tried = TriedLine {
                serial: start.serial,
                start: self.feasibles[start.serial as usize].at,
                end: place,
                shortfall,
                room: line.fonts,
            };
            shortfall = self.edges.left_for_glue(host, &self.measurer, tried)?;
        } else if self.measurer.expands && !shortfall.is_zero() {
            shortfall = self.measurer.left_for_glue(shortfall, line.fonts);
        }

        Ok(match &self.settings.last_line_fit {
            Some(last_line_fit) => last_line_fit.fit(line, shortfall, place, start.slack),
            None => (Fit::of(line, shortfall), Slack::default()),
        })
    }

    /// Makes active breaks of the best lines that could still be part of the best
    /// paragraph.
    #[inline(never)]
    fn activate_best_lines(&mut self, host: &mut impl TypesetHost, place: Breakpoint) -> Flow {
        host.poll()?;
        let origin = self.origin(host, place)?;
        let margin = host.int(IntParam::AdjDemerits).wrapping_abs();
        let fewest = std::mem::replace(&mut self.fewest_demerits, AWFUL);
        let limit = if margin >= AWFUL.wrapping_sub(fewest) {
            AWFUL - 1
        } else {
            fewest.wrapping_add(margin)
        };

        for (fitness, best) in Fitness::ALL.into_iter().zip(&mut self.best_lines) {
            let demerits = std::mem::replace(&mut best.demerits, AWFUL);
            if demerits > limit {
                continue;
            }

            let line = best.line.wrapping_add(1);
            let serial = self.feasibles.len() as Serial;
            let active = Active {
                origin,
                line,
                demerits,
                serial,
                slack: best.slack,
                fitness,
                is_hyphenated: place.is_hyphenated,
            };

            self.feasibles.push(Feasible {
                at: place.at,
                previous: best.from,
            });
            self.fresh.push(active);

            if self.trace.is_some() {
                Trace::new_break(host, place, &active, best.from, &self.settings);
            }
        }
        Ok(())
    }

    /// The running total as it will be where the line after `place` really starts,
    /// without the background. TeX keeps the difference to the present total as
    /// `break_width`.
    fn origin(
        &mut self,
        host: &mut impl TypesetHost,
        Breakpoint { list, at, .. }: Breakpoint,
    ) -> Flow<Widths> {
        let mut origin = self.total - self.settings.background;
        let mut rest = &list[at..];
        if let Some(Node::Discretionary(discretionary)) = rest.first() {
            let end = at + 1 + usize::from(discretionary.replace_count);
            origin += self.measurer.measure(host, list, at + 1..end)?;
            for text in [&discretionary.pre_break, &discretionary.post_break] {
                origin = origin - self.measurer.measure(host, text, 0..text.len())?;
            }
            rest = list
                .get(end..)
                .filter(|_| discretionary.post_break.is_empty())
                .unwrap_or_default();
        }

        for node in rest {
            match node {
                Node::Glue { spec, .. } => origin.add_glue(spec),
                Node::Leaders(leaders) => origin.add_glue(&leaders.spec),
                Node::Math { width, .. }
                | Node::Kern {
                    kind: KernKind::Explicit,
                    width,
                    ..
                } => origin.natural += *width,
                Node::Penalty(_) => {}
                _ => break,
            }
        }
        Ok(origin)
    }

    /// The end of the best paragraph, if this pass has found one that will do.
    pub fn best(&self, looseness: i32) -> Option<Active> {
        let tightest = self.actives.iter().min_by_key(|active| active.demerits)?;
        let extra_lines = |active: &Active| active.line.wrapping_sub(tightest.line);
        let allowed = self
            .actives
            .iter()
            .filter(|active| (looseness.min(0)..=looseness.max(0)).contains(&extra_lines(active)));
        let best = allowed
            .min_by_key(|active| (extra_lines(active).abs_diff(looseness), active.demerits))?;
        (extra_lines(best) == looseness || self.settings.is_final_pass).then_some(*best)
    }

    /// The places of the breaks that lead to `end`, last first.
    pub fn breaks(&self, end: &Active) -> impl Iterator<Item = usize> {
        let serials = std::iter::successors(Some(end.serial), |&serial| {
            Some(self.feasibles[serial as usize].previous)
        });
        serials
            .take_while(|&serial| serial != 0)
            .map(|serial| self.feasibles[serial as usize].at)
    }
}

#[inline]
fn demerits(host: &impl TypesetHost, place: Breakpoint, start: &Active, fit: Fit) -> i32 {
    let base = host.int(IntParam::LinePenalty).wrapping_add(fit.badness);
    let mut demerits = if base.wrapping_abs() >= 10_000 {
        100_000_000
    } else {
        base.wrapping_mul(base)
    };

    if place.penalty != FORCED_BREAK {
        demerits += place.penalty * place.penalty.abs();
    }

    if place.is_hyphenated && start.is_hyphenated {
        let parameter = if place.is_end() {
            IntParam::FinalHyphenDemerits
        } else {
            IntParam::DoubleHyphenDemerits
        };
        demerits = demerits.wrapping_add(host.int(parameter));
    }

    if fit.fitness.clashes_with(start.fitness) {
        demerits = demerits.wrapping_add(host.int(IntParam::AdjDemerits));
    }
    demerits
}

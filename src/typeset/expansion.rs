//! pdfTeX's font expansion: lines that use slightly wider or narrower instances of their fonts.
//!
//! An expandable font has an instance for each step within its limits, and each instance is a font
//! of its own, made when it is first wanted. A line's characters take up as much of its shortfall
//! as they can, all by the same share of their limits, and its glue takes the rest.

use super::expansion_room::{ExpansionRoom, RoomMeter, kerned_pair};
use super::host::{Failure, TypesetHost};
use super::pack::Totals;
use super::protrusion::protrusion;
use super::{Glyph, Node};
use crate::base::arith::{Order, Scaled};
use crate::base::flow::Flow;
use crate::font::{CharCode, Expandable, ExpansionLimits, FontId, Instance};

/// All that a font's limits allow, in thousandths.
pub(super) const FULLY: i32 = 1000;

/// The checks that `\pdffontexpand` makes before it reads its numbers.
pub fn check_expansion_base(host: &mut impl TypesetHost, font: FontId) -> Flow<()> {
    let complaint = match host.fonts()[font].instance {
        _ if font == FontId::NULL => "invalid font identifier",
        Some(_) => "\\pdffontexpand cannot be used this way (the base font has been expanded)",
        None => return Ok(()),
    };
    Err(host.fail(Failure::Expansion(complaint)))
}

/// `\pdffontexpand`, with the numbers as they were read. True if the font was not
/// expandable before. pdfTeX calls this `read_expand_font`.
pub fn make_expandable(
    host: &mut impl TypesetHost,
    font: FontId,
    asked: ExpansionLimits,
) -> Flow<bool> {
    let step = asked.step.clamp(0, 100);
    let multiple = |limit: i32, largest| limit.clamp(0, largest) / step.max(1) * step;
    let limits = ExpansionLimits {
        stretch: multiple(asked.stretch, 1000),
        shrink: multiple(asked.shrink, 500),
        step,
        ..asked
    };

    let complaint = match host.fonts()[font]
        .expandable
        .as_ref()
        .map(|expandable| expandable.limits)
    {
        _ if step == 0 => "invalid step",
        _ if limits.stretch == 0 && limits.shrink == 0 => "invalid limit(s)",
        Some(old) if old.step != step => "font has been expanded with different expansion step",
        Some(old) if old.stretch != limits.stretch => {
            "font has been expanded with different stretch limit"
        }
        Some(old) if old.shrink != limits.shrink => {
            "font has been expanded with different shrink limit"
        }
        Some(old) if old != limits => "font has been expanded with different auto expansion value",
        Some(_) => return Ok(false),
        None => return set_limits(host, font, limits).map(|()| true),
    };
    Err(host.fail(Failure::Expansion(complaint)))
}

/// pdfTeX calls this `set_expand_params`.
fn set_limits(host: &mut impl TypesetHost, font: FontId, limits: ExpansionLimits) -> Flow<()> {
    host.fonts_mut()[font].expandable = Some(Expandable {
        limits,
        widest: None,
        narrowest: None,
        instances: Vec::new(),
    });

    let mut extreme = |ratio: i32| {
        (ratio != 0)
            .then(|| instance(host, font, ratio))
            .transpose()
    };
    let widest = extreme(limits.stretch)?;
    let narrowest = extreme(-limits.shrink)?;

    if let Some(expandable) = &mut host.fonts_mut()[font].expandable {
        expandable.widest = widest.filter(|&id| id != FontId::NULL);
        expandable.narrowest = narrowest.filter(|&id| id != FontId::NULL);
    }
    Ok(())
}

/// Finds or makes an instance of an expandable font. pdfTeX calls this `get_expand_font`.
fn instance(host: &mut impl TypesetHost, base: FontId, ratio: i32) -> Flow<FontId> {
    let font = &host.fonts()[base];
    let Some(expandable) = &font.expandable else {
        return Ok(base);
    };
    if let Some(&(_, known)) = expandable.instances.iter().find(|known| known.0 == ratio) {
        return Ok(known);
    }

    let name = font.instance_name(ratio);
    let size = font.size;
    let automatic = expandable.limits.automatic;
    let id = match host.fonts().find_by_name(&name, size) {
        Some(loaded) => loaded,
        None if automatic => host
            .fonts_mut()
            .add_scaled_copy(base, ratio)
            .map_err(|full| host.fail(Failure::Fonts(full)))?,
        None => host.load_font(&name, size)?,
    };

    let fonts = host.fonts_mut();
    if id != FontId::NULL {
        fonts[id].instance = Some(Instance {
            base,
            ratio,
            automatic,
        });
    }

    fonts[base]
        .expandable
        .iter_mut()
        .for_each(|expandable| expandable.instances.push((ratio, id)));
    Ok(id)
}

/// The glyph in the instance that takes `share` thousandths of what its font and
/// `\efcode` allow. pdfTeX calls this `do_subst_font`.
pub(super) fn expand(host: &mut impl TypesetHost, glyph: Glyph, share: i32) -> Flow<Glyph> {
    let Some(expandable) = &host.fonts()[glyph.font].expandable else {
        return Ok(glyph);
    };

    let ExpansionLimits {
        stretch,
        shrink,
        step,
        ..
    } = expandable.limits;

    let limit = if share > 0 {
        expandable.widest.map(|_| stretch)
    } else {
        expandable.narrowest.map(|_| shrink)
    };
    let factor = host
        .fonts()
        .char_code(CharCode::Expansion, glyph.font, glyph.code);
    let wanted = (share.abs() * factor * limit.unwrap_or(0) + 500_000) / 1_000_000;
    let ratio = share.signum() * step * ((2 * wanted + step) / (2 * step));

    Ok(if ratio == 0 {
        glyph
    } else {
        Glyph {
            font: instance(host, glyph.font, ratio)?,
            ..glyph
        }
    })
}

/// Substitutes instances so that the fonts take up as much as they can of the difference
/// to `width`. This is what pdfTeX's `hpack` does in its modes `cal_expand_ratio` and
/// `subst_ex_font`. False if the difference is too small for the fonts, in which case
/// pdfTeX leaves the glue alone too.
pub(super) fn fit_line(
    host: &mut impl TypesetHost,
    line: &mut [Node],
    width: Scaled,
) -> Flow<bool> {
    let give = line_give(host, line)?;
    let totals = Totals::of_horizontal(host.fonts(), line);
    let gap = i64::from((width - totals.width).0);
    let (glue, available) = if gap > 0 {
        (totals.highest_stretch(), give.stretch)
    } else {
        (totals.highest_shrink(), give.shrink)
    };
    if glue.order != Order::Normal || available <= Scaled::ZERO {
        return Ok(true);
    }

    let available = i64::from(available.0);
    let share = gap.signum() * ((2000 * gap.abs() + available) / (2 * available)).min(FULLY.into());
    if share == 0 {
        Ok(false)
    } else {
        substitute(host, line, share as i32).map(|()| true)
    }
}

fn line_give(host: &mut impl TypesetHost, line: &[Node]) -> Flow<ExpansionRoom> {
    let mut give = ExpansionRoom::default();
    let mut meter = RoomMeter::new(host.fonts());
    for (at, node) in line.iter().enumerate() {
        match *node {
            Node::Char(glyph, _) | Node::Ligature { glyph, .. } => give.add(meter.of_glyph(glyph)),
            Node::Kern { .. } => give.add(meter.of_kern(line, at)),
            Node::MarginKern {
                side,
                glyph: Some(glyph),
                width,
            } => {
                for (share, total) in [(FULLY, &mut give.stretch), (-FULLY, &mut give.shrink)] {
                    let expanded = expand(host, glyph, share)?;
                    if expanded != glyph {
                        *total -= width + protrusion(host.fonts(), expanded, side);
                    }
                }
                meter = RoomMeter::new(host.fonts());
            }
            _ => {}
        }
    }
    Ok(give)
}

fn substitute(host: &mut impl TypesetHost, line: &mut [Node], share: i32) -> Flow<()> {
    let mut substitution = Substitution { share, last: None };
    for at in 0..line.len() {
        // The glyph on the left is already replaced, so only a kern after one that kept
        // its font is looked up anew.
        let kern = kerned_pair(line, at).and_then(|(left, _, right)| {
            let give = RoomMeter::new(host.fonts()).of_kern(line, at);
            let gives = !(if share > 0 { give.stretch } else { give.shrink }).is_zero();
            gives.then(|| host.fonts().metrics(left.font).kern(left.code, right.code))
        });
        match &mut line[at] {
            Node::Kern { width, .. } => *width = kern.unwrap_or(*width),
            Node::MarginKern {
                side,
                glyph: Some(glyph),
                width,
            } => {
                *glyph = expand(host, *glyph, share)?;
                *width = -protrusion(host.fonts(), *glyph, *side);
            }
            Node::Discretionary(discretionary) => {
                for node in discretionary
                    .pre_break
                    .iter_mut()
                    .chain(&mut discretionary.post_break)
                {
                    substitution.apply(host, node)?;
                }
            }
            node => substitution.apply(host, node)?,
        }
    }
    Ok(())
}

/// [`expand`] for the glyphs of one line, most of which go to the same instance.
struct Substitution {
    share: i32,
    /// A font and an `\efcode`, and the instance for them.
    last: Option<((FontId, i32), FontId)>,
}

impl Substitution {
    fn apply(&mut self, host: &mut impl TypesetHost, node: &mut Node) -> Flow<()> {
        if let Node::Char(glyph, _) | Node::Ligature { glyph, .. } = node {
            let factor = host
                .fonts()
                .char_code(CharCode::Expansion, glyph.font, glyph.code);
            let key = (glyph.font, factor);
            glyph.font = match self.last {
                Some((known, instance)) if known == key => instance,
                _ => {
                    let instance = expand(host, *glyph, self.share)?.font;
                    self.last = Some((key, instance));
                    instance
                }
            };
        }

        if let Node::Char(glyph, size) = node {
            *size = *host.fonts().metrics(glyph.font).size(glyph.code);
        }
        Ok(())
    }
}

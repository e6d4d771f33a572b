//! Packing a list into a box of a given size.
//!
//! The list is measured once. Its glue then makes up the difference between the natural size and
//! the wanted one: all glue of the highest order of infinity that is present gives, in proportion
//! to its stretch or shrink, and no other. Finite glue stretches without limit, at a badness that
//! grows with the cube of the ratio, but it never shrinks by more than its shrink: such a box is
//! overfull.

mod horizontal;
mod migration;
mod totals;
mod vertical;
mod vertical_list;
mod warning;

pub use horizontal::{hpack, hpack_migrating};
pub(super) use horizontal::{hpack_for, hpack_line};
pub use migration::Migrated;
pub use totals::Totals;
pub(super) use vertical::vpack_for;
pub use vertical::{align_at_top, vpack, vpack_natural};
pub use vertical_list::{VerticalList, interline_glue};
pub use warning::{BoxOrigin, BoxWarning, DirectionProblems, Flaw};

use serde::{Deserialize, Serialize};

use super::{BoxNode, GlueSetting, GlueSign, Node, TypesetHost, UnsetBox};
use crate::base::arith::{INFINITELY_BAD, Order, Scaled, badness};
use crate::base::parameters::{DimenParam, IntParam};

/// `\badness` after an overfull box.
const OVERFULL: i32 = 1_000_000;

/// What follows `\hbox` or `\vbox`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BoxSize {
    To(Scaled),
    Spread(Scaled),
}

impl BoxSize {
    pub const NATURAL: Self = Self::Spread(Scaled::ZERO);

    fn resolve(self, natural: Scaled) -> Scaled {
        match self {
            Self::To(size) => size,
            Self::Spread(extra) => natural + extra,
        }
    }
}

/// How badly a box may be filled before it is reported.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance {
    badness: i32,
    /// By how much the contents may stick out.
    fuzz: Scaled,
}

impl Tolerance {
    pub const ANYTHING: Self = Self {
        badness: INFINITELY_BAD,
        fuzz: Scaled::MAX_DIMEN,
    };

    fn horizontal(host: &impl TypesetHost) -> Self {
        Self {
            badness: host.int(IntParam::HBadness),
            fuzz: host.dimen(DimenParam::HFuzz),
        }
    }

    pub fn vertical(host: &impl TypesetHost) -> Self {
        Self {
            badness: host.int(IntParam::VBadness),
            fuzz: host.dimen(DimenParam::VFuzz),
        }
    }
}

/// Packs a cell of an alignment. Those of `\halign` give up their `migrated` material;
/// those of `\valign` have none.
pub(super) fn pack_cell(
    host: &mut impl TypesetHost,
    list: Vec<Node>,
    migrated: Option<&mut Migrated>,
) -> Box<UnsetBox> {
    let (content, totals) = match migrated {
        Some(_) => hpack_for(host, BoxOrigin::Box, list, BoxSize::NATURAL, migrated),
        None => vpack_for(
            host,
            BoxOrigin::Box,
            list,
            BoxSize::NATURAL,
            Scaled::ZERO,
            Tolerance::ANYTHING,
        ),
    };
    Box::new(UnsetBox {
        content,
        extra_columns: 0,
        stretch: totals.highest_stretch(),
        shrink: totals.highest_shrink(),
    })
}

/// Spreads `gap`, which is not zero, over the glue. Returns a flaw that is past the
/// limits of badness and excess.
fn set_glue(
    host: &mut impl TypesetHost,
    content: &mut BoxNode,
    gap: Scaled,
    totals: &Totals,
    tolerance: Tolerance,
) -> Option<Flaw> {
    debug_assert!(!gap.is_zero());

    let (sign, needed, available) = if gap > Scaled::ZERO {
        (GlueSign::Stretching, gap, totals.highest_stretch())
    } else {
        (GlueSign::Shrinking, -gap, totals.highest_shrink())
    };

    if !available.amount.is_zero() {
        let ratio = f64::from(needed.0) / f64::from(available.amount.0);
        content.glue = GlueSetting {
            sign,
            order: available.order,
            ratio,
        };
    }

    if available.order != Order::Normal || content.list.is_empty() {
        return None;
    }

    if sign == GlueSign::Shrinking && available.amount < needed {
        host.typesetting_mut().last_badness = OVERFULL;
        content.glue.ratio = 1.0;
        let excess = needed - available.amount;
        return (excess > tolerance.fuzz || tolerance.badness < 100)
            .then_some(Flaw::Overfull(excess));
    }

    let badness = badness(needed, available.amount);
    host.typesetting_mut().last_badness = badness;
    (badness > tolerance.badness).then_some(match sign {
        GlueSign::Shrinking => Flaw::Tight(badness),
        _ if badness > 100 => Flaw::Underfull(badness),
        _ => Flaw::Loose(badness),
    })
}

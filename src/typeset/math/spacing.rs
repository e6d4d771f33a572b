//! The space between atoms, and lengths in math units.
//!
//! The space depends on nothing but the classes of the two atoms, and most of it vanishes in
//! scripts.

use super::noad::{MathSize, NoadKind};
use crate::base::arith::{Glue, Order, Scaled, nx_plus_y, xn_over_d};
use crate::base::parameters::GlueParam;

/// What an atom counts as, for spacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AtomClass {
    Ord,
    Op,
    Bin,
    Rel,
    Open,
    Close,
    Punct,
    Inner,
}

impl AtomClass {
    pub fn of(kind: NoadKind) -> Self {
        match kind {
            NoadKind::Op(_) => Self::Op,
            NoadKind::Bin => Self::Bin,
            NoadKind::Rel => Self::Rel,
            NoadKind::Open => Self::Open,
            NoadKind::Close => Self::Close,
            NoadKind::Punct => Self::Punct,
            NoadKind::Inner => Self::Inner,
            _ => Self::Ord,
        }
    }

    /// Whether this can be the left operand of a binary operator.
    pub fn ends_operand(self) -> bool {
        matches!(self, Self::Ord | Self::Close | Self::Inner)
    }

    /// Whether this cannot start the right operand of a binary operator.
    pub fn rules_out_operator(self) -> bool {
        matches!(self, Self::Rel | Self::Close | Self::Punct)
    }

    /// The glue between this atom and the next.
    #[inline]
    pub fn space_before(self, next: Self, size: MathSize) -> Option<GlueParam> {
        use AtomClass::*;

        let outside_scripts = match (self, next) {
            (Ord | Op | Close | Inner, Op) | (Op, Ord) => return Some(GlueParam::ThinMuSkip),
            (Punct, _) | (Inner, Ord | Open | Punct | Inner) | (Ord | Op | Close, Inner) => {
                GlueParam::ThinMuSkip
            }
            (Open, _) | (_, Close | Punct) | (Rel, Rel) => return None,
            (Bin, _) | (_, Bin) => GlueParam::MedMuSkip,
            (Rel, _) | (_, Rel) => GlueParam::ThickMuSkip,
            _ => return None,
        };
        (size == MathSize::Text).then_some(outside_scripts)
    }
}

/// An eighteenth of the symbol font's quad. TeX calls this `cur_mu`.
#[derive(Clone, Copy, Debug)]
pub(super) struct MathUnit(pub Scaled);

impl MathUnit {
    /// TeX calls this `mu_mult`.
    pub fn length(self, units: Scaled) -> Scaled {
        let whole = self.0.0 >> 16;
        let fraction = self.0.0 & 0xffff;
        nx_plus_y(whole, units, xn_over_d(units, fraction, 1 << 16).value).unwrap_or_default()
    }

    /// TeX calls this `math_glue`.
    pub fn glue(self, glue: Glue) -> Glue {
        let finite = |amount, order| {
            if order == Order::Normal {
                self.length(amount)
            } else {
                amount
            }
        };

        let stretch = finite(glue.stretch, glue.stretch_order());
        let shrink = finite(glue.shrink, glue.shrink_order());
        glue.with_width(self.length(glue.width))
            .plus(stretch, glue.stretch_order())
            .minus(shrink, glue.shrink_order())
    }
}

#[cfg(test)]
mod tests {
    use super::AtomClass::*;
    use super::*;

    /// The table in chapter 18 of The TeXbook. A capital stays in scripts, and `*` cannot
    /// happen.
    #[test]
    fn spaces_follow_the_table() {
        let classes = [Ord, Op, Bin, Rel, Open, Close, Punct, Inner];
        let table = [
            ".Tmk...t", "TT*k...t", "mm**m**m", "kk*.k..k", "..*.....", ".Tmk...t", "tt*ttttt",
            "tTmkt.tt",
        ];

        for (left, row) in classes.into_iter().zip(table) {
            for (right, entry) in classes
                .into_iter()
                .zip(row.chars())
                .filter(|&(_, entry)| entry != '*')
            {
                let space = match entry {
                    't' | 'T' => Some(GlueParam::ThinMuSkip),
                    'm' => Some(GlueParam::MedMuSkip),
                    'k' => Some(GlueParam::ThickMuSkip),
                    _ => None,
                };

                assert_eq!(
                    left.space_before(right, MathSize::Text),
                    space,
                    "{left:?} {right:?}"
                );
                assert_eq!(
                    left.space_before(right, MathSize::Script),
                    space.filter(|_| entry == 'T'),
                    "{left:?} {right:?}"
                );
            }
        }
    }
}

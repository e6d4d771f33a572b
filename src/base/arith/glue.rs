//! Glue: a length that can stretch and shrink.
//!
//! Stretch and shrink each have an order of infinity, and only the highest order that a list has
//! gives at all. Beside its value, glue has an identity. TeX shares glue by pointer, and in a few
//! places it compares the pointers: an `\hskip0pt` shows as a space where the shared zero glue does
//! not, and e-TeX skips an assignment of the very glue that a variable already holds.

use serde::{Deserialize, Serialize, Serializer};

use crate::base::canonical::is_canonical;

use super::Scaled;

/// How infinite a stretch or shrink is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Order {
    #[default]
    Normal,
    Fil,
    Fill,
    Filll,
}

impl Order {
    pub const ALL: [Self; 4] = [Self::Normal, Self::Fil, Self::Fill, Self::Filll];

    #[inline(always)]
    const fn from_low_bits(bits: u32) -> Self {
        match bits & 3 {
            0 => Self::Normal,
            1 => Self::Fil,
            2 => Self::Fill,
            _ => Self::Filll,
        }
    }

    /// The unit's name, with `finite` standing for the normal order.
    pub fn unit(self, finite: &str) -> &str {
        match self {
            Self::Normal => finite,
            Self::Fil => "fil",
            Self::Fill => "fill",
            Self::Filll => "filll",
        }
    }
}

/// Stands for TeX's pointer. No identity is ever given out twice, so different glue never passes
/// for the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GlueIdentity(u32);

impl Default for GlueIdentity {
    fn default() -> Self {
        Self::RESERVED
    }
}

impl GlueIdentity {
    /// TeX's `zero_glue`.
    const SHARED_ZERO: Self = Self(0);
    /// Glue that was just computed, and that is the same as no other.
    const FRESH: Self = Self(1);
    /// Each font's space has an identity of its own, from here on.
    const FIRST_FONT_SPACE: Self = Self(2);
    /// The last that is set aside. Those that variables hold come after it.
    pub const RESERVED: Self = Self(Self::FIRST_FONT_SPACE.0 + u16::MAX as u32);
    const LAST: Self = Self(u32::MAX >> IDENTITY_SHIFT);

    /// Gives fresh glue the identity after this one, the latest in use. After 268 million there are
    /// none left, and glue stays fresh: e-TeX's traces then say `changing` for `reassigning`.
    pub fn identify(&mut self, glue: Glue) -> Glue {
        if glue.identity() != Self::FRESH || *self == Self::LAST {
            return glue;
        }

        self.0 += 1;
        glue.with_identity(*self)
    }
}

const SHRINK_SHIFT: u32 = 2;
const IDENTITY_SHIFT: u32 = 4;

/// The default is the shared zero glue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Glue {
    /// The natural size.
    pub width: Scaled,
    /// How much it grows at a badness of 100, or its weight among glue of an infinite order.
    pub stretch: Scaled,
    /// The most that it shrinks, or its weight likewise.
    pub shrink: Scaled,
    /// From the low end: the two orders and the identity, packed so that a node has room for glue.
    #[serde(serialize_with = "put_details")]
    details: u32,
}

/// The canonical encoding forgets which glue is the same as which, as only traces can tell. The
/// identities count up through a job, so they would differ after any edit.
fn put_details<S: Serializer>(details: &u32, serializer: S) -> Result<S::Ok, S::Error> {
    let is_counted = details >> IDENTITY_SHIFT > GlueIdentity::RESERVED.0;
    let fresh = GlueIdentity::FRESH.0 << IDENTITY_SHIFT | (details % (1 << IDENTITY_SHIFT));

    let forgets = is_counted && is_canonical(&serializer);
    serializer.serialize_u32(if forgets { fresh } else { *details })
}

impl Glue {
    pub const ZERO: Self = Self::fixed(Scaled::ZERO).with_identity(GlueIdentity::SHARED_ZERO);
    pub const FIL: Self = Self::ZERO.plus(Scaled::ONE, Order::Fil);
    pub const FILL: Self = Self::ZERO.plus(Scaled::ONE, Order::Fill);
    pub const FIL_NEG: Self = Self::ZERO.plus(Scaled(-Scaled::ONE.0), Order::Fil);
    /// `\hss` and `\vss`.
    pub const SS: Self = Self::FIL.minus(Scaled::ONE, Order::Fil);

    /// Fresh glue that neither stretches nor shrinks.
    pub const fn fixed(width: Scaled) -> Self {
        Self::finite(width, Scaled::ZERO, Scaled::ZERO)
    }

    /// Fresh glue of the normal order.
    #[inline]
    pub const fn finite(width: Scaled, stretch: Scaled, shrink: Scaled) -> Self {
        Self {
            width,
            stretch,
            shrink,
            details: GlueIdentity::FRESH.0 << IDENTITY_SHIFT,
        }
    }

    /// Fresh glue with another stretch.
    #[inline]
    pub const fn plus(self, stretch: Scaled, order: Order) -> Self {
        let details = self.fresh().details & !3 | order as u32;
        Self {
            stretch,
            details,
            ..self
        }
    }

    /// Fresh glue with another shrink.
    #[inline]
    pub const fn minus(self, shrink: Scaled, order: Order) -> Self {
        let details = self.fresh().details & !(3 << SHRINK_SHIFT) | (order as u32) << SHRINK_SHIFT;
        Self {
            shrink,
            details,
            ..self
        }
    }

    /// Fresh glue with another natural size.
    #[inline]
    pub const fn with_width(self, width: Scaled) -> Self {
        Self {
            width,
            ..self.fresh()
        }
    }

    #[inline(always)]
    pub const fn stretch_order(&self) -> Order {
        Order::from_low_bits(self.details)
    }

    #[inline(always)]
    pub const fn shrink_order(&self) -> Order {
        Order::from_low_bits(self.details >> SHRINK_SHIFT)
    }

    /// Whether both orders are normal.
    #[inline(always)]
    pub const fn is_finite(&self) -> bool {
        self.details.trailing_zeros() >= IDENTITY_SHIFT
    }

    #[inline]
    const fn identity(&self) -> GlueIdentity {
        GlueIdentity(self.details >> IDENTITY_SHIFT)
    }

    #[inline]
    const fn with_identity(self, identity: GlueIdentity) -> Self {
        let orders = self.details % (1 << IDENTITY_SHIFT);
        Self {
            details: identity.0 << IDENTITY_SHIFT | orders,
            ..self
        }
    }

    /// A copy that is no longer the same glue. TeX calls this `new_spec`.
    #[inline]
    pub const fn fresh(self) -> Self {
        self.with_identity(GlueIdentity::FRESH)
    }

    /// This glue as the one space that the font with this number shares out.
    #[inline]
    pub const fn as_space_of(self, font: u16) -> Self {
        self.with_identity(GlueIdentity(GlueIdentity::FIRST_FONT_SPACE.0 + font as u32))
    }

    /// Whether TeX's pointers to the two would be equal.
    #[inline]
    pub fn is_same_as(&self, other: &Self) -> bool {
        self == other && self.identity() != GlueIdentity::FRESH
    }

    /// TeX's test `p = zero_glue`.
    #[inline]
    pub fn is_shared_zero(&self) -> bool {
        self.identity() == GlueIdentity::SHARED_ZERO
    }

    pub fn is_zero(&self) -> bool {
        self.width.is_zero() && self.stretch.is_zero() && self.shrink.is_zero()
    }

    /// [`Self::map`], for a change that can fail.
    pub fn try_map<E>(self, change: impl Fn(Scaled) -> Result<Scaled, E>) -> Result<Self, E> {
        Ok(Self {
            width: change(self.width)?,
            stretch: change(self.stretch)?,
            shrink: change(self.shrink)?,
            ..self.fresh()
        })
    }

    /// Fresh glue with `change` applied to all three lengths.
    pub fn map(self, mut change: impl FnMut(Scaled) -> Scaled) -> Self {
        Self {
            width: change(self.width),
            stretch: change(self.stretch),
            shrink: change(self.shrink),
            ..self.fresh()
        }
    }
}

const _: () = assert!(size_of::<Glue>() == 16);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_identity_is_used_again_when_they_run_out() {
        let mut latest = GlueIdentity(GlueIdentity::LAST.0 - 1);
        let [last, beyond, further] = [Glue::SS; 3].map(|glue| latest.identify(glue));

        assert!(last.is_same_as(&last) && last.fresh() == Glue::SS);
        assert!(!beyond.is_same_as(&last) && !beyond.is_same_as(&further));
    }
}

//! Glue: a length that can stretch and shrink.

use serde::{Deserialize, Serialize};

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

/// TeX shares glue by pointer, and sometimes asks whether two are the same one. This
/// stands for the pointer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct GlueIdentity(u16);

impl GlueIdentity {
    /// TeX's `zero_glue`.
    pub const SHARED_ZERO: Self = Self(0);
    /// Glue that was just computed, and that no register holds.
    pub const FRESH: Self = Self(1);

    /// The identity for the next fresh glue that a register takes.
    pub fn successor(self) -> Self {
        Self(self.0.wrapping_add(1).max(2))
    }
}

/// The default is the shared zero glue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Glue {
    pub width: Scaled,
    pub stretch: Scaled,
    pub shrink: Scaled,
    pub stretch_order: Order,
    pub shrink_order: Order,
    pub identity: GlueIdentity,
}

impl Glue {
    pub const ZERO: Self = Self {
        identity: GlueIdentity::SHARED_ZERO,
        ..Self::fixed(Scaled::ZERO)
    };
    pub const FIL: Self = Self::infinite(Scaled::ONE, Order::Fil);
    pub const FILL: Self = Self::infinite(Scaled::ONE, Order::Fill);
    pub const FIL_NEG: Self = Self::infinite(Scaled(-Scaled::ONE.0), Order::Fil);
    /// `\hss` and `\vss`.
    pub const SS: Self = Self {
        shrink: Scaled::ONE,
        shrink_order: Order::Fil,
        ..Self::FIL
    };

    /// Fresh glue that neither stretches nor shrinks.
    pub const fn fixed(width: Scaled) -> Self {
        Self {
            width,
            stretch: Scaled::ZERO,
            shrink: Scaled::ZERO,
            stretch_order: Order::Normal,
            shrink_order: Order::Normal,
            identity: GlueIdentity::FRESH,
        }
    }

    const fn infinite(stretch: Scaled, stretch_order: Order) -> Self {
        Self {
            stretch,
            stretch_order,
            ..Self::fixed(Scaled::ZERO)
        }
    }

    /// A copy that is no longer the same glue. TeX calls this `new_spec`.
    pub fn fresh(self) -> Self {
        Self {
            identity: GlueIdentity::FRESH,
            ..self
        }
    }

    /// TeX's test `p = zero_glue`.
    pub fn is_shared_zero(&self) -> bool {
        self.identity == GlueIdentity::SHARED_ZERO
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

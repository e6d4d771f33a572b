//! From a font's own units to TeX's.
//!
//! XeTeX computes in points with `f32`, and rounds to scaled points last. Another order of the same
//! operations gives another last bit, and with that another output file.

use serde::{Deserialize, Serialize};

use crate::base::arith::Scaled;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scale {
    size: f32,
    units_per_em: f32,
}

impl Scale {
    pub fn new(size: Scaled, units_per_em: u16) -> Self {
        Self {
            size: points(size) as f32,
            units_per_em: units_per_em.into(),
        }
    }

    /// In points.
    pub fn size(self) -> f32 {
        self.size
    }

    pub fn to_points(self, units: f32) -> f32 {
        units * self.size / self.units_per_em
    }

    pub fn to_units(self, points: f32) -> f32 {
        points * self.units_per_em / self.size
    }

    pub fn to_scaled(self, units: i32) -> Scaled {
        fixed(self.to_points(units as f32))
    }
}

/// Points as a length. A half is added and the fraction cut off, so negative values move towards
/// zero. XeTeX calls this `D2Fix`.
pub fn fixed(points: impl Into<f64>) -> Scaled {
    Scaled((points.into() * 65536.0 + 0.5) as i32)
}

pub fn points(length: Scaled) -> f64 {
    f64::from(length.0) / 65536.0
}

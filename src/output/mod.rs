//! A finished page becomes bytes.

mod device;
pub mod dvi;
mod leaders;
mod mixed;
pub mod pdf;
pub mod picture;
pub mod synctex;
mod walk;

pub use device::{Device, GlyphRun, PlacedBox, Point, ShipHost, WhatsitPlace};
pub use walk::{GlueRounder, is_huge, walk};

//! A finished page becomes bytes.

mod device;
pub mod dvi;
mod mixed;
pub mod pdf;
pub mod synctex;
mod walk;

pub use device::{Device, Frame, Point, ShipHost, WhatsitPlace};
pub use walk::{GlueRounder, is_huge, walk};

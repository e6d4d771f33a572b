//! Fonts: their metrics, and the table of those that a job has loaded.
//!
//! A font keeps the bytes of its TFM file, and works out its metrics when it is first
//! used. So a format with hundreds of fonts loads quickly.

pub mod binary;
pub mod encoding;
mod glyph_names;
pub mod map;
pub mod map_entry;
mod metrics;
mod microtype;
mod pairs;
pub mod pk;
mod repertoire;
#[cfg(test)]
pub mod sample;
mod table;
mod tfm;
pub mod truetype;
pub mod type1;
pub mod virtual_font;

pub use metrics::{CharSize, Metrics, Recipe, Tag};
pub use microtype::{
    CharCode, Expandable, ExpansionLimits, Instance, Letterspacing, round_xn_over_d,
};
pub use pairs::{LigKern, LigatureRule, Replace};
pub use repertoire::Repertoire;
pub use table::{Font, FontId, FontOverflow, Fonts, Parameter};
pub use tfm::{BadTfm, FixWordScale, SizeRequest};

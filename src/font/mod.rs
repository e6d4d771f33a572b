//! Fonts: their metrics, the table of those that a job has loaded, and the files that
//! draw them.
//!
//! Typesetting needs only [`Metrics`]. A font keeps the bytes of its TFM file, and works
//! them out when it is first used, so a format with hundreds of fonts loads quickly.
//!
//! The other modules serve PDF output. A character is drawn by a [`virtual_font`], or by
//! the file that the [`map`] names ([`type1`] or [`truetype`], through an [`encoding`]),
//! or else by a [`pk`] bitmap. Each of them reads bytes that it is given, and answers a
//! damaged file with an error.

pub mod binary;
pub mod cff;
pub mod cid;
pub mod encoding;
mod glyph_names;
pub mod map;
pub mod map_entry;
mod metrics;
mod microtype;
pub mod native;
mod pairs;
pub mod pk;
mod repertoire;
#[cfg(test)]
pub mod sample;
mod table;
pub mod teckit;
mod tfm;
pub mod truetype;
pub mod type1;
pub mod virtual_font;

pub use metrics::{CharSize, ExtensibleRecipe, Metrics, Tag};
pub use microtype::{
    CharCode, CharCodes, Expandable, ExpansionLimits, Instance, Letterspacing, round_xn_over_d,
};
pub use pairs::{LigKern, LigatureRule, Replace};
pub use repertoire::Repertoire;
pub use table::{Font, FontId, FontOverflow, Fonts, Parameter};
pub use tfm::{BadTfm, FixWordScale, SizeRequest};

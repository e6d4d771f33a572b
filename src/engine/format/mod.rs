//! Formats: the recipes that make them, the image of the state, and the file that a user
//! dumps.

pub mod container;
pub(super) mod image;
pub mod recipe;

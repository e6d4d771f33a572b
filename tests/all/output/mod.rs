//! The files that pages become.

mod pdf;
pub mod pdf_fixtures;

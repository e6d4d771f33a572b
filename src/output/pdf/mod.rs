//! PDF output.

mod error;
mod file;
mod image;
mod syntax;
mod writer;

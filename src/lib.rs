//! A TeX engine. `docs/architecture.md` is the map.

mod base;
mod bibtex;
mod cli;
mod driver;
mod engine;
mod font;
mod makeindex;
mod output;
mod system;
mod texutil;
mod typeset;

pub use cli::run;

//! A TeX engine. `docs/architecture.md` is the map.

mod base;
mod cli;
mod driver;
mod engine;
mod font;
mod output;
mod system;
mod typeset;

pub use cli::run;

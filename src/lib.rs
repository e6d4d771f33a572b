//! A TeX engine. `docs/architecture.md` is the map.

mod arith;
mod build;
mod bulk;
mod cli;
mod files;
mod flow;
mod font;
mod format;
mod job;
mod output;
mod parameters;
mod token;
mod transcript;
mod typeset;

pub use cli::run;

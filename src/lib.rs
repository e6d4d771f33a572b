//! A TeX engine. `docs/architecture.md` is the map.

mod arith;
mod build;
mod bulk;
mod cli;
mod control;
mod engine;
mod expand;
mod files;
mod flow;
mod font;
mod format;
#[cfg(test)]
mod fuzzing;
mod input;
mod job;
mod lexer;
mod multibyte;
mod output;
mod parameters;
mod place;
mod scan;
mod sparse;
mod state;
mod token;
mod transcript;
mod typeset;

pub use cli::run;

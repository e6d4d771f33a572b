//! A TeX engine. `docs/architecture.md` is the map.

mod arith;
mod bulk;
mod files;
mod flow;
mod font;
mod job;
mod output;
mod parameters;
mod token;
mod transcript;
mod typeset;

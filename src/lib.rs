//! A TeX engine. `docs/architecture.md` is the map.

mod arith;
mod files;
mod job;
mod token;
mod transcript;

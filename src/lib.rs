//! A TeX engine. `docs/architecture.md` is the map.

mod arith;
mod token;
mod transcript;

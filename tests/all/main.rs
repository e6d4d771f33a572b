//! Tests that drive the real binary. They are one crate, because each further one costs a
//! link.
//!
//! Those with `classic` in their path hold for TeX Live's programs too:
//! `make test-expectations` checks that.

mod bibtex;
mod cli;
mod driver;
mod engine;
mod layers;
mod makeindex;
mod mirror;
mod output;
mod preview;
#[path = "../../src/font/sample.rs"]
mod sample_font;
mod support;
mod system;
mod typeset;

//! Tests that drive the real binary. They are one crate, because each further one costs a link.
//!
//! Those with `classic` in their path hold for TeX Live's programs too: `make test-expectations` checks that.

mod classic;
mod classic_typesetting;
mod pdf;
mod pdf_fixtures;
mod support;
mod typesetting_limits;

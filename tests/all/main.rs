//! Tests that drive the real binary. They are one crate, because each further one costs a link.
//!
//! Those with `classic` in their path hold for TeX Live's programs too: `make test-expectations` checks that.

mod building;
mod classic;
mod classic_expansion;
mod classic_extensions;
mod classic_lexing;
mod classic_typesetting;
mod command_line;
mod facts;
mod faults;
mod formats;
mod helpers;
mod limits;
mod makefiles;
mod messages;
mod pdf;
mod pdf_fixtures;
mod rebuilds;
#[path = "../../src/font/sample.rs"]
mod sample_font;
mod sandbox;
mod saved_files;
mod soup;
mod support;
mod typesetting_limits;

//! One run of TeX: its language, its limits and its formats.

mod classic_expansion;
mod classic_extensions;
mod classic_fonts;
mod classic_lexing;
mod classic_unicode;
mod facts;
mod formats;
mod limits;
mod soup;
mod stress;

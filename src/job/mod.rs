//! One run of TeX, from the first line to the closed files.

pub mod settings;

//! A finished page becomes bytes.

pub mod pdf;

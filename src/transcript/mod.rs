//! The terminal and the log.

pub mod diagnostic;
pub mod printer;

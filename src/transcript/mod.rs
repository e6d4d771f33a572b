//! The terminal and the log.

pub mod printer;

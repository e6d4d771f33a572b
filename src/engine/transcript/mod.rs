//! What the engine says: errors with their context, traces, and the dialogue on the terminal.

mod context;
mod dialogue;
mod errors;
pub mod line_text;
pub mod problem;
mod report;
pub mod runaway;
mod tracing;
pub mod writer;

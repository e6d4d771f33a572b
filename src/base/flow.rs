//! How a fatal error leaves the engine.

/// The run cannot go on. Whoever makes this value has already reported why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stop;

pub type Flow<T = ()> = Result<T, Stop>;

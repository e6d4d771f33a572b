//! How a fatal error leaves the engine.
//!
//! Where TeX jumps to its end, rtex returns through every caller with `?`. The error has
//! no contents, so that the usual way costs one test.

/// The run cannot go on. Whoever makes this value has already reported why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stop;

pub type Flow<T = ()> = Result<T, Stop>;

//! Values that know nothing of the rest of the program.

pub mod alarm;
pub mod arith;
pub mod bulk;
pub mod bytes;
pub mod canonical;
pub mod diagnostic;
pub mod flow;
#[cfg(test)]
pub mod fuzzing;
pub mod lendable;
pub mod line_ends;
pub mod line_map;
pub mod parameters;
pub mod path;
pub mod path_style;
pub mod pieces;
pub mod place;
pub mod posix_regex;
pub mod printer;
pub mod random;
pub mod sparse;
pub mod token;
pub mod unicode;

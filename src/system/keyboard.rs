//! What is typed at TeX's prompts.

use std::io::{self, BufRead};

/// A line of standard input, without its end.
pub fn read_line() -> Option<Vec<u8>> {
    let mut line = Vec::new();
    io::stdin()
        .lock()
        .read_until(b'\n', &mut line)
        .ok()
        .filter(|&length| length > 0)?;

    for end in [b'\n', b'\r'] {
        line.pop_if(|last| *last == end);
    }
    Some(line)
}

//! Runs a glyph's program just far enough to learn which subroutines and other glyphs it
//! needs.

use super::{CHARSTRING_KEY, decrypt};
use crate::font::binary::Malformed;

/// The format allows 10 levels; some fonts take a few more.
pub(super) const MAX_DEPTH: usize = 32;
/// Calls for one glyph. Without a bound, a few subroutines that each call the next twice
/// would never end.
pub(super) const MAX_CALLS: usize = 20_000;

const CALL_SUBROUTINE: u8 = 10;
const RETURN: u8 = 11;
const ESCAPE: u8 = 12;
const END: u8 = 14;
const SEAC: u8 = 6;
const DIVIDE: u8 = 12;
const CALL_OTHER: u8 = 16;
const POP: u8 = 17;

pub struct Tracer<'a> {
    subroutines: &'a [Option<&'a [u8]>],
    padding: Option<usize>,
    pub used: Vec<bool>,
    /// StandardEncoding codes of the letters and accents that `seac` put together.
    pub components: Vec<u8>,
    stack: Vec<i32>,
    postscript_stack: Vec<i32>,
    calls: usize,
}

impl<'a> Tracer<'a> {
    pub fn new(subroutines: &'a [Option<&'a [u8]>], padding: Option<usize>) -> Self {
        // The first four implement flex and hint replacement, and interpreters may call
        // them unasked.
        let used = (0..subroutines.len()).map(|index| index < 4).collect();
        Self {
            subroutines,
            padding,
            used,
            components: vec![],
            stack: vec![],
            postscript_stack: vec![],
            calls: 0,
        }
    }

    pub fn trace_glyph(&mut self, code: &[u8]) -> Result<(), Malformed> {
        self.stack.clear();
        self.postscript_stack.clear();
        self.calls = 0;
        self.trace(code, 0)
    }

    fn trace(&mut self, code: &[u8], depth: usize) -> Result<(), Malformed> {
        match self.padding {
            Some(padding) => self.run(decrypt(code, CHARSTRING_KEY).skip(padding), depth),
            None => self.run(code.iter().copied(), depth),
        }
    }

    fn run(&mut self, mut code: impl Iterator<Item = u8>, depth: usize) -> Result<(), Malformed> {
        while let Some(byte) = code.next() {
            let mut operand = || {
                code.next()
                    .map(i32::from)
                    .ok_or("a charstring is cut short")
            };
            let value = i32::from(byte);

            match byte {
                32..=246 => self.stack.push(value - 139),
                247..=250 => self.stack.push((value - 247) * 256 + operand()? + 108),
                251..=254 => self.stack.push((251 - value) * 256 - operand()? - 108),
                255 => self
                    .stack
                    .push(operand()? << 24 | operand()? << 16 | operand()? << 8 | operand()?),
                CALL_SUBROUTINE => self.call(depth)?,
                RETURN | END => break,
                ESCAPE => self.escaped(operand()? as u8),
                _ => self.stack.clear(),
            }
        }
        Ok(())
    }

    fn call(&mut self, depth: usize) -> Result<(), Malformed> {
        self.calls += 1;
        if depth == MAX_DEPTH || self.calls > MAX_CALLS {
            return Err("subroutines call each other without end".into());
        }

        let index = self.stack.pop().unwrap_or(-1);
        let code = self.subroutines.get(index as usize).copied().flatten();
        let code =
            code.ok_or_else(|| format!("a glyph calls subroutine {index}, which does not exist"))?;
        self.used[index as usize] = true;
        self.trace(code, depth + 1)
    }

    fn escaped(&mut self, operator: u8) {
        match operator {
            SEAC => self.components.extend(
                self.stack
                    .drain(..)
                    .rev()
                    .take(2)
                    .filter_map(|code| u8::try_from(code).ok()),
            ),
            DIVIDE => {
                let divisor = self.stack.pop().unwrap_or(1);
                let dividend = self.stack.pop().unwrap_or(0);
                self.stack.push(dividend.checked_div(divisor).unwrap_or(0));
            }
            // Hint replacement passes a subroutine's number through PostScript and pops
            // it back.
            CALL_OTHER => {
                self.stack.pop();
                let count = self.stack.pop().unwrap_or(0).max(0) as usize;
                let first = self.stack.len().saturating_sub(count);
                self.postscript_stack.clear();
                self.postscript_stack
                    .extend(self.stack.drain(first..).rev());
            }
            POP => self.stack.push(self.postscript_stack.pop().unwrap_or(0)),
            _ => self.stack.clear(),
        }
    }
}

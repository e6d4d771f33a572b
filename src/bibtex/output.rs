//! The `.bbl` file. A long line is broken at a blank, and goes on after two spaces.

use super::Abort;
use super::text::is_blank;

const MAX_SIZE: usize = 256 << 20;
const INDENT: &[u8] = b"  ";
/// No line is broken before this column.
const LEAST_WIDTH: usize = 3;

pub struct Output {
    finished: Vec<u8>,
    line: Vec<u8>,
    width: usize,
    /// The start of the line that is known to have no place for a break.
    unbreakable: usize,
}

impl Output {
    pub fn new(width: usize) -> Self {
        debug_assert!(width > LEAST_WIDTH);
        Self {
            finished: Vec::new(),
            line: Vec::new(),
            width,
            unbreakable: 0,
        }
    }

    /// A last line that was never ended is lost, as in TeX Live.
    pub fn finish(self) -> Vec<u8> {
        self.finished
    }

    pub fn write(&mut self, text: &[u8]) -> Result<(), Abort> {
        self.line.extend_from_slice(text);

        let mut start = 0;
        while let Some(blank) = self.place_to_break(&self.line[start..]) {
            append_line(&mut self.finished, &self.line[start..start + blank]);
            start += blank + 1 - INDENT.len();
            self.line[start..][..INDENT.len()].copy_from_slice(INDENT);
            self.unbreakable = 0;
        }
        self.line.drain(..start);

        if self.line.len() > self.width {
            self.unbreakable = self.line.len();
        }
        self.check_size()
    }

    /// The last blank that fits, or else the last one of the first run of blanks beyond.
    fn place_to_break(&self, line: &[u8]) -> Option<usize> {
        if line.len() <= self.width {
            return None;
        }

        let within = (LEAST_WIDTH..=self.width).rfind(|&at| is_blank(line[at]));
        within.or_else(|| {
            let first =
                (self.width.max(self.unbreakable)..line.len()).find(|&at| is_blank(line[at]))?;
            (first..line.len())
                .take_while(|&at| is_blank(line[at]))
                .last()
        })
    }

    pub fn end_line(&mut self) -> Result<(), Abort> {
        append_line(&mut self.finished, &self.line);
        self.line.clear();
        self.unbreakable = 0;
        self.check_size()
    }

    fn check_size(&self) -> Result<(), Abort> {
        if self.finished.len() + self.line.len() > MAX_SIZE {
            return Err(Abort::Memory("the bibliography"));
        }
        Ok(())
    }
}

/// An empty line is written, but not one of only blanks.
fn append_line(file: &mut Vec<u8>, line: &[u8]) {
    match line.iter().rposition(|&byte| !is_blank(byte)) {
        Some(last) => file.extend_from_slice(&line[..=last]),
        None if line.is_empty() => {}
        None => return,
    }
    file.push(b'\n');
}

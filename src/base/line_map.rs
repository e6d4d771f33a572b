//! Where the lines of a file have gone in an edit.

use std::ops::{Range, RangeInclusive};

use bytemuck::{Pod, Zeroable};
use similar::{Algorithm, DiffTag};
use xxhash_rust::xxh3::xxh3_64;

use super::line_ends;

/// Comparing costs up to the square of this. More lines count as one change.
const MAX_COMPARED: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct LineHash(u64);

pub fn line_hashes(text: &[u8]) -> Vec<LineHash> {
    let with_end = |line: line_ends::LineSpan| line.text.start..line.next.unwrap_or(text.len());
    let lines = line_ends::lines(text).map(with_end);
    lines.map(|line| LineHash(xxh3_64(&text[line]))).collect()
}

/// Some lines, and those that have taken their place. Lines count from 1.
struct Hunk {
    old: Range<u32>,
    new: Range<u32>,
}

/// The hunks are in order.
pub struct LineMap(Vec<Hunk>);

impl LineMap {
    /// The place of a line that has been deleted. No real line has it.
    const NOWHERE: u32 = u32::MAX;

    pub fn between(old: &[LineHash], new: &[LineHash]) -> Self {
        let is_same = |(one, other): &(&LineHash, &LineHash)| one == other;
        let head = old.iter().zip(new).take_while(is_same).count();
        let (old, new) = (&old[head..], &new[head..]);
        let from_the_end = old.iter().rev().zip(new.iter().rev());
        let tail = from_the_end.take_while(is_same).count();
        let (old, new) = (&old[..old.len() - tail], &new[..new.len() - tail]);

        let lines =
            |range: Range<usize>| (head + range.start + 1) as u32..(head + range.end + 1) as u32;
        let hunk = |old, new| Hunk {
            old: lines(old),
            new: lines(new),
        };
        if old.len() + new.len() > MAX_COMPARED {
            return Self(vec![hunk(0..old.len(), 0..new.len())]);
        }

        let edits = similar::capture_diff_slices(Algorithm::Myers, old, new);
        let changes = edits.iter().filter(|edit| edit.tag() != DiffTag::Equal);
        Self(
            changes
                .map(|edit| hunk(edit.old_range(), edit.new_range()))
                .collect(),
        )
    }

    /// The first of these old lines that has changed, or that has new lines before it.
    pub fn first_change(&self, lines: RangeInclusive<u32>) -> Option<u32> {
        let reach = |hunk: &Hunk| hunk.old.end.max(hunk.old.start + 1);
        let index = self.0.partition_point(|hunk| reach(hunk) <= *lines.start());
        let first = self.0.get(index)?.old.start.max(*lines.start());
        lines.contains(&first).then_some(first)
    }

    /// No old line before this one has moved. `None` if none has.
    pub fn first_move(&self) -> Option<u32> {
        let hunk = self
            .0
            .iter()
            .find(|hunk| hunk.old.len() != hunk.new.len())?;
        Some(hunk.old.start)
    }

    /// No two lines get the same number, unless they are gone.
    pub fn new_line(&self, line: u32) -> u32 {
        let begun = self.0.partition_point(|hunk| hunk.old.start <= line);
        let Some(Hunk { old, new }) = self.0[..begun].last() else {
            return line;
        };

        if line >= old.end {
            return (line - old.end).saturating_add(new.end);
        }
        let within = new.start + (line - old.start);
        if within < new.end {
            within
        } else {
            Self::NOWHERE
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn map(old: &str, new: &str) -> LineMap {
        let hashes = |text: &str| line_hashes(text.replace(' ', "\n").as_bytes());
        LineMap::between(&hashes(old), &hashes(new))
    }

    #[test]
    fn lines_between_two_edits_are_found_again() {
        let map = map("a b c d e f", "a X Y b c e f");
        let moved = [1, 2, 3, 4, 5].map(|line| map.new_line(line));
        assert_eq!(moved, [1, 4, 5, LineMap::NOWHERE, 6]);

        let changes = [1..=1, 1..=2, 3..=3, 3..=6, 5..=9].map(|lines| map.first_change(lines));
        assert_eq!(changes, [None, Some(2), None, Some(4), None]);
        assert_eq!(map.first_move(), Some(2));
    }

    #[test]
    fn a_changed_line_moves_nothing() {
        let map = map("a b c", "a X c");
        assert_eq!((map.first_move(), map.new_line(2)), (None, 2));
    }
}

//! Fits the earlier recording to a file that has been edited.
//!
//! The steps that read a changed line are barred. In all others the lines are given the
//! numbers that they have now. After that, nothing else needs to know of the edit.

use std::ops::RangeInclusive;

use super::effects::{Effect, effects_of, encoded};
use super::recording::{Bar, Boundary, Encoded, InputRecord, Recording, Step};
use crate::base::line_map::{LineHash, LineMap, line_hashes};
use crate::base::path::TexPath;
use crate::base::pieces::renew_digests;
use crate::base::place::{FileLine, FileTag};
use crate::system::record::ContentHash;
use crate::system::{Asked, Files};

struct Edit<'a> {
    file: FileTag,
    path: &'a TexPath,
    /// `None` if the texts cannot be compared, and every line counts as changed.
    map: Option<LineMap>,
}

impl Recording {
    /// Notes that this run has `text` for the file with this tag. The steps before `first` are
    /// over.
    pub(super) fn fit_to(
        &mut self,
        file: FileTag,
        asked: Asked,
        text: &[u8],
        first: usize,
        files: &Files,
    ) -> InputRecord {
        let path = asked.read.path().unwrap_or_default().to_owned();
        let text_hash = ContentHash::of(text);
        let earlier = self.input(file).cloned();
        let earlier = earlier.filter(|earlier| earlier.asked.read.path() == Some(&path));

        let line_hashes = match &earlier {
            Some(earlier) if earlier.text_hash == text_hash => earlier.line_hashes.clone(),
            _ => {
                let new = (!files.is_in_tree(&path)).then(|| line_hashes(text));
                let old = earlier.and_then(|earlier| earlier.line_hashes);
                let old = old.map(|old| bytemuck::pod_collect_to_vec::<u8, LineHash>(&old));

                let both = old.as_ref().zip(new.as_ref());
                let map = both.map(|(old, new)| LineMap::between(old, new));
                self.follow(
                    &Edit {
                        file,
                        path: &path,
                        map,
                    },
                    first,
                );
                new.map(|new| bytemuck::cast_slice(&new).to_vec().into())
            }
        };

        let input = InputRecord {
            asked,
            text_hash,
            line_hashes,
        };
        self.set_input(file, input.clone());
        input
    }

    fn follow(&mut self, edit: &Edit, first: usize) {
        let first = first.saturating_sub(1).min(self.steps.len());
        let before = self.steps[..first].last();
        let mut start = before.map_or_else(Boundary::default, |step| step.end.clone());

        for step in &mut self.steps[first..] {
            let end = step.end.clone();
            if end.inputs >= edit.file.0 {
                edit.change(step, edit.lines_read(&start, &end));
            }
            start = end;
        }
    }
}

impl Edit<'_> {
    /// `None` if the file is not open during the step. If the step stays on one line, the range
    /// is empty.
    fn lines_read(&self, start: &Boundary, end: &Boundary) -> Option<RangeInclusive<u32>> {
        let is_opened = start.inputs < self.file.0;
        let after = start.line_in(self.file).or(is_opened.then_some(0))?;
        Some(after.saturating_add(1)..=end.line_in(self.file).unwrap_or(u32::MAX))
    }

    fn change(&self, step: &mut Step, read: Option<RangeInclusive<u32>>) {
        let file = self.file;
        let edited_at = |line| Bar::Edited(FileLine { file, line });
        let Some(map) = &self.map else {
            step.bar = step.bar.or(read.map(|read| edited_at(*read.start())));
            return;
        };

        let changed = read.clone().and_then(|read| map.first_change(read));
        let now = |line| map.new_line(line - 1).saturating_add(1);
        step.bar = changed.map(|line| edited_at(now(line))).or(step.bar);
        let Some(first_move) = map.first_move() else {
            return;
        };

        // Before the step has reached a line that has moved, it cannot know of one.
        if step.end.line_in(file).is_some_and(|end| end < first_move) {
            return;
        }
        if step.shows_lines && read.is_some() {
            step.bar.get_or_insert(Bar::ShowsMovedLines);
        }
        self.move_lines(step, map, read.is_some());
    }

    fn move_lines(&self, step: &mut Step, map: &LineMap, is_open: bool) {
        for open in &mut step.end.lines {
            *open = self.moved(*open, map);
        }

        if let Some(core) = self.with_lines_moved(&step.core, map) {
            step.core_hash = ContentHash::of(&core);
            step.core.bytes = core.into();
        }
        if let Some(mut pieces) = self.with_lines_moved(&step.pieces, map) {
            renew_digests(&mut pieces);
            step.pieces.bytes = pieces.into();
        }

        let mut effects = effects_of(&step.effects).unwrap_or_default();
        let mut has_moved = false;
        for effect in &mut effects {
            has_moved |= self.move_effect(effect, map, is_open);
        }
        if has_moved {
            step.effects = encoded(&effects).into();
        }
    }

    fn moved(&self, at: FileLine, map: &LineMap) -> FileLine {
        match at.file == self.file {
            true => FileLine {
                line: map.new_line(at.line),
                ..at
            },
            false => at,
        }
    }

    /// `None` if that changes nothing.
    fn with_lines_moved(&self, encoded: &Encoded, map: &LineMap) -> Option<Vec<u8>> {
        let mut moved: Option<Vec<u8>> = None;
        for offset in encoded.lines.as_chunks().0 {
            let offset = u32::from_ne_bytes(*offset) as usize;
            let old = FileLine::from_bytes(*encoded.bytes.get(offset..)?.first_chunk()?);

            let new = self.moved(old, map);
            if new != old {
                let bytes = moved.get_or_insert_with(|| encoded.bytes.to_vec());
                *bytes[offset..].first_chunk_mut()? = new.to_bytes();
            }
        }
        moved
    }

    /// A diagnostic knows its files by their paths, which another tag may have once this one
    /// is closed. False if the effect has no lines.
    fn move_effect(&self, effect: &mut Effect, map: &LineMap, is_open: bool) -> bool {
        match effect {
            Effect::Report(diagnostic) if is_open => {
                let opening = diagnostic.opening.iter_mut();
                let opened = opening.map(|opening| &mut opening.position);
                for position in diagnostic.files.iter_mut().chain(opened) {
                    if position.file == self.path.as_bytes() {
                        position.line = map.new_line(position.line);
                    }
                }
                true
            }
            Effect::Sync(entry) => entry.move_lines(self.file, |line| map.new_line(line)),
            _ => false,
        }
    }
}

//! Records the step that is being run, and decides where it ends.

use crate::engine::stress::Stress;
use std::time::Duration;

use super::effects::{Effect, Version, encoded};
use super::recording::{Bar, Boundary, Step};
use super::{OpenStep, Recorded, Steps};
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::pieces::{Delta, pieces_of};
use crate::base::place::{FileLine, FileTag};
use crate::engine::clock::ClockReads;
use crate::engine::control::Ending;
use crate::engine::input::source::Origin;
use crate::engine::nest::Mode;
use crate::engine::state::State;
use crate::engine::state::slots::WordSlot;
use crate::engine::steps::core::STATE_PART;
use crate::engine::{Engine, History, Scanning};
use crate::system::record::ContentHash;
use crate::system::{Asked, Files};

/// A step that has shipped no page ends after this time.
const LONGEST_STEP: Duration = Duration::from_millis(6);
/// A shorter one goes on past the end of an earlier one, or steps would get ever shorter.
const SHORTEST_STEP: Duration = Duration::from_millis(2);
/// A paragraph that has more nodes would make a large core.
const MAX_OPEN_NODES: usize = 32;
/// In bytes. A document that writes without end must not fill the memory.
const MAX_STEP_SIZE: usize = 32 << 20;
const MAX_RECORDED_SIZE: usize = 256 << 20;

impl Steps {
    /// The step of the earlier run that ends at this line, unless it is over.
    fn earlier_step_to(&mut self, line: FileLine) -> Option<usize> {
        let ends = self.ends.get_or_insert_with(|| {
            let steps = self.earlier.steps.iter().enumerate();
            let inner = steps.filter(|(_, step)| step.end.ending.is_none());
            inner
                .filter_map(|(index, step)| Some((*step.end.lines.first()?, index)))
                .collect()
        });
        ends.get(&line).copied().filter(|&index| index >= self.next)
    }

    pub(super) fn pages(&self) -> u32 {
        self.recording.steps.last().map_or(0, |step| step.end.pages)
    }

    fn wants_to_end_at(&mut self, line: FileLine, pages: u32) -> bool {
        let elapsed = self.open.started.elapsed();
        let may_rejoin = self.open.is_first_of_run || elapsed >= SHORTEST_STEP;

        pages > self.pages()
            || elapsed >= LONGEST_STEP
            || may_rejoin && self.earlier_step_to(line).is_some()
    }

    /// Only what the step did itself is known of a file of its own, once a command has run.
    fn version_for(&mut self, asked: &Asked, files: &Files) -> Option<Version> {
        let path = asked.read.path().filter(|_| asked.is_own)?;
        let version = self.own_files.version(path);
        if version.is_none() || !files.record().commands.is_empty() {
            self.open.bar.get_or_insert(Bar::ReadsUnknownFile);
        }
        Some(version.unwrap_or_default())
    }

    fn add_questions(&mut self, questions: Vec<Asked>, files: &Files) {
        for asked in questions {
            let version = self.version_for(&asked, files);
            self.open.effects.push(Effect::Asked(asked, version));
            self.open.effects_size += size_of::<Effect>();
        }
    }

    fn add(&mut self, effect: Effect, files: &mut Files) {
        self.add_questions(files.take_asked(), files);

        let open = &mut self.open;
        open.effects_size += size_of::<Effect>();
        match (&effect, open.effects.last_mut()) {
            (Effect::Report(diagnostic), _) => {
                open.effects_size += 1024 + diagnostic.headline.len()
            }
            (Effect::Write { stream, text }, last) => {
                open.effects_size += text.len();
                if let Some(Effect::Write {
                    stream: same,
                    text: so_far,
                }) = last
                    && same == stream
                {
                    return so_far.extend(text);
                }
            }
            _ => {}
        }
        open.effects.push(effect);
    }

    /// Whether a macro that holds a line number has outlived the step.
    fn keeps_line_holder(&self, delta: &Delta) -> bool {
        let holders = &self.open.line_holders;
        let changed =
            pieces_of(&delta.pieces.bytes).filter(|piece| piece.slot.part() == STATE_PART);
        let mut tokens = changed.filter_map(|piece| State::token_with_key(piece.slot.key()));
        !holders.is_empty() && tokens.any(|token| holders.contains(&token))
    }
}

/// What the rest of the engine tells. Without steps, each costs one test.
impl Engine {
    #[inline]
    pub(crate) fn note_effect(&mut self, effect: impl FnOnce() -> Effect) {
        let Some(steps) = &mut self.outside.steps else {
            return;
        };

        let effect = effect();
        let path_of = |stream: &u8| {
            Some(
                self.outside
                    .streams
                    .get(usize::from(*stream))?
                    .as_ref()?
                    .path(),
            )
        };
        // The questions so far were asked of the file as it was.
        steps.add_questions(self.outside.files.take_asked(), &self.outside.files);
        match &effect {
            Effect::Open { stream, .. } => {
                steps.own_files.open(path_of(stream).unwrap_or_default())
            }
            Effect::Write { stream, text } => steps
                .own_files
                .write(path_of(stream).unwrap_or_default(), text),
            _ => {}
        }
        steps.add(effect, &mut self.outside.files);
    }

    pub(crate) fn bar_step(&mut self, bar: Bar) {
        if let Some(steps) = &mut self.outside.steps {
            steps.open.bar.get_or_insert(bar);
        }
    }

    pub(crate) fn clock_reads(&mut self) -> Option<&mut ClockReads> {
        Some(&mut self.outside.steps.as_mut()?.open.clock)
    }

    /// `\input` has just got this text.
    pub(crate) fn note_input(&mut self, tag: FileTag, text: &[u8]) {
        let Some(steps) = &mut self.outside.steps else {
            return;
        };
        let files = &mut self.outside.files;

        let mut questions = files.take_asked();
        let path = self.lasting.input.path(tag);
        let asked = questions.pop_if(|asked| asked.read.path() == path);
        steps.add_questions(questions, files);
        let Some(asked) = asked else {
            // It is a pipe.
            return;
        };

        let version = steps.version_for(&asked, files);
        let input = steps.earlier.fit_to(tag, asked, text, steps.next, files);
        steps.ends = None;
        steps.recording.set_input(tag, input);
        steps.add(Effect::Input(tag, version), files);
    }

    /// LaTeX keeps the line of each `\begin` in a macro, and next to never looks at it. So a
    /// number that goes straight into a definition counts only if that is used.
    #[cold]
    pub(crate) fn note_line_number_read(&mut self) {
        let Some(steps) = &mut self.outside.steps else {
            return;
        };

        let is_direct = self.scratch.expansion_room == self.outside.settings.limits.expand_depth;
        match self.scratch.scanning {
            Scanning::Definition { name, .. } if is_direct => {
                if !steps.open.line_holders.contains(&name) {
                    steps.open.line_holders.push(name);
                }
            }
            _ => steps.open.has_read_line_number = true,
        }
    }

    /// The file on top has gone on to its next line.
    #[inline]
    pub(crate) fn note_new_line(&mut self) {
        if let Some(steps) = &mut self.outside.steps {
            let line = self.lasting.input.source.at;
            self.outside.is_pause_due |= line.file != FileTag::default()
                && (self.outside.stress == Stress::Steps
                    || steps.wants_to_end_at(line, self.lasting.output.pages));
        }
    }

    pub(crate) fn check_step_size(&mut self) {
        let Some(steps) = &self.outside.steps else {
            return;
        };

        let size = steps.open.effects_size + self.lasting.printer.copied_size();
        if size > MAX_STEP_SIZE || steps.recorded_size > MAX_RECORDED_SIZE {
            self.stop_recording(Recorded::Nothing("the record would be too large"));
        }
    }
}

impl Engine {
    /// Where the main loop has paused. Gives the ending, if replaying has got that far.
    pub(crate) fn go_on_in_steps(&mut self) -> Flow<Option<Ending>> {
        let line = self.lasting.input.source.at;
        let Some(steps) = &mut self.outside.steps else {
            return Ok(None);
        };

        let earlier = match steps.recording.steps.is_empty() {
            true => Some(0).filter(|_| !steps.earlier.is_empty()),
            false => steps.earlier_step_to(line),
        };
        if !steps.recording.steps.is_empty() && !self.is_good_place_to_cut() {
            return Ok(None);
        }

        self.end_step(None);
        earlier.map_or(Ok(None), |earlier| self.replay_after(earlier))
    }

    fn is_good_place_to_cut(&self) -> bool {
        let nest = &self.lasting.nest;
        let has_small_core = match nest.list.mode {
            Mode::Vertical => true,
            Mode::Horizontal => nest.outer.len() == 1 && nest.list.nodes.len() <= MAX_OPEN_NODES,
            _ => false,
        };

        let input = &self.lasting.input;
        let steps = self.outside.steps.as_ref();
        let can_be_read_again = input.sources().all(|source| match source.origin {
            Origin::File(tag) => {
                !source.lines.is_transcoded()
                    && steps.is_some_and(|steps| steps.recording.input(tag).is_some())
            }
            _ => true,
        });
        has_small_core && can_be_read_again && matches!(input.source.origin, Origin::File(_))
    }

    pub(crate) fn end_step(&mut self, ending: Option<Ending>) {
        debug_assert!(self.scratch.is_idle());
        if self.outside.steps.is_none() {
            return;
        }

        self.note_last_effects();
        let Some(steps) = &mut self.outside.steps else {
            return;
        };
        let lasting = &mut self.lasting;

        let holders = steps.open.line_holders.iter();
        let has_used_holder = { holders }.any(|&name| lasting.state.meanings.was_read(name));
        lasting.fonts.note_native_fonts_as_changed();
        let delta = steps.tracker.take_changes(lasting.parts());
        let shows_lines = lasting.printer.take_shown_line()
            || steps.open.has_read_line_number
            || has_used_holder
            || steps.keeps_line_holder(&delta);

        let core = lasting.encode_core();
        let open = std::mem::replace(&mut steps.open, OpenStep::new(false));
        let step = Step {
            end: Boundary {
                lines: lasting.input.files_mut().map(|file| file.at).collect(),
                inputs: lasting.input.paths().len() as u32,
                pages: lasting.output.pages,
                ending,
            },
            core_hash: ContentHash::of(&core.bytes),
            core: core.into(),
            pieces: delta.pieces.into(),
            uses: bytemuck::cast_slice(&delta.uses).to_vec().into(),
            effects: encoded(&open.effects).into(),
            pdf_items: Default::default(),
            are_pdf_items_unfinished: false,
            numbering: lasting.output.pdf.writer.numbering(),
            object_events: lasting.output.pdf.writer.start_noting_events().into(),
            clock: open.clock,
            shows_lines,
            bar: open.bar,
        };

        lasting.output.pdf.end_step();
        steps.own_files.end_step();
        steps.running_time += open.started.elapsed();
        steps.recorded_size += step.size();
        if let Some(run) = steps.runs.last_mut() {
            run.pages.end = step.end.pages;
        }
        steps.awaiting_pdf_items.push(steps.recording.steps.len());
        steps.recording.steps.push(step);
    }

    /// Those that have been gathering elsewhere.
    fn note_last_effects(&mut self) {
        let printed = self.lasting.printer.take_copied();
        self.note_effect(|| Effect::Printed(printed));
        if let Some(bytes) = self.dvi_file().map(|file| file.take_copied()) {
            self.note_effect(|| Effect::Dvi(bytes));
        }

        let used = self.lasting.output.pdf.take_used_codes();
        if let Some(steps) = &mut self.outside.steps {
            steps.used_codes.add(&used);
        }
        self.note_effect(|| Effect::UsedCodes(used));

        // An assignment such as `\advance\time` has read it too.
        if self
            .lasting
            .state
            .has_set_or_read(WordSlot::int(IntParam::Time))
        {
            self.note_time_read();
        }
        if self.outside.files.take_side_effect() {
            self.bar_step(Bar::HasSideEffect);
        }
        if self.lasting.transcript.history() >= History::ErrorIssued {
            self.bar_step(Bar::FollowsError);
        }
    }
}

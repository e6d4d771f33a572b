//! Takes the steps of the earlier run for as long as they hold.

use super::core::STATE_PART;
use super::effects::{Effect, Version, effects_of};
use super::recording::{Bar, Step};
use super::{OpenStep, Recorded, Run, Steps};
use crate::base::flow::Flow;
use crate::base::path::TexPath;
use crate::base::pieces::Slot;
use crate::base::place::FileTag;
use crate::engine::Engine;
use crate::engine::control::Ending;
use crate::engine::state::State;
use crate::system::record::{ContentHash, Read};
use crate::system::{Asked, Files};

/// Why a step has to be run.
enum Obstacle {
    NoStep,
    Core,
    Bar(Bar),
    Clock,
    ObjectNumbers,
    Slot(Slot),
    File(Box<Read>),
}

impl Steps {
    /// The effects of the next step, if it can be replayed.
    fn check_next(&mut self, engine: &mut Engine) -> Result<Vec<Effect>, Obstacle> {
        let step = self.earlier.steps.get(self.next).ok_or(Obstacle::NoStep)?;
        let start = self.earlier.steps[..self.next].last();
        let core_of = |step: Option<&Step>| step.map(|step| step.core_hash);

        if let Some(bar) = step.bar {
            return Err(Obstacle::Bar(bar));
        }
        if core_of(start) != core_of(self.recording.steps.last()) {
            return Err(Obstacle::Core);
        }
        if !step.clock.still_hold(&engine.outside.settings.clock) {
            return Err(Obstacle::Clock);
        }
        if let Some(slot) = self.tracker.difference_for(&step.uses) {
            return Err(Obstacle::Slot(slot));
        }

        let effects = effects_of(&step.effects).ok_or(Obstacle::NoStep)?;
        let files = &mut engine.outside.files;
        for effect in &effects {
            match effect {
                Effect::Asked(asked, version) => self.check_answer(asked, *version, files)?,
                Effect::Input(tag, version) => self.check_input(*tag, *version, files)?,
                _ => {}
            }
        }

        // A file that it opens may have been edited.
        let step = &self.earlier.steps[self.next];
        if let Some(bar) = step.bar {
            return Err(Obstacle::Bar(bar));
        }
        let effects = effects_of(&step.effects).ok_or(Obstacle::NoStep)?;

        let numbering = engine.lasting.output.pdf.writer.numbering();
        self.renumber_next(numbering)
            .ok_or(Obstacle::ObjectNumbers)?;
        Ok(effects)
    }

    fn check_answer(
        &self,
        asked: &Asked,
        version: Option<Version>,
        files: &mut Files,
    ) -> Result<(), Obstacle> {
        let holds = match version {
            Some(version) => {
                let path = asked.read.path().unwrap_or_default();
                files.record().commands.is_empty()
                    && self.own_files.version(path).unwrap_or_default() == version
            }
            None => files.answers_alike(&asked.read),
        };
        holds
            .then_some(())
            .ok_or_else(|| Obstacle::File(asked.read.clone().into()))
    }

    /// The user's files are compared line by line, and all others as a whole.
    fn check_input(
        &mut self,
        tag: FileTag,
        version: Option<Version>,
        files: &mut Files,
    ) -> Result<(), Obstacle> {
        let earlier = self.earlier.input(tag).ok_or(Obstacle::NoStep)?;
        if version.is_some() || earlier.line_hashes.is_none() {
            return self.check_answer(&earlier.asked, version, files);
        }

        let read = &earlier.asked.read;
        let is_same_file = |asked: &Asked| !asked.is_own && asked.read.path() == read.path();
        let (asked, text) = files
            .source_for(&read.question)
            .filter(|(asked, _)| is_same_file(asked))
            .ok_or_else(|| Obstacle::File(read.clone().into()))?;

        self.earlier.fit_to(tag, asked, &text, self.next, files);
        self.ends = None;
        self.texts.insert(tag, text);
        Ok(())
    }

    /// For a file that is open after the replayed steps.
    fn text_of(&mut self, tag: FileTag, files: &mut Files) -> Option<Vec<u8>> {
        self.texts.remove(&tag).or_else(|| {
            let input = self.recording.input(tag)?;
            let (_, text) = files.source_for(&input.asked.read.question)?;
            (ContentHash::of(&text) == input.text_hash).then_some(text)
        })
    }
}

impl Engine {
    /// A step has just ended where the earlier run's step `reached` did.
    pub(super) fn replay_after(&mut self, reached: usize) -> Flow<Option<Ending>> {
        // Taken out, it records nothing of what is repeated.
        let Some(mut steps) = self.outside.steps.take() else {
            return Ok(None);
        };

        steps.match_objects(
            steps.next..reached + 1,
            steps.compared..steps.recording.steps.len(),
        );
        for step in &steps.earlier.steps[steps.next..=reached] {
            steps.tracker.pass_over(&step.pieces.bytes);
        }
        steps.next = reached + 1;
        steps.tracker.compare();

        let ending = self.replay_while_possible(&mut steps);
        steps.compared = steps.recording.steps.len();
        self.outside.steps = Some(steps);
        ending.ok_or_else(|| {
            self.stop_recording(Recorded::Spoilt("a file has changed during the pass"));
            self.give_up()
        })
    }

    /// `None` if the engine is left in no state to go on.
    fn replay_while_possible(&mut self, steps: &mut Steps) -> Option<Option<Ending>> {
        let first = steps.next;
        let obstacle = loop {
            match steps.check_next(self) {
                Ok(effects) => self.replay_next(steps, effects)?,
                Err(obstacle) => break obstacle,
            }
        };

        let has_replayed = steps.next > first;
        let ending = steps.recording.steps.last()?.end.ending;
        if has_replayed {
            self.take_up_replayed_state(steps, ending)?;
            steps.has_replayed = true;
            steps.open = OpenStep::new(true);
        }

        if ending.is_none() && (has_replayed || steps.runs.is_empty()) {
            let pages = steps.pages();
            steps.runs.push(Run {
                pages: pages..pages,
                cause: self.explain(&obstacle, steps),
            });
        }
        Some(ending)
    }

    fn replay_next(&mut self, steps: &mut Steps, effects: Vec<Effect>) -> Option<()> {
        let step = steps.earlier.steps[steps.next].clone();
        for effect in effects {
            self.repeat(effect, steps)?;
        }
        steps.own_files.end_step();
        steps
            .tracker
            .replay(&step.pieces.bytes, self.lasting.parts())?;

        let document = &mut self.lasting.output.pdf;
        document.writer.set_numbering(step.numbering);
        if step.are_pdf_items_unfinished {
            document.replay_unfinished(&step.pdf_items);
            steps.awaiting_pdf_items.push(steps.recording.steps.len());
        } else {
            document.replay(&step.pdf_items);
        }
        if document.writer.has_full_batch() {
            self.spool_pdf();
        }

        steps.recording.steps.push(step);
        steps.next += 1;
        Some(())
    }

    /// The parts are up to date, but the core is still that from before the replay.
    fn take_up_replayed_state(&mut self, steps: &mut Steps, ending: Option<Ending>) -> Option<()> {
        let core = &steps.recording.steps.last()?.core.bytes;
        self.lasting.adopt_core(core, &mut steps.texts)?;

        let files = &mut self.outside.files;
        for source in self.lasting.input.files_mut().filter(|_| ending.is_none()) {
            let text = steps.text_of(source.at.file, files)?;
            source.lines.resume_after(source.at.line, text);
        }
        steps.texts.clear();

        self.lasting.fonts.reopen(files).ok()?;
        // The steps that loaded those fonts have asked for them.
        files.take_asked();

        if let Some(spool) = &mut self.outside.dvi {
            spool.go_on_with(&self.lasting.output.dvi);
        }
        if let Some(file) = self.dvi_file() {
            file.take_copied();
        }
        Some(())
    }

    fn explain(&self, obstacle: &Obstacle, steps: &Steps) -> String {
        match obstacle {
            Obstacle::NoStep => "the earlier pass ended here".into(),
            Obstacle::Core => "the page or the input stands otherwise than before".into(),
            Obstacle::ObjectNumbers => {
                "it depends on the number of a PDF object, which has moved".into()
            }
            Obstacle::Clock => "it reads the clock, or draws random numbers".into(),
            Obstacle::Bar(bar @ Bar::Edited(at)) => {
                let input = steps.earlier.input(at.file);
                let path = input.and_then(|input| input.asked.read.path());
                format!("{}: {bar}", path.unwrap_or_default().shown())
            }
            Obstacle::Bar(bar) => bar.to_string(),
            Obstacle::File(read) => match read.path() {
                Some(path) => format!("{} has changed", path.shown()),
                None => format!("{} is there now", TexPath::new(&read.question.name).shown()),
            },
            Obstacle::Slot(slot) if slot.part() != STATE_PART => {
                "a font or an object of the PDF file has changed".into()
            }
            Obstacle::Slot(slot) => match State::token_with_key(slot.key()) {
                Some(token) => format!("{} has changed", self.readable_name(token)),
                None => "a register or a parameter has changed".into(),
            },
        }
    }
}

//! What a document learns from the clock.
//!
//! A step may be replayed at another time. If it has looked at the time, what it made of it
//! would be stale, so it holds only while the clock gives the same answers.

use serde::{Deserialize, Serialize};

use super::Engine;
use super::state::slots::WordSlot;
use super::steps::Bar;
use crate::base::arith::Scaled;
use crate::base::parameters::IntParam;
use crate::base::random::Random;
use crate::system::Clock;

/// The answers that one step has had.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ClockReads {
    minutes: Option<i32>,
    creation_date: Option<String>,
    seed: Option<i32>,
}

impl ClockReads {
    pub fn still_hold(&self, now: &Clock) -> bool {
        let date = self.creation_date.as_ref();
        self.minutes.is_none_or(|then| then == now.minutes())
            && date.is_none_or(|then| *then == now.creation_date())
            && self.seed.is_none_or(|then| then == now.random_seed)
    }
}

impl Engine {
    /// The value of an integer parameter or register, for the document.
    #[inline(always)]
    pub(super) fn read_int(&mut self, slot: WordSlot) -> i32 {
        if slot == WordSlot::int(IntParam::Time) {
            return self.read_time();
        }
        self.lasting.state.word(slot)
    }

    #[cold]
    #[inline(never)]
    pub(super) fn read_time(&mut self) -> i32 {
        if self.has_begun_document() {
            self.note_time_read();
        }
        self.int(IntParam::Time)
    }

    pub(super) fn note_time_read(&mut self) {
        let minutes = self.outside.settings.clock.minutes();
        if let Some(reads) = self.clock_reads() {
            reads.minutes = Some(minutes);
        }
    }

    /// `\pdfcreationdate`
    pub(super) fn read_creation_date(&mut self) -> String {
        let date = self.outside.settings.clock.creation_date();
        if self.has_begun_document()
            && let Some(reads) = self.clock_reads()
        {
            reads.creation_date = Some(date.clone());
        }
        date
    }

    /// The generator, which is seeded from the clock when it is first wanted.
    pub(super) fn random(&mut self) -> &mut Random {
        let seed = self.outside.settings.clock.random_seed;
        if self.lasting.random.is_none()
            && let Some(reads) = self.clock_reads()
        {
            reads.seed = Some(seed);
        }
        self.lasting.random.get_or_insert_with(|| Random::new(seed))
    }

    /// `\pdfrandomseed`
    pub(super) fn random_seed(&mut self) -> i32 {
        if self.lasting.random.is_none() && !self.has_begun_document() {
            return Random::new(self.outside.settings.clock.random_seed).seed();
        }
        self.random().seed()
    }

    /// `\pdfelapsedtime`, in units of 2⁻¹⁶ seconds.
    pub(super) fn elapsed_time(&mut self) -> Scaled {
        self.bar_step(Bar::UsesTimer);
        Scaled((self.outside.timer_start.elapsed().as_secs_f64() * 65_536.0) as i32)
    }

    /// False during `\everyjob`. LaTeX notes the time there in every job, so counting
    /// that would leave nothing to replay after a second.
    fn has_begun_document(&self) -> bool {
        let first_file = self.lasting.input.first_file();
        first_file.is_none_or(|file| file.at.line > 1 || file.line.position > 0)
    }
}

//! What a document has learnt from the clock.
//!
//! A checkpoint may be resumed at another time. If the preamble has looked at the time,
//! what it made of it would be stale, so such a checkpoint holds only while the clock
//! gives the same answers. Otherwise `\time` and the random numbers start afresh.

use serde::{Deserialize, Serialize};

use super::Engine;
use super::lasting::Lasting;
use super::state::slots::WordSlot;
use crate::base::arith::Scaled;
use crate::base::parameters::IntParam;
use crate::base::random::Random;
use crate::system::Clock;

#[derive(Serialize, Deserialize)]
pub struct ClockUse {
    /// As the job began.
    clock: Clock,
    has_read_time: bool,
    has_read_creation_date: bool,
    seed: Seed,
    random: Random,
}

/// Where the random numbers come from.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Seed {
    /// From the clock, and none has been drawn.
    Unused,
    /// The document has seen numbers that came from the clock.
    Used,
    /// `\pdfsetrandomseed` came first.
    Own,
}

impl ClockUse {
    pub fn new(clock: Clock) -> Self {
        Self {
            clock,
            has_read_time: false,
            has_read_creation_date: false,
            seed: Seed::Unused,
            random: Random::new(clock.random_seed),
        }
    }
}

impl Lasting {
    /// Moves a checkpoint to the time `now`. False if the document could tell.
    pub fn move_to_time(&mut self, now: Clock) -> bool {
        let used = &mut self.clock_use;
        let then = std::mem::replace(&mut used.clock, now);

        // `\advance\time` reads it too.
        let keeps_time = used.has_read_time || self.state.int(IntParam::Time) != then.minutes();
        if !keeps_time {
            self.state.overwrite_int(IntParam::Time, now.minutes());
        }
        if used.seed == Seed::Unused {
            used.random = Random::new(now.random_seed);
        }

        (!keeps_time || then.minutes() == now.minutes())
            && (!used.has_read_creation_date || then.creation_date() == now.creation_date())
            && (used.seed != Seed::Used || then.random_seed == now.random_seed)
    }
}

impl Engine {
    /// The value of an integer parameter or register, for the document.
    #[inline(always)]
    pub(super) fn read_int(&mut self, slot: WordSlot) -> i32 {
        if slot == WordSlot::int(IntParam::Time) {
            self.note_time_read();
        }
        self.lasting.state.word(slot)
    }

    #[cold]
    #[inline(never)]
    fn note_time_read(&mut self) {
        self.lasting.clock_use.has_read_time |= self.has_begun_document();
    }

    /// `\pdfcreationdate`
    pub(super) fn read_creation_date(&mut self) -> String {
        self.lasting.clock_use.has_read_creation_date |= self.has_begun_document();
        self.outside.settings.clock.creation_date()
    }

    /// The generator, for a number or its seed.
    pub(super) fn random(&mut self) -> &mut Random {
        if self.lasting.clock_use.seed == Seed::Unused && self.has_begun_document() {
            self.lasting.clock_use.seed = Seed::Used;
        }
        &mut self.lasting.clock_use.random
    }

    /// `\pdfsetrandomseed`
    pub(super) fn set_random_seed(&mut self, seed: i32) {
        let used = &mut self.lasting.clock_use;
        used.random = Random::new(seed);
        if used.seed == Seed::Unused {
            used.seed = Seed::Own;
        }
    }

    /// `\pdfelapsedtime`, in units of 2⁻¹⁶ seconds.
    pub(super) fn elapsed_time(&self) -> Scaled {
        Scaled((self.outside.timer_start.elapsed().as_secs_f64() * 65_536.0) as i32)
    }

    /// False during `\everyjob`. LaTeX notes the time there in every job, so counting
    /// that would leave no checkpoint that outlasts a second.
    fn has_begun_document(&self) -> bool {
        let first_file = self.lasting.input.first_file();
        first_file.is_none_or(|file| file.line_number > 1 || file.line.position > 0)
    }
}

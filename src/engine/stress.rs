//! `RTEX_STRESS`: modes that do at every chance what a run otherwise does seldom, so
//! that a broken invariant shows. None may change any result.

use super::Engine;
use crate::system::Environment;

/// Moving every list at every upkeep would make a LaTeX run take hours. So each upkeep
/// earns the right to move this many tokens, and all lists are moved whenever enough has
/// been earned.
const TOKENS_PER_UPKEEP: usize = 32;
/// With this to start with, a short run on a small format does move every list at every
/// upkeep.
const FIRST_ALLOWANCE: usize = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stress {
    Off,
    /// There is an upkeep wherever there may be one, and it moves the token lists, so
    /// that a stale `Span` shows.
    Collect {
        allowance: usize,
        moves: usize,
    },
    /// After each page and at `\begin{document}`, the run goes on from the bytes of a
    /// checkpoint.
    Restore,
    /// A recorded pass ends a step at every line where it can.
    Steps,
}

impl Stress {
    pub fn asked_by(environment: &Environment) -> Self {
        match environment.get("RTEX_STRESS") {
            Some("collect") => Self::Collect {
                allowance: FIRST_ALLOWANCE,
                moves: 0,
            },
            Some("restore") => Self::Restore,
            Some("steps") => Self::Steps,
            _ => Self::Off,
        }
    }

    pub fn wants_upkeep(self) -> bool {
        matches!(self, Self::Collect { .. })
    }

    /// The other two move the format's lists or drop the marks of a recorded pass.
    pub fn allows_steps(self) -> bool {
        matches!(self, Self::Off | Self::Steps)
    }
}

impl Engine {
    pub(super) fn begin_stress(&mut self) {
        if self.outside.stress.wants_upkeep() {
            self.lasting.state.store.ask_for_collection();
        }
    }

    pub(super) fn stress_after_page(&mut self) {
        self.outside.is_pause_due |= self.outside.stress == Stress::Restore;
    }

    /// Called when nothing lives in the nursery any more.
    pub(super) fn stress_token_lists(&mut self) {
        let Stress::Collect { allowance, moves } = &mut self.outside.stress else {
            return;
        };
        self.lasting.state.store.spoil_nursery();

        *allowance += TOKENS_PER_UPKEEP;
        if let Some(rest) = allowance.checked_sub(self.lasting.state.store.size()) {
            *allowance = rest;
            *moves += 1;
            // Without a changing start, the lists that come first would land where they
            // were.
            self.lasting.compact_token_lists(*moves % 7);
        }
    }
}

//! What is done now and then, between the steps of a run: token lists are freed, and
//! limits are checked.

use super::Engine;
use super::state::names::Names;
use crate::base::flow::Flow;

/// How many tokens all lists together may hold. TeX Live's memory holds five million.
pub const MAX_TOKENS: usize = 24_000_000;

impl Engine {
    #[inline(always)]
    pub(super) fn needs_upkeep(&self) -> bool {
        self.lasting.state.store.collection_is_due() || self.outside.settings.alarm.is_raised()
    }

    /// Frees token lists and checks the limits that are not checked as they grow.
    ///
    /// Lists move, so no caller, however far up, may hold a `Span` or a `ListId`. Every
    /// loop that a document can write passes through here: it is called before macros,
    /// `\the` and the main loop's commands.
    #[cold]
    #[inline(never)]
    pub(super) fn upkeep(&mut self) -> Flow {
        let state = &mut self.lasting.state;
        let input = &mut self.lasting.input;
        if state.store.heap_is_full() {
            state.collect_garbage(|collector| input.keep_lists(collector));
        } else {
            input.promote_lists(&mut state.store);
        }
        self.stress_token_lists();
        self.lasting.state.store.empty_nursery();
        if self.outside.stress.wants_upkeep() {
            self.lasting.state.store.ask_for_collection();
        }

        self.check_step_size();
        self.check_sizes()?;
        self.heed_alarm()
    }

    fn check_sizes(&mut self) -> Flow {
        if self.lasting.state.store.size() + self.scratch.text.len() > MAX_TOKENS {
            self.show_runaway(self.scratch.scanning);
            return Err(self.overflow("main memory size", MAX_TOKENS));
        }

        let save_size = self.outside.settings.limits.save_size;
        if self.lasting.state.save_stack_size() > save_size {
            return Err(self.overflow("save size", save_size));
        }

        self.check_names()
    }

    /// A name past the limit asks for upkeep. This is also called at each line, as a
    /// definition is read without any.
    #[inline]
    pub(super) fn check_names(&mut self) -> Flow {
        if self.lasting.state.names.token_count() > Names::LIMIT {
            return Err(self.overflow("hash size", Names::LIMIT));
        }
        Ok(())
    }
}

//! Runs a LaTeX preamble step by step, so as to stop just before its `\begin{document}`.

use memchr::memmem;

use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::control::Ending;
use crate::engine::state::command::Command;

impl Engine {
    /// Takes the checkpoint that the settings or the stress mode ask for. Gives the
    /// ending if the document is over before that.
    pub(super) fn run_preamble(&mut self) -> Flow<Option<Ending>> {
        while self.may_reach_checkpoint() {
            if self.needs_upkeep() {
                self.upkeep()?;
            }

            let token = self.next()?;
            match *self.meaning(token) {
                Command::Macro(..) if self.begins_document(token) => {
                    // A macro call drops the finished list that this leaves, so no
                    // error's context can show it.
                    self.back_up(token)?;
                    return self.take_preamble_checkpoint().map(|()| None);
                }
                Command::EndTemplate => {
                    if let Some(ending) = self.main_loop(Some(Token::END_COLUMN))? {
                        return Ok(Some(ending));
                    }
                }
                command if command.is_expandable() => self.expand(token)?,
                _ => {
                    if let Some(ending) = self.main_loop(Some(token))? {
                        return Ok(Some(ending));
                    }
                }
            }
        }
        Ok(None)
    }

    fn may_reach_checkpoint(&self) -> bool {
        let input = &self.lasting.input;
        match self.outside.settings.checkpoint_line {
            _ if self.lasting.output.pages > 0 => false,
            Some(line) => input.source_depth() != 1 || input.line_number() <= line,
            None => self.outside.stress.restores(),
        }
    }

    /// Stopping at the start of the line would be too early: `\usepackage` looks into it
    /// before it loads the package.
    fn begins_document(&self, token: Token) -> bool {
        let input = &self.lasting.input;
        let is_on_line = || match self.outside.settings.checkpoint_line {
            Some(line) => input.source_depth() == 1 && input.line_number() == line,
            None => memmem::find(&input.source.line.text, br"\begin{document}").is_some(),
        };
        self.lasting.state.names.name(token) == b"begin" && is_on_line()
    }

    fn take_preamble_checkpoint(&mut self) -> Flow {
        if self.outside.settings.checkpoint_line.is_some() {
            self.offer_snapshot();
        }
        if self.outside.stress.restores() {
            self.restart_from_checkpoint()?;
        }
        Ok(())
    }
}

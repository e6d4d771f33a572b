//! For `RTEX_STRESS=restore`: runs a LaTeX preamble command by command, so as to take a
//! checkpoint just before its `\begin{document}`.

use crate::engine::stress::Stress;
use memchr::memmem;

use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::control::Ending;
use crate::engine::state::command::Command;

impl Engine {
    /// Gives the ending if the document is over before the checkpoint.
    pub(super) fn run_preamble(&mut self) -> Flow<Option<Ending>> {
        while self.outside.stress == Stress::Restore && self.lasting.output.pages == 0 {
            if self.needs_upkeep() {
                self.upkeep()?;
            }

            let token = self.next()?;
            match *self.meaning(token) {
                Command::Macro(..) if self.begins_document(token) => {
                    // A macro call drops the finished list that this leaves, so no
                    // error's context can show it.
                    self.back_up(token)?;
                    return self.restart_from_checkpoint().map(|()| None);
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

    /// Stopping at the start of the line would be too early: `\usepackage` looks into it
    /// before it loads the package.
    fn begins_document(&self, token: Token) -> bool {
        let line = &self.lasting.input.source.line.text;
        self.lasting.state.names.name(token) == b"begin"
            && memmem::find(line, br"\begin{document}").is_some()
    }
}

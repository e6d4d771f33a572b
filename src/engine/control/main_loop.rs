//! The main loop, and the commands that act alike in every mode. TeX calls this
//! `main_control`.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::input::FrameKind;
use crate::engine::state::command::Command;
use crate::engine::state::groups::GroupKind;
use crate::engine::state::slots::CodeTable;
use crate::engine::transcript::problem::Problem;

/// How the document ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Ending {
    End,
    Dump,
}

impl Engine {
    /// Runs to the end of the document, or until a pause is due. Given a token, it
    /// only acts on that, and on any that this has to read ahead.
    pub(crate) fn main_loop(&mut self, only: Option<Token>) -> Flow<Option<Ending>> {
        let mut pending = only;
        loop {
            if self.needs_upkeep() {
                self.upkeep()?;
            }

            let token = match pending {
                Some(token) => token,
                None if only.is_some() | self.outside.is_pause_due => return Ok(None),
                None => self.next_expanded()?,
            };
            let command = *self.meaning(token);

            if self.is_on(IntParam::TracingCommands) {
                self.trace_command(command, false);
            }

            pending = match command {
                _ if command.is_assignment() => self.assignment(token).map(|()| None)?,
                Command::End { dump } if self.mode().is_vertical() => {
                    if self.is_all_over(token)? {
                        return Ok(Some(if dump { Ending::Dump } else { Ending::End }));
                    }
                    None
                }
                _ => self.carry_out_command(token, command)?,
            };
        }
    }

    /// Returns the token to act on next, if one has already been read.
    #[inline(always)]
    fn carry_out_command(&mut self, token: Token, command: Command) -> Flow<Option<Token>> {
        match command {
            Command::Relax | Command::NotExpanded => {}
            Command::BeginGroup(_) if !self.mode().is_math() => {
                self.begin_group(GroupKind::Simple)?
            }
            Command::EndGroup(_) if self.lasting.state.group() == GroupKind::Simple => {
                self.end_group().map(drop)?
            }
            Command::BeginSemiSimpleGroup => self.begin_group(GroupKind::SemiSimple)?,
            Command::EndSemiSimpleGroup if self.lasting.state.group() == GroupKind::SemiSimple => {
                self.end_group().map(drop)?
            }
            Command::EndSemiSimpleGroup => self.off_save(token)?,
            Command::IgnoreSpaces => return self.next_non_blank().map(Some),
            Command::TakePrimitive => return self.take_primitive(),
            Command::AfterAssignment => self.lasting.after_assignment = Some(self.next_token()?),
            Command::AfterGroup => {
                let later = self.next_token()?;
                self.lasting.state.save_for_after_group(later);
            }
            Command::ParTokenName => {
                let name = self.next_token()?;
                if name.is_control_sequence() {
                    self.lasting.state.set_par_token(name);
                }
            }
            Command::ChangeCase(table) => self.change_case(token, table)?,
            Command::Show(what) => self.show(token, what)?,
            Command::Message { error } => self.message(token, error)?,
            Command::OpenIn | Command::CloseIn => {
                self.open_or_close_in(token, command == Command::OpenIn)?
            }
            Command::Extension(extension) => self.extension(token, extension)?,
            Command::InputEncoding(scope) => self.choose_encoding(token, scope)?,
            Command::Pdf(pdf_command) => self.pdf_command(token, pdf_command)?,
            Command::EndCsName | Command::EndMultibyte => {
                let problem = Problem::new(
                    "Extra %",
                    "Nothing is open that it could end, so it is ignored.",
                );
                self.error(problem.with(command))?;
            }
            _ => return self.typeset_command(token, command),
        }
        Ok(None)
    }

    fn take_primitive(&mut self) -> Flow<Option<Token>> {
        Ok(self
            .next_original_primitive()?
            .filter(|&original| !self.meaning(original).is_expandable()))
    }

    /// `\uppercase` and `\lowercase`.
    #[inline(never)]
    fn change_case(&mut self, name: Token, table: CodeTable) -> Flow {
        let start = self.scan_text(name, false)?;
        for token in &mut self.scratch.text[start..] {
            *token = self.lasting.state.with_case_changed(*token, table);
        }

        let list = self.take_text(start);
        self.push_list(FrameKind::BackedUp, list)
    }
}

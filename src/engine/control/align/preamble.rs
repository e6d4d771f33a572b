//! Reads the templates of an alignment.

use crate::base::flow::Flow;
use crate::base::parameters::{GlueParam, IntParam};
use crate::base::token::{Token, TokenList};
use crate::engine::Engine;
use crate::engine::Scanning;
use crate::engine::alignment::Template;
use crate::engine::input::OUTSIDE_ALIGNMENT;
use crate::engine::state::command::Command;
use crate::engine::state::groups::Scope;
use crate::engine::state::slots::GlueSlot;
use crate::engine::transcript::problem::Problem;
use crate::typeset::Axis;
use crate::typeset::alignment::Columns;

pub(super) struct Preamble {
    pub columns: Columns,
    pub templates: Vec<Template>,
    /// The column after `&&`.
    pub repeated: Option<usize>,
}

impl Engine {
    /// `name` is the command that began the alignment.
    pub(super) fn scan_preamble(&mut self, name: Token, axis: Axis) -> Flow<Preamble> {
        let outer = self.begin_scanning(Scanning::Preamble {
            name,
            start: self.scratch.text.len() as u32,
        });
        self.lasting.input.brace_balance = -OUTSIDE_ALIGNMENT;

        let columns = Columns::new(axis, self.lasting.state.glue(GlueParam::TabSkip));
        let mut preamble = Preamble {
            columns,
            templates: Vec::new(),
            repeated: None,
        };

        let mut is_last = false;
        while !is_last {
            let start = self.scan_template_start(&mut preamble)?;
            let end;
            (end, is_last) = self.scan_template_end()?;
            preamble.templates.push(Template { start, end });
            preamble
                .columns
                .push(self.lasting.state.glue(GlueParam::TabSkip));
        }

        self.end_scanning(outer);
        Ok(preamble)
    }

    fn ends_template(&self, command: Command) -> bool {
        matches!(
            command,
            Command::AlignTab(_) | Command::Span | Command::EndRow { .. }
        ) && self.lasting.input.brace_balance == -OUTSIDE_ALIGNMENT
    }

    fn scan_template_start(&mut self, preamble: &mut Preamble) -> Flow<TokenList> {
        let start = self.scratch.text.len();
        loop {
            let (token, command) = self.next_in_preamble()?;
            let is_first = self.scratch.text.len() == start;
            match command {
                Command::Parameter(_) => break,
                Command::Space(_) if is_first => {}
                _ if !self.ends_template(command) => self.scratch.text.push(token),
                Command::AlignTab(_) | Command::Span if is_first && preamble.repeated.is_none() => {
                    preamble.repeated = Some(preamble.templates.len());
                }
                _ => {
                    let help = "Each column's template needs one #, which stands for the entries.";
                    self.error_before(
                        token,
                        Problem::new("Missing # inserted in alignment preamble", help),
                    )?;
                    break;
                }
            }
        }
        Ok(self.scratch.text.drain(start..).collect())
    }

    /// Also gives whether a `\cr` ends it.
    fn scan_template_end(&mut self) -> Flow<(TokenList, bool)> {
        let start = self.scratch.text.len();
        loop {
            match self.next_in_preamble()? {
                (_, command) if self.ends_template(command) => {
                    self.scratch.text.push(Token::END_TEMPLATE);
                    return Ok((
                        self.scratch.text.drain(start..).collect(),
                        matches!(command, Command::EndRow { .. }),
                    ));
                }
                (_, Command::Parameter(_)) => {
                    self.error(Problem::new(
                        "Only one # is allowed per tab",
                        "This one is left out. Is an & missing before it?",
                    ))?;
                }
                (token, _) => self.scratch.text.push(token),
            }
        }
    }

    /// The next token that belongs to a template: `\span` expands what follows it, and
    /// `\tabskip` is assigned at once. TeX calls this `get_preamble_token`.
    fn next_in_preamble(&mut self) -> Flow<(Token, Command)> {
        const TAB_SKIP: GlueSlot = GlueSlot::param(GlueParam::TabSkip);
        loop {
            let mut token = self.next()?;
            while *self.meaning(token) == Command::Span {
                token = self.next()?;
                if self.meaning(token).is_expandable() {
                    self.expand(token)?;
                    token = self.next()?;
                }
            }

            match *self.meaning(token) {
                Command::EndColumn => return Err(self.interwoven_alignments()),
                Command::Glue(TAB_SKIP) => {
                    self.scan_optional_equals()?;
                    // Unlike an ordinary assignment, this does not turn zero into the
                    // shared zero glue.
                    let glue = self.scan_glue()?;
                    let glue = self.lasting.state.with_identity(glue);
                    self.set_glue(
                        TAB_SKIP,
                        glue,
                        if self.is_on(IntParam::GlobalDefs) {
                            Scope::Global
                        } else {
                            Scope::Local
                        },
                    );
                }
                command => return Ok((token.plain(), command)),
            }
        }
    }
}

//! The stack of open conditionals, and the skipping of branches that are not taken.
//!
//! A true branch is not collected: the conditional is noted as open, and reading simply
//! goes on, until expansion meets an `\else` or `\fi`. A false branch is skipped
//! unexpanded, with only a count of the conditionals nested in it. That is why
//! conditionals need not nest with groups or macros.
//!
//! A conditional is on the stack before its test is read, and knows which commands may
//! end its branch. While the test is being read none may, and a `\fi` that comes too
//! early ends the test instead.

use serde::{Deserialize, Serialize};

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::place::FileLine;
use crate::base::token::Token;
use crate::engine::skim::Stops;
use crate::engine::state::command::{BranchEnd, Command, Test};
use crate::engine::state::meanings::Traits;
use crate::engine::state::store::Span;
use crate::engine::transcript::problem::Problem;
use crate::engine::{Engine, Scanning};

/// TeX has no such limit but that of its memory, which holds fewer.
const MAX_CONDITIONS: usize = 5_000_000;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Condition {
    pub test: Test,
    pub negated: bool,
    /// The least final command that may end the present branch; none while the test is
    /// being read.
    limit: Option<BranchEnd>,
    pub opened: FileLine,
}

/// What e-TeX's traces name when no conditional is open.
impl Default for Condition {
    fn default() -> Self {
        Self {
            test: Test::Char,
            negated: false,
            limit: None,
            opened: FileLine::default(),
        }
    }
}

impl Condition {
    pub fn command(self) -> Command {
        Command::If(self.test)
    }

    pub fn is_in_else_branch(self) -> bool {
        self.limit == Some(BranchEnd::Fi)
    }

    /// `\currentiftype`.
    pub fn type_number(self) -> i32 {
        if self.negated {
            -(self.test as i32 + 1)
        } else {
            self.test as i32 + 1
        }
    }

    /// `\currentifbranch`.
    pub fn branch_number(self) -> i32 {
        self.limit
            .map_or(0, |limit| if limit == BranchEnd::Fi { -1 } else { 1 })
    }
}

/// The conditionals that are open, the innermost last. Only this module opens one or
/// moves it to another branch.
#[derive(Default, Serialize, Deserialize)]
pub struct Conditions(Vec<Condition>);

impl Conditions {
    #[inline]
    pub fn depth(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn innermost(&self) -> Option<Condition> {
        self.0.last().copied()
    }

    pub fn all(&self) -> &[Condition] {
        &self.0
    }

    #[inline]
    pub fn close(&mut self) -> Option<Condition> {
        self.0.pop()
    }
}

impl Engine {
    /// TeX calls this `conditional`.
    #[inline(never)]
    pub(super) fn begin_conditional(&mut self, test: Test, negated: bool) -> Flow {
        self.trace_conditional(Command::If(test), negated);
        let index = self.lasting.conditions.depth();
        if index == MAX_CONDITIONS {
            return Err(self.overflow("conditional levels", MAX_CONDITIONS));
        }

        self.lasting.conditions.0.push(Condition {
            test,
            negated,
            limit: None,
            opened: self.lasting.input.source.at,
        });
        if test == Test::Case {
            return self.select_case(index);
        }

        let holds = self.evaluate(test)? != negated;
        if self.int(IntParam::TracingCommands) > 1 {
            self.trace_outcome(format_args!("{holds}"));
        }

        if holds {
            self.set_limit(index, BranchEnd::Else);
            return Ok(());
        }

        loop {
            match self.skip_own_branch(index)? {
                BranchEnd::Or => self.report_extra(BranchEnd::Or)?,
                end => {
                    self.enter_last_branch(end);
                    return Ok(());
                }
            }
        }
    }

    fn select_case(&mut self, index: usize) -> Flow {
        let mut case = self.scan_int()?;
        if self.int(IntParam::TracingCommands) > 1 {
            self.trace_outcome(format_args!("case {case}"));
        }

        while case != 0 {
            match self.skip_own_branch(index)? {
                BranchEnd::Or => case = case.wrapping_sub(1),
                end => {
                    self.enter_last_branch(end);
                    return Ok(());
                }
            }
        }

        self.set_limit(index, BranchEnd::Or);
        Ok(())
    }

    #[inline]
    fn set_limit(&mut self, index: usize, limit: BranchEnd) {
        if let Some(condition) = self.lasting.conditions.0.get_mut(index) {
            condition.limit = Some(limit);
        }
    }

    /// Skips a branch of the conditional at `index`. Its test may have left others open,
    /// as in `\if\iftrue ab\fi`.
    #[inline]
    fn skip_own_branch(&mut self, index: usize) -> Flow<BranchEnd> {
        loop {
            let end = self.skip_branch()?;
            if self.lasting.conditions.depth() <= index + 1 {
                return Ok(end);
            }
            if end == BranchEnd::Fi {
                self.close_conditional();
            }
        }
    }

    #[inline]
    fn enter_last_branch(&mut self, end: BranchEnd) {
        if end == BranchEnd::Fi {
            self.close_conditional();
        } else if let Some(condition) = self.lasting.conditions.0.last_mut() {
            condition.limit = Some(BranchEnd::Fi);
        }
    }

    #[inline]
    fn close_conditional(&mut self) {
        if let Some(condition) = self.lasting.conditions.close()
            && self.lasting.input.source.outer_conditions > self.lasting.conditions.depth()
        {
            self.note_condition_ended_in_other_file(condition);
        }
    }

    /// `\fi`, `\else` or `\or` at the end of the branch that was taken.
    #[inline]
    pub(super) fn end_branch(&mut self, token: Token, mut end: BranchEnd) -> Flow {
        self.trace_conditional(Command::EndBranch(end), false);
        match self
            .lasting
            .conditions
            .innermost()
            .map(|condition| condition.limit)
        {
            Some(Some(limit)) if end <= limit => {
                while end != BranchEnd::Fi {
                    end = self.skip_branch()?;
                }
                self.close_conditional();
                Ok(())
            }
            Some(None) => self.insert_relax_before(token),
            _ => self.report_extra(end),
        }
    }

    /// Ends what is being scanned before `token` is expanded. TeX calls this
    /// `insert_relax`.
    pub(super) fn insert_relax_before(&mut self, token: Token) -> Flow {
        self.back_up(token)?;
        self.insert(Token::FROZEN_RELAX)
    }

    #[cold]
    fn report_extra(&mut self, end: BranchEnd) -> Flow {
        let problem = Problem::new(
            "Extra %",
            "It belongs to no open conditional, and is ignored.",
        );
        self.error(problem.with(Command::EndBranch(end)))
    }

    /// Skips to the next `\fi`, `\else` or `\or` outside nested conditionals. TeX calls
    /// this `pass_text`.
    #[inline(never)]
    fn skip_branch(&mut self) -> Flow<BranchEnd> {
        let mut nesting = 0;
        if !self.is_on(IntParam::TracingIfs)
            && let Some(end) = self.skip_within_list(&mut nesting)
        {
            return Ok(end);
        }
        self.skip_branch_in_general(nesting)
    }

    /// Skips as far as the top list goes, and no token needs the reader. Nearly every branch
    /// ends before that.
    #[inline(always)]
    fn skip_within_list(&mut self, nesting: &mut u32) -> Option<BranchEnd> {
        /// A longer one is quicker to skim.
        const SHORT_ARGUMENT: u32 = 32;

        let stops = Traits::CONDITIONAL | Traits::SPECIAL | Traits::ENDS_ENTRY;
        let state = &self.lasting.state;
        let input = &mut self.lasting.input;
        let inert_traits = |token: Token| {
            let traits = state.meanings.traits().get(token.index());
            traits.filter(|traits| !traits.has_any(stops))
        };
        let is_inert = |argument: Span| {
            let mut tokens = state.store.slice(argument).iter();
            tokens.all(|&token| inert_traits(token).is_some())
        };

        let tokens = state.store.up_to(input.rest.end);
        let mut position = input.rest.start as usize;
        let mut opened = 0;
        let found = loop {
            let Some(&token) = tokens.get(position) else {
                break None;
            };
            if let Some(traits) = inert_traits(token) {
                opened += traits.brace_step();
                position += 1;
                continue;
            }

            match state.meanings.commands().get(token.index()) {
                Some(&Command::EndBranch(end)) if *nesting == 0 => break Some(end),
                Some(&Command::EndBranch(end)) => *nesting -= u32::from(end == BranchEnd::Fi),
                Some(Command::If(_)) => *nesting += 1,
                Some(Command::Argument) => {
                    let argument = input.argument(token);
                    if argument.len() > SHORT_ARGUMENT || !is_inert(argument) {
                        break None;
                    }
                }
                _ => break None,
            }
            position += 1;
        };

        input.rest.start = position as u32 + u32::from(found.is_some());
        input.count_braces(opened);
        found
    }

    #[inline(never)]
    fn skip_branch_in_general(&mut self, mut nesting: u32) -> Flow<BranchEnd> {
        let mut is_located = false;
        loop {
            let token = match self.skip_inert_tokens()? {
                Some(token) => token,
                None => {
                    if !std::mem::replace(&mut is_located, true) {
                        self.scratch.skipping_since = self.lasting.input.source.place();
                    }
                    self.next_while(Scanning::Skipped)?
                }
            };
            match *self.meaning(token) {
                Command::If(_) => nesting += 1,
                Command::EndBranch(end) if nesting == 0 => {
                    if self.is_on(IntParam::TracingIfs) {
                        self.trace_command(Command::EndBranch(end), false);
                    }
                    return Ok(end);
                }
                Command::EndBranch(BranchEnd::Fi) => nesting -= 1,
                _ => {}
            }
        }
    }

    /// Skips through lists and takes the first part of a conditional, unless the general
    /// reader is needed first.
    #[inline(always)]
    fn skip_inert_tokens(&mut self) -> Flow<Option<Token>> {
        // Skipped text need not be balanced, so no brace may stop the run.
        let mut depth = i32::MAX / 2;
        let stop = self.skim(&mut depth, Stops::at(Traits::CONDITIONAL), |_, _| {})?;
        Ok(self.take_if_ordinary(stop))
    }

    /// What `\tracingifs` adds where `\tracingcommands` has said nothing.
    #[inline(always)]
    fn trace_conditional(&mut self, command: Command, negated: bool) {
        if self.is_on(IntParam::TracingIfs) && self.int(IntParam::TracingCommands) <= 1 {
            self.trace_command(command, negated);
        }
    }

    #[cold]
    fn trace_outcome(&mut self, outcome: std::fmt::Arguments) {
        let out = self.out();
        out.begin_diagnostic();
        write!(out, "{{{outcome}}}");
        out.end_diagnostic(false);
    }
}

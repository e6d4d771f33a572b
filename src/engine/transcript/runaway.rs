//! A file that ends, or an `\outer` macro, in the midst of something that is being
//! scanned.

use super::problem::Problem;
use crate::base::flow::Flow;
use crate::base::place::Place;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::input::source::Origin;
use crate::engine::input::{FrameKind, OUTSIDE_ALIGNMENT};
use crate::engine::state::store::Span;

/// What is being scanned, with the command that it belongs to. TeX calls this the
/// `scanner_status`.
///
/// A `start` is where the tokens so far begin in `Scratch::text`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
pub enum Scanning {
    #[default]
    Nothing,
    /// A branch of a conditional that is not taken.
    Skipped,
    Definition {
        name: Token,
        start: u32,
    },
    Text {
        name: Token,
        start: u32,
    },
    Preamble {
        name: Token,
        start: u32,
    },
    Argument {
        name: Token,
        brace: Option<Token>,
        so_far: Span,
    },
}

/// What was being scanned when another scan began.
#[must_use]
pub struct OuterScan {
    scanning: Scanning,
    since: Place,
}

impl Engine {
    /// Starts to scan something that can run away, and returns what was being scanned
    /// before.
    #[inline]
    pub(crate) fn begin_scanning(&mut self, scanning: Scanning) -> OuterScan {
        let place = self.lasting.input.source.place();
        OuterScan {
            scanning: std::mem::replace(&mut self.scratch.scanning, scanning),
            since: std::mem::replace(&mut self.scratch.scanning_since, place),
        }
    }

    #[inline]
    pub(crate) fn end_scanning(&mut self, outer: OuterScan) {
        self.scratch.scanning = outer.scanning;
        self.scratch.scanning_since = outer.since;
    }

    /// Reports `outer`, or else the end of a file, and inserts what ends the scan. TeX
    /// calls this `check_outer_validity`.
    pub(crate) fn interrupt_scanning(&mut self, outer: Option<Token>) -> Flow {
        let (what, name, closing): (_, _, &[Token]) = match self.scratch.scanning {
            Scanning::Nothing => return Ok(()),
            Scanning::Skipped => ("", Token::FROZEN_FI, &[]),
            Scanning::Definition { name, .. } => ("definition", name, &[Token::RIGHT_BRACE]),
            Scanning::Text { name, .. } => ("text", name, &[Token::RIGHT_BRACE]),
            Scanning::Preamble { name, .. } => {
                ("preamble", name, &[Token::FROZEN_CR, Token::RIGHT_BRACE])
            }
            Scanning::Argument { name, .. } => ("use", name, &[self.lasting.state.par_token()]),
        };

        let is_in_read = self.lasting.input.top().kind == FrameKind::Source
            && matches!(self.lasting.input.source.origin, Origin::Read(_));
        if let Some(outer) = outer.filter(|_| !is_in_read) {
            self.push_tokens(FrameKind::BackedUp, &[outer])?;
        }

        if self.scratch.scanning == Scanning::Skipped {
            return self.interrupt_skipping(outer.is_some());
        }

        self.show_runaway(self.scratch.scanning);
        let mut opened = self.scratch.scanning_since;
        match self.scratch.scanning {
            Scanning::Preamble { .. } => self.lasting.input.brace_balance = -OUTSIDE_ALIGNMENT,
            Scanning::Argument { .. } => {
                (self.scratch.argument_was_cut, opened) = (true, self.scratch.argument_since)
            }
            _ => {}
        }

        self.push_tokens(FrameKind::Inserted, closing)?;
        let problem = if outer.is_some() {
            Problem::new(
                "Forbidden control sequence found while scanning % of %",
                "An \\outer macro, or the end of a table's entry, cannot stand here. A closing brace is probably \
                 missing before it.",
            )
        } else {
            Problem::new(
                "File ended while scanning % of %",
                "A closing brace, or the delimiter that ends an argument, is missing.",
            )
        };

        let subject = format!(
            "the {} of {}",
            if what == "use" { "argument" } else { what },
            self.readable_name(name)
        );
        self.error(
            problem
                .with(what)
                .with(name)
                .opened(subject, opened)
                .without_deletions(),
        )
    }

    fn interrupt_skipping(&mut self, by_outer_macro: bool) -> Flow {
        let help = if by_outer_macro {
            "An \\outer macro cannot stand in skipped text. If a \\fi is missing before it, add one."
        } else {
            "The file ended before the \\fi of this conditional."
        };
        let Some(condition) = self.lasting.conditions.innermost() else {
            return Ok(());
        };

        let problem = Problem::new("Incomplete %%; all text was ignored after line %", help)
            .with(if condition.negated { "\\unless" } else { "" })
            .with(condition.command())
            .with(self.scratch.skipping_since.at.line)
            .opened("the skipped text", self.scratch.skipping_since);
        self.error_inserting(Token::FROZEN_FI, problem.without_deletions())
    }

    /// Shows the start of what ran away. TeX calls this `runaway`.
    pub(crate) fn show_runaway(&mut self, scanning: Scanning) {
        let (what, tokens) = match scanning {
            Scanning::Nothing | Scanning::Skipped => return,
            Scanning::Definition { start, .. } => {
                ("definition", &self.scratch.text[start as usize..])
            }
            Scanning::Text { start, .. } => ("text", &self.scratch.text[start as usize..]),
            Scanning::Preamble { start, .. } => ("preamble", &self.scratch.text[start as usize..]),
            Scanning::Argument { so_far, .. } => {
                ("argument", self.lasting.state.store.slice(so_far))
            }
        };

        let limit = self.outside.settings.limits.error_line - 10;
        let brace = if let Scanning::Argument { brace, .. } = scanning {
            brace
        } else {
            None
        };

        let tokens: Vec<Token> = brace
            .iter()
            .chain(tokens)
            .take(limit + 1)
            .copied()
            .collect();

        let mut out = self.writer();
        out.print_nl(&format!("Runaway {what}?"));
        out.print_ln();
        out.print_tokens(&tokens, limit);
    }
}

//! `\tracingparagraphs`: the text so far, each feasible line (`@`), and each new active break
//! (`@@`).

use super::fit::OVERFULL;
use super::search::{Active, Breakpoint, PassSettings, Serial};
use crate::font::FontId;
use crate::typeset::show::show_briefly;
use crate::typeset::{Node, TypesetHost};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trace {
    /// How many nodes of the paragraph the log has shown.
    shown: usize,
    font: FontId,
}

impl Trace {
    /// A line that is taken as a last resort has no demerits.
    #[cold]
    pub fn feasible_line(
        &mut self,
        host: &mut impl TypesetHost,
        place: Breakpoint,
        from: Serial,
        badness: i32,
        demerits: Option<i32>,
    ) {
        if self.shown <= place.at {
            host.printer().print_nl("");
            show_briefly(
                host,
                &place.list[self.shown..place.list.len().min(place.at + 1)],
                &mut self.font,
            );
            self.shown = place.at + 1;
        }

        let out = host.printer();
        out.print_nl("@");
        match place.list.get(place.at) {
            None => out.print_esc("par"),
            Some(Node::Penalty(_)) => out.print_esc("penalty"),
            Some(Node::Discretionary(_)) => out.print_esc("discretionary"),
            Some(Node::Kern { .. }) => out.print_esc("kern"),
            Some(Node::Math { .. }) => out.print_esc("math"),
            Some(_) => {}
        }

        write!(out, " via @@{from} b=");
        if badness == OVERFULL {
            out.print("*")
        } else {
            out.print_int(badness)
        }

        write!(out, " p={} d=", place.penalty);
        match demerits {
            Some(demerits) => out.print_int(demerits),
            None => out.print("*"),
        }
    }

    #[cold]
    pub fn new_break(
        host: &mut impl TypesetHost,
        place: Breakpoint,
        active: &Active,
        from: Serial,
        settings: &PassSettings,
    ) {
        let out = host.printer();
        out.print_nl("@@");
        let line = active.line.wrapping_sub(1);
        let hyphen = if active.is_hyphenated { "-" } else { "" };
        write!(
            out,
            "{}: line {line}.{}{hyphen} t={}",
            active.serial, active.fitness as u8, active.demerits
        );

        if settings.last_line_fit.is_some() {
            write!(
                out,
                " s={} {}={}",
                active.slack.shortfall,
                if place.is_end() { 'a' } else { 'g' },
                active.slack.glue
            );
        }
        write!(out, " -> @@{from}");
    }

    /// A discretionary that was shown stands for the nodes that it replaces.
    pub fn leave(&mut self, place: Breakpoint) {
        if let Some(Node::Discretionary(discretionary)) = place
            .list
            .get(place.at)
            .filter(|_| self.shown == place.at + 1)
        {
            self.shown += usize::from(discretionary.replace_count);
        }
    }
}

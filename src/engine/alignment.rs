//! The alignments that are open. The reader needs them, since a tab mark or `\cr` starts
//! the end of a template.

use serde::{Deserialize, Serialize};

use super::Engine;
use crate::base::flow::Flow;
use crate::base::token::{Token, TokenList};
use crate::engine::input::{FrameKind, OUTSIDE_ALIGNMENT};
use crate::engine::state::command::Command;
use crate::typeset::alignment::Columns;
use crate::typeset::pack::Migrated;

/// What stands before and after a column's `#`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Template {
    pub start: TokenList,
    /// With `\endtemplate` as its last token.
    pub end: TokenList,
}

/// How far the entry in the current column has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum EntryProgress {
    Open,
    /// Open, after `\omit`.
    Omitted,
    EndedByTab,
    EndedBySpan,
    EndedByCr,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Alignment {
    pub columns: Columns,
    pub templates: Vec<Template>,
    /// After `&&`, the column that the next new one copies.
    pub repeated: Option<usize>,
    pub column: usize,
    /// The first column of the current cell.
    pub span_start: usize,
    pub entry: EntryProgress,
    /// What leaves the current row's cells.
    pub migrated: Migrated,
    pub outer_brace_balance: i32,
}

impl Engine {
    /// `command`, a tab mark, `\span` or `\cr`, has ended an entry.
    pub(crate) fn insert_template_end(&mut self, command: Command) -> Flow {
        let Some(alignment) = self
            .lasting
            .nest
            .alignments
            .last_mut()
            .filter(|open| open.column < open.templates.len())
        else {
            return Err(self.interwoven_alignments());
        };

        let ending = match command {
            Command::Span => EntryProgress::EndedBySpan,
            Command::EndRow { .. } => EntryProgress::EndedByCr,
            _ => EntryProgress::EndedByTab,
        };
        let tokens = match std::mem::replace(&mut alignment.entry, ending) {
            EntryProgress::Omitted => &[Token::END_TEMPLATE],
            _ => &alignment.templates[alignment.column].end[..],
        };
        let list = self.lasting.state.store.temporary(tokens);
        self.lasting.input.brace_balance = OUTSIDE_ALIGNMENT;
        self.push_list(FrameKind::TemplateEnd, list)
    }
}

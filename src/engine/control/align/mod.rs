//! `\halign` and `\valign`: rows and entries, as their templates and tab marks come
//! through the input.
//!
//! An alignment has two groups, one for the whole and one that starts afresh with each
//! entry, and while an entry is open three lists: the rows, the current row, and the
//! entry.

mod preamble;

use std::mem::{replace, take};

use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::TokensParam;
use crate::base::token::{Category, Token};
use crate::engine::Engine;
use crate::engine::alignment::{Alignment, EntryProgress};
use crate::engine::input::{FrameKind, OUTSIDE_ALIGNMENT};
use crate::engine::nest::Mode;
use crate::engine::state::command::Command;
use crate::engine::state::groups::GroupKind;
use crate::engine::transcript::problem::Problem;
use crate::typeset::alignment::AlignmentStart;
use crate::typeset::pack::{BoxSize, Migrated};
use crate::typeset::{Axis, Node};
use preamble::Preamble;

impl Engine {
    /// `axis` is that of the rows. TeX calls this `init_align`.
    pub(super) fn begin_alignment(&mut self, name: Token, axis: Axis) -> Flow {
        let outer_brace_balance =
            replace(&mut self.lasting.input.brace_balance, -OUTSIDE_ALIGNMENT);
        let in_display = self.mode() == Mode::DisplayMath;

        if in_display
            && (!self.lasting.nest.list.nodes.is_empty()
                || self.lasting.nest.list.fraction.is_some())
        {
            let help = "A display can hold an alignment only if it holds nothing else. What came before is left out.";
            self.error(Problem::new("Improper \\halign inside $$'s", help))?;
            self.clear_formula();
        }

        let around = self
            .lasting
            .nest
            .outer
            .last()
            .filter(|_| in_display)
            .unwrap_or(&self.lasting.nest.list);

        let inherited = (around.prev_depth, around.space_factor);
        self.begin_list(if axis == Axis::Horizontal {
            Mode::InternalVertical
        } else {
            Mode::RestrictedHorizontal
        })?;

        (
            self.lasting.nest.list.prev_depth,
            self.lasting.nest.list.space_factor,
        ) = inherited;
        self.begin_sized_group(|size| GroupKind::Align(Some(size)))?;

        let Preamble {
            columns,
            templates,
            repeated,
        } = self.scan_preamble(name, axis)?;
        let column = templates.len();
        let migrated = Migrated::default();

        self.lasting.nest.alignments.push(Alignment {
            columns,
            templates,
            repeated,
            column,
            span_start: 0,
            entry: EntryProgress::Open,
            migrated,
            outer_brace_balance,
        });
        self.begin_group(GroupKind::Align(None))?;
        self.push_parameter(TokensParam::EveryCr)?;
        self.look_for_row()
    }

    fn alignment(&mut self) -> Flow<&mut Alignment> {
        match self.lasting.nest.alignments.len().checked_sub(1) {
            Some(innermost) => Ok(&mut self.lasting.nest.alignments[innermost]),
            None => Err(self.interwoven_alignments()),
        }
    }

    /// The first token of an entry or row that is not a space, expanded so that it can be
    /// `\omit` or `\noalign`.
    fn peek_into_entry(&mut self) -> Flow<Token> {
        self.lasting.input.brace_balance = OUTSIDE_ALIGNMENT;
        loop {
            let token = self.next_expanded_or_protected()?;
            if !self.meaning(token).is_space() {
                return Ok(token);
            }
        }
    }

    /// After a `\cr`. TeX calls this `align_peek`.
    fn look_for_row(&mut self) -> Flow {
        loop {
            let token = self.peek_into_entry()?;
            return match self.meaning(token) {
                Command::EndRow { optional: true } => continue,
                Command::EndGroup(_) => self.end_alignment(),
                Command::NoAlign => self.begin_no_align(),
                _ => self.begin_row().and_then(|()| self.begin_entry(0, token)),
            };
        }
    }

    fn begin_no_align(&mut self) -> Flow {
        self.scan_left_brace()?;
        self.begin_group(GroupKind::NoAlign)?;
        if self.mode().is_vertical() {
            self.reset_paragraph_shape();
        }
        Ok(())
    }

    pub(super) fn end_no_align(&mut self) -> Flow {
        self.end_paragraph()?;
        self.end_group()?;
        self.look_for_row()
    }

    /// TeX calls this `init_row`.
    fn begin_row(&mut self) -> Flow {
        self.begin_list(if self.mode().is_vertical() {
            Mode::RestrictedHorizontal
        } else {
            Mode::InternalVertical
        })?;
        self.lasting.nest.list.space_factor = 0;
        self.lasting.nest.list.prev_depth = Scaled::ZERO;

        let alignment = self.alignment()?;
        let skip = alignment.columns.first_skip();
        let columns = alignment.templates.len();
        self.lasting.nest.list.nodes.reserve_exact(2 * columns + 1);
        self.append_node(skip);
        self.begin_cell(0)
    }

    /// TeX calls this `init_span`.
    fn begin_cell(&mut self, column: usize) -> Flow {
        self.begin_list(self.mode())?;
        if self.mode().is_vertical() {
            self.reset_paragraph_shape();
        }
        self.alignment()
            .map(|alignment| alignment.span_start = column)
    }

    /// `first` is the entry's first token. TeX calls this `init_col`.
    fn begin_entry(&mut self, column: usize, first: Token) -> Flow {
        let is_omitted = *self.meaning(first) == Command::Omit;
        let alignment = self.alignment()?;
        alignment.column = column;
        alignment.entry = if is_omitted {
            EntryProgress::Omitted
        } else {
            EntryProgress::Open
        };
        if is_omitted {
            self.lasting.input.brace_balance = 0;
            return Ok(());
        }

        let template = alignment.templates[column].start.clone();
        self.back_up(first)?;
        self.push_tokens(FrameKind::TemplateStart, &template)
    }

    /// The end of a template has been reached. TeX calls this `do_endv`.
    pub(super) fn end_column(&mut self, token: Token) -> Flow {
        if self.wants_par_token(2) {
            return self.insert_par_before(token);
        }

        let is_unfinished = |kind, is_read: bool| {
            !is_read || matches!(kind, FrameKind::TemplateEnd | FrameKind::Source)
        };
        let level = self
            .lasting
            .input
            .frames()
            .find(|frame| is_unfinished(frame.kind, frame.rest().is_empty()));
        if !level
            .is_some_and(|frame| frame.kind == FrameKind::TemplateEnd && frame.rest().is_empty())
        {
            return Err(self.interwoven_alignments());
        }

        if !matches!(self.lasting.state.group(), GroupKind::Align(_)) {
            return self.off_save(token);
        }
        self.end_paragraph()?;
        self.end_entry()
    }

    /// TeX calls this `fin_col`.
    fn end_entry(&mut self) -> Flow {
        if self.lasting.input.brace_balance < OUTSIDE_ALIGNMENT / 2 {
            return Err(self.interwoven_alignments());
        }

        self.provide_next_column()?;
        let &mut Alignment { column, entry, .. } = self.alignment()?;
        if entry != EntryProgress::EndedBySpan {
            self.end_group()?;
            self.begin_group(GroupKind::Align(None))?;
            let list = self.end_list_level().nodes;
            let cell = self.with_alignment(|engine, open| {
                open.columns
                    .finish_cell(engine, list, open.span_start, column, &mut open.migrated)
            })?;

            self.lasting.nest.list.nodes.extend(cell);
            self.note_source_from(self.lasting.nest.list.nodes.len() - 1);
            if entry == EntryProgress::EndedByCr {
                return self.end_row();
            }
            self.begin_cell(column + 1)?;
        }

        let first = self.peek_into_entry()?;
        self.begin_entry(column + 1, first)
    }

    /// After the last template, a row goes on with those after `&&`, or else must end.
    fn provide_next_column(&mut self) -> Flow {
        let alignment = self.alignment()?;
        if alignment.column + 1 < alignment.templates.len()
            || alignment.entry == EntryProgress::EndedByCr
        {
            return Ok(());
        }

        let Some(model) = alignment.repeated else {
            alignment.entry = EntryProgress::EndedByCr;
            let help = "This row has more entries than the table has columns. Is the end of the row missing?";
            return self.error(Problem::new(
                "Extra alignment tab has been changed to \\cr",
                help,
            ));
        };

        alignment.templates.push(alignment.templates[model].clone());
        alignment.columns.push(alignment.columns.skip_after(model));
        alignment.repeated = Some(model + 1);
        Ok(())
    }

    /// Lends the innermost alignment, together with the engine.
    fn with_alignment<T>(&mut self, step: impl FnOnce(&mut Self, &mut Alignment) -> T) -> Flow<T> {
        let mut alignments = take(&mut self.lasting.nest.alignments);
        let result = alignments.last_mut().map(|innermost| step(self, innermost));
        self.lasting.nest.alignments = alignments;
        result.ok_or_else(|| self.interwoven_alignments())
    }

    /// TeX calls this `fin_row`.
    fn end_row(&mut self) -> Flow {
        let cells = self.end_list_level().nodes;
        let (row, mut migrated) = self.with_alignment(|engine, open| {
            (
                open.columns.finish_row(engine, cells),
                take(&mut open.migrated),
            )
        })?;

        self.lasting.nest.list.nodes.append(&mut migrated.before);
        if self.mode().is_vertical() {
            self.space_line(&row.content);
        }

        self.lasting.nest.list.nodes.push(Node::Unset(row));
        self.lasting.nest.list.nodes.append(&mut migrated.after);
        self.lasting.nest.list.space_factor = super::text::NORMAL_SPACE_FACTOR;
        self.push_parameter(TokensParam::EveryCr)?;
        self.look_for_row()
    }

    /// TeX calls this `fin_align`.
    fn end_alignment(&mut self) -> Flow {
        self.end_group()?;
        let size = if let GroupKind::Align(Some(size)) = self.end_group()? {
            size
        } else {
            BoxSize::NATURAL
        };
        let Some(alignment) = self.lasting.nest.alignments.pop() else {
            return Err(self.interwoven_alignments());
        };

        let mut rows = self.end_list_level();
        let in_display = self.mode() == Mode::DisplayMath;
        alignment.columns.set(
            self,
            &mut rows.nodes,
            AlignmentStart {
                size,
                first_line: rows.opened.line as i32,
                in_display,
            },
        );

        self.lasting.input.brace_balance = alignment.outer_brace_balance;
        if in_display {
            return self.end_display_alignment(rows);
        }

        self.lasting.nest.list.prev_depth = rows.prev_depth;
        self.lasting.nest.list.space_factor = rows.space_factor;
        self.lasting.nest.list.nodes.append(&mut rows.nodes);
        self.build_page_if_outermost()
    }

    /// A tab mark, `\span` or `\cr` has reached the main loop. TeX calls this
    /// `align_error`.
    #[cold]
    pub(super) fn recover_from_stray_tab(&mut self, token: Token, command: Command) -> Flow {
        let balance = self.lasting.input.brace_balance;
        if balance.unsigned_abs() > 2 {
            let help = if token == Token::character(Category::AlignTab, b'&') {
                "An & separates the entries of a table, and no table is open here. For an ampersand, write \\&."
            } else {
                "This ends an entry of a table, and no table is open here. One may have ended too early."
            };
            return self.error(Problem::new("Misplaced %", help).with(command));
        }

        self.back_up(token)?;
        let (brace, headline) = if balance < 0 {
            (Token::LEFT_BRACE, "Missing { inserted")
        } else {
            (Token::RIGHT_BRACE, "Missing } inserted")
        };

        self.lasting.input.count_brace(brace);
        self.error_inserting(
            brace,
            Problem::new(
                headline,
                "The braces of each entry of a table must balance within it.",
            ),
        )
    }
}

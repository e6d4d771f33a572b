//! The sizes of an alignment's columns, and the boxes that are set to them at its end.
//!
//! No column's width is known before the last row. So each cell is packed at its natural size and
//! left *unset*, with a note of what its glue can give, while its column remembers the widest. At
//! the end, one row of empty cells with those widths is packed to the table's size. That fixes the
//! glue between the columns, every row takes over its setting, and each cell's own glue is set to
//! fill its column.
//!
//! An unset row is always `\tabskip` glue, and then a cell and its glue for each cell. The words
//! here are those of `\halign`: in a `\valign`, a "width" is a height.

use std::mem::take;

use serde::{Deserialize, Serialize};

use super::pack::{
    BoxOrigin, BoxSize, Migrated, Tolerance, hpack, hpack_for, pack_cell, vpack_for,
};
use super::{Axis, BoxNode, GlueSetting, GlueSign, Node, Rule, SourceMark, TypesetHost, UnsetBox};
use crate::base::arith::{Glue, Order, Scaled};
use crate::base::parameters::{DimenParam, GlueParam};

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Column {
    /// That of the widest cell in this column alone; [`Rule::RUNNING`] while there is
    /// none.
    width: Scaled,
    /// The widest of the cells that start here, for each number of further columns that
    /// they cover.
    spans: Vec<SpanWidth>,
    skip_after: Glue,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct SpanWidth {
    extra_columns: usize,
    width: Scaled,
}

impl Column {
    fn widen(&mut self, extra_columns: usize, width: Scaled) {
        if extra_columns == 0 {
            self.width = self.width.max(width);
        } else if let Some(span) = self
            .spans
            .iter_mut()
            .find(|span| span.extra_columns == extra_columns)
        {
            span.width = width.max(span.width);
        } else {
            self.spans.push(SpanWidth {
                extra_columns,
                width,
            });
        }
    }
}

/// What an alignment knows of its columns so far.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Columns {
    /// Along which the cells of a row follow each other: horizontal for `\halign`.
    axis: Axis,
    first_skip: Glue,
    columns: Vec<Column>,
}

/// How an alignment was begun.
#[derive(Clone, Copy, Debug)]
pub struct AlignmentStart {
    /// That of each row.
    pub size: BoxSize,
    /// The line of the input, for warnings.
    pub first_line: i32,
    /// Whether it is all of a display, and so is moved by `\displayindent`.
    pub in_display: bool,
}

fn tab_skip(glue: Glue) -> Node {
    Node::parameter_glue(GlueParam::TabSkip, glue)
}

impl Columns {
    pub fn new(axis: Axis, first_skip: Glue) -> Self {
        Self {
            axis,
            first_skip,
            columns: Vec::new(),
        }
    }

    pub fn push(&mut self, skip_after: Glue) {
        self.columns.push(Column {
            width: Rule::RUNNING,
            spans: Vec::new(),
            skip_after,
        });
    }

    /// The glue node that a row starts with.
    pub fn first_skip(&self) -> Node {
        tab_skip(self.first_skip)
    }

    pub fn skip_after(&self, column: usize) -> Glue {
        self.columns[column].skip_after
    }

    /// A cell from column `first` to column `last`, and the glue after it. This is the
    /// end of TeX's `fin_col`.
    pub fn finish_cell(
        &mut self,
        host: &mut impl TypesetHost,
        list: Vec<Node>,
        first: usize,
        last: usize,
        migrated: &mut Migrated,
    ) -> [Node; 2] {
        let mut cell = pack_cell(
            host,
            list,
            (self.axis == Axis::Horizontal).then_some(migrated),
        );
        cell.extra_columns = last - first;
        self.columns[first].widen(last - first, *along(&mut cell.content, self.axis));
        [Node::Unset(cell), tab_skip(self.skip_after(last))]
    }

    /// Packs a row's cells. This is the start of TeX's `fin_row`.
    pub fn finish_row(&self, host: &mut impl TypesetHost, cells: Vec<Node>) -> Box<UnsetBox> {
        let content = match self.axis {
            Axis::Horizontal => hpack(host, cells, BoxSize::NATURAL),
            Axis::Vertical => super::pack::vpack_natural(host, cells),
        };
        Box::new(UnsetBox {
            content,
            ..UnsetBox::default()
        })
    }

    /// Sets every row and rule in `rows` to the final widths. This is the middle of TeX's
    /// `fin_align`.
    pub fn set(mut self, host: &mut impl TypesetHost, rows: &mut [Node], start: AlignmentStart) {
        self.settle_widths();
        let model = self.pack_model(host, start);
        let indent = if start.in_display {
            host.dimen(DimenParam::DisplayIndent)
        } else {
            Scaled::ZERO
        };

        for node in rows {
            match node {
                Node::Unset(_) => {
                    let mut row = self.set_row(take_content(node), &model, host.source_mark());
                    row.shift = indent;
                    row.is_display = start.in_display && self.axis == Axis::Horizontal;
                    *node = Node::Box(row);
                }
                Node::Rule(rule) => {
                    rule.width = Rule::resolve(rule.width, model.width);
                    rule.height = Rule::resolve(rule.height, model.height);
                    rule.depth = Rule::resolve(rule.depth, model.depth);
                    if !indent.is_zero() {
                        let mut shifted = hpack(host, vec![Node::Rule(*rule)], BoxSize::NATURAL);
                        shifted.shift = indent;
                        *node = Node::Box(shifted);
                    }
                }
                _ => {}
            }
        }
    }

    /// What a spanning cell needs beyond its first column goes on to the next, so the
    /// last one takes up the excess.
    fn settle_widths(&mut self) {
        let mut columns = self.columns.iter_mut().peekable();
        while let Some(column) = columns.next() {
            if column.width == Rule::RUNNING {
                column.width = Scaled::ZERO;
                column.skip_after = Glue::ZERO;
            }
            if let Some(next) = columns.peek_mut() {
                for SpanWidth {
                    extra_columns,
                    width,
                } in take(&mut column.spans)
                {
                    next.widen(
                        extra_columns - 1,
                        width - column.width - column.skip_after.width,
                    );
                }
            }
        }
    }

    /// A row of empty cells, whose glue setting all rows share. TeX calls this the
    /// preamble's prototype box.
    fn pack_model(&self, host: &mut impl TypesetHost, start: AlignmentStart) -> Box<BoxNode> {
        let mut list = vec![self.first_skip()];
        for column in &self.columns {
            let cell = UnsetBox {
                content: self.empty_cell(column),
                ..UnsetBox::default()
            };
            list.extend([Node::Unset(Box::new(cell)), tab_skip(column.skip_after)]);
        }

        let origin = BoxOrigin::Alignment(start.first_line);
        let tolerance = Tolerance::vertical(host);
        match self.axis {
            Axis::Horizontal => hpack_for(host, origin, list, start.size, None).0,
            Axis::Vertical => {
                vpack_for(host, origin, list, start.size, Scaled::MAX_DIMEN, tolerance).0
            }
        }
    }

    fn empty_cell(&self, column: &Column) -> Box<BoxNode> {
        let mut content = Box::new(BoxNode {
            axis: self.axis,
            ..BoxNode::default()
        });
        *along(&mut content, self.axis) = column.width;
        content
    }

    /// A cell that spans columns gets the width of the first, and is followed by empty
    /// ones. So no rounding of glue can put the later cells out of line.
    fn set_row(&self, mut row: Box<BoxNode>, model: &BoxNode, place: SourceMark) -> Box<BoxNode> {
        *along(&mut row, self.axis) = if self.axis == Axis::Horizontal {
            model.width
        } else {
            model.height
        };
        row.glue = model.glue;

        let mut list = take(&mut row.list);
        debug_assert!(list.iter().step_by(2).all(Node::is_glue));

        // Cell `n` of a row without spans is its node `2n + 1`.
        let mut at = 1;

        while let Some(Node::Unset(cell)) = list.get_mut(at) {
            let covered = &self.columns[at / 2..=at / 2 + cell.extra_columns];
            let skips = covered[..cell.extra_columns].iter().map(|column| {
                let flexibility = model
                    .glue
                    .flexibility(&column.skip_after)
                    .unwrap_or_default();
                column.skip_after.width + Scaled::round(model.glue.ratio * f64::from(flexibility.0))
            });

            let room = skips.chain(covered.iter().map(|column| column.width)).sum();
            cell.content.glue = glue_setting(*along(&mut cell.content, self.axis), room, cell);
            let mut content = take_content(&mut list[at]);
            content.is_upwards = false;

            match self.axis {
                Axis::Horizontal => {
                    content.width = covered[0].width;
                    content.height = row.height;
                    content.depth = row.depth;
                }
                Axis::Vertical => {
                    content.height = covered[0].width;
                    content.width = row.width;
                }
            }

            list[at] = Node::Box(content);
            if covered.len() > 1 {
                let fillers = covered.windows(2).flat_map(|pair| {
                    [
                        tab_skip(pair[0].skip_after),
                        Node::Box(self.empty_cell(&pair[1])),
                    ]
                });
                list.splice(at + 1..at + 1, fillers.map(|node| node.at(place)));
            }
            at += 2 * covered.len();
        }

        row.list = list;
        row
    }
}

fn along(content: &mut BoxNode, axis: Axis) -> &mut Scaled {
    if axis == Axis::Horizontal {
        &mut content.width
    } else {
        &mut content.height
    }
}

/// The box of an unset node, which the caller then overwrites.
fn take_content(node: &mut Node) -> Box<BoxNode> {
    match std::mem::replace(node, Node::Penalty(0)) {
        Node::Unset(unset) => unset.content,
        _ => Box::default(),
    }
}

/// A cell is never reported, however bad it is.
fn glue_setting(natural: Scaled, room: Scaled, cell: &UnsetBox) -> GlueSetting {
    let (sign, needed, available) = match room.cmp(&natural) {
        std::cmp::Ordering::Equal => return GlueSetting::default(),
        std::cmp::Ordering::Greater => (GlueSign::Stretching, room - natural, cell.stretch),
        std::cmp::Ordering::Less => (GlueSign::Shrinking, natural - room, cell.shrink),
    };
    let ratio = match available.amount {
        Scaled::ZERO => 0.0,
        amount
            if sign == GlueSign::Shrinking
                && available.order == Order::Normal
                && needed > amount =>
        {
            1.0
        }
        amount => f64::from(needed.0) / f64::from(amount.0),
    };

    GlueSetting {
        sign,
        order: available.order,
        ratio,
    }
}

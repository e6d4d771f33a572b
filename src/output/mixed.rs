//! Walks a horizontal list that has right-to-left text. Each segment whose direction
//! differs from that around it is turned round, with its glue already rounded, and then
//! set from left to right like any other.

use super::device::{Device, ShipHost};
use super::walk::{OpenBox, Walker};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::typeset::direction::{Reversal, Turn};
use crate::typeset::{Leaders, MathEdge, Node, Segment, TextDirection, Whatsit};

#[derive(Clone, Copy)]
enum RowItem<'a> {
    /// With its index in the box's list.
    Node(&'a Node, usize),
    Skip(Scaled),
    Leaders(&'a Leaders, Scaled),
    Math(MathEdge, Scaled),
    /// The end of a turned segment. Aligned leaders then count from `to_left_edge`
    /// further on.
    Edge {
        /// That of the text after it.
        direction: TextDirection,
        width: Scaled,
        to_left_edge: Scaled,
    },
}

/// What is still to be set, last first, and the segments that are open.
struct RestOfRow<'a> {
    items: Vec<RowItem<'a>>,
    open: Vec<Segment>,
}

impl<H: ShipHost, D: Device<H>> Walker<'_, H, D> {
    /// Sets the list from index `from` on.
    #[cold]
    pub(super) fn mixed_row(&mut self, row: &mut OpenBox, from: usize) -> Flow {
        let items = row
            .frame
            .content
            .list
            .iter()
            .enumerate()
            .skip(from)
            .rev()
            .map(|(index, node)| match *node {
                Node::Math { edge, width, .. } => RowItem::Math(edge, width),
                _ => RowItem::Node(node, index),
            });

        let mut rest = RestOfRow {
            items: items.collect(),
            open: Vec::new(),
        };
        if self.direction.is_reversed() {
            let width = self.turn(row, &mut rest, None);
            row.at.h -= width;
        }

        while let Some(item) = rest.items.pop() {
            match item {
                RowItem::Node(node, index) => self.row_item(row, node, index)?,
                RowItem::Skip(width) => row.at.h += width,
                RowItem::Leaders(leaders, width) => self.row_leaders(row, leaders, width)?,
                RowItem::Math(edge, width) => {
                    let matches = edge.track(&mut rest.open);
                    self.problems.extra += u32::from(!matches && !edge.segment.is_formula());
                    row.at.h += width;
                    if !edge.ends && edge.segment.direction() != self.direction {
                        self.direction = self.direction.opposite();
                        let to_end = self.turn(row, &mut rest, Some(row.at.h - row.frame.at.h));
                        row.frame.at.h = row.at.h + to_end;
                    }
                }
                RowItem::Edge {
                    direction,
                    width,
                    to_left_edge,
                } => {
                    row.at.h += width;
                    row.frame.at.h = row.at.h + to_left_edge;
                    self.direction = direction;
                }
            }
        }

        self.problems.missing += rest
            .open
            .iter()
            .filter(|segment| !segment.is_formula())
            .count() as u32;
        Ok(())
    }

    /// Turns round the whole list, or the segment that has just opened `offset` from the
    /// left edge. Gives that offset plus its width. e-TeX calls this `reverse`.
    fn turn(&mut self, row: &mut OpenBox, rest: &mut RestOfRow, offset: Option<Scaled>) -> Scaled {
        let mut reversal = Reversal::new(self.direction);
        let mut turned = Vec::new();
        let mut reach = offset.unwrap_or_default();

        loop {
            let item = match (rest.items.pop(), rest.open.last()) {
                (Some(item), _) => item,
                (None, Some(&unclosed)) => {
                    self.problems.missing += 1;
                    RowItem::Math(MathEdge::end(unclosed), Scaled::ZERO)
                }
                (None, None) => break,
            };

            let item = match item {
                RowItem::Node(Node::Glue { spec, .. }, _) => {
                    RowItem::Skip(row.glue.next_size(spec))
                }
                RowItem::Node(Node::Leaders(leaders), _) => {
                    RowItem::Leaders(leaders, row.glue.next_size(&leaders.spec))
                }
                RowItem::Math(edge, width) => match reversal.pass(edge, &mut rest.open) {
                    Turn::Stays(edge) => RowItem::Math(edge, width),
                    Turn::Vanishes => RowItem::Skip(width),
                    Turn::Unmatched => {
                        self.problems.extra += 1;
                        RowItem::Skip(width)
                    }
                    Turn::Finishes => {
                        rest.items.push(RowItem::Edge {
                            direction: self.direction.opposite(),
                            width,
                            to_left_edge: -reach - width,
                        });
                        break;
                    }
                },
                other => other,
            };
            reach += self.width_in_reverse(item);
            turned.push(item);
        }

        rest.items.append(&mut turned);
        reach
    }

    /// pdfTeX leaves images and margin kerns out of this sum.
    fn width_in_reverse(&mut self, item: RowItem) -> Scaled {
        match item {
            RowItem::Skip(width)
            | RowItem::Leaders(_, width)
            | RowItem::Math(_, width)
            | RowItem::Node(&Node::Kern { width, .. }, _) => width,
            RowItem::Node(Node::Char(_, size), _) => size.width,
            RowItem::Node(Node::Ligature { glyph, .. }, _) => self.host.ligature_width(*glyph),
            RowItem::Node(Node::NativeWord(word), _) => word.width,
            RowItem::Node(Node::NativeGlyph(glyph), _) => glyph.size.width,
            RowItem::Node(Node::Whatsit(Whatsit::Picture(picture)), _) => picture.size.width,
            RowItem::Node(Node::Box(inner), _) => inner.width,
            RowItem::Node(Node::Rule(rule), _) => rule.width,
            RowItem::Node(..) | RowItem::Edge { .. } => Scaled::ZERO,
        }
    }
}

//! Walks a finished page, and tells a device where everything is. TeX calls this `hlist_out` and
//! `vlist_out`.
//!
//! Only now does glue get its size. Each box is walked from its reference point, and what comes
//! after it depends on its stated size alone, never on where its contents ended. The walk changes
//! nothing, so the box of leaders can be walked again and again. A horizontal list is a *row* here,
//! and a vertical one a *column*.

use super::device::{Device, GlyphRun, PlacedBox, Point, ShipHost, WhatsitPlace};
use super::leaders::{ROUNDING_SLACK, copies};
use crate::base::arith::{Glue, Scaled};
use crate::base::flow::Flow;
use crate::base::parameters::DimenParam;
use crate::font::native::PlacedGlyph;
use crate::typeset::native::NativeGlyph;
use crate::typeset::pack::DirectionProblems;
use crate::typeset::{
    Axis, BoxNode, GlueSetting, GlueSign, Glyph, Leaders, Node, Rule, TextDirection, TypesetHost,
    Whatsit,
};

/// Sends `page`, whose reference point is `at`, to `device`. The caller reports unmatched
/// directions, with `print_ln`, `print_nl`, the problems' text, `)` and `print_ln`.
pub fn walk<H: ShipHost>(
    host: &mut H,
    device: &mut impl Device<H>,
    page: &BoxNode,
    at: Point,
) -> Flow<DirectionProblems> {
    let problems = DirectionProblems::default();
    let mut walker = Walker {
        host,
        device,
        depth: 0,
        in_leaders: false,
        direction: TextDirection::LeftToRight,
        problems,
    };
    walker.enter(page, at)?;
    Ok(walker.problems)
}

/// Whether TeX says `Huge page cannot be shipped out`.
pub fn is_huge(host: &impl TypesetHost, page: &BoxNode) -> bool {
    let across = host.dimen(DimenParam::HOffset);
    let down = host.dimen(DimenParam::VOffset);
    [
        page.height,
        page.depth,
        page.height + page.depth + down,
        page.width + across,
    ]
    .iter()
    .any(|&size| size > Scaled::MAX_DIMEN)
}

/// Gives the sizes of a box's glue, one after the other, so that rounding errors never
/// add up.
#[derive(Clone, Copy, Debug)]
pub struct GlueRounder {
    setting: GlueSetting,
    flexibility: f64,
    change: Scaled,
}

impl GlueRounder {
    pub fn new(content: &BoxNode) -> Self {
        Self {
            setting: content.glue,
            flexibility: 0.0,
            change: Scaled::ZERO,
        }
    }

    #[inline]
    pub fn next_size(&mut self, glue: &Glue) -> Scaled {
        let before = self.change;
        if self.setting.sign != GlueSign::Natural
            && let Some(flexibility) = self.setting.flexibility(glue)
        {
            self.flexibility += f64::from(flexibility.0);
            self.change = Scaled::round((self.setting.ratio * self.flexibility).clamp(-1e9, 1e9));
        }
        glue.width + self.change - before
    }
}

pub(super) struct Walker<'a, H, D> {
    pub host: &'a mut H,
    device: &'a mut D,
    depth: usize,
    in_leaders: bool,
    /// In right-to-left text, a box's reference point is at its right.
    pub direction: TextDirection,
    pub problems: DirectionProblems,
}

/// A box that is being walked.
pub(super) struct OpenBox<'a> {
    pub frame: PlacedBox<'a>,
    /// How far the walk has come.
    pub at: Point,
    pub glue: GlueRounder,
}

impl OpenBox<'_> {
    /// Where a vertical list starts, which in an upward one is at its bottom.
    fn top(&self) -> Scaled {
        let PlacedBox { content, at, .. } = self.frame;
        if content.is_upwards {
            at.v + content.depth
        } else {
            at.v - content.height
        }
    }

    /// Moves along a vertical list.
    #[inline]
    fn advance(&mut self, length: Scaled) {
        self.at.v += if self.frame.content.is_upwards {
            -length
        } else {
            length
        };
    }
}

impl<H: ShipHost, D: Device<H>> Walker<'_, H, D> {
    fn enter(&mut self, content: &BoxNode, mut at: Point) -> Flow {
        let outer = self.direction;
        if content.is_display && outer.is_reversed() {
            self.direction = TextDirection::LeftToRight;
            at.h -= content.width;
        }

        let frame = PlacedBox {
            content,
            at,
            depth: self.depth,
        };
        self.device.begin_box(self.host, &frame)?;
        self.depth += 1;

        let mut progress = OpenBox {
            frame,
            at,
            glue: GlueRounder::new(content),
        };
        match content.axis {
            Axis::Horizontal if self.direction.is_reversed() => self.mixed_row(&mut progress, 0)?,
            Axis::Horizontal => self.row(&mut progress)?,
            Axis::Vertical => self.column(&mut progress)?,
        }

        self.depth -= 1;
        self.direction = outer;
        self.device.end_box(self.host, &frame)
    }

    fn row(&mut self, row: &mut OpenBox) -> Flow {
        let list = &row.frame.content.list;
        let mut index = 0;
        while let Some(node) = list.get(index) {
            if let Node::Char(glyph, _) = node {
                index += self
                    .device
                    .glyphs(self.host, &list[index..], glyph.font, &mut row.at)?;
                // Mostly a space comes next.
                if let Some(space @ Node::Glue { .. }) = list.get(index) {
                    self.row_item(row, space, index)?;
                    index += 1;
                }
            } else if matches!(node, Node::Math { edge, .. } if !edge.segment.is_formula()) {
                return self.mixed_row(row, index);
            } else {
                self.row_item(row, node, index)?;
                index += 1;
            }
        }
        Ok(())
    }

    fn glyph(&mut self, glyph: Glyph, width: Scaled, at: &mut Point) -> Flow {
        self.device.glyph(self.host, glyph, width, *at)?;
        at.h += width;
        Ok(())
    }

    /// Sets the node at `index` of a horizontal list, and moves past it.
    #[inline(always)]
    pub fn row_item(&mut self, row: &mut OpenBox, node: &Node, index: usize) -> Flow {
        let start = row.at.h;
        match node {
            Node::Char(glyph, size) => return self.glyph(*glyph, size.width, &mut row.at),
            Node::Ligature { glyph, .. } => {
                self.device.passed(&row.frame, node, Scaled::ZERO, row.at);
                let width = self.host.ligature_width(*glyph);
                return self.glyph(*glyph, width, &mut row.at);
            }
            Node::Glue { spec, .. } => row.at.h += row.glue.next_size(spec),
            Node::Kern { width, .. }
            | Node::Math { width, .. }
            | Node::MarginKern { width, .. } => row.at.h += *width,
            Node::Box(inner) => {
                row.at.h += inner.width;
                return self.inner_box(
                    inner,
                    Point {
                        h: if self.direction.is_reversed() {
                            row.at.h
                        } else {
                            start
                        },
                        v: row.at.v + inner.shift,
                    },
                );
            }
            Node::NativeWord(word) => {
                let run = GlyphRun {
                    font: word.font,
                    glyphs: &word.shaped.glyphs,
                    text: word.text(),
                    keeps_text: word.keeps_text,
                    advance: word.width,
                };
                self.device.glyph_run(self.host, &run, row.at)?;
                row.at.h += word.width;
            }
            Node::NativeGlyph(glyph) => {
                self.native_glyph(glyph, glyph.size.width, row.at)?;
                row.at.h += glyph.size.width;
            }
            Node::Rule(rule) => self.row_rule(row, rule, rule.width)?,
            Node::Leaders(leaders) => {
                let width = row.glue.next_size(&leaders.spec);
                self.row_leaders(row, leaders, width)?;
            }
            Node::Whatsit(whatsit) => {
                self.whatsit(row, whatsit, index)?;
                row.at.h += whatsit.size().unwrap_or_default().width;
            }
            _ => {}
        }

        self.device
            .passed(&row.frame, node, row.at.h - start, row.at);
        Ok(())
    }

    fn native_glyph(&mut self, glyph: &NativeGlyph, advance: Scaled, at: Point) -> Flow {
        let placed = PlacedGlyph {
            id: glyph.id,
            x: Scaled::ZERO,
            y: Scaled::ZERO,
            cluster: 0,
        };
        let run = GlyphRun {
            font: glyph.font,
            glyphs: &[placed],
            text: &[],
            keeps_text: false,
            advance,
        };
        self.device.glyph_run(self.host, &run, at)
    }

    fn inner_box(&mut self, content: &BoxNode, at: Point) -> Flow {
        if content.list.is_empty() {
            self.device.empty_box(&PlacedBox {
                content,
                at,
                depth: self.depth,
            });
            return Ok(());
        }
        self.enter(content, at)
    }

    fn row_rule(&mut self, row: &mut OpenBox, rule: &Rule, width: Scaled) -> Flow {
        let depth = Rule::resolve(rule.depth, row.frame.content.depth);
        let thickness = Rule::resolve(rule.height, row.frame.content.height) + depth;
        if thickness > Scaled::ZERO && width > Scaled::ZERO {
            self.device.rule(
                self.host,
                Point {
                    v: row.at.v + depth,
                    ..row.at
                },
                width,
                thickness,
                Axis::Horizontal,
            )?;
        }

        row.at.h += width;
        Ok(())
    }

    pub fn row_leaders(&mut self, row: &mut OpenBox, leaders: &Leaders, width: Scaled) -> Flow {
        match &leaders.filler {
            Node::Rule(rule) => return self.row_rule(row, rule, width),
            Node::Box(filler) => {
                let (slack, advance) = if self.direction.is_reversed() {
                    (ROUNDING_SLACK, filler.width)
                } else {
                    Default::default()
                };
                let starts = copies(
                    leaders.kind,
                    row.frame.at.h,
                    row.at.h - slack,
                    width,
                    filler.width,
                );

                for (number, h) in starts.enumerate() {
                    let v = row.at.v + filler.shift;
                    self.device.settle_vertically(v);
                    self.device.settle_horizontally(h);
                    self.leader_box(filler, Point { h: h + advance, v }, number)?;
                }
            }
            _ => {}
        }

        row.at.h += width;
        Ok(())
    }

    fn leader_box(&mut self, filler: &BoxNode, at: Point, number: usize) -> Flow {
        self.host.check_alarm()?;
        let was_in_leaders = std::mem::replace(&mut self.in_leaders, true);
        let problems = self.problems;
        self.enter(filler, at)?;
        self.in_leaders = was_in_leaders;
        if number > 0 {
            // e-TeX mends the box on its first use.
            self.problems = problems;
        }
        Ok(())
    }

    /// Gives how far the device asks to move down.
    fn whatsit(&mut self, parent: &OpenBox, whatsit: &Whatsit, index: usize) -> Flow<Scaled> {
        match whatsit {
            Whatsit::Open { .. } | Whatsit::Write { .. } | Whatsit::Close { .. }
                if !self.in_leaders =>
            {
                self.host.perform(whatsit)?
            }
            Whatsit::Special(_) | Whatsit::SavePosition | Whatsit::Pdf(_) => {
                let place = WhatsitPlace {
                    at: parent.at,
                    parent: parent.frame,
                    index,
                    in_leaders: self.in_leaders,
                };
                return self.device.whatsit(self.host, whatsit, &place);
            }
            Whatsit::Picture(picture) => {
                let mut at = parent.at;
                if parent.frame.content.is_vertical() {
                    at.v += picture.size.height;
                }
                self.device
                    .picture(self.host, picture, at, parent.frame.content.axis)?;
            }
            _ => {}
        }
        Ok(Scaled::ZERO)
    }

    fn column(&mut self, column: &mut OpenBox) -> Flow {
        column.at.v = column.top();
        for (index, node) in column.frame.content.list.iter().enumerate() {
            match node {
                Node::Box(inner) => {
                    let (before, after) = if column.frame.content.is_upwards {
                        (-inner.depth, -inner.height)
                    } else {
                        (inner.height, inner.depth)
                    };
                    column.at.v += before;
                    if !inner.list.is_empty() {
                        self.device.settle_vertically(column.at.v);
                    }

                    self.inner_box(
                        inner,
                        Point {
                            h: self.shifted(column, inner),
                            ..column.at
                        },
                    )?;
                    column.at.v += after;
                }
                Node::Glue { spec, .. } => {
                    let size = column.glue.next_size(spec);
                    column.advance(size);
                }
                Node::Kern { width, .. } => column.advance(*width),
                Node::NativeGlyph(glyph) => {
                    column.at.v += glyph.size.height;
                    self.native_glyph(glyph, Scaled::ZERO, column.at)?;
                    column.at.v += glyph.size.depth;
                }
                Node::Rule(rule) => self.column_rule(column, rule, rule.height + rule.depth)?,
                Node::Leaders(leaders) => self.column_leaders(column, leaders)?,
                Node::Whatsit(whatsit) => {
                    let size = whatsit.size().unwrap_or_default();
                    let snap = self.whatsit(column, whatsit, index)?;
                    column.at.v += snap + size.height + size.depth;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn shifted(&self, column: &OpenBox, inner: &BoxNode) -> Scaled {
        if self.direction.is_reversed() {
            column.at.h - inner.shift
        } else {
            column.at.h + inner.shift
        }
    }

    fn column_rule(&mut self, column: &mut OpenBox, rule: &Rule, thickness: Scaled) -> Flow {
        let width = Rule::resolve(rule.width, column.frame.content.width);
        column.advance(thickness);
        if thickness <= Scaled::ZERO || width <= Scaled::ZERO {
            return Ok(());
        }

        let h = if self.direction.is_reversed() {
            column.at.h - width
        } else {
            column.at.h
        };
        self.device.rule(
            self.host,
            Point { h, ..column.at },
            width,
            thickness,
            Axis::Vertical,
        )
    }

    fn column_leaders(&mut self, column: &mut OpenBox, leaders: &Leaders) -> Flow {
        let size = column.glue.next_size(&leaders.spec);
        match &leaders.filler {
            Node::Rule(rule) => return self.column_rule(column, rule, size),
            Node::Box(filler) => {
                let top = column.top();
                for (number, v) in copies(
                    leaders.kind,
                    top,
                    column.at.v,
                    size,
                    filler.height + filler.depth,
                )
                .enumerate()
                {
                    let at = Point {
                        h: self.shifted(column, filler),
                        v: v + filler.height,
                    };
                    self.device.settle_horizontally(at.h);
                    self.device.settle_vertically(at.v);
                    self.leader_box(filler, at, number)?;
                }
                if size > Scaled::ZERO && filler.height + filler.depth > Scaled::ZERO {
                    // XeTeX's boxes of leaders run downwards even in an upward list.
                    column.at.v += size;
                    return Ok(());
                }
            }
            _ => {}
        }

        column.advance(size);
        Ok(())
    }
}

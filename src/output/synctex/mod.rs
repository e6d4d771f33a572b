//! SyncTeX files, which tie places on a page to lines of the source. `man 5 synctex`
//! describes the records.

mod file;

use std::io::Write;

pub use file::{Records, SyncEntry, SyncFile, SyncHeader, SyncOptions};

use super::{Device, PlacedBox, Point, ShipHost, WhatsitPlace, walk};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::typeset::pack::DirectionProblems;
use crate::typeset::pdf_node::{ObjectId, PdfNode};
use crate::typeset::picture::Picture;
use crate::typeset::{Axis, BoxNode, Glyph, Node, Rule, SourceMark, Whatsit};

/// The records of one page or form.
#[derive(Default)]
pub struct Sheet {
    options: SyncOptions,
    text: Vec<u8>,
    /// Those of characters do not count.
    records: usize,
    /// The innermost last.
    open_boxes: Vec<OpenBox>,
    last_v: Option<Scaled>,
    /// Characters have no place of their own, and take that of the latest node with one.
    latest: SourceMark,
    /// Where the latest box, glue, rule or math node was. A kern is recorded there.
    landmark: Point,
    /// No node with a place has come since the box began.
    is_at_start: bool,
    /// A kern that is recorded only if an empty box, or a kern or formula from another
    /// line, comes next.
    held_kern: Option<Scaled>,
    end_of_characters: Option<Point>,
    /// e-TeX turns glue that gives into kerns.
    is_extended: bool,
}

struct OpenBox {
    axis: Axis,
    source: SourceMark,
}

impl Sheet {
    pub fn new(options: SyncOptions, is_extended: bool) -> Self {
        Self {
            options,
            is_extended,
            ..Self::default()
        }
    }

    pub fn finish(self) -> Records {
        Records {
            text: self.text,
            count: self.records,
        }
    }

    fn put(&mut self, kind: char, at: Point, sizes: &[Scaled]) {
        let tag = self.latest.file_tag();
        let line = self.latest.line();
        _ = write!(self.text, "{kind}{tag},{line}:");
        self.put_point(at);

        for (index, size) in sizes.iter().enumerate() {
            let separator = if index == 0 { ':' } else { ',' };
            _ = write!(self.text, "{separator}{}", size.0);
        }
        self.text.push(b'\n');
        self.records += usize::from(kind != 'x');
    }

    fn put_point(&mut self, at: Point) {
        let is_level = self.last_v.replace(at.v) == Some(at.v);
        _ = if is_level && self.options.abbreviates() {
            write!(self.text, "{},=", at.h.0)
        } else {
            write!(self.text, "{},{}", at.h.0, at.v.0)
        };
    }

    fn record_form(&mut self, form: ObjectId, at: Point) {
        _ = write!(self.text, "f{}:", form.0);
        self.put_point(at);
        self.text.push(b'\n');
        self.records += 1;
    }

    fn end_characters(&mut self) {
        if let Some(at) = self.end_of_characters.take() {
            self.put('x', at, &[]);
        }
    }

    fn release_kern(&mut self) {
        if let Some(width) = self.held_kern.take() {
            self.put('k', self.landmark, &[width]);
        }
    }

    fn arrive(&mut self, source: SourceMark, at: Point) {
        self.latest = source;
        self.landmark = at;
        self.is_at_start = false;
        self.held_kern = None;
    }

    fn record(&mut self, kind: char, source: SourceMark, at: Point, sizes: &[Scaled]) {
        if source != SourceMark::NONE {
            self.arrive(source, at);
            self.put(kind, at, sizes);
        }
    }

    /// A box that the layout of a formula has made has no place of its own, and shares
    /// that of the box around it.
    fn source_of(&self, content: &BoxNode) -> SourceMark {
        match self.open_boxes.last() {
            Some(parent) if content.source == SourceMark::NONE => parent.source,
            _ => content.source,
        }
    }

    fn record_box(&mut self, kind: char, content: &BoxNode, at: Point) {
        self.arrive(self.source_of(content), at);
        self.put(kind, at, &[content.width, content.height, content.depth]);
    }

    fn begin_box(&mut self, PlacedBox { content, at, .. }: &PlacedBox) {
        self.end_characters();
        self.record_box(if content.is_vertical() { '[' } else { '(' }, content, *at);

        self.is_at_start = true;
        self.open_boxes.push(OpenBox {
            axis: content.axis,
            source: self.latest,
        });
    }

    fn end_box(&mut self, PlacedBox { content, at, .. }: &PlacedBox) {
        self.end_characters();
        self.open_boxes.pop();

        let h = at.h + content.width;
        self.arrive(self.source_of(content), Point { h, ..*at });
        self.text.extend(if content.is_vertical() {
            b"]\n"
        } else {
            b")\n"
        });
        self.records += 1;
    }

    /// It is recorded where it would be without its shift.
    fn empty_box(&mut self, PlacedBox { content, at, .. }: &PlacedBox) {
        self.end_characters();
        self.release_kern();

        let mut at = *at;
        match self.open_boxes.last().map(|parent| parent.axis) {
            Some(Axis::Horizontal) => at.v -= content.shift,
            Some(Axis::Vertical) => at.h -= content.shift,
            None => {}
        }
        self.record_box(if content.is_vertical() { 'v' } else { 'h' }, content, at);
    }

    fn record_kern(&mut self, source: SourceMark, width: Scaled) {
        let is_news = source != self.latest;
        if is_news {
            self.release_kern();
        }
        self.latest = source;
        self.held_kern = Some(width);
        if !std::mem::take(&mut self.is_at_start) && is_news {
            self.release_kern();
        }
    }

    fn record_item(&mut self, parent: &PlacedBox, node: &Node, width: Scaled, at: Point) {
        match *node {
            Node::Kern { source, .. } if source != SourceMark::NONE => {
                self.record_kern(source, width)
            }
            Node::Glue { source, spec, .. }
                if self.is_extended && parent.content.glue.flexibility(&spec).is_some() =>
            {
                self.record('k', source, at, &[width]);
            }
            Node::Glue { source, .. } => self.record('g', source, at, &[]),
            Node::Leaders(ref leaders) if matches!(leaders.filler, Node::Rule(_)) => {
                self.record('g', leaders.source, at, &[])
            }
            Node::Math { source, .. } => {
                if source != self.latest {
                    self.release_kern();
                }
                self.record(
                    '$',
                    source,
                    Point {
                        h: at.h - width,
                        ..at
                    },
                    &[],
                );
            }
            Node::Rule(rule) => {
                let depth = Rule::resolve(rule.depth, parent.content.depth);
                self.record(
                    'r',
                    rule.source,
                    at,
                    &[
                        width,
                        Rule::resolve(rule.height, parent.content.height) + depth,
                        depth,
                    ],
                );
            }
            _ => {}
        }
    }
}

/// [`walk`], with the page's records going to `sheet`.
pub fn walk_and_record<H: ShipHost>(
    host: &mut H,
    device: &mut impl Device<H>,
    page: &BoxNode,
    at: Point,
    sheet: Option<&mut Sheet>,
) -> Flow<DirectionProblems> {
    match sheet {
        Some(sheet) => walk(host, &mut Recording { device, sheet }, page, at),
        None => walk(host, device, page, at),
    }
}

/// A device, and the sheet that notes what passes through to it.
struct Recording<'a, D> {
    device: &'a mut D,
    sheet: &'a mut Sheet,
}

impl<H, D: Device<H>> Device<H> for Recording<'_, D> {
    fn begin_box(&mut self, host: &mut H, frame: &PlacedBox) -> Flow {
        self.sheet.begin_box(frame);
        self.device.begin_box(host, frame)
    }

    fn end_box(&mut self, host: &mut H, frame: &PlacedBox) -> Flow {
        self.sheet.end_box(frame);
        self.device.end_box(host, frame)
    }

    fn glyph(&mut self, host: &mut H, glyph: Glyph, width: Scaled, at: Point) -> Flow {
        self.sheet.end_of_characters = Some(Point {
            h: at.h + width,
            ..at
        });
        self.device.glyph(host, glyph, width, at)
    }

    fn rule(
        &mut self,
        host: &mut H,
        at: Point,
        width: Scaled,
        thickness: Scaled,
        list: Axis,
    ) -> Flow {
        self.device.rule(host, at, width, thickness, list)
    }

    fn whatsit(&mut self, host: &mut H, whatsit: &Whatsit, place: &WhatsitPlace) -> Flow<Scaled> {
        self.sheet.end_characters();
        if let Whatsit::Pdf(node) = whatsit
            && let PdfNode::Form(form, size) = **node
        {
            let above_baseline = match place.parent.content.axis {
                Axis::Horizontal => Scaled::ZERO,
                Axis::Vertical => size.height,
            };
            let v = place.at.v + above_baseline;
            self.sheet.record_form(form, Point { v, ..place.at });
        }
        self.device.whatsit(host, whatsit, place)
    }

    fn glyph_run(&mut self, host: &mut H, run: &super::GlyphRun, at: Point) -> Flow {
        self.sheet.end_characters();
        self.device.glyph_run(host, run, at)
    }

    fn picture(&mut self, host: &mut H, picture: &Picture, at: Point, list: Axis) -> Flow {
        self.sheet.end_characters();
        self.device.picture(host, picture, at, list)
    }

    fn empty_box(&mut self, frame: &PlacedBox) {
        self.sheet.empty_box(frame);
        self.device.empty_box(frame);
    }

    fn passed(&mut self, parent: &PlacedBox, node: &Node, width: Scaled, at: Point) {
        self.sheet.end_characters();
        self.sheet.record_item(parent, node, width, at);
        self.device.passed(parent, node, width, at);
    }

    fn settle_horizontally(&mut self, h: Scaled) {
        self.device.settle_horizontally(h);
    }

    fn settle_vertically(&mut self, v: Scaled) {
        self.device.settle_vertically(v);
    }
}

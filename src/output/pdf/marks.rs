//! Annotations, links, destinations and beads: what a page marks out and writes after its
//! contents.
//!
//! A link or thread that is not closed in its box goes on in every later box at the same
//! depth. That is how a link crosses lines and pages.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Document;
use super::canvas::Canvas;
use super::error::{PdfError, PdfResult};
use super::geometry::{Magnified, Rectangle};
use super::host::{PdfHost, Warning};
use super::syntax::{ObjectId, Syntax, text};
use crate::base::arith::Scaled;
use crate::base::parameters::DimenParam;
use crate::output::{PlacedBox, Point, WhatsitPlace};
use crate::typeset::Rule;
use crate::typeset::pdf_node::{Action, Bead, Destination, Label, Link, PdfNode, View};

/// Links within each other, as in pdfTeX.
const MAX_OPEN_LINKS: usize = 10;

#[derive(Serialize, Deserialize)]
pub(super) struct OpenLink {
    link: Arc<Link>,
    depth: usize,
    /// Its latest piece among this page's links.
    piece: Option<usize>,
}

struct Placed<T> {
    id: ObjectId,
    area: Rectangle,
    mark: T,
}

#[derive(Default)]
pub(super) struct Marks {
    annotations: Vec<Placed<Vec<u8>>>,
    links: Vec<Placed<Arc<Link>>>,
    destinations: Vec<Placed<Destination>>,
    beads: Vec<Placed<Label>>,
    /// The latest `\pdfstartthread` that has not ended.
    thread: Option<OpenThread>,
}

struct OpenThread {
    bead: Bead,
    /// How many boxes lie around its start.
    depth: usize,
}

fn misplaced<T>(message: &str) -> PdfResult<T> {
    Err(PdfError::usage("ext4", message))
}

impl Document {
    /// A node's own number the first time, and a new one for each copy of the node.
    fn number_for_mark(&mut self, own: ObjectId) -> ObjectId {
        self.carried
            .unplaced
            .take(&own)
            .unwrap_or_else(|| self.writer.reserve())
    }
}

impl Canvas {
    /// The area of `size` from `at`, whose running sides are those of the parent box.
    fn area(&mut self, size: &Rule, at: Point, parent: &PlacedBox, margin: Scaled) -> Rectangle {
        let side = |own: Scaled, from: Scaled, of_parent: Scaled, sign: i32| {
            if own == Rule::RUNNING {
                of_parent
            } else {
                from + own * sign
            }
        };

        let content = parent.content;
        let edge = parent.at;
        let area = Rectangle {
            left: at.h,
            right: side(size.width, at.h, edge.h + content.width, 1),
            top: self.size.down - side(size.height, at.v, edge.v - content.height, -1),
            bottom: self.size.down - side(size.depth, at.v, edge.v + content.depth, 1),
        };
        self.transforms.apply(area).widened(margin)
    }

    #[inline]
    pub(super) fn continue_marks(
        &mut self,
        host: &impl PdfHost,
        document: &mut Document,
        frame: &PlacedBox,
    ) {
        if frame.content.is_vertical() {
            if let Some(OpenThread { bead, depth }) = &self.marks.thread
                && *depth == frame.depth
                && bead.area.depth == Rule::RUNNING
            {
                let top = Point {
                    v: frame.at.v - frame.content.height,
                    ..frame.at
                };
                self.add_bead(
                    host,
                    document,
                    &Bead {
                        attributes: None,
                        ..bead.clone()
                    },
                    top,
                    frame,
                );
            }
        } else if self.page.is_some() && !document.carried.running_links_are_off {
            for open in document
                .carried
                .open_links
                .iter_mut()
                .filter(|open| open.depth == frame.depth)
            {
                self.add_link_piece(host, open, document.writer.reserve(), frame.at, frame);
            }
        }
    }

    fn add_link_piece(
        &mut self,
        host: &impl PdfHost,
        open: &mut OpenLink,
        id: ObjectId,
        at: Point,
        parent: &PlacedBox,
    ) {
        let area = self.area(
            &open.link.area,
            at,
            parent,
            host.dimen(DimenParam::PdfLinkMargin),
        );

        open.piece = Some(self.marks.links.len());
        self.marks.links.push(Placed {
            id,
            area,
            mark: Arc::clone(&open.link),
        });
    }

    fn add_bead(
        &mut self,
        host: &impl PdfHost,
        document: &mut Document,
        bead: &Bead,
        at: Point,
        parent: &PlacedBox,
    ) {
        let area = self.area(
            &bead.area,
            at,
            parent,
            host.dimen(DimenParam::PdfThreadMargin),
        );

        let id = document.navigation.reserve_bead(bead, &mut document.writer);
        self.marks.beads.push(Placed {
            id,
            area,
            mark: bead.thread.clone(),
        });
    }

    pub(super) fn mark(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
        node: &PdfNode,
        place: &WhatsitPlace,
    ) -> PdfResult {
        let at = place.at;
        let parent = &place.parent;
        let in_column = parent.content.is_vertical();
        let in_form = self.page.is_none();

        match node {
            PdfNode::StartLink(..) if in_column => {
                return misplaced("\\pdfstartlink ended up in vlist");
            }
            PdfNode::EndLink if in_column => return misplaced("\\pdfendlink ended up in vlist"),
            PdfNode::StartThread(_) if !in_column => {
                return misplaced("\\pdfstartthread ended up in hlist");
            }
            PdfNode::EndThread if !in_column => {
                return misplaced("\\pdfendthread ended up in hlist");
            }
            PdfNode::StartLink(..) if in_form => {
                return misplaced("link annotations cannot be inside an XForm");
            }
            PdfNode::Annotation { .. } if in_form => {
                return misplaced("annotations cannot be inside an XForm");
            }
            PdfNode::Destination(_) if in_form => {
                return misplaced("destinations cannot be inside an XForm");
            }
            PdfNode::StartLink(..) if document.carried.open_links.len() == MAX_OPEN_LINKS => {
                return misplaced(&format!(
                    "more than {MAX_OPEN_LINKS} links are open at once"
                ));
            }
            PdfNode::StartLink(id, link) => {
                let mut open = OpenLink {
                    link: Arc::clone(link),
                    depth: parent.depth,
                    piece: None,
                };
                self.add_link_piece(host, &mut open, document.number_for_mark(*id), at, parent);
                document.carried.open_links.push(open);
            }
            PdfNode::EndLink => self.end_link(host, document, place)?,
            PdfNode::EndThread => self.end_thread(host, place)?,
            _ if place.in_leaders => {}
            PdfNode::Bead(_) | PdfNode::StartThread(_) if in_form => {
                return misplaced("threads cannot be inside an XForm");
            }
            PdfNode::Bead(bead) => self.add_bead(host, document, bead, at, parent),
            PdfNode::StartThread(bead) => {
                self.marks.thread = Some(OpenThread {
                    bead: bead.clone(),
                    depth: parent.depth,
                });
                self.add_bead(host, document, bead, at, parent);
            }
            PdfNode::Annotation { id, area, entries } => {
                let area = self.area(area, at, parent, Scaled::ZERO);
                self.marks.annotations.push(Placed {
                    id: document.number_for_mark(*id),
                    area,
                    mark: entries.clone(),
                });
            }
            PdfNode::Destination(destination) => {
                self.add_destination(host, document, destination, place)
            }
            _ => {}
        }
        Ok(())
    }

    fn end_link(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
        place: &WhatsitPlace,
    ) -> PdfResult {
        let Some(open) = document.carried.open_links.pop() else {
            return misplaced("pdf_link_stack empty, \\pdfendlink used without \\pdfstartlink?");
        };

        if open.depth != place.parent.depth {
            host.warn(Warning::usage(
                "",
                "\\pdfendlink ended up in different nesting level than \\pdfstartlink",
            ));
        }

        let piece = open.piece.filter(|_| open.link.area.width == Rule::RUNNING);
        if let Some(Placed { area, .. }) = piece.and_then(|piece| self.marks.links.get_mut(piece)) {
            let margin = host.dimen(DimenParam::PdfLinkMargin);
            area.right = place.at.h + margin;
            if self.transforms.is_active() {
                *area = self.transforms.apply_to_latest(area.right).widened(margin);
            }
        }
        Ok(())
    }

    fn end_thread(&mut self, host: &impl PdfHost, place: &WhatsitPlace) -> PdfResult {
        let Some(OpenThread { bead, depth }) = self.marks.thread.take() else {
            return Ok(());
        };

        if depth != place.parent.depth {
            return misplaced(
                "\\pdfendthread ended up in different nesting level than \\pdfstartthread",
            );
        }

        if let Some(last) = self
            .marks
            .beads
            .last_mut()
            .filter(|_| bead.area.depth == Rule::RUNNING)
        {
            last.area.bottom =
                self.size.down - place.at.v - host.dimen(DimenParam::PdfThreadMargin);
        }
        Ok(())
    }

    fn add_destination(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
        destination: &Destination,
        place: &WhatsitPlace,
    ) {
        let Some(id) = document.navigation.place(destination, &mut document.writer) else {
            return host.warn(Warning::DuplicateDestination(destination.label.clone()));
        };

        let point = Rule::new(Scaled::ZERO, Scaled::ZERO, Scaled::ZERO);
        let (size, has_margin) = match destination.view {
            View::Rectangle(size) => (size, true),
            _ => (point, self.transforms.is_active()),
        };
        let margin = host.dimen(DimenParam::PdfDestMargin) * i32::from(has_margin);
        let area = self.area(&size, place.at, &place.parent, margin);

        self.marks.destinations.push(Placed {
            id,
            area,
            mark: destination.clone(),
        });
    }
}

impl Marks {
    /// The page's `/Annots` and `/B`.
    pub fn put_lists(&self, out: &mut Vec<u8>) {
        let annotations = self
            .annotations
            .iter()
            .map(|placed| placed.id)
            .chain(self.links.iter().map(|placed| placed.id));
        if annotations.clone().next().is_some() {
            out.put("/Annots ").references(annotations).put("\n");
        }

        if !self.beads.is_empty() {
            out.put("/B ")
                .references(self.beads.iter().map(|placed| placed.id))
                .put("\n");
        }
    }

    pub fn write(self, document: &mut Document, page: ObjectId, lengths: Magnified) {
        let Document {
            writer,
            navigation,
            pages,
            carried,
            ..
        } = document;

        carried
            .open_links
            .iter_mut()
            .for_each(|open| open.piece = None);

        let annotation = |subtype: &str, entries: &[u8], area: Rectangle| {
            let mut out = b"/Type /Annot\n".to_vec();
            out.put(subtype).line(entries).put("/Rect [");
            lengths.put(&mut out, &area.sides()).put("]\n");
            out
        };

        for Placed { id, area, mark } in self.annotations {
            writer.dictionary(id, &annotation("", &mark, area));
        }

        for Placed {
            id,
            area,
            mark: link,
        } in self.links
        {
            let (subtype, key) = if let Action::User(_) = link.action {
                ("", "")
            } else {
                ("/Subtype /Link\n", "/A ")
            };
            let mut out = annotation(
                subtype,
                link.attributes.as_deref().unwrap_or_default(),
                area,
            );
            writer.begin_object();
            navigation.put_action(out.put(key), &link.action, pages, writer);
            writer.dictionary(id, &out);
        }

        for Placed { id, area, mark } in self.destinations {
            let array = text(|out| {
                put_view(
                    out.put("[").reference(mark.structure.unwrap_or(page)),
                    mark.view,
                    area,
                    lengths,
                )
                .put("]")
            });
            match (mark.label, mark.structure) {
                (Label::Name(_), None) => {
                    writer.dictionary(id, &text(|out| out.put("/D ").line(&array)))
                }
                _ => writer.object(id, &array),
            }
        }

        for Placed { id, area, mark } in self.beads {
            navigation.add_bead(&mark, id, page, text(|out| lengths.put(out, &area.sides())));
        }
    }
}

fn put_view(out: &mut Vec<u8>, view: View, area: Rectangle, lengths: Magnified) -> &mut Vec<u8> {
    let fit = |inked| if inked { " /FitB" } else { " /Fit" };
    match view {
        View::Point { zoom } => {
            lengths.put(out.put(" /XYZ "), &[area.left, area.top]);
            if let Some(zoom) = zoom {
                out.real(zoom, 3)
            } else {
                out.put("null")
            }
        }
        View::Whole { inked } => out.put(fit(inked)),
        View::Width { inked } => lengths.put(out.put(fit(inked)).put("H "), &[area.top]),
        View::Height { inked } => lengths.put(out.put(fit(inked)).put("V "), &[area.left]),
        View::Rectangle(_) => lengths.put(out.put(" /FitR "), &area.sides()),
    }
}

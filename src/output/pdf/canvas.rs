//! A page or form while it is being drawn, and the device through which the page walker
//! draws on it.

use std::rc::Rc;

use super::Document;
use super::content::{Content, ResourceName};
use super::error::{PdfError, PdfResult};
use super::fonts::{Raster, RealFace};
use super::geometry::Transforms;
use super::host::{PdfHost, Warning};
use super::image::{ImageKind, PerAxis};
use super::marks::Marks;
use super::snap::Snapper;
use super::syntax::ObjectId;
use super::units::{HUNDRED_BP, proportion};
use crate::base::arith::Scaled;
use crate::base::flow::{Flow, Stop};
use crate::base::parameters::IntParam;
use crate::output::{Device, PlacedBox, Point, WhatsitPlace};
use crate::typeset::pdf_node::{LiteralMode, PdfNode};
use crate::typeset::{Axis, Glyph, Rule, Whatsit};

pub struct Canvas {
    /// Where the box's reference point goes.
    pub start: Point,
    /// The forms that it shows, which have to be shipped next.
    pub forms: Vec<ObjectId>,
    /// The images that it shows, which follow the forms.
    pub images: Vec<ObjectId>,
    /// Nothing for a form.
    pub(super) page: Option<ObjectId>,
    pub(super) stream: ObjectId,
    pub(super) stream_entries: Vec<u8>,
    pub(super) resources: ObjectId,
    /// The document's own entries for the resources.
    pub(super) own_resources: Vec<u8>,
    pub(super) size: PerAxis<Scaled>,
    pub(super) raster: Raster,
    pub(super) content: Content,
    /// That of the latest character.
    pub(super) face: Option<Rc<RealFace>>,
    /// The font resources in use.
    pub(super) fonts: Vec<usize>,
    /// What `\pdfrefobj` has named.
    pub(super) objects: Vec<ObjectId>,
    /// The transparency group that an image has asked for.
    pub(super) group: Option<ObjectId>,
    pub(super) transforms: Transforms,
    pub(super) marks: Marks,
    pub(super) snapper: Snapper,
}

/// The document is borrowed from the host for one call at a time, because a `\write`
/// between two calls may ask about it.
pub struct Painter<'a> {
    pub canvas: &'a mut Canvas,
    /// Why the walk was stopped, if the engine has not said so already.
    pub failure: Option<PdfError>,
}

impl Painter<'_> {
    #[inline(always)]
    fn attempt<H: PdfHost, T>(
        &mut self,
        host: &mut H,
        act: impl FnOnce(&mut Canvas, &mut H, &mut Document) -> PdfResult<T>,
    ) -> Flow<T> {
        let result = host.with_document(|document, host| act(self.canvas, host, document));
        result.map_err(|failure| {
            self.failure = Some(failure);
            Stop
        })
    }
}

impl<H: PdfHost> Device<H> for Painter<'_> {
    #[inline]
    fn begin_box(&mut self, host: &mut H, frame: &PlacedBox) -> Flow {
        host.with_document(|document, host| self.canvas.continue_marks(host, document, frame));
        Ok(())
    }

    fn end_box(&mut self, _: &mut H, _: &PlacedBox) -> Flow {
        Ok(())
    }

    #[inline]
    fn glyph(&mut self, host: &mut H, glyph: Glyph, _: Scaled, at: Point) -> Flow {
        self.attempt(host, |canvas, host, document| {
            canvas.glyph(host, document, glyph, at, 0)
        })
    }

    fn rule(&mut self, _: &mut H, at: Point, width: Scaled, thickness: Scaled, _: Axis) -> Flow {
        self.canvas.content.rule(at, width, thickness);
        Ok(())
    }

    fn whatsit(&mut self, host: &mut H, whatsit: &Whatsit, place: &WhatsitPlace) -> Flow<Scaled> {
        match whatsit {
            Whatsit::SavePosition => {
                host.save_position(place.at.h, self.canvas.size.down - place.at.v)
            }
            Whatsit::Special(text) => {
                let text = host.special_text(text)?;
                if !self.canvas.special(&text, place.at) {
                    report_foreign_special(host, &text);
                }
            }
            Whatsit::Pdf(node) => match &**node {
                PdfNode::LateLiteral(mode, tokens) => {
                    self.canvas
                        .content
                        .literal(*mode, &host.late_text(tokens)?, place.at)
                }
                node => {
                    return self.attempt(host, |canvas, host, document| {
                        canvas.act(host, document, node, place)
                    });
                }
            },
            _ => {}
        }
        Ok(Scaled::ZERO)
    }
}

fn report_foreign_special(host: &mut impl PdfHost, text: &[u8]) {
    const SHOWN: usize = 65;
    if !(text.is_empty() || text.starts_with(b"src:") || text.starts_with(b"SRC:")) {
        let printer = host.printer();
        printer.print_nl("Non-PDF special ignored!");
        printer.print_nl("<special> ");
        printer.print_bytes(&text[..text.len().min(SHOWN)]);
        printer.print(if text.len() > SHOWN { "..." } else { "" });
        printer.print_ln();
    }
}

impl Canvas {
    /// False if the special is not meant for PDF.
    pub(super) fn special(&mut self, text: &[u8], at: Point) -> bool {
        let Some(text) = text.strip_prefix(b"pdf:").or(text.strip_prefix(b"PDF:")) else {
            return false;
        };

        let modes = [
            (&b"direct:"[..], LiteralMode::Direct),
            (b"page:", LiteralMode::Page),
        ];
        let named = modes
            .into_iter()
            .find_map(|(keyword, mode)| Some((mode, text.strip_prefix(keyword)?)));
        let (mode, text) = named.unwrap_or((LiteralMode::Origin, text));
        self.content.literal(mode, text, at);
        true
    }

    /// Returns how far a snap moves down.
    fn act(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
        node: &PdfNode,
        place: &WhatsitPlace,
    ) -> PdfResult<Scaled> {
        let at = place.at;
        let carried = &mut document.carried;
        match node {
            PdfNode::Literal(mode, text) => self.content.literal(*mode, text, at),
            PdfNode::Color { stack, change } => {
                match document.colors.change(*stack, change, self.page.is_some()) {
                    Ok((_, [])) => {}
                    Ok((mode, text)) => self.content.literal(mode, text, at),
                    Err(_) => host.warn(Warning::file(
                        b"",
                        format!("pop empty color {} stack {stack}", self.kind()),
                    )),
                }
            }
            PdfNode::SetMatrix(text) => {
                let understood = self
                    .transforms
                    .concatenate(text, at.h, self.size.down - at.v);
                understood
                    .ok_or_else(|| PdfError::usage("\\pdfsetmatrix", "Unrecognized format."))?;
                self.content
                    .literal(LiteralMode::Origin, &[text, &b" 0 0 cm"[..]].concat(), at);
            }
            PdfNode::Save => {
                self.transforms.save(at);
                self.content.literal(LiteralMode::Origin, b"q", at);
            }
            PdfNode::Restore => self.restore(host, at),
            PdfNode::Object(id, _) => self.objects.push(*id),
            PdfNode::Form(id, size) => {
                self.forms.push(*id);
                let name = ResourceName::Form(document.form_number(*id)?);
                self.content
                    .external_object(name, PerAxis::new(1, 1), 0, lower_left(size, place));
            }
            PdfNode::Image(id, size) => {
                self.image(host, document, *id, size, lower_left(size, place))
            }
            PdfNode::SnapReference => carried.snap_reference = at.v,
            PdfNode::Snap(glue) => {
                return Ok(self.snapper.snap(glue, place, carried.snap_reference));
            }
            PdfNode::SnapCompensation(share) => {
                return Ok(self
                    .snapper
                    .compensate(*share, place, carried.snap_reference));
            }
            PdfNode::InterwordSpaces(on) => carried.interword_spaces = *on,
            PdfNode::RunningLinks(on) => carried.running_links_are_off = !on,
            PdfNode::FakeSpace => {
                let blank = self.space_font(host, document)?;
                let width = blank.advances[usize::from(b' ')];
                self.content.fake_space(&blank.text, width, at);
            }
            mark => self.mark(host, document, mark, place)?,
        }
        Ok(Scaled::ZERO)
    }

    fn restore(&mut self, host: &mut impl PdfHost, at: Point) {
        match self.transforms.restore() {
            Some(saved) if saved.h == at.h && saved.v == at.v => {}
            Some(saved) => {
                let h = (at.h - saved.h).0;
                let v = (at.v - saved.v).0;
                let complaint = format!("Misplaced \\pdfrestore by ({h}sp, {v}sp)");
                host.warn(Warning::file(b"", complaint));
            }
            None => host.warn(Warning::file(b"", "\\pdfrestore: missing \\pdfsave")),
        }

        self.content.literal(LiteralMode::Origin, b"Q", at);
    }

    pub(super) fn kind(&self) -> &'static str {
        if self.page.is_some() { "page" } else { "form" }
    }

    fn image(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
        id: ObjectId,
        size: &Rule,
        at: Point,
    ) {
        const MILLION: i32 = 1_000_000;

        let Some(defined) = document.objects.images.get_mut(&id) else {
            return;
        };

        self.images.push(id);
        let width = size.width;
        let height = size.height + size.depth;
        let name = ResourceName::Image(defined.number);

        if let ImageKind::Pdf { page, .. } = defined.image.kind {
            if page.has_group && !defined.is_written && defined.group.is_none() {
                if self.group.is_none() {
                    defined.group = Some(document.writer.reserve());
                } else if host.int(IntParam::PdfSuppressWarningPageGroup) == 0 {
                    let message =
                        "PDF inclusion: multiple pdfs with page group included in a single page";
                    host.warn(Warning::file(&defined.image.path, message));
                }
            }

            let PerAxis { across, down } = defined.image.upright_size();
            let [left, bottom, ..] = defined.image.corners();
            let origin = Point {
                h: at.h - proportion(width, left.0, across),
                v: at.v + proportion(height, bottom.0, down),
            };

            let scale = PerAxis {
                across: proportion(width, MILLION, across).0,
                down: proportion(height, MILLION, down).0,
            };
            self.content.external_object(name, scale, 6, origin);
        } else {
            // An image of pixels is one unit square.
            let in_big_points = |length| proportion(length, MILLION, HUNDRED_BP.0).0;
            let scale = PerAxis::new(width, height).map(in_big_points);
            self.content.external_object(name, scale, 4, at);
        }

        self.group = self.group.or(defined.group);
    }
}

fn lower_left(size: &Rule, place: &WhatsitPlace) -> Point {
    let above = if place.parent.content.is_vertical() {
        size.height
    } else {
        Scaled::ZERO
    };
    Point {
        v: place.at.v + above + size.depth,
        ..place.at
    }
}

//! The objects around a content stream: the page or form, and its resources.
//!
//! Shipping has three steps, because the forms and images that a page shows are shipped
//! between the last two.

use std::collections::BTreeSet;

use memchr::memmem;

use super::Document;
use super::canvas::Canvas;
use super::content::Content;
use super::error::{PdfError, PdfResult};
use super::fonts::Raster;
use super::geometry::Magnified;
use super::host::PdfHost;
use super::image::Procedures;
use super::objects::Form;
use super::syntax::{ObjectId, Syntax, text};
use crate::base::arith::Scaled;
use crate::base::parameters::{DimenParam, IntParam, TokensParam};
use crate::output::Point;
use crate::typeset::BoxNode;

/// Keeps the first of each.
fn deduplicate(ids: &mut Vec<ObjectId>) {
    let mut seen = BTreeSet::new();
    ids.retain(|&id| seen.insert(id));
}

impl Document {
    fn canvas(
        &self,
        (stream, resources): (ObjectId, ObjectId),
        size: (Scaled, Scaled),
        start: Point,
        raster: Raster,
    ) -> Canvas {
        Canvas {
            start,
            forms: Vec::new(),
            page: None,
            stream,
            stream_entries: Vec::new(),
            resources,
            own_resources: Vec::new(),
            size,
            raster,
            content: Content::new(
                raster,
                &self.fixed.resource_suffix,
                size.1,
                self.carried.page_height,
            ),
            face: None,
            fonts: Vec::new(),
            objects: Vec::new(),
            images: Vec::new(),
            group: None,
            transforms: Default::default(),
            marks: Default::default(),
            snapper: Default::default(),
        }
    }

    pub fn begin_page(
        &mut self,
        host: &mut impl PdfHost,
        content: &BoxNode,
        raster: Raster,
    ) -> PdfResult<Canvas> {
        let left = host.dimen(DimenParam::PdfHOrigin) + host.dimen(DimenParam::HOffset);
        let top = host.dimen(DimenParam::PdfVOrigin) + host.dimen(DimenParam::VOffset);
        let paper = |parameter, natural| {
            Some(host.dimen(parameter))
                .filter(|given| !given.is_zero())
                .unwrap_or(natural)
        };

        let width = paper(DimenParam::PdfPageWidth, content.width + left * 2);
        self.carried.page_height = paper(
            DimenParam::PdfPageHeight,
            content.height + content.depth + top * 2,
        );

        let resources = self.writer.reserve();
        let page = self.page_id(self.page_count() + 1);
        let stream = self.writer.reserve();
        let start = Point {
            h: left,
            v: top + content.height,
        };

        let mut canvas = self.canvas(
            (stream, resources),
            (width, self.carried.page_height),
            start,
            raster,
        );

        canvas.page = Some(page);
        let magnification = host.magnification()?;
        if magnification != 1000 {
            canvas
                .content
                .bytes
                .real(magnification, 3)
                .put(" 0 0 ")
                .real(magnification, 3)
                .put(" 0 0 cm\n");
        }

        for (mode, color) in self.colors.page_start() {
            canvas.content.literal(mode, color, start);
        }
        Ok(canvas)
    }

    pub fn begin_form(&mut self, id: ObjectId, form: &Form, raster: Raster) -> Canvas {
        let content = &form.content;
        let resources = self.writer.reserve();
        let size = (content.width, content.height + content.depth);
        let mut canvas = self.canvas(
            (id, resources),
            size,
            Point {
                h: Scaled::ZERO,
                v: content.height,
            },
            raster,
        );

        let entries = canvas
            .stream_entries
            .put("/Type /XObject\n/Subtype /Form\n")
            .line(&form.attributes);
        let corner = Magnified {
            precision: raster.precision,
            magnification: 1000,
        };

        corner
            .put(entries.put("/BBox [0 0 "), &[size.0, size.1])
            .put("]\n/FormType 1\n/Matrix [1 0 0 1 0 0]\n");
        entries.link("/Resources", resources);
        canvas.own_resources.clone_from(&form.resources);
        self.colors.begin_form();
        canvas
    }

    /// Writes the content stream, the page, and the objects that they refer to.
    pub fn end_contents(&mut self, host: &mut impl PdfHost, canvas: &mut Canvas) -> PdfResult {
        canvas.content.end_text();
        if let count @ 1.. = canvas.transforms.unmatched_saves() {
            return Err(PdfError::file(
                b"",
                format!(
                    "{count} unmatched \\pdfsave after {} shipout",
                    canvas.kind()
                ),
            ));
        }

        self.writer.stream(
            canvas.stream,
            std::mem::take(&mut canvas.stream_entries),
            std::mem::take(&mut canvas.content.bytes),
        );

        if let Some(page) = canvas.page {
            let attributes = host.text(TokensParam::PdfPageAttr);
            let mut out = text(|out| {
                out.put("/Type /Page\n")
                    .link("/Contents", canvas.stream)
                    .link("/Resources", canvas.resources)
            });

            if memmem::find(&attributes, b"/MediaBox").is_none() {
                canvas
                    .magnified(host)?
                    .put(out.put("/MediaBox [0 0 "), &[canvas.size.0, canvas.size.1])
                    .put("]\n");
            }

            self.writer.begin_object();
            out.line(&attributes)
                .link("/Parent", self.pages.add(page, &mut self.writer));
            canvas
                .marks
                .put_lists(out.optional_link("/Group", canvas.group));
            self.writer.dictionary(page, &out);
            canvas.own_resources = host.text(TokensParam::PdfPageResources);
        }

        deduplicate(&mut canvas.forms);
        deduplicate(&mut canvas.images);
        canvas
            .objects
            .iter()
            .try_for_each(|&id| self.write_object(host, id))
    }

    /// Writes the marks and the resources, after the forms and the images.
    pub fn end_canvas(&mut self, host: &mut impl PdfHost, mut canvas: Canvas) -> PdfResult {
        if let Some(page) = canvas.page {
            std::mem::take(&mut canvas.marks).write(self, page, canvas.magnified(host)?);
        }
        let resources = self.resources(host, &canvas)?;
        self.writer.dictionary(canvas.resources, &resources);

        Ok(())
    }

    fn resources(&self, host: &impl PdfHost, canvas: &Canvas) -> PdfResult<Vec<u8>> {
        let mut out = text(|out| out.line(&canvas.own_resources));
        let mut put_dictionary = |key: &str, entries: Vec<(&str, u32, ObjectId)>| {
            if !entries.is_empty() {
                out.put(key).put(" << ");
                for (kind, number, id) in entries {
                    out.put(kind)
                        .int(number)
                        .put(&self.fixed.resource_suffix)
                        .put(" ")
                        .reference(id)
                        .put(" ");
                }
                out.put(">>\n");
            }
        };
        let fonts = canvas
            .fonts
            .iter()
            .map(|&resource| self.fonts.resource(resource));
        put_dictionary(
            "/Font",
            fonts.map(|(font, id)| ("/F", font.0.into(), id)).collect(),
        );
        let forms = canvas
            .forms
            .iter()
            .map(|&id| Ok(("/Fm", self.form_number(id)?, id)));
        let images = canvas
            .images
            .iter()
            .map(|id| Ok(("/Im", self.objects.images[id].number, *id)));
        put_dictionary("/XObject", forms.chain(images).collect::<PdfResult<_>>()?);

        // PDF 2.0 has done away with procedure sets.
        let is_old = self
            .fixed
            .images
            .is_none_or(|settings| settings.version < (2, 0));
        if host.int(IntParam::PdfOmitProcSet) < i32::from(is_old) {
            let any = |need: fn(Procedures) -> bool| {
                canvas
                    .images
                    .iter()
                    .any(|id| need(self.objects.images[id].image.procedures))
            };

            let sets = [
                ("/PDF", true),
                ("/Text", !canvas.fonts.is_empty()),
                ("/ImageB", any(|needs| needs.gray)),
                ("/ImageC", any(|needs| needs.color)),
                ("/ImageI", any(|needs| needs.indexed)),
            ];

            out.put("/ProcSet ")
                .array(sets.into_iter().filter(|set| set.1), |out, set| {
                    out.put(set.0)
                })
                .put("\n");
        }
        Ok(out)
    }
}

impl Canvas {
    fn magnified(&self, host: &mut impl PdfHost) -> PdfResult<Magnified> {
        Ok(Magnified {
            precision: self.raster.precision,
            magnification: host.magnification()?,
        })
    }
}

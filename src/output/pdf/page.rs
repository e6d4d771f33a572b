//! The objects around a content stream: the page or form, and its resources.
//!
//! Shipping has three steps, because the forms and images that a page shows are shipped
//! between the last two.

use std::collections::BTreeSet;

use memchr::memmem;

use super::canvas::Canvas;
use super::content::{Content, ResourceName};
use super::error::{PdfError, PdfResult};
use super::fonts::Raster;
use super::geometry::Magnified;
use super::host::PdfHost;
use super::image::{PerAxis, Procedures};
use super::objects::Form;
use super::syntax::{ObjectId, Syntax, text};
use super::{Document, PdfVersion};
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
        stream: ObjectId,
        resources: ObjectId,
        size: PerAxis<Scaled>,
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
                size.down,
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
            stream,
            resources,
            PerAxis::new(width, self.carried.page_height),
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
        let size = PerAxis::new(content.width, content.height + content.depth);
        let mut canvas = self.canvas(
            id,
            resources,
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
            .put(entries.put("/BBox [0 0 "), &[size.across, size.down])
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
            self.writer.show_references_in(&attributes);
            let mut out = text(|out| {
                out.put("/Type /Page\n")
                    .link("/Contents", canvas.stream)
                    .link("/Resources", canvas.resources)
            });

            if memmem::find(&attributes, b"/MediaBox").is_none() {
                canvas
                    .magnified(host)?
                    .put(
                        out.put("/MediaBox [0 0 "),
                        &[canvas.size.across, canvas.size.down],
                    )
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
            self.writer.show_references_in(&canvas.own_resources);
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

        let fonts = canvas
            .fonts
            .iter()
            .map(|&resource| self.fonts.resource(resource));
        let fonts: Vec<_> = fonts
            .map(|(font, id)| (ResourceName::Font(font), id))
            .collect();
        self.put_resources(&mut out, "/Font", &fonts);

        let mut external = Vec::new();
        for &id in &canvas.forms {
            external.push((ResourceName::Form(self.form_number(id)?), id));
        }
        for &id in &canvas.images {
            external.push((ResourceName::Image(self.objects.images[&id].number), id));
        }
        self.put_resources(&mut out, "/XObject", &external);

        // PDF 2.0 has done away with procedure sets.
        let version = self.fixed.images.map(|settings| settings.version);
        let has_procedure_sets = match host.int(IntParam::PdfOmitProcSet) {
            0 => version.is_none_or(|version| version < PdfVersion::V2_0),
            given => given < 0,
        };
        if has_procedure_sets {
            self.put_procedure_sets(&mut out, canvas);
        }
        Ok(out)
    }

    fn put_resources(&self, out: &mut Vec<u8>, key: &str, entries: &[(ResourceName, ObjectId)]) {
        if entries.is_empty() {
            return;
        }

        out.put(key).put(" << ");
        for &(name, id) in entries {
            name.put(out, &self.fixed.resource_suffix);
            out.put(" ").reference(id).put(" ");
        }
        out.put(">>\n");
    }

    fn put_procedure_sets(&self, out: &mut Vec<u8>, canvas: &Canvas) {
        let any_image = |need: fn(Procedures) -> bool| {
            let mut images = canvas
                .images
                .iter()
                .map(|id| &self.objects.images[id].image);
            images.any(|image| need(image.procedures))
        };

        let sets = [
            Some("/PDF"),
            (!canvas.fonts.is_empty()).then_some("/Text"),
            any_image(|needs| needs.gray).then_some("/ImageB"),
            any_image(|needs| needs.color).then_some("/ImageC"),
            any_image(|needs| needs.indexed).then_some("/ImageI"),
        ];
        out.put("/ProcSet ")
            .array(sets.into_iter().flatten(), Syntax::put)
            .put("\n");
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

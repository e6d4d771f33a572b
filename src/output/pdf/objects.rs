//! What `\pdfobj`, `\pdfxform` and `\pdfximage` define. Each is written once, when a page
//! first refers to it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::error::{PdfError, PdfResult};
use super::host::{PdfHost, Warning, announce};
use super::image::{
    ImageFacts, ImageKind, ImageObject, ImageSettings, Images, PageBox, PageChoice, PerAxis,
};
use super::syntax::{ObjectId, Syntax, text};
use super::units::{HUNDRED_INCHES, proportion};
use super::{Document, PdfVersion};
use crate::base::arith::Scaled;
use crate::base::parameters::IntParam;
use crate::base::pieces::{Ledger, Part, Watched};
use crate::system::{FileKind, Release};
use crate::typeset::pdf_node::{PdfNode, RawObject};
use crate::typeset::{BoxNode, Rule};

/// In dots per inch.
const MAX_RESOLUTION: i32 = 65_535;
/// About the longest length that TeX can measure.
const MAX_INCHES: i32 = 226;

/// A rebuild cannot renumber the keys of these tables, so each counts as shown to the document.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Objects {
    raw: Ledger<ObjectId, Raw>,
    forms: Ledger<ObjectId, DefinedForm>,
    pub images: Ledger<ObjectId, DefinedImage>,
    form_count: u32,
    image_count: u32,
    image_files: Watched<Images>,
}

#[derive(Serialize, Deserialize)]
enum Raw {
    Reserved,
    Defined(Arc<RawObject>),
    Written,
}

#[derive(Serialize, Deserialize)]
pub struct Form {
    pub content: Box<BoxNode>,
    pub attributes: Vec<u8>,
    pub resources: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct DefinedForm {
    /// The number in its name, as in `/Fm1`.
    number: u32,
    size: Rule,
    unwritten: Option<Form>,
}

pub struct ImageRequest {
    pub name: Vec<u8>,
    /// Running dimensions follow from the others and the image.
    pub size: Rule,
    pub attributes: Vec<u8>,
    pub page: PageChoice,
    pub page_box: PageBox,
    pub color_space: Option<ObjectId>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct DefinedImage {
    pub number: u32,
    pub image: ImageFacts,
    /// The transparency group that it asks of the page.
    pub group: Option<ObjectId>,
    pub is_written: bool,
    size: Rule,
    attributes: Vec<u8>,
    color_space: Option<ObjectId>,
}

fn not_found() -> PdfError {
    PdfError::usage("ext1", "cannot find referenced object")
}

impl Objects {
    pub fn parts(&mut self) -> [&mut dyn Part; 4] {
        [
            &mut self.raw,
            &mut self.forms,
            &mut self.images,
            &mut self.image_files,
        ]
    }

    pub fn is_reserved(&self, id: ObjectId) -> bool {
        matches!(self.raw.get(&id), Some(Raw::Reserved))
    }
}

impl Document {
    pub fn reserve_object(&mut self) -> ObjectId {
        let id = self.writer.reserve();
        self.objects.raw.insert(self.writer.show(id), Raw::Reserved);
        id
    }

    /// Whether `\pdfobj useobjnum` may have this number.
    pub fn is_unused(&self, id: ObjectId) -> bool {
        self.objects.is_reserved(id) || self.carried.unplaced.contains(&id)
    }

    pub fn define_object(&mut self, id: ObjectId, object: RawObject) {
        self.objects
            .raw
            .insert(self.writer.show(id), Raw::Defined(Arc::new(object)));
    }

    /// `\pdfrefobj`
    pub fn object_node(&self, id: ObjectId) -> PdfResult<PdfNode> {
        match self.objects.raw.get(&id).ok_or_else(not_found)? {
            Raw::Defined(object) => Ok(PdfNode::Object(id, Arc::clone(object))),
            Raw::Reserved | Raw::Written => Ok(PdfNode::Object(id, Arc::default())),
        }
    }

    pub fn write_object(&mut self, host: &mut impl PdfHost, id: ObjectId) -> PdfResult {
        let Some(Raw::Defined(object)) = self.objects.raw.get(&id) else {
            return Ok(());
        };

        let mut contents = object.text.clone();
        if object.is_file {
            let Some(file) = host.files().read(FileKind::Tex, &object.text) else {
                host.printer().print_nl("");
                announce(host, "! ", &object.text, " not found.");
                return Err(PdfError::usage("ext5", "cannot open file for embedding"));
            };
            announce(host, "<<", &object.text, ">>");
            contents = file.bytes;
        }

        if object.is_stream {
            self.writer.stream(
                id,
                text(|out| out.line(object.attributes.as_deref().unwrap_or_default())),
                contents,
            );
        } else {
            self.writer.object(id, &contents);
        }

        self.objects.raw.insert(id, Raw::Written);
        Ok(())
    }

    pub fn define_form(&mut self, id: ObjectId, form: Form) {
        self.objects.form_count += 1;
        let number = self.objects.form_count;
        let content = &form.content;
        let size = Rule::new(content.width, content.height, content.depth);
        self.objects.forms.insert(
            self.writer.show(id),
            DefinedForm {
                number,
                size,
                unwritten: Some(form),
            },
        );
    }

    /// `\pdfrefxform`
    pub fn form_node(&self, id: ObjectId) -> PdfResult<PdfNode> {
        Ok(PdfNode::Form(
            id,
            self.objects.forms.get(&id).ok_or_else(not_found)?.size,
        ))
    }

    /// `\pdfxformname`
    pub fn form_number(&self, id: ObjectId) -> PdfResult<u32> {
        Ok(self.objects.forms.get(&id).ok_or_else(not_found)?.number)
    }

    /// A form that has still to be shipped.
    pub fn take_form(&mut self, id: ObjectId) -> Option<Form> {
        self.objects.forms.get_mut(&id)?.unwritten.take()
    }

    /// `\pdfximage`
    pub fn define_image(
        &mut self,
        host: &mut impl PdfHost,
        id: ObjectId,
        request: ImageRequest,
        settings: &ImageSettings,
    ) -> PdfResult {
        let ImageRequest {
            name,
            size,
            attributes,
            page,
            page_box,
            color_space,
        } = request;

        let image =
            self.objects
                .image_files
                .measure(host.files(), &name, &page, page_box, settings)?;
        let mut group = None;

        match image.kind {
            ImageKind::Pdf { version, .. } if version > settings.version => {
                let allowed = settings.version;
                let complaint = format!(
                    "PDF inclusion: found PDF version <{version}>, but at most version <{allowed}> allowed"
                );

                match host.int(IntParam::PdfInclusionErrorLevel) {
                    1.. => return Err(PdfError::file(&image.path, complaint)),
                    0 => host.warn(Warning::file(&image.path, complaint)),
                    _ => {}
                }
            }
            ImageKind::Jpeg {
                is_unfinished: true,
            } => {
                let doubt = "the JPEG image has no end marker, and may be cut short";
                host.warn(Warning::file(&image.path, doubt));
            }
            ImageKind::Png { has_alpha: true } if settings.version >= PdfVersion::V1_4 => {
                group = Some(
                    *self
                        .carried
                        .alpha_group
                        .get_or_insert_with(|| self.writer.reserve()),
                );
            }
            _ => {}
        }

        let size = fit(size, &image, natural_size(host, &image)?);
        self.last.image = id;
        self.last.image_pages = image.pages;
        self.last.image_color_depth = image.color_depth.into();

        self.objects.image_count += 1;
        let number = self.objects.image_count;
        self.objects.images.insert(
            self.writer.show(id),
            DefinedImage {
                number,
                image,
                group,
                is_written: false,
                size,
                attributes,
                color_space,
            },
        );
        Ok(())
    }

    /// `\pdfrefximage`
    pub fn image_node(&self, id: ObjectId) -> PdfResult<PdfNode> {
        Ok(PdfNode::Image(
            id,
            self.objects.images.get(&id).ok_or_else(not_found)?.size,
        ))
    }

    /// Left, bottom, right and top, for `\pdfximagebbox`. Only a PDF page has them.
    pub fn image_corners(&self, id: ObjectId) -> PdfResult<[Scaled; 4]> {
        let defined = self.objects.images.get(&id).ok_or_else(not_found)?;
        Ok(defined.image.corners())
    }

    pub fn write_image(&mut self, host: &mut impl PdfHost, id: ObjectId) -> PdfResult {
        let (Some(defined), Some(settings)) = (self.objects.images.get_mut(&id), self.fixed.images)
        else {
            return Ok(());
        };
        if std::mem::replace(&mut defined.is_written, true) || self.writer.discarding {
            return Ok(());
        }

        let image = &defined.image;
        let mut entries = text(|out| out.line(&std::mem::take(&mut defined.attributes)));
        if let ImageKind::Pdf { page, .. } = image.kind {
            let hidden = host.int(IntParam::PdfSuppressPtexInfo);
            let prefix = ptex_prefix(host, &settings);
            if hidden & 2 == 0 {
                entries
                    .put(prefix)
                    .put("FileName ")
                    .string(&image.path)
                    .put("\n");
            }

            if hidden & 4 == 0 {
                entries
                    .put(prefix)
                    .entry("PageNumber", page.index as i64 + 1);
            }
        }

        announce(host, " <", &image.path, "");
        let file = self.objects.image_files.reopen(host.files(), image)?;
        let object = ImageObject {
            id,
            entries,
            color_space: defined.color_space,
            group: defined.group,
        };

        let fonts = &mut self.fonts;
        let substitutes = !self.fixed.copies_included_fonts;
        self.objects.image_files.embed(
            image,
            file,
            object,
            &settings,
            &mut self.writer,
            &mut |writer, name, glyphs| {
                substitutes.then(|| fonts.substitute(host, writer, name, glyphs))?
            },
        )?;
        host.printer().print(">");
        Ok(())
    }
}

/// How pdfTeX's own keys start. PDF 2.0 asks for the underscore.
pub(super) fn ptex_prefix(host: &impl PdfHost, settings: &ImageSettings) -> &'static str {
    if host.int(IntParam::PdfPtexUseUnderscore) > 0 || settings.version >= PdfVersion::V2_0 {
        "/PTEX_"
    } else {
        "/PTEX."
    }
}

fn natural_size(host: &mut impl PdfHost, image: &ImageFacts) -> PdfResult<PerAxis<Scaled>> {
    let size = image.upright_size();
    if size.across <= 0 || size.down <= 0 {
        return Err(PdfError::file(&image.path, "invalid image dimensions"));
    }
    if let ImageKind::Pdf { .. } = image.kind {
        return Ok(size.map(Scaled));
    }

    let resolution = believed_resolution(host, image).unwrap_or_else(|| {
        let given = host.int(IntParam::PdfImageResolution).min(MAX_RESOLUTION);
        let dots = if given > 0 { given } else { 72 };
        PerAxis::new(dots, dots)
    });

    Ok(PerAxis {
        across: proportion(HUNDRED_INCHES, size.across, 100 * resolution.across),
        down: proportion(HUNDRED_INCHES, size.down, 100 * resolution.down),
    })
}

/// The resolution that the file states, unless it is missing or absurd.
fn believed_resolution(host: &mut impl PdfHost, image: &ImageFacts) -> Option<PerAxis> {
    let PerAxis { across, down } = image.resolution;
    if across.max(down) > MAX_RESOLUTION {
        host.warn(Warning::usage("ext1", "too large image resolution ignored"));
        return None;
    }

    // Some programs write 1 dpi for "unknown".
    let is_stated = across != 0 || down != 0;
    let is_tiny = image.size.across / MAX_INCHES >= across || image.size.down / MAX_INCHES >= down;
    if is_stated && is_tiny && host.release() >= Release::of_year(2025) {
        host.warn(Warning::usage("ext1", "too small image resolution ignored"));
        return None;
    }

    (across > 0 && down > 0).then_some(image.resolution)
}

/// Fills in the running dimensions. As in pdfTeX, the proportions are those of the pixel
/// counts.
fn fit(asked: Rule, image: &ImageFacts, natural: PerAxis<Scaled>) -> Rule {
    let given = |dimension| Some(dimension).filter(|&dimension| dimension != Rule::RUNNING);
    let PerAxis { across, down } = image.upright_size();
    let depth = given(asked.depth).unwrap_or_default();
    let (width, height) = match (given(asked.width), given(asked.height)) {
        (None, None) if asked.depth == Rule::RUNNING => (natural.across, natural.down),
        (None, None) => (proportion(natural.down, across, down), natural.down - depth),
        (None, Some(height)) => (proportion(height + depth, across, down), height),
        (Some(width), None) => (width, proportion(width, down, across) - depth),
        (Some(width), Some(height)) => (width, height),
    };
    Rule::new(width, height, depth)
}

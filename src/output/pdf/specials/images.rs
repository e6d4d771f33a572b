//! Images and forms on a page. An image is embedded when it is first named.

use crate::base::pieces::{Ledger, Part, Watched};
use serde::{Deserialize, Serialize};

use super::interpreter::Interpreter;
use super::placement::Placement;
use super::plane::{Area, Matrix, POINT};
use super::scanner::Scanner;
use super::value::{Dictionary, Value};
use super::{Fault, Outcome};
use crate::base::path::TexPath;
use crate::font::binary::Malformed;
use crate::output::pdf::error::{InFile, PdfError, PdfResult};
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::image::{
    ImageFacts, ImageFile, ImageKind, ImageObject, ImageSettings, Images, IncludedPage, PageChoice,
    embed_bmp, pixel_bounds,
};
use crate::output::pdf::syntax::{ObjectId, Syntax};
use crate::output::pdf::{PageBox, PdfVersion};
use crate::system::{FileKind, InputFile, PostScriptFailure};

/// An image or a form.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Picture {
    /// What it covers at its natural size.
    area: Area,
    /// PDF draws pixels into a square of one unit.
    is_raster: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Source {
    name: Vec<u8>,
    page: i32,
    page_box: PageBox,
    /// What the document adds to the image's dictionary.
    entries: Vec<u8>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Pictures {
    files: Watched<Images>,
    embedded: Ledger<Source, ObjectId>,
    defined: Ledger<ObjectId, Picture>,
}

impl Pictures {
    pub fn parts(&mut self) -> [&mut dyn Part; 3] {
        [&mut self.files, &mut self.embedded, &mut self.defined]
    }

    pub fn define(&mut self, id: ObjectId, picture: Picture) {
        self.defined.insert(id, picture);
    }
}

impl Picture {
    pub fn form(area: Area) -> Self {
        Self {
            area,
            is_raster: false,
        }
    }

    fn of_page(page: &IncludedPage) -> Self {
        let turn = page.matrix().map_or(Matrix::IDENTITY, Matrix);
        Self::form(turn.enclose(Area::new(page.corners)))
    }

    fn of_pixels(file: &[u8]) -> Result<Self, Malformed> {
        let bounds = pixel_bounds(file)?;
        let corners = [0.0, 0.0, bounds.right, bounds.top].map(|points| f64::from(points) * POINT);
        Ok(Self {
            area: Area::new(corners),
            is_raster: true,
        })
    }
}

/// The lower left corner of a MetaPost figure. dvipdfmx leaves such a figure where it is, and moves
/// any other to the origin.
fn metapost_corner(figure: &[u8]) -> Option<[f64; 2]> {
    let after = |comment: &[u8]| {
        let start = memchr::memmem::find(&figure[..figure.len().min(1024)], comment)?;
        Some(Scanner::new(&figure[start + comment.len()..]))
    };

    after(b"%%Creator: MetaPost")?;
    after(b"%%HiResBoundingBox:")
        .or_else(|| after(b"%%BoundingBox:"))?
        .numbers()
        .ok()
}

impl<H: PdfHost> Interpreter<'_, H> {
    /// `pdf:image`
    pub fn image(&mut self, text: &mut Scanner) -> Outcome {
        let label = text.optional_label();
        let placement = Placement::read(text, self.magnification)?;
        let name = text.string()?;
        let entries = self.optional_dictionary(text)?;

        let source = Source {
            name,
            page: placement.page,
            page_box: placement.page_box,
            entries: entries.entries(),
        };
        let id = self.embed(label, source, entries)?;
        if !placement.is_hidden {
            self.show_picture(id, &placement);
        }
        Ok(())
    }

    /// `PSfile=`
    pub fn postscript_figure(&mut self, text: &mut Scanner) -> Outcome {
        text.eat("=");
        let name = text.field();
        let placement = Placement::read_for_postscript(text)?;

        let source = Source {
            name: name.to_vec(),
            page: 1,
            page_box: placement.page_box,
            entries: Vec::new(),
        };
        let id = self.embed(None, source, Dictionary::default())?;
        self.show_picture(id, &placement);
        Ok(())
    }

    /// `pdf:uxobj`
    pub fn use_picture(&mut self, text: &mut Scanner) -> Outcome {
        let id = self.object_id(text.label()?);
        self.show_picture(id, &Placement::read(text, self.magnification)?);
        Ok(())
    }

    /// An image with a label is always a new object.
    fn embed(
        &mut self,
        label: Option<&[u8]>,
        source: Source,
        mut entries: Dictionary,
    ) -> Outcome<ObjectId> {
        if let Some(&id) = self
            .lasting
            .pictures
            .embedded
            .get(&source)
            .filter(|_| label.is_none())
        {
            return Ok(id);
        }

        let writer = &mut self.document.writer;
        let color_space = entries.remove("ColorSpace").map(|space| match space {
            Value::Reference(id) => id,
            direct => writer.add_object(&direct.to_bytes()),
        });
        let id = match label {
            Some(label) => self.lasting.objects.claim(label, writer),
            None => writer.reserve(),
        };
        let object = ImageObject {
            id,
            entries: entries.entries(),
            color_space,
            group: None,
        };

        let picture = match &TexPath::new(&source.name).extension().to_ascii_lowercase()[..] {
            b"eps" | b"epsi" | b"ps" | b"mps" | [b'0'..=b'9', ..] => {
                self.embed_postscript(&source.name, object)?
            }
            b"bmp" => self.embed_bitmap(&source.name, object)?,
            _ => self.embed_image(&source, object)?,
        };
        self.lasting.pictures.define(id, picture);
        self.lasting.pictures.embedded.insert(source, id);
        Ok(id)
    }

    fn read_image(&mut self, name: &[u8]) -> PdfResult<InputFile> {
        let file = self.host.files().read(FileKind::Picture, name);
        file.ok_or_else(|| PdfError::file(name, "cannot find image file"))
    }

    fn embed_bitmap(&mut self, name: &[u8], object: ImageObject) -> PdfResult<Picture> {
        let file = self.read_image(name)?;
        embed_bmp(&file.bytes, object, &mut self.document.writer).in_file(&file.path)?;
        Picture::of_pixels(&file.bytes).in_file(&file.path)
    }

    fn embed_image(&mut self, source: &Source, object: ImageObject) -> PdfResult<Picture> {
        let version = self.lasting.setup.version;
        let settings = ImageSettings {
            version,
            sixteen_bits: version >= PdfVersion::V1_5,
            gamma: None,
        };
        let image = self.measure(source, &settings)?;

        let files = &mut self.lasting.pictures.files;
        let file = files.reopen(self.host.files(), &image)?;
        let picture = match (&image.kind, &file) {
            (ImageKind::Pdf { page, .. }, _) => Ok(Picture::of_page(page)),
            (_, ImageFile::Pixels(pixels)) => Picture::of_pixels(pixels),
            (_, ImageFile::Pdf) => Err("the file has changed while in use".into()),
        };
        let picture = picture.in_file(&image.path)?;

        files.embed(
            &image,
            file,
            object,
            &settings,
            &mut self.document.writer,
            &mut |_, _, _| None,
        )?;
        Ok(picture)
    }

    /// A negative page counts from the end, and one that the file lacks is the nearest that it has.
    fn measure(&mut self, source: &Source, settings: &ImageSettings) -> PdfResult<ImageFacts> {
        let mut page = |number| {
            let choice = PageChoice::Number(number);
            self.lasting.pictures.files.measure(
                self.host.files(),
                &source.name,
                &choice,
                source.page_box,
                settings,
            )
        };

        let first = page(1)?;
        let wanted = if source.page < 0 {
            first.pages + 1 + source.page
        } else {
            source.page
        };
        match wanted.min(first.pages) {
            ..=1 => Ok(first),
            number => page(number),
        }
    }

    fn embed_postscript(&mut self, name: &[u8], mut object: ImageObject) -> Outcome<Picture> {
        let figure = self.read_image(name)?;
        let converted = match self.host.files().postscript_as_pdf(&figure.bytes) {
            Ok(converted) => converted,
            Err(failure @ PostScriptFailure::Failed(_)) => {
                self.host.poll().map_err(PdfError::from)?;
                return Err(PdfError::file(&figure.path, failure).into());
            }
            Err(failure) => return Err(Fault::Refused(failure.to_string())),
        };

        let [left, bottom] = metapost_corner(&figure.bytes).unwrap_or_default();
        let shift = Matrix::shift(left, bottom);
        shift.put(object.entries.put("/Matrix [")).put("]\n");

        let page = Images::embed_first_page(converted, object, &mut self.document.writer);
        let corners = page.in_file(&figure.path)?.corners;
        Ok(Picture::form(shift.enclose(Area::new(corners))))
    }

    fn show_picture(&mut self, id: ObjectId, placement: &Placement) {
        // A form may be used before it is defined. Then it cannot be scaled to a size.
        let picture = self.lasting.pictures.defined.get(&id).copied();
        let fit = picture.map_or(placement.matrix, |picture| placement.fit(picture.area));
        let picture = picture.unwrap_or(Picture::form(Area::default()));

        let matrix = fit.then(Matrix::shift_to(self.here()));
        self.extend_link(matrix.enclose(placement.shown_part(picture.area)));

        self.surface.save();
        self.surface.transform(matrix);
        if let Some(area) = placement.clipping() {
            area.put_path(self.surface.graphics()).put(" W n\n");
        }
        if picture.is_raster {
            self.surface
                .transform(Matrix::scale(picture.area.width(), picture.area.height()));
        }
        self.surface.invoke("XObject", id, "Do");
        self.surface.restore();
    }
}

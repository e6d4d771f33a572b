//! `\pdfobj`, `\pdfxform` and `\pdfximage`, and the references to them.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::state::command::PdfCommand;
use crate::output::pdf::{Document, Form, ImageRequest, PageBox, PageChoice, PdfResult};
use crate::typeset::pdf_node::{ObjectId, RawObject};

/// In the order in which `\pdfpagebox` numbers them, from 1.
const PAGE_BOXES: [(&str, PageBox); 5] = [
    ("mediabox", PageBox::Media),
    ("cropbox", PageBox::Crop),
    ("bleedbox", PageBox::Bleed),
    ("trimbox", PageBox::Trim),
    ("artbox", PageBox::Art),
];

impl Engine {
    /// After `\immediate`. False if that does not apply to the command.
    pub(crate) fn pdf_immediate(&mut self, name: Token, command: PdfCommand) -> Flow<bool> {
        if !matches!(
            command,
            PdfCommand::Obj | PdfCommand::XForm | PdfCommand::XImage
        ) {
            return Ok(false);
        }

        self.check_pdf_mode(command)?;
        match command {
            PdfCommand::Obj => {
                let Some(id) = self.define_pdf_object(name)? else {
                    return Err(self.pdf_error(
                        "ext1",
                        "`\\pdfobj reserveobjnum' cannot be used with \\immediate",
                    ));
                };
                self.prepare_to_write()?;
                self.with_pdf(|document, engine| document.write_object(engine, id))?;
            }
            PdfCommand::XForm => self
                .define_form(name)
                .and_then(|id| self.ship_form(id, 0))?,
            _ => self.define_image(name).and_then(|id| {
                self.with_pdf(|document, engine| document.write_image(engine, id))
            })?,
        }
        Ok(true)
    }

    pub(super) fn scan_object_id(&mut self) -> Flow<ObjectId> {
        let id = ObjectId(self.scan_int()?.max(0) as u32);
        Ok(self.lasting.output.pdf.writer.show(id))
    }

    /// What `find` says of the object whose number comes next.
    pub(super) fn scan_reference<T>(
        &mut self,
        find: impl FnOnce(&Document, ObjectId) -> PdfResult<T>,
    ) -> Flow<T> {
        let id = self.scan_object_id()?;
        self.with_pdf(|document, _| find(document, id))
    }

    /// Gives nothing if the object is only reserved.
    pub(super) fn define_pdf_object(&mut self, name: Token) -> Flow<Option<ObjectId>> {
        if self.scan_keyword("reserveobjnum")? {
            self.scan_optional_space()?;
            let document = &mut *self.lasting.output.pdf;
            document.last.object = document.reserve_object();
            return Ok(None);
        }

        let mut given = self
            .scan_keyword("useobjnum")?
            .then(|| self.scan_object_id())
            .transpose()?;

        if given
            .take_if(|id| !self.lasting.output.pdf.is_unused(*id))
            .is_some()
        {
            self.pdf_warning(
                "\\pdfobj",
                b"invalid object number being ignored",
                true,
                true,
            );
            self.lasting.output.pdf.last.return_value = -1;
        }

        let id = given.unwrap_or_else(|| self.lasting.output.pdf.reserve_object());
        let is_stream = self.scan_keyword("stream")?;
        let attributes = if is_stream {
            self.scan_keyed_text(name, "attr")?
        } else {
            None
        };

        let object = RawObject {
            is_stream,
            attributes,
            is_file: self.scan_keyword("file")?,
            text: self.scan_pdf_text(name)?,
        };

        let document = &mut *self.lasting.output.pdf;
        document.define_object(id, object);
        document.last.object = id;
        Ok(Some(id))
    }

    pub(super) fn define_form(&mut self, name: Token) -> Flow<ObjectId> {
        let id = self.lasting.output.pdf.writer.reserve();
        let attributes = self.scan_keyed_text(name, "attr")?.unwrap_or_default();
        let resources = self.scan_keyed_text(name, "resources")?.unwrap_or_default();
        let register = self.scan_register()?;
        let Some(content) = self.lasting.state.box_register_mut(register).take() else {
            return Err(self.pdf_error("ext1", "\\pdfxform cannot be used with a void box"));
        };

        let document = &mut *self.lasting.output.pdf;
        document.define_form(
            id,
            Form {
                content,
                attributes,
                resources,
            },
        );
        document.last.form = id;
        Ok(id)
    }

    pub(super) fn define_image(&mut self, name: Token) -> Flow<ObjectId> {
        let settings = self.prepare_to_write()?;
        let id = self.lasting.output.pdf.writer.reserve();
        let size = self.scan_area()?;
        let attributes = self.scan_keyed_text(name, "attr")?.unwrap_or_default();
        let page = match self.scan_keyed_text(name, "named")? {
            Some(destination) => PageChoice::Named(destination),
            None => PageChoice::Number(if self.scan_keyword("page")? {
                self.scan_int()?
            } else {
                1
            }),
        };

        let color_space = self
            .scan_keyword("colorspace")?
            .then(|| self.scan_object_id())
            .transpose()?
            .filter(|id| id.0 > 0);
        let named_box = self.scan_choice(&PAGE_BOXES)?;
        let file = self.scan_pdf_text(name)?;

        self.heed_obsolete_image_options();
        let numbered = |parameter| {
            Some(
                PAGE_BOXES
                    .get((self.int(parameter) as usize).checked_sub(1)?)?
                    .1,
            )
        };

        let page_box = numbered(IntParam::PdfForcePageBox)
            .or(named_box)
            .or(numbered(IntParam::PdfPageBox))
            .unwrap_or(PageBox::Crop);
        let request = ImageRequest {
            name: file,
            size,
            attributes,
            page,
            page_box,
            color_space,
        };
        self.with_pdf(|document, engine| document.define_image(engine, id, request, &settings))?;
        Ok(id)
    }

    fn heed_obsolete_image_options(&mut self) {
        let options = [
            (
                IntParam::PdfOptionAlwaysUsePdfPageBox,
                IntParam::PdfForcePageBox,
                IntParam::PdfPageBox,
            ),
            (
                IntParam::PdfOptionPdfInclusionErrorLevel,
                IntParam::PdfInclusionErrorLevel,
                IntParam::PdfInclusionErrorLevel,
            ),
        ];
        for (old, effect, advised) in options {
            let value = self.int(old);
            if value != 0 {
                let message = format!(
                    "Primitive \\{} is obsolete; use \\{} instead.",
                    old.name(),
                    advised.name()
                );
                self.pdf_warning("PDF inclusion", message.as_bytes(), true, true);
                self.lasting.state.overwrite_int(effect, value);
                self.lasting.state.overwrite_int(old, 0);
            }
        }
    }
}

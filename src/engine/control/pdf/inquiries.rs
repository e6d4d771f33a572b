//! What a document can ask about its PDF file.

use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::state::command::{PdfConversion, PdfInquiry};
use crate::engine::transcript::problem::Problem;
use crate::output::pdf::Document;

impl Engine {
    pub(crate) fn pdf_inquiry(&mut self, inquiry: PdfInquiry) -> i32 {
        let Document { last, writer, .. } = &mut *self.lasting.output.pdf;
        match inquiry {
            PdfInquiry::LastObj => writer.show(last.object).0 as i32,
            PdfInquiry::LastXForm => writer.show(last.form).0 as i32,
            PdfInquiry::LastXImage => writer.show(last.image).0 as i32,
            PdfInquiry::LastXImagePages => last.image_pages,
            PdfInquiry::LastXImageColorDepth => last.image_color_depth,
            PdfInquiry::LastAnnot => writer.show(last.annotation).0 as i32,
            PdfInquiry::LastLink => writer.show(last.link).0 as i32,
            PdfInquiry::RetVal => last.return_value,
        }
    }

    pub(crate) fn convert_pdf(&mut self, name: Token, conversion: PdfConversion) -> Flow {
        let text = match conversion {
            PdfConversion::FontName | PdfConversion::FontObjNum => {
                let resource = self.scan_font_resource()?;
                let (font, object) = self.lasting.output.pdf.fonts.resource(resource);
                if conversion == PdfConversion::FontName {
                    font.0.to_string()
                } else {
                    self.lasting.output.pdf.writer.show(object).0.to_string()
                }
            }
            PdfConversion::PageRef => match self.scan_int()? {
                number @ 1.. => {
                    let document = &mut self.lasting.output.pdf;
                    let page = document.page_id(number as usize);
                    document.writer.show(page).0.to_string()
                }
                _ => return Err(self.pdf_error("pageref", "invalid page number")),
            },
            PdfConversion::XFormName => self
                .scan_reference(|document, id| document.form_number(id))?
                .to_string(),
            PdfConversion::XImageBBox => {
                let corners = self.scan_reference(|document, id| document.image_corners(id))?;
                match self.scan_int()? {
                    side @ 1..=4 => format!("{}pt", corners[side as usize - 1]),
                    _ => return Err(self.pdf_error("pdfximagebbox", "invalid parameter")),
                }
            }
            PdfConversion::ColorStackInit => self.add_color_stack(name)?.to_string(),
        };
        self.insert_text(text.as_bytes())
    }

    fn add_color_stack(&mut self, name: Token) -> Flow<usize> {
        let on_each_page = self.scan_keyword("page")?;
        let mode = self.scan_literal_mode()?;
        let initial = self.scan_string(name)?;
        let number = self
            .lasting
            .output
            .pdf
            .colors
            .add(initial, mode, on_each_page);

        let too_many = || {
            Problem::new(
                "Too many color stacks",
                "There can be 32768 of them. Stack 0 is used instead.",
            )
        };
        number.map_or_else(|| self.error(too_many()).map(|()| 0), Ok)
    }
}

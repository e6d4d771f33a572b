//! `\XeTeXpicfile`, `\XeTeXpdffile` and `\XeTeXpdfpagecount`.

use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::state::command::XeTexCommand;
use crate::engine::transcript::problem::Problem;
use crate::output::pdf::{page_count, picture_bounds};
use crate::system::FileKind;
use crate::typeset::picture::{PictureBox, PictureKind, PictureLayout};
use crate::typeset::{Node, Whatsit};

impl Engine {
    /// XeTeX calls this `load_picture`.
    pub(super) fn append_picture(&mut self, token: Token, command: XeTexCommand) -> Flow {
        let name = self.scan_picture_name(token)?;
        let kind = match command {
            XeTexCommand::PdfFile => self.scan_page_choice()?,
            _ => PictureKind::Raster,
        };
        let found = match self.outside.files.read(FileKind::Picture, &name) {
            Some(file) => picture_bounds(file.bytes, kind)
                .map(|bounds| (file.path, bounds))
                .map_err(|cause| format!("It cannot be read: {cause}.")),
            None => Err("There is no such file, here or on the search path.".into()),
        };

        let mut layout = PictureLayout::new(
            found
                .as_ref()
                .map(|(_, bounds)| *bounds)
                .unwrap_or_default(),
        );
        self.scan_picture_keywords(&mut layout)?;

        match found {
            Ok((path, _)) => {
                let picture = Box::new(layout.finish(path, kind));
                self.append_node(Node::Whatsit(Whatsit::Picture(picture)));
                Ok(())
            }
            Err(help) => {
                let problem = Problem::new("Unable to load picture or PDF file '%'", help);
                self.error(problem.with(self.quoted_name(&name)))
            }
        }
    }

    /// Zero if there is no such file, or it is no PDF file.
    pub(crate) fn scan_pdf_page_count(&mut self) -> Flow<i32> {
        let name = self.scan_picture_name(Token::EMPTY_NAME)?;
        let file = self.outside.files.read(FileKind::Picture, &name);
        Ok(file.map_or(0, |file| page_count(file.bytes) as i32))
    }

    fn scan_picture_name(&mut self, token: Token) -> Flow<Vec<u8>> {
        let name = self.scan_file_name(token)?;
        Ok([name.area, name.name, name.extension].concat())
    }

    fn scan_page_choice(&mut self) -> Flow<PictureKind> {
        let page = if self.scan_keyword("page")? {
            self.scan_int()?
        } else {
            0
        };
        for shown in PictureBox::ALL {
            if self.scan_keyword(shown.keyword())? {
                return Ok(PictureKind::PdfPage {
                    page,
                    shown: Some(shown),
                });
            }
        }
        Ok(PictureKind::PdfPage { page, shown: None })
    }

    fn scan_picture_keywords(&mut self, layout: &mut PictureLayout) -> Flow {
        const UNCHANGED: i32 = 1000;
        loop {
            if self.scan_keyword("scaled")? {
                let factor = self.scan_int()?;
                layout.scale(factor, factor);
            } else if self.scan_keyword("xscaled")? {
                layout.scale(self.scan_int()?, UNCHANGED);
            } else if self.scan_keyword("yscaled")? {
                layout.scale(UNCHANGED, self.scan_int()?);
            } else if self.scan_keyword("width")? {
                layout.wanted_width = self.scan_picture_size()?.or(layout.wanted_width);
            } else if self.scan_keyword("height")? {
                layout.wanted_height = self.scan_picture_size()?.or(layout.wanted_height);
            } else if self.scan_keyword("rotated")? {
                layout.rotate(self.scan_unitless()?);
            } else {
                return Ok(());
            }
        }
    }

    fn scan_picture_size(&mut self) -> Flow<Option<Scaled>> {
        let size = self.scan_dimen()?;
        if size > Scaled::ZERO {
            return Ok(Some(size));
        }
        let help = "The width and the height of a picture must be more than zero.";
        self.error(Problem::new("Improper image size (%pt) will be ignored", help).with(size))
            .map(|()| None)
    }
}

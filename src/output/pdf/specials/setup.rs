//! The specials that have to be known before a page is drawn: its paper, and on the first page the
//! settings of the file.

use serde::{Deserialize, Serialize};

use super::plane::{Area, INCH, Matrix};
use super::scanner::Scanner;
use super::value::Value;
use super::{Fault, Outcome, PageList};
use crate::output::pdf::PdfVersion;
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::image::PerAxis;
use crate::output::pdf::writer::ObjectWriter;
use crate::system::FileKind;

const A4: PerAxis<f64> = PerAxis::new(595.28, 841.89);
const LETTER: PerAxis<f64> = PerAxis::new(612.0, 792.0);

/// A bit of the option `C`.
const NO_OBJECT_STREAMS: u32 = 0x40;

#[derive(Serialize, Deserialize)]
pub struct Setup {
    pub version: PdfVersion,
    /// Added around each link that follows its text.
    pub link_margin: PerAxis<f64>,
    /// Bookmarks down to this depth start out open.
    pub open_bookmarks: usize,
    /// The file's `/ID`, if the document gives it.
    pub identity: Option<Value>,
    compression: u8,
    packs_objects: bool,
    /// For a page that states no size. Until it is known, the installation's.
    usual_size: Option<PerAxis<f64>>,
    /// From the top left corner to TeX's origin.
    margin: PerAxis<f64>,
    is_landscape: bool,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            version: PdfVersion::V1_5,
            link_margin: PerAxis::default(),
            open_bookmarks: 0,
            identity: None,
            compression: 9,
            packs_objects: true,
            usual_size: None,
            margin: PerAxis::new(INCH, INCH),
            is_landscape: false,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Paper {
    pub area: Area,
    /// From TeX's coordinates to the paper's.
    pub matrix: Matrix,
}

/// `tlmgr paper` sets the size for all programs at once. pdfTeX's file is the one that every tree has.
fn installed_size(host: &mut impl PdfHost) -> PerAxis<f64> {
    let file = host.files().read(FileKind::Tex, b"pdftexconfig.tex");
    let settings = String::from_utf8_lossy(file.as_ref().map_or(&[][..], |file| &file.bytes));
    let is_letter = |line: &str| line.starts_with("\\pdfpagewidth") && line.contains("8.5");
    if settings.lines().any(is_letter) {
        LETTER
    } else {
        A4
    }
}

/// Gives the command's word, and leaves `text` after it.
fn command<'a>(text: &mut Scanner<'a>) -> &'a [u8] {
    _ = text.eat("pdf:") || text.eat("x:") || text.eat("dvipdfmx:");
    let word = text.word().unwrap_or_default();
    text.eat("=");
    word
}

impl Setup {
    pub fn read_first_page(
        &mut self,
        host: &mut impl PdfHost,
        list: &PageList,
        writer: &mut ObjectWriter,
    ) {
        for special in list.specials() {
            // A setting that cannot be read is left as it was.
            _ = self.read_file_setting(&mut Scanner::new(special));
        }

        writer.compression = self.compression;
        writer.packing = if self.packs_objects && self.version >= PdfVersion::V1_5 {
            2
        } else {
            0
        };
        self.usual_size = Some(self.size_of(host, list));
    }

    fn read_file_setting(&mut self, text: &mut Scanner) -> Outcome {
        match command(text) {
            b"majorversion" => self.version.major = (text.number()? as i32).clamp(1, 2),
            b"minorversion" => self.version.minor = (text.number()? as i32).clamp(0, 7),
            b"trailerid" => self.identity = Some(text.value(&mut |_| Value::Null)?),
            b"config" => self.read_option(text)?,
            _ => {}
        }
        Ok(())
    }

    /// One of dvipdfmx's options. Those that name programs or files are not for documents to set.
    fn read_option(&mut self, text: &mut Scanner) -> Outcome {
        match text.field() {
            b"z" => self.compression = (text.number()? as u8).min(9),
            b"O" => self.open_bookmarks = text.number()? as usize,
            b"V" => self.version = PdfVersion::new(1, (text.number()? as i32).clamp(3, 7)),
            b"g" => {
                let across = text.length(1.0)?;
                let down = if text.eat(",") {
                    text.length(1.0)?
                } else {
                    across
                };
                self.link_margin = PerAxis::new(across, down);
            }
            b"C" => {
                let radix = if text.eat("0x") { 16 } else { 10 };
                let bits = u32::from_str_radix(&String::from_utf8_lossy(text.field()), radix);
                let bits = bits.map_err(|_| Fault::Expected("a number"))?;
                self.packs_objects &= bits & NO_OBJECT_STREAMS == 0;
            }
            _ => {}
        }
        Ok(())
    }

    pub fn paper_of(&mut self, host: &mut impl PdfHost, list: &PageList) -> Paper {
        let size = self.size_of(host, list);
        let origin = Matrix::shift(self.margin.across, size.down - self.margin.down);
        Paper {
            area: Area::new([0.0, 0.0, size.across, size.down]),
            matrix: Matrix::scale(list.magnification, list.magnification).then(origin),
        }
    }

    fn size_of(&mut self, host: &mut impl PdfHost, list: &PageList) -> PerAxis<f64> {
        let was_landscape = self.is_landscape;
        let mut size = self.usual_size.unwrap_or_else(|| installed_size(host));
        let usual = *self.usual_size.get_or_insert(size);

        for special in list.specials() {
            let mut text = Scanner::new(special);
            // The last one that can be read wins.
            match command(&mut text) {
                b"landscape" => self.is_landscape = true,
                b"papersize" => _ = self.read_paper_size(&mut text, &mut size),
                b"pagesize" if text.eat("default") => {
                    size = self.usual_size.unwrap_or(usual);
                    self.margin = PerAxis::new(INCH, INCH);
                }
                b"pagesize" => _ = self.read_page_size(&mut text, &mut size, list.magnification),
                _ => {}
            }
        }

        if self.is_landscape == was_landscape {
            size
        } else {
            PerAxis::new(size.down, size.across)
        }
    }

    /// It holds for later pages too, and is not magnified.
    fn read_paper_size(&mut self, text: &mut Scanner, size: &mut PerAxis<f64>) -> Outcome {
        _ = text.eat("\"") || text.eat("'");
        let across = text.length(1.0)?;
        text.eat(",");

        *size = PerAxis::new(across, text.length(1.0)?);
        self.usual_size = Some(*size);
        Ok(())
    }

    fn read_page_size(
        &mut self,
        text: &mut Scanner,
        size: &mut PerAxis<f64>,
        magnification: f64,
    ) -> Outcome {
        while let Some(keyword) = text.word() {
            let length = text.length(magnification)? * magnification;
            match keyword {
                b"width" => size.across = length,
                b"height" => size.down = length,
                b"xoffset" => self.margin.across = length,
                b"yoffset" => self.margin.down = length,
                _ => {}
            }
        }
        Ok(())
    }
}

//! pdfTeX's primitives for programming: strings, files, patterns, random numbers and
//! time. XeTeX has several under other names.
//!
//! Each expands its argument to a string, and gives a string. They are the only
//! expansions that look outside, and do so through `Files` and the clock's record, so
//! that a rebuild knows what the document has seen.

use md5::{Digest, Md5};

use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::posix_regex::{self, Groups};
use crate::base::token::Token;
use crate::base::unicode::utf16_units;
use crate::engine::Engine;
use crate::engine::job_files::{banner, pdftex_revision};
use crate::engine::state::command::Conversion;
use crate::system::FileKind;
use crate::typeset::Side;
use crate::typeset::protrusion::margin_kern_width;

const DEFAULT_SUBMATCHES: usize = 10;

#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct PdfTexState {
    /// Where `\pdfsavepos` was last shipped out.
    pub saved_x: Scaled,
    pub saved_y: Scaled,

    last_match: Option<Match>,
}

/// The text in which `\pdfmatch` last found something, and what it found.
#[derive(serde::Serialize, serde::Deserialize)]
struct Match {
    text: Vec<u8>,
    groups: Groups,
}

fn decimal(number: impl ToString) -> Vec<u8> {
    number.to_string().into_bytes()
}

fn points(length: Option<Scaled>) -> Vec<u8> {
    length
        .map_or_else(|| "0pt".to_owned(), |length| format!("{length}pt"))
        .into_bytes()
}

fn hex_digits(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|digit| b"0123456789ABCDEF"[usize::from(digit)])
}

fn hexadecimal(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().copied().flat_map(hex_digits).collect()
}

fn from_hexadecimal(text: &[u8]) -> Vec<u8> {
    let digits: Vec<u32> = text
        .iter()
        .filter_map(|&byte| char::from(byte).to_digit(16))
        .collect();
    digits
        .chunks(2)
        .map(|pair| (pair[0] * 16 + pair.get(1).unwrap_or(&0)) as u8)
        .collect()
}

fn escape_string(text: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::new();
    for &byte in text {
        match byte {
            b'(' | b')' | b'\\' => escaped.extend([b'\\', byte]),
            b'!'..=b'~' => escaped.push(byte),
            _ => escaped.extend(format!("\\{byte:03o}").bytes()),
        }
    }
    escaped
}

fn escape_name(text: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::new();
    for &byte in text.iter().filter(|&&byte| byte != 0) {
        if byte.is_ascii_graphic() && !b"#%()/<>[]{}".contains(&byte) {
            escaped.push(byte);
        } else {
            escaped.push(b'#');
            escaped.extend(hex_digits(byte));
        }
    }
    escaped
}

impl Engine {
    pub(super) fn pdftex_text(&mut self, name: Token, conversion: Conversion) -> Flow<Vec<u8>> {
        Ok(match conversion {
            Conversion::StringCompare => {
                let one = self.scan_string(name)?;
                let other = self.scan_string(name)?;
                let is_utf16 = self.lasting.state.dialects.xetex && !one.is_ascii();
                let order = if is_utf16 {
                    utf16_units(&one).cmp(utf16_units(&other))
                } else {
                    one.cmp(&other)
                };
                decimal(order as i8)
            }
            Conversion::EscapeString => escape_string(&self.scan_string(name)?),
            Conversion::EscapeName => escape_name(&self.scan_string(name)?),
            Conversion::EscapeHex => hexadecimal(&self.scan_string(name)?),
            Conversion::UnescapeHex => from_hexadecimal(&self.scan_string(name)?),
            Conversion::CreationDate => self.read_creation_date().into_bytes(),
            Conversion::FileModDate => {
                let file = self.scan_string(name)?;
                let date = self
                    .outside
                    .files
                    .modified(&file)
                    .map(|seconds| self.outside.settings.clock.file_date(seconds));
                date.unwrap_or_default().into_bytes()
            }
            Conversion::FileSize => {
                let file = self.scan_string(name)?;
                self.outside
                    .files
                    .size(&file)
                    .map(decimal)
                    .unwrap_or_default()
            }
            Conversion::Md5Sum => {
                let is_file = self.scan_keyword("file")?;
                let text = self.scan_string(name)?;
                let bytes = if is_file {
                    self.outside
                        .files
                        .read(FileKind::Tex, &text)
                        .map(|file| file.bytes)
                } else {
                    Some(text)
                };
                bytes
                    .map(|bytes| hexadecimal(&Md5::digest(bytes)))
                    .unwrap_or_default()
            }
            Conversion::FileDump => self.dump_file(name)?,
            Conversion::Match => decimal(self.match_pattern(name)?),
            Conversion::LastMatch => self.last_match()?,
            Conversion::UniformDeviate => {
                let bound = self.scan_int()?;
                decimal(self.random().uniform(bound))
            }
            Conversion::NormalDeviate => decimal(self.random().normal()),
            Conversion::FontSize => {
                let font = self.scan_font()?;
                if font == crate::font::FontId::NULL {
                    return Err(self.pdf_error("font", "invalid font identifier"));
                }
                points(Some(self.lasting.fonts[font].size))
            }
            Conversion::LeftMarginKern => points(self.margin_kern(Side::Left)?),
            Conversion::RightMarginKern => points(self.margin_kern(Side::Right)?),
            Conversion::InsertHeight => {
                let register = self.scan_register()?;
                points(self.insert_height(register.0))
            }
            Conversion::PdfTexRevision => pdftex_revision(self.outside.files.release())
                .to_string()
                .into_bytes(),
            _ => banner(self.outside.settings.program, self.outside.files.release()).into_bytes(),
        })
    }

    fn margin_kern(&mut self, side: Side) -> Flow<Option<Scaled>> {
        let register = self.scan_register()?;
        match self
            .lasting
            .state
            .box_register(register)
            .filter(|content| !content.is_vertical())
        {
            Some(line) => Ok(margin_kern_width(self, line, side)),
            None => Err(self.pdf_error("marginkern", "a non-empty hbox expected")),
        }
    }

    fn dump_file(&mut self, name: Token) -> Flow<Vec<u8>> {
        let offset = if self.scan_keyword("offset")? {
            self.scan_up_to(i32::MAX, "file offset")?
        } else {
            0
        };
        let length = if self.scan_keyword("length")? {
            self.scan_up_to(i32::MAX, "dump length")?
        } else {
            0
        };

        let file = self.scan_string(name)?;
        let bytes = self
            .outside
            .files
            .read(FileKind::Tex, &file)
            .map(|file| file.bytes)
            .unwrap_or_default();
        let rest = bytes.get(offset as usize..).unwrap_or_default();
        Ok(hexadecimal(&rest[..rest.len().min(length as usize)]))
    }

    fn match_pattern(&mut self, name: Token) -> Flow<i32> {
        let ignores_case = self.scan_keyword("icase")?;
        let wanted = if self.scan_keyword("subcount")? {
            usize::try_from(self.scan_int()?).ok()
        } else {
            None
        };

        let pattern = self.scan_string(name)?;
        let text = self.scan_string(name)?;
        match posix_regex::search(&pattern, &text, ignores_case) {
            Ok(mut groups) => {
                groups
                    .iter_mut()
                    .for_each(|groups| groups.truncate(wanted.unwrap_or(DEFAULT_SUBMATCHES)));
                self.lasting.pdftex.last_match = groups.map(|groups| Match { text, groups });
                Ok(self.lasting.pdftex.last_match.is_some().into())
            }
            Err(error) => {
                self.out().print_ln();
                self.out().print_ln();
                self.begin_report();
                write!(self.out(), "pdfTeX warning: pdftex: \\pdfmatch: {error}");
                self.end_report(
                    crate::base::diagnostic::Severity::Warning,
                    Default::default(),
                );
                self.out().print_ln();
                Ok(-1)
            }
        }
    }

    fn last_match(&mut self) -> Flow<Vec<u8>> {
        let index = self.scan_up_to(i32::MAX, "match number")? as usize;
        let found = self
            .lasting
            .pdftex
            .last_match
            .as_ref()
            .and_then(|Match { text, groups }| Some((text, groups.get(index)?.clone()?)));

        Ok(match found {
            Some((text, range)) => [format!("{}->", range.start).as_bytes(), &text[range]].concat(),
            None => b"-1->".to_vec(),
        })
    }
}

//! `\font`, and pdfTeX's other ways to make a font.

use crate::base::arith::Scaled;
use crate::base::diagnostic::Topic;
use crate::base::flow::Flow;
use crate::base::parameters::Dialect;
use crate::base::parameters::IntParam;
use crate::base::path::TexPathBuf;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::scan::file_name::quoted;
use crate::engine::state::command::Command;
use crate::engine::state::groups::Scope;
use crate::engine::transcript::problem::{Detail, Problem};
use crate::font::native::{self, LoadError};
use crate::font::{Font, FontId, Parameter, SizeRequest};
use crate::system::{FileKind, Release};
use crate::typeset::{Failure, TypesetHost};

/// A DVI file has one byte for the length of a font's name, and one for that of its
/// folder.
const MAX_NAME_LENGTH: usize = 255;

/// Why a font was not loaded.
pub(super) enum Refusal {
    NotFound,
    NameTooLong,
    BadTfm,
    NoRoom,
    /// XeTeX's form of `NotFound`, with the names that may have been meant.
    NotInstalled {
        nearest: Vec<String>,
        may_be_tfm: bool,
    },
    Native(LoadError),
}

impl Refusal {
    fn complaint(&self) -> String {
        let cause = match self {
            Self::NoRoom => return "not loaded: Not enough room left".to_owned(),
            Self::NotFound => "Metric (TFM) file not found",
            Self::NameTooLong => "Metric (TFM) file name too long",
            Self::BadTfm => "Bad metric (TFM) file",
            Self::NotInstalled { .. } => "Metric (TFM) file or installed font not found",
            Self::Native(error) => &error.to_string(),
        };
        format!("not loadable: {cause}")
    }

    fn help(&self) -> String {
        let help = match self {
            Self::NoRoom => "The job has loaded as many fonts as it can.",
            Self::NotFound => "Check the font's name, and that its package is installed.",
            Self::NameTooLong => "A font's name can have 255 characters.",
            Self::BadTfm => "The file is damaged, or is no TFM file.",
            Self::NotInstalled { nearest, .. } => return native::advice(nearest),
            Self::Native(LoadError::Unsupported(_)) => {
                "rtex lays out all text by OpenType. Leave out /GR or /AAT, or fontspec's Renderer."
            }
            Self::Native(_) => "Install the font again, or choose another.",
        };
        help.to_owned()
    }
}

impl Engine {
    /// `\font`. TeX calls this `new_font`.
    pub(crate) fn define_font(&mut self, token: Token, scope: Scope) -> Flow {
        if self.lasting.job.name.is_none() {
            self.open_log()?;
        }

        let name = self.begin_font_definition(scope)?;
        let (file, quoting) = self.scan_quotable_name(token)?;
        self.scratch.is_in_file_name = true;

        let size = self.scan_font_size()?;
        self.scratch.is_in_file_name = false;
        let font = if self.lasting.state.dialects.xetex {
            self.xetex_font(name, &file, quoting, size)?
        } else if let Some(loaded) = self.lasting.fonts.find(&file.area, &file.name, size) {
            loaded
        } else {
            self.read_font(name, &file.area, &file.name, size)?
        };

        if self.lasting.state.dialects.has(Dialect::Shared) {
            self.define(name, Command::SelectFont(font), scope);
        }
        self.name_font(name, font);
        Ok(())
    }

    /// The name means `\nullfont` while the rest is read.
    fn begin_font_definition(&mut self, scope: Scope) -> Flow<Token> {
        let name = self.scan_definable()?;
        self.define(name, Command::SelectFont(FontId::NULL), scope);
        self.scan_optional_equals().map(|()| name)
    }

    /// Makes `name` mean `font`, and be what displays call it.
    fn name_font(&mut self, name: Token, font: FontId) {
        self.lasting
            .state
            .overwrite_meaning(name, Command::SelectFont(font));

        let is_nameless =
            self.lasting.state.active_character(name).is_some() || name == Token::EMPTY_NAME;
        let mut text = if is_nameless {
            b"FONT".to_vec()
        } else {
            Vec::new()
        };
        self.lasting.state.spell_bare(name, &mut text);

        self.lasting.fonts[font].identifier = Some(self.lasting.state.name_font(font, &text));
    }

    fn scan_font_size(&mut self) -> Flow<SizeRequest> {
        if self.scan_keyword("at")? {
            let size = self.scan_dimen()?;
            if size > Scaled::ZERO && size < Scaled::ONE * 2048 {
                return Ok(SizeRequest::At(size));
            }

            let problem = Problem::new(
                "Improper `at' size (%pt), replaced by 10pt",
                "A font's size lies between 0pt and 2048pt.",
            );
            return self
                .error(problem.with(size))
                .map(|()| SizeRequest::At(Scaled::ONE * 10));
        }
        if self.scan_keyword("scaled")? {
            let factor = self.scan_int()?;
            if (1..=32_768).contains(&factor) {
                return Ok(SizeRequest::Scaled(factor));
            }
            let help = "The number counts thousandths of the natural size, from 1 to 32768.";
            self.error(
                Problem::new("Illegal magnification has been changed to 1000 (%)", help)
                    .with(factor),
            )?;
        }
        Ok(SizeRequest::NATURAL)
    }

    /// Since 2025 a scale factor that leads to 2048pt or more is refused.
    fn usable_size(
        &mut self,
        user: Token,
        path: &[u8],
        tfm: &[u8],
        size: SizeRequest,
    ) -> Flow<SizeRequest> {
        let SizeRequest::Scaled(factor @ 1001..) = size else {
            return Ok(size);
        };
        let is_too_large = self.outside.files.release() >= Release::of_year(2025)
            && Font::from_tfm(b"", b"", tfm.to_vec(), SizeRequest::NATURAL).is_ok_and(|font| {
                i64::from(font.design_size.0) * i64::from(factor) / 1000 >= 2048 << 16
            });
        if !is_too_large {
            return Ok(size);
        }

        let help = "A font's size must be less than that, so the factor is ignored.";
        let problem = Problem::new("Font %=% scaled % scaled to 2048pt or higher", help);
        self.error(problem.with(user).with(quoted(path)).with(factor))?;
        Ok(SizeRequest::NATURAL)
    }

    /// Loads a new font, or gives the null font after an error. TeX calls this
    /// `read_font_info`.
    pub(crate) fn read_font(
        &mut self,
        user: Token,
        area: &[u8],
        name: &[u8],
        size: SizeRequest,
    ) -> Flow<FontId> {
        let path = [area, name].concat();
        match self.load_tfm(user, area, name, &path, size)? {
            Ok((font, _)) => Ok(font),
            Err(refusal) => self
                .report_refusal(user, &path, size, refusal)
                .map(|()| FontId::NULL),
        }
    }

    /// Loads the TFM file `file_name` as the font `name`. Also tells where the file is.
    pub(super) fn load_tfm(
        &mut self,
        user: Token,
        area: &[u8],
        name: &[u8],
        file_name: &[u8],
        size: SizeRequest,
    ) -> Flow<Result<(FontId, TexPathBuf), Refusal>> {
        if name.len() > MAX_NAME_LENGTH || area.len() > MAX_NAME_LENGTH {
            let is_xetex = self.lasting.state.dialects.xetex;
            return Ok(Err(if is_xetex {
                Refusal::NotFound
            } else {
                Refusal::NameTooLong
            }));
        }
        let Some(file) = self.outside.files.read(FileKind::Tfm, file_name) else {
            return Ok(Err(Refusal::NotFound));
        };

        let size = self.usable_size(user, file_name, &file.bytes, size)?;
        Ok(Font::from_tfm(area, name, file.bytes, size)
            .map_err(|_| Refusal::BadTfm)
            .and_then(|font| self.admit_font(font))
            .map(|font| (font, file.path)))
    }

    /// Gives a new font its number.
    pub(super) fn admit_font(&mut self, mut font: Font) -> Result<FontId, Refusal> {
        font.hyphen_char = self.int(IntParam::DefaultHyphenChar);
        font.skew_char = self.int(IntParam::DefaultSkewChar);

        if self.lasting.fonts.last().index() >= self.outside.settings.limits.font_max {
            return Err(Refusal::NoRoom);
        }
        self.lasting.fonts.add(font).map_err(|_| Refusal::NoRoom)
    }

    pub(super) fn report_refusal(
        &mut self,
        user: Token,
        name: &[u8],
        size: SizeRequest,
        refusal: Refusal,
    ) -> Flow {
        let size = match size {
            SizeRequest::NATURAL => String::new(),
            SizeRequest::At(size) => format!(" at {size}pt"),
            SizeRequest::Scaled(factor) => format!(" scaled {factor}"),
        };

        let problem = Problem::new("Font %=%% %", refusal.help())
            .with(user)
            .with(self.quoted_name(name))
            .with(Detail::Printed(size.into_bytes()))
            .with(refusal.complaint().into_bytes())
            .about(name.to_vec());

        self.error(match refusal {
            Refusal::Native(_)
            | Refusal::NotInstalled {
                may_be_tfm: false, ..
            } => problem,
            _ => problem.on(Topic::MissingFont),
        })
    }

    /// `\letterspacefont`
    pub(crate) fn letterspace_font(&mut self, scope: Scope) -> Flow {
        let name = self.begin_font_definition(scope)?;
        let base = self.scan_font()?;
        let amount = self.scan_int()?;
        let file = self.lasting.fonts[base].name.clone();
        let size = self.lasting.fonts[base].size;
        let font = self.read_font(name, b"", &file, SizeRequest::At(size))?;

        if self.scan_keyword("nolig")? {
            self.lasting.fonts.remove_ligatures(font);
        }
        if font != FontId::NULL {
            self.lasting.fonts.letterspace(font, base, amount);
        }

        if self.lasting.fonts[font].get(Parameter::QUAD).is_zero() {
            self.pdf_warning(
                "\\letterspacefont",
                b"font has zero em size (\\fontdimen6)",
                true,
                true,
            );
        }

        self.name_font(name, font);
        Ok(())
    }

    /// `\pdfcopyfont`
    pub(crate) fn copy_font(&mut self, scope: Scope) -> Flow {
        let name = self.begin_font_definition(scope)?;
        let original = self.scan_font()?;
        let font = &self.lasting.fonts[original];

        if font.expandable.is_some() || font.instance.is_some() || font.letterspacing.is_some() {
            let kind = if font.expandable.is_none() && font.instance.is_none() {
                "a letterspaced"
            } else {
                "an expanded"
            };
            return Err(self.pdf_error("\\pdfcopyfont", format!("cannot copy {kind} font")));
        }

        let copy = self
            .lasting
            .fonts
            .copy(original)
            .map_err(|full| self.fail(Failure::Fonts(full)))?;
        self.lasting.fonts[copy].identifier = None;
        self.name_font(name, copy);
        Ok(())
    }
}

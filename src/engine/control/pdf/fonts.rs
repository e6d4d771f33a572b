//! The primitives that say how fonts are expanded, mapped and embedded.

use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::font::{ExpansionLimits, FontId};
use crate::output::pdf::{PdfError, PdfHost, Warning};
use crate::typeset::expansion::{check_expansion_base, make_expandable};

impl Engine {
    fn scan_loaded_font(&mut self) -> Flow<FontId> {
        match self.scan_font()? {
            FontId::NULL => Err(self.pdf_error("font", "invalid font identifier")),
            font => Ok(font),
        }
    }

    /// The resource that draws the font that comes next. From here on it is part of the
    /// file.
    pub(super) fn scan_font_resource(&mut self) -> Flow<usize> {
        let font = self.scan_loaded_font()?;
        let raster = self.raster();
        self.with_pdf(|document, engine| {
            let resource = document
                .fonts
                .face(engine, font, raster, &mut document.writer)?
                .resource();
            resource
                .ok_or_else(|| PdfError::usage("font", "command cannot be used with virtual font"))
        })
    }

    pub(super) fn expand_font(&mut self) -> Flow {
        let font = self.scan_font()?;
        check_expansion_base(self, font)?;
        self.scan_optional_equals()?;

        let stretch = self.scan_int()?;
        let shrink = self.scan_int()?;
        let step = self.scan_int()?;
        let automatic = self.scan_keyword("autoexpand")?;
        if automatic {
            self.scan_optional_space()?;
        }

        let was_used = self
            .lasting
            .output
            .pdf
            .fonts
            .known_face(font)
            .is_some_and(|face| face.resource().is_some());

        if make_expandable(
            self,
            font,
            ExpansionLimits {
                stretch,
                shrink,
                step,
                automatic,
            },
        )? && was_used
        {
            self.pdf_warning(
                "font expansion",
                b"font should be expanded before its first use",
                true,
                true,
            );
        }
        Ok(())
    }

    pub(super) fn set_font_attributes(&mut self, name: Token) -> Flow {
        let font = self.scan_loaded_font()?;
        let attributes = self.scan_string(name)?;
        self.lasting
            .output
            .pdf
            .fonts
            .attributes
            .insert(font, attributes);
        Ok(())
    }

    pub(super) fn include_characters(&mut self, name: Token) -> Flow {
        let resource = self.scan_font_resource()?;
        let codes = self.scan_string(name)?;
        codes
            .into_iter()
            .for_each(|code| self.lasting.output.pdf.fonts.mark_used(resource, code));
        Ok(())
    }

    pub(super) fn suppress_unicode_map(&mut self) -> Flow {
        let font = self.scan_loaded_font()?;
        self.lasting.output.pdf.fonts.without_unicode.insert(font);
        Ok(())
    }

    pub(super) fn define_glyph_meaning(&mut self, name: Token) -> Flow {
        let glyph = self.scan_string(name)?;
        let value = self.scan_string(name)?;
        if self
            .lasting
            .output
            .pdf
            .fonts
            .meanings
            .define(&glyph, &value)
            .is_err()
        {
            let glyph = glyph.escape_ascii();
            let value = value.escape_ascii();
            self.warn(Warning::file(
                b"",
                format!("ToUnicode: invalid parameter(s): `{glyph}' => `{value}'"),
            ));
        }
        Ok(())
    }

    pub(super) fn change_font_map(&mut self, name: Token, is_file: bool) -> Flow {
        let argument = self.scan_string(name)?;
        self.with_pdf(|document, engine| {
            let mapping = &mut document.fonts.mapping;
            if is_file {
                mapping.add_file(engine, &argument)
            } else {
                mapping.add_line(engine, &argument)
            }
            Ok(())
        })
    }

    pub(super) fn set_space_font(&mut self, name: Token) -> Flow {
        let font = self.scan_string(name)?;
        self.lasting.output.pdf.space_font_name = Some(font);
        Ok(())
    }
}

//! `\pdfinterwordspaceon`: real space characters between words, which tagged documents
//! need.
//!
//! A page has only positions, so a gap counts as a space if it is as wide as one. Which
//! gaps those are, and which font draws the space, has changed twice in pdfTeX.

use std::rc::Rc;

use super::Document;
use super::canvas::Canvas;
use super::content::Move;
use super::error::{PdfError, PdfResult};
use super::fonts::{Face, RealFace};
use super::host::PdfHost;
use super::units::ONE_BP;
use crate::font::{Font, FontId, Parameter, SizeRequest};
use crate::output::Point;
use crate::system::{FileKind, Release};

/// From here on a font's own space is used if it has one, and a line end is no longer a
/// space.
const OWN_SPACES: Release = Release::of_year(2023);
/// From here on a gap is a space even if the font changes in it, or something interrupts
/// the text.
pub const SPACES_BETWEEN_FONTS: Release = Release::of_year(2025);

const OLD_SPACE_FONT: &[u8] = b"dummy-space";
const SPACE_FONT: &[u8] = b"pdftexspace";
/// No map file of a tree has this line.
const SPACE_FONT_MAP_LINE: &[u8] = b"=pdftexspace PdfTeX-Space <pdftexspace.pfb";

fn is_between_words(step: &Move, font: &Font, release: Release) -> bool {
    let space = font.space();
    let narrowest = space.width - space.shrink;

    if release >= SPACES_BETWEEN_FONTS {
        // The spaces of an overfull line are at their narrowest, give or take some
        // rounding.
        space.width > ONE_BP && step.is_level() && step.gap.length > narrowest - ONE_BP / 10
    } else if release >= OWN_SPACES {
        step.continues_string && step.fits_in_array() && step.gap.length > narrowest
    } else {
        let is_new_line = step.rise.length.abs() > font.get(Parameter::X_HEIGHT) * 2;
        step.continues_string && (is_new_line || step.gap.length > narrowest)
    }
}

impl Canvas {
    /// Sets a space if the way to `at`, where the next character of `face` goes, looks
    /// like one.
    pub(super) fn space_before(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
        face: &RealFace,
        at: Point,
    ) -> PdfResult {
        let release = self.raster.release;
        let font = &host.fonts()[face.text.id];
        let Some(step) = self.content.move_to(&face.text, at) else {
            return Ok(());
        };
        if !is_between_words(&step, font, release) {
            return Ok(());
        }

        // pdfTeX looks for a space only in the first of the fonts that share a resource.
        let may_have_space = release >= OWN_SPACES
            && face.text.id == face.text.resource
            && (release < SPACES_BETWEEN_FONTS || font.metrics().width(b' ') > ONE_BP);

        if may_have_space && document.fonts.encodes_space(host, face.resource) {
            if self.content.own_space(face.advances[usize::from(b' ')]) {
                self.use_face(document, face, b' ');
            }
        } else {
            let blank = self.space_font(host, document)?;
            self.content.borrowed_space(&blank.text);
        }
        Ok(())
    }

    /// The font whose blank glyph stands for a space where the text's font has none.
    pub(super) fn space_font(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
    ) -> PdfResult<Rc<RealFace>> {
        let font = match document.carried.space_font {
            Some(font) => font,
            None => load_space_font(host, document, self.raster.release)?,
        };
        document.carried.space_font = Some(font);

        let fonts = &mut document.fonts;
        let Face::Real(face) = fonts.face(host, font, self.raster, &mut document.writer)? else {
            return Err(PdfError::usage(
                "font",
                "the font for spaces cannot be virtual",
            ));
        };

        self.use_face(document, &face, b' ');
        Ok(face)
    }
}

fn load_space_font(
    host: &mut impl PdfHost,
    document: &mut Document,
    release: Release,
) -> PdfResult<FontId> {
    // A tree that does not tell its year may be a new one.
    let is_old =
        release < OWN_SPACES && host.files().locate(FileKind::Tfm, OLD_SPACE_FONT).is_some();
    let chosen = document.space_font_name.as_deref();

    if is_old {
        return Ok(host.load_font(chosen.unwrap_or(OLD_SPACE_FONT), ONE_BP)?);
    }

    let name = chosen.unwrap_or(SPACE_FONT);
    let design_size = host
        .files()
        .read(FileKind::Tfm, name)
        .and_then(|file| Font::from_tfm(b"", name, file.bytes, SizeRequest::NATURAL).ok())
        .map_or(ONE_BP, |font| font.design_size);

    document.fonts.mapping.add_line(host, SPACE_FONT_MAP_LINE);
    Ok(host.load_font(name, design_size)?)
}

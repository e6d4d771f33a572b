//! The sizes of a font and of its single glyphs.
//!
//! XeTeX applies `extend` to some of them and not to others. Each method keeps its choice.

use read_fonts::TableProvider;

use super::scale::{fixed, points};
use super::{Edge, Extent, GlyphId, MathConstant, NativeFont, ShapedWord};
use crate::base::arith::Scaled;
use crate::font::{CharSize, Font, Parameter};

/// The `\fontdimen` that only native fonts have.
const CAP_HEIGHT: Parameter = Parameter(8);

impl NativeFont {
    pub fn glyph(&self, character: u32) -> GlyphId {
        match char::from_u32(character) {
            Some(_) => self.face.glyph(character),
            None => GlyphId::MISSING,
        }
    }

    pub fn has_char(&self, character: u32) -> bool {
        self.glyph(character) != GlyphId::MISSING
    }

    pub fn first_char(&self) -> u32 {
        self.face.characters().min().unwrap_or(0)
    }

    pub fn last_char(&self) -> u32 {
        self.face.characters().max().unwrap_or(0)
    }

    pub fn glyph_count(&self) -> u32 {
        self.face.glyph_count()
    }

    pub fn glyph_name(&self, glyph: GlyphId) -> Option<String> {
        self.face.glyph_name(glyph)
    }

    pub fn glyph_named(&self, name: &[u8]) -> GlyphId {
        let found = str::from_utf8(name)
            .ok()
            .and_then(|name| self.face.glyph_named(name));
        found.unwrap_or(GlyphId::MISSING)
    }

    /// The room that the designer gives a line. XeTeX calls these `height_base` and `depth_base`.
    pub fn line_extent(&self) -> Extent {
        let [ascender, descender] = self.face.ascender_and_descender().unwrap_or_default();
        Extent {
            height: self.scale.to_scaled(ascender),
            depth: -self.scale.to_scaled(descender),
        }
    }

    /// The width of a glyph that stands by itself. It is not extended.
    pub fn glyph_width(&self, glyph: GlyphId) -> Scaled {
        fixed(self.advance(glyph))
    }

    /// The height and depth of a glyph that stands by itself: its own, or those of the font.
    pub fn glyph_extent(&self, glyph: GlyphId, use_glyph_metrics: bool) -> Extent {
        if !use_glyph_metrics {
            return self.line_extent();
        }

        Extent {
            height: self.glyph_bound(glyph, Edge::Top),
            depth: self.glyph_bound(glyph, Edge::Bottom),
        }
    }

    /// A side bearing, the height or the depth.
    pub fn glyph_bound(&self, glyph: GlyphId, edge: Edge) -> Scaled {
        let is_sideways = matches!(edge, Edge::Left | Edge::Right);
        let extend = self.options.extend;
        let factor = if is_sideways && extend != 0.0 {
            extend
        } else {
            1.0
        };
        fixed(self.bound(glyph, edge) * factor)
    }

    /// The room left and right of a character's outline.
    pub fn char_side_bearings(&self, character: u32) -> (Scaled, Scaled) {
        let glyph = self.glyph(character);
        (
            self.glyph_bound(glyph, Edge::Left),
            self.glyph_bound(glyph, Edge::Right),
        )
    }

    /// How far the outline sticks out on the right.
    pub fn glyph_italic_correction(&self, glyph: GlyphId) -> Scaled {
        let overhang = -self.bound(glyph, Edge::Right);
        fixed(self.options.extend * overhang.max(0.0))
    }

    pub fn word_italic_correction(&self, word: &ShapedWord) -> Scaled {
        word.glyphs.last().map_or(Scaled::ZERO, |last| {
            self.glyph_italic_correction(last.id) + self.letter_space
        })
    }

    /// In points, and not extended.
    fn advance(&self, glyph: GlyphId) -> f32 {
        self.scale.to_points(self.face.advance(glyph) as f32)
    }

    /// [`Self::glyph_bound`] in points, and not extended.
    pub(super) fn bound(&self, glyph: GlyphId, edge: Edge) -> f32 {
        let bounds = self.face.bounds(glyph);
        let in_points = |units: i32| self.scale.to_points(units as f32);

        match edge {
            Edge::Left => in_points(bounds.left),
            Edge::Top => in_points(bounds.top),
            Edge::Right => self.advance(glyph) - in_points(bounds.right),
            Edge::Bottom => -in_points(bounds.bottom),
        }
    }

    /// The `\fontdimen`s: TeX's seven, and the height of capitals. A math font goes on with the
    /// number of all of them, and its constants.
    pub(super) fn parameters(&self) -> Vec<Scaled> {
        let os2 = self.face.tables().and_then(|tables| tables.os2().ok());
        let ascent = self.line_extent().height;
        let x_height = self.letter_height(os2.as_ref().and_then(|os2| os2.sx_height()), 'x');
        let cap_height = self.letter_height(os2.and_then(|os2| os2.s_cap_height()), 'X');
        let space = self.shape(&[b' '.into()]).width + self.letter_space;

        let mut parameters = vec![
            self.slant(),
            space,
            space / 2,
            space / 3,
            x_height.unwrap_or(ascent / 2),
            self.size,
            space / 3,
            cap_height.unwrap_or(ascent),
        ];

        if self.is_math() {
            let count = parameters.len() + 1 + MathConstant::ALL.len();
            parameters.push(Scaled(count as i32));
            parameters.extend(
                MathConstant::ALL
                    .iter()
                    .map(|&name| self.math().constant(name)),
            );
        }
        parameters
    }

    /// The height that the font declares, or else that of `letter`.
    fn letter_height(&self, declared: Option<i16>, letter: char) -> Option<Scaled> {
        let declared = self.scale.to_scaled(declared.unwrap_or(0).into());
        if !declared.is_zero() {
            return Some(declared);
        }

        let glyph = self.glyph(letter.into());
        (glyph != GlyphId::MISSING).then(|| self.glyph_bound(glyph, Edge::Top))
    }

    fn slant(&self) -> Scaled {
        let post = self.face.tables().and_then(|tables| tables.post().ok());
        let degrees = post.map_or(0.0, |post| post.italic_angle().to_f64() as f32);
        let own = fixed(libm::tan(
            f64::from(-degrees) * std::f64::consts::PI / 180.0,
        ));

        fixed(points(own) * f64::from(self.options.extend) + f64::from(self.options.slant))
    }
}

impl Font {
    /// What `\fontcharwd` and its kin tell of a character in a native font.
    pub fn native_char_size(&self, character: u32) -> CharSize {
        let Some(native) = self.native() else {
            return CharSize::default();
        };
        let glyph = native.glyph(character);

        // Round letters overshoot the lines that they seem to touch. Accents should not follow.
        let tolerance = self.get(Parameter::QUAD) / 25;
        let snap = |value: Scaled, line: Scaled| {
            if (value - line).abs() <= tolerance {
                line
            } else {
                value
            }
        };
        let lines = [
            Scaled::ZERO,
            self.get(Parameter::X_HEIGHT),
            self.get(CAP_HEIGHT),
        ];
        let overhang = -native.glyph_bound(glyph, Edge::Right);

        CharSize {
            width: fixed(native.options.extend * native.advance(glyph)),
            height: lines
                .into_iter()
                .fold(native.glyph_bound(glyph, Edge::Top), snap),
            depth: snap(native.glyph_bound(glyph, Edge::Bottom), Scaled::ZERO),
            italic: native.letter_space + overhang.max(Scaled::ZERO),
        }
    }
}

//! One font of a file, in its own units. All sizes and options share it, and with it the bounds of
//! its glyphs and the shaper's plans.
//!
//! Where OpenType leaves a choice, the answers are those of FreeType, which XeTeX asks.

use std::cell::{OnceCell, RefCell};
use std::ops::Deref;
use std::sync::Arc;

use harfrust::{
    Buffer, Feature, FontFuncs, GlyphExtents, ShapeOptions, ShapePlan, ShapePlanKey, ShaperFont,
};
use read_fonts::model::glyph::outline::OutlineSource;
use read_fonts::model::{Blob, Font, Format, Tables};
use read_fonts::tables::os2::SelectionFlags;
use read_fonts::{FontRef, TableProvider, types};
use rustc_hash::FxHashMap;

use super::{GlyphId, Technology};
use crate::font::binary::Malformed;

/// The bytes of a font file. Cheap to clone, and fit for another thread.
#[derive(Clone, Default)]
pub struct FontProgram(Arc<Vec<u8>>);

impl Deref for FontProgram {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

/// The box around a glyph's points, control points included.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub left: i32,
    pub bottom: i32,
    pub right: i32,
    pub top: i32,
}

/// The default is a face without glyphs.
#[derive(Default)]
pub struct Face {
    program: FontProgram,
    index: u32,
    font: Option<Font>,
    is_math: bool,
    /// The glyphs of the first 256 characters. Each character of a document is looked up.
    common_glyphs: OnceCell<[GlyphId; 256]>,
    bounds: RefCell<FxHashMap<GlyphId, Bounds>>,
    /// One for each script, direction, language and set of features that has occurred.
    plans: RefCell<Vec<ShapePlan>>,
}

impl Face {
    pub fn parse(file: Vec<u8>, index: u32) -> Result<Self, Malformed> {
        match Format::new(&file) {
            Some(Format::Sfnt(count)) if index < count => {}
            Some(Format::Sfnt(count)) => {
                return Err(format!("it has no font {index}, only {count}, counted from 0").into());
            }
            Some(Format::Type1) => return Err("it is a Type 1 font, which needs a TFM file".into()),
            _ => return Err("it is not an OpenType or TrueType font".into()),
        }

        let program = FontProgram(Arc::new(file));
        let font = Font::new(Blob::Shared(program.0.clone()), index)
            .ok_or("its list of tables is damaged")?;
        check_tables(&font)?;

        Ok(Self {
            program,
            index,
            is_math: font.tables().math().is_ok(),
            font: Some(font),
            ..Self::default()
        })
    }

    pub fn program(&self) -> &FontProgram {
        &self.program
    }

    pub fn tables(&self) -> Option<&Tables> {
        self.font.as_ref().map(Font::tables)
    }

    /// Whether the font has the tables that `technology` works from.
    pub fn supports(&self, technology: Technology) -> bool {
        let names: &[&[u8; 4]] = match technology {
            Technology::OpenType => return true,
            Technology::Graphite => &[b"Silf"],
            Technology::Aat => &[b"morx", b"mort"],
        };
        FontRef::from_index(&self.program, self.index).is_ok_and(|font| {
            names
                .iter()
                .any(|name| font.table_data(types::Tag::new(name)).is_some())
        })
    }

    pub fn is_math(&self) -> bool {
        self.is_math
    }

    pub fn units_per_em(&self) -> u16 {
        self.font.as_ref().map_or(1, Font::units_per_em)
    }

    pub fn glyph_count(&self) -> u32 {
        self.font.as_ref().map_or(0, Font::num_glyphs)
    }

    /// The heights of the top and the bottom of a line. The second is negative as a rule.
    pub fn ascender_and_descender(&self) -> Option<[i32; 2]> {
        let tables = self.tables()?;
        let header = tables.hhea().ok()?;
        let usual = [header.ascender(), header.descender()].map(|value| value.to_i16().into());
        let Ok(os2) = tables.os2() else {
            return Some(usual);
        };

        let typographic = [os2.s_typo_ascender(), os2.s_typo_descender()].map(i32::from);
        if os2
            .fs_selection()
            .contains(SelectionFlags::USE_TYPO_METRICS)
        {
            return Some(typographic);
        }

        let clipping = [
            os2.us_win_ascent() as i16,
            (os2.us_win_descent() as i16).wrapping_neg(),
        ];
        [usual, typographic, clipping.map(i32::from)]
            .into_iter()
            .find(|pair| *pair != [0, 0])
    }

    /// The glyph for a character, before any shaping.
    #[inline]
    pub fn glyph(&self, character: u32) -> GlyphId {
        let common = || std::array::from_fn(|code| self.look_up(code as u32));
        match self
            .common_glyphs
            .get_or_init(common)
            .get(character as usize)
        {
            Some(&glyph) => glyph,
            None => self.look_up(character),
        }
    }

    fn look_up(&self, character: u32) -> GlyphId {
        let found = self
            .font
            .as_ref()
            .and_then(|font| font.charmap().map_unicode(character));
        found
            .filter(|glyph| glyph.to_u32() < self.glyph_count())
            .map_or(GlyphId::MISSING, |glyph| GlyphId(glyph.to_u32() as u16))
    }

    pub fn characters(&self) -> impl Iterator<Item = u32> {
        self.font
            .iter()
            .flat_map(|font| font.charmap().unicodes())
            .map(|(character, _)| character)
    }

    pub fn glyph_name(&self, glyph: GlyphId) -> Option<String> {
        let name = self.font.as_ref()?.glyph_name(glyph.0.into())?;
        (!name.is_synthesized()).then(|| name.as_str().to_owned())
    }

    pub fn glyph_named(&self, name: &str) -> Option<GlyphId> {
        let font = self.font.as_ref()?;
        let glyph = font.glyph_by_name(name)?;
        (!font.glyph_name(glyph)?.is_synthesized()).then(|| GlyphId(glyph.to_u32() as u16))
    }

    pub fn advance(&self, glyph: GlyphId) -> i32 {
        match &self.font {
            Some(font) if u32::from(glyph.0) < font.num_glyphs() => {
                font.glyph_metrics().h_advance(glyph.0.into()) as i32
            }
            _ => 0,
        }
    }

    fn vertical_advance(&self, glyph: types::GlyphId) -> Option<i32> {
        let tables = self.tables()?;
        if let Ok(metrics) = tables.vmtx() {
            return metrics.advance(glyph).map(i32::from);
        }

        let [top, bottom] = match tables.os2() {
            Ok(os2) => [os2.s_typo_ascender(), os2.s_typo_descender()].map(i32::from),
            Err(_) => self.ascender_and_descender()?,
        };
        Some((top - bottom).abs())
    }

    /// Zeros for a glyph that is blank, damaged or not there.
    pub fn bounds(&self, glyph: GlyphId) -> Bounds {
        *self
            .bounds
            .borrow_mut()
            .entry(glyph)
            .or_insert_with(|| self.measure_outline(glyph).unwrap_or_default())
    }

    fn measure_outline(&self, glyph: GlyphId) -> Option<Bounds> {
        let outline = self.font.as_ref()?.outline_glyphs().get(glyph.0.into())?;
        let extents = outline.extents().ok()?;

        // FreeType rounds the points of a scaled TrueType component, and cuts off CFF's fractions.
        let is_truetype = outline.source() == OutlineSource::Glyf;
        let whole = |value: f32| if is_truetype { value.round() } else { value.floor() } as i32;
        Some(Bounds {
            left: whole(extents.x_bearing),
            bottom: whole(extents.y_bearing - extents.height),
            right: whole(extents.x_bearing + extents.width),
            top: whole(extents.y_bearing),
        })
    }

    /// Replaces the text in `buffer` by glyphs, or by nothing if the font defeats the shaper.
    pub fn shape(&self, buffer: &mut Buffer, features: &[Feature]) {
        let Some(font) = &self.font else {
            buffer.set_length(0);
            return;
        };

        let key = ShapePlanKey::new(font, buffer.script(), buffer.direction())
            .language(buffer.language())
            .features(features);
        let mut plans = self.plans.borrow_mut();
        let known = plans.iter().position(|plan| key.matches(plan));
        let place = known.unwrap_or_else(|| {
            let (direction, script) = (buffer.direction(), buffer.script());
            plans.push(ShapePlan::new(
                font,
                direction,
                script,
                buffer.language(),
                features,
            ));
            plans.len() - 1
        });

        let shaper = ShaperFont::new(font).with_font_funcs(Some(self));
        let options = ShapeOptions::new()
            .plan(Some(&plans[place]))
            .features(features);
        if harfrust::shape(&shaper, buffer, options).is_err() {
            buffer.set_length(0);
        }
    }
}

fn check_tables(font: &Font) -> Result<(), Malformed> {
    let tables = font.tables();
    let required = [
        (
            "head",
            tables.head().is_ok_and(|head| head.units_per_em() > 0),
        ),
        ("maxp", tables.maxp().is_ok()),
        ("hhea", tables.hhea().is_ok()),
        ("hmtx", tables.hmtx().is_ok()),
    ];
    if let Some((name, _)) = required.iter().find(|(_, is_sound)| !is_sound) {
        return Err(format!("its table `{name}' is missing or damaged").into());
    }

    if font.outline_glyphs().is_empty() {
        return Err("its outlines are missing or damaged".into());
    }
    Ok(())
}

/// Where XeTeX answers the shaper otherwise than the shaper would answer itself.
impl FontFuncs for Face {
    /// A variation selector that the font does not know is swallowed.
    fn variation_glyph(
        &self,
        font: &ShaperFont,
        character: u32,
        selector: u32,
    ) -> Option<types::GlyphId> {
        font.default_variation_glyph(character, selector)
            .or_else(|| font.default_nominal_glyph(character))
    }

    fn glyph_v_advance(&self, _: &ShaperFont, glyph: types::GlyphId) -> i32 {
        -self.vertical_advance(glyph).unwrap_or(0)
    }

    /// Centring a vertical glyph is left to the output device.
    fn glyph_v_origin(&self, _: &ShaperFont, _: types::GlyphId) -> (i32, i32) {
        (0, 0)
    }

    fn glyph_extents(&self, _: &ShaperFont, glyph: types::GlyphId) -> Option<GlyphExtents> {
        let bounds = self.bounds(GlyphId(glyph.to_u32().try_into().ok()?));
        Some(GlyphExtents {
            x_bearing: bounds.left,
            y_bearing: bounds.top,
            width: bounds.right.saturating_sub(bounds.left),
            height: bounds.bottom.saturating_sub(bounds.top),
        })
    }
}

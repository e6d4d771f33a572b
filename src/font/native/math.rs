//! The `MATH` table: a math font's constants, the larger forms of its glyphs, and where scripts and
//! accents attach. A font without the table answers with zeros.

use read_fonts::TableProvider;
use read_fonts::tables::math::{
    self as table, MathGlyphConstruction, MathGlyphInfo, MathKernCorner, MathVariants, PartFlags,
};
pub use read_fonts::tables::math::{MathConstant, StretchAxis as Axis};

use super::scale::points;
use super::{Edge, GlyphId, NativeFont};
use crate::base::arith::Scaled;

/// A larger form of a glyph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    pub glyph: GlyphId,
    /// Its size along the axis on which it grows.
    pub advance: Scaled,
}

/// A piece of a glyph of any size. Pieces go from left to right, or from the bottom up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub glyph: GlyphId,
    /// It may be repeated, or left out.
    pub is_extender: bool,
    /// How far it may overlap the piece before it.
    pub start_connector: Scaled,
    /// How far it may overlap the piece after it.
    pub end_connector: Scaled,
    pub full_advance: Scaled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScriptPlace {
    Above,
    Below,
}

#[derive(Clone)]
pub struct Math<'a> {
    font: &'a NativeFont,
    table: Option<table::Math<'a>>,
}

impl NativeFont {
    pub fn is_math(&self) -> bool {
        self.face.is_math()
    }

    pub fn math(&self) -> Math<'_> {
        Math {
            font: self,
            table: self.face.tables().and_then(|tables| tables.math().ok()),
        }
    }
}

impl<'a> Math<'a> {
    /// A length, or for the three percentages their number.
    pub fn constant(&self, name: MathConstant) -> Scaled {
        use MathConstant::*;

        let constants = self
            .table
            .as_ref()
            .and_then(|table| table.math_constants().ok());
        let value = constants.map_or(0, |constants| constants.constant(name));
        match name {
            ScriptPercentScaleDown
            | ScriptScriptPercentScaleDown
            | RadicalDegreeBottomRaisePercent => Scaled(value),
            _ => self.scaled(value),
        }
    }

    /// What stands in for `\fontdimen number` of TeX's symbol font, family 2.
    pub fn symbol_parameter(&self, number: usize) -> Scaled {
        use MathConstant::*;

        let name = match number {
            5 => AccentBaseHeight,
            6 => return self.font.size,
            8 => FractionNumeratorDisplayStyleShiftUp,
            9 => FractionNumeratorShiftUp,
            10 => StackTopShiftUp,
            11 => FractionDenominatorDisplayStyleShiftDown,
            12 => FractionDenominatorShiftDown,
            13 | 14 => SuperscriptShiftUp,
            15 => SuperscriptShiftUpCramped,
            16 | 17 => SubscriptShiftDown,
            18 => SuperscriptBaselineDropMax,
            19 => SubscriptBaselineDropMin,
            20 => DelimitedSubFormulaMinHeight,
            // OpenType has no size for the delimiters of a fraction in text.
            21 => return (self.font.size + self.font.size / 2).min(self.symbol_parameter(20)),
            22 => AxisHeight,
            _ => return Scaled::ZERO,
        };
        self.constant(name)
    }

    /// What stands in for `\fontdimen number` of TeX's extension font, family 3.
    pub fn extension_parameter(&self, number: usize) -> Scaled {
        use MathConstant::*;

        let name = match number {
            5 => AccentBaseHeight,
            6 => return self.font.size,
            8 => FractionRuleThickness,
            9 => UpperLimitGapMin,
            10 => LowerLimitGapMin,
            11 => UpperLimitBaselineRiseMin,
            12 => LowerLimitBaselineDropMin,
            13 => StackGapMin,
            _ => return Scaled::ZERO,
        };
        self.constant(name)
    }

    /// From the smallest, which as a rule is the glyph itself.
    pub fn variants(&self, glyph: GlyphId, axis: Axis) -> Vec<Variant> {
        let records = self
            .construction(glyph, axis)
            .map(|construction| construction.math_glyph_variant_records());

        let variants = records.into_iter().flatten().map(|record| Variant {
            glyph: GlyphId(record.variant_glyph().to_u16()),
            advance: self.scaled(record.advance_measurement().to_u16()),
        });
        variants.collect()
    }

    /// Empty if the glyph cannot be built from pieces.
    pub fn assembly(&self, glyph: GlyphId, axis: Axis) -> Vec<Part> {
        let records = self
            .construction(glyph, axis)
            .and_then(|construction| construction.glyph_assembly()?.ok())
            .map(|assembly| assembly.part_records());

        let parts = records.into_iter().flatten().map(|record| Part {
            glyph: GlyphId(record.glyph_id().to_u16()),
            is_extender: record.part_flags().contains(PartFlags::EXTENDER_FLAG),
            start_connector: self.scaled(record.start_connector_length().to_u16()),
            end_connector: self.scaled(record.end_connector_length().to_u16()),
            full_advance: self.scaled(record.full_advance().to_u16()),
        });
        parts.collect()
    }

    pub fn min_connector_overlap(&self) -> Scaled {
        let overlap = self
            .all_variants()
            .map(|all| all.min_connector_overlap().to_u16());
        self.scaled(overlap.unwrap_or(0))
    }

    pub fn italic_correction(&self, glyph: GlyphId) -> Scaled {
        let correction = self
            .glyph_info()
            .and_then(|info| info.math_italics_correction_info()?.ok())
            .and_then(|corrections| corrections.correction(glyph.0.into()));
        self.scaled(correction.unwrap_or(0))
    }

    /// Where an accent is centred, from the glyph's left end. The middle, unless the font knows.
    pub fn accent_position(&self, glyph: GlyphId) -> Scaled {
        let position = self
            .glyph_info()
            .and_then(|info| info.math_top_accent_attachment()?.ok())
            .and_then(|attachments| attachments.attachment(glyph.0.into()));
        self.scaled(position.unwrap_or_else(|| self.font.face.advance(glyph) / 2))
    }

    /// The kern between `base` and a script whose baseline is `shift` above or below its own.
    ///
    /// Each corner of a glyph has a staircase of kerns. The two that face each other are added at
    /// two heights, where each glyph ends, and the sum that keeps the glyphs further apart wins.
    pub fn script_kern(
        &self,
        base: GlyphId,
        script_font: &NativeFont,
        script: GlyphId,
        place: ScriptPlace,
        shift: Scaled,
    ) -> Scaled {
        use MathKernCorner::*;

        // Heights are in the units of the glyph that they are measured on, from its baseline up.
        let reach = |font: &NativeFont, glyph, edge| {
            font.scale.to_units(font.bound(glyph, edge)) as i32 as f32
        };
        let shift = self.font.scale.to_units(points(shift) as f32) as i32 as f32;
        let ratio = script_font.scale.size() / self.font.scale.size();

        let (base_corner, script_corner, raise, base_end, script_end) = match place {
            ScriptPlace::Above => (
                TopRight,
                BottomLeft,
                shift,
                reach(self.font, base, Edge::Top),
                -reach(script_font, script, Edge::Bottom),
            ),
            ScriptPlace::Below => (
                BottomRight,
                TopLeft,
                -shift,
                -reach(self.font, base, Edge::Bottom),
                reach(script_font, script, Edge::Top),
            ),
        };

        let script_math = script_font.math();
        let sum = |on_base: f32, on_script: f32| {
            let of_base = self.corner_kern(base, base_corner, on_base as i32);
            let of_script = script_math.corner_kern(script, script_corner, on_script as i32);
            (of_base.unwrap_or(0) as f32 + ratio * of_script.unwrap_or(0) as f32) as i32
        };

        let at_script_end = sum(raise + ratio * script_end, script_end);
        let at_base_end = sum(base_end, (base_end - raise) / ratio);
        self.scaled(at_script_end.max(at_base_end))
    }

    /// A height on the edge between two steps belongs to the lower one.
    fn corner_kern(&self, glyph: GlyphId, corner: MathKernCorner, height: i32) -> Option<i32> {
        let kerns = self.glyph_info()?.math_kern_info()?.ok()?;
        kerns
            .kern(glyph.0.into(), corner)?
            .kerning(height.saturating_sub(1))
    }

    fn glyph_info(&self) -> Option<MathGlyphInfo<'a>> {
        self.table.as_ref()?.math_glyph_info().ok()
    }

    fn all_variants(&self) -> Option<MathVariants<'a>> {
        self.table.as_ref()?.math_variants().ok()
    }

    fn construction(&self, glyph: GlyphId, axis: Axis) -> Option<MathGlyphConstruction<'a>> {
        self.all_variants()?
            .glyph_construction(glyph.0.into(), axis)
    }

    fn scaled(&self, units: impl Into<i32>) -> Scaled {
        self.font.scale.to_scaled(units.into())
    }
}

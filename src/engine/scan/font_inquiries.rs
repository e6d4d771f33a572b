//! XeTeX's questions about fonts and glyphs.
//!
//! An inquiry that does not fit its font is an error, and reads none of its further arguments. No
//! font is ever a Graphite or an AAT one here, so the inquiries for those always end that way.

use super::Value;
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::base::unicode;
use crate::engine::Engine;
use crate::engine::state::command::{Command, Conversion, FontInquiry};
use crate::engine::transcript::problem::Problem;
use crate::font::FontId;
use crate::font::native::{Edge, GlyphId, NativeFont, Tag};

/// What `\XeTeXfonttype` says of an OpenType font. It says zero of a TFM font.
const OPENTYPE: i32 = 2;

/// The kind of font that an inquiry is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FontNeed {
    Native,
    OpenType,
    Aat,
    AatOrGraphite,
}

impl FontNeed {
    fn of(command: Command) -> Option<Self> {
        use FontInquiry::*;

        Some(match command {
            Command::FontInquiry(CharGlyph | GlyphIndex | GlyphBounds)
            | Command::Convert(Conversion::GlyphName) => Self::Native,
            Command::FontInquiry(
                CountLanguages | CountOtFeatures | ScriptTag | LanguageTag | FeatureTag,
            ) => Self::OpenType,
            Command::FontInquiry(FindVariation) | Command::Convert(Conversion::VariationName) => {
                Self::Aat
            }
            Command::FontInquiry(
                FeatureCode | FindFeature | IsExclusiveFeature | CountSelectors | SelectorCode
                | FindSelector | IsDefaultSelector,
            )
            | Command::Convert(_) => Self::AatOrGraphite,
            _ => return None,
        })
    }

    fn words(self) -> &'static str {
        match self {
            Self::Native => "a native platform font",
            Self::OpenType => "an OpenType Layout font",
            Self::Aat => "an AAT font",
            Self::AatOrGraphite => "an AAT or Graphite font",
        }
    }

    fn help(self) -> &'static str {
        match self {
            Self::Native | Self::OpenType => "A TFM font has neither glyph numbers nor features.",
            Self::Aat | Self::AatOrGraphite => {
                "rtex lays out all text by OpenType. Ask with \\XeTeXOTcountfeatures and its kin."
            }
        }
    }
}

impl Engine {
    pub(super) fn font_inquiry(&mut self, name: Token, inquiry: FontInquiry) -> Flow<Value> {
        use FontInquiry::*;

        let is_about_glyph = matches!(inquiry, CharGlyph | GlyphIndex | GlyphBounds);
        let font = if is_about_glyph {
            self.lasting.state.current_font()
        } else {
            self.scan_font()?
        };

        if !self.font_suits(Command::FontInquiry(inquiry), font)? {
            return Ok(match inquiry {
                GlyphBounds => Value::Dimen(Scaled::ZERO),
                _ if is_about_glyph => Value::Int(0),
                _ => Value::Int(-1),
            });
        }

        Ok(Value::Int(match inquiry {
            GlyphBounds => return self.scan_glyph_bound(font).map(Value::Dimen),
            CharGlyph => {
                let code = self.scan_int()? as u32;
                self.ask(font, |native| native.glyph(code)).0.into()
            }
            GlyphIndex => self.scan_glyph_name(name, font)?.0.into(),
            FontType => self.ask(font, |_| OPENTYPE),
            CountGlyphs => self.ask(font, NativeFont::glyph_count) as i32,
            FirstChar => self.lasting.fonts[font].first_char(),
            LastChar => self.lasting.fonts[font].last_char(),
            CountScripts => self.ask(font, NativeFont::scripts).len() as i32,
            CountLanguages | CountOtFeatures | ScriptTag | LanguageTag | FeatureTag => {
                self.layout_inquiry(inquiry, font)?
            }
            // An OpenType font has no features in Graphite's sense, and XeTeX knows no variations.
            _ => 0,
        }))
    }

    /// `\XeTeXglyphname`, and the names that only Graphite and AAT have.
    pub(crate) fn name_in_font(&mut self, conversion: Conversion) -> Flow<Vec<u8>> {
        let font = self.scan_font()?;
        if !self.font_suits(Command::Convert(conversion), font)? {
            return Ok(Vec::new());
        }

        let glyph = GlyphId(self.scan_int()? as u16);
        let name = self.ask(font, |native| native.glyph_name(glyph));
        Ok(name.unwrap_or_default().into_bytes())
    }

    /// What `\lpcode` and `\rpcode` go by. In a native font that is a glyph: its number, `/name`,
    /// or `U` and a character. XeTeX calls this `scan_glyph_number`.
    pub(crate) fn scan_protrusion_code(&mut self, name: Token, font: FontId) -> Flow<u32> {
        let scan_character =
            |engine: &mut Self| engine.scan_up_to(unicode::MAX_BASIC as i32, "character code");

        Ok(if self.lasting.fonts[font].native().is_none() {
            scan_character(self)? as u32
        } else if self.scan_keyword("/")? {
            self.scan_glyph_name(name, font)?.0.into()
        } else if self.scan_keyword("u")? {
            let code = scan_character(self)? as u32;
            self.ask(font, |native| native.glyph(code)).0.into()
        } else {
            self.scan_int()? as u32
        })
    }

    /// A TFM font gives the default answer.
    fn ask<T: Default>(&self, font: FontId, question: impl FnOnce(&NativeFont) -> T) -> T {
        self.lasting.fonts[font]
            .native()
            .map(question)
            .unwrap_or_default()
    }

    /// Gives the error if `command` cannot be used with `font`.
    fn font_suits(&mut self, command: Command, font: FontId) -> Flow<bool> {
        let font = &self.lasting.fonts[font];
        let need = match FontNeed::of(command) {
            None => return Ok(true),
            Some(FontNeed::Native | FontNeed::OpenType) if font.native().is_some() => {
                return Ok(true);
            }
            Some(need) => need,
        };

        let problem = Problem::new("Cannot use % with %; not %", need.help())
            .with(command)
            .with(font.name.clone())
            .with(need.words());
        self.error(problem).map(|()| false)
    }

    fn scan_glyph_name(&mut self, name: Token, font: FontId) -> Flow<GlyphId> {
        let glyph = self.scan_file_name(name)?.whole();
        Ok(self.ask(font, |native| native.glyph_named(&glyph)))
    }

    fn scan_glyph_bound(&mut self, font: FontId) -> Flow<Scaled> {
        let edge = match self.scan_int()? {
            1 => Edge::Left,
            2 => Edge::Top,
            3 => Edge::Right,
            4 => Edge::Bottom,
            other => {
                let problem = Problem::new(
                    "%XeTeXglyphbounds requires an edge index from 1 to 4;\n\
                     I don't know anything about edge %",
                    "The edges are left, top, right and bottom, in that order.",
                );
                let problem = problem.with(br"\\".to_vec()).with(other);
                return self.error(problem).map(|()| Scaled::ZERO);
            }
        };

        let glyph = GlyphId(self.scan_int()? as u16);
        Ok(self.ask(font, |native| native.glyph_bound(glyph, edge)))
    }

    /// Scripts, languages and features. A place past the end of a list has the tag zero.
    fn layout_inquiry(&mut self, inquiry: FontInquiry, font: FontId) -> Flow<i32> {
        let number_of = |tag: Option<Tag>| tag.unwrap_or_default().0 as i32;
        if inquiry == FontInquiry::ScriptTag {
            let place = self.scan_int()? as usize;
            return Ok(number_of(
                self.ask(font, NativeFont::scripts).get(place).copied(),
            ));
        }

        let script = Tag(self.scan_int()? as u32);
        if inquiry == FontInquiry::CountLanguages {
            return Ok(self.ask(font, |native| native.language_count(script)) as i32);
        }
        if inquiry == FontInquiry::LanguageTag {
            let place = self.scan_int()? as usize;
            return Ok(number_of(
                self.ask(font, |native| native.language(script, place)),
            ));
        }

        let language = Tag(self.scan_int()? as u32);
        let features = self.ask(font, |native| native.features(script, language));
        if inquiry == FontInquiry::CountOtFeatures {
            return Ok(features.len() as i32);
        }
        Ok(number_of(features.get(self.scan_int()? as usize).copied()))
    }
}

//! The fonts that a job has loaded.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::microtype::Changes;
use super::native::{Edge, Library, NativeFont};
use super::teckit::Mapping;
use super::{BadTfm, CharSize, Expandable, Instance, Letterspacing, Metrics, SizeRequest, tfm};
use crate::base::arith::{Glue, Scaled};
use crate::base::pieces::{Listed, Part, Unrecorded};
use crate::base::token::Token;

/// Fonts are numbered in the order of loading, which DVI files show.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct FontId(pub u16);

impl FontId {
    /// `\nullfont`
    pub const NULL: Self = Self(0);

    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// The number of a `\fontdimen`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter(pub usize);

impl Parameter {
    pub const SLANT: Self = Self(1);
    pub const SPACE: Self = Self(2);
    pub const X_HEIGHT: Self = Self(5);
    pub const QUAD: Self = Self(6);
    pub const EXTRA_SPACE: Self = Self(7);

    pub(super) fn index(self) -> usize {
        self.0.wrapping_sub(1)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Font {
    pub name: Vec<u8>,
    /// The folder that `\font` named, if any.
    pub area: Vec<u8>,
    pub checksum: u32,
    pub size: Scaled,
    pub design_size: Scaled,
    pub hyphen_char: i32,
    pub skew_char: i32,
    /// The control sequence that was last given this font, and that names it in displays.
    /// `None` is `\nullfont`.
    pub identifier: Option<Token>,
    pub expandable: Option<Expandable>,
    pub instance: Option<Instance>,
    pub letterspacing: Option<Letterspacing>,
    #[serde(with = "crate::base::bulk")]
    pub(super) parameters: Vec<Scaled>,
    /// For each `CharCode`, nothing or 256 values.
    pub(super) codes: [Vec<i16>; 8],
    pub(super) changes: Changes,
    #[serde(with = "crate::base::bulk")]
    pub(super) file: Vec<u8>,
    pub(super) table_words: usize,
    /// For an OpenType font, whose `metrics` then have no characters.
    pub(super) native: Option<Box<NativeFont>>,
    pub(super) mapping: Option<Rc<Mapping>>,
    /// XeTeX's `\lpcode` and `\rpcode`: by glyph in a native font, and else by character.
    pub(super) protrusions: BTreeMap<(Edge, u32), i32>,
    #[serde(skip)]
    pub(super) metrics: OnceCell<Rc<Metrics>>,
}

impl Font {
    /// Reads a TFM file. The caller sets the hyphen and skew characters and the
    /// identifier, and then calls [`Fonts::add`]. TeX calls this `read_font_info`.
    pub fn from_tfm(
        area: &[u8],
        name: &[u8],
        file: Vec<u8>,
        size: SizeRequest,
    ) -> Result<Self, BadTfm> {
        let tfm = tfm::parse(&file, size)?;
        Ok(Self {
            name: name.to_vec(),
            area: area.to_vec(),
            checksum: tfm.checksum,
            size: tfm.size,
            design_size: tfm.design_size,
            parameters: tfm.parameters,
            table_words: tfm.words,
            metrics: OnceCell::from(Rc::new(tfm.metrics)),
            file,
            ..Self::default()
        })
    }

    #[inline]
    pub fn metrics(&self) -> &Rc<Metrics> {
        self.metrics.get_or_init(|| self.rebuild_metrics())
    }

    #[inline]
    pub fn native(&self) -> Option<&NativeFont> {
        self.native.as_deref()
    }

    /// What rewrites text before it is set in this font.
    #[inline]
    pub fn mapping(&self) -> Option<&Mapping> {
        self.mapping.as_deref()
    }

    /// `\iffontchar`
    pub fn has_char(&self, character: u32) -> bool {
        match self.native() {
            Some(native) => native.has_char(character),
            None => u8::try_from(character).is_ok_and(|code| self.metrics().has(code)),
        }
    }

    /// `\fontcharwd` and its kin.
    pub fn char_size(&self, character: u32) -> CharSize {
        match u8::try_from(character) {
            Ok(code) if self.native.is_none() => *self.metrics().size(code),
            _ => self.native_char_size(character),
        }
    }

    pub fn first_char(&self) -> i32 {
        match self.native() {
            Some(native) => native.first_char() as i32,
            None => self.metrics().codes.start as i32,
        }
    }

    /// Less than the first if a TFM font has none.
    pub fn last_char(&self) -> i32 {
        match self.native() {
            Some(native) => native.last_char() as i32,
            None => self.metrics().codes.end as i32 - 1,
        }
    }

    /// In thousandths of the quad. XeTeX calls this `get_cp_code`.
    pub fn protrusion(&self, edge: Edge, code: u32) -> i32 {
        self.protrusions.get(&(edge, code)).copied().unwrap_or(0)
    }

    pub fn set_protrusion(&mut self, edge: Edge, code: u32, value: i32) {
        self.protrusions.insert((edge, code), value);
    }

    #[cold]
    fn rebuild_metrics(&self) -> Rc<Metrics> {
        // Only the null font and native fonts have no valid file.
        let mut metrics = tfm::parse(&self.file, SizeRequest::At(self.size))
            .map(|tfm| tfm.metrics)
            .unwrap_or_default();
        self.changes.apply(&mut metrics);
        Rc::new(metrics)
    }

    /// A `\fontdimen`, or zero if the font has no such one.
    #[inline]
    pub fn get(&self, parameter: Parameter) -> Scaled {
        self.parameters
            .get(parameter.index())
            .copied()
            .unwrap_or_default()
    }

    /// At least seven. TeX calls this `font_params`.
    pub fn parameter_count(&self) -> usize {
        self.parameters.len()
    }

    /// The glue between words. TeX calls this `font_glue`.
    #[inline]
    pub fn space(&self) -> Glue {
        let [_, width, stretch, shrink] =
            self.parameters.first_chunk().copied().unwrap_or_default();
        Glue::finite(width, stretch, shrink)
    }

    /// The hyphen character, if it is a character code.
    #[inline]
    pub fn hyphen(&self) -> Option<u8> {
        u8::try_from(self.hyphen_char).ok()
    }
}

/// There is no room for more font data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FontOverflow {
    /// Past [`Fonts::MAX_FONTS`].
    Fonts,
    /// Past [`Fonts::MAX_WORDS`].
    Words,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fonts {
    pub(super) fonts: Listed<Font>,
    words: usize,
    #[serde(skip)]
    pub(super) library: Unrecorded<Library>,
}

impl Default for Fonts {
    fn default() -> Self {
        let parameters = vec![Scaled::ZERO; 7];
        let null = Font {
            name: b"nullfont".to_vec(),
            hyphen_char: b'-'.into(),
            skew_char: -1,
            parameters,
            ..Font::default()
        };

        Self {
            fonts: vec![null].into(),
            words: 7,
            library: Unrecorded::default(),
        }
    }
}

impl Fonts {
    /// TeX Live's `font_max`.
    pub const MAX_FONTS: usize = 9000;
    /// TeX Live's `font_mem_size`.
    pub const MAX_WORDS: usize = 8_000_000;

    pub fn add(&mut self, font: Font) -> Result<FontId, FontOverflow> {
        if self.fonts.len() > Self::MAX_FONTS {
            return Err(FontOverflow::Fonts);
        }
        self.claim(font.table_words + font.parameters.len())?;
        self.fonts.push(font);
        Ok(self.last())
    }

    pub fn library(&mut self) -> &mut Library {
        &mut self.library.0
    }

    pub fn parts(&mut self) -> [&mut dyn Part; 2] {
        [&mut self.fonts, &mut self.library]
    }

    /// Shaping changes a native font behind a shared reference.
    pub fn note_native_fonts_as_changed(&mut self) {
        for index in 0..self.fonts.len() {
            if self.fonts[index].native.is_some() {
                self.fonts.index_mut(index);
            }
        }
    }

    fn claim(&mut self, words: usize) -> Result<(), FontOverflow> {
        self.words = self
            .words
            .checked_add(words)
            .filter(|&sum| sum <= Self::MAX_WORDS)
            .ok_or(FontOverflow::Words)?;
        Ok(())
    }

    /// The font loaded last. TeX calls this `font_ptr`.
    pub fn last(&self) -> FontId {
        FontId((self.fonts.len() - 1) as u16)
    }

    /// The memory that TeX would need for these fonts. TeX calls this `fmem_ptr`.
    pub fn words(&self) -> usize {
        self.words
    }

    /// All but the null font.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = FontId> + use<> {
        (1..=self.last().0).map(FontId)
    }

    /// The font that `\font` would load a second time.
    pub fn find(&self, area: &[u8], name: &[u8], size: SizeRequest) -> Option<FontId> {
        let matches = |font: &Font| {
            font.name == name && font.area == area && font.size == size.resolve(font.design_size)
        };
        self.ids().find(|&id| matches(&self[id]))
    }

    /// [`Self::find`] among the native fonts, whose names have no folder apart.
    pub fn find_native(&self, name: &[u8], size: SizeRequest) -> Option<FontId> {
        self.ids().find(|&id| {
            let font = &self[id];
            font.native.is_some()
                && font.size == size.resolve(font.design_size)
                && font.name == name
        })
    }

    #[inline]
    pub fn metrics(&self, font: FontId) -> &Metrics {
        self[font].metrics()
    }

    /// [`Font::space`], known to be this font's.
    #[inline]
    pub fn space(&self, font: FontId) -> Glue {
        self[font].space().as_space_of(font.0)
    }

    /// `\fontdimen number font`, if it exists. Only the font loaded last gains parameters
    /// on demand. TeX calls this `find_font_dimen`.
    #[inline]
    pub fn find_parameter(
        &mut self,
        font: FontId,
        number: i32,
    ) -> Result<Option<Parameter>, FontOverflow> {
        let Some(number) = usize::try_from(number).ok().filter(|&number| number > 0) else {
            return Ok(None);
        };

        let count = self[font].parameter_count();
        if number > count {
            if font != self.last() {
                return Ok(None);
            }
            self.claim(number - count)?;
            self[font].parameters.resize(number, Scaled::ZERO);
        }
        Ok(Some(Parameter(number)))
    }

    /// Assigns a parameter that [`Self::find_parameter`] gave.
    pub fn set_parameter(&mut self, font: FontId, parameter: Parameter, value: Scaled) {
        self.change_with_instances(font, |font| {
            if let Some(place) = font.parameters.get_mut(parameter.index()) {
                *place = value;
            }
        });
    }
}

impl Index<FontId> for Fonts {
    type Output = Font;

    #[inline]
    fn index(&self, id: FontId) -> &Font {
        &self.fonts[id.index()]
    }
}

impl IndexMut<FontId> for Fonts {
    #[inline]
    fn index_mut(&mut self, id: FontId) -> &mut Font {
        &mut self.fonts[id.index()]
    }
}

//! OpenType and TrueType fonts, which XeTeX calls *native*.
//!
//! Such a font has no table of character sizes. A whole word goes to the shaper, and comes back as
//! glyphs with positions. The way from a `\font` command to a word:
//!
//! | Module | Its job |
//! | --- | --- |
//! | `request`, `options` | Take `Name/BI:+smcp` or `[file]:+smcp` apart |
//! | `catalog`, `family`, `suggest` | Know the installed fonts, and choose one for a name |
//! | `library` | Find the file, and make a [`Font`](super::Font) of it |
//! | `face` | One font of a file, in its own units, shared by all its sizes |
//! | `direction`, `shaping` | Turn text into glyphs, and remember the result |
//! | `measures`, `layout`, `math` | Answer questions about glyphs, features and formulas |
//!
//! Lengths come out as XeTeX's do, to the last scaled point. That is why they pass through `f32`
//! in a fixed order of operations: see `scale`.

mod catalog;
mod direction;
mod face;
mod family;
mod layout;
mod library;
mod math;
mod measures;
mod options;
mod request;
mod scale;
mod shaping;
mod suggest;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

pub use face::FontProgram;
pub use library::{Library, ListedFont, LoadError, MappingOutcome, Note, Purpose};
pub use math::{Axis, Math, MathConstant, Part, ScriptPlace};
pub use options::Tag;
pub use request::Technology;
pub use shaping::{PlacedGlyph, ShapedWord};
pub use suggest::{advice, suggestion};

use crate::base::arith::Scaled;
use crate::base::path::TexPathBuf;
use face::Face;
use library::Origin;
use options::Options;
use scale::{Scale, fixed};
use shaping::WordCache;

/// The number of a glyph in its font.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct GlyphId(pub u16);

impl GlyphId {
    /// What a font shows for a character that it lacks.
    pub const MISSING: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Edge {
    Left,
    Top,
    Right,
    Bottom,
}

/// How far something reaches above and below the baseline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extent {
    pub height: Scaled,
    pub depth: Scaled,
}

/// All that an output device needs to draw a font's glyphs. Factors are fixed-point numbers, and
/// `None` where they change nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Definition {
    pub path: TexPathBuf,
    /// Which font of a collection.
    pub index: u32,
    pub size: Scaled,
    /// The glyphs lie on their sides, for lines that are turned to run down the page.
    pub is_vertical: bool,
    /// Red, green, blue and opacity, from the high byte down.
    pub color: Option<u32>,
    pub extend: Option<Scaled>,
    pub slant: Option<Scaled>,
    /// The width of the stroke around each glyph.
    pub embolden: Option<Scaled>,
}

/// One face at one size, with one set of options.
#[derive(Clone, Serialize, Deserialize)]
pub struct NativeFont {
    origin: Origin,
    definition: Definition,
    options: Options,
    size: Scaled,
    scale: Scale,
    /// Added between glyphs.
    letter_space: Scaled,
    /// Whether the script of the last word runs from right to left. XeTeX lets that decide the
    /// direction of a word without letters.
    follows_right_to_left: Cell<bool>,
    /// Blank after a checkpoint is read, until [`Library::reopen`].
    #[serde(skip)]
    face: Rc<Face>,
    #[serde(skip)]
    words: WordCache,
}

impl NativeFont {
    fn new(origin: Origin, face: Rc<Face>, size: Scaled, options: Options) -> Self {
        let scale = Scale::new(size, face.units_per_em());
        let stroke = (f64::from(options.embolden) * scale::points(size) / 100.0) as f32;
        let letter_space = f64::from(options.letterspace) / 100.0 * f64::from(size.0);

        let definition = Definition {
            path: origin.path.clone(),
            index: origin.index,
            size: fixed(scale.size()),
            is_vertical: options.is_vertical,
            color: options.color,
            extend: (options.extend != 1.0).then(|| fixed(options.extend)),
            slant: (options.slant != 0.0).then(|| fixed(options.slant)),
            embolden: (stroke != 0.0).then(|| fixed(stroke)),
        };

        Self {
            origin,
            definition,
            options,
            size,
            scale,
            letter_space: Scaled(letter_space as i32),
            follows_right_to_left: Cell::new(false),
            face,
            words: WordCache::default(),
        }
    }

    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    /// The whole file, for embedding.
    pub fn program(&self) -> FontProgram {
        self.face.program().clone()
    }

    pub fn letter_space(&self) -> Scaled {
        self.letter_space
    }
}

impl std::fmt::Debug for NativeFont {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.definition.fmt(formatter)
    }
}

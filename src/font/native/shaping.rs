//! From a word's text to glyphs with positions.
//!
//! A document uses the same few thousand words again and again, and hyphenation and line breaking
//! ask for each of them several times. So a font shapes a word once, and all the nodes that hold
//! the word share the result.

use std::borrow::Borrow;
use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use harfrust::{Buffer, Direction, Feature, GlyphPosition, Language};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::direction::{self, Run};
use super::scale::{fixed, points};
use super::{Extent, GlyphId, NativeFont};
use crate::base::arith::Scaled;

/// A font that has seen more words than this starts afresh, so that memory stays bounded.
const MAX_CACHED_WORDS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlacedGlyph {
    pub id: GlyphId,
    /// From the word's left end.
    pub x: Scaled,
    /// Down from the baseline.
    pub y: Scaled,
    /// Where the characters that the glyph stands for start in the text. Glyphs with the same
    /// cluster stand together for all up to the next higher one.
    pub cluster: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ShapedWord {
    /// In UTF-16, and in the order of reading.
    pub text: Box<[u16]>,
    /// From left to right.
    pub glyphs: Box<[PlacedGlyph]>,
    pub width: Scaled,
    /// How far the glyphs' outlines reach.
    ink: Extent,
}

#[derive(Clone)]
struct CachedWord {
    word: Arc<ShapedWord>,
    ends_in_right_to_left_script: bool,
}

impl Borrow<[u16]> for CachedWord {
    fn borrow(&self) -> &[u16] {
        &self.word.text
    }
}

impl Hash for CachedWord {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.word.text.hash(hasher);
    }
}

impl PartialEq for CachedWord {
    fn eq(&self, other: &Self) -> bool {
        self.word.text == other.word.text
    }
}

impl Eq for CachedWord {}

/// The words that followed a left-to-right script, and those that followed a right-to-left one.
#[derive(Clone, Default)]
pub struct WordCache([RefCell<FxHashSet<CachedWord>>; 2]);

/// A word whose runs are being laid side by side.
#[derive(Default)]
struct Draft {
    glyphs: Vec<PlacedGlyph>,
    /// For each glyph, whether it moves the pen. Marks do not.
    advances: Vec<bool>,
    /// Where the next run starts, in points to the right and down.
    pen: [f64; 2],
}

impl NativeFont {
    /// XeTeX calls this `measure_native_node`.
    pub fn shape(&self, text: &[u16]) -> Arc<ShapedWord> {
        let leaning = self.follows_right_to_left.get();
        let mut cache = self.words.0[usize::from(leaning)].borrow_mut();

        let entry = cache.get(text).cloned().unwrap_or_else(|| {
            if cache.len() >= MAX_CACHED_WORDS {
                cache.clear();
            }
            let entry = self.shape_afresh(text, leaning);
            cache.insert(entry.clone());
            entry
        });

        self.follows_right_to_left
            .set(entry.ends_in_right_to_left_script);
        entry.word
    }

    /// The height and depth of a word: those of its glyphs, or those of the font.
    pub fn word_extent(&self, word: &ShapedWord, use_glyph_metrics: bool) -> Extent {
        if use_glyph_metrics && !word.glyphs.is_empty() {
            word.ink
        } else {
            self.line_extent()
        }
    }

    /// Several words shaped as one, with their spaces stretched or shrunk to make up `width`.
    pub fn justified(&self, text: &[u16], width: Scaled) -> ShapedWord {
        let mut word = ShapedWord::clone(&self.shape(text));
        if word.width == width {
            return word;
        }

        let shortfall = points(width - word.width);
        let space = self.glyph(' '.into());
        let spaces = word.glyphs.iter().filter(|glyph| glyph.id == space).count();

        // Without spaces, every gap between glyphs takes a share.
        let shares = if spaces > 0 {
            spaces
        } else {
            word.glyphs.len().saturating_sub(1)
        };
        let mut given = 0;
        for glyph in &mut word.glyphs {
            if spaces > 0 || given > 0 {
                glyph.x = fixed(points(glyph.x) + shortfall * given as f64 / shares as f64);
            }
            given += usize::from(spaces == 0 || glyph.id == space);
        }

        word.width = width;
        word
    }

    fn shape_afresh(&self, text: &[u16], leans_right_to_left: bool) -> CachedWord {
        let features: Vec<Feature> = (self.options.features.iter())
            .map(|feature| Feature::new(feature.tag.into(), feature.value, ..))
            .collect();

        let mut draft = Draft::default();
        let mut script = None;
        for run in direction::runs(text, leans_right_to_left) {
            let mut buffer = self.buffer_for(text, &run);
            script = buffer.script();
            self.face.shape(&mut buffer, &features);
            self.append_run(&mut draft, &buffer);
        }

        let width = fixed(draft.pen[0]) + self.space_out(&mut draft);
        let word = ShapedWord {
            text: text.into(),
            ink: self.ink_of(&draft.glyphs),
            glyphs: draft.glyphs.into(),
            width,
        };
        CachedWord {
            word: Arc::new(word),
            ends_in_right_to_left_script: script.is_some_and(direction::runs_right_to_left),
        }
    }

    fn buffer_for(&self, text: &[u16], run: &Run) -> Buffer {
        let mut buffer = Buffer::new();
        buffer.push_utf16(&text[run.units.clone()], run.units.start as u32);

        // Letters join across the ends of a run. The shaper looks five characters far.
        let before = &text[run.units.start.saturating_sub(10)..run.units.start];
        let after = &text[run.units.end..text.len().min(run.units.end + 10)];
        buffer.set_pre_context(&String::from_utf16_lossy(before));
        buffer.set_post_context(&String::from_utf16_lossy(after));

        buffer.set_direction(if self.options.is_vertical {
            Direction::TopToBottom
        } else if run.is_right_to_left {
            Direction::RightToLeft
        } else {
            Direction::LeftToRight
        });
        buffer.set_script(self.options.script.and_then(direction::script_of));
        buffer.set_language(
            self.options
                .language
                .and_then(|tag| Language::from_tag(tag.into())),
        );
        buffer.guess_segment_properties();
        buffer
    }

    fn append_run(&self, draft: &mut Draft, buffer: &Buffer) {
        // In the font's units, along the line and down from it.
        let mut pen = [0.0_f32; 2];

        for (info, position) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            let Movement { offset, advance } = self.movement(position);
            let [x, y] = self.place([pen[0] + offset[0], pen[1] + offset[1]]);
            draft.glyphs.push(PlacedGlyph {
                id: GlyphId(info.glyph_id as u16),
                x: fixed(x + draft.pen[0]),
                y: fixed(y + draft.pen[1]),
                cluster: info.cluster,
            });

            let signed_advance = if self.options.is_vertical {
                -advance[0]
            } else {
                advance[0]
            };
            draft
                .advances
                .push(!fixed(self.scale.to_points(signed_advance)).is_zero());
            pen = [pen[0] + advance[0], pen[1] + advance[1]];
        }

        let [x, y] = self.place(pen);
        draft.pen = [draft.pen[0] + x, draft.pen[1] + y];
    }

    /// The shaper's axes point right and up on the glyph; ours point along the line and down.
    fn movement(&self, position: &GlyphPosition) -> Movement {
        let [x_offset, y_offset] = [position.x_offset as f32, position.y_offset as f32];
        let [x_advance, y_advance] = [position.x_advance as f32, position.y_advance as f32];

        if self.options.is_vertical {
            Movement {
                offset: [-y_offset, -x_offset],
                advance: [-y_advance, x_advance],
            }
        } else {
            Movement {
                offset: [x_offset, -y_offset],
                advance: [x_advance, -y_advance],
            }
        }
    }

    /// A place in the font's units, in points, after extending and slanting.
    fn place(&self, units: [f32; 2]) -> [f64; 2] {
        let [x, y] = units.map(|value| self.scale.to_points(value));
        [x * self.options.extend - y * self.options.slant, y].map(f64::from)
    }

    /// Puts the letter space between the glyphs, and tells how much wider that makes the word.
    fn space_out(&self, draft: &mut Draft) -> Scaled {
        let mut shift = Scaled::ZERO;
        for (glyph, &advances) in draft.glyphs.iter_mut().zip(&draft.advances) {
            // A mark stays with the letter before it.
            if !advances && !shift.is_zero() {
                shift -= self.letter_space;
            }
            glyph.x += shift;
            shift += self.letter_space;
        }

        if shift.is_zero() {
            shift
        } else {
            shift - self.letter_space
        }
    }

    fn ink_of(&self, glyphs: &[PlacedGlyph]) -> Extent {
        let mut top = -65536.0_f32;
        let mut bottom = 65536.0_f32;
        for glyph in glyphs {
            let raise = points(-glyph.y) as f32;
            let bounds = self.face.bounds(glyph.id);
            top = top.max(raise + self.scale.to_points(bounds.top as f32));
            bottom = bottom.min(raise + self.scale.to_points(bounds.bottom as f32));
        }

        Extent {
            height: fixed(top),
            depth: -fixed(bottom),
        }
    }
}

/// Where a glyph lies from the pen, and how far it moves the pen, in the font's units.
struct Movement {
    offset: [f32; 2],
    advance: [f32; 2],
}

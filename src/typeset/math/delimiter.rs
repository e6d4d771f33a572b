//! Delimiters that grow with what they enclose.
//!
//! A delimiter names a small and a large character, and each starts a chain of larger ones in its
//! font. The first that is tall enough is taken. A chain may end in a recipe, whose middle piece is
//! repeated to any size.

use super::noad::{Delimiter, MathSize};
use super::style::{AXIS_HEIGHT, Setting};
use super::{Layout, stacked};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, IntParam};
use crate::font::native::{Axis as Growth, GlyphId};
use crate::font::{ExtensibleRecipe, Tag};
use crate::typeset::native::NativeGlyph;
use crate::typeset::{Axis, BoxNode, Glyph, Node, Size, TypesetHost};

/// One form of a delimiter.
enum Variant {
    Tfm(Glyph),
    Native(NativeGlyph),
    /// From the pieces of a native font.
    Built(Box<BoxNode>),
}

/// The search for a form that is tall enough.
struct Choice {
    wanted: Scaled,
    best: Option<Variant>,
    best_size: Scaled,
}

impl Choice {
    /// True if the search is over.
    fn offer(&mut self, variant: Variant, size: Scaled) -> bool {
        let is_larger = size > self.best_size;
        if is_larger {
            self.best = Some(variant);
            self.best_size = size;
        }
        is_larger && size >= self.wanted
    }
}

impl<H: TypesetHost> Layout<'_, H> {
    /// For `\left`, `\middle` or `\right` around material of this height and depth. TeX
    /// calls this `make_left_right`.
    pub fn fence(
        &mut self,
        delimiter: Delimiter,
        Size { height, depth, .. }: Size,
        setting: Setting,
    ) -> Flow<Box<BoxNode>> {
        let axis = self.get(AXIS_HEIGHT, setting);
        let reach = (height - axis).max(depth + axis);
        let by_factor = reach / 500 * self.host.int(IntParam::DelimiterFactor);
        self.delimiter(
            delimiter,
            by_factor.max(reach * 2 - self.host.dimen(DimenParam::DelimiterShortfall)),
            setting,
        )
    }

    /// A box of at least `size` if the fonts allow it, centred on the axis. TeX calls
    /// this `var_delimiter`.
    pub fn delimiter(
        &mut self,
        delimiter: Delimiter,
        size: Scaled,
        setting: Setting,
    ) -> Flow<Box<BoxNode>> {
        let mut content = match self.choose_variant(delimiter, size, setting.size())? {
            None => BoxNode::with_width(self.host.dimen(DimenParam::NullDelimiterSpace)),
            Some(Variant::Built(content)) => content,
            Some(Variant::Native(glyph)) => {
                let Size {
                    width,
                    height,
                    depth,
                } = glyph.size;
                stacked(vec![Node::NativeGlyph(glyph)], width, height, depth)
            }
            Some(Variant::Tfm(glyph)) => {
                match self.host.fonts().metrics(glyph.font).tag(glyph.code) {
                    Tag::Extensible(recipe) => self.build(glyph, recipe, size)?,
                    _ => self.glyph_box(glyph),
                }
            }
        };
        content.shift = (content.height - content.depth).half() - self.get(AXIS_HEIGHT, setting);
        Ok(content)
    }

    fn full_height(&self, glyph: Glyph) -> Scaled {
        let size = self.size_of(glyph);
        size.height + size.depth
    }

    /// The first variant that is large enough or extensible, or else the largest.
    fn choose_variant(
        &mut self,
        delimiter: Delimiter,
        wanted: Scaled,
        smallest: MathSize,
    ) -> Flow<Option<Variant>> {
        let mut choice = Choice {
            wanted,
            best: None,
            best_size: Scaled::ZERO,
        };
        for start in [delimiter.small, delimiter.large] {
            // XeTeX has only sixteen bits for the character here.
            let mut code = start.code as u16;
            if start.family == 0 && code == 0 {
                continue;
            }

            for &size in MathSize::ALL[..=smallest as usize].iter().rev() {
                let font = self.host.math_font(size, start.family);
                let is_found = if let Some(native) = self.host.fonts()[font].native() {
                    // XeTeX takes this number for a character again in the next font.
                    code = native.glyph(code.into()).0;
                    self.try_native(self.glyph_numbered(font, GlyphId(code)), &mut choice)?
                } else {
                    u8::try_from(code)
                        .is_ok_and(|code| self.try_chain(Glyph { font, code }, &mut choice))
                };
                if is_found {
                    return Ok(choice.best);
                }
            }
        }
        Ok(choice.best)
    }

    fn try_chain(&self, mut glyph: Glyph, choice: &mut Choice) -> bool {
        let metrics = self.host.fonts().metrics(glyph.font);
        while metrics.has(glyph.code) {
            let tag = metrics.tag(glyph.code);
            if let Tag::Extensible(_) = tag {
                choice.best = Some(Variant::Tfm(glyph));
                return true;
            }
            if choice.offer(Variant::Tfm(glyph), self.full_height(glyph)) {
                return true;
            }

            let Tag::Larger(code) = tag else { break };
            glyph.code = code;
        }
        false
    }

    /// A native font displaces whatever was found before it.
    fn try_native(&mut self, glyph: NativeGlyph, choice: &mut Choice) -> Flow<bool> {
        choice.best = Some(Variant::Native(glyph));
        choice.best_size = Scaled::ZERO;
        for variant in self.table(glyph.font).variants(glyph.id, Growth::Vertical) {
            if choice.offer(
                Variant::Native(self.glyph_numbered(glyph.font, variant.glyph)),
                variant.advance,
            ) {
                return Ok(true);
            }
        }

        let Some(built) = self.assembly(glyph, Axis::Vertical, choice.wanted)? else {
            return Ok(false);
        };
        choice.best = Some(Variant::Built(built));
        Ok(true)
    }

    fn build(
        &mut self,
        glyph: Glyph,
        recipe: ExtensibleRecipe,
        wanted: Scaled,
    ) -> Flow<Box<BoxNode>> {
        let repeated = Glyph {
            code: recipe.repeated,
            ..glyph
        };
        let ends = [recipe.top, recipe.middle, recipe.bottom]
            .map(|code| (code != 0).then_some(Glyph { code, ..glyph }));
        let [top, middle, bottom] = ends;
        let mut size: Scaled = ends
            .iter()
            .flatten()
            .map(|&piece| self.full_height(piece))
            .sum();
        let step = i64::from(self.full_height(repeated).0) * if middle.is_some() { 2 } else { 1 };
        let count = if step > 0 && size < wanted {
            (i64::from(wanted.0) - i64::from(size.0) + step - 1) / step
        } else {
            0
        };
        size += Scaled((count * step) as i32);

        let run = std::iter::repeat_n(repeated, count as usize);
        let lower_half = middle
            .into_iter()
            .flat_map(|middle| std::iter::once(middle).chain(run.clone()));
        let mut list = Vec::new();
        for piece in top
            .into_iter()
            .chain(run.clone())
            .chain(lower_half)
            .chain(bottom)
        {
            self.host.poll()?;
            list.push(Node::Box(self.glyph_box(piece)));
        }
        let height = if let Some(Node::Box(first)) = list.first() {
            first.height
        } else {
            Scaled::ZERO
        };
        let width = self.size_of(repeated).width + self.size_of(repeated).italic;
        Ok(stacked(list, width, height, size - height))
    }
}

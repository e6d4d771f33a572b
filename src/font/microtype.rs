//! What pdfTeX adds to fonts: codes for each character, and fonts derived from others.

use serde::{Deserialize, Serialize};

use super::{Font, FontId, FontOverflow, Fonts, Metrics, Parameter, Tag};
use crate::base::arith::Scaled;

/// `x·n/d`, rounded half away from zero. pdfTeX calls this `round_xn_over_d`.
pub fn round_xn_over_d(x: Scaled, n: i32, d: i32) -> Scaled {
    // pdfTeX multiplies in two halves, and a negative `n` then rounds towards zero.
    let size = i64::from(x.0).abs();
    let n = i64::from(n);
    let d = i64::from(d);
    let low = (size % (1 << 15)) * n;
    let high = (size >> 15) * n + low / (1 << 15);
    let rest = (high % d) * (1 << 15) + low % (1 << 15);

    let quotient = if high / d >= 1 << 15 {
        high
    } else {
        (high / d) * (1 << 15) + rest / d
    };
    let rounded = Scaled((quotient + i64::from(2 * (rest % d) >= d)) as i32);
    if x.0 >= 0 { rounded } else { -rounded }
}

/// A table with a number for each character of a font.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CharCode {
    /// `\lpcode`
    LeftProtrusion,
    /// `\rpcode`
    RightProtrusion,
    /// `\efcode`
    Expansion,
    /// `\knbscode`
    KernBeforeSpace,
    /// `\stbscode`
    StretchBeforeSpace,
    /// `\shbscode`
    ShrinkBeforeSpace,
    /// `\knbccode`
    KernBeforeChar,
    /// `\knaccode`
    KernAfterChar,
}

impl CharCode {
    fn initial(self) -> i16 {
        if self == Self::Expansion { 1000 } else { 0 }
    }
}

/// One font's values of one [`CharCode`].
#[derive(Clone, Copy)]
pub struct CharCodes<'a> {
    values: &'a [i16],
    initial: i16,
}

impl CharCodes<'_> {
    #[inline]
    pub fn get(self, code: u8) -> i32 {
        let value = self.values.get(usize::from(code)).copied();
        value.unwrap_or(self.initial).into()
    }
}

/// The arguments of `\pdffontexpand`, in thousandths. The limits are multiples of the
/// step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ExpansionLimits {
    pub stretch: i32,
    pub shrink: i32,
    pub step: i32,
    /// Whether the instances are scaled copies, and need no TFM files of their own.
    pub automatic: bool,
}

/// How a font that `\pdffontexpand` has named stretches and shrinks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Expandable {
    pub limits: ExpansionLimits,
    pub widest: Option<FontId>,
    pub narrowest: Option<FontId>,
    /// Each instance so far, with its ratio.
    pub instances: Vec<(i32, FontId)>,
}

/// A font that is another one, stretched or shrunk.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Instance {
    /// pdfTeX calls this `pdf_font_blink`.
    pub base: FontId,
    /// In thousandths of the natural width.
    pub ratio: i32,
    pub automatic: bool,
}

/// A font that `\letterspacefont` made: each character is that of `base`, with half of
/// the space on either side.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Letterspacing {
    pub base: FontId,
    /// In thousandths of a quad.
    pub amount: i32,
    /// The base font's quad when this one was made.
    pub base_quad: Scaled,
}

/// How a font's metrics differ from its file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Changes {
    untagged: Vec<u8>,
    extra_width: Scaled,
    expansion: i32,
}

impl Changes {
    pub fn apply(&self, metrics: &mut Metrics) {
        for &code in &self.untagged {
            metrics.tags[usize::from(code)] = Tag::None;
        }
        for size in &mut metrics.sizes[metrics.codes.clone()] {
            size.width += self.extra_width;
        }
        if self.expansion != 0 {
            let lengths = metrics
                .sizes
                .iter_mut()
                .flat_map(|size| [&mut size.width, &mut size.italic]);
            for length in lengths.chain(&mut metrics.kerns) {
                *length = round_xn_over_d(*length, 1000 + self.expansion, 1000);
            }
        }
    }
}

/// The folder of a copy, which no `\font` can name. It shows in DVI files.
const COPY_AREA: &[u8] = b"///...";

impl Font {
    /// The name of the instance that is `ratio` thousandths wider, such as `cmr10+20`.
    pub fn instance_name(&self, ratio: i32) -> Vec<u8> {
        [
            &self.name[..],
            format!("{}{ratio}", if ratio > 0 { "+" } else { "" }).as_bytes(),
        ]
        .concat()
    }

    /// Whether `\pdfcopyfont` made this font.
    pub fn is_copy(&self) -> bool {
        self.area == COPY_AREA
    }

    /// `\tagcode`
    pub fn tag_code(&self, code: u8) -> i32 {
        match self.metrics().tag(code) {
            _ if !self.metrics().has(code) => -1,
            Tag::None => 0,
            Tag::Program(_) => 1,
            Tag::Larger(_) => 2,
            Tag::Extensible(_) => 4,
        }
    }

    /// `\pdfnoligatures` as a number. pdfTeX counts an extensible character as a ligature
    /// here.
    pub fn lacks_ligatures(&self) -> bool {
        (0..=255).all(|code| !matches!(self.tag_code(code), 1 | 4))
    }

    /// A font with the same metrics and parameters, and none of the codes. pdfTeX forgets
    /// the checksum.
    fn duplicate(&self) -> Self {
        Self {
            checksum: 0,
            codes: Default::default(),
            expandable: None,
            instance: None,
            ..self.clone()
        }
    }
}

impl Fonts {
    /// An expanded instance has the codes of its base font.
    #[inline]
    fn owner_of_codes(&self, font: FontId) -> FontId {
        self[font].instance.map_or(font, |instance| instance.base)
    }

    #[inline]
    pub fn char_code(&self, table: CharCode, font: FontId, code: u8) -> i32 {
        self.char_codes(table, font).get(code)
    }

    /// The table behind [`Self::char_code`], for a loop to hold on to.
    #[inline]
    pub fn char_codes(&self, table: CharCode, font: FontId) -> CharCodes<'_> {
        CharCodes {
            values: &self[self.owner_of_codes(font)].codes[table as usize],
            initial: table.initial(),
        }
    }

    /// Values out of range are clamped.
    pub fn set_char_code(&mut self, table: CharCode, font: FontId, code: u8, value: i32) {
        let owner = self.owner_of_codes(font);
        let codes = &mut self[owner].codes[table as usize];
        codes.resize(256, table.initial());

        let least = if table == CharCode::Expansion {
            0
        } else {
            -1000
        };
        codes[usize::from(code)] = value.clamp(least, 1000) as i16;
    }

    /// A character's code, taken as thousandths of the font's quad.
    #[inline]
    pub fn char_code_length(&self, table: CharCode, font: FontId, code: u8) -> Scaled {
        match self.char_code(table, font, code) {
            0 => Scaled::ZERO,
            amount => round_xn_over_d(self[font].get(Parameter::QUAD), amount, 1000),
        }
    }

    /// Assigns `\tagcode`: −1, −2 and −4 add up, and each removes that kind of tag.
    pub fn set_tag_code(&mut self, font: FontId, code: u8, value: i32) {
        let tag = self[font].tag_code(code);
        if tag > 0 && tag & -value.clamp(-7, 0) != 0 {
            self.remove_tags(font, &[code]);
        }
    }

    /// `\pdfnoligatures`
    pub fn remove_ligatures(&mut self, font: FontId) {
        let codes: Vec<u8> = (0..=255)
            .filter(|&code| self[font].tag_code(code) == 1)
            .collect();
        self.remove_tags(font, &codes);
    }

    fn remove_tags(&mut self, font: FontId, codes: &[u8]) {
        self.change_with_instances(font, |font| {
            font.changes.untagged.extend(codes);
            font.metrics.take();
        });
    }

    /// Automatic instances share all but their widths with the base font, and so see its
    /// changes.
    pub(super) fn change_with_instances(
        &mut self,
        font: FontId,
        mut change: impl FnMut(&mut Font),
    ) {
        change(&mut self[font]);
        if let Some(expandable) = self[font]
            .expandable
            .as_ref()
            .filter(|expandable| expandable.limits.automatic)
        {
            for (_, instance) in expandable.instances.clone() {
                change(&mut self[instance]);
            }
        }
    }

    /// `\pdfcopyfont`. The caller refuses fonts that are `expandable`, an `instance`, or
    /// have `letterspacing`.
    pub fn copy(&mut self, font: FontId) -> Result<FontId, FontOverflow> {
        debug_assert!(self[font].instance.is_none() && self[font].letterspacing.is_none());

        self.add(Font {
            area: COPY_AREA.to_vec(),
            ..self[font].duplicate()
        })
    }

    /// Turns `font`, just loaded under the name and size of `base`, into a font that is
    /// `amount` thousandths of a quad wider. pdfTeX calls this `letter_space_font`, and
    /// warns afterwards if the quad of `font` is zero.
    pub fn letterspace(&mut self, font: FontId, base: FontId, amount: i32) {
        let amount = amount.clamp(-1000, 1000);
        let base_quad = self[base].get(Parameter::QUAD);
        let font = &mut self[font];
        if font.get(Parameter::QUAD).is_zero() && base_quad > Scaled::ZERO {
            font.parameters[Parameter::QUAD.index()] = base_quad;
        }

        font.changes.extra_width = round_xn_over_d(font.get(Parameter::QUAD), amount, 1000);
        font.metrics.take();
        font.name = [&font.instance_name(amount)[..], b"ls"].concat();
        font.letterspacing = Some(Letterspacing {
            base,
            amount,
            base_quad,
        });
    }

    /// A loaded font with this name and size, from any folder. pdfTeX calls this
    /// `tfm_lookup`.
    pub fn find_by_name(&self, name: &[u8], size: Scaled) -> Option<FontId> {
        self.ids().find(|&id| {
            self[id].name == name
                && !self[id].is_copy()
                && (size.is_zero() || self[id].size == size)
        })
    }

    /// A copy of `base` that is `ratio` thousandths wider. pdfTeX calls this
    /// `auto_expand_font`.
    pub fn add_scaled_copy(&mut self, base: FontId, ratio: i32) -> Result<FontId, FontOverflow> {
        let mut font = Font {
            name: self[base].instance_name(ratio),
            letterspacing: None,
            ..self[base].duplicate()
        };
        font.changes.expansion = ratio;
        font.metrics.take();
        self.add(font)
    }
}

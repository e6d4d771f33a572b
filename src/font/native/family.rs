//! Choosing an installed font for a name, by XeTeX's rules.
//!
//! The name leads to one font. From there, `/I` and `/B` move to the relative that is most like it
//! but for slant or weight, and last the size moves to the design that was drawn for it. Many fonts
//! tell their weight or slant wrongly, so each step falls back on the flags for bold and italic.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::catalog::{Catalog, Entry, Look, OpticalSize};
use super::request::Style;

impl Catalog {
    /// `size` is in points. Without one, the font is wanted at its design size.
    pub fn choose(&self, name: &str, style: Style, size: Option<f64>) -> Option<&Entry> {
        let named = self.named(name)?;
        let Some(family) = named.families.first().and_then(|name| self.family(name)) else {
            return Some(named);
        };

        let mut font = named;
        if style.is_italic {
            font = family.italic_of(font);
        }
        if style.is_bold {
            font = family.bold_of(font);
        }

        let size = style.optical_size.or(size);
        let size = size.unwrap_or_else(|| OpticalSize::design_of(named.optical_size));
        Some(family.sized(font, size))
    }

    /// By full name, as `Family-Style`, by PostScript name, or by family.
    fn named(&self, name: &str) -> Option<&Entry> {
        let mut entries = self.entries.iter();
        let by_style = || {
            let (family, style) = name.split_once('-')?;
            self.family(family)?.styles.get(style).copied()
        };

        (entries.clone())
            .find(|entry| entry.full_names.iter().any(|full| full == name))
            .or_else(by_style)
            .or_else(|| entries.find(|entry| entry.postscript_name == name))
            .or_else(|| self.family(name)?.regular())
    }

    fn family(&self, name: &str) -> Option<Family<'_>> {
        let members: Vec<&Entry> = (self.entries.iter())
            .filter(|entry| entry.families.iter().any(|family| family == name))
            .collect();
        let range = |measure: fn(&Look) -> i32| {
            let values = members.iter().map(|member| measure(&member.look));
            Some(values.clone().min()?..=values.max()?)
        };

        let mut styles = BTreeMap::new();
        for &member in &members {
            for style in &member.styles {
                styles.entry(style.as_str()).or_insert(member);
            }
        }

        Some(Family {
            styles,
            weights: range(|look| look.weight)?,
            slants: range(|look| look.slant)?,
        })
    }
}

struct Family<'a> {
    /// Among equally good fonts, the one whose style comes first here wins.
    styles: BTreeMap<&'a str, &'a Entry>,
    weights: RangeInclusive<i32>,
    slants: RangeInclusive<i32>,
}

impl<'a> Family<'a> {
    fn members(&self) -> impl Iterator<Item = &'a Entry> {
        self.styles.values().copied()
    }

    fn tells_weights(&self) -> bool {
        self.weights.start() != self.weights.end()
    }

    fn regular(&self) -> Option<&'a Entry> {
        let mut flagged = self.members().filter(|member| member.look.is_regular);
        let first = flagged.next();
        if first.is_some() && flagged.next().is_none() {
            return first;
        }

        // Ornaments are often flagged as regular too.
        let by_name = ["Regular", "Plain", "Normal", "Roman"]
            .into_iter()
            .find_map(|style| self.styles.get(style).copied());

        // These numbers are on fontconfig's scales, so they lead to the lightest and widest font.
        let plain = Look {
            weight: 80,
            width: 100,
            ..Look::default()
        };
        by_name.or(first).or_else(|| self.most_like(plain))
    }

    fn most_like(&self, wanted: Look) -> Option<&'a Entry> {
        self.members().min_by_key(|member| {
            let look = member.look;
            (look.slant.abs() - wanted.slant.abs()).abs() * 2
                + (look.weight - wanted.weight).abs()
                + width_gap(look, wanted, 200)
        })
    }

    /// The italic of an upright font, and the upright of an italic one.
    fn italic_of(&self, font: &'a Entry) -> &'a Entry {
        let look = font.look;
        let with_slant = |slant| self.most_like(Look { slant, ..look }).unwrap_or(font);
        let mut counterparts = self
            .members()
            .filter(|other| other.look.is_italic != look.is_italic);
        let is_as_bold = |other: &&Entry| other.look.is_bold == look.is_bold;

        let mut best = font;
        if look.slant < *self.slants.end() {
            best = with_slant(*self.slants.end());
        }
        if is_same(best, font) && look.slant > *self.slants.start() {
            best = with_slant(*self.slants.start());
        }

        if !self.tells_weights() && (is_same(best, font) || !is_as_bold(&best)) {
            counterparts.find(is_as_bold).unwrap_or(best)
        } else if is_same(best, font) {
            counterparts
                .min_by_key(|other| heft_gap(other.look, look))
                .unwrap_or(font)
        } else {
            best
        }
    }

    fn bold_of(&self, font: &'a Entry) -> &'a Entry {
        let look = font.look;
        let peers = || {
            self.members()
                .filter(|other| other.look.is_italic == look.is_italic)
        };

        let mut best = font;
        if look.weight < *self.weights.end() {
            let weight = look.weight + (self.weights.end() - self.weights.start()) / 2 + 1;
            best = self.most_like(Look { weight, ..look }).unwrap_or(font);

            if self.slants.start() == self.slants.end() {
                let heavier = best.look;
                best = peers()
                    .min_by_key(|other| heft_gap(other.look, heavier))
                    .unwrap_or(best);
            }
        }

        if is_same(best, font) && !look.is_bold {
            best = peers().find(|other| other.look.is_bold).unwrap_or(font);
        }
        best
    }

    /// The design of `font` for `size`, or for the size nearest to it.
    fn sized(&self, font: &'a Entry, size: f64) -> &'a Entry {
        let Some(own) = font
            .optical_size
            .filter(|own| own.series != 0 && size > 0.0)
        else {
            return font;
        };

        let mismatch = |entry: &Entry| {
            let range = entry
                .optical_size
                .filter(|range| range.series == own.series)?;
            Some((range.smallest - size).max(size - range.largest).max(0.0))
        };

        std::iter::once(font)
            .chain(self.members())
            .filter_map(|entry| Some((mismatch(entry)?, entry)))
            .min_by(|one, other| one.0.total_cmp(&other.0))
            .map_or(font, |(_, entry)| entry)
    }
}

fn is_same(one: &Entry, other: &Entry) -> bool {
    std::ptr::eq(one, other)
}

/// How unlike two fonts are in weight and width.
fn heft_gap(one: Look, other: Look) -> i32 {
    if one.weight == 0 && one.width == 0 {
        return if one.is_bold == other.is_bold {
            0
        } else {
            10_000
        };
    }
    (one.weight - other.weight).abs() + width_gap(one, other, 50)
}

/// A small gap is taken to be in OpenType's nine classes, each of which counts as `class_worth`.
fn width_gap(one: Look, other: Look, class_worth: i32) -> i32 {
    let gap = (one.width - other.width).abs();
    if gap < 10 { gap * class_worth } else { gap }
}

//! The scripts, languages and features that a font offers.
//!
//! They are listed twice in a font, for substitution (`GSUB`) and for positioning (`GPOS`). XeTeX
//! joins the two lists in odd ways, which packages have learnt to live with.

use read_fonts::TableProvider;
use read_fonts::tables::gsub::{SingleSubst, SubstitutionSubtables};
use read_fonts::tables::layout::{FeatureList, Script, ScriptList};

use super::{GlyphId, NativeFont, Tag};

/// `GSUB` or `GPOS`.
struct LayoutTable<'a> {
    scripts: ScriptList<'a>,
    features: FeatureList<'a>,
}

impl<'a> LayoutTable<'a> {
    fn script_at(&self, place: usize) -> Option<Script<'a>> {
        Some(self.scripts.get(place.try_into().ok()?).ok()?.element)
    }

    fn languages_at(&self, place: usize) -> Option<Vec<Tag>> {
        let records = self.script_at(place)?.lang_sys_records();
        Some(
            records
                .iter()
                .map(|record| record.lang_sys_tag().into())
                .collect(),
        )
    }

    fn features_of(&self, script: Tag, language: Tag) -> Option<Vec<Tag>> {
        let script = self.script_at(self.scripts.index_for_tag(script.into())?.into())?;
        let tagged = |tag| {
            Some(
                script
                    .lang_sys(script.lang_sys_index_for_tag(tag)?)
                    .ok()?
                    .element,
            )
        };

        let system = match tagged(language.into()) {
            Some(system) => system,
            None if language == Tag::default() => {
                tagged(harfrust::Tag::new(b"dflt")).or_else(|| script.default_lang_sys()?.ok())?
            }
            None => return None,
        };

        let records = self.features.feature_records();
        let tags = system.feature_indices().iter().map(|index| {
            let record = records.get(usize::from(index.get()));
            record.map_or_else(Tag::default, |record| record.feature_tag().into())
        });
        Some(tags.collect())
    }
}

fn substitute(rule: &SingleSubst, GlyphId(glyph): GlyphId) -> Option<GlyphId> {
    Some(GlyphId(match rule {
        SingleSubst::Format1(rule) => {
            rule.coverage().ok()?.get(glyph)?;
            glyph.wrapping_add_signed(rule.delta_glyph_id())
        }
        SingleSubst::Format2(rule) => {
            let place = rule.coverage().ok()?.get(glyph)?;
            rule.substitute_glyph_ids()
                .get(place as usize)?
                .get()
                .to_u16()
        }
        _ => return None,
    }))
}

impl NativeFont {
    fn substitutions(&self) -> Option<LayoutTable<'_>> {
        let table = self.face.tables()?.gsub().ok()?;
        Some(LayoutTable {
            scripts: table.script_list().ok()?,
            features: table.feature_list().ok()?,
        })
    }

    fn positionings(&self) -> Option<LayoutTable<'_>> {
        let table = self.face.tables()?.gpos().ok()?;
        Some(LayoutTable {
            scripts: table.script_list().ok()?,
            features: table.feature_list().ok()?,
        })
    }

    /// The small capital that the feature `c2sc` puts in a capital's place.
    pub fn small_capital(&self, capital: GlyphId) -> Option<GlyphId> {
        let table = self.face.tables()?.gsub().ok()?;
        let (features, lookups) = (table.feature_list().ok()?, table.lookup_list().ok()?);
        let mut records = features.feature_records().iter();
        let record = records.find(|record| record.feature_tag() == "c2sc")?;

        let feature = record.feature(features.offset_data()).ok()?;
        feature.lookup_list_indices().iter().find_map(|index| {
            match lookups
                .lookups()
                .get(index.get().into())
                .ok()?
                .subtables()
                .ok()?
            {
                SubstitutionSubtables::Single(rules) => rules
                    .iter()
                    .find_map(|rule| substitute(&rule.ok()?, capital)),
                _ => None,
            }
        })
    }

    /// Only those with substitutions count.
    pub fn scripts(&self) -> Vec<Tag> {
        let records = self
            .substitutions()
            .map(|table| table.scripts.script_records());
        let tags = records
            .into_iter()
            .flatten()
            .map(|record| record.script_tag().into());
        tags.collect()
    }

    /// The languages of `script` in each table. In both, the script is taken from the place that it
    /// has in the first.
    fn language_lists(&self, script: Tag) -> [Vec<Tag>; 2] {
        let place = self.scripts().iter().position(|&tag| tag == script);
        [self.substitutions(), self.positionings()].map(|table| {
            let languages = table
                .zip(place)
                .and_then(|(table, place)| table.languages_at(place));
            languages.unwrap_or_default()
        })
    }

    /// A language that is in both tables counts twice.
    pub fn language_count(&self, script: Tag) -> usize {
        self.language_lists(script).iter().map(Vec::len).sum()
    }

    /// `index` counts from the start of each table, so not all below the count have a language.
    pub fn language(&self, script: Tag, index: usize) -> Option<Tag> {
        let lists = self.language_lists(script);
        lists.iter().find_map(|list| list.get(index)).copied()
    }

    /// The tag zero stands for the script's default language.
    pub fn features(&self, script: Tag, language: Tag) -> Vec<Tag> {
        [self.substitutions(), self.positionings()]
            .into_iter()
            .filter_map(|table| table?.features_of(script, language))
            .flatten()
            .collect()
    }
}

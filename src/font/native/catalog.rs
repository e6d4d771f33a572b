//! The names and styles of the installed fonts.
//!
//! Reading them means opening every font file, so the result is cached for as long as the list of
//! files stays the same.

use read_fonts::tables::head::MacStyle;
use read_fonts::tables::name::{MacRomanMapping, Name};
use read_fonts::tables::os2::SelectionFlags;
use read_fonts::types::{NameId, Tag};
use read_fonts::{FileRef, FontData, FontRef, TableProvider};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::base::path::{TexPath, TexPathBuf};
use crate::system::cache::Key;
use crate::system::{Files, FontSource};

/// More than this in one file is a sign of damage.
const MAX_FONTS_IN_COLLECTION: usize = 1000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub path: TexPathBuf,
    pub index: u32,
    pub postscript_name: String,
    /// Each of these lists has a name for each language, the usual one first.
    pub full_names: Vec<String>,
    pub families: Vec<String>,
    pub styles: Vec<String>,
    pub look: Look,
    pub optical_size: Option<OpticalSize>,
}

/// What sets a font apart within its family.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Look {
    /// From 100 to 900 as a rule.
    pub weight: i32,
    /// From 1 to 9 as a rule.
    pub width: i32,
    /// In thousandths.
    pub slant: i32,
    pub is_regular: bool,
    pub is_bold: bool,
    pub is_italic: bool,
}

/// The sizes that a font was drawn for, in TeX's points.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OpticalSize {
    pub design: f64,
    pub smallest: f64,
    pub largest: f64,
    /// Fonts that differ only in their size share this number. Zero for a font without such kin.
    pub series: u16,
}

/// No two entries have the same PostScript name.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Catalog {
    pub entries: Vec<Entry>,
}

impl Catalog {
    pub fn of(source: FontSource, files: &mut Files) -> Self {
        let list = files.font_list(source);
        let cache = &files.setup().cache;
        let key = Key::new("fonts", &list.fingerprint());
        if let Some((catalog, _)) = cache.load(&key) {
            return catalog;
        }

        let mut entries = Vec::new();
        list.for_each_file(|path, bytes| entries.extend(Entry::all_in(path, bytes)));

        let mut seen = FxHashSet::default();
        entries.retain(|entry| seen.insert(entry.postscript_name.clone()));

        let catalog = Self { entries };
        cache.store(&key, &catalog, &[]);
        catalog
    }
}

impl Entry {
    pub fn all_in(path: &TexPath, bytes: &[u8]) -> Vec<Self> {
        let Ok(file) = FileRef::new(bytes) else {
            return Vec::new();
        };

        (0..)
            .zip(file.fonts().take(MAX_FONTS_IN_COLLECTION))
            .filter_map(|(index, font)| Self::of(path, index, &font.ok()?))
            .collect()
    }

    fn of(path: &TexPath, index: u32, font: &FontRef) -> Option<Self> {
        let has_outlines = [b"glyf", b"CFF ", b"CFF2"]
            .into_iter()
            .any(|name| font.table_data(Tag::new(name)).is_some());
        let table = font.name().ok().filter(|_| has_outlines)?;

        // The older kind of family holds four styles at most, so the newer kind goes first.
        let newer_or_older = |newer, older| {
            let names = names_of(&table, newer);
            if names.is_empty() {
                names_of(&table, older)
            } else {
                names
            }
        };

        Some(Self {
            path: path.to_owned(),
            index,
            postscript_name: names_of(&table, NameId::POSTSCRIPT_NAME).pop()?,
            full_names: names_of(&table, NameId::FULL_NAME),
            families: newer_or_older(NameId::TYPOGRAPHIC_FAMILY_NAME, NameId::FAMILY_NAME),
            styles: newer_or_older(NameId::TYPOGRAPHIC_SUBFAMILY_NAME, NameId::SUBFAMILY_NAME),
            look: Look::of(font),
            optical_size: OpticalSize::of(font),
        })
    }

    pub fn full_name(&self) -> &str {
        self.full_names.first().unwrap_or(&self.postscript_name)
    }
}

/// Without repeats, and in the table's order, except that the Macintosh's English name leads.
fn names_of(table: &Name, id: NameId) -> Vec<String> {
    let mut names = Vec::new();

    for record in table
        .name_record()
        .iter()
        .filter(|record| record.name_id() == id)
    {
        let start = record.string_offset().to_u32() as usize;
        let Some(bytes) = table
            .string_data()
            .as_bytes()
            .get(start..start + record.length() as usize)
        else {
            continue;
        };

        match (
            record.platform_id(),
            record.encoding_id(),
            record.language_id(),
        ) {
            (1, 0, 0) => {
                let name = bytes
                    .iter()
                    .map(|&byte| MacRomanMapping.decode(byte))
                    .collect();
                names.retain(|other| *other != name);
                names.insert(0, name);
            }
            (0 | 3, ..) => {
                let units = bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&pair| u16::from_be_bytes(pair));
                let name = String::from_utf16_lossy(&units.collect::<Vec<_>>());
                if !names.contains(&name) {
                    names.push(name);
                }
            }
            _ => {}
        }
    }
    names
}

impl Look {
    fn of(font: &FontRef) -> Self {
        let mut look = Self::default();

        if let Ok(os2) = font.os2() {
            look.weight = os2.us_weight_class().into();
            look.width = os2.us_width_class().into();
            look.is_regular = os2.fs_selection().contains(SelectionFlags::REGULAR);
            look.is_bold = os2.fs_selection().contains(SelectionFlags::BOLD);
            look.is_italic = os2.fs_selection().contains(SelectionFlags::ITALIC);
        }

        if let Ok(head) = font.head() {
            look.is_bold |= head.mac_style().contains(MacStyle::BOLD);
            look.is_italic |= head.mac_style().contains(MacStyle::ITALIC);
        }

        if let Ok(post) = font.post() {
            let angle = -post.italic_angle().to_f64() * std::f64::consts::PI / 180.0;
            look.slant = ((1000.0 * libm::tan(angle)) as i16).into();
        }
        look
    }
}

impl OpticalSize {
    /// From the parameters of the feature `size`.
    pub fn of<'a>(font: &impl TableProvider<'a>) -> Option<Self> {
        let list = font.gpos().ok()?.feature_list().ok()?;

        list.feature_records()
            .iter()
            .filter(|record| record.feature_tag() == Tag::new(b"size"))
            .find_map(|record| {
                let feature = record.feature(list.offset_data()).ok()?.offset_data();
                let offset = feature
                    .read_at::<u16>(0)
                    .ok()
                    .filter(|&offset| offset > 0)?;

                // Adobe's early tools counted the offset from the list.
                Self::read(feature, offset).or_else(|| Self::read(list.offset_data(), offset))
            })
    }

    fn read(data: FontData, offset: u16) -> Option<Self> {
        let field = |number: usize| data.read_at::<u16>(usize::from(offset) + 2 * number).ok();
        let [design, series, name, smallest, largest] =
            [field(0)?, field(1)?, field(2)?, field(3)?, field(4)?];

        let stands_alone = [series, name, smallest, largest] == [0; 4];
        let has_range = (smallest..=largest).contains(&design) && (256..32768).contains(&name);
        let in_points = |decipoints: u16| f64::from(decipoints) * 72.27 / 72.0 / 10.0;

        (design > 0 && (stands_alone || has_range)).then(|| Self {
            design: in_points(design),
            smallest: in_points(smallest),
            largest: in_points(largest),
            series,
        })
    }

    /// The design size in points. A font that tells none counts as drawn for ten.
    pub fn design_of(optical_size: Option<Self>) -> f64 {
        optical_size.map_or(10.0, |size| size.design)
    }
}

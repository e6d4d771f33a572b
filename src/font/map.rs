//! The font map: `pdftex.map`, and what `\pdfmapfile` and `\pdfmapline` did to it.
//!
//! A document uses a few of the tens of thousands of lines, so nothing is parsed in
//! advance. The map is the list of changes in their order, and a lookup searches each
//! one's text for the name.

use std::cell::{Cell, OnceCell};
use std::collections::HashMap;

use memchr::memmem;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::map_entry::{CharacterMapId, Distortion, MapEntry, Subfont, tfm_name};

/// After this many searches of one text, an index of its lines is the cheaper way.
const SEARCHES_BEFORE_INDEXING: u32 = 40;

/// What a line does when its TFM name is in the map already.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum MapChange {
    Add,
    Replace,
    Remove,
}

#[derive(Default, Serialize, Deserialize)]
pub struct FontMap {
    layers: Vec<Layer>,
    /// This many of the first layers are parts of the default map that came one by one.
    default_parts: usize,
}

#[derive(Serialize, Deserialize)]
struct Layer {
    change: MapChange,
    #[serde(with = "crate::base::bulk")]
    text: Vec<u8>,
    #[serde(skip)]
    searches: Cell<u32>,
    /// The hash of each line's TFM name, and where the lines with it start.
    #[serde(skip)]
    index: OnceCell<HashMap<u64, Vec<usize>>>,
    #[serde(skip)]
    subfont_lines: OnceCell<Vec<usize>>,
}

impl FontMap {
    /// Applies the lines of a map file, or a single line.
    pub fn apply(&mut self, change: MapChange, mut text: Vec<u8>) {
        if memchr::memchr(b'\n', &text).is_none() {
            text.iter_mut()
                .filter(|byte| **byte == b'\r')
                .for_each(|byte| *byte = b'\n');
        }

        self.layers.push(Layer {
            change,
            text,
            searches: Cell::new(0),
            index: OnceCell::new(),
            subfont_lines: OnceCell::new(),
        });
    }

    /// Takes in a part of the default map, as if it had been there before all changes.
    pub fn add_default_part(&mut self, text: Vec<u8>) {
        self.apply(MapChange::Add, text);
        self.layers[self.default_parts..].rotate_right(1);
        self.default_parts += 1;
    }

    /// Whether a further part of the default map could change the entry for `tfm`.
    pub fn awaits_default(&self, tfm: &[u8]) -> bool {
        let (defaults, changes) = self.layers.split_at(self.default_parts);
        let overriding = changes
            .iter()
            .filter(|layer| layer.change != MapChange::Add);

        let mut deciding = defaults.iter().chain(overriding);
        deciding.all(|layer| layer.lines_for(tfm).next().is_none() && layer.subfont(tfm).is_none())
    }

    pub fn get(&self, tfm: &[u8]) -> Option<MapEntry> {
        let mut entry = None;
        for layer in &self.layers {
            if layer.change == MapChange::Add && entry.is_some() {
                continue;
            }

            let mut lines = layer.lines_for(tfm);
            let valid = |line| MapEntry::parse(line).ok();
            entry = match layer.change {
                MapChange::Add => lines.find_map(valid),
                MapChange::Replace => lines.filter_map(valid).last().or(entry),
                MapChange::Remove => entry.filter(|_| lines.next().is_none()),
            };
        }

        entry.or_else(|| {
            self.layers
                .iter()
                .rev()
                .find_map(|layer| layer.subfont(tfm))
        })
    }

    /// Every valid line for a name, whatever later lines did to it.
    pub fn alternatives<'a>(&'a self, tfm: &'a [u8]) -> impl Iterator<Item = MapEntry> {
        self.layers
            .iter()
            .flat_map(|layer| layer.lines_for(tfm))
            .filter_map(|line| MapEntry::parse(line).ok())
    }

    /// The embedded Type 1 font that can stand in for a font of an included PDF file.
    pub fn get_by_postscript_name(&self, name: &[u8], distortion: Distortion) -> Option<MapEntry> {
        let matches = |entry: &MapEntry| {
            entry.postscript_name.as_deref() == Some(name)
                && entry.distortion == distortion
                && entry.embeds_type1()
        };
        let layers = self
            .layers
            .iter()
            .filter(|layer| layer.change != MapChange::Remove && !name.is_empty());

        layers
            .flat_map(|layer| memmem::find_iter(&layer.text, name).map(|at| layer.line_around(at)))
            .filter(|line| MapEntry::parse(line).is_ok_and(|entry| matches(&entry)))
            .find_map(|line| self.get(tfm_name(line)?).filter(matches))
    }
}

impl Layer {
    fn line_start(&self, position: usize) -> usize {
        memchr::memrchr(b'\n', &self.text[..position]).map_or(0, |end| end + 1)
    }

    fn line_around(&self, position: usize) -> &[u8] {
        let line = &self.text[self.line_start(position)..];
        &line[..memchr::memchr(b'\n', line).unwrap_or(line.len())]
    }

    /// The text is searched only as far as lines are taken.
    fn lines_for<'a>(&'a self, tfm: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        self.searches.set(self.searches.get().saturating_add(1));
        let is_searched = self.searches.get() <= SEARCHES_BEFORE_INDEXING && !tfm.is_empty();

        let places: Box<dyn Iterator<Item = usize>> = if is_searched {
            let starts_word = |&at: &usize| at == 0 || self.text[at - 1] <= b' ';
            Box::new(memmem::find_iter(&self.text, tfm).filter(starts_word))
        } else {
            let index = self.index.get_or_init(|| self.build_index());
            Box::new(index.get(&xxh3_64(tfm)).into_iter().flatten().copied())
        };

        places
            .map(|at| self.line_around(at))
            .filter(move |line| tfm_name(line) == Some(tfm))
    }

    fn build_index(&self) -> HashMap<u64, Vec<usize>> {
        let mut index = HashMap::<u64, Vec<usize>>::new();
        for start in
            std::iter::once(0).chain(memchr::memchr_iter(b'\n', &self.text).map(|end| end + 1))
        {
            if let Some(name) = tfm_name(self.line_around(start)) {
                index.entry(xxh3_64(name)).or_default().push(start);
            }
        }
        index
    }

    /// A line for `prefix@definitions@` covers every name that is the prefix and one of
    /// the file's suffixes.
    fn subfont(&self, tfm: &[u8]) -> Option<MapEntry> {
        let find_lines = || {
            memchr::memchr_iter(b'@', &self.text)
                .map(|at| self.line_start(at))
                .collect()
        };
        self.subfont_lines
            .get_or_init(find_lines)
            .iter()
            .find_map(|&start| {
                let line = self.line_around(start);
                let mut parts = tfm_name(line)?
                    .strip_suffix(b"@")?
                    .split(|&byte| byte == b'@');
                let suffix = tfm
                    .strip_prefix(parts.next()?)
                    .filter(|suffix| !suffix.is_empty())?
                    .to_vec();

                let subfont = Some(Subfont {
                    definition_file: [parts.next()?, b".sfd"].concat(),
                    suffix,
                });
                let entry = MapEntry::parse(line)
                    .ok()
                    .filter(|_| self.change != MapChange::Remove)?;

                Some(MapEntry {
                    subfont,
                    character_map: entry
                        .character_map
                        .or(Some(CharacterMapId::WINDOWS_UNICODE)),
                    ..entry
                })
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file_of(map: &FontMap, tfm: &str) -> Option<String> {
        String::from_utf8(map.get(tfm.as_bytes())?.font_file?).ok()
    }

    #[test]
    fn a_late_part_of_the_default_map_counts_as_early() {
        let mut map = FontMap::default();
        map.apply(MapChange::Add, b"a <own.pfb".to_vec());
        map.apply(MapChange::Replace, b"b <own.pfb".to_vec());
        assert!(map.awaits_default(b"a") && !map.awaits_default(b"b"));

        map.add_default_part(b"a <a.pfb\nb <b.pfb".to_vec());
        assert!(!map.awaits_default(b"a"));
        assert_eq!(file_of(&map, "a").unwrap(), "a.pfb");
        assert_eq!(file_of(&map, "b").unwrap(), "own.pfb");
    }

    #[test]
    fn changes_apply_in_order_with_and_without_the_index() {
        let mut map = FontMap::default();
        map.apply(
            MapChange::Add,
            b"% a <no.pfb\nab <ab.pfb\na A <a.pfb\r\na <late.pfb\nb <b.pfb\nc <c.pfb".to_vec(),
        );
        map.apply(MapChange::Add, b"a <ignored.pfb".to_vec());
        map.apply(MapChange::Replace, b"b <new.pfb".to_vec());
        map.apply(MapChange::Remove, b"c".to_vec());

        for _ in 0..SEARCHES_BEFORE_INDEXING {
            assert_eq!(
                ["a", "b", "c"].map(|tfm| file_of(&map, tfm)),
                [Some("a.pfb".into()), Some("new.pfb".into()), None]
            );
        }

        assert_eq!(
            map.get_by_postscript_name(b"A", Distortion::default()),
            map.get(b"a")
        );
    }
}

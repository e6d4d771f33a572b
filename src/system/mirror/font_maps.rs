//! Which map files may have the line for a font.
//!
//! An installation joins all maps into `pdftex.map`. Doing that here would mean fetching every
//! font of TeX Live, so the list's file names and `addMap` lines have to say where to look. The
//! answer never depends on what is in the store, or a document could change with the cache.

use serde::{Deserialize, Serialize};

use super::list::{List, Package};
use super::{Mirror, MirrorError};

const OUTLINE_SUFFIXES: [&str; 4] = [".pfb", ".pfa", ".ttf", ".otf"];

/// The 35 standard fonts' map is always joined, though no `addMap` line names it.
const STANDARD_MAP: &str = "ps2pk35.map";
/// It maps further fonts of that kind.
const STANDARD_PACKAGE: &str = "psnfss";

/// Packages of metrics whose outlines are in another package, and under other names.
const PARTNERS: [(&str, &str); 8] = [
    ("ec", "cm-super"),
    ("ecc", "cm-super"),
    ("lh", "cm-super"),
    ("cmbright", "hfbright"),
    ("cmbright", "cm-super"),
    ("cmextra", "cm"),
    ("cs-charter", "cs"),
    ("latex-fonts", "amsfonts"),
];

/// No larger archive is fetched as a last resort.
const MAX_LAST_RESORT_SIZE: u64 = 1 << 20;

/// A package with maps that an installation would join.
#[derive(Serialize, Deserialize)]
pub struct MapPackage {
    name: String,
    maps: Vec<String>,
    is_standard: bool,
    /// It is small and has no outlines, so its maps are for other packages' fonts.
    serves_others: bool,
}

impl MapPackage {
    fn of(package: &Package) -> Option<Self> {
        let directives = package.directives.iter();
        let added =
            directives.filter(|directive| matches!(directive.action(), "addMap" | "addMixedMap"));
        let mut maps: Vec<_> = added
            .filter_map(|line| line.argument().map(String::from))
            .collect();

        let has_file = |end: &str| package.files.iter().any(|file| file.ends_with(end));
        let has_standard_map = has_file(STANDARD_MAP);
        if has_standard_map {
            maps.insert(0, STANDARD_MAP.to_owned());
        }

        let name = package.version.name.clone();
        (!maps.is_empty()).then(|| Self {
            is_standard: has_standard_map || name == STANDARD_PACKAGE,
            serves_others: !OUTLINE_SUFFIXES.into_iter().any(has_file)
                && package
                    .archive_size
                    .is_some_and(|size| size <= MAX_LAST_RESORT_SIZE),
            name,
            maps,
        })
    }

    /// The smallest first.
    fn all_of(list: &List) -> Vec<Self> {
        let mut packages: Vec<_> = list.packages.values().collect();
        packages.sort_by_key(|package| package.archive_size);
        packages.into_iter().filter_map(Self::of).collect()
    }
}

impl Mirror {
    /// The names of the map files to look through for `tfm`, the likeliest first.
    pub fn maps_for(&self, tfm: &str) -> Vec<&str> {
        let packages = self.map_packages();
        let owner = self.package_with(&format!("{tfm}.tfm"));
        let partners = PARTNERS
            .iter()
            .filter(|(one, _)| Some(*one) == owner.as_deref());

        let mut likely = self.packages_with_outlines(tfm);
        likely.extend(owner.clone());
        likely.extend(partners.map(|&(_, partner)| partner.to_owned()));

        // A virtual font needs no line, so none is searched for at length.
        let is_virtual = self.package_with(&format!("{tfm}.vf")).is_some();
        let standard = packages.iter().filter(|package| package.is_standard);
        let others = packages
            .iter()
            .filter(|package| package.serves_others && !is_virtual);

        let likely = likely.iter().filter_map(|name| self.map_package(name));
        let maps = likely
            .chain(standard)
            .chain(others)
            .flat_map(|package| &package.maps);
        maps.map(String::as_str).collect()
    }

    /// The same for a font of an included PDF file, which is known by its PostScript name. A miss
    /// only leaves that file's own copy of the font in place.
    pub fn maps_for_postscript_name(&self, name: &str) -> Vec<&str> {
        let mut likely = self.packages_with_outlines(&name.to_lowercase());
        for (start, package) in [("LM", "lm"), ("TeXGyre", "tex-gyre")] {
            likely.extend(name.starts_with(start).then(|| package.to_owned()));
        }

        let likely = likely.iter().filter_map(|name| self.map_package(name));
        let standard = self
            .map_packages()
            .iter()
            .filter(|package| package.is_standard);
        let maps = likely.chain(standard).flat_map(|package| &package.maps);
        maps.map(String::as_str).collect()
    }

    fn packages_with_outlines(&self, stem: &str) -> Vec<String> {
        let files = OUTLINE_SUFFIXES
            .iter()
            .map(|suffix| format!("{stem}{suffix}"));
        files.filter_map(|file| self.package_with(&file)).collect()
    }

    fn map_package(&self, name: &str) -> Option<&MapPackage> {
        self.map_packages()
            .iter()
            .find(|package| package.name == name)
    }

    fn map_packages(&self) -> &[MapPackage] {
        let repository = self.repository();
        let cached_or_made = || -> Result<_, MirrorError> {
            let key = self.key("package-maps");
            if let Some((packages, _)) = repository.cache.load(&key) {
                return Ok(packages);
            }

            let packages = MapPackage::all_of(self.list()?);
            repository.cache.store(&key, &packages, &[]);
            Ok(packages)
        };

        self.map_packages.get_or_init(|| {
            let packages = cached_or_made().inspect_err(|failure| repository.fail(failure));
            packages.unwrap_or_default()
        })
    }
}

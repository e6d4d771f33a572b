//! Which files make up the font map, and when they are read.

use serde::{Deserialize, Serialize};

use crate::base::parameters::IntParam;
use crate::font::map::{FontMap, MapChange};
use crate::font::map_entry::{Distortion, MapEntry, tfm_name};
use crate::output::pdf::host::{PdfHost, Warning, announce};
use crate::system::FileKind;
use crate::system::mirror::Mirror;

const DEFAULT_FILE: &[u8] = b"pdftex.map";

#[derive(Default, Serialize, Deserialize)]
pub struct Mapping {
    map: FontMap,
    /// In place of the default file, all the files that the tree has. They contradict
    /// each other.
    unsorted: FontMap,
    /// The default file has been read, or the document has declined it.
    is_started: bool,
    /// A mirror has no default file. These are the parts of it that have been read so far.
    parts_from_mirror: Option<Vec<String>>,
}

impl Mapping {
    /// Takes the sign off an argument of `\pdfmapfile` or `\pdfmapline`. With none, the
    /// default file is not read.
    fn change<'a>(&mut self, host: &mut impl PdfHost, argument: &'a [u8]) -> (MapChange, &'a [u8]) {
        let argument = argument.trim_ascii();
        let change = match argument.first() {
            Some(b'+') => MapChange::Add,
            Some(b'=') => MapChange::Replace,
            Some(b'-') => MapChange::Remove,
            _ => {
                self.is_started = true;
                return (MapChange::Add, argument);
            }
        };
        self.start(host);
        (change, argument[1..].trim_ascii())
    }

    fn start(&mut self, host: &mut impl PdfHost) {
        if std::mem::replace(&mut self.is_started, true) {
            return;
        }
        if let Some(text) = read(host, DEFAULT_FILE) {
            return self.map.apply(MapChange::Add, text);
        }

        if host.files().setup().mirror().is_some() {
            self.parts_from_mirror = Some(Vec::new());
            return;
        }

        // A tree that `updmap` has never seen has only the files that it would have
        // joined.
        let names = host.files().map_files_of_tree();
        if names.is_empty() {
            host.warn(Warning::file(DEFAULT_FILE, "cannot open font map file"));
        }

        let texts: Vec<_> = names
            .iter()
            .filter_map(|name| Some(host.files().read(FileKind::Map, name)?.bytes))
            .collect();
        self.unsorted.apply(MapChange::Add, texts.join(&b'\n'));
    }

    /// Reads those parts of a mirror's default map that `choose` names, while `is_wanted`.
    fn read_parts(
        &mut self,
        host: &mut impl PdfHost,
        choose: impl Fn(&Mirror) -> Vec<&str>,
        is_wanted: impl Fn(&FontMap) -> bool,
    ) {
        let Some(parts) = self
            .parts_from_mirror
            .as_mut()
            .filter(|_| is_wanted(&self.map))
        else {
            return;
        };
        let Some(mirror) = host.files().setup().mirror().cloned() else {
            return;
        };

        for name in choose(&mirror) {
            if parts.iter().any(|part| part == name) {
                continue;
            }
            parts.push(name.to_owned());

            if let Some(file) = host.files().read(FileKind::Map, name.as_bytes()) {
                self.map.add_default_part(file.bytes);
            }
            if !is_wanted(&self.map) {
                break;
            }
        }
    }

    /// `\pdfmapfile`
    pub fn add_file(&mut self, host: &mut impl PdfHost, argument: &[u8]) {
        let (change, name) = self.change(host, argument);
        let name = name.split(|&byte| byte == b' ').next().unwrap_or_default();
        if !name.is_empty() {
            match read(host, name) {
                Some(text) => self.apply(host, change, text),
                None => host.warn(Warning::file(name, "cannot open font map file")),
            }
        }
    }

    /// `\pdfmapline`
    pub fn add_line(&mut self, host: &mut impl PdfHost, argument: &[u8]) {
        let (change, line) = self.change(host, argument);
        self.apply(host, change, line.to_vec());
    }

    fn apply(&mut self, host: &mut impl PdfHost, change: MapChange, text: Vec<u8>) {
        let minds_duplicates = change == MapChange::Add
            && host.acts_as_pdftex()
            && host.int(IntParam::PdfSuppressWarningDupMap) <= 0;
        for line in text.split(|&byte| byte == b'\n') {
            let Some(tfm) = tfm_name(line) else { continue };
            let name = tfm.escape_ascii();
            if let Err(cause) = MapEntry::parse(line) {
                host.warn(Warning::file(
                    b"",
                    format!("invalid entry for `{name}': {cause}"),
                ));
            } else if minds_duplicates && self.map.get(tfm).is_some() {
                host.warn(Warning::file(
                    b"",
                    format!("fontmap entry for `{name}' already exists, duplicates ignored"),
                ));
            }
        }
        self.map.apply(change, text);
    }

    pub fn entry(&mut self, host: &mut impl PdfHost, tfm: &[u8]) -> Option<MapEntry> {
        self.start(host);
        self.read_parts(
            host,
            |mirror| mirror.maps_for(&String::from_utf8_lossy(tfm)),
            |map| map.awaits_default(tfm),
        );

        self.map.get(tfm).or_else(|| {
            let is_at_hand = |entry: &MapEntry| {
                entry
                    .font_file
                    .as_ref()
                    .is_some_and(|file| host.files().locate(entry.file_kind(), file).is_some())
            };

            let is_built_in = |entry: &MapEntry| entry.font_file.is_none();
            self.unsorted
                .alternatives(tfm)
                .find(is_at_hand)
                .or_else(|| self.unsorted.alternatives(tfm).find(is_built_in))
        })
    }

    /// The entry for a font's name in a PDF file, such as `ABCDEF+CMR10-Slant_167`.
    pub fn entry_for_pdf_name(&mut self, host: &mut impl PdfHost, name: &[u8]) -> Option<MapEntry> {
        self.start(host);
        let mut name = std::str::from_utf8(name).ok()?;
        if let Some((_, untagged)) = name.split_once('+').filter(|(tag, _)| tag.len() == 6) {
            name = untagged;
        }

        let mut amount = |marker| {
            let (stem, amount) = name.rsplit_once(marker)?;
            amount.parse().inspect(|_| name = stem).ok()
        };
        let extend = amount("-Extend_").unwrap_or(0);
        let slant = amount("-Slant_").unwrap_or(0);
        let find = |map: &FontMap| {
            map.get_by_postscript_name(name.as_bytes(), Distortion { slant, extend })
        };

        self.read_parts(
            host,
            |mirror| mirror.maps_for_postscript_name(name),
            |map| find(map).is_none(),
        );
        find(&self.map)
    }
}

fn read(host: &mut impl PdfHost, name: &[u8]) -> Option<Vec<u8>> {
    let file = host.files().read(FileKind::Map, name)?;
    announce(host, "{", &file.path, "}");
    Some(file.bytes)
}

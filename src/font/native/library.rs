//! From the name that `\font` was given to a loaded font.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::catalog::{Catalog, Entry, OpticalSize};
use super::face::Face;
use super::options::{Leftover, Options};
use super::request::{Request, Style, Target};
use super::scale::{fixed, points};
use super::{NativeFont, Technology, suggest};
use crate::base::path::TexPathBuf;
use crate::font::binary::Malformed;
use crate::font::teckit::{Mapping, Output};
use crate::font::{Font, Fonts, SizeRequest};
use crate::system::{FileKind, Files, FontSource};

/// Where `[file]` is looked for.
const FILE_KINDS: [FileKind; 3] = [FileKind::OpenType, FileKind::TrueType, FileKind::Type1];

/// The question that leads to a font's file, and its answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    kind: FileKind,
    name: Vec<u8>,
    pub path: TexPathBuf,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Use,
    /// The document only tries the name, and has another in reserve.
    Probe,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    #[error("there is no such font")]
    NotFound,
    #[error("{path} cannot be used: {cause}")]
    Unusable { path: TexPathBuf, cause: Malformed },
    #[error("{} layout is not supported", .0.name())]
    Unsupported(Technology),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MappingOutcome {
    Loaded,
    NotFound,
    /// It is damaged, or made for the other kind of font.
    Unusable,
}

/// Something that happened while a font was loaded. `font` is its name as known at that time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Note {
    Chosen(TexPathBuf),
    UnknownOption {
        option: Vec<u8>,
        font: Vec<u8>,
    },
    Mapping {
        file: Vec<u8>,
        font: Vec<u8>,
        outcome: MappingOutcome,
    },
    /// The font was asked for with a technology that it is not made for, and gets OpenType.
    Lacks {
        technology: Technology,
        font: Vec<u8>,
    },
}

/// A family, as `rtex --fonts` shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedFont {
    pub family: String,
    pub styles: BTreeSet<String>,
}

/// What a run has learnt about fonts so far. All of it can be found out again.
#[derive(Clone, Default)]
pub struct Library {
    catalogs: FxHashMap<FontSource, Rc<Catalog>>,
    faces: FxHashMap<(TexPathBuf, u32), Rc<Face>>,
}

impl std::fmt::Debug for Library {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_set().entries(self.faces.keys()).finish()
    }
}

impl Library {
    /// The caller sets the hyphen and skew characters and the identifier, and then calls
    /// [`Fonts::add`]. XeTeX calls this `load_native_font`.
    pub fn load(
        &mut self,
        files: &mut Files,
        name: &[u8],
        size: SizeRequest,
        purpose: Purpose,
        notes: &mut Vec<Note>,
    ) -> Result<Font, LoadError> {
        let request = Request::parse(name);
        let (origin, full_name) = match request.target {
            Target::File { name, index } => (find_file(files, name, index), None),
            Target::Installed { name, style } => {
                let entry = self.find_installed(files, name, style, size, purpose);
                let full_name = entry.as_ref().map(|entry| entry.full_name().to_owned());
                (entry.map(Origin::of_installed), full_name)
            }
        };
        let origin = origin.ok_or(LoadError::NotFound)?;

        // XeTeX tells of an installed font as soon as it is chosen, and of a file once it is loaded.
        let chosen = Note::Chosen(origin.path.clone());
        if full_name.is_some() {
            notes.push(chosen.clone());
        }

        let face = self.open(files, &origin)?;
        let shown_name = full_name.as_ref().map_or(name, String::as_bytes);
        let (options, mapping) = read_options(files, &request, &face, shown_name, notes)?;
        if full_name.is_none() {
            notes.push(chosen);
        }

        let optical_size = face.tables().and_then(|tables| OpticalSize::of(&tables));
        let design_size = fixed(OpticalSize::design_of(optical_size));
        let native = NativeFont::new(origin, face, size.resolve(design_size), options);

        Ok(Font {
            name: full_name.map_or_else(|| name.to_vec(), |full| request.canonical_name(&full)),
            size: native.size,
            design_size,
            parameters: native.parameters(),
            native: Some(Box::new(native)),
            mapping,
            ..Font::default()
        })
    }

    /// The names most like one that was not found, in the form that `\font` takes.
    pub fn nearest_names(&mut self, files: &mut Files, name: &[u8]) -> Vec<String> {
        let catalogs = files
            .font_sources()
            .map(|source| self.catalog(files, source));
        let entries = catalogs.iter().flat_map(|catalog| &catalog.entries);

        match Request::parse(name).target {
            Target::Installed { name, .. } => {
                let wanted = String::from_utf8_lossy(name);
                let families = entries.clone().filter_map(|entry| entry.families.first());
                let near = suggest::nearest(&wanted, families.map(String::as_str));
                if near.is_empty() {
                    suggest::nearest(&wanted, entries.map(Entry::full_name))
                } else {
                    near
                }
            }
            Target::File { name, .. } => {
                let names = entries.filter_map(|entry| str::from_utf8(entry.path.file_name()).ok());
                let near = suggest::nearest(&String::from_utf8_lossy(name), names);
                near.iter().map(|file| format!("[{file}]")).collect()
            }
        }
    }

    /// The families in which some name holds `pattern`, whatever its case and spaces, sorted.
    pub fn list(&mut self, files: &mut Files, pattern: &str) -> Vec<ListedFont> {
        let sources = files.font_sources().into_iter();
        let sources = sources.chain(files.font_packages_for(pattern));
        let pattern = suggest::folded(pattern);
        let matches = |name: &String| suggest::folded(name).contains(&pattern);

        let mut families: BTreeMap<String, ListedFont> = BTreeMap::new();
        for source in sources {
            for entry in &self.catalog(files, source).entries {
                let other_names = entry.full_names.iter().chain([&entry.postscript_name]);
                let by_other_name = entry
                    .families
                    .first()
                    .filter(|_| other_names.clone().any(matches));

                for name in entry
                    .families
                    .iter()
                    .filter(|name| matches(name))
                    .chain(by_other_name)
                {
                    let key = format!("{} {name}", name.to_lowercase());
                    let listed = families.entry(key).or_insert_with(|| ListedFont {
                        family: name.clone(),
                        styles: BTreeSet::new(),
                    });
                    listed.styles.extend(entry.styles.first().cloned());
                }
            }
        }
        families.into_values().collect()
    }

    fn find_installed(
        &mut self,
        files: &mut Files,
        name: &[u8],
        style: Style,
        size: SizeRequest,
        purpose: Purpose,
    ) -> Option<Entry> {
        let text = str::from_utf8(name).ok()?;
        let size = match size {
            SizeRequest::At(size) => Some(points(size)),
            _ => None,
        };

        let mut search = |files: &mut Files, source| {
            // fontspec tries a name first as that of an installed font, and then as that of a file.
            // TeX Live does not know the tree's fonts by name, so there the file is taken.
            let yields_to_file = source != FontSource::System && purpose == Purpose::Probe;
            if yields_to_file && find_file(files, name, 0).is_some() {
                return None;
            }
            self.catalog(files, source)
                .choose(text, style, size)
                .cloned()
        };

        let mut sources = files.font_sources().into_iter();
        sources
            .find_map(|source| search(files, source))
            .or_else(|| {
                let mut packages = files.font_packages_for(text).into_iter();
                packages.find_map(|package| search(files, package))
            })
    }

    fn catalog(&mut self, files: &mut Files, source: FontSource) -> Rc<Catalog> {
        let read = || Rc::new(Catalog::of(source, files));
        self.catalogs.entry(source).or_insert_with(read).clone()
    }

    fn open(&mut self, files: &mut Files, origin: &Origin) -> Result<Rc<Face>, LoadError> {
        let key = (origin.path.clone(), origin.index);
        if let Some(face) = self.faces.get(&key) {
            return Ok(face.clone());
        }

        let face = files
            .read(origin.kind, &origin.name)
            .ok_or_else(|| "it cannot be read".into())
            .and_then(|file| Face::parse(file.bytes, origin.index))
            .map_err(|cause| LoadError::Unusable {
                path: origin.path.clone(),
                cause,
            })?;
        Ok(self.faces.entry(key).or_insert(Rc::new(face)).clone())
    }
}

impl Fonts {
    /// Reads the files of the native fonts again, which a checkpoint leaves out.
    pub fn reopen(&mut self, files: &mut Files) -> Result<(), LoadError> {
        for native in self
            .fonts
            .unwatched()
            .iter_mut()
            .filter_map(|font| font.native.as_mut())
        {
            native.face = self.library.0.open(files, &native.origin)?;
        }
        Ok(())
    }
}

impl Font {
    /// Gives a TFM font the mapping that its name asked for.
    pub fn load_byte_mapping(&mut self, files: &mut Files, name: &[u8], font: &[u8]) -> Note {
        let (mapping, note) = load_mapping(files, name, Output::Bytes, font);
        self.mapping = mapping;
        note
    }
}

impl Origin {
    fn of_installed(entry: Entry) -> Self {
        Self {
            kind: FileKind::InstalledFont,
            name: entry.path.as_bytes().to_vec(),
            path: entry.path,
            index: entry.index,
        }
    }
}

fn find_file(files: &mut Files, name: &[u8], index: u32) -> Option<Origin> {
    FILE_KINDS.into_iter().find_map(|kind| {
        Some(Origin {
            path: files.locate(kind, name)?,
            kind,
            name: name.to_vec(),
            index,
        })
    })
}

fn read_options(
    files: &mut Files,
    request: &Request,
    face: &Face,
    font: &[u8],
    notes: &mut Vec<Note>,
) -> Result<(Options, Option<Rc<Mapping>>), LoadError> {
    let (options, leftovers) = Options::parse(request.options);
    let mut technology = request.technologies.last().copied();
    let mut mapping = None;

    for leftover in leftovers {
        match leftover {
            Leftover::GraphiteShaper => technology = technology.or(Some(Technology::Graphite)),
            Leftover::Mapping(name) => {
                let (loaded, note) = load_mapping(files, name, Output::Unicode, font);
                mapping = loaded;
                notes.push(note);
            }
            Leftover::Unknown(option) => notes.push(Note::UnknownOption {
                option: option.to_vec(),
                font: font.to_vec(),
            }),
        }
    }

    if let Some(technology) = technology.filter(|&wanted| wanted != Technology::OpenType) {
        if face.supports(technology) {
            return Err(LoadError::Unsupported(technology));
        }
        let font = font.to_vec();
        notes.push(Note::Lacks { technology, font });
    }
    Ok((options, mapping))
}

fn load_mapping(
    files: &mut Files,
    name: &[u8],
    output: Output,
    font: &[u8],
) -> (Option<Rc<Mapping>>, Note) {
    let file = [name, b".tec"].concat();
    let found = files.read(FileKind::MiscFont, &file);
    let parsed = found.map(|found| Mapping::parse(&found.bytes, output));

    let outcome = match parsed {
        Some(Ok(_)) => MappingOutcome::Loaded,
        Some(Err(_)) => MappingOutcome::Unusable,
        None => MappingOutcome::NotFound,
    };
    let font = font.to_vec();
    let mapping = parsed.and_then(Result::ok).map(Rc::new);
    (
        mapping,
        Note::Mapping {
            file,
            font,
            outcome,
        },
    )
}

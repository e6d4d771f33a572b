//! Turns font files into the streams that are embedded. Nothing here needs the engine, so
//! two threads share it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};
use ttf_parser::GlyphId;
use xxhash_rust::xxh3::Xxh3;

use super::{CodeSet, PdfFonts};
use crate::font::binary::Malformed;
use crate::font::encoding::Encoding;
use crate::font::map_entry::{Embedding, MapEntry, Technology};
use crate::font::truetype::SfntFont;
use crate::font::type1::{Type1Changes, Type1Font};
use crate::output::pdf::error::{InFile, PdfResult};
use crate::output::pdf::file::Deflater;
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::image::SubstituteFont;
use crate::output::pdf::syntax::{ObjectId, Syntax};
use crate::output::pdf::writer::ObjectWriter;
use crate::system::platform::stack::guarded;
use crate::system::{FileKind, InputFile};

/// A font of ours that included PDF files use in place of their own copies.
#[derive(Serialize, Deserialize)]
pub struct Substitute {
    pub entry: MapEntry,
    pub descriptor: ObjectId,
    pub name: ObjectId,
    pub glyphs: BTreeSet<Vec<u8>>,
}

impl PdfFonts {
    /// `glyphs` is the `/CharSet` of the included font; without one the whole font is
    /// needed.
    pub fn substitute(
        &mut self,
        host: &mut impl PdfHost,
        writer: &mut ObjectWriter,
        name: &[u8],
        glyphs: Option<&[u8]>,
    ) -> Option<SubstituteFont> {
        let entry = self.mapping.entry_for_pdf_name(host, name)?;
        host.files()
            .locate(FileKind::Type1, entry.font_file.as_ref()?)?;

        let index = self
            .substitutes
            .iter()
            .position(|known| same_program(&known.entry, &entry))
            .unwrap_or_else(|| {
                let descriptor = writer.reserve();
                let name = writer.reserve();
                self.substitutes.push(Substitute {
                    entry,
                    descriptor,
                    name,
                    glyphs: BTreeSet::new(),
                });
                self.substitutes.len() - 1
            });

        let substitute = &mut self.substitutes[index];
        match glyphs {
            Some(glyphs) => {
                let names = glyphs.split(|&byte| byte == b'/').skip(1);
                substitute
                    .glyphs
                    .extend(names.map(|name| name.trim_ascii().to_vec()));
            }
            None => substitute.entry.embedding = Embedding::Whole,
        }

        Some(SubstituteFont {
            descriptor: substitute.descriptor,
            name: substitute.name,
        })
    }
}

/// Whether one embedded font serves both entries. A TrueType subset has its encoding
/// built in, so it serves one.
pub fn same_program(one: &MapEntry, other: &MapEntry) -> bool {
    (&one.font_file, one.distortion) == (&other.font_file, other.distortion)
        && one.technology() != Technology::TrueType
}

/// A font file and what is wanted of it.
pub struct FileRequest {
    pub entry: MapEntry,
    pub file: InputFile,
    pub glyphs: BTreeSet<Vec<u8>>,
    /// Codes in the font's own encoding, or for TrueType in `selection`.
    pub codes: CodeSet,
    pub selection: Selection,
    /// Outlines are embedded as CFF, as dvipdfmx does it.
    pub is_compact: bool,
}

/// How the codes of a TrueType font select its glyphs.
pub enum Selection {
    Builtin,
    Names(Encoding),
    /// Codes in one of the font's character maps.
    Subfont(Box<[Option<u32>; 256]>),
}

/// A font file as it is embedded, and what its descriptor says of it.
#[derive(Default)]
pub struct EmbeddedFont {
    pub name: Vec<u8>,
    /// The descriptor's key for the stream.
    pub key: &'static str,
    pub entries: Vec<u8>,
    pub data: Vec<u8>,
    pub encoding: Option<Encoding>,
    pub glyphs: BTreeSet<Vec<u8>>,
    /// Asked for, but not in the font.
    pub missing: Vec<Vec<u8>>,
    /// Of a compact font's glyphs, in ten-thousandths of its size.
    pub widths: BTreeMap<Vec<u8>, i32>,
    pub bounding_box: [i32; 4],
    pub italic_angle: f64,
    pub stem_width: Option<i32>,
    pub ascent: Option<i32>,
    pub descent: Option<i32>,
}

pub fn prepare(requests: &[FileRequest], compression: u8) -> PdfResult<Vec<EmbeddedFont>> {
    on_two_threads(requests, |request, deflater| {
        request.prepare(deflater, compression)
    })
}

/// The results are in the sequence of the requests.
pub fn on_two_threads<R: Sync, T: Send>(
    requests: &[R],
    prepare: impl Fn(&R, &mut Deflater) -> PdfResult<T> + Sync,
) -> PdfResult<Vec<T>> {
    let next = AtomicUsize::new(0);
    let work = || {
        let mut deflater = Deflater::default();
        let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let claimed = claims.map_while(|index| Some((index, requests.get(index)?)));
        claimed
            .map(|(index, request)| (index, prepare(request, &mut deflater)))
            .collect::<Vec<_>>()
    };

    let mut results = std::thread::scope(|scope| {
        let helper = (requests.len() > 2)
            .then(|| {
                std::thread::Builder::new()
                    .spawn_scoped(scope, guarded(work))
                    .ok()
            })
            .flatten();
        let mut results = work();

        if let Some(helper) = helper {
            results.extend(
                helper
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Six letters that tell this subset from others of the font.
pub fn tagged<T: AsRef<[u8]>>(name: &[u8], contents: impl IntoIterator<Item = T>) -> Vec<u8> {
    let mut hasher = Xxh3::new();
    hasher.update(name);
    contents
        .into_iter()
        .for_each(|part| hasher.update(part.as_ref()));
    let letters = hasher.digest().to_le_bytes().map(|byte| b'A' + byte % 26);
    [&letters[..6], b"+", name].concat()
}

impl FileRequest {
    fn prepare(&self, deflater: &mut Deflater, compression: u8) -> PdfResult<EmbeddedFont> {
        let (mut font, encrypted) = match self.entry.technology() {
            Technology::TrueType => self.truetype().map(|font| (font, Vec::new())),
            Technology::OpenType => self.opentype().map(|font| (font, Vec::new())),
            _ if self.is_compact => self.compact_type1().map(|font| (font, Vec::new())),
            _ => self.type1(),
        }
        .in_file(&self.file.path)?;

        if compression > 0 {
            font.entries.put("/Filter /FlateDecode\n");
            font.data = deflater.deflate_then_store(&font.data, &encrypted, compression)?;
        } else {
            font.data.extend(encrypted);
        }
        Ok(font)
    }

    /// The font with its clear part as the data, and the encrypted part.
    fn type1(&self) -> Result<(EmbeddedFont, Vec<u8>), Malformed> {
        let font = Type1Font::parse(&self.file.bytes)?;
        let distortion = self.entry.distortion;
        let mut name = font.name.clone();

        for (marker, amount) in [
            ("-Slant_", distortion.slant),
            ("-Extend_", distortion.extend),
        ] {
            if amount != 0 {
                name.put(marker).int(amount);
            }
        }

        let glyphs = self.wanted_glyphs(&font);
        let glyphs = (self.entry.embedding == Embedding::Subset).then_some(&glyphs);
        let name = glyphs.map_or(name.clone(), |glyphs| tagged(&name, glyphs));
        let program = font.write(&Type1Changes {
            name: &name,
            distortion,
            glyphs,
        })?;

        let mut entries = Vec::new();
        entries
            .entry("/Length1", program.clear.len() as i64)
            .entry("/Length2", program.encrypted.len() as i64);
        entries.entry("/Length3", 0);

        let embedded = EmbeddedFont {
            name,
            key: "/FontFile",
            entries,
            data: program.clear,
            glyphs: program.glyphs,
            missing: program.missing,
            ..self.describe_type1(font)
        };
        Ok((embedded, program.encrypted))
    }

    fn compact_type1(&self) -> Result<EmbeddedFont, Malformed> {
        let font = Type1Font::parse(&self.file.bytes)?;
        let distortion = self.entry.distortion;
        let wanted = self.wanted_glyphs(&font);

        let variant = format!("{distortion:?}").into_bytes();
        let name = tagged(&font.name, wanted.iter().chain([&variant]));
        let compact = font.compact(&name, distortion, &wanted)?;
        let glyphs: BTreeSet<_> = compact
            .glyphs
            .iter()
            .map(|(name, _)| name.to_vec())
            .collect();

        let scale = compact.matrix[0] * 10_000.0;
        let widths = compact
            .glyphs
            .iter()
            .map(|(name, outline)| (name.to_vec(), (outline.width * scale).round() as i32));

        Ok(EmbeddedFont {
            widths: widths.collect(),
            key: "/FontFile3",
            entries: b"/Subtype /Type1C\n".to_vec(),
            data: compact.write(),
            missing: wanted.difference(&glyphs).cloned().collect(),
            glyphs,
            name,
            ..self.describe_type1(font)
        })
    }

    fn wanted_glyphs(&self, font: &Type1Font) -> BTreeSet<Vec<u8>> {
        let by_code = self
            .codes
            .iter()
            .filter_map(|code| Some(font.encoding.name(code)?.to_vec()));
        self.glyphs.iter().cloned().chain(by_code).collect()
    }

    fn describe_type1(&self, font: Type1Font) -> EmbeddedFont {
        EmbeddedFont {
            bounding_box: font.bounding_box,
            italic_angle: font.angle(self.entry.distortion),
            stem_width: font.stem_width,
            encoding: Some(font.encoding),
            ..EmbeddedFont::default()
        }
    }

    fn describe(&self, font: &SfntFont) -> EmbeddedFont {
        let metrics = font.metrics();
        let name = self
            .entry
            .postscript_name
            .clone()
            .or_else(|| font.postscript_name());

        EmbeddedFont {
            name: name.unwrap_or_else(|| b"Unnamed".to_vec()),
            bounding_box: metrics.bounding_box,
            italic_angle: metrics.italic_angle,
            ascent: Some(metrics.ascent),
            descent: Some(metrics.descent),
            ..EmbeddedFont::default()
        }
    }

    fn opentype(&self) -> Result<EmbeddedFont, Malformed> {
        if self.entry.embedding == Embedding::Subset && !self.is_compact {
            return Err(
                "OTF fonts must be included entirely: write `<<' before the file's name in the map"
                    .into(),
            );
        }

        let font = SfntFont::parse(&self.file.bytes)?;
        let entries = b"/Subtype /Type1C\n".to_vec();
        let data = font.compact_outlines()?.to_vec();
        Ok(EmbeddedFont {
            key: "/FontFile3",
            entries,
            data,
            ..self.describe(&font)
        })
    }

    fn truetype(&self) -> Result<EmbeddedFont, Malformed> {
        let font = SfntFont::parse(&self.file.bytes)?;
        let mut embedded = EmbeddedFont {
            key: "/FontFile2",
            ..self.describe(&font)
        };
        embedded.name = font.postscript_name().unwrap_or(embedded.name);

        if self.entry.embedding == Embedding::Whole {
            embedded.data = self.file.bytes.clone();
        } else {
            let characters = self.select_glyphs(&font, &mut embedded.missing)?;
            embedded.data = font.subset(&characters)?;
            embedded.name = tagged(&embedded.name, [&embedded.data]);
        }

        embedded
            .entries
            .entry("/Length1", embedded.data.len() as i64);
        Ok(embedded)
    }

    /// The glyph for each code in use. Names that lead to none are added to `missing`.
    fn select_glyphs(
        &self,
        font: &SfntFont,
        missing: &mut Vec<Vec<u8>>,
    ) -> Result<Vec<(u8, GlyphId)>, Malformed> {
        let by_name = font.glyph_finder();
        let by_code = |code| font.glyph_in_map(self.entry.character_map?, code);

        let mut characters = Vec::new();
        for code in self.codes.iter() {
            let glyph = match &self.selection {
                Selection::Builtin => {
                    return Err("subset TrueType must be a reencoded or a subfont".into());
                }
                Selection::Names(encoding) => encoding
                    .name(code)
                    .map(|name| by_name(name).ok_or(name.to_vec())),
                Selection::Subfont(codes) => codes[usize::from(code)]
                    .map(|code| by_code(code).ok_or_else(|| format!("0x{code:04X}").into_bytes())),
            };

            match glyph {
                Some(Ok(glyph)) => characters.push((code, glyph)),
                Some(Err(name)) => missing.push(name),
                None => {}
            }
        }
        Ok(characters)
    }
}

//! The fonts of a PDF file. While pages are shipped only the characters in use are noted;
//! [`embed`] comes last.

mod bitmap;
mod cid;
mod clusters;
mod embed;
mod mapping;
mod packet;
mod program;
mod unicode;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

pub use self::cid::CidFonts;
pub use self::clusters::clusters;
pub use self::mapping::Mapping;
pub use self::packet::{PacketHandler, carry_out_packet};
use self::program::Substitute;
pub use self::unicode::GlyphMeanings;
use super::content::{TextFont, in_text_space};
use super::error::{InFile, PdfError, PdfResult};
use super::host::PdfHost;
use super::syntax::ObjectId;
use super::units::{HUNDRED_BP, PixelScale, Precision, divide};
use super::writer::ObjectWriter;
use crate::base::arith::Scaled;
use crate::base::pieces::{Ledger, Listed, Part, Watched};
use crate::font::encoding::Encoding;
use crate::font::map_entry::{MapEntry, Technology};
use crate::font::virtual_font::{FixWord, VirtualFont};
use crate::font::{FixWordScale, FontId, Instance, Letterspacing, round_xn_over_d};
use crate::system::{FileKind, Release};
use crate::typeset::Failure;

#[derive(Default, Serialize, Deserialize)]
pub struct PdfFonts {
    pub mapping: Watched<Mapping>,
    pub meanings: Watched<GlyphMeanings>,
    /// `\pdffontattr`
    pub attributes: BTreeMap<FontId, Vec<u8>>,
    /// `\pdfnobuiltintounicode`
    pub without_unicode: BTreeSet<FontId>,
    /// By `FontId`, for the fonts that have been used.
    faces: Listed<Option<Face>>,
    /// What each name's `.vf` file holds, if there is one.
    virtual_fonts: Ledger<Vec<u8>, Option<Rc<VirtualFont>>>,
    resources: Watched<Vec<Resource>>,
    /// An outline font is one resource at all its sizes.
    resources_by_name: Ledger<Vec<u8>, usize>,
    substitutes: Watched<Vec<Substitute>>,
    /// For the resources that have been asked: whether code 32 is a space.
    spaces: BTreeMap<usize, bool>,
}

/// How the characters of one of TeX's fonts are drawn.
#[derive(Clone, Serialize, Deserialize)]
pub enum Face {
    Real(Rc<RealFace>),
    Virtual(Rc<VirtualFace>),
}

impl Face {
    /// A virtual font has none.
    pub fn resource(&self) -> Option<usize> {
        if let Self::Real(face) = self {
            Some(face.resource)
        } else {
            None
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct RealFace {
    pub text: TextFont,
    pub resource: usize,
    /// How far the reader moves for each character, given the rounded widths that it is
    /// told.
    pub advances: Vec<Scaled>,
}

#[derive(Serialize, Deserialize)]
pub struct VirtualFace {
    pub program: VirtualProgram,
    pub fonts: Vec<FontId>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum VirtualProgram {
    File(Rc<VirtualFont>),
    /// The same character of the first font, this far to the right.
    Shifted(FixWord),
}

/// A font dictionary.
#[derive(Serialize, Deserialize)]
struct Resource {
    id: ObjectId,
    /// The first font to use it.
    font: FontId,
    entry: Option<MapEntry>,
    /// Only a bitmap font has a scale.
    pixels: Option<PixelScale>,
    used: CodeSet,
}

/// One bit for each code.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct CodeSet([u64; 4]);

impl CodeSet {
    #[inline]
    fn insert(&mut self, code: u8) {
        self.0[usize::from(code / 64)] |= 1 << (code % 64);
    }

    fn add_all(&mut self, other: Self) {
        self.0 = std::array::from_fn(|word| self.0[word] | other.0[word]);
    }

    fn contains(self, code: u8) -> bool {
        self.0[usize::from(code / 64)] >> (code % 64) & 1 == 1
    }

    fn iter(self) -> impl DoubleEndedIterator<Item = u8> {
        (0..=u8::MAX).filter(move |&code| self.contains(code))
    }
}

/// The characters that are in use, for each resource.
#[derive(Default, Serialize, Deserialize)]
pub struct UsedCodes(Vec<CodeSet>);

impl UsedCodes {
    pub fn add(&mut self, more: &Self) {
        self.0
            .resize(self.0.len().max(more.0.len()), CodeSet::default());
        for (codes, &more) in self.0.iter_mut().zip(&more.0) {
            codes.add_all(more);
        }
    }
}

/// What the first page fixes for all fonts.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Raster {
    pub precision: Precision,
    /// `\pdfpkresolution`
    pub resolution: i32,
    pub release: Release,
}

/// A font's size as the content stream gives it. pdfTeX calls this `pdf_font_size`.
pub fn rounded_size(size: Scaled) -> Scaled {
    divide(size, HUNDRED_BP, 6).length
}

/// A virtual font's length at `size`. One out of range counts as zero.
pub fn scale(length: FixWord, size: Scaled) -> Scaled {
    FixWordScale::new(size)
        .and_then(|scale| scale.apply(length.0.to_be_bytes()))
        .unwrap_or_default()
}

/// Half the extra space, which pdfTeX rounds down to a virtual font's units.
fn letterspacing_shift(spacing: Letterspacing, size: Scaled) -> FixWord {
    let dropped_bits = (size.0.max(1).ilog2() + 1).saturating_sub(23);
    let half = round_xn_over_d(spacing.base_quad, spacing.amount, 2000);
    FixWord(
        (i64::from(half.0) << 20).div_euclid((size.0 >> dropped_bits << dropped_bits).max(1).into())
            as i32,
    )
}

/// That of the font's files. In XeTeX, options may follow it after a colon.
fn file_name(host: &impl PdfHost, font: FontId) -> Vec<u8> {
    let name = &host.fonts()[font].name;
    let colon = memchr::memchr(b':', name).filter(|_| !host.acts_as_pdftex());
    name[..colon.unwrap_or(name.len())].to_vec()
}

impl PdfFonts {
    #[inline]
    pub fn known_face(&self, font: FontId) -> Option<&Face> {
        self.faces.get(font.index())?.as_ref()
    }

    #[inline]
    pub fn mark_used(&mut self, resource: usize, code: u8) {
        self.resources.unwatched()[resource].used.insert(code);
    }

    pub(super) fn parts(&mut self) -> [&mut dyn Part; 7] {
        [
            &mut self.mapping,
            &mut self.meanings,
            &mut self.faces,
            &mut self.virtual_fonts,
            &mut self.resources,
            &mut self.resources_by_name,
            &mut self.substitutes,
        ]
    }

    pub(super) fn take_used(&mut self) -> UsedCodes {
        let resources = self.resources.unwatched().iter_mut();
        UsedCodes(
            resources
                .map(|resource| std::mem::take(&mut resource.used))
                .collect(),
        )
    }

    pub(super) fn add_used(&mut self, used: &UsedCodes) {
        for (resource, &codes) in self.resources.unwatched().iter_mut().zip(&used.0) {
            resource.used.add_all(codes);
        }
    }

    /// The font whose number names a resource, and its object.
    pub fn resource(&self, resource: usize) -> (FontId, ObjectId) {
        (self.resources[resource].font, self.resources[resource].id)
    }

    /// Whether the resource's map line names an encoding in which code 32 is a space.
    /// pdfTeX trusts no other.
    pub fn encodes_space(&mut self, host: &mut impl PdfHost, resource: usize) -> bool {
        let Resource { entry, pixels, .. } = &self.resources[resource];
        let mut read_encoding = || {
            let name = entry.as_ref()?.encoding_file.as_ref()?;
            Encoding::parse(&host.files().read(FileKind::Enc, name)?.bytes).ok()
        };

        *self.spaces.entry(resource).or_insert_with(|| {
            pixels.is_none()
                && read_encoding().is_some_and(|names| names.name(b' ') == Some(b"space"))
        })
    }

    /// Decides at a font's first use whether it is virtual, and which resource draws it.
    pub fn face(
        &mut self,
        host: &mut impl PdfHost,
        font: FontId,
        raster: Raster,
        writer: &mut ObjectWriter,
    ) -> PdfResult<Face> {
        if let Some(face) = self.known_face(font) {
            return Ok(face.clone());
        }

        let face = match host.fonts()[font]
            .instance
            .filter(|instance| instance.automatic)
        {
            Some(instance) => match self.face(host, instance.base, raster, writer)? {
                Face::Real(base) if self.resources[base.resource].pixels.is_some() => {
                    return Err(PdfError::usage(
                        "font expansion",
                        "auto expansion is only possible with scalable fonts",
                    ));
                }
                Face::Real(base) => self.real_face(host, font, base.resource, instance.ratio),
                Face::Virtual(base) => expanded_virtual_face(host, &base, instance.ratio)?,
            },
            None => match self.virtual_face(host, font)? {
                Some(face) => Face::Virtual(Rc::new(face)),
                None => {
                    let resource = self.resource_for(host, font, raster, writer);
                    self.real_face(host, font, resource, 0)
                }
            },
        };
        while self.faces.len() <= font.index() {
            self.faces.push(None);
        }
        Ok(self.faces[font.index()].insert(face).clone())
    }

    fn virtual_face(
        &mut self,
        host: &mut impl PdfHost,
        font: FontId,
    ) -> PdfResult<Option<VirtualFace>> {
        let name = file_name(host, font);
        let size = host.fonts()[font].size;
        if let Some(spacing) = host.fonts()[font].letterspacing {
            let program = VirtualProgram::Shifted(letterspacing_shift(spacing, size));
            return Ok(Some(VirtualFace {
                program,
                fonts: vec![spacing.base],
            }));
        }

        // For dvipdfmx a line in the map comes before a virtual font.
        if !host.acts_as_pdftex() && self.mapping.entry(host, &name).is_some() {
            return Ok(None);
        }

        if self.virtual_fonts.get(&name).is_none() {
            let file = host.files().read(FileKind::Vf, &name);
            let program = file
                .map(|file| VirtualFont::parse(&file.bytes).in_file(&file.path))
                .transpose()?;
            self.virtual_fonts
                .insert(name.clone(), program.map(Rc::new));
        }

        let Some(program) = self.virtual_fonts[&name].clone() else {
            return Ok(None);
        };

        let mut fonts = Vec::new();
        for local in &program.fonts {
            let size = scale(local.size, size);
            if size <= Scaled::ZERO || size >= Scaled::ONE * 2048 {
                return Err(PdfError::file(
                    &name,
                    "the virtual font uses a font at an impossible size",
                ));
            }

            fonts.push(
                host.fonts()
                    .find_by_name(&local.name, size)
                    .map_or_else(|| host.load_font(&local.name, size), Ok)?,
            );
        }

        Ok(Some(VirtualFace {
            program: VirtualProgram::File(program),
            fonts,
        }))
    }

    fn resource_for(
        &mut self,
        host: &mut impl PdfHost,
        font: FontId,
        raster: Raster,
        writer: &mut ObjectWriter,
    ) -> usize {
        let name = file_name(host, font);
        if let Some(&shared) = self.resources_by_name.get(&name) {
            // hyperref marks a link's corners in XeTeX with a font of 1sp, which has no widths to speak of.
            let first = &mut self.resources[shared].font;
            if !host.acts_as_pdftex()
                && host.fonts()[*first].size < Scaled::ONE.min(host.fonts()[font].size)
            {
                *first = font;
            }
            return shared;
        }

        let entry = self.mapping.entry(host, &name);
        let is_scalable = entry
            .as_ref()
            .is_some_and(|entry| entry.technology() != Technology::Bitmap);
        let size = rounded_size(host.fonts()[font].size);
        let pixels =
            (!is_scalable).then(|| PixelScale::new(size, raster.resolution, raster.precision));

        if is_scalable {
            self.resources_by_name.insert(name, self.resources.len());
        }

        self.resources.push(Resource {
            id: writer.reserve(),
            font,
            entry,
            pixels,
            used: CodeSet::default(),
        });
        self.resources.len() - 1
    }

    fn real_face(&self, host: &impl PdfHost, id: FontId, resource: usize, expansion: i32) -> Face {
        let font = &host.fonts()[id];
        let Resource {
            font: first,
            pixels,
            ..
        } = &self.resources[resource];

        let text = TextFont {
            id,
            resource: *first,
            size: font.size,
            rounded_size: rounded_size(font.size),
            expansion,
        };

        let advance = |width| match pixels {
            Some(pixels) => pixels.width(width).length,
            None => in_text_space(width, text.rounded_size, expansion, 4).length,
        };
        let advances = (0..=u8::MAX)
            .map(|code| advance(font.metrics().width(code)))
            .collect();

        Face::Real(Rc::new(RealFace {
            text,
            resource,
            advances,
        }))
    }
}

/// The same program over fonts that are expanded alike.
fn expanded_virtual_face(
    host: &mut impl PdfHost,
    base: &VirtualFace,
    ratio: i32,
) -> PdfResult<Face> {
    let mut fonts = Vec::new();
    for &local in &base.fonts {
        let copy = host
            .fonts_mut()
            .add_scaled_copy(local, ratio)
            .map_err(|full| host.fail(Failure::Fonts(full)))?;
        host.fonts_mut()[copy].instance = Some(Instance {
            base: local,
            ratio,
            automatic: true,
        });
        fonts.push(copy);
    }

    Ok(Face::Virtual(Rc::new(VirtualFace {
        program: base.program.clone(),
        fonts,
    })))
}

//! The last step for fonts: their dictionaries, encodings, descriptors and programs are
//! written.
//!
//! Many of TeX's fonts may be drawn from one file, at other sizes or in other encodings.
//! So the glyphs that all of them use are gathered first, into one [`FileRequest`] for
//! each file, and each file is cut down and embedded once.

use std::collections::{BTreeMap, BTreeSet};

use super::program::{EmbeddedFont, FileRequest, Selection, prepare, same_program};
use super::{CodeSet, Face, PdfFonts, Raster, Resource, bitmap, rounded_size};
use crate::base::arith::Scaled;
use crate::base::parameters::IntParam;
use crate::font::encoding::{Encoding, NOTDEF};
use crate::font::map_entry::{Embedding, MapEntry, Technology, subfont_codes};
use crate::font::{Font, FontId, Parameter};
use crate::output::pdf::error::{InFile, PdfError, PdfResult};
use crate::output::pdf::host::{PdfHost, Warning, announce};
use crate::output::pdf::syntax::{ObjectId, Syntax, text};
use crate::output::pdf::units::divide;
use crate::output::pdf::writer::ObjectWriter;
use crate::system::{FileKind, InputFile};

const SYMBOLIC: i32 = 4;
const SERIF_AND_NOT_SYMBOLIC: i32 = 34;

/// An encoding file, which all its fonts share.
struct SharedEncoding {
    id: ObjectId,
    names: Encoding,
    used: CodeSet,
}

struct PlannedFont<'a> {
    resource: &'a Resource,
    /// The index of the request that has its glyphs, if it has a font file.
    request: Option<usize>,
}

/// A font file that is ready to be embedded, and the number for its descriptor.
struct DescribedFont {
    program: EmbeddedFont,
    descriptor: ObjectId,
}

type Encodings<'a> = BTreeMap<&'a [u8], SharedEncoding>;

fn read(host: &mut impl PdfHost, kind: FileKind, name: &[u8], what: &str) -> PdfResult<InputFile> {
    host.files()
        .read(kind, name)
        .ok_or_else(|| PdfError::file(name, format!("cannot open {what} file for reading")))
}

/// The index of the request for an entry's font file.
fn request_for(
    host: &mut impl PdfHost,
    requests: &mut Vec<FileRequest>,
    entry: &MapEntry,
) -> PdfResult<Option<usize>> {
    let Some(name) = &entry.font_file else {
        return Ok(None);
    };

    if let Some(index) = requests
        .iter()
        .position(|request| same_program(&request.entry, entry))
    {
        if entry.embedding == Embedding::Whole {
            requests[index].entry.embedding = Embedding::Whole;
        }
        return Ok(Some(index));
    }

    let file = read(host, entry.file_kind(), name, "font")?;
    requests.push(FileRequest {
        entry: entry.clone(),
        file,
        glyphs: BTreeSet::new(),
        codes: CodeSet::default(),
        selection: Selection::Builtin,
        is_compact: !host.acts_as_pdftex(),
    });
    Ok(Some(requests.len() - 1))
}

/// A `/Differences` array.
pub(super) fn differences<'a>(names: impl Iterator<Item = (u8, &'a [u8])>) -> Vec<u8> {
    let mut out = b"/Type /Encoding\n/Differences [".to_vec();
    let mut expected = None;
    for (code, name) in names {
        if expected != Some(code) {
            out.put(" ").int(code);
        }
        out.name(name);
        expected = code.checked_add(1);
    }

    out.put("]\n");
    out
}

impl Resource {
    /// `/FirstChar`, `/LastChar` and `/Widths`, whose numbers have `decimals` digits
    /// after the point.
    pub(super) fn put_widths(&self, out: &mut Vec<u8>, decimals: u32, width: impl Fn(u8) -> i32) {
        let first = self.used.iter().next().unwrap_or(0);
        let last = self.used.iter().next_back().unwrap_or(0);
        out.entry("/FirstChar", first)
            .entry("/LastChar", last)
            .put("/Widths ");
        out.array(first..=last, |out, code| out.real(width(code), decimals))
            .put("\n");
    }

    fn encoding<'a>(&self, encodings: &'a Encodings) -> Option<&'a SharedEncoding> {
        encodings.get(self.entry.as_ref()?.encoding_file.as_deref()?)
    }
}

impl PdfFonts {
    pub fn are_used(&self) -> bool {
        !self.resources.is_empty()
    }

    pub fn embed(
        &self,
        host: &mut impl PdfHost,
        raster: Raster,
        writer: &mut ObjectWriter,
    ) -> PdfResult {
        let encodings = self.read_encodings(host, writer)?;
        let (plan, requests) = self.plan(host, &encodings)?;
        let files = self.describe(&requests, writer)?;

        for font in &plan {
            let encoding = font.resource.encoding(&encodings);
            let file = font.request.map(|index| &files[index]);
            self.write_dictionary(host, font.resource, encoding, file, raster, writer)?;
        }

        for shared in encodings.values() {
            let name = |code| (code, shared.names.name(code).unwrap_or(NOTDEF));
            writer.dictionary(shared.id, &differences(shared.used.iter().map(name)));
        }

        let mut by_name: Vec<_> = files.into_iter().enumerate().collect();
        by_name.sort_by_key(|&(index, _)| &requests[index].entry.font_file);
        for (index, file) in by_name {
            // Readers space extracted text by the descriptor, so it is measured on the
            // font that pdfTeX takes.
            let is_shared = self
                .substitutes
                .iter()
                .any(|substitute| substitute.descriptor == file.descriptor);
            let user = plan
                .iter()
                .find(|font| font.request == Some(index) && !is_shared);
            let font = user.map_or(FontId::NULL, |user| user.resource.font);

            write_program(host, &requests[index], file, font, writer);
        }
        Ok(())
    }

    /// Cuts the font files down, and numbers their descriptors. Those that included pages
    /// use have a number already.
    fn describe(
        &self,
        requests: &[FileRequest],
        writer: &mut ObjectWriter,
    ) -> PdfResult<Vec<DescribedFont>> {
        let programs = prepare(requests, writer.compression)?;

        let mut descriptors = vec![None; requests.len()];
        for substitute in self.substitutes.iter() {
            let serves = |request: &FileRequest| same_program(&request.entry, &substitute.entry);
            if let Some(index) = requests.iter().position(serves) {
                descriptors[index] = Some(substitute.descriptor);
                let name = text(|out| out.name(&programs[index].name));
                writer.object(substitute.name, &name);
            }
        }

        let describe = |(program, known): (EmbeddedFont, Option<ObjectId>)| DescribedFont {
            program,
            descriptor: known.unwrap_or_else(|| writer.reserve()),
        };
        Ok(programs
            .into_iter()
            .zip(descriptors)
            .map(describe)
            .collect())
    }

    fn write_dictionary(
        &self,
        host: &mut impl PdfHost,
        resource: &Resource,
        encoding: Option<&SharedEncoding>,
        file: Option<&DescribedFont>,
        raster: Raster,
        writer: &mut ObjectWriter,
    ) -> PdfResult {
        let names = encoding.map(|shared| &shared.names);
        let mut out = b"/Type /Font\n".to_vec();

        match (resource.pixels, &resource.entry) {
            (None, Some(entry)) => {
                let font = &host.fonts()[resource.font];
                put_outline_font(&mut out, entry, file, font, writer);
                resource.put_widths(&mut out, 1, |code| stated_width(font, code, names, file));

                // A TrueType subset has its encoding built in.
                let encoding = encoding.filter(|_| entry.technology() != Technology::TrueType);
                out.optional_link("/Encoding", encoding.map(|shared| shared.id));

                // A font that has been made compact has lost its own encoding.
                let own = file.and_then(|file| file.program.encoding.as_ref());
                if let Some(own) = own.filter(|_| encoding.is_none() && !host.acts_as_pdftex()) {
                    let used = resource
                        .used
                        .iter()
                        .filter_map(|code| Some((code, own.name(code)?)));
                    out.put("/Encoding <<\n").put(differences(used)).put(">>\n");
                }
            }
            _ => bitmap::put_font(&mut out, host, resource, names, raster, writer)?,
        }

        let names = names.or(file.and_then(|file| file.program.encoding.as_ref()));
        self.put_additions(&mut out, host, resource, names, writer);
        writer.dictionary(resource.id, &out);
        Ok(())
    }

    fn read_encodings(
        &self,
        host: &mut impl PdfHost,
        writer: &mut ObjectWriter,
    ) -> PdfResult<Encodings<'_>> {
        let mut encodings = BTreeMap::new();
        for resource in self.resources.iter().rev() {
            let Some(name) = resource
                .entry
                .as_ref()
                .and_then(|entry| entry.encoding_file.as_deref())
            else {
                continue;
            };

            if !encodings.contains_key(name) {
                let file = read(host, FileKind::Enc, name, "encoding")?;
                announce(host, "{", &file.path, "}");
                let names = Encoding::parse(&file.bytes).in_file(&file.path)?;
                encodings.insert(
                    name,
                    SharedEncoding {
                        id: writer.reserve(),
                        names,
                        used: CodeSet::default(),
                    },
                );
            }

            encodings
                .entry(name)
                .and_modify(|shared| shared.used.add_all(resource.used));
        }
        Ok(encodings)
    }

    /// Reads the font files, and gathers the glyphs that all users of each one need.
    fn plan(
        &self,
        host: &mut impl PdfHost,
        encodings: &Encodings,
    ) -> PdfResult<(Vec<PlannedFont<'_>>, Vec<FileRequest>)> {
        let mut plan = Vec::new();
        let mut requests = Vec::new();
        for resource in self.resources.iter().rev() {
            let index = resource
                .entry
                .as_ref()
                .map(|entry| request_for(host, &mut requests, entry))
                .transpose()?
                .flatten();

            plan.push(PlannedFont {
                resource,
                request: index,
            });
            let Some(request) = index.map(|index| &mut requests[index]) else {
                continue;
            };

            match (resource.encoding(encodings), &request.entry.subfont) {
                (Some(shared), _) if request.entry.technology() == Technology::TrueType => {
                    request.selection = Selection::Names(shared.names.clone());
                }
                (Some(shared), _) => {
                    request.glyphs.extend(
                        resource
                            .used
                            .iter()
                            .filter_map(|code| Some(shared.names.name(code)?.to_vec())),
                    );
                    continue;
                }
                (None, Some(subfont)) => {
                    let file = read(
                        host,
                        FileKind::Subfont,
                        &subfont.definition_file,
                        "subfont definition",
                    )?;
                    request.selection = Selection::Subfont(
                        subfont_codes(&file.bytes, &subfont.suffix)
                            .in_file(&file.path)?
                            .into(),
                    );
                }
                (None, None) => {}
            }

            request.codes.add_all(resource.used);
        }

        for substitute in self.substitutes.iter() {
            if let Some(index) = request_for(host, &mut requests, &substitute.entry)? {
                requests[index]
                    .glyphs
                    .extend(substitute.glyphs.iter().cloned());
            }
        }
        Ok((plan, requests))
    }

    /// The ToUnicode map, and what `\pdffontattr` gave any of the fonts that share the
    /// resource.
    fn put_additions(
        &self,
        out: &mut Vec<u8>,
        host: &impl PdfHost,
        resource: &Resource,
        names: Option<&Encoding>,
        writer: &mut ObjectWriter,
    ) {
        let shares = |font: &FontId| match self.known_face(*font) {
            Some(Face::Real(face)) => face.text.resource == resource.font,
            _ => false,
        };
        let attributes = self
            .attributes
            .get(&resource.font)
            .filter(|own| !own.is_empty());
        let attributes = attributes.or_else(|| {
            self.attributes
                .iter()
                .find(|(font, text)| shares(font) && !text.is_empty())
                .map(|found| found.1)
        });

        let attributes = attributes.map_or(&[][..], Vec::as_slice);
        let is_wanted = (host.int(IntParam::PdfGenToUnicode) > 0 || !host.acts_as_pdftex())
            && !self.meanings.is_empty()
            && !self.without_unicode.contains(&resource.font)
            && memchr::memmem::find(attributes, b"/ToUnicode").is_none();

        if let Some(names) = names.filter(|_| is_wanted) {
            let id = writer.reserve();
            let tfm = &host.fonts()[resource.font].name;

            // pdfTeX sets one font's own space in the font that comes before it.
            let mut codes = resource.used;
            if self.spaces.values().any(|&has_space| has_space) {
                codes.insert(b' ');
            }

            let map = self.meanings.character_map(tfm, names, codes.iter());
            writer.stream(id, Vec::new(), map);
            out.link("/ToUnicode", id);
        }
        out.line(attributes);
    }
}

fn put_outline_font(
    out: &mut Vec<u8>,
    entry: &MapEntry,
    file: Option<&DescribedFont>,
    font: &Font,
    writer: &mut ObjectWriter,
) {
    let (name, descriptor) = match file {
        Some(file) => (file.program.name.clone(), file.descriptor),
        None => {
            let name = entry.postscript_name.clone().unwrap_or_default();
            let is_symbolic = name == b"Symbol" || name == b"ZapfDingbats";
            let flags = entry.flags.unwrap_or(if is_symbolic {
                SYMBOLIC
            } else {
                SERIF_AND_NOT_SYMBOLIC
            });

            let absent = EmbeddedFont {
                name,
                italic_angle: slant_angle(font),
                ..EmbeddedFont::default()
            };
            let descriptor = writer.add_dictionary(&descriptor_entries(&absent, flags, font));
            (absent.name, descriptor)
        }
    };

    out.put(if entry.technology() == Technology::TrueType {
        "/Subtype /TrueType\n"
    } else {
        "/Subtype /Type1\n"
    });
    out.put("/BaseFont ")
        .name(&name)
        .put("\n")
        .link("/FontDescriptor", descriptor);
}

/// In ten-thousandths of the font's size. Like dvipdfmx, a compact font states its outlines' own widths,
/// which are often rounded, where they agree with the TFM file.
fn stated_width(
    font: &Font,
    code: u8,
    names: Option<&Encoding>,
    file: Option<&DescribedFont>,
) -> i32 {
    const TOLERANCE: u32 = 10;

    let measured = divide(font.metrics().width(code), rounded_size(font.size), 4).digits;
    let own = file.and_then(|DescribedFont { program, .. }| {
        program
            .widths
            .get(names.or(program.encoding.as_ref())?.name(code)?)
            .copied()
    });
    own.filter(|own| own.abs_diff(measured) <= TOLERANCE)
        .unwrap_or(measured)
}

fn slant_angle(font: &Font) -> f64 {
    -libm::atan(f64::from(font.get(Parameter::SLANT).0) / 65_536.0).to_degrees()
}

/// What the font file does not say is measured on typical letters of `font`, which may be
/// the null font.
fn descriptor_entries(program: &EmbeddedFont, flags: i32, font: &Font) -> Vec<u8> {
    let thousandths = |length: Scaled| divide(length, rounded_size(font.size), 3).digits;
    let size = |code| font.metrics().size(code);

    let mut ascent = program.ascent.unwrap_or(thousandths(size(b'h').height));
    let mut descent = program
        .descent
        .unwrap_or(-thousandths(size(b'y').depth).max(0));
    let mut capitals = thousandths(size(b'H').height);
    let mut corners = program.bounding_box;

    if font.size.is_zero() {
        [_, descent, _, ascent] = corners;
        capitals = ascent;
    } else if corners == [0; 4] {
        corners = [
            0,
            descent,
            thousandths(font.get(Parameter::QUAD)),
            ascent.max(capitals),
        ];
    }

    let stem_width = program
        .stem_width
        .unwrap_or(thousandths(size(b'.').width / 3));

    let mut out = b"/Type /FontDescriptor\n/FontName ".to_vec();
    out.name(&program.name).put("\n").entry("/Flags", flags);
    out.put("/FontBBox ").array(corners, Syntax::int).put("\n");
    out.entry("/Ascent", ascent)
        .entry("/CapHeight", capitals)
        .entry("/Descent", descent)
        .entry("/ItalicAngle", program.italic_angle.round() as i32)
        .entry("/StemV", stem_width)
        .entry("/XHeight", thousandths(font.get(Parameter::X_HEIGHT)));
    out
}

fn write_program(
    host: &mut impl PdfHost,
    request: &FileRequest,
    DescribedFont {
        program,
        descriptor,
    }: DescribedFont,
    font: FontId,
    writer: &mut ObjectWriter,
) {
    let (open, close) = if request.entry.embedding == Embedding::Whole {
        ("<<", ">>")
    } else {
        ("<", ">")
    };
    announce(host, open, &request.file.path, close);

    for glyph in &program.missing {
        host.warn(Warning::file(
            &request.file.path,
            format!("glyph `{}' undefined", glyph.escape_ascii()),
        ));
    }

    let mut out = descriptor_entries(
        &program,
        request.entry.flags.unwrap_or(SYMBOLIC),
        &host.fonts()[font],
    );

    if !program.glyphs.is_empty() && host.int(IntParam::PdfOmitCharset) == 0 {
        let glyphs = program.glyphs.iter().filter(|glyph| *glyph != NOTDEF);
        out.put("/CharSet ")
            .string(&text(|names| {
                glyphs.fold(names, |names, glyph| names.name(glyph))
            }))
            .put("\n");
    }

    let stream = writer.reserve();
    writer.dictionary(descriptor, out.link(program.key, stream));
    writer.encoded_stream(stream, program.entries, program.data);
}

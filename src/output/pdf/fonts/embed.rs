//! The last step for fonts: their dictionaries, encodings, descriptors and programs are
//! written.

use std::collections::{BTreeMap, BTreeSet};

use super::program::{Embedded, Order, Selection, fill, same_program};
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
use crate::output::pdf::writer::Writer;
use crate::system::{FileKind, InputFile};

const SYMBOLIC: i32 = 4;
const SERIF_AND_NOT_SYMBOLIC: i32 = 34;

/// An encoding file, which all its fonts share.
struct SharedEncoding {
    id: ObjectId,
    names: Encoding,
    used: CodeSet,
}

/// Which order a resource's glyphs are in.
type Plan<'a> = Vec<(&'a Resource, Option<usize>)>;

fn read(host: &mut impl PdfHost, kind: FileKind, name: &[u8], what: &str) -> PdfResult<InputFile> {
    host.files()
        .read(kind, name)
        .ok_or_else(|| PdfError::file(name, format!("cannot open {what} file for reading")))
}

/// The index of the order for an entry's font file.
fn order_for(
    host: &mut impl PdfHost,
    orders: &mut Vec<Order>,
    entry: &MapEntry,
) -> PdfResult<Option<usize>> {
    let Some(name) = &entry.font_file else {
        return Ok(None);
    };

    if let Some(index) = orders
        .iter()
        .position(|order| same_program(&order.entry, entry))
    {
        if entry.embedding == Embedding::Whole {
            orders[index].entry.embedding = Embedding::Whole;
        }
        return Ok(Some(index));
    }

    let file = read(host, entry.file_kind(), name, "font")?;
    let glyphs = BTreeSet::new();
    let codes = CodeSet::default();
    orders.push(Order {
        entry: entry.clone(),
        file,
        glyphs,
        codes,
        selection: Selection::Builtin,
    });
    Ok(Some(orders.len() - 1))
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

    fn encoding<'a>(
        &self,
        encodings: &'a BTreeMap<&[u8], SharedEncoding>,
    ) -> Option<&'a SharedEncoding> {
        encodings.get(self.entry.as_ref()?.encoding_file.as_deref()?)
    }
}

impl PdfFonts {
    pub fn embed(&self, host: &mut impl PdfHost, raster: Raster, writer: &mut Writer) -> PdfResult {
        let encodings = self.read_encodings(host, writer)?;
        let (plan, orders) = self.plan(host, &encodings)?;
        let programs = fill(&orders, writer.compression)
            .into_iter()
            .collect::<PdfResult<Vec<_>>>()?;
        let mut descriptors: Vec<Option<ObjectId>> = vec![None; orders.len()];
        for substitute in &self.substitutes {
            if let Some(index) = orders
                .iter()
                .position(|order| same_program(&order.entry, &substitute.entry))
            {
                descriptors[index] = Some(substitute.descriptor);
                writer.object(
                    substitute.name,
                    &text(|out| out.name(&programs[index].name)),
                );
            }
        }
        let descriptors: Vec<ObjectId> = descriptors
            .into_iter()
            .map(|id| id.unwrap_or_else(|| writer.reserve()))
            .collect();

        for &(resource, order) in &plan {
            let shared = resource.encoding(&encodings);
            let program = order.map(|index| (&programs[index], descriptors[index]));
            let mut out = b"/Type /Font\n".to_vec();

            match (resource.pixels, &resource.entry) {
                (None, Some(entry)) => {
                    put_outline_font(
                        &mut out,
                        (resource, entry),
                        program,
                        &host.fonts()[resource.font],
                        writer,
                    );
                    out.optional_link(
                        "/Encoding",
                        shared
                            .filter(|_| entry.technology() != Technology::TrueType)
                            .map(|shared| shared.id),
                    );
                }
                _ => bitmap::put_font(
                    &mut out,
                    host,
                    resource,
                    shared.map(|shared| &shared.names),
                    raster,
                    writer,
                )?,
            }

            let names = shared
                .map(|shared| &shared.names)
                .or(program.and_then(|(program, _)| program.encoding.as_ref()));
            self.put_additions(&mut out, host, resource, names, writer);
            writer.dictionary(resource.id, &out);
        }
        for shared in encodings.values() {
            let names = shared
                .used
                .iter()
                .map(|code| (code, shared.names.name(code).unwrap_or(NOTDEF)));
            writer.dictionary(shared.id, &differences(names));
        }
        let mut finished: Vec<_> = orders.iter().zip(programs).enumerate().collect();
        finished.sort_by_key(|(_, (order, _))| &order.entry.font_file);
        for (index, (order, program)) in finished {
            // Readers space extracted text by the descriptor, so it is measured on the
            // font that pdfTeX takes.
            let is_shared = self
                .substitutes
                .iter()
                .any(|substitute| substitute.descriptor == descriptors[index]);

            let font = plan
                .iter()
                .find(|(_, order)| *order == Some(index) && !is_shared)
                .map_or(FontId::NULL, |(resource, _)| resource.font);
            write_program(host, order, program, (descriptors[index], font), writer);
        }
        Ok(())
    }

    fn read_encodings(
        &self,
        host: &mut impl PdfHost,
        writer: &mut Writer,
    ) -> PdfResult<BTreeMap<&[u8], SharedEncoding>> {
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

            encodings.entry(name).and_modify(|shared| {
                resource
                    .used
                    .iter()
                    .for_each(|code| shared.used.insert(code))
            });
        }
        Ok(encodings)
    }

    /// Reads the font files, and gathers the glyphs that all users of each one need.
    fn plan(
        &self,
        host: &mut impl PdfHost,
        encodings: &BTreeMap<&[u8], SharedEncoding>,
    ) -> PdfResult<(Plan<'_>, Vec<Order>)> {
        let mut plan = Vec::new();
        let mut orders = Vec::new();
        for resource in self.resources.iter().rev() {
            let index = resource
                .entry
                .as_ref()
                .map(|entry| order_for(host, &mut orders, entry))
                .transpose()?
                .flatten();

            plan.push((resource, index));
            let Some(order) = index.map(|index| &mut orders[index]) else {
                continue;
            };

            match (resource.encoding(encodings), &order.entry.subfont) {
                (Some(shared), _) if order.entry.technology() == Technology::TrueType => {
                    order.selection = Selection::Names(shared.names.clone());
                }
                (Some(shared), _) => {
                    order.glyphs.extend(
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
                    order.selection = Selection::Subfont(
                        subfont_codes(&file.bytes, &subfont.suffix)
                            .in_file(&file.path)?
                            .into(),
                    );
                }
                (None, None) => {}
            }

            resource
                .used
                .iter()
                .for_each(|code| order.codes.insert(code));
        }

        for substitute in &self.substitutes {
            if let Some(index) = order_for(host, &mut orders, &substitute.entry)? {
                orders[index]
                    .glyphs
                    .extend(substitute.glyphs.iter().cloned());
            }
        }
        Ok((plan, orders))
    }

    /// The ToUnicode map, and what `\pdffontattr` gave any of the fonts that share the
    /// resource.
    fn put_additions(
        &self,
        out: &mut Vec<u8>,
        host: &impl PdfHost,
        resource: &Resource,
        names: Option<&Encoding>,
        writer: &mut Writer,
    ) {
        let shares = |font: &FontId| matches!(self.known_face(*font), Some(Face::Real(face)) if face.text.resource == resource.font);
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
        let is_wanted = host.int(IntParam::PdfGenToUnicode) > 0
            && !self.meanings.is_empty()
            && !self.without_unicode.contains(&resource.font)
            && memchr::memmem::find(attributes, b"/ToUnicode").is_none();

        if let Some(names) = names.filter(|_| is_wanted) {
            let id = writer.reserve();
            let tfm = &host.fonts()[resource.font].name;
            writer.stream(
                id,
                Vec::new(),
                self.meanings
                    .character_map(tfm, names, resource.used.iter()),
            );
            out.link("/ToUnicode", id);
        }
        out.line(attributes);
    }
}

fn put_outline_font(
    out: &mut Vec<u8>,
    (resource, entry): (&Resource, &MapEntry),
    program: Option<(&Embedded, ObjectId)>,
    font: &Font,
    writer: &mut Writer,
) {
    let (name, descriptor) = match program {
        Some((program, descriptor)) => (program.name.clone(), descriptor),
        None => {
            let name = entry.postscript_name.clone().unwrap_or_default();
            let is_symbolic = name == b"Symbol" || name == b"ZapfDingbats";
            let flags = entry.flags.unwrap_or(if is_symbolic {
                SYMBOLIC
            } else {
                SERIF_AND_NOT_SYMBOLIC
            });

            let absent = Embedded {
                name,
                italic_angle: slant_angle(font),
                ..Embedded::default()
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
    resource.put_widths(out, 1, |code| {
        divide(font.metrics().width(code), rounded_size(font.size), 4).digits
    });
}

fn slant_angle(font: &Font) -> f64 {
    -libm::atan(f64::from(font.get(Parameter::SLANT).0) / 65_536.0).to_degrees()
}

/// What the font file does not say is measured on typical letters of `font`, which may be
/// the null font.
fn descriptor_entries(program: &Embedded, flags: i32, font: &Font) -> Vec<u8> {
    let thousandths = |length: Scaled| divide(length, rounded_size(font.size), 3).digits;
    let size = |code| font.metrics().size(code);

    let (mut ascent, mut descent) = program.extent.unwrap_or((
        thousandths(size(b'h').height),
        -thousandths(size(b'y').depth).max(0),
    ));
    let mut capitals = thousandths(size(b'H').height);
    let mut corners = program.bounding_box;
    if font.size.is_zero() {
        ascent = corners[3];
        descent = corners[1];
        capitals = corners[3];
    } else if corners == [0; 4] {
        corners = [
            0,
            descent,
            thousandths(font.get(Parameter::QUAD)),
            ascent.max(capitals),
        ];
    }
    let mut out = b"/Type /FontDescriptor\n/FontName ".to_vec();
    out.name(&program.name)
        .put("\n")
        .entry("/Flags", flags)
        .put("/FontBBox ")
        .array(corners, Syntax::int)
        .put("\n");
    out.entry("/Ascent", ascent)
        .entry("/CapHeight", capitals)
        .entry("/Descent", descent);
    out.entry("/ItalicAngle", program.italic_angle.round() as i32);
    out.entry(
        "/StemV",
        program
            .stem_width
            .unwrap_or_else(|| thousandths(size(b'.').width / 3)),
    );
    out.entry("/XHeight", thousandths(font.get(Parameter::X_HEIGHT)));
    out
}

fn write_program(
    host: &mut impl PdfHost,
    order: &Order,
    program: Embedded,
    (descriptor, font): (ObjectId, FontId),
    writer: &mut Writer,
) {
    let (open, close) = if order.entry.embedding == Embedding::Whole {
        ("<<", ">>")
    } else {
        ("<", ">")
    };
    announce(host, open, &order.file.path, close);

    for glyph in &program.missing {
        host.warn(Warning::file(
            &order.file.path,
            format!("glyph `{}' undefined", glyph.escape_ascii()),
        ));
    }

    let mut out = descriptor_entries(
        &program,
        order.entry.flags.unwrap_or(SYMBOLIC),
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

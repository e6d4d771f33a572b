//! Native fonts, which PDF calls CID fonts.
//!
//! Glyphs get their codes in the order of their first use, and the embedded subset has them in that
//! order. Each glyph also learns from its first use what text it stands for. Where that does not
//! give a cluster's text, as with reordered vowels, the page has to spell the text out.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::clusters::Cluster;
use super::program::{on_two_threads, tagged};
use super::unicode::unicode_map;
use crate::base::pieces::{Listed, Part};
use crate::font::binary::Malformed;
use crate::font::cid::{Subset, subset};
use crate::font::native::{FontProgram, GlyphId, NativeFont};
use crate::font::truetype::SfntFont;
use crate::font::{FontId, Fonts};
use crate::output::GlyphRun;
use crate::output::pdf::error::{InFile, PdfResult};
use crate::output::pdf::file::Deflater;
use crate::output::pdf::syntax::{ObjectId, Syntax, text};
use crate::output::pdf::writer::ObjectWriter;

/// The rest of a font's index chooses an instance of a variable font.
const FACE_BITS: u32 = 0xFFFF;

#[derive(Default, Serialize, Deserialize)]
pub struct CidFonts {
    fonts: Listed<CidFont>,
    /// One serves all sizes and features of a face.
    by_user: BTreeMap<FontId, usize>,
}

/// Lengths are in units of the font's size.
#[derive(Serialize, Deserialize)]
pub struct CidFont {
    pub id: ObjectId,
    pub ascent: f64,
    pub descent: f64,
    first_user: FontId,
    path: Vec<u8>,
    index: u32,
    is_vertical: bool,
    /// By code.
    used: Vec<UsedGlyph>,
    /// By glyph. Zero for one that has not been used.
    #[serde(with = "crate::base::bulk")]
    codes: Vec<u16>,
}

#[derive(Serialize, Deserialize)]
struct UsedGlyph {
    id: u16,
    advance: f64,
    /// In UTF-16.
    meaning: Vec<u16>,
}

/// A font's objects, all but their numbers.
struct PreparedFont {
    name: Vec<u8>,
    is_truetype: bool,
    program_entries: Vec<u8>,
    program: Vec<u8>,
    descriptor: Vec<u8>,
    widths: Vec<u8>,
    unicode_map: Vec<u8>,
}

impl CidFonts {
    pub fn part(&mut self) -> &mut dyn Part {
        &mut self.fonts
    }

    /// Every glyph of the run has a code in it.
    pub fn font_for(
        &mut self,
        run: &GlyphRun,
        native: &NativeFont,
        writer: &mut ObjectWriter,
    ) -> PdfResult<&mut CidFont> {
        let index = match self.by_user.get(&run.font) {
            Some(&index) => index,
            None => self.add_user(run.font, native, writer)?,
        };

        let font = &mut self.fonts[index];
        let is_new = |font: &CidFont, id: GlyphId| id != GlyphId::MISSING && font.code(id) == 0;
        if run.glyphs.iter().any(|glyph| is_new(font, glyph.id)) {
            let program = native.program();
            let face = SfntFont::parse_at(&program, font.index).in_file(&font.path)?;
            for glyph in run.glyphs {
                if is_new(font, glyph.id) && face.has_glyph(glyph.id.0) {
                    font.add_glyph(glyph.id, &face);
                }
            }
        }
        Ok(font)
    }

    fn add_user(
        &mut self,
        user: FontId,
        native: &NativeFont,
        writer: &mut ObjectWriter,
    ) -> PdfResult<usize> {
        let definition = native.definition();
        let path = definition.path.as_bytes();
        let index = definition.index & FACE_BITS;
        let is_vertical = definition.is_vertical;

        let serves = |font: &CidFont| {
            font.path == path && font.index == index && font.is_vertical == is_vertical
        };
        let place = self
            .fonts
            .iter()
            .position(serves)
            .unwrap_or(self.fonts.len());
        if place == self.fonts.len() {
            let program = native.program();
            let face = SfntFont::parse_at(&program, index).in_file(path)?;
            let [ascent, descent] = face.line_extent();

            let mut font = CidFont {
                id: writer.reserve(),
                ascent,
                descent,
                first_user: user,
                path: path.to_vec(),
                index,
                is_vertical,
                used: Vec::new(),
                codes: Vec::new(),
            };
            font.add_glyph(GlyphId::MISSING, &face);
            self.fonts.push(font);
        }

        self.by_user.insert(user, place);
        Ok(place)
    }

    pub fn embed(&self, fonts: &Fonts, writer: &mut ObjectWriter) -> PdfResult {
        let program = |font: &CidFont| {
            fonts[font.first_user]
                .native()
                .map(NativeFont::program)
                .unwrap_or_default()
        };
        let jobs: Vec<(&CidFont, FontProgram)> = self
            .fonts
            .iter()
            .map(|font| (font, program(font)))
            .collect();

        let compression = writer.compression;
        let prepared = on_two_threads(&jobs, |(font, program), deflater| {
            let prepared = font.prepare(program).in_file(&font.path)?;
            prepared.compressed(deflater, compression)
        })?;

        for (font, prepared) in self.fonts.iter().zip(prepared) {
            font.write(prepared, writer);
        }
        Ok(())
    }
}

impl CidFont {
    #[inline]
    fn code(&self, glyph: GlyphId) -> u16 {
        self.codes.get(usize::from(glyph.0)).copied().unwrap_or(0)
    }

    #[inline]
    pub fn code_and_advance(&self, glyph: GlyphId) -> (u16, f64) {
        let code = self.code(glyph);
        (code, self.used[usize::from(code)].advance)
    }

    fn add_glyph(&mut self, GlyphId(id): GlyphId, face: &SfntFont) {
        let place = usize::from(id);
        self.codes.resize(self.codes.len().max(place + 1), 0);
        self.codes[place] = self.used.len() as u16;

        let advance = if self.is_vertical {
            face.vertical_advance(id)
        } else {
            face.width(id)
        };
        self.used.push(UsedGlyph {
            id,
            advance,
            meaning: Vec::new(),
        });
    }

    #[inline]
    fn meaning(&self, glyph: GlyphId) -> &[u16] {
        &self.used[usize::from(self.code(glyph))].meaning
    }

    /// The glyph of missing characters never means anything.
    fn suggest_meaning(&mut self, glyph: GlyphId, text: &[u16]) {
        let code = usize::from(self.code(glyph));
        if code > 0 && self.used[code].meaning.is_empty() {
            self.used[code].meaning = text.to_vec();
        }
    }

    /// Gives a meaning to the glyphs that have none yet. True if a reader will get the cluster's
    /// text from the glyphs alone.
    #[inline]
    pub fn learn(&mut self, cluster: &Cluster, native: &NativeFont) -> bool {
        match cluster.glyphs {
            _ if cluster.text.is_empty() => true,
            [only] if self.meaning(only.id) == cluster.text => true,
            [only] => self.learn_one(only.id, cluster.text, native),
            _ => self.learn_several(cluster, native),
        }
    }

    /// As with xdvipdfmx, a small capital means a capital if the font has it for that too.
    fn learn_one(&mut self, glyph: GlyphId, text: &[u16], native: &NativeFont) -> bool {
        let capital = capital_of(text);
        if self.meaning(glyph).is_empty() {
            let is_its_small_form =
                |&capital: &u16| native.small_capital(native.glyph(capital.into())) == Some(glyph);
            let capital = capital.filter(is_its_small_form).map(|capital| [capital]);
            self.suggest_meaning(glyph, capital.as_ref().map_or(text, |capital| capital));
        }

        let meaning = self.meaning(glyph);
        meaning == text || capital.is_some_and(|capital| meaning == [capital])
    }

    fn learn_several(&mut self, cluster: &Cluster, native: &NativeFont) -> bool {
        let glyphs = || cluster.glyphs.iter().map(|glyph| glyph.id);
        if glyphs().any(|glyph| self.meaning(glyph).is_empty()) {
            // A character's own glyph stands for it, and some other glyph for all that is left.
            let mut left = Vec::new();
            for character in char::decode_utf16(cluster.text.iter().copied()).flatten() {
                let mut units = [0; 2];
                let units = character.encode_utf16(&mut units);
                match glyphs().find(|&glyph| glyph == native.glyph(character.into())) {
                    Some(own) => self.suggest_meaning(own, units),
                    None => left.extend_from_slice(units),
                }
            }

            if let Some(other) = glyphs().find(|&glyph| self.meaning(glyph).is_empty()) {
                self.suggest_meaning(other, &left);
            }
        }

        // A reader turns right-to-left text round by itself.
        let meanings = glyphs().map(|glyph| self.meaning(glyph));
        meanings.clone().all(|meaning| !meaning.is_empty())
            && (meanings.clone().flatten().eq(cluster.text)
                || is_right_to_left(cluster.text) && meanings.rev().flatten().eq(cluster.text))
    }

    fn prepare(&self, file: &[u8]) -> Result<PreparedFont, Malformed> {
        let face = SfntFont::parse_at(file, self.index)?;
        let glyphs: Vec<u16> = self.used.iter().map(|glyph| glyph.id).collect();
        let name = tagged(
            &face.name_for_embedding(),
            glyphs.iter().map(|glyph| glyph.to_be_bytes()),
        );

        let (is_truetype, program_entries, program) = match subset(file, self.index, &glyphs)? {
            Subset::TrueType(font) => (
                true,
                text(|out| out.entry("/Length1", font.len() as i64)),
                font,
            ),
            Subset::Compact(font) => (false, b"/Subtype /CIDFontType0C\n".to_vec(), font),
        };

        Ok(PreparedFont {
            descriptor: descriptor(&name, &face),
            widths: self.widths(&face),
            unicode_map: self.unicode_map(&face),
            name,
            is_truetype,
            program_entries,
            program,
        })
    }

    /// As with dvipdfmx they are whole numbers, and a line of text does not make up for the rounding.
    fn widths(&self, face: &SfntFont) -> Vec<u8> {
        fn thousandths(out: &mut Vec<u8>, length: f64) -> &mut Vec<u8> {
            out.int((length * 1000.0).round() as i64)
        }

        let widths = self.used.iter().map(|glyph| face.width(glyph.id));
        let mut out = text(|out| out.put("/W [0 ").array(widths, thousandths).put("]\n"));
        if self.is_vertical {
            let metrics = |glyph: &UsedGlyph| {
                [
                    -glyph.advance,
                    face.width(glyph.id) / 2.0,
                    face.vertical_origin(glyph.id),
                ]
            };
            out.put("/W2 [0 ")
                .array(self.used.iter().flat_map(metrics), thousandths)
                .put("]\n");
        }
        out
    }

    /// A glyph that was only ever chosen by its number means what the font says.
    fn unicode_map(&self, face: &SfntFont) -> Vec<u8> {
        let plain = |glyph: &UsedGlyph| face.plain_glyph(glyph.id).unwrap_or(glyph.id);
        let unknown = self.used[1..]
            .iter()
            .filter(|glyph| glyph.meaning.is_empty());
        let characters = face.characters_of(&unknown.map(plain).collect::<Vec<_>>());

        let meanings = (0..=u16::MAX).zip(&self.used).filter_map(|(code, glyph)| {
            let mut units = [0; 2];
            let units = match &glyph.meaning[..] {
                [] => characters.get(&plain(glyph))?.encode_utf16(&mut units),
                known => as_one_character(known),
            };
            let digits = text(|out| {
                units
                    .iter()
                    .fold(out, |out, unit| out.hex(&unit.to_be_bytes()))
            });
            Some((code.to_be_bytes(), digits))
        });
        unicode_map(&meanings.collect::<Vec<_>>())
    }

    fn write(&self, mut prepared: PreparedFont, writer: &mut ObjectWriter) {
        let (file_key, kind) = if prepared.is_truetype {
            (
                "/FontFile2",
                "/Subtype /CIDFontType2\n/CIDToGIDMap /Identity\n",
            )
        } else {
            ("/FontFile3", "/Subtype /CIDFontType0\n")
        };

        let program = writer.reserve();
        writer.encoded_stream(program, prepared.program_entries, prepared.program);
        let unicode_map = writer.reserve();
        writer.stream(unicode_map, Vec::new(), prepared.unicode_map);
        let descriptor = writer.add_dictionary(prepared.descriptor.link(file_key, program));

        let common = text(|out| {
            out.put("/Type /Font\n/BaseFont ")
                .name(&prepared.name)
                .put("\n")
        });
        let mut out = common.clone();
        out.put(kind)
            .link("/FontDescriptor", descriptor)
            .put(&prepared.widths);
        out.put("/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >>\n");
        let descendant = writer.add_dictionary(&out);

        let mut out = common;
        out.put("/Subtype /Type0\n/Encoding /Identity-")
            .put(if self.is_vertical { "V\n" } else { "H\n" });
        out.put("/DescendantFonts ")
            .references([descendant])
            .link("\n/ToUnicode", unicode_map);
        writer.dictionary(self.id, &out);
    }
}

impl PreparedFont {
    fn compressed(mut self, deflater: &mut Deflater, level: u8) -> PdfResult<Self> {
        if level > 0 {
            self.program = deflater.deflate(&self.program, level)?;
            self.program_entries.put("/Filter /FlateDecode\n");
        }
        Ok(self)
    }
}

/// If `text` is one letter that has one capital.
fn capital_of(text: &[u16]) -> Option<u16> {
    let &[letter] = text else {
        return None;
    };
    let mut capitals = char::from_u32(letter.into())?.to_uppercase();
    let capital = capitals.next().filter(|_| capitals.next().is_none())?;
    u16::try_from(capital).ok()
}

/// Readers that turn right-to-left text round would swap the two letters of Arabic's lam-alef.
fn as_one_character(text: &[u16]) -> &[u16] {
    match text {
        [0x0644, 0x0622] => &[0xFEF5],
        [0x0644, 0x0623] => &[0xFEF7],
        [0x0644, 0x0625] => &[0xFEF9],
        [0x0644, 0x0627] => &[0xFEFB],
        other => other,
    }
}

/// Hebrew, Arabic and their neighbours, with their presentation forms.
fn is_right_to_left(text: &[u16]) -> bool {
    matches!(
        text.first(),
        Some(0x0590..=0x08FF | 0xFB1D..=0xFDFF | 0xFE70..=0xFEFC)
    )
}

fn descriptor(name: &[u8], face: &SfntFont) -> Vec<u8> {
    const SYMBOLIC: i32 = 4;
    /// Required, but only used to choose a stand-in for a font that is not embedded.
    const STEM_WIDTH: i32 = 80;

    let metrics = face.metrics();
    let mut out = b"/Type /FontDescriptor\n/FontName ".to_vec();
    out.name(name).entry("\n/Flags", SYMBOLIC);
    out.put("/FontBBox ")
        .array(metrics.bounding_box, Syntax::int)
        .put("\n");
    out.entry("/Ascent", metrics.ascent)
        .entry("/CapHeight", metrics.ascent)
        .entry("/Descent", metrics.descent)
        .entry("/ItalicAngle", metrics.italic_angle.round() as i32)
        .entry("/StemV", STEM_WIDTH);
    out
}

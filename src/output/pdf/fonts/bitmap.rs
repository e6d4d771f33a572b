//! PK bitmaps as Type 3 fonts, for fonts that the map does not name.

use super::embed::differences;
use super::{Raster, Resource, file_name, rounded_size};
use crate::base::parameters::TokensParam;
use crate::font::encoding::Encoding;
use crate::font::pk::{Bitmap, bitmaps};
use crate::output::pdf::error::{InFile, PdfError, PdfResult};
use crate::output::pdf::host::{PdfHost, Warning, announce};
use crate::output::pdf::syntax::{Syntax, text};
use crate::output::pdf::units::PixelScale;
use crate::output::pdf::writer::ObjectWriter;

/// Fonts exist at the half steps of `\magstep`, so a resolution that misses one by a dot
/// is taken for it.
fn nearest_magstep(dpi: i32, base: i32) -> i32 {
    let steps = (-40..40)
        .map(|halves| (f64::from(base) * libm::pow(1.2, f64::from(halves) / 2.0)).round() as i32);
    steps
        .filter(|step| step.abs_diff(dpi) <= 1)
        .min_by_key(|step| step.abs_diff(dpi))
        .unwrap_or(dpi)
}

/// Left, bottom, right and top, in pixels.
fn corners(bitmap: &Bitmap) -> [i64; 4] {
    let left = -i64::from(bitmap.reference_column);
    let top = i64::from(bitmap.reference_row) + 1;
    [
        left,
        top - bitmap.height as i64,
        left + bitmap.width as i64 + 1,
        top,
    ]
}

fn procedure(bitmap: &Bitmap, advance: i32) -> Vec<u8> {
    let corners = corners(bitmap);
    let width = bitmap.width as i64;
    let height = bitmap.height as i64;
    let mut out = Vec::new();
    corners
        .iter()
        .fold(out.real(advance, 2).put(" 0"), |out, &side| {
            out.put(" ").int(side)
        })
        .put(" d1\n");

    if !bitmap.rows.is_empty() {
        out.put(format!(
            "q\n{width} 0 0 {height} {} {} cm\n",
            corners[0], corners[1]
        ));
        out.put("BI\n")
            .entry("/W", width)
            .entry("/H", height)
            .put("/IM true\n/BPC 1\n/D [1 0]\nID ");
        out.put(&bitmap.rows).put("\nEI\nQ\n");
    }
    out
}

/// The characters in use, by their codes.
fn read_bitmaps(
    host: &mut impl PdfHost,
    resource: &Resource,
    raster: Raster,
) -> PdfResult<Vec<Bitmap>> {
    let font = &host.fonts()[resource.font];
    let name = file_name(host, resource.font);
    let size = f64::from(rounded_size(font.size).0);
    let exact = f64::from(raster.resolution) * size / f64::from(font.design_size.0);
    let dpi = nearest_magstep(exact.round() as i32, raster.resolution);

    let mode = host.text(TokensParam::PdfPkMode);
    let found = host
        .files()
        .read_pk(&name, dpi as u32, raster.resolution as u32, &mode);
    let Some(file) = found else {
        let cause = format!("Font {} at {dpi} not found", name.escape_ascii());
        return Err(PdfError::file(&name, cause));
    };
    announce(host, " <", &file.path, ">");

    let mut bitmaps =
        bitmaps(&file.bytes, |code| resource.used.contains(code)).in_file(&file.path)?;
    bitmaps.sort_by_key(|bitmap| bitmap.code);

    for code in resource.used.iter() {
        if bitmaps.iter().all(|bitmap| bitmap.code != code) {
            host.warn(Warning::file(
                &file.path,
                format!("character {code} undefined"),
            ));
        }
    }
    Ok(bitmaps)
}

pub(super) fn put_font(
    out: &mut Vec<u8>,
    host: &mut impl PdfHost,
    resource: &Resource,
    encoding: Option<&Encoding>,
    raster: Raster,
    writer: &mut ObjectWriter,
) -> PdfResult {
    let bitmaps = read_bitmaps(host, resource, raster)?;
    let font = &host.fonts()[resource.font];
    let metrics = font.metrics();
    let size = rounded_size(font.size);

    let scale = PixelScale::new(size, raster.resolution, raster.precision);
    let advance = |code| {
        if resource.used.contains(code) {
            scale.width(metrics.width(code)).digits
        } else {
            0
        }
    };
    let name_of = |code| {
        encoding
            .and_then(|names| names.name(code))
            .map_or(format!("a{code}").into_bytes(), <[u8]>::to_vec)
    };
    let names: Vec<_> = bitmaps
        .iter()
        .map(|bitmap| (bitmap.code, name_of(bitmap.code)))
        .collect();
    let join = |a: [i64; 4], b: [i64; 4]| {
        [
            a[0].min(b[0]),
            a[1].min(b[1]),
            a[2].max(b[2]),
            a[3].max(b[3]),
        ]
    };
    let pixel = text(|out| out.real(scale.pixel, 5));
    out.put("/Subtype /Type3\n/Name /F").int(resource.font.0);
    out.put("\n/FontMatrix [")
        .put(&pixel)
        .put(" 0 0 ")
        .put(&pixel)
        .put(" 0 0]\n/FontBBox ");
    out.array(
        bitmaps.iter().map(corners).reduce(join).unwrap_or_default(),
        Syntax::int,
    );
    out.put("\n/Resources << /ProcSet [/PDF /ImageB] >>\n");
    resource.put_widths(out, 2, advance);
    out.put("/Encoding <<\n")
        .put(differences(
            names.iter().map(|(code, name)| (*code, &name[..])),
        ))
        .put(">>\n/CharProcs <<\n");
    for (bitmap, (code, name)) in bitmaps.iter().zip(&names) {
        let id = writer.reserve();
        writer.stream(id, Vec::new(), procedure(bitmap, advance(*code)));
        out.name(name).link("", id);
    }
    out.put(">>\n");
    Ok(())
}

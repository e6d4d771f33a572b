//! A page as pixels, and those as a PNG file.

use hayro::hayro_interpret::InterpreterSettings;
use hayro::kurbo::{Affine, Rect};
use hayro::vello_cpu::color::palette::css::{TRANSPARENT, WHITE};
use hayro::vello_cpu::{Pixmap, RasterizerSettings, RenderContext, Resources, TargetInit};
use png::ColorType;

use super::{POINTS_PER_INCH, Page, Painter, Paper};

const MAX_SIDE: f64 = 32_000.0;
/// A4 at 1200 pixels to the inch fits.
const MAX_PIXELS: f64 = 200e6;
/// The longer side of the picture in which ink is looked for.
const SURVEY_SIDE: f64 = 3000.0;
const INCHES_PER_METRE: f64 = 1.0 / 0.0254;

#[derive(Debug, thiserror::Error)]
#[error("{width} × {height} pixels")]
pub struct TooLarge {
    width: u64,
    height: u64,
}

/// A part of a page, and the pixels that it is to fill.
#[derive(Clone, Copy)]
pub struct Canvas {
    area: Rect,
    pixels_per_point: f64,
    width: u16,
    height: u16,
}

#[derive(Clone, Copy)]
pub enum Packing {
    Small,
    Quick,
}

impl Canvas {
    pub fn new(area: Rect, pixels_per_point: f64) -> Result<Self, TooLarge> {
        let pixels = |length: f64| (length * pixels_per_point).round().max(1.0);
        let width = pixels(area.width());
        let height = pixels(area.height());

        if width.max(height) > MAX_SIDE || width * height > MAX_PIXELS {
            return Err(TooLarge {
                width: width as u64,
                height: height as u64,
            });
        }
        Ok(Self {
            area,
            pixels_per_point,
            width: width as u16,
            height: height as u16,
        })
    }

    pub fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }
}

impl<'a> Painter<'a> {
    pub fn png(&self, page: Page<'a>, canvas: Canvas, paper: Paper, packing: Packing) -> Vec<u8> {
        let mut pixmap = self.paint(page, canvas, paper);
        let (color, samples) = samples_in_place(pixmap.data_as_u8_slice_mut(), paper);

        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, canvas.width.into(), canvas.height.into());
        encoder.set_color(color);
        encoder.set_compression(match packing {
            Packing::Small => png::Compression::Balanced,
            Packing::Quick => png::Compression::Fastest,
        });

        let per_metre = canvas.pixels_per_point * POINTS_PER_INCH * INCHES_PER_METRE;
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: per_metre.round() as u32,
            yppu: per_metre.round() as u32,
            unit: png::Unit::Meter,
        }));

        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(samples)?;
            writer.finish()
        });
        written.expect("the samples fit the canvas, and memory takes any write");
        file
    }

    /// The least area that holds all that is printed. Of an empty page, the whole.
    pub fn inked_area(&self, page: Page<'a>) -> Rect {
        let whole = page.area();
        let scale = SURVEY_SIDE / whole.width().max(whole.height());
        let Ok(canvas) = Canvas::new(whole, scale) else {
            return whole;
        };

        let pixmap = self.paint(page, canvas, Paper::Transparent);
        let rows = pixmap.data().chunks(canvas.width.into()).enumerate();
        let inked_rows = rows.filter_map(|(y, row)| {
            let first = row.iter().position(|pixel| pixel.a > 0)?;
            let last = row.iter().rposition(|pixel| pixel.a > 0)?;
            let [left, top, right, bottom] = [first, y, last + 1, y + 1].map(|at| at as f64);
            Some(Rect::new(left, top, right, bottom))
        });

        let inked = inked_rows.reduce(|all, row| all.union(row));
        inked.map_or(whole, |area| area.scale_from_origin(1.0 / scale))
    }

    fn paint(&self, page: Page<'a>, canvas: Canvas, paper: Paper) -> Pixmap {
        // The area fills whole pixels, so that no edge is cut off or half covered.
        let to_pixels = Affine::scale_non_uniform(
            f64::from(canvas.width) / canvas.area.width(),
            f64::from(canvas.height) / canvas.area.height(),
        ) * Affine::translate(-canvas.area.origin().to_vec2())
            * page.pdf_transform();

        // Hints would move letters from where TeX has put them.
        let settings = hayro::RenderSettings {
            hinting: false,
            ..Default::default()
        };
        let mut context = RenderContext::new(canvas.width, canvas.height);
        hayro::render_into(
            page.0,
            &self.raster,
            &InterpreterSettings::default(),
            &settings,
            &mut context,
            to_pixels,
        );
        context.flush();

        let mut pixmap = Pixmap::new(canvas.width, canvas.height);
        let settings = RasterizerSettings {
            target_init: TargetInit::Clear(match paper {
                Paper::White => WHITE,
                Paper::Transparent => TRANSPARENT,
            }),
            ..Default::default()
        };
        context.render_with(&mut pixmap, &mut Resources::default(), settings);
        pixmap
    }
}

/// From premultiplied RGBA to the fewest channels that lose nothing.
fn samples_in_place(bytes: &mut [u8], paper: Paper) -> (ColorType, &[u8]) {
    let (pixels, _) = bytes.as_chunks_mut::<4>();
    if paper == Paper::Transparent {
        pixels.iter_mut().for_each(divide_by_alpha);
    }

    let is_grey = pixels
        .iter()
        .all(|[red, green, blue, _]| red == green && green == blue);
    match (paper, is_grey) {
        (Paper::White, true) => (ColorType::Grayscale, keep_channels(bytes, [0])),
        (Paper::White, false) => (ColorType::Rgb, keep_channels(bytes, [0, 1, 2])),
        (Paper::Transparent, true) => (ColorType::GrayscaleAlpha, keep_channels(bytes, [0, 3])),
        (Paper::Transparent, false) => (ColorType::Rgba, bytes),
    }
}

fn divide_by_alpha([colors @ .., alpha]: &mut [u8; 4]) {
    let alpha = u16::from(*alpha);
    if (1..255).contains(&alpha) {
        for color in colors {
            *color = ((u16::from(*color) * 255 + alpha / 2) / alpha).min(255) as u8;
        }
    }
}

fn keep_channels<const KEPT: usize>(bytes: &mut [u8], channels: [usize; KEPT]) -> &[u8] {
    let pixels = bytes.len() / 4;
    for pixel in 0..pixels {
        let kept = channels.map(|channel| bytes[4 * pixel + channel]);
        bytes[KEPT * pixel..][..KEPT].copy_from_slice(&kept);
    }
    &bytes[..KEPT * pixels]
}

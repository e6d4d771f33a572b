//! Pages of other PDF files: finding one, and its size.

use hayro_syntax::Pdf;
use hayro_syntax::object::{Array, Dict, Number, Object};
use hayro_syntax::page::Page;
use serde::{Deserialize, Serialize};

use super::{PageBox, PageChoice};
use crate::font::binary::Malformed;
use crate::output::pdf::PdfVersion;

/// Nodes of a name tree, or ancestors of a page, that are looked at. A damaged file can
/// make either a loop.
const MAX_NODES: usize = 100_000;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct IncludedPage {
    pub index: usize,
    /// Left, bottom, right and top, in big points.
    pub corners: [f64; 4],
    /// Clockwise.
    pub quarter_turns: u8,
    pub has_group: bool,
}

pub fn open(file: Vec<u8>) -> Result<Pdf, Malformed> {
    Pdf::new(file).map_err(|cause| match cause {
        hayro_syntax::LoadPdfError::Decryption(_) => "the PDF file is encrypted".into(),
        hayro_syntax::LoadPdfError::Invalid => "the PDF file is damaged beyond repair".into(),
    })
}

pub fn version(pdf: &Pdf) -> PdfVersion {
    match pdf.version() {
        hayro_syntax::PdfVersion::Pdf20 => PdfVersion::V2_0,
        earlier => PdfVersion::new(1, earlier as i32),
    }
}

/// The page and then its ancestors, from which it inherits.
pub fn lineage<'a>(page: &Page<'a>) -> impl Iterator<Item = Dict<'a>> {
    std::iter::successors(Some(page.raw().clone()), |node| node.get::<Dict>("Parent"))
        .take(MAX_NODES)
}

fn rectangle(node: &Dict, key: &str) -> Option<[f64; 4]> {
    let [x1, y1, x2, y2] = node.get::<[f64; 4]>(key)?;
    Some([x1.min(x2), y1.min(y2), x1.max(x2), y1.max(y2)])
}

fn corners(page: &Page, page_box: PageBox) -> [f64; 4] {
    let inherited = |key| lineage(page).find_map(|node| rectangle(&node, key));
    let media = inherited("MediaBox").unwrap_or([0.0, 0.0, 612.0, 792.0]);
    let crop = inherited("CropBox").unwrap_or(media);
    let chosen = match page_box {
        PageBox::Media => media,
        PageBox::Crop => crop,
        PageBox::Bleed => rectangle(page.raw(), "BleedBox").unwrap_or(crop),
        PageBox::Trim => rectangle(page.raw(), "TrimBox").unwrap_or(crop),
        PageBox::Art => rectangle(page.raw(), "ArtBox").unwrap_or(crop),
        PageBox::FirstStated => ["CropBox", "ArtBox", "TrimBox", "BleedBox"]
            .into_iter()
            .find_map(inherited)
            .unwrap_or(media),
    };
    std::array::from_fn(|side| chosen[side].max(media[side % 2]).min(media[side % 2 + 2]))
}

/// The standard wants an integer, and pdfTeX takes `/Rotate 90.0` for no entry at all.
fn quarter_turns(page: &Page) -> u8 {
    let whole_degrees = |node: Dict| {
        let number = node.get::<Number>("Rotate")?;
        let degrees = number.as_i64() as i32;
        (number == Number::from_i32(degrees)).then_some(degrees)
    };

    match lineage(page).find_map(whole_degrees) {
        Some(degrees) if degrees % 90 == 0 => (degrees / 90).rem_euclid(4) as u8,
        _ => 0,
    }
}

pub fn find_page(
    pdf: &Pdf,
    choice: &PageChoice,
    page_box: PageBox,
) -> Result<IncludedPage, Malformed> {
    let index = match choice {
        PageChoice::Number(number) => (*number as usize)
            .checked_sub(1)
            .filter(|&index| index < pdf.pages().len())
            .ok_or_else(|| {
                format!(
                    "PDF inclusion: required page does not exist <{}>",
                    pdf.pages().len()
                )
            })?,
        PageChoice::Named(name) => named_page(pdf, name).ok_or_else(|| {
            format!(
                "PDF inclusion: invalid destination <{}>",
                name.escape_ascii()
            )
        })?,
    };

    let page = &pdf.pages()[index];
    let has_group = page.raw().get::<Dict>("Group").is_some();
    Ok(IncludedPage {
        index,
        corners: corners(page, page_box),
        quarter_turns: quarter_turns(page),
        has_group,
    })
}

fn named_page(pdf: &Pdf, name: &[u8]) -> Option<usize> {
    let catalog = pdf.xref().get::<Dict>(pdf.xref().root_id())?;
    let in_dictionary = catalog
        .get::<Dict>("Dests")
        .and_then(|destinations| destinations.get::<Object>(name));
    let destination = match in_dictionary
        .or_else(|| look_up(catalog.get::<Dict>("Names")?.get("Dests")?, name))?
    {
        Object::Dict(wrapper) => wrapper.get::<Array>("D")?,
        other => other.into_array()?,
    };

    let target = destination.raw_iter().next()?.as_obj_ref()?;
    pdf.pages()
        .iter()
        .position(|page| page.raw().obj_id() == Some(target.into()))
}

fn look_up<'a>(tree: Dict<'a>, name: &[u8]) -> Option<Object<'a>> {
    let mut pending = vec![tree];
    for _ in 0..MAX_NODES {
        let node = pending.pop()?;
        let names = node.get::<Array>("Names").unwrap_or_default();
        let mut items = names.iter::<Object>();
        while let Some((key, value)) = items.next().zip(items.next()) {
            if key.into_string().is_some_and(|key| key.as_bytes() == name) {
                return Some(value);
            }
        }

        pending.extend(
            node.get::<Array>("Kids")
                .unwrap_or_default()
                .iter::<Dict>()
                .take(MAX_NODES - pending.len()),
        );
    }
    None
}

impl IncludedPage {
    /// Turns the page in place: its lower left corner stays where it was.
    pub fn matrix(&self) -> Option<[f64; 6]> {
        let [left, bottom, right, top] = self.corners;
        match self.quarter_turns {
            1 => Some([0.0, -1.0, 1.0, 0.0, left - bottom, bottom + right]),
            2 => Some([-1.0, 0.0, 0.0, -1.0, left + right, bottom + top]),
            3 => Some([0.0, 1.0, -1.0, 0.0, left + top, bottom - left]),
            _ => None,
        }
    }
}

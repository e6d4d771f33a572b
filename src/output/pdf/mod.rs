//! PDF files, as pdfTeX writes them.
//!
//! A [`Document`] holds what outlives a page, and is plain data with one owner. Each page
//! or form is drawn on a [`Canvas`], whose objects a [`PdfSpool`] compresses and writes
//! on a second thread. Fonts, the trees and the cross-references follow at the end.
//!
//! XeTeX's pages take another way into the same file: see [`specials`].

mod canvas;
mod color;
mod content;
mod error;
mod file;
mod finish;
mod fonts;
mod geometry;
mod host;
mod image;
mod keeper;
mod marks;
mod navigation;
mod numbering;
mod objects;
mod outline;
mod page;
mod page_tree;
mod recording;
mod references;
mod renumbering;
mod snap;
mod spaces;
mod specials;
mod spool;
mod syntax;
#[cfg(test)]
mod tests;
mod text;
mod units;
mod version;
mod writer;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

pub use self::canvas::{Canvas, Painter};
use self::color::ColorStacks;
pub use self::error::{PdfError, PdfResult};
use self::file::FileLayout;
pub use self::finish::{Closing, Extras};
use self::fonts::PdfFonts;
pub use self::fonts::{Raster, UsedCodes};
pub use self::host::{PdfHost, Warning};
pub use self::image::{Gamma, ImageSettings, PageBox, PageChoice, page_count, picture_bounds};
pub use self::keeper::Keeper;
use self::marks::OpenLink;
use self::navigation::Navigation;
pub use self::numbering::Numbering;
use self::objects::Objects;
pub use self::objects::{Form, ImageRequest};
use self::outline::Outline;
use self::page_tree::PageTree;
pub use self::references::possible_references;
pub use self::renumbering::Renumbering;
pub use self::specials::PageList;
use self::specials::Specials;
pub use self::spool::{Commitment, PdfSpool};
use self::syntax::{ObjectId, Syntax};
pub use self::units::Precision;
pub use self::version::PdfVersion;
use self::writer::ObjectWriter;
use crate::base::arith::Scaled;
use crate::base::pieces::{Ledger, Unrecorded};
use crate::font::FontId;
use crate::typeset::pdf_node::{Action, Destination};

#[derive(Default, Serialize, Deserialize)]
pub struct Document {
    pub writer: ObjectWriter,
    pub fixed: Fixed,
    pub fonts: PdfFonts,
    pub colors: ColorStacks,
    pub extras: Extras,
    pub last: Last,
    /// `\pdfspacefont`
    pub space_font_name: Option<Vec<u8>>,

    /// The transcript has said that there will be no file.
    pub has_reported_no_file: bool,
    objects: Objects,
    pages: PageTree,
    navigation: Navigation,
    /// One entry, so that only the steps that add to it depend on it.
    outline: Ledger<(), Outline>,
    carried: Carried,
    layout: Unrecorded<FileLayout>,
    /// Made when it is first wanted.
    specials: Option<Box<Specials>>,
}

/// Parameters that are read once, when they first matter, and then hold for the whole
/// file.
#[derive(Default, Serialize, Deserialize)]
pub struct Fixed {
    /// From the first output of any kind.
    pub output: Option<OutputMode>,
    /// From the first object.
    pub images: Option<ImageSettings>,
    /// `\pdfinclusioncopyfonts`, from the first object too.
    pub copies_included_fonts: bool,
    /// From the first page or form.
    pub raster: Option<Raster>,
    /// `\pdfuniqueresname`
    pub resource_suffix: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct OutputMode {
    /// `\pdfoutput`
    pub pdf: i32,
    /// `\pdfdraftmode`
    pub draft: i32,
}

/// The values of `\pdflastobj` and its kin.
#[derive(Default, Serialize, Deserialize)]
pub struct Last {
    pub object: ObjectId,
    pub form: ObjectId,
    pub image: ObjectId,
    pub image_pages: i32,
    pub image_color_depth: i32,
    pub annotation: ObjectId,
    pub link: ObjectId,
    pub return_value: i32,
}

/// What one page leaves to the next.
#[derive(Default, Serialize, Deserialize)]
struct Carried {
    page_height: Scaled,
    open_links: Vec<OpenLink>,
    running_links_are_off: bool,
    interword_spaces: bool,
    space_font: Option<FontId>,
    snap_reference: Scaled,
    /// Numbers of annotations and links that no page has used yet. A copy of one needs a
    /// new number.
    unplaced: BTreeSet<ObjectId>,
    /// The transparency group of pages with PNG images that have an alpha channel.
    alpha_group: Option<ObjectId>,
}

impl Document {
    /// A format keeps the meanings of glyphs, and objects if the job that dumped it
    /// shipped no page.
    pub fn kept_by_format(self) -> Self {
        let mut kept = Self::default();
        if self.pages.count() == 0 {
            kept.writer = self.writer;
            kept.objects = self.objects;
            kept.last = self.last;
        }
        kept.fonts.meanings = self.fonts.meanings;
        kept
    }

    pub fn page_count(&self) -> usize {
        self.pages.count()
    }

    /// `\pdfpageref`
    pub fn page_id(&mut self, number: usize) -> ObjectId {
        self.pages.id(number, &mut self.writer)
    }

    /// A number for an annotation or a link.
    pub fn reserve_annotation(&mut self) -> ObjectId {
        let id = self.writer.reserve();
        self.carried.unplaced.insert(id);
        id
    }

    /// Whether `\pdfannot useobjnum` may have this number.
    pub fn claim_annotation(&mut self, id: ObjectId) -> bool {
        if self.objects.is_reserved(id) {
            self.carried.unplaced.insert(id);
        }
        self.carried.unplaced.contains(&id)
    }

    pub fn has_placed(&mut self, destination: &Destination) -> bool {
        self.navigation.is_placed(destination)
    }

    pub fn write_action(&mut self, action: &Action) -> ObjectId {
        let id = self.writer.reserve();
        let mut body = Vec::new();
        self.writer.begin_object();
        self.navigation
            .put_action(&mut body, action, &mut self.pages, &mut self.writer);
        self.writer.object(id, &body);
        id
    }

    /// `\pdfoutline`
    pub fn add_bookmark(
        &mut self,
        title: &[u8],
        action: &Action,
        children: i32,
        attributes: &[u8],
    ) {
        let action = self.write_action(action);
        let id = self.writer.reserve();
        let title = self.writer.add_object(Vec::new().given_string(title));
        self.outline.get_or_insert_with((), Outline::default).add(
            id,
            syntax::text(|out| {
                out.link("/Title", title)
                    .link("/A", action)
                    .line(attributes)
            }),
            children,
        );
    }
}

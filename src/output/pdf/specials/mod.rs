//! PDF files for documents that talk to dvipdfmx, as XeTeX's do.
//!
//! Such a document has no primitives for colours, images or links. It writes `\special`s, in a
//! small language with named objects of its own. Some of them speak of the whole page wherever they
//! stand, such as its size. So a page is first noted down as a [`PageList`], then searched for
//! those, and only then drawn. Nothing here knows where the list came from.
//!
//! | Module | Its job |
//! | --- | --- |
//! | `page_list`, `setup` | Note a page down; find its paper and the file's settings |
//! | `interpreter` | Go through the list, and hand each special to its handler |
//! | `scanner`, `value`, `placement` | Read numbers, PDF objects, sizes and transformations |
//! | `surface`, `resources`, `plane` | A content stream, what it refers to, and its coordinates |
//! | `text`, `color`, `graphics`, `images` | Draw |
//! | `objects`, `links`, `phantoms`, `bookmarks`, `threads`, `map_lines` | The rest of the specials |
//! | `finish` | End the file |
//!
//! Packages rely on exactly when a colour is restated or a link is broken, so those rules are
//! dvipdfmx's. A special that cannot be read is a warning, and is left out.

mod bookmarks;
mod color;
mod finish;
mod graphics;
mod images;
mod interpreter;
mod links;
mod map_lines;
mod named_colors;
mod objects;
mod page_list;
mod phantoms;
mod placement;
mod plane;
mod resources;
mod scanner;
mod setup;
mod surface;
mod text;
mod threads;
mod value;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use self::bookmarks::Bookmarks;
use self::color::Colors;
use self::images::Pictures;
use self::interpreter::Interpreter;
use self::links::Links;
use self::objects::NamedObjects;
pub use self::page_list::PageList;
use self::phantoms::PhantomSize;
use self::setup::Setup;
use self::threads::Threads;
use self::value::{Dictionary, TextStrings};
use super::error::{PdfError, PdfResult};
use super::fonts::CidFonts;
use super::host::PdfHost;
use super::syntax::ObjectId;
use super::{Document, PdfVersion};
use crate::base::pieces::{Part, Watched};

/// What the specials of one page leave to the next.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Specials {
    setup: Setup,
    objects: NamedObjects,
    strings: TextStrings,
    colors: Colors,
    pictures: Pictures,
    links: Links,
    /// If empty space counts as part of a link.
    phantoms: Option<PhantomSize>,
    bookmarks: Watched<Bookmarks>,
    threads: Threads,
    native_fonts: CidFonts,
    /// The graphics state for each opacity that a font has had.
    opacities: BTreeMap<u8, ObjectId>,
    /// What `pdf:bxgstate` has set and `pdf:exgstate` has not undone, the latest last.
    graphics_states: Vec<Dictionary>,
    /// Resources of every page and form.
    common_resources: Dictionary,
    /// Operators before and after those of each page.
    page_opening: Vec<u8>,
    page_closing: Vec<u8>,
    /// The kinds of special that have had their one warning.
    warned_of: BTreeSet<Vec<u8>>,
}

impl Specials {
    pub fn parts(&mut self) -> Vec<&mut dyn Part> {
        let mut parts = vec![
            &mut self.bookmarks,
            self.native_fonts.part(),
            self.links.part(),
        ];
        parts.extend(self.objects.parts());
        parts.extend(self.pictures.parts());
        parts
    }
}

/// Why a special has not been carried out.
#[derive(Debug, PartialEq, Eq)]
enum Fault {
    Unknown,
    /// Something else stands where this should.
    Expected(&'static str),
    Refused(String),
    Fatal(PdfError),
}

type Outcome<T = ()> = Result<T, Fault>;

impl From<PdfError> for Fault {
    fn from(failure: PdfError) -> Self {
        Self::Fatal(failure)
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        Self::Refused(cause.into())
    }
}

impl Document {
    /// Adds a page, and gives the version that the file's header has to state.
    pub fn draw_page(&mut self, host: &mut impl PdfHost, list: &PageList) -> PdfResult<PdfVersion> {
        let mut specials = self.specials.take().unwrap_or_default();
        if self.page_count() == 0 {
            specials.setup.read_first_page(host, list, &mut self.writer);
        }

        let paper = specials.setup.paper_of(host, list);
        let outcome = Interpreter::new(host, self, &mut specials, list, paper).draw(list);

        let version = specials.setup.version;
        self.specials = Some(specials);
        outcome.map(|()| version)
    }
}

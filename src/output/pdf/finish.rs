//! The end of a PDF file: fonts, trees, the catalogue, the information dictionary and the
//! trailer.

use md5::{Digest, Md5};
use memchr::memmem;
use serde::{Deserialize, Serialize};

use super::Document;
use super::error::PdfResult;
use super::host::{PdfHost, Warning};
use super::objects::ptex_prefix;
use super::syntax::{ObjectId, Syntax, text};
use crate::base::parameters::{IntParam, TokensParam};

/// The least `\pdfobjcompresslevel` that packs the information dictionary, which simple
/// programs search for.
const INFO_PACKING_LEVEL: u8 = 3;

pub(super) const PRODUCER: &str = concat!("rtex-", env!("CARGO_PKG_VERSION"));

/// What the document adds to the dictionaries at the end.
#[derive(Default, Serialize, Deserialize)]
pub struct Extras {
    pub info: Vec<u8>,
    pub catalog: Vec<u8>,
    pub names: Option<Vec<u8>>,
    pub trailer: Vec<u8>,
    /// The text from which the file's ID is made. If it is empty, there is no ID.
    pub identity: Option<Vec<u8>>,
    pub open_action: Option<ObjectId>,
}

pub struct Closing<'a> {
    /// As `\pdfcreationdate` gives it.
    pub date: &'a str,
    pub banner: &'a str,
    pub job_name: &'a [u8],
}

/// The trailer's `/ID`, which is a digest of `identity`.
pub(super) fn put_identity(trailer: &mut Vec<u8>, identity: &[u8]) {
    let digest = Md5::digest(identity);
    trailer
        .put("/ID ")
        .array([&digest; 2], |out, digest| {
            out.put("<").hex(digest).put(">")
        })
        .put("\n");
}

impl Document {
    /// Queues the rest of a file that has a page.
    pub fn finish(&mut self, host: &mut impl PdfHost, closing: &Closing) -> PdfResult {
        if !host.acts_as_pdftex() {
            let specials = self.specials.take().unwrap_or_default();
            return specials.finish(self, host, closing);
        }

        for number in self.pages.missing_pages() {
            host.warn(Warning::usage(
                "dest",
                format!("Page {number} has been referenced but does not exist!"),
            ));
        }

        let first_page = self.page_id(1);
        let writer = &mut self.writer;
        self.navigation.replace_missing(host, first_page, writer);

        if let Some(group) = self.carried.alpha_group {
            writer.dictionary(
                group,
                b"/Type /Group /S /Transparency /CS /DeviceRGB /I true\n",
            );
        }
        if let Some(raster) = self.fixed.raster {
            self.fonts.embed(host, raster, writer)?;
        }

        let catalog = self.write_catalog(host, first_page);
        let trailer = self.trailer(host, catalog, closing);
        self.writer.finish(trailer);
        Ok(())
    }

    /// Writes the trees too, which the catalogue refers to.
    fn write_catalog(&mut self, host: &mut impl PdfHost, first_page: ObjectId) -> ObjectId {
        let writer = &mut self.writer;
        let mut catalog = b"/Type /Catalog\n".to_vec();
        catalog.link(
            "/Pages",
            self.pages
                .write(&host.text(TokensParam::PdfPagesAttr), writer),
        );
        let outline = self.outline.at_end().get(&());
        catalog.optional_link(
            "/Outlines",
            outline.and_then(|outline| outline.write(writer)),
        );

        let destinations = self.navigation.write_names(writer);
        let names = self.extras.names.as_deref();
        if destinations.is_some() || names.is_some() {
            let entries = text(|out| {
                out.optional_link("/Dests", destinations)
                    .line(names.unwrap_or_default())
            });
            catalog.link("/Names", writer.add_dictionary(&entries));
        }

        catalog.optional_link(
            "/Threads",
            self.navigation.write_threads(host, first_page, writer),
        );
        catalog
            .line(&self.extras.catalog)
            .optional_link("/OpenAction", self.extras.open_action);

        writer.add_dictionary(&catalog)
    }

    /// The trailer's entries. This writes the information dictionary.
    fn trailer(&mut self, host: &impl PdfHost, catalog: ObjectId, closing: &Closing) -> Vec<u8> {
        let mut trailer = text(|out| out.link("/Root", catalog));
        if host.int(IntParam::PdfOmitInfoDict) == 0 {
            let id = self.writer.reserve();
            let info = self.information(host, closing);
            self.writer
                .object_packed_from(INFO_PACKING_LEVEL, id, &info);
            trailer.link("/Info", id);
        }

        let identity = self
            .extras
            .identity
            .clone()
            .unwrap_or_else(|| [closing.date.as_bytes(), closing.job_name].concat());
        if !identity.is_empty() && memmem::find(&self.extras.trailer, b"/ID").is_none() {
            put_identity(&mut trailer, &identity);
        }

        trailer.line(&self.extras.trailer);
        trailer
    }

    /// The document's own entries, and the usual ones where it gives none.
    fn information(&self, host: &impl PdfHost, closing: &Closing) -> Vec<u8> {
        let string = |value: &str| Some(text(|out| out.string(value.as_bytes())));
        let date = string(closing.date).filter(|_| host.int(IntParam::PdfInfoOmitDate) == 0);
        let banner_key = format!(
            "{}Fullbanner",
            self.fixed
                .images
                .map_or("/PTEX.", |settings| ptex_prefix(host, &settings))
        );

        let usual = [
            ("/Producer", string(PRODUCER)),
            ("/Creator", string("TeX")),
            ("/CreationDate", date.clone()),
            ("/ModDate", date),
            ("/Trapped", Some(b"/False".to_vec())),
            (
                &banner_key,
                string(closing.banner).filter(|_| host.int(IntParam::PdfSuppressPtexInfo) & 1 == 0),
            ),
        ];

        let mut out = text(|out| out.put("<<\n").line(&self.extras.info));
        for (key, value) in usual {
            if let Some(value) =
                value.filter(|_| memmem::find(&self.extras.info, key.as_bytes()).is_none())
            {
                out.put(key).put(" ").line(&value);
            }
        }

        out.put(">>");
        out
    }
}

//! What PDF output needs from the engine.

use super::Document;
use crate::base::flow::Flow;
use crate::base::parameters::TokensParam;
use crate::base::token::TokenList;
use crate::output::ShipHost;
use crate::system::Files;
use crate::typeset::TypesetHost;
use crate::typeset::pdf_node::Label;

pub trait PdfHost: TypesetHost + ShipHost {
    /// Lends the document. Meanwhile the host must expand nothing.
    fn with_document<T>(&mut self, act: impl FnOnce(&mut Document, &mut Self) -> T) -> T;

    fn files(&mut self) -> &mut Files;
    /// A token list parameter as text.
    fn text(&mut self, parameter: TokensParam) -> Vec<u8>;
    /// Expands tokens now, as `\write` does, and gives their text.
    fn late_text(&mut self, tokens: &TokenList) -> Flow<Vec<u8>>;
    /// `\mag`, which may not change once it has been used. TeX calls this `prepare_mag`.
    fn magnification(&mut self) -> Flow<i32>;
    /// Otherwise the transcript lists no files, as dvipdfmx is a program of its own, and the rules
    /// for virtual fonts are those of DVI.
    fn acts_as_pdftex(&self) -> bool;
    fn warn(&mut self, warning: Warning);
}

/// pdfTeX words its warnings in several ways, and programs that read logs know them.
pub enum Warning {
    /// `pdfTeX warning (topic): message`
    Usage {
        topic: &'static str,
        message: String,
    },
    /// `pdfTeX warning: program (file name): message`, where the name may be empty.
    File {
        name: Vec<u8>,
        message: String,
    },
    DuplicateDestination(Label),
}

impl Warning {
    pub fn usage(topic: &'static str, message: impl Into<String>) -> Self {
        Self::Usage {
            topic,
            message: message.into(),
        }
    }

    pub fn file(name: &[u8], message: impl Into<String>) -> Self {
        Self::File {
            name: name.to_vec(),
            message: message.into(),
        }
    }
}

/// Shows in the transcript that a file has been used, as in `{pdftex.map}` and
/// `<cmr10.pfb>`.
pub fn announce(host: &mut impl PdfHost, open: &str, path: &[u8], close: &str) {
    if !host.acts_as_pdftex() {
        return;
    }

    let printer = host.printer();
    printer.print(open);
    printer.print_bytes(path);
    printer.print(close);
}

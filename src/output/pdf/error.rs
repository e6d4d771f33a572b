//! What stops a PDF file from being made. All of these are fatal, as in pdfTeX.

use std::fmt::Display;

use crate::base::flow::Stop;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum PdfError {
    /// A misused primitive, shown as `pdfTeX error (topic): message`.
    Usage {
        topic: &'static str,
        message: String,
    },
    /// A font or image that is missing, damaged or of an unsupported kind.
    File { name: Vec<u8>, cause: String },
    /// The output file cannot be written.
    Output(String),
    /// The engine has stopped, and has said why.
    Stopped,
}

pub type PdfResult<T = ()> = Result<T, PdfError>;

impl PdfError {
    pub fn usage(topic: &'static str, message: impl Into<String>) -> Self {
        Self::Usage {
            topic,
            message: message.into(),
        }
    }

    pub fn file(name: &[u8], cause: impl Display) -> Self {
        Self::File {
            name: name.to_vec(),
            cause: cause.to_string(),
        }
    }
}

impl From<std::io::Error> for PdfError {
    fn from(cause: std::io::Error) -> Self {
        Self::Output(cause.to_string())
    }
}

impl From<Stop> for PdfError {
    fn from(_: Stop) -> Self {
        Self::Stopped
    }
}

pub trait InFile<T> {
    /// Names the file that an error is about.
    fn in_file(self, name: &[u8]) -> PdfResult<T>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, name: &[u8]) -> PdfResult<T> {
        self.map_err(|cause| PdfError::file(name, cause))
    }
}

//! Versions of the PDF standard.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Later versions compare as greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PdfVersion {
    pub major: i32,
    pub minor: i32,
}

impl PdfVersion {
    /// The first with progressive JPEG images.
    pub const V1_3: Self = Self::new(1, 3);
    /// The first with transparency and JBIG2 images.
    pub const V1_4: Self = Self::new(1, 4);
    /// The first with object streams and samples of 16 bits.
    pub const V1_5: Self = Self::new(1, 5);
    pub const V2_0: Self = Self::new(2, 0);

    pub const fn new(major: i32, minor: i32) -> Self {
        Self { major, minor }
    }
}

impl fmt::Display for PdfVersion {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}.{}", self.major, self.minor)
    }
}

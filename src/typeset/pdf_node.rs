//! The whatsits that only PDF output understands.

use serde::{Deserialize, Serialize};

use super::Show;
use crate::arith::Scaled;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum PdfNode {
    /// `\pdfsave`
    Save,
}

impl PdfNode {
    /// The width, height and depth of an image or a form.
    pub fn dimensions(&self) -> Option<(Scaled, Scaled, Scaled)> {
        None
    }

    /// Whether this is `\pdfsnapy` or `\pdfsnapycomp`.
    pub fn is_snap(&self) -> bool {
        false
    }

    /// The node's line in a box display.
    pub fn show(&self, host: &mut impl Show) {
        match self {
            Self::Save => host.printer().print_esc("pdfsave"),
        }
    }
}

//! What one run is told before it starts.

use serde::{Deserialize, Serialize};

use super::limits::Limits;
use super::transcript::{Interaction, OnError};
use crate::base::alarm::Alarm;
use crate::engine::MarkedPlaces;
use crate::system::{CharTables, Clock};

/// Which of TeX Live's programs to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Program {
    #[default]
    Tex,
    PdfTex,
    XeTex,
}

impl Program {
    pub const ALL: [Self; 3] = [Self::Tex, Self::PdfTex, Self::XeTex];

    /// As `fmtutil.cnf` has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tex => "tex",
            Self::PdfTex => "pdftex",
            Self::XeTex => "xetex",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum OutputFormat {
    Dvi,
    Pdf,
}

/// The stage whose output `--stage` prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Lines,
    Tokens,
    Expanded,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub program: Program,
    /// `-ini`: no format is loaded unless the first line has `&name` or
    /// `format_is_forced`.
    pub ini: bool,
    /// `-etex`, which acts like a `*` before the first line.
    pub etex: bool,
    /// `-enc`.
    pub enctex: bool,
    /// The format to load when the first line names none, without `.fmt`. The banner
    /// shows it.
    pub format_name: Vec<u8>,
    /// A `%&` line chose `format_name`, so it is loaded even with `ini`.
    pub format_is_forced: bool,
    /// The command line's arguments, joined. If it is empty, the job asks with `**`.
    pub first_line: Vec<u8>,
    /// Without quotes.
    pub job_name: Option<Vec<u8>>,
    /// Overrides the format's mode.
    pub interaction: Option<Interaction>,
    pub on_error: OnError,
    /// `-halt-on-error`, with TeX Live's behaviour. `OnError::Stop` is the modern form.
    pub halt_on_error: bool,
    pub file_line_error: bool,
    /// The log says " %&-line parsing enabled."
    pub parse_first_line: bool,
    /// `\openout` is noted in the log.
    pub log_openout: bool,
    /// A `.tcx` file's tables, which replace those of the format. A dump keeps them.
    pub char_tables: Option<CharTables>,
    /// `-8bit`: every character is printable, whatever the tables say.
    pub eight_bit: bool,
    pub output_comment: Option<Vec<u8>>,
    /// Sets `\pdfoutput` once the format is loaded.
    pub output_format: Option<OutputFormat>,
    /// `-draftmode`.
    pub draft: bool,
    /// `-synctex`: the first value of `\synctex`.
    pub synctex: Option<i32>,
    /// `-src-specials`.
    pub marked_places: MarkedPlaces,
    pub clock: Clock,
    pub limits: Limits,
    pub alarm: Alarm,
    pub stage: Option<Stage>,
}

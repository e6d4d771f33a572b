//! What a run is given to work with, and what it hands back.

use crate::engine::steps::{Recorded, Recording};
use std::io::{self, Write};

use crate::base::path::TexPathBuf;
use crate::engine::{History, Keyboard, Observer, Program};
use crate::system::{Blob, Files, OutputFile};

#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    /// The job says so in TeX's words, and tries the default format if this was another.
    #[error("no such format")]
    NotFound,
    /// The job prints this sentence and ends with a fatal error.
    #[error("{0}")]
    Unusable(String),
}

pub trait FormatSource {
    /// The image of the format `name` (with or without `.fmt`), as this build's `\dump`
    /// made it for `program`. Its checksum has been verified, and it is aligned to 64
    /// bytes.
    fn load(
        &mut self,
        name: &[u8],
        program: Program,
        files: &mut Files,
    ) -> Result<Blob, FormatError>;
}

/// The world around a pass.
pub struct Host {
    /// Buffered; the job flushes it before it reads the keyboard, and at the end.
    pub terminal: Box<dyn Write>,
    pub keyboard: Box<dyn Keyboard>,
    /// `None` under the classic names, where no [`Diagnostic`] needs its positions and
    /// suggestions worked out.
    pub observer: Option<Box<dyn Observer>>,
    pub formats: Box<dyn FormatSource>,
    /// If the pass is to be recorded in steps.
    pub earlier_pass: Option<EarlierPass>,
}

/// Gives the recording to follow. It is called once the format is loaded, as it depends on that.
pub type EarlierPass = Box<dyn FnOnce(&Files) -> Recording>;

impl Host {
    /// Nobody listens and nobody types.
    pub fn silent(formats: Box<dyn FormatSource>) -> Self {
        Self {
            terminal: Box::new(io::sink()),
            keyboard: Box::new(std::iter::empty()),
            observer: None,
            formats,
            earlier_pass: None,
        }
    }
}

/// The result of `\dump`. The caller wraps `image` in a container and writes that to
/// `file`.
pub struct Dump {
    /// From `Files::create_output`, still empty.
    pub file: OutputFile,
    pub image: Vec<u8>,
}

#[derive(Default)]
pub struct Outcome {
    pub history: History,
    pub pages: u32,
    /// The path of the finished DVI or PDF file, as `OutputFile::path` gave it. `None` if
    /// there is none, or if it was abandoned half-way.
    pub output: Option<TexPathBuf>,
    pub dump: Option<Dump>,
    /// Only if the host has asked for steps.
    pub recorded: Option<Recorded>,
}

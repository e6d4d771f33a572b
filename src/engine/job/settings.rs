//! What one pass is told, whom it talks to, and what it hands back.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::base::alarm::Alarm;
use crate::base::diagnostic::Diagnostic;
use crate::system::{Blob, CharTables, Clock, Files, OutputFile};

/// Which of TeX Live's two programs to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Program {
    #[default]
    Tex,
    PdfTex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Interaction {
    Batch,
    Nonstop,
    Scroll,
    ErrorStop,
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

/// What happens after an error has been reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OnError {
    /// As TeX does: the interaction mode decides whether to ask the user.
    #[default]
    Classic,
    /// End the job, as `-halt-on-error` does. `\show` is no error.
    Stop,
    /// Recover and never ask, even if the document says `\errorstopmode`.
    KeepGoing,
}

/// The sizes in `texmf.cnf`, under their names there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub error_line: usize,
    pub half_error_line: usize,
    pub max_print_line: usize,
    pub dvi_buf_size: usize,
    pub expand_depth: usize,
    pub stack_size: usize,
    pub save_size: usize,
    pub nest_size: usize,
    pub param_size: usize,
    pub max_in_open: usize,
    pub buf_size: usize,
    pub font_max: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            error_line: 79,
            half_error_line: 50,
            max_print_line: 79,
            dvi_buf_size: 16_384,
            expand_depth: 10_000,
            stack_size: 10_000,
            save_size: 200_000,
            nest_size: 1000,
            param_size: 20_000,
            max_in_open: 15,
            buf_size: 200_000,
            font_max: 9000,
        }
    }
}

impl Limits {
    /// For runs that nobody configures, such as the making of a format.
    pub fn most() -> Self {
        Self {
            max_in_open: 127,
            buf_size: 30_000_000,
            save_size: 30_000_000,
            ..Self::default()
        }
    }

    /// The values that `texmf.cnf` and the environment give, kept within what the engine can work with.
    pub fn configured(files: &Files) -> Self {
        let usual = Self::default();
        let size = |name, usual: usize, least, most| {
            files.number(name).unwrap_or(usual).clamp(least, most)
        };
        let error_line = size("error_line", usual.error_line, 45, 255);
        Self {
            error_line,
            half_error_line: size(
                "half_error_line",
                usual.half_error_line,
                30,
                error_line - 15,
            ),
            max_print_line: size(
                "max_print_line",
                usual.max_print_line,
                60,
                i32::MAX as usize,
            ),
            dvi_buf_size: size("dvi_buf_size", usual.dvi_buf_size, 800, 65_536) / 8 * 8,
            expand_depth: size("expand_depth", usual.expand_depth, 10, 100_000),
            stack_size: size("stack_size", usual.stack_size, 200, 30_000),
            save_size: size("save_size", usual.save_size, 600, 30_000_000),
            nest_size: size("nest_size", usual.nest_size, 40, 4000),
            param_size: size("param_size", usual.param_size, 60, 32_767),
            max_in_open: size("max_in_open", usual.max_in_open, 6, 127),
            buf_size: size("buf_size", usual.buf_size, 500, 30_000_000),
            font_max: size("font_max", usual.font_max, 50, 9000),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub program: Program,
    /// `-ini`: no format is loaded unless the first line has `&name` or `format_is_forced`.
    pub ini: bool,
    /// `-etex`, which acts like a `*` before the first line.
    pub etex: bool,
    /// `-enc`.
    pub enctex: bool,
    /// The format to load when the first line names none, without `.fmt`. The banner shows it.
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
    pub clock: Clock,
    pub limits: Limits,
    pub alarm: Alarm,
    pub stage: Option<Stage>,
    /// The line of the main file at whose `\begin` the observer is offered a snapshot.
    pub checkpoint_line: Option<u32>,
}

/// Where typed lines come from.
pub trait Keyboard {
    /// The next line without its end, or `None` when there is no more.
    fn read_line(&mut self) -> Option<Vec<u8>>;
}

impl<I: Iterator<Item = Vec<u8>>> Keyboard for I {
    fn read_line(&mut self) -> Option<Vec<u8>> {
        self.next()
    }
}

/// Follows a pass as it runs.
pub trait Observer {
    /// Each error, warning, `\show`, `\message` and `\write` to the terminal, in any interaction mode.
    fn report(&mut self, diagnostic: Diagnostic);

    /// `pages` have now been shipped out.
    fn page_shipped(&mut self, pages: u32);

    /// One item of `--stage`, as a whole line without its end.
    fn stage_item(&mut self, line: &[u8]);

    /// Asked once all `\write` files are closed and before the PDF is finished. If the answer is no, another pass
    /// follows, and this one may leave out fonts, images and the end of the file.
    fn output_is_wanted(&mut self, files: &mut Files) -> bool;

    /// Asked at `Settings::checkpoint_line`, with all files flushed.
    fn wants_snapshot(&self, _: &Files) -> bool {
        false
    }

    fn keep_snapshot(&mut self, _: Snapshot, _: &Files) {}
}

/// The engine in the middle of a job.
pub struct Snapshot {
    pub image: Vec<u8>,
    pub rest: Vec<u8>,
}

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
    /// The image of the format `name` (with or without `.fmt`), as this build's `\dump` made it for `program`.
    /// Its checksum has been verified, and it is aligned to 64 bytes.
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
    /// `None` under the classic names, where no [`Diagnostic`] needs its positions and suggestions worked out.
    pub observer: Option<Box<dyn Observer>>,
    pub formats: Box<dyn FormatSource>,
}

impl Host {
    /// Nobody listens and nobody types.
    pub fn silent(formats: Box<dyn FormatSource>) -> Self {
        Self {
            terminal: Box::new(io::sink()),
            keyboard: Box::new(std::iter::empty()),
            observer: None,
            formats,
        }
    }
}

/// The worst that happened. TeX calls this `history`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum History {
    #[default]
    Spotless,
    WarningIssued,
    ErrorIssued,
    FatalError,
}

/// The result of `\dump`. The caller wraps `image` in a container and writes that to `file`.
pub struct Dump {
    /// From `Files::create_output`, still empty.
    pub file: OutputFile,
    pub image: Vec<u8>,
}

#[derive(Default)]
pub struct Outcome {
    pub history: History,
    pub pages: u32,
    /// The path of the finished DVI or PDF file, as `OutputFile::path` gave it. `None` if there is none, or if it
    /// was abandoned half-way.
    pub output: Option<Vec<u8>>,
    pub dump: Option<Dump>,
}

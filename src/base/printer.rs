//! TeX's printing: where text goes, how lines wrap, and how unprintable bytes look.
//!
//! The terminal and the log each count their own column, and break a line at
//! `max_print_line` wherever that falls. Tools parse these breaks, so they are TeX's exactly.
//! The same routines also make strings, such as that of `\meaning`: for that, the
//! [`Target`] is switched to one that captures.

use std::fmt;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::base::arith::{Glue, Order, Scaled};
use crate::base::unicode::{self, CodePoint};

/// Showing a deep box can print gigabytes.
const MAX_COPY: usize = 1 << 20;
const LOG_BUFFER_SIZE: usize = 1 << 16;

/// Where printed text goes. TeX calls this the `selector`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Target {
    Nowhere,
    Terminal,
    Log,
    Both,
    /// Captured for a `\write` file: `^^` notation and new lines, but no wrapping.
    File,
    /// Captured for an error's context: `^^` notation only.
    Context,
    /// Captured for `\message`: `^^` notation, but the new-line character stays as it is.
    Message,
    /// Captured byte for byte.
    Text,
}

impl Target {
    pub fn has_terminal(self) -> bool {
        matches!(self, Self::Terminal | Self::Both)
    }

    pub fn has_log(self) -> bool {
        matches!(self, Self::Log | Self::Both)
    }

    pub fn without_terminal(self) -> Self {
        match self {
            Self::Both => Self::Log,
            Self::Terminal => Self::Nowhere,
            other => other,
        }
    }
}

/// The parameters that printing depends on. The engine refreshes them whenever it lends
/// the printer.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct PrintStyle {
    pub escape_char: Option<CodePoint>,
    pub new_line_char: Option<CodePoint>,
    pub tracing_online: bool,
    /// Whether encTeX's output table applies.
    pub substitute: bool,
}

/// One of the two wrapped streams.
#[derive(Serialize, Deserialize)]
struct WrappedStream {
    #[serde(skip, default = "nowhere")]
    sink: Box<dyn Write>,
    pending: Vec<u8>,
    column: usize,
    /// While steps are recorded: what has gone to the sink in this one.
    #[serde(skip)]
    copied: Option<Vec<u8>>,
}

/// What a step has sent to the two streams.
#[derive(Serialize, Deserialize)]
pub struct Printed {
    #[serde(with = "crate::base::bulk")]
    terminal: Vec<u8>,
    #[serde(with = "crate::base::bulk")]
    log: Vec<u8>,
}

fn nowhere() -> Box<dyn Write> {
    Box::new(io::sink())
}

impl WrappedStream {
    fn new(sink: Box<dyn Write>) -> Self {
        Self {
            sink,
            pending: Vec::new(),
            column: 0,
            copied: None,
        }
    }

    #[inline]
    fn put(&mut self, byte: u8, line_width: usize) {
        self.pending.push(byte);
        self.column += 1;
        if self.column == line_width {
            self.end_line();
        }
    }

    fn end_line(&mut self) {
        self.pending.push(b'\n');
        self.column = 0;
        if self.pending.len() >= LOG_BUFFER_SIZE {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if self.pending.is_empty() {
            return;
        }

        let mut pending = std::mem::take(&mut self.pending);
        self.send(&pending);
        if let Some(copied) = &mut self.copied {
            copied.extend(&pending);
        }
        pending.clear();
        self.pending = pending;
    }

    fn send(&mut self, bytes: &[u8]) {
        // A log file remembers its own failure, and a closed terminal is no reason to
        // stop.
        if !bytes.is_empty() {
            let _ = self.sink.write_all(bytes).and_then(|()| self.sink.flush());
        }
    }

    fn take_copied(&mut self) -> Vec<u8> {
        self.flush();
        self.copied.as_mut().map(std::mem::take).unwrap_or_default()
    }
}

#[derive(Serialize, Deserialize)]
pub struct Printer {
    pub target: Target,
    pub style: PrintStyle,
    /// Bytes printed since this was last reset.
    pub tally: usize,
    /// Whether a diagnostic went to the log alone, which TeX mentions at the end.
    pub hid_diagnostic: bool,
    /// The bytes that print as themselves.
    #[serde(with = "crate::base::bulk::array")]
    pub printable: [bool; 256],
    /// The byte that leaves the program for each of TeX's own. TeX calls this `xchr`.
    #[serde(with = "crate::base::bulk::array")]
    pub external: [u8; 256],
    /// encTeX's byte sequence for each character; empty until one is set.
    pub substitutes: Vec<Vec<u8>>,
    /// As in XeTeX, texts are UTF-8, and lines are measured in characters.
    pub is_unicode: bool,
    /// While this is set, it gets a copy of what is printed, without wrapping.
    pub copy: Option<Vec<u8>>,
    line_width: usize,
    terminal: WrappedStream,
    log: WrappedStream,
    captured: Vec<u8>,
    before_diagnostic: Target,
    /// Since [`Self::take_shown_line`].
    #[serde(skip)]
    has_shown_line: bool,
}

impl Printer {
    pub fn new(terminal: Box<dyn Write>, line_width: usize) -> Self {
        Self {
            target: Target::Terminal,
            style: PrintStyle {
                escape_char: Some(b'\\'.into()),
                ..PrintStyle::default()
            },
            tally: 0,
            hid_diagnostic: false,
            printable: std::array::from_fn(|byte| (32..127).contains(&byte)),
            external: std::array::from_fn(|byte| byte as u8),
            substitutes: Vec::new(),
            is_unicode: false,
            copy: None,
            line_width,
            terminal: WrappedStream::new(terminal),
            log: WrappedStream::new(nowhere()),
            captured: Vec::new(),
            before_diagnostic: Target::Terminal,
            has_shown_line: false,
        }
    }

    pub fn open_log(&mut self, sink: Box<dyn Write>) {
        self.log = WrappedStream {
            copied: self.log.copied.take(),
            ..WrappedStream::new(sink)
        };
    }

    pub fn close_log(&mut self) {
        self.log.end_line();
        self.log.flush();
        self.open_log(nowhere());
    }

    /// A printer that has been decoded knows its columns, but writes nowhere until it has
    /// taken over from another.
    pub fn take_over_from(&mut self, other: Self) {
        for (new, old) in [
            (&mut self.terminal, other.terminal),
            (&mut self.log, other.log),
        ] {
            new.sink = old.sink;
            new.copied = old.copied;
        }
    }

    /// For a pass that is recorded in steps.
    pub fn start_copying(&mut self) {
        self.terminal.copied = Some(Vec::new());
        self.log.copied = Some(Vec::new());
    }

    pub fn stop_copying(&mut self) {
        self.terminal.copied = None;
        self.log.copied = None;
    }

    pub fn copied_size(&self) -> usize {
        let copies = [&self.terminal.copied, &self.log.copied];
        copies.into_iter().flatten().map(Vec::len).sum()
    }

    pub fn take_copied(&mut self) -> Printed {
        Printed {
            terminal: self.terminal.take_copied(),
            log: self.log.take_copied(),
        }
    }

    /// Sends it again. The columns come with the state that is replayed.
    pub fn repeat(&mut self, printed: &Printed) {
        self.terminal.send(&printed.terminal);
        self.log.send(&printed.log);
    }

    /// Resets what is always set before it is used, so that it makes no difference between two
    /// states.
    pub fn forget_scratch(&mut self) {
        self.tally = 0;
        self.style = PrintStyle::default();
        self.before_diagnostic = self.target;
    }

    /// Whoever prints the number of an input line says so, since an edit can move that line.
    pub fn note_shown_line(&mut self) {
        self.has_shown_line = true;
    }

    pub fn take_shown_line(&mut self) -> bool {
        std::mem::take(&mut self.has_shown_line)
    }

    /// TeX calls this `update_terminal`.
    pub fn flush_terminal(&mut self) {
        self.terminal.flush();
    }

    /// `max_print_line`.
    pub fn line_width(&self) -> usize {
        self.line_width
    }

    pub fn terminal_column(&self) -> usize {
        self.terminal.column
    }

    pub fn log_column(&self) -> usize {
        self.log.column
    }

    /// The user has typed a line, and with it moved the cursor.
    pub fn terminal_line_was_typed(&mut self) {
        self.terminal.column = 0;
    }

    /// Writes to the terminal without counting columns. TeX calls this `wterm`.
    pub fn raw_to_terminal(&mut self, text: &[u8]) {
        self.terminal.pending.extend_from_slice(text);
    }

    /// Writes to the log without counting columns. TeX calls this `wlog`.
    pub fn raw_to_log(&mut self, text: &[u8]) {
        self.log.pending.extend_from_slice(text);
    }

    pub fn print_ln(&mut self) {
        if self.target == Target::File {
            self.captured.push(b'\n');
        }
        if self.target.has_terminal() {
            self.terminal.end_line();
        }
        if self.target.has_log() {
            self.log.end_line();
        }
        if !matches!(
            self.target,
            Target::Context | Target::Message | Target::Text
        ) {
            self.add_to_copy(b'\n');
        }
    }

    #[inline]
    fn add_to_copy(&mut self, byte: u8) {
        if let Some(copy) = self.copy.as_mut().filter(|copy| copy.len() < MAX_COPY) {
            copy.push(byte);
            if copy.len() == MAX_COPY {
                copy.extend(b"... (the rest is in the log)");
            }
        }
    }

    #[inline]
    fn breaks_line(&self, code: impl Into<CodePoint>) -> bool {
        Some(code.into()) == self.style.new_line_char
            && !matches!(
                self.target,
                Target::Context | Target::Message | Target::Text
            )
    }

    #[inline]
    fn put(&mut self, byte: u8) {
        self.tally += 1;
        let external = self.external[usize::from(byte)];
        match self.target {
            Target::Context | Target::Message | Target::Text => return self.captured.push(byte),
            Target::File => return self.captured.push(external),
            Target::Nowhere => {}
            Target::Terminal => self.terminal.put(external, self.line_width),
            Target::Log => self.log.put(external, self.line_width),
            Target::Both => {
                self.terminal.put(external, self.line_width);
                self.log.put(external, self.line_width);
            }
        }
        self.add_to_copy(byte);
    }

    /// A byte of TeX's own text, never in `^^` notation.
    #[inline]
    pub fn print_char(&mut self, byte: u8) {
        if self.breaks_line(byte) {
            self.print_ln()
        } else {
            self.put(byte)
        }
    }

    /// TeX's own text.
    pub fn print(&mut self, text: &str) {
        self.print_raw(text.as_bytes());
    }

    pub fn print_raw(&mut self, text: &[u8]) {
        if self.is_unicode {
            return self.print_utf8(text);
        }
        text.iter().for_each(|&byte| self.print_char(byte));
    }

    /// A character of the document, in `^^` notation if need be. TeX calls this
    /// `print_ASCII`.
    #[inline]
    pub fn print_byte(&mut self, byte: u8) {
        if self.is_unicode {
            self.print_unicode(byte.into());
        } else if self.target == Target::Text && !self.style.substitute {
            self.put(byte);
        } else if self.breaks_line(byte) {
            self.print_ln();
        } else if self.printable[usize::from(byte)] && !self.style.substitute {
            self.put(byte);
        } else {
            self.print_unusual_byte(byte);
        }
    }

    /// [`Self::print_byte`], for a code of any size.
    #[inline]
    pub fn print_code(&mut self, code: CodePoint) {
        match u8::try_from(code) {
            Ok(byte) => self.print_byte(byte),
            Err(_) => self.print_unicode(code),
        }
    }

    fn print_utf8(&mut self, text: &[u8]) {
        unicode::code_points(text).for_each(|code| self.print_unicode(code));
    }

    /// XeTeX shows only control characters in `^^` notation, and those even in its own
    /// text.
    fn print_unicode(&mut self, code: CodePoint) {
        if self.breaks_line(code) {
            return self.print_ln();
        }

        let is_verbatim = matches!(self.target, Target::Text | Target::Message);
        match u8::try_from(code) {
            Ok(byte @ ..0xA0) if !is_verbatim && !self.printable[usize::from(byte)] => {
                self.put_carets(byte)
            }
            Ok(byte @ ..0x80) => self.put(byte),
            // The buffer of an error's context has sixteen bits for a character.
            _ if self.target == Target::Context => {
                self.tally += 1;
                unicode::push(&mut self.captured, code & unicode::MAX_BASIC);
            }
            _ => self.put_encoded(code),
        }
    }

    /// All its bytes count as one column.
    fn put_encoded(&mut self, code: CodePoint) {
        let bytes = unicode::encode([code]);
        let Some((&last, leading)) = bytes.split_last() else {
            return;
        };

        self.tally += leading.len();
        match self.target {
            Target::Context | Target::Message | Target::Text | Target::File => {
                self.captured.extend(leading)
            }
            target => {
                if target.has_terminal() {
                    self.raw_to_terminal(leading);
                }
                if target.has_log() {
                    self.raw_to_log(leading);
                }
                leading.iter().for_each(|&byte| self.add_to_copy(byte));
            }
        }
        self.put(last);
    }

    /// The length of a text, as TeX counts it to decide where a line breaks.
    pub fn length_of(&self, text: &[u8]) -> usize {
        if self.is_unicode {
            unicode::utf16_units(text).count()
        } else {
            text.len()
        }
    }

    fn print_unusual_byte(&mut self, byte: u8) {
        if self.target == Target::Message && Some(byte.into()) == self.style.new_line_char {
            return self.put(byte);
        }

        let substitute = self
            .substitutes
            .get(usize::from(byte))
            .filter(|text| self.style.substitute && !text.is_empty());
        if let Some(text) = substitute {
            return text.clone().into_iter().for_each(|byte| self.put(byte));
        }
        if self.printable[usize::from(byte)] || self.target == Target::Text {
            return self.put(byte);
        }

        self.put_carets(byte);
    }

    fn put_carets(&mut self, byte: u8) {
        self.put(b'^');
        self.put(b'^');
        if byte < 128 {
            self.put(byte ^ 64);
        } else {
            [byte >> 4, byte & 15]
                .into_iter()
                .for_each(|digit| self.put(b"0123456789abcdef"[usize::from(digit)]));
        }
    }

    /// Text of the document. TeX calls this `slow_print`.
    pub fn print_bytes(&mut self, text: &[u8]) {
        if self.target == Target::Text && !self.style.substitute {
            self.tally += text.len();
            self.captured.extend_from_slice(text);
        } else if self.is_unicode {
            self.print_utf8(text);
        } else {
            text.iter().for_each(|&byte| self.print_byte(byte));
        }
    }

    /// Prints `text` at the start of a line.
    pub fn print_nl(&mut self, text: &str) {
        // TeX's test takes every other target for one that holds the log.
        let tests_log = !matches!(self.target, Target::Nowhere | Target::Terminal);
        if self.target == Target::File
            || (self.terminal.column > 0 && self.target.has_terminal())
            || (self.log.column > 0 && tests_log)
        {
            self.print_ln();
        }
        self.print(text);
    }

    /// Starts a new line unless the terminal's has room for `width` more, and else a new
    /// word.
    pub fn make_room(&mut self, width: usize) {
        if self.terminal.column + width > self.line_width {
            self.print_ln();
        } else if self.terminal.column > 0 || self.log.column > 0 {
            self.print_char(b' ');
        }
    }

    /// Prints the escape character, then `name`.
    pub fn print_esc(&mut self, name: impl AsRef<[u8]>) {
        if let Some(escape) = self.style.escape_char {
            self.print_code(escape);
        }
        self.print_bytes(name.as_ref());
    }

    /// Prints formatted text, as in `write!(printer, "{count} lines")`. It cannot fail.
    pub fn write_fmt(&mut self, text: fmt::Arguments) {
        struct Adapter<'a>(&'a mut Printer);
        impl fmt::Write for Adapter<'_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0.print(text);
                Ok(())
            }
        }
        let _ = fmt::write(&mut Adapter(self), text);
    }

    pub fn print_int(&mut self, number: impl Into<i64>) {
        write!(self, "{}", number.into());
    }

    /// Prints `"` and upper-case hexadecimal digits.
    pub fn print_hex(&mut self, number: i32) {
        write!(self, "\"{number:X}");
    }

    pub fn print_scaled(&mut self, length: Scaled) {
        write!(self, "{length}");
    }

    /// A stretch or shrink; `unit` follows a finite one.
    pub fn print_glue(&mut self, amount: Scaled, order: Order, unit: &str) {
        write!(self, "{amount}{}", order.unit(unit));
    }

    pub fn print_spec(&mut self, glue: &Glue, unit: &str) {
        write!(self, "{}{unit}", glue.width);
        if !glue.stretch.is_zero() {
            self.print(" plus ");
            self.print_glue(glue.stretch, glue.stretch_order(), unit);
        }
        if !glue.shrink.is_zero() {
            self.print(" minus ");
            self.print_glue(glue.shrink, glue.shrink_order(), unit);
        }
    }

    /// Sends what follows to the log alone, unless `\tracingonline` is positive.
    pub fn begin_diagnostic(&mut self) {
        self.before_diagnostic = self.target;
        if !self.style.tracing_online && self.target == Target::Both {
            self.target = Target::Log;
            self.hid_diagnostic = true;
        }
    }

    pub fn end_diagnostic(&mut self, blank_line: bool) {
        self.print_nl("");
        if blank_line {
            self.print_ln();
        }
        self.target = self.before_diagnostic;
    }

    /// Starts to collect text in place of printing it. Captures nest.
    pub fn begin_capture(&mut self, target: Target) -> Capture {
        self.style.substitute &= target != Target::Text;
        Capture {
            start: self.captured.len(),
            outer: std::mem::replace(&mut self.target, target),
        }
    }

    /// The text collected so far.
    pub fn captured(&self, capture: &Capture) -> &[u8] {
        &self.captured[capture.start..]
    }

    /// Drops the collected text, and prints as before.
    pub fn discard_capture(&mut self, capture: Capture) {
        self.captured.truncate(capture.start);
        self.target = capture.outer;
    }

    pub fn end_capture(&mut self, capture: Capture) -> Vec<u8> {
        let text = self.captured(&capture).to_vec();
        self.discard_capture(capture);
        text
    }
}

/// A capture that has begun.
#[must_use]
pub struct Capture {
    start: usize,
    outer: Target,
}

//! The SyncTeX file around the records of the pages.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use crate::base::path::{TexPath, TexPathBuf};
use crate::base::place::FileTag;
use crate::typeset::pdf_node::ObjectId;

/// The value of `-synctex`. Its sign says whether the file is compressed, and its bits
/// ask for more.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct SyncOptions(pub i32);

impl SyncOptions {
    /// Every ending that the file's name can have.
    pub const EXTENSIONS: [&str; 2] = [".synctex", ".synctex.gz"];

    fn has_bit(self, bit: u32) -> bool {
        self.0.unsigned_abs() & bit != 0
    }

    fn is_compressed(self) -> bool {
        self.0 > 0
    }

    pub fn extension(self) -> &'static str {
        Self::EXTENSIONS[usize::from(self.is_compressed() && !self.has_bit(2))]
    }

    pub fn describes_forms(self) -> bool {
        self.has_bit(4)
    }

    /// Whether `=` stands for the vertical place of the record before.
    pub(super) fn abbreviates(self) -> bool {
        self.has_bit(8)
    }

    /// Readers learn of the bits by this.
    fn version(self) -> u32 {
        self.0.unsigned_abs()
    }
}

pub struct SyncFile {
    sink: Box<dyn Write>,
    /// The tags up to this one have their `Input:` line.
    inputs: u32,
    records: usize,
    /// Bytes since the last `!` line, which counts them.
    since_anchor: usize,
}

/// Something that goes into the file.
#[derive(Clone, Serialize, Deserialize)]
pub enum SyncEntry {
    Header(SyncHeader),
    /// The absolute path of the file with the next tag.
    Input(TexPathBuf),
    Page(u32, Records),
    Form(ObjectId, Records),
}

/// What is left of a finished [`Sheet`].
#[derive(Clone, Serialize, Deserialize)]
pub struct Records {
    #[serde(with = "crate::base::bulk")]
    pub(super) text: Vec<u8>,
    pub(super) count: usize,
}

impl SyncEntry {
    /// Gives the lines of a file new numbers. False if this names none of them.
    pub fn move_lines(&mut self, FileTag(tag): FileTag, new_line: impl Fn(u32) -> u32) -> bool {
        let (Self::Page(_, records) | Self::Form(_, records)) = self else {
            return false;
        };
        let tag = format!("{tag},");
        let mut moved = Vec::with_capacity(records.text.len() + 64);
        let mut has_moved = false;

        // A record with a place is a letter, the tag, a comma, the line and a colon.
        for record in records.text.split_inclusive(|&byte| byte == b'\n') {
            let place = record[1..].strip_prefix(tag.as_bytes()).and_then(|rest| {
                let (line, rest) = rest.split_at(rest.iter().position(|&byte| byte == b':')?);
                Some((str::from_utf8(line).ok()?.parse().ok()?, rest))
            });
            let Some((line, rest)) = place else {
                moved.extend(record);
                continue;
            };

            moved.extend(&record[..=tag.len()]);
            moved.extend(itoa::Buffer::new().format(new_line(line)).as_bytes());
            moved.extend(rest);
            has_moved = true;
        }
        records.text = moved;
        has_moved
    }
}

/// What the file says once about the output.
#[derive(Clone, Serialize, Deserialize)]
pub struct SyncHeader {
    pub options: SyncOptions,
    /// The absolute paths of the files that have been opened so far.
    pub inputs: Vec<TexPathBuf>,
    pub is_pdf: bool,
    pub magnification: i32,
}

impl SyncFile {
    pub fn new(file: impl Write + 'static, preamble: &SyncHeader) -> io::Result<Self> {
        let sink: Box<dyn Write> = if preamble.options.is_compressed() {
            Box::new(GzEncoder::new(file, Compression::new(2)))
        } else {
            Box::new(file)
        };
        let mut file = Self {
            sink,
            inputs: 0,
            records: 0,
            since_anchor: 0,
        };

        file.put(format!("SyncTeX Version:{}\n", preamble.options.version()).as_bytes())?;
        for path in &preamble.inputs {
            file.add_input(path)?;
        }

        // Places in a DVI file count from an inch inside the paper's corner.
        let (output, offset) = if preamble.is_pdf {
            ("pdf", 0)
        } else {
            ("dvi", 4_736_287)
        };
        let magnification = preamble.magnification;
        let settings = format!(
            "Output:{output}\nMagnification:{magnification}\nUnit:1\nX Offset:{offset}\nY Offset:{offset}\n"
        );
        file.put(settings.as_bytes())?;
        file.put(b"Content:\n")?;
        Ok(file)
    }

    fn put(&mut self, text: &[u8]) -> io::Result<()> {
        self.since_anchor += text.len();
        self.sink.write_all(text)
    }

    fn anchored(&mut self, line: &str) -> io::Result<()> {
        let distance = std::mem::take(&mut self.since_anchor);
        self.records += 2;
        self.put(format!("!{distance}\n{line}\n").as_bytes())
    }

    /// The header has been written by [`Self::new`].
    pub fn add(&mut self, entry: &SyncEntry) -> io::Result<()> {
        match entry {
            SyncEntry::Header(_) => Ok(()),
            SyncEntry::Input(path) => self.add_input(path),
            SyncEntry::Page(page, records) => self.add_page(*page, records),
            SyncEntry::Form(form, records) => self.add_form(*form, records),
        }
    }

    fn add_input(&mut self, path: &TexPath) -> io::Result<()> {
        self.inputs += 1;
        self.put(&[format!("Input:{}:", self.inputs).as_bytes(), path, b"\n"].concat())
    }

    fn add_page(&mut self, page: u32, records: &Records) -> io::Result<()> {
        self.anchored(&format!("{{{page}"))?;
        self.put_records(records)?;
        self.anchored(&format!("}}{page}"))
    }

    fn add_form(&mut self, form: ObjectId, records: &Records) -> io::Result<()> {
        self.records += 1;
        self.put(format!("<{}\n", form.0).as_bytes())?;
        self.put_records(records)?;
        self.anchored(">")
    }

    fn put_records(&mut self, records: &Records) -> io::Result<()> {
        self.records += records.count;
        self.put(&records.text)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.anchored(&format!("Postamble:\nCount:{}", self.records + 1))?;
        self.anchored("Post scriptum:")
    }
}

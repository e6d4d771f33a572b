//! SyncTeX files, which tie places on a page to lines of the source. `man 5 synctex` describes the records.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{Device, Frame, Point, ShipHost, WhatsitPlace, walk};
use crate::arith::Scaled;
use crate::flow::Flow;
use crate::typeset::pack::DirectionProblems;
use crate::typeset::{Axis, BoxNode, Glyph, KernKind, Node, Rule, SourceMark, Whatsit};

pub struct SyncFile {
    sink: Box<dyn Write>,
    /// The tags up to this one have their `Input:` line.
    pub inputs: u32,
    records: usize,
    /// Bytes since the last `!` line, which counts them.
    since_anchor: usize,
}

/// The records of one page.
#[derive(Default)]
pub struct Sheet {
    text: Vec<u8>,
    /// Characters have no place of their own, and take that of the latest node with one.
    latest: SourceMark,
    end_of_characters: Option<Point>,
    /// e-TeX turns glue that gives into kerns.
    is_extended: bool,
}

/// What the file says once about the output.
pub struct Preamble<'a> {
    pub main_file: &'a [u8],
    pub is_pdf: bool,
    pub magnification: i32,
}

impl SyncFile {
    pub fn new(file: impl Write + 'static, compressed: bool, preamble: &Preamble) -> io::Result<Self> {
        let sink: Box<dyn Write> =
            if compressed { Box::new(GzEncoder::new(file, Compression::new(2))) } else { Box::new(file) };
        let mut file = Self { sink, inputs: 0, records: 0, since_anchor: 0 };
        file.put(b"SyncTeX Version:1\n")?;
        file.add_input(preamble.main_file)?;
        // Places in a DVI file count from an inch inside the paper's corner.
        let (output, offset) = if preamble.is_pdf { ("pdf", 0) } else { ("dvi", 4_736_287) };
        let magnification = preamble.magnification;
        let settings =
            format!("Output:{output}\nMagnification:{magnification}\nUnit:1\nX Offset:{offset}\nY Offset:{offset}\n");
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

    /// Gives the next tag to the file at an absolute path.
    pub fn add_input(&mut self, path: &[u8]) -> io::Result<()> {
        self.inputs += 1;
        self.put(&[format!("Input:{}:", self.inputs).as_bytes(), path, b"\n"].concat())
    }

    pub fn add_sheet(&mut self, page: u32, sheet: &Sheet) -> io::Result<()> {
        self.anchored(&format!("{{{page}"))?;
        self.records += memchr::memchr_iter(b'\n', &sheet.text).count();
        self.put(&sheet.text)?;
        self.anchored(&format!("}}{page}"))
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.anchored(&format!("Postamble:\nCount:{}", self.records))?;
        self.anchored("Post scriptum:")
    }
}

impl Sheet {
    pub fn new(is_extended: bool) -> Self {
        Self { is_extended, ..Self::default() }
    }

    fn record(&mut self, kind: char, source: SourceMark, at: Point, sizes: &[Scaled]) {
        self.end_characters();
        self.latest = source;
        _ = write!(self.text, "{kind}{},{}:{},{}", source.file_tag(), source.line(), at.h.0, at.v.0);
        for (index, size) in sizes.iter().enumerate() {
            _ = write!(self.text, "{}{}", if index == 0 { ':' } else { ',' }, size.0);
        }
        self.text.push(b'\n');
    }

    fn end_characters(&mut self) {
        if let Some(at) = self.end_of_characters.take() {
            self.record('x', self.latest, at, &[]);
        }
    }

    /// `kinds` has the record's letter for a horizontal and for a vertical box.
    fn record_box(&mut self, kinds: [char; 2], Frame { content, at, .. }: &Frame) {
        let kind = kinds[usize::from(content.is_vertical())];
        self.record(kind, content.source, *at, &[content.width, content.height, content.depth]);
    }

    fn record_item(&mut self, parent: &Frame, node: &Node, width: Scaled, at: Point) {
        self.end_characters();
        let (kind, source, at, sizes) = match node {
            Node::Kern { kind: KernKind::Implicit, .. } => return,
            Node::Kern { source, .. } => ('k', *source, at, vec![width]),
            Node::Glue { source, spec, .. } if self.is_extended && parent.content.glue.flexibility(spec).is_some() => {
                ('k', *source, at, vec![width])
            }
            Node::Glue { source, .. } => ('g', *source, at, vec![]),
            Node::Leaders(leaders) if matches!(leaders.filler, Node::Rule(_)) => ('g', leaders.source, at, vec![]),
            Node::Math { source, .. } => ('$', *source, Point { h: at.h - width, ..at }, vec![]),
            Node::Rule(rule) => {
                let depth = Rule::resolve(rule.depth, parent.content.depth);
                ('r', rule.source, at, vec![width, Rule::resolve(rule.height, parent.content.height) + depth, depth])
            }
            _ => return,
        };
        if source != SourceMark::NONE {
            self.record(kind, source, at, &sizes);
        }
    }
}

/// [`walk`], with the page's records going to `sheet`.
pub fn walk_and_record<H: ShipHost>(
    host: &mut H,
    device: &mut impl Device<H>,
    page: &BoxNode,
    at: Point,
    sheet: Option<&mut Sheet>,
) -> Flow<DirectionProblems> {
    match sheet {
        Some(sheet) => walk(host, &mut Recording(device, sheet), page, at),
        None => walk(host, device, page, at),
    }
}

/// A device, and the sheet that notes what passes through to it.
struct Recording<'a, D>(pub &'a mut D, pub &'a mut Sheet);

impl<H, D: Device<H>> Device<H> for Recording<'_, D> {
    fn begin_box(&mut self, host: &mut H, frame: &Frame) -> Flow {
        self.1.record_box(['(', '['], frame);
        self.0.begin_box(host, frame)
    }

    fn end_box(&mut self, host: &mut H, frame: &Frame) -> Flow {
        self.1.end_characters();
        self.1.latest = frame.content.source;
        self.1.text.extend(if frame.content.is_vertical() { b"]\n" } else { b")\n" });
        self.0.end_box(host, frame)
    }

    fn glyph(&mut self, host: &mut H, glyph: Glyph, width: Scaled, at: Point) -> Flow {
        self.1.end_of_characters = Some(Point { h: at.h + width, ..at });
        self.0.glyph(host, glyph, width, at)
    }

    fn rule(&mut self, host: &mut H, at: Point, width: Scaled, thickness: Scaled, list: Axis) -> Flow {
        self.0.rule(host, at, width, thickness, list)
    }

    fn whatsit(&mut self, host: &mut H, whatsit: &Whatsit, place: &WhatsitPlace) -> Flow<Scaled> {
        self.1.end_characters();
        self.0.whatsit(host, whatsit, place)
    }

    fn empty_box(&mut self, frame: &Frame) {
        self.1.record_box(['h', 'v'], frame);
        self.0.empty_box(frame);
    }

    fn passed(&mut self, parent: &Frame, node: &Node, width: Scaled, at: Point) {
        self.1.record_item(parent, node, width, at);
        self.0.passed(parent, node, width, at);
    }

    fn settle_horizontally(&mut self, h: Scaled) {
        self.0.settle_horizontally(h);
    }

    fn settle_vertically(&mut self, v: Scaled) {
        self.0.settle_vertically(v);
    }
}

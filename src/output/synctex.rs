//! SyncTeX files, which tie places on a page to lines of the source. `man 5 synctex` describes the records.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{Device, Frame, Point, ShipHost, WhatsitPlace, walk};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::typeset::pack::DirectionProblems;
use crate::typeset::{Axis, BoxNode, Glyph, Node, Rule, SourceMark, Whatsit};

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
    /// Where the latest box, glue, rule or math node was. A kern is recorded there.
    landmark: Point,
    /// No node with a place has come since the box began.
    is_at_start: bool,
    /// A kern that is recorded only if an empty box, or a kern or formula from another line, comes next.
    held_kern: Option<Scaled>,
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
    pub fn new(
        file: impl Write + 'static,
        compressed: bool,
        preamble: &Preamble,
    ) -> io::Result<Self> {
        let sink: Box<dyn Write> = if compressed {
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
        file.put(b"SyncTeX Version:1\n")?;
        file.add_input(preamble.main_file)?;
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
        Self {
            is_extended,
            ..Self::default()
        }
    }

    fn put(&mut self, kind: char, at: Point, sizes: &[Scaled]) {
        _ = write!(
            self.text,
            "{kind}{},{}:{},{}",
            self.latest.file_tag(),
            self.latest.line(),
            at.h.0,
            at.v.0
        );
        for (index, size) in sizes.iter().enumerate() {
            _ = write!(
                self.text,
                "{}{}",
                if index == 0 { ':' } else { ',' },
                size.0
            );
        }
        self.text.push(b'\n');
    }

    fn end_characters(&mut self) {
        if let Some(at) = self.end_of_characters.take() {
            self.put('x', at, &[]);
        }
    }

    fn release_kern(&mut self) {
        if let Some(width) = self.held_kern.take() {
            self.put('k', self.landmark, &[width]);
        }
    }

    fn arrive(&mut self, source: SourceMark, at: Point) {
        (self.latest, self.landmark, self.is_at_start, self.held_kern) = (source, at, false, None);
    }

    fn record(&mut self, kind: char, source: SourceMark, at: Point, sizes: &[Scaled]) {
        if source != SourceMark::NONE {
            self.arrive(source, at);
            self.put(kind, at, sizes);
        }
    }

    /// `kinds` has the record's letter for a horizontal and for a vertical box.
    fn record_box(&mut self, kinds: [char; 2], Frame { content, at, .. }: &Frame) {
        self.arrive(content.source, *at);
        self.put(
            kinds[usize::from(content.is_vertical())],
            *at,
            &[content.width, content.height, content.depth],
        );
    }

    fn record_kern(&mut self, source: SourceMark, width: Scaled) {
        let is_news = source != self.latest;
        if is_news {
            self.release_kern();
        }
        (self.latest, self.held_kern) = (source, Some(width));
        if !std::mem::take(&mut self.is_at_start) && is_news {
            self.release_kern();
        }
    }

    fn record_item(&mut self, parent: &Frame, node: &Node, width: Scaled, at: Point) {
        match *node {
            Node::Kern { source, .. } if source != SourceMark::NONE => {
                self.record_kern(source, width)
            }
            Node::Glue { source, spec, .. }
                if self.is_extended && parent.content.glue.flexibility(&spec).is_some() =>
            {
                self.record('k', source, at, &[width]);
            }
            Node::Glue { source, .. } => self.record('g', source, at, &[]),
            Node::Leaders(ref leaders) if matches!(leaders.filler, Node::Rule(_)) => {
                self.record('g', leaders.source, at, &[])
            }
            Node::Math { source, .. } => {
                if source != self.latest {
                    self.release_kern();
                }
                self.record(
                    '$',
                    source,
                    Point {
                        h: at.h - width,
                        ..at
                    },
                    &[],
                );
            }
            Node::Rule(rule) => {
                let depth = Rule::resolve(rule.depth, parent.content.depth);
                self.record(
                    'r',
                    rule.source,
                    at,
                    &[
                        width,
                        Rule::resolve(rule.height, parent.content.height) + depth,
                        depth,
                    ],
                );
            }
            _ => {}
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
        self.1.end_characters();
        self.1.record_box(['(', '['], frame);
        self.1.is_at_start = true;
        self.0.begin_box(host, frame)
    }

    fn end_box(&mut self, host: &mut H, frame: &Frame) -> Flow {
        self.1.end_characters();
        self.1.arrive(
            frame.content.source,
            Point {
                h: frame.at.h + frame.content.width,
                ..frame.at
            },
        );
        self.1.text.extend(if frame.content.is_vertical() {
            b"]\n"
        } else {
            b")\n"
        });
        self.0.end_box(host, frame)
    }

    fn glyph(&mut self, host: &mut H, glyph: Glyph, width: Scaled, at: Point) -> Flow {
        self.1.end_of_characters = Some(Point {
            h: at.h + width,
            ..at
        });
        self.0.glyph(host, glyph, width, at)
    }

    fn rule(
        &mut self,
        host: &mut H,
        at: Point,
        width: Scaled,
        thickness: Scaled,
        list: Axis,
    ) -> Flow {
        self.0.rule(host, at, width, thickness, list)
    }

    fn whatsit(&mut self, host: &mut H, whatsit: &Whatsit, place: &WhatsitPlace) -> Flow<Scaled> {
        self.1.end_characters();
        self.0.whatsit(host, whatsit, place)
    }

    fn empty_box(&mut self, frame: &Frame) {
        self.1.end_characters();
        self.1.release_kern();
        self.1.record_box(['h', 'v'], frame);
        self.0.empty_box(frame);
    }

    fn passed(&mut self, parent: &Frame, node: &Node, width: Scaled, at: Point) {
        self.1.end_characters();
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

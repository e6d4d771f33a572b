//! Reads a SyncTeX file: from a place on a page to a line of the source, and back.
//!
//! Letters have no records. What counts is the marks between them, mostly the glue
//! after each word, in the horizontal boxes. The file is gone through anew for each
//! question, which takes no memory and costs a build nothing.
//!
//! Lengths are in PDF's points, from the top left corner of the paper.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;

use crate::base::path::TexPath;
use crate::output::picture::{PageNumber, Point, Rect};

const SCALED_PER_POINT: f64 = 65536.0 * 72.27 / 72.0;
/// A box counts as farther from a click by this much of its height, so that a line wins
/// over the column that it is in.
const HEIGHT_PENALTY: f64 = 0.1;
/// And by this distance if the user has not written it.
const FOREIGN_PENALTY: f64 = 20.0;

/// The file's bytes, compressed or not.
pub struct SyncData(pub Vec<u8>);

#[derive(Clone, Debug, PartialEq)]
pub struct SourceLine {
    /// From the root.
    pub file: PathBuf,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PageArea {
    pub page: PageNumber,
    pub area: Rect,
}

/// The number of an `Input` line. A file has one for each time that it was read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Tag(u32);

#[derive(Clone, Copy)]
struct Mark {
    tag: Tag,
    line: u32,
    x: f64,
}

struct HorizontalBox {
    place: PageArea,
    /// Where it was finished. For a paragraph's lines, that is the paragraph's end.
    own_mark: Mark,
    /// From left to right, without the glue that fills a line.
    marks: Vec<Mark>,
}

struct Input {
    path: PathBuf,
    is_wanted: bool,
}

type Inputs = HashMap<Tag, Input>;

impl SyncData {
    /// The line that has made what is nearest to `point`, and the box that that is in.
    pub fn source_at(
        &self,
        page: PageNumber,
        point: Point,
        is_users: impl Fn(&Path) -> bool,
    ) -> Option<(SourceLine, Rect)> {
        let mut best: Option<(f64, SourceLine, Rect)> = None;

        self.for_each_box(Some(page), is_users, |found, inputs| {
            let is_users =
                |mark: &&Mark| inputs.get(&mark.tag).is_some_and(|input| input.is_wanted);
            let marks = || found.marks.iter().filter(is_users);

            // The glue after a word is from that word's line, even at the line's end.
            let mark = marks()
                .find(|mark| mark.x >= point.x)
                .or(marks().next_back());
            let mark = mark.unwrap_or(match is_users(&&found.own_mark) {
                true => &found.own_mark,
                false => found.marks.first().unwrap_or(&found.own_mark),
            });

            let area = found.place.area;
            let penalty = if is_users(&mark) {
                0.0
            } else {
                FOREIGN_PENALTY
            };
            let cost = distance(point, area) + HEIGHT_PENALTY * area.height() + penalty;

            if let Some(input) = inputs.get(&mark.tag)
                && best.as_ref().is_none_or(|(least, ..)| cost < *least)
            {
                let file = input.path.clone();
                best = Some((
                    cost,
                    SourceLine {
                        file,
                        line: mark.line,
                    },
                    area,
                ));
            }
        });
        best.map(|(_, source, area)| (source, area))
    }

    /// Where `source` has gone, or the next line that has left a trace. One line may fill
    /// pages, so `fraction` says how far along it the place is.
    pub fn place_of(&self, source: &SourceLine, fraction: f64) -> Option<PageArea> {
        let remoteness = |mark: &Mark| (mark.line < source.line, mark.line.abs_diff(source.line));
        let mut least = (true, u32::MAX);
        let mut places = Vec::new();

        self.for_each_box(
            None,
            |path| path == source.file,
            |found, inputs| {
                let marks = match &found.marks[..] {
                    [] => std::slice::from_ref(&found.own_mark),
                    marks => marks,
                };

                for mark in marks {
                    let is_in_file = || inputs.get(&mark.tag).is_some_and(|input| input.is_wanted);
                    if remoteness(mark) > least || !is_in_file() {
                        continue;
                    }
                    if remoteness(mark) < least {
                        least = remoteness(mark);
                        places.clear();
                    }
                    places.push(found.place);
                }
            },
        );

        let fraction = match least {
            (false, 0) => fraction,
            (false, _) => 0.0,
            (true, _) => 1.0,
        };
        let index = (fraction * places.len() as f64) as usize;
        places.get(index).or(places.last()).copied()
    }

    /// Visits those that take up room, the inner ones first. A damaged file just ends.
    fn for_each_box(
        &self,
        only_page: Option<PageNumber>,
        is_wanted: impl Fn(&Path) -> bool,
        mut visit: impl FnMut(&HorizontalBox, &Inputs),
    ) {
        let mut text: Box<dyn BufRead> = match self.0.starts_with(b"\x1f\x8b") {
            true => Box::new(BufReader::with_capacity(
                1 << 16,
                GzDecoder::new(&self.0[..]),
            )),
            false => Box::new(&self.0[..]),
        };
        let mut reader = Reader {
            only_page,
            magnification: 1.0,
            ..Reader::default()
        };

        let mut line = Vec::new();
        while text
            .read_until(b'\n', &mut line)
            .is_ok_and(|length| length > 0)
        {
            match reader.take(line.trim_ascii_end(), &is_wanted) {
                ControlFlow::Break(()) => return,
                ControlFlow::Continue(Some(found)) if found.place.area.area() > 0.0 => {
                    visit(&found, &reader.inputs)
                }
                ControlFlow::Continue(_) => {}
            }
            line.clear();
        }
    }
}

fn distance(point: Point, area: Rect) -> f64 {
    let across = (area.x0 - point.x).max(point.x - area.x1).max(0.0);
    let down = (area.y0 - point.y).max(point.y - area.y1).max(0.0);

    // A click beside a short line means that line.
    down + across / 4.0
}

#[derive(Default)]
struct Reader {
    only_page: Option<PageNumber>,
    inputs: Inputs,
    magnification: f64,
    /// `None` between pages, and on those that are passed over.
    page: Option<PageNumber>,
    /// The innermost last. A vertical one is `None`.
    open_boxes: Vec<Option<HorizontalBox>>,
    /// What `=` stands for.
    last_y: f64,
}

impl Reader {
    /// Gives the box that this line ends.
    fn take(
        &mut self,
        line: &[u8],
        is_wanted: &impl Fn(&Path) -> bool,
    ) -> ControlFlow<(), Option<HorizontalBox>> {
        match (line, self.page) {
            ([b'{', number @ ..], _) => {
                let page = parsed(number);
                self.page = page.filter(|_| self.only_page.is_none() || self.only_page == page);
            }
            ([b'}', ..], Some(_)) if self.only_page.is_some() => return ControlFlow::Break(()),
            ([b'}', ..], _) => self.page = None,
            ([b'I' | b'M', ..], _) => _ = self.take_setting(line, is_wanted),
            ([b')' | b']', ..], Some(_)) => {
                return ControlFlow::Continue(self.open_boxes.pop().flatten());
            }
            ([kind, fields @ ..], Some(page)) => _ = self.take_record(*kind, fields, page),
            _ => {}
        }
        ControlFlow::Continue(None)
    }

    fn take_setting(&mut self, line: &[u8], is_wanted: &impl Fn(&Path) -> bool) -> Option<()> {
        let mut parts = line.splitn(3, |&byte| byte == b':');
        match parts.next()? {
            b"Magnification" => self.magnification = parsed::<f64>(parts.next()?)? / 1000.0,
            b"Input" => {
                let tag = Tag(parsed(parts.next()?)?);
                let path: PathBuf = TexPath::new(parts.next()?).as_path().components().collect();
                let is_wanted = is_wanted(&path);
                self.inputs.insert(tag, Input { path, is_wanted });
            }
            _ => {}
        }
        Some(())
    }

    /// `fields` are `tag,line:x,y`, and for a box `:width,height,depth`.
    fn take_record(&mut self, kind: u8, fields: &[u8], page: PageNumber) -> Option<()> {
        if matches!(kind, b'(' | b'[') {
            self.open_boxes.push(None);
        }

        let scale = self.magnification / SCALED_PER_POINT;
        let length = |field: &[u8]| parsed::<i32>(field).map(|scaled| f64::from(scaled) * scale);
        let mut fields = fields.split(|byte| matches!(byte, b',' | b':'));

        let mark = Mark {
            tag: Tag(parsed(fields.next()?)?),
            line: parsed(fields.next()?)?,
            x: length(fields.next()?)?,
        };
        self.last_y = length(fields.next()?).unwrap_or(self.last_y);

        match (kind, self.open_boxes.last_mut()?) {
            (b'(', innermost) => {
                let mut size = || length(fields.next()?);
                let [width, height, depth] = [size()?, size()?, size()?];
                let area = Rect::new(
                    mark.x,
                    self.last_y - height,
                    mark.x + width,
                    self.last_y + depth,
                );

                *innermost = Some(HorizontalBox {
                    place: PageArea {
                        page,
                        area: area.abs(),
                    },
                    own_mark: mark,
                    marks: Vec::new(),
                });
            }
            (b'g' | b'k' | b'$' | b'h', Some(parent)) if mark.x < parent.place.area.x1 - 1.0 => {
                parent.marks.push(mark)
            }
            _ => {}
        }
        Some(())
    }
}

fn parsed<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.parse().ok()
}

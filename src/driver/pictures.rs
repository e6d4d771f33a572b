//! `-o page.png` and `-o page.svg`: which pages are drawn, and what their files are
//! called.
//!
//! All that can be wrong with the call is found before the first file is written, and
//! each file is replaced whole.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Mutex;
use std::thread;

use super::deliver::{spare_inputs, write_with_folders};
use super::messages::{Fallible, Message};
use super::written::Written;
use super::{Report, Request};
use crate::base::alarm::Alarm;
use crate::base::path::{TexPath, TexPathBuf};
use crate::output::picture::{
    Canvas, DRAWING_STACK, POINTS_PER_INCH, Packing, Page, PageNumber, Painter, Paper, PdfPages,
    Rect,
};
use crate::system::{Files, disk, locked};

const NUMBER: &str = "{p}";
/// With zeros in front, so that the names sort.
const PADDED_NUMBER: &str = "{0p}";
/// Over all threads, unless one picture has more.
const MAX_PIXELS_AT_ONCE: u64 = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureKind {
    Png,
    Svg,
}

impl PictureKind {
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "png" => Some(Self::Png),
            "svg" => Some(Self::Svg),
            _ => None,
        }
    }
}

/// The value of `--pages`, such as `1,4-6,9-`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PageSelection(Vec<RangeInclusive<u32>>);

impl FromStr for PageSelection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| text.trim().parse().ok().map(PageNumber::get);
        let range = |part: &str| match part.trim().split_once('-') {
            None => Some(number(part)?..=number(part)?),
            Some(("", last)) => Some(1..=number(last)?),
            Some((first, "")) => Some(number(first)?..=u32::MAX),
            Some((first, last)) => Some(number(first)?..=number(last)?),
        };

        let ranges = text.split(',').map(|part| {
            let range = range(part).filter(|range| !range.is_empty());
            range.ok_or_else(|| "expected pages from 1 up, such as 3, 2-5 or 1,4-".to_owned())
        });
        ranges.collect::<Result<_, _>>().map(Self)
    }
}

impl PageSelection {
    fn contains(&self, page: PageNumber) -> bool {
        self.0.iter().any(|range| range.contains(&page.get()))
    }

    /// The first page that is named and that a document of `count` pages lacks. A range
    /// may run past the end.
    fn missing_page(&self, count: u32) -> Option<u32> {
        let mut starts = self.0.iter().map(|range| *range.start());
        starts.find(|&start| start > count)
    }
}

/// Each field is the flag that it sounds like.
#[derive(Clone, Debug, PartialEq)]
pub struct Pictures {
    /// A file's name, in which `{p}` or `{0p}` may stand for the page's number.
    pub pattern: PathBuf,
    pub kind: PictureKind,
    pub pages: Option<PageSelection>,
    pub pixels_per_inch: f64,
    pub is_cropped: bool,
    pub is_transparent: bool,
}

/// A picture that is still to be drawn.
struct Planned<'a> {
    page: Page<'a>,
    path: PathBuf,
    /// What is shown, and for PNG at what size.
    frame: Frame,
}

enum Frame {
    Png(Canvas),
    Svg(Rect),
}

impl Pictures {
    /// Whether each page has a name of its own.
    pub fn is_series(&self) -> bool {
        let pattern = self.pattern.to_string_lossy();
        pattern.contains(NUMBER) || pattern.contains(PADDED_NUMBER)
    }

    /// Gives the path of the first picture.
    pub(super) fn write(
        &self,
        pdf: Vec<u8>,
        files: &mut Files,
        request: &Request,
        messages: &mut Vec<Message>,
    ) -> Fallible<PathBuf> {
        let pages = PdfPages::of(pdf).filter(|pages| pages.count() > 0);
        let pages = pages.ok_or_else(|| {
            Message::error("the PDF is too damaged for its pages to be drawn")
                .with_help("look at what the document puts into it with \\pdfobj or \\special")
        })?;
        messages.extend(self.check_selection(pages.count())?);

        let plan = self.plan(&pages, files, &request.alarm)?;
        self.draw_all(&plan, &request.alarm)?;
        if request.alarm.is_raised() {
            return Err(Message::stopped(request).into());
        }

        for picture in &plan {
            files.note_delivered(TexPath::of(&picture.path));
        }
        Ok(plan[0].path.clone())
    }

    /// Has the report tell of the pictures, and not of the document.
    pub(super) fn describe(&self, report: &mut Report) {
        report.pages = self.chosen(report.pages).len() as u32;
        if report.pages > 1 {
            report.output = Some(TexPath::of(&self.pattern).shown());
        }
    }

    /// Removes the pictures of pages that the document no longer has, if they are as an
    /// earlier build wrote them.
    pub(super) fn remove_surplus(&self, count: u32, written: &Written) {
        if !self.is_series() {
            return;
        }

        let beyond = PageNumber::all().skip(count as usize);
        let paths = beyond.map(|page| TexPathBuf::from(self.path_of(page, count)));
        let earlier = paths.map_while(|path| {
            let mut files = written.files.iter();
            files.find(|file| file.path.is_same_path(&path))
        });

        for file in earlier.filter(|file| file.is_unchanged()) {
            let _ = disk::remove_file(&file.path);
        }
    }

    fn asked_for(&self, count: u32) -> impl Iterator<Item = PageNumber> {
        let all = PageNumber::all().take(count as usize);
        all.filter(|&page| self.pages.as_ref().is_none_or(|pages| pages.contains(page)))
    }

    /// Those that are asked for and can have a name.
    fn chosen(&self, count: u32) -> Vec<PageNumber> {
        let most = if self.is_series() { usize::MAX } else { 1 };
        self.asked_for(count).take(most).collect()
    }

    /// May give a warning.
    fn check_selection(&self, count: u32) -> Fallible<Option<Message>> {
        let selection = self.pages.as_ref();
        if let Some(page) = selection.and_then(|pages| pages.missing_page(count)) {
            let text = format!("--pages asks for page {page}, and the last page is {count}");
            return Err(Message::error(text).into());
        }

        let asked = self.asked_for(count).count();
        if asked == 1 || self.is_series() {
            return Ok(None);
        }

        let name = self.pattern.display();
        let help = format!(
            "`-o {}-{NUMBER}.{}` gives each page a file, and `--pages {}` chooses one",
            self.pattern.with_extension("").display(),
            self.pattern.extension().unwrap_or_default().display(),
            self.asked_for(count).next().unwrap_or(PageNumber::FIRST),
        );
        if selection.is_some() {
            let text = format!("--pages asks for {asked} pages, and {name} can hold one");
            return Err(Message::error(text).with_help(help).into());
        }

        let text = format!("the document has {count} pages, and {name} shows only the first");
        Ok(Some(Message {
            is_deniable: true,
            ..Message::warning(text).with_help(help)
        }))
    }

    fn path_of(&self, page: PageNumber, count: u32) -> PathBuf {
        let digits = count.to_string().len();
        let mut path = TexPath::of(&self.pattern).to_vec();

        for (placeholder, width) in [(NUMBER, 0), (PADDED_NUMBER, digits)] {
            while let Some(at) = memchr::memmem::find(&path, placeholder.as_bytes()) {
                path.splice(
                    at..at + placeholder.len(),
                    format!("{page:0width$}").bytes(),
                );
            }
        }
        TexPath::new(&path).as_path().to_owned()
    }

    fn plan<'a>(
        &self,
        pages: &'a PdfPages,
        files: &Files,
        alarm: &Alarm,
    ) -> Fallible<Vec<Planned<'a>>> {
        let painter = Painter::default();
        let mut plan = Vec::new();

        for number in self.chosen(pages.count()) {
            let Some(page) = pages.page(number).filter(|_| !alarm.is_raised()) else {
                break;
            };
            let path = self.path_of(number, pages.count());
            spare_inputs(&path, files)?;

            let area = match self.is_cropped {
                true => painter.inked_area(page),
                false => page.area(),
            };
            let frame = match self.kind {
                PictureKind::Svg => Frame::Svg(area),
                PictureKind::Png => {
                    let canvas = Canvas::new(area, self.pixels_per_inch / POINTS_PER_INCH);
                    Frame::Png(canvas.map_err(|size| {
                        Message::error(format!("page {number} is too large to draw: {size}"))
                            .with_help("lower --ppi, or make an SVG file")
                    })?)
                }
            };
            plan.push(Planned { page, path, frame });
        }
        Ok(plan)
    }

    /// On all cores. Ends early at the alarm.
    fn draw_all(&self, plan: &[Planned], alarm: &Alarm) -> Fallible {
        let waiting = Mutex::new(plan.iter());
        let next = || locked(&waiting).next().filter(|_| !alarm.is_raised());
        let work = || {
            let painter = Painter::default();
            std::iter::from_fn(next).try_for_each(|picture| self.draw(picture, &painter))
        };

        thread::scope(|scope| {
            let start = |_| {
                let builder = thread::Builder::new().stack_size(DRAWING_STACK);
                builder.spawn_scoped(scope, work).ok()
            };
            let others: Vec<_> = (1..thread_count(plan)).filter_map(start).collect();

            work()?;
            others.into_iter().try_for_each(|other| {
                let result = other.join();
                result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })
    }

    fn draw<'a>(&self, picture: &Planned<'a>, painter: &Painter<'a>) -> Fallible {
        let paper = match self.is_transparent {
            true => Paper::Transparent,
            false => Paper::White,
        };
        let bytes = match picture.frame {
            Frame::Png(canvas) => painter.png(picture.page, canvas, paper, Packing::Small),
            Frame::Svg(area) => painter.svg(picture.page, area, paper).into_bytes(),
        };
        write_with_folders(&picture.path, &bytes)
    }
}

fn thread_count(plan: &[Planned]) -> usize {
    let pixels = plan.iter().map(|picture| match picture.frame {
        Frame::Png(canvas) => canvas.pixels(),
        Frame::Svg(_) => 1,
    });
    let fitting = MAX_PIXELS_AT_ONCE / pixels.max().unwrap_or(1);

    let cores = thread::available_parallelism().map_or(1, usize::from);
    cores.min(plan.len()).min(fitting as usize)
}

#[cfg(test)]
mod tests {
    use super::PageSelection;

    #[test]
    fn ranges_may_be_open_but_not_empty() {
        let parsed = "3, 5-6,-2,9-".parse();
        assert_eq!(
            parsed,
            Ok(PageSelection(vec![3..=3, 5..=6, 1..=2, 9..=u32::MAX]))
        );

        for wrong in ["", "0", "-", "3-2", "1,,2", "a", "1-2-3"] {
            assert!(wrong.parse::<PageSelection>().is_err(), "{wrong}");
        }
    }
}

//! What the browser may ask, and the answers.
//!
//! No request names a file. All comes from the present edition or is built in, and the
//! editor gets only places that rtex has found itself. Lengths are in PDF's points.

use std::io;
use std::sync::PoisonError;
use std::time::Duration;

use serde_json::{Value, json};

use super::synctex::SourceLine;
use super::{Edition, Shared, State};
use crate::driver::messages::{Message, Place, harmless};
use crate::output::picture::{Canvas, Packing, PageNumber, Painter, Paper, Point, Rect, Target};
use crate::system::loopback::{Method, Refusal, Reply, Request};
use crate::system::{disk, locked};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// A larger picture goes as SVG, which the browser is slower to show, but which takes no
/// more memory at any zoom.
const MAX_PIXELS: u64 = 6_000_000;
/// How soon a closed tab gives its connection back.
const LISTENER_CHECK: Duration = Duration::from_secs(2);
/// Others, such as `javascript:` and `file:`, would let a document act.
const SCHEMES: [&str; 3] = ["http://", "https://", "mailto:"];

impl Shared {
    pub(super) fn answer(&self, request: &Request, reply: Reply) -> io::Result<()> {
        let path = request.path.as_str();
        match (request.method, path) {
            (Method::Get, "") => reply.send("text/html; charset=utf-8", PAGE.as_bytes()),
            (Method::Get, "page.css") => reply.send("text/css; charset=utf-8", STYLE.as_bytes()),
            (Method::Get, "page.js") => reply.send("text/javascript", SCRIPT.as_bytes()),
            (Method::Get, "events") => self.tell_of_changes(reply),
            _ => match self.content_for(request) {
                Some((content_type, body)) => reply.send(content_type, &body),
                None => reply.refuse(Refusal::NotFound),
            },
        }
    }

    /// With its type.
    fn content_for(&self, request: &Request) -> Option<(&'static str, Vec<u8>)> {
        let State {
            edition, messages, ..
        } = self.state();
        let page = || request.parameter::<PageNumber>("page");

        let value = match (request.method, request.path.as_str()) {
            (Method::Get, "document.pdf") => {
                return Some(("application/pdf", edition?.pages.bytes().to_vec()));
            }
            (Method::Get, "picture") => return self.picture(&*edition?, page()?, request),
            (Method::Get, "page") => edition?.describe_page(page()?)?,
            (Method::Get, "edit") => edition?.place_of_edit().unwrap_or_default(),
            (Method::Post, "source") => {
                let point = Point::new(request.parameter("x")?, request.parameter("y")?);
                let found = edition?.source_at(page()?, point);
                found.map_or(Value::Null, |(source, area)| self.open(&source, Some(area)))
            }
            (Method::Post, "message") => {
                let message = messages.get(request.parameter::<usize>("index")?)?;
                let place = message.place.as_ref()?;
                let file = disk::absolute(&place.file);
                self.open(
                    &SourceLine {
                        file,
                        line: place.line,
                    },
                    None,
                )
            }
            _ => return None,
        };
        Some(("application/json", value.to_string().into_bytes()))
    }

    /// Sends the whole state, now and at each change, until the browser has gone.
    fn tell_of_changes(&self, reply: Reply) -> io::Result<()> {
        let mut events = reply.begin_events()?;
        loop {
            let (revision, description) = self.state().describe();
            events.send(&description.to_string())?;

            while !self.changes_from(revision) {
                events.check_listener()?;
            }
        }
    }

    /// Waits a while for that.
    fn changes_from(&self, revision: u64) -> bool {
        let is_same = |state: &mut State| state.revision == revision;
        let waited =
            self.has_changed
                .wait_timeout_while(locked(&self.state), LISTENER_CHECK, is_same);
        !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }

    /// Only of the edition that was asked for, whose fingerprint the browser has.
    fn picture(
        &self,
        edition: &Edition,
        number: PageNumber,
        request: &Request,
    ) -> Option<(&'static str, Vec<u8>)> {
        let is_meant = request.parameter("edition") == Some(edition.number);
        let page = edition.pages.page(number).filter(|_| is_meant)?;
        let width: u32 = request.parameter("width")?;
        let canvas = Canvas::new(page.area(), f64::from(width) / page.area().width());

        let _turn = locked(&self.drawing);
        let painter = Painter::default();
        Some(
            match canvas.ok().filter(|canvas| canvas.pixels() <= MAX_PIXELS) {
                Some(canvas) => (
                    "image/png",
                    painter.png(page, canvas, Paper::White, Packing::Quick),
                ),
                None => (
                    "image/svg+xml",
                    painter.svg(page, page.area(), Paper::White).into_bytes(),
                ),
            },
        )
    }

    /// Runs the editor, if there is one, and says where `source` is.
    fn open(&self, source: &SourceLine, area: Option<Rect>) -> Value {
        let problem = self
            .editor
            .as_ref()
            .and_then(|editor| editor.open(source).err());
        let folder = disk::working_folder().unwrap_or_default();
        let file = source.file.strip_prefix(folder).unwrap_or(&source.file);

        json!({
            "file": harmless(&file.to_string_lossy()),
            "line": source.line,
            "area": area.map(describe_area),
            "problem": problem,
        })
    }
}

impl State {
    /// With the revision.
    fn describe(self) -> (u64, Value) {
        let edition = self.edition.as_deref();
        let pages = PageNumber::all().map_while(|number| edition?.pages.page(number));
        let sizes: Vec<_> = pages
            .map(|page| [page.area().x1 as f32, page.area().y1 as f32])
            .collect();

        let description = json!({
            "name": edition.map(|edition| harmless(&edition.file_name)),
            "edition": edition.map_or(0, |edition| edition.number),
            "sizes": sizes,
            "isBuilding": self.is_building || self.revision == 0,
            "messages": self.messages.iter().map(describe_message).collect::<Vec<_>>(),
        });
        (self.revision, description)
    }
}

impl Edition {
    fn describe_page(&self, number: PageNumber) -> Option<Value> {
        let fingerprint = self.pages.page(number)?.fingerprint();

        let links = self.pages.links(number).into_iter().filter_map(|link| {
            let area = describe_area(link.area);
            match link.target {
                Target::Place { page, top } => {
                    Some(json!({"area": area, "page": page, "top": top}))
                }
                Target::Address(address) => {
                    let lowered = address.to_ascii_lowercase();
                    let is_safe = SCHEMES.iter().any(|scheme| lowered.starts_with(scheme));
                    is_safe.then(|| json!({"area": area, "address": address}))
                }
            }
        });
        let links: Vec<_> = links.collect();
        Some(json!({"edition": self.number, "fingerprint": fingerprint, "links": links}))
    }

    fn source_at(&self, number: PageNumber, point: Point) -> Option<(SourceLine, Rect)> {
        let from_paper = self.pages.page(number)?.paper_transform();
        let is_users = |path: &_| self.sources.iter().any(|source| source == path);

        let synctex = self.synctex.as_ref()?;
        let (source, area) = synctex.source_at(number, from_paper.inverse() * point, is_users)?;
        Some((source, from_paper.transform_rect_bbox(area)))
    }

    fn place_of_edit(&self) -> Option<Value> {
        let edit = self.edit.as_ref()?;
        let place = self
            .synctex
            .as_ref()?
            .place_of(&edit.source, edit.fraction)?;

        let from_paper = self.pages.page(place.page)?.paper_transform();
        let area = describe_area(from_paper.transform_rect_bbox(place.area));
        Some(json!({"page": place.page, "area": area}))
    }
}

fn describe_area(area: Rect) -> Value {
    json!({"x": area.x0, "y": area.y0, "width": area.width(), "height": area.height()})
}

fn describe_message(message: &Message) -> Value {
    let texts = |texts: &[String]| texts.iter().map(|text| harmless(text)).collect::<Vec<_>>();
    let place = message.place.as_ref();
    let related = message.related.as_ref();

    json!({
        "isError": message.is_error(),
        "text": harmless(&message.text),
        "place": place.map(|place| describe_place(place, message.label.as_deref())),
        "related": related.map(|(label, place)| describe_place(place, Some(label))),
        "notes": texts(&message.notes),
        "help": texts(&message.help),
    })
}

fn describe_place(place: &Place, label: Option<&str>) -> Value {
    let part = |text: Option<&str>| harmless(text.unwrap_or_default());
    json!({
        "file": harmless(&place.file),
        "line": place.line,
        "column": place.column,
        "before": part(place.source.get(..place.span.start)),
        "marked": part(place.source.get(place.span.clone())),
        "after": part(place.source.get(place.span.end..)),
        "label": part(label),
    })
}

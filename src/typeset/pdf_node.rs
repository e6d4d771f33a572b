//! The whatsits that only PDF output understands. Their texts are already expanded and
//! turned into bytes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::show::{show_rule_dimension, show_text};
use super::{Rule, Show};
use crate::base::arith::{Glue, Scaled};
use crate::base::token::{Token, TokenList};
use crate::system::Release;

/// The number of an indirect object.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct ObjectId(pub u32);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum PdfNode {
    Literal(LiteralMode, Vec<u8>),
    /// `\pdfliteral shipout`, whose text is expanded when its page is shipped.
    LateLiteral(LiteralMode, TokenList),
    Color {
        stack: usize,
        change: ColorChange,
    },
    SetMatrix(Vec<u8>),
    Save,
    Restore,
    /// `\pdfrefobj`. The object is here only to be shown.
    Object(ObjectId, Arc<RawObject>),
    Form(ObjectId, Rule),
    Image(ObjectId, Rule),
    Annotation {
        id: ObjectId,
        area: Rule,
        entries: Vec<u8>,
    },
    StartLink(ObjectId, Arc<Link>),
    EndLink,
    Destination(Destination),
    /// `\pdfthread`
    Bead(Bead),
    StartThread(Bead),
    EndThread,
    SnapReference,
    Snap(Glue),
    /// Takes this many thousandths of the next snap's movement in advance.
    SnapCompensation(i32),
    InterwordSpaces(bool),
    FakeSpace,
    RunningLinks(bool),
}

/// What is done before a literal goes into the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LiteralMode {
    /// Text ends, and the origin moves to the current point.
    Origin,
    /// Text ends.
    Page,
    /// Only the current string ends.
    Direct,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ColorChange {
    Set(Vec<u8>),
    Push(Vec<u8>),
    Pop,
    Current,
}

/// What `\pdfobj` defines.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct RawObject {
    pub is_stream: bool,
    pub attributes: Option<Vec<u8>>,
    /// `text` names the file that holds the contents.
    pub is_file: bool,
    #[serde(with = "crate::base::bulk")]
    pub text: Vec<u8>,
}

/// Names a destination or a thread.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Label {
    Name(Box<[u8]>),
    Number(i32),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Action {
    User(Vec<u8>),
    Jump {
        file: Option<Vec<u8>>,
        new_window: Option<bool>,
        structure: Option<Label>,
        target: JumpTarget,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub enum JumpTarget {
    Destination(Label),
    Page { number: i32, view: Vec<u8> },
    Thread(Label),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Link {
    pub area: Rule,
    pub attributes: Option<Vec<u8>>,
    pub action: Action,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Destination {
    pub label: Label,
    /// The structure element that it points at instead of a page.
    pub structure: Option<ObjectId>,
    pub view: View,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum View {
    /// The zoom is in thousandths.
    Point {
        zoom: Option<i32>,
    },
    /// With `inked`, what has to fit is the page's contents and not its paper.
    Whole {
        inked: bool,
    },
    Width {
        inked: bool,
    },
    Height {
        inked: bool,
    },
    Rectangle(Rule),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bead {
    pub thread: Label,
    pub area: Rule,
    pub attributes: Option<Vec<u8>>,
}

impl PdfNode {
    /// The width, height and depth of an image or a form.
    pub fn dimensions(&self) -> Option<(Scaled, Scaled, Scaled)> {
        match self {
            Self::Form(_, size) | Self::Image(_, size) => {
                Some((size.width, size.height, size.depth))
            }
            _ => None,
        }
    }

    /// Whether this is `\pdfsnapy` or `\pdfsnapycomp`.
    pub fn is_snap(&self) -> bool {
        matches!(self, Self::Snap(_) | Self::SnapCompensation(_))
    }

    /// The primitive that makes the node.
    fn name(&self) -> &'static str {
        match self {
            Self::Literal(..) | Self::LateLiteral(..) => "pdfliteral",
            Self::Color { .. } => "pdfcolorstack",
            Self::SetMatrix(_) => "pdfsetmatrix",
            Self::Save => "pdfsave",
            Self::Restore => "pdfrestore",
            Self::Object(..) => "pdfrefobj",
            Self::Form(..) => "pdfrefxform",
            Self::Image(..) => "pdfrefximage",
            Self::Annotation { .. } => "pdfannot",
            Self::StartLink(..) => "pdfstartlink",
            Self::EndLink => "pdfendlink",
            Self::Destination(_) => "pdfdest",
            Self::Bead(_) => "pdfthread",
            Self::StartThread(_) => "pdfstartthread",
            Self::EndThread => "pdfendthread",
            Self::SnapReference => "pdfsnaprefpoint",
            Self::Snap(_) => "pdfsnapy",
            Self::SnapCompensation(_) => "pdfsnapycomp",
            Self::InterwordSpaces(true) => "pdfinterwordspaceon",
            Self::InterwordSpaces(false) => "pdfinterwordspaceoff",
            Self::FakeSpace => "pdffakespace",
            Self::RunningLinks(true) => "pdfrunninglinkon",
            Self::RunningLinks(false) => "pdfrunninglinkoff",
        }
    }

    /// The node's line in a box display.
    pub fn show(&self, host: &mut impl Show) {
        host.printer().print_esc(self.name());
        match self {
            Self::Literal(mode, text) => show_part(host, mode.keyword(), text),
            Self::LateLiteral(mode, tokens) => {
                write!(host.printer(), " shipout{}", mode.keyword());
                show_text(host, tokens);
            }
            Self::Color { stack, change } => {
                write!(host.printer(), " {stack}");
                match change {
                    ColorChange::Set(text) => show_part(host, " set ", text),
                    ColorChange::Push(text) => show_part(host, " push ", text),
                    ColorChange::Pop => host.printer().print(" pop"),
                    ColorChange::Current => host.printer().print(" current"),
                }
            }
            Self::SetMatrix(text) => show_part(host, "", text),
            Self::Object(_, object) => {
                show_optional(host, " attr", &object.attributes);
                host.printer()
                    .print(if object.is_stream { " stream" } else { "" });
                show_part(
                    host,
                    if object.is_file { " file" } else { "" },
                    &object.text,
                );
            }
            Self::Form(_, size) | Self::Image(_, size) => show_area(host, size),
            Self::Annotation { area, entries, .. } => {
                show_area(host, area);
                show_part(host, "", entries);
            }
            Self::StartLink(_, link) => {
                show_area(host, &link.area);
                show_optional(host, " attr", &link.attributes);
                link.action.show(host);
            }
            Self::Destination(destination) => destination.show(host),
            Self::Bead(bead) | Self::StartThread(bead) => {
                show_area(host, &bead.area);
                show_optional(host, " attr", &bead.attributes);
                bead.thread.show(host, " ");
            }
            Self::Snap(glue) => {
                host.printer().print(" ");
                host.printer().print_spec(glue, "");
                host.printer().print(" 0.0");
            }
            Self::SnapCompensation(ratio) => write!(host.printer(), " {ratio}"),
            _ => {}
        }
    }
}

impl LiteralMode {
    fn keyword(self) -> &'static str {
        match self {
            Self::Origin => "",
            Self::Page => " page",
            Self::Direct => " direct",
        }
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Name(name) => write!(out, "name{{{}}}", String::from_utf8_lossy(name)),
            Self::Number(number) => write!(out, "num{number}"),
        }
    }
}

impl Label {
    fn show(&self, host: &mut impl Show, prefix: &str) {
        host.printer().print(prefix);
        match self {
            Self::Name(name) => show_part(host, "name", name),
            Self::Number(number) => write!(host.printer(), "num{number}"),
        }
    }
}

impl Action {
    fn show(&self, host: &mut impl Show) {
        host.printer().print(" action");
        match self {
            Self::User(text) => show_part(host, " user", text),
            Self::Jump { file, target, .. } => {
                show_optional(host, " file", file);
                match target {
                    JumpTarget::Destination(label) => label.show(host, " goto "),
                    JumpTarget::Page { number, view } => {
                        show_part(host, &format!(" page{number}"), view)
                    }
                    JumpTarget::Thread(label) => label.show(host, " thread "),
                }
            }
        }
    }
}

impl Destination {
    fn show(&self, host: &mut impl Show) {
        if let Some(structure) = self.structure
            && host.release() >= Release::of_year(2023)
        {
            write!(host.printer(), " struct{}", structure.0);
        }

        self.label.show(host, " ");
        let fit = |inked, way| format!(" fit{}{way}", if inked { "b" } else { "" });
        host.printer().print(&match self.view {
            View::Point { zoom } => zoom.map_or(" xyz".into(), |zoom| format!(" xyz zoom{zoom}")),
            View::Whole { inked } => fit(inked, ""),
            View::Width { inked } => fit(inked, "h"),
            View::Height { inked } => fit(inked, "v"),
            View::Rectangle(_) => fit(false, "r"),
        });
        if let View::Rectangle(area) = &self.view {
            show_area(host, area);
        }
    }
}

fn show_part(host: &mut impl Show, keyword: &str, text: &[u8]) {
    host.printer().print(keyword);
    let shown = text.iter().take(host.printer().line_width());
    show_text(
        host,
        &shown.map(|&byte| Token::of_text(byte)).collect::<Vec<_>>(),
    );
}

fn show_optional(host: &mut impl Show, keyword: &str, text: &Option<Vec<u8>>) {
    if let Some(text) = text {
        show_part(host, keyword, text);
    }
}

fn show_area(host: &mut impl Show, area: &Rule) {
    for (before, dimension) in [("(", area.height), ("+", area.depth), (")x", area.width)] {
        host.printer().print(before);
        show_rule_dimension(host.printer(), dimension);
    }
}

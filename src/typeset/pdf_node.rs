//! The whatsits that only PDF output understands. Their texts are already expanded and
//! turned into bytes.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Rule, Size};
use crate::base::arith::Glue;
use crate::base::canonical::OBJECT_NUMBER;
use crate::base::token::TokenList;

/// The number of an indirect object.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

impl ObjectId {
    /// Always as many, so that a rebuild can put another number in its place.
    pub fn to_bytes(self) -> [u8; 4] {
        self.0.to_le_bytes()
    }

    pub fn from_bytes(bytes: [u8; 4]) -> Self {
        Self(u32::from_le_bytes(bytes))
    }
}

impl Serialize for ObjectId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(OBJECT_NUMBER, &self.to_bytes())
    }
}

impl<'de> Deserialize<'de> for ObjectId {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer).map(Self::from_bytes)
    }
}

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
    /// The entries of a stream's dictionary.
    pub attributes: Option<Vec<u8>>,
    /// `text` names the file that holds the contents.
    pub is_file: bool,
    #[serde(with = "crate::base::bulk")]
    /// The object, or the data of the stream.
    pub text: Vec<u8>,
}

/// Names a destination or a thread.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Label {
    Name(Box<[u8]>),
    Number(i32),
}

/// What following a link does.
#[derive(Debug, Serialize, Deserialize)]
pub enum Action {
    User(Vec<u8>),
    Jump {
        file: Option<Vec<u8>>,
        /// `None` leaves it to the viewer.
        window: Option<Window>,
        structure: Option<Label>,
        target: JumpTarget,
    },
}

/// Where a viewer opens another file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Window {
    New,
    Same,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum JumpTarget {
    Destination(Label),
    Page { number: i32, view: Vec<u8> },
    Thread(Label),
}

/// `\pdfstartlink`
#[derive(Debug, Serialize, Deserialize)]
pub struct Link {
    /// A running size follows the box that the link is in.
    pub area: Rule,
    /// Further entries of the annotation's dictionary.
    pub attributes: Option<Vec<u8>>,
    pub action: Action,
}

/// `\pdfdest`
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Destination {
    pub label: Label,
    /// The structure element that it points at instead of a page.
    pub structure: Option<ObjectId>,
    /// What a viewer shows on arriving.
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

/// One piece of an article thread.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bead {
    pub thread: Label,
    pub area: Rule,
    /// The entries of the thread's information dictionary.
    pub attributes: Option<Vec<u8>>,
}

impl PdfNode {
    /// That of an image or a form.
    pub fn size(&self) -> Option<Size> {
        match self {
            Self::Form(_, area) | Self::Image(_, area) => Some(area.size()),
            _ => None,
        }
    }

    /// Whether this is `\pdfsnapy` or `\pdfsnapycomp`.
    pub fn is_snap(&self) -> bool {
        matches!(self, Self::Snap(_) | Self::SnapCompensation(_))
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

//! What TeX says of a box that is badly filled.

use crate::base::arith::Scaled;
use crate::font::FontId;
use crate::typeset::show::{show_box, show_briefly};
use crate::typeset::{BoxNode, TypesetHost};

/// What a box is made for, with the line where that began. TeX calls this
/// `pack_begin_line`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoxOrigin {
    Box,
    Paragraph(i32),
    Alignment(i32),
    /// An output routine is running.
    Output,
}

/// What is wrong with a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// With its badness.
    Underfull(i32),
    Loose(i32),
    Tight(i32),
    /// By so much.
    Overfull(Scaled),
    /// `\endL` and `\endR` that do not match their beginnings.
    Directions(DirectionProblems),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DirectionProblems {
    /// Segments that never end.
    pub missing: u32,
    /// Ends of no segment.
    pub extra: u32,
}

impl DirectionProblems {
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }
}

/// The text before the place in a report.
impl std::fmt::Display for DirectionProblems {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            out,
            "\\endL or \\endR problem ({} missing, {} extra",
            self.missing, self.extra
        )
    }
}

/// A box that TeX complains of.
pub struct BoxWarning<'a> {
    pub flaw: Flaw,
    pub origin: BoxOrigin,
    pub content: &'a BoxNode,
}

impl BoxWarning<'_> {
    /// TeX's words, such as `Overfull \hbox (1.0pt too wide)`.
    pub fn headline(&self) -> String {
        let (name, too) = if self.content.is_vertical() {
            ("vbox", "high")
        } else {
            ("hbox", "wide")
        };
        match self.flaw {
            Flaw::Underfull(badness) => format!("Underfull \\{name} (badness {badness})"),
            Flaw::Loose(badness) => format!("Loose \\{name} (badness {badness})"),
            Flaw::Tight(badness) => format!("Tight \\{name} (badness {badness})"),
            Flaw::Overfull(excess) => format!("Overfull \\{name} ({excess}pt too {too})"),
            Flaw::Directions(problems) => format!("{problems})"),
        }
    }
}

#[cold]
pub(super) fn report(
    host: &mut impl TypesetHost,
    flaw: Flaw,
    origin: BoxOrigin,
    content: &BoxNode,
) {
    let origin = match origin {
        _ if host.output_is_active() => BoxOrigin::Output,
        BoxOrigin::Paragraph(0) | BoxOrigin::Alignment(0) => BoxOrigin::Box,
        other => other,
    };
    let warning = BoxWarning {
        flaw,
        origin,
        content,
    };

    let line = host.line();
    let out = host.printer();
    out.print_ln();
    out.print_nl(&warning.headline());
    if origin != BoxOrigin::Output {
        out.note_shown_line();
    }

    match origin {
        BoxOrigin::Output => out.print(" has occurred while \\output is active"),
        BoxOrigin::Paragraph(first) => write!(out, " in paragraph at lines {first}--{line}"),
        BoxOrigin::Alignment(first) => write!(out, " in alignment at lines {first}--{line}"),
        BoxOrigin::Box => write!(out, " detected at line {line}"),
    }

    if !content.is_vertical() {
        out.print_ln();
        show_briefly(host, &content.list, &mut FontId::default());
    }
    if !content.is_vertical() || origin != BoxOrigin::Output {
        host.printer().print_ln();
    }

    host.printer().begin_diagnostic();
    show_box(host, content);
    host.printer().end_diagnostic(true);
    host.box_warning(&warning);
}

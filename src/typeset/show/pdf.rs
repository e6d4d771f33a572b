//! The lines of pdfTeX's whatsits in a box display.

use super::{show_rule_dimension, show_text};
use crate::base::token::Token;
use crate::system::Release;
use crate::typeset::pdf_node::{
    Action, ColorChange, Destination, JumpTarget, Label, LiteralMode, PdfNode, View,
};
use crate::typeset::{Rule, ShowHost};

impl PdfNode {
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
    pub(super) fn show(&self, host: &mut impl ShowHost) {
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

impl Label {
    fn show(&self, host: &mut impl ShowHost, prefix: &str) {
        host.printer().print(prefix);
        match self {
            Self::Name(name) => show_part(host, "name", name),
            Self::Number(number) => write!(host.printer(), "num{number}"),
        }
    }
}

impl Action {
    fn show(&self, host: &mut impl ShowHost) {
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
    fn show(&self, host: &mut impl ShowHost) {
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

fn show_part(host: &mut impl ShowHost, keyword: &str, text: &[u8]) {
    host.printer().print(keyword);
    let shown = text.iter().take(host.printer().line_width());
    show_text(
        host,
        &shown.map(|&byte| Token::of_text(byte)).collect::<Vec<_>>(),
    );
}

fn show_optional(host: &mut impl ShowHost, keyword: &str, text: &Option<Vec<u8>>) {
    if let Some(text) = text {
        show_part(host, keyword, text);
    }
}

fn show_area(host: &mut impl ShowHost, area: &Rule) {
    for (before, dimension) in [("(", area.height), ("+", area.depth), (")x", area.width)] {
        host.printer().print(before);
        show_rule_dimension(host.printer(), dimension);
    }
}

//! Lists as TeX displays them in the log.
//!
//! Each node takes one line, which starts with one character for each list around it. Packages and
//! their tests read these lines, so every character of them is TeX's. Displaying changes nothing
//! and cannot fail.

mod brief;
mod math;
mod pdf;
mod whatsit;

pub use brief::show_briefly;

use super::math::noad::Fence;
use super::native::code_points;
use super::{
    BoxNode, GlueKind, GlueSetting, GlueSign, Glyph, KernKind, LeaderKind, MathEdge, Node, Rule,
    Segment, ShowHost, Side, UnsetBox,
};
use crate::base::arith::{Glue, Scaled};
use crate::base::parameters::IntParam;
use crate::base::printer::Printer;
use crate::base::token::Token;
use crate::font::FontId;

/// Displays a list as far as `\showboxdepth` and `\showboxbreadth` allow. TeX calls this
/// `show_box`.
#[cold]
pub fn show_list(host: &mut impl ShowHost, list: &[Node]) {
    ListPrinter::new(host).list(list);
    host.printer().print_ln();
}

/// [`show_list`] for one box.
#[cold]
pub fn show_box(host: &mut impl ShowHost, content: &BoxNode) {
    show_box_without_line_end(host, content);
    host.printer().print_ln();
}

pub fn show_box_without_line_end(host: &mut impl ShowHost, content: &BoxNode) {
    let mut printer = ListPrinter::new(host);
    if printer.depth_limit < 0 {
        printer.out().print(" []");
    } else {
        printer.out().print_ln();
        printer.set_box(content);
    }
}

/// Tells the log of a box that an error has thrown away. This is the end of TeX's
/// `box_error`.
#[cold]
pub fn show_deleted_box(host: &mut impl ShowHost, content: &BoxNode) {
    host.printer().begin_diagnostic();
    host.printer()
        .print_nl("The following box has been deleted:");
    show_box(host, content);
    host.printer().end_diagnostic(true);
}

/// Prints a font's identifier, with pdfTeX's additions. pdfTeX calls this
/// `print_font_identifier`.
pub fn show_font(host: &mut impl ShowHost, id: FontId) {
    let font = &host.fonts()[id];
    let instance = font.instance;
    let size = font.size;
    let design_size = font.design_size;
    host.print_font_token(host.fonts()[instance.map_or(id, |instance| instance.base)].identifier);

    if host.int(IntParam::PdfTracingFonts) > 0 {
        let name = host.fonts()[id].name.clone();
        let out = host.printer();
        out.print(" (");
        out.print_bytes(&name);
        if size != design_size {
            write!(out, "@{size}pt");
        }
        out.print(")");
    } else if let Some(instance) = instance {
        write!(host.printer(), " ({:+})", instance.ratio);
    }
}

/// Prints a token list in braces, cut to about a line. TeX calls this `print_mark`.
pub fn show_text(host: &mut impl ShowHost, text: &[Token]) {
    host.printer().print("{");
    let limit = host.printer().line_width().saturating_sub(10);
    host.show_tokens(text, limit);
    host.printer().print("}");
}

/// Prints a rule's dimension. TeX calls this `print_rule_dimen`.
pub fn show_rule_dimension(out: &mut Printer, dimension: Scaled) {
    if dimension == Rule::RUNNING {
        out.print("*")
    } else {
        out.print_scaled(dimension)
    }
}

struct ListPrinter<'a, H> {
    host: &'a mut H,
    /// One character for each level of nesting, which starts each line.
    prefix: Vec<u8>,
    depth_limit: i64,
    breadth_limit: usize,
}

impl<'a, H: ShowHost> ListPrinter<'a, H> {
    fn new(host: &'a mut H) -> Self {
        let breadth = usize::try_from(host.int(IntParam::ShowBoxBreadth))
            .ok()
            .filter(|&breadth| breadth > 0);
        let depth_limit = host.int(IntParam::ShowBoxDepth).into();
        Self {
            host,
            prefix: Vec::new(),
            depth_limit,
            breadth_limit: breadth.unwrap_or(5),
        }
    }

    fn out(&mut self) -> &mut Printer {
        self.host.printer()
    }

    fn start_line(&mut self) {
        let out = self.host.printer();
        out.print_ln();
        out.print_raw(&self.prefix);
    }

    fn is_too_deep(&self) -> bool {
        self.prefix.len() as i64 > self.depth_limit
    }

    /// TeX calls this `show_node_list`.
    fn list(&mut self, list: &[Node]) {
        if self.is_too_deep() {
            return self.out().print(if list.is_empty() { "" } else { " []" });
        }
        for (shown, node) in list.iter().enumerate() {
            // The lines of a deep box add up to the square of its depth. The engine reports the stop.
            if self.host.is_asked_to_stop() {
                return;
            }

            self.start_line();
            if shown == self.breadth_limit {
                return self.out().print("etc.");
            }
            self.node(node);
        }
    }

    fn nested(&mut self, marker: u8, list: &[Node]) {
        self.prefix.push(marker);
        self.list(list);
        self.prefix.pop();
    }

    fn node(&mut self, node: &Node) {
        match node {
            Node::Char(glyph, _) => self.glyph(*glyph),
            Node::Ligature {
                boundaries,
                glyph,
                original,
            } => {
                self.glyph(*glyph);
                let out = self.out();
                out.print(if boundaries.left {
                    " (ligature |"
                } else {
                    " (ligature "
                });
                original
                    .codes()
                    .iter()
                    .for_each(|&code| out.print_byte(code));
                out.print(if boundaries.right { "|)" } else { ")" });
            }
            Node::NativeWord(word) => {
                show_font(self.host, word.font);
                self.out().print(" ");
                show_native_text(self.out(), word.text());
            }
            Node::NativeGlyph(glyph) => {
                show_font(self.host, glyph.font);
                write!(self.out(), " glyph#{}", glyph.id.0);
            }
            Node::Box(content) => self.set_box(content),
            Node::Unset(unset) => self.unset_box(unset),
            Node::Rule(rule) => {
                let out = self.out();
                out.print_esc("rule");
                for (before, dimension) in
                    [("(", rule.height), ("+", rule.depth), (")x", rule.width)]
                {
                    out.print(before);
                    show_rule_dimension(out, dimension);
                }
            }
            Node::Insertion(insertion) => {
                let out = self.out();
                out.print_esc("insert");
                write!(
                    out,
                    "{}, natural size {}; split(",
                    insertion.number, insertion.size
                );

                out.print_spec(&insertion.split_top_skip, "");
                write!(
                    out,
                    ",{}); float cost {}",
                    insertion.split_max_depth, insertion.floating_penalty
                );
                self.nested(b'.', &insertion.list);
            }
            Node::Whatsit(whatsit) => self.whatsit(whatsit),
            Node::Glue { kind, spec, .. } => show_glue(self.out(), *kind, spec),
            Node::Leaders(leaders) => {
                let out = self.out();
                out.print_esc("");
                out.print(match leaders.kind {
                    LeaderKind::Aligned => "leaders ",
                    LeaderKind::Centered => "cleaders ",
                    LeaderKind::Expanded => "xleaders ",
                });
                out.print_spec(&leaders.spec, "");
                self.nested(b'.', std::slice::from_ref(&leaders.filler));
            }
            Node::Kern { kind, width, .. } => show_kern(self.out(), *kind, *width),
            Node::MarginKern { side, width, .. } => {
                self.out().print_esc("kern");
                write!(
                    self.out(),
                    "{width} ({} margin)",
                    if *side == Side::Left { "left" } else { "right" }
                );
            }
            Node::Math { edge, width, .. } => show_math_edge(self.out(), *edge, *width),
            Node::Penalty(penalty) => {
                self.out().print_esc("penalty ");
                self.out().print_int(*penalty);
            }
            Node::Discretionary(discretionary) => {
                self.out().print_esc("discretionary");
                if discretionary.replace_count > 0 {
                    write!(self.out(), " replacing {}", discretionary.replace_count);
                }
                self.nested(b'.', &discretionary.pre_break);
                self.nested(b'|', &discretionary.post_break);
            }
            Node::Mark { class, text } => {
                self.out().print_esc("mark");
                if *class != 0 {
                    write!(self.out(), "s{class}");
                }
                show_text(self.host, text);
            }
            Node::Adjustment(adjustment) => {
                self.out().print_esc("vadjust");
                self.out()
                    .print(if adjustment.before_line { " pre " } else { "" });
                self.nested(b'.', &adjustment.list);
            }
            Node::Style(style) => self.out().print_esc(style.name()),
            Node::Choice(lists) => {
                self.out().print_esc("mathchoice");
                b"DTSs"
                    .iter()
                    .zip(lists.iter())
                    .for_each(|(&marker, list)| self.nested(marker, list));
            }
            Node::Fence(fence, delimiter) => {
                self.out().print_esc(match fence {
                    Fence::Left => "left",
                    Fence::Middle => "middle",
                    Fence::Right => "right",
                });
                math::show_delimiter(self.out(), *delimiter);
            }
            Node::Noad(noad) => self.noad(noad),
            Node::Fraction(fraction) => self.fraction(fraction),
        }
    }

    fn glyph(&mut self, glyph: Glyph) {
        show_font(self.host, glyph.font);
        self.out().print(" ");
        self.out().print_byte(glyph.code);
    }

    fn box_heading(&mut self, kind: &str, content: &BoxNode) {
        self.out().print_esc(kind);
        write!(
            self.out(),
            "box({}+{})x{}",
            content.height,
            content.depth,
            content.width
        );
    }

    fn set_box(&mut self, content: &BoxNode) {
        self.box_heading(if content.is_vertical() { "v" } else { "h" }, content);
        show_glue_setting(self.out(), &content.glue);
        if !content.shift.is_zero() {
            write!(self.out(), ", shifted {}", content.shift);
        }
        if content.is_display && self.host.is_extended() {
            self.out().print(", display");
        }
        self.nested(b'.', &content.list);
    }

    fn unset_box(&mut self, unset: &UnsetBox) {
        self.box_heading("unset", &unset.content);
        let out = self.out();
        if unset.extra_columns > 0 {
            write!(out, " ({} columns)", unset.extra_columns + 1);
        }

        for (name, total) in [(", stretch ", unset.stretch), (", shrink ", unset.shrink)] {
            if !total.amount.is_zero() {
                out.print(name);
                out.print_glue(total.amount, total.order, "");
            }
        }
        self.nested(b'.', &unset.content.list);
    }
}

fn show_glue_setting(out: &mut Printer, setting: &GlueSetting) {
    const LARGEST: i32 = 20_000;

    if setting.ratio == 0.0 || setting.sign == GlueSign::Natural {
        return;
    }

    out.print(if setting.sign == GlueSign::Shrinking {
        ", glue set - "
    } else {
        ", glue set "
    });

    let ratio = if setting.ratio.abs() > LARGEST.into() {
        out.print(if setting.ratio > 0.0 { ">" } else { "< -" });
        Scaled::ONE * LARGEST
    } else {
        Scaled::round(f64::from(Scaled::ONE.0) * setting.ratio)
    };
    out.print_glue(ratio, setting.order, "");
}

fn show_glue(out: &mut Printer, kind: GlueKind, spec: &Glue) {
    out.print_esc("glue");
    let name = match kind {
        GlueKind::Plain => None,
        GlueKind::Parameter(parameter) => Some(parameter.name()),
        GlueKind::NonScript => Some("nonscript"),
        GlueKind::Mu => Some("mskip"),
    };

    if let Some(name) = name {
        out.print("(");
        out.print_esc(name);
        out.print(")");
    }

    if kind != GlueKind::NonScript {
        out.print(" ");
        out.print_spec(spec, if kind == GlueKind::Mu { "mu" } else { "" });
    }
}

fn show_kern(out: &mut Printer, kind: KernKind, width: Scaled) {
    out.print_esc(if kind == KernKind::Mu {
        "mkern"
    } else {
        "kern"
    });
    match kind {
        KernKind::Implicit => out.print_scaled(width),
        KernKind::Explicit => write!(out, " {width}"),
        KernKind::Accent => write!(out, " {width} (for accent)"),
        KernKind::Automatic => write!(out, " {width} (for \\pdfprependkern/\\pdfappendkern)"),
        KernKind::SpaceAdjustment => write!(out, " {width} (space adjustment)"),
        KernKind::Mu => write!(out, "{width}mu"),
    }
}

fn show_math_edge(out: &mut Printer, edge: MathEdge, width: Scaled) {
    let names = match edge.segment {
        Segment::Formula => ["mathon", "mathoff"],
        Segment::CutFormula => ["beginM", "endM"],
        Segment::LeftToRight => ["beginL", "endL"],
        Segment::RightToLeft => ["beginR", "endR"],
    };

    out.print_esc(names[usize::from(edge.ends)]);
    if edge.segment == Segment::Formula && !width.is_zero() {
        write!(out, ", surrounded {width}");
    }
}

/// The first half of a surrogate pair without its second shows as a full stop.
fn show_native_text(out: &mut Printer, text: &[u16]) {
    for code in code_points(text) {
        match code {
            0xD800..=0xDBFF => out.print("."),
            _ => out.print_code(code),
        }
    }
}

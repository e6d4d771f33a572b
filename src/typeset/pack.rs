//! Packing a list into a box of a given size.

use super::SourceMark;
use super::host::Host;
use super::list::push_with;
use super::show::{show_box, show_briefly};
use super::{
    Axis, BoxNode, Flexibility, GlueSetting, GlueSign, KernKind, MathEdge, Node, Rule, Segment, UnsetBox, expansion,
};
use crate::arith::{Glue, INFINITELY_BAD, Order, Scaled, badness};
use crate::flow::Flow;
use crate::font::{FontId, Fonts};
use crate::parameters::{DimenParam, GlueParam, IntParam};

/// `\badness` after an overfull box.
const OVERFULL: i32 = 1_000_000;

/// What follows `\hbox` or `\vbox`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoxSize {
    To(Scaled),
    Spread(Scaled),
}

impl BoxSize {
    pub const NATURAL: Self = Self::Spread(Scaled::ZERO);

    fn resolve(self, natural: Scaled) -> Scaled {
        match self {
            Self::To(size) => size,
            Self::Spread(extra) => natural + extra,
        }
    }
}

/// What a box is made for, with the line where that began. TeX calls this `pack_begin_line`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Box,
    Paragraph(i32),
    Alignment(i32),
    /// An output routine is running.
    Output,
}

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
    pub missing: u32,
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
        write!(out, "\\endL or \\endR problem ({} missing, {} extra", self.missing, self.extra)
    }
}

/// A box that TeX complains of.
pub struct BoxWarning<'a> {
    pub flaw: Flaw,
    pub origin: Origin,
    pub content: &'a BoxNode,
}

impl BoxWarning<'_> {
    /// TeX's words, such as `Overfull \hbox (1.0pt too wide)`.
    pub fn headline(&self) -> String {
        let (name, too) = if self.content.is_vertical() { ("vbox", "high") } else { ("hbox", "wide") };
        match self.flaw {
            Flaw::Underfull(badness) => format!("Underfull \\{name} (badness {badness})"),
            Flaw::Loose(badness) => format!("Loose \\{name} (badness {badness})"),
            Flaw::Tight(badness) => format!("Tight \\{name} (badness {badness})"),
            Flaw::Overfull(excess) => format!("Overfull \\{name} ({excess}pt too {too})"),
            Flaw::Directions(problems) => format!("{problems})"),
        }
    }

    /// The characters and spaces at the box's outer level.
    pub fn text(&self) -> Vec<u8> {
        let mut text = Vec::new();
        for node in &self.content.list {
            match node {
                Node::Char(glyph, _) => text.push(glyph.code),
                Node::Ligature { original, .. } => text.extend(original.codes()),
                Node::Glue { .. } if text.last().is_some_and(|&last| last != b' ') => text.push(b' '),
                _ => {}
            }
        }
        text.trim_ascii_end().to_vec()
    }
}

/// The insertions, marks and `\vadjust` material that leave a line for the vertical list around it.
#[derive(Clone, Debug, Default)]
pub struct Migrated {
    /// From `\vadjust pre`.
    pub before: Vec<Node>,
    pub after: Vec<Node>,
}

impl Migrated {
    #[cold]
    fn take_from(&mut self, list: &mut Vec<Node>) {
        for node in list.extract_if(.., |node| migrates(node)) {
            match node {
                Node::Adjustment(mut adjustment) if adjustment.before_line => self.before.append(&mut adjustment.list),
                Node::Adjustment(mut adjustment) => self.after.append(&mut adjustment.list),
                other => self.after.push(other),
            }
        }
    }
}

fn migrates(node: &Node) -> bool {
    matches!(node, Node::Insertion(_) | Node::Mark { .. } | Node::Adjustment(_))
}

/// The natural size of a list, and what its glue can give.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Totals {
    pub width: Scaled,
    pub height: Scaled,
    pub depth: Scaled,
    pub stretch: [Scaled; 4],
    pub shrink: [Scaled; 4],
    /// The greatest of any node.
    nesting: u32,
    has_migrants: bool,
    has_math: bool,
    /// The opposite of [`BoxNode::is_plain`].
    has_extras: bool,
}

impl Totals {
    #[inline]
    fn add_flexibility(&mut self, glue: &Glue) {
        self.stretch[glue.stretch_order as usize] += glue.stretch;
        self.shrink[glue.shrink_order as usize] += glue.shrink;
    }

    #[inline]
    fn add_beside(&mut self, width: Scaled, height: Scaled, depth: Scaled) {
        self.width += width;
        self.height = self.height.max(height);
        self.depth = self.depth.max(depth);
    }

    fn add_below(&mut self, width: Scaled, height: Scaled, depth: Scaled) {
        self.width = self.width.max(width);
        self.height += self.depth + height;
        self.depth = depth;
    }

    pub fn highest_stretch(&self) -> Flexibility {
        highest(&self.stretch)
    }

    pub fn highest_shrink(&self) -> Flexibility {
        highest(&self.shrink)
    }

    pub fn of_horizontal(fonts: &Fonts, mut list: &[Node]) -> Self {
        let mut totals = Self::default();
        while let [node, rest @ ..] = &list[totals.add_text(list)..] {
            list = rest;
            match node {
                Node::Ligature { glyph, .. } => {
                    let size = fonts.metrics(glyph.font).size(glyph.code);
                    totals.add_beside(size.width, size.height, size.depth);
                }
                Node::MarginKern { width, .. } => totals.width += *width,
                Node::Box(inner) => {
                    totals.add_beside(inner.width, inner.height - inner.shift, inner.depth + inner.shift);
                    totals.has_extras |= !inner.is_plain && !inner.list.is_empty();
                }
                Node::Math { width, edge, .. } => {
                    totals.width += *width;
                    totals.has_math = true;
                    totals.has_extras |= !edge.segment.is_formula();
                }
                Node::Leaders(leaders) => {
                    let (_, height, depth) = dimensions(&leaders.filler).unwrap_or_default();
                    totals.add_beside(leaders.spec.width, height, depth);
                    totals.add_flexibility(&leaders.spec);
                    totals.has_extras = true;
                }
                Node::Penalty(_) | Node::Discretionary(_) => {}
                _ => {
                    totals.has_extras |= matches!(node, Node::Whatsit(_) | Node::Unset(_));
                    match dimensions(node) {
                        Some((width, height, depth)) => totals.add_beside(width, height, depth),
                        None => totals.has_migrants |= migrates(node),
                    }
                }
            }
            totals.nesting = totals.nesting.max(node.nesting());
        }
        totals
    }

    /// Adds the characters, kerns and glue that `list` starts with, and gives their number.
    #[inline(always)]
    fn add_text(&mut self, list: &[Node]) -> usize {
        let (mut width, mut height, mut depth, mut count) = (self.width, self.height, self.depth, 0);
        for node in list {
            if let Node::Char(_, size) = node {
                (width, height, depth) = (width + size.width, height.max(size.height), depth.max(size.depth));
                count += 1;
                continue;
            }
            std::hint::cold_path();
            match node {
                Node::Glue { spec, .. } => {
                    width += spec.width;
                    self.add_flexibility(spec);
                }
                Node::Kern { width: kern, .. } => width += *kern,
                _ => break,
            }
            count += 1;
        }
        (self.width, self.height, self.depth) = (width, height, depth);
        count
    }

    pub fn of_vertical(list: &[Node]) -> Self {
        let mut totals = Self::default();
        for node in list {
            totals.nesting = totals.nesting.max(node.nesting());
            match node {
                Node::Box(inner) => totals.add_below(inner.width + inner.shift, inner.height, inner.depth),
                Node::Kern { width, .. } => totals.add_below(Scaled::ZERO, *width, Scaled::ZERO),
                Node::Glue { spec, .. } => {
                    totals.add_below(Scaled::ZERO, spec.width, Scaled::ZERO);
                    totals.add_flexibility(spec);
                }
                Node::Leaders(leaders) => {
                    let (width, ..) = dimensions(&leaders.filler).unwrap_or_default();
                    totals.add_below(width, leaders.spec.width, Scaled::ZERO);
                    totals.add_flexibility(&leaders.spec);
                }
                _ => {
                    if let Some((width, height, depth)) = dimensions(node) {
                        totals.add_below(width, height, depth);
                    }
                }
            }
        }
        totals
    }
}

fn highest(totals: &[Scaled; 4]) -> Flexibility {
    let order = Order::ALL.into_iter().rfind(|&order| !totals[order as usize].is_zero()).unwrap_or_default();
    Flexibility { amount: totals[order as usize], order }
}

/// The width, height and depth of anything like a box. A running dimension is so negative that no maximum sees it.
#[inline]
pub(super) fn dimensions(node: &Node) -> Option<(Scaled, Scaled, Scaled)> {
    match node {
        Node::Box(content) => Some((content.width, content.height, content.depth)),
        Node::Unset(unset) => Some((unset.content.width, unset.content.height, unset.content.depth)),
        Node::Rule(rule) => Some((rule.width, rule.height, rule.depth)),
        Node::Whatsit(whatsit) => whatsit.dimensions(),
        _ => None,
    }
}

/// Makes an `\hbox`. TeX calls this `hpack`.
pub fn hpack(host: &mut impl Host, list: Vec<Node>, size: BoxSize) -> Box<BoxNode> {
    hpack_for(host, Origin::Box, list, size, None).0
}

/// [`hpack`] for a box that is bound for a vertical list. TeX sets `adjust_tail` for this.
pub fn hpack_migrating(host: &mut impl Host, list: Vec<Node>, size: BoxSize, migrated: &mut Migrated) -> Box<BoxNode> {
    hpack_for(host, Origin::Box, list, size, Some(migrated)).0
}

pub(super) fn hpack_for(
    host: &mut impl Host,
    origin: Origin,
    mut list: Vec<Node>,
    size: BoxSize,
    migrated: Option<&mut Migrated>,
) -> (Box<BoxNode>, Totals) {
    let totals = Totals::of_horizontal(host.fonts(), &list);
    if let Some(migrated) = migrated.filter(|_| totals.has_migrants) {
        migrated.take_from(&mut list);
    }
    let checks_directions = totals.has_math && host.int(IntParam::TexXetState) > 0;
    let unmatched = checks_directions.then(|| Unmatched::remove_extra_ends(&mut list));
    let Totals { height, depth, .. } = totals;
    let (width, nesting) = (size.resolve(totals.width), totals.nesting + 1);
    let source = host.source_mark();
    if source != SourceMark::NONE {
        // The kerns that hyphenation has put back into a word stay without a place.
        list.iter_mut().filter(|node| !matches!(node, Node::Kern { .. })).for_each(|node| node.settle_at(source));
    }
    let is_plain = !totals.has_extras;
    let mut content = Box::new(BoxNode { width, height, depth, list, nesting, is_plain, source, ..BoxNode::default() });
    host.workspace_mut().last_badness = 0;
    if width != totals.width {
        let limits = (host.int(IntParam::HBadness), host.dimen(DimenParam::HFuzz));
        if let Some(flaw) = set_glue(host, &mut content, width - totals.width, &totals, limits) {
            let rule_width = host.dimen(DimenParam::OverfullRule);
            let is_wide = matches!(flaw, Flaw::Overfull(excess) if excess > limits.1);
            if is_wide && rule_width > Scaled::ZERO && !matches!(origin, Origin::Alignment(_)) {
                content.list.push(Node::Rule(Rule::new(rule_width, Rule::RUNNING, Rule::RUNNING)));
            }
            report(host, flaw, origin, &content);
        }
    }
    if let Some(Unmatched { open, extra }) =
        unmatched.filter(|unmatched| !unmatched.open.is_empty() || unmatched.extra > 0)
    {
        content.list.extend(open.iter().rev().map(|&segment| Node::math(MathEdge::end(segment), Scaled::ZERO)));
        report(host, Flaw::Directions(DirectionProblems { missing: open.len() as u32, extra }), origin, &content);
    }
    (content, totals)
}

/// Packs a line of a paragraph, with wider or narrower fonts if `\pdfadjustspacing` asks for them.
pub(super) fn hpack_line(
    host: &mut impl Host,
    origin: Origin,
    mut list: Vec<Node>,
    width: Scaled,
    migrated: &mut Migrated,
) -> Flow<Box<BoxNode>> {
    if host.int(IntParam::PdfAdjustSpacing) > 0 {
        migrated.take_from(&mut list);
        if !expansion::fit_line(host, &mut list, width)? {
            return Ok(Box::new(BoxNode { width, ..*hpack_for(host, origin, list, BoxSize::NATURAL, None).0 }));
        }
    }
    Ok(hpack_for(host, origin, list, BoxSize::To(width), Some(migrated)).0)
}

/// The math nodes of a list that have no partner.
struct Unmatched {
    open: Vec<Segment>,
    extra: u32,
}

impl Unmatched {
    /// An end without a beginning becomes a kern.
    fn remove_extra_ends(list: &mut [Node]) -> Self {
        let mut unmatched = Self { open: Vec::new(), extra: 0 };
        for node in list {
            if let Node::Math { edge, width, source } = *node
                && !edge.track(&mut unmatched.open)
            {
                unmatched.extra += 1;
                *node = Node::Kern { kind: KernKind::Explicit, source, width };
            }
        }
        unmatched
    }
}

/// Makes a `\vbox` whose depth is at most `max_depth`. TeX calls this `vpackage`.
pub fn vpack(host: &mut impl Host, list: Vec<Node>, size: BoxSize, max_depth: Scaled) -> Box<BoxNode> {
    let limits = (host.int(IntParam::VBadness), host.dimen(DimenParam::VFuzz));
    vpack_for(host, Origin::Box, list, size, max_depth, limits).0
}

/// A `\vbox` of natural height and depth.
pub fn vpack_natural(host: &mut impl Host, list: Vec<Node>) -> Box<BoxNode> {
    vpack(host, list, BoxSize::NATURAL, Scaled::MAX_DIMEN)
}

/// The badness and the excess at which no box is reported.
pub(super) const LENIENT: (i32, Scaled) = (INFINITELY_BAD, Scaled::MAX_DIMEN);

pub(super) fn vpack_for(
    host: &mut impl Host,
    origin: Origin,
    list: Vec<Node>,
    size: BoxSize,
    max_depth: Scaled,
    limits: (i32, Scaled),
) -> (Box<BoxNode>, Totals) {
    let totals = Totals::of_vertical(&list);
    let (depth, nesting) = (totals.depth.min(max_depth), totals.nesting + 1);
    let natural = totals.height + totals.depth - depth;
    let (width, height, source) = (totals.width, size.resolve(natural), host.source_mark());
    let mut content =
        Box::new(BoxNode { axis: Axis::Vertical, width, height, depth, list, nesting, source, ..BoxNode::default() });
    host.workspace_mut().last_badness = 0;
    if height != natural
        && let Some(flaw) = set_glue(host, &mut content, height - natural, &totals, limits)
    {
        report(host, flaw, origin, &content);
    }
    (content, totals)
}

/// Moves a `\vbox`'s baseline up to that of its first item, as `\vtop` does.
pub fn align_at_top(content: &mut BoxNode) {
    let height = match content.list.first() {
        Some(Node::Box(first)) => first.height,
        Some(Node::Rule(first)) => first.height,
        _ => Scaled::ZERO,
    };
    content.depth += content.height - height;
    content.height = height;
}

/// Packs a cell of an alignment. Those of `\halign` give up their `migrated` material; those of `\valign` have none.
pub(super) fn pack_cell(host: &mut impl Host, list: Vec<Node>, migrated: Option<&mut Migrated>) -> Box<UnsetBox> {
    let (content, totals) = match migrated {
        Some(_) => hpack_for(host, Origin::Box, list, BoxSize::NATURAL, migrated),
        None => vpack_for(host, Origin::Box, list, BoxSize::NATURAL, Scaled::ZERO, LENIENT),
    };
    Box::new(UnsetBox { content, extra_columns: 0, stretch: totals.highest_stretch(), shrink: totals.highest_shrink() })
}

/// Spreads `gap`, which is not zero, over the glue. Returns a flaw that is past the limits of badness and excess.
fn set_glue(
    host: &mut impl Host,
    content: &mut BoxNode,
    gap: Scaled,
    totals: &Totals,
    (allowed_badness, fuzz): (i32, Scaled),
) -> Option<Flaw> {
    let (sign, needed, available) = if gap > Scaled::ZERO {
        (GlueSign::Stretching, gap, totals.highest_stretch())
    } else {
        (GlueSign::Shrinking, -gap, totals.highest_shrink())
    };
    if !available.amount.is_zero() {
        let ratio = f64::from(needed.0) / f64::from(available.amount.0);
        content.glue = GlueSetting { sign, order: available.order, ratio };
    }
    if available.order != Order::Normal || content.list.is_empty() {
        return None;
    }
    if sign == GlueSign::Shrinking && available.amount < needed {
        host.workspace_mut().last_badness = OVERFULL;
        content.glue.ratio = 1.0;
        let excess = needed - available.amount;
        return (excess > fuzz || allowed_badness < 100).then_some(Flaw::Overfull(excess));
    }
    let badness = badness(needed, available.amount);
    host.workspace_mut().last_badness = badness;
    (badness > allowed_badness).then_some(match sign {
        GlueSign::Shrinking => Flaw::Tight(badness),
        _ if badness > 100 => Flaw::Underfull(badness),
        _ => Flaw::Loose(badness),
    })
}

#[cold]
fn report(host: &mut impl Host, flaw: Flaw, origin: Origin, content: &BoxNode) {
    let origin = match origin {
        _ if host.output_is_active() => Origin::Output,
        Origin::Paragraph(0) | Origin::Alignment(0) => Origin::Box,
        other => other,
    };
    let (warning, line) = (BoxWarning { flaw, origin, content }, host.line());
    let out = host.printer();
    out.print_ln();
    out.print_nl(&warning.headline());
    match origin {
        Origin::Output => out.print(" has occurred while \\output is active"),
        Origin::Paragraph(first) => write!(out, " in paragraph at lines {first}--{line}"),
        Origin::Alignment(first) => write!(out, " in alignment at lines {first}--{line}"),
        Origin::Box => write!(out, " detected at line {line}"),
    }
    if !content.is_vertical() {
        out.print_ln();
        show_briefly(host, &content.list, &mut FontId::default());
    }
    if !content.is_vertical() || origin != Origin::Output {
        host.printer().print_ln();
    }
    host.printer().begin_diagnostic();
    show_box(host, content);
    host.printer().end_diagnostic(true);
    host.box_warning(&warning);
}

/// The glue that goes before a box of `height` in a vertical list, unless `prev_depth` says that none does. With the
/// step after it (push the box, and make its depth `prev_depth`), TeX calls this `append_to_vlist`.
#[inline]
pub fn interline_glue(host: &impl Host, prev_depth: Scaled, height: Scaled) -> Option<Node> {
    (prev_depth > host.dimen(DimenParam::PdfIgnoredDimen)).then(|| {
        let baseline = host.glue(GlueParam::BaselineSkip);
        let width = baseline.width - prev_depth - height;
        if width < host.dimen(DimenParam::LineSkipLimit) {
            Node::parameter_glue(GlueParam::LineSkip, host.glue(GlueParam::LineSkip))
        } else {
            Node::parameter_glue(GlueParam::BaselineSkip, Glue { width, ..baseline.fresh() })
        }
    })
}

/// A vertical list under construction, lent to the routines that add a paragraph or a display to it.
#[derive(Clone, Debug, Default)]
pub struct VerticalList {
    pub nodes: Vec<Node>,
    pub prev_depth: Scaled,
    /// `\prevgraf`
    pub lines_so_far: i32,
    /// The directions that were open where a display cut the paragraph. e-TeX calls this `LR_save`.
    pub open_segments: Vec<Segment>,
}

impl VerticalList {
    /// TeX calls this `append_to_vlist`.
    pub fn append_box(&mut self, host: &impl Host, content: Box<BoxNode>) {
        self.nodes.extend(interline_glue(host, self.prev_depth, content.height));
        self.prev_depth = content.depth;
        push_with(&mut self.nodes, || Node::Box(content));
    }
}

//! Cuts a paragraph at the chosen breaks, and stacks the lines. TeX calls this `post_line_break`.
//!
//! A break uses up its own node and the glue, penalties and explicit kerns after it; a
//! discretionary leaves its two texts on either side instead. Each line gets the skips of both
//! margins, and closes and reopens the directions that it cuts.

use super::Paragraph;
use super::shape::ParagraphShape;
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use crate::typeset::SourceMark;
use crate::typeset::list::{NodeDrain, push_with};
use crate::typeset::pack::{BoxOrigin, Migrated, VerticalList, hpack_line};
use crate::typeset::protrusion::{edge_node, margin_kern, protrusion_level};
use crate::typeset::{BoxNode, KernKind, MathEdge, Node, PenaltyArray, Segment, Side, TypesetHost};

/// The nodes of a line, ready for packing.
struct Line {
    nodes: Vec<Node>,
    ends_at_discretionary: bool,
}

/// Where a line stands in its paragraph.
#[derive(Clone, Copy)]
struct LinePosition {
    /// From 1, through any displays.
    number: i32,
    /// How many lines come before it since the last display.
    before: usize,
    /// How many come after it up to the next.
    after: usize,
}

struct LineCutter<'a> {
    nodes: NodeDrain<'a>,
    length: usize,
    /// What a discretionary has left for the start of the next line.
    post_break: Vec<Node>,
    /// The open directions, if TeX--XeT is on.
    open: Option<&'a mut Vec<Segment>>,
    protrudes: bool,
}

impl LineCutter<'_> {
    fn nodes_before(&self, place: usize) -> usize {
        place.saturating_sub(self.length - self.nodes.rest().len())
    }

    fn track(open: &mut Option<&mut Vec<Segment>>, nodes: &[Node]) {
        let Some(open) = open else { return };
        for node in nodes {
            if let Node::Math { edge, .. } = node {
                edge.track(open);
            }
        }
    }

    /// Drops the glue, penalties and kerns that a line would start with.
    fn discard_up_to(&mut self, place: usize) {
        let is_discardable = |node: &&Node| match node {
            Node::Kern { kind, .. } => {
                matches!(kind, KernKind::Explicit | KernKind::SpaceAdjustment)
            }
            _ => !node.precedes_break(),
        };
        let count = self
            .nodes
            .rest()
            .iter()
            .take(self.nodes_before(place))
            .take_while(is_discardable)
            .count();
        Self::track(&mut self.open, &self.nodes.rest()[..count]);
        self.nodes.discard(count);
    }

    /// The line that ends at `place`.
    fn cut(&mut self, host: &impl TypesetHost, place: usize) -> Line {
        let count = self.nodes_before(place);
        let mut line = Vec::with_capacity(count + self.post_break.len() + 4);
        let left_skip = host.glue(GlueParam::LeftSkip);
        if !left_skip.is_shared_zero() {
            line.push(Node::parameter_glue(GlueParam::LeftSkip, left_skip));
        }
        let start = line.len();
        line.extend(
            self.open
                .iter()
                .flat_map(|open| open.iter())
                .map(|&open| Node::math(MathEdge::begin(open), Scaled::ZERO)),
        );
        line.append(&mut self.post_break);
        Self::track(&mut self.open, &self.nodes.rest()[..count]);
        self.nodes.move_to(&mut line, count);

        // The right margin kern goes before the node that ends the line, unless that is
        // the text of a discretionary.
        let mut margin = line.len();
        let mut is_hyphenated = false;
        let mut has_hyphen = false;
        let mut source = SourceMark::NONE;
        match self.nodes.take_one() {
            None => margin = margin.saturating_sub(1).max(start),
            Some(Node::Glue {
                source: of_space, ..
            }) => source = of_space,
            Some(Node::Leaders(_)) => {}
            Some(Node::Discretionary(mut discretionary)) => {
                self.nodes
                    .discard(std::mem::take(&mut discretionary.replace_count).into());
                self.post_break = std::mem::take(&mut discretionary.post_break);
                let mut pre_break = std::mem::take(&mut discretionary.pre_break);
                is_hyphenated = true;
                has_hyphen = !pre_break.is_empty();
                line.push(Node::Discretionary(discretionary));
                line.append(&mut pre_break);
                margin = if has_hyphen { line.len() } else { margin };
            }
            Some(mut node) => {
                if let Node::Kern { width, .. } | Node::Math { width, .. } = &mut node {
                    *width = Scaled::ZERO;
                }
                Self::track(&mut self.open, std::slice::from_ref(&node));
                line.push(node);
            }
        }
        if self.protrudes {
            let edge = if has_hyphen {
                line.last()
            } else {
                edge_node(host, &line[start..margin], Side::Right)
            };
            let kern = margin_kern(host, edge, Side::Right);
            line.splice(margin..margin, kern);
        }
        line.extend(
            self.open
                .iter()
                .flat_map(|open| open.iter().rev())
                .map(|&open| Node::math(MathEdge::end(open), Scaled::ZERO)),
        );
        push_with(&mut line, || {
            Node::parameter_glue(GlueParam::RightSkip, host.glue(GlueParam::RightSkip)).at(source)
        });
        if self.protrudes {
            let kern = margin_kern(
                host,
                edge_node(host, &line[start..], Side::Left),
                Side::Left,
            );
            line.splice(start..start, kern);
        }
        Line {
            nodes: line,
            ends_at_discretionary: is_hyphenated,
        }
    }
}

/// `breaks` are in order, and the last is the length of `list`. Gives the index in `page`
/// of the last line.
pub(super) fn append_lines(
    host: &mut impl TypesetHost,
    list: &mut Vec<Node>,
    breaks: &[usize],
    paragraph: Paragraph,
    shape: ParagraphShape,
    page: &mut VerticalList,
) -> Flow<usize> {
    debug_assert!(breaks.is_sorted() && breaks.last() == Some(&list.len()));

    let mut open = std::mem::take(&mut page.open_segments);
    let mut cutter = LineCutter {
        length: list.len(),
        nodes: NodeDrain::new(list, 0),
        post_break: Vec::new(),
        open: (host.int(IntParam::TexXetState) > 0).then_some(&mut open),
        protrudes: protrusion_level(host) > 0,
    };

    let mut migrated = Migrated::default();
    let mut last_line = 0;
    for (lines_before, &place) in breaks.iter().enumerate() {
        page.lines_so_far = page.lines_so_far.wrapping_add(1);
        let position = LinePosition {
            number: page.lines_so_far,
            before: lines_before,
            after: breaks.len() - 1 - lines_before,
        };

        if lines_before > 0 && cutter.post_break.is_empty() {
            cutter.discard_up_to(place);
        }

        let Line {
            nodes,
            ends_at_discretionary,
        } = cutter.cut(host, place);
        let size = shape.line(host, page.lines_so_far);
        let mut line = hpack_line(
            host,
            BoxOrigin::Paragraph(paragraph.first_line),
            nodes,
            size.width,
            &mut migrated,
        )?;

        line.shift = size.indent;
        override_size(host, &mut line, position);
        page.nodes.append(&mut migrated.before);
        page.append_box(host, line);
        last_line = page.nodes.len() - 1;
        page.nodes.append(&mut migrated.after);

        if position.after > 0 {
            let broken = if ends_at_discretionary {
                host.int(IntParam::BrokenPenalty)
            } else {
                0
            };

            let penalty = penalty_between(host, position, paragraph).wrapping_add(broken);
            if penalty != 0 {
                push_with(&mut page.nodes, || Node::Penalty(penalty));
            }
        }
    }

    drop(cutter);
    page.open_segments = open;
    Ok(last_line)
}

/// `\pdfeachlineheight` and its kin.
fn override_size(host: &impl TypesetHost, line: &mut BoxNode, position: LinePosition) {
    let given = |parameter| {
        Some(host.dimen(parameter)).filter(|&size| size != host.dimen(DimenParam::PdfIgnoredDimen))
    };
    let height = given(DimenParam::PdfFirstLineHeight)
        .filter(|_| position.before == 0)
        .or(given(DimenParam::PdfEachLineHeight));
    let depth = given(DimenParam::PdfLastLineDepth)
        .filter(|_| position.after == 0)
        .or(given(DimenParam::PdfEachLineDepth));
    line.height = height.unwrap_or(line.height);
    line.depth = depth.unwrap_or(line.depth);
}

/// For a page break after a line. Each of e-TeX's arrays takes the place of one of TeX's parameters.
fn penalty_between(host: &impl TypesetHost, line: LinePosition, paragraph: Paragraph) -> i32 {
    let listed = |array, count: usize| {
        let penalties = host.penalties(array);
        penalties
            .get(count.saturating_sub(1))
            .or(penalties.last())
            .copied()
    };
    let for_one_line = |parameter, count: usize| if count == 1 { host.int(parameter) } else { 0 };
    let (widows, widow) = match paragraph.before_display {
        true => (PenaltyArray::DisplayWidow, IntParam::DisplayWidowPenalty),
        false => (PenaltyArray::Widow, IntParam::WidowPenalty),
    };

    let interline = listed(PenaltyArray::InterLine, line.number as usize)
        .unwrap_or(host.int(IntParam::InterLinePenalty));
    let club = listed(PenaltyArray::Club, line.before + 1)
        .unwrap_or(for_one_line(IntParam::ClubPenalty, line.before + 1));
    let widow = listed(widows, line.after).unwrap_or(for_one_line(widow, line.after));
    interline.wrapping_add(club).wrapping_add(widow)
}

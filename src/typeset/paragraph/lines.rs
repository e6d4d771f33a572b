//! Cuts a paragraph at the chosen breaks, and stacks the lines. TeX calls this
//! `post_line_break`.

use super::Paragraph;
use super::shape::Shape;
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use crate::typeset::SourceMark;
use crate::typeset::list::{Runs, push_with};
use crate::typeset::pack::{Migrated, Origin, VerticalList, hpack_line};
use crate::typeset::protrusion::{edge_glyph, margin_kern};
use crate::typeset::{BoxNode, Host, KernKind, MathEdge, Node, PenaltyArray, Segment, Side};

struct Cutter<'a> {
    nodes: Runs<'a>,
    length: usize,
    /// What a discretionary has left for the start of the next line.
    post_break: Vec<Node>,
    /// The open directions, if TeX--XeT is on.
    open: Option<&'a mut Vec<Segment>>,
    protrudes: bool,
}

impl Cutter<'_> {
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
            Node::Kern { kind, .. } => *kind == KernKind::Explicit,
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

    /// The line that ends at `place`, and whether that is a discretionary.
    fn cut(&mut self, host: &impl Host, place: usize) -> (Vec<Node>, bool) {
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
        let mut hyphen = None;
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
                hyphen = pre_break.last().map(Node::glyph);
                line.push(Node::Discretionary(discretionary));
                line.append(&mut pre_break);
                margin = if hyphen.is_some() { line.len() } else { margin };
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
            let glyph = hyphen.unwrap_or_else(|| edge_glyph(&line[start..margin], Side::Right));
            line.splice(
                margin..margin,
                margin_kern(host.fonts(), glyph, Side::Right),
            );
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
                host.fonts(),
                edge_glyph(&line[start..], Side::Left),
                Side::Left,
            );
            line.splice(start..start, kern);
        }
        (line, is_hyphenated)
    }
}

/// `breaks` are in order, and the last is the length of `list`. Gives the index in `page`
/// of the last line.
pub(super) fn append_lines(
    host: &mut impl Host,
    list: &mut Vec<Node>,
    breaks: &[usize],
    (paragraph, shape): (Paragraph, Shape),
    page: &mut VerticalList,
) -> Flow<usize> {
    let mut open = std::mem::take(&mut page.open_segments);
    let mut cutter = Cutter {
        length: list.len(),
        nodes: Runs::new(list, 0),
        post_break: Vec::new(),
        open: (host.int(IntParam::TexXetState) > 0).then_some(&mut open),
        protrudes: host.int(IntParam::PdfProtrudeChars) > 0,
    };

    let mut migrated = Migrated::default();
    let mut last_line = 0;
    for (lines_before, &place) in breaks.iter().enumerate() {
        let lines_after = breaks.len() - 1 - lines_before;
        page.lines_so_far = page.lines_so_far.wrapping_add(1);
        if lines_before > 0 && cutter.post_break.is_empty() {
            cutter.discard_up_to(place);
        }

        let (line, is_hyphenated) = cutter.cut(host, place);
        let size = shape.line(host, page.lines_so_far);
        let mut line = hpack_line(
            host,
            Origin::Paragraph(paragraph.first_line),
            line,
            size.width,
            &mut migrated,
        )?;

        line.shift = size.indent;
        override_size(host, &mut line, lines_before == 0, lines_after == 0);
        page.nodes.append(&mut migrated.before);
        page.append_box(host, line);
        last_line = page.nodes.len() - 1;
        page.nodes.append(&mut migrated.after);

        if lines_after > 0 {
            let counts = [page.lines_so_far as usize, lines_before + 1, lines_after];
            let broken = if is_hyphenated {
                host.int(IntParam::BrokenPenalty)
            } else {
                0
            };

            let penalty =
                penalty_between(host, counts, paragraph.before_display).wrapping_add(broken);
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
fn override_size(host: &impl Host, line: &mut BoxNode, is_first: bool, is_last: bool) {
    let given = |parameter| {
        Some(host.dimen(parameter)).filter(|&size| size != host.dimen(DimenParam::PdfIgnoredDimen))
    };
    let height = given(DimenParam::PdfFirstLineHeight)
        .filter(|_| is_first)
        .or(given(DimenParam::PdfEachLineHeight));
    let depth = given(DimenParam::PdfLastLineDepth)
        .filter(|_| is_last)
        .or(given(DimenParam::PdfEachLineDepth));
    (line.height, line.depth) = (height.unwrap_or(line.height), depth.unwrap_or(line.depth));
}

/// For a break after line `number`, with `before` lines since the last display and
/// `after` lines up to the next.
fn penalty_between(
    host: &impl Host,
    [number, before, after]: [usize; 3],
    before_display: bool,
) -> i32 {
    let part = |array, count: usize, parameter, applies: bool| match host.penalties(array) {
        [] if applies => host.int(parameter),
        [] => 0,
        penalties => penalties[count.clamp(1, penalties.len()) - 1],
    };
    let (widows, widow) = match before_display {
        true => (PenaltyArray::DisplayWidow, IntParam::DisplayWidowPenalty),
        false => (PenaltyArray::Widow, IntParam::WidowPenalty),
    };

    part(
        PenaltyArray::InterLine,
        number,
        IntParam::InterLinePenalty,
        true,
    )
    .wrapping_add(part(
        PenaltyArray::Club,
        before,
        IntParam::ClubPenalty,
        before == 1,
    ))
    .wrapping_add(part(widows, after, widow, after == 1))
}

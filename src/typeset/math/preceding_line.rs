//! What a display needs to know of the line before it.
//!
//! Chiefly that is where its ink ends. Glue that was stretched makes all after it count as
//! endlessly wide, so that the answer never rests on the rounding of a float.

use crate::base::arith::Scaled;
use crate::base::parameters::{GlueParam, IntParam};
use crate::font::Fonts;
use crate::typeset::Whatsit;
use crate::typeset::direction::{Reversal, Turn};
use crate::typeset::{BoxNode, MathEdge, Node, Segment, TextDirection, TypesetHost};

/// `\predisplaydirection`, from the segments that are open where the display starts.
pub fn direction(open: &[Segment]) -> i32 {
    open.last().map_or(0, |innermost| {
        if innermost.direction().is_reversed() {
            -1
        } else {
            1
        }
    })
}

/// A box with the size and glue setting of `line` that holds only its margins. A display
/// in text with a direction is put inside a copy. e-TeX calls this the prototype box.
pub fn prototype(host: &impl TypesetHost, line: &BoxNode) -> Box<BoxNode> {
    let margin = |skip| match host.glue(skip) {
        glue if glue.is_shared_zero() => super::kern(Scaled::ZERO),
        glue => Node::parameter_glue(skip, glue),
    };
    let list = vec![margin(GlueParam::LeftSkip), margin(GlueParam::RightSkip)];
    Box::new(BoxNode {
        width: line.width,
        shift: line.shift,
        glue: line.glue,
        list,
        ..BoxNode::default()
    })
}

#[derive(Clone, Copy)]
enum Kind {
    Ink,
    Space,
    /// A space that e-TeX leaves out when it copies the line.
    MarginKern,
    /// Glue that is not at its natural size, so that what follows is at no exact place.
    Flexed {
        has_ink: bool,
    },
    Math(MathEdge),
    /// The end of a turned segment, with the direction after it.
    Edge(TextDirection),
}

fn classify(fonts: &Fonts, line: &BoxNode, node: &Node) -> (Kind, Scaled) {
    if let Some(glue) = node.glue_spec() {
        let has_ink = matches!(node, Node::Leaders(_));
        let is_flexed = line
            .glue
            .flexibility(glue)
            .is_some_and(|amount| !amount.is_zero());
        return (
            if is_flexed {
                Kind::Flexed { has_ink }
            } else if has_ink {
                Kind::Ink
            } else {
                Kind::Space
            },
            glue.width,
        );
    }
    match node {
        Node::Char(..)
        | Node::Ligature { .. }
        | Node::NativeWord(_)
        | Node::NativeGlyph(_)
        | Node::Whatsit(Whatsit::Picture(_))
        | Node::Box(_)
        | Node::Rule(_) => (Kind::Ink, node.solid_width(fonts)),
        Node::Kern { width, .. } => (Kind::Space, *width),
        Node::MarginKern { width, .. } => (Kind::MarginKern, *width),
        Node::Math { edge, width, .. } => (Kind::Math(*edge), *width),
        Node::Whatsit(whatsit) => (Kind::Space, whatsit.size().unwrap_or_default().width),
        _ => (Kind::Space, Scaled::ZERO),
    }
}

/// `\predisplaysize`: two quads past where the ink of `line` ends, seen from the side
/// where its text starts.
pub fn ink_end(
    host: &impl TypesetHost,
    line: &BoxNode,
    quad: Scaled,
    mut direction: TextDirection,
) -> Scaled {
    const UNKNOWN: Scaled = Scaled::MAX_DIMEN;

    let mut rest: Vec<_> = line
        .list
        .iter()
        .rev()
        .map(|node| classify(host.fonts(), line, node))
        .collect();

    let mut reached = quad * 2
        + if direction.is_reversed() {
            -line.shift - line.width
        } else {
            line.shift
        };

    if direction.is_reversed() {
        rest.insert(
            0,
            (
                Kind::Math(MathEdge::end(Segment::LeftToRight)),
                Scaled::ZERO,
            ),
        );
        rest.push((
            Kind::Math(MathEdge::begin(Segment::LeftToRight)),
            Scaled::ZERO,
        ));
    }

    let mut end = -UNKNOWN;
    let mut open = Vec::new();
    while let Some((kind, width)) = rest.pop() {
        match kind {
            Kind::Flexed { .. } => reached = UNKNOWN,
            Kind::Edge(outer) => direction = outer,
            Kind::Math(edge) if host.int(IntParam::TexXetState) > 0 && edge.track(&mut open) => {
                let opens_opposite = !edge.ends && edge.segment.direction() != direction;
                if opens_opposite {
                    direction = direction.opposite();
                    if !turn(&mut rest, &mut open, direction) {
                        return UNKNOWN;
                    }
                }
            }
            Kind::Math(edge) if !edge.segment.is_formula() => return UNKNOWN,
            _ => {}
        }

        let has_ink = matches!(kind, Kind::Ink | Kind::Flexed { has_ink: true });
        if reached < UNKNOWN {
            reached += width;
            end = if has_ink { reached } else { end };
        } else if has_ink {
            return UNKNOWN;
        }
    }
    end
}

/// Turns round the segment that has just opened. False if an end in it does not match.
/// e-TeX calls this `just_reverse`.
fn turn(rest: &mut Vec<(Kind, Scaled)>, open: &mut Vec<Segment>, direction: TextDirection) -> bool {
    rest.retain(|(kind, _)| !matches!(kind, Kind::MarginKern));
    let mut reversal = Reversal::new(direction);
    let mut turned = Vec::new();
    let mut end_width = Scaled::ZERO;

    while let Some((kind, width)) = rest.pop() {
        let kind = match kind {
            Kind::Math(edge) => match reversal.pass(edge, open) {
                Turn::Stays(edge) => Kind::Math(edge),
                Turn::Vanishes => Kind::Space,
                Turn::Unmatched => return false,
                Turn::Finishes => {
                    end_width = width;
                    break;
                }
            },
            other => other,
        };
        turned.push((kind, width));
    }

    rest.push((Kind::Edge(direction.opposite()), end_width));
    rest.append(&mut turned);
    true
}

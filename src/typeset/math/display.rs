//! Places a displayed formula and its number on the page.
//!
//! The formula is centred on the line, unless it would then come too close to its number. If both
//! cannot share the line even when the formula shrinks, the number gets a line of its own. The
//! skips above and below are the short ones if the text before ends to the left of the formula.

use super::kern;
use super::noad::MathSize;
use super::style::QUAD;
use crate::base::arith::{Order, Scaled};
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use crate::typeset::pack::{BoxOrigin, BoxSize, Migrated, Totals, VerticalList, hpack, hpack_for};
use crate::typeset::{BoxNode, GlueKind, MathEdge, NO_BREAK, Node, Segment, Side, TypesetHost};

#[derive(Clone, Debug)]
pub struct EquationNumber {
    pub content: Box<BoxNode>,
    /// Left for `\leqno`.
    pub side: Side,
}

impl EquationNumber {
    pub fn new(host: &mut impl TypesetHost, list: Vec<Node>, side: Side) -> Self {
        let mut content = hpack(host, list, BoxSize::NATURAL);
        content.is_display = true;
        Self { content, side }
    }
}

#[derive(Debug)]
pub struct DisplayedFormula {
    /// Already laid out.
    pub formula: Vec<Node>,
    pub number: Option<EquationNumber>,
    /// False if a math font lacks parameters. The number then gets a line of its own.
    pub fonts_are_sufficient: bool,
    /// From [`prototype`](super::preceding_line::prototype), in e-TeX and after a line of
    /// text.
    pub prototype: Option<Box<BoxNode>>,
}

/// Appends a display with the glue and penalties around it. This is the heart of TeX's
/// `after_math`.
pub fn append_display(
    host: &mut impl TypesetHost,
    display: DisplayedFormula,
    page: &mut VerticalList,
) {
    let mut migrated = Migrated::default();
    let (formula, totals) = hpack_for(
        host,
        BoxOrigin::Box,
        display.formula,
        BoxSize::NATURAL,
        Some(&mut migrated),
    );
    let number_width = display
        .number
        .as_ref()
        .filter(|_| display.fonts_are_sufficient)
        .map(|number| number.content.width);
    let (mut formula, beside) = squeeze(host, formula, &totals, number_width);
    formula.is_display = true;

    let line_width = host.dimen(DimenParam::DisplayWidth);
    let spare = line_width - formula.width;
    let mut offset = spare.half();
    if beside > Scaled::ZERO && offset < beside * 2 {
        // Glue at the start says that the author wants to place the formula.
        offset = if formula.list.first().is_some_and(Node::is_glue) {
            Scaled::ZERO
        } else {
            (spare - beside).half()
        };
    }
    let is_left = display
        .number
        .as_ref()
        .is_some_and(|number| number.side == Side::Left);
    let indent = host.dimen(DimenParam::DisplayIndent);
    let indent = if host.int(IntParam::PreDisplayDirection) < 0 {
        -indent - line_width
    } else {
        indent
    };
    let [above, below] = if is_left || offset + indent <= host.dimen(DimenParam::PreDisplaySize) {
        [GlueParam::AboveDisplaySkip, GlueParam::BelowDisplaySkip]
    } else {
        [
            GlueParam::AboveDisplayShortSkip,
            GlueParam::BelowDisplayShortSkip,
        ]
    }
    .map(|skip| Node::parameter_glue(skip, host.glue(skip)));

    let mut number_above = None;
    let mut number_below = None;
    match display.number.map(|number| number.content) {
        None => {}
        Some(number) if beside.is_zero() && is_left => number_above = Some(number),
        Some(number) if beside.is_zero() => number_below = Some(number),
        Some(number) => {
            let mut list = vec![
                Node::Box(formula),
                kern(spare - beside - offset),
                Node::Box(number),
            ];
            if is_left {
                list.reverse();
                offset = Scaled::ZERO;
            }
            formula = hpack(host, list, BoxSize::NATURAL);
        }
    }

    let prototype = display.prototype.as_deref();
    page.nodes
        .push(Node::Penalty(host.int(IntParam::PreDisplayPenalty)));
    if let Some(number) = number_above {
        append_line(host, number, Scaled::ZERO, prototype, page);
        page.nodes.push(Node::Penalty(NO_BREAK));
    } else {
        page.nodes.push(above);
    }
    append_line(host, formula, offset, prototype, page);
    let below = number_below.is_none().then_some(below);
    if let Some(number) = number_below {
        page.nodes.push(Node::Penalty(NO_BREAK));
        let offset = line_width - number.width;
        append_line(host, number, offset, prototype, page);
    }
    page.nodes
        .extend(migrated.after.into_iter().chain(migrated.before));
    page.nodes
        .push(Node::Penalty(host.int(IntParam::PostDisplayPenalty)));
    page.nodes.extend(below);
}

/// Shrinks a formula that is too wide. Also gives the width of the number if that fits
/// beside it, and otherwise zero.
fn squeeze(
    host: &mut impl TypesetHost,
    formula: Box<BoxNode>,
    totals: &Totals,
    number_width: Option<Scaled>,
) -> (Box<BoxNode>, Scaled) {
    let line_width = host.dimen(DimenParam::DisplayWidth);
    let quad = QUAD.at(host, MathSize::Text);
    let (beside, reserved) =
        number_width.map_or_else(Default::default, |width| (width, width + quad));
    let can_shrink = totals.highest_shrink().order != Order::Normal
        || formula.width - totals.shrink[0] + reserved <= line_width;

    if formula.width + reserved <= line_width {
        (formula, beside)
    } else if !beside.is_zero() && can_shrink {
        (
            hpack(host, formula.list, BoxSize::To(line_width - reserved)),
            beside,
        )
    } else if formula.width > line_width {
        (
            hpack(host, formula.list, BoxSize::To(line_width)),
            Scaled::ZERO,
        )
    } else {
        (formula, Scaled::ZERO)
    }
}

/// Appends `content` at `offset` from the side where the text starts. e-TeX calls this
/// `app_display`.
fn append_line(
    host: &mut impl TypesetHost,
    mut content: Box<BoxNode>,
    offset: Scaled,
    prototype: Option<&BoxNode>,
    page: &mut VerticalList,
) {
    let indent = host.dimen(DimenParam::DisplayIndent);
    let direction = host.int(IntParam::PreDisplayDirection);
    if direction == 0 {
        content.shift = indent + offset;
        return page.append_box(host, content);
    }

    let line_width = host.dimen(DimenParam::DisplayWidth);
    let other_side = line_width - offset - content.width;
    let (mut left, mut right) = if direction > 0 {
        (offset, other_side)
    } else {
        (other_side, offset)
    };

    if let Some(prototype) = prototype {
        left += indent - prototype.shift;
        right += prototype.width - line_width - (indent - prototype.shift);
    }

    let height = content.height;
    let depth = content.depth;
    let mut middle = if content.is_display {
        vec![Node::Box(content)]
    } else {
        content.list
    };

    if direction < 0 {
        middle.reverse();
    }

    let margins = prototype.map_or(&[][..], |prototype| &prototype.list);
    let mut list = margin(margins.first(), left, MathEdge::begin(Segment::CutFormula));
    list.append(&mut middle);
    list.extend(
        margin(margins.last(), right, MathEdge::end(Segment::CutFormula))
            .into_iter()
            .rev(),
    );

    let line = match prototype {
        Some(prototype) => Box::new(BoxNode {
            height,
            depth,
            nesting: Node::nesting_around(&list),
            list,
            ..*prototype
        }),
        None => Box::new(BoxNode {
            shift: indent,
            ..*hpack(host, list, BoxSize::NATURAL)
        }),
    };
    page.append_box(host, line);
}

/// Nodes of exactly `width`, from the outside inwards. The paragraph's own skip stays,
/// with glue that cancels it.
fn margin(skip: Option<&Node>, width: Scaled, edge: MathEdge) -> Vec<Node> {
    let edge = Node::math(edge, Scaled::ZERO);
    match skip {
        Some(
            skip @ Node::Glue {
                kind: GlueKind::Parameter(parameter),
                spec,
                ..
            },
        ) => {
            let cancelling = spec.map(|length| -length).with_width(width - spec.width);
            vec![
                skip.clone(),
                edge,
                Node::parameter_glue(*parameter, cancelling),
            ]
        }
        _ => vec![edge, kern(width)],
    }
}

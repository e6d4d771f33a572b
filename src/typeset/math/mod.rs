//! Formulas: from lists of atoms to boxes, by the rules of appendix G of The TeXbook.
//!
//! While a formula is read nothing in it has a size, because a later `\over` can still make all of
//! it smaller. It is kept as a tree of *atoms*, each a nucleus with a superscript and a subscript,
//! and each of a class such as operator or relation. Only at its end is the tree laid out, from the
//! outside in for the style, and from the inside out for the sizes.
//!
//! The *style* picks one of each family's three fonts, and the parameters that say how far things
//! are raised or kept apart. The *classes* of two neighbours pick the space between them. The
//! result holds only ordinary nodes.

mod accent;
mod assembly;
mod atom;
mod delimiter;
pub mod display;
mod fraction;
mod list;
pub mod noad;
mod opentype;
mod operator;
pub mod preceding_line;
mod scripts;
mod spacing;
mod style;

use super::pack::{BoxSize, hpack, vpack_natural};
use super::{Axis, BoxNode, Glyph, KernKind, Node, Rule, TypesetHost, TypesetProblem};
use crate::base::arith::{Glue, Scaled};
use crate::base::flow::Flow;
use crate::font::{CharSize, FontId};
use noad::{Field, MathSize, MathStyle, Noad, NoadKind};
use opentype::NativeChar;
use style::{MathParameter, Setting};

/// Whether a formula gets penalties after its operators and relations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineBreaks {
    /// At the outer level of a formula in a paragraph.
    Allowed,
    Forbidden,
}

/// The horizontal list for a formula. TeX calls this `mlist_to_hlist`.
pub fn lay_out(
    host: &mut impl TypesetHost,
    formula: Vec<Node>,
    style: MathStyle,
    breaks: LineBreaks,
) -> Flow<Vec<Node>> {
    let stacks = std::mem::take(&mut host.buffers().math);
    let mut layout = Layout { host, stacks };
    let list = layout.list(formula, style.into(), breaks)?;
    layout.host.buffers().math = layout.stacks;
    Ok(list)
}

/// The family, 2 or 3, of which a font has too few parameters for any formula.
pub fn insufficient_family(host: &impl TypesetHost) -> Option<u8> {
    let lacks = |last: &MathParameter| {
        MathSize::ALL.iter().any(|&size| {
            let font = &host.fonts()[host.math_font(size, last.family)];
            font.parameter_count() < last.parameter.0 && opentype::math_table(font).is_none()
        })
    };
    [style::AXIS_HEIGHT, style::LIMIT_PADDING]
        .into_iter()
        .find(lacks)
        .map(|last| last.family)
}

/// What the lists that are being laid out have come to so far, the innermost on top.
#[derive(Clone, Debug, Default)]
pub(super) struct Stacks {
    nodes: Vec<Node>,
    atoms: Vec<list::Atom>,
}

/// A math character whose font is known.
#[derive(Clone, Copy, Debug)]
enum Fetched {
    Tfm(Glyph),
    Native(NativeChar),
}

struct Layout<'a, H> {
    host: &'a mut H,
    stacks: Stacks,
}

fn kern(width: Scaled) -> Node {
    Node::kern(KernKind::Implicit, width)
}

/// A `\vbox` whose sizes the layout has worked out.
fn stacked(list: Vec<Node>, width: Scaled, height: Scaled, depth: Scaled) -> Box<BoxNode> {
    let nesting = Node::nesting_around(&list);
    Box::new(BoxNode {
        axis: Axis::Vertical,
        width,
        height,
        depth,
        nesting,
        list,
        ..BoxNode::default()
    })
}

/// TeX calls this `fraction_rule`.
fn bar(thickness: Scaled) -> Node {
    Node::Rule(Rule::new(Rule::RUNNING, thickness, Scaled::ZERO))
}

impl<H: TypesetHost> Layout<'_, H> {
    #[inline]
    fn get(&self, measure: MathParameter, setting: Setting) -> Scaled {
        measure.at(self.host, setting.size())
    }

    fn size_of(&self, glyph: Glyph) -> CharSize {
        *self.host.fonts().metrics(glyph.font).size(glyph.code)
    }

    fn hbox(&mut self, list: Vec<Node>) -> Box<BoxNode> {
        hpack(self.host, list, BoxSize::NATURAL)
    }

    fn vbox(&mut self, list: Vec<Node>) -> Box<BoxNode> {
        vpack_natural(self.host, list)
    }

    /// Looks up a field that holds a character. If the font lacks that, says so and empties the field.
    #[inline]
    fn fetch(&mut self, field: &mut Field, setting: Setting) -> Flow<Option<Fetched>> {
        let (Field::Char(character) | Field::TextChar(character)) = *field else {
            return Ok(None);
        };
        let font = self.host.math_font(setting.size(), character.family);
        self.host.typesetting_mut().latest_math_font = font;

        if let Ok(code) = u8::try_from(character.code)
            && self.host.fonts().metrics(font).has(code)
        {
            return Ok(Some(Fetched::Tfm(Glyph { font, code })));
        }
        if self.host.fonts()[font].native().is_some() {
            return Ok(Some(Fetched::Native(NativeChar {
                font,
                code: character.code,
            })));
        }

        *field = Field::Empty;
        match font {
            FontId::NULL => self
                .host
                .error(TypesetProblem::UndefinedFamily(setting.size(), character))?,
            _ => self.host.lost_character(font, character.code)?,
        }
        Ok(None)
    }

    /// One glyph in a box that includes its italic correction. TeX calls this `char_box`.
    fn glyph_box(&self, glyph: Glyph) -> Box<BoxNode> {
        let size @ CharSize {
            width,
            height,
            depth,
            italic,
        } = self.size_of(glyph);

        let list = vec![Node::Char(glyph, size)];
        let source = self.host.source_mark();
        Box::new(BoxNode {
            width: width + italic,
            height,
            depth,
            list,
            is_plain: true,
            source,
            ..BoxNode::default()
        })
    }

    /// A field as one box with no shift. TeX calls this `clean_box`.
    fn clean_box(&mut self, mut field: Field, setting: Setting) -> Flow<Box<BoxNode>> {
        match self.fetch(&mut field, setting)? {
            Some(Fetched::Tfm(glyph)) => {
                let mut content = self.glyph_box(glyph);
                content.height = content.height.max(Scaled::ZERO);
                content.depth = content.depth.max(Scaled::ZERO);
                return Ok(content);
            }
            Some(Fetched::Native(character)) => return self.native_box(character),
            None => {}
        }

        let mut content = match field {
            Field::Box(content) if content.shift.is_zero() => content,
            Field::Box(content) => self.hbox(vec![Node::Box(content)]),
            Field::List(list) => {
                let mut list = self.list(list, setting, LineBreaks::Forbidden)?;
                let is_alone = list.len() == 1;
                match list.pop_if(|only| {
                    is_alone && matches!(only, Node::Box(content) if content.shift.is_zero())
                }) {
                    Some(Node::Box(content)) => content,
                    _ => self.hbox(list),
                }
            }
            _ => Box::default(),
        };

        if let [Node::Char(..), Node::Kern { .. }] = content.list[..] {
            content.list.pop();
        }
        Ok(content)
    }

    /// An ordinary atom as a field of its own.
    fn enclose(noad: Noad) -> Field {
        Field::List(vec![Node::Noad(Box::new(Noad {
            kind: NoadKind::Ord,
            ..noad
        }))])
    }

    /// Centres a box's contents in `width`. TeX calls this `rebox`.
    fn widen(&mut self, mut content: Box<BoxNode>, width: Scaled) -> Box<BoxNode> {
        if content.width == width || content.list.is_empty() {
            content.width = width;
            return content;
        }

        let mut list = Vec::with_capacity(content.list.len() + 3);
        list.push(Node::glue(Glue::SS));
        if content.is_vertical() {
            list.push(Node::Box(content));
        } else {
            let italic = match content.list[..] {
                [Node::Char(_, size)] => content.width - size.width,
                _ => Scaled::ZERO,
            };
            list.append(&mut content.list);
            list.extend((!italic.is_zero()).then(|| kern(italic)));
        }

        list.push(Node::glue(Glue::SS));
        hpack(self.host, list, BoxSize::To(width))
    }
}

//! Turns a math list into a horizontal one. TeX calls this `mlist_to_hlist`.
//!
//! The first pass lays out each atom. The second puts spaces and penalties between them,
//! and the fences around them, once the kinds of all atoms and the size of the whole are
//! known.

use super::noad::{Delimiter, Fence, Field, MathSize, Noad, NoadKind};
use super::spacing::{AtomClass, MathUnit};
use super::style::{QUAD, Setting};
use super::{Fetched, Layout, LineBreaks};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::font::{LigKern, Replace};
use crate::typeset::ligature::MAX_LIGATURE_STEPS;
use crate::typeset::list::{NodeDrain, push_with};
use crate::typeset::pack::Totals;
use crate::typeset::{Failure, GlueKind, KernKind, NO_BREAK, Node, Size, TypesetHost};

/// An atom between the passes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Atom {
    /// Where its nodes are on the stack of nodes.
    start: usize,
    end: usize,
    class: AtomClass,
    setting: Setting,
    /// Whether what comes next leaves room for a penalty.
    may_break: bool,
    fence: Option<(Fence, Delimiter)>,
}

impl Atom {
    /// `\middle` closes what is before it, and opens what follows.
    fn class_for_next(&self) -> AtomClass {
        if matches!(self.fence, Some((Fence::Middle, _))) {
            AtomClass::Open
        } else {
            self.class
        }
    }
}

impl<H: TypesetHost> Layout<'_, H> {
    pub fn list(
        &mut self,
        mut rest: Vec<Node>,
        base: Setting,
        breaks: LineBreaks,
    ) -> Flow<Vec<Node>> {
        let with_penalties = breaks == LineBreaks::Allowed;
        let first_node = self.stacks.nodes.len();
        let first_atom = self.stacks.atoms.len();
        let mut setting = base;
        rest.reverse();

        while let Some(node) = rest.pop() {
            let start = self.stacks.nodes.len();
            let mut fence = None;
            let class = match node {
                Node::Noad(mut noad) => {
                    let previous = self.stacks.atoms[first_atom..].last();
                    if noad.kind == NoadKind::Bin
                        && !previous.is_some_and(|atom| atom.class_for_next().ends_operand())
                    {
                        noad.kind = NoadKind::Ord;
                    }

                    let class = AtomClass::of(noad.kind);
                    if noad.kind == NoadKind::Ord {
                        self.join_with_next(&mut noad, &mut rest, setting)?;
                    }
                    self.atom(&mut noad, setting)?;
                    class
                }
                Node::Fraction(fraction) => {
                    let content = self.fraction(*fraction, setting)?;
                    self.stacks.nodes.push(Node::Box(content));
                    AtomClass::Ord
                }
                Node::Fence(side, delimiter) => {
                    fence = Some((side, delimiter));
                    setting = base;
                    if side == Fence::Left {
                        AtomClass::Open
                    } else {
                        AtomClass::Close
                    }
                }
                other => {
                    self.pass_node(other, &mut rest, &mut setting);
                    continue;
                }
            };

            if class.rules_out_operator() {
                self.demote_last_operator(first_atom);
            }

            let may_break = match rest.last() {
                None | Some(Node::Penalty(_)) => false,
                Some(Node::Noad(next)) => with_penalties && next.kind != NoadKind::Rel,
                Some(_) => with_penalties,
            };
            self.stacks.atoms.push(Atom {
                start,
                end: self.stacks.nodes.len(),
                class,
                setting,
                may_break,
                fence,
            });
        }

        self.demote_last_operator(first_atom);
        self.assemble(first_node, first_atom, &mut rest)?;
        Ok(rest)
    }

    /// A binary operator with nothing to its right is ordinary.
    fn demote_last_operator(&mut self, first_atom: usize) {
        if let Some(atom) = self.stacks.atoms[first_atom..]
            .last_mut()
            .filter(|atom| atom.class == AtomClass::Bin)
        {
            atom.class = AtomClass::Ord;
        }
    }

    fn math_unit(&self, setting: Setting) -> MathUnit {
        MathUnit(self.get(QUAD, setting) / 18)
    }

    /// The first pass, for all that is not an atom. `rest` is what follows, last first.
    fn pass_node(&mut self, mut node: Node, rest: &mut Vec<Node>, setting: &mut Setting) {
        match &mut node {
            Node::Style(style) => return *setting = Setting::from(*style),
            Node::Choice(lists) => {
                return rest.extend(lists[setting.style as usize].drain(..).rev());
            }
            Node::Glue {
                kind: kind @ GlueKind::Mu,
                spec,
                ..
            } => {
                *kind = GlueKind::Plain;
                *spec = self.math_unit(*setting).glue(*spec);
            }
            Node::Glue {
                kind: GlueKind::NonScript,
                ..
            } if setting.size() != MathSize::Text => {
                rest.pop_if(|next| next.is_glue() || matches!(next, Node::Kern { .. }));
            }
            Node::Kern {
                kind: kind @ KernKind::Mu,
                width,
                ..
            } => {
                *kind = KernKind::Explicit;
                *width = self.math_unit(*setting).length(*width);
            }
            _ => {}
        }
        self.stacks.nodes.push(node);
    }

    /// Applies the font's ligatures and kerns to a plain character and the next. TeX
    /// calls this `make_ord`.
    fn join_with_next(&mut self, noad: &mut Noad, rest: &mut Vec<Node>, setting: Setting) -> Flow {
        let mut steps = 0;
        while let (Field::Char(left), false) = (&noad.nucleus, noad.has_scripts())
            && let Some(Node::Noad(next)) = rest.last_mut()
            && let Field::Char(right) = &mut next.nucleus
            && right.family == left.family
            && (next.kind == NoadKind::Ord
                || !matches!(AtomClass::of(next.kind), AtomClass::Ord | AtomClass::Inner))
        {
            let mut left = *left;
            noad.nucleus = Field::TextChar(left);
            let (Some(Fetched::Tfm(glyph)), Ok(next_code)) = (
                self.fetch(&mut noad.nucleus, setting)?,
                u8::try_from(right.code),
            ) else {
                break;
            };

            let (rule, code) = match self
                .host
                .fonts()
                .metrics(glyph.font)
                .between(Some(glyph.code), next_code)
            {
                None => break,
                Some(LigKern::Kern(width)) => {
                    rest.push(Node::kern(KernKind::Implicit, width));
                    break;
                }
                Some(LigKern::Ligature(rule, code)) => (rule, code.into()),
            };

            match rule.replaces() {
                Replace::Left => left.code = code,
                Replace::Right => right.code = code,
                Replace::Both => {
                    left.code = code;
                    noad.superscript = std::mem::take(&mut next.superscript);
                    noad.subscript = std::mem::take(&mut next.subscript);
                    rest.pop();
                }
                Replace::Neither | Replace::NeitherAndAdvance => {
                    let between = super::noad::MathChar { code, ..left };
                    let nucleus = if rule.finishes_left() {
                        Field::TextChar(between)
                    } else {
                        Field::Char(between)
                    };
                    rest.push(Node::Noad(Noad::new(NoadKind::Ord, nucleus)));
                }
            }

            noad.nucleus = if rule.repeats_in_math() {
                Field::Char(left)
            } else {
                Field::TextChar(left)
            };
            steps += 1;
            if steps == MAX_LIGATURE_STEPS {
                return Err(self.host.fail(Failure::EndlessLigatures(glyph.font)));
            }
        }
        Ok(())
    }

    /// The second pass: moves the list's nodes from the stack to `out`.
    fn assemble(&mut self, first_node: usize, first_atom: usize, out: &mut Vec<Node>) -> Flow {
        let atoms = &self.stacks.atoms[first_atom..];
        let is_fenced = atoms.last().is_some_and(|atom| atom.fence.is_some());
        let nodes = &self.stacks.nodes[first_node..];
        let enclosed = if is_fenced {
            enclosed_size(self.host, nodes, atoms, first_node)
        } else {
            Default::default()
        };

        if atoms.iter().any(|atom| atom.fence.is_none()) {
            // TeX packs each atom to measure it.
            self.host.typesetting_mut().last_badness = 0;
        }

        if let []
        | [
            Atom {
                fence: None,
                may_break: false,
                ..
            },
        ] = atoms
        {
            NodeDrain::new(&mut self.stacks.nodes, first_node).move_to(out, usize::MAX);
            self.stacks.atoms.truncate(first_atom);
            return Ok(());
        }

        out.reserve(nodes.len() + atoms.len() + 2);
        let mut stack = std::mem::take(&mut self.stacks.nodes);
        let mut nodes = NodeDrain::new(&mut stack, first_node);
        let mut moved = first_node;
        let mut previous: Option<AtomClass> = None;

        for index in first_atom..self.stacks.atoms.len() {
            let atom = self.stacks.atoms[index];
            nodes.move_to(out, atom.start - moved);

            if let Some(skip) =
                previous.and_then(|class| class.space_before(atom.class, atom.setting.size()))
            {
                let glue = self.math_unit(atom.setting).glue(self.host.glue(skip));
                push_with(out, || Node::parameter_glue(skip, glue));
            }

            if let Some((_, delimiter)) = atom.fence {
                out.push(Node::Box(self.fence(delimiter, enclosed, atom.setting)?));
            }

            nodes.move_to(out, atom.end - atom.start);
            let penalty = match atom.class {
                AtomClass::Bin if atom.may_break => self.host.int(IntParam::BinOpPenalty),
                AtomClass::Rel if atom.may_break => self.host.int(IntParam::RelPenalty),
                _ => NO_BREAK,
            };

            if penalty < NO_BREAK {
                push_with(out, || Node::Penalty(penalty));
            }
            previous = Some(atom.class_for_next());
            moved = atom.end;
        }

        nodes.move_to(out, usize::MAX);
        drop(nodes);
        self.stacks.nodes = stack;
        self.stacks.atoms.truncate(first_atom);
        Ok(())
    }
}

/// The height and depth that fences must cover: those of the atoms and rules among `nodes`, which
/// start at `offset`.
fn enclosed_size(host: &impl TypesetHost, nodes: &[Node], atoms: &[Atom], offset: usize) -> Size {
    let mut size = Size::default();
    let mut cover = |height: Scaled, depth: Scaled| {
        size.height = size.height.max(height);
        size.depth = size.depth.max(depth);
    };

    for atom in atoms {
        let totals =
            Totals::of_horizontal(host.fonts(), &nodes[atom.start - offset..atom.end - offset]);
        cover(totals.height, totals.depth);
    }
    for node in nodes {
        if let Node::Rule(rule) = node {
            cover(rule.height, rule.depth);
        }
    }
    size
}

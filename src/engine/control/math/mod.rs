//! Math mode: the commands that build a list of atoms.

mod atoms;
mod shift;
mod subformulas;

use crate::base::arith::{Glue, Scaled};
use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::state::command::{Command, StyleCommand, UnicodeMath};
use crate::engine::state::groups::{GroupKind, MathField};
use crate::typeset::math::noad::{MathStyle, NoadKind};
use crate::typeset::{Axis, GlueKind, KernKind, Node, Side, SourceMark};

impl Engine {
    pub(super) fn build_formula(&mut self, token: Token, command: Command) -> Flow {
        use Command::*;

        match command {
            Letter(code) | Other(code) | GivenChar(code) => self.append_math_character(code)?,
            Char => self
                .scan_basic_character()
                .and_then(|code| self.append_math_character(code))?,
            Radical | UnicodeMath(self::UnicodeMath::Radical) => self.append_radical(command)?,
            Accent | MathAccent | UnicodeMath(self::UnicodeMath::Accent) => {
                self.append_math_accent(command)?
            }
            GivenMathChar(_) | GivenUnicodeMathChar(_) | MathChar | Delimiter | UnicodeMath(_) => {
                if let Some(code) = self.scan_math_code(command)? {
                    self.append_math_code(code);
                }
            }
            Space(_) | NoBoundary => {}
            BeginGroup(_) => self
                .back_up(token)
                .and_then(|()| self.append_atom(NoadKind::Ord))?,
            Superscript(_) => self.attach_script(MathField::Superscript)?,
            Subscript(_) => self.attach_script(MathField::Subscript)?,
            MathComponent(component) => self.append_atom(atoms::kind_of(component))?,
            LimitSwitch(switch) => self.switch_limits(switch)?,

            VCenter => self.begin_vbox(GroupKind::VCenter)?,
            MathChoice => self.begin_choice()?,
            Fraction {
                kind,
                with_delimiters,
            } => self.begin_fraction(kind, with_delimiters)?,
            Fence(fence) => self.append_fence(token, fence)?,
            MathStyle(style) => self
                .lasting
                .nest
                .list
                .nodes
                .push(Node::Style(style_of(style))),
            NonScript => self.append_math_glue(GlueKind::NonScript, crate::base::arith::Glue::ZERO),
            MSkip => self
                .scan_mu_glue()
                .map(|glue| self.append_math_glue(GlueKind::Mu, glue))?,
            MKern => self
                .scan_mu_dimen()
                .map(|width| self.append_node(Node::kern(KernKind::Mu, width)))?,
            ItalicCorrection => self.append_node(Node::kern(KernKind::Implicit, Scaled::ZERO)),
            ControlSpace => self.append_normal_space(),
            StartParagraph(kind) => self.indent_within_list(kind),
            HSkip(skip) => self.append_glue(skip)?,
            VRule => self.append_rule(command)?,
            UnHBox(kind) => self.unpack(kind)?,
            MoveVertically { up } => self.move_box(up)?,
            VAdjust => self.begin_adjustment()?,
            Discretionary => self.begin_discretionary()?,
            DiscretionaryHyphen => self.append_discretionary_hyphen()?,
            EquationNumber { .. } | HAlign if !self.is_allowed_at_outer_level(command)? => {}
            MathShift(_) | EquationNumber { .. } | HAlign
                if !matches!(self.lasting.state.group(), GroupKind::MathShift { .. }) =>
            {
                self.off_save(token)?;
            }
            MathShift(_) => self.end_formula()?,
            EquationNumber { left } => {
                self.begin_inline_formula(Some(if left { Side::Left } else { Side::Right }))?
            }
            HAlign => self.begin_alignment(token, Axis::Horizontal)?,
            EndColumn | Par | End { .. } | VSkip(_) | UnVBox(_) | VAlign | Direction(_) | HRule => {
                self.insert_dollar(token)?
            }
            _ => self.build_in_any_mode(token, command)?,
        }
        Ok(())
    }

    fn append_math_glue(&mut self, kind: GlueKind, spec: Glue) {
        self.append_node(Node::Glue {
            kind,
            source: SourceMark::NONE,
            spec,
        });
    }

    /// TeX calls this `flush_math`.
    pub(super) fn clear_formula(&mut self) {
        self.lasting.nest.list.nodes.clear();
        self.lasting.nest.list.fraction = None;
    }
}

fn style_of(command: StyleCommand) -> MathStyle {
    match command {
        StyleCommand::Display => MathStyle::Display,
        StyleCommand::Text => MathStyle::Text,
        StyleCommand::Script => MathStyle::Script,
        StyleCommand::ScriptScript => MathStyle::ScriptScript,
    }
}

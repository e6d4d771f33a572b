//! Lists inside a formula: braces, fractions, `\left` and `\right`, `\mathchoice` and
//! `\vcenter`.

use std::mem::take;

use super::atoms::field_of;
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::nest::Mode;
use crate::engine::state::command::{self, Command, FractionCommand, UnicodeMath};
use crate::engine::state::groups::{GroupKind, MathField};
use crate::engine::state::math_code::{extended_delimiter, parts_of_extended_delimiter};
use crate::engine::state::slots::CodeTable;
use crate::engine::transcript::problem::Problem;
use crate::typeset::Node;
use crate::typeset::math::noad::{Delimiter, Fence, Field, Fraction, MathChar, NoadKind};
use crate::typeset::pack::{BoxSize, vpack};

impl Engine {
    /// TeX calls this `push_math`.
    pub(super) fn begin_math_list(&mut self, mode: Mode, group: GroupKind) -> Flow {
        self.begin_list(mode)?;
        self.begin_group(group)
    }

    /// Ends the current list, as the denominator if a fraction waits for one. TeX calls
    /// this `fin_mlist`.
    pub(super) fn end_math_list(&mut self, fence: Option<Node>) -> Vec<Node> {
        let list = self.end_list_level();
        let mut nodes = list.nodes;
        if let Some(mut fraction) = list.fraction {
            fraction.denominator = Field::List(take(&mut nodes));
            // The fraction reaches back only as far as the last `\left` or `\middle`.
            if let (Field::List(numerator), Some(_)) = (&mut fraction.numerator, &fence) {
                let start = numerator
                    .iter()
                    .rposition(|node| matches!(node, Node::Fence(..)))
                    .map_or(0, |fence| fence + 1);
                nodes.extend(numerator.drain(..start));
            }
            nodes.push(Node::Fraction(fraction));
        }

        nodes.extend(fence);
        nodes
    }

    /// Braces around one plain ordinary atom vanish, and so do those around an accent,
    /// which can then take scripts.
    pub(in crate::engine::control) fn end_subformula(&mut self, field: MathField) -> Flow {
        self.end_group()?;
        let mut list = self.end_math_list(None);
        let Some(noad) = self.last_noad() else {
            return Ok(());
        };

        match &mut list[..] {
            [Node::Noad(only)] if only.kind == NoadKind::Ord && !only.has_scripts() => {
                *field_of(noad, field) = take(&mut only.nucleus)
            }
            [Node::Noad(only)]
                if matches!(
                    (only.kind, noad.kind, field),
                    (NoadKind::Accent(_), NoadKind::Ord, MathField::Nucleus)
                ) =>
            {
                *noad = take(only);
            }
            _ => *field_of(noad, field) = Field::List(list),
        }
        Ok(())
    }

    pub(in crate::engine::control) fn end_vcenter(&mut self, size: BoxSize) -> Flow {
        self.end_paragraph()?;
        self.end_group()?;
        let list = self.end_list_level().nodes;
        let content = vpack(self, list, size, Scaled::MAX_DIMEN);
        self.push_noad(NoadKind::VCenter, Field::Box(content));
        Ok(())
    }

    pub(super) fn begin_choice(&mut self) -> Flow {
        self.lasting
            .nest
            .list
            .nodes
            .push(Node::Choice(Box::default()));
        self.begin_choice_part(0)
    }

    fn begin_choice_part(&mut self, done: u8) -> Flow {
        self.begin_math_list(Mode::Math, GroupKind::MathChoice(done))?;
        self.scan_left_brace()
    }

    /// TeX calls this `build_choices`.
    pub(in crate::engine::control) fn end_choice_part(&mut self, done: u8) -> Flow {
        self.end_group()?;
        let part = self.end_math_list(None);
        if let Some(Node::Choice(parts)) = self.lasting.nest.list.nodes.last_mut() {
            parts[usize::from(done)] = part;
        }

        if done < 3 {
            self.begin_choice_part(done + 1)
        } else {
            Ok(())
        }
    }

    fn scan_delimiter(&mut self) -> Flow<Delimiter> {
        let token = self.next_non_blank_non_relax()?;
        let code = match *self.meaning(token) {
            Command::Letter(character) | Command::Other(character) => {
                self.lasting.state.code_of(CodeTable::Delimiter, character)
            }
            Command::Delimiter => self.scan_delimiter_code()?,
            Command::UnicodeMath(UnicodeMath::Delimiter) => {
                let code = self.scan_math_code_parts()?;
                extended_delimiter(code.family(), code.character())
            }
            _ => -1,
        };

        if code < 0 {
            let help = "Something such as ( or \\{ must come here, or a full stop for no delimiter. A brace needs its backslash.";
            self.error_before(token, Problem::new("Missing delimiter (. inserted)", help))?;
        }
        Ok(match parts_of_extended_delimiter(code) {
            Some((family, code)) => Delimiter::of_character(MathChar { family, code }),
            None => Delimiter::from_code(code.max(0)),
        })
    }

    /// TeX calls this `math_fraction`.
    pub(super) fn begin_fraction(&mut self, kind: FractionCommand, with_delimiters: bool) -> Flow {
        let is_first = self.lasting.nest.list.fraction.is_none();
        let numerator = if is_first {
            Field::List(take(&mut self.lasting.nest.list.nodes))
        } else {
            Field::Empty
        };

        let (left, right) = if with_delimiters {
            (self.scan_delimiter()?, self.scan_delimiter()?)
        } else {
            Default::default()
        };
        let thickness = match kind {
            FractionCommand::Above => Some(self.scan_dimen()?),
            FractionCommand::Over => None,
            FractionCommand::Atop => Some(Scaled::ZERO),
        };
        if !is_first {
            let help = "One group can hold one fraction. Write {a \\over b} \\over c, or a \\over {b \\over c}.";
            return self.error(Problem::new("Ambiguous; you need another { and }", help));
        }

        self.lasting.nest.list.fraction = Some(Box::new(Fraction {
            thickness,
            left,
            right,
            numerator,
            denominator: Field::Empty,
        }));
        Ok(())
    }

    /// TeX calls this `math_left_right`.
    pub(super) fn append_fence(&mut self, token: Token, command: command::Fence) -> Flow {
        let fence = match command {
            command::Fence::Left => Fence::Left,
            command::Fence::Middle => Fence::Middle,
            command::Fence::Right => Fence::Right,
        };

        match self.lasting.state.group() {
            GroupKind::MathLeft => {}
            _ if fence == Fence::Left => {}
            GroupKind::MathShift { .. } => {
                self.scan_delimiter()?;
                return self.error(
                    Problem::new("Extra %", "No \\left is open, so this is left out.")
                        .with(Command::Fence(command)),
                );
            }
            _ => return self.off_save(token),
        }

        let node = Node::Fence(fence, self.scan_delimiter()?);
        let list = if fence == Fence::Left {
            vec![node]
        } else {
            self.end_math_list(Some(node))
        };

        if fence != Fence::Left {
            self.end_group()?;
        }

        if fence == Fence::Right {
            self.push_noad(NoadKind::Inner, Field::List(list));
        } else {
            self.begin_math_list(Mode::Math, GroupKind::MathLeft)?;
            self.lasting.nest.list.nodes = list;
            self.lasting.nest.list.follows_middle = fence == Fence::Middle;
        }
        Ok(())
    }
}

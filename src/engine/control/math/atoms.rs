//! Atoms: characters, their scripts, radicals and accents.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::unicode::CodePoint;
use crate::engine::Engine;
use crate::engine::nest::Mode;
use crate::engine::state::command::{Command, LimitSwitch, MathComponent, UnicodeMath};
use crate::engine::state::groups::{GroupKind, MathField};
use crate::engine::state::math_code::MathCode;
use crate::engine::state::slots::CodeTable;
use crate::engine::transcript::problem::Problem;
use crate::typeset::Node;
use crate::typeset::TypesetHost;
use crate::typeset::list::push_with;
use crate::typeset::math::noad::{
    Accent, Delimiter, Field, LimitPlacement, MathChar, Noad, NoadKind,
};

/// A character of this class takes its family from `\fam`.
const VARIABLE_FAMILY: u8 = 7;

pub(super) fn kind_of(component: MathComponent) -> NoadKind {
    match component {
        MathComponent::Ord => NoadKind::Ord,
        MathComponent::Op => NoadKind::Op(LimitPlacement::InDisplay),
        MathComponent::Bin => NoadKind::Bin,
        MathComponent::Rel => NoadKind::Rel,
        MathComponent::Open => NoadKind::Open,
        MathComponent::Close => NoadKind::Close,
        MathComponent::Punct => NoadKind::Punct,
        MathComponent::Inner => NoadKind::Inner,
        MathComponent::Underline => NoadKind::Under,
        MathComponent::Overline => NoadKind::Over,
    }
}

pub(super) fn field_of(noad: &mut Noad, field: MathField) -> &mut Field {
    match field {
        MathField::Nucleus => &mut noad.nucleus,
        MathField::Superscript => &mut noad.superscript,
        MathField::Subscript => &mut noad.subscript,
    }
}

impl Engine {
    /// The atom at the end of the list, if one is there.
    pub(super) fn last_noad(&mut self) -> Option<&mut Noad> {
        if let Some(Node::Noad(noad)) = self.lasting.nest.list.nodes.last_mut() {
            Some(noad)
        } else {
            None
        }
    }

    #[inline]
    pub(super) fn push_noad(&mut self, kind: NoadKind, nucleus: Field) {
        push_with(&mut self.lasting.nest.list.nodes, || {
            Node::Noad(Noad::new(kind, nucleus))
        });
    }

    #[inline]
    fn math_char(&self, code: MathCode) -> MathChar {
        let chosen = u8::try_from(self.int(IntParam::Fam))
            .ok()
            .filter(|&family| code.class() == VARIABLE_FAMILY && (family < 16 || self.is_xetex()));
        MathChar {
            family: chosen.unwrap_or(code.family()),
            code: code.character(),
        }
    }

    /// A character's math code. If that makes it active, its expansion is to be read next.
    #[inline]
    fn math_code_of(&mut self, character: CodePoint) -> Flow<Option<MathCode>> {
        let stored = self.lasting.state.code_of(CodeTable::Math, character);
        let code = if self.is_xetex() {
            MathCode(stored)
        } else {
            MathCode::of_classic(stored)
        };
        if !code.is_active() {
            return Ok(Some(code));
        }

        let active = self.lasting.state.active(character);
        let token = self.expanded_from(active)?;
        self.back_up(token).map(|()| None)
    }

    /// The code that `\mathchar` or one of its kin gives. `None` for any other command.
    #[inline]
    pub(super) fn scan_math_code(&mut self, command: Command) -> Flow<Option<MathCode>> {
        Ok(Some(match command {
            Command::GivenMathChar(code) => MathCode::of_classic(code.into()),
            Command::MathChar => MathCode::of_classic(self.scan_math_char()?.into()),
            Command::Delimiter => MathCode::of_classic(self.scan_delimiter_code()? >> 12),
            Command::GivenUnicodeMathChar(code) => code,
            Command::UnicodeMath(UnicodeMath::Char | UnicodeMath::Delimiter) => {
                self.scan_math_code_parts()?
            }
            Command::UnicodeMath(UnicodeMath::CharNumber) => self.scan_math_code_number()?,
            _ => return Ok(None),
        }))
    }

    #[inline]
    pub(super) fn append_math_character(&mut self, character: CodePoint) -> Flow {
        if let Some(code) = self.math_code_of(character)? {
            self.append_math_code(code);
        }
        Ok(())
    }

    /// TeX calls this `set_math_char`.
    #[inline]
    pub(super) fn append_math_code(&mut self, code: MathCode) {
        self.push_noad(
            NoadKind::from_class(code.class()),
            Field::Char(self.math_char(code)),
        );
    }

    pub(super) fn append_atom(&mut self, kind: NoadKind) -> Flow {
        self.push_noad(kind, Field::Empty);
        self.scan_field(MathField::Nucleus)
    }

    /// Fills a field of the last atom with a character, or begins the subformula that
    /// will. TeX calls this `scan_math`.
    fn scan_field(&mut self, field: MathField) -> Flow {
        let code = loop {
            let token = self.next_non_blank_non_relax()?;
            if let Some(character) = self.character_of(token)? {
                if let Some(code) = self.math_code_of(character)? {
                    break code;
                }
            } else if let Some(code) = self.scan_math_code(*self.meaning(token))? {
                break code;
            } else {
                self.back_up(token)?;
                self.scan_left_brace()?;
                return self.begin_math_list(Mode::Math, GroupKind::Math(field));
            }
        };

        let character = self.math_char(code);
        if let Some(noad) = self.last_noad() {
            *field_of(noad, field) = Field::Char(character);
        }
        Ok(())
    }

    /// TeX calls this `sub_sup`.
    pub(super) fn attach_script(&mut self, field: MathField) -> Flow {
        let is_free = self
            .last_noad()
            .map(|noad| field_of(noad, field).is_empty());
        if is_free != Some(true) {
            self.push_noad(NoadKind::Ord, Field::Empty);
        }

        if is_free == Some(false) {
            self.error(match field {
                MathField::Superscript => Problem::new(
                    "Double superscript",
                    "Say with braces what is meant: x^{a^b} or {x^a}^b.",
                ),
                _ => Problem::new(
                    "Double subscript",
                    "Say with braces what is meant: x_{a_b} or {x_a}_b.",
                ),
            })?;
        }
        self.scan_field(field)
    }

    pub(super) fn switch_limits(&mut self, switch: LimitSwitch) -> Flow {
        let Some(Noad {
            kind: NoadKind::Op(limits),
            ..
        }) = self.last_noad()
        else {
            let help = "It says where the scripts of an operator such as \\sum go, and comes directly after one.";
            return self.error(Problem::new(
                "Limit controls must follow a math operator",
                help,
            ));
        };

        *limits = match switch {
            LimitSwitch::DisplayLimits => LimitPlacement::InDisplay,
            LimitSwitch::Limits => LimitPlacement::Always,
            LimitSwitch::NoLimits => LimitPlacement::Never,
        };
        Ok(())
    }

    pub(super) fn append_radical(&mut self, command: Command) -> Flow {
        self.append_atom_with_code(|engine| {
            Ok(NoadKind::Radical(match command {
                Command::Radical => Delimiter::from_code(engine.scan_delimiter_code()?),
                _ => Delimiter::of_character(MathChar {
                    family: engine.scan_family()?,
                    code: engine.scan_code_point()?,
                }),
            }))
        })
    }

    pub(super) fn append_math_accent(&mut self, command: Command) -> Flow {
        if command == Command::Accent {
            let help = "An accent of text, such as \\', does not work in a formula. Use one such as \\acute.";
            self.error(Problem::new(
                "Please use \\mathaccent for accents in math mode",
                help,
            ))?;
        }
        self.append_atom_with_code(|engine| engine.scan_accent(command).map(NoadKind::Accent))
    }

    fn scan_accent(&mut self, command: Command) -> Flow<Accent> {
        let mut accent = Accent::default();
        let code = if let Command::UnicodeMath(_) = command {
            accent.is_fixed = self.scan_keyword("fixed")?;
            if !accent.is_fixed && self.scan_keyword("bottom")? {
                accent.is_below = true;
                accent.is_fixed = self.scan_keyword("fixed")?;
            }
            self.scan_math_code_parts()?
        } else {
            MathCode::of_classic(self.scan_math_char()?.into())
        };
        accent.character = self.math_char(code);
        Ok(accent)
    }

    /// The atom is in the list while its code is read, as `\lastpenalty` and its kin can
    /// tell.
    fn append_atom_with_code(
        &mut self,
        scan_kind: impl FnOnce(&mut Self) -> Flow<NoadKind>,
    ) -> Flow {
        self.push_noad(NoadKind::Ord, Field::Empty);
        let kind = scan_kind(self)?;
        if let Some(noad) = self.last_noad() {
            noad.kind = kind;
        }
        self.scan_field(MathField::Nucleus)
    }
}

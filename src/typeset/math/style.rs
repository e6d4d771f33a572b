//! The eight styles, and the font parameters that formulas are built from.
//!
//! There are four sizes of setting, and each has a *cramped* form, for what has something above it:
//! there superscripts are raised less. Scripts and the parts of a fraction take the next smaller
//! style.

use super::noad::{LimitPlacement, MathSize, MathStyle};
use super::opentype::math_table;
use crate::base::arith::Scaled;
use crate::font::Parameter;
use crate::typeset::TypesetHost;

/// A style with or without room for raised superscripts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Setting {
    pub style: MathStyle,
    pub is_cramped: bool,
}

impl From<MathStyle> for Setting {
    fn from(style: MathStyle) -> Self {
        Self {
            style,
            is_cramped: false,
        }
    }
}

impl Setting {
    pub fn is_display(self) -> bool {
        self.style == MathStyle::Display
    }

    /// Whether an operator's scripts go above and below it.
    pub fn stacks(self, limits: LimitPlacement) -> bool {
        limits == LimitPlacement::Always
            || (limits == LimitPlacement::InDisplay && self.is_display())
    }

    pub fn size(self) -> MathSize {
        match self.style {
            MathStyle::Display | MathStyle::Text => MathSize::Text,
            MathStyle::Script => MathSize::Script,
            MathStyle::ScriptScript => MathSize::ScriptScript,
        }
    }

    pub fn cramped(self) -> Self {
        Self {
            is_cramped: true,
            ..self
        }
    }

    pub fn superscript(self) -> Self {
        Self {
            style: if self.style < MathStyle::Script {
                MathStyle::Script
            } else {
                MathStyle::ScriptScript
            },
            ..self
        }
    }

    pub fn subscript(self) -> Self {
        self.superscript().cramped()
    }

    pub fn numerator(self) -> Self {
        if self.is_display() {
            Self {
                style: MathStyle::Text,
                ..self
            }
        } else {
            self.superscript()
        }
    }

    pub fn denominator(self) -> Self {
        self.numerator().cramped()
    }
}

/// A parameter of family 2, the symbols, or of family 3, the extensions.
#[derive(Clone, Copy, Debug)]
pub(super) struct MathParameter {
    pub family: u8,
    pub parameter: Parameter,
}

impl MathParameter {
    #[inline]
    pub fn at(self, host: &impl TypesetHost, size: MathSize) -> Scaled {
        let font = &host.fonts()[host.math_font(size, self.family)];
        match math_table(font) {
            None => font.get(self.parameter),
            Some(table) if self.family == QUAD.family => table.symbol_parameter(self.parameter.0),
            Some(table) => table.extension_parameter(self.parameter.0),
        }
    }
}

const fn symbols(number: usize) -> MathParameter {
    MathParameter {
        family: 2,
        parameter: Parameter(number),
    }
}

const fn extension(number: usize) -> MathParameter {
    MathParameter {
        family: 3,
        parameter: Parameter(number),
    }
}

pub(super) const X_HEIGHT: MathParameter = symbols(5);
pub(super) const QUAD: MathParameter = symbols(6);
pub(super) const NUMERATOR_IN_DISPLAY: MathParameter = symbols(8);
pub(super) const NUMERATOR_OVER_RULE: MathParameter = symbols(9);
pub(super) const NUMERATOR_ATOP: MathParameter = symbols(10);
pub(super) const DENOMINATOR_IN_DISPLAY: MathParameter = symbols(11);
pub(super) const DENOMINATOR: MathParameter = symbols(12);
pub(super) const SUPERSCRIPT_IN_DISPLAY: MathParameter = symbols(13);
pub(super) const SUPERSCRIPT: MathParameter = symbols(14);
pub(super) const SUPERSCRIPT_CRAMPED: MathParameter = symbols(15);
pub(super) const SUBSCRIPT_ALONE: MathParameter = symbols(16);
pub(super) const SUBSCRIPT_WITH_SUPERSCRIPT: MathParameter = symbols(17);
pub(super) const SUPERSCRIPT_DROP: MathParameter = symbols(18);
pub(super) const SUBSCRIPT_DROP: MathParameter = symbols(19);
pub(super) const DELIMITER_IN_DISPLAY: MathParameter = symbols(20);
pub(super) const DELIMITER: MathParameter = symbols(21);
pub(super) const AXIS_HEIGHT: MathParameter = symbols(22);
pub(super) const RULE_THICKNESS: MathParameter = extension(8);
pub(super) const UPPER_LIMIT_GAP: MathParameter = extension(9);
pub(super) const LOWER_LIMIT_GAP: MathParameter = extension(10);
pub(super) const UPPER_LIMIT_RISE: MathParameter = extension(11);
pub(super) const LOWER_LIMIT_DROP: MathParameter = extension(12);
pub(super) const LIMIT_PADDING: MathParameter = extension(13);

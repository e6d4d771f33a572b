//! The eight styles, and the font parameters that formulas are built from.

use super::noad::{MathSize, Style};
use crate::font::Parameter;

/// A style with or without room for raised superscripts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Setting {
    pub style: Style,
    pub is_cramped: bool,
}

impl From<Style> for Setting {
    fn from(style: Style) -> Self {
        Self {
            style,
            is_cramped: false,
        }
    }
}

impl Setting {
    pub fn is_display(self) -> bool {
        self.style == Style::Display
    }

    pub fn size(self) -> MathSize {
        match self.style {
            Style::Display | Style::Text => MathSize::Text,
            Style::Script => MathSize::Script,
            Style::ScriptScript => MathSize::ScriptScript,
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
            style: if self.style < Style::Script {
                Style::Script
            } else {
                Style::ScriptScript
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
                style: Style::Text,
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
pub(super) struct Measure {
    pub family: u8,
    pub parameter: Parameter,
}

const fn symbols(number: usize) -> Measure {
    Measure {
        family: 2,
        parameter: Parameter(number),
    }
}

const fn extension(number: usize) -> Measure {
    Measure {
        family: 3,
        parameter: Parameter(number),
    }
}

pub(super) const X_HEIGHT: Measure = symbols(5);
pub(super) const QUAD: Measure = symbols(6);
pub(super) const NUMERATOR_IN_DISPLAY: Measure = symbols(8);
pub(super) const NUMERATOR_OVER_RULE: Measure = symbols(9);
pub(super) const NUMERATOR_ATOP: Measure = symbols(10);
pub(super) const DENOMINATOR_IN_DISPLAY: Measure = symbols(11);
pub(super) const DENOMINATOR: Measure = symbols(12);
pub(super) const SUPERSCRIPT_IN_DISPLAY: Measure = symbols(13);
pub(super) const SUPERSCRIPT: Measure = symbols(14);
pub(super) const SUPERSCRIPT_CRAMPED: Measure = symbols(15);
pub(super) const SUBSCRIPT_ALONE: Measure = symbols(16);
pub(super) const SUBSCRIPT_WITH_SUPERSCRIPT: Measure = symbols(17);
pub(super) const SUPERSCRIPT_DROP: Measure = symbols(18);
pub(super) const SUBSCRIPT_DROP: Measure = symbols(19);
pub(super) const DELIMITER_IN_DISPLAY: Measure = symbols(20);
pub(super) const DELIMITER: Measure = symbols(21);
pub(super) const AXIS_HEIGHT: Measure = symbols(22);
pub(super) const RULE_THICKNESS: Measure = extension(8);
pub(super) const UPPER_LIMIT_GAP: Measure = extension(9);
pub(super) const LOWER_LIMIT_GAP: Measure = extension(10);
pub(super) const UPPER_LIMIT_RISE: Measure = extension(11);
pub(super) const LOWER_LIMIT_DROP: Measure = extension(12);
pub(super) const LIMIT_PADDING: Measure = extension(13);

//! The atoms and fractions of a formula that is not yet laid out.

use super::ListPrinter;
use crate::base::printer::Printer;
use crate::typeset::ShowHost;
use crate::typeset::math::noad::{
    Delimiter, Field, Fraction, LimitPlacement, MathChar, Noad, NoadKind,
};

impl<H: ShowHost> ListPrinter<'_, H> {
    pub(super) fn noad(&mut self, noad: &Noad) {
        let out = self.out();
        out.print_esc(match noad.kind {
            NoadKind::Ord => "mathord",
            NoadKind::Op(_) => "mathop",
            NoadKind::Bin => "mathbin",
            NoadKind::Rel => "mathrel",
            NoadKind::Open => "mathopen",
            NoadKind::Close => "mathclose",
            NoadKind::Punct => "mathpunct",
            NoadKind::Inner => "mathinner",
            NoadKind::Radical(_) => "radical",
            NoadKind::Under => "underline",
            NoadKind::Over => "overline",
            NoadKind::Accent(_) => "accent",
            NoadKind::VCenter => "vcenter",
        });

        match noad.kind {
            NoadKind::Op(LimitPlacement::Always) => out.print_esc("limits"),
            NoadKind::Op(LimitPlacement::Never) => out.print_esc("nolimits"),
            NoadKind::Radical(delimiter) => show_delimiter(out, delimiter),
            NoadKind::Accent(accent) => {
                show_math_char(out, accent.character);

                // XeTeX keeps these flags where an operator has its limits, and shows them so.
                if accent.is_below {
                    out.print_esc("nolimits");
                } else if accent.is_fixed {
                    out.print_esc("limits");
                }
            }
            _ => {}
        }

        self.field(b'.', &noad.nucleus);
        self.field(b'^', &noad.superscript);
        self.field(b'_', &noad.subscript);
    }

    pub(super) fn fraction(&mut self, fraction: &Fraction) {
        let out = self.out();
        out.print_esc("fraction, thickness ");
        match fraction.thickness {
            Some(thickness) => out.print_scaled(thickness),
            None => out.print("= default"),
        }

        for (side, delimiter) in [("left", fraction.left), ("right", fraction.right)] {
            if delimiter != Delimiter::default() {
                write!(out, ", {side}-delimiter ");
                show_delimiter(out, delimiter);
            }
        }

        self.field(b'\\', &fraction.numerator);
        self.field(b'/', &fraction.denominator);
    }

    /// TeX calls this `print_subsidiary_data`.
    fn field(&mut self, marker: u8, field: &Field) {
        self.prefix.push(marker);
        match field {
            Field::Empty => {}
            _ if self.is_too_deep() => self.out().print(" []"),
            Field::Char(character) | Field::TextChar(character) => {
                self.start_line();
                show_math_char(self.out(), *character);
            }
            Field::Box(content) => {
                self.start_line();
                self.set_box(content);
            }
            Field::List(list) if list.is_empty() => {
                self.start_line();
                self.out().print("{}");
            }
            Field::List(list) => self.list(list),
        }
        self.prefix.pop();
    }
}

fn show_math_char(out: &mut Printer, character: MathChar) {
    out.print_esc("fam");
    write!(out, "{} ", character.family);
    out.print_code(character.code);
}

/// As 24 bits of a `\delcode`, even where XeTeX's larger families and characters overflow them.
pub(super) fn show_delimiter(out: &mut Printer, delimiter: Delimiter) {
    let code = |part: MathChar| i32::from(part.family) * 256 + part.code as i32;
    match code(delimiter.small)
        .wrapping_mul(1 << 12)
        .wrapping_add(code(delimiter.large))
    {
        negative @ ..0 => out.print_int(negative),
        number => out.print_hex(number),
    }
}

//! Lengths and glue.
//!
//! A length is a factor and a unit. The factor is kept as a whole part and a fraction of
//! sixteen bits, and each unit is an exact ratio to the point, so that every machine
//! rounds alike. The result always lies within ±16384pt: anything larger is an error.
//!
//! Glue is a length with an optional stretch and shrink, whose units may also be
//! infinite.

use super::integer::digit;
use super::{Value, spells};
use crate::base::arith::{Glue, Order, Overflow, Scaled, nx_plus_y, xn_over_d};
use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, IntParam};
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::state::command::{Command, Quantity};
use crate::engine::state::groups::Scope;
use crate::engine::state::slots::WordSlot;
use crate::engine::transcript::problem::Problem;
use crate::font::Parameter;
use crate::system::Release;

/// Digits beyond these cannot change the result.
const MAX_DECIMALS: usize = 17;
const ONE: i32 = Scaled::ONE.0;

/// Each unit with its size in points, as a fraction. The last two are pdfTeX's.
const UNITS: [(&str, i32, i32); 9] = [
    ("in", 7227, 100),
    ("pc", 12, 1),
    ("cm", 7227, 254),
    ("mm", 7227, 2540),
    ("bp", 7227, 7200),
    ("dd", 1238, 1157),
    ("cc", 14856, 1157),
    ("nd", 685, 642),
    ("nc", 1370, 107),
];

/// Which units a length may have.
#[derive(Clone, Copy)]
struct Units {
    math: bool,
    infinite: bool,
}

/// The number before a unit, without its sign.
#[derive(Clone, Copy)]
struct Factor {
    whole: i32,
    /// In units of 2⁻¹⁶.
    fraction: i32,
    has_overflowed: bool,
}

impl Factor {
    fn times(self, numerator: i32, denominator: i32) -> Self {
        let whole = xn_over_d(Scaled(self.whole), numerator, denominator);
        let fraction = numerator
            .wrapping_mul(self.fraction)
            .wrapping_add(ONE.wrapping_mul(whole.remainder))
            / denominator;
        Self {
            whole: whole.value.0.wrapping_add(fraction / ONE),
            fraction: fraction % ONE,
            has_overflowed: self.has_overflowed || whole.overflowed,
        }
    }

    fn in_points(self) -> Result<Scaled, Overflow> {
        if self.has_overflowed || self.whole >= 1 << 14 {
            return Err(Overflow);
        }
        Ok(Scaled(
            self.whole.wrapping_mul(ONE).wrapping_add(self.fraction),
        ))
    }

    fn of(self, unit: Scaled) -> Result<Scaled, Overflow> {
        let part = xn_over_d(unit, self.fraction, ONE);
        if part.overflowed {
            Err(Overflow)
        } else {
            nx_plus_y(self.whole, unit, part.value)
        }
    }
}

fn is_point(token: Token) -> bool {
    token == Token::other(b'.') || token == Token::other(b',')
}

impl Engine {
    pub(crate) fn scan_dimen(&mut self) -> Flow<Scaled> {
        let token = self.next_non_blank()?;
        self.dimen_from(token)
    }

    /// [`Self::scan_dimen`], when the first token that is no space has been read.
    #[inline(always)]
    pub(crate) fn dimen_from(&mut self, token: Token) -> Flow<Scaled> {
        match *self.meaning(token) {
            Command::Dimen(slot) => {
                self.checked_length(Ok(Scaled(self.lasting.state.word(slot))), false)
            }
            _ => Ok(self
                .length_from(
                    token,
                    Units {
                        math: false,
                        infinite: false,
                    },
                )?
                .0),
        }
    }

    pub(crate) fn scan_mu_dimen(&mut self) -> Flow<Scaled> {
        Ok(self
            .scan_length(Units {
                math: true,
                infinite: false,
            })?
            .0)
    }

    fn scan_length(&mut self, units: Units) -> Flow<(Scaled, Order)> {
        let token = self.next_non_blank()?;
        self.length_from(token, units)
    }

    /// TeX calls this `scan_dimen`.
    fn length_from(&mut self, token: Token, units: Units) -> Flow<(Scaled, Order)> {
        let (token, negative) = self.scan_signs(token)?;
        let (whole, fraction) = if !self.meaning(token).is_internal_quantity() {
            self.scan_decimal(token)?
        } else {
            match self.internal_value(
                token,
                if units.math {
                    Quantity::MuGlue
                } else {
                    Quantity::Dimen
                },
            )? {
                Value::Int(number) => (number, 0),
                value if !units.math || matches!(value, Value::MuGlue(_)) => {
                    return Ok((
                        self.checked_length(Ok(Scaled(value.word())), negative)?,
                        Order::Normal,
                    ));
                }
                // Until 2026 TeX took the length for a factor, and went on to miss its
                // unit.
                value if self.outside.files.release() >= Release::of_year(2026) => {
                    self.report_mixed_units()?;
                    let length = self.checked_length(Ok(Scaled(value.word())), negative)?;
                    return Ok((length, Order::Normal));
                }
                value => self.report_mixed_units().map(|()| (value.word(), 0))?,
            }
        };
        self.length_with_factor(whole, fraction, negative, units)
    }

    /// The same with a sign and no unit, as so many points. XeTeX calls this `scan_decimal`.
    pub(crate) fn scan_unitless(&mut self) -> Flow<Scaled> {
        let token = self.next_non_blank()?;
        let (token, negative) = self.scan_signs(token)?;
        let (whole, fraction) = if self.meaning(token).is_internal_quantity() {
            match self.internal_value(token, Quantity::Dimen)? {
                Value::Int(number) => (number, 0),
                length => return self.checked_length(Ok(Scaled(length.word())), negative),
            }
        } else {
            self.scan_decimal(token)?
        };

        let factor = Factor {
            whole: whole.wrapping_abs(),
            fraction,
            has_overflowed: false,
        };
        self.checked_length(factor.in_points(), negative != (whole < 0))
    }

    /// A number that may have a fraction, from `token` on.
    fn scan_decimal(&mut self, mut token: Token) -> Flow<(i32, i32)> {
        let mut whole = 0;
        if !is_point(token) {
            // TeX reads the token twice, which only shows if it is no digit.
            if digit(token).is_none() {
                self.back_up(token)?;
                token = self.next_non_blank()?;
                if digit(token).is_none() {
                    return Ok((self.int_from(token)?, 0));
                }
            }

            (whole, token) = self.scan_digits::<10>(token)?;
            if !is_point(token) {
                return Ok((whole, 0));
            }
            self.next()?;
        }

        let mut digits = [0; MAX_DECIMALS];
        let mut count = 0;
        loop {
            token = self.next_expanded()?;
            let Some(value) = digit(token) else { break };
            if count < MAX_DECIMALS {
                digits[count] = value;
                count += 1;
            }
        }

        self.back_up_unless_space(token)?;
        Ok((whole, Scaled::from_decimals(&digits[..count]).0))
    }

    fn length_with_factor(
        &mut self,
        whole: i32,
        fraction: i32,
        negative: bool,
        units: Units,
    ) -> Flow<(Scaled, Order)> {
        let factor = Factor {
            whole: whole.wrapping_abs(),
            fraction,
            has_overflowed: false,
        };
        let (length, order) = if units.infinite && self.scan_keyword("fil")? {
            let order = self.scan_infinite_order()?;
            self.scan_optional_space()?;
            (factor.in_points(), order)
        } else {
            (self.scan_unit(factor, units.math)?, Order::Normal)
        };
        Ok((self.checked_length(length, negative != (whole < 0))?, order))
    }

    fn scan_infinite_order(&mut self) -> Flow<Order> {
        let mut order = Order::Fil;
        while self.scan_keyword("l")? {
            match Order::ALL.get(order as usize + 1) {
                Some(&higher) => order = higher,
                None => self.report_illegal_unit(
                    "replaced by filll",
                    "No infinity is greater than filll.",
                )?,
            }
        }
        Ok(order)
    }

    fn scan_unit(&mut self, factor: Factor, math: bool) -> Flow<Result<Scaled, Overflow>> {
        let token = self.next_non_blank()?;
        if !math
            && spells(token, b'p')
            && self.take_if_next(|next| spells(next, b't') && !next.is_brace())
        {
            return self.scan_optional_space().map(|()| factor.in_points());
        }

        if self.meaning(token).is_internal_quantity() {
            let unit = self.internal_value(
                token,
                if math {
                    Quantity::MuGlue
                } else {
                    Quantity::Dimen
                },
            )?;

            if math && !matches!(unit, Value::MuGlue(_)) {
                self.report_mixed_units()?;
            }
            return Ok(factor.of(Scaled(unit.word())));
        }

        self.back_up(token)?;
        let length = if math {
            if !self.scan_keyword("mu")? {
                self.report_illegal_unit(
                    "mu inserted",
                    "Math glue and math kerns are measured in mu.",
                )?;
            }
            factor.in_points()
        } else if self.scan_keyword("em")? {
            factor.of(self.lasting.fonts[self.lasting.state.current_font()].get(Parameter::QUAD))
        } else if self.scan_keyword("ex")? {
            factor
                .of(self.lasting.fonts[self.lasting.state.current_font()].get(Parameter::X_HEIGHT))
        } else if self.lasting.state.dialects.pdftex && self.scan_keyword("px")? {
            factor.of(self.dimen(DimenParam::PdfPxDimen))
        } else {
            self.scan_physical_unit(factor)?
        };
        self.scan_optional_space()?;
        Ok(length)
    }

    fn scan_physical_unit(&mut self, mut factor: Factor) -> Flow<Result<Scaled, Overflow>> {
        if self.scan_keyword("true")? {
            let magnification = self.prepare_magnification()?;
            if magnification != 1000 {
                factor = factor.times(1000, magnification);
            }
        }

        if self.scan_keyword("pt")? {
            return Ok(factor.in_points());
        }

        let known = if self.lasting.state.dialects.pdftex {
            UNITS.len()
        } else {
            UNITS.len() - 2
        };
        for &(name, numerator, denominator) in &UNITS[..known] {
            if self.scan_keyword(name)? {
                return Ok(factor.times(numerator, denominator).in_points());
            }
        }

        if self.scan_keyword("sp")? {
            return Ok(if factor.has_overflowed {
                Err(Overflow)
            } else {
                Ok(Scaled(factor.whole))
            });
        }

        let help = "A length needs a unit: pt, mm, cm, in, em, ex, bp, pc, dd, cc or sp. Even zero does, as in 0pt.";
        self.report_illegal_unit("pt inserted", help)?;
        Ok(factor.in_points())
    }

    #[cold]
    fn report_illegal_unit(&mut self, recovery: &'static str, help: &'static str) -> Flow {
        self.error(Problem::new("Illegal unit of measure (%)", help).with(recovery))
    }

    #[inline(always)]
    fn checked_length(&mut self, length: Result<Scaled, Overflow>, negative: bool) -> Flow<Scaled> {
        let length = match length {
            Ok(length) if length.abs() <= Scaled::MAX_DIMEN => length,
            _ => self.report_large_length()?,
        };
        Ok(if negative { -length } else { length })
    }

    #[cold]
    fn report_large_length(&mut self) -> Flow<Scaled> {
        let help = "No length can reach 16384pt, which is about 5.76 metres. The largest one is used instead.";
        self.error(Problem::new("Dimension too large", help))
            .map(|()| Scaled::MAX_DIMEN)
    }

    pub(crate) fn scan_glue(&mut self) -> Flow<Glue> {
        self.scan_any_glue(false)
    }

    pub(crate) fn scan_mu_glue(&mut self) -> Flow<Glue> {
        self.scan_any_glue(true)
    }

    pub(crate) fn scan_any_glue(&mut self, math: bool) -> Flow<Glue> {
        let token = self.next_non_blank()?;
        let (token, negative) = self.scan_signs(token)?;
        let finite = Units {
            math,
            infinite: false,
        };

        let signed = |length: Scaled| if negative { -length } else { length };
        let width = if self.meaning(token).is_internal_quantity() {
            let value = self.internal_value(
                token,
                if math {
                    Quantity::MuGlue
                } else {
                    Quantity::Glue
                },
            )?;

            if math && matches!(value, Value::Glue(_) | Value::Dimen(_)) {
                self.report_mixed_units()?;
            }

            match value {
                Value::Glue(glue) | Value::MuGlue(glue) => {
                    return Ok(if negative { glue.map(signed) } else { glue });
                }
                Value::Int(number) => self.length_with_factor(number, 0, negative, finite)?.0,
                _ => signed(Scaled(value.word())),
            }
        } else if digit(token).is_some() {
            signed(self.length_from(token, finite)?.0)
        } else {
            self.back_up(token)?;
            signed(self.scan_length(finite)?.0)
        };

        let mut glue = Glue::fixed(width);
        if self.scan_keyword("plus")? {
            let (stretch, order) = self.scan_length(Units {
                math,
                infinite: true,
            })?;
            glue = glue.plus(stretch, order);
        }

        if self.scan_keyword("minus")? {
            let (shrink, order) = self.scan_length(Units {
                math,
                infinite: true,
            })?;
            glue = glue.minus(shrink, order);
        }
        Ok(glue)
    }

    /// `\mag`, which from now on cannot change. TeX calls this `prepare_mag`.
    pub(crate) fn prepare_magnification(&mut self) -> Flow<i32> {
        let slot = WordSlot::int(IntParam::Mag);
        let wanted = self.lasting.state.word(slot);
        if let Some(fixed) = self.lasting.magnification.filter(|&fixed| fixed != wanted) {
            let help = "A job has only one magnification, and a true length or a page has already used it.";
            let problem = Problem::new(
                "Incompatible magnification (%);\n the previous value will be retained (%)",
                help,
            );
            self.error(problem.with(wanted).with(fixed))?;
            self.set_word(slot, fixed, Scope::Global);
        } else if !(1..=32_768).contains(&wanted) {
            let help = "\\mag must be from 1 to 32768.";
            self.error(
                Problem::new("Illegal magnification has been changed to 1000 (%)", help)
                    .with(wanted),
            )?;
            self.set_word(slot, 1000, Scope::Global);
        }

        Ok(*self
            .lasting
            .magnification
            .insert(self.lasting.state.word(slot)))
    }
}

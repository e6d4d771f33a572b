//! e-TeX's `\numexpr`, `\dimexpr`, `\glueexpr` and `\muexpr`.
//!
//! One recursive descent serves all four, through [`Operand`]: a sum of terms, each an
//! operand times or over integers. Division rounds, and `a*b/c` is one step with no
//! overflow in between. An overflow does not stop the reading; it is reported once, at
//! the end, and makes the whole value zero.

use super::Value;
use crate::base::arith::{
    Glue, Order, Overflow, Scaled, multiply_integers, nx_plus_y, rounded_fraction,
};
use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::state::command::Quantity;
use crate::engine::transcript::problem::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    End,
}

/// What an expression computes with.
trait Operand: Copy + Default {
    const LIMIT: i32;

    /// Scans one, whose first token has been read.
    fn scan(engine: &mut Engine, first: Token, math: bool) -> Flow<Self>;

    /// Applies `change` to each number in it.
    fn try_map(self, change: impl Fn(i32) -> Result<i32, Overflow>) -> Result<Self, Overflow>;

    fn add(self, other: Self, subtracts: bool) -> Result<Self, Overflow>;

    /// As the first factor of a longer computation.
    fn normalized(self) -> Self {
        self
    }

    #[inline(always)]
    fn checked(self) -> Result<Self, Overflow> {
        self.try_map(|number| within(number.into(), Self::LIMIT))
            .map(|_| self)
    }
}

#[inline(always)]
fn within(number: i64, limit: i32) -> Result<i32, Overflow> {
    if number.abs() <= i64::from(limit) {
        Ok(number as i32)
    } else {
        Err(Overflow)
    }
}

#[inline(always)]
fn add_within(one: i32, other: i32, subtracts: bool, limit: i32) -> Result<i32, Overflow> {
    within(
        if subtracts {
            i64::from(one) - i64::from(other)
        } else {
            i64::from(one) + i64::from(other)
        },
        limit,
    )
}

impl Operand for i32 {
    const LIMIT: i32 = i32::MAX;

    #[inline(always)]
    fn scan(engine: &mut Engine, first: Token, _: bool) -> Flow<Self> {
        let first = engine.read_again(first)?;
        engine.int_from(first)
    }

    #[inline(always)]
    fn try_map(self, change: impl Fn(i32) -> Result<i32, Overflow>) -> Result<Self, Overflow> {
        change(self)
    }

    #[inline(always)]
    fn add(self, other: Self, subtracts: bool) -> Result<Self, Overflow> {
        add_within(self, other, subtracts, Self::LIMIT)
    }
}

impl Operand for Scaled {
    const LIMIT: i32 = Self::MAX_DIMEN.0;

    fn scan(engine: &mut Engine, first: Token, _: bool) -> Flow<Self> {
        let first = engine.read_again(first)?;
        engine.dimen_from(first)
    }

    fn try_map(self, change: impl Fn(i32) -> Result<i32, Overflow>) -> Result<Self, Overflow> {
        change(self.0).map(Self)
    }

    fn add(self, other: Self, subtracts: bool) -> Result<Self, Overflow> {
        add_within(self.0, other.0, subtracts, Self::LIMIT).map(Self)
    }
}

impl Operand for Glue {
    const LIMIT: i32 = Scaled::LIMIT;

    fn scan(engine: &mut Engine, first: Token, math: bool) -> Flow<Self> {
        engine.back_up(first)?;
        engine.scan_any_glue(math)
    }

    fn try_map(self, change: impl Fn(i32) -> Result<i32, Overflow>) -> Result<Self, Overflow> {
        Glue::try_map(self, |length| length.try_map(&change))
    }

    fn add(self, other: Self, subtracts: bool) -> Result<Self, Overflow> {
        let sum = |amount: Scaled, order: Order, other_amount: Scaled, other_order| {
            Ok(if order == other_order {
                (amount.add(other_amount, subtracts)?, order)
            } else if order < other_order && !other_amount.is_zero() {
                // e-TeX does not negate a higher order, even to subtract it.
                (other_amount, other_order)
            } else {
                (amount, order)
            })
        };

        let width = self.width.add(other.width, subtracts)?;
        let (stretch, stretch_order) = sum(
            self.stretch,
            self.stretch_order(),
            other.stretch,
            other.stretch_order(),
        )?;
        let (shrink, shrink_order) = sum(
            self.shrink,
            self.shrink_order(),
            other.shrink,
            other.shrink_order(),
        )?;
        Ok(Self::fixed(width)
            .plus(stretch, stretch_order)
            .minus(shrink, shrink_order)
            .normalized())
    }

    fn normalized(self) -> Self {
        let order = |amount: Scaled, order| {
            if amount.is_zero() {
                Order::Normal
            } else {
                order
            }
        };
        self.plus(self.stretch, order(self.stretch, self.stretch_order()))
            .minus(self.shrink, order(self.shrink, self.shrink_order()))
    }
}

/// What all parts of one expression share.
struct Evaluation {
    math: bool,
    has_overflowed: bool,
}

impl Evaluation {
    #[inline(always)]
    fn take<T: Default>(&mut self, result: Result<T, Overflow>) -> T {
        self.has_overflowed |= result.is_err();
        result.unwrap_or_default()
    }
}

impl Engine {
    pub(super) fn scan_expression(&mut self, quantity: Quantity) -> Flow<Value> {
        Ok(match quantity {
            Quantity::Int => Value::Int(self.scan_int_expression()?),
            Quantity::Dimen => Value::Dimen(self.whole_expression(false)?),
            Quantity::Glue => Value::Glue(self.whole_expression(false)?),
            Quantity::MuGlue => Value::MuGlue(self.whole_expression(true)?),
        })
    }

    #[inline(never)]
    pub(super) fn scan_int_expression(&mut self) -> Flow<i32> {
        self.whole_expression(false)
    }

    #[inline(always)]
    fn whole_expression<T: Operand>(&mut self, math: bool) -> Flow<T> {
        let mut evaluation = Evaluation {
            math,
            has_overflowed: false,
        };
        let value = self.nested_value(|engine| engine.sum(&mut evaluation, false))?;
        if evaluation.has_overflowed {
            let help = "The expression divides by zero, or a result is too large. Zero is used.";
            return self
                .error(Problem::new("Arithmetic overflow", help))
                .map(|()| T::default());
        }
        Ok(value)
    }

    fn sum<T: Operand>(&mut self, evaluation: &mut Evaluation, in_parentheses: bool) -> Flow<T> {
        let mut so_far: Option<(T, Operator)> = None;
        loop {
            let (mut term, mut operator) = self.factor::<T>(evaluation, in_parentheses)?;
            if operator != Operator::End {
                term = term.normalized();
            }
            while matches!(operator, Operator::Multiply | Operator::Divide) {
                (term, operator) = self.scale(term, operator, evaluation, in_parentheses)?;
            }
            if let Some((sum, sign)) = so_far {
                term = evaluation.take(sum.add(term, sign == Operator::Subtract));
            }

            if operator == Operator::End {
                return Ok(term);
            }
            so_far = Some((term, operator));
        }
    }

    /// Multiplies or divides `term`. A division right after a multiplication is one step,
    /// with no overflow between.
    #[inline(never)]
    fn scale<T: Operand>(
        &mut self,
        term: T,
        operator: Operator,
        evaluation: &mut Evaluation,
        in_parentheses: bool,
    ) -> Flow<(T, Operator)> {
        let (factor, next) = self.factor::<i32>(evaluation, in_parentheses)?;
        let (result, next) = if operator == Operator::Divide {
            (
                term.try_map(|number| rounded_fraction(number, 1, factor, i32::MAX)),
                next,
            )
        } else if next == Operator::Divide {
            let (divisor, next) = self.factor::<i32>(evaluation, in_parentheses)?;
            (
                term.try_map(|number| rounded_fraction(number, factor, divisor, T::LIMIT)),
                next,
            )
        } else if T::LIMIT == i32::MAX {
            (
                term.try_map(|number| multiply_integers(number, factor)),
                next,
            )
        } else {
            (
                term.try_map(|number| Ok(nx_plus_y(number, Scaled(factor), Scaled::ZERO)?.0)),
                next,
            )
        };
        Ok((evaluation.take(result), next))
    }

    /// An operand, and the operator after it.
    #[inline(always)]
    fn factor<T: Operand>(
        &mut self,
        evaluation: &mut Evaluation,
        in_parentheses: bool,
    ) -> Flow<(T, Operator)> {
        let first = self.next_non_blank()?;
        let value: T = if first == Token::other(b'(') {
            self.nested_value(|engine| engine.sum(evaluation, true))?
        } else {
            T::scan(self, first, evaluation.math)?
        };

        Ok((
            evaluation.take(value.checked()),
            self.scan_operator(in_parentheses)?,
        ))
    }

    #[inline(always)]
    fn scan_operator(&mut self, in_parentheses: bool) -> Flow<Operator> {
        let token = self.next_non_blank()?;
        if token == Token::other(token.byte()) {
            match token.byte() {
                b'+' => return Ok(Operator::Add),
                b'-' => return Ok(Operator::Subtract),
                b'*' => return Ok(Operator::Multiply),
                b'/' => return Ok(Operator::Divide),
                b')' if in_parentheses => return Ok(Operator::End),
                _ => {}
            }
        }

        if in_parentheses {
            let help = "One of + - * / or ) must come here.";
            self.error_before(
                token,
                Problem::new("Missing ) inserted for expression", help),
            )?;
        } else if !self.meaning(token).is_relax() {
            self.back_up(token)?;
        }
        Ok(Operator::End)
    }
}

//! Prefixes, and the assignments to registers, parameters and code tables. TeX calls this
//! `prefixed_command`.

use crate::base::arith::{Glue, Order, Overflow, Scaled, multiply_integers, nx_plus_y, x_over_n};
use crate::base::flow::Flow;
use crate::base::parameters::{IntParam, TokensParam};
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::Interaction;
use crate::engine::scan::register_command;
use crate::engine::state::command::{Arithmetic, Command, MacroFlags, PageInt, Prefix};
use crate::engine::state::groups::Scope;
use crate::engine::state::slots::{GlueSlot, Shape, TokensSlot, WordSlot};
use crate::engine::state::store::ListId;
use crate::engine::transcript::problem::Problem;

/// The most lines of a `\parshape`, or penalties of an array. TeX Live's memory holds
/// fewer.
const MAX_SHAPE_LENGTH: usize = 10_000_000;
const INTERACTIONS: [Interaction; 4] = [
    Interaction::Batch,
    Interaction::Nonstop,
    Interaction::Scroll,
    Interaction::ErrorStop,
];

#[derive(Clone, Copy, Default)]
pub(super) struct Prefixes {
    global: bool,
    long: bool,
    pub outer: bool,
    protected: bool,
}

impl Prefixes {
    pub fn macro_flags(self) -> MacroFlags {
        MacroFlags::new(self.long, self.protected)
    }
}

impl Engine {
    /// Carries out the assignment that starts with `token`.
    pub(crate) fn assignment(&mut self, mut token: Token) -> Flow {
        let mut prefixes = Prefixes::default();
        if matches!(self.meaning(token), Command::Prefix(_)) {
            let Some(assigning) = self.scan_prefixes(token, &mut prefixes)? else {
                return Ok(());
            };
            token = assigning;
        }

        let command = *self.meaning(token);
        let is_global = match self.int(IntParam::GlobalDefs) {
            0 => prefixes.global || matches!(command, Command::Def { global: true, .. }),
            global_defs => global_defs > 0,
        };
        let scope = if is_global {
            Scope::Global
        } else {
            Scope::Local
        };

        match command {
            Command::Def { expand, .. } => self.define_macro(prefixes, expand, scope)?,
            Command::Let => self.let_token(scope)?,
            Command::FutureLet => self.future_let(scope)?,
            Command::Int(_) | Command::Dimen(_) | Command::Glue(_) | Command::MuGlue(_) => {
                self.set_number(command, scope)?
            }
            Command::Arithmetic(operation) => self.compute(operation, scope)?,
            _ => self.rarer_assignment(token, command, scope)?,
        }

        match self.lasting.after_assignment.take() {
            Some(token) => self.back_up(token),
            None => Ok(()),
        }
    }

    #[inline(never)]
    fn rarer_assignment(&mut self, token: Token, command: Command, scope: Scope) -> Flow {
        match command {
            Command::Register(quantity) => {
                let register = self.scan_register()?;
                self.set_number(register_command(quantity, register), scope)?;
            }
            Command::Tokens(slot) => self.set_token_list(token, slot, scope)?,
            Command::TokensRegister => {
                let register = self.scan_register()?;
                self.set_token_list(token, TokensSlot::register(register), scope)?;
            }
            Command::SelectFont(font) => {
                self.set_word(WordSlot::CURRENT_FONT, font.0.into(), scope)
            }
            Command::Family(size) => {
                let family = self.scan_family()?;
                self.scan_optional_equals()?;
                let font = self.scan_font()?;
                self.set_word(WordSlot::family(size, family), font.0.into(), scope);
            }
            Command::Code(table) => self.assign_code(table, scope)?,
            Command::UnicodeCode(kind) => self.assign_unicode_code(kind, scope)?,
            Command::InterCharTokens => {
                let classes = self.scan_class_pair()?;
                let slot = self.lasting.state.class_pair_slot(classes);
                self.set_token_list(token, slot, scope)?;
            }
            Command::EncodingCode(table) => self.set_encoding_code(table)?,
            Command::Shape(shape) => self.scan_shape(shape, scope)?,
            Command::Shorthand(kind) => self.define_shorthand(kind, scope)?,
            Command::Read { verbatim } => self.read_to_macro(verbatim, scope)?,
            Command::Interaction(mode) => self.set_interaction(INTERACTIONS[mode as usize]),
            Command::PageInt(PageInt::InteractionMode) => self.scan_interaction_mode()?,
            Command::Multibyte => self.declare_multibyte()?,
            // It acts only when it is written.
            Command::NoConvert => {}
            Command::LetterspaceFont => self.letterspace_font(scope)?,
            Command::CopyFont => self.copy_font(scope)?,
            _ => self.assign_typesetting(token, command, scope)?,
        }
        Ok(())
    }

    /// Reads prefixes from `token` on, and returns the assignment after them, if there is
    /// one.
    fn scan_prefixes(&mut self, mut token: Token, prefixes: &mut Prefixes) -> Flow<Option<Token>> {
        let mut command = *self.meaning(token);
        while let Command::Prefix(prefix) = command {
            match prefix {
                Prefix::Global => prefixes.global = true,
                Prefix::Long => prefixes.long = true,
                Prefix::Outer => prefixes.outer = true,
                Prefix::Protected => prefixes.protected = true,
            }

            token = self.next_non_blank_non_relax()?;
            command = *self.meaning(token);
            if !command.is_assignment() {
                let problem = Problem::new(
                    "You can't use a prefix with `%'",
                    "Only assignments take prefixes, so it is ignored.",
                );
                return self
                    .error_before(token, problem.with(command))
                    .map(|()| None);
            }

            if self.int(IntParam::TracingCommands) > 2 && self.lasting.state.dialects.etex {
                self.trace_command(command, false);
            }
        }

        if (prefixes.long || prefixes.outer || prefixes.protected)
            && !matches!(command, Command::Def { .. })
        {
            let problem = Problem::new(
                "You can't use `\\long' or `\\outer'% with `%'",
                "Only a macro's definition takes this prefix.",
            );
            self.error(
                problem
                    .with(if self.lasting.state.dialects.etex {
                        " or `\\protected'"
                    } else {
                        ""
                    })
                    .with(command),
            )?;
        }
        Ok(Some(token))
    }

    /// Sets the integer, length or glue that `variable` stands for.
    #[inline(always)]
    fn set_number(&mut self, variable: Command, scope: Scope) -> Flow {
        match variable {
            Command::Int(slot) => {
                let first = self.next_after_equals()?;
                let value = self.int_from(first)?;
                self.set_word(slot, value, scope);
            }
            Command::Dimen(slot) => {
                let first = self.next_after_equals()?;
                let value = self.dimen_from(first)?;
                self.set_word(slot, value.0, scope);
            }
            Command::Glue(slot) | Command::MuGlue(slot) => {
                self.scan_optional_equals()?;
                let glue = self.scan_any_glue(slot.is_math())?;
                self.store_glue(slot, glue, scope);
            }
            _ => {}
        }
        Ok(())
    }

    fn store_glue(&mut self, slot: GlueSlot, glue: Glue, scope: Scope) {
        let glue = self.lasting.state.identified(glue);
        self.set_glue(slot, glue, scope);
    }

    /// `\advance`, `\multiply` and `\divide`.
    fn compute(&mut self, operation: Arithmetic, scope: Scope) -> Flow {
        let token = self.next_expanded()?;
        let outcome = match *self.meaning(token) {
            Command::Register(quantity) => {
                let register = self.scan_register()?;
                self.compute_in(register_command(quantity, register), operation, scope)?
            }
            variable => self.compute_in(variable, operation, scope)?,
        };

        if outcome.is_err() {
            let help =
                "This divides by zero, or the result is too large. The variable keeps its value.";
            self.error(Problem::new("Arithmetic overflow", help))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn compute_in(
        &mut self,
        variable: Command,
        operation: Arithmetic,
        scope: Scope,
    ) -> Flow<Result<(), Overflow>> {
        let scale = |length: Scaled, factor| match operation {
            Arithmetic::Divide => x_over_n(length, factor),
            _ => nx_plus_y(length.0, Scaled(factor), Scaled::ZERO),
        };
        match variable {
            Command::Int(slot) | Command::Dimen(slot) => {
                let is_int = matches!(variable, Command::Int(_));
                let operand = if operation == Arithmetic::Advance {
                    let first = self.next_after_by()?;
                    match is_int {
                        true => self.int_from(first)?,
                        false => self.dimen_from(first)?.0,
                    }
                } else {
                    // An overflow would show that the operand had been backed up.
                    self.scan_keyword("by")?;
                    self.scan_int()?
                };

                let old = self.lasting.state.word(slot);
                let new = match operation {
                    Arithmetic::Advance => Ok(old.wrapping_add(operand)),
                    Arithmetic::Multiply if is_int => multiply_integers(old, operand),
                    _ => scale(Scaled(old), operand).map(|length| length.0),
                };
                Ok(new.map(|new| self.set_word(slot, new, scope)))
            }
            Command::Glue(slot) | Command::MuGlue(slot) => {
                self.scan_keyword("by")?;
                let old = self.lasting.state.glue_at(slot);
                let new = if operation == Arithmetic::Advance {
                    Ok(sum_of_glue(self.scan_any_glue(slot.is_math())?, old))
                } else {
                    let factor = self.scan_int()?;
                    old.try_map(|length| scale(length, factor))
                };
                Ok(new.map(|new| self.store_glue(slot, new, scope)))
            }
            _ => {
                let help = "Only a register or a parameter that holds a number, a length or glue can be changed this way.";
                let problem = Problem::new("You can't use `%' after %", help);
                self.error(problem.with(variable).with(Command::Arithmetic(operation)))
                    .map(Ok)
            }
        }
    }

    fn set_token_list(&mut self, name: Token, slot: TokensSlot, scope: Scope) -> Flow {
        let mut token = self.next_after_equals()?;
        if self.meaning(token).is_relax() {
            token = self.next_non_blank_non_relax()?;
        }

        let list = match *self.meaning(token) {
            Command::Tokens(source) => self.lasting.state.tokens_at(source),
            Command::InterCharTokens => {
                let classes = self.scan_class_pair()?;
                self.lasting.state.tokens_between(classes)
            }
            Command::TokensRegister => {
                let register = self.scan_register()?;
                self.lasting.state.tokens_at(TokensSlot::register(register))
            }
            _ => {
                let start = self.scan_text_from(token, name)?;
                self.store_text(start, slot == TokensSlot::param(TokensParam::Output))
            }
        };
        self.set_tokens(slot, list, scope);
        Ok(())
    }

    /// Stores the text from `start` on, unless it is empty. `\output` gets braces of its own.
    fn store_text(&mut self, start: usize, in_braces: bool) -> Option<ListId> {
        if self.scratch.text.len() == start {
            return None;
        }

        if in_braces {
            self.scratch.text.insert(start, Token::LEFT_BRACE);
            self.scratch.text.push(Token::RIGHT_BRACE);
        }

        let list = self
            .lasting
            .state
            .store
            .define(&[], &self.scratch.text[start..]);
        self.scratch.text.truncate(start);
        Some(list)
    }

    fn scan_shape(&mut self, shape: Shape, scope: Scope) -> Flow {
        self.scan_optional_equals()?;
        let count = usize::try_from(self.scan_int()?).unwrap_or(0);
        if count > MAX_SHAPE_LENGTH {
            return Err(self.overflow("main memory size", MAX_SHAPE_LENGTH));
        }

        let values = if shape == Shape::Paragraph {
            (0..2 * count)
                .map(|_| Ok(self.scan_dimen()?.0))
                .collect::<Flow<_>>()?
        } else {
            (0..count).map(|_| self.scan_int()).collect::<Flow<_>>()?
        };
        self.set_shape(shape, values, scope);
        Ok(())
    }

    fn scan_interaction_mode(&mut self) -> Flow {
        self.scan_optional_equals()?;
        let number = self.scan_int()?;
        let Some(&interaction) = usize::try_from(number)
            .ok()
            .and_then(|index| INTERACTIONS.get(index))
        else {
            let help = "The modes are 0 (batch), 1 (nonstop), 2 (scroll) and 3 (error stop). The mode stays as it is.";
            return self.error(Problem::new("Bad interaction mode (%)", help).with(number));
        };

        self.set_interaction(interaction);
        Ok(())
    }

    fn set_interaction(&mut self, interaction: Interaction) {
        self.lasting.printer.print_ln();
        self.lasting.transcript.interaction = interaction;
        self.reset_target();
    }
}

/// Of stretches or shrinks of different orders, the higher one stands.
fn sum_of_glue(added: Glue, old: Glue) -> Glue {
    let sum = |(amount, order): (Scaled, Order), (old_amount, old_order): (Scaled, Order)| {
        let order = if amount.is_zero() {
            Order::Normal
        } else {
            order
        };
        match order.cmp(&old_order) {
            std::cmp::Ordering::Equal => (amount + old_amount, order),
            std::cmp::Ordering::Less if !old_amount.is_zero() => (old_amount, old_order),
            _ => (amount, order),
        }
    };

    let (stretch, stretch_order) = sum(
        (added.stretch, added.stretch_order()),
        (old.stretch, old.stretch_order()),
    );
    let (shrink, shrink_order) = sum(
        (added.shrink, added.shrink_order()),
        (old.shrink, old.shrink_order()),
    );

    Glue::fixed(added.width + old.width)
        .plus(stretch, stretch_order)
        .minus(shrink, shrink_order)
}

//! Groups, and the assignments that they undo.

use std::mem;

use serde::{Deserialize, Serialize};

use super::command::{Command, LeaderStyle};
use super::slots::CodeTable;
use super::slots::{GlueSlot, Register, Shape, TokensSlot, Variable, WordSlot};
use super::store::ListId;
use super::tables::{Entry, Level};
use super::{BoxValue, ShapeValue, State};
use crate::base::arith::{Glue, Scaled};
use crate::base::place::Place;
use crate::base::token::Token;
use crate::base::unicode::CodePoint;
use crate::typeset::Side;
use crate::typeset::pack::BoxSize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scope {
    Local,
    Global,
}

/// What becomes of a box when it is complete. TeX calls this the `box_context`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BoxUse {
    /// Appended to the current list, with this shift.
    Append(Scaled),
    Set(Register, Scope),
    ShipOut,
    Leaders(LeaderStyle),
}

/// Which part of a noad a subformula fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MathField {
    Nucleus,
    Superscript,
    Subscript,
}

/// What opened a group, with all that its end needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum GroupKind {
    /// No group is open.
    Outermost,
    Simple,
    /// `adjusted` if it goes to a vertical list, so that insertions, marks and
    /// adjustments move out of it.
    HBox {
        box_use: BoxUse,
        size: BoxSize,
        adjusted: bool,
    },
    VBox {
        box_use: BoxUse,
        size: BoxSize,
        top: bool,
    },
    /// A whole alignment, which has a size, or one of its entries.
    Align(Option<BoxSize>),
    NoAlign,
    Output,
    Math(MathField),
    /// With the number of parts that are complete.
    Discretionary(u8),
    Insert(u8),
    Adjust {
        before: bool,
    },
    VCenter(BoxSize),
    /// With the number of parts that are complete.
    MathChoice(u8),
    SemiSimple,
    /// A formula, a display, or an equation number for that side.
    MathShift {
        number: Option<Side>,
    },
    MathLeft,
}

impl GroupKind {
    /// The value of `\currentgrouptype`, and the name in traces.
    pub fn number_and_name(self) -> (i32, &'static str) {
        match self {
            Self::Outermost => (0, "bottom level"),
            Self::Simple => (1, "simple"),
            Self::HBox {
                adjusted: false, ..
            } => (2, "hbox"),
            Self::HBox { adjusted: true, .. } => (3, "adjusted hbox"),
            Self::VBox { top: false, .. } => (4, "vbox"),
            Self::VBox { top: true, .. } => (5, "vtop"),
            Self::Align(_) => (6, "align"),
            Self::NoAlign => (7, "no align"),
            Self::Output => (8, "output"),
            Self::Math(_) => (9, "math"),
            Self::Discretionary(_) => (10, "disc"),
            Self::Insert(_) | Self::Adjust { .. } => (11, "insert"),
            Self::VCenter(_) => (12, "vcenter"),
            Self::MathChoice(_) => (13, "math choice"),
            Self::SemiSimple => (14, "semi simple"),
            Self::MathShift { .. } => (15, "math shift"),
            Self::MathLeft => (16, "math left"),
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Group {
    pub kind: GroupKind,
    pub opened: Place,
    saved_base: u32,
    saved_extended_base: u32,
}

/// An entry of the save stack.
#[derive(Serialize, Deserialize)]
pub enum Saved {
    Meaning(Token, Level, Command),
    Word(WordSlot, Level, i32),
    WideCode(CodeTable, CodePoint, Level, i32),
    Glue(GlueSlot, Level, Glue),
    Tokens(TokensSlot, Level, Option<ListId>),
    Box(Register, Level, BoxValue),
    Shape(Shape, Level, ShapeValue),
    AfterGroup(Token),
    /// The place at which all of this group's registers above 255 are restored.
    Extended,
}

impl Saved {
    pub(super) fn list_mut(&mut self) -> Option<&mut ListId> {
        match self {
            Self::Meaning(_, _, meaning) => meaning.list_mut(),
            Self::Tokens(_, _, list) => list.as_mut(),
            _ => None,
        }
    }
}

/// One step of leaving a group.
pub enum Undone {
    Restored(Variable),
    /// A global assignment outlasts the group.
    Retained(Variable),
    AfterGroup(Token),
}

impl Scope {
    /// The level that a variable gets which is set in the group at `level`.
    #[inline(always)]
    fn level_within(self, level: Level) -> Level {
        match self {
            Self::Global => Level::OUTERMOST,
            Self::Local => level,
        }
    }
}

impl<T> Entry<T> {
    /// Sets the variable, and returns what the end of the group at `level` must restore.
    #[inline(always)]
    fn set(&mut self, value: T, scope: Scope, level: Level) -> Option<Self> {
        let level = scope.level_within(level);
        let old = mem::replace(self, Self { value, level });
        (old.level != level && level != Level::OUTERMOST).then_some(old)
    }

    #[inline(always)]
    fn restore(&mut self, value: T, level: Level, variable: Variable) -> Undone {
        if self.level == Level::OUTERMOST {
            return Undone::Retained(variable);
        }
        *self = Self { value, level };
        Undone::Restored(variable)
    }
}

impl State {
    /// TeX counts levels in a byte, from one.
    pub const MAX_GROUPS: usize = 254;

    #[inline(always)]
    fn level(&self) -> Level {
        Level(self.groups.len() as u8)
    }

    /// The open groups, the outermost first.
    #[inline]
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    #[inline]
    pub fn group(&self) -> GroupKind {
        self.groups
            .last()
            .map_or(GroupKind::Outermost, |group| group.kind)
    }

    #[inline]
    pub fn save_stack_size(&self) -> usize {
        self.saved.len()
    }

    #[inline]
    pub fn open_group(&mut self, kind: GroupKind, opened: Place) {
        let saved_base = self.saved.len() as u32;
        let saved_extended_base = self.saved_extended.len() as u32;
        self.groups.push(Group {
            kind,
            opened,
            saved_base,
            saved_extended_base,
        });
    }

    /// Closes the innermost group. [`Self::undo`] must then be called with it until it
    /// has nothing left to do.
    #[inline]
    pub fn close_group(&mut self) -> Option<Group> {
        self.groups.pop()
    }

    /// Undoes the last assignment of `group` that is not yet undone.
    #[inline(always)]
    pub fn undo(&mut self, group: &Group) -> Option<Undone> {
        loop {
            if self.saved.len() <= group.saved_base as usize {
                return None;
            }

            let at_extended = matches!(self.saved.last(), Some(Saved::Extended));
            let has_extended =
                at_extended && self.saved_extended.len() > group.saved_extended_base as usize;
            return Some(
                match if has_extended {
                    self.saved_extended.pop()?
                } else {
                    self.saved.pop()?
                } {
                    Saved::Meaning(token, level, meaning) => {
                        if self.meanings.level(token) == Level::OUTERMOST {
                            return Some(Undone::Retained(Variable::Meaning(token)));
                        }
                        self.meanings.set(token, meaning, level);
                        Undone::Restored(Variable::Meaning(token))
                    }
                    Saved::Word(slot, level, value) => {
                        self.words[slot].restore(value, level, Variable::Word(slot))
                    }
                    Saved::WideCode(table, code, level, value) => {
                        self.restore_wide_code(table, code, level, value)
                    }
                    Saved::Glue(slot, level, glue) => {
                        self.glues
                            .entry(slot.index())
                            .restore(glue, level, Variable::Glue(slot))
                    }
                    Saved::Tokens(slot, level, list) => {
                        self.list_entry(slot)
                            .restore(list, level, Variable::Tokens(slot))
                    }
                    Saved::Box(register, level, value) => self
                        .boxes
                        .entry(register.0.into())
                        .restore(value, level, Variable::Box(register)),
                    Saved::Shape(shape, level, value) => self.shapes.entry(shape as usize).restore(
                        value,
                        level,
                        Variable::Shape(shape),
                    ),
                    Saved::AfterGroup(token) => Undone::AfterGroup(token),
                    Saved::Extended => continue,
                },
            );
        }
    }

    /// Takes all next steps of [`Self::undo`] that restore meanings, for whoever needs no account
    /// of them.
    #[inline(always)]
    pub fn undo_meanings(&mut self, group: &Group) {
        while self.saved.len() > group.saved_base as usize
            && let Some(&Saved::Meaning(token, level, meaning)) = self.saved.last()
        {
            // It owns nothing, but dropping it would take a call.
            mem::forget(self.saved.pop());
            if self.meanings.level(token) != Level::OUTERMOST {
                self.meanings.set(token, meaning, level);
            }
        }
    }

    pub fn save_for_after_group(&mut self, token: Token) {
        if !self.groups.is_empty() {
            self.push_saved(Saved::AfterGroup(token));
        }
    }

    #[inline(always)]
    fn push_saved(&mut self, entry: Saved) {
        if self.saved.len() == self.saved.capacity() {
            // The upkeep that this brings about checks the stack's limit.
            self.store.ask_for_collection();
        }
        self.saved.push(entry);
    }

    #[inline]
    fn save(&mut self, entry: Saved, is_extended: bool) {
        if !is_extended {
            return self.push_saved(entry);
        }

        if self
            .groups
            .last()
            .is_some_and(|group| group.saved_extended_base as usize == self.saved_extended.len())
        {
            self.saved.push(Saved::Extended);
        }
        self.saved_extended.push(entry);
    }

    #[inline(always)]
    pub fn set_meaning(&mut self, token: Token, meaning: Command, scope: Scope) {
        // With `Entry::set`, the command would be stored in pieces, and the next load of it
        // would have to wait for them.
        let level = scope.level_within(self.level());
        let old_level = self.meanings.level(token);
        if old_level != level && level != Level::OUTERMOST {
            let old = self.meanings.entry(token).value;
            self.push_saved(Saved::Meaning(token, old_level, old));
        }
        self.meanings.set(token, meaning, level);
    }

    #[inline(always)]
    pub fn set_word(&mut self, slot: WordSlot, value: i32, scope: Scope) {
        let level = self.level();
        if let Some(old) = self.words[slot].set(value, scope, level) {
            self.save(Saved::Word(slot, old.level, old.value), slot.is_extended());
        }
    }

    pub fn set_wide_code(&mut self, table: CodeTable, code: CodePoint, value: i32, scope: Scope) {
        let level = self.level();
        if let Some(old) = self
            .wide_codes
            .update(table, code, |entry| entry.set(value, scope, level))
        {
            self.save(Saved::WideCode(table, code, old.level, old.value), false);
        }
    }

    #[inline(never)]
    fn restore_wide_code(
        &mut self,
        table: CodeTable,
        code: CodePoint,
        level: Level,
        value: i32,
    ) -> Undone {
        let variable = Variable::WideCode(table, code);
        self.wide_codes
            .update(table, code, |entry| entry.restore(value, level, variable))
    }

    pub fn set_glue(&mut self, slot: GlueSlot, glue: Glue, scope: Scope) {
        let level = self.level();
        if let Some(old) = self.glues.entry(slot.index()).set(glue, scope, level) {
            self.save(Saved::Glue(slot, old.level, old.value), slot.is_extended());
        }
    }

    pub fn set_tokens(&mut self, slot: TokensSlot, list: Option<ListId>, scope: Scope) {
        let level = self.level();
        if let Some(old) = self.list_entry(slot).set(list, scope, level) {
            self.save(
                Saved::Tokens(slot, old.level, old.value),
                slot.is_extended(),
            );
        }
    }

    pub fn set_box(&mut self, register: Register, value: BoxValue, scope: Scope) {
        let level = self.level();
        if let Some(old) = self.boxes.entry(register.0.into()).set(value, scope, level) {
            self.save(
                Saved::Box(register, old.level, old.value),
                register.is_extended(),
            );
        }
    }

    pub fn set_shape(&mut self, shape: Shape, value: ShapeValue, scope: Scope) {
        let level = self.level();
        if let Some(old) = self.shapes.entry(shape as usize).set(value, scope, level) {
            self.save(Saved::Shape(shape, old.level, old.value), false);
        }
    }
}

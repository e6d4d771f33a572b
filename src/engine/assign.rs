//! Assignments and groups, as tracing and e-TeX see them.
//!
//! [`State`] knows how to set a variable and how to restore it. This adds what a document
//! can observe: the traces, and e-TeX's rule that a local assignment of the same value is
//! no assignment at all. Every assignment that a document makes comes through here.

use std::rc::Rc;

use super::Engine;
use crate::base::arith::Glue;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::Token;
use crate::base::unicode::CodePoint;
use crate::engine::state::command::Command;
use crate::engine::state::groups::{GroupKind, Scope, Undone};
use crate::engine::state::slots::CodeTable;
use crate::engine::state::slots::{GlueSlot, Register, Shape, TokensSlot, Variable, WordSlot};
use crate::engine::state::store::ListId;
use crate::engine::state::{BoxValue, ShapeValue, State};

impl Engine {
    /// Runs `set`, unless e-TeX finds the value `unchanged`. TeX calls this `eq_define`.
    #[inline(always)]
    fn assign(
        &mut self,
        variable: Variable,
        scope: Scope,
        unchanged: bool,
        set: impl FnOnce(&mut State),
    ) {
        let is_traced = self.is_on(IntParam::TracingAssigns);
        if unchanged && scope == Scope::Local && self.lasting.state.dialects.etex {
            if is_traced {
                self.trace_variable("reassigning", variable);
            }
            return;
        }

        if is_traced {
            self.trace_variable(
                if scope == Scope::Global {
                    "globally changing"
                } else {
                    "changing"
                },
                variable,
            );
        }

        set(&mut self.lasting.state);
        if self.is_on(IntParam::TracingAssigns) {
            self.trace_variable("into", variable);
        }
    }

    #[inline]
    pub(crate) fn define(&mut self, token: Token, meaning: Command, scope: Scope) {
        let unchanged = self.meaning(token).is_same(&meaning);
        if unchanged {
            self.lasting.state.meanings.note_set(token);
        }
        self.assign(Variable::Meaning(token), scope, unchanged, |state| {
            state.set_meaning(token, meaning, scope)
        });
    }

    #[inline]
    pub(crate) fn set_word(&mut self, slot: WordSlot, value: i32, scope: Scope) {
        let unchanged = self.lasting.state.word(slot) == value;
        self.assign(Variable::Word(slot), scope, unchanged, |state| {
            state.set_word(slot, value, scope)
        });
    }

    #[inline]
    pub(crate) fn set_code(
        &mut self,
        table: CodeTable,
        character: CodePoint,
        value: i32,
        scope: Scope,
    ) {
        if let Some(slot) = self.lasting.state.dense_slot(table, character) {
            return self.set_word(slot, value, scope);
        }

        let unchanged = self.lasting.state.code_of(table, character) == value;
        self.assign(
            Variable::WideCode(table, character),
            scope,
            unchanged,
            |state| state.set_wide_code(table, character, value, scope),
        );
    }

    /// A local assignment that TeX makes by itself.
    pub(crate) fn set_int(&mut self, param: IntParam, value: i32) {
        self.set_word(WordSlot::int(param), value, Scope::Local);
    }

    pub(crate) fn set_glue(&mut self, slot: GlueSlot, glue: Glue, scope: Scope) {
        let unchanged = self.lasting.state.glue_at(slot).is_same_as(&glue);
        self.assign(Variable::Glue(slot), scope, unchanged, |state| {
            state.set_glue(slot, glue, scope)
        });
    }

    pub(crate) fn set_tokens(&mut self, slot: TokensSlot, list: Option<ListId>, scope: Scope) {
        let unchanged = self.lasting.state.tokens_at(slot) == list;
        self.assign(Variable::Tokens(slot), scope, unchanged, |state| {
            state.set_tokens(slot, list, scope)
        });
    }

    pub(crate) fn set_box(&mut self, register: Register, value: BoxValue, scope: Scope) {
        let unchanged = value.is_none() && self.lasting.state.box_register(register).is_none();
        self.assign(Variable::Box(register), scope, unchanged, |state| {
            state.set_box(register, value, scope)
        });
    }

    pub(crate) fn set_shape(&mut self, shape: Shape, values: Vec<i32>, scope: Scope) {
        let value: ShapeValue = (!values.is_empty()).then(|| Rc::from(values));
        let unchanged = value.is_none() && self.lasting.state.shape(shape).is_none();
        self.assign(Variable::Shape(shape), scope, unchanged, |state| {
            state.set_shape(shape, value, scope)
        });
    }

    /// TeX calls this `new_save_level`.
    #[inline]
    pub(crate) fn begin_group(&mut self, kind: GroupKind) -> Flow {
        if self.lasting.state.groups().len() == State::MAX_GROUPS {
            return Err(self.overflow("grouping levels", State::MAX_GROUPS + 1));
        }

        self.lasting
            .state
            .open_group(kind, self.lasting.input.source.place());
        if self.is_on(IntParam::TracingGroups) {
            self.trace_entering_group();
        }
        Ok(())
    }

    /// Undoes the innermost group's assignments, and returns what kind it was. TeX calls
    /// this `unsave`.
    pub(crate) fn end_group(&mut self) -> Flow<GroupKind> {
        let Some(group) = self.lasting.state.close_group() else {
            return Ok(GroupKind::Outermost);
        };

        let mut has_backed_up = false;
        loop {
            if !self.is_on(IntParam::TracingRestores) {
                self.lasting.state.undo_meanings(&group);
            }
            let Some(undone) = self.lasting.state.undo(&group) else {
                break;
            };

            match undone {
                Undone::AfterGroup(token) if has_backed_up => self.prepend_to_backed_up(token),
                Undone::AfterGroup(token) => {
                    self.back_up(token)?;
                    has_backed_up = self.lasting.state.dialects.etex;
                }
                _ if !self.is_on(IntParam::TracingRestores) => {}
                Undone::Restored(variable) => self.trace_variable("restoring", variable),
                Undone::Retained(variable) => self.trace_variable("retaining", variable),
            }
        }

        if self.is_on(IntParam::TracingGroups) {
            self.trace_leaving_group(&group);
        }
        if self.lasting.input.source.outer_groups > self.lasting.state.groups().len() {
            self.note_group_ended_in_other_file(&group);
        }
        Ok(group.kind)
    }
}

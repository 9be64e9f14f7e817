//! GO TO, and labels as values.
//!
//! A function that jumps to a label outside itself leaves the label in a common cell and returns.
//! Each caller then takes the jump if the label is its own, and otherwise returns in turn.

use std::collections::BTreeMap;

use oldiron_frontend::{
    Span,
    lower::{count, shared_cell},
};
use oldiron_ir::{Block, Condition, Edge, Position, Value};

use super::{Emit, Lowerer, WORD, place::Place};
use crate::{
    Mode, Result,
    ast::{Expr, OUTER, RoutineKind},
    error,
    resolve::{LEAST_LABEL, LabelId, MAX_OWN_TABLE, Role, VariableId},
};

/// Cases further apart than this go in separate tables.
const MAX_GAP: i64 = 32;

impl Lowerer<'_, '_> {
    pub(super) fn go_to(&mut self, target: &Expr) -> Result<()> {
        let found = target.name().and_then(|name| self.symbols.find_target(self.routine, name));
        let name = target.name().unwrap_or("this");
        let label = match found.map(|id| (id, &self.symbols[id], &self.symbols[id].role)) {
            Some((id, it, Role::Label(labels)))
                if it.routine == self.routine && !it.is_assigned =>
            {
                return self.go_to_own(target, id, labels);
            }
            Some((_, it, Role::Label(_))) if it.routine != OUTER && self.routine == OUTER => {
                return error(target.span, format!("{name} is inside an internal function"));
            }
            Some((id, _, Role::Label(_))) => self.label_in(id, target)?,
            // MAD programs leave the mode of a dummy that is a label to be guessed.
            Some((id, it, Role::Dummy(_))) if self.is_mad() && !it.has_mode => {
                self.label_in(id, target)?
            }
            Some((_, it, Role::Plain)) if it.mode != Mode::Label && !it.has_mode => {
                return error(
                    target.span,
                    format!("undefined label: no statement is labelled {name}"),
                );
            }
            _ => match self.operand(target)? {
                label if label.mode == Mode::Label => label.value,
                other => {
                    return error(
                        target.span,
                        format!("GO TO needs a label, and this is {}", other.mode),
                    );
                }
            },
        };
        self.jump_to_value(label, &format!("{name} holds no label to go to"));
        Ok(())
    }

    fn label_in(&mut self, id: VariableId, target: &Expr) -> Result<Value> {
        let index = self.label_subscript(target)?;
        self.label_at(id, index, target.span)
    }

    fn label_at(&mut self, id: VariableId, index: Value, span: Span) -> Result<Value> {
        let whole = Place { variable: Some(id), ..Place::at(self.address_of(id)?, Mode::Label) };
        let element = self.element_at(&whole, vec![index], span)?;
        Ok(self.code.load(WORD, element.address))
    }

    fn label_subscript(&mut self, target: &Expr) -> Result<Value> {
        match target.subscripts() {
            [] => Ok(self.word(0)),
            [subscript] => self.subscript_value(subscript),
            _ => error(target.span, "a label has at most one subscript"),
        }
    }

    fn go_to_own(
        &mut self,
        target: &Expr,
        id: VariableId,
        labels: &BTreeMap<i64, LabelId>,
    ) -> Result<()> {
        let name = target.name().unwrap_or_default();
        let index = self.label_subscript(target)?;
        if let Some(index) = self.code.function.as_number(index) {
            let Some(&label) = labels.get(&(index as i64)) else {
                let message = format!("undefined label: no statement is labelled {name}({index})");
                return error(target.span, message);
            };
            let block = self.start_of(self.symbols.labels[label].statement);
            self.code.jump(block);
            return Ok(());
        }
        if labels.len() > MAX_OWN_TABLE {
            let label = self.label_at(id, index, target.span)?;
            self.jump_to_value(
                label,
                &format!("no statement has this element of {name} as its label"),
            );
            return Ok(());
        }
        self.switch(index, labels.iter().map(|(&index, &label)| (index, label)).collect());
        self.fail(&format!("no statement is labelled {name}({{}})"), &[index]);
        Ok(())
    }

    /// Goes to the label that the value chooses, and otherwise goes on. The cases are in order.
    fn switch(&mut self, value: Value, cases: Vec<(i64, LabelId)>) {
        for run in cases.chunk_by(|before, after| after.0 - before.0 <= MAX_GAP) {
            let (first, next) = (run[0].0, self.code.new_block());
            let mut table = vec![next; (run[run.len() - 1].0 - first + 1) as usize];
            for &(number, label) in run {
                table[(number - first) as usize] =
                    self.start_of(self.symbols.labels[label].statement);
            }
            let index = count::plus(&mut self.code, value, -first);
            self.code.switch(index, &table, next);
            self.code.start_block(next);
        }
    }

    pub(super) fn jump_to_value(&mut self, label: Value, complaint: &str) {
        let is_no_label = self.code.compare_with(Condition::Lt, label, LEAST_LABEL);
        self.fail_if(is_no_label, complaint, &[]);
        let new = || (self.code.new_block(), self.code.position);
        let (dispatch, _) = *self.blocks.dispatch.get_or_insert_with(new);
        self.code.jump(Edge::new(dispatch, &[label]));
    }

    /// Follows a call whose function may have jumped out.
    pub(super) fn catch_jump(&mut self) {
        let pending = self.pending_jump();
        let label = self.code.load(WORD, pending);
        let has_jumped = self.code.compare_with(Condition::Ne, label, 0);
        let new = || (self.code.new_block(), self.code.position);
        let (landing, _) = *self.blocks.landing.get_or_insert_with(new);
        self.code.jump_if(has_jumped, landing);
    }

    /// Emits the blocks that all the computed jumps of a function share.
    pub(super) fn finish_jumps(&mut self) {
        if let Some(landing) = self.blocks.landing {
            self.start_apart(landing);
            let (pending, none) = (self.pending_jump(), self.word(0));
            let label = self.code.load(WORD, pending);
            self.code.store(pending, none);
            self.jump_to_value(label, "a function jumped to something that is no label");
        }
        if let Some(dispatch) = self.blocks.dispatch {
            self.start_apart(dispatch);
            let label = self.code.block_param(dispatch.0, WORD);
            self.dispatch(label);
        }
    }

    fn start_apart(&mut self, (block, position): (Block, Position)) {
        if self.code.is_open() {
            self.code.unreachable();
        }
        self.code.position = position;
        self.code.start_block(block);
    }

    fn dispatch(&mut self, label: Value) {
        let is_own =
            |statement: usize| self.symbols.unit.statements[statement].routine == self.routine;
        let labels = self.symbols.labels.iter();
        let own = labels.filter(|(_, label)| label.is_value && is_own(label.statement));
        self.switch(label, own.map(|(id, _)| (self.symbols.label_value(id), id)).collect());
        if self.symbols.unit.routines[self.routine].kind == RoutineKind::Main {
            return self.fail("a jump leads to a label of a function that is not active", &[]);
        }
        let pending = self.pending_jump();
        self.code.store(pending, label);
        self.leave(None, None, self.span());
    }

    fn pending_jump(&mut self) -> Value {
        shared_cell(&mut self.out.module, &mut self.code, "pending.jump", 0)
    }
}

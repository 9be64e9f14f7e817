//! Labels, jumps and tests, and the choice among the kinds of executable statement.

use oldiron_frontend::Span;
use oldiron_ir::{Block, Condition, Service, Value};

use super::{Lowerer, operand::Operand, storage::Place};
use crate::{
    ast::{Action, Arithmetic, Expr, ExprKind, Label, Name, Operator, StatementKind},
    report::{Later, Problem, Result, refuse},
    types::DataType,
};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn action(&mut self, action: &'a Action, span: Span) -> Result<()> {
        match action {
            Action::Assignment(targets, value) => self.assignment(targets, value),
            Action::Assign(label, name) => self.assign_label(*label, name),
            Action::GoTo(label) => self.target(*label).map(|block| self.code.jump(block)),
            Action::AssignedGoTo(name, labels) => self.assigned_go_to(name, labels),
            Action::ComputedGoTo(labels, index) => self.computed_go_to(labels, index),
            Action::ArithmeticIf(value, labels) => {
                self.targets(*labels).and_then(|it| self.branch_on_sign(value, it))
            }
            Action::TwoBranchIf(value, labels) => match self.targets(*labels)? {
                [yes, no] if self.is_logical(value) => self.branch_on(value, yes, no),
                [not_zero, zero] => self.branch_on_sign(value, [not_zero, zero, not_zero]),
            },
            Action::LogicalIf(condition, action) => self.logical_if(condition, action, span),
            Action::StatusIf(status, subject, labels) => self.status_if(*status, subject, labels),
            Action::Call(name, arguments, labels) => self.call_statement(name, arguments, labels),
            Action::Return(which) => self.return_statement(which.as_ref(), span),
            Action::Continue if self.options.debug => {
                // A debugger can stop only at a statement that has code.
                let cell = self.new_cell("continue");
                let nothing = self.code.distance(0);
                self.store_pointer(cell, nothing);
                Ok(())
            }
            Action::Continue => Ok(()),
            Action::Stop(words) => {
                if let Some(words) = words {
                    self.tell_operator(&format!("STOP {words}"));
                }
                self.code.service(Service::Exit, &[]);
                self.code.unreachable();
                Ok(())
            }
            Action::Pause(words) => {
                self.tell_operator(format!("PAUSE {}", words.as_deref().unwrap_or("")).trim_end());
                Ok(())
            }
            Action::Transfer(transfer) => self.transfer(transfer, span),
            Action::Position(motion, unit) => self.position_file(*motion, unit),
            Action::Find(unit, record) => self.find(unit, record),
            Action::Buffer(buffer) => self.buffer(buffer),
        }
    }

    /// The index of the statement with this label.
    pub(super) fn labelled(&self, label: Label) -> Result<usize> {
        let index = self.scope.control.labels.get(&label.number).copied();
        index.ok_or_else(|| Problem::new(label.span, format!("no statement has the label {label}")))
    }

    pub(super) fn block(&mut self, statement: usize) -> Block {
        *self.blocks.entry(statement).or_insert_with(|| self.code.new_block())
    }

    /// Where a jump to the label goes.
    ///
    /// When loops end on one CONTINUE, a jump to it from outside the inner ones means the next turn
    /// of the loop that the jump is in.
    pub(super) fn target(&mut self, label: Label) -> Result<Block> {
        let index = self.executable(label)?;
        let is_empty = matches!(
            self.scope.unit.statements[index].kind,
            StatementKind::Action(Action::Continue)
        );
        let around =
            self.loops.iter().rfind(|it| is_empty && it.end == index).map(|it| it.next_turn);
        Ok(around.unwrap_or_else(|| self.block(index)))
    }

    pub(super) fn targets<const N: usize>(&mut self, labels: [Label; N]) -> Result<[Block; N]> {
        let mut blocks = [Block::default(); N];
        for (block, label) in blocks.iter_mut().zip(labels) {
            *block = self.target(label)?;
        }
        Ok(blocks)
    }

    pub(super) fn target_list(&mut self, labels: &[Label]) -> Result<Vec<Block>> {
        labels.iter().map(|&label| self.target(label)).collect()
    }

    /// A simple integer variable. `what` is its purpose.
    pub(super) fn integer_variable(&mut self, name: &Name, what: &str) -> Result<Place> {
        let place = self.simple_place(name)?;
        if !place.ty.is_integer() || !self.scope.extents(name).is_empty() {
            let found =
                if place.ty.is_integer() { "an array".to_owned() } else { place.ty.to_string() };
            return refuse(
                name.span,
                format!("{what} must be a simple integer variable, and {name} is {found}"),
            );
        }
        Ok(place)
    }

    fn executable(&self, label: Label) -> Result<usize> {
        let index = self.labelled(label)?;
        let what = match self.scope.unit.statements[index].kind {
            StatementKind::Format(_) => "a FORMAT",
            StatementKind::Declaration(_) => "a declaration",
            _ => return Ok(index),
        };
        refuse(label.span, format!("statement {label} is {what}, and control cannot go to it"))
    }

    fn assign_label(&mut self, label: Label, name: &Name) -> Result<()> {
        if let StatementKind::Format(_) = self.scope.unit.statements[self.labelled(label)?].kind {
            return Err(Problem::later(label.span, "ASSIGN of a FORMAT label", Later::Fortran77));
        }
        let block = self.executable(label).map(|index| self.block(index))?;
        let place = self.integer_variable(name, "the variable of ASSIGN")?;
        let number = self.assigned_labels.number(block);
        let number = Operand::Word(self.number(number));
        self.store(place, number, name.span).map(drop)
    }

    /// As on the old machines, any assigned label will do, in the list or not.
    fn assigned_go_to(&mut self, name: &Name, labels: &[Label]) -> Result<()> {
        labels.iter().try_for_each(|&label| self.executable(label).map(drop))?;
        let place = self.integer_variable(name, "the variable of an assigned GO TO")?;
        let value = self.load(place).parts()[0];
        self.assigned_labels.jump(
            &mut self.code,
            value,
            format!("GO TO {name}: no label has been assigned to {name}"),
        );
        Ok(())
    }

    /// An index out of range goes on to the next statement.
    fn computed_go_to(&mut self, labels: &[Label], index: &Expr) -> Result<()> {
        let next = self.code.new_block();
        let cases = [vec![next], self.target_list(labels)?].concat();
        if index.as_name().is_some_and(|name| !self.scope.type_of(name).is_integer()) {
            self.report
                .warning(index.span, "the index of this GO TO is not an integer, and is converted");
        }
        let index = self.integer(index)?;
        self.code.switch(index, &cases, next);
        self.code.start_block(next);
        Ok(())
    }

    fn branch_on_sign(
        &mut self,
        value: &Expr,
        [negative, zero, positive]: [Block; 3],
    ) -> Result<()> {
        let [a, b] = self.difference(value, negative == positive)?;
        let (condition, yes, no) = if negative == zero {
            (Condition::Gt, positive, zero)
        } else if negative == positive {
            (Condition::Eq, zero, positive)
        } else if zero == positive {
            (Condition::Lt, negative, zero)
        } else {
            let is_negative = self.code.compare(Condition::Lt, a, b);
            self.code.jump_if(is_negative, negative);
            (Condition::Eq, zero, positive)
        };
        let holds = self.code.compare(condition, a, b);
        self.code.branch(holds, yes, no);
        Ok(())
    }

    /// Two values that compare as `value` does with zero.
    ///
    /// In `IF (A-B)` the variables may hold text, which floating subtraction would spoil.
    fn difference(&mut self, value: &Expr, only_equality: bool) -> Result<[Value; 2]> {
        let operand = match &value.kind {
            ExprKind::Parenthesised(inner) => return self.difference(inner, only_equality),
            ExprKind::Binary(Operator::Arithmetic(Arithmetic::Subtract), left, right) => {
                let operands = [self.value(left)?, self.value(right)?];
                self.at(value.span);
                let is_plain =
                    |it: &Expr| matches!(it.kind, ExprKind::Constant(_) | ExprKind::Variable(_));
                let compares =
                    match self.common_type(&operands, value.span)?.and_then(DataType::precision) {
                        Some(_) => is_plain(left) && is_plain(right),
                        // A difference of integers may wrap, and programs have counted on its sign.
                        None => only_equality || right.as_integer().is_some(),
                    };
                if compares {
                    return self.comparable(operands, value.span);
                }
                self.arithmetic(Arithmetic::Subtract, operands, value.span)?
            }
            _ => self.value(value)?,
        };
        if matches!(operand, Operand::Complex(..)) {
            self.report.extension(value.span, "an IF on a complex value");
        }
        if operand.is_logical() {
            return refuse(
                value.span,
                "an IF with three labels needs a number, and this is logical",
            );
        }
        let ty = operand
            .ty()
            .and_then(DataType::precision)
            .map_or(DataType::Integer, DataType::floating);
        Ok([self.scalar(operand, ty, value.span)?, self.zero(ty.part(self.model))])
    }

    fn logical_if(&mut self, condition: &Expr, action: &'a Action, span: Span) -> Result<()> {
        let next = self.code.new_block();
        if let Action::GoTo(label) = action {
            let target = self.target(*label)?;
            self.branch_on_condition(condition, target, next)?;
        } else {
            let then = self.code.new_block();
            self.branch_on_condition(condition, then, next)?;
            self.code.start_block(then);
            self.at(span);
            self.action(action, span)?;
        }
        self.code.start_block(next);
        Ok(())
    }

    fn tell_operator(&mut self, words: &str) {
        let message = self.message(words);
        self.code.service(Service::Remark, &[message]);
    }

    pub(super) fn message(&mut self, text: &str) -> Value {
        let message = self.output.module.message(text, self.code.position);
        self.code.global(message, 0)
    }
}

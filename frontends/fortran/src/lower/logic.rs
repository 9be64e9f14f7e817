//! Logical and masking expressions.

use oldiron_ir::{Block, Condition, Edge, Op, Value};

use super::{Lowerer, operand::Operand};
use crate::{
    ast::{Constant, Expr, ExprKind, Operator},
    library::Meaning,
    report::{Result, refuse},
    types::{DataType, truth_number},
};

const NOT_LOGICAL: &str = "this is not logical, but the other operand of its `.AND.` or `.OR.` is";

impl Lowerer<'_, '_> {
    /// The condition of a logical IF. CDC's compilers also took a typeless word, or EOF.
    pub(super) fn branch_on_condition(
        &mut self,
        condition: &Expr,
        yes: Block,
        no: Block,
    ) -> Result<()> {
        if self.is_logical(condition) {
            return self.branch_on(condition, yes, no);
        }
        let is_end_test = condition
            .as_variable()
            .and_then(|it| self.builtin(&it.name, it.list.as_deref()?))
            .is_some_and(|it| it.meaning == Meaning::EndOfFile);
        let truth = match self.value(condition)? {
            Operand::Word(word) => self.is_true(word),
            Operand::Scalar(ty, flag) if is_end_test => {
                let zero = self.zero(ty.part(self.model));
                self.code.compare(Condition::Ne, flag, zero)
            }
            other => {
                let ty = other.ty().unwrap_or(DataType::Integer);
                return refuse(
                    condition.span,
                    format!("the condition of a logical IF must be logical, and this is {ty}"),
                );
            }
        };
        self.code.branch(truth, yes, no);
        Ok(())
    }

    /// Evaluates no more of a logical expression than decides it.
    pub(super) fn branch_on(&mut self, expr: &Expr, yes: Block, no: Block) -> Result<()> {
        self.deeper(expr.span, |this| match &expr.kind {
            ExprKind::Parenthesised(inner) => this.branch_on(inner, yes, no),
            ExprKind::Not(inner) => this.branch_on(inner, no, yes),
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let undecided = this.code.new_block();
                let (if_true, if_false) =
                    if *operator == Operator::And { (undecided, no) } else { (yes, undecided) };
                this.branch_on(left, if_true, if_false)?;
                this.code.start_block(undecided);
                this.branch_on(right, yes, no)
            }
            _ => {
                let truth = match this.value(expr)? {
                    Operand::Truth(truth) => truth,
                    Operand::Scalar(ty, cell) if ty.is_logical() => this.is_true(cell),
                    _ => return refuse(expr.span, NOT_LOGICAL),
                };
                this.code.branch(truth, yes, no);
                Ok(())
            }
        })
    }

    /// `.NOT.`, `.AND.` or `.OR.`, which work bit by bit on anything but logical values.
    pub(super) fn connective(&mut self, expr: &Expr) -> Result<Operand> {
        if self.is_logical(expr) {
            return self.logical_value(expr);
        }
        self.report.extension(expr.span, "a masking expression");
        let (op, operands) = match &expr.kind {
            ExprKind::Binary(operator, left, right) => (
                if *operator == Operator::And { Op::And } else { Op::Or },
                vec![self.mask_operand(left)?, self.mask_operand(right)?],
            ),
            ExprKind::Not(inner) => (Op::Not, vec![self.mask_operand(inner)?]),
            _ => return self.value(expr),
        };
        self.at(expr.span);
        Ok(Operand::Word(self.code.op(op, &operands, self.cell())))
    }

    /// Whether an expression is logical, as far as its last operand tells.
    pub(super) fn is_logical(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Constant(constant) => matches!(constant, Constant::Logical(_)),
            ExprKind::Variable(it) => {
                match it.list.as_deref().and_then(|list| self.builtin(&it.name, list)) {
                    Some(builtin) => {
                        self.builtin_type(builtin, &it.name).is_some_and(DataType::is_logical)
                    }
                    None => self.scope.type_of(&it.name).is_logical(),
                }
            }
            ExprKind::Parenthesised(last)
            | ExprKind::Not(last)
            | ExprKind::Binary(Operator::And | Operator::Or, _, last) => self.is_logical(last),
            ExprKind::Binary(operator, ..) => matches!(operator, Operator::Relation(_)),
            ExprKind::Negate(_) => false,
        }
    }

    fn logical_value(&mut self, expr: &Expr) -> Result<Operand> {
        let [yes, no, join] = [(); 3].map(|()| self.code.new_block());
        self.branch_on(expr, yes, no)?;
        for (block, truth) in [(yes, true), (no, false)] {
            self.code.start_block(block);
            let cell = self.number(truth_number(self.model, truth));
            self.code.jump(Edge::new(join, &[cell]));
        }
        self.code.start_block(join);
        Ok(Operand::Scalar(DataType::Logical, self.code.block_param(join, self.cell())))
    }

    fn mask_operand(&mut self, expr: &Expr) -> Result<Value> {
        let operand = self.value(expr)?;
        if operand.is_logical() {
            return refuse(
                expr.span,
                "this is logical, but the other operand of its `.AND.` or `.OR.` is not",
            );
        }
        self.bits_of(operand, expr.span)
    }
}

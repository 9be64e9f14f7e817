//! Simple statements, IF and IFEITH (chapter IV, sections V.A and V.B).

use oldiron_frontend::Span;

use super::{Resolved, Resolver, formulas::Class};
use crate::{
    ast::{self, FormulaKind, StatementKind},
    program::{Action, Alternative, Program, Statement, Truth},
};

impl Resolver<'_> {
    pub(super) fn statement(&mut self, statement: &ast::Statement, code: &mut Vec<Statement>) {
        let span = statement.span;
        self.define_labels(&statement.labels, code);
        let action = match &statement.kind {
            StatementKind::Empty => return,
            StatementKind::Compound(sentences) => return self.sentences(sentences, code),
            StatementKind::For(clauses, body) => {
                return self.for_statement(clauses, body, span, code);
            }
            StatementKind::Io(io) => return self.io(io, span, code).unwrap_or(()),
            StatementKind::Wait(number) => return self.wait(*number, span),
            StatementKind::Control { output, code, file } => self.control(*output, *code, file),
            StatementKind::Assign(target, value) => self.assignment(target, value),
            StatementKind::Exchange(a, b) => self.exchange(a, b, span),
            StatementKind::Goto(designation) => self.jump(designation, false).map(Action::Goto),
            StatementKind::Call(call) => self.call(&call.name, &call.actuals).map(Action::Call),
            StatementKind::Stop => Ok(Action::Stop),
            StatementKind::Return if self.routine == Program::MAIN => {
                Err(self.error(span, "RETURN stands only in a procedure or a close"))
            }
            StatementKind::Return => Ok(Action::Return),
            StatementKind::Test(index) => self.test(index.as_ref(), span),
            StatementKind::Choice(all) => {
                Ok(Action::Choice(all.iter().map(|it| self.alternative(it)).collect()))
            }
            StatementKind::Proviso(_) => {
                Err(self.error(span, "an IF just before END can only end the body of a FOR"))
            }
            StatementKind::Direct(all) => return self.direct(all, span, code),
        };
        code.extend(action.ok().map(|action| Statement { position: span.start, action }));
    }

    fn alternative(&mut self, alternative: &ast::Alternative) -> Alternative {
        let (mut labels, mut body) = (Vec::new(), Vec::new());
        self.define_labels(&alternative.labels, &mut labels);
        let condition = self.boolean(&alternative.condition).unwrap_or(Truth::Constant(false));
        self.statement(&alternative.statement, &mut body);
        Alternative { position: alternative.condition.span.start, labels, condition, body }
    }

    fn assignment(&mut self, target: &ast::Formula, value: &ast::Formula) -> Resolved<Action> {
        if let FormulaKind::Entry(table, subscript) = &target.kind {
            let (entry, value) = (self.entry(table, subscript), self.operand(value));
            return Ok(Action::AssignEntry(entry?, self.entry_formula(value?)?));
        }
        let (target, value) = (self.target(target), self.operand(value));
        let target = target?;
        let value = self.coerce(value?, &Class::of(&target.ty))?;
        Ok(Action::Assign(target, value))
    }

    fn exchange(&mut self, a: &ast::Formula, b: &ast::Formula, span: Span) -> Resolved<Action> {
        match (&a.kind, &b.kind) {
            (FormulaKind::Entry(first, i), FormulaKind::Entry(second, j)) => {
                Ok(Action::ExchangeEntries(self.entry(first, i)?, self.entry(second, j)?))
            }
            (FormulaKind::Entry(..), _) | (_, FormulaKind::Entry(..)) => {
                Err(self.error(span, "an entry is exchanged only with another entry"))
            }
            _ => {
                let (first, second) = (self.target(a), self.target(b));
                let (first, second) = (first?, second?);
                self.check_assignable(a.span.to(b.span), &second.ty, &first.ty)?;
                Ok(Action::Exchange(first, second))
            }
        }
    }
}

//! FOR and TEST (sections V.C and V.D), in the simpler statements by which the manual defines them.

use std::rc::Rc;

use oldiron_frontend::Span;
use oldiron_ir::{Condition, Position};

use super::{Resolved, Resolver};
use crate::{
    ast::{self, Factors, ForClause, Name, Operator, Sentence, StatementKind},
    program::{
        Action, Alternative, Expression, Formula, ItemId, LabelId, Role, RoutineId, Statement,
        Truth,
    },
    types::ItemType,
};

/// A for statement that is open.
pub struct Loop {
    /// It tells this for statement from every other.
    pub exit: LabelId,
    /// A procedure that is declared inside does not see the indexes.
    scope: RoutineId,
    indexes: Vec<Index>,
}

struct Index {
    name: Rc<str>,
    item: ItemId,
    /// Where it is stepped, or would be if it had a step.
    test: LabelId,
    step: Option<Formula>,
    terminal: Option<Formula>,
}

impl Resolver<'_> {
    pub(super) fn for_statement(
        &mut self,
        clauses: &[ForClause],
        body: &ast::Statement,
        span: Span,
        code: &mut Vec<Statement>,
    ) {
        let (exit, position) = (self.new_label(None), span.start);
        self.loops.push(Loop { exit, scope: self.scope, indexes: Vec::new() });
        for clause in clauses {
            self.define_labels(&clause.labels, code);
            _ = self.for_clause(clause, code);
        }
        let mut round = Vec::new();
        self.subordinate(body, exit, &mut round);
        let indexes = self.loops.pop().map_or(Vec::new(), |it| it.indexes);
        for index in indexes.iter().rev() {
            round.push(Statement { position, action: Action::Label(index.test) });
            let stepped =
                |step| self.value_of(index.item, position).binary(Operator::Add, step, position);
            let next = index.step.clone().map(stepped);
            round.extend(next.map(|next| self.set_index(index.item, next, position)));
        }
        if indexes.iter().any(|index| index.step.is_some()) {
            let finished = indexes.iter().find_map(|index| self.finished(index, position));
            let action = Action::Repeat(finished.unwrap_or(Truth::Constant(false)), round);
            code.push(Statement { position, action });
        } else {
            code.extend(round);
        }
        code.push(Statement { position, action: Action::Label(exit) });
    }

    pub(super) fn index(&mut self, name: &Name) -> Resolved<ItemId> {
        let item = self.active(name).map(|index| index.item).ok_or_else(|| {
            self.error(name.span, format!("{name} is an index, and no FOR around this sets it"))
        })?;
        self.program.items[item].mentions.push(name.span.start.line);
        Ok(item)
    }

    pub(super) fn test(&mut self, index: Option<&Name>, span: Span) -> Resolved<Action> {
        let label = match index {
            Some(name) => self.active(name).map(|index| index.test).ok_or_else(|| {
                self.error(name.span, format!("no FOR around this TEST has the index {name}"))
            })?,
            None => {
                let innermost =
                    self.indexes().rfind(|index| index.step.is_some()).map(|it| it.test);
                innermost
                    .ok_or_else(|| self.error(span, "TEST stands only in a FOR that has a step"))?
            }
        };
        Ok(Action::Goto(self.jump_to(label, span)))
    }

    fn indexes(&self) -> impl DoubleEndedIterator<Item = &Index> {
        self.loops.iter().filter(|it| it.scope == self.scope).flat_map(|it| &it.indexes)
    }

    fn active(&self, name: &Name) -> Option<&Index> {
        self.indexes().find(|index| index.name == name.text)
    }

    fn for_clause(&mut self, clause: &ForClause, code: &mut Vec<Statement>) -> Resolved<()> {
        let (name, position) = (&clause.index, clause.index.span.start);
        if self.active(name).is_some() {
            return Err(self.error(name.span, format!("the index {name} is in use already")));
        }
        let item = self.scalar(name, &ItemType::INTEGER, Role::Index)?;
        let test = self.new_label(None);
        let (depth, step, terminal) = (self.loops.len() - 1, None, None);
        self.loops[depth].indexes.push(Index {
            name: name.text.clone(),
            item,
            test,
            step,
            terminal,
        });
        let in_error = || vec![Formula::integer(0, position); 2];
        let mut factors = self.factors(clause).unwrap_or_else(|_| in_error()).into_iter();
        code.extend(factors.next().map(|initial| self.set_index(item, initial, position)));
        let (step, terminal) = (factors.next(), factors.next());
        let indexes = &mut self.loops[depth].indexes;
        if terminal.is_some() && indexes.iter().any(|index| index.terminal.is_some()) {
            let warning = "only the first terminal value of parallel FOR clauses is tested";
            self.diagnostics.warning(name.span, warning);
        }
        if let Some(index) = indexes.last_mut() {
            (index.step, index.terminal) = (step, terminal);
        }
        Ok(())
    }

    fn factors(&mut self, clause: &ForClause) -> Resolved<Vec<Formula>> {
        let position = clause.index.span.start;
        match &clause.factors {
            Factors::Listed(factors) => self.each(factors, Self::numeric),
            Factors::All(name) => {
                let [zero, one] = [0, 1].map(|value| Formula::integer(value, position));
                let table = self.designated_table(name)?;
                let last =
                    self.nent(table, position).binary(Operator::Subtract, one.clone(), position);
                Ok(vec![zero, one, last])
            }
        }
    }

    /// An if clause that ends a for compound leaves the loop unless its condition holds.
    fn subordinate(&mut self, body: &ast::Statement, exit: LabelId, code: &mut Vec<Statement>) {
        let Some((others, last, condition)) = for_compound(body) else {
            return self.statement(body, code);
        };
        self.define_labels(&body.labels, code);
        self.sentences(others, code);
        self.define_labels(&last.labels, code);
        let Ok(condition) = self.boolean(condition) else { return };
        let (position, condition) = (last.span.start, Truth::Not(condition.into()));
        let body =
            vec![Statement { position, action: Action::Goto(self.jump_to(exit, last.span)) }];
        let leave = Alternative { position, labels: Vec::new(), condition, body };
        code.push(Statement { position, action: Action::Choice(vec![leave]) });
    }

    /// Whether the index has passed its terminal value, in the direction of its step.
    fn finished(&self, index: &Index, position: Position) -> Option<Truth> {
        let (step, terminal) = (index.step.as_ref()?, index.terminal.as_ref()?);
        let compare = |a: &Formula, how, b: &Formula| {
            let [a, b] = [a, b].map(|formula| Expression::Number(formula.clone()));
            Truth::Relation(position, a.into(), vec![(how, b)])
        };
        let passed = |how| compare(&self.value_of(index.item, position), how, terminal);
        let zero = Formula::integer(0, position);
        let toward = |how| Truth::All(vec![compare(step, how, &zero), passed(how)]);
        Some(match step.constant() {
            Some(1..) => passed(Condition::Gt),
            Some(..=-1) => passed(Condition::Lt),
            _ => Truth::Any(vec![toward(Condition::Gt), toward(Condition::Lt)]),
        })
    }

    fn set_index(&self, index: ItemId, value: Formula, position: Position) -> Statement {
        let action = Action::Assign(self.whole(index, position).into(), Expression::Number(value));
        Statement { position, action }
    }
}

/// The sentences of a for compound, its if clause, and that clause's condition.
fn for_compound(body: &ast::Statement) -> Option<(&[Sentence], &ast::Statement, &ast::Formula)> {
    let StatementKind::Compound(sentences) = &body.kind else { return None };
    let (Sentence::Statement(last), others) = sentences.split_last()? else { return None };
    let StatementKind::Proviso(condition) = &last.kind else { return None };
    Some((others, last, condition))
}

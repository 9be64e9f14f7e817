//! The types of formulas, and what may be compared with what or assigned to what.

use std::rc::Rc;

use oldiron_frontend::{Span, StatusList};
use oldiron_ir::{Condition, Position};

use super::{Resolved, Resolver};
use crate::{
    Reported,
    ast::{self, FormulaKind},
    constant::{self, Constant},
    program::{Call, Entry, Expression, Formula, Literal, Mode, TermKind, Truth, Variable},
    types::{Code, ItemType},
};

/// A formula, before its context has had its say.
pub struct Operand {
    pub span: Span,
    pub kind: Kind,
}

pub enum Kind {
    Number(Formula),
    Truth(Truth),
    Literal(Code, Literal),
    Status(Formula, Rc<StatusList>),
    StatusConstant(Rc<str>),
    Octal { value: i128, digits: u32 },
    Entry(Entry),
}

/// What a context asks for.
#[derive(Clone)]
pub enum Class {
    Number,
    Truth,
    Literal(Code),
    Status(Rc<StatusList>),
}

impl Resolver<'_> {
    pub(super) fn numeric(&mut self, formula: &ast::Formula) -> Resolved<Formula> {
        let operand = self.operand(formula)?;
        self.number(operand)
    }

    pub(super) fn boolean(&mut self, formula: &ast::Formula) -> Resolved<Truth> {
        let operand = self.operand(formula)?;
        self.truth(operand)
    }

    pub(super) fn operand(&mut self, formula: &ast::Formula) -> Resolved<Operand> {
        let (span, position) = (formula.span, formula.span.start);
        self.effort += 1;
        let kind = match &formula.kind {
            FormulaKind::Constant(constant) => Kind::of_constant(constant, position),
            FormulaKind::Named(name, subscripts)
                if subscripts.is_empty() && self.is_procedure(name) =>
            {
                Kind::of_call(self.function(name, &[])?)
            }
            FormulaKind::Call(call) => Kind::of_call(self.function(&call.name, &call.actuals)?),
            FormulaKind::Named(..) | FormulaKind::Index(_) | FormulaKind::Part(..) => {
                Kind::of_variable(self.variable(formula)?.into())
            }
            FormulaKind::Nent(name) => {
                let table = self.designated_table(name)?;
                Kind::Number(self.nent(table, position))
            }
            FormulaKind::Nwdsen(name) => {
                let table = self.designated_table(name)?;
                Kind::Number(Formula::integer(self.program.tables[table].shape.width, position))
            }
            FormulaKind::Entry(name, subscript) => Kind::Entry(self.entry(name, subscript)?),
            FormulaKind::Absolute(inside) => Kind::Number(self.numeric(inside)?.absolute(position)),
            FormulaKind::Signed { negative, operand } => {
                let operand = self.numeric(operand)?;
                Kind::Number(if *negative { operand.negated(position) } else { operand })
            }
            FormulaKind::Arithmetic(operator, left, right) => {
                let (left, right) = (self.numeric(left), self.numeric(right));
                Kind::Number(left?.binary(*operator, right?, position))
            }
            FormulaKind::Relation(first, rest) => Kind::Truth(self.relation(first, rest, span)?),
            FormulaKind::Not(operand) => Kind::Truth(Truth::Not(self.boolean(operand)?.into())),
            FormulaKind::And(all) => Kind::Truth(Truth::All(self.each(all, Self::boolean)?)),
            FormulaKind::Or(any) => Kind::Truth(Truth::Any(self.each(any, Self::boolean)?)),
            FormulaKind::Invalid => return Err(Reported),
        };
        Ok(Operand { span, kind })
    }

    /// The operand as a value of this class.
    pub(super) fn coerce(&mut self, operand: Operand, class: &Class) -> Resolved<Expression> {
        let span = operand.span;
        Ok(match (class, operand.kind) {
            (Class::Number, kind) => Expression::Number(self.number(Operand { span, kind })?),
            (Class::Truth, kind) => Expression::Truth(self.truth(Operand { span, kind })?),
            (&Class::Literal(wanted), Kind::Literal(code, literal)) if code == wanted => {
                Expression::Literal(code, literal)
            }
            (&Class::Literal(code), Kind::Octal { value, digits }) => {
                Expression::Literal(code, Literal::Constant(constant::octal_bytes(value, digits)))
            }
            (Class::Status(_), Kind::Status(formula, _)) => Expression::Number(formula),
            (Class::Status(values), Kind::StatusConstant(name)) => {
                let value = self.status_value(values, &name, span)?;
                Expression::Number(Formula::integer(value, span.start))
            }
            (_, kind) => return Err(self.mismatch(span, kind.noun(), class)),
        })
    }

    /// Checks that what an item of type `from` holds can be assigned to one of type `to`.
    pub(super) fn check_assignable(
        &mut self,
        span: Span,
        from: &ItemType,
        to: &ItemType,
    ) -> Resolved<()> {
        match (Class::of(from), Class::of(to)) {
            (Class::Literal(a), Class::Literal(b)) if a == b => Ok(()),
            (Class::Number, Class::Number) | (Class::Truth, Class::Truth) => Ok(()),
            (Class::Status(_), Class::Status(_)) => Ok(()),
            _ => {
                let (from, to) = (from.noun(), to.noun());
                Err(self.error(span, format!("{from} value cannot be assigned to {to} variable")))
            }
        }
    }

    pub(super) fn status_value(
        &mut self,
        values: &StatusList,
        name: &str,
        span: Span,
    ) -> Resolved<u64> {
        values.value(name).ok_or_else(|| {
            let shown: Vec<_> = values.names().take(8).map(|it| format!("V({it})")).collect();
            let more = if values.names().len() > shown.len() { " and others" } else { "" };
            let list = if shown.is_empty() { "none".into() } else { shown.join(" ") };
            self.error(span, format!("V({name}) is not among the statuses declared: {list}{more}"))
        })
    }

    /// An entry, or the 0 that may stand for one.
    pub(super) fn entry_formula(&mut self, operand: Operand) -> Resolved<Option<Entry>> {
        match operand.kind {
            Kind::Entry(entry) => Ok(Some(entry)),
            Kind::Number(number) if number.constant() == Some(0) => Ok(None),
            _ => Err(self.error(operand.span, "an entry goes only with another entry, or with 0")),
        }
    }

    fn number(&mut self, Operand { span, kind }: Operand) -> Resolved<Formula> {
        match kind {
            Kind::Number(formula) => Ok(formula),
            Kind::Octal { value, .. } => Ok(Formula::integer(value, span.start)),
            other => Err(self.mismatch(span, other.noun(), &Class::Number)),
        }
    }

    fn truth(&mut self, Operand { span, kind }: Operand) -> Resolved<Truth> {
        match kind {
            Kind::Truth(truth) => Ok(truth),
            Kind::Number(number) if matches!(number.constant(), Some(0 | 1)) => {
                Ok(Truth::Constant(number.constant() == Some(1)))
            }
            other => Err(self.mismatch(span, other.noun(), &Class::Truth)),
        }
    }

    fn mismatch(&mut self, span: Span, found: &str, wanted: &Class) -> Reported {
        let wanted = match wanted {
            Class::Number => "a numeric",
            Class::Truth => "a Boolean",
            Class::Literal(code) => code.noun(),
            Class::Status(_) => "a status",
        };
        self.error(span, format!("this is {found} value, where {wanted} one is needed"))
    }

    fn relation(
        &mut self,
        first: &ast::Formula,
        rest: &[(Condition, ast::Formula)],
        span: Span,
    ) -> Resolved<Truth> {
        let formulas = std::iter::once(first).chain(rest.iter().map(|it| &it.1));
        let operands = self.each(formulas, Self::operand)?;
        if operands.iter().any(|operand| matches!(operand.kind, Kind::Entry(_))) {
            return self.entry_relation(operands, rest[0].0, span);
        }
        let class = match operands.iter().find_map(|operand| operand.kind.class()) {
            Some(Class::Truth) => {
                return Err(
                    self.error(span, "Boolean values are not compared: use AND, OR and NOT")
                );
            }
            None if matches!(operands[0].kind, Kind::StatusConstant(_)) => {
                return Err(self.error(span, "a status constant is compared with a status item"));
            }
            class => class.unwrap_or(Class::Number),
        };
        let mut values = self.each(operands, |resolver, it| resolver.coerce(it, &class))?;
        let others = rest.iter().map(|it| it.0).zip(values.split_off(1)).collect();
        Ok(Truth::Relation(span.start, values.remove(0).into(), others))
    }

    fn entry_relation(
        &mut self,
        operands: Vec<Operand>,
        how: Condition,
        span: Span,
    ) -> Resolved<Truth> {
        if operands.len() > 2 || !how.is_equality() {
            return Err(self.error(span, "entries are compared two at a time, with EQ or NQ"));
        }
        let mut entries = self.each(operands, Self::entry_formula)?.into_iter().flatten();
        let same = Truth::SameEntry(entries.next().ok_or(Reported)?, entries.next());
        Ok(if how == Condition::Eq { same } else { Truth::Not(same.into()) })
    }
}

impl Class {
    pub fn of(ty: &ItemType) -> Self {
        match ty {
            ItemType::Number(_) | ItemType::Floating => Self::Number,
            ItemType::Boolean => Self::Truth,
            &ItemType::Literal { code, .. } => Self::Literal(code),
            ItemType::Status { values, .. } => Self::Status(values.clone()),
        }
    }
}

impl Kind {
    pub fn of_constant(constant: &Constant, position: Position) -> Self {
        match constant.clone() {
            Constant::Integer(value) => Self::Number(Formula::integer(value, position)),
            Constant::Octal { value, digits } => Self::Octal { value, digits },
            Constant::Fixed { scaled, precision } => {
                Self::Number(Formula::exact(scaled, Some(precision), position))
            }
            Constant::Floating(value) => {
                Self::Number(Formula::of(&ItemType::Floating, position, TermKind::Floating(value)))
            }
            Constant::Boolean(value) => Self::Truth(Truth::Constant(value)),
            Constant::Literal(code, signs) => Self::Literal(code, Literal::Constant(signs)),
            Constant::Status(name) => Self::StatusConstant(name),
        }
    }

    pub fn of_variable(variable: Rc<Variable>) -> Self {
        let term = TermKind::Variable(variable.clone());
        Self::typed(&variable.ty, variable.position, term, Literal::Variable(variable.clone()))
    }

    fn of_call((call, ty): (Call, ItemType)) -> Self {
        let call = Rc::new(call);
        Self::typed(&ty, call.position, TermKind::Call(call.clone()), Literal::Call(call))
    }

    /// A variable or a function, which is given in both of the forms that it may need.
    fn typed(ty: &ItemType, position: Position, term: TermKind, literal: Literal) -> Self {
        let formula = Formula::of(ty, position, term);
        match Class::of(ty) {
            Class::Number => Self::Number(formula),
            Class::Status(values) => Self::Status(formula, values),
            Class::Literal(code) => Self::Literal(code, literal),
            Class::Truth => {
                let zero = (Condition::Ne, Expression::Number(Formula::integer(0, position)));
                Self::Truth(Truth::Relation(
                    position,
                    Expression::Number(formula).into(),
                    vec![zero],
                ))
            }
        }
    }

    /// The class that it has in any context.
    fn class(&self) -> Option<Class> {
        match self {
            Self::Number(_) => Some(Class::Number),
            Self::Truth(_) => Some(Class::Truth),
            &Self::Literal(code, _) => Some(Class::Literal(code)),
            Self::Status(_, values) => Some(Class::Status(values.clone())),
            _ => None,
        }
    }

    fn noun(&self) -> &'static str {
        match self {
            Self::Number(formula) => match formula.mode() {
                Mode::Floating => ItemType::Floating.noun(),
                Mode::Exact(number) => ItemType::Number(number).noun(),
            },
            Self::Truth(_) => "a Boolean",
            Self::Literal(code, _) => code.noun(),
            Self::Status(..) | Self::StatusConstant(_) => "a status",
            Self::Octal { .. } => "an octal",
            Self::Entry(_) => "an entry",
        }
    }
}

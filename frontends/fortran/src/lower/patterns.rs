//! Octal and hexadecimal constants that stand for floating numbers.
//!
//! Decks write machine constants as bit patterns of their home machine. Where the program goes on to
//! compute with one, it becomes the number that it was at home, which has the same bits there and
//! the right value elsewhere. A pattern that is only moved, masked or matched stays a pattern.

use std::rc::Rc;

use oldiron_machine::{Exact, Model, Platform, Precision};
use rustc_hash::FxHashSet;

use super::{Lowerer, operand::Operand};
use crate::{
    ast::{Action, Arithmetic, Expr, ExprKind, ListItem, Name, Operator, StatementKind, Unit},
    library::Builtin,
    types::DataType,
};

/// The number that a pattern was on the model's own machine, if it is a normalised one.
pub fn home_number(model: Model, precision: Precision, bits: u128) -> Option<Exact> {
    let format = Platform::home(model).format(precision);
    format.decode(bits).filter(|number| format.encode(number) == Ok(bits))
}

impl Lowerer<'_, '_> {
    /// An operand that arithmetic of type `ty` is about to use.
    pub(super) fn as_number(&mut self, operand: Operand, ty: DataType) -> Operand {
        let Operand::Word(word) = operand else { return operand };
        let bits = self.code.function.as_bits(word).filter(|_| ty.precision().is_some());
        match bits.and_then(|bits| home_number(self.model, Precision::Single, bits)) {
            Some(number) => {
                Operand::Scalar(DataType::Real, self.code.float(Precision::Single, number))
            }
            None => operand,
        }
    }

    /// Whether the unit computes with this variable.
    pub(super) fn is_computed(&self, name: &Name) -> bool {
        let names = self.computed_names.get_or_init(|| computed_names(self.scope.unit));
        names.contains(&name.text)
    }
}

fn computed_names(unit: &Unit) -> FxHashSet<Rc<str>> {
    let mut names = FxHashSet::default();
    for statement in &unit.statements {
        if let StatementKind::Action(action) = &statement.kind {
            visit_action(action, &unit.heading.name, &mut names);
        }
    }
    names
}

fn visit_action(action: &Action, function: &Name, names: &mut FxHashSet<Rc<str>>) {
    match action {
        Action::Assignment(targets, value) => {
            visit(value, targets[0].name.text == function.text, names)
        }
        Action::LogicalIf(condition, action) => {
            visit(condition, false, names);
            visit_action(action, function, names);
        }
        Action::ArithmeticIf(value, [negative, _, positive]) => match &value.kind {
            // `IF (A-B) 1,2,1` is how text was matched.
            ExprKind::Binary(Operator::Arithmetic(Arithmetic::Subtract), ..)
                if negative.number == positive.number => {}
            _ => visit(value, false, names),
        },
        Action::Call(_, arguments, _) => arguments.iter().for_each(|it| visit(it, false, names)),
        Action::Transfer(transfer) => visit_items(&transfer.items, names),
        _ => {}
    }
}

fn visit_items(items: &[ListItem], names: &mut FxHashSet<Rc<str>>) {
    for item in items {
        match item {
            ListItem::Value(value) => visit(value, false, names),
            ListItem::Loop(items, _) => visit_items(items, names),
        }
    }
}

fn visit(expr: &Expr, is_computed: bool, names: &mut FxHashSet<Rc<str>>) {
    match &expr.kind {
        ExprKind::Constant(_) => {}
        ExprKind::Variable(variable) => {
            names.extend(is_computed.then(|| variable.name.text.clone()));
            let computes =
                Builtin::find(&variable.name.text).is_some_and(|it| it.argument.is_some());
            variable.subscripts().iter().for_each(|argument| visit(argument, computes, names));
        }
        ExprKind::Parenthesised(inner) => visit(inner, is_computed, names),
        ExprKind::Negate(inner) => visit(inner, true, names),
        ExprKind::Not(inner) => visit(inner, false, names),
        ExprKind::Binary(operator, left, right) => {
            let computes = match operator {
                Operator::Relation(condition) => !condition.is_equality(),
                other => !matches!(other, Operator::And | Operator::Or),
            };
            visit(left, computes, names);
            visit(right, computes, names);
        }
    }
}

//! Finds whether a unit keeps anything but text in its characters.
//!
//! One that does may give a character the very pattern that `--check` takes for "not set".

use oldiron_frontend::lower::check;
use oldiron_machine::Model;

use super::{Initial, Preset, Resolver, Variable};
use crate::{
    Mode,
    ast::{Declaration, Expr, ExprKind, Kind, Operator},
    literal::Literal,
};

impl Resolver<'_, '_> {
    pub(super) fn find_binary_text(&mut self) {
        let is_binary = |it: &Preset| !matches!(&it.value, Initial::Literal(Literal::Text(codes)) if !has_mark(codes));
        let strings = self.symbols.variables.values().filter(|it| is_character(it));
        let mut found = strings.flat_map(|it| &it.presets).any(is_binary);
        self.each_statement(|resolver, kind| {
            found |= resolver.stores_binary(kind.action());
            kind.each_expression(&mut |whole| whole.walk(&mut |it| found |= resolver.is_pun(it)));
            Ok(())
        });
        self.symbols.has_binary_text = found;
    }

    fn stores_binary(&self, kind: &Kind) -> bool {
        match kind {
            Kind::Assign(Expr { kind: ExprKind::As(target, _), .. }, _) => self.names_text(target),
            Kind::Iterated(_, body) | Kind::Sequence(body) => {
                body.iter().any(|it| self.stores_binary(it))
            }
            Kind::Declare(Declaration::Equivalence(groups)) => {
                groups.iter().flatten().any(|it| self.names_text(it))
            }
            _ => false,
        }
    }

    fn is_pun(&self, expression: &Expr) -> bool {
        match &expression.kind {
            ExprKind::Literal(Literal::Text(codes)) => has_mark(codes),
            ExprKind::As(_, mode) | ExprKind::Indirect(_, mode) => mode.is_text(),
            ExprKind::Unary(Operator::Location, operand) => self.names_text(operand),
            _ => false,
        }
    }

    fn names_text(&self, expression: &Expr) -> bool {
        let found =
            expression.field_or_name().and_then(|name| self.symbols.find(self.routine, name));
        found.is_some_and(|id| is_character(&self.symbols[id]))
    }
}

fn is_character(variable: &Variable) -> bool {
    variable.mode == Mode::Character
}

fn has_mark(codes: &[u8]) -> bool {
    codes.contains(&(check::unset_unit(Model::S370) as u8))
}

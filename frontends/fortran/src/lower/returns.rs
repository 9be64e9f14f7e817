//! The ways out of a routine.

use oldiron_frontend::{Span, lower::return_code};
use oldiron_ir::Value;

use super::{Lowerer, storage::Place};
use crate::{
    ast::{Expr, Name},
    report::{Result, refuse},
    resolve::Class,
    types::DataType,
};

impl Lowerer<'_, '_> {
    pub(super) fn return_statement(&mut self, which: Option<&Expr>, span: Span) -> Result<()> {
        if self.scope.unit.is_program() {
            self.report.extension(span, "RETURN in a main program");
        }
        let Some(which) = which else { return self.leave(None) };
        if self.scope.unit.is_function() || self.scope.unit.is_program() {
            return refuse(which.span, "only a subroutine can take an alternate return");
        }
        let has_stars = self.scope.unit.headings().any(|heading| heading.stars > 0);
        let code = match which.as_name().map(|name| self.scope.class(name)) {
            Some(Class::Returns(n)) => self.number(n as i128),
            _ if has_stars => self.strict_integer(which, "the number of a return")?,
            _ => {
                let message = "this is not in the subroutine's RETURNS list, and it has no `*` \
                               among its dummy arguments";
                return refuse(which.span, message);
            }
        };
        self.leave(Some(code))
    }

    /// Returns, by an alternate return if one is given.
    pub(super) fn leave(&mut self, alternate: Option<Value>) -> Result<()> {
        if self.has_alternate_returns {
            let code = alternate.unwrap_or_else(|| self.number(0));
            return_code::set(&mut self.output.module, &mut self.code, code);
        }
        let unit = self.scope.unit;
        if !unit.is_function() || self.has_entries {
            self.code.ret(&[]);
            return Ok(());
        }
        let name = Name { span: self.code.position.into(), ..unit.heading.name.clone() };
        self.return_value(&name, self.scope.type_of(&name))
    }

    pub(super) fn return_value(&mut self, name: &Name, ty: DataType) -> Result<()> {
        let place = Place { ty, address: self.base(name) };
        let value = self.checked_load(place, name, &[])?;
        self.code.ret(value.parts());
        Ok(())
    }
}

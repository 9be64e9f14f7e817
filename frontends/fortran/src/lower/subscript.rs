//! The addresses of array elements.

use oldiron_frontend::lower::{check, fail_if};
use oldiron_ir::{Condition, Value};

use super::{Lowerer, storage::Place};
use crate::{
    ast::{Arithmetic, Expr, ExprKind, Extent, Name, Operator, Variable},
    report::{Result, refuse},
    resolve::Class,
    types::DataType,
};

/// A subscript as a computed part, if it has one, plus a constant.
type Subscript = (Option<Value>, i64);

impl Lowerer<'_, '_> {
    /// A variable or an element, and its subscripts if the program checks them.
    pub(super) fn element(&mut self, variable: &Variable) -> Result<(Place, Vec<Value>)> {
        let name = &variable.name;
        let Some(list) = &variable.list else { return Ok((self.simple_place(name)?, Vec::new())) };
        let extents = self.scope.extents(name);
        if extents.is_empty() && self.scope.unit.damaged {
            return Ok((self.simple_place(name)?, Vec::new()));
        }
        self.check_subscript_list(name, list)?;
        let subscripts: Vec<_> = list.iter().map(|it| self.subscript(it)).collect::<Result<_>>()?;
        self.at(name.span);
        let checked =
            if self.options.check { self.check_subscripts(name, &subscripts)? } else { Vec::new() };
        let Place { ty, mut address } = self.simple_place(name)?;
        let mut stride = self.code.distance(ty.units(self.model) as i64);
        let mut varying = Vec::new();
        // What does not vary is added first, and the first subscript last, so that a loop can
        // keep the most outside it.
        for (n, &(computed, constant)) in subscripts.iter().enumerate() {
            if n > 0 {
                let extent = self.extent(&extents[n - 1])?;
                stride = self.code.index(extent, stride);
            }
            if constant != 1 {
                let steps = self.number(i128::from(constant) - 1);
                let distance = self.code.index(steps, stride);
                address = self.code.add(address, distance);
            }
            varying.extend(computed.map(|computed| (computed, stride)));
        }
        for (computed, stride) in varying.into_iter().rev() {
            let distance = self.code.index(computed, stride);
            address = self.code.add(address, distance);
        }
        Ok((Place { ty, address }, checked))
    }

    /// The number of elements in these dimensions.
    pub(super) fn product(&mut self, extents: &[Extent]) -> Result<Value> {
        let fixed = extents.iter().filter_map(Extent::fixed).fold(1, u64::saturating_mul);
        let mut count = self.number(fixed);
        for extent in extents.iter().filter(|it| it.fixed().is_none()) {
            let extent = self.extent(extent)?;
            count = self.code.mul(count, extent);
        }
        Ok(count)
    }

    pub(super) fn extent(&mut self, extent: &Extent) -> Result<Value> {
        match extent {
            Extent::Fixed(size) => Ok(self.number(*size)),
            Extent::Adjustable(name) => match self.homes.bounds.get(&name.text) {
                Some(&value) => Ok(value),
                None => {
                    let place = self.simple_place(name)?;
                    let value = self.load(place);
                    self.scalar(value, DataType::Integer, name.span)
                }
            },
        }
    }

    fn check_subscript_list(&self, name: &Name, list: &[Expr]) -> Result<()> {
        if list.is_empty() {
            return refuse(
                name.span,
                format!("{name} has parentheses after it, but no subscripts"),
            );
        }
        if let class @ Class::StatementFunction(..) = self.scope.class(name) {
            return refuse(
                name.span,
                format!("{name} is {}, and cannot be given a value", class.description()),
            );
        }
        let outcome = self.scope.check_subscript_count(name, list.len());
        if self.scope.extents(name).is_empty() && list.iter().all(|it| it.as_name().is_some()) {
            let note = "a statement function must come before the first executable statement";
            return outcome.map_err(|problem| problem.with_note(note));
        }
        outcome
    }

    fn subscript(&mut self, subscript: &Expr) -> Result<Subscript> {
        if self.options.standard_warnings && !self.is_standard(subscript) {
            self.report.extension(subscript.span, "a subscript of this form");
        }
        // A check needs the whole value.
        let parts = if self.options.check { None } else { self.split_constant(subscript) };
        let (computed, constant) = parts.unwrap_or((Some(subscript), 0));
        Ok((computed.map(|it| self.integer(it)).transpose()?, constant))
    }

    /// The variable, if any, and the constant of a subscript of the form `k`, `v+k` or `v-k`.
    fn split_constant<'e>(&self, subscript: &'e Expr) -> Option<(Option<&'e Expr>, i64)> {
        let small = |it: &Expr| i32::try_from(it.as_integer()?).ok().map(i64::from);
        let ExprKind::Binary(Operator::Arithmetic(operation), v, k) = &subscript.kind else {
            return Some((None, small(subscript)?));
        };
        let constant = match operation {
            Arithmetic::Add => small(k)?,
            Arithmetic::Subtract => -small(k)?,
            _ => return None,
        };
        self.is_integer_variable(v).then_some((Some(v), constant))
    }

    fn is_integer_variable(&self, expr: &Expr) -> bool {
        expr.as_name().is_some_and(|name| self.scope.type_of(name).is_integer())
    }

    /// Whether a subscript is one of ASA's forms, from `k` to `c*v+k`.
    fn is_standard(&self, subscript: &Expr) -> bool {
        let is_constant =
            |it: &Expr| matches!(it.kind, ExprKind::Constant(_)) && it.as_integer().is_some();
        let is_term = |it: &Expr| match &it.kind {
            ExprKind::Binary(Operator::Arithmetic(Arithmetic::Multiply), c, v) => {
                is_constant(c) && self.is_integer_variable(v)
            }
            _ => self.is_integer_variable(it),
        };
        match &subscript.kind {
            ExprKind::Binary(
                Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract),
                term,
                k,
            ) => is_term(term) && is_constant(k),
            _ => is_constant(subscript) || is_term(subscript),
        }
    }

    /// The last subscript that is given ranges over all the dimensions that are left. A dummy
    /// array that ends in a dimension of 1 has any length.
    fn check_subscripts(&mut self, name: &Name, subscripts: &[Subscript]) -> Result<Vec<Value>> {
        let extents = self.scope.extents(name);
        let values: Vec<_> = subscripts.iter().filter_map(|subscript| subscript.0).collect();
        for (n, &value) in values.iter().enumerate() {
            let covered = if n + 1 == values.len() { &extents[n..] } else { &extents[n..=n] };
            let is_one = |extent: &Extent| extent.fixed() == Some(1);
            let is_open =
                self.scope.is_dummy(name) && extents[n + covered.len() - 1..].iter().all(is_one);
            let what = if extents.len() == 1 {
                format!("the subscript of {name}")
            } else {
                format!("subscript {} of {name}", n + 1)
            };
            if is_open {
                let below = self.code.compare_with(Condition::Lt, value, 1);
                let message = format!("{what} is {{}}, and must be at least 1");
                fail_if(&mut self.output.module, &mut self.code, below, &message, &[value]);
            } else {
                let range = (self.number(1), self.product(covered)?);
                check::subscript(&mut self.output.module, &mut self.code, &what, value, range);
            }
        }
        Ok(values)
    }
}

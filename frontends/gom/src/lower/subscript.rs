//! From subscripts to the address of an element.

use oldiron_frontend::{
    Span,
    lower::{check, count},
};
use oldiron_ir::{Condition, Value, gom::WORD_BYTES};

use super::{Emit, Lowerer, Operand, WORD, place::Place};
use crate::{
    Mode, Result,
    ast::{Expr, ExprKind},
    error,
    resolve::{Array, Role, Shape, Storage, Variable},
};

impl Lowerer<'_, '_> {
    pub(super) fn element(
        &mut self,
        array: &Expr,
        subscripts: &[Expr],
        span: Span,
    ) -> Result<Place> {
        let whole = self.subscripted(array, subscripts, span)?;
        let values = subscripts.iter().map(|it| self.subscript_value(it)).collect::<Result<_>>()?;
        self.element_at(&whole, values, span)
    }

    /// The array of a subscripted expression, if it takes that many subscripts.
    pub(super) fn subscripted(
        &mut self,
        array: &Expr,
        subscripts: &[Expr],
        span: Span,
    ) -> Result<Place> {
        let whole = self.place(array)?;
        let Some(variable) = whole.variable.map(|id| &self.symbols[id]) else {
            let is_linear = subscripts.len() == 1;
            return if is_linear {
                Ok(whole)
            } else {
                error(span, "this takes only one subscript")
            };
        };
        let (name, count) = (&variable.name, subscripts.len());
        let is_zero = self.symbols.integer(self.statement, &subscripts[0]).is_ok_and(|it| it == 0);
        let rank = match &variable.shape {
            _ if !whole.subscripts.is_empty() => return error(span, "this already has subscripts"),
            Shape::Scalar if count == 1 && (is_zero || self.may_overrun(variable)) => 1,
            Shape::Scalar
                if matches!(subscripts[0].kind, ExprKind::Range(..) | ExprKind::Stretch(..)) =>
            {
                1
            }
            Shape::Scalar | Shape::Vector
                if variable.dummy().is_some_and(|it| it.shape_cell.is_some()) =>
            {
                count
            }
            Shape::Scalar => {
                let message =
                    format!("{name} has no dimensions; a function is written `{name}.(...)`");
                return error(span, message);
            }
            Shape::Vector => 1,
            Shape::Array(array) if array.bounds.is_empty() => count,
            Shape::Array(array) => array.bounds.len(),
        };
        match rank {
            _ if count == 1 || count == rank => Ok(whole),
            1 => error(span, format!("{name} takes 1 subscript, not {count}")),
            _ => {
                error(span, format!("{name} takes {rank} subscripts or a linear one, not {count}"))
            }
        }
    }

    /// Whether a name with no dimensions may fairly be subscripted to reach what follows it.
    fn may_overrun(&self, variable: &Variable) -> bool {
        variable
            .home
            .is_none_or(|(area, _)| self.symbols.areas[area].members.len() > 1 && self.is_mad())
    }

    pub(super) fn subscript_value(&mut self, subscript: &Expr) -> Result<Value> {
        match self.operand(subscript)? {
            it if it.mode.is_arithmetic() && it.mode != Mode::Long => {
                Ok(self.convert_number(it, Mode::Integer).value)
            }
            other => error(subscript.span, format!("a subscript cannot be {}", other.mode)),
        }
    }

    pub(super) fn element_at(
        &mut self,
        whole: &Place,
        subscripts: Vec<Value>,
        span: Span,
    ) -> Result<Place> {
        let variable = whole.variable.map(|id| &self.symbols[id]);
        let size = whole.mode.size();
        let shown = subscripts.clone();
        let (address, linear) = match (variable, self.fixed_bounds(variable, subscripts.len())) {
            (Some(variable), Some(bounds)) => {
                self.fixed_element(whole.address, variable, bounds, &subscripts)
            }
            (Some(variable), None) if subscripts.len() > 1 || self.has_one_range(variable) => {
                let linear = self.described_subscript(whole.address, variable, &subscripts)?;
                self.check_linear(whole, linear, span);
                (self.code.element(whole.address, linear, size), linear)
            }
            _ => {
                self.check_linear(whole, subscripts[0], span);
                (self.code.element(whole.address, subscripts[0], size), subscripts[0])
            }
        };
        let skipped = self.code.function.as_number(linear);
        let elements = whole.elements.zip(skipped).map(|(all, skipped)| all - skipped as i64);
        let subscripts = if shown.len() > 2 { vec![linear] } else { shown };
        Ok(Place { address, elements: elements.filter(|&it| it > 0), subscripts, ..whole.clone() })
    }

    fn has_one_range(&self, variable: &Variable) -> bool {
        matches!(&variable.shape, Shape::Array(array) if array.bounds.len() == 1)
    }

    /// The bounds for this many subscripts, if nothing can change them.
    pub(super) fn fixed_bounds<'v>(
        &self,
        variable: Option<&'v Variable>,
        count: usize,
    ) -> Option<&'v [(i64, i64)]> {
        let Shape::Array(Array { bounds, vector, may_call }) = &variable?.shape else {
            return None;
        };
        let is_fixed = !may_call && !self.symbols[vector.0].is_assigned;
        (is_fixed && bounds.len() == count).then_some(bounds)
    }

    /// The address of an element, and its linear subscript. Arrays are stored row by row.
    fn fixed_element(
        &mut self,
        start: Value,
        variable: &Variable,
        bounds: &[(i64, i64)],
        subscripts: &[Value],
    ) -> (Value, Value) {
        let size = variable.mode.size();
        let mut stride: i64 = bounds.iter().map(|(low, high)| high - low + 1).product();
        let (mut bias, mut terms) = (self.layout().origin, Vec::new());
        for (n, (&subscript, &(low, high))) in (1..).zip(subscripts.iter().zip(bounds)) {
            if self.checks() && (variable.dummy().is_none() || high > low) {
                let (what, range) = (
                    format!("subscript {n} of {}", variable.name),
                    (self.word(low), self.word(high)),
                );
                check::subscript(&mut self.out.module, &mut self.code, &what, subscript, range);
            }
            stride /= high - low + 1;
            bias -= low * stride;
            terms.push((subscript, stride));
        }
        let (mut address, mut linear) = (self.code.offset(start, bias * size), self.word(bias));
        for (subscript, stride) in terms {
            address = self.code.element(address, subscript, stride * size);
            let stride = self.word(stride);
            let term = count::mul(&mut self.code, subscript, stride);
            linear = count::add(&mut self.code, linear, term);
        }
        (address, linear)
    }

    /// The linear subscript that the dimension vector gives, or the function that it names.
    fn described_subscript(
        &mut self,
        start: Value,
        variable: &Variable,
        subscripts: &[Value],
    ) -> Result<Value> {
        let base = self.base_address(variable)?;
        let mut linear = count::plus(&mut self.code, subscripts[0], -1);
        for (n, &subscript) in (1..).zip(&subscripts[1..]) {
            let span = self.vector_word(base, n);
            let (rows, column) =
                (self.code.mul(linear, span), count::plus(&mut self.code, subscript, -1));
            linear = self.code.add(rows, column);
        }
        let first = self.vector_word(base, 0);
        let linear = self.code.add(linear, first);
        if !matches!(&variable.shape, Shape::Array(array) if array.may_call) {
            return Ok(linear);
        }
        let vector = self.code.offset(base, -WORD_BYTES * self.layout().base);
        let function = self.vector_word(vector, 0);
        let has_function = self.code.compare_with(Condition::Ne, function, 0);
        self.activation.has_called = true;
        Ok(self.value_if(has_function, linear, |it| {
            let mut arguments = vec![start, vector];
            arguments.extend(
                subscripts.iter().map(|&value| it.spill(Operand { mode: Mode::Integer, value })),
            );
            let function = it.code.pointer(function);
            it.code.call_indirect(function, &arguments, &[WORD])[0]
        }))
    }

    /// A dummy that is declared `(1)` has whatever size its argument has.
    pub(super) fn check_linear(&mut self, whole: &Place, linear: Value, span: Span) {
        let variable = whole.variable.map(|id| &self.symbols[id]);
        let declared = variable.filter(|it| {
            it.shape != Shape::Scalar && (it.dummy().is_none() || it.elements > 2 && self.checks())
        });
        let Some(count) =
            declared.map(|it| it.elements).or(whole.elements.filter(|_| variable.is_none()))
        else {
            return;
        };
        let what = format!("the subscript of {}", variable.map_or("this constant", |it| &it.name));
        let is_shared = variable.is_some_and(|it| {
            matches!(self.symbols.storage(it), Some(Storage::Record | Storage::Common))
        });
        if let Some(n) =
            self.code.function.as_number(linear).filter(|&n| n < 0 || n >= count.into())
            && !is_shared
        {
            let message = format!("{what} is {n}, outside its range of 0 to {}", count - 1);
            self.out.diagnostics.warning(span, message);
        }
        // A wrong label or function would send control astray, so these are always checked.
        let steers = matches!(whole.mode, Mode::Label | Mode::Function) && !is_shared;
        if self.checks() || steers || variable.is_some_and(|it| matches!(it.role, Role::Label(_))) {
            let range = (self.word(0), self.word(count - 1));
            check::subscript(&mut self.out.module, &mut self.code, &what, linear, range);
        }
    }
}

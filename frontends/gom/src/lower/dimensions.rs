//! Dimension vectors, and SETDIM.

use oldiron_frontend::{Span, lower::count};
use oldiron_ir::{Condition, Value, gom::WORD_BYTES};

use super::{Emit, Lowerer, WORD, place::Place};
use crate::{
    Mode, Result,
    ast::{Expr, ExprKind},
    error,
    resolve::{Array, Shape, Variable, VectorLayout},
};

/// The element of a GOM dimension vector that holds the highest linear subscript.
const SIZE_WORD: i64 = 2;

impl Lowerer<'_, '_> {
    /// The address of the base in an array's dimension vector.
    pub(super) fn base_address(&mut self, variable: &Variable) -> Result<Value> {
        if let Shape::Array(Array { vector: (vector, start), .. }) = variable.shape {
            if self.is_field(&self.symbols[vector]) {
                return error(variable.span, "a dimension vector cannot be in a dynamic record");
            }
            let vector = self.address_of(vector)?;
            return Ok(self.code.offset(vector, WORD_BYTES * (start + self.layout().base)));
        }
        let Some(cell) = variable.dummy().and_then(|dummy| dummy.shape_cell) else {
            return error(self.span(), format!("{} has no dimension vector", variable.name));
        };
        let cell = self.address_of(cell)?;
        let located = self.code.load(WORD, cell);
        let is_missing = self.code.compare_with(Condition::Eq, located, 0);
        let message = format!("the argument for {} is not an array with dimensions", variable.name);
        self.fail_if(is_missing, &message, &[]);
        Ok(self.code.pointer(located))
    }

    pub(super) fn vector_word(&mut self, vector: Value, n: i64) -> Value {
        let address = self.code.offset(vector, WORD_BYTES * n);
        self.code.load(WORD, address)
    }

    pub(super) fn dimension_vector(&mut self, array: &Expr) -> Result<Place> {
        let Some(variable) = self.named(array).filter(|it| matches!(it.shape, Shape::Array(_)))
        else {
            self.place(array)?;
            return error(array.span, "only an array of several dimensions has a dimension vector");
        };
        let base = self.base_address(variable)?;
        Ok(Place::at(self.code.offset(base, -WORD_BYTES * self.layout().base), Mode::Integer))
    }

    /// The bounds of the last of `count` subscripts.
    pub(super) fn last_bounds(
        &mut self,
        whole: &Place,
        count: usize,
    ) -> Result<(Value, Option<Value>)> {
        let variable = whole.variable.map(|id| &self.symbols[id]);
        if let Some(&(low, high)) = self.fixed_bounds(variable, count).and_then(<[_]>::last) {
            return Ok((self.word(low), Some(self.word(high))));
        }
        match variable {
            Some(variable) if count > 1 && !self.is_mad() => {
                let (base, last) = (self.base_address(variable)?, 3 * count as i64 - 1);
                Ok((self.vector_word(base, last - 1), Some(self.vector_word(base, last))))
            }
            _ => {
                let elements =
                    variable.map(|it| it.elements).or(whole.elements).filter(|_| count == 1);
                Ok((self.word(0), elements.map(|count| self.word(count - 1))))
            }
        }
    }

    /// `SETDIM.(array, ranges)`.
    pub(super) fn set_dimensions(&mut self, arguments: &[Expr], span: Span) -> Result<()> {
        let array = arguments.first().filter(|it| it.subscripts().is_empty());
        let Some(variable) = array.and_then(|array| self.named(array)) else {
            return error(
                span,
                "SETDIM. takes the name of an array, and a range for each subscript",
            );
        };
        let (base, ranges) = (self.base_address(variable)?, &arguments[1..]);
        let declared =
            if let Shape::Array(array) = &variable.shape { array.bounds.len() } else { 0 };
        if ranges.is_empty() || declared != 0 && declared != ranges.len() {
            return error(
                span,
                format!("SETDIM. needs a range for each subscript of {}", variable.name),
            );
        }
        let bounds =
            ranges.iter().map(|range| self.new_bounds(range)).collect::<Result<Vec<_>>>()?;
        let origin = self.origin(base, ranges.len() as i64, declared != 0);
        self.reshape(variable, (base, origin), &bounds);
        Ok(())
    }

    /// Rewrites a dimension vector, from its base on, for an array that starts at `origin`.
    fn reshape(
        &mut self,
        variable: &Variable,
        (base, origin): (Value, Value),
        bounds: &[(Value, Value)],
    ) {
        let (mut offset, mut count, mut words) = (self.word(0), self.word(1), Vec::new());
        for &(low, high) in bounds {
            let difference = self.code.sub(high, low);
            let (span, below) =
                (count::plus(&mut self.code, difference, 1), count::plus(&mut self.code, low, -1));
            let rows = count::mul(&mut self.code, offset, span);
            (offset, count) = (self.code.sub(rows, below), count::mul(&mut self.code, count, span));
            words.push(span);
        }
        words[0] = self.code.add(origin, offset);
        self.check_room(variable, origin, count);
        if !self.is_mad() {
            words.extend(bounds.iter().flat_map(|&(low, high)| [low, high]));
            let (end, size) = (
                self.code.add(origin, count),
                self.code.offset(base, WORD_BYTES * (SIZE_WORD - self.layout().base)),
            );
            let highest = count::plus(&mut self.code, end, -1);
            self.code.store(size, highest);
        }
        for (n, word) in (0..).zip(words) {
            let address = self.code.offset(base, WORD_BYTES * n);
            self.code.store(address, word);
        }
    }

    /// The linear subscript of an array's first element, which SETDIM leaves where it is.
    fn origin(&mut self, base: Value, rank: i64, is_declared: bool) -> Value {
        if is_declared || self.is_mad() {
            return self.word(self.layout().origin);
        }
        let mut offset = self.word(0);
        for n in 0..rank {
            let (span, low) = (self.vector_word(base, n), self.vector_word(base, rank + 2 * n));
            let (rows, below) =
                (count::mul(&mut self.code, offset, span), count::plus(&mut self.code, low, -1));
            offset = self.code.add(rows, below);
        }
        let old = self.vector_word(base, 0);
        self.code.add(old, offset)
    }

    fn new_bounds(&mut self, range: &Expr) -> Result<(Value, Value)> {
        match &range.kind {
            ExprKind::Range(Some(low), Some(high)) => {
                Ok((self.subscript_value(low)?, self.subscript_value(high)?))
            }
            _ => Ok((self.word(1), self.subscript_value(range)?)),
        }
    }

    fn check_room(&mut self, variable: &Variable, origin: Value, count: Value) {
        if variable.dummy().is_none() {
            let all = self.word(variable.elements);
            let room = self.code.sub(all, origin);
            let is_over = self.code.compare(Condition::Above, count, room);
            let message = format!("SETDIM. asks for {{}} elements, but {} has {{}}", variable.name);
            self.fail_if(is_over, &message, &[count, room]);
        }
    }

    pub(super) fn layout(&self) -> VectorLayout {
        VectorLayout::of(self.program.dialect)
    }
}

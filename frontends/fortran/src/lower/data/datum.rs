//! A constant as the initial value of a variable of some type.

use oldiron_ir::Datum;
use oldiron_machine::{Exact, Model, mask};

use super::values::{Run, number};
use crate::{
    ast::{Constant, Name},
    lower::{
        Lowerer,
        expression::{bit_pattern, integer_pattern},
        patterns::home_number,
    },
    report::{Result, refuse},
    types::{DataType, truth_number},
};

impl Lowerer<'_, '_> {
    /// One datum, or two for the parts of a complex variable. A number is converted to the type.
    pub(super) fn data_for(&mut self, name: &Name, run: &Run) -> Result<Vec<Datum>> {
        let (model, ty, span) = (self.model, self.scope.type_of(name), run.span);
        let units = ty.units(model) as u32;
        let width = units * model.unit_bits();
        let pattern = match (&run.value, number(&run.value, run.negated), ty.precision()) {
            (Constant::Complex(_, parts), _, Some(precision)) => {
                return Ok(parts.iter().map(|it| Datum::Float(precision, it.clone())).collect());
            }
            (_, Some(number), Some(precision)) => {
                let parts = [number, Exact::default()].into_iter().take(ty.item().parts() as usize);
                return Ok(parts.map(|part| Datum::Float(precision, part)).collect());
            }
            (Constant::Bits(bits), ..) => return self.bits_for(name, *bits, run),
            (Constant::Logical(truth), ..) if ty.is_logical() && !run.negated => {
                self.cell().pattern(truth_number(model, *truth))
            }
            (Constant::Integer(value), ..) if !ty.is_logical() || ty == DataType::Byte => {
                integer_pattern(model, *value, run.negated, span)?
            }
            (Constant::Float(..), Some(number), _) if !ty.is_logical() => {
                let Some(magnitude) = number.whole_magnitude() else {
                    return refuse(span, "this constant is too large for an integer");
                };
                integer_pattern(model, magnitude as i128, number.negative, span)?
            }
            _ => return refuse(span, format!("{name} is {ty}, and cannot start with this value")),
        };
        if ty == DataType::Halfword && !ty.stored(model).holds(self.cell().value(pattern)) {
            return refuse(span, format!("this constant does not fit {name}, which is {ty}"));
        }
        Ok(vec![Datum::integer(model, pattern & mask(width), units)])
    }

    /// IBM's constants fill a variable from the right. An octal one is the first word of a longer
    /// variable.
    fn bits_for(&mut self, name: &Name, bits: u128, run: &Run) -> Result<Vec<Datum>> {
        let (model, ty) = (self.model, self.scope.type_of(name));
        let units = ty.units(model) as u32;
        let filled = if model == Model::S370 { units } else { 1 };
        let pattern = bit_pattern(model, bits, run.negated, filled * model.unit_bits(), run.span)?;
        let precision = ty.precision().filter(|_| !ty.is_complex() && self.is_computed(name));
        let whole = pattern.checked_shl((units - filled) * model.unit_bits()).unwrap_or(0);
        if let Some((precision, number)) =
            precision.and_then(|it| Some((it, home_number(model, it, whole)?)))
        {
            return Ok(vec![Datum::Float(precision, number)]);
        }
        let rest = (units > filled).then(|| Datum::Units(vec![0; (units - filled) as usize]));
        Ok(std::iter::once(Datum::integer(model, pattern, filled)).chain(rest).collect())
    }
}

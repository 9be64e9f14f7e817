//! The values of expressions, and conversions among their types.

use std::rc::Rc;

use oldiron_frontend::{Span, text};
use oldiron_ir::{Condition, Constant, Type, Value};
use oldiron_machine::{Exact, Model, Precision, sign_extend};

use super::{Lowerer, storage::Place};
use crate::{
    ast::Text,
    report::{Result, refuse},
    types::{DataType, truth_number},
};

#[derive(Clone, Debug)]
pub enum Operand {
    /// A number that is not complex, or a logical value as it is stored.
    Scalar(DataType, Value),
    Complex(Precision, [Value; 2]),
    /// The `bool` of a comparison.
    Truth(Value),
    /// A typeless cell, which takes the type of what it meets without changing a bit.
    Word(Value),
    /// Typeless too, and as long as what it meets.
    Text(Rc<Text>),
}

/// A real constant of more digits than this was double precision to IBM's compilers.
const SHORT_DIGITS: usize = 7;

/// Every floating format holds the integers below this exactly.
const EXACT_INTEGERS: i128 = 1 << 21;

impl Operand {
    /// From the one or two parts of a value.
    pub fn new(ty: DataType, parts: &[Value]) -> Self {
        match (ty.precision(), parts) {
            (Some(precision), &[real, imaginary]) => Self::Complex(precision, [real, imaginary]),
            _ => Self::Scalar(ty, parts[0]),
        }
    }

    /// `None` if it is typeless.
    pub fn ty(&self) -> Option<DataType> {
        match self {
            Self::Scalar(ty, _) => Some(*ty),
            Self::Complex(precision, _) => Some(DataType::complex(*precision)),
            Self::Truth(_) => Some(DataType::Logical),
            Self::Word(_) | Self::Text(_) => None,
        }
    }

    pub fn is_logical(&self) -> bool {
        self.ty().is_some_and(DataType::is_logical)
    }

    /// The parts of a value that [`Lowerer::convert`] has given.
    pub fn parts(&self) -> &[Value] {
        match self {
            Self::Scalar(_, value) | Self::Truth(value) | Self::Word(value) => {
                std::slice::from_ref(value)
            }
            Self::Complex(_, parts) => parts,
            Self::Text(_) => &[],
        }
    }
}

impl Lowerer<'_, '_> {
    /// The operand as assignment would make it, by the manual's Table 1.
    pub(super) fn convert(
        &mut self,
        operand: Operand,
        to: DataType,
        span: Span,
    ) -> Result<Operand> {
        let parts = match operand {
            Operand::Text(text) => return Ok(self.text_as(&text, to, span)),
            Operand::Word(word) if to.precision().is_some() => {
                [Some(self.code.bitcast(word, Type::SINGLE)), None]
            }
            Operand::Word(word) => [Some(word), None],
            _ if operand.is_logical() && !to.is_logical() => {
                return refuse(span, format!("a logical value cannot be made {to}"));
            }
            _ if !operand.is_logical() && to.is_logical() => {
                return refuse(span, "a number cannot be made LOGICAL");
            }
            Operand::Truth(truth) => {
                let [yes, no] = [true, false].map(|it| self.number(truth_number(self.model, it)));
                [Some(self.code.select(truth, yes, no)), None]
            }
            Operand::Scalar(_, value) => [Some(value), None],
            Operand::Complex(_, parts) => parts.map(Some),
        };
        let part = |this: &mut Self, part: Option<Value>| match part {
            Some(value) => this.convert_part(value, to.part(this.model)),
            None => this.zero(to.part(this.model)),
        };
        let first = part(self, parts[0]);
        Ok(if to.is_complex() {
            Operand::new(to, &[first, part(self, parts[1])])
        } else {
            Operand::Scalar(to, first)
        })
    }

    /// The one value of an operand in a type that is not complex.
    pub(super) fn scalar(&mut self, operand: Operand, to: DataType, span: Span) -> Result<Value> {
        Ok(self.convert(operand, to, span)?.parts()[0])
    }

    pub(super) fn pair(
        &mut self,
        operand: Operand,
        to: DataType,
        span: Span,
    ) -> Result<[Value; 2]> {
        let operand = self.convert(operand, to, span)?;
        Ok([operand.parts()[0], operand.parts()[1]])
    }

    /// The bits of an operand's first cell.
    pub(super) fn word(&mut self, operand: Operand, span: Span) -> Result<Value> {
        match operand.ty() {
            Some(ty) if ty.precision().is_some() => {
                let real = self.scalar(operand, DataType::Real, span)?;
                Ok(self.code.bitcast(real, self.cell()))
            }
            ty => self.scalar(operand, ty.unwrap_or(DataType::Integer), span),
        }
    }

    /// Whether a logical cell is true.
    pub(super) fn is_true(&mut self, cell: Value) -> Value {
        if self.model.is_ones_complement() {
            self.sign_bit(cell)
        } else {
            self.code.compare_with(Condition::Ne, cell, 0)
        }
    }

    /// Whether an integer's sign bit is set, as it is in -0.
    pub(super) fn sign_bit(&mut self, integer: Value) -> Value {
        if self.model.is_ones_complement() {
            self.code.compare_with(Condition::Above, integer, self.cell().range().1)
        } else {
            self.code.compare_with(Condition::Lt, integer, 0)
        }
    }

    pub(super) fn zero(&mut self, ty: Type) -> Value {
        match ty {
            Type::Float(precision) => self.code.float(precision, Exact::default()),
            _ => self.code.int(ty, 0),
        }
    }

    /// The number that a floating constant stands for.
    pub(super) fn exact(&self, value: Value) -> Option<Exact> {
        match self.code.function.as_constant(value)? {
            Constant::Float(number) => Some(Exact::clone(number)),
            _ => None,
        }
    }

    fn convert_part(&mut self, value: Value, to: Type) -> Value {
        let Type::Float(precision) = to else {
            self.check_conversion(value, to);
            return self.code.convert(value, to);
        };
        if self.code.ty(value) == to {
            return value;
        }
        let integer = self.code.function.as_number(value).filter(|it| it.abs() < EXACT_INTEGERS);
        let is_long =
            |it: &Exact| self.model == Model::S370 && it.digits.to_string().len() > SHORT_DIGITS;
        match integer.map(Exact::from).or_else(|| self.exact(value).filter(is_long)) {
            Some(number) => self.code.float(precision, number),
            None => self.code.convert(value, to),
        }
    }

    fn text_as(&mut self, text: &Text, to: DataType, span: Span) -> Operand {
        let (model, room) = (self.model, to.characters(self.model));
        if text.codes.iter().skip(room).any(|&code| code != model.charset().blank()) {
            self.report.warning(
                span,
                format!(
                    "only the first {room} characters of this text fit {to} under the {model} model"
                ),
            );
        }
        let codes =
            text::justify(model, &text.codes[..text.codes.len().min(room)], room, text.justify);
        let pattern = text::pattern(model, &codes);
        let value = match to {
            DataType::Double | DataType::Complex | DataType::DoubleComplex => {
                let address = self.text_constant(&codes);
                return self.load(Place { ty: to, address });
            }
            DataType::Halfword if model == Model::S370 => self.number(sign_extend(pattern, 16)),
            _ => self.code.bits(self.cell(), pattern),
        };
        Operand::Scalar(to, self.code.bitcast(value, to.part(model)))
    }
}

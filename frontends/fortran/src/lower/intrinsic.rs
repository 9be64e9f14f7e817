//! The functions of the manual's tables and IBM's. The small ones are done in line.

use oldiron_frontend::Span;
use oldiron_ir::{Condition, Service, Type, Value};

use super::{Lowerer, call::count, operand::Operand};
use crate::{
    ast::{Arithmetic, Expr, Name},
    library::{Builtin, Count, Meaning, Origin},
    report::{Result, refuse},
    resolve::Class,
    types::DataType,
};

impl Lowerer<'_, '_> {
    /// The supplied function that a reference means, unless the program has its own.
    pub(super) fn builtin(&self, name: &Name, arguments: &[Expr]) -> Option<&'static Builtin> {
        let builtin = Builtin::find(&name.text)?;
        let symbol = self.scope.symbol(name)?;
        let is_routine =
            matches!(symbol.class, Class::Called | Class::External) || self.is_own_name(name);
        let is_retyped =
            symbol.declared_type.zip(builtin.result).is_some_and(|(declared, own)| declared != own);
        let is_generic = matches!(builtin.meaning, Meaning::EndOfFile);
        let is_firm = builtin.origin == Origin::Intrinsic
            && builtin.name == &*name.text
            && builtin.takes(arguments.len())
            && !matches!(symbol.class, Class::External);
        let is_replaced =
            self.routines.find(&name.text, self.scope.unit.overlay).is_some() && !is_firm;
        (is_routine && !symbol.is_dummy && (is_generic || !is_retyped) && !is_replaced)
            .then_some(builtin)
    }

    /// Decks declare EOF with whatever type suits them.
    pub(super) fn builtin_type(&self, builtin: &Builtin, name: &Name) -> Option<DataType> {
        let declared = self.scope.symbol(name).and_then(|symbol| symbol.declared_type);
        declared.filter(|_| builtin.meaning == Meaning::EndOfFile).or(builtin.result)
    }

    pub(super) fn intrinsic(
        &mut self,
        builtin: &Builtin,
        name: &Name,
        arguments: &[Expr],
    ) -> Result<Operand> {
        let span = name.span;
        if !builtin.takes(arguments.len()) {
            let wanted = match builtin.count {
                Count::Exactly(n) => count(n),
                Count::AtLeast(n) => format!("at least {}", count(n)),
            };
            return refuse(
                span,
                format!("{name} takes {wanted}, but is given {}", arguments.len()),
            );
        }
        if builtin.origin == Origin::Extension || builtin.name != &*name.text {
            self.report.extension(span, &format!("the function {name}"));
        }
        match (builtin.argument, self.builtin_type(builtin, name)) {
            (Some(ty), Some(result)) => {
                let operands = arguments
                    .iter()
                    .map(|it| self.typed_argument(builtin, ty, it))
                    .collect::<Result<Vec<_>>>()?;
                self.at(span);
                self.numeric_function(builtin, ty, operands, span)
                    .and_then(|it| self.convert(it, result, span))
            }
            (_, Some(result)) if builtin.meaning == Meaning::EndOfFile => {
                self.end_test(&arguments[0], result)
            }
            (_, Some(_)) => {
                let address = self.argument(&arguments[0])?.0;
                Ok(Operand::Scalar(DataType::Integer, self.code.locate(address, self.cell())))
            }
            (_, None) => self.word_function(builtin.meaning, arguments, span).map(Operand::Word),
        }
    }

    fn typed_argument(
        &mut self,
        builtin: &Builtin,
        ty: DataType,
        argument: &Expr,
    ) -> Result<Operand> {
        let operand = self.value(argument)?;
        // Decks have the likes of `AMAX1(X,0)`, but `SQRT(2)` never worked.
        let is_strict = builtin.meaning == Meaning::Mathematical;
        let family =
            |ty: DataType| (is_strict && ty.is_integer(), ty.is_logical(), ty.is_complex());
        if let Some(given) =
            operand.ty().filter(|&given| given != ty && !(given.is_integer() && ty.is_integer()))
        {
            let message = format!("{} takes {ty}, and this is {given}", builtin.name);
            let loses_nothing = builtin.meaning == Meaning::Convert && !given.is_logical();
            if family(given) != family(ty) && !loses_nothing {
                return refuse(argument.span, message);
            }
            self.report.warning(argument.span, format!("{message}: it is converted"));
            if loses_nothing {
                return Ok(operand);
            }
        }
        let operand = self.as_number(operand, ty);
        self.convert(operand, ty, argument.span)
    }

    fn numeric_function(
        &mut self,
        builtin: &Builtin,
        ty: DataType,
        mut operands: Vec<Operand>,
        span: Span,
    ) -> Result<Operand> {
        let result = builtin.result.unwrap_or(ty);
        let parts: Vec<Value> = operands.iter().flat_map(Operand::parts).copied().collect();
        let value = match builtin.meaning {
            Meaning::Convert => return Ok(operands.swap_remove(0)),
            Meaning::Compose => return Ok(Operand::new(result, &parts)),
            Meaning::Conjugate => {
                return Ok(Operand::new(result, &[parts[0], self.code.fneg(parts[1])]));
            }
            Meaning::Imaginary => return Ok(Operand::Scalar(result, parts[1])),
            Meaning::Absolute => {
                self.check_opposite(parts[0]);
                self.absolute(parts[0])
            }
            Meaning::Remainder => self.code.rem(parts[0], parts[1]),
            Meaning::Maximum => self.extreme(Condition::Gt, &parts),
            Meaning::Minimum => self.extreme(Condition::Lt, &parts),
            Meaning::Sign => self.transfer_sign(parts[0], parts[1]),
            Meaning::Difference => {
                let least = self.extreme(Condition::Lt, &parts);
                self.operate(Arithmetic::Subtract, parts[0], least)
            }
            _ => {
                return self.call_library(
                    builtin.name,
                    operands.into_iter().map(|it| (ty, it)).collect(),
                    result,
                    span,
                );
            }
        };
        Ok(Operand::Scalar(ty, value))
    }

    pub(super) fn absolute(&mut self, value: Value) -> Value {
        if self.code.ty(value).is_float() {
            return self.code.fabs(value);
        }
        let (negative, opposite) = (self.sign_bit(value), self.code.neg(value));
        self.code.select(negative, opposite, value)
    }

    fn extreme(&mut self, better: Condition, values: &[Value]) -> Value {
        values[1..].iter().fold(values[0], |best, &next| {
            let wins = self.code.compare(better, next, best);
            self.code.select(wins, next, best)
        })
    }

    /// Under ones' complement -0 has a sign, which is how programs found a blank field.
    fn transfer_sign(&mut self, value: Value, sign: Value) -> Value {
        let (size, ty) = (self.absolute(value), self.code.ty(value));
        let zero = self.zero(ty);
        let (opposite, negative) = match ty {
            Type::Float(_) => (self.code.fneg(size), self.code.compare(Condition::Lt, sign, zero)),
            _ => (self.code.sub(zero, size), self.sign_bit(sign)),
        };
        let negative = match ty == Type::SINGLE && self.model.is_ones_complement() {
            true => {
                let minus_zero = self.is_minus_zero(sign);
                self.code.or(negative, minus_zero)
            }
            false => negative,
        };
        self.code.select(negative, opposite, size)
    }

    fn end_test(&mut self, unit: &Expr, result: DataType) -> Result<Operand> {
        let span = unit.span;
        let unit = self.unit_number(unit)?;
        let flag = self.code.query(Service::TestEnd, &[unit], self.cell());
        let flag = match result.is_logical() {
            true => Operand::Truth(self.code.compare_with(Condition::Ne, flag, 0)),
            false => Operand::Scalar(DataType::Integer, flag),
        };
        self.convert(flag, result, span)
    }
}

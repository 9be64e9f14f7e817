//! The functions of the manual's tables and IBM's. The small ones are done in line.

use oldiron_frontend::Span;
use oldiron_ir::{Condition, Op, Service, Type, Value};
use oldiron_machine::{Exact, Precision};

use super::{Lowerer, call::count, operand::Operand};
use crate::{
    ast::{Arithmetic, Expr, Name},
    library::{Builtin, Count, Meaning, Origin},
    report::{Result, refuse},
    resolve::Class,
    types::DataType,
};

/// The 6600 takes a shift count from this many bits.
const COUNT_MASK: i128 = 0o77;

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
        // Decks have the likes of `AMAX1(X,0)`, but a library routine could make nothing of an integer.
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
            Meaning::Absolute => self.absolute(parts[0]),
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

    /// The word of all ones, or the target's own floating -0 if it has one.
    fn is_minus_zero(&mut self, real: Value) -> Value {
        let cell = self.cell();
        let zeros = [Exact::default(), Exact::default().negated()]
            .map(|it| self.code.float(Precision::Single, it));
        let [bits, plus, minus] = [real, zeros[0], zeros[1]].map(|it| self.code.bitcast(it, cell));
        // Only a test for equality may look at another machine's floating value.
        let zero = self.number(0);
        let is_zero = self.code.compare(Condition::Eq, bits, zero);
        let integer = self.code.select(is_zero, bits, zero);
        let all_ones = self.sign_bit(integer);
        let (same, distinct) = (
            self.code.compare(Condition::Eq, bits, minus),
            self.code.compare(Condition::Ne, plus, minus),
        );
        let own = self.code.and(same, distinct);
        self.code.or(all_ones, own)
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

    fn word_function(&mut self, meaning: Meaning, arguments: &[Expr], span: Span) -> Result<Value> {
        let mut words = Vec::new();
        for (n, argument) in arguments.iter().enumerate() {
            words.push(match (meaning, n) {
                (Meaning::Shift, 1) | (Meaning::Mask, _) => {
                    self.strict_integer(argument, "a count of bits")?
                }
                _ => self.value(argument).and_then(|it| self.word(it, argument.span))?,
            });
        }
        self.at(span);
        let op = match meaning {
            Meaning::Shift => return Ok(self.shift(words[0], words[1])),
            Meaning::Mask => return Ok(self.mask(words[0])),
            Meaning::Complement => return Ok(self.code.not(words[0])),
            Meaning::And => Op::And,
            Meaning::Or => Op::Or,
            _ => Op::Xor,
        };
        Ok(words[1..]
            .iter()
            .fold(words[0], |all, &word| self.code.op(op, &[all, word], self.cell())))
    }

    /// Round to the left for a positive count, and off the right with the sign for a negative one.
    fn shift(&mut self, word: Value, count: Value) -> Value {
        let width = i128::from(self.model.cell_bits());
        if let Some(count) = self.code.function.as_number(count) {
            let (op, places) = if count < 0 {
                (Op::Sar, (-count).min(width - 1))
            } else {
                (Op::Rotl, (count & COUNT_MASK) % width)
            };
            let places = self.number(places);
            return self.code.op(op, &[word, places], self.cell());
        }
        let [zero, low_bits, full] = [0, COUNT_MASK, width].map(|it| self.number(it));
        let left = self.code.and(count, low_bits);
        let (wraps, wrapped) =
            (self.code.compare(Condition::Ge, left, full), self.code.sub(left, full));
        let left = self.code.select(wraps, wrapped, left);
        let rotated = self.code.rotl(word, left);
        let right = self.code.sub(zero, count);
        let (shifted, too_far) =
            (self.shift_right(word, right), self.code.compare(Condition::Above, right, low_bits));
        let shifted = self.code.select(too_far, zero, shifted);
        let goes_right = self.sign_bit(count);
        self.code.select(goes_right, shifted, rotated)
    }

    /// A word whose leftmost `count` bits are set.
    fn mask(&mut self, count: Value) -> Value {
        let [zero, one] = [0, 1].map(|it| self.number(it));
        let (sign, places) = (
            self.code.bits(self.cell(), 1 << (self.model.cell_bits() - 1)),
            self.code.sub(count, one),
        );
        let (ones, any) =
            (self.shift_right(sign, places), self.code.compare(Condition::Gt, count, zero));
        self.code.select(any, ones, zero)
    }

    /// Shifts with the sign by any count at all.
    fn shift_right(&mut self, word: Value, count: Value) -> Value {
        let most = self.number(self.model.cell_bits() - 1);
        let beyond = self.code.compare(Condition::Above, count, most);
        let count = self.code.select(beyond, most, count);
        self.code.sar(word, count)
    }
}

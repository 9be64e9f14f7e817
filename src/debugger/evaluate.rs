//! Finds the value of an expression in a scope.

use std::cmp::Ordering;

use oldiron_frontend::symbols::{Bound, Form, Place, Scope, Variable};
use oldiron_machine::mask;

use super::{
    Answer, Refusal,
    expression::{Expression, Operator},
    object::{Axis, Memory, Object, Scalar},
    refuse,
    symbols::{self, Symbols, same_name},
};

/// A stored address is at the right of its cell, and no machine has a wider one.
const ADDRESS_BITS: u32 = 24;

pub(super) struct Evaluator<'a, 'p> {
    pub symbols: &'a Symbols,
    pub scope: Option<&'a Scope>,
    pub memory: Memory<'p>,
    /// Whether a name that is not in view may be one routine's own. It may while nothing runs.
    pub looks_everywhere: bool,
}

pub(super) enum Value<'a> {
    Object(Object<'a>),
    Scalar(Scalar),
    /// An address of the target.
    Address(u32),
    /// A register or a word of memory, and its size in bits.
    Bits(u64, u32),
}

impl<'a> Evaluator<'a, '_> {
    pub fn value(&self, expression: &Expression) -> Answer<Value<'a>> {
        let cpu = self.memory.process.simulator();
        Ok(match expression {
            Expression::Constant(scalar) => Value::Scalar(scalar.clone()),
            Expression::Name(routine, name, subscripts) => {
                match self.find(routine.as_deref(), name) {
                    Ok((scope, variable)) => {
                        Value::Object(self.select(scope, variable, subscripts)?)
                    }
                    Err(unknown) => self.other_name(name, subscripts).ok_or(unknown)?,
                }
            }
            Expression::Register(name) if same_name("pc", name) => {
                Value::Address(cpu.location().address)
            }
            Expression::Register(name) => {
                let index = register(cpu, name)?;
                Value::Bits(cpu.register(index), cpu.registers()[index].bits)
            }
            Expression::AddressOf(inner) => match self.value(inner)? {
                Value::Object(object) => Value::Address(self.target_address(&object)),
                address @ Value::Address(_) => address,
                _ => return refuse("Only a variable or a routine has an address."),
            },
            Expression::WordAt(inner) => {
                let address = self.address(inner)?;
                let word = cpu.memory().read_word(address).map_err(|_| outside(cpu, address))?;
                self.memory.touch(address / self.memory.platform().target_units_per_cell());
                Value::Bits(word, cpu.target().word_bits())
            }
            Expression::Binary(operator, left, right) => {
                Value::Scalar(apply(*operator, &self.scalar(left)?, &self.scalar(right)?)?)
            }
        })
    }

    pub fn scalar(&self, expression: &Expression) -> Answer<Scalar> {
        match self.value(expression)? {
            Value::Object(object) if object.axes.is_empty() => object.scalar(&self.memory),
            Value::Object(object) => refuse(format!("{} needs subscripts.", object.variable.name)),
            Value::Scalar(scalar) => Ok(scalar),
            Value::Address(address) => Ok(Scalar::Integer(address.into())),
            Value::Bits(bits, _) => Ok(Scalar::Integer(bits.into())),
        }
    }

    /// A variable stands for its own address, and a register for the address at its right.
    pub fn address(&self, expression: &Expression) -> Answer<u32> {
        let last = self.memory.platform().target.memory_units() - 1;
        match self.value(expression)? {
            Value::Object(object) => Ok(self.target_address(&object)),
            Value::Bits(bits, _) => Ok(bits as u32 & last),
            _ => u32::try_from(self.scalar(expression)?.whole()?)
                .or_else(|_| refuse("That is not an address.")),
        }
    }

    /// Refuses an expression that names something unknown, without reading the program's memory.
    pub fn check_names(&self, expression: &Expression) -> Answer {
        match expression {
            Expression::Name(routine, name, subscripts) => {
                if self.other_name(name, subscripts).is_none() {
                    self.find(routine.as_deref(), name)?;
                    subscripts.iter().try_for_each(|it| self.check_names(it))?;
                }
                Ok(())
            }
            Expression::AddressOf(inner) | Expression::WordAt(inner) => self.check_names(inner),
            Expression::Binary(_, left, right) => {
                self.check_names(left).and(self.check_names(right))
            }
            _ => self.value(expression).map(drop),
        }
    }

    /// The whole of a variable.
    pub fn object(&self, scope: &'a Scope, variable: &'a Variable) -> Answer<Object<'a>> {
        let mut object = self.select_none(scope, variable)?;
        object.axes.sort_by_key(|axis| std::cmp::Reverse(axis.stride.abs()));
        Ok(object)
    }

    pub fn find(&self, routine: Option<&str>, name: &str) -> Answer<(&'a Scope, &'a Variable)> {
        let holding = |scope: &'a Scope| Some((scope, symbols::variable(scope, name)?));
        let mut all = self.symbols.scopes().iter().filter_map(holding);
        if let Some(routine) = routine {
            let is_it = |scope: &Scope| scope.routine.split('.').any(|it| same_name(it, routine));
            let missing = || Refusal(format!("No symbol \"{name}\" in {routine}."));
            return all.find(|(scope, _)| is_it(scope)).ok_or_else(missing);
        }
        let in_view = self.scope.map(|scope| self.symbols.enclosing(scope)).unwrap_or_default();
        let missing = format!("No symbol \"{name}\" in current context.");
        match (in_view.into_iter().find_map(holding), all.next(), all.next()) {
            (Some(found), ..) => Ok(found),
            (_, Some(only), None) if self.looks_everywhere => Ok(only),
            (_, Some((scope, it)), _) => {
                refuse(format!("{missing} Try {}::{}.", scope.routine, it.name))
            }
            _ => refuse(missing),
        }
    }

    /// A routine, or a status value, which may be written as in JOVIAL: `V(NAME)`.
    fn other_name(&self, name: &str, subscripts: &[Expression]) -> Option<Value<'a>> {
        let name = match subscripts {
            [] => name,
            [Expression::Name(None, value, _)] if same_name("V", name) => value,
            _ => return None,
        };
        let in_view = self.symbols.enclosing(self.scope?);
        let code =
            in_view.iter().flat_map(|scope| &scope.variables).find_map(|it| match &it.form {
                Form::Status(names) => names.iter().position(|it| same_name(it, name)),
                _ => None,
            });
        let routine = || symbols::routine(self.memory.process.image(), name);
        let status = code.map(|code| Value::Scalar(Scalar::Integer(code as i128)));
        status.or_else(|| Some(Value::Address(routine()?.start)))
    }

    fn select(
        &self,
        scope: &'a Scope,
        variable: &'a Variable,
        subscripts: &[Expression],
    ) -> Answer<Object<'a>> {
        if subscripts.is_empty() {
            return self.object(scope, variable);
        }
        let (mut object, name) = (self.select_none(scope, variable)?, &variable.name);
        if subscripts.len() != object.axes.len() {
            let (wanted, given) = (object.axes.len(), subscripts.len());
            return refuse(format!("The number of subscripts of {name} is {wanted}, not {given}."));
        }
        for (axis, subscript) in std::mem::take(&mut object.axes).into_iter().zip(subscripts) {
            let given = self.scalar(subscript)?.whole()?;
            let index = i64::try_from(given.saturating_sub(axis.lower.into())).unwrap_or(-1);
            // A dummy array is often declared with one element, whatever its size.
            let is_dummy = !matches!(variable.place, Place::Static { .. });
            let length = axis.length.filter(|&length| !is_dummy || length > 1);
            if index < 0 || length.is_some_and(|length| index >= length) {
                return refuse(format!("The subscript {given} is outside the bounds of {name}."));
            }
            object.address = object.address.saturating_add(index.saturating_mul(axis.stride));
        }
        Ok(object)
    }

    /// A variable with its axes in the order of the subscripts.
    fn select_none(&self, scope: &'a Scope, variable: &'a Variable) -> Answer<Object<'a>> {
        let (mut axes, mut whole) = (Vec::new(), variable.size as i64);
        for dimension in &variable.dimensions {
            let upper = match &dimension.upper {
                Bound::Fixed(upper) => Some(*upper),
                Bound::Variable(name) => self.bound(scope, name),
                _ => None,
            };
            let length = upper.map(|upper| upper.saturating_sub(dimension.lower).saturating_add(1));
            let stride = dimension.stride.unwrap_or(whole);
            whole = stride.saturating_mul(length.unwrap_or(1));
            axes.push(Axis { lower: dimension.lower, length, stride });
        }
        Ok(Object { variable, address: self.start(scope, variable)?, axes })
    }

    fn bound(&self, scope: &'a Scope, name: &str) -> Option<i64> {
        let variable = symbols::variable(scope, name).filter(|it| it.dimensions.is_empty())?;
        let bound = self.object(scope, variable).ok()?.scalar(&self.memory).ok()?;
        bound.whole().ok()?.try_into().ok()
    }

    fn start(&self, scope: &Scope, variable: &Variable) -> Answer<i64> {
        let unplaced = || refuse(format!("{} has no storage at this point.", variable.name));
        match variable.place {
            Place::Static { global, offset } => {
                Ok(self.symbols.address(scope, global) + offset as i64)
            }
            Place::Indirect { global, pointer, offset } => {
                let (cell, ..) =
                    self.memory.cell(self.symbols.address(scope, global) + pointer as i64)?;
                match cell.0 & mask(ADDRESS_BITS) {
                    0 => unplaced(),
                    address => Ok(address as i64 + offset),
                }
            }
            _ => unplaced(),
        }
    }

    fn target_address(&self, object: &Object) -> u32 {
        let platform = self.memory.platform();
        let units = object.address.saturating_mul(platform.target_units_per_cell().into());
        u32::try_from(units / i64::from(platform.model.units_per_cell())).unwrap_or(u32::MAX)
    }
}

pub(super) fn register(cpu: &dyn oldiron_simulator::Simulator, name: &str) -> Answer<usize> {
    let unknown = || Refusal(format!("The {} has no register {name}.", cpu.target()));
    cpu.find_register(name.trim_start_matches('$')).ok_or_else(unknown)
}

pub(super) fn outside(cpu: &dyn oldiron_simulator::Simulator, address: u32) -> Refusal {
    let address = cpu.target().address_digits(address);
    Refusal(format!("Cannot access memory at address {address}."))
}

fn apply(operator: Operator, left: &Scalar, right: &Scalar) -> Answer<Scalar> {
    let compare = |holds: fn(Ordering) -> bool| {
        let order = match (left, right) {
            (Scalar::Text(a), Scalar::Text(b)) => Some(a.trim().cmp(b.trim())),
            (Scalar::Integer(_), Scalar::Integer(_)) | (Scalar::Truth(_), Scalar::Truth(_)) => {
                left.partial_cmp(right)
            }
            _ => left.real()?.partial_cmp(&right.real()?),
        };
        Ok(Scalar::Truth(order.is_some_and(holds)))
    };
    let compute = |whole: fn(i128, i128) -> Option<i128>, real: fn(f64, f64) -> f64| {
        let result = match (left, right) {
            (&Scalar::Integer(a), &Scalar::Integer(b)) => whole(a, b).map(Scalar::Integer),
            _ => Some(real(left.real()?, right.real()?))
                .filter(|it| it.is_finite())
                .map(Scalar::Real),
        };
        result.ok_or_else(|| Refusal("Division by zero, or overflow.".into()))
    };
    match operator {
        Operator::Or => Ok(Scalar::Truth(left.is_true()? || right.is_true()?)),
        Operator::And => Ok(Scalar::Truth(left.is_true()? && right.is_true()?)),
        Operator::Equal => compare(Ordering::is_eq),
        Operator::Unequal => compare(Ordering::is_ne),
        Operator::AtMost => compare(Ordering::is_le),
        Operator::AtLeast => compare(Ordering::is_ge),
        Operator::Less => compare(Ordering::is_lt),
        Operator::Greater => compare(Ordering::is_gt),
        Operator::Add => compute(i128::checked_add, |a, b| a + b),
        Operator::Subtract => compute(i128::checked_sub, |a, b| a - b),
        Operator::Multiply => compute(i128::checked_mul, |a, b| a * b),
        Operator::Divide => compute(i128::checked_div, |a, b| a / b),
    }
}

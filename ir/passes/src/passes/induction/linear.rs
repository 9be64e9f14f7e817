//! Finds by how much an address moves on each turn of a loop.

use oldiron_ir::{
    Function, Op, Type,
    Type::Address,
    Value,
    analysis::{Counter, LoopId, Nest},
};

use crate::editor::Editor;

/// How deep into an address's expression to look.
const DEPTH: u32 = 10;

/// An index register holds a number of this size whatever its sign.
const SMALL: i128 = 1 << 16;

/// A constant distance, plus some that are only known when the loop starts.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Step {
    units: i64,
    products: Vec<Product>,
}

/// A constant times some invariant integers, and in the end times a stride.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Product {
    constant: i64,
    factors: Vec<Value>,
}

pub(super) struct Linear<'a> {
    pub function: &'a Function,
    pub nest: &'a Nest,
    pub id: LoopId,
    pub counters: &'a [Counter],
}

impl Step {
    pub fn as_constant(&self) -> Option<i128> {
        self.products.is_empty().then_some(self.units.into())
    }

    pub fn compute(&self, editor: &mut Editor) -> Value {
        self.products.iter().fold(
            editor.function.number(Address, self.units.into()),
            |sum, product| {
                let (stride, integers) = match product.factors.split_last() {
                    Some((&last, rest)) if editor.function.ty(last) == Address => (last, rest),
                    _ => (editor.function.number(Address, 1), &product.factors[..]),
                };
                let constant = editor.function.number(Type::Int(32), product.constant.into());
                let distance = [constant]
                    .iter()
                    .chain(integers)
                    .fold(stride, |distance, &n| editor.op(Op::Index, &[n, distance], Address));
                editor.op(Op::Add, &[sum, distance], Address)
            },
        )
    }

    fn plus(mut self, other: Self) -> Option<Self> {
        self.units = self.units.checked_add(other.units)?;
        self.products.extend(other.products);
        Some(self)
    }

    fn scaled(mut self, by: i64) -> Option<Self> {
        for constant in self.products.iter_mut().map(|it| &mut it.constant).chain([&mut self.units])
        {
            *constant = constant.checked_mul(by).filter(|it| it.unsigned_abs() < 1 << 24)?;
        }
        Some(self)
    }

    fn times(mut self, function: &Function, factor: Value) -> Option<Self> {
        if let Some(number) = function.as_number(factor) {
            return self.scaled(number.try_into().ok()?);
        }
        let constant = std::mem::take(&mut self.units);
        self.products.extend((constant != 0).then(|| Product { constant, factors: Vec::new() }));
        self.products.iter_mut().for_each(|product| product.factors.push(factor));
        Some(self)
    }
}

impl Linear<'_> {
    /// The step of an address that moves. If not every turn uses it, its first value may lie far
    /// outside memory, where an index register loses count: then its terms must be small.
    pub fn step_of(&self, address: Value, every_turn: bool) -> Option<Step> {
        self.step(address, every_turn, DEPTH).filter(|step| *step != Step::default())
    }

    fn step(&self, value: Value, trusted: bool, depth: u32) -> Option<Step> {
        let (function, ty) = (self.function, self.function.ty(value));
        let is_small =
            |value| trusted || function.as_number(value).is_some_and(|n| n.abs() < SMALL);
        // In a narrower type a subscript could wrap and still be in memory.
        if ty.bits() < 32 {
            return None;
        }
        if self.nest.is_invariant(self.id, value) {
            return (ty == Address || is_small(value)).then(Step::default);
        }
        if let Some(counter) = self.counters.iter().find(|it| it.param == value) {
            return Step { units: 1, products: Vec::new() }
                .times(function, counter.step)
                .filter(|_| is_small(counter.start) && is_small(counter.step));
        }
        let inst = function.producer(value).filter(|_| depth > 0)?;
        let arg = |n: usize| self.step(inst.args[n], trusted, depth - 1);
        let invariant =
            |n: usize| Some(inst.args[n]).filter(|&it| self.nest.is_invariant(self.id, it));
        match inst.op {
            Op::Add => arg(0)?.plus(arg(1)?),
            Op::Sub => arg(0)?.plus(arg(1)?.scaled(-1)?),
            Op::Index => arg(0)?.times(function, invariant(1)?),
            Op::Mul if trusted => (0..2).find_map(|n| arg(n)?.times(function, invariant(1 - n)?)),
            Op::Convert if function.ty(inst.args[0]).is_integer() && ty.is_integer() => arg(0),
            _ => None,
        }
    }
}

/// Works out the value that a linear expression has on a loop's first turn.
pub(super) fn on_first_turn(
    editor: &mut Editor,
    nest: &Nest,
    id: LoopId,
    counters: &[Counter],
    value: Value,
) -> Value {
    if let Some(counter) = counters.iter().find(|it| it.param == value) {
        return counter.start;
    }
    let Some(inst) =
        editor.function.producer(value).filter(|_| !nest.is_invariant(id, value)).cloned()
    else {
        return value;
    };
    let args: Vec<_> =
        inst.args.iter().map(|&arg| on_first_turn(editor, nest, id, counters, arg)).collect();
    editor.op(inst.op, &args, editor.function.ty(value))
}

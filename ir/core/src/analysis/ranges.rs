//! The least and the greatest number that each integer can be.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{Counter, LoopId, Nest};
use crate::{Condition, Function, InstData, Op, Type, Value};

/// The numbers from `least` to `most`. A value in a range is never -0, and has no spare bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub least: i128,
    pub most: i128,
}

/// It takes one pass, and knows of a loop's parameters only those that count toward a limit.
pub struct Ranges(SecondaryMap<Value, Option<Range>>);

/// Wider numbers are not worth following, and their products would overflow.
const WIDEST: Type = Type::Int(48);

impl Range {
    pub fn new(least: i128, most: i128) -> Self {
        Self { least, most }
    }

    pub fn fits(self, ty: Type) -> bool {
        ty.holds(self.least) && ty.holds(self.most)
    }

    fn of_type(ty: Type) -> Self {
        Self::new(ty.range().0, ty.range().1)
    }

    fn join(self, other: Self) -> Self {
        Self::new(self.least.min(other.least), self.most.max(other.most))
    }

    fn magnitude(self) -> i128 {
        self.most.max(-self.least)
    }

    fn corners(self, other: Self, op: fn(i128, i128) -> i128) -> Self {
        let all = [self.least, self.most]
            .into_iter()
            .flat_map(|a| [other.least, other.most].map(|b| op(a, b)));
        all.fold(Self::new(i128::MAX, i128::MIN), |range, n| range.join(Self::new(n, n)))
    }
}

impl Ranges {
    pub fn of(function: &Function, nest: &Nest) -> Self {
        let mut ranges = Self(SecondaryMap::with_capacity(function.value_count()));
        for value in function.values().filter(|&value| function.ty(value).is_integer()) {
            let plain = function
                .as_number(value)
                .filter(|&n| Some(function.ty(value).pattern(n)) == function.as_bits(value));
            ranges.0[value] = plain.map(|n| Range::new(n, n)).filter(|range| range.fits(WIDEST));
        }
        // What has arrived at each parameter so far, and by how many edges.
        let mut arrived = FxHashMap::<Value, (Option<Range>, usize)>::default();
        for &block in nest.flow.order() {
            let data = &function.blocks[block];
            for &param in &data.params {
                if let Some((range, edges)) = arrived.remove(&param)
                    && edges == nest.flow.predecessors(block).len()
                {
                    ranges.0[param] = range;
                }
            }
            if let Some(id) = nest.loops.headed_by(block) {
                nest.counters(function, id)
                    .iter()
                    .for_each(|it| ranges.0[it.param] = ranges.of_counter(function, nest, id, it));
            }
            for inst in data.insts.iter().map(|&inst| &function.insts[inst]) {
                if let Some(&result) =
                    inst.results.first().filter(|&&it| function.ty(it).is_integer())
                {
                    let found = ranges.of_result(function, inst);
                    ranges.0[result] =
                        found.filter(|range| range.fits(function.ty(result)) && range.fits(WIDEST));
                }
            }
            for (&param, &arg) in data
                .exit
                .edges
                .iter()
                .flat_map(|edge| function.blocks[edge.block].params.iter().zip(&edge.args))
            {
                let new = ranges.get(arg);
                let (range, edges) = arrived.entry(param).or_insert((new, 0));
                *range = range.zip(new).map(|(old, new)| old.join(new));
                *edges += 1;
            }
        }
        ranges
    }

    pub fn get(&self, value: Value) -> Option<Range> {
        self.0[value]
    }

    /// Notes that a new value is always equal to an old one.
    pub fn share(&mut self, old: Value, new: Value) {
        self.0[new] = self.0[old];
    }

    /// Whether a value is known to be a number that `ty` holds.
    pub fn fits(&self, value: Value, ty: Type) -> bool {
        self.get(value).is_some_and(|range| range.fits(ty))
    }

    fn of_counter(
        &self,
        function: &Function,
        nest: &Nest,
        id: LoopId,
        counter: &Counter,
    ) -> Option<Range> {
        let bound = nest.bound(function, id, counter)?;
        let (start, step, limit) =
            (self.get(counter.start)?, self.get(counter.step)?, self.get(bound.limit)?);
        let overshoot = if bound.tested == counter.param { step } else { Range::new(0, 0) };
        let range = match bound.condition {
            Condition::Lt | Condition::Le if step.least >= 0 => {
                Range::new(start.least, start.most.max(limit.most + overshoot.most))
            }
            Condition::Gt | Condition::Ge if step.most <= 0 => {
                Range::new(start.least.min(limit.least + overshoot.least), start.most)
            }
            _ => return None,
        };
        range.corners(step, |a, b| a + b).fits(function.ty(counter.param)).then_some(range)
    }

    fn of_result(&self, function: &Function, inst: &InstData) -> Option<Range> {
        let arg = |n: usize| self.get(inst.args[n]);
        let natural = |n: usize| arg(n).filter(|range| range.least >= 0);
        let from = function.ty(*inst.args.first()?);
        let whole = |n: usize| {
            arg(n).or_else(|| {
                from.is_integer().then(|| Range::of_type(from)).filter(|it| it.fits(WIDEST))
            })
        };
        Some(match inst.op {
            Op::Add => arg(0)?.corners(arg(1)?, |a, b| a + b),
            Op::Sub => arg(0)?.corners(arg(1)?, |a, b| a - b),
            Op::Mul => arg(0)?.corners(arg(1)?, |a, b| a * b),
            Op::Neg if from != Type::Ones => arg(0)?.corners(arg(0)?, |a, _| -a),
            Op::Div => match natural(1).filter(|divisor| divisor.least > 0) {
                Some(divisor) => whole(0)?.corners(divisor, |a, b| a / b),
                None => Range::new(-arg(0)?.magnitude(), arg(0)?.magnitude()),
            },
            Op::Rem => {
                let most = (arg(1)?.magnitude() - 1).max(0);
                Range::new(if natural(0).is_some() { 0 } else { -most }, most)
            }
            Op::And => Range::new(
                0,
                natural(0).into_iter().chain(natural(1)).map(|range| range.most).min()?,
            ),
            Op::Or | Op::Xor => Range::new(
                0,
                ((natural(0)?.most | natural(1)?.most) as u128 + 1).next_power_of_two() as i128 - 1,
            ),
            Op::Shl => {
                natural(0)?.corners(natural(1).filter(|count| count.most < 48)?, |a, b| a << b)
            }
            Op::Shr | Op::Sar if natural(0).is_some() => {
                Range::new(0, natural(0)?.most >> natural(1).map_or(0, |it| it.least.min(64)))
            }
            Op::Shr => Range::new(
                0,
                oldiron_machine::mask(
                    from.bits().checked_sub(natural(1)?.least.try_into().ok()?)?.min(100),
                ) as i128,
            ),
            Op::Select => arg(1)?.join(arg(2)?),
            Op::Convert => whole(0)?,
            Op::Resize => natural(0)
                .unwrap_or(Range::new(0, oldiron_machine::mask(from.bits().min(100)) as i128)),
            _ => return None,
        })
    }
}

//! What is known of the low bits of each address.

use cranelift_entity::SecondaryMap;
use oldiron_ir::{Constant, Function, InstData, Module, Op, Type, Value, analysis::Flow};

/// Enough for a pair of cells of four bytes.
const MOST: u8 = 3;

/// The low `count` bits of an address are those of `bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Known {
    count: u8,
    bits: u8,
}

pub(super) struct Alignment(SecondaryMap<Value, Option<Known>>);

impl Known {
    const NOTHING: Self = Self { count: 0, bits: 0 };

    fn new(count: u8, bits: u8) -> Self {
        Self { count, bits: bits & ((1 << count) - 1) }
    }

    /// The remainder by a power of two, if it is known.
    pub fn modulo(self, units: u32) -> Option<u32> {
        (units.ilog2() <= self.count.into()).then_some(u32::from(self.bits) % units)
    }

    fn either(self, other: Self) -> Self {
        Self::new(
            self.count.min(other.count).min((self.bits ^ other.bits).trailing_zeros() as u8),
            self.bits,
        )
    }
}

impl Alignment {
    /// Assumes the best of each block parameter until an edge shows otherwise.
    pub fn of(module: &Module, function: &Function, flow: &Flow) -> Self {
        let mut known = Self(SecondaryMap::new());
        for value in function.values() {
            known.0[value] =
                function.as_constant(value).map(|constant| of_constant(module, constant));
        }
        function.params().iter().for_each(|&param| known.0[param] = Some(Known::NOTHING));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for data in flow.order().iter().map(|&block| &function.blocks[block]) {
                for inst in data.insts.iter().map(|&inst| &function.insts[inst]) {
                    inst.results
                        .iter()
                        .for_each(|&result| known.0[result] = Some(known.of_result(inst)));
                }
                let passed = data
                    .exit
                    .edges
                    .iter()
                    .flat_map(|edge| function.blocks[edge.block].params.iter().zip(&edge.args));
                for (&param, &arg) in
                    passed.filter(|(param, _)| function.ty(**param) == Type::Address)
                {
                    let (old, given) = (known.0[param], known.get(arg));
                    known.0[param] = Some(old.map_or(given, |old| old.either(given)));
                    changed |= old.is_some() && old != known.0[param];
                }
            }
        }
        known
    }

    pub fn get(&self, value: Value) -> Known {
        self.0[value].unwrap_or(Known::NOTHING)
    }

    fn of_result(&self, inst: &InstData) -> Known {
        let arg = |n: usize| self.get(inst.args[n]);
        match inst.op {
            Op::Add => Known::new(arg(0).count.min(arg(1).count), arg(0).bits + arg(1).bits),
            Op::Sub => {
                Known::new(arg(0).count.min(arg(1).count), arg(0).bits.wrapping_sub(arg(1).bits))
            }
            Op::Index => arg(1).either(Known::new(MOST, 0)),
            Op::Select => arg(1).either(arg(2)),
            _ => Known::NOTHING,
        }
    }
}

fn of_constant(module: &Module, constant: &Constant) -> Known {
    let cell = module.model.units_per_cell().ilog2() as u8;
    match *constant {
        Constant::Bits(bits) => Known::new(MOST, bits as u8),
        Constant::Global(id, offset) => {
            Known::new(cell + u8::from(module.globals[id].cells(module.model) > 1), offset as u8)
        }
        _ => Known::new(cell, 0),
    }
}

//! Loads, stores and copies at every alignment, against a list of address units.

use oldiron::{
    Platform,
    ir::{Condition, Position, Type, Value},
};
use oldiron_machine::{Exact, Precision};

use crate::{Trial, integers::TYPES, random};

const UNITS: usize = 24;

/// An address that is constant, or that is only known when the program runs.
fn at(trial: &mut Trial, offset: usize, hidden: bool, body: impl FnOnce(&mut Trial, Value)) {
    let area = trial.module.common("AREA", 4 * UNITS as u64, Position::default());
    let (base, cell) = (trial.b.global(area, offset as i64), trial.cell());
    if !hidden {
        return body(trial, base);
    }
    let pointer = trial.b.locate(base, cell);
    trial.for_each(&[vec![pointer]], |trial, operands| {
        let address = trial.b.pointer(operands[0]);
        body(trial, address);
    });
}

#[test]
fn integers_and_copies_keep_the_models_layout() {
    for platform in Platform::all() {
        let (mut rng, mut trial, mut wanted) = (random(), Trial::new(platform), Vec::new());
        let (mut units, bits) = ([0u128; UNITS], platform.model.unit_bits());
        let types: Vec<_> = TYPES
            .into_iter()
            .filter_map(|ty| Some((ty, ty.units(platform.model)? as usize)))
            .collect();
        for turn in 0..300 {
            let ((ty, size), hidden) = (types[rng.usize(..types.len())], rng.bool());
            let offset = rng.usize(..=UNITS - size);
            if turn % 7 == 0 {
                let (from, count) = (rng.usize(..UNITS), rng.usize(..UNITS));
                let count = count.min(UNITS - from.max(offset));
                (0..count).for_each(|n| units[offset + n] = units[from + n]);
                let count = trial.b.int(trial.cell(), count as i128);
                at(&mut trial, offset, hidden, |trial, to| {
                    at(trial, from, rng.bool(), |trial, from| trial.b.copy(to, from, count))
                });
            } else if rng.bool() {
                let pattern = rng.u128(..) >> (128 - ty.bits());
                (0..size).for_each(|n| {
                    units[offset + n] =
                        pattern >> ((size - 1 - n) as u32 * bits) & ((1 << bits) - 1)
                });
                let value = trial.b.bits(ty, pattern);
                at(&mut trial, offset, hidden, |trial, address| trial.b.store(address, value));
            } else {
                wanted.push((
                    units[offset..][..size].iter().fold(0, |all, unit| all << bits | unit),
                    format!("{ty} at {offset}, turn {turn}"),
                ));
                at(&mut trial, offset, hidden, |trial, address| {
                    let value = trial.b.load(ty, address);
                    trial.show(value);
                });
            }
        }
        trial.expect(&wanted);
    }
}

#[test]
fn a_floating_value_survives_at_any_address_and_through_a_copy() {
    for platform in Platform::all() {
        let (mut rng, mut trial, mut wanted) = (random(), Trial::new(platform), Vec::new());
        for precision in [Precision::Single, Precision::Double].repeat(20) {
            let (ty, first, second) = (Type::Float(precision), rng.usize(..8), rng.usize(16..24));
            let value = trial.b.float(precision, Exact::binary(rng.i128(..) >> 10, -120));
            let size = trial.b.int(trial.cell(), ty.units(platform.model).unwrap());
            at(&mut trial, first, rng.bool(), |trial, from| {
                trial.b.store(from, value);
                at(trial, second, rng.bool(), |trial, to| {
                    trial.b.copy(to, from, size);
                    let copy = trial.b.load(ty, to);
                    let same = trial.b.compare(Condition::Eq, copy, value);
                    trial.show(same);
                });
            });
            wanted.push((1, format!("{precision:?} from {first} to {second}")));
        }
        trial.expect(&wanted);
    }
}

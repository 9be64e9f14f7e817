//! The operations that carry a value without changing it, and those that make addresses.

use num_traits::{Signed, ToPrimitive};
use oldiron::{
    Platform,
    ir::{Builder, Condition, Edge, ExitKind, Linkage, Op, Position, Type, Value},
};
use oldiron_machine::{Exact, Precision};

use crate::{
    Trial,
    integers::{TYPES, number, patterns, wrap},
    random,
};

/// Runs one trial for each platform. `build` gives what it must show.
fn everywhere(build: impl Fn(&mut Trial) -> Vec<(u128, String)>) {
    for platform in Platform::all() {
        let mut trial = Trial::new(platform);
        let wanted = build(&mut trial);
        trial.expect(&wanted);
    }
}

#[test]
fn select_gives_one_operand_whole() {
    everywhere(|trial| {
        let (mut rng, mut wanted) = (random(), Vec::new());
        for ty in TYPES {
            let values = patterns(ty, &mut rng);
            let mut rows = Vec::new();
            for (&a, &b) in values.iter().zip(values.iter().rev()) {
                let holds = rng.bool();
                wanted.push((if holds { a } else { b }, format!("{holds} {ty} {a:#x} {b:#x}")));
                rows.push(vec![trial.b.bool(holds), trial.b.bits(ty, a), trial.b.bits(ty, b)]);
            }
            trial.for_each(&rows, |trial, operands| {
                let chosen = trial.b.op(Op::Select, operands, ty);
                trial.show(chosen);
            });
        }
        wanted
    });
}

#[test]
fn truth_values_combine() {
    type Meaning = fn(bool, bool) -> bool;
    let ops: [(Op, Meaning); 4] = [
        (Op::And, |a, b| a && b),
        (Op::Or, |a, b| a || b),
        (Op::Xor, |a, b| a != b),
        (Op::Not, |a, _| !a),
    ];
    let pairs = [[false, false], [false, true], [true, false], [true, true]];
    everywhere(|trial| {
        let mut wanted = Vec::new();
        for (op, meaning) in ops {
            wanted.extend(pairs.map(|[a, b]| (meaning(a, b).into(), format!("{op:?} {a} {b}"))));
            let rows = pairs.map(|pair| pair.map(|it| trial.b.bool(it)).to_vec());
            trial.for_each(&rows, |trial, operands| {
                let result =
                    trial.b.op(op, &operands[..2 - usize::from(op == Op::Not)], Type::Bool);
                trial.show(result);
            });
        }
        wanted
    });
}

#[test]
fn a_cell_is_the_same_after_it_has_been_floating() {
    everywhere(|trial| {
        let cell = trial.cell();
        let values = patterns(cell, &mut random());
        let rows = Vec::from_iter(values.iter().map(|&it| vec![trial.b.bits(cell, it)]));
        trial.for_each(&rows, |trial, operands| {
            // The call keeps the two casts from cancelling.
            let floating = trial.b.bitcast(operands[0], Type::SINGLE);
            let passed = through_a_call(trial, floating);
            let back = trial.b.bitcast(passed, cell);
            trial.show(back);
        });
        values.into_iter().map(|it| (it, format!("{it:#x}"))).collect()
    });
}

#[test]
fn a_floating_value_is_the_same_after_it_has_been_a_cell() {
    everywhere(|trial| {
        let (mut rng, cell) = (random(), trial.cell());
        let numbers = [(); 20].map(|()| Exact::binary(rng.i128(..) >> 10, -120));
        let rows = numbers.clone().map(|it| vec![trial.b.float(Precision::Single, it)]);
        trial.for_each(&rows, |trial, operands| {
            let bits = trial.b.bitcast(operands[0], cell);
            let passed = through_a_call(trial, bits);
            let back = trial.b.bitcast(passed, Type::SINGLE);
            let same = trial.b.compare(Condition::Eq, back, operands[0]);
            trial.show(same);
        });
        numbers.map(|it| (1, it.to_string())).into()
    });
}

#[test]
fn an_argument_and_a_result_keep_every_bit() {
    everywhere(|trial| {
        let mut wanted = Vec::new();
        for ty in TYPES {
            let values = patterns(ty, &mut random());
            let rows = Vec::from_iter(values.iter().map(|&it| vec![trial.b.bits(ty, it)]));
            trial.for_each(&rows, |trial, operands| {
                let passed = through_a_call(trial, operands[0]);
                trial.show(passed);
            });
            wanted.extend(values.into_iter().map(|it| (it, format!("{ty} {it:#x}"))));
        }
        wanted
    });
}

#[test]
fn an_index_counts_the_models_units() {
    const HALF: i64 = 30_000;
    everywhere(|trial| {
        let (area, mut wanted) =
            (trial.module.common("AREA", 2 * HALF as u64, Position::default()), Vec::new());
        for (ty, stride) in TYPES.into_iter().flat_map(|ty| [1i64, 3, 4, -8].map(|it| (ty, it))) {
            let mut values = patterns(ty, &mut random());
            values.extend([-100, 100].map(|it| wrap(ty, it.into())));
            values.retain(|&it| (number(ty, it) * stride).abs() < HALF.into());
            let rows = Vec::from_iter(values.iter().map(|&it| vec![trial.b.bits(ty, it)]));
            trial.for_each(&rows, |trial, operands| {
                let middle = trial.b.global(area, HALF);
                let element = trial.b.element(middle, operands[0], stride);
                let [to, from] = [element, middle].map(|it| trial.b.locate(it, ty));
                let distance = trial.b.sub(to, from);
                trial.show(distance);
            });
            let units = |n| (wrap(ty, number(ty, n) * stride), format!("{ty} {n:#x} by {stride}"));
            wanted.extend(values.into_iter().map(units));
        }
        wanted
    });
}

#[test]
fn a_switch_takes_the_edge_that_its_operand_counts_to() {
    everywhere(|trial| {
        let (cell, mut wanted) = (trial.cell(), Vec::new());
        // A few cases become comparisons, and more a table.
        for (ty, cases) in TYPES.into_iter().flat_map(|ty| [(ty, 3), (ty, 11)]) {
            let values = patterns(ty, &mut random());
            let rows = Vec::from_iter(values.iter().map(|&it| vec![trial.b.bits(ty, it)]));
            trial.for_each(&rows, |trial, operands| {
                let join = trial.b.new_block();
                let edges =
                    (0..=cases).map(|n| Edge::new(join, &[trial.b.bits(cell, n)])).collect();
                trial.b.exit(ExitKind::Switch, operands, edges);
                trial.b.start_block(join);
                let taken = trial.b.block_param(join, cell);
                trial.show(taken);
            });
            let taken = |n| number(ty, n).to_u128().map_or(cases, |it| it.min(cases));
            wanted.extend(values.into_iter().map(|n| (taken(n), format!("{ty} {n:#x}"))));
        }
        wanted
    });
}

#[test]
fn a_routine_finds_each_of_its_arguments_and_their_number() {
    everywhere(|trial| {
        let (cell, position) = (trial.cell(), trial.b.position);
        let mut b = Builder::new("LAST", Linkage::Local, position);
        let list = b.op(Op::Arguments, &[], Type::Address);
        let (count, one) = (b.op(Op::ArgumentCount, &[list], cell), b.int(cell, 1));
        let n = b.sub(count, one);
        let last = b.op(Op::Argument, &[list, n], Type::Address);
        let place = b.locate(last, cell);
        b.ret(&[count, place]);
        let (callee, area) =
            (trial.module.define(b.finish()), trial.module.common("A", 9, position));
        let mut wanted = Vec::new();
        for count in 1..9 {
            let args = Vec::from_iter((0..count).map(|n| trial.b.global(area, n)));
            let (results, start) =
                (trial.b.call(callee, &args, &[cell; 2]), trial.b.locate(args[0], cell));
            let offset = trial.b.sub(results[1], start);
            [results[0], offset].into_iter().for_each(|it| trial.show(it));
            wanted.extend([count, count - 1].map(|it| (it as u128, format!("{count} arguments"))));
        }
        wanted
    });
}

/// Hands a value to a routine that gives it back. The call is by address, so it is not inlined.
fn through_a_call(trial: &mut Trial, value: Value) -> Value {
    let ty = trial.b.ty(value);
    let mut b = Builder::new(&format!("SAME.{ty}"), Linkage::Local, trial.b.position);
    let param = b.param(ty);
    b.ret(&[param]);
    let routine = trial.module.define(b.finish());
    let address = trial.b.function_address(routine);
    trial.b.call_indirect(address, &[value], &[ty])[0]
}

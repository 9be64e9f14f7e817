//! Turns exact floating constants into the target's patterns.

use indexmap::IndexSet;
use oldiron_ir::{Constant, Datum, Diagnostic, Function, Module, Position, Type, Value};
use oldiron_machine::{Exact, Platform, RangeError, decimal};

/// The constants that the target cannot hold, each with its message.
type Refused = IndexSet<(Position, String)>;

pub(super) fn encode(module: &mut Module, platform: Platform) -> Vec<Diagnostic> {
    let mut refused = Refused::new();
    for preset in module.globals.values().flat_map(|global| &global.presets) {
        if let Datum::Float(precision, number) = &preset.datum
            && let Err(error) = platform.format(*precision).encode(number)
        {
            refused.insert((preset.position, describe(number, error, platform)));
        }
    }
    for function in module.functions.values_mut() {
        encode_operands(function, platform, &mut refused);
    }
    let report = |(position, message)| Diagnostic::error(message).at(module.locate(position));
    refused.into_iter().map(report).collect()
}

fn encode_operands(function: &mut Function, platform: Platform, refused: &mut Refused) {
    for value in function.values() {
        let ty = function.ty(value);
        let (Some(Constant::Float(number)), Type::Float(precision)) =
            (function.as_constant(value), ty)
        else {
            continue;
        };
        let format = platform.format(precision);
        let bits = format.encode(number).unwrap_or_else(|error| {
            let message = describe(number, error, platform);
            refused.extend(uses_of(function, value).map(|at| (at, message.clone())));
            0
        });
        let pattern = function.bits(ty, bits);
        function.replace(value, pattern);
    }
    function.apply_replacements();
}

fn uses_of(function: &Function, value: Value) -> impl Iterator<Item = Position> {
    let insts = function.instructions().filter(move |inst| inst.args.contains(&value));
    let exits = function.order.iter().map(|&block| &function.blocks[block].exit);
    let exits = exits.filter(move |exit| exit.uses().any(|used| used == value));
    insts.map(|inst| inst.position).chain(exits.map(|exit| exit.position))
}

fn describe(number: &Exact, error: RangeError, platform: Platform) -> String {
    let (shown, target) = (scientific(number), platform.target);
    let mut message = format!(
        "the constant {shown} is {error} for {target}, whose range is {}",
        target.formats()[0].range()
    );
    if !platform.is_native() && platform.model.home().formats()[0].encode(number).is_ok() {
        message += &format!("; it fits at home on {}", platform.model);
    }
    message
}

/// A decimal constant has its own digits, and a binary one its first few.
fn scientific(number: &Exact) -> String {
    // Beyond this, the digits would take long to find.
    const MOST_EXPONENT: u32 = 10_000;
    const FEW: usize = 7;
    if number.two.unsigned_abs().max(number.ten.unsigned_abs()) > MOST_EXPONENT {
        return number.to_string();
    }
    let count = if number.two == 0 { number.digits.to_string().len() } else { FEW };
    decimal::scientific(number, count)
}

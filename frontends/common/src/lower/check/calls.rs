//! Calls whose arguments disagree with their routines.

use oldiron_ir::{Builder, Condition, Module, Type, Value};

use crate::lower::{fail_if, shared_cell};

/// What a call passes or a routine expects, as far as the two must agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// It agrees with everything.
    Any,
    Integer,
    ShortInteger,
    Real,
    Double,
    Complex,
    DoubleComplex,
    Logical,
    ShortLogical,
    Routine,
}

/// Holds one more than the number of arguments, or zero if the caller does not say, and then
/// each argument's kind.
const CALL_BLOCK: &str = "check.call";

/// While a call is announced, holds the kind of value that the caller expects back.
const RESULT_BLOCK: &str = "check.result";

/// Tells the routine about to be called what it is given. [`end_call`] follows the call.
pub fn begin_call(module: &mut Module, code: &mut Builder, arguments: &[Kind]) {
    let kinds = arguments.iter().map(|&kind| kind as usize);
    for (n, number) in std::iter::once(arguments.len() + 1).chain(kinds).enumerate() {
        set_call_cell(module, code, n, number);
    }
    expect_result(module, code, Kind::Any);
}

/// After [`begin_call`], tells the routine what kind of function it is taken for.
pub fn expect_result(module: &mut Module, code: &mut Builder, kind: Kind) {
    let cell = shared_cell(module, code, RESULT_BLOCK, 0);
    let kind = code.int(Type::cell(module.model), kind as i128);
    code.store(cell, kind);
}

/// Before [`parameters`], faults if the caller expects another kind of value. A subroutine has none.
pub fn result(module: &mut Module, code: &mut Builder, routine: &str, kind: Option<Kind>) {
    let expected = expected_result(module, code);
    meet_expectation(module, code, expected, routine, kind);
}

/// The first half of [`result`], for a routine whose kind is not yet known at its start.
pub fn expected_result(module: &mut Module, code: &mut Builder) -> Value {
    let (announced, cell) =
        (call_cell(module, code, 0), shared_cell(module, code, RESULT_BLOCK, 0));
    let expected = code.load(Type::cell(module.model), cell);
    let (is_silent, any) = (
        code.compare_with(Condition::Eq, announced, 0),
        code.int(code.ty(expected), Kind::Any as i128),
    );
    code.select(is_silent, any, expected)
}

/// The second half of [`result`].
pub fn meet_expectation(
    module: &mut Module,
    code: &mut Builder,
    expected: Value,
    routine: &str,
    kind: Option<Kind>,
) {
    if kind == Some(Kind::Any) {
        return;
    }
    let [is_particular, differs] = [Kind::Any, kind.unwrap_or(Kind::Any)]
        .map(|agreeing| code.compare_with(Condition::Ne, expected, agreeing as i128));
    let clash = code.and(is_particular, differs);
    let message = match kind {
        Some(kind) => format!("{routine} gives {}, but the call expects another type", kind.name()),
        None => format!("{routine} is a subroutine, but is called as a function"),
    };
    fail_if(module, code, clash, &message, &[]);
}

/// Withdraws [`begin_call`], which a routine compiled without checks has left standing.
pub fn end_call(module: &mut Module, code: &mut Builder) {
    set_call_cell(module, code, 0, 0);
}

/// At the start of a routine, faults if the caller has announced other arguments than these.
pub fn parameters(module: &mut Module, code: &mut Builder, routine: &str, wanted: &[(&str, Kind)]) {
    let announced = call_cell(module, code, 0);
    let done = code.new_block();
    let silent = code.compare_with(Condition::Eq, announced, 0);
    code.jump_if(silent, done);
    let one = code.int(code.ty(announced), 1);
    let count = code.sub(announced, one);
    let differs = code.compare_with(Condition::Ne, count, wanted.len() as i128);
    let plural = if wanted.len() == 1 { "" } else { "s" };
    let message =
        format!("{routine} has {} argument{plural}, but the call gives {{}}", wanted.len());
    fail_if(module, code, differs, &message, &[count]);
    for (n, &(name, kind)) in (1..).zip(wanted).filter(|(_, (_, kind))| *kind != Kind::Any) {
        let given = call_cell(module, code, n);
        let other = code.compare_with(Condition::Ne, given, kind as i128);
        let known = code.compare_with(Condition::Ne, given, Kind::Any as i128);
        let clash = code.and(other, known);
        let kind = kind.name();
        let message = format!("argument {n} of {routine}, {name}, is {kind}, but not in the call");
        fail_if(module, code, clash, &message, &[]);
    }
    end_call(module, code);
    code.start_block(done);
}

impl Kind {
    /// The kind in words, with its article.
    pub fn name(self) -> &'static str {
        match self {
            Self::Any => "any value",
            Self::Integer => "an integer",
            Self::ShortInteger => "a short integer",
            Self::Real => "a real",
            Self::Double => "a double-precision real",
            Self::Complex => "a complex value",
            Self::DoubleComplex => "a double-precision complex value",
            Self::Logical => "a logical value",
            Self::ShortLogical => "a one-byte logical value",
            Self::Routine => "a routine",
        }
    }
}

fn call_cell(module: &mut Module, code: &mut Builder, n: usize) -> Value {
    let cell = shared_cell(module, code, CALL_BLOCK, n);
    code.load(Type::cell(module.model), cell)
}

fn set_call_cell(module: &mut Module, code: &mut Builder, n: usize, number: usize) {
    let cell = shared_cell(module, code, CALL_BLOCK, n);
    let number = code.int(Type::cell(module.model), number as i128);
    code.store(cell, number);
}

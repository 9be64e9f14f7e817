//! The text form of a module, which prints and parses without loss. See `docs/ir.md`.

mod graph;
mod lexer;
mod parse;
mod print;

pub use graph::graph;
pub use parse::{parse, parse_all};
pub use print::print;

use crate::{Condition, ExitKind, Linkage, Op, Storage};

/// The first word of every IR file, which the version follows.
const MAGIC: &str = "oldiron-ir";
const VERSION: u32 = 1;

const OPS: &[(Op, &str)] = &[
    (Op::Add, "add"),
    (Op::Sub, "sub"),
    (Op::Mul, "mul"),
    (Op::Div, "div"),
    (Op::Rem, "rem"),
    (Op::Neg, "neg"),
    (Op::And, "and"),
    (Op::Or, "or"),
    (Op::Xor, "xor"),
    (Op::Not, "not"),
    (Op::Shl, "shl"),
    (Op::Shr, "shr"),
    (Op::Sar, "sar"),
    (Op::Rotl, "rotl"),
    (Op::Select, "select"),
    (Op::Convert, "convert"),
    (Op::Resize, "resize"),
    (Op::Bitcast, "bitcast"),
    (Op::FAdd, "fadd"),
    (Op::FSub, "fsub"),
    (Op::FMul, "fmul"),
    (Op::FDiv, "fdiv"),
    (Op::FNeg, "fneg"),
    (Op::FAbs, "fabs"),
    (Op::Index, "index"),
    (Op::Locate, "locate"),
    (Op::Load, "load"),
    (Op::Store, "store"),
    (Op::Copy, "copy"),
    (Op::CallIndirect, "call_indirect"),
    (Op::Arguments, "arguments"),
    (Op::ArgumentCount, "argument_count"),
    (Op::Argument, "argument"),
];

const EXITS: &[(ExitKind, &str)] = &[
    (ExitKind::Jump, "jump"),
    (ExitKind::Branch, "branch"),
    (ExitKind::Switch, "switch"),
    (ExitKind::Return, "return"),
    (ExitKind::Unreachable, "unreachable"),
];

const LINKAGES: &[(Linkage, &str)] = &[
    (Linkage::Import, "import"),
    (Linkage::Local, "local"),
    (Linkage::Export, "export"),
    (Linkage::Main, "main"),
];

const STORAGES: &[(Storage, &str)] =
    &[(Storage::Static, "static"), (Storage::Common, "common"), (Storage::Private, "private")];

fn name_in<T: PartialEq>(table: &[(T, &'static str)], wanted: &T) -> &'static str {
    table.iter().find(|(item, _)| item == wanted).map_or("?", |(_, name)| name)
}

fn named_in<T: Copy>(table: &[(T, &str)], wanted: &str) -> Option<T> {
    table.iter().find(|(_, name)| *name == wanted).map(|(item, _)| *item)
}

/// The word that names an operation.
pub(crate) fn op_name(op: Op) -> String {
    match op {
        Op::Compare(condition) => format!("cmp.{}", condition.name()),
        Op::FCompare(condition) => format!("fcmp.{}", condition.name()),
        Op::Call(_) => "call".into(),
        Op::Service(service) => format!("service.{}", service.name()),
        Op::Low(low) => format!("low.{low:?}"),
        _ => name_in(OPS, &op).into(),
    }
}

/// The operation that a word names, but for a call, which needs its callee.
fn op_named(word: &str) -> Option<Op> {
    let condition = |name| Condition::ALL.into_iter().find(|it| it.name() == name);
    match word.split_once('.') {
        Some(("cmp", name)) => condition(name).map(Op::Compare),
        Some(("fcmp", name)) => condition(name).map(Op::FCompare),
        Some(("service", name)) => crate::Service::from_name(name).map(Op::Service),
        _ => named_in(OPS, word),
    }
}

/// Whether a character can be in a word that is not quoted.
fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '.' | '$' | '-')
}

//! Turns a resolved deck into IR.
//!
//! All data is static, so a close is simply a function without parameters, and so can be passed.

mod calls;
mod conditions;
mod direct;
mod entries;
mod files;
mod fixed;
mod floating;
mod formulas;
mod jumps;
mod literals;
mod places;
mod powers;
mod routines;
mod statements;
mod storage;
mod symbols;

use cranelift_entity::PrimaryMap;
use oldiron_frontend::{
    MachineCode, Options,
    lower::{Emit, Literals},
    symbols::Scope,
};
use oldiron_ir::{Builder, FuncId, GlobalId, Linkage, Module, Position, Type, Value};
use oldiron_machine::Model;
use rustc_hash::FxHashMap;

use self::{fixed::Fixed, literals::Text, routines::Frame};
use crate::{
    program::{AreaId, ItemId, Program, RegionId, RoutineId},
    types::{Code, DOUBLE_BITS, WORD_BITS},
};

const MODEL: Model = Model::Ge635;
const WORD: Type = Type::Int(WORD_BITS as u8);
const DOUBLE: Type = Type::Int(DOUBLE_BITS as u8);

/// The value of a formula. A Boolean value or a status is an integer.
#[derive(Clone)]
enum Datum {
    Fixed(Fixed),
    Floating(Value),
    Literal(Code, Text),
}

struct Lowering<'a> {
    program: &'a Program,
    options: &'a Options,
    module: Module,
    code: Builder,
    frame: Frame,
    regions: PrimaryMap<RegionId, GlobalId>,
    /// The main program has none until it is finished.
    functions: FxHashMap<RoutineId, FuncId>,
    /// Where a procedure keeps the address of a parameter for its closes.
    pointers: FxHashMap<AreaId, GlobalId>,

    /// See [`floating`].
    shadows: FxHashMap<ItemId, GlobalId>,
    literals: Literals,
}

/// `number` is the module's among those of its file.
pub fn lower(
    program: &Program,
    options: &Options,
    number: usize,
    file: &str,
) -> (Module, Vec<Scope>, Vec<MachineCode>) {
    let mut lowering = Lowering {
        program,
        options,
        module: Module::new(MODEL),
        code: Builder::new("", Linkage::Local, Position::default()),
        frame: Frame::new(Program::MAIN),
        regions: PrimaryMap::new(),
        functions: FxHashMap::default(),
        pointers: FxHashMap::default(),

        shadows: FxHashMap::default(),
        literals: Literals::default(),
    };
    lowering.storage();
    lowering.routines();
    let scopes = lowering.scopes(number);
    let machine_code = lowering.machine_code(file);
    (lowering.module, scopes, machine_code)
}

impl Emit for Lowering<'_> {
    fn parts(&mut self) -> (&mut Module, &mut Builder) {
        (&mut self.module, &mut self.code)
    }
}

//! Turns a module into IR. Every call passes addresses, as FORTRAN's do.

mod calls;
mod expressions;
mod jumps;
mod places;
mod routines;
mod statements;
mod storage;
mod symbols;
mod values;

use cranelift_entity::PrimaryMap;
use oldiron_frontend::{
    Options,
    lower::{Emit, Literals},
    symbols::Scope,
};
use oldiron_ir::{Builder, FuncId, GlobalId, Linkage, Module, Position, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use self::routines::Frame;
use crate::{
    MODEL,
    program::{AreaId, CodeId, Program, RoutineId, external_name},
};

const WORD: Type = Type::Ones;

struct Lowering<'a> {
    program: &'a Program,
    options: &'a Options,
    /// The entry points that the modules of the file define.
    defined: &'a FxHashSet<&'a str>,
    /// The module's names that the link sees.
    externals: FxHashSet<&'a str>,
    module: Module,
    code: Builder,
    frame: Frame,
    /// Where each area starts. That of a parameter is the word that holds its address.
    areas: PrimaryMap<AreaId, (GlobalId, u64)>,
    functions: FxHashMap<CodeId, FuncId>,
    literals: Literals,
    /// The labels that other routines jump to.
    remote: FxHashMap<RoutineId, Vec<CodeId>>,
    /// The subprograms, lowered already, that always come back to their callers.
    returning: FxHashSet<RoutineId>,
}

pub fn lower(programs: &[Program], options: &Options) -> Vec<(Module, Vec<Scope>)> {
    let exports = programs.iter().flat_map(|it| it.code.values()).filter(|it| it.is_exported);
    let defined = exports.map(|it| external_name(&it.name.text)).collect();
    let lower = |(number, program): (usize, &Program)| {
        let externals = program.code.values().filter(|it| it.is_external());
        let mut lowering = Lowering {
            program,
            options,
            defined: &defined,
            externals: externals.map(|it| external_name(&it.name.text)).collect(),
            module: Module::new(MODEL),
            code: Builder::new("", Linkage::Local, Position::default()),
            frame: Frame::new(None),
            areas: PrimaryMap::new(),
            functions: FxHashMap::default(),
            literals: Literals::default(),
            remote: FxHashMap::default(),
            returning: FxHashSet::default(),
        };
        lowering.storage();
        lowering.routines();
        let scopes = lowering.scopes(number);
        (lowering.module, scopes)
    };
    programs.iter().enumerate().map(lower).collect()
}

impl Emit for Lowering<'_> {
    fn parts(&mut self) -> (&mut Module, &mut Builder) {
        (&mut self.module, &mut self.code)
    }
}

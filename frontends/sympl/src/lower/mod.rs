//! Turns a module into IR. Every call passes addresses, as FORTRAN's do.

mod calls;
mod expressions;
mod jumps;
mod places;
mod routines;
mod statements;
mod storage;
mod values;

use cranelift_entity::PrimaryMap;
use oldiron_frontend::{Options, symbols::Scope};
use oldiron_ir::{Builder, FuncId, GlobalId, Linkage, Module, Position, Type, Value};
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

impl Lowering<'_> {
    /// The address of words that nothing else uses.
    fn temporary(&mut self, words: u64) -> Value {
        let global = self.module.add_static("temporary", words, self.code.position);
        self.code.global(global, 0)
    }

    /// Does `work` with instructions placed here, and goes back to the place before.
    fn at<T>(&mut self, position: Position, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.code.position, position);
        let result = work(self);
        self.code.position = outer;
        result
    }
}

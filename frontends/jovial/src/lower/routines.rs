//! The functions of the main program, the procedures and the closes.
//!
//! Within a deck, an item of one or two words goes to a procedure and comes back as a value. The
//! results are the function's value, the outputs, and the number of the statement parameter that
//! it leaves by. A procedure that another deck or machine code may call also has a way in that is
//! called as FORTRAN calls.

use cranelift_entity::SecondaryMap;
use oldiron_frontend::lower::{check, escape::Landing, return_code};
use oldiron_ir::{Block, Builder, Edge, Function, Linkage, Type, Value};
use rustc_hash::FxHashMap;

use super::{
    Lowering, WORD,
    calls::{check_kind, register},
};
use crate::{
    ast::DeckKind,
    program::{AreaId, Formal, ItemId, LabelId, Program, Routine, RoutineId, RoutineKind},
};

/// What belongs to the function being written.
pub struct Frame {
    pub routine: RoutineId,
    pub labels: FxHashMap<LabelId, Block>,
    /// The addresses that are its own parameters.
    pub addresses: FxHashMap<AreaId, Value>,
    /// Where it returns. The block takes the number of the statement parameter, or 0.
    exit: Option<Block>,
    landing: Landing,
}

impl Frame {
    pub fn new(routine: RoutineId) -> Self {
        let (labels, addresses) = Default::default();
        Self { routine, labels, addresses, exit: None, landing: Landing::default() }
    }
}

impl Routine {
    /// The items that come back as results.
    pub(super) fn returned<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl Iterator<Item = (ItemId, Type)> {
        let outputs = self.formals.iter().filter_map(|formal| match *formal {
            Formal::Output(item) => Some(item),
            _ => None,
        });
        let typed = |item: ItemId| Some((item, register(&program.items[item].ty)?));
        self.result.into_iter().chain(outputs).filter_map(typed)
    }

    pub(super) fn result_types(&self, program: &Program) -> Vec<Type> {
        self.returned(program).map(|it| it.1).chain(self.exits().next().map(|_| WORD)).collect()
    }
}

impl Lowering<'_> {
    pub(super) fn routines(&mut self) {
        let program = self.program;
        let mut remote = SecondaryMap::<RoutineId, Vec<LabelId>>::new();
        for (id, label) in program.labels.iter().filter(|(_, label)| label.remote) {
            remote[label.routine].push(id);
        }
        let others = || program.routines.iter().skip(1);
        others().for_each(|(id, routine)| self.declare(id, routine));
        for (id, routine) in others() {
            let name = self.module.functions[self.functions[&id]].name.clone();
            let function = self.routine(id, &name, &remote[id]);
            self.module.define(function);
            let is_exported =
                program.kind == DeckKind::Procedures && routine.kind == RoutineKind::Procedure;
            if is_exported || program.direct.values().any(|it| it.procedures.contains_key(&id)) {
                self.way_in(id);
            }
        }
        if program.kind == DeckKind::Program {
            let name = &program.routines[Program::MAIN].name.text;
            let mut main = self.routine(Program::MAIN, name, &remote[Program::MAIN]);
            if self.module.find_function(name).is_some() {
                main.name += ".main";
            }
            self.functions.insert(Program::MAIN, self.module.define(main));
        }
    }

    /// Returns by this statement parameter, counted from 1, or else normally.
    pub(super) fn leave(&mut self, exit: usize) {
        let block = *self.frame.exit.get_or_insert_with(|| self.code.new_block());
        let exit = self.code.int(WORD, exit as i128);
        self.code.jump(Edge::new(block, &[exit]));
    }

    pub(super) fn after_call(&mut self, may_escape: bool) {
        if may_escape {
            self.frame.landing.test(&mut self.module, &mut self.code);
        }
    }

    fn declare(&mut self, id: RoutineId, routine: &Routine) {
        let mut name = match routine.kind {
            RoutineKind::Close => format!("{}.close", routine.name),
            _ if self.program.kind == DeckKind::Procedures => format!("{}.body", routine.name),
            _ => routine.name.to_string(),
        };
        if self.module.find_function(&name).is_some() {
            name = format!("{name}.{}", id.as_u32());
        }
        self.functions.insert(id, self.module.declare(&name, routine.name.span.start));
    }

    fn begin(&mut self, id: RoutineId, name: &str, linkage: Linkage, results: Vec<Type>) {
        self.code = Builder::new(name, linkage, self.program.routines[id].name.span.start);
        self.code.function.results = results.into_iter().collect();
        self.frame = Frame::new(id);
    }

    fn routine(&mut self, id: RoutineId, name: &str, remote: &[LabelId]) -> Function {
        let routine = &self.program.routines[id];
        let linkage = if id == Program::MAIN { Linkage::Main } else { Linkage::Local };
        self.begin(id, name, linkage, routine.result_types(self.program));
        routine.formals.iter().for_each(|&formal| self.receive(formal, routine));
        self.statements(&routine.body);
        self.code.position = routine.end;
        self.leave(0);
        for (label, number) in routine.exits().zip(1..) {
            let block = self.label(label);
            self.code.start_block(block);
            self.leave(number);
        }
        self.epilogue(routine);
        self.finish(remote)
    }

    fn receive(&mut self, formal: Formal, routine: &Routine) {
        match formal {
            Formal::Input(item) => {
                if let Some(ty) = register(&self.program.items[item].ty) {
                    let (value, address) = (self.code.param(ty), self.item_address(item));
                    self.code.store(address, value);
                }
            }
            Formal::Address(area) => {
                let address = self.code.param(Type::Address);
                self.frame.addresses.insert(area, address);
                if routine.has_closes || self.options.debug {
                    let (cell, pointer) =
                        (self.pointer_cell(area), self.code.locate(address, WORD));
                    self.code.store(cell, pointer);
                }
            }
            Formal::Output(_) | Formal::Exit(_) => {}
        }
    }

    fn epilogue(&mut self, routine: &Routine) {
        let Some(block) = self.frame.exit else { return };
        let exit = self.code.block_param(block, WORD);
        self.code.start_block(block);
        if let Some(result) =
            routine.result.filter(|_| self.options.check && routine.exits().next().is_none())
        {
            let place = self.instance(result, Vec::new());
            self.check_is_set(&place);
        }
        let mut results = Vec::new();
        for (item, ty) in routine.returned(self.program) {
            let address = self.item_address(item);
            results.push(self.code.load(ty, address));
        }
        results.extend(routine.exits().next().map(|_| exit));
        self.code.ret(&results);
    }

    fn finish(&mut self, remote: &[LabelId]) -> Function {
        let labels: Vec<_> = remote.iter().map(|&it| (it.as_u32() + 1, self.label(it))).collect();
        self.frame.landing.finish(&mut self.module, &mut self.code, &labels);
        let spent = Builder::new("", Linkage::Local, self.code.position);
        std::mem::replace(&mut self.code, spent).finish()
    }

    fn way_in(&mut self, id: RoutineId) {
        let (program, routine) = (self.program, &self.program.routines[id]);
        let result = routine.result.and_then(|item| register(&program.items[item].ty));
        self.begin(id, &self.callable_name(id), Linkage::Export, result.into_iter().collect());
        let described = routine.formals.iter().filter_map(|formal| match *formal {
            Formal::Input(item) | Formal::Output(item) => {
                Some((&*program.items[item].name.text, check_kind(&program.items[item].ty)))
            }
            Formal::Address(area) => Some((&*program.areas[area].name.text, check::Kind::Any)),
            Formal::Exit(_) => None,
        });
        let described: Vec<_> = described.collect();
        let addresses: Vec<_> = described.iter().map(|_| self.code.param(Type::Address)).collect();
        if self.options.check {
            let result = routine.result.map(|item| check_kind(&program.items[item].ty));
            check::result(&mut self.module, &mut self.code, &routine.name.text, result);
            check::parameters(&mut self.module, &mut self.code, &routine.name.text, &described);
        }
        let outcome = self.call_own(id, &addresses);
        outcome.exit.inspect(|&exit| return_code::set(&mut self.module, &mut self.code, exit));
        self.code.ret(outcome.value.as_slice());
        let function = self.finish(&[]);
        self.module.define(function);
    }

    /// The first word of a simple item.
    pub(super) fn item_address(&mut self, item: ItemId) -> Value {
        self.area_address(self.program.items[item].area)
    }
}

//! The functions of the main program and the subprograms.
//!
//! A parameter's value or address is kept in static storage, where nested subprograms and other
//! entries find it. A function's value is a word, or the address of a longer string.

use oldiron_frontend::lower::{Entries, check, escape::Landing};
use oldiron_ir::{self as ir, Block, Builder, FuncId, Linkage};
use rustc_hash::FxHashMap;

use super::{Emit, Lowering, WORD, calls::check_kind};
use crate::{
    MODEL, WORD_BITS,
    program::{Code, CodeId, Formal, Home, RoutineId, Site, Sort, Type, external_name},
};

/// What belongs to the function being written.
pub struct Frame {
    /// The routine whose statements it has, if any.
    pub routine: Option<RoutineId>,
    pub blocks: FxHashMap<CodeId, Block>,
    /// Where TEST goes in each open loop.
    pub loops: Vec<Block>,
    pub landing: Landing,
    /// Whether it may end in a jump itself.
    pub escapes: bool,
    /// The entry whose value it returns.
    entry: Option<CodeId>,
}

impl Frame {
    pub fn new(routine: Option<RoutineId>) -> Self {
        let (blocks, loops) = Default::default();
        Self { routine, blocks, loops, landing: Landing::default(), escapes: false, entry: None }
    }
}

impl Code {
    pub(super) fn is_external(&self) -> bool {
        self.is_exported || self.site == Site::External
    }

    pub(super) fn results(&self) -> Vec<ir::Type> {
        match self.sort {
            Sort::Function(Type::Real) => vec![ir::Type::SINGLE],
            Sort::Function(_) => vec![WORD],
            _ => Vec::new(),
        }
    }
}

impl Lowering<'_> {
    /// A routine comes after those inside it, so that it knows which of its labels they jump to.
    pub(super) fn routines(&mut self) {
        for (id, _) in self.program.code.iter().filter(|(_, code)| code.is_exported) {
            self.function_of(id);
        }
        for &id in &self.program.inside_out {
            match self.program.routines[id].entries[..] {
                [only] => self.only_entry(id, only),
                _ => self.several_entries(id),
            }
        }
    }

    /// The function that a name stands for, which must not be a parameter.
    pub(super) fn function_of(&mut self, id: CodeId) -> FuncId {
        if let Some(&known) = self.functions.get(&id) {
            return known;
        }
        let code = &self.program.code[id];
        let own = &*code.name.text;
        let name = if code.is_external() {
            external_name(own).to_owned()
        } else if self.externals.contains(own) || self.module.find_function(own).is_some() {
            format!("{own}.{}", id.as_u32())
        } else {
            own.to_owned()
        };
        let function = self.module.declare(&name, code.name.span.start);
        self.functions.insert(id, function);
        if code.site != Site::External && matches!(code.sort, Sort::Label | Sort::Switch(_)) {
            self.write_function(self.builder(id), None, |this| this.jump_function(id));
        }
        function
    }

    pub(super) fn leave(&mut self) {
        let result = self.frame.entry.and_then(|entry| self.program.code[entry].result);
        let value = result.map(|result| {
            let item = &self.program.items[result];
            let address = self.static_address(item.area);
            // An entry's own function also comes here in the midst of a jump, with no value.
            if self.frame.routine.is_some() {
                let word = self.bits_at(address, WORD_BITS);
                self.check_is_set(word, &item.name.text, &[]);
            }
            match item.ty.words() {
                1 => self.code.load(self.code.function.results[0], address),
                _ => self.code.locate(address, WORD),
            }
        });
        self.code.ret(value.as_slice());
    }

    fn builder(&self, id: CodeId) -> Builder {
        let code = &self.program.code[id];
        let linkage = match code.is_exported {
            true if self.program.is_main && id.as_u32() == 0 => Linkage::Main,
            true => Linkage::Export,
            false => Linkage::Local,
        };
        let mut builder = Builder::new(
            &self.module.functions[self.functions[&id]].name,
            linkage,
            code.name.span.start,
        );
        builder.function.results = code.results().into_iter().collect();
        builder
    }

    fn write_function(
        &mut self,
        builder: Builder,
        routine: Option<RoutineId>,
        work: impl FnOnce(&mut Self),
    ) -> FuncId {
        let code = std::mem::replace(&mut self.code, builder);
        let frame = std::mem::replace(&mut self.frame, Frame::new(routine));
        work(self);
        self.land();
        self.returning.extend(routine.filter(|_| !self.frame.escapes));
        self.frame = frame;
        self.module.define(std::mem::replace(&mut self.code, code).finish())
    }

    fn land(&mut self) {
        let mut remote =
            self.frame.routine.and_then(|it| self.remote.remove(&it)).unwrap_or_default();
        remote.sort();
        remote.dedup();
        let labels: Vec<_> =
            remote.into_iter().map(|it| (it.as_u32() + 1, self.block(it))).collect();
        self.frame.landing.finish(&mut self.module, &mut self.code, &labels);
    }

    fn only_entry(&mut self, routine: RoutineId, entry: CodeId) {
        self.function_of(entry);
        self.write_function(self.builder(entry), Some(routine), |this| {
            this.receive(entry);
            this.body(routine);
        });
    }

    fn several_entries(&mut self, id: RoutineId) {
        let entries = &self.program.routines[id].entries;
        let name = &self.program.code[entries[0]].name;
        let builder =
            Builder::new(&format!("{name}.body.{}", id.as_u32()), Linkage::Local, name.span.start);
        let body = self.write_function(builder, Some(id), |this| {
            let mut starts = Entries::new(&mut this.code, MODEL);
            starts.end_prologue(&mut this.code);
            entries.iter().for_each(|&entry| _ = starts.add(this.block(entry)));
            this.code.start_block(this.frame.blocks[&entries[0]]);
            this.body(id);
            starts.finish(&mut this.code);
        });
        for (number, &entry) in entries.iter().enumerate() {
            self.function_of(entry);
            self.write_function(self.builder(entry), None, |this| {
                this.receive(entry);
                Entries::call(&mut this.code, MODEL, (body, number), &[], &[]);
                this.leave();
            });
        }
    }

    fn body(&mut self, routine: RoutineId) {
        let routine = &self.program.routines[routine];
        self.statements(&routine.body);
        self.code.position = routine.end;
        self.leave();
    }

    fn receive(&mut self, id: CodeId) {
        let (program, entry) = (self.program, &self.program.code[id]);
        let addresses: Vec<_> =
            entry.formals.iter().map(|_| self.code.param(ir::Type::Address)).collect();
        self.frame.entry = Some(id);
        if self.options.check {
            let describe = |formal: &Formal| {
                let kind = formal.scalar.map(|item| check_kind(&program.items[item].ty));
                (&*program.areas[formal.area].name.text, kind.unwrap_or(check::Kind::Any))
            };
            let wanted: Vec<_> = entry.formals.iter().map(describe).collect();
            let result = entry.result.map(|item| check_kind(&program.items[item].ty));
            check::result(&mut self.module, &mut self.code, &entry.name.text, result);
            check::parameters(&mut self.module, &mut self.code, &entry.name.text, &wanted);
        }
        for (formal, address) in entry.formals.iter().zip(addresses) {
            let (own, area) = (self.static_address(formal.area), &program.areas[formal.area]);
            let word = match (&area.home, area.words) {
                (Home::Formal, _) => self.code.locate(address, WORD),
                (_, 1) => self.code.load(WORD, address),
                (_, words) => {
                    let words = self.code.int(WORD, words);
                    self.code.copy(own, address, words);
                    continue;
                }
            };
            self.code.store(own, word);
        }
    }
}

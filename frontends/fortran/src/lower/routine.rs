//! A unit as a whole: its entries, its arguments and its statements in order.

use oldiron_frontend::{
    lower::{Entries, check},
    symbols,
};
use oldiron_ir::{Builder, FuncId, Linkage, Type, Value};

use super::{
    Lowerer,
    loops::Range,
    storage::{Home, Place},
};
use crate::{
    ast::{Declaration, Extent, Name, Overlay, Statement, StatementKind, UnitKind},
    report::Result,
    resolve::{Class, Entry},
    types::DataType,
};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn unit(mut self, entries: &[Entry]) -> symbols::Scope {
        self.allocate_areas();
        if !self.scope.unit.is_block_data() {
            if self.has_entries {
                self.routine_with_entries(entries)
            } else {
                self.routine(&entries[0])
            }
        }
        self.initial_data();
        self.into_names()
    }

    fn routine(&mut self, entry: &Entry) {
        self.begin_function(entry);
        entry.dummies.iter().for_each(|(name, _)| self.receive(name));
        self.check_parameters(entry);
        let prologue = self.capture_bounds();
        self.report.accept(prologue);
        if let UnitKind::Program(files) = &self.scope.unit.kind {
            self.connect_files(files);
        }
        self.statements(None);
        self.end_function();
    }

    /// The dummies that every entry has are the body's parameters, and the rest are kept.
    fn routine_with_entries(&mut self, entries: &[Entry]) {
        let position = |entry: &Entry, name: &Name| {
            entry.dummies.iter().position(|(it, _)| it.text == name.text)
        };
        let dummies = entries[0].dummies.iter().map(|(name, _)| name);
        let shared: Vec<_> =
            dummies.filter(|name| entries.iter().all(|it| position(it, name).is_some())).collect();
        self.code = Builder::new(
            &format!("{}.body", entries[0].link_name),
            Linkage::Local,
            self.code.position,
        );
        let mut starts = Entries::new(&mut self.code, self.model);
        shared.iter().for_each(|name| self.receive(name));
        entries.iter().flat_map(|entry| &entry.dummies).for_each(|(name, _)| self.keep(name));
        starts.end_prologue(&mut self.code);
        starts.add(self.code.start_new_block());
        self.statements(Some(&mut starts));
        starts.finish(&mut self.code);
        let body = self.end_function();
        for (number, entry) in entries.iter().enumerate() {
            self.begin_function(entry);
            let given: Vec<_> =
                entry.dummies.iter().map(|_| self.code.param(Type::Address)).collect();
            let passed: Vec<_> =
                shared.iter().filter_map(|name| Some(given[position(entry, name)?])).collect();
            let outcome = self.enter_body(entry, &given, &passed, (body, number));
            self.report.accept(outcome);
            self.end_function();
        }
    }

    /// A kept variable is copied in and out, as FORTRAN G copied it, so that a later entry finds
    /// its value even if the argument was an expression.
    fn enter_body(
        &mut self,
        entry: &Entry,
        given: &[Value],
        passed: &[Value],
        start: (FuncId, usize),
    ) -> Result<()> {
        self.check_parameters(entry);
        let mut copies = Vec::new();
        for ((name, _), &address) in entry.dummies.iter().zip(given) {
            let ty = self.scope.type_of(name);
            match self.home(name) {
                Home::Parameter(..) => {}
                Home::Kept(cell) => self.store_pointer(cell, address),
                Home::Static(..) => {
                    copies.push([Place { ty, address }, Place { ty, address: self.base(name) }])
                }
            }
        }
        let copy = |this: &mut Self, from, to| {
            let value = this.load(from);
            this.store(to, value, entry.name.span).map(drop)
        };
        copies.iter().try_for_each(|&[argument, own]| copy(self, argument, own))?;
        Entries::call(&mut self.code, self.model, start, passed, &[]);
        copies.iter().try_for_each(|&[argument, own]| copy(self, own, argument))?;
        match entry.result {
            Some(ty) => self.return_value(&entry.name, ty)?,
            None => self.code.ret(&[]),
        }
        Ok(())
    }

    fn begin_function(&mut self, entry: &Entry) {
        let linkage = match self.scope.unit.is_program() {
            true if entry.overlay == Overlay::default() => Linkage::Main,
            true => Linkage::Local,
            false => Linkage::Export,
        };
        self.code = Builder::new(&entry.link_name, linkage, entry.name.span.start);
        self.code.function.results =
            entry.result.map(|ty| ty.results(self.model)).unwrap_or_default();
    }

    fn end_function(&mut self) -> FuncId {
        let spare = Builder::new("", Linkage::Local, self.code.position);
        self.output.module.define(std::mem::replace(&mut self.code, spare).finish())
    }

    fn receive(&mut self, name: &Name) {
        let address = self.code.param(Type::Address);
        let cell = self.options.debug.then(|| self.new_cell(&format!("{name}.address")));
        if let Some(cell) = cell {
            self.store_pointer(cell, address);
        }
        self.homes.add(name, Home::Parameter(address, cell));
    }

    /// Gives a home to a dummy that only some entries have.
    fn keep(&mut self, name: &Name) {
        let is_variable =
            matches!(self.scope.class(name), Class::Data) && self.scope.extents(name).is_empty();
        if is_variable {
            self.home(name);
        } else if !self.homes.residents.contains_key(&name.text) {
            let cell = self.new_cell(&format!("{name}.address"));
            self.homes.add(name, Home::Kept(cell));
        }
    }

    fn check_parameters(&mut self, entry: &Entry) {
        if self.options.check && !self.scope.unit.is_program() {
            let wanted: Vec<_> =
                entry.dummies.iter().map(|(name, kind)| (&*name.text, *kind)).collect();
            let result = entry.result.map(DataType::kind);
            check::result(&mut self.output.module, &mut self.code, &entry.name.text, result);
            check::parameters(&mut self.output.module, &mut self.code, &entry.name.text, &wanted);
        }
    }

    /// Adjustable dimensions keep the values that they had on entry. The last of an array's is
    /// needed only for checks, and may belong to an argument that the caller left out.
    fn capture_bounds(&mut self) -> Result<()> {
        for symbol in self.scope.symbols.values() {
            let needed = symbol.extents.len().saturating_sub(usize::from(!self.options.check));
            for extent in &symbol.extents[..needed] {
                if let Extent::Adjustable(name) = extent {
                    let value = self.extent(extent)?;
                    self.homes.bounds.insert(name.text.clone(), value);
                }
            }
        }
        Ok(())
    }

    fn statements(&mut self, mut starts: Option<&mut Entries>) {
        for (index, statement) in self.scope.unit.statements.iter().enumerate() {
            if self.report.is_full() {
                return;
            }
            self.at(statement.span);
            self.homes.release_temporaries();
            if let (StatementKind::Entry(_), Some(starts)) = (&statement.kind, &mut starts) {
                starts.add(self.code.start_new_block());
            }
            let outcome = self.statement(index, statement);
            self.report.accept(outcome);
            while let Some(ended) = self.loops.pop_if(|innermost| innermost.end == index) {
                let outcome = self.end_loop(&ended);
                self.report.accept(outcome);
            }
        }
        for symbol in self.scope.symbols.values() {
            let outcome = self.check_unused_function(&symbol.name);
            self.report.accept(outcome);
        }
        if self.code.is_open() {
            self.code.unreachable();
        }
        std::mem::take(&mut self.assigned_labels).finish(&mut self.output.module, &mut self.code);
    }

    fn statement(&mut self, index: usize, statement: &'a Statement) -> Result<()> {
        if statement.label.is_some() && !matches!(statement.kind, StatementKind::Format(_)) {
            let block = self.block(index);
            self.code.start_block(block);
        }
        match &statement.kind {
            StatementKind::Action(_) if index < self.scope.definitions_end => Ok(()),
            StatementKind::Action(action) => self.action(action, statement.span),
            StatementKind::Do(_, header) => {
                let control = &self.scope.control;
                let range =
                    if control.unsteady.contains(&index) { Range::Unsteady } else { Range::Open };
                let end = control.loop_ends.get(&index).copied().unwrap_or(index);
                self.begin_loop(header, end, range).map(|begun| self.loops.push(begun))
            }
            StatementKind::Declaration(Declaration::DefineFile(files)) => {
                files.iter().try_for_each(|it| self.define_file(it))
            }
            StatementKind::End if self.code.is_open() => {
                self.report.extension(statement.span, "an END that control can reach");
                self.leave(None)
            }
            _ => Ok(()),
        }
    }
}

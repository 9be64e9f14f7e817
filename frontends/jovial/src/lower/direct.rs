//! DIRECT statements: the calls into their machine code, and its text for the assembler.

use oldiron_frontend::MachineCode;
use oldiron_ir::Location;
use oldiron_machine::Target;
use rustc_hash::FxHashSet;

use super::{Emit, Lowering, WORD};
use crate::{
    ast::DeckKind,
    program::{Direct, Home, Jump, RegionId, RoutineId, RoutineKind},
};

impl Lowering<'_> {
    pub(super) fn direct(
        &mut self,
        scope: RoutineId,
        entry: usize,
        first_exit: usize,
        exits: &[Jump],
    ) {
        for (&parameter, &(_, pointer)) in &self.program.direct[&scope].parameters {
            let start = self.area_address(parameter);
            let named = self.code.offset(start, self.program.areas[parameter].origin as i64);
            let (word, located) = (self.item_address(pointer), self.code.locate(named, WORD));
            self.code.store(word, located);
        }
        let routine = self.module.declare(&self.entry_name(scope, entry), self.code.position);
        let number = self.code.call(routine, &[], &[WORD])[0];
        let blocks: Vec<_> = exits.iter().map(|_| self.code.new_block()).collect();
        let (back, astray) = (self.code.int(WORD, -(first_exit as i128)), self.code.new_block());
        let number = self.code.add(number, back);
        self.code.switch(number, &blocks, astray);
        self.code.start_block(astray);
        let message =
            "the machine code has gone into another DIRECT statement other than by a name";
        self.fail(message, &[]);
        for (exit, block) in exits.iter().zip(blocks) {
            self.code.start_block(block);
            self.goto(exit);
        }
    }

    /// Each region that machine code names is a common block, so that the linker can join the two.
    pub(super) fn direct_regions(&self) -> FxHashSet<RegionId> {
        let areas = self.program.direct.values().flat_map(|direct| direct.data.values());
        let region = |&(area, _): &(_, u64)| match self.program.areas[area].home {
            Home::Static(region, _) => Some(region),
            _ => None,
        };
        areas.filter_map(region).collect()
    }

    /// What starts the names that this deck's machine code shares with it, and no other deck's.
    pub(super) fn direct_prefix(&self) -> String {
        let named =
            self.program.routines.values().filter(|it| it.kind != RoutineKind::Close).take(2);
        named.fold("direct".into(), |prefix, routine| format!("{prefix}.{}", routine.name))
    }

    /// The name by which another deck or machine code calls a procedure.
    pub(super) fn callable_name(&self, procedure: RoutineId) -> String {
        let name = &self.program.routines[procedure].name;
        match self.program.kind {
            DeckKind::Procedures => name.to_string(),
            _ => format!("{}.{name}", self.direct_prefix()),
        }
    }

    pub(super) fn machine_code(&self, file: &str) -> Vec<MachineCode> {
        let block = |(&scope, direct): (_, &Direct)| MachineCode {
            target: Target::Ge635,
            description: format!("the DIRECT code of {}", self.program.routines[scope].name),
            location: Location {
                file: file.into(),
                line: direct.position.line,
                column: direct.position.column,
            },
            cards: self.cards(scope, direct),
        };
        self.program.direct.iter().map(block).collect()
    }

    fn cards(&self, scope: RoutineId, direct: &Direct) -> Vec<(u32, String)> {
        let mut heading = Vec::new();
        for (entry, symbol) in direct.entries.iter().enumerate() {
            let name = self.entry_name(scope, entry);
            heading.extend([
                format!("*OLDIRON NAME {symbol} {name}"),
                format!("       SYMDEF {symbol}"),
            ]);
        }
        for (&procedure, (symbol, _)) in &direct.procedures {
            let name = self.callable_name(procedure);
            heading.extend([
                format!("*OLDIRON NAME {symbol} {name}"),
                format!("       SYMREF {symbol}"),
            ]);
        }
        for (n, (symbol, &(area, word))) in direct.data.iter().enumerate() {
            let Home::Static(region, start) = self.program.areas[area].home else { continue };
            heading.extend([
                format!("*OLDIRON NAME ..{n}B {}", self.module.globals[self.regions[region]].name),
                format!("       BLOCK ..{n}B"),
                format!("{symbol}\tEQU *+{}", start + word),
            ]);
        }
        heading.push("       USE".into());
        heading.into_iter().map(|card| (direct.position.line, card)).chain(direct.cards()).collect()
    }

    fn entry_name(&self, scope: RoutineId, entry: usize) -> String {
        format!("{}.{}.{entry}", self.direct_prefix(), scope.as_u32())
    }
}

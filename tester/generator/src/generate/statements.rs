//! Drafts statements.

use super::Generator;
use crate::{
    dialect::Feature,
    model::{
        Argument, Binary, Block, Call, Class, Expr, Home, Kind, Label, Layout, Loop, MAIN, Place,
        Precision, Relation, RoutineId, Statement, Variable, VariableId,
    },
};

const MAX_NESTING: u32 = 4;

impl Generator<'_> {
    /// Statements that no jump from outside may land among. They end with the labels still wanted.
    pub(super) fn region(&mut self, fill: impl FnOnce(&mut Self) -> Block) -> Block {
        self.regions.push(Vec::new());
        let first_label = self.labels;
        let mut block = fill(self);
        self.closes.retain(|&(close, _)| close <= first_label);
        block.extend(self.regions.pop().into_iter().flatten().map(Statement::Label));
        block
    }

    pub(super) fn block(&mut self, length: usize, nesting: u32) -> Block {
        let mut block = Block::new();
        for count in 0..length {
            if count > 0 && self.budget == 0 {
                break;
            }
            self.budget = self.budget.saturating_sub(1);
            // A label that lands within a conditional or a cycle makes a jump into it.
            while self.chance(45)
                && let Some(label) = self.regions.last_mut().and_then(Vec::pop)
            {
                block.push(Statement::Label(label));
                // From here on, such a close would jump backwards.
                self.closes.retain(|(_, exits)| !exits.contains(&label));
            }
            self.statement(&mut block, nesting);
        }
        block
    }

    fn inner(&mut self, nesting: u32) -> Block {
        let length = self.random.usize(1..=5);
        self.block(length, nesting + 1)
    }

    fn statement(&mut self, block: &mut Block, nesting: u32) {
        let nests = nesting < MAX_NESTING;
        let may_detour = self.traits.has(Feature::Detours) && !self.counters.is_empty();
        let statement = match self.random.u32(..100) {
            0..10 if nests => {
                let (test, then) = (self.condition(2), self.inner(nesting));
                Statement::If(
                    test,
                    then,
                    if self.chance(50) { self.inner(nesting) } else { Block::new() },
                )
            }
            10..21 if nests => self.counted_loop(nesting),
            21..25 if nests => return self.cycle(block, nesting),
            25..28 if nests && may_detour && !self.in_close => {
                Statement::Detour(self.region(|this| this.block(2, MAX_NESTING)))
            }
            28..35 => Statement::If(self.condition(1), vec![self.departure()], Block::new()),
            35..37 => {
                let labels =
                    Vec::from_iter((0..self.random.u32(2..=4)).map(|_| self.label_ahead()));
                Statement::Switch(self.subscript(labels.len() as u32, 1), labels)
            }
            37..45 => self.some_call().unwrap_or_else(|| self.assignment()),
            45..49 => Statement::Show(self.integer(2)),
            49..52 if self.traits.has(Feature::Exchange) => {
                self.exchange().unwrap_or_else(|| self.assignment())
            }
            52..55 if nests && self.traits.has(Feature::Closes) && !self.in_close => {
                return self.close(block, nesting);
            }
            55..63 if !self.closes.is_empty() => {
                Statement::Perform(self.closes[self.random.usize(..self.closes.len())].0)
            }
            _ => self.assignment(),
        };
        block.push(statement);
    }

    /// A close and its first use. It sees the counters of the loops around it.
    fn close(&mut self, block: &mut Block, nesting: u32) {
        let close = self.label();
        self.in_close = true;
        let body = self.region(|this| this.inner(nesting));
        self.in_close = false;
        let exits = self.regions.iter().flatten().copied().filter(|&label| label > close);
        self.closes.push((close, exits.collect()));
        block.extend([Statement::Close(close, body), Statement::Perform(close)]);
    }

    fn assignment(&mut self) -> Statement {
        let variable = self.writable(|_| true).expect("every routine has a word of its own");
        let kind = self.program.variables[variable].kind;
        // Some expressions need more temporaries than there are registers.
        let depth = if self.chance(4) { 5 } else { self.random.u32(1..=3) };
        let value = match (kind, self.program.class_of_kind(kind)) {
            (Kind::Rough(precision), _) => return self.rough_assignment(variable, precision),
            (_, Class::Truth) => self.condition(1),
            (_, Class::Symbol) => self.symbol(kind),
            (_, Class::Word) if self.chance(8) => self.mixed(Class::Fractional, 2),
            (_, Class::Word) if self.chance(3) => self.mixed(Class::Long, 1),
            (_, Class::Word) => self.integer(depth),
            (_, class) => self.mixed(class, depth.min(3)),
        };
        let place = self.maybe_part(variable, 1);
        let accumulates =
            kind.is_integer() && self.program.class(&value) == Class::Word && self.chance(35);
        let value =
            if accumulates { Expr::Load(place.clone()).binary(Binary::Add, value) } else { value };
        Statement::Assign(place, value)
    }

    fn rough_assignment(&mut self, variable: VariableId, precision: Precision) -> Statement {
        let assignment = Statement::Assign(Place::whole(variable), self.rough(precision));
        if precision == Precision::Complex || self.chance(70) {
            return assignment;
        }
        let test =
            Expr::load(variable).binary(Binary::Compare(Relation::Lt), self.rough(precision));
        Statement::If(test, vec![assignment], Block::new())
    }

    /// The subscripts are constants or counters, which the exchange cannot change.
    fn exchange(&mut self) -> Option<Statement> {
        let first = self.writable(|it| it.kind.is_exact())?;
        let kind = self.program.variables[first].kind;
        let second = self.writable(|it| it.kind == kind)?;
        let may_overlap =
            first != second && self.program.area_of(first) == self.program.area_of(second);
        (!may_overlap).then(|| Statement::Exchange(self.place(first, 0), self.place(second, 0)))
    }

    fn counted_loop(&mut self, nesting: u32) -> Statement {
        let low = self.traits.first_subscript + self.random.i128(0..4) / 3;
        let high = low + self.random.i128(0..=if self.counters.is_empty() { 7 } else { 3 });
        let mut step = 1 + self.random.i128(0..8) / 3 % 2 * self.random.i128(0..=2);
        let [mut first, mut last] =
            [low, high].map(|limit| self.some_counter(20).map_or(Expr::Number(limit), Expr::load));
        if self.traits.has(Feature::DownwardLoops) && self.chance(25) {
            (first, last, step) = (last, first, -step);
        }
        let counter = self.counter();
        self.counters.push(counter);
        let body = self.region(|this| this.inner(nesting));
        self.counters.pop();
        Statement::Loop(Loop { counter, first, last, step, body })
    }

    /// A loop made of a label and a jump back, which can have several ways in.
    fn cycle(&mut self, block: &mut Block, nesting: u32) {
        let (top, turns) = (self.label(), self.counter());
        if self.chance(50) {
            let inside = self.label();
            self.regions.last_mut().into_iter().for_each(|waiting| waiting.push(inside));
            block.push(Statement::If(
                self.condition(0),
                vec![Statement::Goto(inside)],
                Block::new(),
            ));
        }
        block.push(Statement::Label(top));
        block.push(self.assignment());
        block.extend(self.inner(nesting));
        let count = |value| Statement::Assign(Place::whole(turns), value);
        let limit = Expr::Number(self.random.i128(2..=4));
        let again = Expr::load(turns).binary(Binary::Compare(Relation::Lt), limit);
        block.push(count(Expr::load(turns).binary(Binary::Add, Expr::Number(1))));
        block.push(Statement::If(again, vec![Statement::Goto(top)], Block::new()));
        block.push(count(Expr::Number(0)));
    }

    fn departure(&mut self) -> Statement {
        let routine = &self.program.routines[self.routine];
        let escapes = routine.escapes && !self.in_close;
        let returns = self.in_close || (self.routine != MAIN && routine.result.is_none());
        match self.random.u32(..100) {
            0..45 if escapes => Statement::Escape,
            45..60 if returns => Statement::Return,
            _ => Statement::Goto(self.label_ahead()),
        }
    }

    /// A label that is yet to be placed, in this loop or one around it.
    fn label_ahead(&mut self) -> Label {
        let (label, count) = (self.label(), self.regions.len());
        let region = if self.chance(65) { count - 1 } else { self.random.usize(..count) };
        self.regions[region].push(label);
        label
    }

    fn some_call(&mut self) -> Option<Statement> {
        let later = self.routine + 1..self.program.routines.len();
        let procedures =
            Vec::from_iter(later.filter(|&id| !self.program.routines[id].is_formula()));
        self.pick(&procedures).map(|routine| self.call(routine))
    }

    pub(super) fn call(&mut self, routine: RoutineId) -> Statement {
        let callee = &self.program.routines[routine];
        let (parameters, entries) = (callee.parameters.clone(), callee.entries.clone());
        let (is_function, escapes, word) =
            (callee.result.is_some(), callee.escapes, self.traits.word());
        let mut previous = None;
        Statement::Call(Call {
            routine,
            entry: self.pick(&entries).filter(|_| self.chance(50)),
            arguments: parameters.into_iter().map(|it| self.argument(it, &mut previous)).collect(),
            result: self
                .writable(|it| it.kind == word && it.shape.is_empty())
                .filter(|_| is_function),
            escape: escapes.then(|| self.label_ahead()),
        })
    }

    /// An argument is often the `previous` one again, so that parameters are aliases.
    fn argument(&mut self, parameter: VariableId, previous: &mut Option<Place>) -> Argument {
        let Variable { kind, home, ref shape, .. } = self.program.variables[parameter];
        let rank = shape.len();
        let alike = previous.clone().filter(|it| self.program.variables[it.variable].kind == kind);
        let found = match home {
            Home::Copy => None,
            _ if rank > 0 || home != Home::Reference => {
                let whole = |this: &Self, id: VariableId| {
                    this.program.variables[id].shape.len() == rank && !this.is_packed(id)
                };
                self.passable(kind, whole).map(Place::whole)
            }
            _ if self.read_only.contains(&parameter) && self.chance(70) => None,
            _ if alike.is_some() && self.chance(35) => alike,
            _ => {
                *previous = self.passable(kind, Self::has_address).map(|id| self.place(id, 1));
                previous.clone()
            }
        };
        found.map_or_else(|| Argument::Value(self.integer(2)), Argument::Place)
    }

    /// A variable that a routine may be given to change.
    fn passable(
        &mut self,
        kind: Kind,
        suits: impl Fn(&Self, VariableId) -> bool,
    ) -> Option<VariableId> {
        let free = self.visible.iter().copied().filter(|id| !self.read_only.contains(id));
        let found = free.filter(|&id| self.program.variables[id].kind == kind && suits(self, id));
        self.pick(&Vec::from_iter(found))
    }

    fn is_packed(&self, id: VariableId) -> bool {
        matches!(self.program.layout_of(id), Some(Layout::Table { .. } | Layout::Packed { .. }))
    }

    /// Whether a variable, or an element of it, is passed as its own storage and not as a copy.
    pub(super) fn has_address(&self, id: VariableId) -> bool {
        let Variable { kind, ref shape, .. } = self.program.variables[id];
        let is_item = shape.is_empty()
            && (kind == self.traits.word() || !kind.is_integer())
            && self.program.layout_of(id).is_none_or(|layout| layout == Layout::Single);
        is_item || self.traits.has(Feature::ElementReferences)
    }
}

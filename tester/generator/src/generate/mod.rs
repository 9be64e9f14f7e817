//! Drafts a program at random. The draft may overflow or divide by zero until it is repaired.

mod expressions;
mod statements;
mod storage;

use fastrand::Rng;

use crate::{
    Dialect,
    dialect::{Feature, Traits},
    model::{
        Binary, Block, Expr, Home, Kind, Label, Loop, MAIN, Place, Program, Routine, RoutineId,
        Statement, Variable, VariableId,
    },
};

/// The length of an array that is a parameter. Every array of words has at least as many.
const PASSED_LENGTH: u32 = 3;

pub fn draft(dialect: Dialect, random: &mut Rng, statements: usize) -> Program {
    let routines = vec![Routine::default(); 1 + random.usize(1..=2 + statements / 30)];
    let (areas, variables, output) = Default::default();
    let mut generator = Generator {
        program: Program { dialect, areas, variables, routines, output },
        traits: dialect.traits(),
        random,
        routine: MAIN,
        visible: Vec::new(),
        read_only: Vec::new(),
        counters: Vec::new(),
        regions: Vec::new(),
        closes: Vec::new(),
        in_close: false,
        labels: 0,
        budget: 0,
    };
    generator.program(statements);
    generator.program
}

struct Generator<'a> {
    program: Program,
    traits: &'static Traits,
    random: &'a mut Rng,
    routine: RoutineId,
    /// The variables that the routine may name, apart from counters.
    visible: Vec<VariableId>,
    read_only: Vec<VariableId>,
    /// The counters of the loops around this point.
    counters: Vec<VariableId>,
    /// For the routine and each of those loops, the labels that jumps are waiting for.
    regions: Vec<Vec<Label>>,
    /// The closes that may be performed here, each with the labels that it jumps out to.
    closes: Vec<(Label, Vec<Label>)>,
    in_close: bool,
    labels: Label,
    /// How many more statements the routine is to have.
    budget: usize,
}

impl Generator<'_> {
    fn program(&mut self, statements: usize) {
        let count = self.random.usize(3..=6);
        let globals = self.declare_many(None, count);
        let others = self.program.routines.len() - 1;
        for id in (MAIN..=others).rev() {
            (self.routine, self.visible) = (id, globals.clone());
            if id == MAIN {
                self.main(statements * 2 / 5);
            } else if self.chance(30) {
                self.formula();
            } else {
                self.procedure(2 + statements / 2 / others);
            }
        }
    }

    fn main(&mut self, statements: usize) {
        // Some programs have more variables than any machine has registers.
        let count = if self.chance(30) { self.random.usize(14..=22) } else { 6 };
        let locals = self.declare_many(Some(MAIN), count);
        self.visible.extend(locals);
        let mut body = self.body(statements);
        for id in 1..self.program.routines.len() {
            if !self.program.routines[id].is_formula() {
                body.extend(self.region(|this| vec![this.call(id)]));
            }
        }
        for variable in self.visible.clone() {
            body.push(self.dump(Place::whole(variable)));
        }
        self.program.routines[MAIN].body = body;
    }

    fn procedure(&mut self, statements: usize) {
        let is_function = self.chance(40);
        let escapes = !is_function && self.traits.has(Feature::Escapes) && self.chance(35);
        let outputs = !is_function && !escapes && self.traits.has(Feature::Outputs);
        let count = self.random.usize(1..=4);
        let mut parameters = Vec::from_iter((0..count).map(|_| self.parameter()));
        let mut body = Block::new();
        for _ in 0..if outputs { self.random.usize(0..=2) } else { 0 } {
            let output = self.declare(Some(self.routine), self.traits.word(), Vec::new());
            self.program.variables[output].preset.clear();
            body.push(Statement::Assign(Place::whole(output), self.integer(1)));
            self.visible.push(output);
            parameters.push(output);
        }
        let count = self.random.usize(1..=4);
        let locals = self.declare_many(Some(self.routine), count);
        self.visible.extend(locals);
        let result = is_function.then(|| self.integer(3));
        self.program.routines[self.routine] =
            Routine { parameters, escapes, result, ..Routine::default() };
        body.extend(self.body(statements));
        let routine = self.routine;
        for _ in 0..if self.traits.has(Feature::Entries) { self.random.usize(0..=2) } else { 0 } {
            let entry = self.label();
            body.insert(self.random.usize(1..=body.len()), Statement::Label(entry));
            self.program.routines[routine].entries.push(entry);
        }
        self.program.routines[routine].body = body;
    }

    fn parameter(&mut self) -> VariableId {
        let is_array = self.chance(20);
        let copied = !self.traits.has(Feature::References)
            || (self.traits.has(Feature::Copies) && self.chance(40));
        let home = if copied && !is_array { Home::Copy } else { Home::Reference };
        let word = self.traits.word();
        if is_array {
            return self.add_parameter(word, home, vec![PASSED_LENGTH]);
        }
        let kind = self.other_kind(home).filter(|_| self.chance(35)).unwrap_or(word);
        let parameter = self.add_parameter(kind, home, Vec::new());
        if home == Home::Reference && kind == word && self.chance(30) {
            self.read_only.push(parameter);
        }
        parameter
    }

    /// A kind of number that every caller can give for a parameter.
    fn other_kind(&mut self, home: Home) -> Option<Kind> {
        if home == Home::Copy {
            let converts = !self.traits.has(Feature::References);
            return Some(self.kind()).filter(|kind| converts && kind.is_exact());
        }
        let shared = self.visible.iter().copied().filter(|&id| self.has_address(id));
        let kinds = shared.map(|id| self.program.variables[id].kind);
        let word = self.traits.word();
        self.pick(&Vec::from_iter(kinds.filter(|&kind| kind.is_exact() && kind != word)))
    }

    fn add_parameter(&mut self, kind: Kind, home: Home, shape: Vec<u32>) -> VariableId {
        let owner = Some(self.routine);
        self.program.variables.push(Variable { kind, owner, shape, home, preset: Vec::new() });
        self.visible.push(self.program.variables.len() - 1);
        self.program.variables.len() - 1
    }

    /// A function with no side effect.
    fn formula(&mut self) {
        let (count, word) = (self.random.usize(1..=3), self.traits.word());
        let parameters =
            Vec::from_iter((0..count).map(|_| self.add_parameter(word, Home::Copy, Vec::new())));
        let mut result = self.integer(3);
        let base =
            (self.traits.has(Feature::Recursion) && self.chance(60)).then(|| self.integer(1));
        for _ in 0..if base.is_some() { self.random.usize(1..=2) } else { 0 } {
            let depth = Expr::load(parameters[0]).binary(Binary::Subtract, Expr::Number(1));
            let arguments =
                Vec::from_iter([depth].into_iter().chain((1..count).map(|_| self.integer(1))));
            result = result.binary(Binary::Subtract, Expr::Apply(self.routine, arguments));
        }
        self.program.routines[self.routine] =
            Routine { parameters, result: Some(result), base, ..Routine::default() };
    }

    fn body(&mut self, statements: usize) -> Block {
        self.budget = statements;
        self.region(|this| this.block(statements, 0))
    }

    /// Prints a variable, with a loop for each dimension that `place` lacks.
    fn dump(&mut self, mut place: Place) -> Statement {
        let Variable { kind, ref shape, .. } = self.program.variables[place.variable];
        if let Some(&extent) = shape.get(place.subscripts.len()) {
            let (counter, range) = (self.counter(), self.traits.subscripts(extent));
            place.subscripts.push(Expr::load(counter));
            let (first, last) = (Expr::Number(*range.start()), Expr::Number(*range.end()));
            return Statement::Loop(Loop {
                counter,
                first,
                last,
                step: 1,
                body: vec![self.dump(place)],
            });
        }
        let mark = Statement::Show(Expr::Number(place.variable as i128));
        match kind {
            Kind::Flag => Statement::If(Expr::Load(place), vec![mark], Block::new()),
            Kind::Text | Kind::Status => {
                Statement::If(self.likeness(place), vec![mark], Block::new())
            }
            _ => Statement::Show(Expr::Load(place)),
        }
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        self.random.choice(choices).copied()
    }
}

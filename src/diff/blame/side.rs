//! One of the two runs, which goes a source line at a time and tells what it did there.

use oldiron_interpreter::{Point, Program, Stepper};
use oldiron_ir::{
    Block, Edge, End, Exit, FileId, Function, InstData, Item, Location, Module, Op, Operand,
    Outcome, Position, Service, Type,
};
use oldiron_machine::{CellAddress, Platform};
use smallvec::SmallVec;

use super::routes::Routes;
use crate::diff::{Behaviour, bench::Bench};

pub type Operands = SmallVec<[Operand; 3]>;

/// A line of the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Line {
    module: usize,
    file: FileId,
    line: u32,
}

pub struct Side<'a> {
    pub program: &'a Program<'a>,
    pub platform: Platform,
    stepper: Stepper<'a>,
    bench: Bench,
    max_steps: u64,
    /// The line that each active routine of the user's last ran.
    pub lines: Vec<Line>,
    pub end: Option<End>,
    /// What the last call of [`Side::advance`] did.
    pub events: Vec<Event<'a>>,
}

pub struct Event<'a> {
    pub site: Site<'a>,
    pub action: Action<'a>,
    pub operands: Operands,
    /// There are none if it ended the run.
    pub results: Operands,
    pub is_last: bool,
}

#[derive(Clone, Copy)]
pub struct Site<'a> {
    module: &'a Module,
    pub position: Position,
}

pub enum Action<'a> {
    Compute(&'a InstData),
    /// A service, or a whole call of the library.
    Outside(&'a InstData, Box<Traffic>),
    /// One element of an array that a service transfers, as if it were loaded.
    Element,
    /// A call of one of the user's routines.
    Enter(&'a InstData, &'a Function),
    /// The end of a block, and the edge that was taken with its parameters' owner.
    Leave(&'a Exit, Option<(&'a Edge, &'a Function)>),
}

/// The addresses that code outside the user's program touched, and the output's length after it.
#[derive(Default)]
pub struct Traffic {
    pub loaded: Vec<u64>,
    pub stored: Vec<u64>,
    pub printed: usize,
}

impl<'a> Site<'a> {
    pub fn new(module: &'a Module, position: Position) -> Self {
        Self { module, position }
    }

    pub fn location(self) -> Location {
        let unknown = || Location { file: "".into(), line: 0, column: 0 };
        self.module.locate(self.position).unwrap_or_else(unknown)
    }
}

impl Event<'_> {
    pub fn op(&self) -> Option<Op> {
        match self.action {
            Action::Compute(inst) | Action::Outside(inst, _) | Action::Enter(inst, _) => {
                Some(inst.op)
            }
            Action::Element => Some(Op::Load),
            Action::Leave(..) => None,
        }
    }
}

impl<'a> Side<'a> {
    pub fn new(
        program: &'a Program<'a>,
        platform: Platform,
        mut bench: Bench,
        max_steps: u64,
    ) -> Self {
        bench.watch();
        let (stepper, lines) = (Stepper::new(program), vec![Line::default()]);
        Self { program, platform, stepper, bench, max_steps, lines, end: None, events: Vec::new() }
    }

    /// How many routines are active, and the line that comes next. It is none at the end.
    pub fn next(&self) -> Option<(usize, Line)> {
        let Point { module_index: module, position: Position { file, line, .. }, .. } =
            self.stepper.point();
        let so_far = self.lines.last().copied().filter(|_| line == 0);
        self.end
            .is_none()
            .then(|| (self.lines.len(), so_far.unwrap_or(Line { module, file, line })))
    }

    /// Runs until another line or routine comes next, or a loop within the line turns.
    pub fn advance(&mut self) {
        self.events.clear();
        let Some(start @ (depth, line)) = self.next() else { return };
        self.lines[depth - 1] = line;
        let mut entered = SmallVec::<[Block; 8]>::new();
        while self.next() == Some(start) {
            let before = self.stepper.point();
            self.record(before);
            if before.inst.is_none() {
                entered.push(before.block);
                if entered.contains(&self.stepper.point().block) {
                    return;
                }
            }
        }
    }

    /// Runs to the end, and notes which lines follow which.
    pub fn survey(mut self, routes: &mut Routes) -> Behaviour {
        while let Some((depth, line)) = self.next() {
            routes.add(self.lines[depth - 1], Some(line));
            self.advance();
            if self.lines.len() < depth {
                routes.add(line, None);
            }
        }
        let end = self.end.unwrap_or(End::StepLimit);
        self.lines
            .iter()
            .filter(|_| end != End::StepLimit)
            .for_each(|&line| routes.add(line, None));
        self.bench.finish(&Outcome::new(end, Vec::new(), self.stepper.steps(), None))
    }

    /// Runs until the output is longer than `offset`, or ends, and says where that was.
    pub fn printer(mut self, offset: usize) -> Option<Location> {
        while self.end.is_none() && self.bench.printed() <= offset {
            self.advance();
        }
        self.events
            .iter()
            .rfind(|it| matches!(it.action, Action::Outside(..)))
            .map(|it| it.site.location())
    }

    fn record(&mut self, point: Point<'a>) {
        let known =
            if point.position.line == 0 { self.events.last().map(|it| it.site) } else { None };
        let fallback =
            if point.position.line == 0 { point.function.position } else { point.position };
        let site = known.unwrap_or(Site::new(point.module, fallback));
        let Some(inst) = point.inst else { return self.leave(point, site) };
        let operands = Operands::from_iter(inst.args.iter().map(|&it| self.stepper.operand(it)));
        let mut traffic = Traffic::default();
        self.step(&mut traffic);
        let after = self.stepper.point();
        // The library and the compiler's own helpers have no source.
        let has_source = !after.module.files.is_empty() && after.function.position.line > 0;
        let action = if after.depth > point.depth && has_source {
            self.lines.push(Line::default());
            Action::Enter(inst, after.function)
        } else if inst.op.is_call() {
            while self.end.is_none() && self.stepper.point().depth > point.depth {
                self.step_in_library(&mut traffic);
            }
            traffic.printed = self.bench.printed();
            Action::Outside(inst, Box::new(traffic))
        } else {
            Action::Compute(inst)
        };
        let has_results = self.end.is_none() && !matches!(action, Action::Enter(..));
        let results =
            inst.results.iter().filter(|_| has_results).map(|&it| self.stepper.operand(it));
        let (results, array) =
            (results.collect(), (inst.op == Op::Service(Service::Array)).then(|| operands.clone()));
        self.events.push(Event { site, action, operands, results, is_last: self.end.is_some() });
        array.into_iter().for_each(|operands| self.elements(&operands, site));
    }

    fn leave(&mut self, point: Point<'a>, site: Site<'a>) {
        let exit = &point.function.blocks[point.block].exit;
        self.step(&mut Traffic::default());
        let after = self.stepper.point();
        if after.depth < point.depth {
            self.lines.pop();
        }
        let edge = exit.edges.iter().find(|edge| edge.block == after.block);
        let action = Action::Leave(exit, edge.map(|edge| (edge, point.function)));
        self.events.push(Event {
            site,
            action,
            operands: Operands::new(),
            results: Operands::new(),
            is_last: false,
        });
    }

    /// Only what the routine reads before it has written there comes from its caller.
    fn step_in_library(&mut self, traffic: &mut Traffic) {
        if let Some(inst) =
            self.stepper.point().inst.filter(|it| matches!(it.op, Op::Load | Op::Store))
        {
            let address = self.stepper.operand(inst.args[0]).bits as u64;
            let is_new = !traffic.stored.contains(&address);
            let list = if inst.op == Op::Load { &mut traffic.loaded } else { &mut traffic.stored };
            list.extend(is_new.then_some(address));
        }
        self.step(traffic);
    }

    fn step(&mut self, traffic: &mut Traffic) {
        if self.stepper.steps() >= self.max_steps {
            self.end = Some(End::StepLimit);
            return;
        }
        self.end = self.stepper.step(&mut self.bench).err();
        let units = u64::from(self.platform.model.units_per_cell());
        let address = |cell: CellAddress| u64::from(cell.0) * units;
        if let Some(touched) = self.bench.touched() {
            traffic.loaded.extend(touched.loaded.get_mut().drain(..).map(address));
            traffic.stored.extend(touched.stored.drain(..).map(address));
        }
    }

    /// Adds an event for each element that [`Service::Array`] has just read or written.
    fn elements(&mut self, operands: &[Operand], site: Site<'a>) {
        let (model, [item, start, count]) = (self.platform.model, operands) else { return };
        let Some(item) = Item::from_number(item.value() as i64).filter(|_| self.end.is_none())
        else {
            return;
        };
        let units = item.part_units(model);
        let is_narrow = units < model.units_per_cell();
        let integer = if is_narrow {
            Type::Int((units * model.unit_bits()) as u8)
        } else {
            Type::cell(model)
        };
        let ty = item.precision().map_or(integer, Type::Float);
        for n in 0..count.value() * i128::from(item.parts()) {
            let address =
                Operand { ty: Type::Address, bits: start.bits + n as u128 * u128::from(units) };
            let results = self.stepper.peek(ty, address.bits as u64).into_iter().collect();
            self.events.push(Event {
                site,
                action: Action::Element,
                operands: [address].as_slice().into(),
                results,
                is_last: false,
            });
        }
    }
}

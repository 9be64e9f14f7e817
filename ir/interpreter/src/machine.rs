//! Executes a program, one instruction at a time.

use std::ops::Range;

use oldiron_ir::{
    Block, Edge, End, Exit, ExitKind, Fault, Frame, Guest, Host, InstData, Op, Operand, Outcome,
    Position, Service, Type, Undefined, Value, evaluate, serve,
};
use oldiron_machine::{Cell, CellAddress, Platform, mask};
use smallvec::SmallVec;

use crate::{
    memory::{Memory, Reach},
    program::{FIRST_ROUTINE_ADDRESS, Program, Routine},
};

/// The interpreter has no machine to time, so it counts this much for each instruction.
const SECONDS_PER_STEP: f64 = 1e-6;

/// The most values that all active routines may hold together.
const MAX_ACTIVE_VALUES: usize = 1 << 25;

type Operands = SmallVec<[Operand; 4]>;

pub(crate) struct Machine<'a> {
    program: &'a Program<'a>,
    pub memory: Memory,
    pub current: Activation<'a>,
    pub callers: Vec<Activation<'a>>,
    /// For each routine, the value arrays of its finished activations, ready for the next.
    spare_values: Vec<Vec<Vec<u128>>>,
    activations: Vec<u32>,
    active_values: usize,
    pub steps: u64,
}

pub(crate) struct Activation<'a> {
    index: usize,
    pub routine: &'a Routine<'a>,
    values: Vec<u128>,
    arguments: Operands,
    pub block: Block,
    /// The instruction of the block that is running. The exit comes after the last.
    next: usize,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program<'a>) -> Self {
        let routine = &program.routines[program.main];
        let mut activations = vec![0; program.routines.len()];
        activations[program.main] = 1;
        Self {
            program,
            memory: program.memory.clone(),
            current: Activation::new(
                program.main,
                routine,
                routine.values.clone(),
                Operands::new(),
            ),
            callers: Vec::new(),
            spare_values: vec![Vec::new(); program.routines.len()],
            activations,
            active_values: 0,
            steps: 0,
        }
    }

    pub fn run(mut self, host: &mut dyn Host, max_steps: u64) -> Outcome {
        let end = loop {
            if self.steps == max_steps {
                break End::StepLimit;
            }
            self.steps += 1;
            if let Err(end) = self.step(host) {
                break end;
            }
        };
        Outcome::new(end, self.traceback(), self.steps, Some(self.seconds()))
    }

    #[inline]
    pub fn step(&mut self, host: &mut dyn Host) -> Result<(), End> {
        match self.current.instruction() {
            Some(inst) => self.execute(inst, host),
            None => {
                self.leave(&self.current.routine.function.blocks[self.current.block].exit, host)
            }
        }
    }

    fn execute(&mut self, inst: &InstData, host: &mut dyn Host) -> Result<(), End> {
        let args = self.current.operands(&inst.args);
        let ty = inst.results.first().map(|&result| self.current.routine.function.ty(result));
        let private = || self.current.routine.private_addresses.contains(inst.args[0]);
        let reach = || if private() { Reach::Private } else { Reach::Exposed };
        let result = match (inst.op, ty) {
            (Op::Call(id), _) => {
                return self
                    .call(self.program.callees[self.current.routine.module_index][id], args);
            }
            (Op::CallIndirect, _) => {
                return self.call(self.routine_at(args[0].bits)?, args[1..].into());
            }
            (Op::Service(service), _) => self.request(host, service, &args, ty)?,
            (Op::Load, Some(ty)) => self.memory.load(ty, args[0].bits as u64, reach())?,
            (Op::Store, _) => self
                .memory
                .store(args[1].ty, args[0].bits as u64, args[1].bits, reach())
                .map(|()| 0)?,
            (Op::Copy, _) => self
                .memory
                .copy(args[0].bits as u64, args[1].bits as u64, args[2].value())
                .map(|()| 0)?,
            (Op::Arguments, _) => self.callers.len() as u128,
            (Op::ArgumentCount, _) => self.argument_list(args[0])?.len() as u128,
            (Op::Argument, _) => {
                let n = usize::try_from(args[1].value()).unwrap_or(usize::MAX);
                passed(self.argument_list(args[0])?.get(n), Type::Address)?
            }
            (op, ty) => ty
                .and_then(|ty| evaluate(op, &args, ty, self.program.platform))
                .ok_or(Fault::IllegalInstruction)??,
        };
        if let Some(&value) = inst.results.first() {
            self.current.set(value, result);
        }
        self.current.next += 1;
        Ok(())
    }

    fn leave(&mut self, exit: &Exit, host: &mut dyn Host) -> Result<(), End> {
        let args = self.current.operands(&exit.args);
        let taken = match exit.kind {
            ExitKind::Jump => 0,
            ExitKind::Branch => usize::from(args[0].bits == 0),
            ExitKind::Switch if args[0].bits > mask(args[0].ty.bits()) => {
                return Err(Undefined::ForeignFloatBits.into());
            }
            ExitKind::Switch => {
                usize::try_from(args[0].value()).unwrap_or(usize::MAX).min(exit.edges.len() - 1)
            }
            ExitKind::Return => return self.finish(&args, host),
            _ => return Err(Undefined::Unreachable.into()),
        };
        self.current.follow(&exit.edges[taken]);
        Ok(())
    }

    fn call(&mut self, index: usize, arguments: Operands) -> Result<(), End> {
        let routine = &self.program.routines[index];
        if self.activations[index] > 0 && !routine.function.recursive {
            return Err(Undefined::Reentry.into());
        }
        self.active_values += routine.values.len() + 16;
        if self.active_values > MAX_ACTIVE_VALUES {
            return Err(Fault::StackOverflow.into());
        }
        let values = self.spare_values[index].pop().unwrap_or_else(|| routine.values.clone());
        let mut callee = Activation::new(index, routine, values, arguments);
        for (n, &param) in routine.function.params().iter().enumerate() {
            callee.set(param, passed(callee.arguments.get(n), routine.function.ty(param))?);
        }
        self.activations[index] += 1;
        self.callers.push(std::mem::replace(&mut self.current, callee));
        Ok(())
    }

    fn finish(&mut self, results: &[Operand], host: &mut dyn Host) -> Result<(), End> {
        let Some(caller) = self.callers.pop() else {
            return self.request(host, Service::Exit, &[], None).and(Err(End::Exit));
        };
        let done = std::mem::replace(&mut self.current, caller);
        self.activations[done.index] -= 1;
        self.active_values -= done.values.len() + 16;
        self.spare_values[done.index].push(done.values);
        let wanted = self.current.instruction().map_or(&[][..], |call| &call.results);
        for (n, &value) in wanted.iter().enumerate() {
            let ty = self.current.routine.function.ty(value);
            let given =
                results.get(n).filter(|result| result.ty == ty).ok_or(Undefined::CallMismatch)?;
            self.current.set(value, given.bits);
        }
        self.current.next += 1;
        Ok(())
    }

    fn request(
        &mut self,
        host: &mut dyn Host,
        service: Service,
        args: &[Operand],
        result: Option<Type>,
    ) -> Result<u128, End> {
        let platform = self.program.platform;
        let mut cells = SmallVec::<[Cell; Service::MAX_CELLS]>::new();
        for arg in args {
            match arg.ty {
                Type::Float(precision) => cells.extend(platform.float_cells(precision, arg.bits)),
                Type::Address => cells.push(Cell(arg.bits & mask(platform.model.cell_bits()))),
                _ => cells.push(Cell(arg.bits)),
            }
        }
        cells.resize(Service::MAX_CELLS, Cell(0));
        let reply = serve(host, service, &cells, self)?;
        Ok(match result {
            Some(Type::Float(precision)) => platform.float_from_cells(precision, &reply),
            _ => reply[0].0,
        })
    }

    fn routine_at(&self, address: u128) -> Result<usize, Fault> {
        let index = address.checked_sub(FIRST_ROUTINE_ADDRESS).map(|index| index as usize);
        index.filter(|&index| index < self.program.routines.len()).ok_or(Fault::WildAddress)
    }

    /// An argument list is the depth of the activation that received it.
    fn argument_list(&self, list: Operand) -> Result<&Operands, Fault> {
        let depth = list.bits as usize;
        let owner =
            if depth == self.callers.len() { Some(&self.current) } else { self.callers.get(depth) };
        owner.map(|owner| &owner.arguments).ok_or(Fault::WildAddress)
    }
}

/// An argument as the callee sees it. A missing address is one that leads nowhere.
fn passed(argument: Option<&Operand>, wanted: Type) -> Result<u128, Undefined> {
    match argument {
        Some(given) if given.ty == wanted => Ok(given.bits),
        None if wanted == Type::Address => Ok(0),
        _ => Err(Undefined::CallMismatch),
    }
}

impl<'a> Activation<'a> {
    fn new(index: usize, routine: &'a Routine<'a>, values: Vec<u128>, arguments: Operands) -> Self {
        Self { index, routine, values, arguments, block: routine.function.entry(), next: 0 }
    }

    pub fn instruction(&self) -> Option<&'a InstData> {
        let function = self.routine.function;
        function.blocks[self.block].insts.get(self.next).map(|&inst| &function.insts[inst])
    }

    pub fn position(&self) -> Position {
        self.instruction()
            .map_or(self.routine.function.blocks[self.block].exit.position, |inst| inst.position)
    }

    pub fn operands(&self, values: &[Value]) -> Operands {
        let operand = |&value: &Value| Operand {
            ty: self.routine.function.ty(value),
            bits: self.values[value.as_u32() as usize],
        };
        values.iter().map(operand).collect()
    }

    fn set(&mut self, value: Value, bits: u128) {
        self.values[value.as_u32() as usize] = bits;
    }

    fn follow(&mut self, edge: &Edge) {
        let params = &self.routine.function.blocks[edge.block].params;
        for (&param, arg) in params.iter().zip(self.operands(&edge.args)) {
            self.set(param, arg.bits);
        }
        (self.block, self.next) = (edge.block, 0);
    }
}

impl Guest for Machine<'_> {
    fn platform(&self) -> Platform {
        self.program.platform
    }

    fn read(&self, address: CellAddress) -> Option<Cell> {
        let index = address.0 as usize;
        let untouched = self.memory.heap().contains(&index).then_some(Cell(0));
        self.memory.cell(index, Reach::Exposed).ok().or(untouched)
    }

    fn write(&mut self, address: CellAddress, cell: Cell) -> Option<()> {
        self.memory.open_heap(address.0 as usize);
        self.memory.cell_mut(address.0 as usize, Reach::Exposed).ok().map(|place| *place = cell)
    }

    fn heap(&self) -> Range<CellAddress> {
        let heap = self.memory.heap();
        CellAddress(heap.start as u32)..CellAddress(heap.end as u32)
    }

    fn seconds(&self) -> f64 {
        self.steps as f64 * SECONDS_PER_STEP
    }

    fn traceback(&self) -> Vec<Frame> {
        let frame = |it: &Activation| {
            let location = Some(it.routine.module.locate(it.position())?);
            Some(Frame::new(&it.routine.function.name, location))
        };
        [&self.current]
            .into_iter()
            .chain(self.callers.iter().rev())
            .filter_map(frame)
            .take(Frame::MAX_TRACEBACK)
            .collect()
    }
}

//! Instruction selection's common part.
//!
//! Instructions are offered last first, and only if a step has asked for their result. So a step
//! that does the work of an operand's instruction makes that instruction vanish.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use oldiron_ir::{
    Block, Condition, Constant, Definition, Exit, ExitKind, FuncId, Function, Inst, InstData, Op,
    Position, Type, Value,
    analysis::{Dominators, Flow, Loops},
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{
    Label, Labels, Literal, Machine, Meaning, Place, Step, Var,
    data::Symbols,
    steps::{Reach, StepBlock, Steps, VarData},
};

#[derive(Clone)]
pub struct ArgumentList {
    /// Where the first entry is to be.
    pub label: Label,
    pub entries: Vec<Literal>,
    /// Whether nothing is stored in it, so that calls can share it.
    pub is_constant: bool,
}

pub struct Selector<'a, M: Machine> {
    pub function: &'a Function,
    pub labels: &'a mut Labels,
    symbols: &'a Symbols,
    census: Census,
    vars: PrimaryMap<Var, VarData>,
    wanted: SecondaryMap<Value, Option<Var>>,
    literals: FxHashMap<(Block, Type, Literal), Var>,
    blocks: SecondaryMap<Block, StepBlock<M::Op>>,
    /// The steps of the instruction in hand.
    pending: Vec<Step<M::Op>>,
    here: Point,
    /// The block where the literals that are used here begin to live.
    scope: Block,
    position: Position,
}

/// A block, and how many of its instructions so far may have written to storage.
type Point = (Block, u32);

#[derive(Default)]
struct Census {
    uses: SecondaryMap<Value, u32>,
    stored: EntitySet<Value>,
    points: SecondaryMap<Inst, Point>,
    exits: SecondaryMap<Block, u32>,
}

pub(crate) fn select<M: Machine>(
    function: &Function,
    symbols: &Symbols,
    labels: &mut Labels,
) -> Steps<M::Op> {
    let flow = code_order(function);
    let dominators = Dominators::new(&flow);
    let loops = Loops::new(&flow, &dominators);
    let (vars, wanted, literals, blocks, pending, here, scope, position) = Default::default();
    let census = Census::of(function, &flow);
    let mut selector = Selector::<M> {
        function,
        labels,
        symbols,
        census,
        vars,
        wanted,
        literals,
        blocks,
        pending,
        here,
        scope,
        position,
    };
    for &block in flow.order().iter().rev() {
        // An innermost loop's literals live all through it, so that they can stay in registers.
        let around = loops.innermost(block).map(|id| &loops.all[id]).filter(|it| it.is_innermost);
        selector.scope = around.and_then(|it| dominators.parent(it.header)).unwrap_or(block);
        selector.block(block);
    }
    Steps { flow, loops, blocks: selector.blocks, vars: selector.vars }
}

/// Keeps each loop together, puts faults last, and otherwise follows the source.
fn code_order(function: &Function) -> Flow {
    let flow = Flow::of(function);
    let loops = Loops::new(&flow, &Dominators::new(&flow));
    let mut rank = SecondaryMap::new();
    for (index, &block) in function.order.iter().enumerate() {
        let faults = function.blocks[block].exit.kind == ExitKind::Unreachable;
        rank[block] = (faults, std::cmp::Reverse(loops.around(block).count()), index);
    }
    Flow::new(function.entry(), |block| {
        let mut successors: SmallVec<[Block; 4]> = flow.successors(block).into();
        successors.sort_by_key(|&next| rank[next]);
        successors
    })
}

impl Census {
    fn of(function: &Function, flow: &Flow) -> Self {
        let mut census = Self::default();
        for &block in flow.order() {
            for &inst in &function.blocks[block].insts {
                let data = &function.insts[inst];
                census.points[inst] = (block, census.exits[block]);
                census.exits[block] += u32::from(data.op.writes_memory());
                data.args.iter().for_each(|&arg| census.uses[arg] += 1);
                if data.op == Op::Store {
                    census.stored.insert(data.args[1]);
                }
            }
            function.blocks[block].exit.uses().for_each(|value| census.uses[value] += 1);
        }
        census
    }
}

impl<'a, M: Machine> Selector<'a, M> {
    pub fn push(&mut self, mut step: Step<M::Op>) {
        if let Some(touch) = &mut step.touches
            && let Some(label) = touch.place.label
        {
            let (section, start) = self.section_of(label);
            (touch.place.label, touch.place.offset) =
                (Some(section), touch.place.offset.wrapping_add(start));
            touch.reach = match self.labels.meaning(label) {
                Meaning::Data(place) => self.symbols.reach(place.section, touch.place.offset),
                _ => Reach::Private,
            };
        }
        self.pending.push(Step { position: self.position, ..step });
    }

    pub fn ty(&self, value: Value) -> Type {
        self.function.ty(value)
    }

    /// The variable that holds an operand.
    pub fn var(&mut self, value: Value) -> Var {
        let Some(load) = self.movable_load(value).filter(|_| M::STORAGE_OPERANDS) else {
            return self.var_in_place(value);
        };
        let (fresh, user) = (self.temporary(self.ty(value)), self.position);
        let other = self.wanted[value].replace(fresh);
        self.position = load.position;
        M::select(self, load);
        (self.wanted[value], self.position) = (other, user);
        fresh
    }

    /// The variable that an instruction's result goes to.
    pub fn result(&mut self, value: Value) -> Var {
        let (vars, ty) = (&mut self.vars, self.function.ty(value));
        *self.wanted[value].get_or_insert_with(|| vars.push(VarData::new(ty, None)))
    }

    pub fn is_wanted(&self, value: Value) -> bool {
        self.wanted[value].is_some()
    }

    /// Says that a step does the work of an instruction whose result others have asked for.
    pub fn take_over(&mut self, value: Value) -> Var {
        let var = self.result(value);
        self.wanted[value] = None;
        var
    }

    pub fn temporary(&mut self, ty: Type) -> Var {
        self.vars.push(VarData::new(ty, None))
    }

    pub fn literal(&mut self, ty: Type, literal: Literal) -> Var {
        *self.literals.entry((self.scope, ty, literal)).or_insert_with(|| {
            let var = self.vars.push(VarData::new(ty, Some(literal)));
            self.blocks[self.scope].literals.push(var);
            var
        })
    }

    pub fn as_literal(&self, value: Value) -> Option<Literal> {
        Some(match *self.function.as_constant(value)? {
            Constant::Bits(bits) if self.ty(value) == Type::Address => {
                Literal::Address(None, bits as i64)
            }
            Constant::Bits(bits) => Literal::Bits(bits),
            Constant::Global(id, offset) => Literal::Address(Some(self.symbols.global(id)), offset),
            Constant::Function(id) => Literal::Address(Some(self.routine(id)), 0),
            _ => return None,
        })
    }

    /// The routine that a call names, unless it goes through its first operand, and its arguments.
    pub fn callee<'i>(&self, call: &'i InstData) -> (Option<Label>, &'i [Value]) {
        match call.op {
            Op::Call(id) => (Some(self.routine(id)), &call.args),
            _ => (None, &call.args[1..]),
        }
    }

    /// The comparison on which a block branches, on a machine that has no other kind of test.
    pub fn comparison(&self, branch: &Exit) -> (Condition, Value, Value) {
        match self.function.producer(branch.args[0]).map(|it| (it.op, &it.args[..])) {
            Some((Op::Compare(condition) | Op::FCompare(condition), &[a, b])) => (condition, a, b),
            _ => unreachable!("a branch tests a comparison"),
        }
    }

    fn routine(&self, id: FuncId) -> Label {
        self.symbols.function(id)
    }

    /// The start of the section that holds a global, and the global's offset in it.
    pub fn section_of(&self, label: Label) -> (Label, i64) {
        match self.labels.meaning(label) {
            Meaning::Data(place) => (self.symbols.section(place.section), place.offset.into()),
            _ => (label, 0),
        }
    }

    /// The instruction that gives a value, if it is in the block in hand.
    pub fn nearby(&self, value: Value) -> Option<&'a InstData> {
        match *self.function.definition(value) {
            Definition::Result(inst) if self.census.points[inst].0 == self.here.0 => {
                Some(&self.function.insts[inst])
            }
            _ => None,
        }
    }

    /// The instructions of the block in hand.
    pub fn neighbours(&self) -> impl Iterator<Item = &'a InstData> + use<'a, M> {
        let function = self.function;
        function.blocks[self.here.0].insts.iter().map(|&inst| &function.insts[inst])
    }

    /// The address of a value that is loaded for one use, and could as well be loaded here.
    pub fn loaded_from(&self, value: Value) -> Option<Value> {
        self.movable_load(value).map(|load| load.args[0])
    }

    pub fn is_used(&self, value: Value) -> bool {
        self.census.uses[value] > 0
    }

    /// Whether a value's one use is to be stored.
    pub fn is_only_stored(&self, value: Value) -> bool {
        self.census.uses[value] == 1 && self.census.stored.contains(value)
    }

    /// The two operands, with one that is loaded or constant second if they may be exchanged.
    pub fn storage_second(&self, a: Value, b: Value, commutes: bool) -> (Value, Value) {
        let rank = |value| (self.as_literal(value).is_some(), self.loaded_from(value).is_some());
        if commutes && rank(a) > rank(b) { (b, a) } else { (a, b) }
    }

    /// An argument list: each entry that is constant, and zero for each that `store` is to fill in.
    pub fn argument_list(
        &mut self,
        args: &[Value],
        store: impl Fn(&mut Self, Label, usize, Value),
    ) -> ArgumentList {
        let (label, is_constant) =
            (self.labels.fresh(), args.iter().all(|&arg| self.as_literal(arg).is_some()));
        let entry = |(index, &arg): (usize, &Value)| {
            self.as_literal(arg).unwrap_or_else(|| {
                store(self, label, index, arg);
                Literal::Address(None, 0)
            })
        };
        ArgumentList { label, entries: args.iter().enumerate().map(entry).collect(), is_constant }
    }

    /// An address, taken apart as far as the machine can put it together again.
    pub fn place(&self, address: Value, reachable: impl Fn(&Place) -> bool) -> Place {
        self.sum(&[address], reachable)
    }

    /// The sum of one or two addresses, taken apart in the same way.
    pub fn sum(&self, addresses: &[Value], reachable: impl Fn(&Place) -> bool) -> Place {
        let empty = Place { label: None, offset: 0, terms: SmallVec::new() };
        let mut place = self.with_terms(empty, 0, addresses).expect("two terms always fit");
        let taken_apart = |place: &Place, index: usize| {
            let sum = self
                .nearby(place.terms[index])
                .filter(|it| it.op == Op::Add && self.ty(it.args[0]) == Type::Address)?;
            let mut rest = place.clone();
            rest.terms.remove(index);
            self.with_terms(rest, index, &sum.args).filter(&reachable)
        };
        while let Some(better) = (0..place.terms.len()).find_map(|index| taken_apart(&place, index))
        {
            place = better;
        }
        place
    }

    fn with_terms(&self, mut place: Place, index: usize, values: &[Value]) -> Option<Place> {
        for &value in values.iter().rev() {
            match self.as_literal(value) {
                Some(Literal::Address(label, offset))
                    if label.is_none() || place.label.is_none() =>
                {
                    (place.label, place.offset) =
                        (place.label.or(label), place.offset.wrapping_add(offset));
                }
                _ => place.terms.insert(index, value),
            }
        }
        (place.terms.len() <= 2).then_some(place)
    }

    fn movable_load(&self, value: Value) -> Option<&'a InstData> {
        let Definition::Result(inst) = *self.function.definition(value) else { return None };
        let data = &self.function.insts[inst];
        (data.op == Op::Load
            && self.census.uses[value] == 1
            && self.census.points[inst] == self.here)
            .then_some(data)
    }

    fn var_in_place(&mut self, value: Value) -> Var {
        match (self.as_literal(value), self.function.producer(value)) {
            (Some(literal), _) => self.literal(self.ty(value), literal),
            (_, Some(inst)) if M::is_free(inst.op) => self.var_in_place(inst.args[0]),
            _ => self.result(value),
        }
    }

    fn block(&mut self, block: Block) {
        let (function, data) = (self.function, &self.function.blocks[block]);
        (self.here, self.position) = ((block, self.census.exits[block]), data.exit.position);
        let edges = data
            .exit
            .edges
            .iter()
            .map(|edge| (edge.block, edge.args.iter().map(|&arg| self.var_in_place(arg)).collect()))
            .collect();
        self.blocks[block].exit = data.exit.kind;
        if self.blocks[block].ends_with_step() {
            let last = M::select_exit(self, &data.exit);
            self.push(last);
        }
        let mut steps: Vec<_> = self.pending.drain(..).rev().collect();
        for (point, inst) in data.insts.iter().rev().map(|&id| (id, &function.insts[id])) {
            if inst.op.writes_memory()
                || function.can_trap(inst)
                || inst.results.iter().any(|&it| self.is_wanted(it))
            {
                (self.here, self.position) = (self.census.points[point], inst.position);
                M::select(self, inst);
                steps.extend(self.pending.drain(..).rev());
            }
        }
        steps.reverse();
        steps.shrink_to_fit();
        let params = data.params.iter().map(|&param| self.result(param)).collect();
        let made = &mut self.blocks[block];
        (made.params, made.steps, made.edges, made.position) =
            (params, steps, edges, data.exit.position);
    }
}

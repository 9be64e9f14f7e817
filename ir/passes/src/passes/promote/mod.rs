//! Keeps private static variables in SSA values.
//!
//! A variable that one function owns leaves storage altogether, but for a load on entry and a store
//! on return if it carries a value from one call to the next. One that functions share is still
//! stored each time, and is loaded again only after a call that may change it.

mod placement;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use indexmap::IndexMap;
use oldiron_ir::{
    Block, ExitKind, Function, GlobalId, Inst, InstData, Linkage, Module, Op, Storage, Type, Value,
    analysis::{Dominators, Flow},
};
use oldiron_machine::Cell;
use smallvec::SmallVec;

use crate::{
    context::{Context, each_function},
    editor::{Editor, append, edit_block},
    effects::{Effects, global_at},
};
use placement::{Mentions, Placer};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Variable(u32);
entity_impl!(Variable, "variable");

/// Some units of a private global that are always accessed together, with one type.
struct VariableData {
    address: Value,
    ty: Type,
    global: GlobalId,
    /// Whether stores to it stay.
    shared: bool,
    /// Whether it is live on entry, and whether it must then be stored on return.
    needed_on_entry: bool,
    persists: bool,
}

pub fn run(module: &mut Module) {
    let effects = Effects::of(module);
    each_function(module, |function, context| {
        let flow = Flow::of(function);
        function.order.retain(|&block| flow.reaches(block));
        let mut promoter = Promoter::new(function, context, &effects);
        if !promoter.variables.is_empty() {
            let dominators = Dominators::new(&flow);
            promoter.add_params(function, &flow, &dominators);
            promoter.rename(function, &dominators);
        }
    });
}

struct Promoter<'a> {
    context: &'a Context<'a>,
    effects: &'a Effects,
    variables: PrimaryMap<Variable, VariableData>,
    at_address: SecondaryMap<Value, Option<Variable>>,
    in_global: IndexMap<GlobalId, Vec<Variable>>,
    params: SecondaryMap<Block, Vec<(Variable, Value)>>,
    /// `None` where it is dead, or has to be loaded again.
    current: SecondaryMap<Variable, Option<Value>>,
    /// The values that were current before the blocks in hand changed them.
    undo: Vec<(Variable, Option<Value>)>,
}

impl<'a> Promoter<'a> {
    fn new(function: &Function, context: &'a Context, effects: &'a Effects) -> Self {
        let mut accesses = IndexMap::<GlobalId, IndexMap<(Value, Type), i64>>::new();
        for (inst, ty) in
            function.instructions().filter_map(|inst| Some((inst, accessed(function, inst)?)))
        {
            if let Some((global, offset)) = global_at(function, inst.args[0])
                .filter(|it| context.globals[it.0].storage == Storage::Private)
            {
                accesses.entry(global).or_default().insert((inst.args[0], ty), offset);
            }
        }
        let (variables, at_address, in_global, params, current, undo) = Default::default();
        let mut promoter =
            Self { context, effects, variables, at_address, in_global, params, current, undo };
        for (global, mut places) in accesses {
            places.sort_by_cached_key(|_, offset| *offset);
            let apart = places
                .iter()
                .zip(places.values().skip(1))
                .all(|(((_, ty), start), next)| start + context.size_of(*ty) <= *next);
            for &(address, ty) in places.keys().filter(|_| apart) {
                let shared = !effects.owned.contains(global);
                let variable = promoter.variables.push(VariableData {
                    address,
                    ty,
                    global,
                    shared,
                    needed_on_entry: false,
                    persists: false,
                });
                promoter.at_address[address] = Some(variable);
                promoter.in_global.entry(global).or_default().push(variable);
            }
        }
        promoter
    }

    fn variable(&self, inst: &InstData) -> Option<Variable> {
        matches!(inst.op, Op::Load | Op::Store).then(|| self.at_address[inst.args[0]])?
    }

    /// The variables that a call may change, in a fixed order.
    fn changed_by(&self, inst: &InstData) -> SmallVec<[Variable; 8]> {
        let mut changed: SmallVec<_> = self
            .effects
            .changed_by(inst)
            .filter_map(|global| self.in_global.get(&global))
            .flatten()
            .copied()
            .collect();
        changed.sort_unstable();
        changed
    }

    fn add_params(&mut self, function: &mut Function, flow: &Flow, dominators: &Dominators) {
        let mut mentions = SecondaryMap::<Variable, Mentions>::new();
        for &block in flow.order() {
            for inst in function.blocks[block].insts.iter().map(|&inst| &function.insts[inst]) {
                match self.variable(inst) {
                    Some(variable) if inst.op == Op::Load => mentions[variable].read(block),
                    Some(variable) => mentions[variable].write(block),
                    None => self
                        .changed_by(inst)
                        .into_iter()
                        .for_each(|variable| mentions[variable].write(block)),
                }
            }
        }
        let returns: Vec<_> = flow
            .order()
            .iter()
            .copied()
            .filter(|&it| function.blocks[it].exit.kind == ExitKind::Return)
            .collect();
        let mut placer = Placer::new(flow, dominators);
        for (variable, data) in &mut self.variables {
            let mentions = &mut mentions[variable];
            data.needed_on_entry = placer.find_life(mentions);
            data.persists = data.needed_on_entry
                && !data.shared
                && !mentions.writes.is_empty()
                && function.linkage != Linkage::Main;
            if data.persists {
                mentions
                    .reads
                    .extend(returns.iter().filter(|block| !mentions.writes.contains(block)));
                placer.find_life(mentions);
            }
            placer.joins(mentions).into_iter().for_each(|block| {
                self.params[block].push((variable, function.add_param(block, data.ty)))
            });
        }
    }

    fn rename(&mut self, function: &mut Function, dominators: &Dominators) {
        self.load_on_entry(function);
        let mut open: Vec<(Block, usize)> = Vec::new();
        for &block in dominators.preorder() {
            while let Some((_, mark)) =
                open.pop_if(|(above, _)| !dominators.dominates(*above, block))
            {
                self.undo
                    .drain(mark..)
                    .rev()
                    .for_each(|(variable, old)| self.current[variable] = old);
            }
            open.push((block, self.undo.len()));
            self.params[block]
                .clone()
                .into_iter()
                .for_each(|(variable, param)| self.set(variable, Some(param)));
            edit_block(function, block, |editor, inst| self.visit(editor, inst));
            self.leave(function, block);
        }
        function.apply_replacements();
    }

    /// A shared variable is loaded where it is first needed.
    fn load_on_entry(&mut self, function: &mut Function) {
        let (entry, position) = (function.entry(), function.position);
        let mut loads = Vec::new();
        for (variable, data) in self.variables.iter().filter(|(_, it)| it.needed_on_entry) {
            let is_fresh =
                function.linkage == Linkage::Main || !self.effects.stored.contains(data.global);
            self.current[variable] =
                is_fresh.then(|| self.preset(function, data)).flatten().or_else(|| {
                    let load = (!data.shared).then(|| {
                        function.new_inst(Op::Load, &[data.address], &[data.ty], position)
                    })?;
                    loads.push(load);
                    Some(function.insts[load].results[0])
                });
        }
        function.blocks[entry].insts.splice(0..0, loads);
    }

    /// The value that a variable of whole cells has when the program starts.
    fn preset(&self, function: &mut Function, data: &VariableData) -> Option<Value> {
        let (platform, global) = (self.context.platform, &self.context.globals[data.global]);
        let (offset, per_cell) = (
            global_at(function, data.address)?.1 as u64,
            u64::from(platform.model.units_per_cell()),
        );
        let small = global.cells(platform.model) <= 64 || global.presets.is_empty();
        if !small || !offset.is_multiple_of(per_cell) {
            return None;
        }
        let cells = [0, 1].map(|n| {
            global
                .image(platform)
                .find(|it| it.0 == offset / per_cell + n)
                .map_or(Cell(0), |it| it.1)
        });
        match data.ty {
            Type::Float(precision) => {
                Some(function.bits(data.ty, platform.float_from_cells(precision, &cells)))
            }
            ty => (ty == Type::cell(platform.model)).then(|| function.bits(ty, cells[0].0)),
        }
    }

    fn visit(&mut self, editor: &mut Editor, inst: Inst) {
        let data = &editor.function.insts[inst];
        match (self.variable(data), data.op) {
            (Some(variable), Op::Load) => {
                match self.current[variable].filter(|&value| value != data.results[0]) {
                    Some(value) => return editor.function.replace(data.results[0], value),
                    None => self.set(variable, Some(data.results[0])),
                }
            }
            (Some(variable), _) => {
                self.set(variable, Some(data.args[1]));
                if !self.variables[variable].shared {
                    return;
                }
            }
            _ => self.changed_by(data).into_iter().for_each(|variable| self.set(variable, None)),
        }
        editor.keep(inst);
    }

    fn leave(&mut self, function: &mut Function, block: Block) {
        let position = function.blocks[block].exit.position;
        for n in 0..function.blocks[block].exit.edges.len() {
            for (variable, _) in self.params[function.blocks[block].exit.edges[n].block].clone() {
                let data = &self.variables[variable];
                let value = self.current[variable].unwrap_or_else(|| {
                    append(function, block, |editor| editor.op(Op::Load, &[data.address], data.ty))
                });
                self.set(variable, Some(value));
                function.blocks[block].exit.edges[n].args.push(value);
            }
        }
        if function.blocks[block].exit.kind == ExitKind::Return {
            for (data, value) in self.variables.iter().filter_map(|(variable, data)| {
                Some((data, self.current[variable].filter(|_| data.persists)?))
            }) {
                let store = function.new_inst(Op::Store, &[data.address, value], &[], position);
                function.blocks[block].insts.push(store);
            }
        }
    }

    fn set(&mut self, variable: Variable, value: Option<Value>) {
        self.undo.push((variable, std::mem::replace(&mut self.current[variable], value)));
    }
}

fn accessed(function: &Function, inst: &InstData) -> Option<Type> {
    match inst.op {
        Op::Load => Some(function.ty(inst.results[0])),
        Op::Store => Some(function.ty(inst.args[1])),
        _ => None,
    }
}

//! The marks on one run's values and storage.

use oldiron_ir::{ExitKind, InstData, Op, Type, Value};
use oldiron_machine::Model;
use rustc_hash::FxHashMap;

use super::{
    mark::{Here, Mark, best},
    side::{Action, Event, Site},
};

/// The most address units that one value fills.
const WIDEST: u64 = 16;

pub struct Shadow<'a> {
    model: Model,
    /// The marked values of the running routine.
    values: FxHashMap<Value, Mark>,
    /// Those of each caller, and the call that it is making.
    callers: Vec<(FxHashMap<Value, Mark>, &'a InstData)>,
    /// By the first address of each store.
    storage: FxHashMap<u64, Stored<'a>>,
}

/// The last store at an address.
#[derive(Clone)]
pub struct Stored<'a> {
    pub site: Site<'a>,
    /// The same on both sides, for stores that they made together.
    pub time: u64,
    pub address: u64,
    /// It is not known for what a service stores.
    pub ty: Option<Type>,
    pub mark: Option<Mark>,
    /// Whether the mark is of the very fact or place of the store, and not of its value.
    pub is_astray: bool,
}

impl<'a> Shadow<'a> {
    pub fn new(model: Model) -> Self {
        Self {
            model,
            values: FxHashMap::default(),
            callers: Vec::new(),
            storage: FxHashMap::default(),
        }
    }

    /// The mark of one of an event's operands.
    pub fn operand(&self, event: &Event, n: usize) -> Option<&Mark> {
        let args = match event.action {
            Action::Compute(inst) | Action::Outside(inst, _) | Action::Enter(inst, _) => &inst.args,
            Action::Leave(exit, _) => &exit.args,
            Action::Element => return None,
        };
        self.values.get(args.get(n)?)
    }

    /// The marks of all that an event reads.
    pub fn inputs<'s>(&'s self, event: &'s Event) -> impl Iterator<Item = &'s Mark> {
        (0..event.operands.len()).filter_map(|n| self.operand(event, n)).chain(self.loaded(event))
    }

    /// The marks of what an event reads from storage.
    pub fn loaded<'s>(&'s self, event: &'s Event) -> impl Iterator<Item = &'s Mark> {
        let own = (event.op() == Some(Op::Load)).then(|| event.operands[0].bits as u64);
        let (outside, units) = match &event.action {
            Action::Outside(_, traffic) => (&traffic.loaded[..], self.model.units_per_cell()),
            _ => (&[][..], 1),
        };
        let starts = own.into_iter().chain(outside.iter().copied());
        starts
            .flat_map(move |start| start..start + u64::from(units))
            .filter_map(|at| self.storage.get(&at)?.mark.as_ref())
    }

    /// The latest store that overlaps a value.
    pub fn latest(&self, address: u64, ty: Type) -> Option<&Stored<'a>> {
        let units = |ty: Option<Type>| {
            u64::from(ty.and_then(|it| it.units(self.model)).unwrap_or(self.model.units_per_cell()))
        };
        let near = (address.saturating_sub(WIDEST)..address + units(Some(ty)))
            .filter_map(|at| self.storage.get(&at));
        near.filter(|it| it.address + units(it.ty) > address)
            .max_by_key(|it| (it.time, it.address == address))
    }

    /// Gives a mark to all that an event sets.
    pub fn set(&mut self, event: &Event<'a>, time: u64, mark: Option<Mark>, is_astray: bool) {
        let here = Here { site: event.site, time };
        let address = |n: usize| event.operands[n].bits as u64;
        match &event.action {
            Action::Compute(inst) if inst.op == Op::Store => {
                self.store(here, address(0), Some(event.operands[1].ty), mark, is_astray);
            }
            Action::Compute(inst) if inst.op == Op::Copy => {
                for n in 0..event.operands[2].value().clamp(0, 1 << 16) as u64 {
                    let moved =
                        mark.clone().or_else(|| self.storage.get(&(address(1) + n))?.mark.clone());
                    self.store(here, address(0) + n, None, moved, is_astray);
                }
            }
            Action::Compute(inst) => {
                inst.results.iter().for_each(|&it| self.give(it, mark.clone()))
            }
            Action::Outside(inst, traffic) => {
                inst.results.iter().for_each(|&it| self.give(it, mark.clone()));
                traffic
                    .stored
                    .iter()
                    .for_each(|&at| self.store(here, at, None, mark.clone(), is_astray));
            }
            Action::Element | Action::Enter(..) | Action::Leave(..) => {}
        }
    }

    /// Passes marks along a call, a return or an edge. Gives that of a branch's condition.
    pub fn transfer(&mut self, event: &Event<'a>, control: Option<&Mark>) -> Option<Mark> {
        let (args, params, condition): (&[Value], &[Value], _) = match event.action {
            Action::Enter(inst, callee) => {
                let skipped = usize::from(inst.op == Op::CallIndirect);
                (&inst.args[skipped..], callee.params(), inst.args[..skipped].first())
            }
            Action::Leave(exit, Some((edge, function))) => {
                (&edge.args, &function.blocks[edge.block].params, exit.args.first())
            }
            Action::Leave(exit, None) => {
                (&exit.args, self.callers.last().map_or(&[], |(_, call)| &call.results), None)
            }
            _ => return None,
        };
        let condition = condition.and_then(|it| self.values.get(it)).cloned();
        let passed = args
            .iter()
            .map(|arg| best(condition.iter().chain(control).chain(self.values.get(arg))));
        let passed = Vec::from_iter(passed);
        match event.action {
            Action::Enter(inst, _) => self.callers.push((std::mem::take(&mut self.values), inst)),
            Action::Leave(exit, _) if exit.kind == ExitKind::Return => {
                self.values = self.callers.pop().map(|(values, _)| values).unwrap_or_default();
            }
            _ => {}
        }
        params.iter().zip(passed).for_each(|(&param, mark)| self.give(param, mark));
        condition
    }

    fn give(&mut self, value: Value, mark: Option<Mark>) {
        match mark {
            Some(mark) => self.values.insert(value, mark),
            None => self.values.remove(&value),
        };
    }

    fn store(
        &mut self,
        here: Here<'a>,
        address: u64,
        ty: Option<Type>,
        mark: Option<Mark>,
        is_astray: bool,
    ) {
        self.storage.insert(
            address,
            Stored { site: here.site, time: here.time, address, ty, mark, is_astray },
        );
    }
}

//! Whether two accesses may be to the same storage.

use std::ops::Range;

use oldiron_ir::{Function, GlobalId, InstData, Op, Storage, Type, Value, analysis::Ranges};

use crate::{
    context::Context,
    effects::{Effects, global_at},
};

/// How deep into an address's sum to look.
const DEPTH: u32 = 8;

/// What is known of the address units that a load or store covers.
#[derive(Clone)]
pub(crate) struct Access {
    /// The part of the address that is not constant, and the global in the rest.
    base: (Option<Value>, Option<GlobalId>),
    /// From the base.
    units: Range<i64>,
    /// The units of one global that it cannot stray from.
    confined: Option<(GlobalId, Range<i64>)>,
    private: bool,
}

pub(crate) struct Aliases<'a> {
    pub context: &'a Context<'a>,
    pub effects: &'a Effects,
    pub ranges: Ranges,
}

impl Access {
    pub fn may_overlap(&self, other: &Self) -> bool {
        let meet = |a: &Range<i64>, b: &Range<i64>| a.start < b.end && b.start < a.end;
        match (&self.confined, &other.confined) {
            _ if self.base == other.base => meet(&self.units, &other.units),
            _ if self.private || other.private => false,
            (Some((a, these)), Some((b, those))) => a == b && meet(these, those),
            _ => true,
        }
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.base == other.base
            && self.units.start <= other.units.start
            && other.units.end <= self.units.end
    }

    /// Whether it is within storage wherever in the function it is made.
    pub fn is_always_valid(&self) -> bool {
        self.base.0.is_none() && self.confined.is_some()
    }

    pub fn is_private(&self) -> bool {
        self.private
    }
}

impl Aliases<'_> {
    /// What a load or a store covers.
    pub fn access(&self, function: &Function, inst: &InstData) -> Option<Access> {
        match inst.op {
            Op::Load => Some(self.at(function, inst.args[0], function.ty(inst.results[0]))),
            Op::Store => Some(self.at(function, inst.args[0], function.ty(inst.args[1]))),
            _ => None,
        }
    }

    /// Whether an operation that writes to storage, and is no store, may change what is accessed.
    pub fn may_change(&self, op: Op, access: &Access) -> bool {
        !access.private || access.base.1.is_some_and(|global| self.effects.may_change(op, global))
    }

    fn at(&self, function: &Function, address: Value, ty: Type) -> Access {
        let (variable, constant) = match function.producer(address) {
            Some(sum) if sum.op == Op::Add && function.as_constant(sum.args[1]).is_some() => {
                (Some(sum.args[0]), Some(sum.args[1]))
            }
            _ if global_at(function, address).is_some() => (None, Some(address)),
            _ => (Some(address), None),
        };
        let (global, offset) =
            match constant.map(|it| (global_at(function, it), function.as_number(it))) {
                Some((Some((global, offset)), _)) => (Some(global), offset),
                Some((_, Some(distance))) => (None, distance as i64),
                Some(_) => {
                    return Access {
                        base: (Some(address), None),
                        units: 0..self.context.size_of(ty),
                        confined: None,
                        private: false,
                    };
                }
                None => (None, 0),
            };
        let size = self.context.size_of(ty);
        let confined = self.span(function, address, DEPTH).and_then(|(global, least, most)| {
            let (global, end) = (global?, most.checked_add(size)?);
            (least >= 0 && end as u64 <= self.context.globals[global].size)
                .then_some((global, least..end))
        });
        let private = global.is_some_and(|it| self.context.globals[it].storage == Storage::Private);
        Access {
            base: (variable, global),
            units: offset..offset.saturating_add(size),
            confined,
            private,
        }
    }

    /// The global that an address counts from, if any, and its least and greatest distance.
    fn span(
        &self,
        function: &Function,
        address: Value,
        depth: u32,
    ) -> Option<(Option<GlobalId>, i64, i64)> {
        if let Some((global, offset)) = global_at(function, address) {
            return Some((Some(global), offset, offset));
        }
        if let Some(distance) = function.as_number(address) {
            return Some((None, distance as i64, distance as i64));
        }
        let inst = function.producer(address).filter(|_| depth > 0)?;
        match inst.op {
            Op::Add => {
                let [a, b] = [
                    self.span(function, inst.args[0], depth - 1)?,
                    self.span(function, inst.args[1], depth - 1)?,
                ];
                (a.0.is_none() || b.0.is_none()).then_some((
                    a.0.or(b.0),
                    a.1.checked_add(b.1)?,
                    a.2.checked_add(b.2)?,
                ))
            }
            Op::Index => {
                let (range, stride) =
                    (self.ranges.get(inst.args[0])?, function.as_number(inst.args[1])?);
                let [a, b] = [range.least, range.most].map(|n| i64::try_from(n * stride).ok());
                Some((None, a?.min(b?), a?.max(b?)))
            }
            _ => None,
        }
    }
}

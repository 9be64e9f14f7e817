//! Drives the two runs together, and marks what differs between them.

use std::rc::Rc;

use oldiron_ir::{Datum, End, Fault, Op, Operand, Service, Trap, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    align::{Step, align},
    mark::{Here, Mark, Root, best, weightiest},
    output::{self, Watch},
    routes::Meetings,
    shadow::Shadow,
    side::{Action, Event, Operands, Side, Site},
    value::{Seen, Values},
};
use crate::diff::{Dependence, words::Word};

/// The most values that are remembered as having gone to a file.
const MAX_SENT: usize = 1 << 18;

/// Stores of one statement that were not paired count as made together if they are this close.
const NEAR: u64 = 8;

type Marks = SmallVec<[Mark; 3]>;

pub struct Pair<'a> {
    sides: [Side<'a>; 2],
    shadows: [Shadow<'a>; 2],
    watches: [Watch<'a>; 2],
    /// The first printed words that differ.
    words: Option<[Word<'a>; 2]>,
    /// The mark of the branch on which the sides have parted, while they are apart.
    control: Option<Mark>,
    /// The marks of values that services were given, in case they are read back.
    sent: FxHashMap<[u128; 2], Mark>,
    /// Why a side has faulted.
    fault: Option<Mark>,
    time: u64,
}

impl<'a> Pair<'a> {
    pub fn new(sides: [Side<'a>; 2], words: Option<[Word<'a>; 2]>) -> Self {
        let shadows = [0, 1].map(|n| Shadow::new(sides[n].platform.model));
        let (watches, control, sent, fault, time) = Default::default();
        Self { sides, shadows, watches, words, control, sent, fault, time }
    }

    /// Runs until the differing words have been printed, or both runs have ended.
    pub fn follow(mut self, meetings: &Meetings) -> Option<Rc<Root>> {
        let mut steps = Vec::new();
        while !self.is_done(0) || !self.is_done(1) {
            let Some((depth, _)) =
                self.sides[0].next().filter(|&it| Some(it) == self.sides[1].next())
            else {
                (0..2).for_each(|n| self.run_alone(n, |_| false));
                break;
            };
            self.run_together(&mut steps);
            if self.sides[0].next() != self.sides[1].next() {
                self.rejoin(depth, meetings);
            }
        }
        let is_cut_short = self.words.is_none_or(|words| words.iter().any(|it| it.text.is_empty()));
        let printed = || output::blame(&self.watches, self.words?);
        let ending = self.fault.clone().or(self.control.clone());
        let mark = if is_cut_short { ending.or_else(printed) } else { printed().or(ending) };
        mark.map(|mark| mark.root)
    }

    fn is_done(&self, n: usize) -> bool {
        self.sides[n].end.is_some() || self.watches[n].printer.is_some()
    }

    fn run_together(&mut self, steps: &mut Vec<Step>) {
        self.control = None;
        self.sides.iter_mut().for_each(Side::advance);
        let events = [0, 1].map(|n| std::mem::take(&mut self.sides[n].events));
        align(&events[0], &events[1], steps);
        for step in steps.iter() {
            self.time += 1;
            match *step {
                [Some(a), Some(b)] => self.both([&events[0][a], &events[1][b]]),
                [Some(a), None] => self.one(0, &events[0][a]),
                [_, b] => b.into_iter().for_each(|b| self.one(1, &events[1][b])),
            }
        }
        self.sides.iter_mut().zip(events).for_each(|(side, events)| side.events = events);
    }

    /// Runs each side to the line where their ways meet, after they part in the routine at `depth`.
    fn rejoin(&mut self, depth: usize, meetings: &Meetings) {
        let deeper =
            &self.sides[usize::from(self.sides[0].lines.len() < self.sides[1].lines.len())];
        let depth = depth.min(deeper.lines.len());
        let meeting = meetings.get(&deeper.lines[depth - 1]).map(|&line| (depth, line));
        (0..2).for_each(|n| {
            self.run_alone(n, |side| side.lines.len() < depth || side.next() == meeting)
        });
        let [a, b] = [0, 1].map(|n| self.sides[n].next());
        if a.is_some() && b.is_some() && a != b && depth > 1 {
            self.rejoin(depth - 1, meetings);
        }
    }

    fn run_alone(&mut self, n: usize, has_arrived: impl Fn(&Side) -> bool) {
        while !self.is_done(n) && !has_arrived(&self.sides[n]) {
            self.sides[n].advance();
            let (events, control) =
                (std::mem::take(&mut self.sides[n].events), self.control.clone());
            for event in &events {
                self.time += 1;
                self.one(n, event);
                self.control.clone_from(&control);
            }
            self.sides[n].events = events;
        }
    }

    /// An event that only one side has.
    fn one(&mut self, n: usize, event: &Event<'a>) {
        if matches!(event.action, Action::Enter(..) | Action::Leave(..)) {
            return self.transfer(n, event);
        }
        let marks = Marks::from_iter(self.shadows[n].inputs(event).cloned());
        let control = self.control.clone().filter(|it| !it.is_latent() || marks.is_empty());
        let mark = control.clone().map(|it| Mark { values: None, ..it }).or_else(|| best(&marks));
        self.note_fault(n, event, None, control.as_ref(), &marks);
        self.watches[n].note(
            event,
            self.time,
            &marks,
            control.as_ref(),
            self.words.map(|it| it[n]),
        );
        self.shadows[n].set(event, self.time, mark, control.is_some());
    }

    fn transfer(&mut self, n: usize, event: &Event<'a>) {
        let condition = self.shadows[n].transfer(event, self.control.as_ref());
        self.control = best(self.control.iter().chain(&condition));
    }

    /// An event that the two sides share.
    fn both(&mut self, events: [&Event<'a>; 2]) {
        let Some(op) = events[0].op().filter(|_| !matches!(events[0].action, Action::Enter(..)))
        else {
            return (0..2).for_each(|n| self.transfer(n, events[n]));
        };
        let here = Here { site: events[0].site, time: self.time };
        let results = self.paired(events.map(|it| &it.results));
        let differing =
            results.into_iter().find(|it| it.0[0].operand.ty == Type::Address || !it.are_same());
        let has_faulted = events.iter().any(|it| it.is_last);
        let is_needed = differing.is_some() || has_faulted || op.writes_memory();
        let mut marks = if is_needed { self.operand_marks(events, here) } else { Marks::new() };
        let misplaced = self.misplaced(events, op);
        let mark = match (op, differing) {
            (Op::Store | Op::Copy, _) => misplaced.clone().or_else(|| best(&marks)),
            (_, Some(values)) if values.0[0].operand.ty == Type::Address => best(&marks),
            (Op::Load, Some(values)) => {
                let mark = misplaced.clone().unwrap_or_else(|| self.loaded(events, here, values));
                Some(mark.carried_by(values))
            }
            (Op::Service(_), Some(values)) => Some(self.received(here, values)),
            (_, Some(values)) => {
                Some(here.result(op, &self.paired(events.map(|it| &it.operands)), &marks, values))
            }
            (Op::Call(_) | Op::CallIndirect, None) if events[0].results.is_empty() => best(&marks),
            (_, None) => None,
        };
        match op {
            Op::Load => marks = mark.iter().cloned().collect(),
            Op::Service(_) => marks.iter().for_each(|mark| self.send(mark)),
            _ => {}
        }
        for n in 0..2 {
            self.note_fault(n, events[n], events[1 - n].results.first(), None, &marks);
            self.watches[n].note(events[n], self.time, &marks, None, self.words.map(|it| it[n]));
            let kept = mark
                .clone()
                .filter(|_| !matches!(op, Op::Service(_)) || !events[n].results.is_empty());
            self.shadows[n].set(events[n], self.time, kept, misplaced.is_some());
        }
    }

    /// The marks of the operands that differ, and of what a routine or a service reads.
    fn operand_marks(&self, events: [&Event<'a>; 2], here: Here) -> Marks {
        let mut marks = Marks::new();
        for (at, values) in self.paired(events.map(|it| &it.operands)).into_iter().enumerate() {
            let known = best((0..2).filter_map(|n| self.shadows[n].operand(events[n], at)));
            if values.0[0].operand.ty == Type::Address {
                marks.extend(known);
            } else if !values.are_same() {
                marks.push(known.map_or_else(|| here.leaf(values), |mark| mark.carried_by(values)));
            }
        }
        let is_array = events[0].op() == Some(Op::Service(Service::Array));
        if matches!(events[0].action, Action::Outside(..)) && !is_array {
            marks.extend((0..2).flat_map(|n| self.shadows[n].loaded(events[n])).cloned());
        }
        marks
    }

    /// The mark of an address that comes of a differing subscript, and not just of a pointer.
    fn misplaced(&self, events: [&Event<'a>; 2], op: Op) -> Option<Mark> {
        let addresses =
            if op == Op::Copy { 3 } else { usize::from(matches!(op, Op::Load | Op::Store)) };
        let marks = (0..addresses)
            .flat_map(|at| (0..2).filter_map(move |n| self.shadows[n].operand(events[n], at)));
        best(marks.filter(|mark| !mark.is_pointer()))
    }

    /// Why two loads from the same variable differ.
    fn loaded(&self, events: [&Event<'a>; 2], here: Here<'a>, values: Values) -> Mark {
        let (addresses, types) =
            (events.map(|it| it.operands[0].bits as u64), values.0.map(|it| it.operand.ty));
        let stores = [0, 1].map(|n| self.shadows[n].latest(addresses[n], types[n]));
        let marks = |astray: bool| {
            best(
                stores
                    .iter()
                    .flatten()
                    .filter(|it| it.is_astray || !astray)
                    .filter_map(|it| it.mark.as_ref()),
            )
        };
        if let Some(mark) = marks(true) {
            return mark;
        }
        let [Some(a), Some(b)] = stores else {
            let preset = stores
                .iter()
                .all(Option::is_none)
                .then(|| self.preset(addresses, values))
                .flatten();
            return preset.or_else(|| marks(false)).unwrap_or_else(|| here.image(values, None));
        };
        let is_whole = |n: usize| {
            stores[n].is_some_and(|it| {
                it.address == addresses[n] && it.ty.is_none_or(|ty| ty == types[n])
            })
        };
        let together = a.time == b.time
            || a.site.position == b.site.position && a.time.abs_diff(b.time) < NEAR;
        match marks(false) {
            _ if !together => here.image(values, None),
            Some(mark) if is_whole(0) && is_whole(1) => mark,
            None if is_whole(0) && is_whole(1) => {
                self.received(Here { site: a.site, time: a.time }, values)
            }
            Some(mark) if !mark.is_noise() => mark,
            stored => here.image(values, stored),
        }
    }

    /// The mark of two values that one statement presets, if they are loaded as they were given.
    fn preset(&self, addresses: [u64; 2], values: Values) -> Option<Mark> {
        let [Some((module, a)), Some((_, b))] =
            [0, 1].map(|n| self.sides[n].program.preset_at(addresses[n]))
        else {
            return None;
        };
        let Seen { operand: Operand { ty, .. }, .. } = values.0[0];
        let is_whole =
            |n: usize| values.0[n].operand.ty == Type::cell(self.sides[n].platform.model);
        let as_given = match a.datum {
            Datum::Float(precision, _) => {
                ty == Type::Float(precision) && values.relative_gap() < 1e-3
            }
            _ => values.as_text().is_some() || (is_whole(0) && is_whole(1)),
        };
        let here = Here { site: Site::new(module, a.position), time: 0 };
        (a.position == b.position && as_given).then(|| here.leaf(values))
    }

    fn send(&mut self, mark: &Mark) {
        if let Some(values) = mark.values.filter(|_| self.sent.len() < MAX_SENT) {
            self.sent.insert(values.0.map(|it| it.operand.bits), mark.clone());
        }
    }

    /// The mark of values that come from a service.
    fn received(&self, here: Here, values: Values) -> Mark {
        self.sent
            .get(&values.0.map(|it| it.operand.bits))
            .cloned()
            .unwrap_or_else(|| here.leaf(values))
    }

    /// If this event has ended its run with a fault, works out why.
    fn note_fault(
        &mut self,
        n: usize,
        event: &Event<'a>,
        other: Option<&Operand>,
        control: Option<&Mark>,
        marks: &[Mark],
    ) {
        let is_range =
            |cause: &str| ["floating overflow", "too large"].iter().any(|it| cause.contains(it));
        let cause = match self.sides[n].end.as_ref().filter(|_| event.is_last) {
            Some(End::Trap(Trap::Fault(Fault::FloatOverflow | Fault::InvalidFloat))) => {
                Dependence::FloatRange
            }
            Some(End::Failed(cause)) if is_range(cause) => Dependence::FloatRange,
            Some(End::Trap(Trap::Undefined(_))) => Dependence::Layout,
            Some(End::Trap(_) | End::Failed(_)) => Dependence::WordSize,
            _ => return,
        };
        let inherited = weightiest(event.op().unwrap_or(Op::Select), marks)
            .filter(|it| cause != Dependence::FloatRange || !it.is_noise());
        let other = other.map(|&operand| Seen { operand, platform: self.sides[1 - n].platform });
        let own = || Here { site: event.site, time: self.time }.fault(cause, n, other);
        if self.fault.is_none() {
            self.fault = Some(control.or(inherited).cloned().unwrap_or_else(own));
        }
    }

    fn paired(&self, [first, second]: [&Operands; 2]) -> SmallVec<[Values; 3]> {
        let seen = |n: usize, &operand| Seen { operand, platform: self.sides[n].platform };
        first.iter().zip(second).map(|(a, b)| Values([seen(0, a), seen(1, b)])).collect()
    }
}

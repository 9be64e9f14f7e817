//! Runs a program, to learn what it prints and where it breaks a rule.

mod expression;

use std::{collections::BTreeMap, fmt::Write};

use crate::{
    ANY_WORD,
    dialect::{Feature, Traits},
    memory::{Field, Memory},
    model::{
        Argument, Block, Call, Expr, Home, Label, Loop, MAIN, Place, Precision, Program, Site,
        Statement, VariableId,
    },
    repair::Repairs,
};

/// How many statements and formulas a run may take, for each statement of the program.
const STEPS_PER_STATEMENT: usize = 60;

/// The output and the repairs that are needed, or nothing if the program is past repair.
pub fn evaluate(program: &Program) -> Option<(String, Repairs)> {
    let statements = Vec::from_iter(program.routines.iter().flat_map(|it| it.statements()));
    let closes = statements.iter().filter_map(|statement| match statement {
        Statement::Close(label, body) => Some((*label, body)),
        _ => None,
    });
    let mut run = Run {
        program,
        traits: program.dialect.traits(),
        memory: Memory::new(program),
        sites: program.variables.iter().map(|it| it.site()).collect(),
        closes: closes.collect(),
        steps_left: STEPS_PER_STATEMENT * statements.len().max(100),
        output: String::new(),
        repairs: Repairs::default(),
    };
    let flow = run.block(&program.routines[MAIN].body, None)?;
    (flow == Flow::Next).then_some((run.output, run.repairs))
}

struct Run<'a> {
    program: &'a Program,
    traits: &'static Traits,
    memory: Memory,
    /// Where each variable is now. A counter is nowhere once its loop has ended.
    sites: Vec<Option<Site>>,
    closes: BTreeMap<Label, &'a Block>,
    steps_left: usize,
    output: String,
    repairs: Repairs,
}

/// How a statement ends.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Next,
    Goto(Label),
    Return,
    Escape,
}

impl Run<'_> {
    /// Runs a block from its start, or from a label within it.
    fn block(&mut self, block: &[Statement], mut from: Option<Label>) -> Option<Flow> {
        let find = |label| block.iter().position(|statement| statement.holds(label));
        let mut next = from.map_or(Some(0), find)?;
        while let Some(statement) = block.get(next) {
            next = match self.statement(statement, from.take())? {
                Flow::Next => next + 1,
                Flow::Goto(label) if find(label).is_some() => find(*from.insert(label))?,
                leaving => return Some(leaving),
            };
        }
        Some(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement, from: Option<Label>) -> Option<Flow> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        match (statement, from) {
            (Statement::Label(_), _) | (Statement::Close(..), None) => {}
            (Statement::If(_, then, otherwise), Some(label)) => {
                let in_then = then.iter().any(|it| it.holds(label));
                return self.block(if in_then { then } else { otherwise }, from);
            }
            (_, Some(_)) => return None,
            // Such a test guards only inexact variables.
            (Statement::If(test, ..), _) if self.program.roughness(test).is_some() => {}
            (Statement::If(test, then, otherwise), _) => {
                let holds = self.value(test)? != 0;
                return self.block(if holds { then } else { otherwise }, None);
            }
            (Statement::Assign(place, value), _) => self.assign(place, value)?,
            (Statement::Exchange(a, b), _) => self.exchange(a, b)?,
            (Statement::Loop(it), _) => return self.repeat(it),
            (Statement::Detour(body), _) => return self.block(body, None),
            (Statement::Perform(close), _) => return self.perform(*close),
            (Statement::Goto(label), _) => return Some(Flow::Goto(*label)),
            (Statement::Switch(index, labels), _) => {
                let index = self.subscript(index, labels.len() as u32)?;
                return Some(Flow::Goto(labels[index as usize]));
            }
            (Statement::Call(call), _) => return self.call(call),
            (Statement::Return, _) => return Some(Flow::Return),
            (Statement::Escape, _) => return Some(Flow::Escape),
            (Statement::Show(value), _) => self.show(value)?,
        }
        Some(Flow::Next)
    }

    fn assign(&mut self, place: &Place, value: &Expr) -> Option<()> {
        let kind = self.program.variables[place.variable].kind;
        if kind.is_rough() {
            return Some(());
        }
        let range = match place.part {
            Some((_, bits)) => 0..=(1 << bits) - 1,
            None => self.traits.range(kind),
        };
        let (field, value) = (self.field(place)?, self.converted(value, kind, range)?);
        self.memory.store(field, value);
        Some(())
    }

    fn exchange(&mut self, a: &Place, b: &Place) -> Option<()> {
        let (a, b) = (self.field(a)?, self.field(b)?);
        let (first, second) = (self.memory.load(a)?, self.memory.load(b)?);
        self.memory.store(a, second);
        self.memory.store(b, first);
        Some(())
    }

    fn repeat(&mut self, it: &Loop) -> Option<Flow> {
        let (mut count, last) = (self.value(&it.first)?, self.value(&it.last)?);
        let mut forced = self.traits.has(Feature::OneTripLoops);
        let mut flow = Flow::Next;
        self.sites[it.counter] = self.program.variables[it.counter].site();
        while flow == Flow::Next && (std::mem::take(&mut forced) || (last - count) * it.step >= 0) {
            self.steps_left = self.steps_left.checked_sub(1)?;
            self.memory.store(self.scalar(it.counter)?, count);
            flow = self.block(&it.body, None)?;
            count += it.step;
        }
        self.sites[it.counter] = None;
        Some(flow)
    }

    fn perform(&mut self, close: Label) -> Option<Flow> {
        let flow = self.block(self.closes.get(&close).copied()?, None)?;
        Some(if flow == Flow::Return { Flow::Next } else { flow })
    }

    fn call(&mut self, call: &Call) -> Option<Flow> {
        let routine = &self.program.routines[call.routine];
        let pairs = || routine.parameters.iter().copied().zip(&call.arguments);
        for (parameter, argument) in pairs() {
            self.sites[parameter] = Some(self.pass(parameter, argument)?);
        }
        match self.block(&routine.body, call.entry)? {
            Flow::Escape => return call.escape.map(Flow::Goto),
            Flow::Goto(_) => return None,
            Flow::Next | Flow::Return => {}
        }
        for (parameter, argument) in pairs() {
            if let (Home::Stored(_), Argument::Place(place)) =
                (self.program.variables[parameter].home, argument)
            {
                let (value, field) =
                    (self.memory.load(self.scalar(parameter)?)?, self.field(place)?);
                self.memory.store(field, value);
            }
        }
        if let Some((variable, value)) = call.result.zip(routine.result.as_ref()) {
            self.assign(&Place::whole(variable), value)?;
        }
        Some(Flow::Next)
    }

    /// Where a parameter is during a call.
    fn pass(&mut self, parameter: VariableId, argument: &Argument) -> Option<Site> {
        let parameter = &self.program.variables[parameter];
        let value = match (parameter.home, argument) {
            (Home::Stored(site), _) => return Some(site),
            (Home::Reference, Argument::Place(place)) => {
                let first_bit = self.field(place)?.first_bit;
                return Some(Site { first_bit, ..self.sites[place.variable]? });
            }
            (Home::Copy, Argument::Place(place)) => self.load(place)?,
            (_, Argument::Value(value)) => {
                self.converted(value, parameter.kind, self.traits.range(parameter.kind))?
            }
        };
        Some(self.memory.temporary(parameter.kind, value))
    }

    fn show(&mut self, value: &Expr) -> Option<()> {
        let line = match self.program.roughness(value) {
            Some(Precision::Complex) => format!("{ANY_WORD} {ANY_WORD}"),
            Some(_) => ANY_WORD.to_owned(),
            None => self.value(value)?.to_string(),
        };
        writeln!(self.output, "{line}").ok()
    }

    fn scalar(&self, variable: VariableId) -> Option<Field> {
        Some(Field::element(self.sites[variable]?, self.program.variables[variable].kind, 0))
    }
}

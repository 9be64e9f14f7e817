//! Procedure statements and functions (section VII.D).
//!
//! Each item parameter is first given words of its own, in the form of its formal parameter. A
//! routine of another deck gets their addresses.

use oldiron_frontend::lower::{check, return_code};
use oldiron_ir::{Type, Value};

use super::{DOUBLE, Datum, Emit, Lowering, MODEL, WORD, places::Place};
use crate::{
    program::{Argument, Call, Callee, Formal, LabelId, RoutineId, Target},
    types::{ItemType, NumberType, WORD_BITS},
};

/// What a call gives back.
pub struct Outcome {
    pub value: Option<Value>,
    /// The number of the statement parameter that it left by, from 1, or else 0.
    pub exit: Option<Value>,
}

/// The actual parameters, once they are worked out.
#[derive(Default)]
struct Actuals {
    addresses: Vec<Value>,
    kinds: Vec<check::Kind>,
    /// The words that each output comes back in, and its variable.
    outputs: Vec<(Place, Place)>,
    exits: Vec<LabelId>,
    may_escape: bool,
}

/// The type that holds all of an item's words, unless it has more than two.
pub fn register(ty: &ItemType) -> Option<Type> {
    match ty.words() {
        _ if *ty == ItemType::Floating => Some(Type::SINGLE),
        1 => Some(WORD),
        2 => Some(DOUBLE),
        _ => None,
    }
}

/// FORTRAN keeps text and scaled values in any type that it likes.
pub fn check_kind(ty: &ItemType) -> check::Kind {
    match ty {
        ItemType::Floating => check::Kind::Real,
        ItemType::Number(NumberType { precision: None, bits: ..=WORD_BITS, .. }) => {
            check::Kind::Integer
        }
        _ => check::Kind::Any,
    }
}

impl Lowering<'_> {
    pub(super) fn function(&mut self, call: &Call) -> Datum {
        let (Some(value), Some(ty)) = (self.call(call), &call.result) else {
            unreachable!("a function has a value")
        };
        let place = self.scratch(ty);
        self.code.store(place.field.word, value);
        self.read(&place)
    }

    /// Gives the words of a function's value.
    pub(super) fn call(&mut self, call: &Call) -> Option<Value> {
        self.at(call.position, |this| {
            let mut actuals = Actuals::default();
            call.arguments
                .iter()
                .for_each(|argument| this.pass(argument, &call.callee, &mut actuals));
            let outcome = match &call.callee {
                &Callee::Own(routine) => this.call_own(routine, &actuals.addresses),
                Callee::External(name) => this.call_external(name, &actuals, call.result.as_ref()),
            };
            for (words, variable) in &actuals.outputs {
                this.hand_over(words, variable);
            }
            outcome.exit.inspect(|&exit| this.take_exit(exit, &actuals.exits));
            outcome.value
        })
    }

    /// Calls a procedure of this deck with the parameters at these addresses.
    pub(super) fn call_own(&mut self, id: RoutineId, addresses: &[Value]) -> Outcome {
        let (program, routine) = (self.program, &self.program.routines[id]);
        let formals = routine.formals.iter().filter(|formal| !matches!(formal, Formal::Exit(_)));
        let mut arguments = Vec::new();
        for (&formal, &address) in formals.clone().zip(addresses) {
            match formal {
                Formal::Input(item) => match register(&program.items[item].ty) {
                    Some(ty) => arguments.push(self.code.load(ty, address)),
                    None => {
                        let formal = self.item_address(item);
                        self.copy_item(formal, address, &program.items[item].ty);
                    }
                },
                Formal::Address(_) => arguments.push(address),
                Formal::Output(_) | Formal::Exit(_) => {}
            }
        }
        let results =
            self.code.call(self.functions[&id], &arguments, &routine.result_types(program));
        self.after_call(routine.escapes);
        let mut results = results.into_iter();
        let value = routine.result.and_then(|_| results.next());
        for (&formal, &address) in formals.zip(addresses) {
            let Formal::Output(item) = formal else { continue };
            match register(&program.items[item].ty).and_then(|_| results.next()) {
                Some(words) => self.code.store(address, words),
                None => {
                    let formal = self.item_address(item);
                    self.copy_item(address, formal, &program.items[item].ty);
                }
            }
        }
        Outcome { value, exit: results.next() }
    }

    fn call_external(
        &mut self,
        name: &str,
        actuals: &Actuals,
        result: Option<&ItemType>,
    ) -> Outcome {
        let (module, code) = (&mut self.module, &mut self.code);
        let (routine, has_exits) = (module.declare(name, code.position), !actuals.exits.is_empty());
        if has_exits {
            return_code::clear(module, code);
        }
        if self.options.check {
            check::begin_call(module, code, &actuals.kinds);
            if let Some(ty) = result {
                check::expect_result(module, code, check_kind(ty));
            }
        }
        let value = code.call(routine, &actuals.addresses, result.and_then(register).as_slice());
        if self.options.check {
            check::end_call(module, code);
        }
        self.after_call(actuals.may_escape);
        let exit = has_exits.then(|| return_code::take(&mut self.module, &mut self.code));
        Outcome { value: value.first().copied(), exit }
    }

    /// Another language may use an output as an input too, so it starts with the variable's value.
    fn pass(&mut self, argument: &Argument, callee: &Callee, actuals: &mut Actuals) {
        let (address, kind) = match argument {
            Argument::Input(ty, value) => {
                let value = self.expression(value);
                (self.hold(value, ty).field.word, check_kind(ty))
            }
            Argument::Output(ty, variable) => {
                let (variable, words) = (self.place(variable), self.scratch(ty));
                let address = words.field.word;
                if self.options.check {
                    let mark = check::mark(MODEL, &mut self.code, WORD);
                    self.code.store(address, mark);
                }
                if matches!(callee, Callee::External(_)) && variable.ty == *ty {
                    self.hand_over(&variable, &words);
                }
                actuals.outputs.push((words, variable));
                (address, check_kind(ty))
            }
            &Argument::Area(area) => {
                let start = self.area_address(area);
                (self.code.offset(start, self.program.areas[area].origin as i64), check::Kind::Any)
            }
            &Argument::Close(close) => {
                let (address, escapes) = self.close(self.target(close));
                actuals.may_escape |= escapes;
                (address, check::Kind::Routine)
            }
            &Argument::Exit(statement) => {
                if let Target::Label(label) = self.target(statement) {
                    actuals.exits.push(label);
                }
                return;
            }
        };
        actuals.addresses.push(address);
        actuals.kinds.push(kind);
    }

    fn take_exit(&mut self, exit: Value, labels: &[LabelId]) {
        let blocks: Vec<_> = (0..=labels.len()).map(|_| self.code.new_block()).collect();
        self.code.switch(exit, &blocks, blocks[0]);
        for (&block, &label) in blocks[1..].iter().zip(labels) {
            self.code.start_block(block);
            self.go_to_label(label);
        }
        self.code.start_block(blocks[0]);
    }

    fn copy_item(&mut self, to: Value, from: Value, ty: &ItemType) {
        let words = self.code.int(WORD, ty.words());
        self.code.copy(to, from, words);
    }
}

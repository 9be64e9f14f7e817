//! IOH/360's `O` terms, which a routine of the program converts.
//!
//! The runtime cannot call the program. So it stops at such a term, and after each item of a list
//! the program asks whether it has.

use oldiron_frontend::lower::{helper, return_code, shared_cell};
use oldiron_ir::{Builder, Condition, Module, Service, Type, Value};

use super::{Emit, Lowerer, WORD, registers::CODE_SHIFT};

/// IOH's description of the term, and a line image.
const AREA_BYTES: i64 = 40 + 256;

type Body = fn(&mut Module, &mut Builder);

/// The routines that the program's may call, and where in the description their addresses go.
const ASSISTANTS: [(&str, Body, i64); 3] =
    [("own.open", open, 16), ("own.close", close, 20), ("own.put", put, 32)];

impl Lowerer<'_, '_> {
    /// OWNCONVR.
    pub(super) fn set_conversion(&mut self, routine: Value) {
        let (cell, located) = (self.conversion_cell(), self.code.locate(routine, WORD));
        self.code.store(cell, located);
    }

    /// Follows each request that gives a formatted transfer an item.
    pub(super) fn convert_own_terms(&mut self) {
        if !self.program.has_own_conversions {
            return;
        }
        let (area, size) = (self.slot(AREA_BYTES), self.word(AREA_BYTES));
        let (top, done) = (self.code.start_new_block(), self.code.new_block());
        let area = self.slot_address(area);
        let waits = self.code.query(Service::GomOwnTerm, &[area, size], WORD);
        let is_done = self.code.compare_with(Condition::Eq, waits, 0);
        self.code.jump_if(is_done, done);
        let code = self.call_conversion(area);
        self.code.service(Service::GomOwnDone, &[code]);
        self.code.jump(top);
        self.code.start_block(done);
    }

    /// An R-type call, with the area in R1. Gives the return code.
    fn call_conversion(&mut self, area: Value) -> Value {
        for (name, body, offset) in ASSISTANTS {
            let assistant = helper(&mut self.out.module, &self.code, name, body);
            let (address, field) =
                (self.code.function_address(assistant), self.code.offset(area, offset));
            let located = self.code.locate(address, WORD);
            self.code.store(field, located);
        }
        let (cell, register) = (self.conversion_cell(), self.register(1));
        let (routine, located) = (self.code.load(WORD, cell), self.code.locate(area, WORD));
        let is_missing = self.code.compare_with(Condition::Eq, routine, 0);
        self.fail_if(is_missing, "the format has an O term, but OWNCONVR has not been called", &[]);
        self.code.store(register, located);
        return_code::clear(&mut self.out.module, &mut self.code);
        let routine = self.code.pointer(routine);
        self.code.call_indirect(routine, &[], &[]);
        self.take_return_code()
    }

    fn conversion_cell(&mut self) -> Value {
        shared_cell(&mut self.out.module, &mut self.code, "own.conversion", 0)
    }
}

fn open(module: &mut Module, code: &mut Builder) {
    let (status, places) = (code.query(Service::GomOwnOpen, &[], WORD), code.int(WORD, CODE_SHIFT));
    let shared = code.shr(status, places);
    return_code::set(module, code, shared);
    code.ret(&[]);
}

fn close(_: &mut Module, code: &mut Builder) {
    code.service(Service::GomOwnClose, &[]);
    code.ret(&[]);
}

fn put(_: &mut Module, code: &mut Builder) {
    let [text, length, width] = [(); 3].map(|()| code.param(Type::Address));
    let [length, width] = [length, width].map(|address| code.load(WORD, address));
    code.service(Service::GomOwnPut, &[text, length, width]);
    code.ret(&[]);
}

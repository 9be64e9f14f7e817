//! Pointers, ALLOCATE and RELEASE.

use oldiron_ir::{Condition, Service, Type, Value, gom::RELEASED};

use super::{Emit, Lowerer, Operand, WORD};
use crate::{
    Mode, Result,
    ast::{Expr, ExprKind},
    error,
    literal::Literal,
};

/// No storage of the program lies below this, so a smaller pointer is null or made from null.
const LEAST_ADDRESS: i64 = 1024;

/// The machine ignores the leftmost byte of an address.
const ADDRESS_BITS: i64 = 0xFF_FFFF;

impl Lowerer<'_, '_> {
    pub(super) fn pointer(&mut self, expression: &Expr) -> Result<Value> {
        match self.operand(expression)? {
            it if it.mode == Mode::Pointer => Ok(it.value),
            other => {
                error(expression.span, format!("this must be a POINTER, and is {}", other.mode))
            }
        }
    }

    /// The address that a pointer holds. It faults if the pointer is null or stale.
    pub(super) fn pointee(&mut self, expression: &Expr) -> Result<Value> {
        let mut pointer = self.pointer(expression)?;
        if self.program.has_marked_pointers {
            let mask = self.word(ADDRESS_BITS);
            pointer = self.code.and(pointer, mask);
        }
        self.check_not_null(pointer, expression);
        let address = self.code.pointer(pointer);
        let first = self.code.load(Type::Int(8), address);
        let is_suspect = self.code.compare_with(Condition::Eq, first, RELEASED as i8);
        self.only_if(is_suspect, |it| it.code.service(Service::GomTestPointer, &[pointer]));
        Ok(address)
    }

    fn check_not_null(&mut self, pointer: Value, expression: &Expr) {
        let is_null = self.code.compare_with(Condition::Below, pointer, LEAST_ADDRESS);
        let name = self.named(expression).map_or("it", |variable| &variable.name);
        self.fail_if(is_null, &format!("null pointer: {name} points at no storage"), &[]);
    }

    /// The operand of `.LOC.`.
    pub(super) fn location(&mut self, operand: &Expr) -> Result<Value> {
        match &operand.kind {
            ExprKind::Function(name) => self.function_address(name, operand.span),
            ExprKind::Literal(Literal::Text(_)) => self.first_address(operand),
            ExprKind::Literal(_) => self.operand(operand).map(|constant| self.spill(constant)),
            _ => self.first_address(operand),
        }
    }

    pub(super) fn allocate(
        &mut self,
        what: &Expr,
        pointer: Option<&Expr>,
        code: Option<&Expr>,
    ) -> Result<()> {
        let record = what.bare_name().and_then(|name| self.symbols.records.get(name)).copied();
        let size = match record {
            Some(record) => self.word(self.symbols.areas[record].size),
            None => self.integer(what)?,
        };
        let Some(pointer) = pointer.or_else(|| self.using(record?)) else {
            return error(what.span, "ALLOCATE needs `->pointer`, or a USING for its record");
        };
        let address = self.code.query(Service::GomAllocate, &[size], WORD);
        let is_refused = self.code.compare_with(Condition::Eq, address, 0);
        match code {
            Some(code) => {
                let value = self.code_if(is_refused);
                self.store_return_code(code, value)?;
            }
            None => self.fail_if_exhausted(is_refused, size),
        }
        if let Some(record) = record.filter(|_| self.checks()) {
            let is_given = self.code.not(is_refused);
            self.only_if(is_given, |it| it.mark_fields_unset(record, address));
        }
        let place = self.target(pointer)?;
        self.store_converted(&place, Operand { mode: Mode::Pointer, value: address }, pointer.span)
    }

    pub(super) fn fail_if_exhausted(&mut self, is_refused: Value, size: Value) {
        self.fail_if(
            is_refused,
            "storage is exhausted: there is no room for {} more bytes",
            &[size],
        );
    }

    /// MTS's return code for a failure is 4.
    pub(super) fn code_if(&mut self, has_failed: Value) -> Value {
        let (failure, success) = (self.word(4), self.word(0));
        self.code.select(has_failed, failure, success)
    }

    pub(super) fn release(&mut self, expression: &Expr) -> Result<()> {
        let pointer = self.pointer(expression)?;
        self.check_not_null(pointer, expression);
        self.code.service(Service::GomRelease, &[pointer]);
        Ok(())
    }
}

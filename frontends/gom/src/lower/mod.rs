//! Lowers a resolved program to the IR, and checks its modes on the way.
//!
//! Each entry to a routine becomes a function with its own copy of the statements that it can
//! reach. Entries may then differ in their dummies and in the modes of their values.

mod arguments;
mod arithmetic;
mod call;
mod control;
mod conversion;
mod dimensions;
mod expression;
mod frame;
mod function;
mod heap;
mod jump;
mod library;
mod list;
mod mts;
mod place;
mod registers;
mod scopes;
mod simple_io;
mod storage;
mod subscript;
mod text;
mod transfer;
mod unset;

use oldiron_frontend::{
    Diagnostics, Options, Span,
    lower::{Emit, Literals},
    symbols::Scope,
};
use oldiron_ir::{Builder, FuncId, Linkage, Module, Type, Value};
use oldiron_machine::Model;
use rustc_hash::{FxHashMap, FxHashSet};

use self::{control::Blocks, frame::Frame, function::Activation, storage::UnitStorage};
use crate::{
    Dialect, Mode, Result,
    ast::{Entry, Kind, OUTER, RoutineId, RoutineKind},
    resolve::{Program, Symbols, external_name},
};

const WORD: Type = Type::Int(32);
const LONG: Type = Type::Int(64);

/// Bounds the copying that many entries to a long routine would cause.
const MAX_COPIED_STATEMENTS: usize = 300_000;

/// What the functions of a file share.
struct Output<'a> {
    module: Module,
    diagnostics: &'a mut Diagnostics,
    options: &'a Options,
    /// Whether `--check` can tell a character that has not been set.
    watches_text: bool,
    literals: Literals,
    /// The mode that each function of the file turned out to return.
    results: FxHashMap<FuncId, Mode>,
    /// The mode that each call took its function to return.
    expectations: Vec<(FuncId, Mode, Span)>,
    statements: usize,
}

/// Lowers one function.
struct Lowerer<'a, 'o> {
    program: &'a Program<'a>,
    symbols: &'a Symbols<'a>,
    out: &'a mut Output<'o>,
    storage: &'a mut UnitStorage,
    code: Builder,
    routine: RoutineId,
    statement: usize,
    activation: Activation,
    frame: Frame,
    blocks: Blocks<'a>,
    /// How the lists of the routine's SAVE DATA statements are written, once that has been asked.
    saved_lists: Option<FxHashSet<Vec<String>>>,
}

/// A value. One of a short mode is widened to a word, and a Boolean one is a `bool`.
#[derive(Clone, Copy, Debug)]
struct Operand {
    mode: Mode,
    value: Value,
}

pub(crate) fn lower(
    program: &Program,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> (Module, Vec<Scope>) {
    let mut out = Output {
        module: Module::new(Model::S370),
        diagnostics,
        options,
        watches_text: !program.units.iter().any(|unit| unit.has_binary_text),
        literals: Literals::default(),
        results: FxHashMap::default(),
        expectations: Vec::new(),
        statements: 0,
    };
    let mut scopes = Vec::new();
    for symbols in &program.units {
        let mut storage = UnitStorage::new(symbols, &mut out);
        for (r, routine) in symbols.unit.routines.iter() {
            let main = (routine.kind == RoutineKind::Main).then_some(None);
            for entry in main.into_iter().chain(routine.entries.iter().map(Some)) {
                if out.admits(routine.statements.len(), routine.span) {
                    lower_entry(program, symbols, (r, entry), &mut out, &mut storage);
                }
            }
        }
        scopes.extend(scopes::of(program, symbols, &storage, &out.module));
    }
    out.check_expectations();
    out.mark_shared_areas(program);
    (out.module, scopes)
}

fn lower_entry<'a>(
    program: &'a Program,
    symbols: &'a Symbols,
    (routine, entry): (RoutineId, Option<&'a Entry>),
    out: &'a mut Output,
    storage: &'a mut UnitStorage,
) {
    let (name, linkage) = match entry {
        None => (program.main_name().to_owned(), Linkage::Main),
        Some(entry) if routine == OUTER => {
            (external_name(&entry.name.text).to_owned(), Linkage::Export)
        }
        Some(entry) => (storage.internal_name(&entry.name.text, &out.module), Linkage::Local),
    };
    let span = entry.map_or(symbols.unit.routines[routine].span, |entry| entry.name.span);
    let code = Builder::new(&name, linkage, span.start);
    Lowerer::new(program, symbols, routine, code, out, storage).function(entry);
}

impl Output<'_> {
    fn admits(&mut self, statements: usize, span: Span) -> bool {
        let had_room = self.statements <= MAX_COPIED_STATEMENTS;
        self.statements += statements;
        if had_room && self.statements > MAX_COPIED_STATEMENTS {
            let limit = MAX_COPIED_STATEMENTS;
            let message =
                format!("there are over {limit} statements, counting once for each entry");
            self.diagnostics.error(span, message);
        }
        self.statements <= MAX_COPIED_STATEMENTS && !self.diagnostics.is_full()
    }

    /// Units are compiled apart, so a caller must declare the mode that a function returns.
    fn check_expectations(&mut self) {
        for (function, expected, span) in std::mem::take(&mut self.expectations) {
            let differs = |mode: &&Mode| expression::passed(**mode) != expression::passed(expected);
            if let Some(actual) = self.results.get(&function).filter(differs) {
                let name = &self.module.functions[function].name;
                let message = format!("{name}. returns {actual}, but is {expected} here");
                let error = oldiron_ir::Diagnostic::error(message);
                self.diagnostics
                    .report(span, error.with_note(format!("declare `{actual} {name}.`")));
            }
        }
    }
}

impl<'a, 'o> Lowerer<'a, 'o> {
    fn new(
        program: &'a Program<'a>,
        symbols: &'a Symbols<'a>,
        routine: RoutineId,
        code: Builder,
        out: &'a mut Output<'o>,
        storage: &'a mut UnitStorage,
    ) -> Self {
        let (activation, frame, blocks, saved_lists) = Default::default();
        let statement = symbols.unit.routines[routine].statements.first().copied().unwrap_or(0);
        Self {
            program,
            symbols,
            out,
            storage,
            code,
            routine,
            statement,
            activation,
            frame,
            blocks,
            saved_lists,
        }
    }

    /// A statement that opens or closes no block.
    fn action(&mut self, kind: &'a Kind) -> Result<()> {
        match kind {
            Kind::Assign(target, source) => self.assign(target, source),
            Kind::Sequence(all) => all.iter().try_for_each(|kind| self.action(kind)),
            Kind::Call(call) => self.call_statement(call),
            Kind::Supervisor(call) => self.supervisor_call(call),
            Kind::GoTo(target) => self.go_to(target),
            Kind::When(condition, action) => self.simple_conditional(condition, action),
            Kind::Iterated(control, body) => {
                self.iterate(control, |it| body.iter().try_for_each(|kind| it.action(kind)))
            }
            Kind::Return { value, code } => self.function_return(value.as_ref(), code.as_ref()),
            Kind::EndFunction | Kind::EndProgram => self.function_return(None, None),
            Kind::ErrorReturn => self.error_return(),
            Kind::Allocate { size, pointer, code } => {
                self.allocate(size, pointer.as_ref(), code.as_ref())
            }
            Kind::Release(pointer) => self.release(pointer),
            Kind::Transfer(transfer) => self.transfer(transfer),
            Kind::ReadData { from, echo, code } => {
                self.read_data(from, echo.as_ref(), code.as_ref())
            }
            Kind::Comment(device, text) => self.print_comment(device, text),
            Kind::Results(device, style, items) => self.print_results(device, *style, items),
            Kind::Tape(service, unit) => self.move_tape(*service, unit),
            Kind::Pause(number) => self.pause(number),
            Kind::SetList(list, limit) => self.set_list(list, limit.as_ref()),
            Kind::Save(items) => self.save(items),
            Kind::Restore(items) => self.restore(items),
            Kind::Declare(declaration) => self.check_using(declaration),
            _ => Ok(()),
        }
    }

    fn report<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| error.report(self.out.diagnostics)).ok()
    }

    fn is_mad(&self) -> bool {
        self.program.dialect == Dialect::Mad
    }

    fn checks(&self) -> bool {
        self.out.options.check
    }

    /// The span of the statement in hand.
    fn span(&self) -> Span {
        self.symbols.unit.statements[self.statement].span
    }

    fn word(&mut self, value: impl Into<i128>) -> Value {
        self.code.int(WORD, value)
    }

    fn message(&mut self, text: &str) -> Value {
        let global = self.out.module.message(text, self.code.position);
        self.code.global(global, 0)
    }
}

impl Emit for Lowerer<'_, '_> {
    fn parts(&mut self) -> (&mut Module, &mut Builder) {
        (&mut self.out.module, &mut self.code)
    }
}

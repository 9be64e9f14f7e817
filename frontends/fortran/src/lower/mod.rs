//! Lowers each unit to IR, and checks types on the way.

mod arithmetic;
mod assignment;
mod call;
mod control;
mod data;
mod expansion;
mod expression;
mod intrinsic;
mod io;
mod logic;
mod loops;
mod names;
mod operand;
mod overflow;
mod overlay;
mod patterns;
mod power;
mod recovery;
mod returns;
mod routine;
mod storage;
mod subscript;
mod transfer;
mod words;

use std::{cell::OnceCell, rc::Rc};

use oldiron_frontend::{
    Options, Span,
    lower::{LabelValues, check},
    symbols,
};
use oldiron_ir::{Block, Builder, GlobalId, Linkage, Module, Type, Value};
use oldiron_machine::Model;
use rustc_hash::{FxHashMap, FxHashSet};

use self::{expansion::Expansions, loops::Loop, storage::Homes};
use crate::{
    ast::Overlay,
    report::{Report, Result, refuse},
    resolve::{Program, Routines, Scope},
};

/// What all the units of a file add to.
struct Output {
    module: Module,
    /// The storage that each overlay brings with it when it is loaded.
    overlaid: Vec<(Overlay, GlobalId)>,
    /// The steps taken to expand statement functions and DATA statements.
    work: u64,
}

/// Lowers one unit.
struct Lowerer<'a, 'o> {
    output: &'o mut Output,
    report: &'o mut Report,
    options: &'o Options,
    model: Model,
    routines: &'a Routines,
    scope: &'a Scope<'a>,
    code: Builder,
    homes: Homes,
    /// The block of each labelled statement, by its index.
    blocks: FxHashMap<usize, Block>,
    formats: FxHashMap<usize, GlobalId>,
    assigned_labels: LabelValues,
    /// The DO loops around the current statement, outermost first.
    loops: Vec<Loop<'a>>,
    expansions: Expansions,
    /// How many operations enclose the one being lowered.
    depth: usize,
    /// Whether the unit has ENTRY statements, and so is a body behind thin functions.
    has_entries: bool,
    has_alternate_returns: bool,
    computed_names: OnceCell<FxHashSet<Rc<str>>>,
}

const MOST_WORK: u64 = 5_000_000;

pub fn lower(
    program: &Program,
    options: &Options,
    report: &mut Report,
) -> (Module, Vec<symbols::Scope>) {
    let mut output = Output { module: Module::new(options.model), overlaid: Vec::new(), work: 0 };
    let mut scopes = Vec::new();
    for (scope, entries) in program.scopes.iter().zip(&program.routines.entries) {
        if !report.is_full() {
            scopes.push(
                Lowerer::new(&mut output, report, options, &program.routines, scope).unit(entries),
            );
        }
    }
    if options.check {
        mark_common_unset(program, &mut output.module);
    }
    if !report.has_errors() {
        overlay::define_loaders(program, &mut output);
    }
    (output.module, scopes)
}

fn mark_common_unset(program: &Program, module: &mut Module) {
    let mut marked = FxHashSet::default();
    for scope in &program.scopes {
        for area in scope.areas.iter().filter(|area| area.is_common) {
            let owner = program.routines.block_owner(&area.name, scope.unit.overlay);
            if let Some(block) =
                module.find_common(&owner.qualify(&area.name.text)).filter(|&it| marked.insert(it))
            {
                check::mark_unset(module, block);
            }
        }
    }
}

impl<'a, 'o> Lowerer<'a, 'o> {
    fn new(
        output: &'o mut Output,
        report: &'o mut Report,
        options: &'o Options,
        routines: &'a Routines,
        scope: &'a Scope<'a>,
    ) -> Self {
        let name = &scope.unit.heading.name;
        Self {
            output,
            report,
            options,
            model: options.model,
            routines,
            scope,
            code: Builder::new(&name.text, Linkage::Local, name.span.start),
            homes: Homes::default(),
            blocks: FxHashMap::default(),
            formats: FxHashMap::default(),
            assigned_labels: LabelValues::default(),
            loops: Vec::new(),
            expansions: Expansions::default(),
            depth: 0,
            has_entries: scope.unit.headings().count() > 1,
            has_alternate_returns: scope.unit.headings().any(|it| it.stars + it.returns.len() > 0),
            computed_names: OnceCell::new(),
        }
    }

    /// Gives the instructions that follow this position.
    fn at(&mut self, span: Span) {
        self.code.position = span.start;
    }

    fn cell(&self) -> Type {
        Type::cell(self.model)
    }

    fn number(&mut self, value: impl Into<i128>) -> Value {
        self.code.int(self.cell(), value)
    }

    /// Counts steps of an expansion that a short source could make very long.
    fn spend(&mut self, steps: u64, span: Span) -> Result<()> {
        self.output.work += steps;
        if self.output.work > MOST_WORK {
            let subject = "the statement functions and DATA of this file";
            return refuse(span, format!("{subject} take over {MOST_WORK} steps to expand"));
        }
        Ok(())
    }
}

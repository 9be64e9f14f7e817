//! Gives each name its meaning, each formula its type and each item its place.
//!
//! Set names are resolved as they are met, since their declarations come first. Goto names may
//! be declared after their uses, so those are settled at the end.

mod calls;
mod circles;
mod data;
mod direct;
mod environment;
mod files;
mod flow;
mod formulas;
mod gmap;
mod jumps;
mod loops;
mod packing;
mod presets;
mod procedures;
mod puns;
mod statements;
mod tables;
mod variables;

use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use oldiron_frontend::{Diagnostics, Overlays, Source, Span};
use oldiron_ir::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::environment::Environment;
use self::{
    environment::Signature, files::Requests, flow::Use, jumps::GotoNames, loops::Loop,
    tables::Pattern,
};
use crate::{
    Reported,
    ast::{Deck, DeckKind, Declaration, Description, Name, Sentence},
    program::{Action, ItemId, Program, Routine, RoutineId, RoutineKind, Statement, TableId},
    types::ItemType,
};

type Resolved<T> = Result<T, Reported>;

const FIRST_MODE: Description = Description { ty: ItemType::INTEGER, preset: None };

/// What a set name stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Set {
    Item(ItemId),
    Table(TableId),
    Procedure(RoutineId),
    /// Its declaration is in error.
    Broken,
}

/// The three kinds of scope, from the outside in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    System,
    Global,
    Local,
}

#[derive(Clone, Copy)]
struct Binding {
    set: Set,
    span: Span,
    /// Whether a mode declaration defined it, at its first use.
    implicit: bool,
}

struct Resolver<'a> {
    program: Program,
    deck: &'a Deck,
    environment: &'a Environment<'a>,
    diagnostics: &'a mut Diagnostics,
    /// By [`Level`].
    sets: [FxHashMap<Rc<str>, Binding>; 3],
    level: Level,
    /// The main program or the procedure.
    scope: RoutineId,
    /// The same, or a close within it.
    routine: RoutineId,
    mode: Description,
    /// The set names in the procedure's heading.
    formal_names: FxHashSet<Rc<str>>,
    signatures: FxHashMap<RoutineId, Signature>,
    patterns: FxHashMap<TableId, Pattern>,
    overlays: Overlays,
    goto_names: GotoNames,
    /// The for statements that are open, innermost last.
    loops: Vec<Loop>,
    /// What the routine or switch being resolved invokes.
    uses: Vec<Use>,
    uses_by_routine: SecondaryMap<RoutineId, Vec<Use>>,
    requests: Requests,
    /// The words and the items declared so far.
    storage: u64,
    /// The formulas resolved so far, as a measure of code.
    effort: u64,
}

/// The program is whole only if there are no errors.
pub fn resolve(deck: &Deck, environment: &Environment, diagnostics: &mut Diagnostics) -> Program {
    let mut resolver = Resolver::new(deck, environment, diagnostics);
    if deck.kind == DeckKind::Compool {
        resolver.check_single_pool();
        resolver.pool(deck);
    } else {
        if let Some(pool) = environment.pool {
            resolver.quietly(|resolver| resolver.pool(pool));
        }
        resolver.main_program();
    }
    resolver.program
}

impl<'a> Resolver<'a> {
    fn new(deck: &'a Deck, environment: &'a Environment, diagnostics: &'a mut Diagnostics) -> Self {
        let mut resolver = Self {
            program: Program::new(deck.kind),
            deck,
            environment,
            diagnostics,
            sets: Default::default(),
            level: Level::System,
            scope: Program::MAIN,
            routine: Program::MAIN,
            mode: FIRST_MODE,
            formal_names: FxHashSet::default(),
            signatures: FxHashMap::default(),
            patterns: FxHashMap::default(),
            overlays: Overlays::default(),
            goto_names: GotoNames::default(),
            loops: Vec::new(),
            uses: Vec::new(),
            uses_by_routine: SecondaryMap::new(),
            requests: Requests::default(),
            storage: 0,
            effort: 0,
        };
        let name = Name { text: deck.name.clone().unwrap_or("MAIN".into()), span: deck.start };
        resolver.add_routine(&name, RoutineKind::Main, deck.end);
        resolver
    }

    fn main_program(&mut self) {
        (self.level, self.mode) = (Level::Global, FIRST_MODE);
        self.declare_procedures();
        let mut body = Vec::new();
        if let Some(name) = &self.deck.entry {
            let action = Action::Goto(self.first_statement(name));
            body.push(Statement { position: self.deck.start.start, action });
        }
        self.sentences(&self.deck.sentences, &mut body);
        if self.deck.kind == DeckKind::Procedures {
            self.check_procedure_deck(&body);
        }
        self.finish_routine(body);
        self.place_areas();
        self.warn_of_shared_floats();
        self.check_waits();
        self.settle_goto_names();
        self.refuse_circular_switches();
        self.trace_flow();
        self.check_direct_calls();
    }

    fn check_procedure_deck(&mut self, body: &[Statement]) {
        if let Some(first) = body.first() {
            self.error(first.position, "a PROCED deck has statements only inside its procedures");
        } else if self.deck.procedures.is_empty() {
            self.error(self.deck.start, "this PROCED deck declares no procedure");
        }
    }

    /// The COMPOOL's data, which is laid out before any program can add to it.
    fn pool(&mut self, pool: &Deck) {
        for sentence in &pool.sentences {
            let span = match sentence {
                Sentence::Statement(statement) => statement.span,
                Sentence::Declaration(Declaration::Switch(switch)) => switch.name.span,
                Sentence::Declaration(Declaration::Close(name, _)) => name.span,
                Sentence::Declaration(Declaration::Pooled(span, _)) => *span,
                Sentence::Declaration(Declaration::Procedure(n)) => {
                    self.check_formals(&pool.procedures[*n]);
                    continue;
                }
                Sentence::Declaration(declaration) => {
                    self.declaration(declaration);
                    continue;
                }
            };
            self.error(span, "a GENCOM deck only describes data and procedures");
        }
        self.place_areas();
        self.warn_of_shared_floats();
    }

    fn check_single_pool(&mut self) {
        if self.environment.pools > 1 {
            self.error(self.deck.start, "a program has one COMPOOL, but there are several");
        }
    }

    /// Does work whose errors are another compilation's to report.
    fn quietly(&mut self, work: impl FnOnce(&mut Self)) {
        let unheard = Diagnostics::new(&Source::new("", ""));
        let heard = std::mem::replace(self.diagnostics, unheard);
        work(self);
        *self.diagnostics = heard;
    }

    fn sentences(&mut self, sentences: &[Sentence], code: &mut Vec<Statement>) {
        for sentence in sentences {
            match sentence {
                _ if self.diagnostics.is_full() => return,
                Sentence::Statement(statement) => self.statement(statement, code),
                Sentence::Declaration(declaration) => self.declaration(declaration),
            }
        }
    }

    fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Item(name, description) => _ = self.simple_item(name, description),
            Declaration::Mode(description) => self.set_mode(description),
            Declaration::Array(array) => self.array(array),
            Declaration::Table(table) => self.table(table),
            Declaration::Overlay(overlay) => self.overlay(overlay),
            Declaration::File { name, ty, unit } => self.file(name, ty, *unit),
            Declaration::Switch(switch) => self.switch(switch),
            Declaration::Close(name, body) => self.close(name, body),
            Declaration::Procedure(n) => self.procedure(*n),
            Declaration::Pooled(span, names) => self.pool_list(*span, names),
            Declaration::Broken(name) => self.broken(name),
        }
    }

    fn add_routine(&mut self, name: &Name, kind: RoutineKind, end: Span) -> RoutineId {
        self.program.routines.push(Routine {
            name: name.clone(),
            kind,
            parent: (kind != RoutineKind::Main).then_some(self.routine),
            formals: Vec::new(),
            result: None,
            body: Vec::new(),
            end: end.start,
            lines: name.span.start.line..=end.start.line,
            has_closes: false,
            escapes: false,
        })
    }

    fn finish_routine(&mut self, body: Vec<Statement>) {
        self.program.routines[self.routine].body = body;
        self.uses_by_routine[self.routine] = std::mem::take(&mut self.uses);
    }

    fn find(&self, name: &str) -> Option<Set> {
        self.sets.iter().rev().find_map(|sets| sets.get(name)).map(|binding| binding.set)
    }

    fn bind(&mut self, name: &Name, set: Set) {
        let new = Binding { set, span: name.span, implicit: false };
        let old = *self.sets[self.level as usize].entry(name.text.clone()).or_insert(new);
        if old.set == set || old.set == Set::Broken || set == Set::Broken {
            return;
        }
        let mut spans = [old.span, name.span];
        spans.sort_by_key(|span| span.start);
        let message = match old.implicit {
            true => format!("{name} is declared after its first use"),
            false => format!("{name} is declared twice"),
        };
        let note = format!("the first is on line {}", spans[0].start.line);
        self.diagnostics.report(spans[1], Diagnostic::error(message).with_note(note));
    }

    fn broken(&mut self, name: &Name) {
        self.bind(name, Set::Broken);
        self.goto_names.excuse(name);
    }

    fn error(&mut self, span: impl Into<Span>, message: impl Into<String>) -> Reported {
        self.diagnostics.error(span, message);
        Reported
    }

    /// Resolves every element, so that each may report its own error.
    fn each<A, B>(
        &mut self,
        elements: impl IntoIterator<Item = A>,
        mut resolve: impl FnMut(&mut Self, A) -> Resolved<B>,
    ) -> Resolved<Vec<B>> {
        let all: Vec<_> = elements.into_iter().map(|element| resolve(self, element)).collect();
        all.into_iter().collect()
    }
}

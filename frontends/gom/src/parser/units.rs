//! Gathers statements into units and their routines.

use oldiron_frontend::{Diagnostics, Span};
use oldiron_ir::Position;

use crate::{
    Dialect,
    ast::{Entry, Kind, Name, OUTER, Parameters, Routine, RoutineId, RoutineKind, Statement, Unit},
};

const MAX_DUMMIES: usize = 255;

struct Gatherer<'a> {
    dialect: Dialect,
    diagnostics: &'a mut Diagnostics,
    units: Vec<Unit>,
    unit: Unit,
    /// The routine that statements now go to.
    routine: RoutineId,
    /// The dummies in the headings of the outer routine and of the open internal one.
    headings: [Parameters; 2],
}

pub(super) fn gather(
    statements: Vec<Statement>,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> Vec<Unit> {
    let last = statements.last().map(|statement| statement.span);
    let (units, unit, headings) = (Vec::new(), new_unit(), Default::default());
    let mut gatherer = Gatherer { dialect, diagnostics, units, unit, routine: OUTER, headings };
    statements.into_iter().for_each(|statement| gatherer.add(statement));
    match last {
        Some(last) if !gatherer.unit.statements.is_empty() => gatherer.cut_short(last),
        None if !gatherer.diagnostics.has_errors() => {
            let start = Position { line: 1, ..Position::default() };
            gatherer.diagnostics.error(start, "there is no program in this file");
        }
        _ => {}
    }
    gatherer.units
}

fn new_unit() -> Unit {
    let routines = [new_routine(RoutineKind::Main, Span::default())].into_iter().collect();
    Unit { routines, statements: Vec::new() }
}

fn new_routine(kind: RoutineKind, span: Span) -> Routine {
    Routine { kind, span, dummies: Vec::new(), entries: Vec::new(), statements: Vec::new() }
}

impl Gatherer<'_> {
    fn add(&mut self, mut statement: Statement) {
        let span = statement.span;
        match &mut statement.kind {
            Kind::Heading { kind, name, parameters, body } => {
                let body = body.take();
                self.heading(*kind, span, name.clone(), parameters);
                self.push(statement);
                if body.is_some() {
                    self.push_implied(Kind::Return { value: body, code: None }, span);
                    self.push_implied(Kind::EndFunction, span);
                    self.routine = OUTER;
                }
            }
            Kind::Entry(..) | Kind::EndFunction if self.kind() == RoutineKind::Main => {
                self.diagnostics.error(span, "this statement is outside any function");
            }
            Kind::Entry(name, parameters) => {
                let heading = &self.headings[usize::from(self.routine != OUTER)];
                self.entry(name.clone(), parameters.as_ref().unwrap_or(heading).clone());
                self.push(statement);
            }
            Kind::EndFunction => {
                self.push(statement);
                self.end_routine();
            }
            Kind::EndProgram => self.end_program(statement),
            _ => self.push(statement),
        }
    }

    fn kind(&self) -> RoutineKind {
        self.unit.routines[self.routine].kind
    }

    fn push(&mut self, statement: Statement) {
        let routine = &mut self.unit.routines[self.routine];
        if routine.statements.is_empty() {
            routine.span = statement.span;
        }
        routine.statements.push(self.unit.statements.len());
        self.unit.statements.push(Statement { routine: self.routine, ..statement });
    }

    fn push_implied(&mut self, kind: Kind, span: Span) {
        self.push(Statement { label: None, kind, span, routine: OUTER });
    }

    fn has_declarations_only(&self) -> bool {
        self.unit.statements.iter().all(|statement| matches!(statement.kind, Kind::Declare(_)))
    }

    fn heading(&mut self, kind: RoutineKind, span: Span, name: Option<Name>, dummies: &Parameters) {
        if kind == RoutineKind::Internal {
            self.end_unclosed_internal(span);
            self.routine = self.unit.routines.push(new_routine(kind, span));
        } else {
            if !self.has_declarations_only() {
                self.cut_short(span);
            }
            (self.unit.routines[OUTER].kind, self.unit.routines[OUTER].span) = (kind, span);
        }
        self.headings[usize::from(self.routine != OUTER)] = dummies.clone();
        self.add_dummies(dummies);
        if let Some(name) = name {
            self.entry(name, dummies.clone());
        }
    }

    fn entry(&mut self, name: Name, parameters: Parameters) {
        self.add_dummies(&parameters);
        let statement = self.unit.statements.len();
        let routine = &mut self.unit.routines[self.routine];
        // Programs half-way between the two languages name the entry in the heading and again.
        let is_heading = |entry: &Entry| {
            matches!(self.unit.statements[entry.statement].kind, Kind::Heading { .. })
        };
        if routine.entries.first().is_some_and(|it| it.name.text == name.text && is_heading(it)) {
            routine.entries.remove(0);
        }
        routine.entries.push(Entry { name, parameters, statement });
    }

    fn add_dummies(&mut self, parameters: &Parameters) {
        let known = &mut self.unit.routines[self.routine].dummies;
        if parameters.dummies.len() > MAX_DUMMIES || known.len() > MAX_DUMMIES {
            let span = parameters.dummies.last().map(|dummy| dummy.name.span);
            let message = format!("a function has at most {MAX_DUMMIES} dummies");
            return span.into_iter().for_each(|span| self.diagnostics.error(span, &message));
        }
        for (n, dummy) in parameters.dummies.iter().enumerate() {
            let Name { text, span } = &dummy.name;
            if parameters.dummies[..n].iter().any(|other| other.name.text == *text) {
                self.diagnostics.error(*span, format!("{text} is a dummy twice in this list"));
            }
            if known.iter().all(|other| other.name.text != *text) {
                known.push(dummy.clone());
            }
        }
    }

    fn end_routine(&mut self) {
        let routine = &self.unit.routines[self.routine];
        let is_nameless = routine.kind != RoutineKind::Main && routine.entries.is_empty();
        if is_nameless && !self.diagnostics.has_errors() {
            self.diagnostics.error(routine.span, "this function has no name and no ENTRY TO");
        }
        if std::mem::replace(&mut self.routine, OUTER) == OUTER {
            self.units.push(std::mem::replace(&mut self.unit, new_unit()));
        }
    }

    fn end_unclosed_internal(&mut self, at: Span) {
        if self.routine != OUTER {
            self.report_unclosed(at);
            self.push_implied(Kind::EndFunction, at);
            self.end_routine();
        }
    }

    fn end_program(&mut self, statement: Statement) {
        self.end_unclosed_internal(statement.span);
        let follows_function =
            self.units.last().is_some_and(|unit| unit.outer().kind != RoutineKind::Main);
        if self.kind() != RoutineKind::Main && self.dialect == Dialect::Gom {
            self.report_unclosed(statement.span);
        } else if self.kind() == RoutineKind::Main
            && follows_function
            && self.has_declarations_only()
        {
            // It only closes the external function, and so do any declarations before it.
            let trailing = std::mem::replace(&mut self.unit, new_unit()).statements;
            self.unit = self.units.pop().unwrap_or_else(new_unit);
            trailing.into_iter().for_each(|statement| self.push(statement));
        }
        self.push(statement);
        self.end_routine();
    }

    /// Ends a unit that lacks its last statement.
    fn cut_short(&mut self, at: Span) {
        self.end_unclosed_internal(at);
        match self.kind() {
            RoutineKind::Main => self.diagnostics.error(at, "END OF PROGRAM is missing here"),
            _ => self.report_unclosed(at),
        }
        self.push_implied(Kind::EndProgram, at);
        self.end_routine();
    }

    fn report_unclosed(&mut self, at: Span) {
        let message = format!("this function has no END OF FUNCTION by line {}", at.start.line);
        self.diagnostics.error(self.unit.routines[self.routine].span, message);
    }
}

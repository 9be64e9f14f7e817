//! Gathers statements into program units.

use indexmap::IndexMap;
use oldiron_frontend::Span;
use oldiron_ir::Position;

use super::{Parsed, Reading};
use crate::{
    ast::{
        Action, Heading, Label, Name, Overlay, Reference, Statement, StatementKind, Unit, UnitKind,
    },
    report::Report,
};

#[derive(Default)]
pub struct Units {
    finished: Vec<Unit>,
    open: Option<Unit>,
    overlay: Overlay,
}

/// The name of a main program that has no PROGRAM line.
const NAMELESS: &str = "MAIN";

impl Units {
    pub fn is_between(&self) -> bool {
        self.open.is_none()
    }

    pub fn add(&mut self, mut label: Option<Label>, mut reading: Reading, report: &mut Report) {
        if let Some(label) =
            label.filter(|_| reading.statements.is_empty() && reading.problem.is_none())
        {
            report.warning(label.span, "this label has no statement, and is taken as a CONTINUE");
            let nothing = Parsed::Statement(StatementKind::Action(Action::Continue));
            reading.statements.push((label.span, nothing));
        }
        for (span, parsed) in reading.statements {
            let label = label.take();
            match parsed {
                Parsed::Heading(kind, heading) => {
                    self.close_unended(span, report);
                    self.open = Some(self.new_unit(kind, heading));
                }
                Parsed::Overlay(overlay) => {
                    self.close_unended(span, report);
                    self.overlay = overlay;
                }
                // Decks often have a spare END card after the last unit.
                Parsed::Statement(StatementKind::End)
                    if self.is_between() && !self.finished.is_empty() => {}
                Parsed::Statement(kind) => {
                    self.add_references(span, &mut reading.findings.references);
                    self.push(Statement { label, span, kind });
                }
                Parsed::Ignored => {}
            }
        }
        if let Some(problem) = reading.problem {
            self.unit(problem.span).damaged |= !reading.findings.is_executable;
            self.push(Statement { label, span: problem.span, kind: StatementKind::Invalid });
            return report.problem(problem);
        }
        reading.findings.remarks.into_iter().for_each(|(span, remark)| report.remark(span, remark));
    }

    pub fn finish(mut self, report: &mut Report) -> Vec<Unit> {
        if let Some(unit) = &self.open {
            let span = unit.statements.last().map_or(unit.heading.name.span, |last| last.span);
            if !unit.statements.last().is_some_and(Statement::is_invalid) {
                report.error(span, "the file ends here, without an END line");
            }
            self.push(Statement { label: None, span, kind: StatementKind::End });
        }
        if self.finished.is_empty() {
            report.error(Position::default(), "the file has no FORTRAN statements");
        }
        self.finished
    }

    fn add_references(&mut self, span: Span, references: &mut Vec<Reference>) {
        let known = &mut self.unit(span).references;
        for reference in references.drain(..) {
            let arguments = reference.arguments;
            let first = known.entry(reference.name.text.clone()).or_insert(reference);
            first.arguments = first.arguments.max(arguments);
        }
    }

    fn close_unended(&mut self, span: Span, report: &mut Report) {
        let Some(unit) = &self.open else { return };
        if unit.damaged && unit.statements.iter().all(Statement::is_invalid) {
            self.open = None;
            return;
        }
        report.error(
            span,
            "an END line is missing before this: a heading must be the first statement of its unit",
        );
        self.push(Statement { label: None, span, kind: StatementKind::End });
    }

    /// The unit being read. Without a heading it is a main program.
    fn unit(&mut self, span: Span) -> &mut Unit {
        let nameless = || Heading::bare(Name { text: NAMELESS.into(), span });
        let unit = self
            .open
            .take()
            .unwrap_or_else(|| self.new_unit(UnitKind::Program(Vec::new()), nameless()));
        self.open.insert(unit)
    }

    fn new_unit(&self, kind: UnitKind, heading: Heading) -> Unit {
        Unit {
            kind,
            heading,
            overlay: self.overlay,
            statements: Vec::new(),
            references: IndexMap::default(),
            damaged: false,
        }
    }

    fn push(&mut self, statement: Statement) {
        let ends = matches!(statement.kind, StatementKind::End);
        self.unit(statement.span).statements.push(statement);
        self.finished.extend(self.open.take_if(|_| ends));
    }
}

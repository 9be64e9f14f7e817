//! Finds a unit's labels, and checks how its statements are ordered and its loops nest.

use oldiron_frontend::Nesting;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    ast::{
        Action, Declaration, Direction, Expr, Label, ListItem, LoopControl, Name, Statement,
        StatementKind, Unit, UnitKind,
    },
    report::{Report, Result, refuse},
};

#[derive(Debug, Default)]
pub struct Control {
    /// The index of the statement that has each label.
    pub labels: FxHashMap<u32, usize>,
    /// The index of each sound DO statement's last statement.
    pub loop_ends: FxHashMap<usize, usize>,
    /// The DO statements whose range gives a new value to the limit or the step.
    pub unsteady: FxHashSet<usize>,
}

struct OpenLoop<'a> {
    start: usize,
    end: usize,
    control: &'a LoopControl,
}

impl Control {
    pub(super) fn new(unit: &Unit, report: &mut Report) -> Self {
        let mut control = Self::default();
        control.find_labels(unit, report);
        let mut open = Vec::new();
        for (index, statement) in unit.statements.iter().enumerate() {
            match &statement.kind {
                StatementKind::Do(label, header) => {
                    control.note_definition(&header.variable, &open, report);
                    if let Some(end) = report.accept(control.loop_end(unit, index, *label, &open)) {
                        control.loop_ends.insert(index, end);
                        open.push(OpenLoop { start: index, end, control: header });
                        warn_of_terminal(&unit.statements[end], report);
                    }
                }
                StatementKind::Entry(_) if !open.is_empty() => {
                    report.error(statement.span, "ENTRY cannot stand within the range of a DO");
                }
                StatementKind::Action(action) if !open.is_empty() => {
                    definitions(action, &mut |name| control.note_definition(name, &open, report));
                }
                _ => {}
            }
            while open.pop_if(|innermost| innermost.end == index).is_some() {}
        }
        control
    }

    fn find_labels(&mut self, unit: &Unit, report: &mut Report) {
        for (index, statement) in unit.statements.iter().enumerate() {
            let Some(label) = statement.label else {
                if matches!(statement.kind, StatementKind::Format(_)) {
                    report
                        .warning(statement.span, "this FORMAT has no label, so nothing can use it");
                }
                continue;
            };
            let first = *self.labels.entry(label.number).or_insert(index);
            if first != index {
                let line = unit.statements[first].span.start.line;
                report.error(label.span, format!("the label {label} is already on line {line}"));
            }
        }
    }

    fn loop_end(
        &self,
        unit: &Unit,
        start: usize,
        label: Label,
        open: &[OpenLoop],
    ) -> Result<usize> {
        let Some(&end) = self.labels.get(&label.number) else {
            return refuse(
                label.span,
                format!("this DO never ends: no statement has the label {label}"),
            );
        };
        let last = &unit.statements[end];
        if end <= start {
            return refuse(
                label.span,
                format!("statement {label}, where this DO ends, must come after it"),
            );
        }
        if let Some(outer) = open.last().filter(|outer| outer.end < end) {
            let line = unit.statements[outer.start].span.start.line;
            return refuse(
                label.span,
                format!("this DO must end within the DO on line {line}, which contains it"),
            );
        }
        if open.len() >= Nesting::LIMIT {
            return refuse(
                label.span,
                format!("loops may be nested at most {} deep", Nesting::LIMIT),
            );
        }
        let Some(what) = unfit_terminal(&last.kind) else { return Ok(end) };
        let line = label.span.start.line;
        refuse(
            last.span,
            format!("the DO on line {line} cannot end on {what}: end it on a CONTINUE"),
        )
    }

    fn note_definition(&mut self, name: &Name, open: &[OpenLoop], report: &mut Report) {
        for OpenLoop { start, control, .. } in open {
            let line = control.variable.span.start.line;
            let bounds = std::iter::once(&control.limit).chain(&control.step);
            let is_bound = bounds.filter_map(Expr::as_name).any(|it| it.text == name.text);
            let changed = || format!("{name} is changed within the DO on line {line}");
            if control.variable.text == name.text {
                report.warning(name.span, changed() + ", which it controls");
            } else if is_bound {
                report.warning(name.span, changed() + ", of which it is a parameter");
                self.unsteady.insert(*start);
            }
        }
    }
}

/// What a statement is, if no loop that ended on it could take a second turn.
fn unfit_terminal(kind: &StatementKind) -> Option<&'static str> {
    use Action::*;
    match kind {
        StatementKind::Do(..) => Some("another DO"),
        StatementKind::Action(GoTo(_) | AssignedGoTo(..)) => Some("a GO TO"),
        StatementKind::Action(ArithmeticIf(..) | TwoBranchIf(..) | StatusIf(..)) => {
            Some("an IF that always branches")
        }
        StatementKind::Action(Return(_) | Stop(_)) => Some("RETURN or STOP"),
        StatementKind::Action(_) | StatementKind::Invalid => None,
        _ => Some("a statement that is not executable"),
    }
}

/// The manual forbids these, but they do what they seem to.
fn warn_of_terminal(last: &Statement, report: &mut Report) {
    match &last.kind {
        StatementKind::Action(Action::Pause(_) | Action::ComputedGoTo(..)) => {
            report
                .warning(last.span, "a DO should not end on PAUSE or GO TO: end it on a CONTINUE");
        }
        StatementKind::Action(Action::LogicalIf(_, action))
            if matches!(
                **action,
                Action::GoTo(_) | Action::Return(_) | Action::Stop(_) | Action::ArithmeticIf(..)
            ) =>
        {
            report.warning(
                last.span,
                "a DO should not end on an IF that leaves it: end it on a CONTINUE",
            );
        }
        _ => {}
    }
}

/// The statements before `definitions_end` that look executable define statement functions.
pub(super) fn check_order(unit: &Unit, definitions_end: usize, report: &mut Report) {
    let (mut executed, mut initialised) = (false, false);
    for (index, Statement { span, kind, .. }) in unit.statements.iter().enumerate() {
        match (kind, &unit.kind) {
            (
                StatementKind::Action(_) | StatementKind::Do(..) | StatementKind::Entry(_),
                UnitKind::BlockData,
            ) => {
                report.error(*span, "BLOCK DATA cannot have executable statements");
            }
            (StatementKind::Entry(_), UnitKind::Program(_)) => {
                report.error(*span, "a main program cannot have an ENTRY")
            }
            (StatementKind::Action(_) | StatementKind::Do(..), _) => {
                executed |= index >= definitions_end
            }
            (StatementKind::Declaration(Declaration::Data(_)), _) => initialised = true,
            (
                StatementKind::Declaration(Declaration::Namelist(_) | Declaration::DefineFile(_)),
                _,
            ) => {}
            (StatementKind::Declaration(_), _) if executed => {
                report.warning(
                    *span,
                    "this declaration follows executable statements, and applies to them too",
                );
            }
            (StatementKind::Declaration(_), _) if initialised => {
                report.extension(*span, "a declaration after DATA")
            }
            _ => {}
        }
    }
}

/// Visits the simple variables that a statement plainly gives a value.
fn definitions(action: &Action, visit: &mut dyn FnMut(&Name)) {
    match action {
        Action::Assignment(targets, _) => {
            targets.iter().filter(|it| it.list.is_none()).for_each(|it| visit(&it.name))
        }
        Action::Assign(_, name) => visit(name),
        Action::LogicalIf(_, action) => definitions(action, visit),
        Action::Transfer(transfer) => list_definitions(&transfer.items, transfer.direction, visit),
        _ => {}
    }
}

fn list_definitions(items: &[ListItem], direction: Direction, visit: &mut dyn FnMut(&Name)) {
    for item in items {
        match item {
            ListItem::Value(value) => {
                if let (Some(name), Direction::In) = (value.as_name(), direction) {
                    visit(name);
                }
            }
            ListItem::Loop(items, control) => {
                if let Some(control) = control {
                    visit(&control.variable);
                }
                list_definitions(items, direction, visit);
            }
        }
    }
}

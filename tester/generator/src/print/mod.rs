//! Writes a program as source, leaving out whatever it does not use.

mod fortran;
mod gom;
mod jovial;
mod sympl;

use std::collections::BTreeSet;

use crate::{
    Dialect,
    model::{
        AreaId, Argument, Expr, Kind, Label, Layout, MAIN, Place, Program, Routine, RoutineId,
        Statement, VariableId,
    },
};

pub fn source(program: &Program) -> String {
    let usage = Usage::of(program);
    match program.dialect {
        Dialect::FortranCdc | Dialect::FortranGe | Dialect::FortranIbm => {
            fortran::source(program, &usage)
        }
        Dialect::Gom => gom::source(program, &usage),
        Dialect::Jovial => jovial::source(program, &usage),
        Dialect::Sympl => sympl::source(program, &usage),
    }
}

/// How a language writes its values.
trait Spelling {
    fn place(&self, place: &Place) -> String;

    fn expr(&self, expr: &Expr) -> String;

    /// An argument that is a new word, and not a variable's own storage.
    fn by_value(&self, value: &Expr) -> String {
        match value {
            Expr::Number(_) => self.expr(value),
            _ => format!("{} + 0", self.operand(value)),
        }
    }

    fn argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Place(place) => self.place(place),
            Argument::Value(value) => self.by_value(value),
        }
    }

    fn operand(&self, expr: &Expr) -> String {
        if is_primary(expr) { self.expr(expr) } else { format!("({})", self.expr(expr)) }
    }

    fn infix(&self, sign: &str, [left, right]: &[Expr; 2]) -> String {
        format!("{} {sign} {}", self.operand(left), self.operand(right))
    }
}

/// The parts of a program that can be reached.
#[derive(Default)]
pub struct Usage {
    pub routines: BTreeSet<RoutineId>,
    pub entries: BTreeSet<Label>,
    /// The labels that something jumps to.
    labels: BTreeSet<Label>,
}

impl Usage {
    pub fn of(program: &Program) -> Self {
        let mut usage = Self { routines: [MAIN].into(), ..Self::default() };
        for (id, routine) in program.routines.iter().enumerate() {
            if !usage.routines.contains(&id) {
                continue;
            }
            usage.routines.extend(callees(routine).into_iter().map(|(callee, _)| callee));
            usage.entries.extend(callees(routine).into_iter().filter_map(|(_, entry)| entry));
            usage.labels.extend(routine.statements().into_iter().flat_map(Statement::targets));
        }
        usage
    }
}

/// The routines that one calls, and the entries by which it does.
fn callees(routine: &Routine) -> BTreeSet<(RoutineId, Option<Label>)> {
    let called = routine.statements().into_iter().filter_map(|statement| match statement {
        Statement::Call(call) => Some((call.routine, call.entry)),
        _ => None,
    });
    let applied = routine.exprs().into_iter().filter_map(|expr| match expr {
        Expr::Apply(routine, _) => Some((*routine, None)),
        _ => None,
    });
    called.chain(applied).collect()
}

/// The variables that a routine must declare: those it names, and those that share their areas.
fn variables(program: &Program, routine: &Routine) -> BTreeSet<VariableId> {
    let mut named = BTreeSet::from_iter(routine.parameters.iter().copied());
    for statement in routine.statements() {
        match statement {
            Statement::Assign(place, _) => named.extend([place.variable]),
            Statement::Exchange(a, b) => named.extend([a.variable, b.variable]),
            Statement::Loop(it) => named.extend([it.counter]),
            Statement::Call(call) => {
                let places = call.arguments.iter().filter_map(|argument| match argument {
                    Argument::Place(place) => Some(place.variable),
                    Argument::Value(_) => None,
                });
                named.extend(places.chain(call.result));
            }
            _ => {}
        }
    }
    named.extend(routine.exprs().into_iter().filter_map(|expr| match expr {
        Expr::Load(place) => Some(place.variable),
        _ => None,
    }));
    let areas =
        named.iter().filter_map(|&id| Some(&program.areas[program.variables[id].site()?.area]));
    let beneath = Vec::from_iter(areas.flat_map(|area| {
        let needed = |&(n, id): &(usize, &VariableId)| {
            let is_preset = !program.variables[*id].preset.is_empty();
            is_preset || area.layout == Layout::Record || (n == 0 && area.layout == Layout::Overlay)
        };
        area.variables.iter().enumerate().filter(needed).map(|(_, &id)| id)
    }));
    named.extend(beneath);
    named
}

/// The array that a variable overlays, and the word of it at which the variable starts.
fn overlaid(program: &Program, id: VariableId) -> Option<(VariableId, u32)> {
    let site = program.variables[id].site()?;
    let area = &program.areas[site.area];
    (area.layout == Layout::Overlay && area.variables[0] != id)
        .then_some((area.variables[0], site.first_bit / area.word_bits))
}

/// The record that a variable is in, and all its members.
fn record(program: &Program, id: VariableId) -> Option<(AreaId, &[VariableId])> {
    let area = program.area_of(id).filter(|&area| program.areas[area].layout == Layout::Record)?;
    Some((area, &program.areas[area].variables))
}

/// Variables in runs that share an area.
fn by_area<'a>(
    program: &'a Program,
    ids: &'a [VariableId],
) -> impl Iterator<Item = &'a [VariableId]> {
    ids.chunk_by(|&a, &b| program.area_of(a).is_some() && program.area_of(a) == program.area_of(b))
}

/// The first letter of a name gives its kind, in a way that suits FORTRAN's implicit types.
fn name(program: &Program, id: VariableId) -> String {
    let letter = match program.variables[id].kind {
        kind if kind == program.dialect.traits().word() => 'K',
        Kind::Integer { .. } => 'J',
        Kind::Whole(_) | Kind::Fixed { .. } => 'W',
        Kind::Rough(_) => 'X',
        Kind::Flag => 'Q',
        Kind::Text => 'T',
        Kind::Status => 'U',
    };
    format!("{letter}{id}")
}

fn routine_name(routine: RoutineId, entry: Option<Label>) -> String {
    entry.map_or(format!("NR{routine}"), |entry| format!("NE{entry}"))
}

fn decimal(hundredths: i128) -> String {
    let sign = if hundredths < 0 { "-" } else { "" };
    format!("{sign}{}.{:02}", hundredths.abs() / 100, hundredths.abs() % 100)
}

fn list<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    Vec::from_iter(items.into_iter().map(show)).join(", ")
}

/// Whether an expression needs no parentheses to be an operand.
fn is_primary(expr: &Expr) -> bool {
    match expr {
        Expr::Number(value) | Expr::Decimal(value) => *value >= 0,
        Expr::Symbol(..) | Expr::Load(_) | Expr::Apply(..) => true,
        Expr::Unary(..) | Expr::Binary(..) => false,
    }
}

/// The elements of a matrix column by column, given them row by row.
fn by_columns(shape: &[u32], elements: &[i128]) -> Vec<i128> {
    let &[_, columns] = shape else { return elements.to_vec() };
    let column = |first| elements.iter().copied().skip(first).step_by(columns as usize);
    (0..columns as usize).flat_map(column).collect()
}

/// Text in lines of some width, broken at blanks that are not quoted. GOM needs the one after `;`.
fn wrapped(text: &str, width: usize) -> Vec<&str> {
    let (mut lines, mut start, mut last_blank, mut quoted) = (Vec::new(), 0, None, false);
    for (at, character) in text.char_indices() {
        quoted ^= character == '"';
        if let Some(blank) = last_blank.take_if(|_| at - start >= width) {
            lines.push(&text[start..blank]);
            start = blank + 1;
        }
        if character == ' ' && !quoted && !text[..at].ends_with(';') {
            last_blank = Some(at);
        }
    }
    lines.push(&text[start..]);
    lines
}

pub fn comment(dialect: Dialect, text: &str) -> String {
    match dialect {
        Dialect::FortranCdc | Dialect::FortranGe | Dialect::FortranIbm => format!("C     {text}\n"),
        Dialect::Gom => format!("* {text}\n"),
        Dialect::Sympl => format!("# {text} #\n"),
        Dialect::Jovial => format!("''{text}''\n"),
    }
}

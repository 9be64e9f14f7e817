//! GOM.

use super::{Spelling, Usage, decimal, list, name, overlaid, record, routine_name, variables};
use crate::model::{
    AreaId, Binary, Block, Call, Class, Expr, Kind, Label, Loop, MAIN, Place, Precision, Program,
    RoutineId, Statement, Unary, VariableId, WORDS,
};

const WIDTH: usize = 76;

/// Labels from here up are the printer's own.
const FIRST_OWN_LABEL: Label = 50_000;

/// The return code of a routine that leaves by its caller's label.
const ESCAPED: u32 = 4;

pub fn source(program: &Program, usage: &Usage) -> String {
    let (text, depth, detours) = Default::default();
    let mut printer = Printer { program, usage, text, depth, labels: FIRST_OWN_LABEL, detours };
    usage.routines.iter().for_each(|&id| printer.routine(id));
    printer.text
}

struct Printer<'a> {
    program: &'a Program,
    usage: &'a Usage,
    text: String,
    depth: usize,
    labels: Label,
    /// Blocks to put at the end of the routine. Each has a label, and goes back to the next.
    detours: Vec<(Label, &'a Block)>,
}

impl<'a> Printer<'a> {
    fn routine(&mut self, id: RoutineId) {
        let routine = &self.program.routines[id];
        let parameters = list(&routine.parameters, |&it| name(self.program, it));
        if id != MAIN {
            let recursive = if routine.base.is_some() { "RECURSIVE " } else { "" };
            self.line(format!(
                "{recursive}EXTERNAL FUNCTION {}.({parameters})",
                routine_name(id, None)
            ));
        }
        self.line("NORMAL MODE IS INTEGER");
        let mut declared = variables(self.program, routine);
        if id == MAIN {
            let all = self
                .usage
                .routines
                .iter()
                .flat_map(|&it| variables(self.program, &self.program.routines[it]));
            declared.extend(all.filter(|&it| self.program.variables[it].owner.is_none()));
        }
        declared.into_iter().for_each(|variable| self.declare(variable, id));
        for statement in &routine.body {
            if let Statement::Label(label) = statement
                && self.usage.entries.contains(label)
            {
                self.line(format!("ENTRY TO {}.({parameters})", routine_name(id, Some(*label))));
            }
            self.statement(statement);
        }
        if let Some(base) = &routine.base {
            let depth = name(self.program, routine.parameters[0]);
            self.line(format!("IF {depth} = 0, FUNCTION RETURN {}", self.expr(base)));
        }
        match &routine.result {
            Some(result) => self.line(format!("FUNCTION RETURN {}", self.expr(result))),
            None if self.detours.is_empty() => {}
            None => self.line(if id == MAIN { "GO TO DONE" } else { "FUNCTION RETURN" }),
        }
        let skips = id == MAIN && !self.detours.is_empty();
        while let Some((start, body)) = self.detours.pop() {
            self.label(start);
            self.block(body);
            self.line(format!("GO TO L{}", start + 1));
        }
        self.text += if skips { "DONE CONTINUE\n" } else { "" };
        self.line(if id == MAIN { "END OF PROGRAM" } else { "END OF FUNCTION" });
    }

    fn declare(&mut self, id: VariableId, routine: RoutineId) {
        let (variable, title) = (&self.program.variables[id], name(self.program, id));
        let (mode, declarator) = (mode(variable.kind).0, self.declarator(id));
        if let Some((area, members)) = record(self.program, id) {
            if members[0] == id {
                self.declare_record(area, members, routine);
            }
            self.line(format!("{mode} {title}"));
        } else {
            if mode != "INTEGER" || declarator != title {
                self.line(format!("{mode} {declarator}"));
            }
            if let Some((base, word)) = overlaid(self.program, id) {
                self.line(format!("EQUIVALENCE ({title}, {}({word}))", name(self.program, base)));
            } else if variable.owner.is_none() {
                self.line(format!("PROGRAM COMMON (C{id}) {title}"));
            }
        }
        if !variable.preset.is_empty() {
            self.preset(id, routine);
        }
    }

    fn declarator(&self, id: VariableId) -> String {
        let (variable, title) = (&self.program.variables[id], name(self.program, id));
        match variable.shape.as_slice() {
            _ if variable.kind == Kind::Text => format!("{title}(3)"),
            [] => title,
            [length] => format!("{title}({})", length - 1),
            shape => format!("{title}({})", list(shape, |extent| format!("(0...{})", extent - 1))),
        }
    }

    /// The main program allocates each record, and every routine has the pointer to it.
    fn declare_record(&mut self, area: AreaId, members: &[VariableId], routine: RoutineId) {
        self.line(format!("DYNAMIC RECORD (R{area}) {}", list(members, |&it| self.declarator(it))));
        self.line(format!("POINTER P{area}; PROGRAM COMMON (D{area}) P{area}"));
        if has_using(area) {
            self.line(format!("USING POINTER P{area}, FOR R{area}"));
        }
        if routine == MAIN {
            self.line(format!("ALLOCATE R{area} -> P{area}"));
        }
    }

    /// Common storage and records cannot be preset, so the main program starts by assigning to them.
    fn preset(&mut self, id: VariableId, routine: RoutineId) {
        let (variable, title) = (&self.program.variables[id], self.reference(id));
        let values = variable.preset.iter().map(|&value| match variable.kind {
            Kind::Text => self.expr(&Expr::Symbol(Kind::Text, value)),
            kind => format!("{value}{}", mode(kind).1),
        });
        let assignment = |(n, value)| match variable.shape.len() {
            0 => format!("{} = {value}", self.place(&Place::whole(id))),
            _ => format!("{title}({n}) = {value}"),
        };
        if variable.owner.is_some() && record(self.program, id).is_none() {
            self.line(format!("VECTOR VALUES {title} = {}", list(values, |it| it)));
        } else if routine == MAIN {
            self.line(Vec::from_iter(values.enumerate().map(assignment)).join("; "));
        }
    }

    fn block(&mut self, block: &'a [Statement]) {
        self.depth += 1;
        block.iter().for_each(|statement| self.statement(statement));
        self.depth -= 1;
    }

    fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::If(test, then, otherwise) => self.conditional(test, then, otherwise),
            Statement::Loop(it) => self.counted_loop(it),
            Statement::Detour(body) => {
                self.labels += 2;
                self.line(format!("GO TO L{}", self.labels - 1));
                self.label(self.labels);
                self.detours.push((self.labels - 1, body));
            }
            Statement::Close(close, body) => {
                self.line(format!("INTERNAL FUNCTION NC{close}."));
                self.block(body);
                self.line("END OF FUNCTION");
            }
            Statement::Label(label) if self.usage.labels.contains(label) => self.label(*label),
            Statement::Switch(index, labels) => {
                let table = format!("S{}", labels[0]);
                self.line(format!("STATEMENT LABEL {table}({})", labels.len() - 1));
                self.line(format!(
                    "VECTOR VALUES {table} = {}",
                    list(labels, |it| format!("L{it}"))
                ));
                self.line(format!("GO TO {table}({})", self.expr(index)));
            }
            Statement::Call(call @ Call { escape: Some(label), .. }) => {
                self.line(format!("{}->CODE", self.call(call)));
                self.line(format!("IF CODE = {ESCAPED}, GO TO L{label}"));
            }
            _ => self.simple(statement).into_iter().for_each(|text| self.line(text)),
        }
    }

    /// The text of a statement that a simple conditional can hold.
    fn simple(&self, statement: &Statement) -> Option<String> {
        Some(match statement {
            Statement::Assign(place, value) => {
                format!("{} = {}", self.place(place), self.expr(value))
            }
            Statement::Goto(label) => format!("GO TO L{label}"),
            Statement::Perform(close) => format!("EXECUTE NC{close}."),
            Statement::Call(call) if call.escape.is_none() => self.call(call),
            Statement::Return => "FUNCTION RETURN".into(),
            Statement::Escape => format!("FUNCTION RETURN 0, RC = {ESCAPED}"),
            Statement::Show(value) => {
                let (field, value) =
                    match (self.program.roughness(value), self.program.class(value)) {
                        (Some(Precision::Double), _) => ("DE1.17.26", self.expr(value)),
                        (Some(_), _) => ("E1.10.20", self.expr(value)),
                        (_, Class::Long) => ("DI21", self.expr(value)),
                        (_, Class::Word) => ("I21", self.by_value(value)),
                        _ => {
                            return Some(format!(
                                "WHOLE = {}; PRINT FORMAT \"' ',I21*\", WHOLE",
                                self.expr(value)
                            ));
                        }
                    };
                format!("PRINT FORMAT \"' ',{field}*\", {value}")
            }
            _ => return None,
        })
    }

    fn conditional(&mut self, test: &Expr, then: &'a Block, otherwise: &'a Block) {
        if let ([only], []) = (then.as_slice(), otherwise.as_slice())
            && let Some(text) = self.simple(only).filter(|text| !text.contains(';'))
        {
            return self.line(format!("IF {}, {text}", self.expr(test)));
        }
        self.line(format!("IF {}", self.expr(test)));
        self.block(then);
        if !otherwise.is_empty() {
            self.line("ELSE");
            self.block(otherwise);
        }
        self.line("END IF");
    }

    fn counted_loop(&mut self, it: &'a Loop) {
        let (counter, past) = (name(self.program, it.counter), if it.step > 0 { '>' } else { '<' });
        let (first, last) = (self.expr(&it.first), self.expr(&it.last));
        self.line(format!("LOOP FOR {counter} = {first}, {}, {counter} {past} {last}", it.step));
        self.block(&it.body);
        self.line("END LOOP");
    }

    fn call(&self, call: &Call) -> String {
        let arguments = list(&call.arguments, |it| self.argument(it));
        let start = call.result.map_or("EXECUTE".into(), |it| format!("{} =", self.reference(it)));
        format!("{start} {}.({arguments})", routine_name(call.routine, call.entry))
    }

    /// A variable's name, after its record's pointer if it needs that.
    fn reference(&self, id: VariableId) -> String {
        match record(self.program, id) {
            Some((area, _)) if !has_using(area) => format!("P{area}:{}", name(self.program, id)),
            _ => name(self.program, id),
        }
    }

    fn label(&mut self, label: Label) {
        self.text += &format!("L{label} CONTINUE\n");
    }

    fn line(&mut self, text: impl AsRef<str>) {
        let mut start = " ".repeat(1 + 2 * self.depth);
        for card in super::wrapped(text.as_ref(), WIDTH - start.len()) {
            self.text += &format!("{start}{card}\n");
            start = format!("+{}", " ".repeat(3 + 2 * self.depth));
        }
    }
}

impl Spelling for Printer<'_> {
    fn place(&self, place: &Place) -> String {
        let title = self.reference(place.variable);
        match place.subscripts.as_slice() {
            _ if self.program.variables[place.variable].kind == Kind::Text => {
                format!("{title}(0...3)")
            }
            [] => title,
            subscripts => format!("{title}({})", list(subscripts, |it| self.expr(it))),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Number(value) => value.to_string(),
            Expr::Decimal(hundredths) => decimal(*hundredths),
            Expr::Symbol(Kind::Flag, value) => format!("{value}B"),
            Expr::Symbol(_, word) => format!("\"{}\"", WORDS[*word as usize]),
            Expr::Load(place) => self.place(place),
            Expr::Unary(operator, operand) => {
                let sign = match operator {
                    Unary::Negate => "-",
                    Unary::Absolute => ".ABS. ",
                    Unary::Not => ".NOT. ",
                };
                format!("{sign}{}", self.operand(operand))
            }
            Expr::Binary(operator, operands) => self.infix(sign(*operator), operands),
            Expr::Apply(routine, arguments) => {
                format!(
                    "{}.({})",
                    routine_name(*routine, None),
                    list(arguments, |it| self.by_value(it))
                )
            }
        }
    }
}

/// The members of some records are named without their pointer.
fn has_using(record: AreaId) -> bool {
    record.is_multiple_of(2)
}

/// The mode of a kind, and what follows a whole number to make a constant of it.
fn mode(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::Integer { bits: 8, .. } => ("BYTE INTEGER", "@BI"),
        Kind::Integer { bits: 16, .. } => ("SHORT INTEGER", "@SI"),
        Kind::Integer { bits: 64, .. } => ("LONG INTEGER", "@LI"),
        Kind::Whole(Precision::Double) | Kind::Rough(Precision::Double) => {
            ("LONG FLOATING POINT", ".0@LR")
        }
        Kind::Whole(_) => ("FLOATING POINT", ".0"),
        Kind::Rough(_) => ("FLOATING POINT", ".3"),
        Kind::Flag => ("BOOLEAN", "B"),
        Kind::Text => ("CHARACTER", ""),
        _ => ("INTEGER", ""),
    }
}

fn sign(operator: Binary) -> &'static str {
    match operator {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Multiply => "*",
        Binary::Divide => "/",
        Binary::Remainder => ".REM.",
        Binary::Power => ".P.",
        Binary::And => ".A.",
        Binary::Or => ".V.",
        Binary::Xor => ".EV.",
        Binary::ShiftLeft => ".LS.",
        Binary::ShiftRight => ".RS.",
        Binary::Compare(relation) => [".E.", ".NE.", "<", "<=", ">", ">="][relation as usize],
        Binary::Both => ".AND.",
        Binary::Either => ".OR.",
        Binary::Least | Binary::Greatest | Binary::Sign => unreachable!("GOM has no {operator:?}"),
    }
}

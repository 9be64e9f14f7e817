//! FORTRAN.

use std::collections::BTreeSet;

use super::{
    Spelling, Usage, by_columns, decimal, list, name, overlaid, record, routine_name, variables,
};
use crate::model::{
    Binary, Block, Call, Class, Expr, Kind, Label, Loop, MAIN, Place, Precision, Program, Relation,
    RoutineId, Statement, Unary, VariableId, WORDS,
};

/// The columns of a card that hold a statement.
const FIELD: usize = 66;

/// Labels from here up are the printer's own.
const FIRST_OWN_LABEL: Label = 50_000;

const EXACT_FORMAT: (Label, &str) = (99_001, "1X,I21");
const ROUGH_FORMAT: (Label, &str) = (99_002, "1X,2E40.30");

pub fn source(program: &Program, usage: &Usage) -> String {
    let mut printer = Printer {
        program,
        usage,
        text: String::new(),
        labels: FIRST_OWN_LABEL,
        waiting: None,
        detours: Vec::new(),
        formats: BTreeSet::new(),
        preset: BTreeSet::new(),
    };
    usage.routines.iter().for_each(|&id| printer.routine(id));
    printer.text
}

struct Printer<'a> {
    program: &'a Program,
    usage: &'a Usage,
    text: String,
    labels: Label,
    /// The label of the next statement.
    waiting: Option<Label>,
    /// Blocks to put at the end of the routine, each with its label and the one that it goes back to.
    detours: Vec<(Label, &'a Block, Label)>,
    formats: BTreeSet<(Label, &'static str)>,
    /// The variables that a DATA statement has named.
    preset: BTreeSet<VariableId>,
}

impl<'a> Printer<'a> {
    fn routine(&mut self, id: RoutineId) {
        let (routine, title) = (&self.program.routines[id], routine_name(id, None));
        if id != MAIN {
            let word = if routine.result.is_some() { "FUNCTION" } else { "SUBROUTINE" };
            self.line(format!("{word} {title}{}", self.parameters(id)));
        }
        let declared = variables(self.program, routine);
        declared.iter().for_each(|&variable| self.declare(variable));
        declared.iter().for_each(|&variable| self.data(variable));
        for statement in &routine.body {
            if let Statement::Label(label) = statement
                && self.usage.entries.contains(label)
            {
                self.flush();
                self.line(format!(
                    "ENTRY {}{}",
                    routine_name(id, Some(*label)),
                    self.parameters(id)
                ));
            }
            self.statement(statement);
        }
        if let Some(result) = &routine.result {
            self.line(format!("{title} = {}", self.expr(result)));
        }
        if id != MAIN || !self.detours.is_empty() {
            self.line(if id == MAIN { "STOP" } else { "RETURN" });
        }
        while let Some((start, body, back)) = self.detours.pop() {
            self.label(start);
            self.block(body);
            self.line(format!("GO TO {back}"));
        }
        for (label, format) in std::mem::take(&mut self.formats) {
            self.label(label);
            self.line(format!("FORMAT ({format})"));
        }
        self.flush();
        self.line("END");
    }

    fn parameters(&self, id: RoutineId) -> String {
        let routine = &self.program.routines[id];
        let names = routine.parameters.iter().map(|&it| name(self.program, it));
        let all = list(names.chain(routine.escapes.then(|| "*".into())), |it| it);
        if all.is_empty() && routine.result.is_none() { all } else { format!("({all})") }
    }

    fn declare(&mut self, id: VariableId) {
        let (variable, title) = (&self.program.variables[id], name(self.program, id));
        let declarator = match variable.shape.as_slice() {
            [] => title.clone(),
            shape => format!("{title}({})", list(shape, u32::to_string)),
        };
        let word = match variable.kind {
            Kind::Integer { bits: 16, .. } => Some("INTEGER*2"),
            Kind::Whole(Precision::Double) | Kind::Rough(Precision::Double) => {
                Some("DOUBLE PRECISION")
            }
            Kind::Rough(Precision::Complex) => Some("COMPLEX"),
            Kind::Flag => Some("LOGICAL"),
            _ => None,
        };
        let base = overlaid(self.program, id);
        let record = record(self.program, id);
        let is_common = variable.owner.is_none() && base.is_none() && record.is_none();
        match word {
            Some(word) => self.line(format!("{word} {declarator}")),
            None if !is_common && declarator != title => {
                self.line(format!("DIMENSION {declarator}"))
            }
            None => {}
        }
        if is_common {
            self.line(format!(
                "COMMON /C{id}/ {}",
                if word.is_some() { &title } else { &declarator }
            ));
        }
        if let Some((area, members)) = record.filter(|(_, members)| members.last() == Some(&id)) {
            self.line(format!("COMMON /R{area}/ {}", list(members, |&it| name(self.program, it))));
        }
        if let Some((base, word)) = base {
            self.line(format!("EQUIVALENCE ({title}, {}({}))", name(self.program, base), word + 1));
        }
    }

    fn data(&mut self, id: VariableId) {
        let variable = &self.program.variables[id];
        if variable.preset.is_empty() || !self.preset.insert(id) {
            return;
        }
        let values =
            list(by_columns(&variable.shape, &variable.preset), |value| match variable.kind {
                Kind::Integer { .. } => value.to_string(),
                Kind::Rough(Precision::Complex) => format!("({value}.1, 0.7)"),
                Kind::Rough(_) => format!("{value}.3"),
                Kind::Whole(_) => format!("{value}.0"),
                kind => self.expr(&Expr::Symbol(kind, value)),
            });
        self.line(format!("DATA {} /{values}/", name(self.program, id)));
    }

    fn block(&mut self, block: &'a [Statement]) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::If(test, then, otherwise) => self.conditional(test, then, otherwise),
            Statement::Loop(it) => self.counted_loop(it),
            Statement::Detour(body) => {
                let (start, back) = (self.new_label(), self.new_label());
                self.line(format!("GO TO {start}"));
                self.label(back);
                self.detours.push((start, body, back));
            }
            Statement::Label(label) if self.usage.labels.contains(label) => self.label(*label),
            Statement::Goto(label) if is_assigned(*label) => {
                self.line(format!("ASSIGN {label} TO LABEL"));
                self.line(format!("GO TO LABEL, ({label})"));
            }
            _ => self.simple(statement).into_iter().for_each(|text| self.line(text)),
        }
    }

    /// The text of a statement that a logical IF can hold.
    fn simple(&mut self, statement: &Statement) -> Option<String> {
        Some(match statement {
            Statement::Assign(place, value) => {
                format!("{} = {}", self.place(place), self.expr(value))
            }
            Statement::Goto(label) if !is_assigned(*label) => format!("GO TO {label}"),
            Statement::Switch(index, labels) => {
                format!("GO TO ({}), {}", list(labels, Label::to_string), self.expr(index))
            }
            Statement::Call(call) => self.call(call),
            Statement::Return => "RETURN".into(),
            Statement::Escape => "RETURN 1".into(),
            Statement::Show(value) => {
                let is_rough = self.program.roughness(value).is_some();
                let is_whole = self.program.class(value) == Class::Fractional;
                let format = if is_rough { ROUGH_FORMAT } else { EXACT_FORMAT };
                self.formats.insert(format);
                let text = self.expr(value);
                let item = match value {
                    _ if is_whole && !is_rough => format!("INT({text})"),
                    Expr::Load(_) => text,
                    _ => format!("0 + ({text})"),
                };
                format!("WRITE (6,{}) {item}", format.0)
            }
            _ => return None,
        })
    }

    fn conditional(&mut self, test: &Expr, then: &'a Block, otherwise: &'a Block) {
        if let ([only], []) = (then.as_slice(), otherwise.as_slice())
            && let Some(text) = self.simple(only)
        {
            return self.line(format!("IF ({}) {text}", self.expr(test)));
        }
        let skip = self.new_label();
        match test {
            Expr::Binary(Binary::Compare(relation), operands)
                if matches!(operands[1], Expr::Number(0)) =>
            {
                let go = self.new_label();
                let labels = list([-1, 0, 1], |sign| {
                    if relation.holds(sign, 0) { go } else { skip }.to_string()
                });
                self.line(format!("IF ({}) {labels}", self.expr(&operands[0])));
                self.label(go);
            }
            _ => self.line(format!("IF (.NOT. {}) GO TO {skip}", self.operand(test))),
        }
        self.block(then);
        if otherwise.is_empty() {
            return self.label(skip);
        }
        let end = self.new_label();
        self.line(format!("GO TO {end}"));
        self.label(skip);
        self.block(otherwise);
        self.label(end);
    }

    fn counted_loop(&mut self, it: &'a Loop) {
        let (end, counter) = (self.new_label(), name(self.program, it.counter));
        let step = if it.step == 1 { String::new() } else { format!(", {}", it.step) };
        self.line(format!(
            "DO {end} {counter} = {}, {}{step}",
            self.expr(&it.first),
            self.expr(&it.last)
        ));
        self.block(&it.body);
        self.label(end);
        self.flush();
    }

    fn call(&self, call: &Call) -> String {
        let arguments = call.arguments.iter().map(|it| self.argument(it));
        let arguments =
            list(arguments.chain(call.escape.map(|label| format!("&{label}"))), |it| it);
        let title = routine_name(call.routine, call.entry);
        match call.result {
            Some(result) => format!("{} = {title}({arguments})", name(self.program, result)),
            None if arguments.is_empty() => format!("CALL {title}"),
            None => format!("CALL {title}({arguments})"),
        }
    }

    fn binary(&self, operator: Binary, operands @ [a, b]: &[Expr; 2]) -> String {
        let infix = |sign: &str| self.infix(sign, operands);
        let function = |title: &str| format!("{title}({}, {})", self.expr(a), self.expr(b));
        match operator {
            Binary::Add => infix("+"),
            Binary::Subtract => infix("-"),
            Binary::Multiply => infix("*"),
            Binary::Divide => infix("/"),
            Binary::Power => infix("**"),
            Binary::Remainder => function("MOD"),
            Binary::Least => function("MIN0"),
            Binary::Greatest => function("MAX0"),
            Binary::Sign => function("ISIGN"),
            // A masking operation has no type, and would not be converted if it met a real.
            Binary::And => format!("0 + ({})", infix(".AND.")),
            Binary::Or => format!("0 + {}", function("OR")),
            Binary::Xor => format!("0 + {}", function("XOR")),
            Binary::ShiftLeft => format!("0 + {}", function("SHIFT")),
            Binary::ShiftRight => format!("0 + SHIFT({}, 0 - {})", self.expr(a), self.operand(b)),
            Binary::Compare(relation) => infix(relation_sign(relation)),
            Binary::Both => infix(".AND."),
            Binary::Either => infix(".OR."),
        }
    }

    fn is_double(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Load(place) => matches!(
                self.program.variables[place.variable].kind,
                Kind::Whole(Precision::Double) | Kind::Rough(Precision::Double)
            ),
            _ => expr.exprs().into_iter().any(|operand| self.is_double(operand)),
        }
    }

    fn new_label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    fn label(&mut self, label: Label) {
        self.flush();
        self.waiting = Some(label);
    }

    /// Gives a label that is waiting a statement of its own.
    fn flush(&mut self) {
        if self.waiting.is_some() {
            self.line("CONTINUE");
        }
    }

    fn line(&mut self, text: impl AsRef<str>) {
        let label = self.waiting.take().map(|label| label.to_string()).unwrap_or_default();
        let mut start = format!("{label:>5} ");
        for card in text.as_ref().as_bytes().chunks(FIELD) {
            self.text += &format!("{start}{}\n", String::from_utf8_lossy(card));
            start = "     +".into();
        }
    }
}

impl Spelling for Printer<'_> {
    fn place(&self, place: &Place) -> String {
        let title = name(self.program, place.variable);
        match place.subscripts.as_slice() {
            [] => title,
            subscripts => format!("{title}({})", list(subscripts, |it| self.expr(it))),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Number(value) => value.to_string(),
            Expr::Decimal(hundredths) => decimal(*hundredths),
            Expr::Symbol(Kind::Flag, value) => {
                if *value == 0 { ".FALSE." } else { ".TRUE." }.into()
            }
            Expr::Symbol(_, word) => format!("4H{}", WORDS[*word as usize]),
            Expr::Load(place) => self.place(place),
            Expr::Unary(Unary::Negate, operand) => format!("-{}", self.operand(operand)),
            Expr::Unary(Unary::Not, operand) => format!(".NOT. {}", self.operand(operand)),
            Expr::Unary(Unary::Absolute, operand) => {
                let function = match self.program.class(operand) {
                    Class::Word => "IABS",
                    _ if self.is_double(operand) => "DABS",
                    _ => "ABS",
                };
                format!("{function}({})", self.expr(operand))
            }
            Expr::Binary(operator, operands) => self.binary(*operator, operands),
            Expr::Apply(routine, arguments) => {
                format!(
                    "{}({})",
                    routine_name(*routine, None),
                    list(arguments, |it| self.by_value(it))
                )
            }
        }
    }
}

/// Some jumps go through a variable.
fn is_assigned(label: Label) -> bool {
    label.is_multiple_of(5)
}

fn relation_sign(relation: Relation) -> &'static str {
    [".EQ.", ".NE.", ".LT.", ".LE.", ".GT.", ".GE."][relation as usize]
}

//! SYMPL. A narrow integer is an array of one entry, and overlaid storage is a based array.

use std::collections::BTreeSet;

use super::{
    Spelling, Usage, by_area, by_columns, decimal, list, name, overlaid, routine_name, variables,
    wrapped,
};
use crate::model::{
    Binary, Block, Call, Class, Expr, Home, Kind, Label, Layout, MAIN, Place, Program, RoutineId,
    Statement, Unary, VariableId, WORDS,
};

/// A word in column 72 would run on into the next card.
const WIDTH: usize = 71;

/// Declarations that a program has if its text has the word beside them.
const HELPERS: [(&str, &str); 6] = [
    ("SHOW", "XREF BEGIN PROC PRINT; PROC LIST; PROC ENDL; END\n"),
    ("SHOW(", "PROC SHOW(N); BEGIN ITEM N; PRINT(\"(1X,I21)\"); LIST(N); ENDL; END\n"),
    ("SHOWR(", "PROC SHOWR(X); BEGIN ITEM X R; PRINT(\"(E30.20)\"); LIST(X); ENDL; END\n"),
    ("REM(", "FUNC REM((M),(N)); BEGIN ITEM M, N; REM = M - M/N*N; END\n"),
    ("STORE", "STATUS STORE IRON, CORE, DRUM, TAPE, TAP9;\n"),
    ("WHOLE", "ITEM WHOLE;\n"),
];

pub fn source(program: &Program, usage: &Usage) -> String {
    let mut printer = Printer { program, usage, text: String::new(), depth: 0 };
    let used = usage.routines.iter().flat_map(|&id| variables(program, &program.routines[id]));
    let used = BTreeSet::from_iter(used);
    printer.declare_all(&used, None);
    usage.routines.iter().rev().for_each(|&id| printer.routine(id, &used));
    let helpers = HELPERS.into_iter().filter(|(word, _)| printer.text.contains(word));
    format!(
        "PRGM FUZZ; BEGIN\n{}{}END TERM\n",
        String::from_iter(helpers.map(|it| it.1)),
        printer.text
    )
}

struct Printer<'a> {
    program: &'a Program,
    usage: &'a Usage,
    text: String,
    depth: usize,
}

impl Printer<'_> {
    fn routine(&mut self, id: RoutineId, used: &BTreeSet<VariableId>) {
        let routine = &self.program.routines[id];
        if id == MAIN {
            self.declare_all(used, Some(MAIN));
            for (view, (base, word)) in
                used.iter().filter_map(|&it| Some((it, overlaid(self.program, it)?)))
            {
                self.line(format!("P<A{view}> = LOC({}[{word}]);", name(self.program, base)));
            }
            return self.block(&routine.body);
        }
        self.line(format!(
            "{}; BEGIN{}",
            self.heading(id, None),
            if routine.escapes { " LABEL AWAY;" } else { "" }
        ));
        self.declare_all(used, Some(id));
        let mut entries = vec![None];
        for statement in &routine.body {
            if let Statement::Label(label) = statement
                && self.usage.entries.contains(label)
            {
                self.line(format!("ENTRY {};", self.heading(id, Some(*label))));
                entries.push(Some(*label));
            }
            self.statement(statement);
        }
        for (entry, result) in
            entries.into_iter().filter_map(|it| Some((it, routine.result.as_ref()?)))
        {
            self.line(format!("{} = {};", routine_name(id, entry), self.expr(result)));
        }
        self.line("END");
    }

    fn heading(&self, id: RoutineId, entry: Option<Label>) -> String {
        let routine = &self.program.routines[id];
        let parameters =
            routine.parameters.iter().map(|&it| match self.program.variables[it].home {
                Home::Copy => format!("({})", name(self.program, it)),
                _ => self.place(&Place::whole(it)),
            });
        let word = if routine.result.is_some() { "FUNC" } else { "PROC" };
        format!(
            "{word} {}",
            applied(
                routine_name(id, entry),
                parameters.chain(routine.escapes.then(|| "AWAY".into()))
            )
        )
    }

    /// Overlaid variables belong to the whole program, which sets their pointers when it starts.
    fn declare_all(&mut self, used: &BTreeSet<VariableId>, owner: Option<RoutineId>) {
        let layout = |id| self.program.layout_of(id);
        let owner_of = |id: VariableId| {
            self.program.variables[id].owner.filter(|_| layout(id) != Some(Layout::Overlay))
        };
        let own = Vec::from_iter(used.iter().copied().filter(|&id| owner_of(id) == owner));
        for group in by_area(self.program, &own) {
            match layout(group[0]) {
                Some(Layout::Table { entry_words, parallel }) => {
                    self.table(entry_words, parallel, group)
                }
                _ => group.iter().for_each(|&id| self.declare(id)),
            }
        }
    }

    fn declare(&mut self, id: VariableId) {
        let (variable, title) = (&self.program.variables[id], name(self.program, id));
        let based = if overlaid(self.program, id).is_some() { "BASED " } else { "" };
        let bounds = list(&variable.shape, |extent| (extent - 1).to_string());
        let bounds = if bounds.is_empty() { "0" } else { &bounds };
        let is_narrow = matches!(variable.kind, Kind::Integer { bits: ..60, .. });
        if is_narrow || !based.is_empty() || !variable.shape.is_empty() {
            return self
                .line(format!("{based}ARRAY A{id}[{bounds}]; ITEM {};", self.field(id, 0, 0)));
        }
        let preset =
            variable.preset.iter().map(|&it| format!(" = {}", self.constant(variable.kind, it)));
        self.line(format!("ITEM {title} {}{};", type_of(variable.kind), String::from_iter(preset)));
    }

    fn table(&mut self, entry_words: u32, parallel: bool, fields: &[VariableId]) {
        let entries = self.program.variables[fields[0]].length();
        let (order, word_step) = if parallel { ('P', entries) } else { ('S', 1) };
        let items = list(fields, |&id| {
            let first = self.program.variables[id].site().unwrap_or_default().first_bit;
            self.field(id, first / 60 / word_step, first % 60)
        });
        self.line(format!("ARRAY [{}] {order}({entry_words}); ITEM {items};", entries - 1));
    }

    fn field(&self, id: VariableId, word: u32, first: u32) -> String {
        let variable = &self.program.variables[id];
        let bits = if let Kind::Integer { bits, .. } = variable.kind { bits } else { 60 };
        let values = list(by_columns(&variable.shape, &variable.preset), |it| {
            self.constant(variable.kind, it)
        });
        let preset = if values.is_empty() { values } else { format!(" = [{values}]") };
        format!(
            "{} {}({word},{first},{bits}){preset}",
            name(self.program, id),
            type_of(variable.kind)
        )
    }

    fn constant(&self, kind: Kind, value: i128) -> String {
        match kind {
            Kind::Integer { .. } => value.to_string(),
            Kind::Rough(_) => format!("{value}.3"),
            Kind::Flag => if value == 0 { "FALSE" } else { "TRUE" }.into(),
            Kind::Text => format!("\"{}\"", WORDS[value as usize]),
            Kind::Status => format!("STORE\"{}\"", WORDS[value as usize]),
            _ => format!("{value}.0"),
        }
    }

    fn block(&mut self, block: &Block) {
        self.depth += 1;
        block.iter().for_each(|statement| self.statement(statement));
        self.depth -= 1;
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::If(test, then, otherwise) => {
                self.governed(format!("IF {} THEN", self.expr(test)), then);
                if !otherwise.is_empty() {
                    self.governed("ELSE".into(), otherwise);
                }
            }
            Statement::Loop(it) => {
                let (counter, first, last) =
                    (name(self.program, it.counter), self.expr(&it.first), self.expr(&it.last));
                self.governed(
                    format!("FOR {counter} = {first} STEP {} UNTIL {last} DO", it.step),
                    &it.body,
                );
            }
            Statement::Close(close, body) => self.governed(format!("PROC NC{close};"), body),
            Statement::Label(label) if self.usage.labels.contains(label) => {
                self.line(format!("L{label}: BEGIN END"))
            }
            Statement::Switch(index, labels) => {
                let (title, labels) =
                    (format!("SW{}", labels[0]), list(labels, |it| format!("L{it}")));
                self.line(format!("SWITCH {title} {labels}; GOTO {title}[{}];", self.expr(index)));
            }
            _ => self.simple(statement).into_iter().for_each(|text| self.line(text)),
        }
    }

    fn governed(&mut self, heading: String, block: &Block) {
        if let Some(text) =
            block.first().filter(|_| block.len() == 1).and_then(|only| self.simple(only))
        {
            return self.line(format!("{heading} {text}"));
        }
        self.line(format!("{heading} BEGIN"));
        self.block(block);
        self.line("END");
    }

    fn simple(&self, statement: &Statement) -> Option<String> {
        Some(match statement {
            Statement::Assign(place, value) => {
                format!("{} = {};", self.place(place), self.expr(value))
            }
            Statement::Exchange(a, b) => format!("{} == {};", self.place(a), self.place(b)),
            Statement::Goto(label) => format!("GOTO L{label};"),
            Statement::Perform(close) => format!("NC{close};"),
            Statement::Call(call) => self.call(call),
            Statement::Return => "RETURN;".into(),
            Statement::Escape => "GOTO AWAY;".into(),
            Statement::Show(value) if self.program.roughness(value).is_some() => {
                format!("SHOWR({});", self.expr(value))
            }
            Statement::Show(value) if self.program.class(value) == Class::Word => {
                format!("SHOW({});", self.by_value(value))
            }
            Statement::Show(value) => {
                format!("BEGIN WHOLE = {}; SHOW(WHOLE); END", self.expr(value))
            }
            _ => return None,
        })
    }

    fn call(&self, call: &Call) -> String {
        let arguments = call.arguments.iter().map(|it| self.argument(it));
        let text = applied(
            routine_name(call.routine, call.entry),
            arguments.chain(call.escape.map(|it| format!("L{it}"))),
        );
        call.result.map_or(format!("{text};"), |it| format!("{} = {text};", name(self.program, it)))
    }

    fn line(&mut self, text: impl AsRef<str>) {
        let indent = " ".repeat(2 * self.depth);
        for card in wrapped(text.as_ref(), WIDTH - indent.len()) {
            self.text += &format!("{indent}{card}\n");
        }
    }
}

impl Spelling for Printer<'_> {
    fn place(&self, place: &Place) -> String {
        let title = name(self.program, place.variable);
        let text = match place.subscripts.as_slice() {
            [] if self.program.variables[place.variable].shape.is_empty() => title,
            [] => format!("A{}", place.variable),
            subscripts => format!("{title}[{}]", list(subscripts, |it| self.expr(it))),
        };
        place
            .part
            .iter()
            .fold(text, |text, (first, width)| format!("B<{}, {width}>{text}", self.expr(first)))
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Number(value) => value.to_string(),
            Expr::Decimal(hundredths) => decimal(*hundredths),
            Expr::Symbol(kind, value) => self.constant(*kind, *value),
            Expr::Load(place) => self.place(place),
            Expr::Unary(Unary::Negate, operand) => format!("-{}", self.operand(operand)),
            Expr::Unary(Unary::Absolute, operand) => format!("ABS({})", self.expr(operand)),
            Expr::Unary(Unary::Not, operand) => format!("NOT {}", self.operand(operand)),
            Expr::Binary(Binary::Remainder, operands) => {
                applied("REM".into(), operands.iter().map(|it| self.expr(it)))
            }
            Expr::Binary(operator, operands) => self.infix(sign(*operator), operands),
            Expr::Apply(routine, arguments) => {
                applied(routine_name(*routine, None), arguments.iter().map(|it| self.expr(it)))
            }
        }
    }

    fn by_value(&self, value: &Expr) -> String {
        if matches!(value, Expr::Load(_)) {
            format!("({})", self.expr(value))
        } else {
            self.expr(value)
        }
    }
}

fn applied(title: String, arguments: impl Iterator<Item = String>) -> String {
    match list(arguments, |it| it) {
        none if none.is_empty() => title,
        arguments => format!("{title}({arguments})"),
    }
}

fn type_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Integer { signed: true, .. } => "I",
        Kind::Integer { .. } => "U",
        Kind::Flag => "B",
        Kind::Text => "C(4)",
        Kind::Status => "S:STORE",
        _ => "R",
    }
}

fn sign(operator: Binary) -> &'static str {
    match operator {
        Binary::Power => "**",
        Binary::And => "LAN",
        Binary::Or => "LOR",
        Binary::Xor => "LXR",
        _ => super::jovial::sign(operator),
    }
}

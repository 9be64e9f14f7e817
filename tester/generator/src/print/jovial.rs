//! JOVIAL. It has no remainder and no way to print a number, so each program brings its own.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::Display,
};

use super::{
    Spelling, Usage, by_area, decimal, list, name, overlaid, routine_name, variables, wrapped,
};
use crate::model::{
    Binary, Block, Call, Expr, Home, Kind, Layout, Loop, MAIN, Place, Program, RoutineId, Site,
    Statement, Unary, VariableId, WORDS,
};

/// A word in column 72 would run on into the next card.
const WIDTH: usize = 71;

const WORD_BITS: u32 = 36;

const REMAINDER: &str = "\
PROC REM(AA,BB) $ ITEM AA I 36 S $ ITEM BB I 36 S $ ITEM REM I 36 S $
BEGIN REM = AA - AA/BB*BB $ END
";

const SHOW: &str = "\
FILE PAPER R06 $ PROC SHOW(NN) $ ITEM NN I 72 S $ ITEM CARD H 24 $
BEGIN CARD = 1H( ) $ FOR I = 23,-1 $ BEGIN
IF NN LS 0 $ BYTE($I-1$)(CARD) = 1H(-) $
BIT($6*I,6$)(CARD) = ABS(NN-NN/10*10) $ NN = NN/10 $ IF NN NQ 0 $ END
OUT(1, PAPER) $ IO1(3, PAPER, 0, CARD, 4) $ END
";

pub fn source(program: &Program, usage: &Usage) -> String {
    let (text, depth, letters) = Default::default();
    let mut printer = Printer { program, usage, text, depth, letters };
    let used = usage.routines.iter().flat_map(|&id| variables(program, &program.routines[id]));
    let used = BTreeSet::from_iter(used);
    printer.declare_all(&used, None);
    usage.routines.iter().for_each(|&id| printer.routine(id, &used));
    let helpers = [("REM(", REMAINDER), ("SHOW(", SHOW)].into_iter();
    let helpers = helpers.filter(|(call, _)| printer.text.contains(call)).map(|(_, text)| text);
    format!("START\n{}{}TERM $\n", printer.text, String::from_iter(helpers))
}

struct Printer<'a> {
    program: &'a Program,
    usage: &'a Usage,
    text: String,
    depth: usize,
    /// The letter of each loop around this point.
    letters: BTreeMap<VariableId, char>,
}

impl Printer<'_> {
    fn routine(&mut self, id: RoutineId, used: &BTreeSet<VariableId>) {
        let (routine, title) = (&self.program.routines[id], routine_name(id, None));
        if id == MAIN {
            self.declare_all(used, Some(MAIN));
            return self.block(&routine.body);
        }
        let names = routine.parameters.iter().map(|&it| name(self.program, it));
        let escape = routine.escapes.then(|| "AWAY.".to_owned());
        self.line(format!("PROC {title}{} $", self.arguments(id, names.collect(), escape)));
        self.declare_all(used, Some(id));
        let declared = if routine.result.is_some() {
            format!("ITEM {title} I 36 S $ ")
        } else {
            String::new()
        };
        self.line(format!("{declared}BEGIN"));
        self.block(&routine.body);
        let result =
            routine.result.iter().map(|it| format!("{title} = {} $", self.expr(it))).next();
        self.line(format!("{} END", result.as_deref().unwrap_or("RETURN $")));
    }

    /// Inputs, and after `=` the outputs and the label.
    fn arguments(&self, routine: RoutineId, texts: Vec<String>, escape: Option<String>) -> String {
        let pairs = self.program.routines[routine].parameters.iter().zip(texts);
        let (outputs, inputs): (Vec<_>, Vec<_>) =
            pairs.partition(|&(&it, _)| matches!(self.program.variables[it].home, Home::Stored(_)));
        let outputs = list(outputs.into_iter().map(|(_, text)| text).chain(escape), |it| it);
        match (list(inputs, |(_, text)| text), outputs.as_str()) {
            (inputs, "")
                if inputs.is_empty() && self.program.routines[routine].result.is_none() =>
            {
                inputs
            }
            (inputs, "") => format!("({inputs})"),
            (inputs, outputs) => format!("({inputs} = {outputs})"),
        }
    }

    fn declare_all(&mut self, used: &BTreeSet<VariableId>, owner: Option<RoutineId>) {
        let statements = self.program.routines.iter().flat_map(|routine| routine.statements());
        let counters = BTreeSet::from_iter(statements.filter_map(|it| match it {
            Statement::Loop(it) => Some(it.counter),
            _ => None,
        }));
        let own = used
            .difference(&counters)
            .copied()
            .filter(|&id| self.program.variables[id].owner == owner);
        for group in by_area(self.program, &Vec::from_iter(own)) {
            match self.program.layout_of(group[0]) {
                Some(Layout::Table { entry_words, parallel }) => {
                    let word_step = if parallel { self.entries(group) } else { 1 };
                    self.table(group, parallel, entry_words, |site| {
                        let (word, bit) = (site.first_bit / WORD_BITS, site.first_bit % WORD_BITS);
                        format!(" {} {bit} D", word / word_step)
                    });
                }
                Some(Layout::Packed { density, parallel }) => {
                    self.table(group, parallel, ['N', 'M', 'D'][density as usize], |_| "".into());
                }
                _ => group.iter().for_each(|&id| self.declare(id)),
            }
        }
    }

    fn declare(&mut self, id: VariableId) {
        let (variable, title) = (&self.program.variables[id], name(self.program, id));
        let (description, values) = (description(variable.kind), self.presets(id));
        let extents = list(&variable.shape, u32::to_string).replace(',', "");
        self.line(match (variable.shape.is_empty(), values.is_empty()) {
            (true, true) => format!("ITEM {title} {description} $"),
            (true, false) => format!("ITEM {title} {description} P {values} $"),
            (false, _) => format!("ARRAY {title} {extents} {description} $ {values}"),
        });
        match overlaid(self.program, id).map(|(base, word)| (name(self.program, base), word)) {
            Some((base, 0)) => self.line(format!("OVERLAY {base} = {title} $")),
            Some((base, word)) => self
                .line(format!("ARRAY GAP{id} {word} I 36 S $ OVERLAY {base} = GAP{id}, {title} $")),
            None => {}
        }
    }

    fn entries(&self, fields: &[VariableId]) -> u32 {
        self.program.variables[fields[0]].length()
    }

    /// `packing` is a letter, or the words in an entry if each field has a `position`.
    fn table(
        &mut self,
        fields: &[VariableId],
        parallel: bool,
        packing: impl Display,
        position: impl Fn(Site) -> String,
    ) {
        let (entries, order) = (self.entries(fields), if parallel { 'P' } else { 'S' });
        self.line(format!("TABLE TAB{} R {entries} {order} {packing} $ BEGIN", fields[0]));
        for &id in fields {
            let field = &self.program.variables[id];
            let (title, description) = (name(self.program, id), description(field.kind));
            let (position, values) = (position(field.site().unwrap_or_default()), self.presets(id));
            let end = if fields.last() == Some(&id) { " END" } else { "" };
            self.line(format!("  ITEM {title} {description}{position} $ {values}{end}"));
        }
    }

    fn presets(&self, id: VariableId) -> String {
        let variable = &self.program.variables[id];
        let show = |&value: &i128| match variable.kind {
            Kind::Rough(_) => format!("{value}.3"),
            Kind::Text | Kind::Status => self.expr(&Expr::Symbol(variable.kind, value)),
            _ => value.to_string(),
        };
        let mut parts = Vec::from_iter(variable.preset.iter().map(show));
        for &extent in variable.shape.iter().rev() {
            parts = parts
                .chunks(extent as usize)
                .map(|row| format!("BEGIN {} END", row.join(" ")))
                .collect();
        }
        parts.concat()
    }

    fn block(&mut self, block: &Block) {
        self.depth += 1;
        block.iter().for_each(|statement| self.statement(statement));
        self.depth -= 1;
    }

    fn compound(&mut self, heading: String, block: &Block) {
        self.line(format!("{heading} $ BEGIN"));
        self.block(block);
        self.line("END");
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::If(test, then, otherwise) if !otherwise.is_empty() => {
                self.compound(format!("IFEITH {}", self.expr(test)), then);
                self.compound("ORIF 1".into(), otherwise);
                self.line("END");
            }
            Statement::If(test, then, _) => self.governed(format!("IF {}", self.expr(test)), then),
            Statement::Loop(it) => self.counted_loop(it),
            Statement::Close(close, body) => self.compound(format!("CLOSE NC{close}"), body),
            Statement::Label(label) if self.usage.labels.contains(label) => {
                self.line(format!("L{label}. BEGIN END"))
            }
            Statement::Switch(index, labels) => {
                let (title, labels) =
                    (format!("SW{}", labels[0]), list(labels, |it| format!("L{it}")));
                self.line(format!(
                    "SWITCH {title} = ({labels}) $ GOTO {title}(${}$) $",
                    self.expr(index)
                ));
            }
            _ => self.simple(statement).into_iter().for_each(|text| self.line(format!("{text} $"))),
        }
    }

    fn governed(&mut self, heading: String, block: &Block) {
        match block.first().filter(|_| block.len() == 1).and_then(|only| self.simple(only)) {
            Some(text) => self.line(format!("{heading} $ {text} $")),
            None => self.compound(heading, block),
        }
    }

    fn simple(&self, statement: &Statement) -> Option<String> {
        Some(match statement {
            Statement::Assign(place, value) => {
                format!("{} = {}", self.place(place), self.expr(value))
            }
            Statement::Exchange(a, b) => format!("{} == {}", self.place(a), self.place(b)),
            Statement::Goto(label) => format!("GOTO L{label}"),
            Statement::Perform(close) => format!("GOTO NC{close}"),
            Statement::Call(call) => self.call(call),
            Statement::Return => "RETURN".into(),
            Statement::Escape => "GOTO AWAY".into(),
            Statement::Show(value) if self.program.roughness(value).is_some() => {
                format!("SHOW({} * 1.E8)", self.operand(value))
            }
            Statement::Show(value) => format!("SHOW({})", self.expr(value)),
            _ => return None,
        })
    }

    fn counted_loop(&mut self, it: &Loop) {
        let letter = char::from(b'I' + self.letters.len() as u8);
        let heading =
            format!("FOR {letter} = {},{},{}", self.expr(&it.first), it.step, self.expr(&it.last));
        self.letters.insert(it.counter, letter);
        self.governed(heading, &it.body);
        self.letters.remove(&it.counter);
    }

    fn call(&self, call: &Call) -> String {
        let arguments = call.arguments.iter().map(|it| self.argument(it));
        let arguments = self.arguments(
            call.routine,
            arguments.collect(),
            call.escape.map(|it| format!("L{it}.")),
        );
        let result =
            call.result.map(|it| format!("{} = ", name(self.program, it))).unwrap_or_default();
        format!("{result}{}{arguments}", routine_name(call.routine, None))
    }

    fn line(&mut self, text: impl AsRef<str>) {
        // A `$` in column 1 would make a control card.
        let indent = " ".repeat(1 + 2 * self.depth);
        for card in wrapped(text.as_ref().trim_end(), WIDTH - indent.len()) {
            self.text += &format!("{indent}{card}\n");
        }
    }
}

impl Spelling for Printer<'_> {
    fn place(&self, place: &Place) -> String {
        let mut text = self
            .letters
            .get(&place.variable)
            .map_or_else(|| name(self.program, place.variable), char::to_string);
        if !place.subscripts.is_empty() {
            text += &format!("(${}$)", list(&place.subscripts, |it| self.expr(it)));
        }
        match &place.part {
            Some((first, width)) => format!("BIT(${}, {width}$)({text})", self.expr(first)),
            None => text,
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Decimal(hundredths) => decimal(*hundredths),
            Expr::Symbol(Kind::Text, word) => format!("4H({})", WORDS[*word as usize]),
            Expr::Symbol(Kind::Status, word) => format!("V({})", WORDS[*word as usize]),
            Expr::Number(value) | Expr::Symbol(_, value) => value.to_string(),
            Expr::Load(place) => self.place(place),
            Expr::Unary(Unary::Negate, operand) => format!("-{}", self.operand(operand)),
            Expr::Unary(Unary::Absolute, operand) => format!("ABS({})", self.expr(operand)),
            Expr::Unary(Unary::Not, operand) => format!("NOT {}", self.operand(operand)),
            Expr::Binary(Binary::Remainder, operands) => {
                format!("REM({})", list(operands.iter(), |it| self.expr(it)))
            }
            Expr::Binary(operator, operands) => self.infix(sign(*operator), operands),
            Expr::Apply(routine, arguments) => {
                format!("{}({})", routine_name(*routine, None), list(arguments, |it| self.expr(it)))
            }
        }
    }

    fn by_value(&self, value: &Expr) -> String {
        self.expr(value)
    }
}

fn description(kind: Kind) -> String {
    match kind {
        Kind::Integer { bits, signed } => format!("I {bits} {}", if signed { 'S' } else { 'U' }),
        Kind::Fixed { fraction_bits } => format!("A {} S {fraction_bits}", 14 + fraction_bits),
        Kind::Whole(_) | Kind::Rough(_) => "F".into(),
        Kind::Flag => "B".into(),
        Kind::Text => "H 4".into(),
        Kind::Status => format!("S {}", WORDS.map(|word| format!("V({word})")).join(" ")),
    }
}

pub fn sign(operator: Binary) -> &'static str {
    match operator {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Multiply => "*",
        Binary::Divide => "/",
        Binary::Compare(relation) => ["EQ", "NQ", "LS", "LQ", "GR", "GQ"][relation as usize],
        Binary::Both => "AND",
        Binary::Either => "OR",
        _ => unreachable!("JOVIAL has no {operator:?}"),
    }
}

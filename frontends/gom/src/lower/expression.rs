//! Expressions, conditions, and conversion between modes.

use oldiron_frontend::Span;
use oldiron_ir::{Block, Condition, Constant, Edge, Type, Value, gom::WORD_CHARACTERS};
use oldiron_machine::{Exact, Precision};

use super::{Lowerer, Operand, WORD, text::is_substring};
use crate::{
    Error, Mode, Result,
    ast::{Expr, ExprKind, Name, Operator},
    error,
    literal::{BLANK, Literal},
    resolve::Role,
};

/// The leftmost bit, which marks the last address of an argument list.
const LAST_ARGUMENT: i32 = i32::MIN;

/// The type in which a function returns a value of this mode.
pub(super) fn passed(mode: Mode) -> Type {
    if mode.size() < 4 { WORD } else { mode.stored() }
}

pub(super) fn precision(mode: Mode) -> Precision {
    mode.precision().unwrap_or(Precision::Single)
}

impl Lowerer<'_, '_> {
    pub(super) fn operand(&mut self, expression: &Expr) -> Result<Operand> {
        let span = expression.span;
        if let Some(literal) = self.literal_in(expression)? {
            return self.literal(literal, span);
        }
        let outer = std::mem::replace(&mut self.code.position, span.start);
        let operand = match &expression.kind {
            _ if is_substring(expression) => self.character(expression),
            ExprKind::Function(name) => self.function_value(name, span),
            ExprKind::Call(call) => self.call_for_value(call, span),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(Operator::And | Operator::Or | Operator::Implies, ..) => {
                self.truth_by_branching(expression)
            }
            ExprKind::Binary(Operator::Compare(condition), left, right) => {
                self.comparison(*condition, left, right, span)
            }
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            ExprKind::Size(name) => self.size(name),
            ExprKind::ArgumentCount(function) => self.argument_count(function),
            ExprKind::Argument(number, function) => self.argument_pointer(number, function),
            ExprKind::Range(..) | ExprKind::Stretch(..) => {
                error(span, "a range can stand only as the last subscript of a character string")
            }
            _ => self.place(expression).map(|place| self.load(&place)),
        };
        self.code.position = outer;
        operand
    }

    /// The value of a constant, of a name for one, or of a label that cannot change.
    pub(super) fn literal_in(&self, expression: &Expr) -> Result<Option<Literal>> {
        let variable = match &expression.kind {
            ExprKind::Literal(literal) => return Ok(Some(literal.clone())),
            ExprKind::Variable(_) => self.named(expression),
            ExprKind::Invalid => return Err(Error::Consequent),
            _ => None,
        };
        match variable.map(|it| (it, &it.role)) {
            Some((variable, Role::Label(labels))) if !variable.is_assigned => {
                let value = |&label: &usize| self.symbols.first_label + label as i64;
                Ok(labels.get(&0).map(|label| Literal::Integer(Mode::Label, value(label).into())))
            }
            Some((variable, _)) => variable.constant(),
            None => Ok(None),
        }
    }

    fn literal(&mut self, literal: Literal, span: Span) -> Result<Operand> {
        let mode = literal.mode();
        let value = match literal.checked().or_else(|message| error(span, message))? {
            Literal::Integer(Mode::Boolean, truth) => self.code.bool(truth != 0),
            Literal::Integer(_, value) => self.code.int(passed(mode), value),
            Literal::Float(_, number) => self.code.float(precision(mode), number),
            Literal::Text(codes) if self.is_mad() && codes.len() > WORD_CHARACTERS => {
                return error(span, format!("a word holds at most {WORD_CHARACTERS} characters"));
            }
            Literal::Text(codes) if self.is_mad() => {
                return self.literal(Literal::word(&codes), span);
            }
            Literal::Text(codes) => self.word(codes.first().copied().unwrap_or(BLANK)),
        };
        Ok(Operand { mode, value })
    }

    /// Whether a character constant stays text. In MAD one that fits a word is an integer.
    pub(super) fn stays_text(&self, codes: &[u8]) -> bool {
        !self.is_mad() || codes.len() > WORD_CHARACTERS
    }

    /// An expression of an integer mode, as a word.
    pub(super) fn integer(&mut self, expression: &Expr) -> Result<Value> {
        match self.operand(expression)? {
            it if it.mode.is_integer() && it.mode != Mode::Long => Ok(it.value),
            // MAD's normal mode is floating, and its programs count with such variables freely.
            it if it.mode.is_float() && self.is_mad() => {
                Ok(self.convert_number(it, Mode::Integer).value)
            }
            other => {
                error(expression.span, format!("this must be an integer, and is {}", other.mode))
            }
        }
    }

    pub(super) fn truth(&mut self, expression: &Expr) -> Result<Value> {
        match self.operand(expression)? {
            it if it.mode == Mode::Boolean => Ok(it.value),
            it if it.mode == Mode::Integer && self.is_mad() => {
                Ok(self.code.compare_with(Condition::Ne, it.value, 0))
            }
            other => error(expression.span, format!("this must be BOOLEAN, and is {}", other.mode)),
        }
    }

    /// The right operand of `.AND.` and `.OR.` is worked out only if it matters.
    pub(super) fn branch(&mut self, condition: &Expr, then: Block, otherwise: Block) -> Result<()> {
        match &condition.kind {
            ExprKind::Unary(Operator::Not, operand) => self.branch(operand, otherwise, then),
            ExprKind::Binary(
                operator @ (Operator::And | Operator::Or | Operator::Implies),
                left,
                right,
            ) => {
                let middle = self.code.new_block();
                let outcome = match operator {
                    Operator::And => self.branch(left, middle, otherwise),
                    Operator::Or => self.branch(left, then, middle),
                    _ => self.branch(left, middle, then),
                };
                self.report(outcome);
                self.code.start_block(middle);
                self.branch(right, then, otherwise)
            }
            _ => {
                let truth = self.truth(condition);
                // The edges are made even after an error, so that later returns are still checked.
                let value = truth.clone().unwrap_or_else(|_| self.code.bool(true));
                self.code.branch(value, then, otherwise);
                truth.map(drop)
            }
        }
    }

    fn truth_by_branching(&mut self, condition: &Expr) -> Result<Operand> {
        let [then, otherwise, end] = [(); 3].map(|()| self.code.new_block());
        let value = self.code.block_param(end, Type::Bool);
        let outcome = self.branch(condition, then, otherwise);
        for (block, truth) in [(then, true), (otherwise, false)] {
            self.code.start_block(block);
            let truth = self.code.bool(truth);
            self.code.jump(Edge::new(end, &[truth]));
        }
        self.code.start_block(end);
        outcome.map(|()| Operand { mode: Mode::Boolean, value })
    }

    /// Converts as an assignment does.
    pub(super) fn coerce(&mut self, operand: Operand, mode: Mode, span: Span) -> Result<Operand> {
        let constant = self.code.function.as_number(operand.value);
        if let Some(warning) = constant
            .filter(|_| mode.is_integer() && mode != Mode::Long)
            .and_then(Literal::cut_warning)
        {
            self.out.diagnostics.warning(span, warning);
        }
        let is_truth = |from: Mode, to: Mode| from == Mode::Boolean && to == Mode::Integer;
        match operand.mode {
            from if from == mode || from.is_text() && mode.is_text() => Ok(operand),
            from if from.is_arithmetic() && mode.is_arithmetic() => {
                Ok(self.convert_number(operand, mode))
            }
            from if self.is_mad() && (is_truth(from, mode) || is_truth(mode, from)) => {
                Ok(self.between_truth_and_integer(operand, mode))
            }
            from => error(span, format!("{from} cannot be assigned to {mode}")),
        }
    }

    pub(super) fn between_truth_and_integer(&mut self, operand: Operand, mode: Mode) -> Operand {
        let value = match mode {
            Mode::Boolean => self.code.compare_with(Condition::Ne, operand.value, 0),
            _ => self.code.resize(operand.value, passed(mode)),
        };
        Operand { mode, value }
    }

    /// A short result keeps its word, and is cut only when it is stored.
    pub(super) fn convert_number(&mut self, operand: Operand, mode: Mode) -> Operand {
        let function = &self.code.function;
        let exact = match function.as_constant(operand.value) {
            Some(Constant::Float(number)) => Some(Exact::clone(number)),
            _ => function.as_number(operand.value).map(Exact::from),
        };
        let value = match (exact, function.as_number(operand.value)) {
            (Some(number), _) if mode.is_float() => self.code.float(precision(mode), number),
            (_, Some(number)) => self.code.int(passed(mode), number),
            _ => self.code.convert(operand.value, passed(mode)),
        };
        Operand { mode, value }
    }

    /// The value as a function returns it.
    pub(super) fn widened(&mut self, operand: Operand) -> Value {
        match operand.mode {
            Mode::Boolean => self.code.resize(operand.value, WORD),
            _ => operand.value,
        }
    }

    pub(super) fn zero(&mut self, ty: Type) -> Value {
        match ty {
            Type::Float(precision) => self.code.float(precision, Exact::default()),
            _ => self.code.int(ty, 0),
        }
    }

    fn size(&mut self, name: &Name) -> Result<Operand> {
        let variable = Expr { kind: ExprKind::Variable(name.text.clone()), span: name.span };
        let value = match self.symbols.records.get(&name.text) {
            Some(&record) => self.word(self.symbols.areas[record].size),
            None if self.place_mode(&variable) == Some(Mode::Varying) => {
                self.text(&variable)?.length
            }
            None => return error(name.span, format!("{} is not a dynamic record", name.text)),
        };
        Ok(Operand { mode: Mode::Integer, value })
    }

    /// The copy of a function's argument list, whose first word is the count.
    fn argument_list(&mut self, function: &Name) -> Result<Value> {
        let internal = self.symbols.internals.get(&*function.text).map(|&(routine, _)| routine);
        let routine = self.symbols.enclosing(self.routine, &function.text).or(internal);
        match routine.and_then(|routine| self.symbols.routines[routine].arguments) {
            Some(list) => self.address_of(list),
            None => {
                error(function.span, format!("{}. is not defined in this module", function.text))
            }
        }
    }

    fn argument_count(&mut self, function: &Name) -> Result<Operand> {
        let list = self.argument_list(function)?;
        Ok(Operand { mode: Mode::Integer, value: self.code.load(WORD, list) })
    }

    fn argument_pointer(&mut self, number: &Expr, function: &Name) -> Result<Operand> {
        let (number, list) = (self.integer(number)?, self.argument_list(function)?);
        let (count, index) = (self.code.load(WORD, list), self.plus(number, -1));
        let is_absent = self.code.compare(Condition::AboveOrEqual, index, count);
        let message = format!("there is no argument {{}}: {}. was given {{}}", function.text);
        self.fail_if(is_absent, &message, &[number, count]);
        let address = self.code.element(list, number, 4);
        let (pointer, mark) = (self.code.load(WORD, address), self.word(LAST_ARGUMENT));
        let (marked, is_last) =
            (self.code.or(pointer, mark), self.code.compare(Condition::Eq, number, count));
        Ok(Operand { mode: Mode::Pointer, value: self.code.select(is_last, marked, pointer) })
    }

    /// The compiler's own arithmetic on words, which folds constants and is never checked.
    pub(super) fn plus(&mut self, value: Value, amount: i64) -> Value {
        let amount = self.word(amount);
        self.sum(value, amount)
    }

    pub(super) fn sum(&mut self, a: Value, b: Value) -> Value {
        match (self.code.function.as_number(a), self.code.function.as_number(b)) {
            (Some(a), Some(b)) => self.word(a + b),
            (_, Some(0)) => a,
            (Some(0), _) => b,
            _ => self.code.add(a, b),
        }
    }

    pub(super) fn difference(&mut self, a: Value, b: Value) -> Value {
        match self.code.function.as_number(b) {
            Some(b) => self.plus(a, -b as i64),
            None => self.code.sub(a, b),
        }
    }

    pub(super) fn times(&mut self, a: Value, b: Value) -> Value {
        match (self.code.function.as_number(a), self.code.function.as_number(b)) {
            (Some(a), Some(b)) => self.word(a * b),
            (Some(0), _) | (_, Some(1)) => a,
            (Some(1), _) => b,
            _ => self.code.mul(a, b),
        }
    }

    pub(super) fn long(&mut self, operand: Operand) -> Value {
        self.convert_number(operand, Mode::Long).value
    }
}

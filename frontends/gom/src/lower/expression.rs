//! Expressions, conditions, and conversion between modes.

use oldiron_frontend::Span;
use oldiron_ir::{
    Block, Condition, Constant, Type, Value,
    gom::{WORD_BYTES, WORD_CHARACTERS},
};
use oldiron_machine::{Exact, Precision};

use super::{Emit, Lowerer, Operand, WORD, text::is_substring};
use crate::{
    Error, Mode, Result,
    ast::{Expr, ExprKind, Name, Operator},
    error,
    literal::{BLANK, Literal},
    resolve::Role,
};

/// The type in which a function returns a value of this mode.
pub(super) fn passed(mode: Mode) -> Type {
    if mode.size() < WORD_BYTES { WORD } else { mode.stored() }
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
                let value = |&label| self.symbols.label_value(label);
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
        let mut outcome = Ok(());
        let value = self.truth_of(Type::Bool, |it, fails| {
            let holds = it.code.new_block();
            outcome = it.branch(condition, holds, fails);
            it.code.start_block(holds);
        });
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

    pub(super) fn long(&mut self, operand: Operand) -> Value {
        self.convert_number(operand, Mode::Long).value
    }
}

//! Numeric formulas (section III.E), and conversion between the numeric types.

use oldiron_ir::{Condition, Op, Type, Value};
use oldiron_machine::Precision;

use super::{Datum, Emit, Lowering, WORD, fixed::Fixed};
use crate::{
    ast::Operator,
    program::{Expression, Formula, Literal, Mode, Term, TermKind, Variable},
    types::{DOUBLE_BITS, NumberType, WORD_BITS},
};

impl Lowering<'_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Datum {
        match expression {
            Expression::Number(formula) => self.formula(formula),
            Expression::Truth(truth) => Datum::Fixed(self.truth_value(truth)),
            Expression::Literal(code, Literal::Constant(signs)) => {
                Datum::Literal(*code, signs.clone().into())
            }
            Expression::Literal(_, Literal::Variable(variable)) => self.variable(variable),
            Expression::Literal(_, Literal::Call(call)) => self.function(call),
        }
    }

    pub(super) fn formula(&mut self, formula: &Formula) -> Datum {
        match (formula.constant(), formula.mode()) {
            (Some(value), _) => Datum::Fixed(self.exact(value, 0)),
            (_, Mode::Floating) => Datum::Floating(self.floating_term(&formula.term)),
            (_, Mode::Exact(mode)) => Datum::Fixed(self.fixed_term(&formula.term, mode)),
        }
    }

    /// A subscript or a count, truncated to an integer. One too large for a word stays too large.
    pub(super) fn integer(&mut self, formula: &Formula) -> Value {
        let value = self.formula(formula);
        let bits = if let Datum::Fixed(_) = value { DOUBLE_BITS } else { WORD_BITS };
        let whole = self.converted(value, NumberType::integer(bits, true));
        self.saturated(whole)
    }

    pub(super) fn saturated(&mut self, whole: Fixed) -> Value {
        let word = self.retype(whole.value, WORD);
        if whole.bits <= WORD_BITS {
            return word;
        }
        let back = self.retype(word, self.code.ty(whole.value));
        let (fits, most) = (
            self.code.compare(Condition::Eq, back, whole.value),
            self.code.int(WORD, WORD.range().1),
        );
        self.code.select(fits, word, most)
    }

    /// A numeric value with the precision of `to`, truncated or rounded as that says.
    pub(super) fn converted(&mut self, value: Datum, to: NumberType) -> Fixed {
        let precision = to.precision.unwrap_or(0);
        let number = match value {
            Datum::Fixed(number) if to.rounded => self.round(number, precision),
            Datum::Fixed(number) => number,
            other => {
                let value = self.floating(other);
                self.fix(value, to)
            }
        };
        self.rescale(number, precision, to.bits.next_multiple_of(WORD_BITS))
    }

    pub(super) fn floating(&mut self, value: Datum) -> Value {
        match value {
            Datum::Floating(value) => value,
            Datum::Fixed(number) => self.float(number, Precision::Single),
            Datum::Literal(..) => unreachable!("a literal value is never given a numeric context"),
        }
    }

    pub(super) fn variable(&mut self, variable: &Variable) -> Datum {
        let place = self.place(variable);
        self.at(variable.position, |this| this.fetch(&place))
    }

    fn fixed_term(&mut self, term: &Term, mode: NumberType) -> Fixed {
        self.at(term.position, |this| match &term.kind {
            TermKind::Negate(operand) => {
                let operand = this.fixed_term(operand, mode);
                this.negative(operand, mode)
            }
            TermKind::Binary(operator, left, right) => {
                let (a, b) = (this.fixed_term(left, mode), this.fixed_term(right, mode));
                match operator {
                    Operator::Add => this.sum(Op::Add, a, b, mode),
                    Operator::Subtract => this.sum(Op::Sub, a, b, mode),
                    Operator::Multiply => this.product(a, b, mode),
                    Operator::Divide => this.quotient(a, b, mode),
                    Operator::Power => this.fixed_power(a, b, mode),
                }
            }
            TermKind::WholePower(base, exponent) => {
                let (base, exponent) = (this.fixed_term(base, mode), this.integer(exponent));
                this.whole_power(base, exponent, mode)
            }
            _ => match this.constituent(term) {
                Datum::Fixed(number) => {
                    let number = this.truncate(number, mode.precision.unwrap_or(0));
                    this.narrowed(number, mode)
                }
                other => this.converted(other, mode),
            },
        })
    }

    fn floating_term(&mut self, term: &Term) -> Value {
        self.at(term.position, |this| match &term.kind {
            TermKind::Negate(operand) => {
                let operand = this.floating_term(operand);
                this.code.fneg(operand)
            }
            TermKind::Binary(operator, left, right) => {
                let operands = [this.floating_term(left), this.floating_term(right)];
                let op = match operator {
                    Operator::Add => Op::FAdd,
                    Operator::Subtract => Op::FSub,
                    Operator::Multiply => Op::FMul,
                    Operator::Divide => Op::FDiv,
                    Operator::Power => return this.floating_power(operands[0], operands[1]),
                };
                this.code.op(op, &operands, Type::SINGLE)
            }
            TermKind::WholePower(base, exponent) => {
                let (base, exponent) = (this.floating_term(base), this.integer(exponent));
                this.whole_floating_power(base, exponent)
            }
            _ => {
                let value = this.constituent(term);
                this.floating(value)
            }
        })
    }

    /// A constant, a variable or a function, in its own type.
    fn constituent(&mut self, term: &Term) -> Datum {
        match &term.kind {
            &TermKind::Exact { scaled, precision } => Datum::Fixed(self.exact(scaled, precision)),
            TermKind::Floating(value) => {
                Datum::Floating(self.code.float(Precision::Single, value.clone()))
            }
            TermKind::Variable(variable) => self.variable(variable),
            TermKind::Call(call) => self.function(call),
            TermKind::Absolute(inside) => match (self.formula(inside), inside.mode()) {
                (Datum::Fixed(number), Mode::Exact(mode)) => {
                    Datum::Fixed(self.magnitude(number, mode))
                }
                (other, _) => {
                    let value = self.floating(other);
                    Datum::Floating(self.code.fabs(value))
                }
            },
            _ => unreachable!("operations are worked out in the type of their formula"),
        }
    }
}

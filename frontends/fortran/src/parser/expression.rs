//! Expressions and constants.

use std::rc::Rc;

use oldiron_frontend::{Span, text::Justify};
use oldiron_ir::Condition;
use oldiron_machine::{Exact, Model, Precision};

use super::cursor::{Parser, is_letter, is_name_character};
use crate::{
    ast::{Arithmetic, Constant, Expr, ExprKind, Operator, Reference, Variable},
    lexer::TEXT,
    report::{Later, Problem, Result, refuse},
};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Power,
    Primary,
}

const OPERATORS: &[(&str, Operator)] = &[
    ("+", Operator::Arithmetic(Arithmetic::Add)),
    ("-", Operator::Arithmetic(Arithmetic::Subtract)),
    ("**", Operator::Power),
    ("*", Operator::Arithmetic(Arithmetic::Multiply)),
    ("/", Operator::Arithmetic(Arithmetic::Divide)),
    (".EQ.", Operator::Relation(Condition::Eq)),
    (".NE.", Operator::Relation(Condition::Ne)),
    (".LT.", Operator::Relation(Condition::Lt)),
    (".LE.", Operator::Relation(Condition::Le)),
    (".GT.", Operator::Relation(Condition::Gt)),
    (".GE.", Operator::Relation(Condition::Ge)),
    (".AND.", Operator::And),
    (".A.", Operator::And),
    (".OR.", Operator::Or),
    (".O.", Operator::Or),
];

const LATER_OPERATORS: &[(&str, Later)] = &[
    (".EQV.", Later::Fortran77),
    (".NEQV.", Later::Fortran77),
    ("//", Later::Fortran77),
    ("==", Later::Fortran90),
    ("/=", Later::Fortran90),
    ("<", Later::Fortran90),
    (">", Later::Fortran90),
];

const TRUTHS: &[(&str, bool)] =
    &[(".TRUE.", true), (".FALSE.", false), (".T.", true), (".F.", false)];

/// The length of `.A.`, `.O.`, `.N.`, `.T.` and `.F.`.
const SHORT_FORM: usize = 3;

const MOST_DIGITS: usize = 1000;

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expr> {
        self.binary(Binding::Or)
    }

    /// A name with its subscripts or arguments, if it has any.
    pub fn variable(&mut self) -> Result<Variable> {
        let name = self.name()?;
        let start = self.at;
        let list = if self.eat("()") {
            self.extension(start, "an empty argument list");
            Some(Vec::new())
        } else if self.sees("(") {
            Some(self.parenthesised_list(Self::expression)?)
        } else {
            None
        };
        Ok(Variable { name, list })
    }

    /// An unsigned constant other than a complex one, if one comes next.
    pub fn constant(&mut self) -> Result<Option<Constant>> {
        let start = self.at;
        if let [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] = self.rest() {
            return self.number().map(Some);
        }
        if let Some(truth) = self.choose(TRUTHS) {
            self.note_short_form(start);
            return Ok(Some(Constant::Logical(truth)));
        }
        let Some(text) = self.text() else { return Ok(None) };
        if text.quoted {
            self.extension(start, "text in quotes");
        } else if text.justify != Justify::LeftBlanks {
            self.extension(start, "an L or R constant");
        }
        Ok(Some(Constant::Text(text)))
    }

    fn binary(&mut self, least: Binding) -> Result<Expr> {
        let mut left = self.unary(least)?;
        while let Some((operator, span)) = self.operator(least)? {
            let previous =
                if let ExprKind::Binary(previous, ..) = left.kind { Some(previous) } else { None };
            if matches!((previous, operator), (Some(Operator::Relation(_)), Operator::Relation(_)))
            {
                return refuse(span, "two comparisons need `.AND.` or `.OR.` between them");
            }
            let right = match operator {
                Operator::Power => self.exponent()?,
                _ => self.binary(binding(operator).1)?,
            };
            left = Expr { kind: ExprKind::Binary(operator, left.into(), right.into()), span };
        }
        Ok(left)
    }

    /// CDC's compilers took `A**B**C` from the left, and IBM's from the right.
    fn exponent(&mut self) -> Result<Expr> {
        let _level = self.nest()?;
        let exponent = self.unary(Binding::Primary)?;
        if !self.sees("**") {
            return Ok(exponent);
        }
        let from_left = self.model == Model::Cdc6600;
        let reading = if from_left { "(A**B)**C" } else { "A**(B**C)" };
        let span = self.here();
        self.warn(span, format!("under the {} model A**B**C means {reading}", self.model));
        if from_left {
            return Ok(exponent);
        }
        self.expect("**")?;
        Ok(Expr {
            kind: ExprKind::Binary(Operator::Power, exponent.into(), self.exponent()?.into()),
            span,
        })
    }

    /// Takes the next operator if it binds at least as tightly as `least`.
    fn operator(&mut self, least: Binding) -> Result<Option<(Operator, Span)>> {
        let start = self.at;
        if matches!(self.peek(), 0 | b')' | b',') {
            return Ok(None);
        }
        if let Some((word, standard)) = LATER_OPERATORS.iter().find(|(word, _)| self.sees(word)) {
            return Err(Problem::later(self.here(), &format!("the operator `{word}`"), *standard));
        }
        match self.choose(OPERATORS) {
            Some(operator) if binding(operator).0 >= least => {
                self.note_short_form(start);
                return Ok(Some((operator, self.since(start))));
            }
            Some(_) => self.at = start,
            None if self.sees(".") && !self.sees(".N") => {
                return refuse(self.here(), "this is no operator that FORTRAN has");
            }
            None if is_name_character(self.peek()) || matches!(self.peek(), b'(' | b'.' | TEXT) => {
                return refuse(self.here(), "an operator is missing before this");
            }
            None => {}
        }
        Ok(None)
    }

    fn unary(&mut self, least: Binding) -> Result<Expr> {
        let start = self.at;
        if self.eat(".NOT.") || self.eat(".N.") {
            let (span, _level) = (self.since(start), self.nest()?);
            if least > Binding::Not {
                return refuse(
                    span,
                    "`.NOT.` cannot follow an arithmetic operator or a comparison",
                );
            }
            self.note_short_form(start);
            return Ok(Expr { kind: ExprKind::Not(self.binary(Binding::Not)?.into()), span });
        }
        let Some(negative) = self.choose(&[("-", true), ("+", false)]) else {
            return self.primary();
        };
        let (span, _level) = (self.since(start), self.nest()?);
        if least > Binding::Sum {
            self.warn(span, "two operators stand together: the second is taken as a sign");
        }
        if self.peek() == TEXT {
            self.warn(span, "this Hollerith constant has a sign");
        }
        let operand = self.binary(least.max(Binding::Product))?.into();
        let kind =
            if negative { ExprKind::Negate(operand) } else { ExprKind::Parenthesised(operand) };
        Ok(Expr { kind, span })
    }

    fn primary(&mut self) -> Result<Expr> {
        let start = self.at;
        if is_letter(self.peek()) {
            let variable = self.variable()?;
            if let Some(list) = &variable.list {
                let reference = Reference { name: variable.name.clone(), arguments: list.len() };
                self.findings.references.push(reference);
            }
            return Ok(variable.into());
        }
        let kind = match self.constant()? {
            Some(constant) => ExprKind::Constant(constant),
            None if self.sees("(") => self.parenthesised(Self::group)?,
            None if OPERATORS.iter().any(|(word, _)| self.sees(word)) => {
                return refuse(self.here(), "this operator has no operand before it");
            }
            None => return self.expected("an operand"),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    /// What stands between parentheses: an expression, or the two parts of a complex constant.
    fn group(&mut self) -> Result<ExprKind> {
        self.check_item_follows()?;
        let first = self.expression()?;
        if !self.eat(",") {
            return Ok(ExprKind::Parenthesised(first.into()));
        }
        self.check_item_follows()?;
        let real = complex_part(&first)?;
        let imaginary = complex_part(&self.expression()?)?;
        let precision = real.0.max(imaginary.0);
        Ok(ExprKind::Constant(Constant::Complex(precision, Rc::new([real.1, imaginary.1]))))
    }

    fn number(&mut self) -> Result<Constant> {
        let start = self.at;
        let whole = self.digits();
        if self.eat("B") {
            self.extension(start, "an octal constant");
            return self.bits(whole, 8, start);
        }
        let has_point = !self.sees_dotted_word() && self.eat(".");
        let fraction = if has_point { self.digits() } else { "" };
        let exponent = self.decimal_exponent();
        let too_large =
            |parser: &Self| Problem::new(parser.since(start), "this number is too large");
        if !has_point && exponent.is_none() {
            return whole
                .parse::<i64>()
                .map(|value| Constant::Integer(value.into()))
                .map_err(|_| too_large(self));
        }
        let (precision, sign, power) = exponent.unwrap_or((Precision::Single, "", "0"));
        if whole.len() + fraction.len() > MOST_DIGITS {
            return refuse(
                self.since(start),
                format!("a number may have at most {MOST_DIGITS} digits"),
            );
        }
        let number = format!("{whole}.{fraction}e{sign}{power}").parse::<Exact>();
        Ok(Constant::Float(precision, number.map_err(|_| too_large(self))?.into()))
    }

    pub fn bits(&self, digits: &str, radix: u32, start: usize) -> Result<Constant> {
        u128::from_str_radix(digits, radix).map(Constant::Bits).or_else(|error| {
            let message = match error.kind() {
                std::num::IntErrorKind::PosOverflow => "this constant has too many digits",
                _ => "an octal constant has only the digits 0 to 7",
            };
            refuse(self.since(start), message)
        })
    }

    fn decimal_exponent(&mut self) -> Option<(Precision, &'static str, &str)> {
        let start = self.at;
        let precision = self.choose(&[("E", Precision::Single), ("D", Precision::Double)])?;
        let sign = self.choose(&[("+", ""), ("-", "-")]).unwrap_or("");
        if !self.sees_digit() {
            self.at = start;
            return None;
        }
        Some((precision, sign, self.digits()))
    }

    /// Whether the next point starts a word such as `.EQ.`, and so is no decimal point.
    fn sees_dotted_word(&self) -> bool {
        let Some(rest) = self.rest().strip_prefix(b".") else { return false };
        let letters = rest.iter().take_while(|byte| byte.is_ascii_uppercase()).count();
        letters > 0 && rest.get(letters) == Some(&b'.')
    }

    fn note_short_form(&mut self, start: usize) {
        if self.at - start == SHORT_FORM {
            self.extension(start, "this short form");
        }
    }
}

/// The binding of an operator, and the loosest that its right operand can have.
fn binding(operator: Operator) -> (Binding, Binding) {
    match operator {
        Operator::Or => (Binding::Or, Binding::And),
        Operator::And => (Binding::And, Binding::Not),
        Operator::Relation(_) => (Binding::Relation, Binding::Sum),
        Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => {
            (Binding::Sum, Binding::Product)
        }
        Operator::Arithmetic(_) => (Binding::Product, Binding::Power),
        Operator::Power => (Binding::Power, Binding::Primary),
    }
}

fn complex_part(part: &Expr) -> Result<(Precision, Exact)> {
    match &part.kind {
        ExprKind::Constant(Constant::Float(precision, number)) => {
            Ok((*precision, Exact::clone(number)))
        }
        ExprKind::Constant(Constant::Integer(value)) => Ok((Precision::Single, (*value).into())),
        ExprKind::Parenthesised(inner) => complex_part(inner),
        ExprKind::Negate(inner) => {
            complex_part(inner).map(|(precision, it)| (precision, it.negated()))
        }
        _ => {
            refuse(part.span, "the parts of a complex constant are numbers: for others, use CMPLX")
        }
    }
}

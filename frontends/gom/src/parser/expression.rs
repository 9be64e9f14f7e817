//! Expressions, by precedence.

use super::Parser;
use crate::{
    Result,
    ast::{Call, Expr, ExprKind, Name, Operator, Register},
    error,
    lexer::Token,
};

/// Above every operator but those that pick out a place.
const PLACE: u8 = 37;

impl Parser {
    pub(super) fn expression(&mut self) -> Result<Expr> {
        self.binding(0)
    }

    /// What can stand left of `=`.
    pub(super) fn variable(&mut self) -> Result<Expr> {
        self.binding(PLACE)
    }

    /// An expression, or a range with either end or both.
    pub(super) fn range(&mut self) -> Result<Expr> {
        let start = self.lexer.at;
        let mut first = None;
        if !self.eat("...") {
            let expression = self.expression()?;
            if let Some(length) = self.after("|", Self::expression)? {
                return Ok(self.node(start, ExprKind::Stretch(expression.into(), length.into())));
            }
            if !self.eat("...") {
                return Ok(expression);
            }
            first = Some(expression.into());
        }
        let is_open = matches!(self.lexer.look(0), ')' | ',');
        let last = if is_open { None } else { Some(self.expression()?.into()) };
        Ok(self.node(start, ExprKind::Range(first, last)))
    }

    /// An expression whose operators have at least this precedence.
    pub(super) fn binding(&mut self, least: u8) -> Result<Expr> {
        let _level = self.deeper()?;
        let start = self.lexer.at;
        let mut left = self.operand()?;
        while let Token::Operator(operator) = self.peek()?
            && let Some(precedence) = operator.infix_precedence().filter(|&it| it >= least)
        {
            self.lexer.next()?;
            let kind = match operator {
                Operator::As => ExprKind::As(left.into(), self.mode()?),
                Operator::Argument => ExprKind::Argument(left.into(), self.any_name()?.0),
                _ => ExprKind::Binary(operator, left.into(), self.binding(precedence + 1)?.into()),
            };
            left = self.node(start, kind);
            if matches!(operator, Operator::As | Operator::Argument) {
                left = self.suffixes(start, left)?;
            }
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr> {
        let start = self.lexer.at;
        let kind = match self.lexer.next()? {
            Token::Literal(literal) => ExprKind::Literal(literal),
            Token::Name(name) => ExprKind::Variable(name),
            Token::Function(name) => ExprKind::Function(name),
            Token::Mark('(') => {
                let inner = self.range()?;
                self.expect(")")?;
                inner.kind
            }
            Token::Operator(Operator::Size) => ExprKind::Size(self.enclosed_name()?),
            Token::Operator(Operator::ArgumentCount) => {
                ExprKind::ArgumentCount(self.enclosed_name()?)
            }
            Token::Operator(operator) if operator.prefix_precedence().is_some() => {
                let kind = self.prefixed(operator)?;
                return Ok(self.node(start, kind));
            }
            _ => {
                self.lexer.at = start;
                return self.expected("an expression");
            }
        };
        self.suffixes(start, self.node(start, kind))
    }

    fn enclosed_name(&mut self) -> Result<Name> {
        let is_enclosed = self.eat("(");
        let (name, _) = self.any_name()?;
        if is_enclosed {
            self.expect(")")?;
        }
        Ok(name)
    }

    fn prefixed(&mut self, operator: Operator) -> Result<ExprKind> {
        let operand = self.binding(operator.prefix_precedence().unwrap_or(0) + 1)?;
        let signed = match (operator, &operand.kind) {
            (Operator::Subtract, ExprKind::Literal(literal)) => literal.negated(),
            (Operator::Add, ExprKind::Literal(it)) => it.negated().and(Some(it.clone())),
            _ => None,
        };
        Ok(signed.map_or_else(|| ExprKind::Unary(operator, operand.into()), ExprKind::Literal))
    }

    /// Subscripts, arguments, `:` and `.IND.`, from left to right.
    fn suffixes(&mut self, start: usize, mut left: Expr) -> Result<Expr> {
        loop {
            let is_function = matches!(left.kind, ExprKind::Function(_));
            let kind = match self.peek()? {
                Token::Mark('(') | Token::Arrow if is_function => self.call(left)?,
                Token::Mark('.') if matches!(self.lexer.look(1), '(' | '-' | '\0') => {
                    self.eat(".");
                    self.call(left)?
                }
                Token::Mark('(') => {
                    self.eat("(");
                    let subscripts = self.list(Self::range)?;
                    self.expect(")")?;
                    ExprKind::Subscript(left.into(), subscripts)
                }
                Token::Mark(':') => {
                    self.eat(":");
                    let (field, has_period) = self.any_name()?;
                    self.lexer.at -= usize::from(has_period);
                    ExprKind::Select(left.into(), field)
                }
                Token::Operator(Operator::Indirect) => {
                    self.lexer.next()?;
                    ExprKind::Indirect(left.into(), self.mode()?)
                }
                _ => return Ok(left),
            };
            left = self.node(start, kind);
        }
    }

    fn call(&mut self, callee: Expr) -> Result<ExprKind> {
        let call = self.arguments(callee)?;
        if let Some(register) = call.registers.iter().find(|it| it.first == Register::CONDITION) {
            return error(register.operand.span, "only SUPERVISOR CALL can use `CC`");
        }
        Ok(ExprKind::Call(call.into()))
    }

    /// What follows a function's period: any arguments, and any `->`.
    pub(super) fn arguments(&mut self, callee: Expr) -> Result<Call> {
        let (mut arguments, mut registers) = (Vec::new(), Vec::new());
        if self.eat("(") && !self.eat(")") {
            self.list(|parser| {
                match parser.register()? {
                    Some(register) => registers.push(register),
                    None => arguments.push(parser.range()?),
                }
                Ok(())
            })?;
            self.expect(")")?;
        }
        if let Some(argument) = arguments.first().filter(|_| !registers.is_empty()) {
            return error(argument.span, "an R-type call passes registers only");
        }
        let return_code = self.after("->", |parser| parser.binding(PLACE + 1))?;
        Ok(Call { callee, arguments, registers, return_code })
    }

    pub(super) fn register(&mut self) -> Result<Option<Register>> {
        let start = self.lexer.at;
        let head = self.attempt(|parser| {
            let first = parser.register_number()?;
            let last = if parser.eat("...") { parser.register_number()? } else { first };
            let is_output = parser.eat("->");
            (is_output || parser.eat("=")).then_some((first, last, is_output))
        });
        let Some((first, last, is_output)) = head else { return Ok(None) };
        let is_special = first == last
            && (first == Register::CONDITION || first == Register::RETURN_CODE && is_output);
        if !is_special && (last > 8 || first > last) {
            let message = "the registers for arguments are R0 to R8, and R15 for a result";
            return error(self.span_from(start), message);
        }
        let operand = if is_output { self.variable()? } else { self.expression()? };
        Ok(Some(Register { first, last, is_output, operand }))
    }

    fn register_number(&mut self) -> Option<u8> {
        if self.eat("CC") {
            return Some(Register::CONDITION);
        }
        let digits = self.eat("R").then(|| self.lexer.take_while(|it| it.is_ascii_digit()))?;
        digits.parse().ok().filter(|&number| number <= Register::RETURN_CODE)
    }

    pub(super) fn node(&self, start: usize, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }
}

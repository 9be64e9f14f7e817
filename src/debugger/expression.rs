//! The expressions of `print`, `watch` and conditions. One syntax serves every language.

use super::{Answer, object::Scalar, refuse};

/// No expression that is typed comes near this, and it bounds the depth of the tree.
const MAX_LENGTH: usize = 400;

#[derive(Clone, Debug)]
pub(super) enum Expression {
    Constant(Scalar),
    /// A name, with the routine of `ROUTINE::NAME` and its subscripts.
    Name(Option<String>, String, Vec<Expression>),
    Register(String),
    AddressOf(Box<Expression>),
    /// The machine word at an address.
    WordAt(Box<Expression>),
    Binary(Operator, Box<Expression>, Box<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// Each operator's precedence and spellings.
const OPERATORS: [(Operator, u8, &[&str]); 12] = [
    (Operator::Or, 1, &["||", ".OR.", "OR "]),
    (Operator::And, 2, &["&&", ".AND.", "AND "]),
    (Operator::Equal, 3, &["==", ".EQ.", ".E.", "EQ "]),
    (Operator::Unequal, 3, &["!=", ".NE.", "NQ "]),
    (Operator::AtMost, 3, &["<=", ".LE.", "LQ "]),
    (Operator::AtLeast, 3, &[">=", ".GE.", "GQ "]),
    (Operator::Less, 3, &["<", ".LT.", ".L.", "LS "]),
    (Operator::Greater, 3, &[">", ".GT.", ".G.", "GR "]),
    (Operator::Add, 4, &["+"]),
    (Operator::Subtract, 4, &["-"]),
    (Operator::Multiply, 5, &["*"]),
    (Operator::Divide, 5, &["/"]),
];

const BRACKETS: [(&str, &str); 3] = [("($", "$)"), ("(", ")"), ("[", "]")];

/// A whole number with no prefix is in `radix`, as is one after `*` in `address_radix`.
pub(super) fn parse(text: &str, radix: u32, address_radix: u32) -> Answer<Expression> {
    if text.trim().is_empty() {
        return refuse("An expression is needed.");
    }
    if text.len() > MAX_LENGTH {
        return refuse(format!("An expression may have at most {MAX_LENGTH} characters."));
    }
    let mut parser = Parser { rest: text, radix, address_radix };
    let expression = parser.binary(0)?;
    if parser.rest.trim().is_empty() { Ok(expression) } else { parser.fail() }
}

struct Parser<'t> {
    rest: &'t str,
    radix: u32,
    address_radix: u32,
}

impl<'t> Parser<'t> {
    fn binary(&mut self, above: u8) -> Answer<Expression> {
        let mut left = self.unary()?;
        while let Some(&(operator, precedence, _)) = OPERATORS
            .iter()
            .find(|(_, level, spellings)| *level > above && spellings.iter().any(|it| self.eat(it)))
        {
            left = Expression::Binary(operator, left.into(), self.binary(precedence)?.into());
        }
        Ok(left)
    }

    fn unary(&mut self) -> Answer<Expression> {
        let zero = || Box::new(Expression::Constant(Scalar::Integer(0)));
        Ok(if self.eat("-") {
            Expression::Binary(Operator::Subtract, zero(), self.unary()?.into())
        } else if self.eat("&") {
            Expression::AddressOf(self.unary()?.into())
        } else if self.eat("*") {
            Expression::WordAt(self.in_radix(self.address_radix, Self::unary)?.into())
        } else if self.eat("(") {
            let inner = self.binary(0)?;
            if self.eat(")") { inner } else { self.fail()? }
        } else if self.eat("$") {
            Expression::Register(self.take(char::is_alphanumeric).to_owned())
        } else if self.rest.starts_with(char::is_alphabetic) {
            self.name()?
        } else {
            Expression::Constant(self.constant()?)
        })
    }

    fn name(&mut self) -> Answer<Expression> {
        let first = self.word();
        let (routine, name) =
            if self.eat("::") { (Some(first), self.word()) } else { (None, first) };
        let mut subscripts = Vec::new();
        while let Some((_, close)) = BRACKETS.iter().find(|(open, _)| self.eat(open)) {
            loop {
                subscripts.push(self.in_radix(10, |parser| parser.binary(0))?);
                if !self.eat(",") {
                    break;
                }
            }
            if !self.eat(close) {
                return self.fail();
            }
        }
        Ok(Expression::Name(routine, name, subscripts))
    }

    fn word(&mut self) -> String {
        let is_letter = |it: char| it.is_alphanumeric() || "_'$#@".contains(it);
        let end = self.rest.find(|it| !is_letter(it)).unwrap_or(self.rest.len());
        // The dollar sign of a closing JOVIAL bracket is no part of the name before it.
        let closes = self.rest[..end].ends_with('$') && self.rest[end..].starts_with(')');
        let (word, rest) = self.rest.split_at(end - usize::from(closes));
        self.rest = rest;
        word.to_owned()
    }

    fn constant(&mut self) -> Answer<Scalar> {
        for (spelling, truth) in [(".TRUE.", true), (".FALSE.", false)] {
            if self.eat(spelling) {
                return Ok(Scalar::Truth(truth));
            }
        }
        if let Some(quote) = ["'", "\""].into_iter().find(|quote| self.eat(quote)) {
            let Some((text, rest)) = self.rest.split_once(quote) else { return self.fail() };
            self.rest = rest;
            return Ok(Scalar::Text(text.to_owned()));
        }
        let prefixed = [("0x", 16), ("0o", 8)].into_iter().find(|(prefix, _)| self.eat(prefix));
        let radix = prefixed.map_or(self.radix, |(_, radix)| radix);
        let start = self.rest;
        let digits = self.take(|it| it.is_digit(radix));
        let number = if radix == 10 && self.fraction() | self.exponent() {
            start[..start.len() - self.rest.len()].parse().ok().map(Scalar::Real)
        } else {
            i128::from_str_radix(digits, radix).ok().map(Scalar::Integer)
        };
        number.map_or_else(|| Self { rest: start, ..*self }.fail(), Ok)
    }

    fn fraction(&mut self) -> bool {
        let starts = |it: &&str| self.rest.to_ascii_uppercase().starts_with(it);
        let is_operator = OPERATORS.iter().any(|(.., spellings)| spellings.iter().any(starts));
        let Some(rest) = self.rest.strip_prefix('.').filter(|_| !is_operator) else { return false };
        self.rest = rest.trim_start_matches(|it: char| it.is_ascii_digit());
        true
    }

    fn exponent(&mut self) -> bool {
        let Some(signed) = self.rest.strip_prefix(['e', 'E']) else { return false };
        let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
        self.rest = digits.trim_start_matches(|it: char| it.is_ascii_digit());
        true
    }

    fn in_radix<T>(&mut self, radix: u32, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.radix, radix);
        let parsed = parse(self);
        self.radix = outer;
        parsed
    }

    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'t str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|it| !belongs(it)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        let found = self.rest.get(..token.len()).is_some_and(|it| it.eq_ignore_ascii_case(token));
        if found {
            self.rest = &self.rest[token.len()..];
        }
        found
    }

    fn fail<T>(&self) -> Answer<T> {
        refuse(format!("A syntax error in expression, near `{}'.", self.rest.trim()))
    }
}

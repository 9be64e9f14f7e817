//! Formulas and variables (chapter III).

use oldiron_frontend::Span;
use oldiron_ir::Condition;

use super::{Parsed, Parser};
use crate::{
    ast::{Actual, Beads, Call, Formula, FormulaKind, Name, Operator, Part},
    token::{Mark, Symbol, Word},
};

/// A chain of operators makes a tree as deep as the chain is long.
const MAX_OPERATORS: usize = 10_000;

const RELATIONS: [(Word, Condition); 6] = [
    (Word::Eq, Condition::Eq),
    (Word::Nq, Condition::Ne),
    (Word::Gr, Condition::Gt),
    (Word::Ls, Condition::Lt),
    (Word::Gq, Condition::Ge),
    (Word::Lq, Condition::Le),
];

impl Parser<'_> {
    pub(super) fn formula(&mut self) -> Parsed<Formula> {
        let _level = self.nest()?;
        let conjunction =
            |parser: &mut Self| parser.joined(Word::And, FormulaKind::And, Self::negation);
        self.joined(Word::Or, FormulaKind::Or, conjunction)
    }

    pub(super) fn primary(&mut self) -> Parsed<Formula> {
        let start = self.span();
        let kind = if let Some(name) = self.optional_name() {
            self.named(name)?
        } else if let Some(index) = self.optional_index() {
            self.index(index)?
        } else {
            match self.peek().clone() {
                Symbol::Constant(constant) => {
                    self.advance();
                    FormulaKind::Constant(constant)
                }
                Symbol::Mark(Mark::Open) => self.enclosed()?.kind,
                Symbol::Mark(Mark::OpenAbsolute) => {
                    FormulaKind::Absolute(self.bracketed(Mark::CloseAbsolute)?.into())
                }
                Symbol::Word(word) => self.modified(word)?,
                _ => return Err(self.expected("a formula")),
            }
        };
        Ok(self.formula_from(start, kind))
    }

    /// The subscripts that follow, if any do.
    pub(super) fn subscripts(&mut self) -> Parsed<Vec<Formula>> {
        if !self.eat(Mark::OpenSubscript) {
            return Ok(Vec::new());
        }
        let subscripts = self.separated(Mark::Comma, Self::formula)?;
        self.close_bracket(Mark::CloseSubscript)?;
        Ok(subscripts)
    }

    pub(super) fn table_designation(&mut self) -> Parsed<Name> {
        self.parenthesised(|parser| parser.name("a table's name"))
    }

    fn formula_from(&self, start: Span, kind: FormulaKind) -> Formula {
        Formula { span: self.since(start), kind }
    }

    fn joined(
        &mut self,
        word: Word,
        join: fn(Vec<Formula>) -> FormulaKind,
        operand: impl Fn(&mut Self) -> Parsed<Formula>,
    ) -> Parsed<Formula> {
        let first = operand(self)?;
        if !self.is(word) {
            return Ok(first);
        }
        let (start, mut operands) = (first.span, vec![first]);
        while self.eat(word) {
            operands.push(operand(self)?);
        }
        Ok(self.formula_from(start, join(operands)))
    }

    fn negation(&mut self) -> Parsed<Formula> {
        let start = self.span();
        let count = std::iter::from_fn(|| self.eat(Word::Not).then_some(())).count();
        self.check_unaries(start, count);
        let mut formula = self.relation()?;
        for _ in 0..count.min(2 - count % 2) {
            formula = self.formula_from(start, FormulaKind::Not(formula.into()));
        }
        Ok(formula)
    }

    fn relation(&mut self) -> Parsed<Formula> {
        let (first, mut rest) = (self.sum()?, Vec::new());
        while let Some((_, condition)) = RELATIONS.into_iter().find(|&(word, _)| self.eat(word)) {
            rest.push((condition, self.sum()?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(self.formula_from(first.span, FormulaKind::Relation(first.into(), rest)))
    }

    fn sum(&mut self) -> Parsed<Formula> {
        self.chain([(Mark::Plus, Operator::Add), (Mark::Minus, Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed<Formula> {
        let operators = [(Mark::Times, Operator::Multiply), (Mark::Slash, Operator::Divide)];
        self.chain(operators, Self::factor)
    }

    fn chain(
        &mut self,
        operators: [(Mark, Operator); 2],
        operand: fn(&mut Self) -> Parsed<Formula>,
    ) -> Parsed<Formula> {
        let mut left = operand(self)?;
        while let Some((_, operator)) = operators.into_iter().find(|&(mark, _)| self.eat(mark)) {
            let right = operand(self)?;
            left = self.arithmetic(operator, left, right)?;
        }
        Ok(left)
    }

    /// Powers group to the left.
    fn factor(&mut self) -> Parsed<Formula> {
        let mut base = self.secondary()?;
        loop {
            let exponent = if self.eat(Mark::Power) {
                self.secondary()?
            } else if self.is(Mark::OpenPower) {
                self.bracketed(Mark::ClosePower)?
            } else {
                return Ok(base);
            };
            base = self.arithmetic(Operator::Power, base, exponent)?;
        }
    }

    /// A sign binds more tightly than a power.
    fn secondary(&mut self) -> Parsed<Formula> {
        let (start, mut count, mut negative) = (self.span(), 0, false);
        while self.is(Mark::Plus) || self.is(Mark::Minus) {
            (count, negative) = (count + 1, negative != self.is(Mark::Minus));
            self.advance();
        }
        self.check_unaries(start, count);
        let operand = self.primary()?;
        if count == 0 {
            return Ok(operand);
        }
        Ok(self.formula_from(start, FormulaKind::Signed { negative, operand: operand.into() }))
    }

    fn check_unaries(&mut self, start: Span, count: usize) {
        if count > 1 {
            let message = "one unary operator follows another: they are taken as they stand";
            self.diagnostics.warning(self.since(start), message);
        }
    }

    fn arithmetic(&mut self, operator: Operator, left: Formula, right: Formula) -> Parsed<Formula> {
        self.operators += 1;
        if self.operators > MAX_OPERATORS {
            let message = format!("a statement has at most {MAX_OPERATORS} arithmetic operators");
            return Err(self.error(right.span, message));
        }
        Ok(self
            .formula_from(left.span, FormulaKind::Arithmetic(operator, left.into(), right.into())))
    }

    fn enclosed(&mut self) -> Parsed<Formula> {
        self.expect(Mark::Open)?;
        let formula = self.formula()?;
        self.close_bracket(Mark::Close)?;
        Ok(formula)
    }

    /// A formula after the opening bracket that is the next symbol.
    fn bracketed(&mut self, closing: Mark) -> Parsed<Formula> {
        self.advance();
        let formula = self.formula()?;
        self.close_bracket(closing)?;
        Ok(formula)
    }

    /// A bracket that has lost the mark beside its parenthesis is reported, and then assumed.
    fn close_bracket(&mut self, wanted: Mark) -> Parsed<()> {
        let brackets = [Mark::Close, Mark::CloseSubscript, Mark::CloseAbsolute, Mark::ClosePower];
        let found = brackets.into_iter().find(|&mark| self.is(mark) && mark != wanted);
        let message = match found {
            Some(Mark::Close) => {
                format!("the `{}` is missing from `{}`", &wanted.text()[..1], wanted.text())
            }
            Some(found) if wanted == Mark::Close => {
                let mark = &found.text()[..1];
                format!("the `{mark}` is missing from the `({mark}` that this closes")
            }
            _ => return self.expect(wanted),
        };
        let span = self.advance();
        let reported = self.error(span, message);
        if wanted == Mark::Close { Err(reported) } else { Ok(()) }
    }

    fn named(&mut self, name: Name) -> Parsed<FormulaKind> {
        if !self.is(Mark::Open) {
            return Ok(FormulaKind::Named(name, self.subscripts()?));
        }
        self.calls.push(name.text.clone());
        Ok(FormulaKind::Call(Call { name, actuals: self.parameters(Self::actual)? }))
    }

    fn index(&mut self, index: Name) -> Parsed<FormulaKind> {
        if &*index.text == "D" && self.is(Mark::Open) {
            return Err(self.error(index.span, "GE JOVIAL has no dual constants"));
        }
        Ok(FormulaKind::Index(index))
    }

    fn actual(&mut self, output: bool) -> Parsed<Actual> {
        let formula = self.formula()?;
        let halves = [Mark::CloseSubscript, Mark::ClosePower];
        if halves.into_iter().any(|mark| self.is(mark)) {
            self.close_bracket(Mark::Close)?;
        }
        Ok(Actual { formula, output, period: self.eat(Mark::Period) })
    }

    fn modified(&mut self, word: Word) -> Parsed<FormulaKind> {
        use Word::*;
        if !matches!(word, Abs | Bit | Byte | Char | Entry | Mant | Nent | Nwdsen | Odd) {
            return Err(self.expected("a formula"));
        }
        self.advance();
        let part = match word {
            Abs => return Ok(FormulaKind::Absolute(self.enclosed()?.into())),
            Nent => return Ok(FormulaKind::Nent(self.table_designation()?)),
            Nwdsen => return Ok(FormulaKind::Nwdsen(self.table_designation()?)),
            Entry => return self.parenthesised(Self::entry),
            Bit => Part::Bit(self.beads(word)?),
            Byte => Part::Byte(self.beads(word)?),
            Char => Part::Char,
            Mant => Part::Mant,
            _ => Part::Odd,
        };
        Ok(FormulaKind::Part(part, self.enclosed()?.into()))
    }

    fn entry(&mut self) -> Parsed<FormulaKind> {
        let table = self.name("a table's name")?;
        match <[Formula; 1]>::try_from(self.subscripts()?) {
            Ok([subscript]) => Ok(FormulaKind::Entry(table, subscript.into())),
            Err(_) => Err(self.error(table.span, "ENTRY takes a table with one subscript")),
        }
    }

    fn beads(&mut self, word: Word) -> Parsed<Beads> {
        let (start, word) = (self.previous(), word.text());
        let empty = self.is(Mark::OpenSubscript) && self.is_at(1, Mark::CloseSubscript);
        let mut written = if empty { Vec::new() } else { self.subscripts()? }.into_iter();
        match (written.next(), written.next(), written.next()) {
            (Some(first), count, None) => {
                Ok(Beads { first: first.into(), count: count.map(Box::new) })
            }
            (None, ..) => {
                Err(self.error(start, format!("{word} needs a place to start, as in {word}($0$)")))
            }
            (_, _, Some(extra)) => {
                Err(self.error(extra.span, format!("{word} takes only a start and a count")))
            }
        }
    }
}

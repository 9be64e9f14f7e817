//! Simple and complex statements (chapters IV and V).

use super::{Parsed, Parser};
use crate::{
    ast::{
        Alternative, Call, Designation, Factors, ForClause, Formula, FormulaKind, Name, Sentence,
        Statement, StatementKind,
    },
    token::{Mark, Symbol, Word},
};

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Statement {
        let labels = self.labels();
        let (start, span) = (self.at, self.span());
        let ends_list = self.at_list_end() || self.at_declaration();
        let kind = match self.nest() {
            Ok(_) if ends_list && !labels.is_empty() => Ok(StatementKind::Empty),
            Ok(_level) => self.unlabelled(),
            Err(reported) => Err(reported),
        };
        let kind = kind.inspect_err(|_| self.recover(start)).unwrap_or(StatementKind::Empty);
        Statement { labels, span, kind }
    }

    pub(super) fn labels(&mut self) -> Vec<Name> {
        let mut labels = Vec::new();
        while self.is_at(1, Mark::Period) {
            match self.name("a statement name") {
                Ok(name) => labels.push(name),
                Err(_) => _ = self.advance(),
            }
            self.advance();
        }
        labels
    }

    pub(super) fn designation(&mut self) -> Parsed<Designation> {
        let name = self.name("the name of a statement, a switch or a close")?;
        Ok(Designation { name, subscripts: self.subscripts()? })
    }

    /// Whether `word` comes after the statement names that are next.
    fn follows_labels(&self, word: Word) -> bool {
        let labelled = |n: &usize| self.is_at(2 * n + 1, Mark::Period);
        self.is_at(2 * (0..).take_while(labelled).count(), word)
    }

    fn unlabelled(&mut self) -> Parsed<StatementKind> {
        let span = self.span();
        let kind = match self.peek().clone() {
            Symbol::Word(Word::Begin) => {
                self.advance();
                return Ok(StatementKind::Compound(self.body(span).sentences));
            }
            Symbol::Word(Word::If) => return Ok(self.if_statement()),
            Symbol::Word(Word::Ifeith) => return Ok(self.ifeither()),
            Symbol::Word(Word::For) => return Ok(self.for_statement()),
            Symbol::Word(Word::Direct) => return Ok(self.direct()),
            Symbol::Word(Word::Orif) => return Err(self.error(span, "this ORIF has no IFEITH")),
            Symbol::Word(Word::Assign) => {
                return Err(self.error(span, "ASSIGN stands only between DIRECT and JOVIAL"));
            }
            Symbol::Word(word @ (Word::In | Word::Out)) => self.control(word == Word::Out)?,
            Symbol::Io(number) => self.io(number)?,
            _ if self.eat(Word::Wait) => self.wait()?,
            _ if self.eat(Word::Goto) => StatementKind::Goto(self.designation()?),
            _ if self.eat(Word::Stop) => StatementKind::Stop,
            _ if self.eat(Word::Return) => StatementKind::Return,
            _ if self.eat(Word::Test) => StatementKind::Test(self.optional_index()),
            _ => self.assignment_or_call()?,
        };
        self.terminator()?;
        Ok(kind)
    }

    fn assignment_or_call(&mut self) -> Parsed<StatementKind> {
        use Word::*;
        let modifier = matches!(
            self.peek(),
            Symbol::Word(Abs | Bit | Byte | Char | Entry | Mant | Nent | Nwdsen | Odd)
        );
        if !modifier && !matches!(self.peek(), Symbol::Name(_) | Symbol::Letter(_)) {
            return Err(self.expected("a statement"));
        }
        let first = self.primary()?;
        if self.eat(Mark::Equals) {
            return Ok(StatementKind::Assign(first, self.formula()?));
        } else if self.eat(Mark::Exchange) {
            return Ok(StatementKind::Exchange(first, self.formula()?));
        }
        match first.kind {
            FormulaKind::Call(call) => Ok(StatementKind::Call(call)),
            FormulaKind::Named(name, subscripts) if subscripts.is_empty() => {
                self.calls.push(name.text.clone());
                Ok(StatementKind::Call(Call { name, actuals: Vec::new() }))
            }
            _ => Err(self.expected("`=` or `==`")),
        }
    }

    /// A clause, from its first word through its `$`.
    fn clause<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.at;
        self.operators = 0;
        self.advance();
        let parsed = inside(self).and_then(|parsed| self.terminator().and(Ok(parsed)));
        parsed.inspect_err(|_| self.recover(start)).ok()
    }

    fn condition(&mut self) -> Formula {
        let span = self.span();
        self.clause(Self::formula).unwrap_or(Formula { span, kind: FormulaKind::Invalid })
    }

    /// The statement that a clause governs. Declarations before it do not count.
    fn governed(&mut self) -> Statement {
        let (span, mut sentences) = (self.span(), Vec::new());
        while self.at_declaration() {
            sentences.extend(self.sentence());
        }
        self.operators = 0;
        let statement = self.statement();
        if sentences.is_empty() {
            return statement;
        }
        sentences.push(Sentence::Statement(statement));
        Statement { labels: Vec::new(), span, kind: StatementKind::Compound(sentences) }
    }

    fn if_statement(&mut self) -> StatementKind {
        let condition = self.condition();
        if self.is(Word::End) {
            return StatementKind::Proviso(condition);
        }
        let statement = self.governed();
        StatementKind::Choice(vec![Alternative { labels: Vec::new(), condition, statement }])
    }

    fn ifeither(&mut self) -> StatementKind {
        let (span, mut alternatives) = (self.span(), Vec::new());
        while alternatives.is_empty() || self.follows_labels(Word::Orif) {
            let (labels, condition) = (self.labels(), self.condition());
            alternatives.push(Alternative { labels, condition, statement: self.governed() });
        }
        if !self.eat(Word::End) {
            self.error(span, "the END that closes this IFEITH is missing");
        }
        StatementKind::Choice(alternatives)
    }

    fn for_statement(&mut self) -> StatementKind {
        let mut clauses = Vec::new();
        while self.follows_labels(Word::For) {
            let (labels, span, mut index) = (self.labels(), self.span(), None);
            let factors = self.clause(|parser| {
                index = parser.optional_index();
                if index.is_none() {
                    return Err(parser.expected("an index, which is a single letter"));
                }
                parser.factors()
            });
            let invalid = || Formula { span, kind: FormulaKind::Invalid };
            let factors = factors.unwrap_or_else(|| Factors::Listed(vec![invalid(), invalid()]));
            clauses.extend(index.map(|index| ForClause { labels, index, factors }));
        }
        StatementKind::For(clauses, self.governed().into())
    }

    fn factors(&mut self) -> Parsed<Factors> {
        self.expect(Mark::Equals)?;
        if self.eat(Word::All) {
            return Ok(Factors::All(self.table_designation()?));
        }
        let factors = self.separated(Mark::Comma, Self::formula)?;
        match factors.get(3) {
            Some(extra) => Err(self.error(extra.span, "a FOR clause has at most three factors")),
            None => Ok(Factors::Listed(factors)),
        }
    }
}

//! Parses each statement by itself, and then gathers the statements into units.

mod declaration;
mod expression;
mod io;
mod statement;
mod units;
mod verb;

use oldiron_frontend::{Diagnostics, Level, Nesting, Span};
use oldiron_ir::Diagnostic;

use crate::{
    Dialect, Error, Result,
    ast::{Expr, Kind, Name, OUTER, Statement, Unit},
    error,
    lexer::{Lexer, Token},
    source::Line,
};

/// It bounds the depth of a tree such as that of `A+B+C...`.
const MAX_STATEMENT: usize = 60_000;

struct Parser {
    lexer: Lexer,
    nesting: Nesting,
    dialect: Dialect,
}

pub(crate) fn parse(
    lines: Vec<Line>,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> Vec<Unit> {
    let mut statements = Vec::new();
    for line in lines {
        if diagnostics.is_full() {
            return Vec::new();
        }
        statements.extend(statement(&line, dialect, diagnostics));
    }
    units::gather(statements, dialect, diagnostics)
}

fn statement(line: &Line, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Statement> {
    let start = line.label.first().or(line.body.first())?.position;
    let mut parser = Parser::new(Lexer::new(&line.label, start), dialect);
    let label = (!line.label.is_empty()).then(|| parser.whole(Parser::label));
    let label = label.and_then(|label| label.map_err(|error| error.report(diagnostics)).ok());

    let mut parser = Parser::new(Lexer::new(&line.body, start), dialect);
    // This is an assignment that starts in column 1, and its variable is no label.
    let label = label.filter(|_| parser.lexer.look(0) != '=');
    let parsed = if parser.lexer.len() > MAX_STATEMENT {
        let message = format!("a statement has at most {MAX_STATEMENT} characters");
        error(parser.lexer.position(), message)
    } else {
        parser.statement()
    };
    let kind = parsed.unwrap_or_else(|error| {
        if let Error::At(span, message) = error {
            let hints = line.hint.into_iter();
            diagnostics.report(span, hints.fold(Diagnostic::error(message), Diagnostic::with_note));
        }
        if parser.lexer.len() > MAX_STATEMENT { Kind::Continue } else { parser.stand_in() }
    });
    for &span in &parser.lexer.shortened {
        diagnostics.warning(span, "an integer has 32 bits, so this constant loses its leftmost");
    }
    parser.lexer.at = parser.lexer.len();
    Some(Statement { label, kind, span: parser.lexer.span_from(0), routine: OUTER })
}

impl Parser {
    fn new(lexer: Lexer, dialect: Dialect) -> Self {
        Self { lexer, nesting: Nesting::default(), dialect }
    }

    fn deeper(&self) -> Result<Level> {
        self.nesting.enter().or_else(|cause| error(self.lexer.position(), cause.to_string()))
    }

    /// Parses something that nothing may follow.
    fn whole<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let parsed = parse(self)?;
        if self.lexer.is_at_end() { Ok(parsed) } else { self.expected("the end of the statement") }
    }

    /// Parses something if it is there, and otherwise takes nothing.
    fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.lexer.at;
        let parsed = parse(self);
        if parsed.is_none() {
            self.lexer.at = start;
        }
        parsed
    }

    fn peek(&mut self) -> Result<Token> {
        let start = self.lexer.at;
        let token = self.lexer.next();
        self.lexer.at = start;
        token
    }

    fn eat(&mut self, words: &str) -> bool {
        self.lexer.eat(words)
    }

    fn expect(&mut self, words: &str) -> Result<()> {
        if self.eat(words) { Ok(()) } else { self.expected(&format!("`{words}`")) }
    }

    fn expected<T>(&mut self, what: &str) -> Result<T> {
        let start = self.lexer.at;
        let found = match self.lexer.next()? {
            Token::Name(name) => format!("`{name}`"),
            Token::Function(name) => format!("`{name}.`"),
            Token::Literal(_) => "a constant".to_owned(),
            Token::Operator(operator) => operator.to_string(),
            Token::Mark(mark) => format!("`{mark}`"),
            Token::Arrow => "`->`".to_owned(),
            Token::Ellipsis => "`...`".to_owned(),
            Token::End => "the end of the statement".to_owned(),
        };
        error(self.span_from(start), format!("expected {what}, found {found}"))
    }

    fn span_from(&self, start: usize) -> Span {
        self.lexer.span_from(start)
    }

    /// One or more things with commas between them.
    fn list<T>(&mut self, mut parse: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut all = vec![parse(self)?];
        while self.eat(",") {
            all.push(parse(self)?);
        }
        Ok(all)
    }

    /// Parses something if `words` introduce it.
    fn after<T>(
        &mut self,
        words: &str,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.eat(words).then(|| parse(self)).transpose()
    }

    /// A name, and whether it has a period.
    fn any_name(&mut self) -> Result<(Name, bool)> {
        let start = self.lexer.at;
        let (text, has_period) = match self.lexer.next()? {
            Token::Name(text) => (text, false),
            Token::Function(text) => (text, true),
            _ => {
                self.lexer.at = start;
                return self.expected("a name");
            }
        };
        Ok((Name { text, span: self.span_from(start) }, has_period))
    }

    fn name(&mut self) -> Result<Name> {
        match self.any_name()? {
            (name, false) => Ok(name),
            (name, true) => error(name.span, "a function name cannot stand here"),
        }
    }

    fn function_name(&mut self) -> Result<Name> {
        match self.any_name()? {
            (name, true) => Ok(name),
            (name, false) => error(name.span, "a function's name ends with a period"),
        }
    }

    fn label(&mut self) -> Result<Expr> {
        let label = self.variable()?;
        match label.name() {
            Some(_) if label.subscripts().len() <= 1 => Ok(label),
            _ => error(label.span, "a label is a name with at most one subscript"),
        }
    }
}

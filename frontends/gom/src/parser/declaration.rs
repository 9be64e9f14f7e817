//! Declarations and the headings of functions.

use super::{Parser, verb::Verb};
use crate::{
    Result,
    ast::{
        Attribute, Declaration, Declarator, Dimensions, Dummy, Expr, ExprKind, Kind, Name,
        Operator, Parameters, RoutineKind,
    },
    error,
};

impl Parser {
    pub(super) fn declaration(&mut self, verb: Verb) -> Result<Declaration> {
        let attribute = match verb {
            Verb::Mode(mode) => Attribute::Mode(mode),
            Verb::Dimension => Attribute::Dimension,
            Verb::Common => Attribute::Common(self.area_name()),
            Verb::Erasable => {
                let span = self.span_from(0);
                Attribute::Common(Some(Name { text: "ERASABLE".to_owned(), span }))
            }
            Verb::GlobalArea => Attribute::GlobalArea(self.area_name()),
            Verb::Record => match self.area_name() {
                Some(name) => Attribute::Record(name),
                None => return self.expected("the record's name in parentheses"),
            },
            Verb::FormatVariable => Attribute::FormatVariable,
            _ => return self.other_declaration(verb),
        };
        Ok(Declaration::List(attribute, self.list(Self::declarator)?))
    }

    fn other_declaration(&mut self, verb: Verb) -> Result<Declaration> {
        Ok(match verb {
            Verb::NormalMode(mode) => {
                Declaration::NormalMode(mode.map_or_else(|| self.mode(), Ok)?)
            }
            Verb::Equivalence => Declaration::Equivalence(self.list(|parser| {
                parser.expect("(")?;
                let members = parser.list(Self::variable)?;
                parser.expect(")").and(Ok(members))
            })?),
            Verb::VectorValues => {
                let first = self.variable()?;
                let last = if self.ellipsis() { Some(self.variable()?) } else { None };
                Declaration::Values { first, last, values: self.values()? }
            }
            Verb::Constant => Declaration::Constant(vec![(self.variable()?, self.values()?)]),
            Verb::Parameter => Declaration::Constant(self.list(Self::parameter)?),
            Verb::Using | Verb::StopUsing => {
                let pointer = self.variable()?;
                self.expect(",")?;
                self.expect("FOR")?;
                let pointer = (verb == Verb::Using).then_some(pointer);
                Declaration::Using { pointer, record: self.name()? }
            }
            _ => Declaration::Listing,
        })
    }

    fn values(&mut self) -> Result<Vec<Expr>> {
        self.expect("=")?;
        self.list(Self::expression)
    }

    /// MAD's `PARAMETER A(5)`.
    fn parameter(&mut self) -> Result<(Expr, Vec<Expr>)> {
        let Name { text, span } = self.name()?;
        self.expect("(")?;
        let value = self.expression()?;
        self.expect(")")?;
        Ok((Expr { kind: ExprKind::Variable(text), span }, vec![value]))
    }

    /// `(name)`, unless it is a group of one name with its dimensions.
    fn area_name(&mut self) -> Option<Name> {
        self.attempt(|parser| {
            let name = parser.eat("(").then(|| parser.name().ok())??;
            parser.eat(")").then_some(name)
        })
    }

    fn declarator(&mut self) -> Result<Declarator> {
        let names = match self.after("(", |parser| parser.list(Self::dummy))? {
            Some(names) => self.expect(")").and(Ok(names))?,
            None => vec![self.dummy()?],
        };
        Ok(Declarator { names, dimensions: self.after("(", Self::dimensions)? })
    }

    fn dummy(&mut self) -> Result<Dummy> {
        self.any_name().map(|(name, has_period)| Dummy { name, has_period })
    }

    fn dimensions(&mut self) -> Result<Dimensions> {
        let mut dimensions = Dimensions { bounds: Vec::new(), vector: None, function: None };
        self.list(|parser| {
            if parser.eat("D=") {
                dimensions.vector = Some(parser.variable()?);
            } else if parser.eat("F=") {
                dimensions.function = Some(parser.any_name()?.0);
            } else {
                split_product(parser.range()?, &mut dimensions.bounds);
            }
            Ok(())
        })?;
        if dimensions.bounds.is_empty() {
            return error(self.lexer.position(), "the size of the array comes before `D=` or `F=`");
        }
        self.expect(")").and(Ok(dimensions))
    }

    pub(super) fn heading(&mut self, kind: RoutineKind) -> Result<Kind> {
        let is_nameless = matches!(self.lexer.look(0), '(' | '\0');
        let name = (!is_nameless).then(|| self.function_name()).transpose()?;
        let mut parameters = self.after("(", Self::parameters)?.unwrap_or_default();
        let body = match kind {
            RoutineKind::Internal if !is_nameless => self.after("=", Self::expression)?,
            RoutineKind::Internal => None,
            _ => self.linkage_keywords(&mut parameters).and(Ok(None))?,
        };
        Ok(Kind::Heading { kind, name, parameters, body })
    }

    /// They chose among MTS's calling conventions, which are all one here.
    fn linkage_keywords(&mut self, parameters: &mut Parameters) -> Result<()> {
        while !self.lexer.is_at_end() {
            self.eat(",");
            if self.eat("LINKAGE=") {
                parameters.is_cls = self.eat("CLS");
                if !self.eat("MTS") {
                    return self.expected("`MTS` or `CLSMTS`");
                }
            } else if self.eat("STACKSIZE=") || self.eat("PROGRAM SIZE=") {
                if self.lexer.take_while(|it| it.is_ascii_digit()).is_empty() {
                    return self.expected("a number of pages");
                }
                self.expect("P")?;
            } else {
                return self.expected("`LINKAGE=`, `STACKSIZE=` or `PROGRAM SIZE=`");
            }
        }
        Ok(())
    }

    /// The dummies, after their opening parenthesis.
    pub(super) fn parameters(&mut self) -> Result<Parameters> {
        let mut parameters = Parameters::default();
        if self.eat(")") {
            return Ok(parameters);
        }
        self.list(|parser| parser.next_parameter(&mut parameters))?;
        self.expect(")").and(Ok(parameters))
    }

    fn next_parameter(&mut self, parameters: &mut Parameters) -> Result<()> {
        let has_optional = parameters.dummies.len() > parameters.required;
        if parameters.is_open {
            return error(self.lexer.position(), "`...` must end the list of dummies");
        } else if self.eat("...") {
            parameters.is_open = true;
        } else if has_optional {
            return error(self.lexer.position(), "only `...` can follow the optional dummies");
        } else if let Some(register) = self.register()? {
            if !register.is_output || register.first > 8 {
                return error(register.operand.span, "an entry takes R0 to R8, as `Rn->variable`");
            }
            parameters.registers.push(register);
        } else if let Some(optional) = self.after("(", |parser| parser.list(Self::dummy))? {
            parameters.dummies.extend(optional);
            self.expect(")")?;
        } else {
            parameters.dummies.push(self.dummy()?);
            parameters.required += 1;
        }
        Ok(())
    }
}

/// In a declaration, `10*15` is two bounds and not a product.
fn split_product(bound: Expr, bounds: &mut Vec<Expr>) {
    match bound.kind {
        ExprKind::Binary(Operator::Multiply, left, right) => {
            split_product(*left, bounds);
            bounds.push(*right);
        }
        _ => bounds.push(bound),
    }
}

//! Variables, calls and the intrinsic functions (sections 5 and 7).

use oldiron_frontend::Name;
use oldiron_ir::Position;

use super::{
    Parsed, Parser,
    scopes::{Meaning, Wanted},
};
use crate::{
    CHARACTER_BITS, MAX_CHARACTERS, WORD_BITS,
    program::{
        Actual, Beads, Call, CodeId, Constant, Expression, ItemId, Kind, Site, Sort, Type, Unary,
        Variable,
    },
    token::{Mark, Symbol, Token, Word},
};

fn integer(value: u64, position: Position) -> Expression {
    Expression { position, ty: Type::Integer, kind: Kind::Constant(Constant::Word(value)) }
}

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Parsed<Expression> {
        let position = self.span().start;
        if let Some(name) = self.optional_name() {
            return self.named_operand(&name);
        }
        let (ty, kind) = match self.peek().clone() {
            Symbol::Mark(Mark::Open) => {
                self.advance();
                let inside = self.operation(0)?;
                return self.expect(Mark::Close).and(Ok(inside));
            }
            Symbol::Mark(Mark::Bits | Mark::Characters | Mark::Pointer) => {
                let variable = self.variable()?;
                (self.type_of(&variable), Kind::Variable(variable))
            }
            Symbol::Status { list, value } if &*list == "S" => {
                self.advance();
                (Type::Unsigned, Kind::Status(value))
            }
            symbol => {
                let ty = match symbol {
                    Symbol::Integer(_) | Symbol::Status { .. } => Type::Integer,
                    Symbol::Real(_) => Type::Real,
                    Symbol::Text(codes) => Type::Character(codes.len() as u64),
                    Symbol::Word(Word::True | Word::False) => Type::Boolean,
                    _ => return Err(self.expected("an expression")),
                };
                (ty, Kind::Constant(self.constant(None)?))
            }
        };
        Ok(Expression { position, ty, kind })
    }

    pub(super) fn variable(&mut self) -> Parsed<Variable> {
        if self.eat(Mark::Pointer) {
            let name = self.name()?;
            let Meaning::Array { pointer: Some(item), .. } = self.meaning(&name)? else {
                return Err(self.error(name.span, format!("{name} is not a based array")));
            };
            self.expect(Mark::CloseAngle)?;
            return self.subscripted(&name, item, false);
        }
        let bits = [(Mark::Bits, 1), (Mark::Characters, CHARACTER_BITS)]
            .into_iter()
            .find(|it| self.eat(it.0));
        let beads = bits.map(|(_, bits)| self.beads(bits)).transpose()?;
        let name = self.name()?;
        let variable = self.named_variable(&name)?;
        if let Some(beads) = &beads {
            self.check_beads(&name, variable.item, beads)?;
        }
        Ok(Variable { beads: beads.map(Box::new), ..variable })
    }

    pub(super) fn named_variable(&mut self, name: &Name) -> Parsed<Variable> {
        match self.meaning(name)? {
            Meaning::Item(item) => self.subscripted(name, item, true),
            Meaning::Array { .. } => {
                Err(self.error(name.span, format!("{name} is an array: use one of its items")))
            }
            _ => Err(self.error(name.span, format!("{name} is not an item"))),
        }
    }

    pub(super) fn type_of(&self, variable: &Variable) -> Type {
        match &variable.beads {
            None => self.program.items[variable.item].ty.clone(),
            Some(beads) if beads.bits == 1 => Type::Unsigned,
            Some(beads) => {
                Type::Character(beads.count.integer().map_or(MAX_CHARACTERS, |it| it.max(1) as u64))
            }
        }
    }

    pub(super) fn call(&mut self, name: &Name) -> Parsed<Call> {
        let to = self.reference(name, Wanted::Subprogram);
        if self.program.targets[to].is_some_and(|callee| self.is_within(callee)) {
            return Err(self.error(
                name.span,
                format!("{name} is called from within itself, and SYMPL has no recursion"),
            ));
        }
        Ok(Call { to, actuals: self.bracketed(Mark::Open, |parser| parser.actual(false))? })
    }

    /// Whether the text being read is part of the subprogram that has this entry.
    pub(super) fn is_within(&self, entry: CodeId) -> bool {
        self.scopes
            .iter()
            .any(|scope| scope.routine.map(Site::In) == Some(self.program.code[entry].site))
    }

    fn named_operand(&mut self, name: &Name) -> Parsed<Expression> {
        let (ty, kind) = match (self.find(&name.text), &*name.text) {
            (None, "ABS") => {
                let operand = self.argument(Self::expression)?;
                return self.unary(Unary::Absolute, operand);
            }
            (None, "LOC") => {
                (Type::Integer, Kind::Location(self.argument(|it| it.actual(true))?.into()))
            }
            (Some(Meaning::Code(code)), _) => match self.program.code[code].sort.clone() {
                Sort::Function(ty) => (ty, Kind::Call(self.call(name)?)),
                _ => {
                    return Err(self.error(
                        name.span,
                        format!("{name} is not a function, so it has no value"),
                    ));
                }
            },
            _ => {
                let variable = self.named_variable(name)?;
                (self.type_of(&variable), Kind::Variable(variable))
            }
        };
        Ok(Expression { position: name.span.start, ty, kind })
    }

    fn argument<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let _level = self.nest()?;
        self.expect(Mark::Open)?;
        let argument = read(self)?;
        self.expect(Mark::Close).and(Ok(argument))
    }

    /// An array item is passed as a value, but LOC finds its place.
    fn actual(&mut self, is_located: bool) -> Parsed<Actual> {
        let _level = self.nest()?;
        let starts_enclosed = self.is(Mark::Open);
        if let Some(name) = self.optional_name() {
            let is_alone = self.is(Mark::Comma) || self.is(Mark::Close);
            match self.find(&name.text) {
                Some(Meaning::Array { words, .. }) => {
                    return self.subscripted(&name, words, false).map(Actual::Place);
                }
                None | Some(Meaning::Code(_) | Meaning::Formal) if is_alone => {
                    return Ok(Actual::Code(self.reference(&name, Wanted::Anything)));
                }
                _ => self.ahead.push(Token { kind: Symbol::Name(name.text), span: name.span }),
            }
        }
        let value = self.expression()?;
        match value.kind {
            Kind::Variable(it)
                if it.beads.is_none()
                    && (is_located || it.subscripts.is_empty() && !starts_enclosed) =>
            {
                Ok(Actual::Place(it))
            }
            _ if is_located => {
                Err(self.error(value.position, "LOC takes a name, with any subscripts"))
            }
            _ => Ok(Actual::Value(value)),
        }
    }

    /// An item's subscripts are 0 if they are left out. An array's name alone is its first word.
    fn subscripted(&mut self, name: &Name, item: ItemId, is_item: bool) -> Parsed<Variable> {
        let (position, mut subscripts) =
            (name.span.start, self.bracketed(Mark::OpenSquare, Self::arithmetic)?);
        self.program.items[item].mentions.push(position.line);
        let dimensions = self.program.items[item].dimensions.clone();
        if subscripts.is_empty() && is_item {
            if dimensions.iter().any(|it| (it.low, it.high) != (0, 0)) {
                self.lexer
                    .diagnostics
                    .warning(name.span, format!("{name} has no subscript, so 0 is assumed"));
            }
            subscripts.extend(dimensions.iter().map(|_| integer(0, position)));
        } else if !subscripts.is_empty() && subscripts.len() != dimensions.len() {
            let message = match dimensions.len() {
                0 => format!("{name} is a scalar, and takes no subscript"),
                1 => format!("{name} takes one subscript"),
                rank => format!("{name} takes {rank} subscripts"),
            };
            return Err(self.error(name.span, message));
        }
        Ok(Variable { position, item, subscripts, beads: None })
    }

    fn beads(&mut self, bits: u64) -> Parsed<Beads> {
        let first = self.arithmetic()?;
        let count =
            if self.eat(Mark::Comma) { self.arithmetic()? } else { integer(1, first.position) };
        self.expect(Mark::CloseAngle).and(Ok(Beads { bits, first, count }))
    }

    /// Beads may go past the item, but only those of a character item go past a word.
    fn check_beads(&mut self, name: &Name, item: ItemId, beads: &Beads) -> Parsed<()> {
        let ty = &self.program.items[item].ty;
        let room = (if ty.is_character() { MAX_CHARACTERS * CHARACTER_BITS } else { WORD_BITS }
            / beads.bits) as i64;
        let most = if beads.bits == 1 { WORD_BITS as i64 } else { room };
        let (first, count) =
            (beads.first.integer().unwrap_or(0), beads.count.integer().unwrap_or(0));
        if matches!(ty, Type::Boolean | Type::Status(_)) {
            Err(self.error(name.span, format!("{name} is of type {ty}, which has no beads")))
        } else if first < 0 || !(0..=most).contains(&count) || first + count > room {
            let message = format!(
                "the beads of {name} are numbered 0 to {}, and at most {most} are taken",
                room - 1
            );
            Err(self.error(beads.first.position, message))
        } else {
            Ok(())
        }
    }
}

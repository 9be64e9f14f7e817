//! Specification statements.

use std::ops::RangeInclusive;

use super::cursor::{Parser, is_letter, is_name_character};
use crate::{
    ast::{
        Constant, DataSet, Declaration, Declarator, DirectFile, Expr, ExprKind, Extent, ListItem,
        Name, Variable,
    },
    report::{Later, Problem, Result, refuse},
    types::DataType,
};

type Rule = fn(&mut Parser) -> Result<Declaration>;

const DECLARATIONS: &[(&str, Rule)] = &[
    ("DIMENSION", |it| it.dimension()),
    ("COMMON", |it| it.common()),
    ("EQUIVALENCE", |it| it.equivalence()),
    ("EXTERNAL", |it| it.external()),
    ("DATA", |it| it.data().map(Declaration::Data)),
    ("IMPLICIT", |it| it.implicit()),
    ("NAMELIST", |it| it.namelist()),
    ("DEFINEFILE", |it| it.define_file()),
    ("LEVEL", |it| it.storage_level()),
];

const TYPES: &[(&str, DataType)] = &[
    ("INTEGER", DataType::Integer),
    ("REAL", DataType::Real),
    ("DOUBLEPRECISION", DataType::Double),
    ("DOUBLECOMPLEX", DataType::DoubleComplex),
    ("DOUBLE", DataType::Double),
    ("COMPLEX", DataType::Complex),
    ("LOGICAL", DataType::Logical),
    ("ECS", DataType::Ecs),
];

const MOST_DIMENSIONS: usize = 7;

impl Parser<'_> {
    pub fn declaration(&mut self) -> Result<Option<Declaration>> {
        if let Some(rule) = self.choose(DECLARATIONS) {
            return rule(self).map(Some);
        }
        let is_loop = self.rest().contains(&b'=');
        let ty = if is_loop { None } else { self.data_type()? };
        ty.map(|ty| self.type_statement(ty)).transpose()
    }

    /// The words that name a type, with IBM's length, if they come next.
    pub fn data_type(&mut self) -> Result<Option<DataType>> {
        let start = self.at;
        let prefixed = self.eat("TYPE");
        let is_standard = !prefixed
            && !self.sees("ECS")
            && (self.sees("DOUBLEPRECISION") || !self.sees("DOUBLE"));
        let Some(ty) = self.choose(TYPES) else {
            self.at = start;
            return Ok(None);
        };
        if !is_standard {
            self.extension(start, "this name for a type");
        }
        self.length(ty).map(Some)
    }

    pub fn length(&mut self, ty: DataType) -> Result<DataType> {
        let start = self.at;
        if !self.eat("*") {
            return Ok(ty);
        }
        let bytes = self.unsigned("a length in bytes")?;
        self.ibm(start, "a length after `*`");
        let lengths =
            "the lengths are INTEGER*2 and *4, REAL*4 and *8, COMPLEX*8 and *16, LOGICAL*1 and *4";
        let problem =
            || Problem::new(self.since(start), format!("{ty} cannot have a length of {bytes}"));
        ty.with_length(bytes).ok_or_else(|| problem().with_note(lengths))
    }

    fn type_statement(&mut self, ty: DataType) -> Result<Declaration> {
        let mut sets = Vec::new();
        self.eat(",");
        let declarators = self.loose_list(|it| {
            let declarator = it.declarator(Some(ty))?;
            let start = it.at;
            if it.sees("/") {
                let whole = Variable { name: declarator.name.clone(), list: None };
                let items = vec![ListItem::Value(whole.into())];
                sets.push(DataSet { items, values: it.slashed_values()? });
                it.ibm(start, "an initial value in a type statement");
            }
            Ok(declarator)
        })?;
        Ok(Declaration::Entities(declarators, sets))
    }

    fn dimension(&mut self) -> Result<Declaration> {
        let declarators = self.loose_list(|it| {
            let declarator = it.declarator(None)?;
            let name = &declarator.name;
            if declarator.extents.is_empty() {
                return refuse(name.span, format!("{name} needs its dimensions, in parentheses"));
            }
            Ok(declarator)
        })?;
        Ok(Declaration::Entities(declarators, Vec::new()))
    }

    fn declarator(&mut self, ty: Option<DataType>) -> Result<Declarator> {
        let name = self.name()?;
        let ty = ty.map(|ty| self.length(ty)).transpose()?;
        let start = self.at;
        let extents =
            if self.sees("(") { self.parenthesised_list(Self::extent)? } else { Vec::new() };
        if extents.len() > MOST_DIMENSIONS {
            return refuse(
                self.since(start),
                format!("an array may have at most {MOST_DIMENSIONS} dimensions"),
            );
        }
        if extents.len() > 3 {
            self.ibm(start, "an array of more than three dimensions");
        }
        Ok(Declarator { name, ty: ty.map(|ty| self.length(ty)).transpose()?, extents })
    }

    fn extent(&mut self) -> Result<Extent> {
        if self.sees("*") {
            return Err(Problem::later(self.here(), "`*` as a dimension", Later::Fortran77)
                .with_note("write 1 instead"));
        }
        let extent = self.expression()?;
        match extent.kind {
            _ if self.sees(":") => {
                Err(Problem::later(self.here(), "a lower bound", Later::Fortran77))
            }
            ExprKind::Constant(Constant::Integer(size @ 1..)) => Ok(Extent::Fixed(size as u64)),
            ExprKind::Constant(Constant::Bits(size @ 1..)) => {
                Ok(Extent::Fixed(size.try_into().unwrap_or(u64::MAX)))
            }
            ExprKind::Variable(Variable { name, list: None }) => Ok(Extent::Adjustable(name)),
            ExprKind::Binary(..) => {
                Err(Problem::later(extent.span, "an expression as a dimension", Later::Fortran77))
            }
            _ => refuse(
                extent.span,
                "a dimension is a positive integer constant or an integer variable",
            ),
        }
    }

    fn common(&mut self) -> Result<Declaration> {
        let blocks = self.groups(Self::block_name, |it| it.declarator(None))?;
        Ok(Declaration::Common(blocks))
    }

    fn block_name(&mut self) -> Result<Name> {
        let start = self.at;
        if !self.eat("/") {
            return Ok(Name { text: "".into(), span: self.here() });
        }
        let mut text = self.take_while(is_name_character);
        if text.starts_with(|first: char| first.is_ascii_digit()) {
            self.extension(start, "a numbered common block");
            // Leading zeros do not count, but `/0/` is not blank common.
            while let Some(rest) = text.strip_prefix('0').filter(|rest| !rest.is_empty()) {
                text = rest;
            }
        }
        self.expect("/")?;
        Ok(Name { text: text.into(), span: self.since(start) })
    }

    fn namelist(&mut self) -> Result<Declaration> {
        self.extension(0, "NAMELIST");
        let group_name = |it: &mut Self| {
            it.expect("/")?;
            let name = it.name()?;
            it.expect("/").map(|()| name)
        };
        self.groups(group_name, Self::name).map(Declaration::Namelist)
    }

    /// `/name/ item, item /name/ item`, with commas to spare or missing next to a mark.
    fn groups<T>(
        &mut self,
        title: impl Fn(&mut Self) -> Result<Name>,
        item: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<(Name, Vec<T>)>> {
        let mut groups = Vec::new();
        while groups.is_empty() || !self.at_end() {
            let (name, mut items) = (title(self)?, Vec::new());
            self.eat(",");
            while items.is_empty() || !(self.at_end() || self.sees("/")) {
                self.check_item_follows()?;
                items.push(item(self)?);
                self.eat(",");
            }
            groups.push((name, items));
        }
        Ok(groups)
    }

    fn equivalence(&mut self) -> Result<Declaration> {
        let sets = self.loose_list(|it| {
            let start = it.at;
            let set = it.parenthesised_list(Self::variable)?;
            if set.len() < 2 {
                return refuse(it.since(start), "an EQUIVALENCE set has at least two members");
            }
            Ok(set)
        });
        sets.map(Declaration::Equivalence)
    }

    /// IBM's `&` before a name says that the routine is not the library's.
    fn external(&mut self) -> Result<Declaration> {
        let names = self.list(|it| {
            it.eat("&");
            it.name()
        });
        names.map(Declaration::External)
    }

    fn implicit(&mut self) -> Result<Declaration> {
        self.extension(0, "IMPLICIT");
        let rules = self.list(|it| {
            if it.sees("CHARACTER") {
                return Err(Problem::later(it.here(), "CHARACTER", Later::Fortran77));
            }
            let Some(ty) = it.data_type()? else { return it.expected("a type") };
            it.parenthesised_list(|it| Ok((ty, it.letters()?)))
        })?;
        Ok(Declaration::Implicit(rules.into_iter().flatten().collect()))
    }

    /// `$` comes after Z in IBM's alphabet.
    fn letters(&mut self) -> Result<RangeInclusive<u8>> {
        let start = self.at;
        let letter = |it: &mut Self| match it.peek() {
            letter if is_letter(letter) => {
                it.at += 1;
                Ok(if letter == b'$' { b'Z' + 1 } else { letter })
            }
            _ => it.expected("a letter"),
        };
        let first = letter(self)?;
        let last = if self.eat("-") { letter(self)? } else { first };
        if last < first {
            return refuse(self.since(start), "these letters are not in alphabetical order");
        }
        Ok(first..=last)
    }

    fn define_file(&mut self) -> Result<Declaration> {
        self.ibm(0, "DEFINE FILE");
        let number = |it: &mut Self| {
            let start = it.at;
            let kind = match is_letter(it.peek()) {
                true => ExprKind::Variable(Variable { name: it.name()?, list: None }),
                false => ExprKind::Constant(Constant::Integer(it.unsigned("a number")?.into())),
            };
            Ok(Expr { kind, span: it.since(start) })
        };
        let files = self.list(|it| {
            let unit = number(it)?;
            it.parenthesised(|it| {
                let records = it.before_comma(number)?;
                let size = it.before_comma(number)?;
                let Some(counts_characters) =
                    it.choose(&[("L,", true), ("E,", true), ("U,", false)])
                else {
                    return it.expected("L, E or U, and the associated variable");
                };
                Ok(DirectFile { unit, records, size, counts_characters, associated: it.name()? })
            })
        });
        files.map(Declaration::DefineFile)
    }

    /// CDC's `LEVEL 2, A, B` chose among kinds of memory, and there is one kind here.
    fn storage_level(&mut self) -> Result<Declaration> {
        self.extension(0, "LEVEL");
        self.unsigned("a level")?;
        self.expect(",")?;
        self.list(Self::name)?;
        Ok(Declaration::Entities(Vec::new(), Vec::new()))
    }
}

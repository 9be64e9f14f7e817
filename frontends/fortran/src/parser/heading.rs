//! The statements that start a unit, an entry or an overlay.

use super::cursor::{Parser, is_letter, is_name_character};
use crate::{
    ast::{File, Heading, Name, Overlay, UnitKind},
    report::{Result, refuse},
    types::DataType,
};

const GREATEST_LEVEL: u8 = 0o77;

/// CDC's RUN compiler let a heading say which FORTRAN its unit was in. All are one here.
const DIALECTS: &[(&str, ())] = &[("FORTRANII", ()), ("FORTRANIV", ()), ("FORTRANVI", ())];

impl Parser<'_> {
    /// A unit's heading, if that is what the statement is.
    ///
    /// `REAL FUNCTION A(N)` could also declare an array, but no program means it to.
    pub fn heading(&mut self) -> Result<Option<(UnitKind, Heading)>> {
        if self.choose(DIALECTS).is_some() {
            self.extension(0, "a dialect before a heading");
        }
        Ok(Some(if self.eat("SUBROUTINE") {
            (UnitKind::Subroutine, self.name().and_then(|name| self.dummies(name))?)
        } else if self.eat("PROGRAM") {
            self.extension(0, "the PROGRAM line");
            let name = self.name()?;
            let has_files = !self.eat("()") && self.sees("(");
            let files = if has_files { self.parenthesised_list(Self::file)? } else { Vec::new() };
            (UnitKind::Program(files), Heading::bare(name))
        } else if self.eat("BLOCKDATA") {
            if !self.at_end() {
                self.name()?;
                self.extension(0, "a name for BLOCK DATA");
            }
            let name = Name { text: "BLOCKDATA".into(), span: self.since(0) };
            (UnitKind::BlockData, Heading::bare(name))
        } else {
            return self.function_heading();
        }))
    }

    pub fn entry(&mut self) -> Result<Heading> {
        self.extension(0, "ENTRY");
        let (name, start) = (self.name()?, self.at);
        let heading = self.dummies(name)?;
        if heading.dummies.is_some() {
            self.ibm(start, "ENTRY with its own arguments");
        }
        Ok(heading)
    }

    /// The rest of `OVERLAY(file,primary,secondary)`.
    pub fn overlay(&mut self) -> Result<Overlay> {
        self.extension(0, "OVERLAY");
        let overlay = self.parenthesised(|it| {
            if is_letter(it.peek()) {
                it.before_comma(Self::name)?;
            }
            let primary = it.before_comma(Self::level)?;
            let secondary = it.level()?;
            // What follows is for the loader: an origin, or a count of overlays.
            it.take_while(|byte| byte != b')');
            Ok(Overlay { primary, secondary })
        })?;
        if overlay.primary == 0 && overlay.secondary != 0 {
            return refuse(self.since(0), "the main overlay cannot have secondary overlays");
        }
        self.eat(".");
        Ok(overlay)
    }

    fn level(&mut self) -> Result<u8> {
        let start = self.at;
        let level =
            u8::from_str_radix(self.digits(), 8).ok().filter(|&level| level <= GREATEST_LEVEL);
        self.eat("B");
        level.map_or_else(
            || refuse(self.since(start), "an overlay level is an octal number up to 77"),
            Ok,
        )
    }

    fn function_heading(&mut self) -> Result<Option<(UnitKind, Heading)>> {
        let remarks = self.findings.remarks.len();
        let ty = self.data_type()?;
        if !(self.eat("FUNCTION") && is_letter(self.peek())) {
            self.findings.remarks.truncate(remarks);
            self.at = 0;
            return Ok(None);
        }
        let name = self.name()?;
        let ty = match ty {
            Some(ty) if ty != DataType::Ecs => Some(self.length(ty)?),
            Some(_) => return refuse(name.span, "a function cannot be of type ECS"),
            None => None,
        };
        let heading = self.dummies(name)?;
        if heading.dummies.as_ref().is_none_or(Vec::is_empty) {
            self.extension(0, "a function without arguments");
        }
        Ok(Some((UnitKind::Function(ty), heading)))
    }

    fn dummies(&mut self, name: Name) -> Result<Heading> {
        let mut heading = Heading::bare(name);
        if self.eat("()") {
            heading.dummies = Some(Vec::new());
        } else if self.sees("(") {
            let list = self.parenthesised_list(Self::dummy)?;
            heading.stars = list.iter().filter(|dummy| dummy.is_none()).count();
            heading.dummies = Some(list.into_iter().flatten().collect());
        }
        let start = self.at;
        if self.eat(",RETURNS") || self.eat("RETURNS") {
            self.extension(start, "a RETURNS list");
            heading.returns = self.parenthesised_list(Self::name)?;
        }
        Ok(heading)
    }

    /// A name, or `None` for `*`. IBM's `/X/` asks for what every dummy gets here: its address.
    fn dummy(&mut self) -> Result<Option<Name>> {
        let start = self.at;
        if self.eat("*") {
            self.ibm(start, "`*` as a dummy argument");
            return Ok(None);
        }
        let slashed = self.eat("/");
        let name = self.name()?;
        if slashed {
            self.expect("/")?;
            self.ibm(start, "a dummy argument between slashes");
        }
        Ok(Some(name))
    }

    /// Buffer sizes, record lengths and record counts are read and have no effect.
    fn file(&mut self) -> Result<File> {
        let (name, mut same_as) = (self.name()?, None);
        if self.sees("(") {
            self.parenthesised(|it| it.unsigned("a number of records"))?;
        }
        if self.eat("=") {
            if is_letter(self.peek()) {
                same_as = Some(self.name()?);
            } else if self.take_while(|byte| is_name_character(byte) || byte == b'/').is_empty() {
                return self.expected("a file or a buffer size");
            }
        }
        Ok(File { name, same_as })
    }
}

impl Heading {
    pub(super) fn bare(name: Name) -> Self {
        Self { name, dummies: None, returns: Vec::new(), stars: 0 }
    }
}

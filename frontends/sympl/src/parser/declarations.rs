//! Scalars, status lists, switches and labels, and where COMMON, XDEF and XREF put them.

use std::rc::Rc;

use oldiron_frontend::{Name, StatusList, layout::Extent};

use super::{
    Parsed, Parser,
    scopes::{Meaning, Wanted},
};
use crate::{
    MAX_CHARACTERS,
    program::{Area, AreaId, Home, Item, Site, Sort, Type, external_name},
    token::{Mark, Symbol, Word},
};

impl Parser<'_> {
    pub(super) fn at_declaration(&mut self) -> bool {
        use Word::*;
        matches!(
            self.peek(),
            Symbol::Word(
                Array
                    | Based
                    | Common
                    | Fprc
                    | Func
                    | Item
                    | Label
                    | Proc
                    | Status
                    | Switch
                    | Xdef
                    | Xref
            )
        )
    }

    pub(super) fn declaration(&mut self) -> Parsed<()> {
        let Symbol::Word(word) = self.peek().clone() else {
            return Err(self.expected("a declaration"));
        };
        if matches!(word, Word::Item | Word::Array | Word::Based | Word::Switch) {
            return self.data(&mut Home::Own);
        }
        self.advance();
        match word {
            Word::Status => self.status_declaration(),
            Word::Label => self.promises(Sort::Label),
            Word::Fprc => self.promises(Sort::Procedure),
            Word::Common => self.common(),
            Word::Xdef => self.group(&mut Self::exported),
            Word::Xref => self.group(&mut Self::imported),
            _ => self.subprogram(word),
        }
    }

    /// One of these letters, for which a DEF name is not expanded.
    pub(super) fn descriptor(&mut self, letters: &str) -> Option<char> {
        loop {
            if let Symbol::Name(name) = &self.written().kind
                && let Some(letter) = letters.chars().find(|&it| name.chars().eq([it]))
            {
                self.advance();
                return Some(letter);
            } else if !self.expand() {
                return None;
            }
        }
    }

    /// The type of an array item, whose size comes later.
    pub(super) fn bare_type(&mut self) -> Parsed<Type> {
        Ok(match self.descriptor("IURBCS") {
            Some('U') => Type::Unsigned,
            Some('R') => Type::Real,
            Some('B') => Type::Boolean,
            Some('C') => Type::Character(1),
            Some('S') => {
                let list = self.expect(Mark::Colon).and_then(|()| self.name())?;
                Type::Status(self.status_list(&list)?)
            }
            _ => Type::Integer,
        })
    }

    pub(super) fn scalar_type(&mut self) -> Parsed<Type> {
        let ty = self.bare_type()?;
        if !ty.is_character() {
            return Ok(ty);
        }
        self.expect(Mark::Open)?;
        let length = self.bounded("a length in characters", 1, MAX_CHARACTERS as i64)?;
        self.expect(Mark::Close)?;
        Ok(Type::Character(length as u64))
    }

    /// A common block goes on after the area.
    pub(super) fn area(&mut self, name: &Name, words: u64, home: &mut Home) -> AreaId {
        let area = Area { name: name.clone(), words, home: home.clone() };
        if let Home::Common(_, next) = home {
            *next += words;
        }
        self.program.areas.push(area)
    }

    /// An item at the start of an area.
    pub(super) fn item(&self, name: &Name, ty: Type, area: AreaId) -> Item {
        Item {
            name: name.clone(),
            extent: Extent { word: 0, stride: 1, first: 0, size: ty.bits() },
            ty,
            routine: self.routine(),
            area,
            is_based: false,
            dimensions: Rc::default(),
            mentions: Vec::new(),
        }
    }

    fn promises(&mut self, sort: Sort) -> Parsed<()> {
        self.list(|it| it.name().map(|name| it.declare_code(&name, sort.clone(), Site::Promised)))?;
        self.semicolon()
    }

    fn data(&mut self, home: &mut Home) -> Parsed<()> {
        if self.eat(Word::Item) {
            self.list(|parser| parser.scalar(home))?;
            self.semicolon()
        } else if self.eat(Word::Based) {
            self.group(&mut |parser| parser.array(true, home))
        } else if !matches!(home, Home::Common(..)) && self.eat(Word::Switch) {
            self.switch(home)
        } else if self.is(Word::Array) {
            self.array(false, home)
        } else {
            Err(self.expected("a declaration of data"))
        }
    }

    fn scalar(&mut self, home: &mut Home) -> Parsed<()> {
        let name = self.name()?;
        let ty = self.scalar_type().inspect_err(|_| self.bind(&name, Meaning::Broken))?;
        let area = self.area(&name, ty.words(), home);
        let item = self.item(&name, ty.clone(), area);
        let item = self.program.items.push(item);
        self.bind(&name, Meaning::Item(item));
        if !self.eat(Mark::Equals) {
            return Ok(());
        }
        let (span, value) = (self.span(), self.constant(Some(&ty))?);
        self.preset(item, 0, value, span)
    }

    /// It may be any name, even a reserved word or a DEF name.
    fn status_name(&mut self) -> Parsed<Name> {
        let text = match &self.written().kind {
            Symbol::Name(text) => text.clone(),
            Symbol::Word(word) => word.text().into(),
            _ => return Err(self.expected("the name of a status")),
        };
        Ok(Name { text, span: self.advance().span })
    }

    fn status_declaration(&mut self) -> Parsed<()> {
        let (name, mut list) = (self.name()?, StatusList::default());
        for value in self.list(Self::status_name)? {
            if !list.add(&value.text) {
                self.error(value.span, format!("{value} is in this list already"));
            }
        }
        if self.scope().status_lists.insert(name.text.clone(), list.into()).is_some() {
            self.error(name.span, format!("{name} is declared twice"));
        }
        self.semicolon()
    }

    fn switch(&mut self, home: &Home) -> Parsed<()> {
        let name = self.name()?;
        let list = self.eat(Mark::Colon).then(|| self.name().and_then(|it| self.status_list(&it)));
        let list = list.transpose().inspect_err(|_| self.bind(&name, Meaning::Broken))?;
        let site = if *home == Home::Imported { Site::External } else { Site::In(self.routine()) };
        let switch = self.declare_code(&name, Sort::Switch(list.clone()), site);
        let mut cases = Vec::new();
        if site != Site::External {
            self.list(|parser| {
                let label = parser.optional_name().map(|it| parser.reference(&it, Wanted::Label));
                let Some(list) = &list else {
                    cases.push(label);
                    return Ok(());
                };
                let status = parser.expect(Mark::Colon).and_then(|()| parser.status_name())?;
                let value = parser.status_value(list, &status.text, status.span)? as usize;
                cases.resize(list.names().len(), None);
                match std::mem::replace(&mut cases[value], label) {
                    Some(_) => {
                        Err(parser.error(status.span, format!("{status} has a label already")))
                    }
                    None => Ok(()),
                }
            })?;
        }
        let switch = &mut self.program.code[switch];
        (switch.cases, switch.is_exported) = (cases, *home == Home::Exported);
        self.semicolon()
    }

    fn common(&mut self) -> Parsed<()> {
        let block = self.optional_name().map_or("".into(), |name| external_name(&name.text).into());
        self.eat(Mark::Semicolon);
        let mut home = Home::Common(block, 0);
        self.group(&mut |parser| parser.data(&mut home))
    }

    fn exported(&mut self) -> Parsed<()> {
        if [Word::Proc, Word::Func, Word::Label].into_iter().any(|word| self.eat(word)) {
            self.list(|parser| {
                let name = parser.name()?;
                parser.reference(&name, Wanted::Export);
                parser.scalar_type()
            })?;
            return self.semicolon();
        }
        self.data(&mut Home::Exported)
    }

    fn imported(&mut self) -> Parsed<()> {
        let Some(word) = [Word::Proc, Word::Func, Word::Label].into_iter().find(|&it| self.eat(it))
        else {
            return self.data(&mut Home::Imported);
        };
        self.list(|parser| {
            let name = parser.name()?;
            let sort = match word {
                Word::Proc => Sort::Procedure,
                Word::Func => Sort::Function(parser.scalar_type()?),
                _ => Sort::Label,
            };
            Ok(parser.declare_code(&name, sort, Site::External))
        })?;
        self.semicolon()
    }
}

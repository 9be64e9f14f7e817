//! Modules, procedures, functions and their entries (sections 3 and 7).

use oldiron_frontend::Name;

use super::{
    Parsed, Parser,
    scopes::{Meaning, Scope},
};
use crate::{
    program::{Action, AreaId, CodeId, Formal, Home, Routine, Site, Sort, Statement},
    token::{Mark, Symbol, Word},
};

/// The parameters, each with whether it is called by value, and the sort of subprogram.
type Heading = (Vec<(Name, bool)>, Sort);

impl Parser<'_> {
    pub(super) fn module(&mut self) {
        let word = [Word::Prgm, Word::Proc, Word::Func].into_iter().find(|&word| self.eat(word));
        let name = match word {
            Some(_) => self.name(),
            None => Err(self.expected("PRGM, PROC or FUNC, to start a module")),
        };
        let heading = name.and_then(|name| Ok((self.heading(word == Some(Word::Func))?, name)));
        let (heading, name) = heading.unwrap_or_else(|_| {
            self.recover();
            ((Vec::new(), Sort::Procedure), Name { text: "".into(), span: self.previous })
        });
        self.program.is_main = word == Some(Word::Prgm);
        self.routine_body(&name, heading, |parser, body| {
            while !parser.is(Word::Term) && !parser.is(Symbol::End) {
                if parser.eat(Word::End) {
                    parser.error(parser.previous, "this END has no BEGIN");
                } else {
                    parser.sentence(body);
                }
            }
        });
        self.check_controls_closed();
        if !self.eat(Word::Term) {
            self.error(self.previous, "a module must end with TERM, after this");
        }
        self.close_scope();
    }

    /// What follows PROC or FUNC.
    pub(super) fn subprogram(&mut self, word: Word) -> Parsed<()> {
        let _level = self.nest()?;
        let name = self.name()?;
        let heading =
            self.heading(word == Word::Func).inspect_err(|_| self.bind(&name, Meaning::Broken))?;
        match self.scope().names.get(&name.text) {
            Some(Meaning::Formal) => _ = self.declare_code(&name, heading.1, Site::Promised),
            _ => self.routine_body(&name, heading, Self::governed),
        }
        Ok(())
    }

    /// What follows ENTRY.
    pub(super) fn entry(&mut self, code: &mut Vec<Statement>) -> Parsed<()> {
        let is_function = self.advance().kind == Word::Func.into();
        let name = self.name()?;
        let heading = self.heading(is_function)?;
        if self.program.is_main && self.scopes.len() == 2 {
            return Err(self.error(name.span, "a main program has no other entry"));
        }
        let entry = self.add_entry(&name, heading);
        code.push(Statement { position: name.span.start, action: Action::Mark(entry) });
        Ok(())
    }

    fn heading(&mut self, is_function: bool) -> Parsed<Heading> {
        let formals = self.bracketed(Mark::Open, |parser| {
            let by_value = parser.eat(Mark::Open);
            let name = parser.name()?;
            if by_value {
                parser.expect(Mark::Close)?;
            }
            Ok((name, by_value))
        })?;
        let sort = if is_function { Sort::Function(self.scalar_type()?) } else { Sort::Procedure };
        self.semicolon()?;
        Ok((formals, sort))
    }

    fn routine_body(
        &mut self,
        name: &Name,
        heading: Heading,
        read: impl FnOnce(&mut Self, &mut Vec<Statement>),
    ) {
        let start = name.span.start;
        let routine = Routine { entries: Vec::new(), body: Vec::new(), end: start, lines: 0..=0 };
        let (id, mut scope, mut body) =
            (self.program.routines.push(routine), Scope::default(), Vec::new());
        scope.routine = Some(id);
        self.scopes.push(scope);
        self.add_entry(name, heading);
        read(self, &mut body);
        let routine = &mut self.program.routines[id];
        (routine.body, routine.end) = (body, self.previous.start);
        routine.lines = start.line..=routine.end.line;
        self.program.inside_out.push(id);
        self.bind_formals();
        self.close_scope();
    }

    /// Its name belongs to the scope around the subprogram. All the entries share one value.
    fn add_entry(&mut self, name: &Name, (formals, sort): Heading) -> CodeId {
        let (routine, level) = (self.routine(), self.scopes.len() - 2);
        let entry = self.add_code(name, sort.clone(), Site::In(routine));
        self.program.code[entry].is_exported = level == 0;
        self.bind_at(level, name, Meaning::Code(entry));
        if let Sort::Function(ty) = sort {
            let earlier = self.program.routines[routine]
                .entries
                .iter()
                .find_map(|&it| self.program.code[it].result);
            let area = earlier
                .map(|it| self.program.items[it].area)
                .unwrap_or_else(|| self.area(name, 0, &mut Home::Own));
            let words = &mut self.program.areas[area].words;
            *words = ty.words().max(*words);
            let result = self.item(name, ty, area);
            self.program.code[entry].result = Some(self.program.items.push(result));
        }
        self.program.routines[routine].entries.push(entry);
        let scope = self.scope();
        for (formal, _) in &formals {
            scope.names.entry(formal.text.clone()).or_insert(Meaning::Formal);
        }
        scope.headings.push((entry, formals));
        entry
    }

    /// An entry may name what was declared before it, so parameters are known only at the end.
    fn bind_formals(&mut self) {
        let mut by_value = indexmap::IndexMap::new();
        for (entry, names) in std::mem::take(&mut self.scope().headings) {
            for (name, is_value) in names {
                match by_value.insert(name.text.clone(), (entry, is_value)) {
                    Some((same, _)) if same == entry => {
                        _ = self.error(name.span, format!("{name} is a parameter twice"))
                    }
                    Some((_, earlier)) if earlier != is_value => {
                        self.error(
                            name.span,
                            format!("{name} is called by value in one entry and not in another"),
                        );
                    }
                    _ => {}
                }
                let formal = self.formal(&name, is_value).ok();
                self.program.code[entry].formals.extend(formal);
            }
        }
    }

    fn formal(&mut self, name: &Name, by_value: bool) -> Parsed<Formal> {
        if !by_value && matches!(self.find(&name.text), Some(Meaning::Formal)) {
            self.declare_code(name, Sort::Label, Site::Promised);
        }
        let (area, scalar) = match self.meaning(name)? {
            Meaning::Item(item) if self.program.items[item].is_scalar() => {
                (self.program.items[item].area, Some(item))
            }
            Meaning::Array { words, .. } if !by_value => (self.program.items[words].area, None),
            Meaning::Code(code) if !by_value => (self.formal_code(name, code)?, None),
            _ if by_value => {
                return Err(self.error(
                    name.span,
                    format!("{name} is not a scalar, so it has no value to pass"),
                ));
            }
            _ => return Err(self.error(name.span, format!("{name} cannot be a parameter"))),
        };
        if let Home::Common(..) | Home::Exported = self.program.areas[area].home {
            return Err(self.error(
                name.span,
                format!("{name} is a parameter, so it cannot be in COMMON or XDEF"),
            ));
        }
        self.program.areas[area].home = if by_value { Home::Own } else { Home::Formal };
        Ok(Formal { area, scalar })
    }

    fn formal_code(&mut self, name: &Name, code: CodeId) -> Parsed<AreaId> {
        match (self.program.code[code].site, &self.program.code[code].sort) {
            (Site::Formal(area), _) => Ok(area),
            (Site::In(_), _) | (_, Sort::Switch(_)) => {
                Err(self.error(name.span, format!("{name} cannot be a parameter")))
            }
            _ => {
                let area = self.area(name, 0, &mut Home::Formal);
                self.program.code[code].site = Site::Formal(area);
                Ok(area)
            }
        }
    }
}

//! One pass over one module: its symbols, literals and messages, and the object that comes of it.

use std::sync::Arc;

use indexmap::IndexMap;
use oldiron_ir::{Diagnostic, Location};
use oldiron_machine::Target;
use oldiron_object::{Export, Import, MarkKind, Object, Place, SectionKind, Symbol};
use rustc_hash::FxBuildHasher;

use crate::{
    Constant, Cursor, Kind, Problem, Result, Syntax, Value, Word, cursor::is_name_character,
    pragma::Pragmas, section::Area,
};

type Table<T> = IndexMap<String, T, FxBuildHasher>;

/// The state of a pass, on which a [`Syntax`] works.
pub struct Assembly {
    pub(crate) target: Target,
    pub(crate) term: fn(&mut Self, &mut Cursor) -> Result<Value>,
    pub(crate) pragmas: Pragmas,
    pub(crate) areas: Vec<Area>,
    pub(crate) area: Option<usize>,
    pub(crate) previous_area: Option<usize>,
    /// The areas that the pass before found to be dummies.
    pub(crate) dummies: Vec<usize>,
    pub(crate) line: u32,
    /// The size of the field that is being read, to which COMPASS justifies characters.
    pub field_bits: u32,
    file: Arc<str>,
    symbols: Table<Definition>,
    /// Those of the pass before, which stand in for the ones not yet met.
    earlier: Table<Definition>,
    imports: Table<Location>,
    exports: Table<Location>,
    main: Option<String>,
    /// The literals that wait for a pool, and how many pools there have been.
    literals: Table<Constant>,
    pools: u32,
    in_literal: bool,
    diagnostics: Vec<Diagnostic>,
    card_has_error: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Definition {
    value: Value,
    line: u32,
    /// Whether SET made it, and may change it.
    variable: bool,
}

impl Assembly {
    pub(crate) fn new<S: Syntax>(file: &str) -> Self {
        Self {
            target: S::TARGET,
            term: S::term,
            pragmas: Pragmas::default(),
            areas: Vec::new(),
            area: None,
            previous_area: None,
            dummies: Vec::new(),
            line: 0,
            field_bits: S::TARGET.word_bits(),
            file: file.into(),
            symbols: Table::default(),
            earlier: Table::default(),
            imports: Table::default(),
            exports: Table::default(),
            main: None,
            literals: Table::default(),
            pools: 0,
            in_literal: false,
            diagnostics: Vec::new(),
            card_has_error: false,
        }
    }

    /// The start of the next pass.
    pub(crate) fn again<S: Syntax>(self) -> Self {
        let dummies = (0..self.areas.len()).filter(|&it| self.areas[it].kind == Kind::Dummy);
        Self { dummies: dummies.collect(), earlier: self.symbols, ..Self::new::<S>(&self.file) }
    }

    /// A symbol whose value is not what the pass before took it for.
    pub(crate) fn unsettled(&self) -> Option<(&String, u32)> {
        let changed = self.symbols.iter().find(|(name, it)| self.earlier.get(*name) != Some(it));
        let lost = || self.earlier.iter().find(|(name, _)| !self.symbols.contains_key(*name));
        changed.or_else(lost).map(|(name, definition)| (name, definition.line))
    }

    /// The value of a symbol. An undefined one is an error, but the statement keeps its size.
    pub fn symbol(&mut self, name: &Word) -> Value {
        self.find(&name.text).unwrap_or_else(|| {
            self.report(Err(name.problem(format!("undefined symbol {}", name.text))));
            Value::number(0)
        })
    }

    pub fn find(&self, name: &str) -> Option<Value> {
        self.symbols.get(name).or_else(|| self.earlier.get(name)).map(|it| it.value)
    }

    /// Gives a label, if there is one, the address in hand.
    pub fn label(&mut self, label: &Word, length: u32) {
        if !label.is_empty() {
            let value = Value { length, ..self.here() };
            self.mark(MarkKind::Name(label.text.clone()));
            let outcome = self.define(label, value, false);
            self.report(outcome);
        }
    }

    /// EQU, or SET if `variable`.
    pub fn equate(&mut self, label: &Word, value: Value, variable: bool) -> Result<()> {
        // A value built on an undefined symbol must not pass for a real one in the next pass.
        if self.card_has_error { Ok(()) } else { self.define(label, value, variable) }
    }

    /// Defines the label of a statement in error, so that its uses are not errors too.
    pub fn excuse(&mut self, label: &Word) {
        let here = self.here();
        self.define(label, here, false).unwrap_or_default();
    }

    fn define(&mut self, name: &Word, value: Value, variable: bool) -> Result<()> {
        let text = &name.text;
        if text.is_empty() {
            return Err(name.problem("this statement needs a label"));
        } else if text.contains('&') {
            return Err(name.problem("variable symbols and macros are not supported"));
        } else if !text.chars().all(is_name_character) || text.chars().all(|it| it.is_ascii_digit())
        {
            return Err(name.problem(format!("`{}` cannot be a symbol", text.escape_debug())));
        }
        match self.symbols.get(text) {
            Some(first) if !(first.variable && variable) => Err(name
                .problem(format!("duplicate symbol {text}: it is defined on line {}", first.line))),
            _ => {
                self.symbols.insert(text.clone(), Definition { value, line: self.line, variable });
                Ok(())
            }
        }
    }

    /// The address of a name that the linker is to find, without making it a symbol.
    pub fn external(&mut self, name: &Word) -> Value {
        let location = self.locate(name.column);
        let entry = self.imports.entry(name.text.clone());
        let index = entry.index();
        entry.or_insert(location);
        Value::address(Symbol::Import(index), 0)
    }

    /// A list of names that other modules define.
    pub fn import_all(&mut self, text: &mut Cursor) -> Result<()> {
        text.list(|text| {
            let name = text.name()?;
            let value = self.external(&name);
            let repeated = self.symbols.get(&name.text).is_some_and(|it| it.value == value);
            if repeated { Ok(()) } else { self.define(&name, value, false) }
        })
    }

    /// A list of names that other modules may use.
    pub fn export_all(&mut self, text: &mut Cursor) -> Result<()> {
        text.list(|text| self.export(&text.name()?))
    }

    pub fn export(&mut self, name: &Word) -> Result<()> {
        let value = self.symbol(name);
        if self.place(value).is_none() {
            return Err(name.problem(format!("{} is not a place in this module", name.text)));
        }
        let location = self.locate(name.column);
        self.exports.entry(name.text.clone()).or_insert(location);
        Ok(())
    }

    /// The operand of END, which makes the module a main program.
    pub(crate) fn end(&mut self, text: &mut Cursor) -> Result<()> {
        if text.at_end() || text.eat(',') {
            return Ok(());
        }
        let name = text.name()?;
        self.export(&name)?;
        self.main = Some(name.text);
        text.end()
    }

    /// The address that a literal will have in the next pool. Equal ones share it.
    pub fn literal(&mut self, constant: Constant) -> Value {
        let key = format!("={} {:?}", self.pools, constant.fields);
        let value = self.find(&key).unwrap_or_else(|| self.here());
        self.literals.insert(key, constant);
        value
    }

    /// Says whether a literal is being read already, and notes that one is.
    pub fn enter_literal(&mut self) -> bool {
        std::mem::replace(&mut self.in_literal, true)
    }

    pub fn leave_literal(&mut self) {
        self.in_literal = false;
    }

    pub(crate) fn has_literals(&self) -> bool {
        !self.literals.is_empty()
    }

    /// Places the literals that wait, from a multiple of two words. Those whose sizes need the
    /// strictest alignment come first.
    pub fn pool(&mut self) -> Result<()> {
        let (mut literals, pair) =
            (std::mem::take(&mut self.literals), 2 * u64::from(self.target.word_bits()));
        let strictness =
            |it: &Constant| (0..4).find(|halvings| it.bits().is_multiple_of(pair >> halvings));
        literals.sort_by_cached_key(|_, constant| strictness(constant));
        self.pools += 1;
        if !literals.is_empty() {
            let gap = self.gap_to(pair);
            self.skip(gap)?;
        }
        for (key, constant) in literals {
            let value = self.here();
            self.symbols.insert(key, Definition { value, line: self.line, variable: false });
            self.emit_data(&constant)?;
        }
        Ok(())
    }

    pub(crate) fn begin_card(&mut self, line: u32) {
        (self.line, self.card_has_error) = (line, false);
    }

    /// Keeps the first error of each card. Later ones mostly follow from it.
    pub fn report(&mut self, outcome: Result<()>) {
        if let Err(problem) = outcome
            && !std::mem::replace(&mut self.card_has_error, true)
        {
            let error = Diagnostic::error(problem.message).at(self.locate(problem.column));
            self.diagnostics.push(error.with_width(problem.width as u32));
        }
    }

    /// Reports an error, and gives zeros in its place so that later addresses are still right.
    pub fn word_or_zero(&mut self, word: Result<Constant>, bits: u32) -> Constant {
        word.unwrap_or_else(|problem| {
            self.report(Err(problem));
            Constant::of(bits, 0)
        })
    }

    /// Reads something without reporting errors in it.
    pub fn quietly<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let had_error = std::mem::replace(&mut self.card_has_error, true);
        let result = read(self);
        self.card_has_error = had_error;
        result
    }

    pub(crate) fn warn(&mut self, message: &str) {
        self.diagnostics.push(Diagnostic::warning(message).at(self.locate(0)));
    }

    fn locate(&self, column: usize) -> Location {
        Location { file: self.file.clone(), line: self.line, column: column as u32 }
    }

    fn place(&self, value: Value) -> Option<Place> {
        match value.base? {
            (symbol @ Symbol::Section(section), 1) if !self.is_dummy(symbol) => {
                Some(Place { section, offset: u32::try_from(value.offset).ok()? })
            }
            _ => None,
        }
    }

    pub(crate) fn into_object(mut self) -> (Object, Vec<Diagnostic>) {
        if let Some((name, line)) = self.unsettled().filter(|_| self.diagnostics.is_empty()) {
            let message = format!("the value of {name} depends on itself");
            self.begin_card(line);
            self.report(Err(Problem::new(0, message)));
        }
        let mut object = Object::new(self.target, self.pragmas.model);
        let linked = |name: &String| self.pragmas.linked_name(name);
        (object.needs, object.main) = (self.pragmas.needs, self.main.as_ref().map(linked));
        object.files.push(self.file.clone());
        for (name, location) in &self.imports {
            object.imports.push(Import::new(&linked(name), Some(location.clone())));
        }
        for (name, location) in &self.exports {
            let place = self.find(name).and_then(|value| self.place(value));
            let location = Some(location.clone());
            object.exports.extend(place.map(|place| Export::new(&linked(name), place, location)));
        }
        for area in self.areas {
            // A dummy keeps its number, as a section with nothing in it.
            let mut section = match area.kind {
                Kind::Dummy => oldiron_object::Section::new(&area.name, SectionKind::Private, 0),
                _ => area.into_section(self.target),
            };
            section.name = self.pragmas.linked_name(&section.name);
            object.sections.push(section);
        }
        for export in object.exports.iter().filter(|it| !object.contains(it.place)) {
            let message = format!("{} lies outside its section", export.name);
            self.diagnostics.push(Diagnostic::error(message).at(export.location.clone()));
        }
        (object, self.diagnostics)
    }
}
